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
use crate::signature::notation::spelling::Spellings;
use crate::signature::{OpId, Signature, SortId};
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
        variables.extend(free.iter().map(|variable| (**variable).clone()));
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
    operators.retain(|&op| is_in_doubt(signature.spellings(), op));
    operators
}

#[inline]
fn is_in_doubt(spellings: &Spellings, op: OpId) -> bool {
    spellings[op].fallback.is_some() || op == ATOMS && spellings.atoms_in_doubt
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
    args: I,
    /// How many arguments have been visited.
    visited: usize,
    /// How the argument that is being visited meets it.
    meeting: Meeting,
}

/// An operator with one of its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Meeting {
    op: OpId,
    /// The argument's position. In a list, 0 is the first, 2 the last, and 1 any other.
    position: u8,
    /// The top of the argument before it.
    previous: OpId,
    /// The top of the argument.
    current: OpId,
}

fn neighbourhoods<V: View>(signature: &Signature, root: V) -> Vec<Node> {
    let spellings = signature.spellings();
    let mut samples = vec![abridge(signature, root, &[], DEPTH)];
    let mut sampled = FxHashSet::default();
    let mut entered = FxHashSet::default();
    let mut ancestors = Vec::new();
    if let Head::Op(op, len @ 1..) = root.head() {
        ancestors.push(Ancestor::new(root, op, root.args(len)));
    }
    while samples.len() < MAX_SAMPLES
        && let Some(parent) = ancestors.last_mut()
    {
        let Some(term) = parent.args.next() else {
            ancestors.pop();
            continue;
        };
        let head = term.head();
        parent.meet(signature, &head);
        let inner = parent.meeting;
        let path = &ancestors[ancestors.len().saturating_sub(2)..];
        let outer = path[0].meeting;

        let base = signature
            .layout(inner.current)
            .tower_base
            .unwrap_or(OpId::NONE);
        let operators = [outer.op, inner.op, inner.previous, inner.current, base];
        if operators.iter().any(|&op| is_in_doubt(spellings, op))
            && sampled.insert((outer.op, outer.position, inner))
        {
            let indices: Vec<usize> = path.iter().map(|ancestor| ancestor.visited - 1).collect();
            samples.push(abridge(signature, path[0].term, &indices, DEPTH));
        }
        // A shared subterm is entered once for each operator and position that it stands under.
        if let Head::Op(op, len @ 1..) = head
            && term
                .shared_address()
                .is_none_or(|address| entered.insert((address, inner.op, inner.position)))
        {
            ancestors.push(Ancestor::new(term, op, term.args(len)));
        }
    }
    samples
}

impl<V: View, I: ExactSizeIterator> Ancestor<V, I> {
    fn new(term: V, op: OpId, args: I) -> Self {
        let meeting = Meeting {
            op,
            position: 0,
            previous: OpId::NONE,
            current: OpId::NONE,
        };
        Self {
            term,
            args,
            visited: 0,
            meeting,
        }
    }

    /// Notes that the next argument has this head.
    #[inline]
    fn meet(&mut self, signature: &Signature, head: &Head) {
        let meeting = &mut self.meeting;
        meeting.position = match (self.visited, self.args.len()) {
            (index, _) if index == 0 || !signature.op(meeting.op).assoc => index as u8,
            (_, 0) => 2,
            _ => 1,
        };
        meeting.previous = meeting.current;
        meeting.current = match *head {
            Head::Op(op, _) | Head::Tower(op, _) => op,
            Head::Literal(_) => ATOMS,
        };
        self.visited += 1;
    }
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
