//! Terms outside a reduction: immutable, shared between threads, and always in canonical form.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::view::{Head, Piece, View, compare};
use crate::literal::Literal;
use crate::signature::Expr;
use crate::signature::{OpId, Signature, SortId, split_retract_sorts};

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
    /// The arguments.
    pub args: Args,
}

impl Drop for Application {
    fn drop(&mut self) {
        let is_shallow = |arg: &Node| match arg {
            Node::Apply(inner) => {
                inner.args.len() <= 2 && !inner.args.iter().any(|arg| matches!(arg, Node::Apply(_)))
            }
            _ => true,
        };
        if self.args.iter().all(is_shallow) {
            return;
        }
        let mut pending = std::mem::take(&mut self.args);
        while let Some(node) = pending.pop() {
            if let Node::Apply(shared) = node
                && let Some(mut last) = Arc::into_inner(shared)
            {
                pending.extend(
                    last.args
                        .drain(..)
                        .filter(|arg| matches!(arg, Node::Apply(_))),
                );
            }
        }
    }
}

impl Node {
    /// The canonical term for `op` applied to `args`.
    pub fn apply(signature: &Signature, op: OpId, mut args: Args) -> Self {
        let (operator, layout) = (signature.op(op), signature.layout(op));
        match (&args[..], layout.tower_base) {
            ([], _) => return Self::Constant(op),
            ([Self::Constant(below)], Some(base)) if *below == base => return Self::Tower(op, 1),
            ([Self::Tower(below, height @ ..MAX_HEIGHT)], _) if *below == op => {
                return Self::Tower(op, height + 1);
            }
            _ => {}
        }
        if operator.assoc {
            args = args
                .iter()
                .flat_map(|arg| arg.args_of(op).unwrap_or(std::slice::from_ref(arg)))
                .cloned()
                .collect();
        }
        if let Some(identity) = &operator.identity {
            let identity = Self::from_ground(signature, &identity.term);
            args.retain(|arg| *arg != identity);
            if args.len() < 2 {
                return args.pop().unwrap_or(identity);
            }
        }
        if operator.comm {
            args.sort_by(|a, b| compare(a, b));
        }
        let sort = layout.fixed_sort.unwrap_or_else(|| match &args[..] {
            [_, Self::Literal(Literal::Int(sorts))] if op == OpId::RETRACT => {
                split_retract_sorts(*sorts).1
            }
            _ => signature.least_sort(
                op,
                &args
                    .iter()
                    .map(|arg| arg.sort(signature))
                    .collect::<SmallVec<[_; 4]>>(),
            ),
        });
        let mut hasher = FxHasher::default();
        (op, &args).hash(&mut hasher);
        Self::Apply(Arc::new(Application {
            op,
            sort,
            hash: hasher.finish() as u32,
            args,
        }))
    }

    /// The term that an expression without variables stands for.
    pub fn from_ground(signature: &Signature, expr: &Expr) -> Self {
        match expr {
            Expr::Apply(op, args) => Self::apply(
                signature,
                *op,
                args.iter()
                    .map(|arg| Self::from_ground(signature, arg))
                    .collect(),
            ),
            Expr::Literal(literal) => Self::Literal(literal.clone()),
            Expr::Var(_) | Expr::RedexSort(_) => Self::Constant(OpId::NONE),
        }
    }

    /// The arguments, if `op` is on top.
    pub fn args_of(&self, op: OpId) -> Option<&[Node]> {
        match self {
            Self::Apply(application) if application.op == op => Some(&application.args),
            _ => None,
        }
    }

    /// The top operator and its arguments, with one level of a tower unfolded. A literal has none.
    pub fn unfold(&self, signature: &Signature) -> Option<(OpId, Args)> {
        match *self {
            Self::Constant(op) => Some((op, Args::new())),
            Self::Tower(op, 1) => Some((
                op,
                [Self::Constant(signature.layout(op).tower_base?)]
                    .into_iter()
                    .collect(),
            )),
            Self::Tower(op, height) => {
                Some((op, [Self::Tower(op, height - 1)].into_iter().collect()))
            }
            Self::Apply(ref application) => Some((application.op, application.args.clone())),
            Self::Literal(_) => None,
        }
    }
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
            _ => self,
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
            Node::Constant(op) | Node::Tower(op, _) => {
                signature.layout(*op).fixed_sort.unwrap_or_default()
            }
            Node::Literal(literal) => signature.literal_sort(literal).unwrap_or_default(),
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

impl std::fmt::Debug for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.head() {
            Head::Op(op, len) => write!(f, "{op:?}/{len}"),
            Head::Tower(op, height) => write!(f, "{op:?}^{height}"),
            Head::Literal(literal) => write!(f, "{literal}"),
        }
    }
}

/// Rebuilds a term from its [`Piece`]s.
pub struct NodeBuilder<'s> {
    signature: &'s Signature,
    stack: SmallVec<[Node; 8]>,
    kept: Vec<Node>,
}

impl<'s> NodeBuilder<'s> {
    /// A builder with an empty stack.
    pub fn new(signature: &'s Signature) -> Self {
        Self {
            signature,
            stack: SmallVec::new(),
            kept: Vec::new(),
        }
    }

    /// Performs one step, which must find its operands.
    pub fn push(&mut self, piece: Piece) {
        match piece {
            Piece::Leaf(node) => self.stack.push(node),
            Piece::Apply(op, len) => {
                let args = self.stack.drain(self.stack.len() - len..).collect();
                self.stack.push(Node::apply(self.signature, op, args));
            }
            Piece::Keep => self.kept.extend(self.stack.last().cloned()),
            Piece::Recall(index) => self.stack.push(self.kept[index].clone()),
        }
    }

    /// Replaces the last term built.
    pub fn replace_last(&mut self, node: Node) {
        self.stack.pop();
        self.stack.push(node);
    }

    /// The terms built so far.
    pub fn stack(&self) -> &[Node] {
        &self.stack
    }

    /// The last term built.
    pub fn finish(mut self) -> Node {
        self.stack.pop().unwrap_or(Node::Constant(OpId::NONE))
    }
}
