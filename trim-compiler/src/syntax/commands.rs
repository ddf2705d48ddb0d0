//! The statements at the top of a file.

use trim_core::lexer::Token;

use super::ast::{Located, ModuleExpr, Statement, TermAction, Word};
use super::keywords::{END_KEYWORDS, ITEM_KEYWORDS, lisp_escape};
use super::reader::Reader;
use crate::diagnostic::{Checked, Diagnostic, Mistake};

/// The words after `show` that say what to show.
const SHOW_KEYWORDS: &[&str] = &[
    "all",
    "abbrev",
    "sorts",
    "psort",
    "principal-sort",
    "ops",
    "vars",
    "eqs",
    "rules",
    "rule",
    "sign",
    "name",
    "params",
    "subs",
    "modules",
    "views",
    "modes",
    "time",
    "term",
    "pending",
    "memo",
    "coverage",
    "sort",
    "op",
    "?",
];

/// The words that begin a definition, Maude's included.
const DEFINITION_KEYWORDS: &[&str] = &[
    "obj", "object", "th", "theory", "make", "view", "fmod", "mod",
];

impl Reader {
    /// The next statement; none at the end of the text. Mistakes go to `diagnostics`.
    pub(crate) fn statement(&mut self) -> Option<Located<Statement>> {
        if self.is_maude {
            return self.maude_statement();
        }
        loop {
            let first = self.peek_keyword();
            if !self.echoes.is_empty() {
                let text = std::mem::take(&mut self.echoes).join("\n");
                return Some(Located {
                    value: Statement::Echo(text),
                    span: self.span(self.last),
                });
            }
            let first = first?;
            if self.begins_maude(first) {
                return self.maude_statement();
            }
            let value = match self.command(first) {
                Ok(Some(statement)) => statement,
                Ok(None) => continue,
                Err(mistake) => self.skip_statement(first, mistake),
            };
            return Some(Located {
                value,
                span: self.since(first),
            });
        }
    }

    fn skip_statement(&mut self, first: Token, mistake: Mistake) -> Statement {
        let mut tokens = self.recover(first, mistake);
        if !DEFINITION_KEYWORDS.contains(&self.str(first)) {
            return Statement::Broken(None);
        }
        // The rest of a definition would only give more errors.
        while !self.accept(END_KEYWORDS)
            && !self.accept(&["endfm"])
            && !self.peek_is(&["obj", "th", "make", "view", "red"])
            && let Some(token) = self.peek()
        {
            self.consume(token);
        }
        tokens.truncate(2);
        Statement::Broken(tokens.pop())
    }

    /// The statement that starts at `first`; none if there is nothing to do.
    fn command(&mut self, first: Token) -> Checked<Option<Statement>> {
        if self.vocabulary.in_loop {
            if self.accept(&["."]) {
                self.vocabulary.in_loop = false;
                return Ok(None);
            }
            return self.term_command(TermAction::Reduce).map(Some);
        }
        let keyword = self.word_of(first);
        if keyword.text == "[" || ITEM_KEYWORDS.contains(&keyword.text.as_str()) {
            return Ok(self.item(first)?.map(Statement::Item));
        }
        self.consume(first);
        let statement = match keyword.text.as_str() {
            "obj" | "object" | "th" | "theory" | "make" => {
                Statement::Module(self.module(&keyword.text)?)
            }
            "view" => self.view_definition()?,
            "red" | "reduce" => self.term_command(TermAction::Reduce)?,
            "why" => self.term_command(TermAction::Why)?,
            "parse" => self.term_command(TermAction::Parse)?,
            "start" => self.term_command(TermAction::Start)?,
            "run" => {
                let options = self.options(&["verbose", "keep"]);
                self.term_command(TermAction::Run { options })?
            }
            "test" => self.test()?,
            "rl" | "red-loop" => self.start_loop()?,
            "close" => Statement::Close,
            "eof" => Statement::EndOfFile,
            "q" | "quit" => Statement::Quit,
            "?" | "help" => Statement::Help,
            "in" | "input" => Statement::Input(self.file_name()?),
            "ev" | "evq" => return lisp_escape(&keyword).fail(),
            "." => return Ok(None),
            _ => {
                let statement = self.command_before_period(&keyword)?;
                self.period()?;
                statement
            }
        };
        Ok(Some(statement))
    }

