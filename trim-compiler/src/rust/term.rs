//! The expansion of `term!`: a term that is parsed at build time, with Rust values spliced in.

use trim_core::parser::{ANY_SORT, Atom, StepKind};
use trim_core::signature::SortId;

use super::api::Api;
use super::text::string;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::{Database, Module};
use crate::syntax::Phrase;
use crate::unit::Unit;

/// An expression that builds the term in `phrase`, of its sort's type. The Rust module is in scope as `__m`, and the
/// token `splices[i]` stands for the value of the variable `__splice{i}`.
pub fn term_expression(
    database: &Database,
    module: &Module,
    unit: &Unit,
    phrase: &Phrase,
    splices: &[String],
) -> Checked<String> {
    let (signature, scope) = (unit.signature(), unit.scope.as_ref().ok_or(None)?);
    let (api, declared) = (
        Api::new(database, scope, signature, ""),
        signature.declared.variables.len(),
    );
    let variables: Vec<_> = signature
        .declared
        .variables
        .iter()
        .cloned()
        .chain(splices.iter().map(|name| (name.clone(), ANY_SORT)))
        .collect();
    let (input, mut statements, mut stack) = (
        database.input(signature, &variables, phrase),
        String::new(),
        Vec::new(),
    );
    let failure = |error| database.parse_failure(module, phrase, error);
    let readings = input.parse(|_| true).map_err(failure)?;
    let best = readings.best().map_err(failure)?;
    if matches!(best.sort, ANY_SORT | SortId::UNIVERSAL) {
        return Diagnostic::error(phrase.span, "the sort of this term is not known")
            .help("splice the value into an argument of some operator")
            .fail();
    }
    let mut count = 0;
    let listed = readings.steps(best, |step| {
        let mut operands = |number: usize| {
            stack
                .split_off(stack.len() - number)
                .iter()
                .map(|index| format!("__t{index}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let value = match step.kind {
            StepKind::Atom(Atom::Literal(literal)) => {
                format!("__m::__MODULE.printed_literal({})", string(&literal.to_string()))
            }
            StepKind::Atom(Atom::Variable(index)) => match (index as usize).checked_sub(declared) {
                None => format!("__m::__MODULE.variable({}, {})", string(&variables[index as usize].0), step.sort.0),
                Some(splice) if step.sort == SortId::UNIVERSAL => format!("__m::AnySort::__term(__splice{splice})"),
                Some(splice) => format!(
                    "__m::AnySort::__term(::core::convert::Into::<__m::{}>::into(__splice{splice}))",
                    api.type_of(step.sort)
                ),
            },
            StepKind::Apply { op, args, .. } => format!("__m::__MODULE.apply({}, [{}])", op.0, operands(args)),
            StepKind::Retract(from) => format!("__m::__MODULE.retract({}, {}, {})", operands(1), from.0, step.sort.0),
        };
        statements += &format!("let __t{count} = {value}; ");
        stack.push(count);
        count += 1;
    });
    listed.map_err(failure)?;
    Ok(format!(
        "{statements}<__m::{} as __m::AnySort>::__wrap(__t{})",
        api.type_of(best.sort),
        count - 1
    ))
}
