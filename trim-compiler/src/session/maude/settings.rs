//! Maude's `set`, `do` and `print`.

use std::collections::BTreeSet;

use trim_core::signature::Form;
use trim_core::term::Concealed;

use crate::diagnostic::{Checked, Diagnostic};
use crate::session::Session;
use crate::source::Span;
use crate::syntax::Phrase;

/// What a setting does when it is switched on or off.
type Effect = fn(&mut Session, bool);

const SWITCHES: &[(&str, Effect)] = &[
    ("trace", |session, on| session.details.trace = on),
    ("profile", |session, on| session.details.profile = on),
    ("show stats", |session, on| session.details.no_stats = !on),
    ("show command", |session, on| session.details.no_echo = !on),
    ("clear memo", |session, on| session.clears_memo = on),
    ("print format", |session, on| {
        session.details.style.ignore_format = !on;
    }),
    ("print mixfix", |session, on| {
        session.details.style.prefix_forms = !on;
    }),
    ("print flat", |session, on| {
        session.details.style.nested_calls = !on;
    }),
    ("print number", |session, on| {
        session.details.style.spelt_integers = !on;
    }),
    ("print rat", set_fractions),
    ("print rational", set_fractions),
    ("print with aliases", |session, on| {
        session.details.style.variable_sorts = !on;
    }),
    ("print constants with sorts", |session, on| {
        session.details.style.constant_sorts = on;
    }),
    ("print graph", |session, on| {
        session.details.style.graph = on;
    }),
    ("print conceal", |session, on| {
        session.concealment.is_on = on;
        session.details.style.concealed = session.concealment.in_force();
    }),
    ("print with parentheses", set_parentheses),
    ("print with parens", set_parentheses),
];

/// The first words of the other settings. They change what is shown, and never an answer.
const IDLE_SETTINGS: &[&str] = &[
    "show", "print", "trace", "break", "verbose", "clear", "compile",
];

fn set_parentheses(session: &mut Session, on: bool) {
    session.details.style.all_parentheses = on;
}

fn set_fractions(session: &mut Session, on: bool) {
    session.details.style.spelt_fractions = !on;
}

/// What `print conceal` has named, and whether `set print conceal` lets that count.
#[derive(Default)]
pub(in crate::session) struct Concealment {
    names: BTreeSet<String>,
    is_on: bool,
}

impl Concealment {
    fn in_force(&self) -> Concealed {
        let names = self.names.iter().filter(|_| self.is_on);
        Concealed::of(names.map(String::as_str))
    }
}

impl Session {
    /// `print conceal NAME ..` and `print reveal NAME ..`.
    pub(super) fn conceal_or_reveal(&mut self, tokens: &Phrase) -> Checked<()> {
        let mut words = self.words(tokens).into_iter();
        let mut names = self.concealment.names.clone();
        let action = words.next();
        let mut given = Vec::new();
        while let Some(word) = words.next() {
            // A name of several tokens stands in parentheses.
            let name = match word.as_str() {
                "(" => {
                    let inside = words.by_ref().take_while(|word| word != ")");
                    inside.collect::<Vec<_>>().join(" ")
                }
                _ => word,
            };
            given.push(Form::read_maude(&name).maude_name());
        }
        match action.as_deref() {
            Some("conceal") => names.extend(given),
            Some("reveal") => names.retain(|name| !given.contains(name)),
            _ => {
                let message = "expected `print conceal NAME .` or `print reveal NAME .`";
                return Diagnostic::error(tokens.span, message).fail();
            }
        }
        if names.len() > Concealed::MAX {
            let message = format!("at most {} names can be concealed", Concealed::MAX);
            return Diagnostic::error(tokens.span, message).fail();
        }
        self.concealment.names = names;
        self.details.style.concealed = self.concealment.in_force();
        Ok(())
    }

    /// `do clear memo [MODULE]`. To forget the results of the other modules too changes no answer.
    pub(super) fn maude_do(&mut self, tokens: &Phrase, span: Span) -> Checked<()> {
        let mut words = self.words(tokens);
        if words.len() > 2 && words[..2] == ["clear", "memo"] {
            self.database
                .maude_module_of(&tokens.part(2..words.len()))?;
            words.truncate(2);
        }
        self.do_command(&words.join(" "), span)
    }

    pub(super) fn maude_set(&mut self, tokens: &Phrase) -> Checked<()> {
        let words = self.words(tokens);
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let (name, on) = match &words[..] {
            [name @ .., "on"] => (name, true),
            [name @ .., "off"] => (name, false),
            _ => return Diagnostic::error(tokens.span, "a setting ends in `on` or `off`").fail(),
        };
        let joined = name.join(" ");
        if let Some((_, effect)) = SWITCHES.iter().find(|(known, _)| *known == joined) {
            effect(self, on);
            return Ok(());
        }
        match name {
            ["include" | "protect" | "extend", module] => {
                self.database.set_automatic_import(module, on);
            }
            // An object module always gets CONFIGURATION.
            ["oo", "include", _] => {}
            [first, ..] if IDLE_SETTINGS.contains(first) => {}
            _ => {
                return Diagnostic::error(tokens.span, format!("unknown setting `{joined}`"))
                    .suggest(&joined, SWITCHES.iter().map(|&(known, _)| known))
                    .fail();
            }
        }
        Ok(())
    }
}
