//! Nested operations on floats, in registers. Whatever has no value is NaN, and is then left to the
//! runtime.

use trim_code::lowered::{Invocation, Name, Operand, Primitive, Register, Step, Type};
use trim_core::signature::{OpId, Role};

use super::writer::Writer;

impl Writer<'_> {
    /// The normal form of the term that `code` spells over some borrowed leaves.
    pub(super) fn floats(&mut self, code: &[(u16, u32)], leaves: Vec<Operand>) -> Register {
        let call = self.unboxed(code, &leaves);
        let operations = code.iter().filter(|(op, _)| OpId(*op) != OpId::NONE);
        let result = self.declare(Type::Owned, "result");
        let value = self.function.register(Type::Owned, "value");
        let then = self.nested(|writer| {
            writer.push(Step::Tally(operations.count() as u64));
            writer.assign(result, value);
        });
        let otherwise = self.nested(|writer| {
            writer.push(Step::Rarely);
            let operands = [Operand::Template(code.to_vec()), Operand::List(leaves)];
            let term = writer.invoke(Primitive::Instantiate.of(operands), "term");
            let value = writer.force(term.into());
            writer.assign(result, value);
        });
        self.push(Step::IfSome {
            call,
            results: vec![value],
            then,
            otherwise,
        });
        result
    }

    /// Computes the floats, and returns the call that makes a term of the result.
    fn unboxed(&mut self, code: &[(u16, u32)], leaves: &[Operand]) -> Invocation {
        let mut floats = Vec::new();
        for leaf in leaves {
            floats.push(self.invoke(Primitive::FloatOf.of([leaf.clone()]), "float"));
        }
        let mut stack: Vec<Operand> = Vec::new();
        for &(op, number) in code {
            let op = OpId(op);
            if op == OpId::NONE {
                stack.push(floats[number as usize].into());
                continue;
            }
            let mut operands = stack.split_off(stack.len() - number as usize);
            operands.insert(0, op.into());
            if self.signature.role(Role::Float) != Some(self.signature.op(op).ranks[0].result) {
                return Primitive::FloatTest.of(operands);
            }
            let primitive = match number {
                1 => Primitive::FloatUnary,
                _ => Primitive::FloatBinary,
            };
            stack.push(self.invoke(primitive.of(operands), Name::Op(op)).into());
        }
        Primitive::FloatTerm.of(stack)
    }
}
