//! The frame of a function: its strategy, its loop, and the ways out of it.

use trim_code::lowered::{
    Function, FunctionId, Guard, Inlining, Operand, Primitive, Register, Step, Tally, Type,
};
use trim_core::signature::{Action, OpId};

use super::scope::Scope;
use super::writer::{LastUse, MainLoop, Pending, Writer};
use crate::lower::graph::{Node, NodeId, RoutineId};
use crate::lower::routine::{Cache, Recurrence};

impl Writer<'_> {
    /// The function that tries the routine's rules.
    pub(super) fn rules_function(mut self) -> Function {
        let routine = self.routine;
        self.function.inlining = match routine.cache {
            Some(Cache::Table(_) | Cache::Constant(_)) => Inlining::Cold,
            Some(Cache::Memo) => Inlining::Indifferent,
            None if routine.is_part => Inlining::Never,
            None if routine.calls.is_inlined => Inlining::Always,
            None => Inlining::Allowed,
        };
        if routine.is_part {
            self.function.name += " part";
        } else if routine.cache.is_some() {
            self.function.name += " rules";
        } else if routine.calls.is_inlined {
            self.function.tally = Tally::Shared;
        }
        self.declare_parameters();
        self.find_last_uses();
        if !routine.domain.is_left_by_recursion {
            self.guard_domain();
        }
        self.open_searches();
        self.open_loop();
        let body = self.nested(Self::follow_strategy);
        self.close_loop(body);
        if routine.calls.is_guarded || self.recurses {
            self.function.body.insert(0, Step::Guard(Guard::Call));
        }
        self.function
    }

    fn find_last_uses(&mut self) {
        self.last_use = vec![LastUse::default(); self.graph.len()];
        for (index, case) in self.routine.cases.iter().enumerate() {
            for (roots, is_right_side) in [(case.tested(), false), (vec![case.rhs], true)] {
                for node in self.graph.reachable(&roots) {
                    self.last_use[node] = LastUse {
                        case: index,
                        is_right_side,
                    };
                }
            }
        }
    }

    /// The operator's strategy, from where its strict arguments are evaluated.
    fn follow_strategy(&mut self) {
        if self.routine.domain.is_left_by_recursion {
            self.guard_domain();
        }
        for case in 0..self.routine.cases.len() {
            self.skip_tower(case);
        }
        let layout = self.signature.layout(self.routine.op);
        let schedule = layout.schedule();
        let mut progress = schedule.after_strict_arguments();
        while let Some(action) = schedule.next(&mut progress, |place| !layout.is_strict(place)) {
            match action {
                Action::Evaluate(place) => {
                    let argument = self.function.parameters[place];
                    let value = self.force(argument.into());
                    self.assign(argument, value);
                }
                Action::Rewrite => {
                    self.try_shortcut();
                    self.try_rules();
                }
            }
        }
        self.leave_stuck("No equation applies.");
    }

    /// Leaves the function with the redex as it is.
    pub(super) fn leave_stuck(&mut self, reason: &str) {
        self.push(Step::Note(reason.into()));
        self.is_cold = true;
        let mut scope = Scope::default();
        self.take_apart(self.routine.stuck, None, &mut scope);
        self.tail(self.routine.stuck, scope);
    }

    fn try_shortcut(&mut self) {
        if self.routine.has_shortcut(self.signature) {
            let call = Primitive::Shortcut.of([self.routine.op.into(), self.parameter_list()]);
            self.when_some(call, ["result".into()], |writer, [result]| {
                writer.release_parameters();
                let value = writer.force(result.into());
                writer.leave(value.into());
            });
        }
    }

    pub(super) fn pending(&self) -> Option<Pending> {
        self.main_loop?.pending
    }

    /// The call by which `root` goes round the loop, if it can.
    pub(super) fn recurrence(&self, root: NodeId) -> Option<Recurrence> {
        let pending = self.main_loop?.pending;
        self.routine.recurrence(self.id, root, |op| match pending {
            None => false,
            Some(Pending::Cells(_)) => self.signature.layout(op).plain,
            Some(Pending::Levels { step, .. }) => op == step,
        })
    }

    /// The top constructor of the first right side that could be a loop under constructors.
    fn constructor_above_recursion(&self) -> Option<OpId> {
        // A constant that holds itself has no normal form; as a recursion it fails sooner.
        if self.routine.parameters.is_empty() {
            return None;
        }
        self.routine.tails().find_map(|tail| {
            let &Node::Construct(top, _) = self.graph.node(tail) else {
                return None;
            };
            let is_tower = self.signature.layout(top).tower_base.is_some();
            let may_link = |op: OpId| {
                if is_tower {
                    op == top
                } else {
                    self.signature.layout(op).plain
                }
            };
            let recurrence = self.routine.recurrence(self.id, tail, may_link);
            recurrence.map(|_| top)
        })
    }

    /// Prepares for calls of the routine by itself. A `memo` operator must remember each one.
    fn open_loop(&mut self) {
        if matches!(self.routine.cache, Some(Cache::Memo)) {
            return;
        }
        let pending = self.constructor_above_recursion().map(|top| {
            if self.signature.layout(top).tower_base.is_some() {
                Pending::Levels {
                    step: top,
                    stepped: self.define(Type::Count, "stepped", Operand::Number(0)),
                    leapt: self.define(Type::Count, "leapt", Operand::Number(0)),
                }
            } else {
                let partial = self.function.register(Type::Partial, "result");
                self.push(Step::Begin(partial));
                Pending::Cells(partial)
            }
        });
        self.main_loop = Some(MainLoop {
            label: self.function.label("call"),
            pending,
            last: pending.map(|_| self.declare(Type::Owned, "last")),
            is_used: pending.is_some(),
        });
    }

    fn close_loop(&mut self, body: Vec<Step>) {
        let Some(main) = self.main_loop.take().filter(|main| main.is_used) else {
            return self.function.body.extend(body);
        };
        let label = main.label;
        self.push(Step::Loop { label, body });
        if let (Some(pending), Some(last)) = (main.pending, main.last) {
            let whole = self.complete(pending, last);
            self.leave(whole.into());
        }
    }

    /// Puts the pending constructors around the value of the last call.
    fn complete(&mut self, pending: Pending, last: Register) -> Register {
        match pending {
            Pending::Cells(partial) => {
                let to = self.function.register(Type::Owned, "whole");
                let value = last.into();
                self.push(Step::Plug { to, partial, value });
                to
            }
            Pending::Levels {
                step,
                stepped,
                leapt,
            } => {
                let sum = Primitive::SaturatingAdd.of([leapt.into(), stepped.into()]);
                let levels = self.invoke(sum, "levels");
                let [base, step] = self.tower(step).expect("it was chosen for its towers");
                let raise = Primitive::RaiseBy.of([last.into(), levels.into(), base, step]);
                self.invoke(raise, "whole")
            }
        }
    }

    /// Goes round the loop. The parameters have their new values.
    pub(super) fn again(&mut self) {
        let main = self.main_loop.as_mut().expect("the function may loop");
        main.is_used = true;
        let label = main.label;
        let guard = match main.pending {
            None => Guard::Loop,
            Some(Pending::Cells(depth) | Pending::Levels { stepped: depth, .. }) => {
                Guard::Pending(depth)
            }
        };
        self.push(Step::Settle);
        self.push(Step::Guard(guard));
        self.push(Step::Continue(label));
    }

    fn settle_own_tally(&mut self) {
        if self.function.tally == Tally::Own {
            self.push(Step::Settle);
        }
    }

    /// Leaves the function with an owned value.
    pub(super) fn leave(&mut self, value: Operand) {
        if let Some(main) = self.main_loop
            && let Some(last) = main.last
        {
            self.assign(last, value);
            self.push(Step::Break(main.label));
        } else {
            self.settle_own_tally();
            self.push(Step::Return(value));
        }
    }

    /// Whether nothing would be left to do after a call whose result is the function's.
    pub(super) fn may_tail_call(&self, callee: RoutineId) -> bool {
        let settles_after =
            self.routines[callee].calls.is_inlined && self.function.tally == Tally::Own;
        self.pending().is_none() && !settles_after
    }

    pub(super) fn tail_call(&mut self, callee: RoutineId, args: Vec<Operand>) {
        self.recurses |= callee == self.id;
        if !self.routines[callee].calls.is_inlined {
            self.push(Step::Settle);
        }
        let callee = FunctionId(callee);
        self.push(Step::TailCall { callee, args });
    }
}
