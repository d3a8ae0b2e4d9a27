//! The differential tester: runs random programs at every stage of the compiler, and compares each run
//! with that of the Fun interpreter.

mod behaviour;
mod campaign;
mod encode;
mod generate;
mod marked;
mod native;
mod outline;
mod shrink;
mod stages;
mod statistics;
mod watch;

pub use campaign::{Campaign, Finding, Report};
pub use generate::Program;
pub use native::Platform;
pub use statistics::Statistics;

/// The triple of the machine that the tester was built for.
pub const HOST: &str = env!("HOST");
