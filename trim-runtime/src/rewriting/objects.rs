//! A fair step of a configuration: each object is offered each message that is addressed to it,
//! and then one of the other rules has its turn.

use trim_core::signature::{OpId, Operator};

use super::RuleId;
use super::rewrite::Turns;
use super::stepper::Stepper;
use crate::collection::items;
use crate::heap::{Ref, Val};
use crate::machine::Machine;
use crate::store::Store;

/// An object or a message.
#[derive(Clone, Copy)]
struct Addressed<'a, 'h> {
    term: Ref<'a, 'h>,
    op: OpId,
    is_message: bool,
    /// The name of the object, or of the message's addressee.
    name: Ref<'a, 'h>,
}

impl<'a, 'h> Addressed<'a, 'h> {
    fn of(store: &Store<'h>, term: Ref<'a, 'h>) -> Option<Self> {
        let op = store.top(term)?;
        let operator: &Operator = store.signature.op(op);
        let has_name = operator.arity() > 0 && !operator.has_axioms();
        (has_name && (operator.object || operator.message)).then(|| Self {
            term,
            op,
            is_message: operator.message,
            name: Store::argument(term, 0),
        })
    }
}

/// The deliveries within one configuration.
struct Round<'a, 'h> {
    stepper: &'a Stepper<'a, 'h>,
    turns: &'a mut Turns,
    op: OpId,
    /// The items of the next configuration.
    remainder: Vec<Val<'h>>,
    has_delivered: bool,
}

/// What one round makes of a `configuration` of `op`, if anything happens.
pub(super) fn deliver<'a, 'h>(
    stepper: &'a Stepper<'a, 'h>,
    turns: &'a mut Turns,
    machine: &mut Machine<'h>,
    op: OpId,
    configuration: Ref<'_, 'h>,
) -> Option<Val<'h>> {
    let mut round = Round {
        stepper,
        turns,
        op,
        remainder: Vec::new(),
        has_delivered: false,
    };
    let Some(delivered) = round.deliver_all(machine, configuration) else {
        return round.other_rule(machine, configuration);
    };
    if delivered.r().is_cell_of(op)
        && let Some(result) = round.other_rule(machine, delivered.r())
    {
        machine.release(delivered);
        return Some(result);
    }
    Some(delivered)
}

impl<'h> Round<'_, 'h> {
    fn deliver_all(
        &mut self,
        machine: &mut Machine<'h>,
        configuration: Ref<'_, 'h>,
    ) -> Option<Val<'h>> {
        let signature = machine.signature;
        let rules = &self.stepper.index.prospects(self.op.index()).rules;
        if rules
            .iter()
            .all(|rule| rule.of(signature).message.is_none())
        {
            return None;
        }
        let mut addressed = Vec::new();
        for item in items(self.op, configuration) {
            match Addressed::of(machine, item) {
                Some(found) => addressed.push(found),
                None => self.remainder.push(item.dup()),
            }
        }
        addressed.sort_by(|a, b| {
            let by_name = machine.order(a.name, b.name);
            by_name.then(a.is_message.cmp(&b.is_message))
        });
        let mut rest = &addressed[..];
        while let Some(first) = rest.first() {
            let namesakes = rest
                .iter()
                .take_while(|it| machine.equal(it.name, first.name));
            let (mailbox, later) = rest.split_at(namesakes.count());
            self.serve(machine, mailbox);
            rest = later;
        }
        if self.has_delivered && !machine.is_halted() {
            return Some(match &mut self.remainder[..] {
                [] => machine.or_identity(self.op, Val::NONE),
                [only] => only.take(),
                several => machine.call(self.op, several),
            });
        }
        for item in self.remainder.drain(..) {
            machine.release(item);
        }
        None
    }

    /// Offers an object its messages. It comes first in the `mailbox`, if it is there at all.
    fn serve(&mut self, machine: &mut Machine<'h>, mailbox: &[Addressed<'_, 'h>]) {
        let has_object = !mailbox[0].is_message;
        let mut object = has_object.then(|| mailbox[0].term.dup());
        for item in &mailbox[usize::from(has_object)..] {
            let recipient = object.as_ref().filter(|_| item.is_message);
            let Some(result) = recipient.and_then(|it| self.offer(machine, it.r(), item)) else {
                self.remainder.push(item.term.dup());
                continue;
            };
            self.has_delivered = true;
            machine.release(object.take().expect("it has received the message"));
            for part in items(self.op, result.r()) {
                let is_recipient = Addressed::of(machine, part)
                    .is_some_and(|it| !it.is_message && machine.equal(it.name, item.name));
                if is_recipient && object.is_none() {
                    object = Some(part.dup());
                } else {
                    self.remainder.push(part.dup());
                }
            }
            machine.release(result);
        }
        self.remainder.extend(object);
    }

    fn offer(
        &mut self,
        machine: &mut Machine<'h>,
        object: Ref<'_, 'h>,
        message: &Addressed<'_, 'h>,
    ) -> Option<Val<'h>> {
        let pair = machine.build(self.op, &mut [object.dup(), message.term.dup()]);
        let result = self.take_turn(machine, Some(message.op), pair.r());
        machine.release(pair);
        result
    }

    fn other_rule(&mut self, machine: &mut Machine<'h>, term: Ref<'_, 'h>) -> Option<Val<'h>> {
        self.take_turn(machine, None, term)
    }

    /// Applies the next of the rules that are for this message, or for none.
    fn take_turn(
        &mut self,
        machine: &mut Machine<'h>,
        message: Option<OpId>,
        term: Ref<'_, 'h>,
    ) -> Option<Val<'h>> {
        let (stepper, signature) = (self.stepper, machine.signature);
        let rules = &stepper.index.prospects(self.op.index()).rules;
        let is_meant = |rule: RuleId| rule.of(signature).message == message;
        let group = message.unwrap_or(self.op).index();
        self.turns.take(group, rules, |rule| {
            is_meant(rule).then(|| stepper.apply_once(machine, rule, term))?
        })
    }
}
