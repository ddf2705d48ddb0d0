//! The values in scope, and one expression at a time. A value is moved at its last use and duplicated before.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use trim_core::signature::Expr;
use trim_core::signature::{Builtin, OpId, Role, split_retract_sorts};

use super::function::Writer;
use crate::lower::bags::tops_before_idempotence;
use crate::lower::graph::{Case, Immediate, Node, NodeId};

/// The runtime puts more arguments together, in a balanced way.
const MAX_COMBINED: usize = 6;

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// A `Ref` that stays valid as long as it is needed.
    Borrowed(String),
    Owned(String),
    /// A Rust `bool`, for a term that is sure to be `true` or `false`.
    Bool(String),
    Word(Immediate),
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    values: BTreeMap<NodeId, Value>,
    /// How many more uses each value has.
    pub uses: FxHashMap<NodeId, usize>,
    /// Empty cells, by the node that is to fill each.
    pub spares: FxHashMap<NodeId, String>,
}

impl Scope {
    pub(super) fn set(&mut self, id: NodeId, value: Value) {
        self.values.insert(id, value);
    }

    pub(super) fn has(&self, id: NodeId) -> bool {
        self.values.contains_key(&id)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = NodeId> {
        self.values.keys().copied()
    }

    pub(super) fn remaining(&self, id: NodeId) -> usize {
        self.uses.get(&id).copied().unwrap_or(0)
    }

    /// Forgets values without releasing them, because other code has.
    pub(super) fn retain(&mut self, keep: impl Fn(NodeId) -> bool) {
        self.values.retain(|&id, _| keep(id));
    }
}

impl Writer<'_, '_> {
    /// A position that is not in scope is still being matched.
    pub(super) fn value(&self, scope: &Scope, id: NodeId) -> Value {
        match (scope.values.get(&id), self.function.graph.node(id)) {
            (Some(value), _) => value.clone(),
            (_, Node::At(path)) => Value::Borrowed(self.position(path)),
            (_, Node::Immediate(word)) => Value::Word(*word),
            (_, other) => unreachable!("{other:?} is used before it is computed"),
        }
    }

    pub(super) fn borrowed(&mut self, value: &Value) -> String {
        match value {
            Value::Borrowed(name) => name.clone(),
            Value::Owned(name) => format!("{name}.r()"),
            Value::Bool(name) => format!("Ref::bool({name})"),
            Value::Word(word) => format!("Ref::immediate({})", self.output.word(*word)),
        }
    }

    /// Another owner of a value.
    pub(super) fn duplicate(&mut self, value: &Value, is_flat: bool) -> String {
        match value {
            Value::Bool(name) => format!("Val::bool({name})"),
            Value::Word(word) => format!("Val::immediate({})", self.output.word(*word)),
            _ => format!(
                "{}.{}()",
                self.borrowed(value),
                if is_flat { "copy" } else { "dup" }
            ),
        }
    }

    pub(super) fn release(&mut self, name: &str, is_flat: bool) {
        self.code.line(format!(
            "m.{}({name});",
            if is_flat || self.is_cold {
                "forget"
            } else {
                "release"
            }
        ));
    }

    /// Releases and forgets the values that are not to be kept.
    pub(super) fn release_unless(&mut self, scope: &mut Scope, keep: impl Fn(NodeId) -> bool) {
        for (id, value) in scope.values.extract_if(.., |&id, _| !keep(id)) {
            if let Value::Owned(name) = value {
                self.release(&name, self.function.graph.is_flat(id));
            }
        }
    }

    /// The expressions for some operands, each consumed or borrowed. What they move leaves the scope.
    pub(super) fn arguments(
        &mut self,
        scope: &mut Scope,
        operands: &[(NodeId, bool)],
    ) -> Vec<String> {
        let argument = |&(id, is_consumed): &(NodeId, bool)| {
            let value = self.value(scope, id);
            scope.uses.entry(id).and_modify(|uses| *uses -= 1);
            match value {
                _ if !is_consumed => self.borrowed(&value),
                Value::Owned(name)
                    if scope.remaining(id) == 0 && !operands.contains(&(id, false)) =>
                {
                    (scope.values.remove(&id), name).1
                }
                _ => self.duplicate(&value, self.function.graph.is_flat(id)),
            }
        };
        operands.iter().map(argument).collect()
    }

