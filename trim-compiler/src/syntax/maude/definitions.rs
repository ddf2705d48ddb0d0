//! Modules and views: their headings, the run of declarations in them, and their ends.

use trim_core::lexer::Token;
use trim_core::signature::Dialect;

use super::ast::{Declaration, ModuleSyntax, ViewSyntax};
use super::cursor::Cursor;
use super::declarations::broken_declaration;
use super::keywords::{ENDS, begins_declaration, is_top_level, unknown_keyword};
use super::periods::Setting;
use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::ast::{Located, Phrase, Word};
use crate::syntax::keywords::is_foreign_comment_mark;
use crate::syntax::reader::Reader;

const VIEW_ENTRIES: &[&str] = &["sort", "op", "var", "vars", "class", "attr", "msg"];

impl Reader {
    /// A module or a theory, after its keyword.
    pub(super) fn maude_module(&mut self, keyword: &Word) -> Checked<ModuleSyntax> {
        let earlier = self.diagnostics.len();
        let heading = self.maude_heading();
        let text = self.text.clone();
        let mut cursor = Cursor::new(&text, &heading);
        let mut module = ModuleSyntax {
            name: cursor.name("a module name")?,
            is_theory: keyword.text.ends_with("th"),
            is_system: !matches!(keyword.text.as_str(), "fmod" | "fth" | "obj"),
            is_object_oriented: matches!(keyword.text.as_str(), "omod" | "oth"),
            parameters: Vec::new(),
            declarations: Vec::new(),
            is_broken: false,
        };
        match cursor
            .parameters()
            .and_then(|read| cursor.expect("is").map(|()| read))
        {
            Ok(parameters) => module.parameters = parameters,
            Err(mistake) => {
                self.report(mistake);
                module.declarations.push(Located {
                    value: Declaration::BrokenImport,
                    span: heading.span,
                });
            }
        }
        self.vocabulary
            .maude
            .define(&module.name.text, Dialect::Maude);
        self.claim_names_ahead();
        while let Some(first) = self.next_declaration(keyword, &module.name) {
            self.add_declaration(&mut module, first);
        }
        module.is_broken = self.has_errors_since(earlier);
        Ok(module)
    }

    fn add_declaration(&mut self, module: &mut ModuleSyntax, first: Token) {
        let keyword = self.word_of(first);
        let read = self.read_declaration(|cursor| cursor.declarations(&keyword, module));
        let span = self.since(first);
        let declarations = read.unwrap_or_else(|mistake| {
            self.report(mistake);
            vec![broken_declaration(&keyword.text, self.str(span.range))]
        });
        let located = declarations
            .into_iter()
            .map(|value| Located { value, span });
        module.declarations.extend(located);
    }

    /// A view, after its keyword.
    pub(super) fn maude_view(&mut self, keyword: &Word) -> Checked<ViewSyntax> {
        let earlier = self.diagnostics.len();
        let heading = self.maude_heading();
        let mut view = view_heading(&mut Cursor::new(&self.text, &heading))?;
        self.claim_names_ahead();
        while let Some(first) = self.next_declaration(keyword, &view.name) {
            let entry = self.word_of(first);
            let read = self.read_declaration(|cursor| {
                if !VIEW_ENTRIES.contains(&entry.text.as_str()) {
                    return unknown_keyword(&entry, &[VIEW_ENTRIES]).fail();
                }
                cursor.view_entry(&entry.text)
            });
            match read {
                Ok(mappings) => view.mappings.extend(mappings),
                Err(mistake) => self.report(mistake),
            }
        }
        view.is_broken = self.has_errors_since(earlier);
        Ok(view)
    }

    fn has_errors_since(&self, count: usize) -> bool {
        self.diagnostics[count..].iter().any(|found| found.is_error)
    }

    /// The tokens through `is`; if that is missing, up to the first declaration.
    fn maude_heading(&mut self) -> Phrase {
        let keyword = self.last;
        let mut tokens = Vec::new();
        let mut depth = 0usize;
        while let Some(token) = self.peek_maude() {
            let word = self.str(token);
            let is_outside = depth == 0 && !tokens.is_empty();
            if ENDS.contains(&word) || is_outside && begins_declaration(word) {
                return self.phrase_of(tokens, keyword);
            }
            let is_last = is_outside && word == "is";
            depth = (depth + usize::from(word == "(")).saturating_sub(usize::from(word == ")"));
            self.consume(token);
            tokens.push(token);
            if is_last {
                return self.phrase_of(tokens, keyword);
            }
        }
        self.ran_out = true;
        self.phrase_of(tokens, keyword)
    }

    /// Consumes the keyword of the next declaration, or else the end of the definition.
    fn next_declaration(&mut self, opening: &Word, name: &Word) -> Option<Token> {
        let end = end_keyword(&opening.text);
        let missing_end = |span, found: &str| {
            let name = &name.text;
            Diagnostic::error(
                span,
                format!("missing `{end}`: {name} is still open at {found}"),
            )
        };
        loop {
            self.note_echoes();
            let Some(token) = self.peek_maude() else {
                // An unclosed comment or declaration has been reported, and explains it.
                if !std::mem::replace(&mut self.ran_out, true) {
                    self.diagnostics
                        .push(missing_end(name.span, "the end of the text"));
                }
                return None;
            };
            let word = self.word_of(token);
            if is_top_level(&word.text) {
                self.diagnostics
                    .push(missing_end(word.span, &format!("`{}`", word.text)));
                return None;
            }
            self.consume(token);
            if ENDS.contains(&word.text.as_str()) {
                if word.text != end && word.text != "jbo" {
                    let message = format!("`{}` ends with `{end}`", opening.text);
                    self.diagnostics
                        .push(Diagnostic::warning(word.span, message));
                }
                return None;
            }
            if is_foreign_comment_mark(&word.text) {
                self.diagnostics.push(unknown_keyword(&word, &[]));
                self.position = self.line_end(self.position);
            } else if word.text != "." {
                return Some(token);
            }
        }
    }

    /// Reads the tokens up to the period, all of which `read` must take.
    fn read_declaration<T>(
        &mut self,
        read: impl FnOnce(&mut Cursor<'_>) -> Checked<T>,
    ) -> Checked<T> {
        let phrase = self.up_to_period(Setting::Declaration)?;
        let mut cursor = Cursor::new(&self.text, &phrase);
        cursor.is_prelude = self.is_prelude;
        let value = read(&mut cursor)?;
        cursor.finish()?;
        Ok(value)
    }

    /// Skips the rest of a definition, through its end.
    pub(super) fn skip_definition(&mut self) {
        while let Some(token) = self.peek_maude() {
            self.consume(token);
            if ENDS.contains(&self.str(token)) {
                return;
            }
        }
        self.ran_out = true;
    }
}

fn view_heading(cursor: &mut Cursor<'_>) -> Checked<ViewSyntax> {
    let name = cursor.name("a view name")?;
    let parameters = cursor.parameters()?;
    cursor.expect("from")?;
    let source = cursor.module_expr()?;
    cursor.expect("to")?;
    let target = cursor.module_expr()?;
    cursor.expect("is")?;
    Ok(ViewSyntax {
        name,
        parameters,
        source,
        target,
        mappings: Vec::new(),
        is_broken: false,
    })
}

fn end_keyword(opening: &str) -> &'static str {
    match opening {
        "fmod" => "endfm",
        "fth" => "endfth",
        "mod" => "endm",
        "th" => "endth",
        "omod" => "endom",
        "oth" => "endoth",
        "obj" => "endo",
        "view" => "endv",
        other => unreachable!("`{other}` begins no definition that is read"),
    }
}
