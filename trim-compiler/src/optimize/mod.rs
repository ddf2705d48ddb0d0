//! The optimizers: rule bases and shared subterms around the translation, then peephole rules to a fixpoint.

mod peephole;
mod rule_bases;

use trim_code::instruction::Program;
use trim_code::rule::Rule;
use trim_core::signature::Signature;

pub use peephole::PeepholeRule;

use crate::translate::translate;

/// The optimized program for `rules`.
pub fn optimized(signature: &Signature, rules: &[Rule]) -> Program {
    let mut program = translate(signature, &rule_bases::partition(rules), true);
    while PeepholeRule::ALL
        .iter()
        .fold(false, |fired, rule| rule.apply(&mut program) | fired)
    {}
    rule_bases::add_selection(&mut program);
    peephole::renumber_labels(&mut program);
    program
}
