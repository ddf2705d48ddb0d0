//! Terms of associative operators.

use trim_code::lowered::{Operand, Primitive, Register, Test};
use trim_core::signature::OpId;

use super::writer::Writer;

impl Writer<'_> {
    /// The normal form of an associative operator's term with these owned parts.
    pub(super) fn collection(&mut self, op: OpId, parts: Vec<Operand>) -> Register {
        self.general_call(op, parts)
    }

    /// Whether a right side with `op` on top goes round the function's loop.
    pub(super) fn loops_on(&self, op: OpId) -> bool {
        op == self.routine.op && self.main_loop.is_some()
    }

    /// Goes round the loop if some parts make a redex, and otherwise leaves with what they make.
    pub(super) fn collect_again(&mut self, parts: Vec<Operand>) {
        let collect = Primitive::Collect.of([self.routine.op.into(), Operand::List(parts)]);
        let [is_redex, term] = self.invoke_all(collect, ["is_redex".into(), "term".into()]);
        self.when(!Test::Flag(is_redex), |writer| {
            let value = writer.force(term.into());
            writer.leave(value.into());
        });
        self.assign(self.function.parameters[0], term);
        self.again();
    }
}
