//! The statements at the top of a file.

use trim_core::lexer::Token;

use super::items::lisp_escape;
use super::reader::{END_KEYWORDS, ITEM_KEYWORDS};
use super::{ApplyAction, Reader, Selector, Statement, TermAction, Word};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;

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

impl Reader {
    /// The next statement that can be read, with its span. Mistakes go to `diagnostics`.
    pub fn statement(&mut self) -> Option<(Statement, Span)> {
        loop {
            let first = self.peek_at(true);
            if !self.echoes.is_empty() {
                return Some((
                    Statement::Echo(std::mem::take(&mut self.echoes).join("\n")),
                    self.span(self.last),
                ));
            }
            let first = first?;
            match self.command(first) {
                Ok(Some(statement)) => return Some((statement, self.since(first))),
                Ok(None) => {}
                Err(mistake) => {
                    // The rest of a definition would only give more errors.
                    let is_definition = matches!(
                        self.str(first),
                        "obj" | "object" | "th" | "theory" | "make" | "view" | "fmod" | "mod"
                    );
                    let mut tokens = self.recover(first, mistake);
                    while is_definition
                        && !self.accept(END_KEYWORDS)
                        && !self.accept(&["endfm"])
                        && !self.peek_is(&["obj", "th", "make", "view", "red"])
                    {
                        let Some(token) = self.peek() else { break };
                        self.consume(token);
                    }
                    tokens.truncate(if is_definition { 2 } else { 0 });
                    return Some((Statement::Broken(tokens.pop()), self.since(first)));
                }
            }
        }
    }

    fn command(&mut self, first: Token) -> Checked<Option<Statement>> {
        let keyword = self.word_of(first);
        if self.vocabulary.in_loop {
            self.vocabulary.in_loop = !self.accept(&["."]);
            return self
                .vocabulary
                .in_loop
                .then(|| self.term_command(TermAction::Reduce))
                .transpose();
        }
        if keyword.text == "[" || ITEM_KEYWORDS.contains(&keyword.text.as_str()) {
            return Ok(self.item(first)?.map(Statement::Item));
        }
        self.consume(first);
        Ok(Some(match keyword.text.as_str() {
            "obj" | "object" | "th" | "theory" | "make" => {
                Statement::Module(self.module(&keyword.text)?)
            }
            "view" => {
                let name = if self.peek_is(&["from", "to"]) {
                    None
                } else {
                    Some(self.name("a view name")?)
                };
                Statement::View(name, self.view()?)
            }
            "red" | "reduce" => self.term_command(TermAction::Reduce)?,
            "why" => self.term_command(TermAction::Why)?,
            "parse" => self.term_command(TermAction::Parse)?,
            "start" => self.term_command(TermAction::Start)?,
            "run" => {
                let options = self.options(&["verbose", "keep"]);
                self.term_command(TermAction::Run(options))?
            }
            "test" => self.test()?,
            "rl" | "red-loop" => {
                let module = if self.accept(&["."]) {
                    None
                } else {
                    Some(self.module_expr()?)
                };
                if module.is_some() && self.peek().is_some_and(|token| !self.starts_line(token)) {
                    self.accept(&["."]);
                }
                self.vocabulary.in_loop = true;
                Statement::Loop(module)
            }
            "close" => Statement::Close,
            "eof" => Statement::EndOfFile,
            "q" | "quit" => Statement::Quit,
            "?" | "help" => Statement::Help,
            "in" | "input" => Statement::Input(self.file_name()?),
            "ev" | "evq" => return lisp_escape(&keyword),
            "." => return Ok(None),
            _ => self
                .command_with_period(&keyword)
                .and_then(|statement| self.period().map(|()| statement))?,
        }))
    }

    fn command_with_period(&mut self, keyword: &Word) -> Checked<Statement> {
        Ok(match keyword.text.as_str() {
            "select" => Statement::Select(self.named_module_expr()?),
            "open" | "openr" => {
                Statement::Open(self.optional_module_expr()?, keyword.text == "openr")
            }
            "set" => Statement::Set(self.words()?),
            "do" => Statement::Do(self.words()?),
            "call-that" => {
                Statement::CallThat(self.name("a name").inspect(|name| self.claim(&name.text))?)
            }
            "compile" => Statement::Compile(
                self.options(&["verbose", "noopt", "keep"]),
                self.optional_module_expr()?,
            ),
            "apply" if self.accept(&["?"]) => Statement::Help,
            "apply" => self.apply()?,
            "show" | "sh" => {
                let mut words = Vec::new();
                while self.accept(SHOW_KEYWORDS) {
                    words.push(self.word_of(self.last));
                }
                if words
                    .last()
                    .is_some_and(|word| matches!(word.text.as_str(), "rule" | "sort" | "op"))
                {
                    words.extend(self.words()?);
                }
                Statement::Show(words, self.optional_module_expr()?)
            }
            end if END_KEYWORDS.contains(&end) => {
                self.diagnostics.push(Diagnostic::error(
                    keyword.span,
                    format!("`{end}` ends nothing"),
                ));
                return Err(None);
            }
            _ => return self.unknown_keyword(keyword, None),
        })
    }

