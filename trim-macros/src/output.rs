//! The Rust modules of a specification. One with mistakes still gets its API, so that its users compile.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use trim_compiler::modules::Module;
use trim_compiler::names::{Namespace, module_name};
use trim_compiler::rust::text::{Code, code_block, inline_code, string};
use trim_compiler::rust::{ALLOW_LINTS, Api, Linkage, compiled_module, digest, test_function};
use trim_compiler::session::Reduction;
use trim_compiler::unit::{Choices, Unit};

use crate::expand::Specification;
use crate::input::Header;
use crate::report::compile_error;

/// Stands for the runtime crate in generated text: `$crate` cannot be written as text.
const RUNTIME: &str = "__runtime";

fn tokens(text: &str) -> TokenStream {
    text.parse().unwrap_or_else(|_| {
        compile_error(
            Span::call_site(),
            Span::call_site(),
            "a `rust` attribute does not hold a Rust path or type",
        )
    })
}

/// What tells two expansions of the same tokens apart. Only a span's debug form shows it, as in `#7 bytes(1..9)`.
fn expansion_mark() -> String {
    format!("{:?}", Span::call_site())
        .split("bytes")
        .next()
        .unwrap_or_default()
        .to_owned()
}

struct Writer<'a> {
    specification: &'a Specification,
    facade: &'a TokenStream,
    /// Makes the names of exported macros and hidden modules differ from those of any other invocation.
    stamp: String,
}

