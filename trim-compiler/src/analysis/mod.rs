//! Doubts about a module that is otherwise correct, and a view of its matching automata.

mod coverage;
mod recursion;
mod table;

use trim_code::automaton::{Automaton, Options, State};
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature};
use trim_core::term::{Node, PrintStyle, to_text};

pub use coverage::uncovered;
pub use table::{automaton_graphviz, automaton_table};

use crate::diagnostic::Diagnostic;
use crate::modules::Module;
use crate::source::Span;
use crate::unit::Unit;

/// An analysis gives up on an automaton with more states than this for each rule.
const STATES_PER_RULE: usize = 256;

/// The rules of each operator, in order.
fn rule_bases(rules: &[Rule]) -> indexmap::IndexMap<OpId, Vec<&Rule>> {
    let mut bases: indexmap::IndexMap<OpId, Vec<&Rule>> = indexmap::IndexMap::new();
    rules
        .iter()
        .for_each(|rule| bases.entry(rule.op).or_default().push(rule));
    bases
}

/// Where `module` itself states the equation behind `rule`.
fn own_span(module: &Module, rule: &Rule) -> Option<Span> {
    let own = module
        .equations
        .iter()
        .rev()
        .filter(|equation| Some(equation.home) == module.home && !equation.loose);
    own.into_iter()
        .find(|equation| {
            equation.source.line == rule.equation.line && *equation.source == rule.equation
        })
        .map(|equation| equation.span)
}

/// An expression of `rule` as OBJ3 text.
pub fn show(signature: &Signature, rule: &Rule, expr: &Expr) -> String {
    let variable = |index: usize| {
        let variable = &rule.variables[index];
        Expr::Literal(Literal::Variable(std::sync::Arc::new((
            variable.name.clone(),
            variable.sort.unwrap_or_default(),
        ))))
    };
    to_text(
        signature,
        &Node::from_ground(signature, &expr.substitute(&variable)),
        PrintStyle {
            hide_retracts: true,
            ..PrintStyle::default()
        },
    )
}

/// The warnings about the equations that `module` states.
pub fn warnings(module: &Module, unit: &Unit) -> Vec<Diagnostic> {
    let bases = rule_bases(&unit.rules);
    let dead = bases
        .values()
        .flat_map(|base| dead_rules(unit.signature(), base))
        .filter_map(|(rule, hider)| {
            let warning =
                Diagnostic::warning(own_span(module, rule)?, "this equation can never fire");
            let note = hider.map_or(
                "earlier equations match every term that it matches".into(),
                |hider| {
                    format!(
                        "this one comes first and matches the same terms: {}",
                        hider.equation
                    )
                },
            );
            Some(
                warning
                    .note(note)
                    .help("equations are tried in order, so put the special case first"),
            )
        });
    let mut warnings: Vec<Diagnostic> = dead
        .chain(recursion::endless(module, unit, &bases))
        .collect();
    warnings.sort_by_key(|warning| warning.span.range.start);
    warnings.dedup();
    warnings
}

/// The rules that no path of the automaton reaches, or that one earlier rule hides, with that rule.
fn dead_rules<'r>(signature: &Signature, base: &[&'r Rule]) -> Vec<(&'r Rule, Option<&'r Rule>)> {
    // A label may put an equation into a rule set of its own.
    let shadows = |rule: &Rule| {
        rule.equation.labels.is_empty() && rule.condition.is_none() && !rule.needs_search(signature)
    };
    if base.len() < 2
        || base.iter().any(|rule| rule.needs_search(signature))
        || signature
            .layout(base[0].op)
            .steps
            .iter()
            .filter(|&&step| step == 0)
            .count()
            > 1
    {
        return Vec::new();
    }
    let decisive: Vec<bool> = base
        .iter()
        .map(|rule| shadows(rule) && rule.is_certain(signature))
        .collect();
    let automaton = Automaton::build(
        signature,
        base,
        Options {
            shortcuts: Some(&decisive),
            max_states: STATES_PER_RULE * base.len(),
        },
    );
    let mut reached = vec![automaton.is_none(); base.len()];
    for state in automaton.iter().flat_map(|automaton| &automaton.states) {
        if let State::Reduce { rules, .. } = state {
            rules.iter().for_each(|&rule| reached[rule] = true);
        }
    }
    let verdict = |index: usize| {
        let suspects = (0..index)
            .filter(|&earlier| (!reached[index] || !decisive[earlier]) && shadows(base[earlier]));
        let hider = suspects
            .map(|earlier| base[earlier])
            .find(|earlier| earlier.subsumes(signature, base[index]));
        ((hider.is_some() || !reached[index]) && base[index].equation.labels.is_empty())
            .then_some((base[index], hider))
    };
    (1..base.len()).filter_map(verdict).collect()
}
