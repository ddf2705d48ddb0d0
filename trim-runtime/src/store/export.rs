//! Copying terms out of the heap.
//!
//! A copy can be far larger than its original, whose collections share their parts and count their
//! repeats. So the arguments of a term are paid for before they are copied.

use std::convert::Infallible;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use trim_core::literal::Literal;
use trim_core::signature::{OpId, SortId};
use trim_core::term::{Args, Head, History, Nature, Node, View};

use super::{Seen, Store};
use crate::heap::Ref;

/// About the bytes of an application without its arguments: counts, operator, hash and length.
const APPLICATION_BYTES: usize = 6 * size_of::<usize>();
/// The terms copied between two questions to the overseer, which may look at the clock.
const TERMS_PER_CHECK: usize = 1 << 12;
/// The same, in bytes.
const BYTES_PER_CHECK: usize = 1 << 14;

/// Copies terms, which share what their originals share. It tells its overseer from time to time
/// how many bytes the copies take, and stops if that fails.
pub(crate) struct Exporter<'a, 'h, F> {
    store: &'a Store<'h>,
    overseer: F,
    /// The copies of shared cells, by address.
    copies: FxHashMap<usize, Node>,
    bytes: usize,
    /// What may be done before the overseer is asked again.
    unchecked_bytes: usize,
    unchecked_terms: usize,
}

/// Whether a term is large, and has been given to a reduction or is to be taken for such a one.
fn is_familiar(node: &Node) -> bool {
    let Node::Apply(application) = node else {
        return false;
    };
    application.traits.is_large() && application.traits.history() != History::New
}

/// An application whose arguments are being copied.
struct Unfinished<I> {
    op: OpId,
    address: Option<usize>,
    /// Its sort, if memberships may have lowered that.
    true_sort: Option<SortId>,
    copied: Args,
    rest: I,
}

impl<'a, 'h, E, F: FnMut(usize) -> Result<(), E>> Exporter<'a, 'h, F> {
    pub(crate) fn new(store: &'a Store<'h>, overseer: F) -> Self {
        Self {
            store,
            overseer,
            copies: FxHashMap::default(),
            bytes: 0,
            unchecked_bytes: 0,
            unchecked_terms: 0,
        }
    }

    /// The bytes of the copies so far.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Counts one term that is about to take this many bytes.
    #[inline]
    fn charge(&mut self, bytes: usize) -> Result<(), E> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.unchecked_bytes = self.unchecked_bytes.saturating_add(bytes);
        self.unchecked_terms += 1;
        if self.unchecked_bytes < BYTES_PER_CHECK && self.unchecked_terms < TERMS_PER_CHECK {
            return Ok(());
        }
        self.unchecked_bytes = 0;
        self.unchecked_terms = 0;
        (self.overseer)(self.bytes)
    }

    /// A copy of a term. Thunks become what they stand for.
    pub(crate) fn export(&mut self, root: Ref<'a, 'h>) -> Result<Node, E> {
        let mut path: SmallVec<[Unfinished<_>; 4]> = SmallVec::new();
        let mut term: Seen<'a, 'h> = self.store.see(root);
        loop {
            let address = term.shared_address();
            let mut copy = address.and_then(|address| self.known(address));
            match copy.is_none().then(|| term.head()) {
                Some(Head::Op(op, len @ 1..)) => {
                    self.charge(APPLICATION_BYTES + len.saturating_mul(size_of::<Node>()))?;
                    path.push(Unfinished {
                        op,
                        address,
                        true_sort: term.true_sort(),
                        copied: Args::with_capacity(len),
                        rest: term.args(len),
                    });
                }
                Some(head) => copy = Some(self.leaf(head, address)?),
                None => self.charge(0)?,
            }
            term = loop {
                let Some(parent) = path.last_mut() else {
                    return Ok(copy.expect("the root has been copied"));
                };
                parent.copied.extend(copy.take());
                if let Some(arg) = parent.rest.next() {
                    break arg;
                }
                let finished = path.pop().expect("it is the parent");
                copy = Some(self.application(finished)?);
            };
        }
    }

    /// The copy of a shared cell that has been made before, or the term that the cell is a copy of.
    #[inline]
    fn known(&self, address: usize) -> Option<Node> {
        let copy = self.copies.get(&address).cloned();
        copy.or_else(|| self.store.residents.original_of(address))
    }

    #[inline]
    fn leaf(&mut self, head: Head, address: Option<usize>) -> Result<Node, E> {
        let node = match head {
            Head::Op(op, _) => Node::Constant(op),
            Head::Tower(op, height) => Node::Tower(op, height),
            Head::Literal(literal) => Node::Literal(literal),
        };
        match &node {
            // Only these are made anew; other literals are shared with the heap.
            Node::Literal(copy @ (Literal::Big(_) | Literal::Ratio(_) | Literal::String(_))) => {
                self.charge(copy.weight())?;
                self.keep(address, &node);
            }
            _ => self.charge(0)?,
        }
        Ok(node)
    }

    fn application<I>(&mut self, finished: Unfinished<I>) -> Result<Node, E> {
        let Unfinished {
            op,
            address,
            true_sort,
            copied,
            ..
        } = finished;
        if self.store.signature.op(op).assoc {
            // A thunk may hide a collection of the same operator, which is now spliced in.
            let spliced = copied.iter().filter_map(|arg| arg.args_of(op));
            self.charge(spliced.map(size_of_val).sum())?;
        }
        let mut node = Node::apply(self.store.signature, op, copied);
        if let Some(sort) = true_sort {
            node = node.with_sort(sort);
        }
        // A changed version of a resident is likely to be given next. Its new parts must then stay
        // at once, or each version would have them anew.
        if !self.store.residents.is_empty()
            && let Node::Apply(application) = &node
            && application.traits.nature == Nature::Data
            && application.args.iter().any(is_familiar)
        {
            application.traits.record(History::Seen);
        }
        self.keep(address, &node);
        Ok(node)
    }

    fn keep(&mut self, address: Option<usize>, copy: &Node) {
        if let Some(address) = address {
            self.copies.insert(address, copy.clone());
        }
    }
}

impl<'h> Store<'h> {
    /// A copy of a term that outlives the machine, whatever its size.
    pub fn export(&self, term: Ref<'_, 'h>) -> Node {
        let Ok(node) = Exporter::new(self, |_| Ok::<(), Infallible>(())).export(term);
        node
    }
}
