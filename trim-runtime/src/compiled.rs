//! What generated code needs besides the machine: its module, and the support for typed terms and Rust hooks.

use std::sync::{Arc, OnceLock};

use crate::limits::Limits;
use crate::machine::Entry;
use crate::module::{Hook, Module};
use crate::reducer::Reducer;
use trim_code::listing::read_declarations;
use trim_core::error::{Error, ErrorKind};
use trim_core::literal::{ForeignValue, Literal};
use trim_core::signature::{OpId, Signature, SortId};
use trim_core::term::HookError;
use trim_core::term::Input;
use trim_core::term::{Args, Home, IntoLiteral, Node, Term, View};

/// A module in a program's static data. Its listing is read on first use.
pub struct Compiled {
    listing: &'static str,
    entries: &'static [(u16, Entry)],
    hooks: &'static [Hook],
    signature: OnceLock<Signature>,
    module: OnceLock<Module>,
}

/// `term`, if its least sort is within `sort`.
#[inline]
fn within(term: Term, sort: u16) -> Result<Term, Error> {
    #[cold]
    fn refusal(term: &Term, sort: SortId) -> Error {
        let message = format!(
            "the term `{}` has sort {}, not {}",
            term.excerpt(),
            term.sort(),
            term.home.sort_name(sort)
        );
        Error::new(ErrorKind::Conversion, message)
    }
    if term.home.leq(term.node.sort(&term.home), SortId(sort)) {
        Ok(term)
    } else {
        Err(refusal(&term, SortId(sort)))
    }
}

impl Compiled {
    /// A module from its listing, the native code of its operators, and its hooks.
    pub const fn new(
        listing: &'static str,
        entries: &'static [(u16, Entry)],
        hooks: &'static [Hook],
    ) -> Self {
        Self {
            listing,
            entries,
            hooks,
            signature: OnceLock::new(),
            module: OnceLock::new(),
        }
    }

