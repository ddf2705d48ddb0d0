//! Confirming that a counterexample is a path of its system, and that it breaks its formula.

use super::answers::Answer;
use super::formula::{Formula, PROPOSITIONS, Trace};
use super::random::System;

pub(super) struct Counterexample<'a> {
    system: &'a System,
    formula: &'a Formula,
    transitions: Vec<Transition<'a>>,
    /// Where its cycle begins.
    back: usize,
}

struct Transition<'a> {
    state: &'a str,
    is_deadlock: bool,
}

impl<'a> Counterexample<'a> {
    /// None if `result` is no counterexample.
    pub(super) fn read(system: &'a System, formula: &'a Formula, result: &'a str) -> Option<Self> {
        let lists = result.strip_prefix("counterexample(")?;
        let mut transitions = Vec::new();
        let mut back = 0;
        for piece in lists.split('{').skip(1) {
            let (transition, after) = piece.split_once('}').unwrap();
            let (state, label) = transition.rsplit_once(',').unwrap();
            transitions.push(Transition {
                state,
                is_deadlock: label.trim() == "deadlock",
            });
            if after.contains(',') {
                back = transitions.len();
            }
        }
        Some(Self {
            system,
            formula,
            transitions,
            back,
        })
    }

    /// Whether it begins at the start; then for each state its step, and its propositions.
    pub(super) fn questions(&self) -> Vec<String> {
        let (rules, checks) = (self.system.rules_name(), self.system.checks_name());
        let start = &self.system.start;
        let first = self.transitions[0].state;
        let mut questions = vec![format!("red in {checks} : {start} == {first} .")];
        for (at, transition) in self.transitions.iter().enumerate() {
            let state = transition.state;
            let goal = if transition.is_deadlock {
                "S:System"
            } else {
                self.state_after(at)
            };
            questions.push(format!("search in {rules} : {state} =>1 {goal} ."));
            for proposition in PROPOSITIONS {
                questions.push(format!("red in {checks} : {state} |= {proposition} ."));
            }
        }
        questions
    }

    /// Takes the answers to its questions from `answers`, and checks them.
    pub(super) fn confirm(&self, answers: &mut impl Iterator<Item = Answer>) -> Result<(), String> {
        let wrong = |why: &str| Err(format!("the counterexample to {} {why}", self.formula));
        let mut next = || answers.next().unwrap();
        if next().result != "true" {
            return wrong("has another start");
        }
        let mut labels = Vec::new();
        for (at, Transition { state, is_deadlock }) in self.transitions.iter().enumerate() {
            let is_stuck = next().solutions.is_empty();
            if is_stuck != *is_deadlock || is_stuck && self.state_after(at) != *state {
                return wrong(&format!("has a false step from {state}"));
            }
            labels.push(PROPOSITIONS.map(|_| next().result == "true"));
        }
        let trace = Trace {
            labels,
            back: self.back,
        };
        if self.formula.values(&trace)[0] {
            return wrong("satisfies it");
        }
        Ok(())
    }

    fn state_after(&self, at: usize) -> &str {
        let next = self.transitions.get(at + 1);
        next.unwrap_or(&self.transitions[self.back]).state
    }
}
