//! Finding where a declaration or a command ends.
//!
//! A period may be a token of an operator. So for Maude it ends a declaration only before a
//! keyword, and a command only at the end of a line, both outside parentheses. Where no operator
//! has a period or a keyword among its tokens, these tell more, which keeps mistakes local.

use trim_core::lexer::{Token, maude};
use trim_core::signature::Form;

use super::keywords::{ENDS, TERM_COMMANDS, begins_command, follows_declaration, is_top_level};
use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::ast::Phrase;
use crate::syntax::reader::Reader;

/// The words after which come the names of operators or variables.
const BEFORE_NAMES: &[&str] = &["op", "ops", "var", "vars", "msg", "msgs", "class", "to"];

const META_MODULES: &[&str] = &[
    "META-LEVEL",
    "META-MODULE",
    "META-VIEW",
    "META-INTERPRETER",
    "FULL-MAUDE",
];

/// What is being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    /// A part of a module or a view.
    Declaration,
    Command,
}

/// The tokens of a declaration or a command so far.
struct Run {
    setting: Setting,
    /// Whether it may have terms or the names of operators.
    has_terms: bool,
    /// The token that must come before a period on the same line as the next keyword can end it.
    awaited: Option<&'static str>,
    tokens: Vec<Token>,
    unclosed: Vec<Token>,
    /// How many `[` are open.
    brackets: usize,
}

/// Whether a period before `token` ends a part of a definition. `attr` is a keyword in views only.
fn begins_part(text: &str, token: Token) -> bool {
    let mut following = std::iter::successors(Some(token), |token| {
        maude::next_token(text, token.end as usize)
    });
    match token.text(text) {
        "attr" => (following.nth(2)).is_some_and(|it| matches!(it.text(text), "to" | ":")),
        word => follows_declaration(word),
    }
}

impl Reader {
    /// The next token, after any comments.
    pub(super) fn peek_maude(&mut self) -> Option<Token> {
        let token = maude::next_token(&self.text, self.position)?;
        if !maude::is_unclosed_comment(self.str(token)) {
            return Some(token);
        }
        self.position = self.text.len();
        self.ran_out = true;
        let error = Diagnostic::error(self.span(token), "this comment is never closed").note(
            "a comment that starts with `(` runs to the matching `)`, over any number of lines",
        );
        self.diagnostics.push(error);
        None
    }

    pub(super) fn token_after(&self, token: Token) -> Option<Token> {
        maude::next_token(&self.text, token.end as usize)
    }

    fn breaks_line(&self, before: Token, after: Token) -> bool {
        self.text[before.end as usize..after.start as usize].contains('\n')
    }

    pub(super) fn is_claimed(&self, word: &str) -> bool {
        let memory = &self.vocabulary.maude;
        memory.has_meta_terms || memory.claimed.contains(word)
    }

    /// Notes the keywords and periods that the definition ahead may declare as tokens of terms.
    /// To note too many only makes the messages about mistakes less exact.
    pub(super) fn claim_names_ahead(&mut self) {
        let text = self.text.clone();
        let rest = &text[self.position..];
        let mut is_naming = false;
        for token in maude::tokens(rest) {
            let word = token.text(rest);
            let is_before_keyword = || {
                let next = maude::next_token(rest, token.end as usize);
                next.is_none_or(|next| begins_part(rest, next))
            };
            if word == ":" || word == "." && is_before_keyword() {
                is_naming = false;
            } else if ENDS.contains(&word) && !is_naming {
                return;
            } else if is_naming || word.contains(['_', '`']) && word.contains('.') {
                self.claim_words_of(word);
            }
            is_naming |= BEFORE_NAMES.contains(&word);
        }
    }

    fn claim_words_of(&mut self, name: &str) {
        for word in Form::read_maude(name).0 {
            if word == "." || follows_declaration(&word) || is_top_level(&word) {
                self.vocabulary.maude.claimed.insert(word);
            }
        }
    }

    /// The tokens between the keyword that was read last and the final period, which is consumed.
    /// A missing period is reported, and reading goes on from the next statement.
    pub(super) fn up_to_period(&mut self, setting: Setting) -> Checked<Phrase> {
        let keyword = self.last;
        let mut run = Run {
            setting,
            has_terms: setting == Setting::Declaration
                || TERM_COMMANDS.contains(&self.str(keyword)),
            awaited: match self.str(keyword) {
                "op" | "ops" | "var" | "vars" | "msg" | "msgs" | "mb" | "cmb" => Some(":"),
                "eq" | "ceq" | "cq" => Some("="),
                "rl" | "crl" => Some("=>"),
                _ => None,
            },
            tokens: Vec::new(),
            unclosed: Vec::new(),
            brackets: 0,
        };
        let has_period = self.extend_to_period(&mut run);
        if let Some(&opening) = run.unclosed.last() {
            self.ran_out |= self.may_hold_periods(&run) && self.token_after(self.last).is_none();
            return Diagnostic::error(self.span(opening), "this `(` is never closed").fail();
        }
        if !has_period {
            let message = "missing period at the end of this declaration or command";
            let help = format!("write ` .` after `{}`", self.str(self.last));
            let error = Diagnostic::error(self.span(self.last), message).help(help);
            self.diagnostics.push(error);
        }
        let phrase = self.phrase_of(run.tokens, keyword);
        self.check_tokens(&phrase)?;
        Ok(phrase)
    }

