//! The commands of a file as data, and the `main` of the executable that performs them.

mod arguments;
mod commands;
mod requests;
mod runner;

pub use commands::{Reduction, Script};
pub use runner::{main, test_failure};
