//! What generated code and the runtime agree on. The runtime gets it through a hidden macro.
//!
//! # Exports
//!
//! An export is `extern "C" fn(context, w0, w1, w2, w3, rest: *mut u64) -> Pair`, where `Pair` is
//! `#[repr(C)] { value: u64, status: u64 }`. Arguments and results are flattened to *words*: a tuple
//! is its elements in order, `()` is nothing, a `bool` is 0 or 1, a `char` its code and an `f64` its
//! bits. Argument words after the fourth are read from `rest[0..]`. The first result word is `value`,
//! and the others are written to `rest[0..]`. Parameters that an export has no use for may be left out.
//!
//! Data without fields is its constructor's number, and a slice is its address and then its length. Any
//! other value is one counted word, and its reference goes with it; but a call that fails in
//! [`Helper::Prepare`] has not started, and has taken none. Of a declared type Rust knows only that the
//! `n`th constructor without fields is the immediate `2n + 1`, and that `Some` and `Cons` are cells. The elements
//! of an `Array` are bytes for `bool`, `()` and data of at most 256 constructors without fields; otherwise words,
//! a tuple being one counted word.
//!
//! If `status` is 0 the call succeeded. Otherwise the runtime must look at the context:
//! [`Field::Trap`] says whether the call trapped, and everything that it held is released.
//!
//! # Values
//!
//! A counted word is an immediate if its lowest bit is set, and otherwise the address of a cell, which
//! is aligned to 8 bytes and lies below 2^[`ADDRESS_BITS`]. A cell starts with a header:
//!
//! | bits | |
//! |---|---|
//! | 0–31 | the count, signed. A negative one is never written again: the cell is static, or its count has saturated. |
//! | 32–47 | the constructor |
//! | 48–55 | how many words, at the cell's end, are counted |
//! | 56–63 | the size in words, header included |
//!
//! A cell of 2 to [`LARGEST_SMALL_CELL`] words may be *small*: it comes from the free list for its size, whose
//! cells are linked through their first words and end with 0. Any other has 0 in both size fields and
//! is *large*: it comes from [`Helper::AllocateLarge`], and has the two sizes in the words before it.
//! A `String` or an `Array` has its length in word 1 and its elements after that. An array is large. A string may
//! be small or static too, and its cell may have room to spare.
//!
//! The runtime tells a small cell in use from a free one by the size in its header. So whenever a helper
//! that can fail is called, each small cell must either be on its free list or have that byte written.

pub const WORD: i32 = 8;
pub const ADDRESS_BITS: u32 = 51;
pub const LARGEST_SMALL_CELL: usize = 32;
/// How many argument words an export takes in registers.
pub const REGISTER_WORDS: usize = 4;

/// Byte offsets from a cell's address.
pub mod cell {
    pub const LARGE_WORDS: i32 = -16;
    pub const LARGE_COUNTED: i32 = -8;
    pub const COUNT: i32 = 0;
    pub const TAG: i32 = 4;
    pub const COUNTED: i32 = 6;
    pub const WORDS: i32 = 7;
    /// A closure's code, or its table of code if it has several clauses.
    pub const CODE: i32 = 8;
    pub const LENGTH: i32 = 8;
    pub const ELEMENTS: i32 = 16;

    /// The header of a new large cell with tag 0.
    pub const LARGE_HEADER: u64 = 1;
    pub const STATIC_COUNT: u32 = 1 << 31;

    pub const fn header(count: u32, tag: u16, counted: u8, words: u8) -> u64 {
        count as u64
            | (tag as u64) << (8 * TAG)
            | (counted as u64) << (8 * COUNTED)
            | (words as u64) << (8 * WORDS)
    }
}

