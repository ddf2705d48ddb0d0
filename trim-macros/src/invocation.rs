//! The shape of a macro's input.
//!
//! The facade's `macro_rules!` pass `[$crate] MODE [WHAT THE USER WROTE]`. A procedural macro
//! cannot look at another module, so each generated module has a macro `__spec!` that carries its
//! text. An import is fetched by calling that, which calls back with `{ PATH; DEFINITIONS }` added.
//! A derived type has such a macro under its own name. Nothing tells the path of a type from that of a
//! module, so a module has its macro under its own name too, wherever a type could have that name.

use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;
use trim_compiler::session::Definition;

use crate::tokens::{Misuse, group, is_punct, is_word, split_at_commas, string, visible};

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
                let message =
                    "expected the path of a derived type or of a module that `trim!` made, and `;`";
                return Err(Misuse::new(tokens[start].span(), message));
            };
            for path in paths(&rest[..length]) {
                if fetched.next().is_none() {
                    return Ok(Next::Fetch(self.fetch(&path)));
                }
            }
            start += length + 2;
        }
        Ok(Next::Specification(start))
    }

    fn fetch(&self, path: &[TokenTree]) -> TokenStream {
        let Self { facade, input, .. } = self;
        let name = path.last().map(ToString::to_string);
        let within = name
            .filter(|name| !has_own_macro(name))
            .map(|_| quote!(::__spec));
        quote! {
            #(#path)* #within! { [#facade::__private::specification] [#input] [#(#path)*] }
        }
    }
}

/// The paths in what follows `use`, which may end in `{A, b::C}`.
fn paths(tree: &[TokenTree]) -> Vec<Vec<TokenTree>> {
    let Some(braces) = group(tree.last(), Delimiter::Brace) else {
        return vec![tree.to_vec()];
    };
    let stem = &tree[..tree.len() - 1];
    let branches = split_at_commas(&visible(braces.stream()));
    let endings = branches.iter().flat_map(|branch| paths(branch));
    endings.map(|ending| [stem, &ending].concat()).collect()
}

/// Whether a macro can have this name without getting in the way of one that Rust programs use.
pub(crate) fn has_own_macro(name: &str) -> bool {
    const DERIVES: &[&str] = &[
        "Clone",
        "Copy",
        "Debug",
        "Default",
        "Eq",
        "Hash",
        "Ord",
        "PartialEq",
        "PartialOrd",
    ];
    name.starts_with(char::is_uppercase) && !DERIVES.contains(&name)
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
    let select = Definition {
        file: String::new(),
        line: 1,
        text: format!("select {module} ."),
    };
    let exported = exported_macro(name, definitions.iter().chain([&select]));
    quote! {
        #exported
        #[doc(hidden)]
        pub use #name as __spec;
    }
}

/// The macro of the derived type `alias`, which is exported as `name`.
pub(crate) fn type_carrier(
    name: &Ident,
    definition: &Definition,
    visibility: &TokenStream,
    alias: &Ident,
) -> TokenStream {
    let exported = exported_macro(name, [definition].into_iter());
    quote! {
        #exported
        #[doc(hidden)]
        #[allow(unused_imports, unreachable_pub)]
        #visibility use #name as #alias;
    }
}

fn exported_macro<'a>(
    name: &Ident,
    definitions: impl Iterator<Item = &'a Definition>,
) -> TokenStream {
    let definitions = definitions.map(|Definition { file, line, text }| {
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
                $($callback)*! { $($input)* { $($path)*; #(#definitions)* } }
            };
        }
    }
}

/// What tells two expansions of the same tokens apart. Only a span's debug form shows it, as the
/// start of `#7 bytes(1..9)`.
pub(crate) fn expansion_mark() -> String {
    let mut mark = format!("{:?}", Span::call_site());
    if let Some(end) = mark.find("bytes") {
        mark.truncate(end);
    }
    mark
}
