//! The public term type, and what is done to terms outside a reduction.

mod convert;
mod hook;
mod input;
#[cfg(feature = "serde")]
mod stored;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

pub use convert::{FromTerm, IntoLiteral};
pub use hook::{HookArgument, HookError, HookTerm, Original};
pub use input::Input;
#[cfg(feature = "serde")]
pub use stored::StoredTerm;

pub use crate::node::{
    Application, Args, ByteReader, ByteWriter, Head, History, KeptTable, MAX_HEIGHT, Nature, Node,
    NodeBuilder, Piece, View, compare, flatten, flatten_among, rewriting_literals,
};
pub use crate::printer::{print, to_text};
use crate::signature::{Builtin, Signature, SortId};
pub use crate::writer::{Concealed, PrintStyle, excerpt};

/// The signature that a term belongs to. A compiled module's is static, so that threads share no
/// counter.
#[derive(Clone)]
pub enum Home {
    /// A module compiled by the macro.
    Static(&'static Signature),
    /// A module loaded while the program runs.
    Shared(Arc<Signature>),
}

impl Home {
    /// Whether this is that very signature. Two modules are distinct even if they declare the same.
    #[inline]
    fn is(&self, signature: &Signature) -> bool {
        let own: &Signature = self;
        std::ptr::eq(own, signature)
    }
}

impl Deref for Home {
    type Target = Signature;

    fn deref(&self) -> &Signature {
        match self {
            Self::Static(signature) => signature,
            Self::Shared(signature) => signature,
        }
    }
}

/// An immutable, well-sorted term of one module.
///
/// Cloning is cheap, and subterms stay shared. Two terms are equal if they belong to the same
/// module and are equal modulo `assoc`, `comm` and identities. No operation on a term recurses,
/// however deep it is.
#[derive(Clone)]
pub struct Term {
    #[doc(hidden)]
    pub home: Home,
    #[doc(hidden)]
    pub node: Node,
}

impl Term {
    #[doc(hidden)]
    pub fn from_node(home: Home, node: Node) -> Self {
        Self { home, node }
    }

    #[doc(hidden)]
    pub fn node(&self) -> &Node {
        &self.node
    }

    /// The least sort.
    pub fn sort(&self) -> Sort {
        Sort {
            home: self.home.clone(),
            id: self.node.sort(&self.home),
        }
    }

    /// The name of the module that the term belongs to.
    pub fn module_name(&self) -> &str {
        self.home.name()
    }

    /// The form of the top operator, such as `_+_` or `fib`. Literals and variables have none.
    pub fn operator(&self) -> Option<String> {
        match self.node.head() {
            Head::Op(op, _) | Head::Tower(op, _) => Some(self.home.op(op).form.to_string()),
            Head::Literal(_) => None,
        }
    }

    /// The arguments of the top operator; all the flattened ones if it is associative.
    pub fn arguments(&self) -> impl ExactSizeIterator<Item = Term> + DoubleEndedIterator + use<> {
        let args = match self.node.unfold(&self.home) {
            // The second argument of a retract or a sort test only encodes sorts.
            Some((op, args))
                if matches!(
                    self.home.op(op).builtin,
                    Some(Builtin::Retract | Builtin::SortTest)
                ) =>
            {
                args.into_iter().take(1).collect()
            }
            Some((_, args)) => args,
            None => Args::new(),
        };
        let home = self.home.clone();
        args.into_iter().map(move |node| Term {
            home: home.clone(),
            node,
        })
    }

    #[doc(hidden)]
    pub fn belongs_to(&self, signature: &Signature) -> bool {
        self.home.is(signature)
    }

    /// The start of the printed term, for a message.
    #[doc(hidden)]
    pub fn excerpt(&self) -> String {
        excerpt(&self.home, &self.node)
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.belongs_to(&other.home) && self.node == other.node
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.width().is_some() {
            return f.pad(&to_text(&self.home, &self.node, PrintStyle::default()));
        }
        print(&self.home, &self.node, PrintStyle::default(), f)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({self}).{}", self.sort())
    }
}

/// A sort of one module. It prints as its name.
#[derive(Clone)]
pub struct Sort {
    home: Home,
    id: SortId,
}

impl Sort {
    /// The sort's name.
    pub fn name(&self) -> &str {
        self.home.sort_name(self.id)
    }

    /// Whether this is a kind of a Maude module, such as `[Nat]`. It is the least sort of the
    /// *error terms*, in which some operator is applied outside its domain.
    pub fn is_kind(&self) -> bool {
        self.home.is_kind(self.id)
    }

    /// Whether this is the sort called `name`, or a subsort of it.
    pub fn is_within(&self, name: &str) -> bool {
        self.home
            .sorts_named(name)
            .any(|upper| self.home.leq(self.id, upper))
    }
}

impl PartialEq for Sort {
    fn eq(&self, other: &Self) -> bool {
        self.home.is(&other.home) && self.id == other.id
    }
}

impl Eq for Sort {}

impl Hash for Sort {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
