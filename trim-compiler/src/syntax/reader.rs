//! Tokens on demand, with comments, and the rule that a period ends a declaration.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use trim_core::lexer::{Token, next_token};

use super::{Phrase, Word};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::{FileId, Span};

/// The words that begin a declaration.
pub const ITEM_KEYWORDS: &[&str] = &[
    "pr",
    "protecting",
    "ex",
    "extending",
    "inc",
    "including",
    "us",
    "using",
    "dfn",
    "define",
    "sort",
    "sorts",
    "subsort",
    "subsorts",
    "psort",
    "principal-sort",
    "op",
    "ops",
    "op-as",
    "var",
    "vars",
    "vars-of",
    "let",
    "eq",
    "cq",
    "ceq",
    "as",
    "bsort",
    "bq",
    "beq",
    "cbq",
    "cbeq",
];

/// The words that begin a definition or a command.
pub const COMMAND_KEYWORDS: &[&str] = &[
    "obj",
    "object",
    "th",
    "theory",
    "make",
    "view",
    "red",
    "reduce",
    "parse",
    "select",
    "open",
    "openr",
    "close",
    "in",
    "input",
    "eof",
    "quit",
    "q",
    "test",
    "rl",
    "red-loop",
    "show",
    "sh",
    "set",
    "do",
    "start",
    "apply",
    "call-that",
    "compile",
    "run",
    "why",
    "ev",
    "evq",
];

pub(super) const END_KEYWORDS: &[&str] = &[
    "endo", "jbo", "endth", "ht", "endm", "endv", "weiv", "endview",
];

/// What the reader remembers from one file or input line to the next.
#[derive(Clone, Default)]
pub struct Vocabulary {
    /// Keywords and comment marks that have been declared as names, and so may stand anywhere in a term.
    claimed: FxHashSet<String>,
    /// Whether a `red-loop` is running.
    pub(super) in_loop: bool,
}

/// Reads the statements of one file.
pub struct Reader {
    /// The file.
    pub file: FileId,
    pub(super) text: Rc<str>,
    pub(super) position: usize,
    pub(super) last: Token,
    /// What is remembered between files.
    pub vocabulary: Vocabulary,
    /// The mistakes found so far.
    pub diagnostics: Vec<Diagnostic>,
    pub(super) echoes: Vec<String>,
    /// Whether the text ended inside a statement, so that more input could complete it.
    pub ran_out: bool,
    pub(super) depth: usize,
    /// Whether this is the prelude, which may declare built-ins.
    pub is_prelude: bool,
}

fn is_keyword(text: &str) -> bool {
    [ITEM_KEYWORDS, COMMAND_KEYWORDS, END_KEYWORDS]
        .iter()
        .any(|keywords| keywords.contains(&text))
}

fn is_comment_mark(text: &str) -> bool {
    text.starts_with("***") || text.starts_with("---")
}

impl Reader {
    /// A reader at the start of `text`.
    pub fn new(file: FileId, text: Rc<str>, vocabulary: Vocabulary) -> Self {
        let (diagnostics, echoes, last) = Default::default();
        Self {
            file,
            text,
            position: 0,
            last,
            vocabulary,
            diagnostics,
            echoes,
            ran_out: false,
            depth: 0,
            is_prelude: false,
        }
    }

    pub(super) fn span(&self, range: Token) -> Span {
        Span {
            file: self.file,
            range,
        }
    }

    /// From `first` through the last token read.
    pub(super) fn since(&self, first: Token) -> Span {
        self.span(first.through(self.last))
    }

    pub(super) fn str(&self, token: Token) -> &str {
        token.text(&self.text)
    }

    pub(super) fn word_of(&self, token: Token) -> Word {
        Word {
            text: self.str(token).into(),
            span: self.span(token),
        }
    }

    /// Lets a name stand in terms even if it looks like a keyword or a comment.
    pub(super) fn claim(&mut self, name: &str) {
        if is_keyword(name) || is_comment_mark(name) {
            self.vocabulary.claimed.insert(name.into());
        }
    }

    pub(super) fn line_end(&self, from: usize) -> usize {
        self.text[from..]
            .find('\n')
            .map_or(self.text.len(), |offset| from + offset)
    }

