//! Following every path through a function.

use super::fault::{Flaw, require};
use super::operands::Operands;
use super::scope::{Binding, Content, Lenders, Scope, arrive};
use crate::lowered::primitive::Yields;
use crate::lowered::program::{Function, Program};
use crate::lowered::step::{
    Arm, Assignment, FunctionId, Guard, Invocation, Key, Label, Step, Table, Test,
};
use crate::lowered::value::{Operand, Register, Type, Word};

/// The scope after some steps; none if they never reach their end.
type Outcome = Result<Option<Scope>, Flaw>;

/// An enclosing block or loop, and the paths that jump to it.
struct Target {
    label: Label,
    is_loop: bool,
    /// The number of registers in scope outside it.
    depth: usize,
    breaks: Option<Scope>,
    continues: Option<Scope>,
}

struct Checker<'p> {
    program: &'p Program,
    function: &'p Function,
    targets: Vec<Target>,
}

pub(super) fn check(program: &Program, function: &Function) -> Result<(), Flaw> {
    let mut checker = Checker {
        program,
        function,
        targets: Vec::new(),
    };
    let mut scope = Scope::default();
    for &parameter in &function.parameters {
        let ty = checker.type_of(parameter)?;
        if !matches!(ty, Type::Owned | Type::Borrowed | Type::Index) {
            return Err(Flaw::Mistyped(parameter));
        }
        checker.define(&mut scope, parameter, ty, &Lenders::new())?;
    }
    let end = checker.block(&function.body, scope)?;
    require(end.is_none(), "no path reaches the end of a function")
}

