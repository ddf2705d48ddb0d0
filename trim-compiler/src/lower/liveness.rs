//! Dropping assignments whose value no path reads.

use std::collections::BTreeSet;

use trim_code::lowered::{Block, Function, Register, Step, Usage};

/// The registers whose present value some path reads.
type Live = BTreeSet<Register>;

struct Liveness {
    /// For each register, whether it is assigned again and again, and need not be consumed.
    is_tracked: Vec<bool>,
    /// For each label, what is live at the start of its loop, and after its block.
    at_start: Vec<Live>,
    at_end: Vec<Live>,
    /// Whether the starts of loops are known, so that assignments may be dropped.
    is_settled: bool,
    has_changed: bool,
}

/// Returns whether it has dropped any.
pub(super) fn drop_dead_assignments(function: &mut Function) -> bool {
    let usage = Usage::of(function);
    let locals = (0..).map(Register).zip(&function.locals);
    let is_tracked = locals.map(|(it, local)| usage.is_changed(it) && !local.ty.is_linear());
    let mut liveness = Liveness {
        is_tracked: is_tracked.collect(),
        at_start: vec![Live::new(); function.labels.len()],
        at_end: vec![Live::new(); function.labels.len()],
        is_settled: false,
        has_changed: false,
    };
    if !liveness.is_tracked.contains(&true) {
        return false;
    }
    while liveness.pass(&mut function.body) {}
    liveness.is_settled = true;
    liveness.pass(&mut function.body)
}

impl Liveness {
    /// Goes backwards through a function once. Returns whether that has changed anything.
    fn pass(&mut self, body: &mut Block) -> bool {
        self.has_changed = false;
        self.block(body, Live::new());
        self.has_changed
    }

    /// What is live before a block, given what is live after it.
    fn block(&mut self, block: &mut Block, mut live: Live) -> Live {
        for step in block.iter_mut().rev() {
            live = self.before_effect(step, live);
            step.accesses(&mut |register, _| {
                if self.is_tracked[register.index()] {
                    live.insert(register);
                }
            });
        }
        live
    }

    /// What is live once a step has read its operands.
    fn before_effect(&mut self, step: &mut Step, mut live: Live) -> Live {
        match step {
            Step::Return(_) | Step::TailCall { .. } => live.clear(),
            Step::Break(label) => live.clone_from(&self.at_end[label.0]),
            Step::Continue(label) => live.clone_from(&self.at_start[label.0]),
            Step::Block { label, body } => {
                self.at_end[label.0].clone_from(&live);
                live = self.block(body, live);
            }
            Step::Loop { label, body } => {
                self.at_end[label.0] = live;
                live = self.block(body, self.at_start[label.0].clone());
                if !self.is_settled && live != self.at_start[label.0] {
                    self.at_start[label.0].clone_from(&live);
                    self.has_changed = true;
                }
            }
            Step::If { .. } | Step::IfSome { .. } | Step::Switch { .. } => {
                let after = std::mem::take(&mut live);
                for block in step.blocks_mut() {
                    live.extend(self.block(block, after.clone()));
                }
            }
            Step::Assign(assignments) => {
                let before = assignments.len();
                assignments.retain(|assignment| {
                    let is_live = live.remove(&assignment.to);
                    is_live || !self.is_settled || !self.is_tracked[assignment.to.index()]
                });
                self.has_changed |= assignments.len() < before;
            }
            Step::Let { to, .. } => {
                live.remove(to);
            }
            Step::Invoke { results, .. } => live.retain(|register| !results.contains(register)),
            _ => {}
        }
        live
    }
}
