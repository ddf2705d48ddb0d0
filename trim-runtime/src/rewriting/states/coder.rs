//! From terms in one machine to keys, and back.
//!
//! A coder keeps the components that it has decoded. A successor shares most of its cells with the
//! state that it comes from, so their numbers are found by their addresses.

use trim_core::signature::{OpId, SortId};
use trim_core::term::Node;

use super::numbers::Numbers;
use super::spelling::{fold_sign, read, unfold_sign, write};
use super::{Components, Unit};
use crate::collection::collection_of;
use crate::heap::{Ref, Val, cell_tag, constant_tag, tower_word};
use crate::machine::Machine;
use crate::rope::{self, Entries};

/// How many levels of a state are spelt out in its own key. Nearly every state has a top of its
/// own, so sharing that would only cost a second look-up.
pub(crate) const OWN_LEVELS: u32 = 3;

/// The most components that one coder keeps as terms.
const MAX_CACHED: usize = 1 << 16;

// The low bits of the first number of a term say what the others are.
const FORM_BITS: u32 = 3;
const FORM: u64 = (1 << FORM_BITS) - 1;
/// The number of a component.
const COMPONENT: u64 = 0;
const INTEGER: u64 = 1;
/// An operator.
const CONSTANT: u64 = 2;
/// An operator, with a payload to follow.
const IMMEDIATE: u64 = 3;
/// An operator, with its number to follow.
const PACKED: u64 = 4;
/// An operator, with its arguments to follow.
const CELL: u64 = 5;
/// Nothing, with the bits of a float to follow.
const FLOAT: u64 = 6;
/// The number of a term that is kept as it is.
const VERBATIM: u64 = 7;

/// The integers whose folded value leaves room for the form.
const SHORT_INTEGERS: std::ops::Range<i64> = -(1 << 60)..1 << 60;

#[derive(Default)]
pub(crate) struct Coder<'h> {
    /// The key that is being written, and behind it those of its unfinished components.
    units: Vec<Unit>,
    /// For each component, its term or no term.
    terms: Vec<Val<'h>>,
    /// The components that have one.
    decoded: Vec<u32>,
    /// The numbers of those terms and of the `pinned` ones, by their words.
    numbers: Numbers,
    /// Owning a term keeps its address from being used again, and it from being changed in place.
    pinned: Vec<Val<'h>>,
    /// The arguments of the terms that are being decoded.
    arguments: Vec<Val<'h>>,
}

impl<'h> Coder<'h> {
    /// Releases the cached terms.
    pub(crate) fn clear(&mut self, machine: &mut Machine<'h>) {
        self.numbers.clear();
        let decoded = self.decoded.drain(..);
        let terms = decoded.map(|number| self.terms[number as usize].take());
        for term in terms.chain(self.pinned.drain(..)) {
            machine.release(term);
        }
    }

    /// How many terms it keeps.
    pub(crate) fn cached(&self) -> usize {
        self.decoded.len() + self.pinned.len()
    }

    /// The key of a normal form. It means nothing if the machine has halted.
    #[inline]
    pub(crate) fn key(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        term: Ref<'_, 'h>,
    ) -> &[Unit] {
        self.units.clear();
        self.encode(machine, components, term, OWN_LEVELS);
        if !machine.trusts_ranks() {
            components.note_errors();
        }
        &self.units
    }

    /// The number of a whole normal form as a component. It means nothing if the machine has halted.
    pub(crate) fn number(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        term: Ref<'_, 'h>,
    ) -> u32 {
        self.units.clear();
        self.encode(machine, components, term, 0);
        match read(&mut &self.units[..]) {
            first if first & FORM == COMPONENT => (first >> FORM_BITS) as u32,
            _ => components.intern(&self.units),
        }
    }

