//! The built-in behind `modelCheck`, which gives its verdict as a term.

use trim_core::literal::Literal;

use super::model_check::{Stop, Verdict, operator, verdict};
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// `$findPath(start, property)`; none if it has no value, or the machine has halted.
pub(crate) fn find_path<'h>(
    machine: &mut Machine<'h>,
    start: Ref<'_, 'h>,
    property: Ref<'_, 'h>,
) -> Option<Val<'h>> {
    let signature = machine.signature;
    match verdict(machine, start, property)? {
        Verdict::NoPath => Some(machine.build(operator(signature, "$none")?, &mut [])),
        Verdict::Path {
            mut stops,
            cycle_start,
        } => {
            let cycle = stops.split_off(cycle_start);
            let mut paths = [path(machine, stops)?, path(machine, cycle)?];
            Some(machine.build(operator(signature, "$lasso")?, &mut paths))
        }
    }
}

fn path<'h>(machine: &mut Machine<'h>, stops: Vec<Stop<'h>>) -> Option<Val<'h>> {
    let signature = machine.signature;
    let step = operator(signature, "$step")?;
    let unlabeled = operator(signature, "$unlabeled")?;
    let deadlock = operator(signature, "$deadlock")?;
    let mut rest = machine.build(operator(signature, "$end")?, &mut []);
    for Stop { state, rule } in stops.into_iter().rev() {
        rest = match rule.map(|rule| &rule.of(signature).label) {
            Some(Some(label)) => {
                let label = machine.literal(&Literal::id(&format!("'{label}")));
                machine.build(step, &mut [state, label, rest])
            }
            Some(None) => machine.build(unlabeled, &mut [state, rest]),
            None => machine.build(deadlock, &mut [state, rest]),
        };
    }
    Some(rest)
}
