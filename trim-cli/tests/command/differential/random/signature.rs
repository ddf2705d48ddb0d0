//! The sorts and the constructors that every random specification has, with random axioms.

use std::fmt::Write;

use fastrand::Rng;

use self::Sort::{Bag, Bit, Bool, Box, Float, Int, List, N, Nat, NzNat, Rat, Small, Tree};
use crate::differential::spec::Dialect;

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
    ("(group(_) & _)", &[Bag, Bag]),
    ("(_ & _)", &[Bag, Bag]),
];

impl Sort {
    /// The sorts of arguments and results. Those that stand twice are chosen more often.
    pub(super) fn choices(dialect: Dialect) -> &'static [Self] {
        match dialect {
            Dialect::Portable => &[Small, Tree, Tree, N, N, Bit],
            Dialect::Full => &[
                Small, Tree, Tree, N, N, Bit, Bool, Int, Int, Rat, Float, List, Bag, Bag, Box,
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
            _ => false,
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
            NzNat | Nat => unreachable!("only variables have these sorts"),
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
                ("(_ rem _)", &[Int, Int]),
                ("(_ quo _)", &[Int, Int]),
                ("unknown", &[]),
            ],
            Rat => &[
                ("(_ + _)", &[Rat, Rat]),
                ("(_ * _)", &[Rat, Rat]),
                ("(_ - _)", &[Rat, Int]),
                ("(_ / _)", &[Rat, Rat]),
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

pub(super) fn declarations(rng: &mut Rng, dialect: Dialect, is_lazy: bool) -> String {
    let mut pick = |choices: &[&'static str]| *rng.choice(choices).unwrap();
    let node = match dialect {
        Dialect::Portable => "",
        Dialect::Full => pick(&["", "", "[comm]", "[id: c]", "[comm idem]"]),
    };
    let small_wrap = pick(&["", "op wrap : Small -> Small ."]);
    let mut text = format!(
        "sorts Small Tree N Bit . subsort Small < Tree .\n\
         ops a b c : -> Small . ops o i : -> Bit . op z : -> N . op s : N -> N .\n\
         op node : Tree Tree -> Tree {node} . op num : N Bit -> Tree .\n\
         op wrap : Tree -> Tree . {small_wrap}\n\
         op wide : Bit Small Tree Bit N -> Tree .\n"
    );
    let mut sorts = Sort::choices(dialect).to_vec();
    sorts.dedup();
    if dialect == Dialect::Full {
        let list = pick(&["id: nil", "id: nil", "idr: nil", ""]);
        let bag = pick(&["id: none", "id: none", "", "idem id: none"]);
        let strategy = pick(&["[strat (1)]", "[strat (1 -2)]", "[strat ()]"]);
        let strategy = if is_lazy { strategy } else { "" };
        writeln!(
            text,
            "pr RAT + FLOAT . sorts List Bag Box . subsort Tree < List . op unknown : -> Int .\n\
             op int : Int -> Tree . op measure : Rat Float -> Tree .\n\
             op nil : -> List . op _;_ : List List -> List [assoc {list}] .\n\
             op none : -> Bag . op el : Tree -> Bag . op nr : Int -> Bag .\n\
             op key : N Tree -> Bag . op group : Bag -> Bag .\n\
             op _&_ : Bag Bag -> Bag [assoc comm {bag}] .\n\
             op end : -> Box . op box : Tree Box -> Box {strategy} ."
        )
        .unwrap();
        sorts.extend([NzNat, Nat]);
    }
    for sort in sorts {
        let names: Vec<String> = (0..VARIABLES).map(|n| format!("{sort:?}{n}")).collect();
        writeln!(text, "vars {} : {sort:?} .", names.join(" ")).unwrap();
    }
    text
}

/// Equations with an associative operator on top, which shorten or order its terms.
pub(super) const COLLECTION_EQUATIONS: &[&str] = &[
    "eq Tree0 ; Tree0 = Tree0 .",
    "eq a ; b = c .",
    "eq b ; List0 ; a = List0 ; c .",
    "cq int(Int0) ; int(Int1) = int(Int1) ; int(Int0) if Int1 < Int0 .",
    "cq Tree0 ; Small0 = Small0 ; Tree0 if Small0 == a and Tree0 =/= a .",
    "eq wrap(Tree0) ; Tree1 ; Small0 = node(Tree0, Tree1) .",
    "eq el(a) & el(Tree0) = key(z, Tree0) .",
    "eq el(Tree0) & el(Tree0) & el(Tree0) = key(z, Tree0) .",
    "eq key(N0, Tree0) & key(N0, Tree1) = key(s(N0), Tree0) .",
    "cq nr(Int0) & nr(Int1) = nr(Int0 - Int1) if Int1 < Int0 .",
    "eq nr(Int0) & el(int(Int0)) = nr(Int0 + 1) .",
    "eq Bag0 & nr(7) = Bag0 .",
    "eq Bag0 & Bag0 & el(b) = Bag0 .",
    "eq Bag0 & Bag0 = el(c) .",
    "eq Bag0 & Bag0 = Bag0 .",
    "cq el(Tree0) & Bag0 = Bag0 if Bag0 =/= none and Tree0 == c .",
    "eq group(Bag0) & group(Bag0 & Bag1) = group(Bag0) .",
    "eq group(el(Tree0) & Bag0) & el(Tree0) = group(Bag0) .",
];
