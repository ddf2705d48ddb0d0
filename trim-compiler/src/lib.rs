//! The TRIM compiler, as a plain library behind the `trim` command and the `trim!` macro.
//!
//! ```text
//! text ─ syntax ─ modules ─ flatten ─ translate ─ optimize ─┬─ stack machine (in the runtime)
//!                                                           └─ lower ─┬─ interpreter (likewise)
//!                                                                     └─ emit ─ rust
//! ```
//!
//! [`unit`](mod@unit) lists the stages up to TRIM code, [`session`] performs a file's statements,
//! and [`analysis`] finds what to warn about. Depend on `trim-obj` instead: nothing here is stable.
#![forbid(unsafe_code)]

pub mod analysis;
mod components;
pub mod derived;
pub mod diagnostic;
pub mod direct;
pub mod emit;
pub mod flatten;
pub mod lower;
pub mod modules;
pub mod names;
pub mod optimize;
pub mod rust;
pub mod session;
pub mod source;
pub mod syntax;
pub mod translate;
pub mod unit;
