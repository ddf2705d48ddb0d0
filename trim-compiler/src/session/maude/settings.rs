//! Maude's `set`.

use crate::diagnostic::{Checked, Diagnostic};
use crate::session::Session;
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

impl Session {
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
