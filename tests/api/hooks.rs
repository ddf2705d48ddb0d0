use std::error::Error as _;
use std::sync::Arc;

use trim::ErrorKind;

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
