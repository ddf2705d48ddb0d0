//! Copying a [`Node`] into the heap, unless a copy of it is there from an earlier reduction.
//!
//! A large term becomes a resident when a reduction is given it for the second time, if it is known
//! to be in normal form. Data always is. Of any other, the caller has to find that out.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use trim_core::signature::OpId;
use trim_core::term::{Application, History, Nature, Node};

use super::Machine;
use crate::heap::{Val, constant_tag, tower_word};

/// About the bytes that a symbol takes in the heap.
const SYMBOL_BYTES: usize = 16;
/// Along a list, one term in this many bytes is a resident.
const SPACING: usize = 32 * SYMBOL_BYTES;
/// How many reducible terms deep a normal form is still looked for. Each look costs a copy.
const MAX_REDUCIBLE: u8 = 4;

/// What may become of a term and its parts.
#[derive(Clone, Copy, PartialEq)]
enum Prospect {
    /// The copy is for this reduction only.
    Passing,
    /// Parts may become residents. It lies within this many reducible terms.
    Open { reducible: u8 },
    /// The same, but only where they are known to be in normal form by now.
    Closed,
    /// It is in normal form, and is to stay.
    Settling,
}

/// An application whose arguments are being copied.
struct Unfinished<'n> {
    application: &'n Arc<Application>,
    next: usize,
    prospect: Prospect,
    /// Whether it may be met again, and then be the same term.
    is_shared: bool,
    /// The bytes copied for it that belong to no resident yet, if it is settling.
    bytes: usize,
}

/// A copy, and what has been noticed on the way.
pub(crate) struct Imported<'h> {
    /// The term, ready to be evaluated; no term if a limit is reached.
    pub term: Val<'h>,
    /// Large parts that have been given before, and could stay if they were in normal form.
    pub doubtful: Vec<Arc<Application>>,
}

