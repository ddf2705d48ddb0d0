//! Random calls of the operations in `library.obj`, on collections of up to hundreds of items.

use fastrand::Rng;

use super::family::{Base, Dialect, Family, Language, Module, Question, fill};

const LIBRARY: &str = include_str!("library.obj");
const TERMS: usize = 6;

/// Ranks that make the sort of a collection depend on its items.
const OVERLOADINGS: &str = "\
op _;_ : NeList List -> NeList [assoc id: nil prec 60] .
op _;_ : List NeList -> NeList [assoc id: nil prec 60] .
op _&_ : NeBag Bag -> NeBag [assoc comm id: none] .
";

/// With these any number may hold a thunk, which turns many shortcuts off, but not `memo`.
const STREAMS: &str = "\
sort Stream .
op cons : Int Stream -> Stream [strat (1 0)] .
op from : Int -> Stream .
op fibs : Int Int -> Stream .
op sums : Stream Stream -> Stream .
op doubled : Stream -> Stream .
op take : Int Stream -> List .
op either : Int Int -> Int [strat (1 0)] .
vars X Y : Stream .
eq from(I) = cons(I, from(I + 1)) .
eq fibs(I, J) = cons(I, fibs(J, I + J)) .
eq sums(cons(I, X), cons(J, Y)) = cons(I + J, sums(X, Y)) .
eq doubled(X) = sums(X, X) .
eq take(K, cons(I, X)) = if K == 0 then nil else I ; take(K - 1, X) fi .
";

/// Maude prints floats in another way, so only the full dialect has them.
const FLOATS: &str = "\
protecting FLOAT .
op real : Float -> Elt .
op orbit : Int Float -> Float .
op reals : Int Float -> Bag .
var F : Float .
eq orbit(I, F) = if I == 0 then F else orbit(I - 1, sqrt(abs(F * F - 1.5)) + F * 0.25) fi .
eq reals(I, F) = if I == 0 then none else real(F) & reals(I - 1, orbit(1, F)) fi .
eq code(real(F)) = if F < 1.0 then 5 else 11 fi .
";

/// These take too long unless matching is ordered well and counts equal items. Each `_` is a size.
const CLAIMS: &[&str] = &[
    "beside-mark(range(_ + 1), range(_) & mark) == n(_ + 1)",
    "paired(range(_) & range(_) & n(0)) =/= true",
    "paired(range(_ + 2) & range(_ + 2))",
];
/// This takes too long without `memo`.
const MEMO_CLAIM: &str = "choose(_ + 3, 9) == choose(_ + 3, _ - 6)";

/// What an argument stands for.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A number of items or steps, often near a power of two.
    Size,
    Few,
    /// How many different items there may be.
    Modulus,
    Int,
    Rat,
    Float,
    Bool,
    Elt,
    List,
    Bag,
    Set,
    Map,
    Clauses,
    Stream,
}

use Kind::{Bag, Bool, Clauses, Elt, Few, Float, Int, List, Map, Modulus, Rat, Set, Size, Stream};

/// The text of a call, with `_` for each argument, and what those stand for.
type Call = (&'static str, &'static [Kind]);

/// The calls that give a kind. The first needs no deeper term of that kind.
fn calls(kind: Kind) -> &'static [Call] {
    match kind {
        List => &[
            ("back(_, _)", &[Size, Modulus]),
            ("front(_, _, _)", &[Size, Modulus, List]),
            ("(_ ; _)", &[List, List]),
            ("(_ ; _)", &[Int, List]),
            ("reverse(_)", &[List]),
            ("fold-ends(_)", &[List]),
            ("share(_)", &[List]),
            ("squeeze(_)", &[List]),
            ("undouble(_ ; _)", &[List, List]),
            ("rotate(_, _)", &[Size, List]),
            ("unrotate(_, _)", &[Size, List]),
            ("peel(_, _)", &[Size, List]),
            ("drop(_, _)", &[Few, List]),
            ("take(_, _)", &[Size, Stream]),
        ],
        Bag => &[
            ("bag(_)", &[List]),
            ("pairs(_)", &[List]),
            ("copies(_, _)", &[Size, Elt]),
            ("(_ & _)", &[Bag, Bag]),
            ("minus(_, _)", &[Bag, Bag]),
            ("meet(_, _)", &[Bag, Bag]),
            ("odd(_)", &[Bag]),
            ("triples(_)", &[Bag]),
            ("half(copies(_, n(1)) & copies(_, p(1, 2)))", &[Size, Few]),
            ("spread(_)", &[Bag]),
            ("below(_, _)", &[Few, Bag]),
            ("reals(_, _)", &[Size, Float]),
        ],
        Set => &[
            ("set(_)", &[Bag]),
            ("(_ | _)", &[Set, Set]),
            ("without(_, _)", &[Set, Set]),
            ("closure(edges(back(_, _)))", &[Few, Modulus]),
        ],
        Map => &[
            ("tally(_, blank)", &[List]),
            ("tally(_, _)", &[List, Map]),
            ("(_ ++ _)", &[Map, Map]),
        ],
        Clauses => &[("clauses(_)", &[List]), ("(_ ## _)", &[Clauses, Clauses])],
        Stream => &[
            ("from(_)", &[Int]),
            ("fibs(_, _)", &[Few, Int]),
            ("sums(_, _)", &[Stream, Stream]),
            ("doubled(_)", &[Stream]),
        ],
        _ => value_calls(kind),
    }
}

