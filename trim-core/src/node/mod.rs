//! Terms outside a reduction: immutable, shared between threads, and always in canonical form.

mod bytes;
mod order;
mod pieces;
mod traits;
mod view;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use smallvec::{SmallVec, smallvec};

pub use bytes::{ByteReader, ByteWriter};
pub use order::compare;
pub(crate) use order::{compare_by, compare_heads};
pub use pieces::{KeptTable, NodeBuilder, Piece, flatten, flatten_among, rewriting_literals};
use traits::Traits;
pub use traits::{History, Nature};
pub(crate) use view::retract_ends;
pub use view::{Head, View};

use crate::literal::Literal;
use crate::signature::{Expr, OpId, Signature, SortId, retract_sorts};

/// The memory that reading a term may take however low the limit is, so that small terms get in.
pub(crate) const MIN_INPUT_BYTES: usize = 1 << 14;
/// From this length on, equal neighbours in a list are sorted as one item.
const LONG_LIST: usize = 64;

/// The greatest height of a tower: in a reduction, a word has 47 bits for it.
pub const MAX_HEIGHT: u64 = (1 << 47) - 1;

/// The arguments of an application.
pub type Args = SmallVec<[Node; 2]>;

/// A term without its signature. Equal terms have equal structure.
#[derive(Clone)]
pub enum Node {
    /// An operator without arguments.
    Constant(OpId),
    /// A unary constructor, applied once or more to its base constant.
    Tower(OpId, u64),
    /// An atom.
    Literal(Literal),
    /// Any other term.
    Apply(Arc<Application>),
}

/// An operator with its arguments: flat if it is associative, ordered if it is commutative.
pub struct Application {
    /// The operator.
    pub op: OpId,
    sort: SortId,
    hash: u32,
    /// What holds of the whole term.
    pub traits: Traits,
    /// The arguments.
    pub args: Args,
}

impl Application {
    /// Whether it is small, and dropping it drops no other application.
    fn is_shallow(&self) -> bool {
        self.args.len() <= 2 && !self.args.iter().any(Node::is_application)
    }
}

/// Frees the arguments in a loop, since the call stack would not hold a deep term.
impl Drop for Application {
    fn drop(&mut self) {
        let is_deep = |arg: &Node| matches!(arg, Node::Apply(inner) if !inner.is_shallow());
        if !self.args.iter().any(is_deep) {
            return;
        }
        let mut pending = std::mem::take(&mut self.args);
        while let Some(node) = pending.pop() {
            if let Node::Apply(shared) = node
                && let Some(mut unshared) = Arc::into_inner(shared)
            {
                pending.extend(unshared.args.drain(..).filter(Node::is_application));
            }
        }
    }
}

impl Node {
    /// The canonical term for `op` applied to `args`.
    pub fn apply(signature: &Signature, op: OpId, mut args: Args) -> Self {
        if args.is_empty() {
            return Self::Constant(op);
        }
        if let [below] = &args[..]
            && let Some(height @ ..MAX_HEIGHT) = below.height_in(signature, op)
        {
            return Self::Tower(op, height + 1);
        }
        let operator = signature.op(op);
        if operator.assoc {
            splice_nested(op, &mut args);
        }
        if let Some(identity) = &operator.identity {
            let identity = Self::from_ground(signature, &identity.term);
            args.retain(|arg| *arg != identity);
            if args.len() < 2 {
                return args.pop().unwrap_or(identity);
            }
        }
        if operator.comm {
            sort_arguments(&mut args);
        }
        let mut hasher = FxHasher::default();
        (op, &args).hash(&mut hasher);
        Self::Apply(Arc::new(Application {
            op,
            sort: sort_of_application(signature, op, &args),
            hash: hasher.finish() as u32,
            traits: Traits::new(signature, op, &args),
            args,
        }))
    }

    /// An application that has just been made, with the lower sort that memberships give it.
    #[must_use]
    pub fn with_sort(mut self, sort: SortId) -> Self {
        if let Self::Apply(application) = &mut self
            && let Some(unshared) = Arc::get_mut(application)
        {
            unshared.sort = sort;
        }
        self
    }

