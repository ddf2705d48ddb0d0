//! What the runtime needs to know about a rule `L => R`, beside the equations that perform it.

use super::OpId;
use crate::sort::SortId;

/// A rule of a system module.
///
/// It is compiled to the equations of hidden operators, its *stages*. The first takes a term, and
/// [offers](super::Builtin::Offer) each instance of the right side. But a stage that comes to a
/// condition `T => P` offers `T`, after the variables that are still needed. The next stage takes
/// those, and last a term that `T` has reached.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transition {
    /// One for the left side, and one for each condition `T => P`.
    pub stages: Vec<OpId>,
    /// The kind of its sides.
    pub kind: SortId,
    /// The operators whose terms it may match. [`OpId::NONE`] stands for the literals of its kind.
    pub tops: Vec<OpId>,
    /// An associative operator in whose terms it finds every match among the items too.
    pub extends: Option<OpId>,
    /// If its left side is just an object and a message to that, the message's operator.
    pub message: Option<OpId>,
    /// Its label.
    pub label: Option<String>,
    /// The file that holds it.
    pub file: String,
    /// Its first line there.
    pub line: u32,
    /// The rule as Maude prints it.
    pub text: String,
}
