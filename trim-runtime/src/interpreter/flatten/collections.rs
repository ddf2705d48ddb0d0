//! The instructions for the primitives that nearly every match in a collection calls.

use trim_code::lowered::Operand::{self, List, Op};
use trim_code::lowered::{Invocation, Primitive, Register};

use super::assembler::{Flattener, Mark};
use crate::interpreter::bytecode::{Action, Slot};

impl Flattener<'_> {
    /// The instruction for a primitive that always has a result, if there is one.
    #[rustfmt::skip]
    pub(super) fn collection_instruction(&mut self, call: &Invocation, to: Slot) -> Option<Action> {
        Some(match (call.primitive, &call.operands[..]) {
            (Primitive::ItemsOf, [term, identity]) => {
                Action::ItemsOf { to, term: self.source(term), identity: self.source(identity) }
            }
            (Primitive::TermOf, [items, identity]) => {
                Action::TermOf { to, items: self.source(items), identity: self.source(identity) }
            }
            (Primitive::Width, [Op(op), items]) => {
                Action::Width { op: *op, to, items: self.source(items) }
            }
            (Primitive::SequenceItem, [Op(op), list, position]) => {
                let (list, position) = (self.source(list), self.source(position));
                Action::SequenceItem { op: *op, to, list, position }
            }
            (Primitive::CursorNear, [Op(op), items, position]) => {
                let (items, position) = (self.source(items), self.source(position));
                Action::CursorNear { op: *op, to, items, position }
            }
            (Primitive::CursorRead, [Operand::Register(cursor), position]) => {
                Action::CursorRead { to, cursor: self.slot(*cursor), position: self.source(position) }
            }
            (Primitive::FirstWithTop, [Op(op), bag, Op(top)]) => {
                Action::FirstWithTop { op: *op, top: *top, to, bag: self.source(bag) }
            }
            (Primitive::FirstWithKeys, [Op(op), bag, Op(top), List(keys)]) if keys.len() == 1 => {
                let (bag, key) = (self.source(bag), self.source(&keys[0]));
                Action::FirstWithKey { op: *op, top: *top, to, bag, key }
            }
            (Primitive::Run, [Op(op), list, start, end]) => {
                let [list, start, end] = [list, start, end].map(|it| self.source(it));
                Action::Run { op: *op, to, list, start, end }
            }
            (Primitive::Concat, [Op(op), identity, left, right]) => {
                let [identity, left, right] = [identity, left, right].map(|it| self.source(it));
                Action::Concat { op: *op, to, identity, left, right }
            }
            (Primitive::AddBags, [Op(op), identity, left, right]) => {
                let [identity, left, right] = [identity, left, right].map(|it| self.source(it));
                Action::AddBags { op: *op, to, identity, left, right }
            }
            _ => return None,
        })
    }

    /// The same for one that may have no results, or is a test.
    #[rustfmt::skip]
    pub(super) fn collection_test(
        &mut self,
        call: &Invocation,
        results: &[Register],
        otherwise: Mark,
    ) -> Option<Action> {
        Some(match (call.primitive, &call.operands[..]) {
            (Primitive::HasAtLeast, [Op(op), items, count]) => {
                let (items, count) = (self.source(items), self.source(count));
                Action::IfAtLeast { op: *op, items, count, otherwise }
            }
            (Primitive::CursorItem, [Operand::Register(cursor), position]) => {
                let (to, cursor) = (self.slot(results[0]), self.slot(*cursor));
                Action::IfCursorItem { to, cursor, position: self.source(position), otherwise }
            }
            (Primitive::HasKeys, [item, Op(top), List(keys)]) if keys.len() == 1 => {
                let (item, key) = (self.source(item), self.source(&keys[0]));
                Action::IfKey { top: *top, item, key, otherwise }
            }
            _ => return None,
        })
    }
}
