//! The sorts and the constructors of random specifications.

use self::Sort::{Bag, Bit, Bool, Box, Exp, Float, Int, List, N, Nat, NzNat, Rat, Small, Tree};
use crate::differential::family::Dialect;

/// How many variables each sort has. They are called `Tree0`, `Tree1` and so on.
pub(super) const VARIABLES: usize = 12;

/// A sort, whose debug form is its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sort {
    Small,
    Tree,
    N,
    Bit,
    Bool,
    NzNat,
    Nat,
    Int,
    Rat,
    Float,
    List,
    Bag,
    Box,
    /// Sums of unknowns. It may lie above the numbers, whose `_+_` has other axioms.
    Exp,
}

/// The text of an operator, with `_` for each argument, and the sorts of those.
pub(super) type Form = (&'static str, &'static [Sort]);

const TREES: &[Form] = &[
    ("a", &[]),
    ("b", &[]),
    ("c", &[]),
    ("node(_, _)", &[Tree, Tree]),
    ("wrap(_)", &[Tree]),
    ("num(_, _)", &[N, Bit]),
    ("wide(_, _, _, _, _)", &[Bit, Small, Tree, Bit, N]),
    ("int(_)", &[Int]),
    ("measure(_, _)", &[Rat, Float]),
    ("({ _ })", &[Tree]),
    ("(~ _)", &[Tree]),
    ("(_ !)", &[Tree]),
    ("(_ ~ _)", &[Tree, Tree]),
    ("(<< _ ; _ >>)", &[List, List]),
];
const SMALL_TREES: usize = 3;
const PORTABLE_TREES: usize = 7;

/// Among them are the ends of the ranges that are packed in a constructor and in a word.
const INTEGERS: &[Form] = &[
    ("0", &[]),
    ("1", &[]),
    ("-3", &[]),
    ("7", &[]),
    ("70368744177663", &[]),
    ("-70368744177664", &[]),
    ("2305843009213693951", &[]),
    ("-9223372036854775808", &[]),
    ("99999999999999999999", &[]),
];

const LISTS: &[Form] = &[
    ("nil", &[]),
    ("_", &[Tree]),
    ("(_ ; _)", &[Tree, List]),
    ("(_ ; _)", &[List, Tree]),
    ("(_ ; _)", &[List, List]),
    ("(_ ; _ ; _)", &[List, Tree, List]),
];

const BAGS: &[Form] = &[
    ("none", &[]),
    ("el(_)", &[Tree]),
    ("(el(_) & _)", &[Tree, Bag]),
    ("(el(a) & el(a) & _)", &[Bag]),
    ("(nr(_) & _)", &[Int, Bag]),
    ("(key(_, _) & _)", &[N, Tree, Bag]),
    ("(_ & _)", &[N, Bag]),
    ("(group(_) & _)", &[Bag, Bag]),
    ("(_ & _)", &[Bag, Bag]),
];

impl Sort {
    /// The sorts of arguments and results. Those that stand twice are chosen more often.
    pub(super) fn choices(dialect: Dialect) -> &'static [Self] {
        match dialect {
            Dialect::Portable => &[Small, Tree, Tree, N, N, Bit],
            Dialect::Full => &[
                Small, Tree, Tree, N, N, Bit, Bool, Int, Int, Rat, Float, List, Bag, Bag, Box, Exp,
            ],
        }
    }

    pub(super) fn is_within(self, upper: Self) -> bool {
        match upper {
            _ if self == upper => true,
            Tree => self == Small,
            List => self.is_within(Tree),
            Int => matches!(self, NzNat | Nat),
            Rat => self.is_within(Int),
            Bag => self == N,
            _ => false,
        }
    }

    /// The sort just above this one. A term of that sort may stand in its place, under a retract.
    pub(super) fn wider(self) -> Self {
        match self {
            Small => Tree,
            Tree => List,
            N => Bag,
            Int => Rat,
            other => other,
        }
    }

    pub(super) fn constructors(self, dialect: Dialect) -> &'static [Form] {
        match self {
            Small => &TREES[..SMALL_TREES],
            Tree if dialect == Dialect::Portable => &TREES[..PORTABLE_TREES],
            Tree => TREES,
            N => &[("z", &[]), ("s(_)", &[N])],
            Bit => &[("o", &[]), ("i", &[])],
            Bool => &[("true", &[]), ("false", &[])],
            NzNat => &[("1", &[]), ("70368744177664", &[])],
            Nat => &[("0", &[]), ("7", &[])],
            Int => INTEGERS,
            Rat => &[
                ("1/2", &[]),
                ("-7/3", &[]),
                ("2", &[]),
                ("1/99999999999999999999", &[]),
            ],
            Float => &[("0.0", &[]), ("0.5", &[]), ("-2.25", &[]), ("1.0e200", &[])],
            List => LISTS,
            Bag => BAGS,
            Box => &[("end", &[]), ("box(_, _)", &[Tree, Box])],
            Exp => &[("x", &[]), ("m", &[]), ("n", &[]), ("(_ + _)", &[Exp, Exp])],
        }
    }

    /// The built-in operations that give this sort, and a constant on which they are stuck.
    pub(super) fn arithmetic(self) -> &'static [Form] {
        match self {
            Int => &[
                ("(_ + _)", &[Int, Int]),
                ("(_ + _)", &[Int, Int]),
                ("(_ * _)", &[Int, Int]),
                ("(_ * _)", &[Int, Int]),
                ("(_ - _)", &[Int, Int]),
                ("(_ rem 7)", &[Int]),
                // Numerals are floats too. `quo` keeps them from being read so to save a retract.
                ("(_ rem (_ quo 1))", &[Int, Int]),
                ("(_ quo _)", &[Int, Int]),
                ("unknown", &[]),
            ],
            Rat => &[
                ("(_ + _)", &[Rat, Rat]),
                ("(_ * _)", &[Rat, Rat]),
                ("(_ - _)", &[Rat, Int]),
                ("((_ + 1/2) / _)", &[Rat, Rat]),
            ],
            Float => &[
                ("(_ + _)", &[Float, Float]),
                ("(_ * _)", &[Float, Float]),
                ("(_ / _)", &[Float, Float]),
                ("sqrt(_)", &[Float]),
            ],
            _ => &[],
        }
    }
}
