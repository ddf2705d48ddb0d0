//! The optimizers of TRIM code: rules are grouped into rule bases and translated with shared
//! subterms, the peephole rules run to a fixpoint, and `SELECT` is put in front.

mod jumps;
mod labels;
mod peephole;
mod rule_bases;

use trim_code::instruction::Program;
use trim_code::rule::Rule;
use trim_core::signature::Signature;

pub use peephole::PeepholeRule;
pub(crate) use rule_bases::rule_bases;

use crate::translate::{self, Repeats};

/// The optimized program for `rules`.
pub fn optimized(signature: &Signature, rules: &[Rule]) -> Program {
    let grouped: Vec<&Rule> = rule_bases(rules).into_values().flatten().collect();
    let mut program = translate::program(signature, &grouped, Repeats::Once);
    peephole::run_to_fixpoint(&mut program);
    rule_bases::add_selection(&mut program);
    labels::renumber(&mut program);
    program
}
