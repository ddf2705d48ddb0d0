use trim::{ErrorKind, Tactic};

trim::trim! {
    obj STEPS is
      sort T .
      ops a b c d spin : -> T .
      ops f g : T -> T .
      op pair : T T -> T .
      var X : T .
      [next] eq a = b .
      [next] eq b = c .
      [last] eq c = d .
      [open] eq f(X) = pair(X, X) .
      [open] eq g(c) = d .
      [drop] eq g(pair(c, X)) = d .
      [drop] eq pair(d, X) = d .
      [drop] eq spin = spin .
    endo
}

#[track_caller]
fn gives(tactic: Tactic, term: &str, expected: &str) {
    assert_eq!(
        STEPS::reducer()
            .tactic(tactic)
            .reduce(term)
            .unwrap()
            .term
            .to_string(),
        expected
    );
}

#[test]
fn the_combinators_apply_rules_where_they_say() {
    let next = || Tactic::once("next");
    gives(next(), "a", "b");
    gives(next(), "f(a)", "f(a)");
    gives(next().repeat(), "a", "c");
    gives(
        Tactic::sequence([next(), next(), Tactic::once("last")]),
        "a",
        "d",
    );
    gives(
        Tactic::choice([Tactic::once("last"), next(), next()]),
        "a",
        "b",
    );
    gives(next().on_arguments(), "pair(a, b)", "pair(b,c)");
    gives(
        next().on_some_argument(),
        "pair(c, pair(a, a))",
        "pair(c,pair(a,a))",
    );
    gives(next().on_some_argument(), "pair(a, a)", "pair(b,a)");
    gives(next().on_argument(2), "pair(a, a)", "pair(a,b)");
}

#[test]
fn passes_differ_in_their_order() {
    let rules = ["next", "open"];
    gives(Tactic::pass_down(rules), "g(a)", "g(c)");
    gives(Tactic::pass_up(rules), "g(a)", "d");
    for normalizing in [
        Tactic::normalize_down,
        Tactic::normalize_up,
        Tactic::parallel_outermost,
        Tactic::needed,
    ] {
        gives(
            normalizing(rules),
            "f(pair(g(a), a))",
            "pair(pair(d,c),pair(d,c))",
        );
    }
}

#[test]
fn outermost_tactics_return_to_the_top_at_different_times() {
    let rules = ["next", "last", "drop"];
    gives(Tactic::down_and_back(rules), "pair(a, spin)", "d");
    gives(Tactic::leftmost_outermost(rules), "pair(a, spin)", "d");
    let (rules, term) = (["next", "drop"], "g(pair(a, spin))");
    gives(Tactic::leftmost_outermost(rules), term, "d");
    let error = STEPS::reducer()
        .max_rewrites(99)
        .tactic(Tactic::down_and_back(rules))
        .reduce(term)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::RewriteLimit);
}

#[test]
fn one_rule_set_goes_down_and_another_comes_up() {
    gives(Tactic::down_then_up("next", "open"), "f(g(a))", "pair(d,d)");
    gives(
        Tactic::down_then_up("open", "next"),
        "f(g(a))",
        "pair(g(c),g(c))",
    );
}

#[test]
fn a_closure_is_a_tactic() {
    let erase =
        Tactic::from_fn(|term| (term.operator()? == "g").then(|| term.arguments().next())?);
    gives(erase.bottom_up(), "f(g(g(a)))", "f(a)");
}

#[test]
fn the_canonical_form_holds_after_each_step() {
    let run = STEPS::reducer()
        .canonical("last")
        .tactic(Tactic::once("next").on_arguments())
        .reduce("pair(a, b)");
    assert_eq!(run.unwrap().term.to_string(), "pair(b,d)");
}

#[test]
fn an_unknown_label_is_an_error() {
    let error = STEPS::reducer()
        .tactic(Tactic::once("nxet"))
        .reduce("a")
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Invalid && error.to_string().contains("nxet"),
        "{error}"
    );
}

#[test]
fn a_tactic_that_never_ends_meets_the_limits() {
    let endless = Tactic::from_fn(|term| Some(term.clone())).repeat();
    assert_eq!(
        STEPS::reducer()
            .max_rewrites(99)
            .tactic(endless)
            .reduce("a")
            .unwrap_err()
            .kind(),
        ErrorKind::RewriteLimit
    );
}
