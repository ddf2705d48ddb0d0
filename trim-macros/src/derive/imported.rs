//! The derived types of one invocation of `trim!`.
//!
//! A type's declaration travels among the definitions of a specification, so whoever imports a
//! module gets the types that it knows. A field names a sort if its type is among those.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use trim_compiler::derived::{self, DerivedType, Shape};
use trim_compiler::session::{Definition, Event, Session};
use trim_core::signature::Dialect;

use super::field_type::Named;
use super::item::{Item, spec_name};
use crate::invocation::Import;
use crate::tokens::Misuse;

/// The start of the file name in a type's definition.
const FILE_PREFIX: &str = "<type ";

/// A type's declaration as a definition. `stamp` tells it from types that look the same.
pub(super) fn definition(stamp: &str, text: String) -> Definition {
    let file = format!("{FILE_PREFIX}{stamp}>");
    Definition {
        file,
        line: 1,
        text,
    }
}

pub(super) fn id(definition: &Definition) -> u64 {
    let mut hasher = DefaultHasher::new();
    definition.file.hash(&mut hasher);
    hasher.finish()
}

struct Declared {
    definition: Definition,
    item: Item,
    /// Its path, if this invocation names it with `use`.
    path: Option<TokenStream>,
    /// The `use` that brings it in.
    span: Span,
}

#[derive(Default)]
pub(crate) struct ImportedTypes {
    declared: Vec<Declared>,
    /// The same types, for the compiler.
    pub(crate) types: Vec<DerivedType>,
    /// What is wrong with them.
    mistakes: Vec<Misuse>,
}

impl ImportedTypes {
    pub(crate) fn is_type(definition: &Definition) -> bool {
        definition.file.starts_with(FILE_PREFIX)
    }

    pub(crate) fn new(imports: &[Import]) -> Self {
        let mut all = Self::default();
        for import in imports {
            for definition in import.definitions.iter().filter(|it| Self::is_type(it)) {
                all.add(definition, import);
            }
        }
        all.types = (0..all.declared.len())
            .map(|index| all.describe(index))
            .collect();
        all
    }

    fn add(&mut self, definition: &Definition, import: &Import) {
        let path = (import.definitions.len() == 1).then(|| import.path.clone());
        let mut known = self.declared.iter_mut();
        if let Some(known) = known.find(|known| known.definition == *definition) {
            known.path = known.path.take().or(path);
            return;
        }
        let tokens = definition
            .text
            .parse()
            .expect("the derive has printed these tokens");
        let item = Item::read(tokens)
            .ok()
            .expect("the derive has checked this item");
        let last = import.path.clone().into_iter().last();
        let span = last.map_or_else(Span::call_site, |last| last.span());
        let is_rival =
            |known: &Declared| known.item.name == item.name || known.item.sort == item.sort;
        if self.declared.iter().any(is_rival) {
            let message = format!("two derived types here are called `{}`", item.sort);
            return self.mistakes.push(Misuse::new(span, message));
        }
        let definition = definition.clone();
        self.declared.push(Declared {
            definition,
            item,
            path,
            span,
        });
    }

    /// The index of the type that a field of type `owner` names, if that is among these.
    fn resolve(&self, owner: usize, named: &Named) -> Option<usize> {
        let name = named.name.as_ref()?;
        if name == "Self" {
            return Some(owner);
        }
        self.declared
            .iter()
            .position(|known| known.item.name == *name)
    }

    fn describe(&self, index: usize) -> DerivedType {
        let Declared {
            definition, item, ..
        } = &self.declared[index];
        let mut resolve = |named: &Named| -> Shape {
            let derived = self.resolve(index, named);
            let is_taken = |sort: &str| self.declared.iter().any(|known| known.item.name == sort);
            derived.map_or_else(
                || named.as_opaque(is_taken),
                |other| named.as_derived(other),
            )
        };
        let variants = item.variants.iter().map(|variant| derived::Variant {
            name: variant.name.to_string(),
            form: variant.form.clone(),
            attributes: variant.attributes.clone(),
            is_open: variant.is_non_exhaustive,
            members: variant
                .fields
                .iter()
                .map(|field| field.member.to_string())
                .collect(),
            fields: variant
                .fields
                .iter()
                .map(|field| field.kind.shape(&mut resolve))
                .collect(),
        });
        DerivedType {
            id: id(definition),
            name: spec_name(&item.name),
            sort: item.sort.clone(),
            is_struct: item.is_struct,
            variants: variants.collect(),
        }
    }

    /// Defines the module of each type in a session that has no other modules yet.
    pub(crate) fn define(&mut self, session: &mut Session, dialect: Dialect) {
        let (file, texts) = derived::definitions(&self.types, dialect);
        for text in texts {
            session.read_text(file, &text, 1);
            while let Some(event) = session.next_event() {
                if let Event::Diagnostic(diagnostic) = event
                    && diagnostic.is_error
                {
                    let message = format!(
                        "{}\nnote: a derived type stands for\n{text}",
                        diagnostic.text()
                    );
                    self.mistakes
                        .push(Misuse::new(self.declared[0].span, message));
                }
            }
        }
        // An importer writes the modules anew, in its own dialect.
        let definitions = self.declared.iter().map(|known| known.definition.clone());
        session.definitions = definitions.collect();
    }

    /// The path of each type, if this invocation names it.
    pub(crate) fn paths(&self) -> Vec<Option<TokenStream>> {
        self.declared
            .iter()
            .map(|known| known.path.clone())
            .collect()
    }

    /// The mistakes, and assertions that each field's type is what its name suggests. Only rustc
    /// can tell, and a derived type that passed for opaque would not be rewritten.
    pub(crate) fn checks(&self, facade: &TokenStream) -> TokenStream {
        let mut checks: TokenStream = self
            .mistakes
            .iter()
            .cloned()
            .map(Misuse::into_compile_error)
            .collect();
        for (
            index,
            Declared {
                item, path, span, ..
            },
        ) in self.declared.iter().enumerate()
        {
            let Some(path) = path else { continue };
            let mut seen = Vec::new();
            for (position, named) in item.named().enumerate() {
                let spelling = named.inner.to_string();
                if named.is_opaque || seen.contains(&spelling) {
                    continue;
                }
                let other = self.resolve(index, named);
                let id = Literal::u64_unsuffixed(other.map_or(0, |other| self.types[other].id));
                let message = complaint(item, &spelling, other.is_some());
                let found = quote!(<#path as #facade::__private::runtime::derived::Derived>::NAMED[#position]);
                checks.extend(
                    quote_spanned!(*span=> const _: () = assert!(#found == #id, "{}", #message);),
                );
                seen.push(spelling);
            }
        }
        checks
    }
}

fn complaint(Item { name, .. }: &Item, field: &str, is_imported: bool) -> String {
    if is_imported {
        format!(
            "the `{field}` in `{name}` is not the imported type of that name: mark the field `#[trim(opaque)]`"
        )
    } else {
        format!(
            "`{name}` holds the derived type `{field}`: import that with `use` too, and by its own name, or mark the field `#[trim(opaque)]`"
        )
    }
}
