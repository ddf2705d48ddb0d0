//! The modules that a family of random modules imports: constructors with random axioms,
//! memberships and equations, and instances of parameterized modules.

use fastrand::Rng;

use crate::differential::family::{Base, Language};

const COMMUTATIVE: &[&str] = &[
    "_&_", "_`,_", "_+_", "_*_", "sd", "_and_", "_or_", "_xor_", "_#_", "meet", "best", "min",
];

const MEMBERSHIPS: &[&str] = &[
    "mb wrap(X:Small) : Good .",
    "mb node(X:Good, X:Good) : Good .",
    "mb num(s s X:Nat) : Good .",
    "mb fault(a) : Tree .",
    "cmb node(X:Tree, Y:Tree) : Good if X:Tree : Small /\\ Y:Tree =/= a .",
    "cmb num(X:Nat) : Good if X:Nat rem 2 = 0 .",
    "cmb wrap(X:Tree) : Good if node(Y:Good, Z:Tree) := X:Tree .",
    "mb tower(up(up(X:Count))) : Good .",
    "cmb proof(X:Good, Y:Int) : Good if Y:Int < 0 .",
];

/// Memberships whose patterns have axioms. Maude applies them only to whole terms, so no pattern has
/// a variable of these sorts in a collection.
const COLLECTION_MEMBERSHIPS: &[&str] = &[
    "mb el(a) & I:Item & B:Bag : Marked .",
    "mb I:Item & I:Item : Marked .",
    "cmb nr(X:Nat) & key(Y:Small, Z:Tree) & B:Bag : Marked if X:Nat > 1 .",
    "mb X:Small L:List X:Small : Round .",
    "cmb num(X:Nat) L:List Y:Tree : Round if X:Nat < size(L:List) + 2 .",
    "mb mix(atom(X:Small), atom(wrap(Y:Tree))) : Blend .",
];

/// Any of them together are confluent.
const EQUATIONS: &[&str] = &[
    "eq el(X:Tree) & el(X:Tree) = el(X:Tree) .",
    "eq nr(X:Nat) & nr(Y:Nat) = nr(X:Nat + Y:Nat) .",
    "ceq key(X:Small, num(Y:Nat)) & key(X:Small, num(Z:Nat)) = key(X:Small, num(Y:Nat)) \
     if Y:Nat < Z:Nat .",
    "eq c c = c .",
    "ceq num(X:Nat) num(Y:Nat) = num(Y:Nat) num(X:Nat) if Y:Nat < X:Nat .",
    "eq wrap(wrap(wrap(X:Small))) = wrap(X:Small) .",
    // These raise the sort of their redex, or do so where the left side collapses.
    "eq node(c, b) = a c .",
    "eq tower(up(zero)) = fault(a) .",
    "eq proof(a, X:Int) L:List = L:List .",
    "eq key(b, X:Tree) & B:Bag = el(X:Tree) & nr(1) & B:Bag .",
    // Laws on built-in and iterated operators.
    "eq unknown * unknown = unknown .",
    "eq unknown + unknown = unknown .",
    "eq sd(X:Nat, X:Nat) = 0 .",
    "eq X:Nat < s X:Nat = true .",
    "eq up(up(up(up(up(X:Count))))) = up(up(X:Count)) .",
];

/// Maude does not always drop a one-sided identity from the middle of an `assoc` term.
const MIXES: &[&str] = &[
    "",
    "comm",
    "id: e",
    "comm id: e",
    "left id: e",
    "right id: e",
    "idem",
    "comm idem",
    "assoc",
    "assoc id: e",
];

const ACTIONS: &[&str] = &[
    "op act to wrap .",
    "op act(X:Elt) to term node(X:Tree, b) .",
    "op act(X:Elt) to term if X:Tree == a then b else a fi .",
];

fn some_of(rng: &mut Rng, statements: &[&str], one_in: u8) -> String {
    let chosen = statements.iter().filter(|_| rng.u8(..one_in) == 0);
    chosen.copied().collect::<Vec<_>>().join("\n  ")
}

