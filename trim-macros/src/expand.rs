//! `trim!` and `include_obj!`: reading the specification, and choosing between modules, errors and stubs.

use std::path::PathBuf;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream, TokenTree};
use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::modules::Module;
use trim_compiler::rust::Linkage;
use trim_compiler::session::{Event, Reduction, Session};
use trim_compiler::source::FileId;

use crate::input::{Header, Import, Input, Misuse, header_length, is_punct, string};
use crate::output;
use crate::report::{Origin, compile_error};
use crate::text::Text;

/// A specification that has been read to its end.
#[derive(Default)]
pub(crate) struct Specification {
    pub session: Session,
    pub linkage: Linkage,
    /// Its own modules; of several with one name, the last.
    pub modules: Vec<Rc<Module>>,
    pub tests: Vec<Reduction>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Specification {
    /// Starts with the modules of other invocations. What two of them share is defined once.
    pub(crate) fn importing(imports: &[Import]) -> Self {
        let (mut specification, mut seen) = (Self::default(), Vec::new());
        let Self {
            session, linkage, ..
        } = &mut specification;
        for (import, definition) in imports.iter().flat_map(|import| {
            import
                .definitions
                .iter()
                .map(move |definition| (import, definition))
        }) {
            if let Some((_, module)) = seen
                .iter()
                .find(|(known, _)| *known == definition && !definition.file.is_empty())
            {
                session.database.modules.extend(
                    Option::<Rc<Module>>::clone(module).map(|module| (module.name.clone(), module)),
                );
                continue;
            }
            // The invocation that made a definition has reported its mistakes.
            let (file, module) = session.replay(definition);
            linkage
                .imports
                .insert(file, import.path.to_string().replace(' ', ""));
            seen.push((definition, module));
        }
        specification
    }

    fn finish(&mut self) {
        self.session.bound_own_reductions();
        while let Some(event) = self.session.next_event() {
            match event {
                Event::Diagnostic(diagnostic) => self.diagnostics.push(diagnostic),
                Event::Defined(module) => {
                    self.modules.retain(|known| known.name != module.name);
                    self.modules.push(module);
                }
                Event::Reduce(reduction) if reduction.expected.is_some() => {
                    self.tests.push(*reduction)
                }
                _ => {}
            }
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|diagnostic| diagnostic.is_error)
    }

    /// Reads the text of a string literal, or the file that it names.
    fn read_literal(
        &mut self,
        literal: &TokenTree,
        is_path: bool,
        root: &std::path::Path,
    ) -> Result<FileId, Misuse> {
        let span = literal.span();
        let text =
            string(literal).ok_or_else(|| Misuse(span, "expected a string literal".into()))?;
        if !is_path {
            return Ok(self
                .session
                .read_text(&span.file(), &text, span.start().line.max(1)));
        }
        let file = self.session.database.sources.read(&root.join(&text), &text);
        let file = file.map_err(|cause| {
            Misuse(
                span,
                format!(
                    "{cause}\nnote: the path is relative to the folder of the crate's Cargo.toml"
                ),
            )
        })?;
        self.session.read(file);
        Ok(file)
    }
}

pub(crate) fn specification(input: TokenStream) -> TokenStream {
    try_specification(input)
        .unwrap_or_else(|Misuse(span, message)| compile_error(span, span, &message))
}

fn try_specification(input: TokenStream) -> Result<TokenStream, Misuse> {
    let input = Input::read(input)?;
    if let Some(call) = input.fetch()? {
        return Ok(call);
    }
    let (mut specification, rest) = (Specification::importing(&input.imports), &input.rest[..]);
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    specification.session.base = root.clone();
    let (header, after) = rest.split_at(header_length(rest));
    let (is_path, after) = (
        input.mode == "file",
        &after[..after.len() - usize::from(is_punct(after.last(), ','))],
    );
    let (text, common, origin);
    if let [literal @ TokenTree::Literal(_)] = after {
        (text, common, origin) = (
            Text::default(),
            Header::new(header)?,
            Origin::Literal(literal.span()),
        );
        specification.read_literal(literal, is_path, &root)?;
    } else if is_path {
        return Err(Misuse(
            Span::call_site(),
            "expected the path of a file, as a string literal".into(),
        ));
    } else {
        (text, common) = (Text::new(rest)?, Header::default());
        let name = rest
            .first()
            .map_or_else(Span::call_site, TokenTree::span)
            .file();
        origin = Origin::Tokens(
            specification
                .session
                .read_text(&name, &text.text, text.first_line),
            &text,
        );
    }
    specification.finish();
    let header_of = |module: &Module| match origin {
        Origin::Tokens(file, _) if file == module.span.file => text
            .header_of(module.span.range.start as usize)
            .unwrap_or(&common),
        _ => &common,
    };
    for module in specification
        .modules
        .iter()
        .filter(|module| header_of(module).coverage && !module.is_broken)
    {
        specification
            .diagnostics
            .extend(trim_compiler::analysis::uncovered(
                module,
                &specification.session.unit(module),
            ));
    }
    let mut output = output::modules(&specification, &input.facade, &header_of);
    output = origin.place_rust_paths(output, &specification.session.database.symbols.rust);
    // Without positions, an error is more likely in the guess at the spacing than in the specification.
    if !text.is_guessed {
        output.extend(origin.report(
            &specification.diagnostics,
            &specification.session.database.sources,
        ));
    }
    Ok(output)
}

#[cfg(test)]
mod tests {
    use proc_macro2::Group;

