//! Doubts about a module that is otherwise correct, and views of its matching automata.

mod coverage;
mod dead_rules;
mod generalizations;
mod recursion;
mod table;

use rustc_hash::FxHashMap;
use trim_code::rule::{Equation, Rule};
use trim_core::literal::Literal;
use trim_core::signature::{Expr, Signature, SortId};
use trim_core::term::{Node, PrintStyle, to_text};

pub use coverage::uncovered;
pub use table::{automaton_graphviz, automaton_table};

use crate::diagnostic::Diagnostic;
use crate::flatten::{Flat, MAX_COPIES, flatten, has_too_many_copies, plain_rule};
use crate::modules::{Module, Scope, Slice, Symbols};
use crate::optimize::rule_bases;
use crate::source::Span;
use crate::unit::Choices;

/// An analysis gives up on an automaton with more states than this for each rule.
const STATES_PER_RULE: usize = 256;

/// How many calls deep the warnings look into imported equations. Without a bound, each module of
/// a long chain would be as costly as the whole chain.
const FOLLOWED_CALLS: usize = 8;

/// Where a module states its own equations. Only those are warned about.
struct OwnEquations<'m>(FxHashMap<&'m Equation, Span>);

impl<'m> OwnEquations<'m> {
    fn of(module: &'m Module) -> Self {
        let own = module.own_equations().filter(|equation| !equation.loose);
        let stated = module
            .statements
            .iter()
            .filter(|it| Some(it.home) == module.home);
        Self(
            own.map(|equation| (&*equation.source, equation.span))
                .chain(stated.map(|statement| (&*statement.source, statement.span)))
                .collect(),
        )
    }

    fn span_of(&self, rule: &Rule) -> Option<Span> {
        self.0.get(&rule.equation).copied()
    }
}

/// The warnings about the equations that `module` states. The module is not compiled for this.
pub(crate) fn warnings(symbols: &Symbols, module: &Module, choices: Choices) -> Vec<Diagnostic> {
    let module = used_by_own_equations(symbols, module);
    let scope = Scope::new(symbols, &module);
    let Flat {
        mut signature,
        rules,
    } = flatten(symbols, &module, &scope);
    if choices.obj3_strategies {
        signature = signature.with_obj3_strategies();
    }
    let own = OwnEquations::of(&module);
    let bases = rule_bases(&rules);
    let mut warnings = missed_lower_ranks(&module, &scope);
    for base in bases.values() {
        warnings.extend(dead_rules::warnings(&signature, base, &own));
    }
    warnings.extend(recursion::warnings(&signature, &bases, &own));
    warnings.sort_by_key(|warning| warning.span.range.start);
    warnings.dedup();
    warnings
}

fn used_by_own_equations(symbols: &Symbols, module: &Module) -> Module {
    let mut slice = Slice::new(symbols, module);
    for equation in module.own_equations() {
        slice.add_equation(equation);
    }
    for _ in 0..FOLLOWED_CALLS {
        slice.add_definitions();
    }
    slice.finish()
}

fn missed_lower_ranks(module: &Module, scope: &Scope) -> Vec<Diagnostic> {
    if scope.lower_ranks.is_empty() {
        return Vec::new();
    }
    let note = format!(
        "each use of an operator whose lower rank has other axioms needs a copy of the equation, \
         and it gets at most {MAX_COPIES}"
    );
    let warning = |span| {
        Diagnostic::warning(span, "this equation misses some terms of a lower rank")
            .note(&note)
            .help("match fewer such terms at once, or give all ranks the same axioms")
    };
    module
        .own_equations()
        .filter(|equation| has_too_many_copies(scope, &plain_rule(scope, equation)))
        .map(|equation| warning(equation.span))
        .collect()
}

/// A constant that prints as `name`.
fn placeholder(name: String, sort: SortId) -> Expr {
    Expr::Literal(Literal::variable(name, sort))
}

/// An expression of `rule` as OBJ3 text, without retracts.
pub fn show(signature: &Signature, rule: &Rule, expr: &Expr) -> String {
    let style = PrintStyle {
        hide_retracts: true,
        ..PrintStyle::default()
    };
    show_in_style(signature, rule, expr, style)
}

pub(crate) fn show_in_style(
    signature: &Signature,
    rule: &Rule,
    expr: &Expr,
    style: PrintStyle,
) -> String {
    let named = |index: usize| {
        let variable = &rule.variables[index];
        placeholder(
            variable.name.clone(),
            variable.sort.unwrap_or(SortId::UNIVERSAL),
        )
    };
    to_text(
        signature,
        &Node::from_ground(signature, &expr.substitute(&named)),
        style,
    )
}
