//! The commands that use rules, with Maude's output lines, as the `trim` command and built
//! executables perform them.

mod graph;
mod interrupt;
mod searching;
mod status;

use std::fmt::Write as _;
use std::io;
use std::rc::Rc;

use trim_core::error::Error;
use trim_core::signature::OpId;
use trim_core::term::{Node, View, print};

use self::interrupt::Interrupt;
use self::searching::Searching;
use super::job::Options;
use super::module::Module;
use super::report::{Details, Failure, Output};
use super::workplace::Workplace;
use crate::heap::Ref;
use crate::machine::Machine;
use crate::rewriting::search::Arrow;
use crate::rewriting::{Fairness, Rewriting};

/// What a `search` asks.
#[derive(Clone, Debug)]
pub struct Question {
    /// The states that may be solutions.
    pub arrow: Arrow,
    /// The most steps to one.
    pub max_depth: Option<u64>,
    /// The hidden operator that matches the pattern and tries the condition. For each solution it
    /// offers the values of the variables, and one more term.
    pub goal: OpId,
    /// The variables, as they are printed.
    pub variables: Vec<String>,
}

/// What is to be done with a term.
#[derive(Clone, Debug)]
pub enum Plan {
    /// `rew` or `frew`.
    Rewrite(Fairness),
    /// `search`.
    Search(Question),
}

/// How a `show` command presents the last search.
#[derive(Clone, Copy, Debug)]
pub enum Showing {
    /// The states and the rules on the way to a state.
    Path(u64),
    /// Only the labels of those rules.
    Labels(u64),
    /// All states and arcs.
    Graph,
    /// The same, for Graphviz.
    Drawing,
}

/// A command. `M` is how its module is known.
#[derive(Clone, Debug)]
pub enum Request<M> {
    /// Begin a rewrite or a search.
    Start {
        /// The module.
        module: M,
        /// The term.
        term: Node,
        /// What to do with it.
        plan: Plan,
        /// The most steps or solutions.
        bound: Option<u64>,
    },
    /// Go on with the last one, for at most so many more steps or solutions.
    Continue(Option<u64>),
    /// Look at the last search.
    Show(Showing),
}

impl<M> Request<M> {
    /// The same command, with its module known in another way.
    pub fn map_module<N>(self, change: impl FnOnce(M) -> N) -> Request<N> {
        match self {
            Self::Start {
                module,
                term,
                plan,
                bound,
            } => Request::Start {
                module: change(module),
                term,
                plan,
                bound,
            },
            Self::Continue(bound) => Request::Continue(bound),
            Self::Show(showing) => Request::Show(showing),
        }
    }
}

/// A module, however it is kept alive.
pub type Runnable = Rc<dyn AsRef<Module>>;

impl AsRef<Module> for Module {
    fn as_ref(&self) -> &Module {
        self
    }
}

enum Activity {
    Rewriting(Rewriting),
    Searching(Box<Searching>),
}

struct Last {
    module: Runnable,
    activity: Activity,
}

/// Performs commands, and keeps the last rewrite or search for those that follow.
#[derive(Default)]
pub struct Explorer {
    last: Option<Last>,
    was_interrupted: bool,
}

impl Explorer {
    /// Whether a request would have states explored, with a line on the terminal for its progress.
    pub fn searches<M>(&self, request: &Request<M>) -> bool {
        match request {
            Request::Start { plan, .. } => matches!(plan, Plan::Search(_)),
            _ => matches!(
                self.last,
                Some(Last {
                    activity: Activity::Searching(_),
                    ..
                })
            ),
        }
    }

    /// Whether Ctrl-C has cut a search short where it would otherwise have ended the program. No
    /// more commands are to be performed then.
    pub fn was_interrupted(&self) -> bool {
        self.was_interrupted
    }