fn value_calls(kind: Kind) -> &'static [Call] {
    match kind {
        Int => &[
            ("(_ - _)", &[Few, Few]),
            ("(2305843009213693949 + _)", &[Few]),
            ("(-9223372036854775805 - _)", &[Few]),
            ("(18446744073709551613 + _)", &[Few]),
            ("(_ * _)", &[Int, Int]),
            ("(_ - _)", &[Int, Int]),
            ("power(_ - 5, _)", &[Few, Size]),
            ("euclid(_, _)", &[Int, Int]),
            ("residue(_, _)", &[Int, Int]),
            ("length(_)", &[List]),
            ("digest(_)", &[List]),
            ("fullness(_)", &[List]),
            ("count(_, _)", &[Elt, Bag]),
            ("weight(_)", &[Bag]),
            ("bag-fullness(_)", &[Bag]),
            ("lookup(_, _)", &[Few, Map]),
            ("kept-weight(_)", &[Bag]),
            ("choose(_ + 20, _)", &[Few, Few]),
        ],
        Rat => &[
            ("harmonic(_)", &[Size]),
            ("(_ / _)", &[Int, Modulus]),
            ("blend(_, _)", &[Rat, Rat]),
        ],
        Float => &[
            ("orbit(_, 0.75)", &[Size]),
            ("orbit(_, -3.5e10)", &[Few]),
            ("(_ * _ - 0.1)", &[Float, Float]),
        ],
        Bool => &[
            ("member(_, _)", &[Elt, Set]),
            ("within(_, _)", &[Bag, Bag]),
            ("within(odd(_), _)", &[Bag, Bag]),
            ("(_ == _)", &[Bag, Bag]),
            ("(_ == _)", &[List, List]),
        ],
        Elt => &[("n(_)", &[Few]), ("p(_, _)", &[Few, Few]), ("n(_)", &[Int])],
        _ => unreachable!("a numeral is no call"),
    }
}

/// A function that makes a number of a commutative collection, whose printed order is TRIM's own.
fn digest_of(kind: Kind) -> Option<&'static str> {
    match kind {
        Bag => Some("weight"),
        Set => Some("set-weight"),
        Map => Some("map-weight"),
        Clauses => Some("clauses-weight"),
        _ => None,
    }
}

struct Generator {
    rng: Rng,
    dialect: Dialect,
    needs_sharing: bool,
}

impl Generator {
    fn may_call(&self, (form, args): &Call) -> bool {
        let shares = args.contains(&Stream) || form.starts_with("choose");
        (self.needs_sharing || !shares) && (self.dialect == Dialect::Full || !args.contains(&Float))
    }

    fn term(&mut self, kind: Kind, depth: usize) -> String {
        let numerals: &[u32] = match kind {
            Size => &[0, 1, 2, 5, 8, 9, 16, 17, 31, 33, 64, 65, 100, 130, 257, 400],
            Few => &[0, 1, 2, 3, 4, 5, 6, 9],
            Modulus => &[1, 2, 3, 7, 10, 64, 1009],
            _ => return self.call(kind, depth),
        };
        self.rng.choice(numerals).unwrap().to_string()
    }

    fn call(&mut self, kind: Kind, depth: usize) -> String {
        let calls = &calls(kind)[..if depth == 0 { 1 } else { calls(kind).len() }];
        let calls: Vec<&Call> = calls.iter().filter(|call| self.may_call(call)).collect();
        let (form, kinds) = self.rng.choice(calls).unwrap();
        let mut args: Vec<String> = Vec::new();
        for (place, &kind) in kinds.iter().enumerate() {
            // Equal arguments are shared, and make repeated variables match.
            if place > 0 && kinds[place - 1] == kind && self.rng.u8(..3) == 0 {
                args.push(args[place - 1].clone());
            } else {
                args.push(self.term(kind, depth.saturating_sub(1)));
            }
        }
        fill(form, &args)
    }

    fn subject(&mut self) -> String {
        let kinds = [
            List, List, Bag, Bag, Bag, Set, Map, Clauses, Int, Int, Rat, Bool, Float,
        ];
        let has_floats = self.dialect == Dialect::Full;
        let kind = kinds[self.rng.usize(..kinds.len() - usize::from(!has_floats))];
        let depth = self.rng.usize(1..4);
        let term = self.term(kind, depth);
        match digest_of(kind) {
            Some(digest) if self.dialect == Dialect::Portable || self.rng.bool() => {
                format!("{digest}({term})")
            }
            _ => term,
        }
    }
}

fn module(seed: u64, dialect: Dialect, needs_sharing: bool) -> Module {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        dialect,
        needs_sharing,
    };
    let mut module = Module::new(seed);
    for _ in 0..TERMS {
        module.questions.push(Question::open(generator.subject()));
    }
    let mut claims = CLAIMS.to_vec();
    claims.extend(needs_sharing.then_some(MEMO_CLAIM));
    let claim = generator.rng.choice(claims).unwrap();
    let size = generator.rng.u8(30..50).to_string();
    let claim = Question::claim(claim.replace('_', &size));
    module.questions.push(claim);
    module
}

pub(super) fn family(rng: &mut Rng, seeds: &[u64], dialect: Dialect) -> Family {
    let mut text = LIBRARY.to_owned();
    if rng.bool() {
        text += OVERLOADINGS;
    }
    if dialect == Dialect::Full {
        text += FLOATS;
        if rng.bool() {
            text = text.replace("id: empty", "idem id: empty");
            text = text.replace("eq E | E = E .", "");
        }
    }
    let is_lazy = rng.u8(..4) == 0;
    if is_lazy {
        text += STREAMS;
    }
    let base = Base {
        language: Language::Obj3,
        text,
        is_lazy,
        is_confluent: false,
        commutative: Vec::new(),
        max_rewrites: 30_000,
    };
    let module = |&seed| module(seed, dialect, base.is_lazy);
    let modules = seeds.iter().map(module).collect();
    Family { base, modules }
}
