//! `red`, `why`, `parse` and `test reduction`.

use trim_runtime::reduction::report::heading;

use super::heading::Addressed;
use crate::diagnostic::{Checked, Diagnostic};
use crate::session::{Event, Session};
use crate::source::Span;
use crate::syntax::{Phrase, TermAction};

impl Session {
    pub(super) fn maude_term_command(
        &mut self,
        action: TermAction,
        tokens: &Phrase,
        span: Span,
    ) -> Checked<()> {
        let Addressed { module, rest } = self.addressed(tokens, span)?;
        self.term_command(action, module, &rest, span)
    }

    /// `sreduce` and `creduce`, which in Maude are `reduce` on other engines.
    pub(super) fn reduce_as(&mut self, verb: &str, tokens: &Phrase, span: Span) -> Checked<()> {
        let Addressed { module, rest } = self.addressed(tokens, span)?;
        let unit = self.unit(&module);
        let term = self.parse(&module, unit.signature(), &rest, |_| true)?.term;
        self.print(heading(verb, &unit.runnable, &term, self.details));
        let mut reduction = self.reduction(&unit, &term, span);
        reduction.details.no_echo = true;
        self.events.push_back(Event::Reduce(Box::new(reduction)));
        Ok(())
    }

    /// `test reduction [in MODULE :] TERM expect: TERM`.
    pub(super) fn maude_test(&mut self, tokens: &Phrase, span: Span) -> Checked<()> {
        let words = self.words(tokens);
        let separator = words.iter().position(|word| word == "expect:");
        let Some(separator) = separator.filter(|_| words[0] == "reduction") else {
            return Diagnostic::error(span, "expected `test reduction TERM expect: TERM .`").fail();
        };
        let expected = tokens.part(separator + 1..words.len());
        let action = TermAction::Test { expected };
        self.maude_term_command(action, &tokens.part(1..separator), span)
    }
}