    /// The second argument of a retract from sort `from` to sort `to`.
    pub(crate) fn retract_sorts(from: SortId, to: SortId) -> Self {
        Self::Literal(Literal::Int(retract_sorts(from, to)))
    }

    /// The term that an expression stands for. What only a match could supply is [`OpId::NONE`].
    pub fn from_ground(signature: &Signature, expr: &Expr) -> Self {
        match expr {
            Expr::Apply(op, args) => {
                let args = args.iter().map(|arg| Self::from_ground(signature, arg));
                Self::apply(signature, *op, args.collect())
            }
            Expr::Literal(literal) => Self::Literal(literal.clone()),
            Expr::Var(_) | Expr::RedexSort(_) => Self::Constant(OpId::NONE),
        }
    }

    /// The bytes that an application with `len` arguments allocates, its subterms aside.
    #[cfg(feature = "serde")]
    pub(crate) fn application_bytes(len: usize) -> usize {
        let counts = 2 * size_of::<usize>();
        let spilled = if len > Args::new().inline_size() {
            len
        } else {
            0
        };
        spilled
            .saturating_mul(size_of::<Self>())
            .saturating_add(counts + size_of::<Application>())
    }

    fn is_application(&self) -> bool {
        matches!(self, Self::Apply(_))
    }

    /// The term's height as a tower of `op`, if it is such a tower or the base of one.
    #[inline]
    pub(crate) fn height_in(&self, signature: &Signature, op: OpId) -> Option<u64> {
        match *self {
            Self::Constant(base) if signature.layout(op).tower_base == Some(base) => Some(0),
            Self::Tower(step, height) if step == op => Some(height),
            _ => None,
        }
    }

    /// The arguments, if `op` is on top.
    pub fn args_of(&self, op: OpId) -> Option<&[Node]> {
        match self {
            Self::Apply(application) if application.op == op => Some(&application.args),
            _ => None,
        }
    }

    /// What the term adds to a list of the associative `op`: its own items, or else itself.
    pub(crate) fn items_in(&self, op: OpId) -> &[Node] {
        self.args_of(op).unwrap_or(std::slice::from_ref(self))
    }

    /// The top operator and its arguments, with one level of a tower unfolded. A literal has none.
    pub fn unfold(&self, signature: &Signature) -> Option<(OpId, Args)> {
        match *self {
            Self::Constant(op) => Some((op, Args::new())),
            Self::Tower(op, 1) => Some((op, smallvec![Self::Constant(tower_base(signature, op))])),
            Self::Tower(op, height) => Some((op, smallvec![Self::Tower(op, height - 1)])),
            Self::Apply(ref application) => Some((application.op, application.args.clone())),
            Self::Literal(_) => None,
        }
    }
}

/// The constant at the bottom of the towers of `op`.
pub(crate) fn tower_base(signature: &Signature, op: OpId) -> OpId {
    signature.layout(op).tower_base.expect("a tower has a base")
}

/// Replaces each argument that has `op` on top by its own arguments.
fn splice_nested(op: OpId, args: &mut Args) {
    let len = args.iter().map(|arg| arg.items_in(op).len()).sum();
    if len == args.len() {
        return;
    }
    let mut items = Args::with_capacity(len);
    for arg in args.iter() {
        items.extend(arg.items_in(op).iter().cloned());
    }
    *args = items;
}

fn sort_arguments(args: &mut Args) {
    // Doubling makes a huge list out of a few items, and comparing two of those may take long. So
    // each run of equal items is compared once, and from then on is copies of one node.
    let has_repeats = || args.windows(2).any(|pair| pair[0] == pair[1]);
    if args.len() < LONG_LIST || !has_repeats() {
        args.sort_by(|a, b| compare(a, b));
        return;
    }
    let mut runs: Vec<&[Node]> = args.chunk_by(|a, b| a == b).collect();
    runs.sort_by(|a, b| compare(&a[0], &b[0]));
    let mut sorted = Args::with_capacity(args.len());
    for run in runs {
        sorted.extend(std::iter::repeat_n(run[0].clone(), run.len()));
    }
    *args = sorted;
}

