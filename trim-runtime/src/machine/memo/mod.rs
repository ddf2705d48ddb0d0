//! Remembered normal forms: those of `memo` operators.
//!
//! The key of a redex is its arguments. If its operator has axioms, the key is the redex itself, in
//! canonical form.

mod key;
mod lasting;
mod table;

use smallvec::SmallVec;
use trim_core::error::Error;
use trim_core::signature::OpId;
use trim_core::term::{Args, Node};

use key::{KeptHashes, is_steady};
pub use lasting::MemoTable;
use table::Table;

use super::Machine;
use crate::heap::{Ref, Val};
use crate::store::{Exporter, Store};

/// The growth of the tables that is counted against the memory limit at once.
const COUNTED_BYTES: usize = 16 << 10;

/// What one reduction remembers.
#[derive(Default)]
pub(super) struct Caches<'h> {
    memo: Option<Box<Memo<'h>>>,
}

/// The tables of the `memo` operators.
#[derive(Default)]
struct Memo<'h> {
    /// By operator.
    tables: Vec<Option<Table<'h>>>,
    hashes: KeptHashes,
    uncounted_bytes: usize,
}

/// A row of an operator's table, which callers hold as a small integer.
#[derive(Clone, Copy)]
struct Ticket {
    op: OpId,
    row: u32,
}

impl Ticket {
    fn to_term<'h>(self) -> Val<'h> {
        Val::int(i64::from(self.op.0) << 32 | i64::from(self.row))
    }

    #[expect(clippy::needless_pass_by_value, reason = "a ticket is used once")]
    fn from_term(term: Val<'_>) -> Option<Self> {
        let number = term.r().as_int()?;
        Some(Self {
            op: OpId((number >> 32) as u16),
            row: number as u32,
        })
    }
}

impl<'h> Memo<'h> {
    /// The row of a key, which is added if it is new and there is room.
    #[inline]
    fn row(&mut self, store: &mut Store<'h>, op: OpId, key: &[Ref<'_, 'h>]) -> Option<Ticket> {
        if self.tables.len() <= op.index() {
            self.tables.resize_with(op.index() + 1, || None);
        }
        let table = self.tables[op.index()].get_or_insert_with(|| Table::new(key.len()));
        let hash = self.hashes.hash(store, key);
        let is_wanted = |known: &[Val<'h>]| {
            known
                .iter()
                .zip(key)
                .all(|(known, &arg)| store.equal(known.r(), arg))
        };
        if let Some(row) = table.find(hash.hash, is_wanted) {
            return Some(Ticket { op, row });
        }
        let before = table.bytes() + self.hashes.bytes();
        let row = table.insert(hash.hash, key)?;
        self.hashes.keep(hash);
        self.uncounted_bytes += table.bytes() + self.hashes.bytes() - before;
        if self.uncounted_bytes >= COUNTED_BYTES {
            store.count_table_bytes(std::mem::take(&mut self.uncounted_bytes));
        }
        Some(Ticket { op, row })
    }

    #[inline]
    fn value(&mut self, ticket: Ticket) -> &mut Val<'h> {
        let table = self.tables[ticket.op.index()].as_mut();
        table
            .expect("a ticket comes from a table")
            .value(ticket.row)
    }
}

/// A copy of the redex that has this key.
fn export_redex<'a, 'h: 'a>(
    store: &Store<'h>,
    exporter: &mut Exporter<'a, 'h, impl FnMut(usize) -> Result<(), Error>>,
    op: OpId,
    key: impl Iterator<Item = Ref<'a, 'h>>,
) -> Result<Node, Error> {
    let mut args: Args = key
        .map(|arg| exporter.export(arg))
        .collect::<Result<_, _>>()?;
    Ok(if store.signature.op(op).has_axioms() {
        args.remove(0)
    } else {
        Node::apply(store.signature, op, args)
    })
}

impl<'h> Machine<'h> {
    /// The remembered normal form of `op(args)`, or else the ticket with which to
    /// [`remember`](Self::remember) it.
    pub fn recall(&mut self, op: OpId, args: &[Ref<'_, 'h>]) -> Result<Val<'h>, Val<'h>> {
        self.constants.note_dependence();
        let is_volatile = self.signature.layout(op).volatile;
        let may_change = |&arg: &Ref<'_, 'h>| {
            arg.is_cell() && (arg.is_pending() || is_volatile && !is_steady(self, arg))
        };
        if args.iter().any(may_change) {
            return Err(Val::NONE);
        }
        if self.signature.op(op).has_axioms() || args.iter().any(|arg| arg.is_thunk()) {
            return self.recall_by_copy(op, args);
        }
        self.recall_key(op, args)
    }

