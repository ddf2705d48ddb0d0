//! A reduction as a whole: the module that it runs in, the job that picks an engine, and the two
//! ways to ask for one, which return a term or print OBJ3's lines.

pub mod commands;
pub mod job;
pub mod module;
mod probe;
pub(crate) mod reducer;
pub mod report;
pub(crate) mod system;
pub(crate) mod workplace;
