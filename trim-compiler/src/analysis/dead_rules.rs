//! Equations that can never fire, because earlier ones match all that they match.

use trim_code::automaton::{Automaton, State};
use trim_code::rule::Rule;
use trim_core::signature::Signature;

use super::generalizations::Generalizations;
use super::{OwnEquations, STATES_PER_RULE};
use crate::diagnostic::Diagnostic;

/// An automaton may grow with the square of its rules. In a larger rule base, only the equations
/// that a single earlier one subsumes are found.
const MAX_AUTOMATON_RULES: usize = 256;

/// The warnings for one rule base.
pub(super) fn warnings(
    signature: &Signature,
    base: &[&Rule],
    own: &OwnEquations<'_>,
) -> Vec<Diagnostic> {
    let steps = &signature.layout(base[0].op).steps;
    let is_tried_again = steps.iter().filter(|&&step| step == 0).count() > 1;
    if base.len() < 2
        || is_tried_again
        || base.iter().all(|rule| own.span_of(rule).is_none())
        || base.iter().any(|rule| rule.needs_search(signature))
    {
        return Vec::new();
    }
    let mut warnings = Vec::new();
    let mut earlier = Generalizations::default();
    for (&rule, is_reached) in base.iter().zip(reached(signature, base)) {
        let hider = earlier.first_subsuming(signature, rule);
        if hider.is_none() && may_hide(rule) {
            earlier.insert(rule);
        }
        if (hider.is_some() || !is_reached)
            && rule.equation.labels.is_empty()
            && let Some(span) = own.span_of(rule)
        {
            let note = match hider {
                Some(hider) => {
                    format!(
                        "this one comes first and matches the same terms: {}",
                        hider.equation
                    )
                }
                None => "earlier equations match every term that it matches".into(),
            };
            let warning = Diagnostic::warning(span, "this equation can never fire")
                .note(note)
                .help("equations are tried in order, so put the special case first");
            warnings.push(warning);
        }
    }
    warnings
}

/// A label may put an equation into a rule set of its own.
fn may_hide(rule: &Rule) -> bool {
    rule.equation.labels.is_empty() && rule.condition.is_empty()
}

/// For each rule, whether some path of the automaton leads to it, as far as can be told.
fn reached(signature: &Signature, base: &[&Rule]) -> Vec<bool> {
    if base.len() > MAX_AUTOMATON_RULES {
        return vec![true; base.len()];
    }
    let max_states = STATES_PER_RULE * base.len();
    let is_decisive = |rule: &&Rule| may_hide(rule) && rule.is_certain(signature);
    let decisive: Vec<bool> = base.iter().map(is_decisive).collect();
    let Some(automaton) = Automaton::decision_tree(signature, base, &decisive, max_states) else {
        return vec![true; base.len()];
    };
    let mut reached = vec![false; base.len()];
    for state in &automaton.states {
        if let State::Reduce { rules, .. } = state {
            for &rule in rules {
                reached[rule] = true;
            }
        }
    }
    reached
}
