//! Tokens on demand: skipping comments, looking ahead, and finding where a statement ends.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use trim_core::lexer::{Token, next_token, tokenize};

use super::ast::Word;
use super::keywords::{
    END_KEYWORDS, is_comment_mark, is_foreign_comment_mark, is_keyword, unknown_keyword,
};
use crate::diagnostic::{Checked, Diagnostic, Mistake, already_reported};
use crate::source::{FileId, Sources, Span};

/// The length of `***` and of `---`.
const COMMENT_MARK: usize = 3;

/// The one built-in module of OBJ3 that changes what a token is.
pub(crate) const STRING_MODULE: &str = "STRING";

/// Whether text in double quotes is one token of a term.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Strings {
    /// Not so far.
    #[default]
    Unmentioned,
    /// It is, since the built-in STRING has been mentioned.
    BuiltIn,
    /// It is not, since the user has defined a STRING before mentioning that one.
    Replaced,
}

/// What the reader remembers from one file or input line to the next.
#[derive(Clone, Default)]
pub(crate) struct Vocabulary {
    /// Keywords and comment marks that have been declared as names, and so may stand anywhere in
    /// a term.
    claimed: FxHashSet<String>,
    /// Whether a `red-loop` is running.
    pub(super) in_loop: bool,
    pub(super) strings: Strings,
    pub(super) maude: super::maude::Memory,
}

/// Reads the statements of one file.
#[derive(Clone)]
pub(crate) struct Reader {
    pub file: FileId,
    pub vocabulary: Vocabulary,
    /// The mistakes found so far.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the text ended inside a statement, so that more input could complete it.
    pub ran_out: bool,
    /// Whether this is the prelude, which may declare built-ins.
    pub is_prelude: bool,
    /// Whether the text is Maude throughout.
    pub(super) is_maude: bool,
    pub(super) text: Rc<str>,
    /// The offset at which the next token is looked for.
    pub(super) position: usize,
    /// The token that was consumed last.
    pub(super) last: Token,
    /// The `***>` comments that have been skipped and are still to be shown.
    pub(super) echoes: Vec<String>,
    /// How deep the module expression at hand is so far.
    pub(super) depth: usize,
}

impl Reader {
    /// A reader at the start of `file`.
    pub(crate) fn new(sources: &Sources, file: FileId, vocabulary: Vocabulary) -> Self {
        let mut reader = Self {
            file,
            vocabulary,
            diagnostics: Vec::new(),
            ran_out: false,
            is_prelude: false,
            text: sources.file(file).text.clone(),
            position: 0,
            last: Token::default(),
            echoes: Vec::new(),
            depth: 0,
            is_maude: false,
        };
        reader.choose_dialect(sources.file(file));
        reader
    }

