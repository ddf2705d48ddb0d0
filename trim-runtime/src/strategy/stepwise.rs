//! The ways into the step engine.

use trim_code::automaton::Priority;
use trim_code::book::RuleBook;
use trim_code::rule::Equation;
use trim_core::error::Error;
use trim_core::signature::OpId;
use trim_core::term::Node;

use super::walker::Walker;
use super::{Rules, Step, Strategy, Stuck, Tactic};
use crate::heap::Val;
use crate::machine::{Hooks, Machine};

/// A reduction that goes step by step, and what is to be found out about it.
pub(crate) struct Stepwise<'a> {
    pub strategy: Strategy,
    pub priority: Priority,
    /// What to run in place of the strategy.
    pub tactic: Option<&'a Tactic>,
    /// The rules that a tactic applies after each step.
    pub canonical: Option<&'a Rules>,
    /// Who is told of each step.
    pub observer: Option<&'a mut dyn FnMut(&Step)>,
    /// Whether to count the uses of each equation.
    pub profile: bool,
    /// Whether to explain stuck subterms.
    pub explain: bool,
}

/// What a step-by-step reduction has found.
pub(crate) struct Findings<'h> {
    pub term: Val<'h>,
    pub rewrites: u64,
    pub counts: Vec<(Equation, u64)>,
    pub stuck: Vec<Stuck>,
}

impl Stepwise<'_> {
    /// Reduces `term`, which has no thunks.
    pub(crate) fn reduce<'h>(
        self,
        machine: &mut Machine<'h>,
        book: &'h RuleBook,
        term: Val<'h>,
    ) -> Result<Findings<'h>, Error> {
        let mut walker = Walker::new(machine, book);
        walker.strategy = self.strategy;
        walker.priority = self.priority;
        walker.canonical = self.canonical;
        walker.observer = self.observer.map(|observer| observer as _);
        let term = match self.tactic {
            Some(tactic) => walker.run_tactic(term, tactic)?,
            None => walker.normalize(term),
        };
        let mut findings = Findings {
            term,
            rewrites: walker.machine.rewrites(),
            counts: Vec::new(),
            stuck: Vec::new(),
        };
        if self.profile {
            findings.counts = walker.equation_counts();
        }
        // An explanation reduces conditions again, which is no part of the reduction.
        walker.observer = None;
        walker.machine.hooks = Hooks::Pure;
        if self.explain {
            findings.stuck = walker.explain(findings.term.r())?;
        }
        walker.forwards.clear(walker.machine);
        Ok(findings)
    }
}

/// Gives `visit` each match of the book's first rule with `subject`, until it returns false.
pub(crate) fn all_matches<'h>(
    machine: &mut Machine<'h>,
    book: &'h RuleBook,
    subject: &Node,
    visit: &mut dyn FnMut(Vec<Option<Node>>) -> bool,
) -> Result<(), Error> {
    let mut walker = Walker::new(machine, book);
    let rule = &book.rules[0];
    let subject = walker.machine.import(subject);
    if rule.op == OpId::NONE || walker.machine.top(subject.r()) == Some(rule.op) {
        let mut search = walker.start_search(0, subject.r());
        while search.next(machine) {
            let mut values = Vec::new();
            for variable in 0..rule.variables.len() {
                let value = search.get(machine, variable);
                let node = (!value.r().is_none()).then(|| machine.export_limited(value.r()));
                values.push(node.transpose()?);
                machine.release(value);
            }
            if !visit(values) {
                break;
            }
        }
        search.end(machine);
    }
    machine.release(subject);
    machine.check()
}
