//! Formulas, in registers. If a pattern fails or a float has no value, the term is left to the
//! runtime.

use trim_code::lowered::{Cells, Label, Name, Operand, Primitive, Register, Step, Test, Type};
use trim_core::signature::OpId;

use super::scope::Scope;
use super::writer::Writer;
use crate::lower::formula::{Formula, Symbol, Value, ValueId};
use crate::lower::graph::NodeId;

/// The registers of a formula's values.
struct Registers<'f> {
    formula: &'f Formula,
    /// For the values that are terms already.
    terms: Vec<Option<Register>>,
    floats: Vec<Option<Register>>,
}

/// The floats that must be finite for every operation to have a value. Arithmetic passes on the
/// lack of one, so its operands need no test of their own.
fn tested(formula: &Formula) -> Vec<ValueId> {
    let mut tested = Vec::new();
    for (id, value) in formula.values.iter().enumerate() {
        match value {
            Value::Arithmetic(_, operands) => {
                tested.retain(|it| !operands.contains(it));
                tested.push(id);
            }
            Value::Comparison(_, operands) => tested.extend(operands),
            _ => {}
        }
    }
    tested
}

impl Writer<'_> {
    /// The normal form of a formula over some borrowed leaves.
    pub(super) fn floats(&mut self, formula: &Formula, leaves: &[Operand]) -> Register {
        let result = self.declare(Type::Owned, "result");
        self.labelled("formula", |writer, done| {
            writer.labelled("unboxed", |writer, failed| {
                let mut registers = writer.unboxed(formula, leaves, failed);
                writer.push(Step::Tally(formula.rewrites));
                let value = writer.boxed(&mut registers, formula.result);
                writer.assign(result, value);
                writer.push(Step::Break(done));
            });
            writer.push(Step::Rarely);
            let term = writer.as_written(formula, leaves);
            let value = writer.force(term.into());
            writer.assign(result, value);
        });
        result
    }

    /// Releases in line the leaves that die here, and are floats or records of floats.
    pub(super) fn release_leaves(
        &mut self,
        scope: &mut Scope,
        formula: &Formula,
        leaves: &[NodeId],
    ) {
        for value in &formula.values {
            let (terms, width) = match value {
                Value::Arithmetic(_, operands) | Value::Comparison(_, operands) => {
                    (&operands[..], None)
                }
                Value::Field { record, op, .. } if self.holds_only_floats(*op) => (
                    std::slice::from_ref(record),
                    Some(self.signature.layout(*op).arity),
                ),
                _ => continue,
            };
            for &id in terms {
                if let Value::Leaf(leaf) = formula.values[id]
                    && let Some(term) = scope.take_spent(leaves[leaf])
                {
                    let call = match width {
                        None => Primitive::ReleaseFloat.of([term.into()]),
                        Some(width) => Primitive::ReleaseFloats.of([term.into(), width.into()]),
                    };
                    self.invoke_all(call, []);
                }
            }
        }
    }

    fn holds_only_floats(&self, op: OpId) -> bool {
        let mut sorts = self.signature.op(op).ranks[0].args.iter();
        sorts.all(|&sort| self.signature.is_float_sort(sort))
    }

    fn unboxed<'f>(
        &mut self,
        formula: &'f Formula,
        leaves: &[Operand],
        failed: Label,
    ) -> Registers<'f> {
        let mut registers = Registers {
            formula,
            terms: vec![None; formula.values.len()],
            floats: vec![None; formula.values.len()],
        };
        for (id, value) in formula.values.iter().enumerate() {
            match *value {
                Value::Leaf(leaf) => {
                    let term = self.define(Type::Borrowed, "leaf", leaves[leaf].clone());
                    registers.terms[id] = Some(term);
                }
                Value::Field {
                    record,
                    op,
                    place: 0,
                } => {
                    let record = registers.terms[record].expect("only a term is taken apart");
                    for (place, field) in self.fields(record, op, failed).into_iter().enumerate() {
                        registers.terms[id + place] = Some(field);
                    }
                }
                Value::Arithmetic(op, ref operands) => {
                    let primitive = match operands.len() {
                        1 => Primitive::FloatUnary,
                        _ => Primitive::FloatBinary,
                    };
                    let call = primitive.of(self.float_operands(&mut registers, op, operands));
                    registers.floats[id] = Some(self.invoke(call, Name::Op(op)));
                }
                _ => {}
            }
        }
        for id in tested(formula) {
            let float = self.float(&mut registers, id);
            self.break_unless(Test::Holds(Primitive::IsFinite.of([float])), failed);
        }
        registers
    }

    fn fields(&mut self, term: Register, op: OpId, failed: Label) -> Vec<Register> {
        let matches = Primitive::HasOperator.of([term.into(), op.into()]);
        self.break_unless(Test::Holds(matches), failed);
        let fields: Vec<Register> = (0..self.signature.layout(op).arity)
            .map(|_| self.function.register(Type::Borrowed, "field"))
            .collect();
        self.push(Step::Read {
            term,
            fields: fields.clone(),
        });
        fields
    }

    fn float(&mut self, registers: &mut Registers<'_>, id: ValueId) -> Operand {
        let float = registers.floats[id].get_or_insert_with(|| {
            let call = if let Value::Literal(bits) = registers.formula.values[id] {
                Primitive::FloatOfBits.of([bits.into()])
            } else {
                let term = registers.terms[id].expect("any other operand is a term");
                Primitive::FloatOf.of([term.into()])
            };
            self.invoke(call, "float")
        });
        (*float).into()
    }

    fn float_operands(
        &mut self,
        registers: &mut Registers<'_>,
        op: OpId,
        operands: &[ValueId],
    ) -> Vec<Operand> {
        let floats = operands.iter().map(|&id| self.float(registers, id));
        std::iter::once(op.into()).chain(floats).collect()
    }

    /// A value as an owned term.
    fn boxed(&mut self, registers: &mut Registers<'_>, id: ValueId) -> Operand {
        match registers.formula.values[id] {
            Value::Leaf(_) | Value::Field { .. } => {
                let term = registers.terms[id].expect("it has been read");
                Operand::Copy(term, Cells::Often)
            }
            Value::Literal(_) | Value::Arithmetic(..) => {
                let float = self.float(registers, id);
                self.invoke(Primitive::FloatTerm.of([float]), "value")
                    .into()
            }
            Value::Comparison(op, ref operands) => {
                let operands = self.float_operands(registers, op, operands);
                self.invoke(Primitive::FloatTest.of(operands), "holds")
                    .into()
            }
            Value::Record(op, ref fields) => {
                let fields = fields.iter().map(|&id| self.boxed(registers, id)).collect();
                self.construct(op, fields, None).into()
            }
        }
    }

    /// The term of a formula, unevaluated.
    fn as_written(&mut self, formula: &Formula, leaves: &[Operand]) -> Register {
        let mut literals = Vec::new();
        let mut code = Vec::new();
        for &symbol in &formula.written {
            let (op, number) = match symbol {
                Symbol::Leaf(leaf) => (OpId::NONE, leaf),
                Symbol::Literal(index) => {
                    literals.push(self.invoke(Primitive::Literal.of([index.into()]), "literal"));
                    (OpId::NONE, leaves.len() + literals.len() - 1)
                }
                Symbol::Apply(op, arity) => (op, arity),
            };
            code.push((op.0, number as u32));
        }
        let lent = literals.iter().map(|&literal| literal.into());
        let leaves = Operand::list(leaves.iter().cloned().chain(lent));
        let call = Primitive::Instantiate.of([Operand::Template(code), leaves]);
        let term = self.invoke(call, "term");
        for literal in literals {
            self.release(literal, Cells::Seldom);
        }
        term
    }
}
