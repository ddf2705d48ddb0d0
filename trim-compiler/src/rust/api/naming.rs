//! The Rust names of a module's sorts and operators.
//!
//! Where two want one name, a name given with `[name(..)]` goes before a derived one, and the
//! user's declarations go before the prelude's.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use trim_core::signature::{Builtin, Dialect, OpId, Role, Signature, SortId};

use crate::modules::{Scope, Symbols};
use crate::names::{Namespace, camel_case, snake_case};

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// The number of an operator or a sort, as generated code passes it to the runtime.
pub(super) fn number(index: u16) -> Literal {
    Literal::u16_unsuffixed(index)
}

/// An operator, with the name that its functions and variants start from.
pub(super) struct Stem {
    pub(super) op: OpId,
    pub(super) name: String,
}

/// The names in one generated module.
pub(super) struct Naming<'a> {
    pub(super) signature: &'a Signature,
    /// The name of each sort's type, by [`SortId`].
    types: Vec<String>,
    /// The name of each sort's view, by [`SortId`].
    views: Vec<String>,
    /// The operators, in the order in which they choose names.
    pub(super) stems: Vec<Stem>,
}

impl<'a> Naming<'a> {
    pub(super) fn new(symbols: &Symbols, scope: &Scope, signature: &'a Signature) -> Self {
        let declaration = |sort| &symbols[scope.sort_key(sort)];
        let mut sorts: Vec<SortId> = signature.order.sorts().collect();
        sorts.sort_by_key(|&sort| {
            let declared = declaration(sort);
            (
                signature.is_kind(sort),
                symbols[declared.home].is_prelude,
                declared.rust_name.is_none(),
            )
        });

        let mut names = Namespace::reserving(&["AnySort"]);
        // The universal sort keeps this name: its values are plain terms.
        let mut types = vec!["Term".to_owned(); signature.declared.sorts.len()];
        let mut views = vec![String::new(); types.len()];
        for &sort in &sorts {
            let declared = declaration(sort);
            let given = declared.rust_name.clone();
            let wanted = match given {
                _ if signature.is_kind(sort) => {
                    format!("{}Kind", types[signature.first_of_kind(sort).index()])
                }
                Some(given) => given,
                None => type_name(signature, &declared.name),
            };
            let home = camel_case(&symbols[declared.home].name.to_lowercase());
            types[sort.index()] = names.claim_qualified(&wanted, &home);
        }
        for &sort in &sorts {
            views[sort.index()] = names.claim(&format!("{}View", types[sort.index()]));
        }
        Self {
            signature,
            types,
            views,
            stems: stems(symbols, scope, signature),
        }
    }

    pub(super) fn type_name(&self, sort: SortId) -> &str {
        &self.types[sort.index()]
    }

    pub(super) fn view_of(&self, sort: SortId) -> Ident {
        ident(&self.views[sort.index()])
    }

    pub(super) fn type_of(&self, sort: SortId) -> TokenStream {
        if sort == SortId::UNIVERSAL {
            quote!(__runtime::Term)
        } else {
            ident(self.type_name(sort)).into_token_stream()
        }
    }

    /// The variable `term`, as a value of the type of `sort`.
    pub(super) fn wrap(&self, sort: SortId, term: &Ident) -> TokenStream {
        let name = ident(self.type_name(sort));
        if sort == SortId::UNIVERSAL {
            term.to_token_stream()
        } else if term == "term" {
            quote!(#name { term })
        } else {
            quote!(#name { term: #term })
        }
    }

    /// Whether the literals of `role` are terms of `sort`.
    pub(super) fn holds(&self, sort: SortId, role: Role) -> bool {
        let own = self.signature.role(role);
        own.is_some_and(|own| self.signature.leq(own, sort))
    }

    /// Whether the literals of one of `roles` are terms of `sort`.
    pub(super) fn holds_any(&self, sort: SortId, roles: &[Role]) -> bool {
        roles.iter().any(|&role| self.holds(sort, role))
    }
}

/// The type for a sort. In Maude, `Map{Nat,X$Elt}` is `MapNatXElt`.
fn type_name(signature: &Signature, sort: &str) -> String {
    match signature.dialect() {
        Dialect::Obj3 => camel_case(sort),
        Dialect::Maude => camel_case(&sort.replace(['{', '}', ',', '$'], " ")),
    }
}

fn stems(symbols: &Symbols, scope: &Scope, signature: &Signature) -> Vec<Stem> {
    let declarations = |op: OpId| scope.ranks[op.index()].iter().map(|&key| &symbols[key]);
    let given_name = |op| declarations(op).find_map(|declared| declared.rust_name.clone());
    let is_prelude = |op| declarations(op).all(|declared| symbols[declared.home].is_prelude);
    let derived_name = |op| match signature.op(op).form.to_string().as_str() {
        "-_" => "negate".to_owned(),
        form => snake_case(form),
    };
    let mut operators: Vec<OpId> = signature.operators().map(|(op, _)| op).collect();
    operators.retain(|&op| {
        let operator = signature.op(op);
        op != OpId::RETRACT && !operator.hidden && operator.builtin != Some(Builtin::SortTest)
    });
    operators.sort_by_cached_key(|&op| (is_prelude(op), given_name(op).is_none()));
    let stem = |op| Stem {
        op,
        name: given_name(op).unwrap_or_else(|| derived_name(op)),
    };
    operators.into_iter().map(stem).collect()
}