fn sort_of_application(signature: &Signature, op: OpId, args: &[Node]) -> SortId {
    if let Some(sort) = signature.layout(op).fixed_sort {
        return sort;
    }
    if let (OpId::RETRACT, [_, sorts]) = (op, args)
        && let Some((_, to)) = retract_ends(sorts)
    {
        return to;
    }
    let sorts: SmallVec<[SortId; 4]> = args.iter().map(|arg| arg.sort(signature)).collect();
    signature.least_sort(op, &sorts)
}

impl View for &Node {
    #[inline]
    fn head(self) -> Head {
        match self {
            Node::Constant(op) => Head::Op(*op, 0),
            Node::Tower(op, height) => Head::Tower(*op, *height),
            Node::Literal(literal) => Head::Literal(literal.clone()),
            Node::Apply(application) => Head::Op(application.op, application.args.len()),
        }
    }

    #[inline]
    fn arg(self, index: usize) -> Self {
        match self {
            Node::Apply(application) => &application.args[index],
            _ => unreachable!("only an application has arguments"),
        }
    }

    #[inline]
    fn args(self, _: usize) -> impl ExactSizeIterator<Item = Self> {
        match self {
            Node::Apply(application) => application.args.iter(),
            _ => [].iter(),
        }
    }

    #[inline]
    fn sort(self, signature: &Signature) -> SortId {
        match self {
            Node::Constant(op) | Node::Tower(op, _) => signature
                .layout(*op)
                .declared_sort
                .unwrap_or_else(|| signature.least_sort(*op, &[])),
            Node::Literal(literal) => signature.literal_sort(literal).unwrap_or(SortId::UNIVERSAL),
            Node::Apply(application) => application.sort,
        }
    }

    #[inline]
    fn shared_address(self) -> Option<usize> {
        match self {
            Node::Apply(application) if Arc::strong_count(application) > 1 => {
                Some(Arc::as_ptr(application).addr())
            }
            _ => None,
        }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Apply(a), Self::Apply(b)) if a.hash != b.hash => false,
            _ => compare(self, other).is_eq(),
        }
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Constant(op) => op.hash(state),
            Self::Tower(op, height) => (op, height).hash(state),
            Self::Literal(literal) => literal.hash(state),
            Self::Apply(application) => application.hash.hash(state),
        }
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.head() {
            Head::Op(op, len) => write!(f, "{op:?}/{len}"),
            Head::Tower(op, height) => write!(f, "{op:?}^{height}"),
            Head::Literal(literal) => write!(f, "{literal}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    const BAGS: &str = "
        op none : -> B
        op a : -> B
        op b : -> B
        op s : B -> B
        op __ : B B -> B [assoc comm id: none]";

    #[test]
    fn terms_that_the_axioms_equate_have_one_form() {
        let fixture = Fixture::new(BAGS);
        assert_eq!(fixture.node("(b none) (a b)"), fixture.node("a b b"));
        assert_eq!(fixture.node("none a none"), fixture.node("a"));
        assert_eq!(fixture.node("none none"), fixture.node("none"));
    }

    #[test]
    fn a_long_list_with_repeats_is_sorted() {
        let fixture = Fixture::new(BAGS);
        let mixed = fixture.node(&"b b s(a) a ".repeat(LONG_LIST));
        let items = mixed.items_in(fixture.op("__"));
        assert_eq!(items.len(), 4 * LONG_LIST);
        assert!(items.is_sorted_by(|a, b| compare(a, b).is_le()));
    }

    #[test]
    fn a_tower_is_a_count_up_to_the_greatest_height() {
        let fixture = Fixture::new(BAGS);
        let step = fixture.op("s");
        assert!(matches!(fixture.node("s(s(none))"), Node::Tower(_, 2)));
        let higher = Node::apply(&fixture, step, smallvec![Node::Tower(step, MAX_HEIGHT)]);
        assert!(higher.is_application());
    }

    #[test]
    fn a_deep_term_is_dropped_without_recursion() {
        let fixture = Fixture::new(BAGS);
        let bottom = fixture.node("a b");
        let mut term = bottom.clone();
        for _ in 0..100_000 {
            term = Node::apply(&fixture, fixture.op("s"), smallvec![term]);
        }
        drop(term);
        assert_eq!(bottom.shared_address(), None);
    }
}