    fn skip_comment(&mut self, mark: Token) {
        let (text, after) = (self.text.clone(), mark.end as usize);
        let (line_end, is_whole) = (self.line_end(after), mark.end - mark.start == 3);
        self.position = line_end;
        if mark.text(&text)[3..].starts_with('>') {
            self.echoes
                .push(text[mark.start as usize..line_end].trim_end().into());
        } else if is_whole && text[after..line_end].trim_start().starts_with('(') {
            let mut depth = 0usize;
            let closing = text[after..].find(|c| {
                depth = depth + usize::from(c == '(') - usize::from(c == ')');
                depth == 0 && c == ')'
            });
            self.position = closing.map_or(text.len(), |offset| after + offset + 1);
            if closing.is_none() {
                self.ran_out = true;
                let error = Diagnostic::error(self.span(mark), "this comment is never closed");
                self.diagnostics.push(
                    error.note("a comment that starts with `(` runs to the matching `)`, over any number of lines"),
                );
            }
        }
    }

    /// The next token after any comments. Where a statement may start, a comment mark is always one.
    pub(super) fn peek_at(&mut self, statement_start: bool) -> Option<Token> {
        loop {
            let token = next_token(&self.text, self.position)?;
            let text = self.str(token);
            if !is_comment_mark(text) || !statement_start && self.vocabulary.claimed.contains(text)
            {
                return Some(token);
            }
            self.skip_comment(token);
        }
    }

    pub(super) fn peek(&mut self) -> Option<Token> {
        self.peek_at(false)
    }

    pub(super) fn peek_is(&mut self, wanted: &[&str]) -> bool {
        self.peek()
            .is_some_and(|token| wanted.contains(&self.str(token)))
    }

    /// The token after the next, comments included.
    pub(super) fn peek_second(&mut self) -> Option<&str> {
        let first = self.peek()?;
        next_token(&self.text, first.end as usize).map(|token| self.str(token))
    }

    pub(super) fn consume(&mut self, token: Token) -> Token {
        (self.position, self.last) = (token.end as usize, token);
        token
    }

    pub(super) fn accept(&mut self, wanted: &[&str]) -> bool {
        self.peek()
            .filter(|&token| wanted.contains(&self.str(token)))
            .map(|token| self.consume(token))
            .is_some()
    }