    /// The module.
    #[inline]
    pub fn module(&'static self) -> &'static Module {
        self.module.get_or_init(|| {
            let declared =
                read_declarations(self.listing).expect("the compiler wrote this listing");
            let signature = self.signature.get_or_init(|| Signature::new(declared));
            Module::compiled(
                Home::Static(signature),
                self.listing,
                self.entries,
                self.hooks,
            )
        })
    }

    /// A reducer with the default options.
    pub fn reducer(&'static self) -> Reducer {
        Reducer::new(self.module())
    }

    #[inline]
    fn wrap(&'static self, node: Node) -> Term {
        Term::from_node(self.module().home.clone(), node)
    }

    /// Text or a term, as a term of this module.
    pub fn term(&'static self, input: &dyn Input) -> Result<Term, Error> {
        input
            .to_node(&self.module().home, Limits::default().memory)
            .map(|node| self.wrap(node))
    }

    /// [`term`](Self::term), if its least sort is within `sort`.
    pub fn term_of_sort(&'static self, input: &dyn Input, sort: u16) -> Result<Term, Error> {
        within(self.term(input)?, sort)
    }

    /// The normal form of a term of this module, if it is within `sort`.
    pub fn reduce_within(&'static self, term: &Term, sort: u16) -> Result<Term, Error> {
        within(self.reducer().reduce(term)?.term, sort)
    }

    /// The reading of `text` that is within `sort`.
    pub fn text_of_sort(&'static self, text: &str, sort: u16) -> Result<Term, Error> {
        within(
            self.wrap(trim_core::parser::parse_text(
                &self.module().home,
                text,
                SortId(sort),
            )?),
            sort,
        )
    }

    /// The term `op(args)`, whose sorts the caller's types guarantee.
    pub fn apply<const N: usize>(&'static self, op: u16, args: [Term; N]) -> Term {
        self.wrap(Node::apply(
            &self.module().home,
            OpId(op),
            args.into_iter().map(|arg| arg.node).collect(),
        ))
    }

    /// The associative `op` over any number of terms; its identity if there is none.
    pub fn apply_all(&'static self, op: u16, args: impl Iterator<Item = Term>) -> Option<Term> {
        let (signature, mut args): (&Signature, Args) =
            (&self.module().home, args.map(|arg| arg.node).collect());
        let node = match args.len() {
            0 => Node::from_ground(signature, &signature.op(OpId(op)).identity.as_ref()?.term),
            1 => args.pop()?,
            _ => Node::apply(signature, OpId(op), args),
        };
        Some(self.wrap(node))
    }

    /// A Rust value as a literal within `sort`.
    pub fn literal<T: IntoLiteral>(&'static self, value: T, sort: u16) -> Result<Term, Error> {
        let signature = &self.module().home;
        let node = value.into_node(signature).ok_or_else(|| {
            let message = format!(
                "this value of type {} is not a literal of sort {}",
                std::any::type_name::<T>(),
                signature.sort_name(SortId(sort))
            );
            Error::new(ErrorKind::Conversion, message)
        })?;
        within(self.wrap(node), sort)
    }

    /// A literal as it is printed, which the compiler has checked.
    pub fn printed_literal(&'static self, text: &str) -> Term {
        self.wrap(Literal::read_printed(text).map_or(Node::Constant(OpId::NONE), Node::Literal))
    }

    /// A variable of the module, which acts as a constant.
    pub fn variable(&'static self, name: &str, sort: u16) -> Term {
        self.wrap(Node::Literal(Literal::Variable(Arc::new((
            name.into(),
            SortId(sort),
        )))))
    }

    /// `term` as a value of `sort` for a Rust function; none if it has another sort.
    ///
    /// # Panics
    /// If the term is of another module, which the reduction reports as a failure of the function.
    pub fn argument(&'static self, term: &Term, sort: u16) -> Option<Term> {
        let module = self.module().home.name();
        assert!(
            term.belongs_to(&self.module().home),
            "it takes a type of module {module}, but is called from {}",
            term.module_name()
        );
        self.term_of_sort(term, sort).ok()
    }

    /// The body of the `#[test]` for a `test reduction`.
    ///
    /// # Panics
    /// If the first term does not reduce to the second.
    pub fn assert_reduces(&'static self, term: &[u8], expected: &[u8]) {
        let [term, expected] = [term, expected]
            .map(|bytes| self.wrap(trim_core::term::ByteReader(bytes).node(&self.module().home)));
        match self.reducer().reduce(&term) {
            Ok(run) => assert!(
                run.term == expected,
                "`{term}` reduces to `{}`, not `{expected}`",
                run.term
            ),
            Err(error) => panic!("`{term}` does not reduce: {error}"),
        }
    }

    /// A retract around a term.
    pub fn retract(&'static self, term: Term, from: u16, to: u16) -> Term {
        let sorts = self.wrap(Node::Literal(Literal::Int(
            trim_core::signature::retract_sorts(SortId(from), SortId(to)),
        )));
        self.apply(OpId::RETRACT.0, [term, sorts])
    }

    /// A Rust value of a sort that its type backs.
    pub fn foreign(&'static self, value: impl ForeignValue, sort: u16) -> Term {
        self.wrap(foreign_node(value, sort))
    }
}

/// What the glue of a Rust function returns.
pub type HookOutcome = Result<Option<Node>, HookError>;

/// The result of a Rust function for a sort that the type `T` backs.
pub fn foreign_result<T: ForeignValue, Shape>(
    result: impl HookResult<T, Shape>,
    sort: u16,
) -> HookOutcome {
    Ok(result.into_result()?.map(|value| foreign_node(value, sort)))
}

/// The value of a built-in literal.
pub fn literal_value<T: trim_core::term::FromTerm>(term: &Term) -> Option<T> {
    T::from_term(term).filter(|_| !matches!(term.node, Node::Literal(Literal::Foreign(_))))
}

fn foreign_node(value: impl ForeignValue, sort: u16) -> Node {
    Node::Literal(Literal::Foreign(Arc::new((Box::new(value), SortId(sort)))))
}

/// The top operator of a term, or `u16::MAX` for a literal.
pub fn top(term: &Term) -> u16 {
    match term.node.head() {
        trim_core::term::Head::Op(op, _) | trim_core::term::Head::Tower(op, _) => op.0,
        trim_core::term::Head::Literal(_) => u16::MAX,
    }
}

/// The `N` arguments of a term.
pub fn arguments<const N: usize>(term: &Term) -> [Term; N] {
    let mut arguments = term.arguments();
    std::array::from_fn(|_| arguments.next().unwrap_or_else(|| term.clone()))
}

/// The items of a term seen as a collection of the associative `op`.
pub fn items(term: &Term, op: u16) -> std::vec::IntoIter<Term> {
    let signature = &*term.home;
    let is_identity = || {
        signature
            .op(OpId(op))
            .identity
            .as_ref()
            .is_some_and(|identity| Node::from_ground(signature, &identity.term) == term.node)
    };
    match top(term) == op {
        true => term.arguments().collect(),
        false if is_identity() => Vec::new(),
        false => vec![term.clone()],
    }
    .into_iter()
}

/// What a Rust function may return for a value of type `T`: the value, an `Option` to decline, or a `Result` to fail.
/// `Shape` only keeps the implementations apart.
pub trait HookResult<T, Shape> {
    /// The value, no value, or the failure.
    fn into_result(self) -> Result<Option<T>, HookError>;
}

impl<T> HookResult<T, [(); 0]> for T {
    fn into_result(self) -> Result<Option<T>, HookError> {
        Ok(Some(self))
    }
}

impl<T> HookResult<T, [(); 1]> for Option<T> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        Ok(self)
    }
}

impl<T, E: Into<HookError>> HookResult<T, [(); 2]> for Result<T, E> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        self.map(Some).map_err(Into::into)
    }
}

impl<T, E: Into<HookError>> HookResult<T, [(); 3]> for Result<Option<T>, E> {
    fn into_result(self) -> Result<Option<T>, HookError> {
        self.map_err(Into::into)
    }
}
