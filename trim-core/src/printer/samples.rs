//! Small terms on which to try how a term is printed.
//!
//! A small term is its own sample. Parsing a large one would take far longer than writing it, so
//! its samples are the *neighbourhoods* of the operators in doubt: a subterm with its parent and
//! grandparent, the top of its siblings and of its own arguments, and variables for the rest. One
//! sample is taken for each way that the operators meet.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::literal::Literal;
use crate::node::{Args, Head, Node, NodeBuilder, Piece, View, flatten, tower_base};
use crate::signature::{Dialect, OpId, Signature, SortId};
use crate::writer::ATOMS;

/// The most symbols of a term that is its own sample.
pub(super) const MAX_WHOLE: usize = 4096;
/// The most neighbourhoods of a larger one.
const MAX_SAMPLES: usize = 4096;
/// How many levels of a neighbourhood lie below the subterm at its centre.
const DEPTH: usize = 2;
/// In a neighbourhood, towers are cut to this height and lists to this length.
const MAX_RUN: usize = 3;
/// In a sample, a variable stands for a number that is heavier than this, and slow to read.
const MAX_LITERAL_WEIGHT: usize = 128;

pub(super) struct Samples {
    pub terms: Vec<Node>,
    /// The declared variables, and then the others that the terms hold.
    pub variables: Vec<(String, SortId)>,
}

impl Samples {
    pub(super) fn of<V: View>(signature: &Signature, term: V) -> Self {
        let terms = if is_small(term) {
            vec![whole(signature, term)]
        } else {
            neighbourhoods(signature, term)
        };
        let mut free = BTreeSet::new();
        for term in &terms {
            flatten(term, |piece| {
                if let Piece::Leaf(Node::Literal(Literal::Variable(variable))) = piece {
                    free.insert(variable);
                }
            });
        }
        let mut variables = signature.declared.variables.clone();
        // Maude writes the others with their sorts.
        if signature.dialect() == Dialect::Obj3 {
            for variable in free {
                variables.push((variable.name.clone(), variable.sort));
            }
        }
        Self { terms, variables }
    }
}

/// The operators of `term` that may be given a remedy.
pub(super) fn operators_in_doubt(signature: &Signature, term: &Node) -> BTreeSet<OpId> {
    let mut operators = BTreeSet::new();
    flatten(term, |piece| match piece {
        Piece::Apply(op, _) | Piece::Leaf(Node::Constant(op)) => operators.extend([op]),
        Piece::Leaf(Node::Tower(op, _)) => operators.extend([op, tower_base(signature, op)]),
        Piece::Leaf(_) => operators.extend([ATOMS]),
        Piece::Keep | Piece::Recall(_) => {}
    });
    operators.retain(|&op| signature.spellings().is_in_doubt(op));
    operators
}

fn is_small<V: View>(term: V) -> bool {
    let mut symbols = 1u64;
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        let head = term.head();
        symbols += match head {
            Head::Op(_, len) => len as u64,
            Head::Tower(_, height) => height,
            Head::Literal(_) => 0,
        };
        if symbols > MAX_WHOLE as u64 {
            return false;
        }
        if let Head::Op(_, len @ 1..) = head {
            pending.extend(term.args(len));
        }
    }
    true
}

fn whole(signature: &Signature, term: impl View) -> Node {
    let mut builder = NodeBuilder::new(signature);
    flatten(term, |piece| match piece {
        Piece::Leaf(Node::Literal(literal)) => builder.push(Piece::Leaf(atom(signature, literal))),
        other => builder.push(other),
    });
    builder.finish()
}

/// A literal, or a stand-in for one that cannot be read quickly or at all.
fn atom(signature: &Signature, literal: Literal) -> Node {
    let is_unreadable =
        matches!(literal, Literal::Foreign(_)) || literal.weight() > MAX_LITERAL_WEIGHT;
    let node = Node::Literal(literal);
    if is_unreadable {
        stand_in(node.sort(signature))
    } else {
        node
    }
}

/// A variable whose name no user would choose.
fn stand_in(sort: SortId) -> Node {
    Node::Literal(Literal::variable(format!("\u{fffc}{}", sort.0), sort))
}

/// An application on the way from the root to the current subterm.
struct Ancestor<V, I> {
    term: V,
    op: OpId,
    is_list: bool,
    /// Whether it or its parent is in doubt.
    is_near_doubt: bool,
    /// Where it stands under its parent.
    slot: Slot,
    args: I,
    /// How many arguments have been visited.
    visited: usize,
    /// The top of the last of those.
    previous: OpId,
}

/// An operator, and the position of an argument. In a list, 0 is the first position, 2 the last,
/// and 1 any other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Slot(u32);

impl Slot {
    const ROOT: Self = Self(0);

    #[inline]
    fn new(op: OpId, position: u8) -> Self {
        Self(u32::from(op.0) << 8 | u32::from(position))
    }
}

/// What tells one neighbourhood from another. It is hashed for each subterm, so it is packed.
#[derive(PartialEq, Eq, Hash)]
struct Meeting(u64, u32);

