//! The systems of sections 4 and 5 of the matching automata paper, and priorities.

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
