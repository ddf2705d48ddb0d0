//! Remembered normal forms: of `memo` operators, and of constants in native code.

use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::Machine;
use crate::heap::{Ref, Val};
use trim_core::signature::OpId;
use trim_core::term::{Head, Node, View};

/// Only this many symbols of a key are hashed, since a shared graph may unfold to a huge tree.
const HASHED_SYMBOLS: usize = 4096;

/// The normal forms of `memo` operators of one module, kept from one reduction to the next.
#[derive(Default)]
pub struct MemoTable {
    entries: RefCell<FxHashMap<Node, Node>>,
    is_closed: Cell<bool>,
}

impl MemoTable {
    /// Forgets everything.
    pub fn clear(&self) {
        self.entries.borrow_mut().clear();
    }

    /// Says that the next reduction is the last, so that what it finds out need not be copied here.
    pub(crate) fn close(&self) {
        self.is_closed.set(true);
    }
}

#[derive(Default)]
pub(super) struct Caches<'h> {
    memo: FxHashMap<u64, SmallVec<[(Val<'h>, Val<'h>); 1]>>,
    constants: Vec<Val<'h>>,
}

impl<'h> Machine<'h> {
    fn digest(&self, key: Ref<'_, 'h>) -> u64 {
        let mut hasher = FxHasher::default();
        let mut pending: SmallVec<[_; 16]> = SmallVec::from_elem(self.see(key), 1);
        for _ in 0..HASHED_SYMBOLS {
            let Some(term) = pending.pop() else { break };
            match term.head() {
                Head::Op(op, len) => {
                    (op, len).hash(&mut hasher);
                    pending.extend((0..len.min(HASHED_SYMBOLS)).map(|index| term.arg(index)));
                }
                Head::Tower(op, height) => (op, height).hash(&mut hasher),
                Head::Literal(literal) => literal.hash(&mut hasher),
            }
        }
        hasher.finish()
    }

    /// The remembered normal form of `op(args)`, or else the key to [`remember`](Self::remember) it under.
    /// Terms with parts that may yet be evaluated in place have no key.
    pub fn recall(&mut self, op: OpId, args: &[Ref<'_, 'h>]) -> Result<Val<'h>, Val<'h>> {
        if self.signature.layout(op).volatile || args.iter().any(|arg| arg.is_pending()) {
            return Err(Val::NONE);
        }
        let key = self.build(
            op,
            &mut args
                .iter()
                .map(|arg| self.peek(*arg).dup())
                .collect::<SmallVec<[_; 4]>>(),
        );
        let mut entries = self
            .caches
            .memo
            .get(&self.digest(key.r()))
            .into_iter()
            .flatten();
        if let Some((_, value)) = entries.find(|(known, _)| self.equal(known.r(), key.r())) {
            let value = value.r().dup();
            self.release(key);
            return Ok(value);
        }
        let earlier = self
            .setting
            .memo
            .map(|table| table.entries.borrow())
            .filter(|table| !table.is_empty());
        let Some(node) = earlier.and_then(|table| table.get(&self.export(key.r())).cloned()) else {
            return Err(key);
        };
        // It is a normal form, so it needs no thunks.
        let stepwise = std::mem::replace(&mut self.stepwise, true);
        let value = self.import(&node);
        self.stepwise = stepwise;
        Ok(self.remember(key, value))
    }

    /// Stores `value` under `key`, and returns it.
    pub fn remember(&mut self, key: Val<'h>, value: Val<'h>) -> Val<'h> {
        if !key.r().is_none() {
            let digest = self.digest(key.r());
            self.caches
                .memo
                .entry(digest)
                .or_default()
                .push((key, value.r().dup()));
        }
        value
    }

    /// Adds what this reduction has remembered to the table that outlives it.
    pub(crate) fn save_memo(&mut self) {
        let Some(table) = self
            .setting
            .memo
            .filter(|table| !table.is_closed.get() && !self.caches.memo.is_empty())
        else {
            return;
        };
        let terms = self
            .caches
            .memo
            .values()
            .flatten()
            .flat_map(|(key, value)| [key, value]);
        let nodes = self.export_all(terms.map(Val::r));
        table.entries.borrow_mut().extend(
            nodes
                .chunks_exact(2)
                .map(|entry| (entry[0].clone(), entry[1].clone())),
        );
    }

    /// The normal form of a constant, which `reduce` computes the first time.
    #[inline(always)]
    pub fn constant(&mut self, slot: usize, reduce: fn(&mut Self) -> Val<'h>) -> Val<'h> {
        match self.caches.constants.get(slot) {
            Some(value) if !value.r().is_none() => value.r().dup(),
            _ => self.first_constant(slot, reduce),
        }
    }

    #[cold]
    fn first_constant(&mut self, slot: usize, reduce: fn(&mut Self) -> Val<'h>) -> Val<'h> {
        let value = reduce(self);
        let constants = &mut self.caches.constants;
        constants.resize_with(constants.len().max(slot + 1), || Val::NONE);
        constants[slot] = value.r().dup();
        value
    }

    /// The cells still in use once the caches are emptied: zero, if every term has been released.
    pub(crate) fn leaked_cells(&mut self) -> usize {
        let Caches { memo, constants } = std::mem::take(&mut self.caches);
        let remembered = memo
            .into_values()
            .flatten()
            .flat_map(|(key, value)| [key, value]);
        remembered
            .chain(constants)
            .for_each(|term| self.release(term));
        self.live_cells()
    }
}
