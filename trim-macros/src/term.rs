//! `term!`: a term that is checked at build time, with Rust values spliced in.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use trim_compiler::rust::{Splice, term_expression};
use trim_compiler::source::{self, FileId, Sources};
use trim_compiler::syntax::Phrase;
use trim_core::lexer::Token;
use trim_core::signature::{Dialect, Signature};

use crate::invocation::Invocation;
use crate::report::Origin;
use crate::specification::Specification;
use crate::text::Text;
use crate::tokens::{Misuse, string, visible};

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    let body = try_expand(input).unwrap_or_else(Misuse::into_compile_error);
    quote!({ #body })
}

fn try_expand(input: TokenStream) -> Result<TokenStream, Misuse> {
    let invocation = Invocation::read(input)?;
    let mut session = Specification::importing(&invocation.imports, None).session;
    let module = session.current_module();
    let module = module.filter(|module| module.parameters.is_empty());
    let (Some(module), Some(import)) = (module, invocation.imports.last()) else {
        let message = "`term!` needs a module without parameters";
        return Err(Misuse::new(Span::call_site(), message));
    };
    let unit = session.unit(&module);
    let signature = unit.signature();
    let term = Written::read(
        &invocation.written,
        signature,
        &mut session.database.sources,
    );
    let database = &session.database;
    let expression = term_expression(
        database,
        &module,
        &unit,
        &import.path,
        &whole_file(&database.sources, term.file, signature.dialect()),
        &term.splices,
    );
    Ok(expression.unwrap_or_else(|mistake| {
        // No mistake means that the module has one, which its own invocation has reported.
        let mistake = mistake.map(|mistake| *mistake);
        let errors = term.origin.report(mistake.as_slice(), &database.sources);
        quote!(#errors ::core::unreachable!("a term with mistakes cannot be built"))
    }))
}

/// A term as the user wrote it: bare tokens, or a string literal.
struct Written {
    file: FileId,
    origin: Origin,
    splices: Vec<Splice>,
}

impl Written {
    fn read(written: &TokenStream, signature: &Signature, sources: &mut Sources) -> Self {
        let name = Span::call_site().file();
        let mut text = Text::of_term(written);
        if let [literal] = &visible(written.clone())[..]
            && let Some(value) = string(literal)
        {
            return Self {
                file: sources.add(&name, &value, text.first_line),
                origin: Origin::Literal(literal.span()),
                splices: Vec::new(),
            };
        }
        if signature.dialect() == Dialect::Maude {
            let forms = || signature.operators().map(|(_, operator)| &operator.form.0);
            text.respell_maude_term(|word| forms().flatten().any(|own| own == word));
        }
        let file = sources.add(&name, text.as_str(), text.first_line);
        Self {
            file,
            splices: text.splices.clone(),
            origin: Origin::Tokens(file, Box::new(text)),
        }
    }
}

fn whole_file(sources: &Sources, file: FileId, dialect: Dialect) -> Phrase {
    let text = &sources.file(file).text;
    let range = Token {
        start: 0,
        end: text.len() as u32,
    };
    Phrase {
        tokens: dialect.tokens(text).collect(),
        span: source::Span { file, range },
    }
}
