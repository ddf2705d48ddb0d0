//! Removing what writing the steps leaves over: code that cannot be reached, jumps to where control
//! goes anyway, values that nothing reads, and functions that nothing calls.

use trim_code::lowered::{
    Block, Function, FunctionId, Invocation, Label, Local, Operand, Place, Program, Register, Step,
    Style, Usage,
};

use super::liveness::drop_dead_assignments;

pub(super) fn tidy(program: &mut Program) {
    for function in &mut program.functions {
        let mut is_left = vec![false; function.labels.len()];
        cut_unreachable(&mut function.body, &mut is_left);
        while drop_unused(function) || drop_dead_assignments(function) {}
    }
    keep_called(program);
}

/// Returns whether some path reaches the end of the block. `is_left` gathers the labels of
/// `break`s.
fn cut_unreachable(block: &mut Block, is_left: &mut [bool]) -> bool {
    let last = block.iter_mut().position(|step| !goes_on(step, is_left));
    if let Some(last) = last {
        block.truncate(last + 1);
    }
    last.is_none()
}

fn goes_on(step: &mut Step, is_left: &mut [bool]) -> bool {
    match step {
        Step::Return(_) | Step::TailCall { .. } | Step::Continue(_) => false,
        Step::Break(label) => {
            is_left[label.0] = true;
            false
        }
        Step::Block { label, body } => {
            let ends = cut_unreachable(body, is_left);
            drop_final(body, &Step::Break(*label));
            ends || is_left[label.0]
        }
        Step::Loop { label, body } => {
            cut_unreachable(body, is_left);
            drop_final(body, &Step::Continue(*label));
            is_left[label.0]
        }
        Step::If { .. } | Step::IfSome { .. } | Step::Switch { .. } => {
            let mut ends = false;
            for block in step.blocks_mut() {
                ends |= cut_unreachable(block, is_left);
            }
            ends
        }
        _ => true,
    }
}

/// Removes `jump` wherever it is the last thing that a block does.
fn drop_final(block: &mut Block, jump: &Step) {
    if block.last() == Some(jump) {
        block.pop();
    }
    if let Some(last) = block.last_mut()
        && !matches!(last, Step::Loop { .. })
    {
        for inner in last.blocks_mut() {
            drop_final(inner, jump);
        }
    }
}

/// One round of removing steps without effect. Returns whether another may find more.
fn drop_unused(function: &mut Function) -> bool {
    let mut sweeper = Sweeper {
        usage: Usage::of(function),
        locals: &function.locals,
        has_dropped: false,
    };
    sweeper.block(&mut function.body);
    sweeper.has_dropped
}

struct Sweeper<'f> {
    usage: Usage,
    locals: &'f [Local],
    has_dropped: bool,
}

/// Whether a step only chooses among blocks, so that it needs no scope around it.
fn is_branch(step: &Step) -> bool {
    step.blocks().next().is_some()
}

/// Whether a call does nothing but give its results.
fn is_pure(call: &Invocation) -> bool {
    let row = call.primitive.row();
    let only_reads = |place: &Place| match place {
        Place::Value(ty) | Place::Slice(ty) | Place::Array(ty) => !ty.is_linear(),
        Place::Changed(_) | Place::ChangedArray(_) | Place::Offered => false,
        _ => true,
    };
    matches!(row.style, Style::Method | Style::Function | Style::Infix)
        && row.places.iter().all(only_reads)
}

impl Sweeper<'_> {
    fn is_dead(&self, register: Register) -> bool {
        !self.usage.is_read(register) && !self.locals[register.index()].ty.is_linear()
    }

    fn is_unneeded(&self, register: Register) -> bool {
        self.is_dead(register) && !self.usage.is_changed(register)
    }

    fn is_idle(&self, label: Label) -> bool {
        !self.usage.is_targeted(label)
    }

    fn block(&mut self, block: &mut Block) {
        for step in block.iter_mut() {
            for inner in step.blocks_mut() {
                self.block(inner);
            }
            if let Step::Assign(assignments) = step {
                let before = assignments.len();
                assignments.retain(|it| !self.is_dead(it.to) && it.value != Operand::from(it.to));
                self.has_dropped |= assignments.len() < before;
            }
        }
        let before = block.len();
        block.retain(|step| !self.has_no_effect(step));
        self.has_dropped |= block.len() < before;
        for step in std::mem::take(block) {
            match step {
                Step::Block { label, body }
                    if self.is_idle(label) && body.iter().all(is_branch) =>
                {
                    block.extend(body);
                }
                step => block.push(step),
            }
        }
    }

    fn has_no_effect(&self, step: &Step) -> bool {
        let are_unneeded = |results: &[Register]| results.iter().all(|&it| self.is_unneeded(it));
        match step {
            Step::Assign(assignments) => assignments.is_empty(),
            Step::Declare(register) => !self.usage.is_read(*register),
            Step::Let { to, .. } => self.is_unneeded(*to),
            Step::Read { fields, .. } => are_unneeded(fields),
            Step::Invoke { call, results } => {
                !results.is_empty() && is_pure(call) && are_unneeded(results)
            }
            _ => false,
        }
    }
}

/// Drops the functions that no entry leads to, and puts those of each operator together.
fn keep_called(program: &mut Program) {
    let mut is_called = vec![false; program.functions.len()];
    let mut pending: Vec<FunctionId> = program.entries.iter().map(|it| it.function).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_called[id.0], true) {
            program.function(id).walk(|step| {
                if let Step::Call { callee, .. } | Step::TailCall { callee, .. } = step {
                    pending.push(*callee);
                }
            });
        }
    }
    let all = std::mem::take(&mut program.functions)
        .into_iter()
        .enumerate();
    let mut kept: Vec<(usize, Function)> = all.filter(|(id, _)| is_called[*id]).collect();
    kept.sort_by_key(|(_, function)| function.op);
    let mut renumbered = vec![None; is_called.len()];
    for (new, (old, _)) in kept.iter().enumerate() {
        renumbered[*old] = Some(FunctionId(new));
    }
    let renumber = |id: &mut FunctionId| *id = renumbered[id.0].expect("it is called");
    for (_, mut function) in kept {
        renumber_callees(&mut function.body, &renumber);
        program.functions.push(function);
    }
    for entry in &mut program.entries {
        renumber(&mut entry.function);
    }
}

fn renumber_callees(block: &mut Block, renumber: &impl Fn(&mut FunctionId)) {
    for step in block {
        if let Step::Call { callee, .. } | Step::TailCall { callee, .. } = step {
            renumber(callee);
        }
        for inner in step.blocks_mut() {
            renumber_callees(inner, renumber);
        }
    }
}