impl Meeting {
    /// A subterm with `top`, after a sibling with `previous`, whose parent stands in `outer`.
    #[inline]
    fn new(outer: Slot, slot: Slot, previous: OpId, top: OpId) -> Self {
        let slots = u64::from(outer.0) << 32 | u64::from(slot.0);
        Self(slots, u32::from(previous.0) << 16 | u32::from(top.0))
    }
}

fn neighbourhoods<V: View>(signature: &Signature, root: V) -> Vec<Node> {
    let in_doubt = tops_in_doubt(signature);
    let ancestor = |term: V, op: OpId, len, slot, is_under_doubt: bool| Ancestor {
        term,
        op,
        is_list: signature.op(op).assoc,
        is_near_doubt: is_under_doubt || in_doubt[op.index()],
        slot,
        args: term.args(len),
        visited: 0,
        previous: OpId::NONE,
    };
    let mut samples = vec![abridge(signature, root, &[], DEPTH)];
    let mut met = FxHashSet::default();
    let mut entered = FxHashSet::default();
    let mut ancestors = Vec::new();
    if let Head::Op(op, len @ 1..) = root.head() {
        ancestors.push(ancestor(root, op, len, Slot::ROOT, false));
    }
    while let Some(parent) = ancestors.last_mut() {
        let Some((term, slot)) = parent.next_argument() else {
            ancestors.pop();
            continue;
        };
        let (top, len) = match term.head() {
            Head::Op(op, len) => (op, len),
            Head::Tower(op, _) => (op, 0),
            Head::Literal(_) => (ATOMS, 0),
        };
        let previous = std::mem::replace(&mut parent.previous, top);
        let is_under_doubt = in_doubt[parent.op.index()];
        if (parent.is_near_doubt || in_doubt[previous.index()] || in_doubt[top.index()])
            && let meeting = Meeting::new(parent.slot, slot, previous, top)
            && !met.contains(&meeting)
        {
            met.insert(meeting);
            samples.push(neighbourhood(signature, &ancestors));
            if samples.len() == MAX_SAMPLES {
                break;
            }
        }
        // A shared subterm is entered once for each slot that it stands in.
        let is_new = |address| entered.insert((address, slot));
        if len > 0 && term.shared_address().is_none_or(is_new) {
            ancestors.push(ancestor(term, top, len, slot, is_under_doubt));
        }
    }
    samples
}

/// For each operator, whether it is in doubt, or the base of its towers is.
fn tops_in_doubt(signature: &Signature) -> Vec<bool> {
    let is_in_doubt = |op| signature.spellings().is_in_doubt(op);
    let operators = (0..signature.declared.operators.len() as u16).map(OpId);
    operators
        .map(|op| is_in_doubt(op) || signature.layout(op).tower_base.is_some_and(is_in_doubt))
        .collect()
}

impl<V, I: ExactSizeIterator<Item = V>> Ancestor<V, I> {
    #[inline]
    fn next_argument(&mut self) -> Option<(V, Slot)> {
        let arg = self.args.next()?;
        let position = match (self.visited, self.args.len()) {
            (1.., 0) if self.is_list => 2,
            (1.., _) if self.is_list => 1,
            (index, _) => index as u8,
        };
        self.visited += 1;
        Some((arg, Slot::new(self.op, position)))
    }
}

/// The neighbourhood of the subterm that has just been reached through `ancestors`.
#[cold]
fn neighbourhood<V: View, I>(signature: &Signature, ancestors: &[Ancestor<V, I>]) -> Node {
    let nearest = &ancestors[ancestors.len().saturating_sub(2)..];
    let path: Vec<usize> = nearest
        .iter()
        .map(|ancestor| ancestor.visited - 1)
        .collect();
    abridge(signature, nearest[0].term, &path, DEPTH)
}

/// The top of `term`: the arguments along `path`, `depth` levels at its end, and one beside it.
fn abridge<V: View>(signature: &Signature, term: V, path: &[usize], depth: usize) -> Node {
    let (op, len) = match term.head() {
        Head::Literal(literal) => return atom(signature, literal),
        Head::Tower(op, height) => return Node::Tower(op, height.min(MAX_RUN as u64)),
        Head::Op(op, 0) => return Node::Constant(op),
        Head::Op(..) if depth == 0 => return stand_in(term.sort(signature)),
        Head::Op(op, len) => (op, len),
    };
    let indices: Vec<usize> = match path.first() {
        _ if len <= MAX_RUN || !signature.op(op).assoc => (0..len).collect(),
        Some(&centre) => (centre.saturating_sub(1)..len.min(centre + 2)).collect(),
        None => vec![0, len - 1],
    };
    let args = indices.into_iter().map(|index| match path {
        [centre, below @ ..] if *centre == index => {
            abridge(signature, term.arg(index), below, depth)
        }
        _ => abridge(signature, term.arg(index), &[], depth - 1),
    });
    Node::apply(signature, op, args.collect::<Args>())
}
