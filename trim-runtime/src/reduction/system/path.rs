//! Steps and paths as a program gets them, and as a person reads them.

use std::fmt;

use trim_core::signature::Transition;
use trim_core::term::Term;

use super::changes::{changes, one_line};
use crate::rewriting::RuleId;

/// One application of a rule, and the state that it leads to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Move {
    rule: RuleId,
    state: Term,
}

impl Move {
    pub(crate) fn new(rule: RuleId, state: Term) -> Self {
        Self { rule, state }
    }

    fn transition(&self) -> &Transition {
        self.rule.of(&self.state.home)
    }

    /// The state after the step, in normal form.
    pub fn state(&self) -> &Term {
        &self.state
    }

    /// The label of the rule, if it has one.
    pub fn label(&self) -> Option<&str> {
        self.transition().label.as_deref()
    }

    /// The text of the rule, on one line.
    pub fn rule(&self) -> &str {
        &self.transition().text
    }

    /// The file that holds the rule.
    pub fn file(&self) -> &str {
        &self.transition().file
    }

    /// The rule's first line there.
    pub fn line(&self) -> u32 {
        self.transition().line
    }

    /// Writes the rule's label or else its text, and its place.
    fn write_rule(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.label() {
            Some(label) => write!(f, "[{label}]")?,
            None => f.write_str(self.rule())?,
        }
        write!(f, " ({}:{})", self.file(), self.line())
    }
}

impl fmt::Debug for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_rule(f)?;
        write!(f, " => {}", one_line(&self.state))
    }
}

/// A state and the steps that follow it.
///
/// It prints as a trace: the first state, each step with its rule and what it changed, and the
/// last state.
#[derive(Clone, PartialEq, Eq)]
pub struct Path {
    start: Term,
    moves: Vec<Move>,
}

impl Path {
    pub(crate) fn new(start: Term, moves: Vec<Move>) -> Self {
        Self { start, moves }
    }

    /// The first state.
    pub fn start(&self) -> &Term {
        &self.start
    }

    /// The steps, in order.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// The last state.
    pub fn end(&self) -> &Term {
        self.moves.last().map_or(&self.start, Move::state)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "start: {}", one_line(&self.start))?;
        let width = self.moves.len().to_string().len();
        let mut before = &self.start;
        for (number, step) in (1..).zip(&self.moves) {
            write!(f, "\n{number:>width$}. ")?;
            step.write_rule(f)?;
            for change in changes(before, &step.state) {
                write!(f, "\n{:width$}  {change}", "")?;
            }
            before = &step.state;
        }
        if !self.moves.is_empty() {
            write!(f, "\nend: {}", one_line(before))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