macro_rules! numbered {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

numbered! {
    /// The words at the start of a thread's context. The free lists follow, then the helpers.
    /// All but the helpers start as 0.
    Field {
        /// A routine whose stack pointer is below this calls [`Helper::GrowStack`] before it calls on.
        StackLimit,
        /// Where an export's stack pointer starts; aligned to 16 bytes.
        StackTop,
        /// The largest `need` that [`Helper::Prepare`] has made room for.
        Prepared,
        /// The address of the area for arguments and results that do not fit in registers.
        Arguments,
        /// The runtime sets this to be told when the call ends: an export that can reach a helper
        /// returns it as its `status`.
        Attention,
        /// Where [`Helper::Refill`] leaves the end of its run.
        RunEnd,
        /// The cells allocated from free lists, if the program was compiled to count them.
        Allocations,
        /// The code of the [`Trap`] that ended the call. The runtime resets it to 0.
        Trap,
        /// The number of the trap's site plus 1, or 0 if no one operation caused it.
        TrapSite,
        /// The name of the definition that trapped: UTF-8 that ends with a NUL, in the program's data.
        TrapDefinition,
        /// The status given to `exit`.
        ExitStatus,
        /// Generated code's own, like those below: the frame of the export that is running.
        Base,
        /// The value on its way to a label in a frame.
        Payload,
        /// In a program that calls back: a place on the thread's own stack, below which all is free.
        HostStack,
        /// The stack pointer, the code, the return address and any frame pointer with which to go on after unwinding.
        ResumeStack,
        ResumeCode,
        ResumeLink,
        ResumeFrame,
        /// The `Lazy`s being forced.
        Forcing,
        /// In a program that tells its calls apart: how many the thread has begun. Unlike the other fields, it
        /// runs on through nested calls.
        Calls,
        /// The number of the running one, from 1.
        Call,
        /// A program that checks its heap sets this, so that the helpers make no small strings.
        OnlyLargeCells,
    }
}

numbered! {
    /// The runtime's functions, each `extern "C" fn(context, a: u64, b: u64, c: u64) -> u64`.
    /// None unwinds. One that *can fail* then sets [`Field::Trap`] and returns 0. Floats travel as their
    /// bits. A helper borrows the strings it is given, and a string that it returns comes with a reference.
    /// All but `Prepare` are called on the runtime's stack, and may use its slack.
    Helper {
        /// `(need)`; can fail. Called on the caller's stack when `Prepared < need`. It sets `StackTop`,
        /// `StackLimit` and `Arguments` so that the area holds `need` bytes, and so that `need` bytes and
        /// the slack for helpers lie below every stack pointer from `StackLimit` to `StackTop`.
        Prepare,
        /// `(stack pointer)`; can fail. Lowers `StackLimit` to the stack pointer or below.
        GrowStack,
        /// `(words)`; can fail. Called when that free list is empty. Returns the start of a run of
        /// one or more fresh cells and sets `RunEnd`; generated code links them.
        Refill,
        /// `(words, counted words)`; can fail. Returns a cell with only its two sizes written.
        AllocateLarge,
        /// `(cell)`. Its fields are already released, and its header is overwritten.
        FreeLarge,
        /// `(integer, newline: 0 or 1)`; can fail.
        PrintInt,
        /// `(string, newline: 0 or 1)`; can fail.
        PrintString,
        /// `(string, string, is last use: 0 or 1)`; can fail. With 1, the caller owns the first string and will only
        /// release it, so if that is unique it may be extended in place.
        Concatenate,
        /// `(string, from, to)`; can fail, also with `IndexOutOfBounds`.
        Substring,
        /// `(string, string)`; returns -1, 0 or 1.
        CompareStrings,
        /// `(integer)`; can fail, like the next two.
        IntToString,
        FloatToString,
        CharToString,
        FloatRemainder,
        Sine,
        Cosine,
        Exponential,
        Logarithm,
        Power,
        /// `(number, words)`; can fail. Calls that `extern def` with the first `words` words of the area for
        /// arguments, whose references it takes even if it fails, and leaves the result in [`Field::Payload`].
        /// A result is one word: `()` is 0, and any other tuple is a counted word.
        CallExtern,
        /// `(closure, words)`; the same for a Rust closure, which is a large cell that only the runtime
        /// looks into. The caller keeps it alive.
        CallClosure,
        /// `(number)`; returns 1 if that [`Field::Call`] is running or waits for a callback, and otherwise 0.
        IsCallActive,
    }
}

numbered! {
    /// Why a call was abandoned.
    Trap {
        DivisionByZero,
        IndexOutOfBounds,
        StackOverflow,
        OutOfMemory,
        Exit,
        UncaughtException,
        LazyCycle,
        /// Standard output could not be written.
        Output,
        /// A jump to a label of a call that has ended, or that waits for a callback.
        StaleLabel,
        /// A callback panicked. The panic goes on once the call has released its values.
        Panic,
    }
}

impl Field {
    pub const fn offset(self) -> i32 {
        self as i32 * WORD
    }
}

/// The offset in the context of the free list for cells of `words` words.
pub const fn free_list(words: usize) -> i32 {
    (Field::ALL.len() + words) as i32 * WORD
}

impl Helper {
    pub const fn offset(self) -> i32 {
        free_list(LARGEST_SMALL_CELL + 1) + self as i32 * WORD
    }
}

impl Trap {
    /// Never 0, which means no trap.
    pub const fn code(self) -> u32 {
        self as u32 + 1
    }

    pub const fn words(self) -> &'static str {
        match self {
            Self::DivisionByZero => "division by zero",
            Self::IndexOutOfBounds => "index out of bounds",
            Self::StackOverflow => "stack overflow",
            Self::OutOfMemory => "out of memory",
            Self::Exit => "exit",
            Self::UncaughtException => "uncaught exception",
            Self::LazyCycle => "lazy value depends on itself",
            Self::StaleLabel => "jump to a label of another call from Rust",
            Self::Panic => "a callback panicked",
            Self::Output => "cannot write to standard output",
        }
    }
}

/// The symbol of an export, in the program whose symbols start with `prefix`.
pub fn export_symbol(prefix: &str, name: &str) -> String {
    let mut symbol =
        String::from(if prefix.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" });
    for character in format!("{prefix}_{name}").chars() {
        match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => symbol.push(character),
            _ => symbol.push_str(&format!(".u{:x}.", u32::from(character))),
        }
    }
    symbol
}
