//! The values of nodes that are at hand. An owned value is moved at its last use and copied before.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use trim_code::lowered::{Cells, Operand, Register, Type, Word};

use super::writer::Writer;
use crate::lower::graph::{Node, NodeId};
use crate::lower::routine::{Input, Use};

/// Where the value of a node is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    /// In a register that stays valid as long as it is needed, and is not ours to release.
    Borrowed(Register),
    Owned(Register),
    /// In a `Bool`, for a term that is sure to be `true` or `false`.
    Bool(Register),
    Word(Word),
}

impl Value {
    /// The value itself: a loan where one is wanted, and otherwise a move.
    pub(super) fn operand(self) -> Operand {
        match self {
            Self::Borrowed(register) | Self::Owned(register) | Self::Bool(register) => {
                register.into()
            }
            Self::Word(word) => word.into(),
        }
    }

    /// Another owner of the value.
    fn copy(self, cells: Cells) -> Operand {
        match self {
            Self::Borrowed(term) | Self::Owned(term) => Operand::Copy(term, cells),
            Self::Bool(_) | Self::Word(_) => self.operand(),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    values: BTreeMap<NodeId, Value>,
    /// How many more uses each value has.
    uses: FxHashMap<NodeId, usize>,
    /// Empty cells, by the node that is to fill each.
    pub spares: FxHashMap<NodeId, Register>,
}

impl Scope {
    pub(super) fn bind(&mut self, id: NodeId, value: Value) {
        self.values.insert(id, value);
    }

    pub(super) fn has(&self, id: NodeId) -> bool {
        self.values.contains_key(&id)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = NodeId> {
        self.values.keys().copied()
    }

    pub(super) fn owns_any(&self) -> bool {
        let mut values = self.values.values();
        values.any(|value| matches!(value, Value::Owned(_)))
    }

    /// Starts to count anew, with a use for each time that a node occurs in `uses`.
    pub(super) fn expect_uses(&mut self, uses: impl Iterator<Item = NodeId>) {
        self.uses.clear();
        for id in uses {
            *self.uses.entry(id).or_default() += 1;
        }
    }

    pub(super) fn count_use(&mut self, id: NodeId) {
        *self.uses.get_mut(&id).expect("every use is expected") -= 1;
    }

    pub(super) fn has_more_uses(&self, id: NodeId) -> bool {
        self.uses.get(&id).is_some_and(|&uses| uses > 0)
    }

    /// Forgets an owned value that has had its last use, for the caller to release.
    pub(super) fn take_spent(&mut self, id: NodeId) -> Option<Register> {
        match self.values.get(&id) {
            Some(&Value::Owned(term)) if !self.has_more_uses(id) => {
                self.values.remove(&id);
                Some(term)
            }
            _ => None,
        }
    }

    /// Forgets all values but those in `kept`. Other code has released them.
    pub(super) fn forget_all_but(&mut self, kept: &[NodeId]) {
        self.values.retain(|id, _| kept.contains(id));
    }

    /// Forgets the values without more uses, which other code has released.
    pub(super) fn forget_spent(&mut self) {
        let uses = &self.uses;
        self.values
            .retain(|id, _| uses.get(id).is_some_and(|&uses| uses > 0));
    }
}

impl Writer<'_> {
    /// A position that is not in scope is still being matched.
    pub(super) fn value(&self, scope: &Scope, id: NodeId) -> Value {
        match (scope.values.get(&id), self.graph.node(id)) {
            (Some(value), _) => *value,
            (_, Node::At(path)) => Value::Borrowed(self.positions[path]),
            (_, Node::Word(word)) => Value::Word(*word),
            (_, other) => unreachable!("{other:?} is used before it is computed"),
        }
    }

    /// Releases and forgets all values but those in `kept`.
    pub(super) fn release_all_but(&mut self, scope: &mut Scope, kept: &[NodeId]) {
        let others: Vec<NodeId> = scope.ids().filter(|id| !kept.contains(id)).collect();
        for id in others {
            if let Some(Value::Owned(term)) = scope.values.remove(&id) {
                self.release(term, self.graph.cells(id));
            }
        }
    }

    /// Releases and forgets the values that have had their last use.
    pub(super) fn release_spent(&mut self, scope: &mut Scope) {
        let Scope { values, uses, .. } = scope;
        let is_spent = |id: &NodeId| uses.get(id).is_none_or(|&uses| uses == 0);
        for (id, value) in values.extract_if(.., |id, _| is_spent(id)) {
            if let Value::Owned(term) = value {
                self.release(term, self.graph.cells(id));
            }
        }
    }

    /// The operands for the inputs of one step. What they move leaves the scope. Consumed ones
    /// may be used in any order.
    pub(super) fn operands(&mut self, scope: &mut Scope, inputs: &[Input]) -> Vec<Operand> {
        let mut operands = Vec::new();
        for (place, &Input { node, usage }) in inputs.iter().enumerate() {
            let value = self.value(scope, node);
            scope.count_use(node);
            let mut earlier = inputs[..place].iter();
            let is_lent = earlier.any(|it| it.node == node && it.usage != Use::Consumed);
            let operand = match value {
                _ if usage == Use::Lent => value.operand(),
                Value::Owned(term) if !scope.has_more_uses(node) && !is_lent => {
                    scope.values.remove(&node);
                    self.copy_early(term, &mut operands);
                    term.into()
                }
                _ => value.copy(self.graph.cells(node)),
            };
            operands.push(operand);
        }
        operands
    }

    /// Makes the copies of a term now, before it is moved.
    fn copy_early(&mut self, term: Register, operands: &mut [Operand]) {
        for operand in operands {
            if matches!(operand, Operand::Copy(original, _) if *original == term) {
                *operand = self.define(Type::Owned, "copy", operand.clone()).into();
            }
        }
    }
}
