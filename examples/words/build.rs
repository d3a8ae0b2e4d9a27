//! Compiles the Fun in this package.

fn main() {
    fun_build::build();
}
