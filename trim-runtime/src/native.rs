//! What generated code imports.

pub use crate::compiled::Compiled;
pub use crate::heap::{Ref, Val, cell_tag, constant_tag, int_word, rarely, tower_word};
pub use crate::machine::{Collected, Entry, Machine, item, len};
pub use crate::matching::{Clean, Index, middle};
pub use trim_code::plan::Likeness;
pub use trim_code::plan::{Filter, Join, Place};
pub use trim_core::signature::{Builtin, OpId};
