//! The steps for one node, given the operands for its children.

use trim_code::lowered::{
    Cell, FunctionId, Invocation, Name, Operand, Primitive, Register, Step, Test, Type, Word,
};
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Dialect, Expr, OpId, split_retract_sorts};

use super::scope::{Scope, Value};
use super::writer::Writer;
use crate::lower::graph::{Bulk, Node, NodeId, RoutineId};
use crate::lower::routine::Cache;

/// The test of whether two normal forms are equal.
pub(super) fn equality(a: Value, b: Value) -> Test {
    match (a, b) {
        (Value::Word(word), other) | (other, Value::Word(word)) => Test::Is(other.operand(), word),
        _ => Test::Holds(Primitive::Same.of([a.operand(), b.operand()])),
    }
}

fn bulk_call(bulk: Bulk, args: Vec<Operand>) -> Invocation {
    let (primitive, known): (_, Vec<Operand>) = match bulk {
        Bulk::CountOnto { op, sort } => (Primitive::CountOnto, vec![op.into(), sort.into()]),
        Bulk::ReverseOnto { op, sort } => (Primitive::ReverseOnto, vec![op.into(), sort.into()]),
        Bulk::SkipUntil { op, sort } => (Primitive::SkipUntil, vec![op.into(), sort.into()]),
        Bulk::Sift {
            op,
            sort,
            keeps_shared,
        } => (
            Primitive::Sift,
            vec![op.into(), sort.into(), Operand::Bool(keeps_shared)],
        ),
        Bulk::ValueOf { op, entry } => (Primitive::ValueOf, vec![op.into(), entry.into()]),
        Bulk::Put { op } => (Primitive::Put, vec![op.into()]),
    };
    primitive.of([known, args].concat())
}

