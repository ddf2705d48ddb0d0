//! The order in which Maude prints the arguments of a commutative operator.
//!
//! Operators with fewer arguments come first, and otherwise those that were declared first. A
//! positive number counts as a tower of `s_`, a negative one as `-_`, and a fraction as `_/_`.

use std::cmp::Ordering;

use num_traits::Signed;

use crate::literal::Literal;
use crate::node::Head;
use crate::signature::{Signature, SortId};

/// Among tops with equally many arguments, those of the prelude come first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Number,
    NegativeNumber,
    OtherLiteral,
    Operator,
    Polymorphic,
    Variable,
}

/// Orders two tops. Only equal ones compare as equal.
pub(super) fn compare_heads(signature: &Signature, left: &Head, right: &Head) -> Ordering {
    let (left_class, right_class) = (classify(signature, left), classify(signature, right));
    let by_class = left_class.cmp(&right_class);
    by_class.then_with(|| match (left, right) {
        (Head::Literal(a), Head::Literal(b)) if left_class.1 == Class::NegativeNumber => b.cmp(a),
        (Head::Literal(Literal::Ratio(a)), Head::Literal(Literal::Ratio(b))) => {
            let by_numerator = a.numer().magnitude().cmp(b.numer().magnitude());
            let by_sign = a.is_negative().cmp(&b.is_negative());
            by_sign.then(by_numerator).then(a.denom().cmp(b.denom()))
        }
        _ => crate::node::compare_heads(left, right),
    })
}

/// The number of arguments that Maude sees in a top, and its class.
fn classify(signature: &Signature, head: &Head) -> (usize, Class) {
    match head {
        Head::Op(op, _) | Head::Tower(op, _) => {
            let places = &signature.op(*op).ranks[0].args;
            let class = if places.contains(&SortId::UNIVERSAL) {
                Class::Polymorphic
            } else {
                Class::Operator
            };
            (places.len(), class)
        }
        Head::Literal(literal) => match literal {
            Literal::Int(0) => (0, Class::Number),
            Literal::Int(..0) => (1, Class::NegativeNumber),
            Literal::Big(big) if big.is_negative() => (1, Class::NegativeNumber),
            Literal::Int(_) | Literal::Big(_) => (1, Class::Number),
            Literal::Ratio(_) => (2, Class::Number),
            Literal::Variable(_) => (0, Class::Variable),
            _ => (0, Class::OtherLiteral),
        },
    }
}
