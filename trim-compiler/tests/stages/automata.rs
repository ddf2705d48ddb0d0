//! The tables and the right-side analysis of the matching automata paper.

use trim_code::lowered::Step;
use trim_code::rule::Rule;
use trim_compiler::analysis::{automaton_table, show};
use trim_compiler::lower::right_sides::{Rewritten, RuleBases, rewrite};
use trim_compiler::unit::Unit;
use trim_runtime::Priority;
use trim_runtime::reduction::job::Options;

use crate::{compile, reduce};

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

/// The rewrites that the lowered rules of `op` count, case by case.
fn tallies(unit: &Unit, op: &str) -> Vec<u64> {
    let mut tallies = Vec::new();
    let program = unit.lowered().unwrap();
    for function in program.functions.iter().filter(|it| it.name == op) {
        function.walk(|step| {
            if let Step::Tally(rewrites) = step {
                tallies.push(*rewrites);
            }
        });
    }
    tallies
}

#[test]
fn right_side_analysis_does_some_of_prog2s_rewrites_early_and_still_counts_them() {
    let unit = system(
        "eq f(X, a, Y) = c . eq f(X, Y, a) = h(a, a) . eq f(X, b(S, Y), b(T, Z)) = h(b(Y, a), Z) .
         eq g(X, c) = f(b(a, X), a, b(a, X)) . eq g(X, Y) = f(X, b(X, Y), g(Y, c)) .
         eq h(b(X, a), c) = g(a, c) . eq h(b(X, a), Y) = f(c, g(X, a), Y) . eq h(X, a) = g(a, X) .",
    );
    // `g(X, c)` goes to `c` in one step that counts as two, and `g(Y, c)` is no longer a call.
    assert_eq!(tallies(&unit, "g"), [2, 3]);
    let input = "f(g(a, a), b(h(c, a), g(c, b(a, c))), b(h(b(a, a), c), h(b(c, a), b(a, a))))";
    let reference = Options {
        stack_machine: true,
        ..Options::default()
    };
    assert_eq!(
        reduce(&unit, &Options::default(), input).unwrap(),
        reduce(&unit, &reference, input).unwrap()
    );
}
