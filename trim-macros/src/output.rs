//! The Rust modules of a specification. One with mistakes still gets its API, around a stub, so
//! that the mistakes are the only errors.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use trim_compiler::modules::{Database, Module};
use trim_compiler::names::{Namespace, module_name};
use trim_compiler::rust::markdown::{code_block, inline_code};
use trim_compiler::rust::{
    Api, Linkage, compiled_items, compiled_items_with_types, digest, stub_items, test_function,
};
use trim_compiler::session::Reduction;
use trim_compiler::unit::{Choices, Unit};
use trim_core::signature::Dialect;

use crate::header::Header;
use crate::invocation::{carrier, expansion_mark, has_own_macro};
use crate::normalizing::Normalizing;
use crate::report::Origin;
use crate::specification::Specification;
use crate::tokens::Misuse;

/// The expansion of one invocation, while it is written.
pub(crate) struct Output<'a> {
    specification: &'a Specification,
    database: &'a Database,
    /// The path of the `trim` crate.
    facade: &'a TokenStream,
    origin: &'a Origin,
    /// Makes the names of exported macros and hidden modules differ from any other invocation's.
    stamp: String,
    /// The tests that have no Rust module yet.
    tests: Vec<&'a Reduction>,
}

impl<'a> Output<'a> {
    pub(crate) fn new(
        specification: &'a Specification,
        facade: &'a TokenStream,
        origin: &'a Origin,
    ) -> Self {
        let site = Span::call_site();
        let definitions = specification.session.definitions.iter();
        let texts: Vec<_> = definitions
            .map(|one| (&one.file, one.line, &one.text))
            .collect();
        Self {
            specification,
            database: &specification.session.database,
            facade,
            origin,
            stamp: digest((site.file(), site.start().line, site.start().column, texts)),
            tests: specification.tests.iter().collect(),
        }
    }

