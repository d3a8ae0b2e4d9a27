//! Compiles the Fun workloads, and records the target and how far the Rust twins are optimised.

fn main() {
    fun_build::build();
    let level = std::env::var("OPT_LEVEL").expect("Cargo sets OPT_LEVEL");
    println!("cargo:rustc-env=RUST_OPT_LEVEL={level}");
    let target = std::env::var("TARGET").expect("Cargo sets TARGET");
    println!("cargo:rustc-env=TARGET={target}");
}
