//! What generated code needs besides the machine: its module, and the support for its typed terms.
//!
//! Sorts and operators come as plain numbers. The compiler wrote them, so they are in range.

pub mod hooks;
pub mod native;
pub mod tables;
mod typed;
mod views;

use std::sync::OnceLock;

use trim_core::error::{Error, ErrorKind};
use trim_core::literal::{ForeignValue, Literal};
use trim_core::parser::parse_text;
use trim_core::signature::{Builtin, OpId, Signature, SortId, retract_sorts};
use trim_core::term::{Args, ByteReader, Home, Input, IntoLiteral, Node, Term, View};

use self::tables::Tables;
pub use self::views::{arguments, items, literal_value, string_value, top};
use crate::derived::{self, DerivedType, Normalize};
use crate::limits::Limits;
use crate::machine::Entry;
use crate::reduction::job::{Job, Options};
use crate::reduction::module::{Hook, Module};
use crate::reduction::reducer::Reducer;

/// What the compiler made of a module.
pub struct Parts {
    /// Its declarations.
    pub tables: &'static Tables,
    /// Its TRIM code, which is read only for the stack machine and for stepwise reductions.
    pub listing: &'static str,
    /// The native code of each operator that has equations.
    pub entries: &'static [(u16, Entry)],
    /// The Rust functions behind its operators.
    pub hooks: &'static [Hook],
    /// The Rust types that it imports.
    pub derived: &'static [DerivedType],
}

/// A module in a program's static data.
pub struct Compiled {
    /// None for a stub.
    parts: Option<Parts>,
    signature: OnceLock<Signature>,
    module: OnceLock<Module>,
}

impl Compiled {
    /// A module that can run.
    pub const fn new(parts: Parts) -> Self {
        Self {
            parts: Some(parts),
            signature: OnceLock::new(),
            module: OnceLock::new(),
        }
    }

    /// What stands in for a module with mistakes, so that the code around it is still checked.
    /// The mistakes fail the build. Should a stub run all the same, every use of it panics.
    pub const fn stub() -> Self {
        Self {
            parts: None,
            signature: OnceLock::new(),
            module: OnceLock::new(),
        }
    }