#[derive(Default)]
struct Importer<'n, 'h> {
    path: SmallVec<[Unfinished<'n>; 4]>,
    stack: SmallVec<[Val<'h>; 16]>,
    /// The copies of shared terms, by address.
    copies: FxHashMap<usize, Val<'h>>,
    doubtful: Vec<Arc<Application>>,
}

fn address(application: &Arc<Application>) -> usize {
    Arc::as_ptr(application).addr()
}

fn may_reside(application: &Application) -> bool {
    application.traits.is_large() && application.traits.nature <= Nature::Eager
}

/// Whether a changed version of the term is likely to share a large part with it.
fn is_fork(application: &Application) -> bool {
    let is_large = |arg: &&Node| matches!(arg, Node::Apply(inner) if inner.traits.is_large());
    application.args.iter().filter(is_large).nth(1).is_some()
}

impl<'n, 'h> Importer<'n, 'h> {
    fn run(
        mut self,
        machine: &mut Machine<'h>,
        root: &'n Node,
        prospect: Prospect,
    ) -> Imported<'h> {
        self.enter(machine, root, prospect);
        // A growing heap drains the fuel, so this looks at the memory and the clock in time.
        while !machine.spent(OpId::NONE.0)
            && let Some(parent) = self.path.last_mut()
        {
            let Some(arg) = parent.application.args.get(parent.next) else {
                self.leave(machine);
                continue;
            };
            parent.next += 1;
            let prospect = parent.prospect;
            if prospect == Prospect::Settling {
                parent.bytes += match arg {
                    Node::Literal(literal) => SYMBOL_BYTES.max(literal.weight()),
                    _ => SYMBOL_BYTES,
                };
            }
            self.enter(machine, arg, prospect);
        }
        for copy in self.copies.into_values() {
            machine.release(copy);
        }
        let term = if machine.is_halted() {
            Val::NONE
        } else {
            self.stack.pop().expect("the root has been copied")
        };
        Imported {
            term,
            doubtful: self.doubtful,
        }
    }

    /// Pushes the copy of a term, or starts on it.
    #[inline(always)]
    fn enter(&mut self, machine: &mut Machine<'h>, node: &'n Node, mut prospect: Prospect) {
        let Node::Apply(application) = node else {
            let mut leaf = machine.import_leaf(node);
            if prospect == Prospect::Settling {
                leaf = machine.force(leaf);
            }
            return self.stack.push(leaf);
        };
        if prospect != Prospect::Passing && may_reside(application) {
            let history = application.traits.history();
            if history != History::New
                && let Some(copy) = machine.residents.copy_of(application)
            {
                return self.stack.push(copy);
            }
            prospect = self.prospect_of(application, history, prospect);
        }
        // Each occurrence of an impure term has its own effect.
        let is_shared = !self.path.is_empty()
            && Arc::strong_count(application) > 1
            && application.traits.nature != Nature::Impure;
        if is_shared && let Some(copy) = self.copies.get(&address(application)) {
            let mut copy = copy.r().dup();
            if prospect == Prospect::Settling {
                copy = machine.force(copy);
            }
            return self.stack.push(copy);
        }
        self.path.push(Unfinished {
            application,
            next: 0,
            prospect,
            is_shared,
            bytes: 0,
        });
    }

    /// The prospect of a large term that is no resident, within one whose prospect is `outer`.
    fn prospect_of(
        &mut self,
        term: &Arc<Application>,
        history: History,
        outer: Prospect,
    ) -> Prospect {
        if history == History::New {
            term.traits.record(History::Seen);
            return outer;
        }
        match (history, outer) {
            _ if self.copies.contains_key(&address(term)) => outer,
            _ if term.traits.nature == Nature::Data => Prospect::Settling,
            (History::Normal, _) => Prospect::Settling,
            (History::Seen, Prospect::Open { .. }) => {
                self.doubtful.push(Arc::clone(term));
                Prospect::Closed
            }
            (
                _,
                Prospect::Open {
                    reducible: MAX_REDUCIBLE,
                },
            ) => Prospect::Closed,
            (_, Prospect::Open { reducible }) => Prospect::Open {
                reducible: reducible + 1,
            },
            _ => outer,
        }
    }

    /// Builds the innermost unfinished term.
    #[inline(always)]
    fn leave(&mut self, machine: &mut Machine<'h>) {
        let finished = self.path.pop().expect("a term is unfinished");
        let application = finished.application;
        let base = self.stack.len() - application.args.len();
        let mut copy = machine.unevaluated(application.op, &mut self.stack[base..]);
        self.stack.truncate(base);
        if finished.prospect == Prospect::Settling {
            copy = self.settle(machine, &finished, copy);
        }
        if finished.is_shared {
            self.copies.insert(address(application), copy.r().dup());
        }
        self.stack.push(copy);
    }

    /// Evaluates a copy, which takes no rewrite, and makes it a resident if that is worth an entry.
    #[inline(never)]
    fn settle(
        &mut self,
        machine: &mut Machine<'h>,
        finished: &Unfinished<'_>,
        copy: Val<'h>,
    ) -> Val<'h> {
        let copy = machine.force(copy);
        let application = finished.application;
        let parent = self
            .path
            .last_mut()
            .filter(|it| it.prospect == Prospect::Settling);
        let is_due = parent.is_none() || finished.bytes >= SPACING || is_fork(application);
        if is_due && may_reside(application) && copy.r().is_cell() {
            machine
                .residents
                .admit(application, copy.r(), finished.bytes);
        } else if let Some(parent) = parent {
            parent.bytes += finished.bytes;
        }
        copy
    }
}

impl<'h> Machine<'h> {
    /// A term in the heap, ready to be evaluated; no term if a limit is reached.
    pub fn import(&mut self, node: &Node) -> Val<'h> {
        match node {
            Node::Apply(_) => Importer::default().run(self, node, Prospect::Passing).term,
            leaf => self.import_leaf(leaf),
        }
    }

    /// [`import`](Self::import) with residents, for a machine that runs lowered code.
    #[inline]
    pub(crate) fn import_subject(&mut self, node: &Node) -> Imported<'h> {
        // A cell keeps its true sort, which a hook could make depend on the caller's context.
        let prospect = if self.signature.has_memberships() && !self.setting.module.hooks.is_empty()
        {
            Prospect::Passing
        } else {
            Prospect::Open { reducible: 0 }
        };
        Importer::default().run(self, node, prospect)
    }

    #[inline]
    fn import_leaf(&mut self, leaf: &Node) -> Val<'h> {
        match *leaf {
            Node::Constant(op) => self.unevaluated(op, &mut []),
            Node::Tower(op, height) => {
                let base = self.signature.layout(op).tower_base;
                let base = base.expect("the operator of a tower has a base");
                Val::immediate(tower_word(constant_tag(base.0), height))
            }
            Node::Literal(ref literal) => self.literal(literal),
            Node::Apply(_) => unreachable!("an application is no leaf"),
        }
    }
}
