//! What the caller can choose about a compilation.

use crate::target::{Isa, Target};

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
    /// What the symbols of the exports start with.
    pub symbol_prefix: String,
    /// Links every frame through the frame pointer, for profilers such as `perf record -g`.
    pub frame_pointers: bool,
    /// The optimisations to leave out.
    #[doc(hidden)]
    pub skip: Vec<Pass>,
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
            frame_pointers: false,
            skip: Vec::new(),
        }
    }
}

impl Options {
    pub(crate) fn isa(&self) -> &'static dyn Isa {
        self.target.isa(self.frame_pointers)
    }

    pub(crate) fn runs(&self, pass: Pass) -> bool {
        self.optimize && !self.skip.contains(&pass)
    }
}

macro_rules! passes {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// An optimisation that can be skipped, to find a fault or to measure it. They change between releases.
        #[doc(hidden)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Pass {
            $($(#[$doc])* $variant,)*
        }

        impl Pass {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

passes! {
    /// Runs harmless by-name terms at once.
    Harmless "harmless",
    /// Inlines, specialises, folds, and cancels constructors against matches.
    Simplify "simplify",
    /// Makes data of the objects that a flow analysis can follow.
    Defunctionalise "defunctionalise",
    /// Stores the fields of a small tuple in the cell that would point to it.
    Flatten "flatten",
    UnboxParameters "unbox-parameters",
    UnboxResults "unbox-results",
    /// Makes join points of the definitions that always return to one place.
    Contify "contify",
    /// Tests a base case before the recursive call.
    Peel "peel",
    /// Keeps a label on the stack although a cell holds it, if that cell is only passed down.
    Downward "downward",
    /// Parks values in records only where very many stay alive for long.
    Patience "patience",
    /// Puts a constructor's one integer in the word that would point to its cell.
    Pack "pack",
    /// Turns recursion under `+`, `*` or a constructor into a loop.
    Recursion "recursion",
    Borrow "borrow",
    /// Makes new cells in dying ones.
    Reuse "reuse",
    /// Removes the bounds checks that a loop's own test has made.
    Bounds "bounds",
    /// Uses conditional moves.
    Select "select",
    /// Moves the arithmetic and the lengths that do not change out of loops.
    Invariants "invariants",
    /// Steps a loop's counter at the end of the round.
    Sink "sink",
    /// Adds to memory, and makes a number of a condition, in one instruction where the target can.
    Combine "combine",
    /// Copies a small recursive routine into its own calls.
    Unfold "unfold",
}
