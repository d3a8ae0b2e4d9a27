//! How large a program may be. Past a limit there is an error that names it.

/// The size of the largest source file, in bytes.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// The depth of a term, a pattern or a written type. Each `let`, `;` and operator in a row is a level.
pub const MAX_NESTING: usize = 25_000;

/// The number of names, tuples and arrows in a type when it is written out in full.
pub const MAX_TYPE_SIZE: usize = 25_000;

/// The same for a type that crosses to Rust.
pub const MAX_CROSSING_TYPE_SIZE: usize = 1_000;

/// The depth of a type that crosses to Rust. It is rustc's own limit, far past which rustc overflows its stack.
pub const MAX_CROSSING_TYPE_DEPTH: usize = 128;

/// The number of parts in all the parameters or fields that cross to Rust together. rustc's time and memory
/// grow with its square.
pub const MAX_CROSSING_WIDTH: usize = 2_000;

/// The number of types that cross to Rust. One that crosses both ways counts twice.
pub const MAX_CROSSING_TYPES: usize = 10_000;

/// The number of parts in all the uses of generic types, beyond the first few of each use.
pub const MAX_COPIED_TYPE_PARTS: usize = 1_000_000;

/// The number of instances of generic definitions and types.
pub const MAX_INSTANCES: usize = 50_000;

/// The number of terms and fields in all those instances together.
pub const MAX_INSTANTIATED_SIZE: usize = 1_000_000;

/// The number of steps in which the patterns of one `case` or `catch` must be checked.
pub const MAX_COVERAGE_STEPS: usize = 5_000_000;

/// The number of errors or warnings that one run reports.
pub const MAX_DIAGNOSTICS: usize = 100;
