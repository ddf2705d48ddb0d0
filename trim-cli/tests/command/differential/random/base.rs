//! The declarations that a family shares, with random axioms, syntax and equations.

use std::fmt::Write;

use fastrand::Rng;

use super::signature::{Sort, VARIABLES};
use crate::differential::family::Dialect;

/// Equations with an associative operator on top, which shorten or order its terms.
const COLLECTION_EQUATIONS: &[&str] = &[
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

/// Equations that may put a term of a higher sort in the place of their redex. Some do so only where
/// an identity lets the left side collapse.
const RAISING_EQUATIONS: &[&str] = &[
    "eq wrap(c) = node(a, b) .",
    "eq (b !) = a ; c .",
    "eq s(s(s(s(z)))) = z & el(a) .",
    "eq wrap(Small0) ; List0 = Small0 ; Small0 ; List0 .",
    "eq num(z, Bit0) ; List0 = List0 .",
    "eq List0 ; (~ Tree0) = List0 ; Tree0 ; b .",
    "eq s(s(N0)) & Bag0 = N0 & N0 & Bag0 .",
    "eq node(b, Tree0) = wrap(Tree0) .",
];

/// Laws on built-in operators.
const LAWS: &[&str] = &[
    "eq unknown * unknown = unknown .",
    "eq unknown + 1 = 7 .",
    "eq Int0 * (Int1 quo Int0) = Int1 .",
    "eq Int0 rem unknown = Int0 .",
    "eq Int0 < Int0 = false .",
    "eq Rat0 - Rat0 = 0 .",
    "eq sqrt(Float0) * sqrt(Float0) = Float0 .",
    "eq Bool0 and not Bool0 = false .",
];

/// An equation, and a claim that it makes true whatever else is chosen.
struct Theorem {
    equation: &'static str,
    claim: &'static str,
}

/// In a claim each `U` stands for a sum of unknowns, and each `#` for a positive number.
const THEOREMS: &[Theorem] = &[
    Theorem {
        equation: "eq (Int0 + Int1) - Int1 = Int0 .",
        claim: "((w + #) + U) - U == w + #",
    },
    Theorem {
        equation: "eq (Int0 * w) quo 2 = Int0 .",
        claim: "(w * U * #) quo 2 == # * U",
    },
    Theorem {
        equation: "eq r:Tree>Small(seal(Int0)) = a .",
        claim: "wide(o, seal(#), a, i, z) == wide(o, a, a, i, z)",
    },
];

/// What a family may use.
#[derive(Clone, Copy)]
pub(super) struct Features {
    pub(super) dialect: Dialect,
    pub(super) is_lazy: bool,
    /// Whether no equation rewrites a constructor, so that a pattern matches each of its instances.
    pub(super) is_free: bool,
    /// The axioms of `_+_` on `Exp`.
    pub(super) sum: &'static str,
}

/// The text that the modules share, and the forms of some claims that it makes true.
pub(super) struct Shared {
    pub(super) text: String,
    pub(super) claims: Vec<&'static str>,
}

fn pick(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    rng.choice(choices).unwrap()
}

pub(super) fn shared(rng: &mut Rng, features: Features) -> Shared {
    let small_wrap = pick(rng, &["", "op wrap : Small -> Small ."]);
    let mut text = format!(
        "sorts Small Tree N Bit . subsort Small < Tree .\n\
         ops a b c : -> Small . ops o i : -> Bit . op z : -> N . op s : N -> N .\n\
         op num : N Bit -> Tree . op wrap : Tree -> Tree . {small_wrap}\n\
         op wide : Bit Small Tree Bit N -> Tree .\n"
    );
    let mut sorts = Sort::choices(features.dialect).to_vec();
    sorts.dedup();
    if features.dialect == Dialect::Full {
        text += &collections(rng, features);
        text += &overloadings(rng, features);
        text += &mixfix_forms(rng);
        sorts.extend([Sort::NzNat, Sort::Nat]);
    } else {
        text += "op node : Tree Tree -> Tree .\n";
    }
    for sort in sorts {
        let names: Vec<String> = (0..VARIABLES).map(|n| format!("{sort:?}{n}")).collect();
        writeln!(text, "vars {} : {sort:?} .", names.join(" ")).unwrap();
    }
    let mut claims = Vec::new();
    if features.dialect == Dialect::Full {
        for theorem in THEOREMS.iter().filter(|_| rng.u8(..4) == 0) {
            writeln!(text, "{}", theorem.equation).unwrap();
            claims.push(theorem.claim);
        }
        let tables: &[&[&str]] = if features.is_free {
            &[LAWS]
        } else {
            &[LAWS, RAISING_EQUATIONS, COLLECTION_EQUATIONS]
        };
        for &table in tables {
            for _ in 0..rng.usize(..3) {
                writeln!(text, "{}", pick(rng, table)).unwrap();
            }
        }
    }
    Shared { text, claims }
}

fn collections(rng: &mut Rng, features: Features) -> String {
    let mut list = vec!["id: nil", "id: nil", ""];
    let mut bag = vec!["id: none", "id: none", ""];
    if !features.is_free {
        list.push("idr: nil");
        bag.push("idem id: none");
    }
    let (list, bag) = (pick(rng, &list), pick(rng, &bag));
    let strategy = if features.is_lazy {
        let strategies = ["[strat (1)]", "[strat (1 -2)]", "[strat ()]"];
        pick(rng, &strategies)
    } else {
        ""
    };
    format!(
        "pr RAT + FLOAT . sorts List Bag Box Exp . subsort Tree < List . subsort N < Bag .\n\
         ops unknown u v w : -> Int . op seal : Int -> Tree .\n\
         op int : Int -> Tree . op measure : Rat Float -> Tree .\n\
         op nil : -> List . op _;_ : List List -> List [assoc {list}] .\n\
         op none : -> Bag . op el : Tree -> Bag . op nr : Int -> Bag .\n\
         op key : N Tree -> Bag . op group : Bag -> Bag .\n\
         op _&_ : Bag Bag -> Bag [assoc comm {bag}] .\n\
         op end : -> Box . op box : Tree Box -> Box {strategy} .\n"
    )
}

/// Operators whose ranks may have different axioms.
fn overloadings(rng: &mut Rng, features: Features) -> String {
    let mut node = vec!["", "", "[comm]", "[id: c]"];
    if !features.is_free {
        node.push("[comm idem]");
    }
    let node = pick(rng, &node);
    let small_node = match node {
        "" => pick(rng, &["", "op node : Small Small -> Tree [comm] ."]),
        _ => "",
    };
    let sum = features.sum;
    let unknowns = pick(
        rng,
        &[
            "ops m n : -> Exp .",
            "subsort Rat < Exp . ops m n : -> Nat .",
        ],
    );
    format!(
        "op node : Tree Tree -> Tree {node} . {small_node}\n\
         op x : -> Exp . {unknowns} op _+_ : Exp Exp -> Exp [prec 33 {sum}] .\n"
    )
}

/// Forms that share tokens, and that need parentheses in different places.
fn mixfix_forms(rng: &mut Rng) -> String {
    let mut precedence = || pick(rng, &["", "", "[prec 10]", "[prec 20]", "[prec 50]"]);
    let (closed, prefix, postfix) = (precedence(), precedence(), precedence());
    let infix = pick(rng, &["", "[gather (E e)]", "[prec 12 gather (e &)]"]);
    format!(
        "op {{_}} : Tree -> Tree {closed} . op ~_ : Tree -> Tree {prefix} .\n\
         op _! : Tree -> Tree {postfix} . op _~_ : Tree Tree -> Tree {infix} .\n\
         op <<_;_>> : List List -> Tree .\n"
    )
}

/// A random instance of the form of a claim.
pub(super) fn claim(rng: &mut Rng, form: &str) -> String {
    let unknowns: Vec<&str> = (0..rng.usize(1..4))
        .map(|_| pick(rng, &["u", "v"]))
        .collect();
    form.replace('U', &format!("({})", unknowns.join(" + ")))
        .replace('#', pick(rng, &["2", "7", "99999999999999999999"]))
}