    use super::*;

    /// The same tokens, all at one position, as rust-analyzer gives them.
    fn without_positions(stream: TokenStream) -> TokenStream {
        let blank = |mut token: TokenTree| {
            if let TokenTree::Group(group) = &token {
                token = Group::new(group.delimiter(), without_positions(group.stream())).into();
            }
            token.set_span(Span::call_site());
            token
        };
        stream.into_iter().map(blank).collect()
    }

    fn tokens(specification: &str) -> TokenStream {
        format!("[trim] text; {specification}").parse().unwrap()
    }

    const LISTS: &str = "
        obj NAT-LIST is
          *** lists of naturals
          protecting NAT .
          protecting QID .
          sort Nat-List .
          subsort Nat < Nat-List .
          op nil : -> Nat-List .
          op _;_ : Nat-List Nat-List -> Nat-List [assoc id: nil] .
          op is-empty? : Nat-List -> Bool .
          op gap : Nat Nat -> Nat .
          op tag : -> Id .
          var L : Nat-List . vars M N : Nat .
          eq is-empty?(L) = L == (nil).Nat-List .
          cq gap(M, N) = sd(M, N) if M =/= N .
          eq tag = 'list .
        endo";

    #[test]
    fn spacing_is_guessed_for_tokens_without_positions() {
        let expansion = specification(without_positions(tokens(LISTS))).to_string();
        assert!(!expansion.contains("compile_error"), "{expansion}");
        assert!(expansion.contains("mod NAT_LIST") && expansion.contains("fn is_empty_q"));
        assert!(
            expansion.contains("BUILDLIT 'list"),
            "the equations are compiled, not stubbed"
        );
    }

    #[test]
    fn a_failed_guess_gives_stubs_and_no_error() {
        let odd = "obj ODD is sort S . ops a+b c : -> S . op f : S -> S . eq f(a+b) = c+ . endo";
        assert!(
            specification(tokens(odd))
                .to_string()
                .contains("compile_error")
        );
        let expansion = specification(without_positions(tokens(odd))).to_string();
        assert!(!expansion.contains("compile_error"), "{expansion}");
        assert!(
            expansion.contains("mod ODD")
                && expansion.contains("__module_api")
                && expansion.contains("pub fn f")
        );
    }

    #[test]
    fn the_expansion_is_deterministic() {
        let [first, second] = [(); 2].map(|()| {
            std::thread::spawn(|| specification(tokens(LISTS)).to_string())
                .join()
                .unwrap()
        });
        assert!(first.contains("mod __native") && !first.contains("compile_error"));
        assert_eq!(first, second);
    }
}
