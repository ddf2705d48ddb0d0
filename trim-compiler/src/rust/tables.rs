//! The declarations of a module as a constant of [`trim_runtime::compiled::tables`].
//!
//! A row gives only the fields that differ from its `BLANK`, which keeps large modules small.

use std::fmt::Debug;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use trim_core::signature::{
    Declarations, Expr, Identity, Membership, OpId, Operator, Rank, SortDeclaration, SortId,
    Transition,
};

/// An expression of type `Tables`.
pub(super) fn tables(declared: &Declarations) -> TokenStream {
    let name = &declared.name;
    let dialect = variant("Dialect", declared.dialect);
    let sorts = declared.sorts.iter().map(sort_row);
    let lower = declared.subsorts.iter().map(|&(lower, _)| sort(lower));
    let upper = declared.subsorts.iter().map(|&(_, upper)| sort(upper));
    let operators = declared.operators.iter().map(operator_row);
    let variables = declared.variables.iter().map(|(name, _)| name);
    let variable_sorts = declared.variables.iter().map(|&(_, of)| sort(of));
    let literals = declared.literals.iter().map(ToString::to_string);
    let memberships = declared.memberships.iter().copied().map(membership_row);
    let transitions = declared.transitions.iter().map(transition_row);
    quote! {
        Tables {
            name: #name,
            dialect: #dialect,
            sorts: &[#(#sorts),*],
            subsorts: &[#((#lower, #upper)),*],
            operators: &[#(#operators),*],
            variables: &[#((#variables, #variable_sorts)),*],
            literals: &[#(#literals),*],
            memberships: &[#(#memberships),*],
            transitions: &[#(#transitions),*],
        }
    }
}

/// The fields of a row.
#[derive(Default)]
struct Fields {
    given: TokenStream,
    has_blanks: bool,
}

impl Fields {
    fn set(&mut self, name: &str, value: impl ToTokens) {
        let name = Ident::new(name, Span::call_site());
        self.given.extend(quote!(#name: #value,));
    }

    fn set_or_leave(&mut self, name: &str, value: Option<impl ToTokens>) {
        match value {
            Some(value) => self.set(name, value),
            None => self.has_blanks = true,
        }
    }

    fn flag(&mut self, name: &str, is_set: bool) {
        self.set_or_leave(name, is_set.then_some(true));
    }

    fn option(&mut self, name: &str, value: Option<impl ToTokens>) {
        self.set_or_leave(name, value.map(|value| quote!(Some(#value))));
    }

    fn list(&mut self, name: &str, items: impl ExactSizeIterator<Item: ToTokens>) {
        self.set_or_leave(name, (items.len() > 0).then(|| quote!(&[#(#items),*])));
    }

    fn into_row(self, row: &str) -> TokenStream {
        let row = Ident::new(row, Span::call_site());
        let given = self.given;
        if given.is_empty() {
            return quote!(#row::BLANK);
        }
        let blanks = self.has_blanks.then(|| quote!(..#row::BLANK));
        quote!(#row { #given #blanks })
    }
}

fn sort(sort: SortId) -> Literal {
    Literal::u16_unsuffixed(sort.0)
}

/// The path of a variant without fields, whose debug form is its name.
fn variant(enumeration: &str, value: impl Debug) -> TokenStream {
    let enumeration = Ident::new(enumeration, Span::call_site());
    let variant = Ident::new(&format!("{value:?}"), Span::call_site());
    quote!(#enumeration::#variant)
}

fn sort_row(sort: &SortDeclaration) -> TokenStream {
    let mut fields = Fields::default();
    fields.set("name", &sort.name);
    fields.list("aliases", sort.aliases.iter());
    fields.option("role", sort.role.map(|role| variant("Role", role)));
    fields.flag("foreign", sort.foreign);
    fields.flag("is_kind", sort.is_kind);
    fields.into_row("SortRow")
}

fn operator_row(operator: &Operator) -> TokenStream {
    let builtin = operator.builtin.map(|builtin| variant("Builtin", builtin));
    let obj3_strategy = operator.obj3_strategy.as_deref();
    let mut fields = Fields::default();
    fields.list("form", operator.form.0.iter());
    fields.list("ranks", operator.ranks.iter().map(rank_row));
    fields.flag("assoc", operator.assoc);
    fields.flag("comm", operator.comm);
    fields.option("identity", operator.identity.as_ref().map(identity_row));
    fields.option("strategy", operator.strategy.as_deref().map(strategy));
    fields.option("obj3_strategy", obj3_strategy.map(strategy));
    fields.flag("memo", operator.memo);
    fields.flag("impure", operator.impure);
    fields.flag("defined", operator.defined);
    fields.option("builtin", builtin);
    fields.option("hook", operator.hook.map(Literal::u16_unsuffixed));
    fields.flag("yields", operator.yields);
    fields.list(
        "frozen",
        operator.frozen.iter().copied().map(Literal::u8_unsuffixed),
    );
    fields.list("format", operator.format.iter());
    fields.flag("iter", operator.iter);
    fields.flag("config", operator.config);
    fields.flag("object", operator.object);
    fields.flag("message", operator.message);
    fields.flag("hidden", operator.hidden);
    fields.flag("owise", operator.owise);
    fields.into_row("OperatorRow")
}

fn rank_row(rank: &Rank) -> TokenStream {
    let gather = rank.gather.iter().map(|gather| variant("Gather", gather));
    let precedence = (rank.precedence != 0).then(|| Literal::u8_unsuffixed(rank.precedence));
    let mut fields = Fields::default();
    fields.list("args", rank.args.iter().copied().map(sort));
    fields.set("result", sort(rank.result));
    fields.set_or_leave("precedence", precedence);
    fields.list("gather", gather);
    fields.set("origin", &rank.origin);
    fields.flag("computed", rank.computed);
    fields.flag("ctor", rank.ctor);
    fields.into_row("RankRow")
}

fn transition_row(transition: &Transition) -> TokenStream {
    let op = |op: &OpId| Literal::u16_unsuffixed(op.0);
    let mut fields = Fields::default();
    fields.list("stages", transition.stages.iter().map(op));
    fields.set("kind", sort(transition.kind));
    fields.list("tops", transition.tops.iter().map(op));
    fields.option("extends", transition.extends.as_ref().map(op));
    fields.option("message", transition.message.as_ref().map(op));
    fields.option("label", transition.label.as_ref());
    fields.set("file", &transition.file);
    fields.set("line", Literal::u32_unsuffixed(transition.line));
    fields.set("text", &transition.text);
    fields.into_row("TransitionRow")
}

fn membership_row(membership: Membership) -> TokenStream {
    let sort = sort(membership.sort);
    let test = Literal::u16_unsuffixed(membership.test.0);
    let top = membership.top.map(|top| Literal::u16_unsuffixed(top.0));
    let top = top.map_or(quote!(None), |top| quote!(Some(#top)));
    quote!(MembershipRow { sort: #sort, top: #top, test: #test })
}

fn strategy(steps: &[i16]) -> TokenStream {
    let steps = steps.iter().copied().map(Literal::i16_unsuffixed);
    quote!(&[#(#steps),*])
}

fn identity_row(identity: &Identity) -> TokenStream {
    let term = ground(&identity.term);
    let matches = identity.matches;
    let sides = variant("Sides", identity.sides);
    quote!(IdentityRow { term: #term, matches: #matches, sides: #sides })
}

fn ground(term: &Expr) -> TokenStream {
    match term {
        Expr::Apply(op, args) => {
            let op = Literal::u16_unsuffixed(op.0);
            let args = args.iter().map(ground);
            quote!(Ground::Apply(#op, &[#(#args),*]))
        }
        Expr::Literal(literal) => {
            let printed = literal.to_string();
            quote!(Ground::Literal(#printed))
        }
        Expr::Var(_) | Expr::RedexSort(_) => unreachable!("an identity is a ground term"),
    }
}
