//! Which terms a memo table may hold, and their hashes.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::{SmallVec, smallvec};
use trim_core::signature::OpId;

use crate::heap::{Marks, Ref, Val};
use crate::rope;
use crate::store::Store;

/// Only this many symbols of an argument are hashed, since a graph may unfold to a huge tree.
const HASHED_SYMBOLS: usize = 4096;
/// Only this many bytes at each end of a string are hashed.
const HASHED_BYTES: usize = 1024;
/// The hash of an argument with at least this many symbols is worth keeping.
const KEPT_SYMBOLS: usize = 16;

/// Whether nothing in a term may yet be evaluated in place. Only such a term can be a key or a
/// value: a key must not change, and a value could come to contain itself.
///
/// Cells are marked once they are known to be, so that none is searched twice.
pub(super) fn is_steady<'h>(store: &Store<'h>, term: Ref<'_, 'h>) -> bool {
    enum Visit<'a, 'h> {
        Enter(Ref<'a, 'h>),
        Leave(Ref<'a, 'h>),
    }
    let may_hold_thunks =
        |op: OpId| op.index() < OpId::RESERVED || store.signature.layout(op).volatile;
    let mut visits: SmallVec<[_; 16]> = smallvec![Visit::Enter(term)];
    while let Some(visit) = visits.pop() {
        match visit {
            Visit::Leave(cell) => cell.mark(Marks::NORMAL),
            Visit::Enter(thunk) if thunk.is_thunk() => {
                // It holds no term while it is being evaluated.
                if thunk.is_pending() || store.peek(thunk).is_none() {
                    return false;
                }
                visits.push(Visit::Enter(store.peek(thunk)));
            }
            Visit::Enter(cell) => {
                if !cell.fields().is_empty()
                    && may_hold_thunks(cell.op())
                    && !cell.marks().has(Marks::NORMAL)
                {
                    visits.push(Visit::Leave(cell));
                    visits.extend(cell.fields().iter().map(|field| Visit::Enter(field.r())));
                }
            }
        }
    }
    true
}

/// Hashes the first symbols of a term, in preorder.
struct Digest<'a, 'h> {
    store: &'a Store<'h>,
    hasher: FxHasher,
    symbols: usize,
}

impl<'a, 'h> Digest<'a, 'h> {
    fn term(&mut self, term: Ref<'a, 'h>) {
        let term = self.store.peek(term);
        self.symbols += 1;
        if !term.is_cell() {
            self.hasher.write_u64(term.word());
        } else if let Some(number) = self.store.boxed_number(term) {
            number.hash(&mut self.hasher);
        } else if let Some(bytes) = self.store.long_text(term) {
            // The ends stand for a long string, so that hashing its suffixes is not quadratic.
            let end = bytes.len().min(HASHED_BYTES);
            (bytes.len(), &bytes[..end], &bytes[bytes.len() - end..]).hash(&mut self.hasher);
        } else if term.fields().is_empty() {
            self.store.literal_of(term).hash(&mut self.hasher);
        } else if self.store.signature.op(term.op()).assoc {
            self.collection(term);
        } else {
            self.hasher.write_u16(term.tag());
            for field in term.fields() {
                if self.symbols >= HASHED_SYMBOLS {
                    break;
                }
                self.term(field.r());
            }
        }
    }

    /// Hashes the entries alone, since equal collections may be split into leaves differently.
    fn collection(&mut self, collection: Ref<'a, 'h>) {
        self.hasher.write_u16(collection.tag());
        let width = rope::width(collection);
        let mut position = 0;
        while position < width && self.symbols < HASHED_SYMBOLS {
            let run = rope::run_from(collection, position);
            position += run.len();
            for entry in run.iter().map(Val::r) {
                if self.symbols >= HASHED_SYMBOLS {
                    break;
                }
                if entry.is_cell() {
                    self.term(rope::item_of(entry));
                    if let copies @ 2.. = rope::multiplicity(entry) {
                        self.hasher.write_usize(copies);
                    }
                } else {
                    self.symbols += 1;
                    self.hasher.write_u64(entry.word());
                }
            }
        }
    }
}

/// The hashes of large arguments, by their words. A table owns each, so the word stays its own.
#[derive(Default)]
pub(super) struct KeptHashes(FxHashMap<u64, u64>);

/// The hash of a key.
pub(super) struct KeyHash {
    pub(super) hash: u32,
    /// The words and hashes of its large arguments that are not kept yet.
    fresh: SmallVec<[(u64, u64); 2]>,
}

impl KeptHashes {
    #[inline]
    pub(super) fn hash<'h>(&self, store: &Store<'h>, key: &[Ref<'_, 'h>]) -> KeyHash {
        let mut fresh = SmallVec::new();
        let mut state = 0;
        for &arg in key {
            let word = if arg.is_cell() {
                self.hash_cell(store, arg, &mut fresh)
            } else {
                arg.word()
            };
            // Both halves of the product, so that every bit of the word reaches the low bits.
            let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
            state = product as u64 ^ (product >> 64) as u64;
        }
        KeyHash {
            hash: (state ^ state >> 32) as u32,
            fresh,
        }
    }

    fn hash_cell<'h>(
        &self,
        store: &Store<'h>,
        cell: Ref<'_, 'h>,
        fresh: &mut SmallVec<[(u64, u64); 2]>,
    ) -> u64 {
        if let Some(&hash) = self.0.get(&cell.word()) {
            return hash;
        }
        let mut digest = Digest {
            store,
            hasher: FxHasher::default(),
            symbols: 0,
        };
        digest.term(cell);
        let hash = digest.hasher.finish();
        if digest.symbols >= KEPT_SYMBOLS {
            fresh.push((cell.word(), hash));
        }
        hash
    }

    /// Keeps the hashes of a key that a table now owns.
    #[inline]
    pub(super) fn keep(&mut self, key: KeyHash) {
        for (word, hash) in key.fresh {
            self.0.insert(word, hash);
        }
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        self.0.capacity() * (size_of::<(u64, u64)>() + 1)
    }
}
