//! The ways in which people write equations have direct code, agree with the heap, and stay in direct
//! code on long lists.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::direct::assert_agreement;
use Node::{Group, Mark, Name, Null, Number, Pair, Pass};

#[derive(Clone, Debug, PartialEq, trim::Sort)]
enum Node {
    Null,
    Mark,
    Number(i32),
    Name(String),
    Pair(Box<Node>, Box<Node>),
    Group(u8, Vec<Node>),
    Pass(u8, Vec<Node>),
}

/// Counts its calls. If direct code gives up, the heap calls it again.
fn witnessed(calls: &Cell<u32>, _: &str) -> bool {
    calls.set(calls.get() + 1);
    false
}

trim::trim! {
    use Node;

    #[trim(direct)]
    fmod SWEEPS is
      protecting Node .
      vars A B : Node . vars I J G : Int . vars K L M : List{Node} .
      eq Group(0, nil) = Null .
      eq Group(G, A Mark) = A .
      eq Group(G, L Number(I) Number(J) M) = Group(G, L Number(I - J) M) .
      eq Group(G, L Null M) = Group(G, L M) .
      eq Group(G, L Group(G, K) M) = Group(G, L K M) .
      ceq Group(1, L Mark A M) = Group(1, L Pair(A, A) Null M) if A =/= Mark .
      eq Group(2, A Mark L) = Group(0, L A) .
      eq Group(G, L A A M) = Group(G, L A M) .
    endfm

    #[trim(direct)]
    fmod PASSES is
      protecting Node + CONVERSION + EXT-BOOL + LIST{String} .
      sorts Binding Env Maybe .
      subsort Binding < Env .
      subsort Node < Maybe .
      op _is_ : String Node -> Binding [ctor] .
      op none : -> Env [ctor] .
      op _;_ : Env Env -> Env [ctor assoc id: none prec 45] .
      op nothing : -> Maybe [ctor] .
      op find : String Env -> Maybe .
      op first : List{Node} ~> Node .
      op run : List{Node} Env -> List{Node} .
      op gather : List{Node} List{Node} -> List{Node} .
      op names : Node -> List{String} .
      op swap : Node -> Node .
      op closed : Node -> Bool .
      op witnessed : String -> Bool [rust(witnessed) context] .
      vars A B : Node . vars I J : Int . vars X Y : String . vars L M : List{Node} . var E : Env .

      eq find(X, none) = nothing .
      eq find(X, (Y is A) ; E) = if X == Y then A else find(X, E) fi .
      eq run(nil, E) = nil .
      eq run(Pair(Name(X), A) L, E) = run(L, (X is A) ; E) .
      ceq run(Name(X) L, E) = A A run(L, E) if A := find(X, E) .
      eq run(A L, E) = if A == Null then run(L, E) else swap(A) run(L, E) fi [owise] .
      eq Pass(0, L) = Group(0, run(L, none)) .

      eq gather(nil, M) = M .
      eq gather(A L, M) = gather(L, M A) .
      eq Pass(1, L) = Group(1, gather(L, Mark)) .

      eq swap(Pair(A, B)) = if closed(Null) then Pair(swap(B), swap(A)) else A fi .
      eq swap(A) = A [owise] .

      eq closed(Null) = true .
      eq closed(Number(I)) = I > 0 .
      eq closed(Pair(A, B)) = closed(A) and closed(B) .
      eq first(Mark L) = first(L) .
      eq first(Pair(A, B) L) = A .
      ceq Pass(2, A B L) = B if closed(A) or closed(B) .
      ceq Pass(2, L) = Number(I + I + size(L)) if Number(I) := first(L) .
      ceq Pass(2, A L) = A if closed(A) and-then L :: NeList{Node} .

      eq names(Name(X)) = X .
      eq names(Pair(A, B)) = names(A) names(B) .
      eq names(A) = nil [owise] .
      ceq Pass(3, Name(X) A L) = A if not occurs(X, names(A)) .
      eq Pass(3, Name(X) L) = Name(substr(X, 0, 1)) .
      eq Pass(3, Number(I) L) = Name(string(I / 2, 10)) .

      ceq Pass(4, Name(X)) = Null if witnessed(X) .
    endfm
}

