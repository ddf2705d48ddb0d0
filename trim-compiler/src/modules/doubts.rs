//! Warnings about declarations that are right, but likely do not mean what their author thinks.

use rustc_hash::FxHashMap;
use trim_core::signature::Form;

use super::maude::{Relation, StatementDecl};
use super::module::Module;
use super::symbols::{OpKey, Symbols};
use super::tree::Tree;
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, Span};

/// The last words of forms that are meant as brackets, like `begin_end`.
const CLOSING_WORDS: &[&str] = &[
    "fi", "od", "done", "esac", "in", "is", "to", "of", "then", "do",
];

/// How many bytes after a declaration are searched for a call of the operator.
const CALL_DISTANCE: usize = 1 << 16;

/// The warnings about what `module` itself declares.
pub(crate) fn doubts(sources: &Sources, symbols: &Symbols, module: &Module) -> Vec<Diagnostic> {
    let is_own = |home| Some(home) == module.home;
    let operators = module.operators.iter().map(|&op| &symbols[op]);
    let own = operators.filter(|op| is_own(op.home));
    let mut warnings: Vec<_> = own
        .filter_map(|op| snake_case(sources, &op.form, op.span))
        .collect();
    let constants = DefinedConstants::of(symbols, module);
    for equation in module
        .own_equations()
        .filter(|it| it.source.labels.is_empty())
    {
        warnings.extend(constants.below(sources, &equation.lhs, equation.span));
    }
    for statement in module
        .statements
        .iter()
        .filter(|it| is_own(it.home) && !it.nonexec)
    {
        warnings.extend(constants.below(sources, &statement.head.left, statement.span));
        warnings.extend(commutativity(symbols, statement));
    }
    warnings
}

/// The warning for a name like `is_zero`, in which `_` has become an argument.
fn snake_case(sources: &Sources, form: &Form, span: Span) -> Option<Diagnostic> {
    let name = sources.text(span);
    let is_word = |word: &str| {
        word.starts_with(char::is_alphabetic) && word.chars().all(char::is_alphanumeric)
    };
    if form.places() == 0 || !name.split('_').all(is_word) {
        return None;
    }
    let (first, last) = name.rsplit_once('_')?;
    let is_bracket = CLOSING_WORDS.contains(&last)
        || last.to_lowercase().starts_with("end")
        || last.chars().eq(first.chars().rev())
        || last == first;
    let after = &sources.file(span.file).text[span.range.end as usize..];
    let is_called = after[..after.floor_char_boundary(CALL_DISTANCE)].contains(&format!("{name}("));
    if !is_called && (is_bracket || form.places() > 1) {
        return None;
    }
    let message = format!(
        "`{name}` is a mixfix operator, written `{}`",
        name.replace('_', " X ")
    );
    let help = format!(
        "each `_` marks an argument; for a function, write `{}`",
        name.replace('_', "-")
    );
    Some(Diagnostic::warning(span, message).help(help))
}

/// The warning for `X op Y = Y op X`.
fn commutativity(symbols: &Symbols, statement: &StatementDecl) -> Option<Diagnostic> {
    let head = &statement.head;
    let op = head.left.op()?;
    let swapped = Tree::Apply(op, vec![Tree::Var(1), Tree::Var(0)]);
    let swaps = head.relation == Relation::Equals
        && head.left == Tree::of_operator(op, 2)
        && head.right == Some(swapped);
    let help = format!(
        "remove it, and declare `{}` with the attribute `[comm]`",
        symbols[op].form
    );
    let warning = Diagnostic::warning(
        statement.span,
        "commutativity as an equation rewrites for ever",
    );
    (swaps && statement.conditions.is_empty()).then(|| warning.help(help))
}

/// The constants that an equation always rewrites, with where that stands.
struct DefinedConstants<'a> {
    symbols: &'a Symbols,
    module: &'a Module,
    equations: FxHashMap<OpKey, Span>,
}

impl<'a> DefinedConstants<'a> {
    fn of(symbols: &'a Symbols, module: &'a Module) -> Self {
        let plain = module
            .equations
            .iter()
            .filter(|it| it.condition.is_none() && it.source.labels.is_empty() && !it.loose);
        let stated = module.statements.iter().filter(|it| {
            it.conditions.is_empty() && !it.nonexec && it.head.relation == Relation::Equals
        });
        let sides = plain.map(|it| (&it.lhs, it.span));
        let sides = sides.chain(stated.map(|it| (&it.head.left, it.span)));
        let constants = sides.filter(|(lhs, _)| lhs.children().is_empty());
        Self {
            symbols,
            module,
            equations: constants
                .filter_map(|(lhs, span)| Some((lhs.op()?, span)))
                .collect(),
        }
    }

    /// Whether the arguments of `op` are surely normal forms when it is matched.
    fn is_eager(&self, op: OpKey) -> bool {
        let namesakes = self.symbols.operators_called(&self.symbols[op].form);
        let mut ranks = namesakes.filter(|rank| self.module.operators.contains(rank));
        ranks.all(|rank| {
            self.symbols[rank].strategy.is_none() && self.symbols[rank].builtin.is_none()
        })
    }

    /// The warning for a left side that has one of them as an argument.
    fn below(&self, sources: &Sources, lhs: &Tree, span: Span) -> Option<Diagnostic> {
        if self.equations.is_empty() {
            return None;
        }
        let mut pending = vec![lhs];
        let (constant, definition) = loop {
            let term = pending.pop()?;
            let Some(op) = term.op().filter(|&op| self.is_eager(op)) else {
                continue;
            };
            let identity = self.symbols[op]
                .identity
                .as_ref()
                .map(|identity| &identity.term);
            let args = term.children().iter().filter(|&arg| Some(arg) != identity);
            let mut constants = args.clone().filter_map(Tree::op);
            if let Some(found) = constants.find_map(|op| self.equations.get_key_value(&op)) {
                break found;
            }
            pending.extend(args);
        };
        let name = &self.symbols[*constant].form;
        let message =
            format!("this left side can never match, since it holds the defined constant `{name}`");
        let note = format!(
            "the equation at {} rewrites `{name}` first",
            sources.place(*definition)
        );
        let help =
            format!("match a variable instead, and compare it in a condition: `X == {name}`");
        Some(Diagnostic::warning(span, message).note(note).help(help))
    }
}
