//! One reduction from start to end: choosing the engine, running it, and handing the result on.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::module::Module;
use super::probe::probe;
use crate::heap::Val;
use crate::limits::Limits;
use crate::machine::{Machine, MemoTable, Setting};
use crate::stack_machine;
use crate::strategy::{Rules, Step, Stepwise, Strategy, Stuck, Tactic, all_matches};
use trim_code::automaton::Priority;
use trim_code::rule::Equation;
use trim_core::error::Error;
use trim_core::term::{Application, ByteReader, Node, Piece};

/// How to reduce.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The bounds.
    pub limits: Limits,
    /// The order of rewriting.
    pub strategy: Strategy,
    /// The order of overlapping equations.
    pub priority: Priority,
    /// What to run in place of the strategy.
    pub tactic: Option<Tactic>,
    /// The rules that a tactic applies after each step.
    pub canonical: Option<Rules>,
    /// Whether to use the stack machine even where there is lowered code.
    pub stack_machine: bool,
    /// The threads of a search; by default one for each core.
    pub threads: Option<NonZeroUsize>,
}

/// The term to reduce.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// A term.
    Node(&'a Node),
    /// The bytes of a term.
    Bytes(&'a [u8]),
    /// The pieces of a term.
    Pieces {
        /// Gives one after the other.
        next: &'a dyn Fn() -> Option<Piece>,
        /// Whether its operators are all eager, so that each part can be reduced as it comes in.
        is_eager: bool,
    },
}

/// One reduction, and what is to be found out about it.
pub struct Job<'a> {
    /// The module.
    pub module: &'a Module,
    /// The options.
    pub options: &'a Options,
    /// What earlier reductions have remembered.
    pub memo: Option<&'a MemoTable>,
    /// Who is told of each step.
    pub observer: Option<&'a mut dyn FnMut(&Step)>,
    /// Whether to count the uses of each equation.
    pub profile: bool,
    /// Whether to explain stuck subterms.
    pub explain: bool,
    /// Large parts of the subject that could stay in the heap, if they are in normal form.
    doubtful: Vec<Arc<Application>>,
}

/// A finished reduction, still in its machine.
pub struct Outcome<'h> {
    /// The result.
    pub term: Val<'h>,
    /// The number of rewrites.
    pub rewrites: u64,
    /// The uses of each equation, if asked for.
    pub counts: Vec<(Equation, u64)>,
    /// The stuck subterms, if asked for.
    pub stuck: Vec<Stuck>,
}

impl<'a> Job<'a> {
    /// A plain reduction.
    pub fn new(module: &'a Module, options: &'a Options) -> Self {
        Self {
            module,
            options,
            memo: None,
            observer: None,
            profile: false,
            explain: false,
            doubtful: Vec::new(),
        }
    }

    /// Reduces `subject`, and lets `then` look at the result before the machine goes.
    pub fn run<R>(
        mut self,
        subject: Subject<'_>,
        then: impl for<'h> FnOnce(&mut Machine<'h>, &Outcome<'h>) -> R,
    ) -> Result<R, Error> {
        let (module, options) = (self.module, self.options);
        let signature = if options.strategy == Strategy::Obj3 {
            module.obj3_signature()
        } else {
            &module.home
        };
        let setting = Setting {
            module,
            signature,
            limits: &options.limits,
            memo: self.memo,
        };
        let result = setting.run(|machine| {
            let outcome = self.reduce(machine, subject)?;
            if signature.has_memberships() {
                machine.true_sort(outcome.term.r());
            }
            machine.check()?;
            machine.save_memo();
            let result = then(machine, &outcome);
            release_result(machine, outcome.term);
            Ok(result)
        })?;
        for term in &self.doubtful {
            probe(module, &options.limits, term);
        }
        Ok(result)
    }

    /// Whether the reduction runs native code or the interpreter, which is then at hand.
    #[inline]
    fn runs_lowered_code(&self, machine: &mut Machine<'_>) -> bool {
        // Lowered code has the module's own strategies built in.
        let options = self.options;
        let may =
            !machine.stepwise && !options.stack_machine && options.strategy == Strategy::Innermost;
        may && self.module.start_lowered_code(machine)
    }

