//! The typed API of a module: a type for each sort, a view to `match` on, and a function for each
//! operator. What is the same for every module and sort is in macros of the runtime.

mod functions;
mod naming;
mod variants;
mod views;

use proc_macro2::TokenStream;
use quote::quote;
use trim_core::signature::{Role, SortId};

use self::naming::{Naming, ident, number};
use self::variants::Variants;
use super::hooks::Linkage;
use super::markdown::inline_code;
use crate::modules::{Database, Scope};
use crate::unit::Unit;

/// The API of one module, which stands beside its `__MODULE`.
pub struct Api<'a> {
    database: &'a Database,
    scope: &'a Scope,
    naming: Naming<'a>,
}

impl<'a> Api<'a> {
    /// Chooses the names for a unit that was compiled from a specification.
    pub fn new(database: &'a Database, unit: &'a Unit) -> Self {
        let scope = unit.scope.as_ref().expect("a listing gets no typed API");
        Self {
            database,
            scope,
            naming: Naming::new(&database.symbols, scope, unit.signature()),
        }
    }

    pub(super) fn type_of(&self, sort: SortId) -> TokenStream {
        self.naming.type_of(sort)
    }

    /// All its items. `taken` are the names of the module's other functions.
    pub fn items(&self, taken: &[&str]) -> TokenStream {
        let mut items = quote!(__runtime::__module_api!(););
        let variants = Variants::new(&self.database.symbols, self.scope, self.naming.signature);
        for sort in self.naming.signature.order.sorts() {
            items.extend(self.sort_type(sort));
            items.extend(views::view(&self.naming, &variants, sort));
        }
        items.extend(functions::functions(&self.naming, taken));
        items
    }

    /// The type of a sort, with its conversions.
    fn sort_type(&self, sort: SortId) -> TokenStream {
        let signature = self.naming.signature;
        let name = self.type_of(sort);
        let index = number(sort.0);
        let level = if signature.is_kind(sort) {
            "kind"
        } else {
            "sort"
        };
        let doc = format!(
            "A term of {level} {}.",
            inline_code(signature.sort_name(sort))
        );
        let supersorts = signature
            .order
            .sorts()
            .filter(|&upper| upper != sort && signature.leq(sort, upper))
            .map(|upper| self.type_of(upper));
        let families = self.literal_families(sort).into_iter().map(ident);
        let foreign = self.database.symbols[self.scope.sort_key(sort)].rust;
        let foreign = foreign.map(|item| {
            let path = Linkage::path(self.database, item);
            quote!(__runtime::__foreign!(#name, #index, #path, #path);)
        });
        quote! {
            __runtime::__sort_type!(#doc, #name, #index, [#(#supersorts),*]);
            #(__runtime::__literals!(#families, #name, #index);)*
            #foreign
        }
    }

    /// The families of conversions, as `__literals!` calls them, that the type of `sort` gets.
    fn literal_families(&self, sort: SortId) -> Vec<&'static str> {
        let holds = |role| self.naming.holds(sort, role);
        let has_naturals = holds(Role::Positive) && holds(Role::Zero);
        let has_integers = has_naturals && holds(Role::Negative);
        let numbers = [
            Role::Positive,
            Role::Zero,
            Role::Negative,
            Role::Fraction,
            Role::PositiveFraction,
        ];
        let mut families = Vec::new();
        if has_integers {
            families.push("integers");
        } else if has_naturals {
            families.push("naturals");
        } else if self.naming.holds_any(sort, &numbers) {
            families.push("some_integers");
        }
        if has_integers && holds(Role::Fraction) {
            families.push("rationals");
        }
        if holds(Role::Bool) {
            families.push("bools");
        }
        if holds(Role::Float) {
            families.push("floats");
        }
        if holds(Role::String) {
            families.push("strings");
        } else if self
            .naming
            .holds_any(sort, &[Role::QuotedId, Role::PlainId, Role::Char])
        {
            families.push("identifiers");
        }
        families
    }
}
