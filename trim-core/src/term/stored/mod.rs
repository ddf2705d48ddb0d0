//! The serde form of a term: versioned, flat however deep the term is, and with shared subterms
//! stored once.
//!
//! It names operators by form and sorts, not by number, so it outlives changes to the
//! specification.

mod restore;
mod save;

use serde::{Deserialize, Serialize};

/// The version of most terms, so that earlier releases can read them.
const FIRST_VERSION: u32 = 1;
/// The latest version, which adds [`StoredStep::SortTest`].
const VERSION: u32 = 2;

/// A term as it is serialized, not yet tied to a module.
///
/// A [`Term`](super::Term) serializes to this form. To get the term back, deserialize a
/// `StoredTerm` and pass it to the module's `parse` or `reduce`, which check it; or deserialize one
/// of the module's sort types.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredTerm {
    version: u32,
    module: String,
    /// Each operator's form, then the argument and result sorts of one of its declarations.
    operators: Vec<(String, Vec<String>)>,
    /// The term in postfix order.
    steps: Vec<StoredStep>,
}

/// One step of rebuilding a term on a stack. The format fixes the names and the order of fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Step", rename_all = "lowercase")]
enum StoredStep {
    /// An index into the operators, and a number of arguments.
    Apply(usize, usize),
    /// The index of a unary operator, and how many times it is applied to the term before.
    Repeat(usize, u64),
    /// A number, a string or an identifier, as it is printed.
    Literal(String),
    /// A name and a sort.
    Variable(String, String),
    /// The sorts that the term before is retracted from and to.
    Retract(String, String),
    /// Remember the term before.
    Keep,
    /// The term that this `Keep`, counted from 0, remembered.
    Recall(usize),
    /// Test whether the term before has this sort.
    SortTest(String),
}