    /// Runs native code, the interpreter or the stack machine: the first that the module has.
    fn normalize<'h>(&self, machine: &mut Machine<'h>, term: Val<'h>) -> Result<Val<'h>, Error> {
        if self.runs_lowered_code(machine) {
            return Ok(machine.force(term));
        }
        let executable = self.module.executable();
        let module = machine.setting.module;
        let book = executable.needs_rule_book().then(|| module.book());
        Ok(stack_machine::reduce(
            machine,
            executable,
            book.transpose()?,
            term,
        ))
    }

    fn reduce<'h>(
        &mut self,
        machine: &mut Machine<'h>,
        subject: Subject<'_>,
    ) -> Result<Outcome<'h>, Error> {
        let options = self.options;
        machine.stepwise = !matches!(options.strategy, Strategy::Innermost | Strategy::Obj3)
            || options.priority != Priority::Textual
            || options.tactic.is_some()
            || self.observer.is_some()
            || self.profile
            || self.explain;
        if !machine.stepwise {
            machine.trust_ranks();
        }
        let keeps_literals = machine.signature.literal_rewriter().is_none();
        let term = match subject {
            Subject::Node(node) if keeps_literals && self.runs_lowered_code(machine) => {
                let imported = machine.import_subject(node);
                self.doubtful = imported.doubtful;
                imported.term
            }
            Subject::Node(node) => machine.import_given(node),
            Subject::Bytes(bytes) => machine.import_given_pieces(ByteReader(bytes)),
            Subject::Pieces {
                next,
                is_eager: true,
            } if keeps_literals && self.runs_lowered_code(machine) => {
                machine.reduce_pieces(std::iter::from_fn(next))
            }
            Subject::Pieces { next, .. } => machine.import_given_pieces(std::iter::from_fn(next)),
        };
        if !machine.stepwise {
            let term = self.normalize(machine, term)?;
            return Ok(Outcome {
                term,
                rewrites: machine.rewrites(),
                counts: Vec::new(),
                stuck: Vec::new(),
            });
        }
        let stepwise = Stepwise {
            strategy: options.strategy,
            priority: options.priority,
            tactic: options.tactic.as_ref(),
            canonical: options.canonical.as_ref(),
            observer: self.observer.as_mut().map(|observer| &mut **observer as _),
            profile: self.profile,
            explain: self.explain,
        };
        let findings = stepwise.reduce(machine, machine.setting.module.book()?, term)?;
        Ok(Outcome {
            term: findings.term,
            rewrites: findings.rewrites,
            counts: findings.counts,
            stuck: findings.stuck,
        })
    }
}

/// Releases the result of a reduction, unless the whole heap is about to go.
#[inline]
fn release_result<'h>(machine: &mut Machine<'h>, result: Val<'h>) {
    if cfg!(feature = "checked-heap") {
        machine.release(result);
        let leaked = machine.leaked_cells();
        assert_eq!(leaked, 0, "a reduction releases every term but its result");
    } else if !machine.is_overgrown() {
        machine.release(result);
    }
}

/// Gives `visit` the values of the variables in each match of the module's first rule with
/// `subject`, conditions aside, for as long as it returns true. An extension variable that takes
/// nothing has no value.
pub fn each_match(
    module: &Module,
    limits: &Limits,
    subject: &Node,
    visit: &mut dyn FnMut(Vec<Option<Node>>) -> bool,
) -> Result<(), Error> {
    let setting = Setting {
        module,
        signature: &module.home,
        limits,
        memo: None,
    };
    setting.run(|machine| all_matches(machine, machine.setting.module.book()?, subject, visit))
}

/// The first `limit` matches that [`each_match`] finds.
pub fn matches(
    module: &Module,
    limits: &Limits,
    subject: &Node,
    limit: usize,
) -> Result<Vec<Vec<Option<Node>>>, Error> {
    let mut found = Vec::new();
    each_match(module, limits, subject, &mut |values| {
        found.push(values);
        found.len() < limit
    })?;
    Ok(found)
}
