//! The checkers, printers and interpreters of the intermediate languages.

mod core;
mod core_r;
mod core_s;
mod fixture;
mod interpreters;
mod kernel;
mod mono;
mod optimiser;
mod printers;
mod support;
