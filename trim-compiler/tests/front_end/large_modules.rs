//! Terms of a large module are parsed, and warnings found, in a slice of it. That must not show.

use crate::Outcome;

/// `body` in a module at the end of a chain of imports that starts with `base`.
fn on_a_chain(base: &str, body: &str) -> Outcome {
    let mut lines = vec![format!("obj M0 is {base} endo")];
    for link in 1..=200 {
        let before = link - 1;
        lines.push(format!(
            "obj M{link} is pr M{before} . sort S{link} . op c{link} : -> S{link} . endo"
        ));
    }
    lines.push(format!("obj TOP is pr M200 . {body} endo show eqs ."));
    Outcome::of(&lines.join("\n"))
}

#[test]
fn subsorts_qualifiers_and_identities_of_distant_modules_count() {
    let outcome = on_a_chain(
        "pr NAT . sorts A B C . subsorts A < B < C . ops a nil : -> A . op nil : -> Nat .
         op __ : C C -> C [assoc id: ((nil).A)] .",
        "op f : C -> Nat . eq f(a a) = (nil).Nat + 1 .",
    );
    assert_eq!(outcome.diagnostics, []);
    assert!(
        outcome.printed.starts_with("eq f(a a) = "),
        "{}",
        outcome.printed
    );
}

#[test]
fn a_misspelling_is_compared_with_all_operators() {
    let outcome = on_a_chain(
        "sort A . op distant : -> A .",
        "op f : -> A . eq f = distand .",
    );
    assert_eq!(
        outcome.diagnostics[0].help.as_deref(),
        Some("did you mean `distant`?")
    );
}

#[test]
fn imported_equations_hide_new_ones() {
    let outcome = on_a_chain(
        "sort A . op a : -> A . op f : A A -> A . var X : A . eq f(X, X) = X .",
        "var Y : A . eq f(a, Y) = a . eq f(f(Y, a), f(Y, a)) = a .",
    );
    assert_eq!(outcome.messages(), ["this equation can never fire"]);
}

#[test]
fn a_cycle_of_sorts_that_two_imports_make_is_found() {
    let outcome = Outcome::of(
        "obj S is sorts A B . endo
         obj UP is pr S . subsort A < B . endo
         obj DOWN is pr S . subsort B < A . endo
         obj BOTH is pr UP . pr DOWN . endo",
    );
    assert_eq!(
        outcome.messages(),
        ["subsort cycle: A is already at or below B"]
    );
}