    fn command_before_period(&mut self, keyword: &Word) -> Checked<Statement> {
        Ok(match keyword.text.as_str() {
            "select" => Statement::Select(self.named_module_expr()?),
            "open" | "openr" => Statement::Open {
                module: self.optional_module_expr()?,
                retains: keyword.text == "openr",
            },
            "set" => Statement::Set(self.words()?),
            "do" => Statement::Do(self.words()?),
            "call-that" => {
                let name = self.name("a name")?;
                self.claim(&name.text);
                Statement::CallThat(name)
            }
            "compile" => Statement::Compile {
                options: self.options(&["verbose", "noopt", "keep"]),
                module: self.optional_module_expr()?,
            },
            "apply" if self.accept(&["?"]) => Statement::Help,
            "apply" => Statement::Apply(self.apply()?),
            "show" | "sh" => self.show()?,
            end if END_KEYWORDS.contains(&end) => {
                return Diagnostic::error(keyword.span, format!("`{end}` ends nothing")).fail();
            }
            _ => return self.refuse_keyword(keyword),
        })
    }

    fn view_definition(&mut self) -> Checked<Statement> {
        let name = if self.peek_is(&["from", "to"]) {
            None
        } else {
            Some(self.name("a view name")?)
        };
        Ok(Statement::View {
            name,
            view: self.view()?,
        })
    }

    fn start_loop(&mut self) -> Checked<Statement> {
        let mut module = None;
        if !self.accept(&["."]) {
            module = Some(self.module_expr()?);
            // A period on a later line would end the loop.
            if self.peek().is_some_and(|token| !self.starts_line(token)) {
                self.accept(&["."]);
            }
        }
        self.vocabulary.in_loop = true;
        Ok(Statement::Loop(module))
    }

    fn show(&mut self) -> Checked<Statement> {
        let mut words = Vec::new();
        while self.accept(SHOW_KEYWORDS) {
            words.push(self.word_of(self.last));
        }
        if matches!(self.str(self.last), "rule" | "sort" | "op") {
            words.extend(self.words()?);
        }
        Ok(Statement::Show {
            words,
            module: self.optional_module_expr()?,
        })
    }

    /// The tokens up to the period.
    fn words(&mut self) -> Checked<Vec<Word>> {
        let tokens = self.phrase(&[])?.tokens.into_iter();
        Ok(tokens.map(|token| self.word_of(token)).collect())
    }

    fn options(&mut self, known: &[&str]) -> Vec<String> {
        let mut options = Vec::new();
        while self.accept(known) {
            options.push(self.str(self.last).into());
        }
        options
    }

    fn file_name(&mut self) -> Checked<Word> {
        let line_end = self.line_end(self.position);
        let line = self.text[self.position..line_end].trim_start();
        let start = line_end - line.len();
        let (name, length) = leading_file_name(line);
        if name.is_empty() {
            let message = "expected a file name on this line";
            return Diagnostic::error(self.span(self.last), message).fail();
        }
        let token = Token {
            start: start as u32,
            end: (start + length) as u32,
        };
        let name = Word {
            text: name.into(),
            span: self.span(token),
        };
        self.consume(token);
        Ok(name)
    }

    /// `in MODULE :`, if that comes next.
    fn module_prefix(&mut self) -> Checked<Option<ModuleExpr>> {
        if self.vocabulary.in_loop || !self.accept(&["in"]) {
            return Ok(None);
        }
        let module = self.named_module_expr()?;
        self.expect(":")?;
        Ok(Some(module))
    }

    fn term_command(&mut self, action: TermAction) -> Checked<Statement> {
        let module = self.module_prefix()?;
        let term = self.phrase(&[])?;
        self.period()?;
        Ok(Statement::Term {
            action,
            module,
            term,
        })
    }

    fn test(&mut self) -> Checked<Statement> {
        if !self.accept(&["reduction", "red"]) {
            return self.unexpected("`reduction`").fail();
        }
        let module = self.module_prefix()?;
        let term = self.phrase(&["expect:"])?;
        self.expect("expect:")?;
        let expected = self.phrase(&[])?;
        self.period()?;
        Ok(Statement::Term {
            action: TermAction::Test { expected },
            module,
            term,
        })
    }
}

/// A name in double quotes, or else `line` without a comment and a period; and how many bytes of
/// the line that takes.
pub(super) fn leading_file_name(line: &str) -> (&str, usize) {
    if let Some((name, _)) = line.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
        return (name, name.len() + 2);
    }
    let comments = [" ***", " ---"].iter().filter_map(|mark| line.find(mark));
    let written = line[..comments.min().unwrap_or(line.len())].trim_end();
    (written.strip_suffix(" .").unwrap_or(written), written.len())
}
