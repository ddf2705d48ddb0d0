//! `apply` with the equations that attributes stand for.

use expect_test::expect;

use crate::Outcome;

#[test]
fn identity_laws_are_numbered_after_the_written_equations() {
    let outcome = Outcome::of(
        "obj SUMS is sort S . ops 0 a : -> S . op _+_ : S S -> S [idr: 0] . op f : S -> S .
           var X : S . eq f(X) = X . endo
         show rules .
         start f(a) .
         apply -.3 at (1) . apply .1 at term . apply -.2 at (2) . apply .2 within term .
         apply red at term . apply .4 at term .",
    );
    expect![[r"
          1 eq f(X) = X .
          2 eq 0 + X1 = X1 .
          3 eq X1 + 0 = X1 .
        result S: f(a + 0)
        result S: a + 0
        result S: a + (0 + 0)
        result S: a + 0
        result S: a
    "]]
    .assert_eq(&outcome.printed);
    assert_eq!(outcome.messages(), ["module SUMS has no rule `4`"]);
}

#[test]
fn a_commutative_operator_has_one_identity_law_and_then_its_idempotence() {
    let outcome = Outcome::of(
        "obj SETS is sort Set . ops none a : -> Set .
           op _U_ : Set Set -> Set [assoc comm id: none idem] . endo
         start a .
         apply -.2 at term . apply .2 at term . apply -SETS.1 at term . apply .1 at term .",
    );
    expect![[r"
        result Set: a U a
        result Set: a
        result Set: none U a
        result Set: a
    "]]
    .assert_eq(&outcome.printed);
    assert_eq!(outcome.diagnostics, []);
}
