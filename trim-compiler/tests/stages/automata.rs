//! The tables and the right-side analysis of the matching automata paper.

use trim_code::rule::Rule;
use trim_compiler::analysis::{automaton_table, show};
use trim_compiler::lower::right_sides::{Rewritten, RuleBases, rewrite};
use trim_compiler::unit::Unit;
use trim_runtime::Priority;

use crate::compile;

fn system(equations: &str) -> std::rc::Rc<Unit> {
    compile(&format!(
        "set include BOOL off .
         obj M is sort T . ops a c : -> T . op f : T T T -> T . ops b g h : T T -> T . vars S T X Y Z : T . {equations} endo"
    ))
}

#[test]
fn three_overlapping_patterns_give_table_one() {
    let unit = compile(
        "set include BOOL off .
         obj M is sort T . op a : -> T . op f : T T T -> T . op g : T T -> T . vars V W X Y Z : T .
           eq f(X, a, Y) = a . eq f(X, Y, a) = a . eq f(V, g(W, X), g(Y, Z)) = a . endo",
    );
    let table = automaton_table(unit.signature(), &unit.rules, Priority::Textual);
    let rows: Vec<String> = table
        .lines()
        .skip(4)
        .take(11)
        .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(
        rows,
        [
            "state position f a g ω",
            "0 Λ accept-symbol 1 fail fail fail",
            "1 1 fail fail fail accept-term 2",
            "2 2 fail accept-symbol 3 accept-symbol 5 accept-term 4",
            "3 3 fail reduce 1 fail reduce 1",
            "4 3 fail reduce 2 fail fail",
            "5 2.1 fail fail fail accept-term 6",
            "6 2.2 fail fail fail accept-term 7",
            "7 3 fail reduce 2 accept-symbol 8 fail",
            "8 3.1 fail fail fail accept-term 9",
            "9 3.2 fail fail fail reduce 3",
        ]
    );
}

#[test]
fn a_right_side_of_system_e_is_rewritten_at_compile_time() {
    let unit = system(
        "eq f(X, a, Y) = a . eq f(X, Y, a) = a . eq f(X, b(S, Y), b(T, Z)) = h(b(Y, a), g(X, a)) .
         eq g(X, a) = X . eq h(b(X, a), a) = a . eq h(X, a) = g(a, X) .",
    );
    let third: &Rule = &unit.rules[2];
    let bases = RuleBases::new(unit.signature(), &unit.rules);
    let Rewritten { rhs, rewrites } = rewrite(&bases, &third.rhs, &|_| false);
    assert_eq!(
        (show(unit.signature(), third, &rhs).as_str(), rewrites),
        ("h(b(Y,a),X)", 1)
    );
}
