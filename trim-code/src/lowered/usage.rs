//! Which registers and labels of a function are used, and how.

use std::slice::from_ref;

use super::primitive::{Place, Yields};
use super::program::Function;
use super::step::{Assignment, Cell, Guard, Invocation, Label, Step, Test};
use super::value::{Operand, Register};

/// The uses of the registers and labels of one function.
pub struct Usage {
    reads: Vec<u32>,
    changed: Vec<bool>,
    declared: Vec<bool>,
    targeted: Vec<bool>,
}

impl Usage {
    /// Looks at every step of `function`.
    pub fn of(function: &Function) -> Self {
        let registers = function.locals.len();
        let mut usage = Self {
            reads: vec![0; registers],
            changed: vec![false; registers],
            declared: vec![false; registers],
            targeted: vec![false; function.labels.len()],
        };
        function.walk(|step| usage.step(step, &function.parameters));
        usage
    }

    /// The number of places that read a register.
    pub fn reads(&self, register: Register) -> u32 {
        self.reads[register.index()]
    }

    /// Whether any step reads a register.
    pub fn is_read(&self, register: Register) -> bool {
        self.reads(register) > 0
    }

    /// Whether a register's first value is ever replaced or changed.
    pub fn is_changed(&self, register: Register) -> bool {
        self.changed[register.index()]
    }

    /// Whether any `break` or `continue` names a label.
    pub fn is_targeted(&self, label: Label) -> bool {
        self.targeted[label.0]
    }

    /// If some steps start with a primitive whose one result is only assigned to another register
    /// of its type: that call and that register.
    pub fn update<'s>(
        &self,
        function: &Function,
        steps: &'s [Step],
    ) -> Option<(&'s Invocation, Register)> {
        let [
            Step::Invoke { call, results },
            Step::Assign(assignments),
            ..,
        ] = steps
        else {
            return None;
        };
        let (&[result], [Assignment { to, value }]) = (&results[..], &assignments[..]) else {
            return None;
        };
        let is_update = *value == Operand::Register(result)
            && self.reads(result) == 1
            && function.type_of(result) == function.type_of(*to)
            && matches!(call.primitive.row().yields, Yields::Values(_));
        is_update.then_some((call, *to))
    }

    fn step(&mut self, step: &Step, parameters: &[Register]) {
        step.accesses(&mut |register, access| {
            self.reads[register.index()] += 1;
            self.changed[register.index()] |= access == Access::Change;
        });
        match step {
            Step::Declare(register) => self.declared[register.index()] = true,
            Step::Assign(assignments) => {
                for assignment in assignments {
                    let target = assignment.to.index();
                    self.changed[target] |= !self.declared[target];
                }
            }
            Step::Lookup(_) => {
                for parameter in parameters {
                    self.reads[parameter.index()] += 1;
                }
            }
            Step::Break(label) | Step::Continue(label) => self.targeted[label.0] = true,
            _ => {}
        }
    }
}

/// What a step does with the value of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It looks at it, or consumes it.
    Read,
    /// It changes it in place.
    Change,
}

type Visitor<'v> = &'v mut dyn FnMut(Register, Access);

fn operands(operands: &[Operand], visit: Visitor<'_>) {
    for operand in operands {
        operand.registers(&mut |register| visit(register, Access::Read));
    }
}

fn cell(cell: &Cell, visit: Visitor<'_>) {
    operands(&cell.fields, visit);
    if let Some(spare) = cell.spare {
        visit(spare, Access::Read);
    }
}

fn invocation(call: &Invocation, visit: Visitor<'_>) {
    for (place, operand) in call.primitive.row().places.iter().zip(&call.operands) {
        let access = match place {
            Place::Changed(_) | Place::ChangedArray(_) => Access::Change,
            _ => Access::Read,
        };
        operand.registers(&mut |register| visit(register, access));
    }
}

fn question(test: &Test, visit: Visitor<'_>) {
    match test {
        Test::Flag(flag) => visit(*flag, Access::Read),
        Test::Is(term, _) => operands(from_ref(term), visit),
        Test::HasSort(test) => visit(test.term, Access::Read),
        Test::Holds(call) => invocation(call, visit),
        Test::Not(test) => question(test, visit),
        Test::All(tests) => {
            for test in tests {
                question(test, visit);
            }
        }
    }
}

impl Step {
    /// Calls `visit` with each register that this step names and needs the value of, its blocks
    /// aside.
    pub fn accesses(&self, visit: Visitor<'_>) {
        match self {
            Self::Let { value, .. } | Self::Return(value) | Self::Switch { term: value, .. } => {
                operands(from_ref(value), visit);
            }
            Self::Assign(assignments) => {
                for assignment in assignments {
                    operands(from_ref(&assignment.value), visit);
                }
            }
            Self::Decide { test, .. } | Self::If { test, .. } => question(test, visit),
            Self::Invoke { call, .. } | Self::IfSome { call, .. } => invocation(call, visit),
            Self::Release(term, _)
            | Self::Read { term, .. }
            | Self::Open { term, .. }
            | Self::Guard(Guard::Pending(term)) => visit(*term, Access::Read),
            Self::Build { cell: built, .. } => cell(built, visit),
            Self::Link {
                partial,
                cell: built,
                ..
            } => {
                visit(*partial, Access::Change);
                cell(built, visit);
            }
            Self::Plug { partial, value, .. } => {
                visit(*partial, Access::Read);
                operands(from_ref(value), visit);
            }
            Self::Call { args, .. } | Self::TailCall { args, .. } => operands(args, visit),
            Self::Note(_)
            | Self::Declare(_)
            | Self::Begin(_)
            | Self::Lookup(_)
            | Self::Tally(_)
            | Self::Settle
            | Self::Guard(_)
            | Self::Rarely
            | Self::Block { .. }
            | Self::Loop { .. }
            | Self::Break(_)
            | Self::Continue(_) => {}
        }
    }
}
