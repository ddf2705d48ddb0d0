//! The small functions around a routine's rules: its cache, and its entry from the runtime.

use trim_code::lowered::{
    Cells, Function, FunctionId, Inlining, Operand, Primitive, Register, Step, Tally, Test, Type,
};

use super::writer::Writer;
use crate::lower::routine::Cache;

fn operands(registers: &[Register]) -> Vec<Operand> {
    registers.iter().map(|&register| register.into()).collect()
}

impl Writer<'_> {
    /// The function that looks in a cache before it calls `rules`.
    pub(super) fn cache_function(mut self, cache: &Cache, rules: FunctionId) -> Function {
        self.declare_parameters();
        let args = operands(&self.function.parameters);
        match cache {
            Cache::Table(table) => {
                self.function.inlining = Inlining::Always;
                self.function.tally = Tally::Shared;
                self.push(Step::Lookup(Box::new(table.clone())));
                self.push(Step::TailCall {
                    callee: rules,
                    args,
                });
            }
            Cache::Memo => {
                let recall = Primitive::Recall.of([self.routine.op.into(), self.parameter_list()]);
                let [is_known, found] =
                    self.invoke_all(recall, ["is_known".into(), "found".into()]);
                self.when(Test::Flag(is_known), |writer| {
                    writer.release_parameters();
                    writer.push(Step::Return(found.into()));
                });
                let value = self.call_function(rules, args, "value");
                let kept =
                    self.invoke(Primitive::Remember.of([found.into(), value.into()]), "kept");
                self.push(Step::Return(kept.into()));
            }
            &Cache::Constant(slot) => {
                self.function.inlining = Inlining::Allowed;
                let lookup = Primitive::KnownConstant.of([slot.into()]);
                self.when_some(lookup, ["known".into()], |writer, [known]| {
                    writer.push(Step::Return(known.into()));
                });
                let value = self.call_function(rules, args, "value");
                self.push(Step::Settle);
                let kept = self.invoke(
                    Primitive::KeepConstant.of([slot.into(), value.into()]),
                    "kept",
                );
                self.push(Step::Return(kept.into()));
            }
        }
        self.function
    }

    /// The function that takes a whole term of the operator, and passes on its arguments. `cells`
    /// says whether such terms are common.
    pub(super) fn entry_function(mut self, cells: Cells) -> Function {
        let routine = self.routine;
        self.function.name.insert_str(0, "reduce ");
        let term = self.function.parameter(Type::Owned, "term");
        let mut args = Vec::new();
        if self.signature.op(routine.op).assoc {
            args.push(term);
        } else if routine.parameters.is_empty() {
            self.release(term, Cells::Seldom);
        } else {
            for _ in &routine.parameters {
                args.push(self.function.register(Type::Owned, "argument"));
            }
            self.push(Step::Open {
                term,
                fields: args.clone(),
                spare: None,
                cells,
            });
        }
        self.guard_entry(&args);
        let callee = FunctionId(self.id);
        let mut passed = operands(&args);
        passed.extend(
            routine
                .hints(self.signature)
                .iter()
                .map(|_| Operand::Number(0)),
        );
        let result = self.call_function(callee, passed, "result");
        for (&arg, parameter) in args.iter().zip(&routine.parameters) {
            if !parameter.is_owned {
                self.release(arg, Cells::Seldom);
            }
        }
        if routine.calls.is_inlined {
            self.push(Step::Settle);
        }
        self.push(Step::Return(result.into()));
        self.function
    }
}
