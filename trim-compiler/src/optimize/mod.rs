//! The optimizers: rule bases and shared subterms around the translation, then peephole rules to a fixpoint.

mod peephole;
mod rule_bases;
mod sharing;

use trim_runtime::code::{Program, Rule};
use trim_runtime::signature::Signature;

pub use peephole::PeepholeRule;
pub use sharing::repeated_subterms;

use crate::translate::translate;

/// The optimized program for `rules`.
pub fn optimized(signature: &Signature, rules: &[Rule]) -> Program {
    let mut program = translate(signature, &rule_bases::partition(rules), true);
    while PeepholeRule::ALL.iter().fold(false, |fired, rule| rule.apply(&mut program) | fired) {}
    rule_bases::add_selection(&mut program);
    peephole::renumber_labels(&mut program);
    program
}