    /// For arguments that are not a key as they stand.
    fn recall_by_copy(&mut self, op: OpId, args: &[Ref<'_, 'h>]) -> Result<Val<'h>, Val<'h>> {
        let mut key: SmallVec<[_; 4]> = args.iter().map(|&arg| self.peek(arg).dup()).collect();
        if self.signature.op(op).has_axioms() {
            let redex = self.build(op, &mut key);
            key.clear();
            key.push(redex);
        }
        let result = self.recall_key(op, &key.iter().map(Val::r).collect::<SmallVec<[_; 4]>>());
        for term in key {
            self.release(term);
        }
        result
    }

    fn recall_key(&mut self, op: OpId, key: &[Ref<'_, 'h>]) -> Result<Val<'h>, Val<'h>> {
        let memo = self.caches.memo.get_or_insert_default();
        let ticket = memo.row(&mut self.store, op, key).ok_or(Val::NONE)?;
        let value = memo.value(ticket).r();
        if !value.is_none() {
            return Ok(value.dup());
        }
        let earlier = self.setting.memo.filter(|lasting| !lasting.is_empty());
        match earlier.and_then(|lasting| self.recall_earlier(lasting, op, key)) {
            Some(value) => Ok(self.remember(ticket.to_term(), value)),
            None => Err(ticket.to_term()),
        }
    }

    /// What an earlier reduction has remembered.
    #[inline(never)]
    fn recall_earlier(
        &mut self,
        lasting: &MemoTable,
        op: OpId,
        key: &[Ref<'_, 'h>],
    ) -> Option<Val<'h>> {
        // A redex that is too large to copy is not among the copies.
        let redex = export_redex(self, &mut self.exporter(), op, key.iter().copied()).ok()?;
        let node = lasting.get(&redex)?;
        // It is a normal form, so it needs no thunks.
        let stepwise = std::mem::replace(&mut self.stepwise, true);
        let value = self.import(&node);
        self.stepwise = stepwise;
        Some(value)
    }

    /// Stores `value` for a ticket that [`recall`](Self::recall) gave, and returns it.
    pub fn remember(&mut self, ticket: Val<'h>, value: Val<'h>) -> Val<'h> {
        let Some(ticket) = Ticket::from_term(ticket) else {
            return value;
        };
        if value.r().is_cell()
            && self.signature.layout(ticket.op).volatile
            && !is_steady(self, value.r())
        {
            return value;
        }
        let memo = self
            .caches
            .memo
            .as_mut()
            .expect("a ticket comes from a table");
        let row = memo.value(ticket);
        if row.r().is_none() {
            *row = value.r().dup();
        }
        value
    }

    /// Adds what this reduction has remembered to the table that outlives it, as far as the limits
    /// allow.
    pub(crate) fn save_memo(&mut self) {
        if let (Some(lasting), Some(memo)) = (self.setting.memo, &self.caches.memo)
            && !lasting.is_closed()
        {
            let _reached_a_limit = self.export_memo(memo, lasting);
        }
    }

    fn export_memo(&self, memo: &Memo<'h>, lasting: &MemoTable) -> Result<(), Error> {
        let mut exporter = self.exporter();
        for (op, table) in (0..).map(OpId).zip(&memo.tables) {
            for (key, value) in table.iter().flat_map(Table::entries) {
                if lasting.bytes() as u64 > self.budget.memory() {
                    return Ok(());
                }
                let before = exporter.bytes();
                let redex = export_redex(self, &mut exporter, op, key.iter().map(Val::r))?;
                let value = exporter.export(value.r())?;
                lasting.insert(redex, value, exporter.bytes() - before);
            }
        }
        Ok(())
    }

    /// Forgets what this reduction has remembered.
    #[inline]
    pub(super) fn release_caches(&mut self) {
        if self.caches.memo.is_some() {
            self.empty_caches();
        }
    }

    #[cold]
    fn empty_caches(&mut self) {
        let memo = self.caches.memo.take();
        let tables = memo.into_iter().flat_map(|memo| memo.tables).flatten();
        for term in tables.flat_map(Table::into_terms) {
            self.release(term);
        }
    }

    /// The cells still in use once the caches are emptied: zero, if every term has been released.
    pub(crate) fn leaked_cells(&mut self) -> usize {
        self.release_caches();
        self.release_all_constants();
        self.store.residents.clear(&mut self.store.heap);
        self.live_cells()
    }
}