pub(crate) fn modules<'h>(
    specification: &Specification,
    facade: &TokenStream,
    header_of: &dyn Fn(&Module) -> &'h Header,
) -> TokenStream {
    let (site, session) = (Span::call_site(), &specification.session);
    let texts: Vec<_> = session
        .definitions
        .iter()
        .map(|definition| (&definition.file, definition.line, &definition.text))
        .collect();
    let writer = Writer {
        specification,
        facade,
        stamp: digest((site.file(), site.start().line, site.start().column, texts)),
    };
    let (mut names, mut output) = (Namespace::default(), TokenStream::new());
    let mut tests: Vec<(usize, &Reduction)> = specification.tests.iter().enumerate().collect();
    for (index, module) in specification.modules.iter().enumerate() {
        let name = format_ident!("{}", names.claim(module_name(&module.name), None));
        let Header {
            attributes,
            visibility,
            unoptimized,
            ..
        } = header_of(module);
        let visibility = visibility.clone().unwrap_or_else(|| quote!(pub));
        let mut code = Code::default();
        if module.parameters.is_empty() {
            let (usual, choices) = (
                session.unit(module),
                Choices {
                    unoptimized: *unoptimized,
                    ..session.choices
                },
            );
            let unit = Unit::of(&session.database.symbols, module, choices);
            writer.runnable(
                &unit,
                &tests
                    .extract_if(.., |(_, test)| Rc::ptr_eq(&test.unit, &usual))
                    .collect::<Vec<_>>(),
                &mut code,
            );
            unit.scope.iter().for_each(|scope| {
                Api::new(&session.database, scope, unit.signature(), RUNTIME).write(&mut code)
            });
        }
        let (doc, lints, body, carrier) = (
            writer.doc(module),
            tokens(ALLOW_LINTS),
            writer.body(code),
            writer.carrier(module, index),
        );
        output.extend(
            quote!(#attributes #[doc = #doc] #lints #visibility mod #name { #body #carrier }),
        );
    }
    while let Some(&(index, first)) = tests.first() {
        let mut code = Code::default();
        writer.runnable(
            &first.unit,
            &tests
                .extract_if(.., |(_, test)| Rc::ptr_eq(&test.unit, &first.unit))
                .collect::<Vec<_>>(),
            &mut code,
        );
        let (name, lints, body) = (
            format_ident!("tests_{index}_{}", writer.stamp),
            tokens(ALLOW_LINTS),
            writer.body(code),
        );
        output.extend(quote!(#[cfg(test)] #lints mod #name { #body }));
    }
    // Cargo rebuilds when an included file changes.
    let paths = session
        .database
        .sources
        .paths()
        .filter_map(|path| Some(std::path::absolute(path).ok()?.to_str()?.to_owned()));
    output.extend(paths.map(|path| {
        quote!(
            const _: &[::core::primitive::u8] = ::core::include_bytes!(#path);
        )
    }));
    output
}

impl Writer<'_> {
    fn body(&self, mut code: Code) -> TokenStream {
        self.specification.linkage.write(
            &self.specification.session.database,
            &format!("super::{RUNTIME}"),
            &mut code,
        );
        let (facade, runtime, code) = (
            self.facade,
            format_ident!("{RUNTIME}"),
            tokens(&code.finish()),
        );
        quote!(use #facade::__private::runtime as #runtime; #code)
    }

    fn runnable(&self, unit: &Unit, tests: &[(usize, &Reduction)], code: &mut Code) {
        let database = &self.specification.session.database;
        let items = unit.scope.iter().flat_map(|scope| &scope.hooks);
        let hooks: Vec<String> = items
            .map(|&item| format!("__rust::{}", Linkage::name(database, item)))
            .collect();
        if let Err(error) = compiled_module(
            unit,
            RUNTIME,
            &hooks,
            !self.specification.has_errors(),
            code,
        ) {
            code.line(format!(
                "::core::compile_error!({});",
                string(&error.to_string())
            ));
        }
        let mut names = Namespace::default();
        for (test, expected) in tests
            .iter()
            .filter_map(|(_, test)| Some((test, test.expected.as_ref()?)))
        {
            let name = names.claim(
                format!(
                    "test_reduction_at_line_{}",
                    database.sources.position(test.span).0
                ),
                None,
            );
            code.line(test_function(&name, &test.term, expected));
        }
    }

    fn doc(&self, module: &Module) -> String {
        let sources = &self.specification.session.database.sources;
        let (file, line) = (
            &sources.file(module.span.file).name,
            sources.position(module.span).0,
        );
        let definitions = self.specification.session.definitions.iter();
        let own = definitions
            .filter(|definition| definition.file == *file && definition.line <= line)
            .rfind(|definition| definition.text.contains(&module.name));
        let text = own.map_or("", |definition| &definition.text);
        let indent = text
            .lines()
            .skip(1)
            .filter(|line| !line.trim().is_empty())
            .map(|line| line.len() - line.trim_start_matches(' ').len())
            .min()
            .unwrap_or(0);
        let lines: Vec<&str> = text
            .lines()
            .enumerate()
            .map(|(index, line)| {
                if index == 0 {
                    line
                } else {
                    line.get(indent..).unwrap_or("")
                }
            })
            .collect();
        format!(
            "\nThe OBJ3 module {}.\n\n{}",
            inline_code(&module.name),
            code_block(&lines.join("\n"))
        )
    }

    /// The macro `__spec`, which hands the text of all definitions to another macro, and selects this module.
    fn carrier(&self, module: &Module, index: usize) -> TokenStream {
        let name = format_ident!("__trim_{index}_{}", digest((&self.stamp, expansion_mark())));
        let select = format!("select {} .", module.name);
        let definitions = self
            .specification
            .session
            .definitions
            .iter()
            .map(|definition| {
                let (file, line, text) = (
                    &definition.file,
                    proc_macro2::Literal::usize_unsuffixed(definition.line),
                    &definition.text,
                );
                quote!(#file #line #text)
            });
        quote! {
            #[doc(hidden)]
            #[macro_export]
            macro_rules! #name {
                ([$($callback:tt)*] [$($before:tt)*] [$($path:tt)*] [$($rest:tt)*]) => {
                    $($callback)*! { $($before)* { $($path)*; #(#definitions)* "" 1 #select }; $($rest)* }
                };
            }
            #[doc(hidden)]
            pub use #name as __spec;
        }
    }
}
