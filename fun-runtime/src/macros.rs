//! The two macros. They pass `$crate` on, so that generated code finds this crate under any name.

/// Embeds a Fun program, and defines two Rust functions for each of its exports.
///
/// ```ignore
/// fun_runtime::fun! {
///     /// The greatest common divisor.
///     pub def gcd(a: i64, b: i64): i64 { if b == 0 { a } else { gcd(b, a % b) } }
/// }
///
/// assert_eq!(gcd(12, 18), 6); // panics on a trap
/// assert_eq!(try_gcd(12, 18), Ok(6)); // returns it as an `Error`
/// ```
///
/// The exports are the `pub def`s. A program that has none exports every definition but `main` whose
/// signature is written in `i64`, `f64`, `bool`, `char` and `()` alone.
///
/// The macro stands wherever an item can. The package's `build.rs` must call `fun_build::build()`,
/// which compiles the program to native code.
#[macro_export]
macro_rules! fun {
    ($($program:tt)*) => {
        $crate::__private::fun! { $crate $($program)* }
    };
}

/// As [`fun!`], for a program that is not written in the Rust source.
///
/// ```ignore
/// // A file. The path starts at the folder of `Cargo.toml`.
/// fun_runtime::include_fun!("src/rules.fun");
///
/// // The text that `build.rs` gave to `fun_build::Build::generated` under this name.
/// fun_runtime::include_fun!(generated "tables");
/// ```
#[macro_export]
macro_rules! include_fun {
    ($($source:tt)*) => {
        $crate::__private::include_fun! { $crate $($source)* }
    };
}
