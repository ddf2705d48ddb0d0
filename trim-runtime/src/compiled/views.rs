//! Taking terms apart, for the generated `view` methods and `_items` functions.

use trim_core::literal::Literal;
use trim_core::signature::OpId;
use trim_core::term::{FromTerm, Head, Node, Term, View};

/// The top operator of a term. A literal has [`OpId::NONE`], which no declaration has.
pub fn top(term: &Term) -> u16 {
    match term.node.head() {
        Head::Op(op, _) | Head::Tower(op, _) => op.0,
        Head::Literal(_) => OpId::NONE.0,
    }
}

/// The arguments of a term whose top operator takes `N`.
pub fn arguments<const N: usize>(term: &Term) -> [Term; N] {
    let mut arguments = term.arguments();
    std::array::from_fn(|_| arguments.next().expect("the operator takes N arguments"))
}

/// The text of a string, if it is UTF-8.
pub fn string_value(term: &Term) -> Option<String> {
    match term.node {
        Node::Literal(Literal::String(_)) => String::from_term(term),
        _ => None,
    }
}

/// The value of any other built-in literal.
pub fn literal_value<T: FromTerm>(term: &Term) -> Option<T> {
    match term.node {
        Node::Literal(Literal::Foreign(_) | Literal::String(_)) => None,
        _ => T::from_term(term),
    }
}

/// The items of a term that is seen as a collection of the associative `op`.
pub fn items(term: &Term, op: u16) -> std::vec::IntoIter<Term> {
    let signature = &*term.home;
    let items = match &signature.op(OpId(op)).identity {
        _ if top(term) == op => term.arguments().collect(),
        Some(identity) if Node::from_ground(signature, &identity.term) == term.node => Vec::new(),
        _ => vec![term.clone()],
    };
    items.into_iter()
}