    fn may_hold_periods(&self, run: &Run) -> bool {
        run.has_terms && self.is_claimed(".")
    }

    /// Returns whether there was a period.
    fn extend_to_period(&mut self, run: &mut Run) -> bool {
        loop {
            let Some(token) = self.peek_maude() else {
                self.ran_out = true;
                return false;
            };
            if self.begins_next_statement(run, token) {
                return false;
            }
            self.consume(token);
            let word = self.str(token);
            if word.ends_with('.') && word != "s.t." && self.is_final(run, token) {
                run.tokens.extend(self.before_attached_period(token));
                return true;
            }
            match word {
                "(" => run.unclosed.push(token),
                ")" => drop(run.unclosed.pop()),
                "[" => run.brackets += 1,
                "]" => run.brackets = run.brackets.saturating_sub(1),
                _ if META_MODULES.contains(&word) => self.vocabulary.maude.has_meta_terms = true,
                // An entry of a view needs no colon.
                "to" if run.awaited == Some(":") => run.awaited = None,
                _ => run.awaited = run.awaited.filter(|&awaited| awaited != word),
            }
            run.tokens.push(token);
        }
    }

    /// Whether `token`, which comes next, shows that the period before it is missing.
    fn begins_next_statement(&self, run: &Run, token: Token) -> bool {
        let word = self.str(token);
        let is_misplaced = match run.setting {
            Setting::Declaration if ENDS.contains(&word) => true,
            // The entries of a renaming begin with keywords too, and so do some attributes.
            Setting::Declaration if !run.unclosed.is_empty() || run.brackets > 0 => false,
            Setting::Declaration => self.starts_line(token) && follows_declaration(word),
            Setting::Command => self.starts_line(token) && is_top_level(word),
        };
        is_misplaced && !run.tokens.is_empty() && self.is_surely_keyword(token)
    }

    /// Whether a keyword can be nothing else. The prelude has the functions `sort` and `sd`, and
    /// the attribute of a class may have any name.
    fn is_surely_keyword(&self, token: Token) -> bool {
        let word = self.str(token);
        let is_name = match self.token_after(token).map(|next| self.str(next)) {
            Some("(") => matches!(word, "sort" | "sd"),
            next => next == Some(":"),
        };
        !is_name && !self.is_claimed(word)
    }

    /// Whether the period that `token` is or ends with is the final one.
    fn is_final(&self, run: &Run, token: Token) -> bool {
        let is_outside = run.unclosed.is_empty();
        let Some(next) = self.token_after(token) else {
            return true;
        };
        let word = self.str(next);
        let ends_line = self.breaks_line(token, next);
        let begins_other = is_top_level(word) && self.is_surely_keyword(next);
        // As in `(nil). List`.
        let may_qualify = run.tokens.last().is_some_and(|&last| self.str(last) == ")")
            && !(ends_line || begins_part(&self.text, next) || begins_command(word));
        if self.str(token) == "." && !self.may_hold_periods(run) && is_outside && !may_qualify {
            return true;
        }
        match run.setting {
            Setting::Command if is_outside => ends_line || begins_other,
            _ if !is_outside && self.str(token) != "." => false,
            Setting::Command => ends_line && (begins_other || !self.may_hold_periods(run)),
            Setting::Declaration if is_outside => {
                begins_part(&self.text, next) && (ends_line || run.awaited.is_none())
                    || ends_line && begins_other
            }
            Setting::Declaration => {
                ends_line && follows_declaration(word) && self.is_surely_keyword(next)
            }
        }
    }

    /// The name that the final period is stuck to, if any. Maude too only warns of that.
    fn before_attached_period(&mut self, token: Token) -> Option<Token> {
        let name = Token {
            end: token.end - 1,
            ..token
        };
        if name.start == name.end {
            return None;
        }
        let message = "a space is missing before the final period";
        let help = format!("write `{} .`", self.str(name));
        let warning = Diagnostic::warning(self.span(token), message).help(help);
        self.diagnostics.push(warning);
        Some(name)
    }

    fn check_tokens(&self, phrase: &Phrase) -> Checked<()> {
        let mut depth = 0usize;
        for &token in &phrase.tokens {
            let message = match self.str(token) {
                "(" => {
                    depth += 1;
                    continue;
                }
                ")" if depth > 0 => {
                    depth -= 1;
                    continue;
                }
                ")" => "this `)` closes nothing",
                word if word.starts_with('"') && maude::string_length(word).is_none() => {
                    "this string does not end on its line"
                }
                word if word.contains(char::REPLACEMENT_CHARACTER) => {
                    "this token has a byte that is not UTF-8; save the file as UTF-8"
                }
                _ => continue,
            };
            return Diagnostic::error(self.span(token), message).fail();
        }
        Ok(())
    }
}
