//! The rules that flattening makes of equations and attributes.

use expect_test::{Expect, expect};
use trim_compiler::analysis::show;
use trim_core::signature::{Expr, OpId};

use crate::{Outcome, compile};

/// Checks the rules of the operators with these forms.
fn check(spec: &str, forms: &[&str], expected: &Expect) {
    let unit = compile(spec);
    let signature = unit.signature();
    let mut lines = Vec::new();
    for rule in &unit.rules {
        if !forms.contains(&signature.op(rule.op).form.to_string().as_str()) {
            continue;
        }
        let text = |expr: &Expr| show(signature, rule, expr);
        let lhs = Expr::Apply(rule.op, rule.args.clone());
        let mut words = vec![text(&lhs), "=>".into(), text(&rule.rhs)];
        if rule.rhs.op() == Some(OpId::RETRACT) {
            words.push("(retracted)".into());
        }
        for set in &rule.unless {
            words.push("unless absent:".into());
            words.extend(set.iter().map(|&index| rule.variables[index].name.clone()));
        }
        lines.push(words.join(" ") + "\n");
    }
    expected.assert_eq(&lines.concat());
}

#[test]
fn axioms_give_extension_idempotence_and_a_guard_against_loops() {
    let spec = "obj WORDS is sort W . ops a b nil : -> W . op f : W -> W .
        op __ : W W -> W [assoc idem id: nil] . var X : W .
        eq a (nil b) = b a . eq f(a X) = f(a) . endo";
    check(
        spec,
        &["__", "f"],
        &expect![[r"
        _before X1 X1 _after => _before X1 _after unless absent: X1
        _before a b _after => _before b a _after
        f(a X) => f(a) unless absent: X
    "]],
    );
}

#[test]
fn a_collapsed_rule_gets_its_retract() {
    let spec = "obj BAG is sorts E Bag . subsort E < Bag . op t : E -> E . op none : -> Bag .
        op _;_ : Bag Bag -> Bag [assoc comm id: none] . var B : Bag . var X : E .
        eq t(X) ; B = X ; X ; B . endo";
    check(
        spec,
        &["_;_", "t"],
        &expect![[r"
        X1 ; X2 => X1 ; X2
        t(X) ; B => B ; X ; X
        t(X) => X ; X (retracted)
    "]],
    );
}

#[test]
fn the_laws_of_a_built_in_come_after_the_equations_of_the_user() {
    let spec = "obj LAWS is pr INT . var A : Int . var P : Bool .
        eq A - A = 0 . eq P implies P = true . endo";
    check(
        spec,
        &["_-_", "_implies_"],
        &expect![[r"
        A - A => 0
        P implies P => true
        I - J => - J + I
        X1 implies X2 => not X1 or X2
    "]],
    );
}

fn sums(lhs: &str) -> String {
    format!(
        "obj SUMS is pr NAT . sort Exp . subsort Nat < Exp . op x : -> Exp .
         op _+_ : Exp Exp -> Exp . op _;_ : Exp Exp -> Exp . op f : Exp -> Exp . var A : Exp .
         eq f({lhs}) = x . endo"
    )
}

fn nested(operator: &str, item: &str, count: usize) -> String {
    (1..count).fold(item.into(), |inner, _| {
        format!("({item} {operator} {inner})")
    })
}

#[test]
fn nested_uses_of_a_lower_rank_add_one_copy_each() {
    let unit = compile(&sums(&nested("+", "A", 31)));
    let copies = unit.rules.iter().filter(|rule| !rule.equation.is_prelude());
    assert_eq!(copies.count(), 31);
}

#[test]
fn too_many_copies_for_lower_ranks_draw_a_warning() {
    let outcome = Outcome::of(&sums(&nested(";", "(A + A)", 40)));
    assert_eq!(
        outcome.messages(),
        ["this equation misses some terms of a lower rank"]
    );
}
