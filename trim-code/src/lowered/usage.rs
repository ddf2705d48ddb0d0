//! Which registers and labels of a function are used, and how.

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

    fn read(&mut self, register: Register) {
        self.reads[register.index()] += 1;
    }

    fn operand(&mut self, operand: &Operand) {
        operand.registers(&mut |register| self.read(register));
    }

    fn operands(&mut self, operands: &[Operand]) {
        for operand in operands {
            self.operand(operand);
        }
    }

    fn cell(&mut self, cell: &Cell) {
        self.operands(&cell.fields);
        if let Some(spare) = cell.spare {
            self.read(spare);
        }
    }

    fn invocation(&mut self, call: &Invocation) {
        self.operands(&call.operands);
        for (place, operand) in call.primitive.row().places.iter().zip(&call.operands) {
            if matches!(place, Place::Changed(_) | Place::ChangedArray(_)) {
                operand.registers(&mut |register| self.changed[register.index()] = true);
            }
        }
    }

    fn test(&mut self, test: &Test) {
        match test {
            Test::Flag(flag) => self.read(*flag),
            Test::Is(term, _) => self.operand(term),
            Test::HasSort(test) => self.read(test.term),
            Test::Holds(call) => self.invocation(call),
            Test::Not(test) => self.test(test),
            Test::All(tests) => {
                for test in tests {
                    self.test(test);
                }
            }
        }
    }

    fn step(&mut self, step: &Step, parameters: &[Register]) {
        match step {
            Step::Declare(register) => self.declared[register.index()] = true,
            Step::Let { value, .. } | Step::Return(value) | Step::Switch { term: value, .. } => {
                self.operand(value);
            }
            Step::Assign(assignments) => {
                for assignment in assignments {
                    let target = assignment.to.index();
                    self.changed[target] |= !self.declared[target];
                    self.operand(&assignment.value);
                }
            }
            Step::Decide { test, .. } | Step::If { test, .. } => self.test(test),
            Step::Invoke { call, .. } | Step::IfSome { call, .. } => self.invocation(call),
            Step::Release(term, _)
            | Step::Read { term, .. }
            | Step::Open { term, .. }
            | Step::Guard(Guard::Pending(term)) => self.read(*term),
            Step::Build { cell, .. } => self.cell(cell),
            Step::Link { partial, cell, .. } => {
                self.read(*partial);
                self.changed[partial.index()] = true;
                self.cell(cell);
            }
            Step::Plug { partial, value, .. } => {
                self.read(*partial);
                self.operand(value);
            }
            Step::Call { args, .. } | Step::TailCall { args, .. } => self.operands(args),
            Step::Lookup(_) => {
                for &parameter in parameters {
                    self.read(parameter);
                }
            }
            Step::Break(label) | Step::Continue(label) => self.targeted[label.0] = true,
            Step::Note(_)
            | Step::Begin(_)
            | Step::Tally(_)
            | Step::Settle
            | Step::Guard(_)
            | Step::Rarely
            | Step::Block { .. }
            | Step::Loop { .. } => {}
        }
    }
}
