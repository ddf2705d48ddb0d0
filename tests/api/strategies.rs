//! The systems of sections 4 and 5 of the matching automata paper, priorities, and `strat`.

#![expect(
    deprecated,
    reason = "in textual order, the second equation of OVERLAP never fires"
)]

use trim::{Priority, Reducer, Strategy};

trim::trim! {
    obj SYMBOLS is
      sort T .
      ops a b c : -> T .
      op f : T T T -> T .
      op g : T T -> T .
      vars X Y : T .
    endo

    obj LAZY is
      including SYMBOLS .
      vars X Y : T .
      eq f(X, a, Y) = Y .
      eq f(X, Y, a) = a .
      eq c = c .
    endo

    obj ADAPTIVE is
      including SYMBOLS .
      vars X Y : T .
      eq f(X, a, Y) = a .
      eq g(X, Y) = a .
      eq c = c .
    endo

    obj OVERLAP is
      including SYMBOLS .
      vars X Y : T .
      eq g(X, a) = b .
      eq g(a, a) = c .
    endo

    obj MIXED is
      protecting INT .
      sort Bag .
      subsort Int < Bag .
      op __ : Bag Bag -> Bag [assoc comm] .
      op largest : Bag -> Int .
      vars I J : Int . var B : Bag .
      eq largest(I) = I .
      cq largest(I J) = I if I >= J .
      cq largest(I J B) = largest(I B) if I >= J .
    endo

    obj DEMANDS is
      sorts S Bag List .
      ops a b c k spin : -> S .
      op later : S -> S .
      op lazy : S -> S [strat (-1)] .
      op frozen : S -> S [strat (0)] .
      ops top deep thaw : S -> S [strat (-1 0)] .
      op same : S S -> S [strat (-1 -2 0)] .
      op guard : S -> S [strat (0)] .
      op twice : S -> S [strat (0)] .
      op cons : S S -> S [strat (1 -2)] .
      op backwards : S S -> S [strat (2 1 0)] .
      op entry : S S -> Bag [strat (1 -2)] .
      op _;_ : Bag Bag -> Bag [assoc comm] .
      op find : S Bag -> S .
      op item : S -> List .
      op __ : List List -> List [assoc strat (-1 -2 0)] .
      vars X Y : S . var B : Bag .
      eq k = a .
      eq spin = spin .
      eq later(X) = X .
      eq top(a) = b .
      eq deep(lazy(lazy(a))) = b .
      eq thaw(frozen(lazy(a))) = b .
      eq same(X, X) = b .
      cq guard(X) = c if top(X) == b .
      eq twice(X) = cons(X, X) .
      eq backwards(a, b) = c .
      eq find(X, entry(X, a) ; B) = c .
      eq item(a) item(b) = item(c) .
    endo
}

/// The strategies under which `term` reaches `a`.
fn stopping(reducer: fn() -> Reducer, term: &str) -> Vec<Strategy> {
    let stops = |strategy: &Strategy| {
        let run = reducer()
            .strategy(*strategy)
            .max_rewrites(1000)
            .reduce(term);
        run.inspect(|run| assert_eq!(run.term.to_string(), "a"))
            .is_ok()
    };
    [Strategy::Innermost, Strategy::Outermost, Strategy::Adaptive]
        .into_iter()
        .filter(stops)
        .collect()
}

#[test]
fn outermost_and_adaptive_stop_where_innermost_loops() {
    assert_eq!(
        stopping(LAZY::reducer, "f(c, f(a, a, a), a)"),
        [Strategy::Outermost, Strategy::Adaptive]
    );
}

#[test]
fn only_adaptive_stops() {
    assert_eq!(
        stopping(ADAPTIVE::reducer, "f(c, g(a, a), c)"),
        [Strategy::Adaptive]
    );
}

#[test]
fn priority_decides_between_overlapping_equations() {
    let result = |priority| {
        OVERLAP::reducer()
            .priority(priority)
            .reduce("g(a, a)")
            .unwrap()
            .term
            .to_string()
    };
    assert_eq!(
        [Priority::Textual, Priority::MostSpecific].map(result),
        ["b", "c"]
    );
}

#[test]
fn every_strategy_handles_sorts_conditions_and_axioms() {
    for &strategy in Strategy::ALL {
        let run = MIXED::reducer()
            .strategy(strategy)
            .reduce("largest(3 (2 * 4) -1 largest(5 7))")
            .unwrap();
        assert_eq!(run.term.to_string(), "8", "{strategy}");
    }
}

#[track_caller]
fn every_strategy_gives(term: &str, expected: &str) {
    for &strategy in Strategy::ALL {
        let reducer = DEMANDS::reducer().strategy(strategy).max_rewrites(1000);
        let plain = reducer.reduce(term).unwrap();
        assert_eq!(plain.term.to_string(), expected, "{strategy}");
        let traced = reducer.trace(term, |_| {}).unwrap();
        assert_eq!(traced.term, plain.term, "{strategy}, traced");
        assert_eq!(traced.rewrites, plain.rewrites, "{strategy}, traced");
    }
}

#[test]
fn every_strategy_evaluates_what_a_pattern_demands() {
    every_strategy_gives("top(k)", "b");
    every_strategy_gives("deep(later(lazy(later(lazy(k)))))", "b");
    every_strategy_gives("thaw(frozen(lazy(k)))", "b");
    every_strategy_gives("guard(k)", "c");
    every_strategy_gives("top(later(c))", "top(c)");
}

#[test]
fn every_strategy_makes_demands_under_axioms() {
    every_strategy_gives(
        "find(b, entry(a, spin) ; entry(b, k) ; entry(c, spin))",
        "c",
    );
    every_strategy_gives("item(k) item(top(k))", "item(c)");
}

#[test]
fn no_strategy_evaluates_what_no_pattern_demands() {
    every_strategy_gives("lazy(spin)", "lazy(spin)");
    every_strategy_gives("same(k, a)", "same(k,a)");
    every_strategy_gives("thaw(frozen(k))", "thaw(frozen(k))");
}

#[test]
fn a_lazy_argument_shows_the_work_done_for_its_other_owners() {
    every_strategy_gives("twice(later(b))", "cons(b,b)");
}

#[test]
fn steps_take_arguments_in_the_order_of_the_strat() {
    let mut positions = Vec::new();
    let note = |step: &trim::Step| positions.push(step.position.clone());
    DEMANDS::reducer()
        .trace("backwards(k, later(b))", note)
        .unwrap();
    assert_eq!(positions, [vec![2], vec![1], vec![]]);
}
