//! Negation normal form: a recursive helper, and a second type within the first.

use crate::Random;

#[derive(Clone, Copy, Debug, PartialEq, trim::Sort)]
pub(crate) enum Relation {
    Below,
    AtLeast,
}

#[derive(Clone, Debug, PartialEq, trim::Sort)]
pub(crate) enum Formula {
    Truth(bool),
    Compare {
        relation: Relation,
        column: u16,
        bound: i32,
    },
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Implies(Box<Formula>, Box<Formula>),
}

trim::trim! {
    use {Formula, Relation};
    #[trim(direct)]
    fmod NNF is
      protecting Formula .
      op negate : Formula -> Formula .
      vars F G : Formula . var B : Bool . vars C N : Int .
      eq Not(F) = negate(F) .
      eq Implies(F, G) = Or(negate(F), G) .
      eq And(Truth(B), F) = if B then F else Truth(false) fi .
      eq Or(Truth(B), F) = if B then Truth(true) else F fi .
      eq negate(Truth(B)) = Truth(not B) .
      eq negate(Compare(Below, C, N)) = Compare(AtLeast, C, N) .
      eq negate(Compare(AtLeast, C, N)) = Compare(Below, C, N) .
      eq negate(And(F, G)) = Or(negate(F), negate(G)) .
      eq negate(Or(F, G)) = And(negate(F), negate(G)) .
    endfm
}

pub(crate) fn by_hand(formula: &Formula) -> Formula {
    match formula {
        Formula::Truth(_) | Formula::Compare { .. } => formula.clone(),
        Formula::Not(inner) => negate(by_hand(inner)),
        Formula::And(left, right) => and(by_hand(left), by_hand(right)),
        Formula::Or(left, right) => or(by_hand(left), by_hand(right)),
        Formula::Implies(left, right) => or(negate(by_hand(left)), by_hand(right)),
    }
}

fn and(left: Formula, right: Formula) -> Formula {
    match left {
        Formula::Truth(true) => right,
        Formula::Truth(false) => left,
        _ => Formula::And(Box::new(left), Box::new(right)),
    }
}

fn or(left: Formula, right: Formula) -> Formula {
    match left {
        Formula::Truth(true) => left,
        Formula::Truth(false) => right,
        _ => Formula::Or(Box::new(left), Box::new(right)),
    }
}

fn negate(formula: Formula) -> Formula {
    match formula {
        Formula::Truth(truth) => Formula::Truth(!truth),
        Formula::Compare {
            relation,
            column,
            bound,
        } => {
            let relation = match relation {
                Relation::Below => Relation::AtLeast,
                Relation::AtLeast => Relation::Below,
            };
            Formula::Compare {
                relation,
                column,
                bound,
            }
        }
        Formula::And(left, right) => or(negate(*left), negate(*right)),
        Formula::Or(left, right) => and(negate(*left), negate(*right)),
        Formula::Not(_) | Formula::Implies(..) => unreachable!("a normal form has neither"),
    }
}

/// A random formula of this many nodes.
pub(crate) fn sample(random: &mut Random, size: usize) -> Formula {
    let boxed = |random: &mut Random, size| Box::new(sample(random, size));
    let (half, other_half) = ((size - 1) / 2, size / 2);
    match (size, random.below(8)) {
        (1, 0) => Formula::Truth(random.below(2) == 0),
        (1, kind) => Formula::Compare {
            relation: [Relation::Below, Relation::AtLeast][kind % 2],
            column: random.below(20) as u16,
            bound: random.below(1_000) as i32,
        },
        (2, _) | (_, 0) => Formula::Not(boxed(random, size - 1)),
        (_, 1) => Formula::Implies(boxed(random, half), boxed(random, other_half)),
        (_, 2..=4) => Formula::And(boxed(random, half), boxed(random, other_half)),
        _ => Formula::Or(boxed(random, half), boxed(random, other_half)),
    }
}
