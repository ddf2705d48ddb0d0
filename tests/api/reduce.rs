//! Reducing text and terms, however deep, on any thread.

use std::collections::HashSet;

use trim::{ErrorKind, Term};

use crate::{FIB, numeral, on_small_stack};

trim::trim! {
    obj LISTS is
      protecting INT .
      sort List .
      op nil : -> List .
      op cons : Int List -> List .
      op range : Int -> List .
      op sum : List -> Int .
      ops even odd : Int -> Bool .
      var I : Int . var L : List .
      eq range(I) = if I == 0 then nil else cons(I, range(I - 1)) fi .
      eq sum(nil) = 0 .
      eq sum(cons(I, L)) = sum(L) + I .
      eq even(I) = if I == 0 then true else odd(I - 1) fi .
      eq odd(I) = if I == 0 then false else even(I - 1) fi .
    endo

    test reduction sum(range(4)) expect: 10 .
}

#[test]
fn text_and_terms_reduce() {
    let three: Term = FIB::reduce("fib(s(s(s(s(0)))))").unwrap();
    assert_eq!(three.to_string(), "s(s(s(0)))");
    assert_eq!(three.sort().name(), "Nat");
    let term = FIB::parse("fib(s(s(s(s(0)))))").unwrap();
    assert_ne!(term, three);
    assert_eq!(FIB::reduce(&term).unwrap(), three);
    assert_eq!(FIB::reduce(term).unwrap(), three);
}

#[test]
fn both_engines_count_rewrites_as_obj3_does() {
    for (n, value, rewrites) in [(10, 55, 500), (15, 610, 6929), (20, 6765, 91991)] {
        for reducer in [FIB::reducer(), FIB::reducer().stack_machine()] {
            let run = reducer.reduce(format!("fib({})", numeral(n))).unwrap();
            assert_eq!(run.term.to_string(), numeral(value));
            assert_eq!(run.rewrites, rewrites);
        }
    }
}

#[test]
fn bad_text_is_an_error_that_names_the_token() {
    let error = FIB::reduce("fib(succ(0))").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Parse);
    assert!(error.to_string().contains("`succ`"), "{error}");
}

#[test]
fn a_term_of_another_module_is_refused() {
    let error = FIB::reduce(LISTS::parse("nil").unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WrongModule);
}

#[test]
fn terms_and_errors_cross_threads() {
    fn shareable<T: Send + Sync + 'static>(value: T) -> T {
        value
    }
    let term = shareable(LISTS::reduce("range(100)").unwrap());
    let sum = || {
        LISTS::sum(LISTS::List::try_from(term.clone()).unwrap())
            .reduce()
            .unwrap()
            .to_string()
    };
    let sums = std::thread::scope(|scope| {
        [scope.spawn(sum), scope.spawn(sum)].map(|thread| thread.join().unwrap())
    });
    assert_eq!(sums, ["5050", "5050"]);
    assert_eq!(
        shareable(FIB::parse("").unwrap_err()).kind(),
        ErrorKind::Parse
    );
}

#[test]
fn a_million_calls_deep_needs_no_stack_of_the_thread() {
    on_small_stack(|| {
        assert_eq!(
            LISTS::reduce("sum(range(1000000))").unwrap().to_string(),
            "500000500000"
        );
        assert_eq!(LISTS::reduce("even(1000001)").unwrap().to_string(), "false");
        let range = LISTS::reduce("range(1000000)").unwrap().to_string();
        assert!(range.starts_with("cons(1000000,cons(999999,"));
    });
}

fn parses_compares_hashes_prints_and_drops(depth: usize) {
    on_small_stack(move || {
        let text = format!("{}0{}", "fib(".repeat(depth), ")".repeat(depth));
        let [first, second] = [(); 2].map(|()| FIB::parse(&text).unwrap());
        // Not `assert_eq!`, which would print megabytes.
        let is_printed_back = first.to_string() == text;
        assert!(is_printed_back);
        assert_eq!(HashSet::from([first, second]).len(), 1);
    });
}

#[test]
fn deep_terms_are_ordinary_values() {
    parses_compares_hashes_prints_and_drops(200_000);
}

#[test]
#[ignore = "slow without --release"]
fn terms_ten_million_deep_are_ordinary_values() {
    parses_compares_hashes_prints_and_drops(10_000_000);
}
