//! The statements at the top of Maude text.

use std::rc::Rc;

use trim_core::lexer::{Token, is_blank, maude};

use super::ast::{Definition, MaudeCommand};
use super::dialects::DIALECT_SETTING;
use super::keywords::{
    ENDS, LINE_COMMANDS, OWN_MODULES, PLAIN_COMMANDS, TERM_COMMANDS, WORD_COMMANDS,
    begins_declaration, begins_definition, unknown_keyword,
};
use super::periods::Setting;
use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::ast::{Located, Phrase, Statement, Word};
use crate::syntax::commands::leading_file_name;
use crate::syntax::keywords::is_foreign_comment_mark;
use crate::syntax::reader::Reader;

impl Reader {
    /// The next statement, read as Maude's; none at the end of the text.
    pub(in crate::syntax) fn maude_statement(&mut self) -> Option<Located<Statement>> {
        loop {
            self.note_echoes();
            if !self.echoes.is_empty() {
                return Some(Located {
                    value: Statement::Echo(std::mem::take(&mut self.echoes).join("\n")),
                    span: self.span(self.last),
                });
            }
            let first = self.peek_maude()?;
            self.consume(first);
            let value = match self.after_keyword(self.word_of(first)) {
                Ok(Some(statement)) => statement,
                Ok(None) => continue,
                Err(mistake) => {
                    self.report(mistake);
                    self.skip_maude_statement(first)
                }
            };
            return Some(Located {
                value,
                span: self.since(first),
            });
        }
    }

    /// Passes the comments that come next, and keeps those that are to be shown.
    pub(super) fn note_echoes(&mut self) {
        loop {
            let rest = self.text[self.position..].trim_start_matches(is_blank);
            let Some(length) = maude::comment_length(rest) else {
                return;
            };
            if rest.starts_with("***>") || rest.starts_with("--->") {
                self.echoes.push(rest[..length].trim_end().into());
            }
            self.position = self.text.len() - rest.len() + length;
        }
    }

    /// The statement that `keyword` begins; none if there is nothing to do.
    fn after_keyword(&mut self, keyword: Word) -> Checked<Option<Statement>> {
        let definition = match keyword.text.as_str() {
            "." => return Ok(None),
            // The first line of a script.
            word if word.starts_with("#!") => {
                self.position = self.line_end(self.position);
                return Ok(None);
            }
            "view" => Definition::View(Rc::new(self.maude_view(&keyword)?)),
            "smod" | "sth" => {
                let name = self.peek_maude().map(|name| self.str(name).into());
                self.skip_definition();
                Definition::Unsupported {
                    feature: "strategy modules",
                    keyword,
                    name,
                }
            }
            "(" => Definition::Unsupported {
                feature: "Full Maude",
                name: self.skip_full_maude(),
                keyword,
            },
            other if begins_definition(other) => {
                Definition::Module(Rc::new(self.maude_module(&keyword)?))
            }
            _ => return self.maude_command(keyword),
        };
        Ok(Some(Statement::MaudeDefinition(definition)))
    }

    fn maude_command(&mut self, keyword: Word) -> Checked<Option<Statement>> {
        let tokens = match keyword.text.as_str() {
            word if WORD_COMMANDS.contains(&word) => self.phrase_of(Vec::new(), self.last),
            word if LINE_COMMANDS.contains(&word) => self.rest_of_line(),
            word if TERM_COMMANDS.contains(&word) || PLAIN_COMMANDS.contains(&word) => {
                self.up_to_period(Setting::Command)?
            }
            _ => return self.refuse_maude_keyword(&keyword),
        };
        if self.str(self.since(keyword.span.range).range) == DIALECT_SETTING {
            self.switch_to_maude();
            return Ok(None);
        }
        Ok(Some(Statement::MaudeCommand(MaudeCommand {
            keyword,
            tokens,
        })))
    }

    fn rest_of_line(&mut self) -> Phrase {
        let keyword = self.last;
        let line_end = self.line_end(self.position);
        let line = self.text[self.position..line_end].trim_start();
        let (name, length) = leading_file_name(line);
        let start = line_end - line.len();
        let is_quoted = line.starts_with('"') && !name.starts_with('"');
        let name_start = start + usize::from(is_quoted);
        let token = Token {
            start: name_start as u32,
            end: (name_start + name.len()) as u32,
        };
        if name.is_empty() || name == "." || maude::comment_length(line).is_some() {
            return self.phrase_of(Vec::new(), keyword);
        }
        self.consume(token);
        self.position = start + length;
        self.phrase_of(vec![token], keyword)
    }

    /// Fails on a word that begins no command, and skips what seems to belong to it.
    fn refuse_maude_keyword<T>(&mut self, keyword: &Word) -> Checked<T> {
        let word = keyword.text.as_str();
        if ENDS.contains(&word) {
            return Diagnostic::error(keyword.span, format!("`{word}` ends nothing")).fail();
        }
        let known = [OWN_MODULES, TERM_COMMANDS, PLAIN_COMMANDS, LINE_COMMANDS];
        let error = if begins_declaration(word) {
            Diagnostic::error(keyword.span, "a declaration must be inside a module")
        } else {
            unknown_keyword(keyword, &known)
        };
        let line = &self.text[self.position..self.line_end(self.position)];
        if is_foreign_comment_mark(word) {
            self.position += line.len();
        } else if maude::tokens(line)
            .nth(1)
            .is_some_and(|token| token.text(line) == "is")
        {
            self.skip_definition();
        } else {
            // One error is enough for it, and no further input could mend it.
            let (reported, ran_out) = (self.diagnostics.len(), self.ran_out);
            drop(self.up_to_period(Setting::Command));
            self.diagnostics.truncate(reported);
            self.ran_out = ran_out;
        }
        error.fail()
    }

    /// What is left of a faulty statement that began with `first`.
    fn skip_maude_statement(&mut self, first: Token) -> Statement {
        if begins_definition(self.str(first)) {
            self.skip_definition();
        }
        let is_definition = ENDS.contains(&self.str(self.last)) && self.last != first;
        let name = self.token_after(first).filter(|_| is_definition);
        Statement::Broken(name.map(|name| self.str(name).into()))
    }

    /// Skips to the matching parenthesis. Returns the name of the module or view in between.
    fn skip_full_maude(&mut self) -> Option<String> {
        let keyword = self.peek_maude();
        let keyword = keyword.filter(|&keyword| begins_definition(self.str(keyword)));
        let name = keyword.and_then(|keyword| self.token_after(keyword));
        let mut depth = 1usize;
        while depth > 0 {
            let Some(token) = self.peek_maude() else {
                self.ran_out = true;
                break;
            };
            self.consume(token);
            match self.str(token) {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
        }
        name.map(|name| self.str(name).into())
    }
}
