//! The state of a step-by-step reduction, and what it knows about a term.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use trim_code::automaton::Priority;
use trim_code::book::RuleBook;
use trim_code::rule::Equation;
use trim_core::error::Error;
use trim_core::signature::{Builtin, OpId, Signature};
use trim_core::term::Term;

use super::forwards::Forwards;
use super::template::Templates;
use super::{Rules, Step, Strategy};
use crate::heap::{Marks, Ref};
use crate::machine::{Machine, items};
use crate::matching::Search;
use crate::store::Store;

/// Rewrites terms step by step.
pub(super) struct Walker<'a, 'h> {
    pub machine: &'a mut Machine<'h>,
    pub signature: &'h Signature,
    pub book: &'h RuleBook,
    pub strategy: Strategy,
    pub priority: Priority,
    pub canonical: Option<&'a Rules>,
    pub observer: Option<&'a mut dyn FnMut(&Step)>,
    pub forwards: Forwards<'h>,
    pub templates: Templates<'h>,
    /// How often each rule has been applied.
    pub counts: Vec<u64>,
    /// How many conditions are being reduced.
    pub condition_depth: usize,
    /// The marks of constants, which have no header to hold them.
    constants: Vec<Marks>,
}

/// The subterm at `path`, on which all operators are free.
pub(super) fn subterm<'t, 'h>(term: Ref<'t, 'h>, path: &[usize]) -> Ref<'t, 'h> {
    path.iter()
        .fold(term, |term, &place| Store::argument(term, place))
}

impl<'a, 'h> Walker<'a, 'h> {
    pub(super) fn new(machine: &'a mut Machine<'h>, book: &'h RuleBook) -> Self {
        machine.stepwise = true;
        machine.distrust_ranks();
        let signature = machine.signature;
        Self {
            machine,
            signature,
            book,
            strategy: Strategy::default(),
            priority: Priority::default(),
            canonical: None,
            observer: None,
            forwards: Forwards::default(),
            templates: Templates::default(),
            counts: vec![0; book.rules.len()],
            condition_depth: 0,
            constants: vec![Marks::default(); signature.declared.operators.len()],
        }
    }

    /// The equations that have been applied, and how often; the most used first.
    pub(super) fn equation_counts(&self) -> Vec<(Equation, u64)> {
        let mut counts: Vec<(Equation, u64)> = Vec::new();
        // One equation may have become several rules.
        let mut rows = FxHashMap::default();
        for (rule, &count) in self.book.rules.iter().zip(&self.counts) {
            if count == 0 {
                continue;
            }
            let row = *rows.entry(&rule.equation).or_insert(counts.len());
            match counts.get_mut(row) {
                Some((_, total)) => *total += count,
                None => counts.push((rule.equation.clone(), count)),
            }
        }
        counts.sort_by_key(|&(_, count)| Reverse(count));
        counts
    }

    /// Whether a term is known to be what `mark` says. A normal form is also all the rest.
    pub(super) fn is_marked(&self, term: Ref<'_, 'h>, mark: Marks) -> bool {
        let Some(op) = self.machine.top(term) else {
            return true;
        };
        let operator = self.signature.op(op);
        // Dropping an identity may yet expose another operator.
        let has_final_top = operator.is_constructor() && operator.identity.is_none();
        if has_final_top && (mark == Marks::HEAD_NORMAL || !term.is_cell()) {
            return true;
        }
        let marks = if term.is_cell() {
            term.marks()
        } else {
            self.constants[op.index()]
        };
        marks.has(mark.with(Marks::NORMAL))
    }

    pub(super) fn mark(&mut self, term: Ref<'_, 'h>, mark: Marks) {
        match self.machine.top(term) {
            Some(op) if !term.is_cell() => {
                let marks = &mut self.constants[op.index()];
                *marks = marks.with(mark);
            }
            _ => term.mark(mark),
        }
    }

    /// The arguments of a term of `op`; for an associative one, its items.
    pub(super) fn arguments<'t>(&self, op: OpId, term: Ref<'t, 'h>) -> SmallVec<[Ref<'t, 'h>; 4]> {
        let operator = self.signature.op(op);
        if operator.assoc {
            items(op, term).collect()
        } else {
            (0..operator.arity())
                .map(|place| Store::argument(term, place))
                .collect()
        }
    }

    /// The places of a term of `op` that its `strat` evaluates and that lack `mark`.
    pub(super) fn open_places(&self, op: OpId, term: Ref<'_, 'h>, mark: Marks) -> Vec<usize> {
        let layout = self.signature.layout(op);
        let args = self.arguments(op, term);
        // Maude reduces the branches of a conditional, but only once its test is stuck.
        let is_undecided = self.signature.op(op).builtin == Some(Builtin::If)
            && (args[0].as_bool().is_some() || !self.is_marked(args[0], Marks::NORMAL));
        (0..if is_undecided { 1 } else { args.len() })
            .filter(|&place| layout.evaluates(place) && !self.is_marked(args[place], mark))
            .collect()
    }

    pub(super) fn start_search(&mut self, rule: usize, redex: Ref<'_, 'h>) -> Search<'h> {
        let op = self.book.rules[rule].op;
        let operands = if op == OpId::NONE || self.signature.op(op).assoc {
            SmallVec::from_elem(redex, 1)
        } else {
            self.arguments(op, redex)
        };
        Search::start(self.book.plan(rule), operands.into_iter())
    }

    /// A copy of a term for the user, within the limits.
    pub(super) fn export(&self, term: Ref<'_, 'h>) -> Result<Term, Error> {
        let node = self.machine.export_limited(term)?;
        Ok(Term::from_node(self.book.home().clone(), node))
    }
}
