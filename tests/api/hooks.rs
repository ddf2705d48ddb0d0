use std::error::Error as _;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use trim::{Cancel, ErrorKind};

type Shared = Arc<u8>;

trim::trim! {
    obj TEXT is
      protecting INT .
      sort Text [rust(String)] .
      sort Held [rust(Shared)] .
      op _++_ : Text Text -> Text [rust(joined) name(join)] .
      op number : Text -> Int [rust(parsed)] .
      op half : Int -> Int [rust(exact_half)] .
      op burst : Held -> Int [rust(burst)] .
      op nested : Int -> Int [rust(nested)] .
      op twice : Text -> Text .
      op width : Text -> Int [rust(width)] .
      op count : Held -> Int [rust(u8::clone)] .
      op same : Text Text -> Bool .
      var T : Text .
      eq twice(T) = T ++ T .
      eq same(T, T) = true .
    endo
}

fn joined(a: &str, b: &str) -> String {
    format!("{a}{b}")
}

fn parsed(text: &str) -> Result<i64, std::num::ParseIntError> {
    text.parse()
}

fn width(text: impl AsRef<str>) -> usize {
    text.as_ref().len()
}

fn exact_half(n: i64) -> Option<i64> {
    (n % 2 == 0).then_some(n / 2)
}

fn burst(_: &Shared) -> i64 {
    panic!("the hook gave up")
}

fn nested(n: i64) -> Result<TEXT::Int, trim::Error> {
    TEXT::half(n).reduce()
}

fn text(value: &str) -> TEXT::Text {
    TEXT::Text::new(value)
}

#[test]
fn rust_values_pass_through_equations() {
    for reducer in [TEXT::reducer(), TEXT::reducer().stack_machine()] {
        assert_eq!(
            reducer
                .reduce(TEXT::number(TEXT::twice(text("12"))))
                .unwrap()
                .term
                .to_string(),
            "1212"
        );
        assert_eq!(
            reducer
                .reduce(TEXT::same(text("aa"), TEXT::twice(text("a"))))
                .unwrap()
                .term
                .to_string(),
            "true"
        );
    }
    assert_eq!(
        TEXT::join(text("a"), text("b"))
            .reduce()
            .unwrap()
            .value()
            .unwrap(),
        "ab"
    );
}

#[test]
fn a_rust_value_is_passed_as_any_reference_is() {
    let held = TEXT::Held::new(Shared::new(4));
    let sum = TEXT::plus(TEXT::width(text("abc")), TEXT::count(held));
    assert_eq!(sum.reduce().unwrap().to_string(), "7");
}

#[test]
fn a_hook_may_decline() {
    assert_eq!(
        TEXT::reduce("half(half(6))").unwrap().to_string(),
        "half(3)"
    );
    assert_eq!(
        TEXT::reduce("half(half(half(6)))").unwrap().to_string(),
        "half(half(3))"
    );
}

#[test]
fn a_hook_may_fail() {
    let error = TEXT::number(text("twelve")).reduce().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Hook);
    assert!(error.source().unwrap().is::<std::num::ParseIntError>());
}

#[test]
fn a_hook_may_reduce() {
    assert_eq!(
        TEXT::reduce("nested(nested(20)) + 1").unwrap().to_string(),
        "6"
    );
}

#[test]
fn a_hook_that_panics_leaks_and_corrupts_nothing() {
    let held = Shared::new(0);
    let term = TEXT::plus(TEXT::burst(TEXT::Held::new(held.clone())), 1);
    let error = term.reduce().unwrap_err();
    assert!(
        error.kind() == ErrorKind::Hook && error.to_string().contains("the hook gave up"),
        "{error}"
    );
    drop(term);
    assert_eq!(Arc::strong_count(&held), 1);
    assert_eq!(TEXT::reduce("half(8)").unwrap().to_string(), "4");
}

