//! What stands between a command's keyword and its term: bounds, and the module.

use std::rc::Rc;

use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::session::Session;
use crate::source::Span;
use crate::syntax::Phrase;

/// `[N, M]`, where either number may be left out.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    pub first: Option<u64>,
    pub second: Option<u64>,
}

/// The module that a command works in, and the rest of the command.
pub(super) struct Addressed {
    pub module: Rc<Module>,
    pub rest: Phrase,
}

impl Session {
    /// The bounds at the start of `phrase`, and what follows them.
    pub(super) fn bounds(&self, phrase: &Phrase) -> (Bounds, Phrase) {
        let words: Vec<&str> = phrase.words(&self.database.sources).take(6).collect();
        let number = |word: &str| word.parse::<u64>().ok();
        let (first, second, length) = match words[..] {
            ["[", first, "]", _, ..] => (Some(first), None, 3),
            ["[", ",", second, "]", _, ..] => (None, Some(second), 4),
            ["[", first, ",", second, "]", _] => (Some(first), Some(second), 5),
            _ => (None, None, 0),
        };
        // Otherwise the brackets belong to the term.
        let mut given = [first, second].into_iter().flatten();
        if !given.all(|word| number(word).is_some()) {
            return (Bounds::default(), phrase.clone());
        }
        let bounds = Bounds {
            first: first.and_then(number),
            second: second.and_then(number),
        };
        (bounds, phrase.part(length..phrase.tokens.len()))
    }

    /// Reads `in MODULE :` if `phrase` starts so, and makes that module current.
    pub(super) fn addressed(&mut self, phrase: &Phrase, span: Span) -> Checked<Addressed> {
        let Some(colon) = self.colon_after_module(phrase) else {
            return Ok(Addressed {
                module: self.current_maude_module(span)?,
                rest: phrase.clone(),
            });
        };
        let module = self.database.maude_module_of(&phrase.part(1..colon))?;
        self.current = Some(module.clone());
        Ok(Addressed {
            module,
            rest: phrase.part(colon + 1..phrase.tokens.len()),
        })
    }

    /// A term may itself begin with `in(`, and a renaming has colons in its parentheses.
    fn colon_after_module(&self, phrase: &Phrase) -> Option<usize> {
        let mut words = phrase.words(&self.database.sources).enumerate();
        words.next().filter(|&(_, word)| word == "in")?;
        let mut depth = 0usize;
        for (index, word) in words {
            match word {
                "(" if index == 1 => return None,
                "(" => depth += 1,
                ")" => depth = depth.checked_sub(1)?,
                ":" if depth == 0 => return Some(index),
                _ => {}
            }
        }
        None
    }

    /// The current module, with the latest definitions of its imports.
    pub(super) fn current_maude_module(&mut self, span: Span) -> Checked<Rc<Module>> {
        if self.current.is_none() && self.database.lost.is_empty() {
            // Maude starts in the last module of its prelude that has numbers and strings.
            self.current = self.database.maude_module("CONVERSION");
        }
        let module = self.module_for(None, span)?;
        if module.dialect != trim_core::signature::Dialect::Maude {
            let message = format!(
                "this command needs a Maude module, and {} is OBJ3",
                module.name
            );
            return Diagnostic::error(span, message).fail();
        }
        let module = self.database.refreshed(&module);
        self.current = Some(module.clone());
        Ok(module)
    }
}