    /// All items, given the header of each module.
    pub(crate) fn items(mut self, headers: &[&Header]) -> TokenStream {
        let mut items = TokenStream::new();
        let mut names = Namespace::default();
        for (module, header) in self.specification.modules.iter().zip(headers) {
            let name = format_ident!("{}", names.claim(&module_name(&module.name)));
            items.extend(self.module(&name, module, header));
        }
        // What is left tests modules that have no Rust module here, such as opened ones.
        while let Some(first) = self.tests.first().copied() {
            let name = format_ident!("{}", names.claim(&format!("tests_{}", self.stamp)));
            let support = self.support();
            let compiled = self.compiled(&first.unit, &Normalizing::default());
            let tests = self.take_tests(&first.unit);
            items.extend(quote!(#[cfg(test)] mod #name { #support #compiled #tests }));
        }
        items.extend(self.specification.derived.checks(self.facade));
        items.extend(self.file_dependencies());
        items
    }

    fn module(&mut self, name: &Ident, module: &Rc<Module>, header: &Header) -> TokenStream {
        let session = &self.specification.session;
        let mut body = self.support();
        let mut beside = TokenStream::new();
        if module.parameters.is_empty() {
            let choices = Choices {
                unoptimized: header.unoptimized,
                ..session.choices
            };
            let unit = session.unit_with(module, choices);
            let normalizing = Normalizing::new(
                self.specification,
                &unit,
                name,
                header,
                self.facade,
                &|item| self.origin.last_span(item.span),
            );
            body.extend(if module.is_broken {
                stub_items()
            } else {
                self.compiled(&unit, &normalizing)
            });
            body.extend(self.take_tests(&session.unit(module)));
            body.extend(Api::new(self.database, &unit).items(normalizing.functions()));
            body.extend(normalizing.inside);
            beside.extend(normalizing.beside);
        }
        let exported = digest((name.to_string(), &self.stamp, expansion_mark()));
        let exported = format_ident!("__trim_{exported}");
        body.extend(carrier(&exported, &session.definitions, &module.name));

        let attributes = &header.attributes;
        let visibility = header.visibility.clone().unwrap_or_else(|| quote!(pub));
        let doc = self.doc(module);
        let conditions = &header.conditions;
        if has_own_macro(&name.to_string()) {
            beside.extend(quote! {
                #conditions
                #[doc(hidden)]
                #[allow(unused_imports, unreachable_pub)]
                #visibility use #name::__spec as #name;
            });
        }
        quote! {
            #attributes
            #[doc = #doc]
            // The name is the user's, and no program calls every operator.
            #[allow(non_snake_case, dead_code)]
            #visibility mod #name { #body }
            #beside
        }
    }

    /// The runtime's name, and the glue for Rust functions and types.
    fn support(&self) -> TokenStream {
        let facade = self.facade;
        let linkage = &self.specification.linkage;
        let glue = linkage.module(self.database, |item| self.origin.last_span(item.span));
        quote!(use #facade::__private::runtime as __runtime; #glue)
    }

    /// `__MODULE`.
    fn compiled(&self, unit: &Unit, normalizing: &Normalizing) -> TokenStream {
        if self.specification.has_errors() {
            return stub_items();
        }
        let hooks = unit.scope.iter().flat_map(|scope| &scope.hooks);
        let hooks: Vec<_> = hooks
            .map(|&item| Linkage::path(self.database, item))
            .collect();
        let items = if normalizing.inside.is_empty() {
            compiled_items(unit, &hooks)
        } else {
            compiled_items_with_types(unit, &hooks)
        };
        items.unwrap_or_else(|error| {
            let mut items = stub_items();
            items.extend(Misuse::new(Span::call_site(), error.to_string()).into_compile_error());
            items
        })
    }

    /// The `#[test]` functions for the tests in `unit`.
    fn take_tests(&mut self, unit: &Rc<Unit>) -> TokenStream {
        let mut functions = TokenStream::new();
        let mut names = Namespace::default();
        for test in self
            .tests
            .extract_if(.., |test| Rc::ptr_eq(&test.unit, unit))
        {
            let (line, _) = self.database.sources.position(test.span);
            let name = names.claim(&format!("test_reduction_at_line_{line}"));
            let expected = test.expected.as_ref().expect("a test expects a term");
            functions.extend(test_function(&name, &test.term, expected));
        }
        functions
    }

    /// The documentation of a module, which shows its text.
    fn doc(&self, module: &Module) -> String {
        let sources = &self.database.sources;
        let file = &sources.file(module.span.file).name;
        let (line, _) = sources.position(module.span);
        let mut definitions = self.specification.session.definitions.iter();
        let own = definitions.rfind(|definition| {
            definition.file == *file
                && definition.line <= line
                && definition.text.contains(&module.name)
        });
        let text = own.map(|definition| code_block(&unindent(&definition.text)));
        let name = inline_code(&module.name);
        let language = match module.dialect {
            Dialect::Obj3 => "OBJ3",
            Dialect::Maude => "Maude",
        };
        format!(
            "\nThe {language} module {name}.\n\n{}",
            text.unwrap_or_default()
        )
    }

    /// Items that make cargo rebuild when a file that was read changes.
    fn file_dependencies(&self) -> TokenStream {
        let paths = self.database.sources.paths();
        let paths = paths.filter_map(|path| {
            let path = std::path::absolute(path).ok()?;
            path.into_os_string().into_string().ok()
        });
        quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*)
    }
}

/// `text` without the indentation that all lines after its first share.
fn unindent(text: &str) -> String {
    let Some((first, rest)) = text.split_once('\n') else {
        return text.to_owned();
    };
    let filled = rest.lines().filter(|line| !line.trim().is_empty());
    let indents = filled.map(|line| line.len() - line.trim_start_matches(' ').len());
    let indent = " ".repeat(indents.min().unwrap_or_default());
    let mut lines = vec![first];
    lines.extend(
        rest.lines()
            .map(|line| line.strip_prefix(&indent).unwrap_or("")),
    );
    lines.join("\n")
}