    /// The term of a key whose components are settled.
    pub(crate) fn decode(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        mut key: &[Unit],
    ) -> Val<'h> {
        if self.cached() > MAX_CACHED {
            self.clear(machine);
        }
        if components.may_hold_errors() {
            machine.distrust_ranks();
        }
        self.read_term(machine, components, &mut key)
    }

    #[inline(always)]
    fn begin(&mut self, form: u64, number: impl Into<u64>) {
        write(&mut self.units, number.into() << FORM_BITS | form);
    }

    /// Writes a term, of which this many levels are no components.
    #[inline(always)]
    fn encode(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        term: Ref<'_, 'h>,
        levels: u32,
    ) {
        if !term.is_cell() && self.encode_word(machine, term) {
            return;
        }
        if levels > 0 && !term.fields().is_empty() {
            return self.encode_cell(machine, components, term, levels - 1);
        }
        match self.numbers.get(term.word()) {
            Some(number) => self.begin(COMPONENT, number),
            None => self.encode_unknown(machine, components, term, levels),
        }
    }

    /// Writes a term that is one word, unless that word means something else in another machine.
    #[inline(always)]
    fn encode_word(&mut self, machine: &Machine<'h>, term: Ref<'_, 'h>) -> bool {
        let (op, payload) = (term.op(), term.payload());
        if let Some(integer) = term.as_int() {
            if !SHORT_INTEGERS.contains(&integer) {
                return false;
            }
            self.begin(INTEGER, fold_sign(integer));
        } else if term.is_packed() {
            let number = term.number().as_int().expect("a small integer is packed");
            self.begin(PACKED, op.0);
            write(&mut self.units, fold_sign(number));
        } else if op == OpId::ID && payload >= machine.signature.declared.literals.len() as u64 {
            return false;
        } else if payload == 0 {
            self.begin(CONSTANT, op.0);
        } else {
            self.begin(IMMEDIATE, op.0);
            write(&mut self.units, payload);
        }
        true
    }

    #[inline(never)]
    fn encode_unknown(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        term: Ref<'_, 'h>,
        levels: u32,
    ) {
        if let Some(float) = term.as_float() {
            self.begin(FLOAT, 0u64);
            return write(&mut self.units, float.to_bits().swap_bytes());
        }
        if term.is_thunk() && !term.is_pending() {
            let value = machine.peek(term).dup();
            self.encode(machine, components, value.r(), levels);
            return machine.release(value);
        }
        let start = self.units.len();
        if term.fields().is_empty() {
            self.encode_verbatim(machine, components, term);
        } else {
            self.encode_cell(machine, components, term, 0);
        }
        let number = components.intern(&self.units[start..]);
        self.units.truncate(start);
        self.begin(COMPONENT, number);
        // A cell with one owner is new, and is about to be released.
        if term.is_shared() || !term.is_cell() {
            self.numbers.insert(term.word(), number);
            self.pinned.push(term.dup());
        }
    }

    #[inline(never)]
    fn encode_cell(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        term: Ref<'_, 'h>,
        levels: u32,
    ) {
        let op = term.op();
        if machine.exhausted(op.0) {
            return;
        }
        self.begin(CELL, op.0);
        let layout = machine.signature.layout(op);
        let is_assoc = machine.signature.op(op).assoc;
        if is_assoc {
            write(&mut self.units, rope::width(term) as u64);
            if layout.eager {
                return self.encode_entries(machine, components, term);
            }
            for entry in Entries::new(op, term) {
                self.encode_lazy_entry(machine, components, entry);
            }
            return;
        }
        for (place, field) in term.fields().iter().enumerate() {
            if op == OpId::REPEAT || layout.evaluates(place) {
                self.encode(machine, components, field.r(), levels);
            } else {
                self.encode_lazy(machine, components, field.r());
            }
        }
    }

    #[inline(always)]
    fn encode_entries(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        collection: Ref<'_, 'h>,
    ) {
        let (mut position, width) = (0, rope::width(collection));
        while position < width {
            let leaf = rope::run_from(collection, position);
            for entry in leaf.iter().map(Val::r) {
                let levels = entry.is_cell_of(OpId::REPEAT).into();
                self.encode(machine, components, entry, levels);
            }
            position += leaf.len();
        }
    }

    #[cold]
    fn encode_lazy_entry(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        entry: Ref<'_, 'h>,
    ) {
        let times = rope::multiplicity(entry);
        if times > 1 {
            self.begin(CELL, OpId::REPEAT.0);
        }
        self.encode_lazy(machine, components, rope::item_of(entry));
        if times > 1 {
            self.begin(INTEGER, fold_sign(times as i64));
        }
    }

    /// Writes an argument that may be unevaluated, in the same way whether it is or not.
    #[cold]
    fn encode_lazy(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        arg: Ref<'_, 'h>,
    ) {
        if arg.is_pending() {
            return self.encode(machine, components, arg, 0);
        }
        let start = self.units.len();
        self.encode_verbatim(machine, components, arg);
        let number = components.intern(&self.units[start..]);
        self.units.truncate(start);
        self.begin(COMPONENT, number);
    }

    fn encode_verbatim(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        term: Ref<'_, 'h>,
    ) {
        let mut exporter = machine.exporter();
        let copy = exporter.export(term);
        let bytes = exporter.bytes();
        drop(exporter);
        match copy {
            Ok(copy) => {
                let weight = match &copy {
                    Node::Literal(literal) => literal.weight(),
                    _ => bytes,
                };
                self.begin(VERBATIM, components.intern_verbatim(copy, weight));
            }
            Err(error) => machine.halt(error),
        }
    }

    #[inline(always)]
    fn read_term(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        key: &mut &[Unit],
    ) -> Val<'h> {
        let first = read(key);
        let number = first >> FORM_BITS;
        let tag = constant_tag(number as u16);
        match first & FORM {
            COMPONENT => match self.terms.get(number as usize) {
                Some(term) if !term.r().is_none() => term.r().dup(),
                _ => self.read_component(machine, components, number as u32),
            },
            INTEGER => Val::int(unfold_sign(number)),
            CONSTANT => Val::constant(tag),
            IMMEDIATE => Val::immediate(tower_word(tag, read(key))),
            PACKED => machine.pack(cell_tag(number as u16), Val::int(unfold_sign(read(key)))),
            CELL => self.read_cell(machine, components, OpId(number as u16), key),
            FLOAT => machine.float(f64::from_bits(read(key).swap_bytes())),
            _ => machine.import(&components.get_verbatim(number as u32)),
        }
    }

    #[inline(never)]
    fn read_component(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        number: u32,
    ) -> Val<'h> {
        let key = components.get(number);
        let term = self.read_term(machine, components, &mut { key });
        if machine.is_halted() {
            return term;
        }
        // A normal form in a lazy place has another number wherever else it may stand.
        if term.r().fields().is_empty() || read(&mut { key }) & FORM != VERBATIM {
            self.numbers.insert(term.r().word(), number);
        }
        if self.terms.len() <= number as usize {
            self.terms.resize_with(number as usize + 1, || Val::NONE);
        }
        self.terms[number as usize] = term.r().dup();
        self.decoded.push(number);
        term
    }

    #[inline(never)]
    fn read_cell(
        &mut self,
        machine: &mut Machine<'h>,
        components: &Components,
        op: OpId,
        key: &mut &[Unit],
    ) -> Val<'h> {
        if machine.exhausted(op.0) {
            return Val::NONE;
        }
        let operator = machine.signature.op(op);
        let len = match op {
            OpId::REPEAT => 2,
            _ if operator.assoc => read(key) as usize,
            _ => machine.signature.layout(op).arity,
        };
        let start = self.arguments.len();
        for _ in 0..len {
            let argument = self.read_term(machine, components, key);
            if machine.is_halted() {
                return Val::NONE;
            }
            self.arguments.push(argument);
        }
        let mut arguments = self.arguments.drain(start..);
        if operator.assoc {
            collection_of(machine, op, &mut arguments)
        } else {
            machine.cell(cell_tag(op.0), SortId::UNIVERSAL, len, arguments)
        }
    }
}