    /// The module.
    #[inline]
    pub fn module(&'static self) -> &'static Module {
        self.module.get_or_init(|| self.load())
    }

    #[cold]
    fn load(&'static self) -> Module {
        let parts = self.parts.as_ref();
        let parts = parts.expect("a specification with mistakes cannot run");
        let signature = || {
            let mut signature = Signature::new(parts.tables.declarations());
            signature.derived = parts.derived;
            signature
        };
        let home = Home::Static(self.signature.get_or_init(signature));
        Module::compiled(home, parts.listing, parts.entries, parts.hooks)
    }

    #[inline]
    fn signature(&'static self) -> &'static Signature {
        &self.module().home
    }

    #[inline]
    fn wrap(&'static self, node: Node) -> Term {
        Term::from_node(self.module().home.clone(), node)
    }

    /// A reducer with the default options.
    pub fn reducer(&'static self) -> Reducer {
        Reducer::new(self.module())
    }

    /// The normal form of a value, within the default limits.
    #[inline]
    pub fn normalize<T: Normalize>(&'static self, value: T) -> Result<T::Value, Error> {
        derived::normalize(Job::new(self.module(), &Options::default()), value)
    }

    /// Text or a term, as a term of this module.
    pub fn term(&'static self, input: &dyn Input) -> Result<Term, Error> {
        let node = input.to_node(self.signature(), Limits::default().memory)?;
        Ok(self.wrap(node))
    }

    /// [`term`](Self::term), if its least sort is within `sort`.
    pub fn term_of_sort(&'static self, input: &dyn Input, sort: u16) -> Result<Term, Error> {
        self.within(self.term(input)?, SortId(sort))
    }

    /// The normal form of a term of this module, if it is within `sort`.
    pub fn reduce_within(&'static self, term: &Term, sort: u16) -> Result<Term, Error> {
        self.within(self.reducer().reduce(term)?.term, SortId(sort))
    }

    /// The reading of `text` that is within `sort`.
    pub fn text_of_sort(&'static self, text: &str, sort: u16) -> Result<Term, Error> {
        let node = parse_text(self.signature(), text, SortId(sort))?;
        self.within(self.wrap(node), SortId(sort))
    }

    /// The term `op(args)`, whose sorts the caller's types guarantee.
    pub fn apply<const N: usize>(&'static self, op: u16, args: [Term; N]) -> Term {
        let args = args.into_iter().map(|arg| arg.node).collect();
        self.wrap(Node::apply(self.signature(), OpId(op), args))
    }

    /// The associative `op` over any number of terms; its identity if there is none.
    pub fn apply_all(&'static self, op: u16, args: impl Iterator<Item = Term>) -> Option<Term> {
        let signature = self.signature();
        let mut args: Args = args.map(|arg| arg.node).collect();
        let node = match args.len() {
            0 => Node::from_ground(signature, &signature.op(OpId(op)).identity.as_ref()?.term),
            1 => args.pop()?,
            _ => Node::apply(signature, OpId(op), args),
        };
        Some(self.wrap(node))
    }

    /// A Rust value as a literal within `sort`.
    pub fn literal<T: IntoLiteral>(&'static self, value: T, sort: u16) -> Result<Term, Error> {
        let Some(node) = value.into_node(self.signature()) else {
            let message = format!(
                "this value of type {} is not a literal of sort {}",
                std::any::type_name::<T>(),
                self.signature().sort_name(SortId(sort))
            );
            return Err(Error::new(ErrorKind::Conversion, message));
        };
        let node = node.with_text_for(self.signature(), SortId(sort));
        self.within(self.wrap(node), SortId(sort))
    }

    /// A literal that the compiler has printed.
    pub fn printed_literal(&'static self, printed: &str) -> Term {
        self.wrap(Node::Literal(tables::literal(printed)))
    }

    /// A variable of the module, which acts as a constant.
    pub fn variable(&'static self, name: &str, sort: u16) -> Term {
        self.wrap(Node::Literal(Literal::variable(name, SortId(sort))))
    }

    /// A retract around a term.
    pub fn retract(&'static self, term: Term, from: u16, to: u16) -> Term {
        let sorts = Literal::Int(retract_sorts(SortId(from), SortId(to)));
        self.apply(OpId::RETRACT.0, [term, self.wrap(Node::Literal(sorts))])
    }

    /// A Rust value of a sort that its type backs.
    pub fn foreign(&'static self, value: Box<dyn ForeignValue>, sort: u16) -> Term {
        self.wrap(hooks::foreign_node(value, sort))
    }

    /// `term` as a value of `sort` for a Rust function; none if it has another sort.
    ///
    /// # Panics
    /// If the term is of another module, which the reduction reports as a failure of the function.
    pub fn argument(&'static self, term: &Term, sort: u16) -> Option<Term> {
        assert!(
            term.belongs_to(self.signature()),
            "it takes a type of module {}, but is called from {}",
            self.signature().name(),
            term.module_name()
        );
        self.term_of_sort(term, sort).ok()
    }

    /// The body of the `#[test]` for a `test reduction`.
    ///
    /// # Panics
    /// If the first term does not reduce to the second.
    pub fn assert_reduces(&'static self, term: &[u8], expected: &[u8]) {
        let term = self.wrap(ByteReader(term).node(self.signature()));
        let expected = self.wrap(ByteReader(expected).node(self.signature()));
        let result = match self.reducer().reduce(&term) {
            Ok(run) => run.term,
            Err(error) => panic!("`{term}` does not reduce: {error}"),
        };
        assert!(
            result == expected,
            "`{term}` reduces to `{result}`, not `{expected}`"
        );
    }

    /// `term`, if its least sort is within `sort`.
    #[inline]
    fn within(&'static self, term: Term, sort: SortId) -> Result<Term, Error> {
        if term.home.leq(term.node.sort(&term.home), sort) || self.is_member(&term, sort)? {
            Ok(term)
        } else {
            Err(wrong_sort(&term, sort))
        }
    }

    /// Whether memberships give `sort` to the normal form of `term`. Only a reduction can tell.
    #[cold]
    fn is_member(&'static self, term: &Term, sort: SortId) -> Result<bool, Error> {
        let signature = self.signature();
        let is_possible = signature.has_memberships()
            && signature.order.connected(term.node.sort(signature), sort);
        let Some(test) = signature.builtin(Builtin::SortTest).filter(|_| is_possible) else {
            return Ok(false);
        };
        let sort = self.wrap(Node::Literal(Literal::Int(sort.0.into())));
        let answer = self
            .reducer()
            .reduce(self.apply(test.0, [term.clone(), sort]))?;
        Ok(answer.term.node == Node::Constant(OpId::TRUE))
    }
}

#[cold]
fn wrong_sort(term: &Term, wanted: SortId) -> Error {
    let (text, sort, wanted) = (term.excerpt(), term.sort(), term.home.sort_name(wanted));
    let message = if sort.is_kind() {
        format!("the term `{text}` is an error term of kind {sort}, not a term of sort {wanted}")
    } else {
        format!("the term `{text}` has sort {sort}, not {wanted}")
    };
    Error::new(ErrorKind::Conversion, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "a specification with mistakes cannot run")]
    fn a_stub_gives_no_result() {
        static STUB: Compiled = Compiled::stub();
        drop(STUB.reducer().reduce("a"));
    }
}
