//! The sorts of random Maude modules: how their terms are built, and how they are taken apart.

use self::Sort::{
    Bag, Blend, Bool, Count, Good, Int, Item, Kind, List, Map, Marked, Mix, Nat, NzNat, Pair, Rat,
    Round, Set, Small, String as Text, Tree,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sort {
    Small,
    /// The trees that memberships choose.
    Good,
    Tree,
    List,
    /// The kind of those four.
    Kind,
    NzNat,
    Nat,
    Int,
    Bool,
    Item,
    Bag,
    Mix,
    Map,
    Pair,
    Count,
    Rat,
    String,
    Set,
    /// Memberships choose these three, and only tests ask for them.
    Marked,
    Round,
    Blend,
}

/// The text of an operator, with `_` for each argument, and the sorts of those.
pub(super) type Form = (&'static str, &'static [Sort]);

/// The sorts of arguments and results. Those that stand twice are chosen more often.
pub(super) const COMMON: &[Sort] = &[
    Tree, Tree, Tree, Good, Kind, Nat, Nat, Int, Bool, List, List, Bag, Bag, Mix, Map, Pair, Count,
    Rat, Text, Set,
];

const SMALL: &[Form] = &[("a", &[]), ("b", &[]), ("c", &[])];

const TREES: &[Form] = &[
    ("a", &[]),
    ("b", &[]),
    ("c", &[]),
    ("node(_, _)", &[Tree, Tree]),
    ("wrap(_)", &[Tree]),
    ("num(_)", &[Nat]),
    ("proof(_, _)", &[Good, Int]),
    ("tower(_)", &[Count]),
    ("text(_)", &[Text]),
];

const ITEMS: &[Form] = &[
    ("el(_)", &[Tree]),
    ("nr(_)", &[Nat]),
    ("key(_, _)", &[Small, Tree]),
];

impl Sort {
    pub(super) fn name(self) -> String {
        match self {
            Kind => "[Tree]".into(),
            sort => format!("{sort:?}"),
        }
    }

    pub(super) fn is_within(self, upper: Self) -> bool {
        let above = match self {
            _ if self == upper => return true,
            Small => Good,
            Good => Tree,
            Tree => List,
            List => Kind,
            NzNat => Nat,
            Nat => Int,
            Int => Rat,
            Text => Set,
            Item => Bag,
            _ => return false,
        };
        above.is_within(upper)
    }

    /// A sort just above this one, whose terms may stand in its place and make an error term.
    pub(super) fn wider(self) -> Self {
        match self {
            Small | Good => Tree,
            Tree | List => Kind,
            NzNat | Nat => Int,
            other => other,
        }
    }

    /// A sort just below this one, for a second rank of a function.
    pub(super) fn narrower(self) -> Self {
        match self {
            Good => Small,
            Tree => Good,
            List | Kind => Tree,
            Nat => NzNat,
            Int => Nat,
            Rat => Int,
            Bag => Item,
            Set => Text,
            other => other,
        }
    }

    /// The sorts that a term of this one may or may not have.
    pub(super) fn tests(self) -> &'static [Self] {
        match self {
            Small | Good | Tree | List | Kind => &[Small, Good, Good, Tree, List, Round],
            NzNat | Nat | Int | Rat => &[NzNat, Nat, Int],
            Text | Set => &[Text, Set],
            Item | Bag => &[Item, Marked, Bag],
            Bool => &[Bool],
            Mix => &[Blend, Mix],
            Map => &[Map],
            Pair => &[Pair],
            Count => &[Count],
            Marked | Round | Blend => unreachable!("no term is made for {self:?}"),
        }
    }

    /// One of them at least has no arguments.
    #[expect(clippy::too_many_lines, reason = "it is a table")]
    pub(super) fn constructors(self) -> &'static [Form] {
        match self {
            Small => SMALL,
            Good => &[("a", &[]), ("b", &[]), ("wrap(_)", &[Small])],
            Tree => TREES,
            Kind => &[("c", &[]), ("_", &[List]), ("fault(_)", &[Tree])],
            List => &[
                ("nil", &[]),
                ("(a b a c)", &[]),
                ("_", &[Tree]),
                ("(_ _)", &[Tree, List]),
                ("(_ _ _)", &[List, Tree, List]),
            ],
            NzNat => &[("1", &[]), ("3", &[]), ("(s _)", &[Nat])],
            Nat => &[
                ("0", &[]),
                ("1", &[]),
                ("2", &[]),
                ("5", &[]),
                ("(s _)", &[Nat]),
            ],
            Int => &[
                ("0", &[]),
                ("-1", &[]),
                ("-4", &[]),
                ("3", &[]),
                ("-9223372036854775808", &[]),
                ("_", &[Nat]),
                ("(- _)", &[Int]),
            ],
            Rat => &[("1/2", &[]), ("-7/3", &[]), ("_", &[Int])],
            Text => &[
                (r#""""#, &[]),
                (r#""a""#, &[]),
                (r#""short""#, &[]),
                (r#""somewhat-longer""#, &[]),
            ],
            Set => &[
                ("void", &[]),
                (r#"("a" # "b" # "somewhat-longer")"#, &[]),
                ("(_ # _)", &[Text, Set]),
            ],
            Bool => &[("true", &[]), ("false", &[])],
            Item => &[
                ("el(a)", &[]),
                ("el(_)", &[Tree]),
                ("nr(_)", &[Nat]),
                ("key(_, _)", &[Small, Tree]),
            ],
            Bag => &[
                ("none", &[]),
                ("(el(a) & el(b) & nr(2) & key(a, b))", &[]),
                ("_", &[Item]),
                ("(_ & _)", &[Item, Bag]),
                ("(_ & _ & _)", &[Item, Item, Bag]),
            ],
            Mix => &[
                ("e", &[]),
                ("atom(a)", &[]),
                ("atom(_)", &[Tree]),
                ("mix(_, _)", &[Mix, Mix]),
                ("mix(_, _)", &[Mix, Mix]),
            ],
            Map => &[
                ("empty", &[]),
                ("((0 |-> a), (2 |-> wrap(b)))", &[]),
                ("insert(_, _, _)", &[Nat, Tree, Map]),
            ],
            Pair => &[("< a ; b >", &[]), ("< _ ; _ >", &[Tree, Tree])],
            Count => &[
                ("zero", &[]),
                ("up(up(up(zero)))", &[]),
                ("up(_)", &[Count]),
            ],
            Marked | Round | Blend => unreachable!("no term is made for {self:?}"),
        }
    }

    /// The operations of the prelude and of the parameterized modules that give this sort.
    pub(super) fn operations(self) -> &'static [Form] {
        match self {
            Tree => &[
                ("first(_)", &[Pair]),
                ("meet(_, _)", &[Tree, Tree]),
                ("head(_)", &[List]),
                ("times(_, _)", &[Nat, Tree]),
                ("(_ [ _ ])", &[Map, Nat]),
            ],
            List => &[("reverse(_)", &[List]), ("front(_)", &[List])],
            Rat => &[
                ("(_ + _)", &[Rat, Rat]),
                ("(_ * _)", &[Rat, Rat]),
                ("(_ / _)", &[Int, Nat]),
            ],
            Text => &[
                ("(_ + _)", &[Text, Text]),
                ("substr(_, _, _)", &[Text, Nat, Nat]),
            ],
            Set => &[
                ("delete(_, _)", &[Text, Set]),
                ("intersection(_, _)", &[Set, Set]),
            ],
            Nat => &[
                ("(_ + _)", &[Nat, Nat]),
                ("(_ * _)", &[Nat, Nat]),
                ("(_ rem _)", &[Nat, Nat]),
                ("sd(_, _)", &[Nat, Nat]),
                ("size(_)", &[List]),
                ("unknown", &[]),
                ("best(_, _)", &[Nat, Nat]),
                ("min(_, _)", &[Nat, Nat]),
                ("length(_)", &[Text]),
                ("(| _ |)", &[Set]),
            ],
            Int => &[
                ("(_ + _)", &[Int, Int]),
                ("(_ - _)", &[Int, Int]),
                ("(_ * _)", &[Int, Int]),
                ("(_ quo _)", &[Int, Int]),
            ],
            Bool => &[
                ("(_ < _)", &[Int, Int]),
                ("(_ <= _)", &[Nat, Nat]),
                ("(_ in _)", &[Text, Set]),
                ("occurs(_, _)", &[Tree, List]),
                ("(not _)", &[Bool]),
                ("(_ and _)", &[Bool, Bool]),
                ("(_ or _)", &[Bool, Bool]),
            ],
            Pair => &[("step(_)", &[Pair])],
            _ => &[],
        }
    }

    /// Sets of patterns such that a term matches one of a set at most, and in one way.
    pub(super) fn cases(self) -> &'static [&'static [Form]] {
        match self {
            Small => &[SMALL],
            Good | Tree => &[
                TREES,
                &[
                    ("_", &[Small]),
                    ("node(_, _)", &[Tree, Tree]),
                    ("wrap(_)", &[Tree]),
                ],
                &[("_", &[Good])],
            ],
            Kind => &[
                &[("_", &[List]), ("fault(_)", &[Kind])],
                &[("wrap(_)", &[Kind]), ("node(_, _)", &[Kind, Tree])],
            ],
            List => &[
                &[("nil", &[]), ("(_ _)", &[Tree, List])],
                &[("nil", &[]), ("(_ _)", &[List, Tree])],
                &[("_", &[Tree]), ("(_ _ _)", &[Tree, List, Tree])],
            ],
            NzNat => &[&[("1", &[]), ("(s _)", &[NzNat])]],
            Nat => &[
                &[("0", &[]), ("(s _)", &[Nat])],
                &[("0", &[]), ("1", &[]), ("(s s _)", &[Nat])],
                &[("0", &[]), ("_", &[NzNat])],
            ],
            Int => &[
                &[("_", &[Nat]), ("(- _)", &[NzNat])],
                &[("-1", &[]), ("0", &[]), ("(s _)", &[Nat])],
            ],
            Bool => &[&[("true", &[]), ("false", &[])]],
            Rat => &[&[("_", &[Int]), ("1/2", &[])]],
            Text => &[&[(r#""a""#, &[]), (r#""somewhat-longer""#, &[])]],
            Set => &[&[("void", &[]), (r#"("a" # _)"#, &[Set])]],
            Item => &[ITEMS],
            Bag => &[
                &[("none", &[]), ("(el(a) & _)", &[Bag])],
                &[("_", &[Item]), ("(el(a) & el(b) & _)", &[Bag])],
            ],
            Mix => &[&[("e", &[]), ("atom(_)", &[Tree])]],
            Map => &[&[("empty", &[]), ("(_ |-> _)", &[Nat, Tree])]],
            Pair => &[&[("< _ ; _ >", &[Tree, Tree])]],
            Count => &[
                &[("zero", &[]), ("up(_)", &[Count])],
                &[("zero", &[]), ("up(zero)", &[]), ("up(up(_))", &[Count])],
            ],
            Marked | Round | Blend => unreachable!("no variable has the sort {self:?}"),
        }
    }

    /// Patterns that a term may match in several ways.
    pub(super) fn searches(self) -> &'static [Form] {
        match self {
            List => &[
                ("(_ _ _)", &[List, Tree, List]),
                ("(_ _ _ _)", &[List, Tree, Tree, List]),
                ("(_ _)", &[List, List]),
            ],
            Bag => &[
                ("(_ & _)", &[Item, Bag]),
                ("(el(_) & _)", &[Tree, Bag]),
                ("(el(_) & key(_, _) & _)", &[Tree, Small, Tree, Bag]),
                ("(nr(s _) & _)", &[Nat, Bag]),
            ],
            Mix => &[
                ("mix(atom(_), _)", &[Tree, Mix]),
                ("mix(_, atom(_))", &[Mix, Tree]),
                ("mix(atom(_), atom(_))", &[Tree, Tree]),
            ],
            Map => &[("(_, (_ |-> _))", &[Map, Nat, Tree])],
            Set => &[("(_ # _)", &[Text, Set])],
            _ => &[],
        }
    }
}
