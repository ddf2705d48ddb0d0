//! The mixfix term parser, used at build time and at run time alike.
//!
//! A [`Sentence`] goes through the chart, which assembles a forest of trees. Those that span it are
//! its [`Readings`]; if there are none, the chart's last state explains why.

mod assemble;
mod chart;
mod explain;
mod forest;
mod kinded;
mod lexeme;
mod readings;
mod sentence;

use std::fmt::Write;

use chart::{Chart, Failure, Mode};
pub use explain::{ParseError, closest, describe_rank};
pub use forest::{ANY_SORT, Atom, Constituent, ConstituentKind};
pub use readings::{Candidate, Readings};
pub use sentence::Sentence;

use crate::error::{Error, ErrorKind};
use crate::lexer::{self, Token};
use crate::node::{MIN_INPUT_BYTES, Node};
use crate::signature::{Dialect, Signature, SortId};

/// A chart that has no tree for its sentence.
struct Failed<'a> {
    chart: Box<Chart<'a>>,
    failure: Failure,
}

impl<'a> Sentence<'a> {
    /// The readings whose sort is `wanted`: the well-sorted ones, else those with retracts. If
    /// there are readings but none is wanted, they are all returned. In a Maude signature every
    /// reading whose kinds fit counts, and none has retracts.
    pub fn parse(&'a self, wanted: impl Fn(SortId) -> bool) -> Result<Readings<'a>, ParseError> {
        let readings = self.readings(&wanted, usize::MAX);
        readings.map_err(|failed| explain::no_parse(self, &failed.chart, failed.failure))
    }

    /// [`parse`](Self::parse) without the cost of working out an error.
    pub fn try_parse(&'a self, wanted: impl Fn(SortId) -> bool) -> Option<Readings<'a>> {
        self.readings(&wanted, usize::MAX).ok()
    }

    /// The term that the sentence stands for, if there is just one. No error is worked out.
    pub(crate) fn only_term(&'a self, wanted: impl Fn(SortId) -> bool) -> Option<Node> {
        self.try_parse(wanted)?.only_term()
    }

    fn readings(
        &'a self,
        wanted: &dyn Fn(SortId) -> bool,
        max_bytes: usize,
    ) -> Result<Readings<'a>, Failed<'a>> {
        let in_mode = |mode| {
            let mut chart = Chart::new(self, mode, max_bytes);
            let mut roots = match chart.run() {
                Ok(roots) => roots,
                Err(failure) => {
                    return Err(Failed {
                        chart: Box::new(chart),
                        failure,
                    });
                }
            };
            let forest = chart.forest;
            if roots.iter().any(|&root| wanted(forest[root].sort())) {
                roots.retain(|&root| wanted(forest[root].sort()));
            }
            Ok(Readings::new(self, forest, roots))
        };
        if self.signature.dialect() == Dialect::Maude {
            return in_mode(Mode::Kinds);
        }
        let is_wanted = |readings: &Readings<'_>| wanted(readings.candidates[0].sort);
        match in_mode(Mode::WellSorted) {
            Ok(unwanted) if !is_wanted(&unwanted) => match in_mode(Mode::Retracts) {
                Ok(readings) if is_wanted(&readings) => Ok(readings),
                Err(failed) if failed.failure == Failure::TooLarge => Err(failed),
                _ => Ok(unwanted),
            },
            Err(failed) if failed.failure == Failure::NoParse => {
                drop(failed);
                in_mode(Mode::Retracts)
            }
            outcome => outcome,
        }
    }
}

/// Parses a whole text as one term of `signature`, within `sort` if it can be. The error gives the
/// line and column within the text.
pub fn parse_text(signature: &Signature, text: &str, sort: SortId) -> Result<Node, Error> {
    parse_text_within(signature, text, sort, usize::MAX)
}

/// [`parse_text`] for a parser whose tables may take `max_bytes`. The term is smaller than those.
pub(crate) fn parse_text_within(
    signature: &Signature,
    text: &str,
    sort: SortId,
    max_bytes: usize,
) -> Result<Node, Error> {
    if text.len() > lexer::MAX_TEXT {
        return Err(Error::new(
            ErrorKind::Parse,
            "the term is longer than 1 GiB",
        ));
    }
    let too_large = || Error::input_too_large("parsing the term", max_bytes);
    let allowed = max_bytes.max(MIN_INPUT_BYTES);
    let max_tokens = allowed / size_of::<Token>();
    let tokens: Vec<Token> = signature.tokens(text).take(max_tokens + 1).collect();
    let chart_bytes = allowed
        .checked_sub(size_of_val(&*tokens))
        .ok_or_else(too_large)?;
    let sentence = Sentence {
        signature,
        text,
        tokens: &tokens,
        variables: &signature.declared.variables,
    };
    let parsed = match sentence.readings(&|found| signature.leq(found, sort), chart_bytes) {
        Ok(readings) => readings.best().and_then(|best| readings.node(best)),
        Err(failed) if failed.failure == Failure::TooLarge && max_bytes < usize::MAX => {
            return Err(too_large());
        }
        Err(failed) => Err(explain::no_parse(&sentence, &failed.chart, failed.failure)),
    };
    parsed.map_err(|error| located(&sentence, &error))
}

/// `error` as text that begins with its line and column.
fn located(sentence: &Sentence<'_>, error: &ParseError) -> Error {
    let before = match sentence.tokens.get(error.tokens.start) {
        Some(token) => &sentence.text[..token.start as usize],
        None => sentence.text,
    };
    let line = before.split('\n').count();
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    let mut message = format!("{line}:{column}: {}", error.message);
    let notes = error.notes.iter().map(|note| ("note", note));
    for (label, text) in notes.chain(error.help.iter().map(|help| ("help", help))) {
        write!(message, "\n  {label}: {text}").expect("a string accepts any text");
    }
    Error::new(ErrorKind::Parse, message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;
    use crate::node::View;

    const NUMBERS: &str = "
        Pos < Nat
        role positive : Pos
        var N : Nat
        op _+_ : Nat Nat -> Nat [assoc prec 33]
        op _*_ : Nat Nat -> Nat [prec 31 gather E e]
        op _^_ : Nat Nat -> Nat [prec 29 gather e E]
        op p : Pos -> Nat";

    #[test]
    fn spellings_of_one_term_agree() {
        let fixture = Fixture::new(NUMBERS);
        for (short, long) in [
            ("1 + 2 * 3", "1 + (2 * 3)"),
            ("1 * 2 * 3", "(1 * 2) * 3"),
            ("1 ^ 2 ^ 3", "1 ^ (2 ^ 3)"),
            ("1 + 2 + 3", "((1 + 2).Nat + 3)"),
            ("p(N)", "p(r:Nat>Pos(N))"),
            ("1 + p(2) * 3", "_+_(1, p(_)(2) * 3)"),
        ] {
            assert_eq!(fixture.node(short), fixture.node(long), "{short}");
        }
    }

    #[test]
    fn long_chains_stay_within_the_work_allowance() {
        let fixture = Fixture::new(NUMBERS);
        for step in ["1 + ", "1 * ", "1 ^ "] {
            let chain = fixture.node(&(step.repeat(10_000) + "1"));
            assert_eq!((&chain).sort(&fixture), fixture.sort("Nat"));
        }
    }

    #[test]
    fn the_parser_keeps_within_its_memory() {
        let fixture = Fixture::new(NUMBERS);
        let text = "1 + ".repeat(1000) + "1";
        let parse = |max_bytes| parse_text_within(&fixture, &text, SortId::UNIVERSAL, max_bytes);
        assert!(parse(1 << 20).is_ok());
        for max_bytes in [1 << 10, 1 << 16] {
            assert_eq!(parse(max_bytes).unwrap_err().kind(), ErrorKind::MemoryLimit);
        }
    }
}