/// Checks the operands of one step, and returns what its results may borrow from.
fn operands(
    scope: &mut Scope,
    check: impl FnOnce(&mut Operands<'_>) -> Result<(), Flaw>,
) -> Result<Lenders, Flaw> {
    let mut operands = Operands::new(scope);
    check(&mut operands)?;
    operands.finish()
}

fn value(scope: &mut Scope, operand: &Operand, ty: Type) -> Result<Lenders, Flaw> {
    operands(scope, |step| step.value(operand, ty))
}

fn register(scope: &mut Scope, register: Register, ty: Type) -> Result<Lenders, Flaw> {
    operands(scope, |step| step.register(register, ty))
}

fn test(scope: &mut Scope, question: &Test) -> Result<(), Flaw> {
    match question {
        Test::Flag(flag) => register(scope, *flag, Type::Bool).map(drop),
        Test::Is(term, _) => value(scope, term, Type::Borrowed).map(drop),
        Test::HasSort(test) => register(scope, test.term, Type::Borrowed).map(drop),
        Test::Holds(call) => {
            let is_test = call.primitive.row().yields == Yields::Values(&[Type::Bool]);
            require(is_test, "a primitive in a test yields a truth value")?;
            let before = scope.unconsumed().count();
            operands(scope, |step| step.invocation(call))?;
            let after = scope.unconsumed().count();
            require(before == after, "a test consumes nothing")
        }
        Test::Not(inner) => test(scope, inner),
        Test::All(tests) => {
            require(!tests.is_empty(), "a conjunction has a test")?;
            tests.iter().try_for_each(|inner| test(scope, inner))
        }
    }
}

fn guard(scope: &mut Scope, guard: Guard) -> Result<(), Flaw> {
    let Guard::Pending(depth) = guard else {
        return Ok(());
    };
    match scope.read(depth, &mut Lenders::new())? {
        Type::Count | Type::Partial => Ok(()),
        _ => Err(Flaw::Mistyped(depth)),
    }
}

impl Checker<'_> {
    fn type_of(&self, register: Register) -> Result<Type, Flaw> {
        let local = self.function.locals.get(register.index());
        Ok(local.ok_or(Flaw::OutOfScope(register))?.ty)
    }

    fn define(
        &self,
        scope: &mut Scope,
        register: Register,
        ty: Type,
        lenders: &Lenders,
    ) -> Result<(), Flaw> {
        if self.type_of(register)? != ty {
            return Err(Flaw::Mistyped(register));
        }
        let lenders = ty.is_loan().then(|| lenders.clone());
        scope.define(Binding {
            register,
            ty,
            is_declared: false,
            content: Content::Full(lenders.unwrap_or_default()),
        })
    }

    fn define_all(
        &self,
        scope: &mut Scope,
        registers: &[Register],
        ty: Type,
        lenders: &Lenders,
    ) -> Result<(), Flaw> {
        let mut registers = registers.iter();
        registers.try_for_each(|&register| self.define(scope, register, ty, lenders))
    }

    fn block(&mut self, steps: &[Step], scope: Scope) -> Outcome {
        self.block_from(scope.depth(), steps, scope)
    }

    /// Checks a block, with which all but the first `depth` registers end.
    fn block_from(&mut self, depth: usize, steps: &[Step], mut scope: Scope) -> Outcome {
        for (index, step) in steps.iter().enumerate() {
            let Some(next) = self.step(step, scope)? else {
                require(index + 1 == steps.len(), "every step can be reached")?;
                return Ok(None);
            };
            scope = next;
        }
        scope.leave(depth)?;
        Ok(Some(scope))
    }

    fn step(&mut self, step: &Step, mut scope: Scope) -> Outcome {
        match step {
            Step::Return(result) => {
                value(&mut scope, result, Type::Owned)?;
                scope.leave(0).map(|()| None)
            }
            Step::TailCall { callee, args } => {
                self.call(&mut scope, *callee, args)?;
                scope.leave(0).map(|()| None)
            }
            Step::If {
                test: question,
                then,
                otherwise,
            } => {
                test(&mut scope, question)?;
                let mut end = self.block(then, scope.clone())?;
                arrive(&mut end, self.block(otherwise, scope)?)?;
                Ok(end)
            }
            Step::IfSome {
                call,
                results,
                then,
                otherwise,
            } => {
                let Yields::Maybe(types) = call.primitive.row().yields else {
                    return Err(Flaw::Malformed("only optional results are tested for"));
                };
                let lenders = operands(&mut scope, |step| step.invocation(call))?;
                let mut inner = scope.clone();
                self.results(&mut inner, results, types, &lenders)?;
                let mut end = self.block_from(scope.depth(), then, inner)?;
                arrive(&mut end, self.block(otherwise, scope)?)?;
                Ok(end)
            }
            Step::Switch {
                term,
                arms,
                otherwise,
            } => self.switch(term, arms, otherwise, scope),
            Step::Block { label, body } => {
                let (mut end, target) = self.labelled(*label, false, body, scope)?;
                arrive(&mut end, target.breaks)?;
                Ok(end)
            }
            Step::Loop { label, body } => self.repeat(*label, body, scope),
            Step::Break(label) => {
                let target = self.jump(*label, &mut scope)?;
                arrive(&mut target.breaks, Some(scope)).map(|()| None)
            }
            Step::Continue(label) => {
                let target = self.jump(*label, &mut scope)?;
                require(target.is_loop, "only a loop is continued")?;
                arrive(&mut target.continues, Some(scope)).map(|()| None)
            }
            _ => self.simple_step(step, &mut scope).map(|()| Some(scope)),
        }
    }

    /// A step that goes on to the next one.
    fn simple_step(&self, step: &Step, scope: &mut Scope) -> Result<(), Flaw> {
        let none = Lenders::new();
        match step {
            Step::Declare(register) => scope.define(Binding {
                register: *register,
                ty: self.type_of(*register)?,
                is_declared: true,
                content: Content::Unset,
            }),
            Step::Let { to, value: operand } => {
                let ty = self.type_of(*to)?;
                require(ty != Type::Partial, "a partial term stays where it is")?;
                let lenders = value(scope, operand, ty)?;
                self.define(scope, *to, ty, &lenders)
            }
            Step::Assign(assignments) => self.assign(scope, assignments),
            Step::Decide { to, test: question } => {
                test(scope, question)?;
                self.define(scope, *to, Type::Bool, &none)
            }
            Step::Invoke { call, results } => self.invoke(scope, call, results),
            Step::Release(term, _) => register(scope, *term, Type::Owned).map(drop),
            Step::Read { term, fields } => {
                let lenders = register(scope, *term, Type::Borrowed)?;
                self.define_all(scope, fields, Type::Borrowed, &lenders)
            }
            Step::Open {
                term,
                fields,
                spare,
                ..
            } => {
                let Ok(size @ 1..) = u8::try_from(fields.len()) else {
                    return Err(Flaw::Malformed("a cell has 1 to 255 fields"));
                };
                register(scope, *term, Type::Owned)?;
                self.define_all(scope, spare.as_slice(), Type::Spare(size), &none)?;
                self.define_all(scope, fields, Type::Owned, &none)
            }
            Step::Build { to, cell } => {
                operands(scope, |step| step.cell(cell))?;
                self.define(scope, *to, Type::Owned, &none)
            }
            Step::Begin(_) | Step::Link { .. } | Step::Plug { .. } => {
                self.partial_step(step, scope)
            }
            Step::Call { to, callee, args } => {
                self.call(scope, *callee, args)?;
                self.define(scope, *to, Type::Owned, &none)
            }
            Step::Lookup(table) => self.lookup(scope, table),
            Step::Guard(kind) => guard(scope, *kind),
            Step::Note(_) | Step::Tally(_) | Step::Settle | Step::Rarely => Ok(()),
            _ => unreachable!("a step that branches is not simple"),
        }
    }

    fn partial_step(&self, step: &Step, scope: &mut Scope) -> Result<(), Flaw> {
        let none = Lenders::new();
        match step {
            Step::Begin(partial) => {
                let is_partial = |held| self.type_of(held) == Ok(Type::Partial);
                let is_first = !scope.unconsumed().any(is_partial);
                require(is_first, "a function has one hole at a time")?;
                self.define(scope, *partial, Type::Partial, &none)
            }
            Step::Link {
                partial,
                cell,
                hole,
            } => {
                let is_empty = cell.fields.get(*hole) == Some(&Operand::Word(Word::NONE));
                require(is_empty, "a hole is a field without a term")?;
                if scope.read(*partial, &mut Lenders::new())? != Type::Partial {
                    return Err(Flaw::Mistyped(*partial));
                }
                operands(scope, |step| step.cell(cell)).map(drop)
            }
            Step::Plug {
                to,
                partial,
                value: last,
            } => {
                value(scope, last, Type::Owned)?;
                register(scope, *partial, Type::Partial)?;
                self.define(scope, *to, Type::Owned, &none)
            }
            _ => unreachable!("no other step has a partial term"),
        }
    }

    fn assign(&self, scope: &mut Scope, assignments: &[Assignment]) -> Result<(), Flaw> {
        let mut contents = Vec::new();
        let mut after = scope.clone();
        for Assignment { to, value: operand } in assignments {
            let ty = self.type_of(*to)?;
            require(ty != Type::Partial, "a partial term stays where it is")?;
            contents.push(value(&mut after, operand, ty)?);
        }
        // No new loan may depend on a term that this step moves.
        let kept: Lenders = after.unconsumed().collect();
        for (index, (assignment, lenders)) in assignments.iter().zip(contents).enumerate() {
            if let Some(lender) = lenders.iter().find(|lender| !kept.contains(lender)) {
                return Err(Flaw::Empty(*lender));
            }
            let mut earlier = assignments[..index].iter();
            let is_first = earlier.all(|other| other.to != assignment.to);
            require(is_first, "a step assigns a register once")?;
            let binding = after.binding(assignment.to)?;
            if binding.must_be_consumed() {
                return Err(Flaw::Leaked(assignment.to));
            }
            let is_repeated = binding.is_declared && binding.content != Content::Unset;
            require(!is_repeated, "a declared register keeps its value")?;
            binding.content = Content::Full(lenders);
        }
        *scope = after;
        Ok(())
    }

    fn results(
        &self,
        scope: &mut Scope,
        results: &[Register],
        types: &[Type],
        lenders: &Lenders,
    ) -> Result<(), Flaw> {
        require(results.len() == types.len(), "each result has a register")?;
        let mut pairs = results.iter().zip(types);
        pairs.try_for_each(|(&result, &ty)| self.define(scope, result, ty, lenders))
    }

    fn invoke(
        &self,
        scope: &mut Scope,
        call: &Invocation,
        results: &[Register],
    ) -> Result<(), Flaw> {
        let lenders = operands(scope, |step| step.invocation(call))?;
        match (call.primitive.row().yields, call.operands.last()) {
            (Yields::Values(types), _) => self.results(scope, results, types, &lenders),
            (Yields::Each(ty), Some(Operand::List(items))) => {
                self.results(scope, results, &vec![ty; items.len()], &lenders)
            }
            _ => Err(Flaw::Malformed("optional results are tested for")),
        }
    }

    fn call(&self, scope: &mut Scope, callee: FunctionId, args: &[Operand]) -> Result<(), Flaw> {
        let callee = self.program.functions.get(callee.0);
        let callee = callee.ok_or(Flaw::Malformed("a callee exists"))?;
        let fits = callee.parameters.len() == args.len();
        require(fits, "a call has an argument for each parameter")?;
        let mut step = Operands::new(scope);
        for (arg, parameter) in args.iter().zip(&callee.parameters) {
            let local = callee.locals.get(parameter.index());
            step.value(arg, local.ok_or(Flaw::OutOfScope(*parameter))?.ty)?;
        }
        step.finish().map(drop)
    }

    /// Parameters that are in a table are words, so they need no release. Nothing else may either.
    fn lookup(&self, scope: &mut Scope, table: &Table) -> Result<(), Flaw> {
        let parameters = &self.function.parameters;
        let mut counts = table.domains.iter().map(|domain| domain.count);
        let size = counts.try_fold(1, usize::checked_mul);
        require(
            table.domains.len() == parameters.len() && size == Some(table.results.len()),
            "a table has a result for each combination of arguments",
        )?;
        for &parameter in parameters {
            register(scope, parameter, Type::Borrowed)?;
        }
        let other = scope.unconsumed().find(|held| !parameters.contains(held));
        other.map_or(Ok(()), |held| Err(Flaw::Leaked(held)))
    }

    fn switch(
        &mut self,
        term: &Operand,
        arms: &[Arm],
        otherwise: &[Step],
        mut scope: Scope,
    ) -> Outcome {
        let is_tag = |arm: &&Arm| matches!(arm.key, Key::Tag(_));
        let tags = arms.iter().filter(is_tag).count();
        require(
            tags == 0 || tags == arms.len(),
            "the keys of a switch are all tags or all words",
        )?;
        value(&mut scope, term, Type::Borrowed)?;
        let mut end = None;
        for arm in arms {
            arrive(&mut end, self.block(&arm.body, scope.clone())?)?;
        }
        arrive(&mut end, self.block(otherwise, scope)?)?;
        Ok(end)
    }

    fn labelled(
        &mut self,
        label: Label,
        is_loop: bool,
        body: &[Step],
        scope: Scope,
    ) -> Result<(Option<Scope>, Target), Flaw> {
        let is_new = self.targets.iter().all(|target| target.label != label);
        let exists = label.0 < self.function.labels.len();
        require(is_new && exists, "a label belongs to one block")?;
        self.targets.push(Target {
            label,
            is_loop,
            depth: scope.depth(),
            breaks: None,
            continues: None,
        });
        let end = self.block(body, scope)?;
        Ok((end, self.targets.pop().expect("it was pushed above")))
    }

    /// Checks a loop until what holds at its start also holds on every way back.
    fn repeat(&mut self, label: Label, body: &[Step], mut start: Scope) -> Outcome {
        loop {
            let (mut back, target) = self.labelled(label, true, body, start.clone())?;
            arrive(&mut back, target.continues)?;
            let before = start.clone();
            if let Some(back) = back {
                start.meet(&back)?;
            }
            if start == before {
                return Ok(target.breaks);
            }
        }
    }

    fn jump(&mut self, label: Label, scope: &mut Scope) -> Result<&mut Target, Flaw> {
        let target = self
            .targets
            .iter_mut()
            .rfind(|target| target.label == label);
        let target = target.ok_or(Flaw::Malformed("a jump is within its label"))?;
        scope.leave(target.depth)?;
        Ok(target)
    }
}
