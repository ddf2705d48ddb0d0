//! The expansion of `term!`: a term that is parsed at build time, with Rust values spliced in.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use trim_core::parser::{ANY_SORT, Atom, ConstituentKind};
use trim_core::signature::{Builtin, OpId, SortId};

use super::api::Api;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::{Database, Module};
use crate::syntax::Phrase;
use crate::unit::Unit;

/// A Rust value in a term.
#[derive(Clone)]
pub struct Splice {
    /// The token that stands for it in the term's text.
    pub token: String,
    /// Its expression.
    pub value: TokenStream,
}

/// An expression that builds the term in `phrase`, and has the type of its sort. `path` leads to
/// the Rust module of `module`.
pub fn term_expression(
    database: &Database,
    module: &Module,
    unit: &Unit,
    path: &TokenStream,
    phrase: &Phrase,
    splices: &[Splice],
) -> Checked<TokenStream> {
    let signature = unit.signature();
    let mut variables = signature.declared.variables.clone();
    variables.extend(
        splices
            .iter()
            .map(|splice| (splice.token.clone(), ANY_SORT)),
    );

    let failure = |error| database.parse_failure(module, phrase, error);
    let sentence = database.sentence(signature, &variables, phrase);
    let readings = sentence.parse(|_| true).map_err(failure)?;
    let best = readings.best().map_err(failure)?;
    if matches!(best.sort, ANY_SORT | SortId::UNIVERSAL) {
        return Diagnostic::error(phrase.span, "the sort of this term is not known")
            .help("splice the value into an argument of some operator")
            .fail();
    }

    let mut builder = Builder {
        api: Api::new(database, unit),
        variables: &signature.declared.variables,
        sort_test: signature.builtin(Builtin::SortTest),
        statements: Vec::new(),
        operands: Vec::new(),
    };
    readings
        .steps(best, |step| builder.step(step.kind, step.sort))
        .map_err(failure)?;
    let whole = builder.pop(1);
    let result = builder.api.type_of(best.sort);
    let statements = &builder.statements;
    let names = (0..splices.len()).map(splice_name);
    let values = splices.iter().map(|splice| &splice.value);
    // The values are computed outside the block, where `__m` hides none of their names.
    Ok(quote! {
        let (#(#names,)*) = (#(#values,)*);
        {
            use #path as __m;
            #(#statements)*
            <__m::#result as __m::AnySort>::__wrap(#(#whole)*)
        }
    })
}

fn free_variable(name: &str, sort: SortId) -> TokenStream {
    let sort = sort.0;
    quote!(__m::__MODULE.variable(#name, #sort))
}

fn splice_name(index: usize) -> Ident {
    format_ident!("__splice{index}")
}

/// Turns the steps of a parse into statements, one for each subterm, so that a deep term does not
/// become a deep expression.
struct Builder<'a> {
    api: Api<'a>,
    /// The module's variables. The parser numbers the splices after them.
    variables: &'a [(String, SortId)],
    sort_test: Option<OpId>,
    statements: Vec<TokenStream>,
    /// The subterms that are not yet arguments of another.
    operands: Vec<Ident>,
}

impl Builder<'_> {
    fn step(&mut self, step: ConstituentKind, sort: SortId) {
        let value = match step {
            ConstituentKind::Atom(Atom::Literal(literal)) => {
                let printed = literal.to_string();
                quote!(__m::__MODULE.printed_literal(#printed))
            }
            ConstituentKind::Atom(Atom::Variable(index)) => self.variable(index as usize, sort),
            ConstituentKind::Atom(Atom::InPlace(name)) => free_variable(&name, sort),
            ConstituentKind::Apply { op, args, .. } => {
                let op = Literal::u16_unsuffixed(op.0);
                let args = self.pop(args);
                quote!(__m::__MODULE.apply(#op, [#(#args),*]))
            }
            ConstituentKind::SortTest(tested) => {
                let op = self.sort_test.expect("a sort test has an operator").0;
                let (term, tested) = (self.pop(1), tested.0.to_string());
                quote!(__m::__MODULE.apply(#op, [#(#term)*, __m::__MODULE.printed_literal(#tested)]))
            }
            ConstituentKind::Retract(from) => {
                let (from, to) = (from.0, sort.0);
                let term = self.pop(1);
                quote!(__m::__MODULE.retract(#(#term)*, #from, #to))
            }
        };
        let name = format_ident!("__t{}", self.statements.len());
        self.statements.push(quote!(let #name = #value;));
        self.operands.push(name);
    }

    fn pop(&mut self, count: usize) -> Vec<Ident> {
        self.operands.split_off(self.operands.len() - count)
    }

    fn variable(&self, index: usize, sort: SortId) -> TokenStream {
        if let Some((name, _)) = self.variables.get(index) {
            return free_variable(name, sort);
        }
        let value = splice_name(index - self.variables.len());
        if sort == SortId::UNIVERSAL {
            return quote!(__m::AnySort::__term(#value));
        }
        let wanted = self.api.type_of(sort);
        quote!(__m::AnySort::__term(::core::convert::Into::<__m::#wanted>::into(#value)))
    }
}