#[expect(clippy::too_many_lines, reason = "most of it is one text")]
pub(super) fn base(rng: &mut Rng) -> Base {
    let memberships = if rng.u8(..3) > 0 {
        some_of(rng, MEMBERSHIPS, 2)
    } else {
        String::new()
    };
    let equations = some_of(rng, EQUATIONS, 4);
    let collection_memberships = some_of(rng, COLLECTION_MEMBERSHIPS, 5);
    let mut pick = |choices: &[&'static str]| *rng.choice(choices).unwrap();
    let small_node = pick(&["", "op node : Small Small -> Good [ctor] ."]);
    let mix = pick(MIXES);
    let iter = pick(&["", "", "iter"]);
    let action = pick(ACTIONS);
    let text = format!(
        "fmod TREE is
  pr RAT + STRING .
  op unknown : -> Nat .
  sorts Small Good Tree .
  subsorts Small < Good < Tree .
  ops a b c : -> Small [ctor] .
  op node : Tree Tree -> Tree [ctor] . {small_node}
  op wrap : Tree -> Tree [ctor] .
  op num : Nat -> Tree [ctor] .
  op proof : Good Int -> Tree [ctor] .
  sort Count .
  op zero : -> Count [ctor] .
  op up : Count -> Count [ctor {iter}] .
  op tower : Count -> Tree [ctor] .
  op text : String -> Tree [ctor] .
  op meet : Tree Tree -> Tree [comm] .
  eq meet(X:Tree, X:Tree) = X:Tree .
  eq meet(wrap(X:Good), Y:Small) = X:Good .
  eq meet(X:Tree, Y:Tree) = c [owise] .
  op best : Nat Nat -> Nat [assoc comm id: 0] .
  ceq best(s X:Nat, s Y:Nat) = s X:Nat if Y:Nat <= X:Nat .
  op fault : Tree ~> Tree [ctor] .
  {memberships}
endfm
view Tree from TRIV to TREE is sort Elt to Tree . endv
fth ACTION is sort Elt . op act : Elt -> Elt . endfth
view Act from ACTION to TREE is sort Elt to Tree . {action} endv
fmod PAIR{{X :: ACTION}} is
  pr NAT .
  sort Pair{{X}} .
  op <_;_> : X$Elt X$Elt -> Pair{{X}} [ctor] .
  op first : Pair{{X}} -> X$Elt .
  op step : Pair{{X}} -> Pair{{X}} .
  op times : Nat X$Elt -> X$Elt .
  vars A B : X$Elt .
  eq first(< A ; B >) = A .
  eq step(< A ; B >) = < B ; act(A) > .
  ceq times(s N:Nat, A) = times(N:Nat, B) if N:Nat < 4 /\\ B := act(A) .
  eq times(N:Nat, A) = A [owise] .
endfm
fmod BASE is
  pr LIST{{Tree}} * (sort List{{Tree}} to List, sort NeList{{Tree}} to NeList) .
  pr MAP{{Nat, Tree}} * (sort Map{{Nat, Tree}} to Map, sort Entry{{Nat, Tree}} to Entry) .
  pr PAIR{{Act}} * (sort Pair{{Act}} to Pair) .
  pr SET{{String}} * (sort Set{{String}} to Set, sort NeSet{{String}} to NeSet,
    op empty to void, op _,_ to _#_) .
  sorts Item Marked Bag Round Blend Mix .
  subsorts Item Marked < Bag . subsort Round < NeList . subsort Blend < Mix .
  op none : -> Bag [ctor] .
  op el : Tree -> Item [ctor] .
  op nr : Nat -> Item [ctor] .
  op key : Small Tree -> Item [ctor] .
  op _&_ : Bag Bag -> Bag [ctor assoc comm id: none prec 53] .
  op e : -> Mix [ctor] .
  op atom : Tree -> Mix [ctor] .
  op mix : Mix Mix -> Mix [ctor {mix}] .
  {equations}
  {collection_memberships}
endfm
"
    );
    let mut commutative = COMMUTATIVE.to_vec();
    if mix.contains("comm") {
        commutative.push("mix");
    }
    Base {
        language: Language::Maude,
        text,
        is_lazy: rng.u8(..3) == 0,
        // A variable may take a call that a lazy strategy has left, and whose value is an error.
        is_confluent: false,
        commutative,
        max_rewrites: 2000,
    }
}
