//! Tells the command which target it runs on, so that it can assemble code for itself.

fn main() {
    println!("cargo:rustc-env=FUN_HOST={}", std::env::var("TARGET").expect("Cargo sets TARGET"));
    println!("cargo:rerun-if-changed=build.rs");
}
