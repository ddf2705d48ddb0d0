//! Reading a term wherever it is stored, so that order, traversal and printing are written once.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Node;
use crate::literal::Literal;
use crate::signature::{OpId, Signature, SortId};

/// The top of a term.
pub enum Head {
    /// An operator and its number of arguments.
    Op(OpId, usize),
    /// A unary constructor, applied this many times to its base constant.
    Tower(OpId, u64),
    /// An atom.
    Literal(Literal),
}

/// A borrowed term.
pub trait View: Copy {
    /// The top of the term.
    fn head(self) -> Head;
    /// An argument of a [`Head::Op`].
    fn arg(self, index: usize) -> Self;
    /// All `len` arguments of a [`Head::Op`], in order. A store in which [`arg`](Self::arg) takes
    /// more than constant time overrides this with a cursor.
    #[inline]
    fn args(self, len: usize) -> impl ExactSizeIterator<Item = Self> {
        (0..len).map(move |index| self.arg(index))
    }
    /// The least sort.
    fn sort(self, signature: &Signature) -> SortId;
    /// An address that identifies the term, if it has several owners.
    fn shared_address(self) -> Option<usize>;
}

/// A total order: applications by operator, length and arguments, then literals. AC arguments are kept in it.
pub fn compare<V: View>(mut a: V, mut b: V) -> Ordering {
    let mut pending: SmallVec<[_; 8]> = SmallVec::new();
    // Two graphs may unfold to exponential trees; a pair that is met again was equal, or we would have stopped.
    let mut seen = FxHashSet::default();
    let mut steps = 0usize;
    loop {
        steps += 1;
        let known = match (a.shared_address(), b.shared_address()) {
            (Some(x), Some(y)) => x == y || steps > 256 && !seen.insert((x, y)),
            _ => false,
        };
        if !known {
            let order = match (a.head(), b.head()) {
                (Head::Op(f, m), Head::Op(g, n)) => {
                    if m > 0 && (f, m) == (g, n) {
                        pending.push(a.args(m).zip(b.args(n)));
                    }
                    (f, m).cmp(&(g, n))
                }
                (Head::Tower(f, m), Head::Tower(g, n)) => (f, m).cmp(&(g, n)),
                (Head::Tower(f, _), Head::Op(g, _)) => f.cmp(&g).then(Ordering::Less),
                (Head::Op(f, _), Head::Tower(g, _)) => f.cmp(&g).then(Ordering::Greater),
                (Head::Literal(x), Head::Literal(y)) => x.cmp(&y),
                (Head::Literal(_), _) => Ordering::Greater,
                (_, Head::Literal(_)) => Ordering::Less,
            };
            if order.is_ne() {
                return order;
            }
        }
        let Some(pairs) = pending.last_mut() else {
            return Ordering::Equal;
        };
        (a, b) = pairs.next().expect("finished arguments leave the stack");
        if pairs.len() == 0 {
            pending.pop();
        }
    }
}

/// One step of rebuilding a term on a stack.
#[derive(Debug)]
pub enum Piece {
    /// Push a term without arguments, or a tower.
    Leaf(Node),
    /// Replace this many terms by an application.
    Apply(OpId, usize),
    /// Remember the top term.
    Keep,
    /// Push the term that this `Keep`, counted from 0, remembered.
    Recall(usize),
}

/// Lists a term in postfix order. A shared subterm is listed once.
pub fn flatten<V: View>(root: V, sink: impl FnMut(Piece)) {
    flatten_among(root, None, sink);
}

/// [`flatten`] for one of several terms, which share the table of what has been kept.
pub fn flatten_among<V: View>(
    root: V,
    table: Option<&mut FxHashMap<usize, usize>>,
    mut sink: impl FnMut(Piece),
) {
    let (alone, mut own) = (table.is_none(), FxHashMap::default());
    let kept = table.unwrap_or(&mut own);
    let mut pending: SmallVec<[_; 8]> = SmallVec::new();
    let mut term = root;
    loop {
        match (
            term.shared_address().and_then(|address| kept.get(&address)),
            term.head(),
        ) {
            (Some(&index), _) => sink(Piece::Recall(index)),
            (_, Head::Op(op, 0)) => sink(Piece::Leaf(Node::Constant(op))),
            (_, Head::Op(op, len)) => pending.push((term, op, term.args(len), len)),
            (_, Head::Tower(op, height)) => sink(Piece::Leaf(Node::Tower(op, height))),
            (_, Head::Literal(literal)) => sink(Piece::Leaf(Node::Literal(literal))),
        }
        loop {
            let is_root = alone && pending.len() == 1;
            let Some((parent, op, args, len)) = pending.last_mut() else {
                return;
            };
            if let Some(arg) = args.next() {
                term = arg;
                break;
            }
            sink(Piece::Apply(*op, *len));
            if let Some(address) = parent.shared_address().filter(|_| !is_root) {
                kept.insert(address, kept.len());
                sink(Piece::Keep);
            }
            pending.pop();
        }
    }
}