impl Writer<'_> {
    /// The test for a built-in operation that is sure to give a truth value, if this is one.
    pub(super) fn truth(&self, scope: &Scope, op: OpId, args: &[NodeId]) -> Option<Test> {
        let values: Vec<Value> = args.iter().map(|&arg| self.value(scope, arg)).collect();
        let (connective, p, q) = match (self.signature.op(op).builtin?, &values[..]) {
            (Builtin::Equal, &[a, b]) => return Some(equality(a, b)),
            (Builtin::Unequal, &[a, b]) => return Some(!equality(a, b)),
            (
                Builtin::SortTest,
                &[
                    Value::Owned(term) | Value::Borrowed(term),
                    Value::Word(Word::Int(sort)),
                ],
            ) => {
                let mut sorts = self.signature.order.sorts();
                return Some(self.sort_test(term, sorts.find(|it| i64::from(it.0) == sort)?));
            }
            (Builtin::Not, &[Value::Bool(p)]) => return Some(!Test::Flag(p)),
            (Builtin::And, &[Value::Bool(p), Value::Bool(q)]) => (Primitive::And, p, q),
            (Builtin::Or, &[Value::Bool(p), Value::Bool(q)]) => (Primitive::Or, p, q),
            (Builtin::Xor, &[Value::Bool(p), Value::Bool(q)]) => (Primitive::Xor, p, q),
            _ => return None,
        };
        Some(Test::Holds(connective.of([p.into(), q.into()])))
    }

    /// The owned value of a node. A constructor may have a `spare` cell.
    pub(super) fn operation(
        &mut self,
        id: NodeId,
        mut args: Vec<Operand>,
        spare: Option<Register>,
    ) -> Register {
        match *self.graph.node(id) {
            Node::Literal(index) => self.invoke(Primitive::Literal.of([index.into()]), "literal"),
            Node::Construct(op, _) => self.construct(op, args, spare),
            Node::Call(callee, _) => self.call(callee, args),
            Node::Builtin(op, _) => self.invoke(self.builtin(op, args), Name::Op(op)),
            Node::Collection(op, ref nodes) => self.collection(op, nodes, args),
            Node::Edit(_, ref edit, ref nodes) => self.edit(edit, nodes, args),
            Node::General(op, _) => self.general_call(op, args),
            Node::Suspend(op, _) => self.suspend(op, args),
            Node::Template(ref code, _) => {
                let operands = [Operand::Template(code.clone()), Operand::List(args)];
                self.invoke(Primitive::Instantiate.of(operands), "term")
            }
            Node::LookUp(ref table, _) => {
                let operands = [Operand::Data(table.clone()), Operand::List(args)];
                self.invoke(Primitive::LookUp.of(operands), "found")
            }
            Node::Bulk(bulk, _) => self.invoke(bulk_call(bulk, args), "bulk"),
            Node::Force(_) => self.force(args.remove(0)),
            Node::Retract(_) => self.retract(args),
            Node::Stuck(op, _) => self.invoke(
                Primitive::Stuck.of([op.into(), Operand::List(args)]),
                "stuck",
            ),
            ref other => unreachable!("{other:?} is no operation"),
        }
    }

    pub(super) fn force(&mut self, term: Operand) -> Register {
        self.push(Step::Settle);
        self.invoke(Primitive::Force.of([term]), "value")
    }

    /// The normal form of an operator's term, by way of the runtime.
    pub(super) fn general_call(&mut self, op: OpId, args: Vec<Operand>) -> Register {
        self.push(Step::Settle);
        let call = Primitive::Call.of([op.into(), Operand::List(args)]);
        self.invoke(call, Name::Op(op))
    }

    pub(super) fn call(&mut self, callee: RoutineId, args: Vec<Operand>) -> Register {
        let routine = &self.routines[callee];
        self.recurses |= callee == self.id;
        // A recursion must pay as it goes, or it would never meet the limit on rewrites.
        let is_constant = matches!(routine.cache, Some(Cache::Constant(_)));
        if routine.calls.group == self.routine.calls.group || is_constant {
            self.push(Step::Settle);
        }
        self.call_function(FunctionId(callee), args, Name::Op(routine.op))
    }

    pub(super) fn call_function(
        &mut self,
        callee: FunctionId,
        args: Vec<Operand>,
        name: impl Into<Name>,
    ) -> Register {
        let to = self.function.register(Type::Owned, name);
        self.push(Step::Call { to, callee, args });
        to
    }

    fn cell(&mut self, op: OpId, fields: Vec<Operand>, spare: Option<Register>) -> Register {
        let to = self.function.register(Type::Owned, Name::Op(op));
        let cell = Cell { op, fields, spare };
        self.push(Step::Build { to, cell });
        to
    }

    pub(super) fn construct(
        &mut self,
        op: OpId,
        mut args: Vec<Operand>,
        spare: Option<Register>,
    ) -> Register {
        let layout = self.signature.layout(op);
        let call = if let Some(tower) = self.tower(op) {
            args.extend(tower);
            Primitive::Raise.of(args)
        } else if layout.packs {
            Primitive::Pack.of([op.into(), args.remove(0)])
        } else if layout.plain {
            return self.cell(op, args, spare);
        } else {
            Primitive::Sorted.of([self.cell(op, args, spare).into()])
        };
        self.invoke(call, Name::Op(op))
    }

    fn builtin(&self, op: OpId, mut args: Vec<Operand>) -> Invocation {
        if self.signature.is_textual(op) {
            args.resize(3, Word::NONE.into());
            return Primitive::Textual.of([vec![op.into(), op.into()], args].concat());
        }
        let first = self.signature.op(op).ranks[0].args[0];
        let takes_floats = self.signature.is_float_sort(first);
        let primitive = match (args.len(), takes_floats) {
            (1, false) => Primitive::Unary,
            (1, true) => Primitive::UnaryFloat,
            (_, false) => Primitive::Binary,
            (_, true) => Primitive::BinaryFloat,
        };
        primitive.of([vec![op.into(), op.into()], args].concat())
    }

    fn suspend(&mut self, op: OpId, args: Vec<Operand>) -> Register {
        let operator = self.signature.op(op);
        // Only the general way keeps track of which thunks have effects.
        let has_short_way = !operator.is_constructor() && !self.signature.has_impure();
        let is_pair = has_short_way && args.len() == 2 && op != OpId::RETRACT;
        let identity = match operator.identity.as_ref().map(|identity| &identity.term) {
            None => Some(Word::NONE),
            Some(&Expr::Literal(Literal::Int(small))) => Some(Word::Int(small)),
            Some(_) => None,
        };
        let call = if has_short_way && self.signature.layout(op).plain && !args.is_empty() {
            Primitive::Thunk.of([self.cell(op, args, None).into()])
        } else if is_pair && !operator.has_axioms() {
            Primitive::SuspendPair.of([vec![op.into()], args].concat())
        } else if let Some(identity) =
            identity.filter(|_| is_pair && operator.assoc && operator.comm)
        {
            Primitive::SuspendBag.of([vec![op.into(), identity.into()], args].concat())
        } else {
            Primitive::Suspend.of([op.into(), Operand::List(args)])
        };
        self.invoke(call, "thunk")
    }

    /// A retract whose sorts are known is a sort test in line. In Maude it only watches for errors.
    fn retract(&mut self, mut args: Vec<Operand>) -> Register {
        let Operand::Word(sorts @ Word::Int(code)) = args[1] else {
            return self.invoke(Primitive::Retract.of(args), "retracted");
        };
        let term = self.define(Type::Owned, "retracted", args.remove(0));
        let fits = self.sort_test(term, split_retract_sorts(code).1);
        self.when(!fits, |writer| {
            writer.push(Step::Rarely);
            if writer.signature.dialect() == Dialect::Maude {
                writer.invoke_all(Primitive::DistrustRanks.of([]), []);
                return;
            }
            let args = Operand::List(vec![term.into(), sorts.into()]);
            writer.update(term, Primitive::Build.of([OpId::RETRACT.into(), args]));
        });
        term
    }
}
