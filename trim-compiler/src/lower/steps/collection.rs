//! Terms of associative operators: putting them together, and changing those that were matched.

use trim_code::lowered::{FunctionId, Name, Operand, Primitive, Register, Step, Test, Type, Word};
use trim_code::plan::{Cut, Part, StepIndex};
use trim_core::signature::{OpId, SortId};

use super::writer::Writer;
use crate::lower::graph::{Node, NodeId, RoutineId};
use crate::lower::routines::plain_identity;
use crate::lower::search::Edit;

/// The runtime puts more parts together, in a balanced way.
const MAX_JOINED: usize = 8;

/// An equation `X op X = X`.
#[derive(Clone, Copy)]
struct Idempotence {
    /// The sort of `X`.
    sort: SortId,
    /// Otherwise an earlier equation may apply to an item that no collection has held yet.
    is_first: bool,
}

impl Writer<'_> {
    /// The routine with the equations of an associative operator, if it has any.
    fn routine_of(&self, op: OpId) -> Option<RoutineId> {
        let general = self
            .routines
            .partition_point(|routine| routine.known.is_empty());
        let found = self.routines[..general].binary_search_by_key(&op, |routine| routine.op);
        found.ok()
    }

    /// The equation `X op X = X`, if it would be the first to apply to whichever equal items these
    /// parts have. It can then be applied while they are put together.
    fn idempotence(&self, op: OpId, parts: &[NodeId]) -> Option<Idempotence> {
        if self.signature.layout(op).volatile {
            return None;
        }
        for (index, case) in self.routines[self.routine_of(op)?].cases.iter().enumerate() {
            let plan = &case.search.as_ref()?.plan;
            if let Some(sort) = plan.idempotent_sort(&case.rule) {
                let is_first = index == 0;
                // An earlier equation of `op` itself passes on parts that the others have not seen.
                let has_tried_earlier = op != self.routine.op || self.scan.case >= index;
                let applies = is_first || has_tried_earlier && parts.len() == 2;
                // Equal items are dropped by the sorts that the ranks give them.
                let is_exact = sort == SortId::UNIVERSAL || !self.signature.has_memberships();
                return (applies && is_exact).then_some(Idempotence { sort, is_first });
            }
            if !plan.needs_one_item() {
                break;
            }
        }
        None
    }

    /// Whether a part is sure to be no collection.
    fn is_item(&self, part: NodeId) -> bool {
        matches!(self.graph.node(part), Node::Word(_) | Node::Construct(..))
    }

    /// The term of `op` with these parts, before its equations are tried. Single items are added to
    /// the last part that may be large, so that no small collection is built on the way.
    fn join(
        &mut self,
        op: OpId,
        identity: Word,
        nodes: &[NodeId],
        mut parts: Vec<Operand>,
    ) -> Register {
        let largest = nodes
            .iter()
            .rposition(|&node| !self.is_item(node))
            .unwrap_or(0);
        let idempotence = self.idempotence(op, nodes);
        let mut after = parts.split_off(largest).into_iter();
        let mut whole = after.next().unwrap_or(Word::NONE.into());
        for part in parts.into_iter().rev() {
            whole = self.join_two(op, identity, idempotence, [part, whole]);
        }
        for part in after {
            whole = self.join_two(op, identity, idempotence, [whole, part]);
        }
        match whole {
            Operand::Register(term) if self.function.locals[term.index()].ty == Type::Owned => term,
            other => self.define(Type::Owned, Name::Op(op), other),
        }
    }

    fn join_two(
        &mut self,
        op: OpId,
        identity: Word,
        idempotence: Option<Idempotence>,
        [left, right]: [Operand; 2],
    ) -> Operand {
        if left == Word::NONE.into() {
            return right;
        }
        if right == Word::NONE.into() {
            return left;
        }
        let operands = vec![op.into(), identity.into(), left, right];
        let call = match idempotence {
            Some(Idempotence { sort, is_first }) => {
                Primitive::Unite.of([operands, vec![sort.into(), Operand::Bool(is_first)]].concat())
            }
            None if self.signature.op(op).comm => Primitive::AddBags.of(operands),
            None => Primitive::Concat.of(operands),
        };
        self.invoke(call, Name::Op(op)).into()
    }

    /// [`join`](Self::join) as a term, also if its only part is an extension that takes nothing.
    fn joined_term(
        &mut self,
        op: OpId,
        identity: Word,
        nodes: &[NodeId],
        parts: Vec<Operand>,
    ) -> Register {
        let is_lone = parts
            .iter()
            .filter(|part| **part != Word::NONE.into())
            .count()
            < 2;
        let items = self.join(op, identity, nodes, parts);
        if is_lone && identity != Word::NONE {
            return self.invoke(
                Primitive::TermOf.of([items.into(), identity.into()]),
                Name::Op(op),
            );
        }
        items
    }

    /// The normal form of an associative operator's term with these owned parts.
    pub(super) fn collection(
        &mut self,
        op: OpId,
        nodes: &[NodeId],
        parts: Vec<Operand>,
    ) -> Register {
        let identity = plain_identity(self.signature, op).filter(|_| parts.len() <= MAX_JOINED);
        let Some(identity) = identity else {
            return self.general_call(op, parts);
        };
        let callee = self.routine_of(op).filter(|&callee| {
            let is_done_by_joining = parts.len() > 1 && self.idempotence(op, nodes).is_some();
            self.routines[callee].cases.len() > 1 || !is_done_by_joining
        });
        let Some(callee) = callee else {
            return self.joined_term(op, identity, nodes, parts);
        };
        // Only an operator's own rules pass it parts that are not normal forms.
        let has_normal_parts = op != self.routine.op;
        let mut hints = vec![Operand::Number(0); self.routines[callee].hints(self.signature).len()];
        let term = if has_normal_parts && self.routines[callee].tracks_items() && parts.len() == 2 {
            let add = Primitive::AddFresh.of([vec![op.into(), identity.into()], parts].concat());
            let [term, fresh] = self.invoke_all(add, [Name::Op(op), "fresh".into()]);
            hints = vec![fresh.into()];
            term
        } else {
            if has_normal_parts && !self.signature.op(op).comm && !hints.is_empty() {
                hints = self.clean_ends(op, &parts);
            }
            self.joined_term(op, identity, nodes, parts)
        };
        self.when(self.has_operator(term.into(), op), |writer| {
            writer.push(Step::Settle);
            let args = [vec![term.into()], hints].concat();
            let reduced = writer.call_function(FunctionId(callee), args, Name::Op(op));
            writer.assign(term, reduced);
        });
        term
    }

    /// How many items at each end of a sequence of normal forms are known to hold no match.
    fn clean_ends(&mut self, op: OpId, parts: &[Operand]) -> Vec<Operand> {
        let mut ends = Vec::new();
        for part in [parts.first(), parts.last()] {
            ends.push(match part {
                Some(&Operand::Register(term) | &Operand::Copy(term, _)) => self
                    .invoke(Primitive::CleanItems.of([op.into(), term.into()]), "clean")
                    .into(),
                _ => Operand::Number(0),
            });
        }
        ends
    }

    /// Whether a right side with `op` on top goes round the function's loop.
    pub(super) fn loops_on(&self, op: OpId) -> bool {
        op == self.routine.op && self.main_loop.is_some()
    }

    /// Goes round the loop if some parts make a redex, and otherwise leaves with what they make.
    pub(super) fn collect_again(&mut self, nodes: &[NodeId], parts: Vec<Operand>) {
        let op = self.routine.op;
        let identity = plain_identity(self.signature, op).filter(|_| parts.len() <= MAX_JOINED);
        let term = if let Some(identity) = identity {
            let term = self.joined_term(op, identity, nodes, parts);
            self.when(!self.has_operator(term.into(), op), |writer| {
                writer.leave(term.into());
            });
            term
        } else {
            let collect = Primitive::Collect.of([op.into(), Operand::List(parts)]);
            let [is_redex, term] = self.invoke_all(collect, ["is_redex".into(), "term".into()]);
            self.when(!Test::Flag(is_redex), |writer| {
                let value = writer.force(term.into());
                writer.leave(value.into());
            });
            term
        };
        match nodes {
            [_] if identity.is_some() => self.carry_searches(nodes),
            _ => self.restart_searches(),
        }
        self.assign(self.function.parameters[0], term);
        self.again();
    }

    /// The value of an edit, given its inputs and their operands.
    pub(super) fn edit(
        &mut self,
        edit: &Edit,
        nodes: &[NodeId],
        mut args: Vec<Operand>,
    ) -> Register {
        let whole = args.remove(0);
        match *edit {
            Edit::Cut(ref part) => self.cut(part, whole, args.pop()),
            Edit::Delay(op) => self.invoke(Primitive::DelayPart.of([op.into(), whole]), "part"),
            Edit::Exchange(op, pick) => {
                let operands = [
                    op.into(),
                    whole,
                    self.scan.choice(pick).into(),
                    args.remove(0),
                ];
                self.invoke(Primitive::Exchange.of(operands), Name::Op(op))
            }
            Edit::Replace(op, ref picks) => self.replace(op, picks, whole, nodes, args),
            Edit::Patch(ref patch) => {
                let op = patch.op;
                let identity =
                    plain_identity(self.signature, op).expect("only such terms are patched");
                let middle = self.join(op, identity, &nodes[1..], args);
                let start = self.index_of(patch.list, patch.from);
                let end = self.index_of(patch.list, patch.until);
                let operands = [op.into(), identity.into(), whole, start, end, middle.into()];
                self.invoke(Primitive::Patch.of(operands), Name::Op(op))
            }
        }
    }

    /// The redex with some items in place of those that have been picked.
    fn replace(
        &mut self,
        op: OpId,
        picks: &[StepIndex],
        redex: Operand,
        nodes: &[NodeId],
        mut items: Vec<Operand>,
    ) -> Register {
        let identity = plain_identity(self.signature, op).expect("only such terms are edited");
        // Uniting two sets in one pass saves more than tracking their items would.
        let unites_sets = self.idempotence(op, nodes).is_some()
            && nodes[1..].iter().any(|&node| !self.is_item(node));
        if unites_sets || !self.routine.tracks_items() {
            let part = Part {
                whole: 0,
                op,
                cut: Cut::Without(picks.to_vec()),
                fills: false,
            };
            let rest = self.cut(&part, redex, None);
            items.insert(0, rest.into());
            return self.join(op, identity, nodes, items);
        }
        let mut new = Operand::from(Word::NONE);
        for item in items {
            new = self.join_two(op, identity, None, [new, item]);
        }
        let removed = Operand::list(picks.iter().map(|&pick| self.scan.choice(pick)));
        let call = Primitive::Replace.of([op.into(), identity.into(), redex, removed, new]);
        let [bag, changes] = self.invoke_all(call, [Name::Op(op), "changes".into()]);
        self.scan
            .changes
            .insert((picks.to_vec(), nodes.to_vec()), changes);
        bag
    }

    /// A part of the owned collection `whole`. A difference also has the term that it leaves out.
    pub(super) fn cut(&mut self, part: &Part, whole: Operand, other: Option<Operand>) -> Register {
        let op = Operand::Op(part.op);
        let call = match part.cut {
            Cut::Without(ref picks) if picks.first() == picks.last() && !picks.is_empty() => {
                let position = self.scan.choice(picks[0]).into();
                Primitive::Remove.of([op, whole, position, picks.len().into()])
            }
            Cut::Without(ref picks) => {
                let positions = Operand::list(picks.iter().map(|&pick| self.scan.choice(pick)));
                Primitive::Without.of([op, whole, positions])
            }
            Cut::Minus(_) => {
                Primitive::Minus.of([op, whole, other.expect("a difference has two inputs")])
            }
            Cut::FirstHalf { takes_single } | Cut::SecondHalf { takes_single } => {
                let is_first = matches!(part.cut, Cut::FirstHalf { .. });
                Primitive::Half.of([
                    op,
                    whole,
                    Operand::Bool(is_first),
                    Operand::Bool(takes_single),
                ])
            }
            Cut::WithoutTwins(kept) => Primitive::CancelTwins.of([op, whole, kept.into()]),
            Cut::Run { from, until } => {
                let [start, end] = [from, until].map(|it| self.index_of(part.whole, it));
                Primitive::Run.of([op, whole, start, end])
            }
            Cut::Nothing => unreachable!("no items need no cut"),
        };
        let items = self.invoke(call, "rest");
        if part.fills {
            self.or_identity(part.op, items)
        } else {
            items
        }
    }

    /// An owned collection as a term.
    pub(super) fn or_identity(&mut self, op: OpId, items: Register) -> Register {
        let call = match plain_identity(self.signature, op) {
            _ if self.signature.op(op).identity.is_none() => return items,
            Some(identity) => Primitive::TermOf.of([items.into(), identity.into()]),
            None => Primitive::OrIdentity.of([op.into(), items.into()]),
        };
        self.invoke(call, "rest")
    }
}