    /// Performs a command, and prints all but its echo.
    pub fn perform(
        &mut self,
        request: Request<Runnable>,
        options: &Options,
        details: Details,
        out: &mut dyn io::Write,
    ) -> Result<(), Failure> {
        let mut out = Output::new(out, options.limits.cancel.as_ref());
        let interrupt = self.searches(&request).then(Interrupt::catch).flatten();
        let mut options = options.clone();
        if let Some(interrupt) = &interrupt {
            options.limits.cancel = Some(interrupt.cancel.clone());
        }
        let outcome = self.dispatch(request, &options, details, &mut out);
        self.was_interrupted = interrupt.is_some_and(|it| it.cancel.is_cancelled());
        out.into_failure()
            .map_or(outcome.map_err(Failure::Reduction), Err)
    }

    fn dispatch(
        &mut self,
        request: Request<Runnable>,
        options: &Options,
        details: Details,
        out: &mut Output<'_>,
    ) -> Result<(), Error> {
        let (bound, showing) = match request {
            Request::Start {
                module,
                term,
                plan,
                bound,
            } => {
                let activity = match plan {
                    Plan::Rewrite(fairness) => Activity::Rewriting(Rewriting::new(term, fairness)),
                    Plan::Search(question) => {
                        Activity::Searching(Box::new(Searching::new(term, question)))
                    }
                };
                self.last = Some(Last { module, activity });
                (bound, None)
            }
            Request::Continue(bound) => (bound, None),
            Request::Show(showing) => (None, Some(showing)),
        };
        let lack = || match showing {
            Some(_) => Error::invalid("there is no search to show"),
            None => Error::invalid("there is no rewrite or search to continue"),
        };
        let Last { module, activity } = self.last.as_mut().ok_or_else(lack)?;
        let module = (**module).as_ref();
        let mut printer = Printer {
            workplace: Workplace { module, options },
            details,
            out,
        };
        match (activity, showing) {
            (Activity::Rewriting(rewriting), None) => printer.rewrite(rewriting, bound),
            (Activity::Rewriting(_), Some(_)) => Err(lack()),
            (Activity::Searching(search), None) => search.print_solutions(&mut printer, bound),
            (Activity::Searching(search), Some(showing)) => {
                printer.show(&search.exploration, showing)
            }
        }
    }
}

/// Where and how one command prints. A failure to write is kept in the output, and is passed on
/// as an error that is never shown.
struct Printer<'a, 'o> {
    workplace: Workplace<'a>,
    details: Details,
    out: &'a mut Output<'o>,
}

impl Printer<'_, '_> {
    fn write(&mut self, text: std::fmt::Arguments<'_>) -> Result<(), Error> {
        self.out.write_fmt(text).map_err(unwritten)
    }

    fn rewrite(&mut self, rewriting: &mut Rewriting, bound: Option<u64>) -> Result<(), Error> {
        let workplace = self.workplace;
        workplace.with_machine(|machine| {
            let rewritten = rewriting.advance(workplace.module.rule_index(), machine, bound)?;
            if !self.details.no_stats {
                self.write(format_args!("rewrites: {}\n", rewritten.rewrites))?;
            }
            self.write(format_args!("result "))?;
            self.sorted_term(machine, rewritten.term.r())?;
            machine.release(rewritten.term);
            Ok(())
        })
    }

    /// Prints `SORT: TERM`, and ends the line.
    fn sorted_term<'h>(
        &mut self,
        machine: &mut Machine<'h>,
        term: Ref<'_, 'h>,
    ) -> Result<(), Error> {
        machine.true_sort(term);
        machine.check()?;
        let sort = machine.see(term).sort(machine.signature);
        self.write(format_args!("{}: ", machine.signature.sort_name(sort)))?;
        self.term(machine, term)
    }

    /// Prints a term, and ends the line.
    fn term<'h>(&mut self, machine: &Machine<'h>, term: Ref<'_, 'h>) -> Result<(), Error> {
        let (signature, style) = (machine.signature, self.details.style);
        // Copying a term that has drifted restores its canonical form.
        let printed = if signature.drifts() {
            print(signature, &machine.export_limited(term)?, style, self.out)
        } else {
            print(signature, machine.see(term), style, self.out)
        };
        printed.map_err(unwritten)?;
        self.write(format_args!("\n"))
    }
}

fn unwritten(_: std::fmt::Error) -> Error {
    Error::invalid("the output cannot be written")
}