fn node() -> impl Strategy<Value = Node> {
    let leaf = prop_oneof![
        Just(Null),
        Just(Mark),
        prop::sample::select(vec![0, 1, 2, -3, i32::MIN]).prop_map(Number),
        prop::sample::select(vec!["a", "bc", "é"]).prop_map(|name| Name(name.into())),
    ];
    leaf.prop_recursive(3, 30, 6, |node| {
        let pair = |(left, right)| Pair(Box::new(left), Box::new(right));
        prop_oneof![
            (node.clone(), node.clone()).prop_map(pair),
            (0..3u8, vec(node.clone(), 0..9)).prop_map(|(kind, items)| Group(kind, items)),
            (0..5u8, vec(node, 0..6)).prop_map(|(kind, items)| Pass(kind, items)),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn sweeps_of_a_field_agree(kind in 0..3u8, items in vec(node(), 0..9)) {
        assert_agreement(&SWEEPS::reducer(), Group(kind, items));
    }

    #[test]
    fn sweeps_and_stuck_conditions_agree_in_obj3(items in vec(node(), 0..7)) {
        assert_agreement(&TIDY::reducer(), Group(0, items));
    }

    #[test]
    fn passes_agree(kind in 0..4u8, items in vec(node(), 0..7)) {
        assert_agreement(&PASSES::reducer(), Pass(kind, items));
    }
}

/// The normal form of an owned value, which direct code must reach without giving up.
fn directly(reducer: &trim::Reducer, value: Node) -> Node {
    let text = String::from("a text that only direct code leaves where it is");
    let address = text.as_ptr();
    let whole = Pair(Box::new(value), Box::new(Name(text)));
    let Pair(normal, name) = reducer.normalize(whole).unwrap() else {
        panic!("no equation rewrites a pair");
    };
    assert!(matches!(&*name, Name(text) if text.as_ptr() == address));
    *normal
}

trim::trim! {
    use Node;
    #[trim(direct)]
    obj TIDY is
      protecting Node .
      var G : Int . vars K L M : List-Node .
      eq Group(G, L Null M) = Group(G, L M) .
      eq Group(G, L Pass(G, K) M) = Group(G, L K M) .
      op small : Node -> Bool .
      vars A B : Node .
      cq small(Number(G)) = true if G < 2 .
      eq small(Name("a")) = false .
      eq small(Pair(A, B)) = small(A) or small(B) .
      cq Pass(1, A B L) = A if small(A) and small(B) .
      cq Pass(2, A B L) = B if small(A) or small(B) .
    endo
}

#[test]
fn a_long_field_is_rewritten_in_one_sweep() {
    let inner = |pair| vec![Number(2 * pair), Null, Number(2 * pair + 1)];
    let items = (0..25_000).flat_map(|pair| [Null, Pass(0, inner(pair))]);
    let normal = directly(&TIDY::reducer(), Group(0, items.collect()));
    assert!(normal == Group(0, (0..50_000).map(Number).collect()));
}

#[test]
fn recursions_over_long_lists_and_stuck_conditions_stay_in_direct_code() {
    let numbers = || (0..50_000).map(Number);
    let witness = Pass(4, vec![Name("a".into())]);
    let stuck = Pass(2, vec![Mark, Name("a".into())]);
    let value = vec![
        witness.clone(),
        Pass(0, numbers().collect()),
        Pass(1, numbers().collect()),
        Pass(3, vec![Number(84)]),
        stuck.clone(),
    ];
    let expected = vec![
        witness,
        Group(0, numbers().collect()),
        Group(1, std::iter::once(Mark).chain(numbers()).collect()),
        Name("42".into()),
        stuck,
    ];
    let mut calls = Cell::new(0_u32);
    let normal = trim::with_context(&mut calls, || PASSES::normalize(&Group(0, value)));
    assert!(normal.unwrap() == Group(0, expected));
    assert_eq!(calls.get(), 1);
}

fn spin(_: i64) -> Result<bool, trim::Error> {
    let endless = super::call("loop", [super::var("x")]);
    super::PEEP::normalize(endless).map(|_| true)
}

trim::trim! {
    use Node;
    #[trim(direct)]
    fmod NESTING is
      protecting Node .
      op spin : Int -> Bool [rust(spin)] .
      var I : Int .
      ceq Number(I) = Null if spin(I) .
    endfm
}

#[test]
fn a_reduction_within_a_function_inherits_the_limits() {
    let error = NESTING::reducer().max_rewrites(1_000).normalize(Number(0));
    assert_eq!(error.unwrap_err().kind(), trim::ErrorKind::RewriteLimit);
}
