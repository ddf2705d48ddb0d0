//! The public way to run the rules of a system module: single steps, rewriting and search.

mod changes;
mod path;
mod predicate;
mod search;
mod temporal;

use std::ops::ControlFlow::{Break, Continue};

use rustc_hash::FxHashSet;
use trim_core::error::Error;
use trim_core::term::{Input, Term};

pub use self::path::{Move, Path};
pub use self::predicate::Predicate;
pub use self::search::{CheckError, Search, Solutions};
pub use self::temporal::Counterexample;
use super::reducer::{Reducer, Run};
use super::workplace::Workplace;
use crate::heap::Val;
use crate::machine::Machine;
use crate::rewriting::{Fairness, Rewriting, Stepper};

/// A copy of a term that outlives the machine. The original is released.
pub(super) fn into_term<'h>(machine: &mut Machine<'h>, term: Val<'h>) -> Result<Term, Error> {
    machine.true_sort(term.r());
    machine.check()?;
    let node = machine.export_limited(term.r())?;
    machine.release(term);
    Ok(Term::from_node(machine.setting.module.home.clone(), node))
}

/// The rules of a system module. These methods always reduce by the default strategy.
impl Reducer {
    /// Each step that a rule can take from the normal form of `term`. Two steps differ in their
    /// rule or in their result.
    pub fn successors(&self, term: impl Input) -> Result<Vec<Move>, Error> {
        self.moves_from(&term)
    }

    /// Applies rules until none applies, or `bound` times, as the command `rew` does: at the
    /// outermost position, where the rules take turns.
    pub fn rewrite(&self, term: impl Input, bound: impl Into<Option<u64>>) -> Result<Run, Error> {
        self.follow(&term, Fairness::Rules, bound.into())
    }

    /// The same as the command `frew` does it: the positions take turns too, and so do the
    /// messages of a configuration.
    pub fn rewrite_fairly(
        &self,
        term: impl Input,
        bound: impl Into<Option<u64>>,
    ) -> Result<Run, Error> {
        self.follow(&term, Fairness::Positions { gas: 1 }, bound.into())
    }

    /// A search of the states that rules lead to from the normal form of `initial`.
    pub fn search<'a>(&self, initial: impl Input) -> Search<'a> {
        let initial = initial.to_node(&self.module.home, self.options.limits.memory);
        Search::new(self.clone(), initial)
    }

    fn moves_from(&self, term: &dyn Input) -> Result<Vec<Move>, Error> {
        let (module, options) = (&*self.module, &*self.starting_options());
        let node = term.to_node(&module.home, options.limits.memory)?;
        let mut moves = Workplace { module, options }.with_machine(|machine| {
            let term = machine.import_given(&node);
            let term = machine.force(term);
            let stepper = Stepper::new(module.rule_index());
            let mut moves = Vec::new();
            let mut copied = 0;
            let _halted = stepper.successors(machine, term.r(), &mut |machine, rule, successor| {
                machine.true_sort(successor.r());
                let mut exporter = machine.exporter();
                let (copy, bytes) = (exporter.export(successor.r()), exporter.bytes());
                drop(exporter);
                machine.release(successor);
                let all = copied + bytes + size_of::<Move>();
                machine.recount_table_bytes(&mut copied, all);
                match copy {
                    Ok(node) => {
                        moves.push(Move::new(rule, Term::from_node(module.home.clone(), node)));
                    }
                    Err(error) => machine.halt(error),
                }
                if machine.is_halted() {
                    Break(())
                } else {
                    Continue(())
                }
            });
            stepper.close(machine);
            machine.release(term);
            machine.check().map(|()| moves)
        })?;
        #[expect(
            clippy::mutable_key_type,
            reason = "a term only caches what follows from it"
        )]
        let mut seen = FxHashSet::default();
        moves.retain(|step| seen.insert(step.clone()));
        Ok(moves)
    }

    fn follow(
        &self,
        term: &dyn Input,
        fairness: Fairness,
        bound: Option<u64>,
    ) -> Result<Run, Error> {
        let (module, options) = (&*self.module, &*self.starting_options());
        let node = term.to_node(&module.home, options.limits.memory)?;
        let mut rewriting = Rewriting::new(node, fairness);
        Workplace { module, options }.with_machine(|machine| {
            let rewritten = rewriting.advance(module.rule_index(), machine, bound)?;
            Ok(Run {
                term: into_term(machine, rewritten.term)?,
                rewrites: rewritten.rewrites,
            })
        })
    }
}