    /// Releases the operands that have had their last use.
    pub(super) fn release_spent(&mut self, scope: &mut Scope, operands: &[(NodeId, bool)]) {
        for &(id, _) in operands {
            if scope.remaining(id) == 0
                && let Some(Value::Owned(name)) = scope.values.get(&id).cloned()
            {
                scope.values.remove(&id);
                self.release(&name, self.function.graph.is_flat(id));
            }
        }
    }

    pub(super) fn has_owned(&self, scope: &Scope) -> bool {
        scope
            .values
            .values()
            .any(|value| matches!(value, Value::Owned(_)))
    }

    /// The empty cell for a constructor.
    pub(super) fn spare(scope: &mut Scope, id: NodeId) -> String {
        scope
            .spares
            .remove(&id)
            .unwrap_or_else(|| "m.spare()".into())
    }

    /// A Rust `bool` for a built-in that is sure to give a truth value, if `id` is one.
    pub(super) fn truth(&mut self, scope: &Scope, id: NodeId) -> Option<String> {
        let Node::Builtin(op, args) = self.function.graph.node(id) else {
            return None;
        };
        let values: Vec<Value> = args.iter().map(|&arg| self.value(scope, arg)).collect();
        Some(match (self.signature.op(*op).builtin?, &values[..]) {
            (builtin @ (Builtin::Equal | Builtin::Unequal), [a, b]) => {
                let test = match (a, b) {
                    (Value::Word(word), other) | (other, Value::Word(word)) => {
                        format!(
                            "{}.word() == {}",
                            self.borrowed(other),
                            self.output.word(*word)
                        )
                    }
                    _ => format!("m.same({}, {})", self.borrowed(a), self.borrowed(b)),
                };
                if builtin == Builtin::Equal {
                    test
                } else {
                    format!("!({test})")
                }
            }
            (Builtin::Not, [Value::Bool(a)]) => format!("!{a}"),
            (Builtin::And, [Value::Bool(a), Value::Bool(b)]) => format!("{a} & {b}"),
            (Builtin::Or, [Value::Bool(a), Value::Bool(b)]) => format!("{a} | {b}"),
            (Builtin::Xor, [Value::Bool(a), Value::Bool(b)]) => format!("{a} ^ {b}"),
            _ => return None,
        })
    }

    /// The unreduced term of an associative operator, if no more is needed than to put its arguments together.
    pub(super) fn combination(&mut self, op: OpId, args: &[String]) -> Option<String> {
        let (signature, operator) = (self.signature, self.signature.op(op));
        let is_plain = operator.builtin.is_none() && operator.hook.is_none() && !operator.memo;
        (operator.assoc && is_plain && signature.layout(op).eager && args.len() <= MAX_COMBINED)
            .then_some(())?;
        let identity = match operator.identity.as_ref().map(|identity| &identity.term) {
            None => "0".into(),
            Some(Expr::Apply(constant, args))
                if args.is_empty() && signature.op(*constant).is_constructor() =>
            {
                self.output.word(Immediate::Tower(*constant, 0))
            }
            Some(_) => return None,
        };
        let call = |left: &str, right: &str| {
            format!("m.combine(OpId({}), {identity}, {left}, {right})", op.0)
        };
        let [first, second, rest @ ..] = args else {
            return None;
        };
        let function = self
            .output
            .function_of(op)
            .filter(|_| rest.is_empty())
            .map(|id| &self.output.functions[id]);
        if let Some(earlier) =
            function.and_then(|function| tops_before_idempotence(signature, function))
        {
            return Some(format!(
                "m.unite(OpId({}), {identity}, {earlier:#x}, {first}, {second})",
                op.0
            ));
        }
        Some(rest.iter().fold(call(first, second), |left, right| {
            format!("{{ let left = {left}; {} }}", call("left", right))
        }))
    }

    /// The normal form of a [`combination`](Self::combination).
    fn reduced_combination(&mut self, op: OpId, args: &[String]) -> Option<String> {
        let Some(callee) = self.output.function_of(op) else {
            return self.combination(op, args);
        };
        // Only an operator's own rules pass it parts that are not normal forms.
        let knows_ends = op != self.function.op
            && !self.signature.layout(op).volatile
            && self.output.functions[callee].cases.iter().any(Case::slides);
        let (term, before, announce) = if knows_ends {
            let names: Vec<String> = (0..args.len())
                .map(|place| format!("part{place}"))
                .collect();
            let ends = format!(
                "Clean::ends(OpId({}), part0.r(), {}.r())",
                op.0,
                names.last()?
            );
            let before = format!(
                "let [{}] = [{}]; let ends = {ends}; ",
                names.join(", "),
                args.join(", ")
            );
            (self.combination(op, &names)?, before, "m.announce(ends); ")
        } else {
            (self.combination(op, args)?, String::new(), "")
        };
        let (tag, name) = (self.output.tag(op), self.output.function_name(callee));
        Some(format!(
            "{{ {before}let term = {term}; if term.r().tag() == {tag} && !m.exhausted({}) {{ {announce}{name}(m, term) }} else {{ term }} }}",
            op.0
        ))
    }

