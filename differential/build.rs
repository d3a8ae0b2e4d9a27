//! Tells the tester which target it runs on.

fn main() {
    println!("cargo:rustc-env=HOST={}", std::env::var("TARGET").expect("Cargo sets TARGET"));
    println!("cargo:rerun-if-changed=build.rs");
}
