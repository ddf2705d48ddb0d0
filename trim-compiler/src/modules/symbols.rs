//! Sorts, operators and equations as modules hold them.
//!
//! Declarations are interned by their contents, which include the module instance that they come from. So the same
//! instance written twice gives the same keys, and importing is a union of sets.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;
use trim_code::rule::Equation;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Form, Gather, Role};

use crate::source::Span;

/// A set that keeps the order of insertion.
pub type OrderedSet<T> = indexmap::IndexSet<T, FxBuildHasher>;

macro_rules! keys {
    ($($(#[$doc:meta])* $key:ident => $field:ident: $value:ty;)*) => {
        /// Every declaration of a session.
        #[derive(Default)]
        pub struct Symbols {
            $($field: OrderedSet<$value>,)*
            /// What the `rust` attributes name.
            pub rust: Vec<RustItem>,
        }

        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub struct $key(usize);

            impl std::ops::Index<$key> for Symbols {
                type Output = $value;

                fn index(&self, key: $key) -> &$value {
                    &self.$field[key.0]
                }
            }

            impl Interned for $value {
                type Key = $key;

                fn intern(self, symbols: &mut Symbols) -> $key {
                    $key(symbols.$field.insert_full(self).0)
                }
            }
        )*
    };
}

/// A declaration that has a key.
pub trait Interned: Hash + Eq {
    /// The type of its key.
    type Key;
    /// Its key, which equal declarations share.
    fn intern(self, symbols: &mut Symbols) -> Self::Key;
}

keys! {
    /// A [`Home`].
    HomeKey => homes: Home;
    /// A [`SortDecl`].
    SortKey => sorts: SortDecl;
    /// An [`OpDecl`].
    OpKey => operators: OpDecl;
}

impl SortKey {
    /// The sort above all others, which a database declares first and no module lists.
    pub const UNIVERSAL: Self = Self(0);
}

/// The module instance, or the parameter, that declares something.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Home {
    /// The module's or the parameter's name.
    pub name: String,
    /// Where that name is defined, which tells redefinitions apart.
    pub definition: Span,
    /// Whether it is a parameter.
    pub is_parameter: bool,
    /// Whether it is a built-in module.
    pub is_prelude: bool,
    /// What the sorts of the module's parameters stand for.
    pub sorts: Vec<SortKey>,
    /// What their operators stand for.
    pub operators: Vec<Tree>,
}

/// A sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SortDecl {
    /// Its name.
    pub name: String,
    /// Who declares it.
    pub home: HomeKey,
    /// Whether a theory declares it, so that a view must map it.
    pub loose: bool,
    /// The literals it holds.
    pub role: Option<Role>,
    /// The Rust type behind it, as an index into [`Symbols::rust`].
    pub rust: Option<usize>,
    /// Its name in Rust, if that is given.
    pub rust_name: Option<String>,
}

/// One declaration of an operator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(
    missing_docs,
    reason = "each field is the part of the declaration of that name"
)]
pub struct OpDecl {
    pub form: Form,
    pub args: Vec<SortKey>,
    pub result: SortKey,
    pub home: HomeKey,
    /// Whether a theory declares it, so that a view must map it.
    pub loose: bool,
    pub assoc: bool,
    pub comm: bool,
    pub idem: bool,
    pub memo: bool,
    /// The term, and whether it is `id:` rather than `idr:`.
    pub identity: Option<(Tree, bool)>,
    pub precedence: Option<u8>,
    pub gather: Vec<Gather>,
    pub strategy: Option<Vec<i16>>,
    pub builtin: Option<Builtin>,
    /// The Rust function behind it, as an index into [`Symbols::rust`].
    pub rust: Option<usize>,
    pub rust_name: Option<String>,
    pub span: Span,
}

/// A Rust type or function that a specification names.
#[derive(Clone, Debug)]
pub struct RustItem {
    /// Its path, as written.
    pub path: String,
    /// Where that is written.
    pub span: Span,
    /// For a function, the Rust types behind its argument sorts and then its result sort.
    pub signature: Option<Vec<Option<usize>>>,
}

/// A term in a module. Every application has the declared number of arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    /// An index into the equation's variables; in an operator's image, an argument.
    Var(usize),
    /// An application.
    Apply(OpKey, Vec<Tree>),
    /// A literal.
    Literal(Literal),
    /// A retract from one sort to another.
    Retract(SortKey, SortKey, Box<Tree>),
}

impl Tree {
    /// The image of an operator that stands for `op`.
    pub fn of_operator(op: OpKey, arity: usize) -> Self {
        Self::Apply(op, (0..arity).map(Self::Var).collect())
    }

    /// The subterms directly below.
    pub fn children(&self) -> &[Tree] {
        match self {
            Self::Apply(_, args) => args,
            Self::Retract(_, _, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// This term and all its subterms.
    pub fn parts(&self) -> impl Iterator<Item = &Tree> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending
                .pop()
                .inspect(|next| pending.extend(next.children()))
        })
    }

    /// Whether the variable occurs.
    pub fn mentions(&self, variable: usize) -> bool {
        self.parts().any(|part| *part == Self::Var(variable))
    }

    /// The term with each variable replaced.
    pub fn substitute(&self, value: &mut impl FnMut(usize) -> Tree) -> Tree {
        match self {
            Self::Var(variable) => value(*variable),
            Self::Apply(op, args) => {
                Self::Apply(*op, args.iter().map(|arg| arg.substitute(value)).collect())
            }
            Self::Retract(from, to, inner) => {
                Self::Retract(*from, *to, Box::new(inner.substitute(value)))
            }
            Self::Literal(_) => self.clone(),
        }
    }
}

/// An equation in a module.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EquationDecl {
    /// The variables that it uses.
    pub variables: Vec<(String, SortKey)>,
    /// The left side.
    pub lhs: Tree,
    /// The right side.
    pub rhs: Tree,
    /// The condition.
    pub condition: Option<Tree>,
    /// Whether a theory states it, so that it does not rewrite in a module that has the theory as a parameter.
    pub loose: bool,
    /// Who states it.
    pub home: HomeKey,
    /// Its labels and text.
    pub source: Rc<Equation>,
    /// Where it is.
    pub span: Span,
}

impl EquationDecl {
    /// A variable of the right side or the condition that the left side lacks.
    pub fn unbound_variable(&self) -> Option<usize> {
        (0..self.variables.len()).find(|&variable| !self.lhs.mentions(variable))
    }
}
