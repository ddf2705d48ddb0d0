//! The items that give a module `normalize`, if it imports derived types.

use proc_macro2::{Ident, TokenStream};
use trim_compiler::derived::Binding;
use trim_compiler::rust::derived_items;
use trim_compiler::unit::Unit;

use crate::header::Header;
use crate::specification::Specification;

/// Both parts are empty for a module without derived types.
#[derive(Default)]
pub(crate) struct Normalizing {
    /// The items for the module.
    pub(crate) inside: TokenStream,
    /// The items that name the user's types, and so stand where the user has named them.
    pub(crate) beside: TokenStream,
}

impl Normalizing {
    pub(crate) fn new(
        specification: &Specification,
        unit: &Unit,
        _module: &Ident,
        _header: &Header,
        _facade: &TokenStream,
    ) -> Self {
        let (database, types) = (
            &specification.session.database,
            &specification.derived.types,
        );
        let Some(scope) = unit.scope.as_ref().filter(|_| !types.is_empty()) else {
            return Self::default();
        };
        let binding = Binding::new(database, scope, types);
        if binding.types.is_empty() {
            return Self::default();
        }
        Self {
            inside: derived_items(types, &binding, &[]),
            beside: TokenStream::new(),
        }
    }

    /// The names of the functions that the module gets.
    pub(crate) fn functions(&self) -> &'static [&'static str] {
        if self.inside.is_empty() {
            &[]
        } else {
            &["normalize"]
        }
    }
}