    fn words(&mut self) -> Checked<Vec<Word>> {
        Ok(self
            .phrase(&[])?
            .tokens
            .into_iter()
            .map(|token| self.word_of(token))
            .collect())
    }

    fn options(&mut self, known: &[&str]) -> Vec<String> {
        std::iter::from_fn(|| self.accept(known).then(|| self.str(self.last).into())).collect()
    }

    /// The rest of the line, or a name in double quotes.
    fn file_name(&mut self) -> Checked<Word> {
        let (text, line_end) = (self.text.clone(), self.line_end(self.position));
        let line = text[self.position..line_end].trim_start();
        let start = line_end - line.len();
        let quoted = line
            .strip_prefix('"')
            .and_then(|rest| rest.split_once('"'))
            .map(|(name, _)| (name, name.len() + 2));
        let (name, length) = quoted.unwrap_or_else(|| {
            let name = [" ***", " ---"]
                .iter()
                .fold(line, |line, mark| line.split(mark).next().unwrap_or(line))
                .trim_end();
            (name.strip_suffix(" .").unwrap_or(name), name.len())
        });
        if name.is_empty() {
            return Diagnostic::error(self.span(self.last), "expected a file name on this line")
                .fail();
        }
        let token = self.consume(Token {
            start: start as u32,
            end: (start + length) as u32,
        });
        Ok(Word {
            text: name.into(),
            span: self.span(token),
        })
    }

    fn module_prefix(&mut self) -> Checked<Option<super::ModuleExpr>> {
        if self.vocabulary.in_loop || !self.accept(&["in"]) {
            return Ok(None);
        }
        self.named_module_expr()
            .and_then(|module| self.expect(":").map(|()| Some(module)))
    }

    fn term_command(&mut self, action: TermAction) -> Checked<Statement> {
        let (module, term) = (self.module_prefix()?, self.phrase(&[])?);
        self.period()
            .map(|()| Statement::Term(action, module, term))
    }

    fn test(&mut self) -> Checked<Statement> {
        if !self.accept(&["reduction", "red"]) {
            return self.unexpected("`reduction`");
        }
        let (module, term) = (self.module_prefix()?, self.phrase(&["expect:"])?);
        self.expect("expect:")?;
        let expected = self.phrase(&[])?;
        self.period()
            .map(|()| Statement::Term(TermAction::Test(expected), module, term))
    }

    fn apply(&mut self) -> Checked<Statement> {
        let word = self.name("a rule, such as `.1` or `.label`, or `red` or `print`")?;
        let action = match word.text.as_str() {
            "print" => ApplyAction::Print,
            "red" | "reduce" | "reduction" => ApplyAction::Reduce,
            "retr" => ApplyAction::RemoveRetract,
            _ => {
                let mut bindings = Vec::new();
                while self.accept(if bindings.is_empty() {
                    &["with"]
                } else {
                    &[","]
                }) {
                    let variable = self.name("a variable")?;
                    self.expect("=")?;
                    bindings.push((variable, self.phrase(&[",", "at", "within"])?));
                }
                ApplyAction::Rule(word, bindings)
            }
        };
        let within = self.accept(&["within"]);
        if !within {
            self.expect("at")?;
        }
        let mut selectors = vec![self.selector()?];
        while self.accept(&["of"]) {
            selectors.insert(0, self.selector()?);
        }
        Ok(Statement::Apply(action, within, selectors))
    }

    fn selector(&mut self) -> Checked<Selector> {
        if self.accept(&["term", "that", "top"]) {
            return Ok(Selector::Path(Vec::new()));
        } else if !self.accept(&["(", "[", "{"]) {
            return self.unexpected(
                "`term`, a position such as `(2 1)`, a segment `[2 .. 3]` or a subset `{1, 3}`",
            );
        }
        let (is_path, mut numbers) = (self.str(self.last) == "(", Vec::new());
        while !self.accept(&[")", "]", "}"]) {
            let is_range = self.accept(&[".."]);
            self.accept(&[","]);
            let Some(number @ 1..) = self
                .peek()
                .and_then(|token| self.str(token).parse::<u16>().ok())
            else {
                return self.unexpected("a number from 1");
            };
            self.advance();
            let number = usize::from(number) - 1;
            numbers.extend(
                numbers
                    .last()
                    .filter(|_| is_range)
                    .map_or(number, |last| last + 1)..=number,
            );
        }
        Ok(if is_path {
            Selector::Path(numbers)
        } else {
            Selector::Items(numbers)
        })
    }
}