    /// Goes on reading at byte `position`.
    pub(crate) fn seek(&mut self, position: usize) {
        self.position = position;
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

    /// Notes what the first mention of a module means for strings, if it is STRING.
    pub(super) fn mention(&mut self, module: &Word, meaning: Strings) {
        if module.text == STRING_MODULE && self.vocabulary.strings == Strings::Unmentioned {
            self.vocabulary.strings = meaning;
        }
    }

    pub(super) fn line_end(&self, from: usize) -> usize {
        match self.text[from..].find('\n') {
            Some(offset) => from + offset,
            None => self.text.len(),
        }
    }

    /// Whether there is a line end between the last token read and `token`.
    pub(super) fn starts_line(&self, token: Token) -> bool {
        let gap = self.last.end.min(token.start) as usize..token.start as usize;
        self.text[gap].contains('\n')
    }

    /// Whether `_` follows `token` without a gap.
    pub(super) fn touches_place(&self, token: Token) -> bool {
        self.text[token.end as usize..].starts_with('_')
    }

    fn skip_comment(&mut self, mark: Token) {
        let after = mark.end as usize;
        let line_end = self.line_end(after);
        let suffix = &self.str(mark)[COMMENT_MARK..];
        let is_echoed = suffix.starts_with('>');
        let is_bracketed =
            suffix.is_empty() && self.text[after..line_end].trim_start().starts_with('(');
        if is_echoed {
            let line = &self.text[mark.start as usize..line_end];
            self.echoes.push(line.trim_end().into());
        }
        if !is_bracketed {
            self.position = line_end;
        } else if let Some(offset) = closing_parenthesis(&self.text[after..]) {
            self.position = after + offset + 1;
        } else {
            self.position = self.text.len();
            self.ran_out = true;
            let error = Diagnostic::error(self.span(mark), "this comment is never closed").note(
                "a comment that starts with `(` runs to the matching `)`, over any number of lines",
            );
            self.diagnostics.push(error);
        }
    }

    /// The next token inside a statement, after any comments.
    pub(super) fn peek(&mut self) -> Option<Token> {
        loop {
            let token = next_token(&self.text, self.position)?;
            let text = self.str(token);
            if !is_comment_mark(text) || self.vocabulary.claimed.contains(text) {
                return Some(token);
            }
            self.skip_comment(token);
        }
    }

    /// The first token of a statement. Here a comment mark is one even if it has been claimed.
    pub(super) fn peek_keyword(&mut self) -> Option<Token> {
        loop {
            let token = self.peek()?;
            if !is_comment_mark(self.str(token)) {
                return Some(token);
            }
            self.skip_comment(token);
        }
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

    pub(super) fn consume(&mut self, token: Token) {
        self.position = token.end as usize;
        self.last = token;
    }

    /// Consumes the next token if it is one of `wanted`.
    pub(super) fn accept(&mut self, wanted: &[&str]) -> bool {
        match self.peek() {
            Some(token) if wanted.contains(&self.str(token)) => {
                self.consume(token);
                true
            }
            _ => false,
        }
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Checked<()> {
        if self.accept(&[wanted]) {
            return Ok(());
        }
        self.unexpected(&format!("`{wanted}`")).fail()
    }

    /// The error for a next token that is not `expected`. If that is on a later line, the line
    /// that lacks something is blamed.
    pub(super) fn unexpected(&mut self, expected: &str) -> Diagnostic {
        let next = self.peek();
        self.ran_out |= next.is_none();
        if let Some(token) = next.filter(|&token| !self.starts_line(token)) {
            let message = format!("expected {expected}, found `{}`", self.str(token));
            return Diagnostic::error(self.span(token), message);
        }
        let message = format!("expected {expected} after `{}`", self.str(self.last));
        Diagnostic::error(self.span(self.last), message)
    }

    /// Fails on a word that begins no statement. If it was meant as a comment, its line is skipped.
    pub(super) fn refuse_keyword<T>(&mut self, word: &Word) -> Checked<T> {
        let error = unknown_keyword(word);
        if !is_foreign_comment_mark(&word.text) {
            return error.fail();
        }
        self.diagnostics.push(error);
        // An empty last token stops `recover` from skipping any further.
        let end = self.line_end(self.position) as u32;
        self.consume(Token { start: end, end });
        already_reported()
    }

    /// Whether the next token surely begins another statement, so that the present one lacks its
    /// period.
    pub(super) fn at_boundary(&mut self) -> bool {
        let Some(token) = self.peek() else {
            return true;
        };
        let text = self.str(token);
        let last = self.str(self.last);
        // `q` and `in` often begin a line of a long term.
        let begins_line = self.starts_line(token) && text.len() > 1 && text != "in";
        let follows_period = last.len() > 1 && last.ends_with('.');
        let ends_definition = text.starts_with("end") && END_KEYWORDS.contains(&text);
        (begins_line || follows_period || ends_definition)
            && is_keyword(text)
            && !self.vocabulary.claimed.contains(text)
    }

    /// Whether the statement has no more tokens.
    pub(super) fn at_end(&mut self) -> bool {
        self.peek_is(&["."]) || self.at_boundary()
    }

    /// Consumes `token`, the next one of a statement, and returns it. A period that is stuck to
    /// the statement's last token is reported, and read as separate.
    pub(super) fn take(&mut self, token: Token) -> Token {
        self.consume(token);
        let text = self.str(token);
        if text.contains(char::REPLACEMENT_CHARACTER) {
            let error =
                Diagnostic::error(self.span(token), "this name has a byte that is not UTF-8")
                    .help("save the file as UTF-8; other encodings are only harmless in comments");
            self.diagnostics.push(error);
        } else if text.len() > 1 && text.ends_with('.') && self.at_boundary() {
            let name = Token {
                end: token.end - 1,
                ..token
            };
            let help = format!(
                "a period is a token of its own: write `{} .`",
                self.str(name)
            );
            let error = Diagnostic::error(
                self.span(token),
                "a space is missing before the final period",
            );
            self.diagnostics.push(error.help(help));
            self.consume(name);
        }
        self.last
    }

    /// [`take`](Self::take)s the next token, if there is one.
    pub(super) fn advance(&mut self) -> Option<Token> {
        let token = self.peek()?;
        Some(self.take(token))
    }

    /// The final period. If it is missing before the next statement, reading goes on from there.
    pub(super) fn period(&mut self) -> Checked<()> {
        if self.accept(&["."]) {
            return Ok(());
        }
        if !self.at_boundary() {
            return self.unexpected("`.`").fail();
        }
        self.ran_out |= self.peek().is_none();
        let message = "missing period at the end of this declaration or command";
        let help = format!("write ` .` after `{}`", self.str(self.last));
        self.diagnostics
            .push(Diagnostic::error(self.span(self.last), message).help(help));
        Ok(())
    }

    pub(super) fn report(&mut self, mistake: Mistake) {
        self.diagnostics.extend(mistake.map(|mistake| *mistake));
    }

    /// Records a mistake, and skips the rest of the statement that began with `first`. Returns the
    /// statement's tokens.
    pub(super) fn recover(&mut self, first: Token, mistake: Mistake) -> Vec<String> {
        self.report(mistake);
        self.depth = 0;
        if self.position <= first.start as usize {
            self.consume(first);
        }
        while !matches!(self.str(self.last), "." | "")
            && !self.at_boundary()
            && let Some(token) = self.peek()
        {
            self.consume(token);
        }
        let text = &self.text[first.start as usize..self.position];
        let tokens = tokenize(text).into_iter();
        tokens.map(|token| token.text(text).into()).collect()
    }
}

/// The offset of the `)` that matches the first `(`, before which there are only blanks.
fn closing_parenthesis(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' if depth == 1 => return Some(offset),
            b')' => depth -= 1,
            _ => {}
        }
    }
    None
}