trim::trim! {
    obj NESTED is
      protecting INT .
      sort T .
      op a : -> T .
      op pair : T T -> T .
      ops grow dive stop : T -> T .
      ops spin count : Int -> Int .
      op attempt : Int -> Int [rust(attempt)] .
      op again : Int -> Int [rust(again)] .
      op address : Int -> Int [rust(address)] .
      var X : T . var N : Int .
      eq grow(X) = grow(pair(X, a)) .
      eq dive(X) = stop(dive(X)) .
      eq stop(a) = a .
      eq spin(N) = spin(N) .
      eq count(N) = if N == 0 then 0 else count(N - 1) fi .
    endo
}

static SWITCH: LazyLock<Cancel> = LazyLock::new(Cancel::new);

/// Starts one of several reductions, and ignores how it ends.
fn attempt(which: i64) -> i64 {
    let _ignored = match which {
        0 => NESTED::reduce("spin(0)"),
        1 => NESTED::reduce("grow(a)"),
        2 => NESTED::reduce("dive(a)"),
        3 => NESTED::reduce("count(100)"),
        4 => {
            let run = NESTED::reducer().max_rewrites(10).reduce("spin(0)");
            run.map(|run| run.term)
        }
        _ => {
            SWITCH.cancel();
            NESTED::reduce("spin(0)")
        }
    };
    which
}

fn again(n: i64) -> Result<NESTED::Int, trim::Error> {
    NESTED::again(n).reduce()
}

/// The address of a local variable, after so many more reductions within one another.
fn address(depth: i64) -> Result<NESTED::Int, trim::Error> {
    match depth {
        0 => Ok(NESTED::Int::from((&raw const depth).addr() as i64)),
        _ => NESTED::address(depth - 1).reduce(),
    }
}

#[track_caller]
fn ends_with(reducer: &trim::Reducer, term: &str, kind: ErrorKind) {
    let error = reducer.reduce(term).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
}

#[test]
fn a_reduction_in_a_hook_inherits_every_limit() {
    let reducer = NESTED::reducer;
    ends_with(
        &reducer().max_rewrites(1000),
        "attempt(0)",
        ErrorKind::RewriteLimit,
    );
    ends_with(
        &reducer().timeout(Duration::from_millis(20)),
        "attempt(0)",
        ErrorKind::Deadline,
    );
    ends_with(
        &reducer().max_memory(1 << 20),
        "attempt(1)",
        ErrorKind::MemoryLimit,
    );
    ends_with(
        &reducer().max_stack(2 << 20),
        "attempt(2)",
        ErrorKind::DepthLimit,
    );
    ends_with(
        &reducer().cancel_on(&SWITCH),
        "attempt(5)",
        ErrorKind::Cancelled,
    );
}

#[test]
fn reductions_in_hooks_share_the_rewrites() {
    let one = NESTED::reducer().reduce("count(100)").unwrap().rewrites;
    let reducer = NESTED::reducer().max_rewrites(one * 3 / 2);
    assert_eq!(reducer.reduce("attempt(3)").unwrap().rewrites, 1);
    ends_with(&reducer, "attempt(attempt(3))", ErrorKind::RewriteLimit);
}

#[test]
fn a_hook_may_set_a_limit_of_its_own_and_survive_it() {
    assert_eq!(NESTED::reduce("attempt(4)").unwrap().to_string(), "4");
}

#[test]
fn endless_recursion_through_a_hook_reaches_the_stack_limit() {
    ends_with(
        &NESTED::reducer().max_stack(2 << 20),
        "again(0)",
        ErrorKind::DepthLimit,
    );
}

#[test]
fn a_reduction_in_a_hook_stays_on_the_stack() {
    let address = |depth| -> i64 {
        let term = NESTED::address(depth).reduce().unwrap();
        term.to_string().parse().unwrap()
    };
    assert!((1..1 << 20).contains(&(address(0) - address(3))));
}
