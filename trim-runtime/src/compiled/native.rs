//! What generated code imports.

pub use trim_core::signature::{Builtin, OpId};

pub use crate::collection::{self, Cursor, bag, bulk, candidates, repeats, sequence, terms};
pub use crate::compiled::Compiled;
pub use crate::heap::{
    Ref, Val, cell_tag, constant_tag, int_word, rarely, string_word, tower_word,
};
pub use crate::machine::{Entry, Machine, floats, ground};
pub use crate::matching::progress::{self, Progress};
pub use crate::matching::subsets::{self, Wanted};
pub use crate::matching::{join, numerals, parts, resume};
pub use crate::store::words::{id_word, lowered, lowered_loan, tower};
