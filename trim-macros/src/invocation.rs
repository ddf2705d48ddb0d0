//! The shape of a macro's input.
//!
//! The facade's `macro_rules!` pass `[$crate] MODE [WHAT THE USER WROTE]`. A procedural macro
//! cannot look at another module, so each generated module has a macro `__spec!` that carries its
//! text. An import is fetched by calling that, which calls back with `{ PATH; DEFINITIONS }` added.

use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;
use trim_compiler::session::Definition;

use crate::tokens::{Misuse, group, is_punct, is_word, string, visible};

/// The definitions of another invocation, and the path of one of its modules.
pub(crate) struct Import {
    pub(crate) path: TokenStream,
    pub(crate) definitions: Vec<Definition>,
}

/// One call of a procedural macro.
pub(crate) struct Invocation {
    /// The path of the `trim` crate.
    pub(crate) facade: TokenStream,
    /// Whether the user names a file, with `include_obj!`.
    pub(crate) names_file: bool,
    /// What the user wrote, untouched.
    pub(crate) written: TokenStream,
    /// The imports that have been fetched.
    pub(crate) imports: Vec<Import>,
    /// The whole input, to pass on.
    input: TokenStream,
}

/// What comes after the imports that have been fetched.
pub(crate) enum Next {
    /// Another import: the expansion is this call, which fetches it and comes back.
    Fetch(TokenStream),
    /// The specification, from this one of the user's tokens on.
    Specification(usize),
}

impl Invocation {
    pub(crate) fn read(input: TokenStream) -> Result<Self, Misuse> {
        let message = "use `trim!`, `include_obj!` or `term!` from the trim crate";
        Self::try_read(input).ok_or_else(|| Misuse::new(Span::call_site(), message))
    }

    fn try_read(input: TokenStream) -> Option<Self> {
        let tokens = visible(input.clone());
        let imports = tokens.get(3..)?.iter();
        let imports = imports.map(|token| Import::read(group(Some(token), Delimiter::Brace)?));
        Some(Self {
            facade: group(tokens.first(), Delimiter::Bracket)?.stream(),
            names_file: is_word(tokens.get(1), "file"),
            written: group(tokens.get(2), Delimiter::Bracket)?.stream(),
            imports: imports.collect::<Option<_>>()?,
            input,
        })
    }

    /// Looks at each `use PATH;` at the start of the user's `tokens`.
    pub(crate) fn next(&self, tokens: &[TokenTree]) -> Result<Next, Misuse> {
        let mut start = 0;
        let mut fetched = self.imports.iter();
        while is_word(tokens.get(start), "use") {
            let rest = &tokens[start + 1..];
            let length = rest.iter().position(|token| is_punct(Some(token), ';'));
            let Some(length @ 1..) = length else {
                let message = "expected the path of a module that `trim!` made, and `;`";
                return Err(Misuse::new(tokens[start].span(), message));
            };
            if fetched.next().is_none() {
                return Ok(Next::Fetch(self.fetch(&rest[..length])));
            }
            start += length + 2;
        }
        Ok(Next::Specification(start))
    }

    fn fetch(&self, path: &[TokenTree]) -> TokenStream {
        let Self { facade, input, .. } = self;
        quote! {
            #(#path)*::__spec! { [#facade::__private::specification] [#input] [#(#path)*] }
        }
    }
}

impl Import {
    /// Reads what a [`carrier`] adds.
    fn read(fetched: &Group) -> Option<Self> {
        let tokens = visible(fetched.stream());
        let end = tokens.iter().position(|token| is_punct(Some(token), ';'))?;
        let (definitions, _) = tokens[end + 1..].as_chunks();
        let definitions = definitions.iter().map(|[file, line, text]| {
            Some(Definition {
                file: string(file)?,
                line: line.to_string().parse().ok()?,
                text: string(text)?,
            })
        });
        Some(Self {
            path: tokens[..end].iter().cloned().collect(),
            definitions: definitions.collect::<Option<_>>()?,
        })
    }
}

/// The macro `__spec!` of `module`, which is exported as `name`. It hands on all `definitions`, and
/// a command that selects the module.
pub(crate) fn carrier(name: &Ident, definitions: &[Definition], module: &str) -> TokenStream {
    let select = format!("select {module} .");
    let definitions = definitions.iter().map(|Definition { file, line, text }| {
        let line = Literal::usize_unsuffixed(*line);
        quote!(#file #line #text)
    });
    quote! {
        #[doc(hidden)]
        #[macro_export]
        // The user may invoke `trim!` inside a function.
        #[allow(non_local_definitions)]
        macro_rules! #name {
            ([$($callback:tt)*] [$($input:tt)*] [$($path:tt)*]) => {
                $($callback)*! { $($input)* { $($path)*; #(#definitions)* "" 1 #select } }
            };
        }
        #[doc(hidden)]
        pub use #name as __spec;
    }
}
