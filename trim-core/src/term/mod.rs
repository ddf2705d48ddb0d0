//! The public term type, and what is done to terms outside a reduction.

mod bytes;
mod convert;
mod hook;
mod input;
mod node;
mod print;
#[cfg(feature = "serde")]
mod stored;
mod view;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use bytes::{ByteReader, ByteWriter};
pub use convert::{FromTerm, IntoLiteral};
pub use hook::{HookError, HookTerm};
pub use input::Input;
pub use node::{Args, MAX_HEIGHT, Node, NodeBuilder};
pub(crate) use print::Spelling;
pub use print::{PrintStyle, print, to_text};
#[cfg(feature = "serde")]
pub use stored::StoredTerm;
pub use view::{Head, Piece, View, compare, flatten, flatten_among};

use crate::signature::{OpId, Signature, SortId};

/// The signature that a term belongs to. A compiled module's is static, so that threads share no counter.
#[derive(Clone)]
pub enum Home {
    /// A module compiled by the macro.
    Static(&'static Signature),
    /// A module loaded while the program runs.
    Shared(Arc<Signature>),
}

impl std::ops::Deref for Home {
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
/// Cloning is cheap, and subterms stay shared. Two terms are equal if they belong to the same module and are
/// equal modulo `assoc`, `comm` and identities. No operation on a term recurses, however deep it is.
#[derive(Clone)]
pub struct Term {
    pub home: Home,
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
        let (op, mut args) = self
            .node
            .unfold(&self.home)
            .unwrap_or((OpId::NONE, Args::new()));
        if op == OpId::RETRACT {
            args.truncate(1);
        }
        let home = self.home.clone();
        args.into_iter().map(move |node| Term {
            home: home.clone(),
            node,
        })
    }

    pub fn belongs_to(&self, signature: &Signature) -> bool {
        std::ptr::eq(&*self.home, signature)
    }

    /// The start of the printed term, for a message.
    pub fn excerpt(&self) -> String {
        excerpt(&self.home, &self.node)
    }
}

/// The first line's worth of a term, which may be huge.
pub fn excerpt(signature: &Signature, term: impl View) -> String {
    struct Short(String);
    impl fmt::Write for Short {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.extend(text.chars().take(80));
            if text.len() > self.0.len() {
                Err(fmt::Error)
            } else {
                Ok(())
            }
        }
    }
    let mut short = Short(String::new());
    if print(signature, term, PrintStyle::default(), &mut short).is_err() {
        short.0.push('…');
    }
    short.0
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

    /// Whether this is the sort called `name`, or a subsort of it.
    pub fn is_within(&self, name: &str) -> bool {
        self.home
            .sorts_named(name)
            .any(|upper| self.home.leq(self.id, upper))
    }
}

impl PartialEq for Sort {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(&*self.home, &*other.home) && self.id == other.id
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
