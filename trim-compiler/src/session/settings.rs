//! `set` and `do`.

use super::{Event, Session};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::Word;

/// Settings of OBJ3 that change nothing here.
const IDLE_SETTINGS: &[&str] = &[
    "all eqns",
    "all rules",
    "blips",
    "gc show",
    "obj2",
    "reduce conditions",
    "show retracts",
    "show var sorts",
    "verbose",
    "abbrev quals",
    "trace whole",
    "lisp",
];

/// A setting that is on or off.
struct Switch {
    name: &'static str,
    get: fn(&Session) -> bool,
    set: fn(&mut Session, bool),
}

const SWITCHES: &[Switch] = &[
    Switch {
        name: "trace",
        get: |session| session.details.trace,
        set: |session, on| session.details.trace = on,
    },
    Switch {
        name: "profile",
        get: |session| session.details.profile,
        set: |session, on| session.details.profile = on,
    },
    Switch {
        name: "stats",
        get: |session| !session.details.no_stats,
        set: |session, on| session.details.no_stats = !on,
    },
    Switch {
        name: "print with parens",
        get: |session| session.details.style.all_parentheses,
        set: |session, on| session.details.style.all_parentheses = on,
    },
    Switch {
        name: "include BOOL",
        get: |session| session.database.includes_bool,
        set: |session, on| session.database.includes_bool = on,
    },
    Switch {
        name: "clear memo",
        get: |session| session.clears_memo,
        set: |session, on| session.clears_memo = on,
    },
];

pub(super) fn joined(words: &[Word]) -> String {
    let words: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
    words.join(" ")
}

impl Session {
    pub(super) fn set(&mut self, words: &[Word], span: Span) -> Checked<()> {
        let (name, on) = match words {
            [name @ .., value] if value.text == "on" => (joined(name), true),
            [name @ .., value] if value.text == "off" => (joined(name), false),
            _ => return Diagnostic::error(span, "a setting ends in `on` or `off`").fail(),
        };
        if let Some(switch) = SWITCHES.iter().find(|switch| switch.name == name) {
            (switch.set)(self, on);
        } else if !IDLE_SETTINGS.contains(&name.as_str()) {
            return Diagnostic::error(span, format!("unknown setting `{name}`"))
                .suggest(&name, SWITCHES.iter().map(|switch| switch.name))
                .fail();
        }
        Ok(())
    }

    /// The lines of `show modes`.
    pub(super) fn modes(&self) -> Vec<String> {
        let line = |switch: &Switch| {
            let value = if (switch.get)(self) { "on" } else { "off" };
            format!("{} {value}", switch.name)
        };
        SWITCHES.iter().map(line).collect()
    }

    pub(super) fn do_command(&mut self, command: &str, span: Span) -> Checked<()> {
        match command {
            "clear memo" => self.clear_memo(),
            "gc" => {}
            other => {
                return Diagnostic::error(span, format!("unknown command `do {other}`"))
                    .help("there is `do clear memo .`")
                    .fail();
            }
        }
        Ok(())
    }

    pub(super) fn clear_memo(&mut self) {
        self.units.clear_memo_tables();
        self.events.push_back(Event::ClearMemo);
    }
}