    /// The expression for a node, given those for its operands.
    pub(super) fn expression(&mut self, scope: &mut Scope, id: NodeId, args: &[String]) -> String {
        let (signature, list) = (self.signature, args.join(", "));
        // A recursion must pay as it goes, or it would never meet the limit on rewrites.
        let may_recurse = match *self.function.graph.node(id) {
            Node::Call(callee, _) => {
                self.output.functions[callee].group == self.function.group
                    || self.output.functions[callee].slot.is_some()
            }
            ref other => matches!(other, Node::General(..) | Node::Force(_)),
        };
        if may_recurse {
            self.code.line("m.settle(tally);");
        }
        match *self.function.graph.node(id) {
            Node::Literal(index) => format!("m.listed_literal({index})"),
            Node::Construct(op, _) => match self.output.tower(op) {
                Some(tower) => format!("m.raise({list}, {tower})"),
                None if signature.layout(op).packs => {
                    format!("m.pack({}, {list})", self.output.tag(op))
                }
                None if signature.layout(op).plain => {
                    format!(
                        "{}.fill({}, [{list}])",
                        Self::spare(scope, id),
                        self.output.tag(op)
                    )
                }
                None => format!(
                    "{{ let term = {}.fill({}, [{list}]); m.sorted(term) }}",
                    Self::spare(scope, id),
                    self.output.tag(op)
                ),
            },
            Node::Call(callee, _) => {
                self.recurses |= callee == self.id;
                let tally = if self.output.functions[callee].inlines {
                    ", tally"
                } else {
                    ""
                };
                match self.output.functions[callee].slot {
                    Some(slot) => {
                        format!("m.constant({slot}, {})", self.output.function_name(callee))
                    }
                    None => format!(
                        "{}(m{tally}{})",
                        self.output.function_name(callee),
                        args.iter()
                            .map(|arg| format!(", {arg}"))
                            .collect::<String>()
                    ),
                }
            }
            Node::Builtin(op, _) => {
                let on_floats = signature
                    .role(Role::Float)
                    .is_some_and(|float| signature.op(op).ranks[0].args[0] == float);
                let (arity, kind) = (
                    if args.len() == 1 { "unary" } else { "binary" },
                    if on_floats { "_float" } else { "" },
                );
                format!(
                    "m.{arity}{kind}(tally, Builtin::{:?}, {}, {list})",
                    signature.op(op).builtin.unwrap_or(Builtin::Retract),
                    op.0
                )
            }
            Node::General(op, _) if let Some(term) = self.reduced_combination(op, args) => term,
            Node::General(op, _) => format!("m.call(OpId({}), &mut [{list}])", op.0),
            Node::Suspend(op, _)
                if signature.layout(op).plain
                    && !signature.op(op).is_constructor()
                    && !args.is_empty() =>
            {
                format!(
                    "{{ let term = m.spare().fill({}, [{list}]); m.thunk(term) }}",
                    self.output.tag(op)
                )
            }
            Node::Suspend(op, _) => format!("m.suspend(OpId({}), &mut [{list}])", op.0),
            Node::Template(ref code, _) => format!("m.template(&{code:?}, &[{list}])"),
            Node::Force(_) => format!("m.force({list})"),
            Node::Retract([_, sorts]) => match self.function.graph.node(sorts) {
                Node::Immediate(Immediate::Int(sorts)) => {
                    let test = self.sort_test("term.r()", split_retract_sorts(*sorts).1);
                    format!(
                        "{{ let term = {}; if {test} {{ term }} else {{ rarely(); m.build(OpId({}), &mut [term, {}]) }} }}",
                        args[0],
                        OpId::RETRACT.0,
                        args[1]
                    )
                }
                _ => format!("m.retract({list})"),
            },
            Node::Stuck(op, _) => format!("m.stuck({}, &[{list}])", op.0),
            ref other => unreachable!("{other:?} needs no expression"),
        }
    }
}
