//! What the caller can choose about a compilation.

use crate::target::Target;

/// How to compile a program. Start from `Options::default()` and set what differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// On by default. Without it (`-O0`) every continuation is a heap closure.
    pub optimize: bool,
    /// The architecture to generate code for; x86-64 by default.
    pub target: Target,
    /// Makes the code count the cells that it allocates.
    pub count_allocations: bool,
    /// Makes the code take each cell from `malloc`, so that valgrind can watch it.
    pub check_heap: bool,
    /// Checks the program after every pass, and panics if the compiler has broken it.
    pub verify: bool,
    /// Uses the translation to Core that leaves administrative redexes. The results are the same.
    pub naive_translation: bool,
    /// What the symbols of the exports start with: ASCII letters, digits and `_`.
    pub symbol_prefix: String,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            optimize: true,
            target: Target::X86_64,
            count_allocations: false,
            check_heap: false,
            verify: false,
            naive_translation: false,
            symbol_prefix: "fun".to_owned(),
        }
    }
}