    /// The error for a next token that is not `expected`. One on a later line is blamed on the line that lacks it.
    pub(super) fn unexpected<T>(&mut self, expected: &str) -> Checked<T> {
        match self.peek() {
            Some(token) if !self.starts_line(token) => Diagnostic::error(
                self.span(token),
                format!("expected {expected}, found `{}`", self.str(token)),
            ),
            next => {
                self.ran_out |= next.is_none();
                Diagnostic::error(
                    self.span(self.last),
                    format!("expected {expected} after `{}`", self.str(self.last)),
                )
            }
        }
        .fail()
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Checked<()> {
        if self.accept(&[wanted]) {
            Ok(())
        } else {
            self.unexpected(&format!("`{wanted}`"))
        }
    }

    pub(super) fn starts_line(&self, token: Token) -> bool {
        self.text[self.last.end.min(token.start) as usize..token.start as usize].contains('\n')
    }

    /// Whether the next token surely begins another statement, so that the present one lacks its period.
    pub(super) fn at_boundary(&mut self) -> bool {
        let Some(token) = self.peek() else {
            return true;
        };
        let (text, last) = (self.str(token), self.str(self.last));
        let is_set_off = self.starts_line(token) && text.len() > 1 && text != "in"
            || last.len() > 1 && last.ends_with('.');
        is_keyword(text)
            && (is_set_off || END_KEYWORDS.contains(&text) && text.starts_with("end"))
            && !self.vocabulary.claimed.contains(text)
    }

    /// Whether the declaration has no more tokens.
    pub(super) fn at_end(&mut self) -> bool {
        self.peek_is(&["."]) || self.at_boundary()
    }

    /// The next token of a declaration. A period that is stuck to the last one is reported, and read as separate.
    pub(super) fn advance(&mut self) -> Option<Token> {
        let token = self.peek()?;
        self.consume(token);
        let text = self.str(token);
        if text.contains(char::REPLACEMENT_CHARACTER) {
            let error =
                Diagnostic::error(self.span(token), "this name has a byte that is not UTF-8");
            self.diagnostics.push(
                error.help("save the file as UTF-8; other encodings are only harmless in comments"),
            );
        } else if text.len() > 1 && text.ends_with('.') && self.at_boundary() {
            let name = Token {
                end: token.end - 1,
                ..token
            };
            let error = Diagnostic::error(
                self.span(token),
                "a space is missing before the final period",
            );
            self.diagnostics.push(error.help(format!(
                "a period is a token of its own: write `{} .`",
                self.str(name)
            )));
            return Some(self.consume(name));
        }
        Some(token)
    }

    /// A name: any token but punctuation.
    pub(super) fn name(&mut self, what: &str) -> Checked<Word> {
        if self.peek().is_none() || self.peek_is(&["(", ")", "[", "]", "{", "}", ",", "_", "."]) {
            return self.unexpected(what);
        }
        let token = self.advance().ok_or(None)?;
        let word = self.word_of(token);
        if self.text[token.end as usize..].starts_with('_') {
            let error = Diagnostic::error(word.span, format!("{what} cannot have `_` in it"));
            return error
                .help("`_` marks an argument; join words with `-` instead")
                .fail();
        }
        Ok(word)
    }

    /// The final period. If it is missing before the next statement, reading goes on from there.
    pub(super) fn period(&mut self) -> Checked<()> {
        if self.accept(&["."]) {
            return Ok(());
        } else if !self.at_boundary() {
            return self.unexpected("`.`");
        }
        self.ran_out |= self.peek().is_none();
        let error = Diagnostic::error(
            self.span(self.last),
            "missing period at the end of this declaration or command",
        );
        self.diagnostics
            .push(error.help(format!("write ` .` after `{}`", self.str(self.last))));
        Ok(())
    }

    /// Tokens up to a period or one of `stops`, outside parentheses.
    pub(super) fn phrase(&mut self, stops: &[&str]) -> Checked<Phrase> {
        let (mut tokens, mut open, before) = (Vec::new(), Vec::new(), self.last);
        while let Some(next) = self.peek() {
            let text = self.str(next);
            let ends = open.is_empty() && (text == "." || stops.contains(&text));
            if ends || text.len() > 1 && !tokens.is_empty() && self.at_boundary() {
                break;
            }
            let token = self.advance().ok_or(None)?;
            match self.str(token) {
                "(" => open.push(token),
                ")" if open.pop().is_none() => {
                    return Diagnostic::error(self.span(token), "this `)` closes nothing").fail();
                }
                _ => {}
            }
            tokens.push(token);
        }
        if let Some(&unclosed) = open.last() {
            self.ran_out |= self.peek().is_none();
            return Diagnostic::error(self.span(unclosed), "this `(` is never closed").fail();
        }
        Ok(self.phrase_of(tokens, before))
    }

    pub(super) fn phrase_of(&self, tokens: Vec<Token>, before: Token) -> Phrase {
        let range = tokens
            .first()
            .zip(tokens.last())
            .map_or(before, |(first, last)| first.through(*last));
        Phrase {
            tokens,
            span: self.span(range),
        }
    }

    /// Tokens as one line, with a space wherever there was any gap.
    pub(super) fn one_line(&self, tokens: &[Token]) -> String {
        let mut line = String::new();
        for (index, &token) in tokens.iter().enumerate() {
            line.extend([
                if index > 0 && tokens[index - 1].end < token.start {
                    " "
                } else {
                    ""
                },
                self.str(token),
            ]);
        }
        line
    }

    /// Records a mistake and skips the rest of its statement. Returns the statement's tokens.
    pub(super) fn recover(
        &mut self,
        first: Token,
        mistake: Option<Box<Diagnostic>>,
    ) -> Vec<String> {
        self.diagnostics.extend(mistake.map(|mistake| *mistake));
        self.depth = 0;
        if self.position <= first.start as usize {
            self.consume(first);
        }
        while !matches!(self.str(self.last), "." | "") && !self.at_boundary() {
            self.peek().map(|token| self.consume(token));
        }
        let text = &self.text[first.start as usize..self.position];
        trim_core::lexer::tokenize(text)
            .into_iter()
            .map(|token| token.text(text).into())
            .collect()
    }
}
