//! A test for each optimization, which fails when it stops firing.

use trim_code::lowered::{Cells, Function, Guard, Inlining, Primitive, Step, Tally, Type};
use trim_runtime::reduction::job::Options;

use crate::{compile, reduce};

const DATA: &str = "pr INT . pr FLOAT . sorts List Peano Color .
    op nil : -> List . op cons : Int List -> List . op z : -> Peano . op succ : Peano -> Peano .
    ops red green blue : -> Color .
    vars I J : Int . vars K L : List . vars M N : Peano . vars X Y : Float .";

/// The lowered function of this name, in a module with these declarations.
fn lowered(name: &str, declarations: &str) -> Function {
    let unit = compile(&format!("obj M is {DATA} {declarations} endo"));
    let program = unit.lowered().unwrap();
    let function = program.functions.iter().find(|it| it.name == name);
    function.unwrap_or_else(|| panic!("no {name}")).clone()
}

fn count(function: &Function, is_wanted: impl Fn(&Step) -> bool) -> usize {
    let mut count = 0;
    function.walk(|step| count += usize::from(is_wanted(step)));
    count
}

fn calls(function: &Function) -> usize {
    count(function, |step| {
        matches!(step, Step::Call { .. } | Step::TailCall { .. })
    })
}

fn invocations(function: &Function, primitive: Primitive) -> usize {
    count(
        function,
        |step| matches!(step, Step::Invoke { call, .. } if call.primitive == primitive),
    )
}

const LENGTH: &str = "op len : List -> Int . eq len(nil) = 0 . eq len(cons(I, L)) = 1 + len(L) .";
const BUMP: &str =
    "op bump : List -> List . eq bump(nil) = nil . eq bump(cons(I, L)) = cons(I + 1, bump(L)) .";
const PLUS: &str = "op plus : Peano Peano -> Peano .
    eq plus(M, z) = M . eq plus(M, succ(N)) = succ(plus(M, N)) .";

#[test]
fn an_automaton_reads_each_position_once() {
    let f = lowered(
        "f",
        "op f : List -> Int . eq f(nil) = 0 . eq f(cons(I, nil)) = 1 . eq f(cons(I, cons(J, L))) = 2 .",
    );
    assert_eq!(count(&f, |step| matches!(step, Step::Switch { .. })), 2);
}

#[test]
fn an_argument_that_is_only_read_is_borrowed() {
    let len = lowered("len", LENGTH);
    assert_eq!(len.type_of(len.parameters[0]), Type::Borrowed);
}

#[test]
fn a_matched_cell_is_reused() {
    let reuses = |step: &Step| matches!(step, Step::Link { cell, .. } if cell.spare.is_some());
    assert_eq!(count(&lowered("bump", BUMP), reuses), 1);
}

#[test]
fn recursion_under_a_constructor_is_a_loop() {
    assert_eq!(calls(&lowered("bump", BUMP)), 0);
}

#[test]
fn a_tail_call_of_itself_is_a_loop() {
    let last = lowered(
        "last",
        "op last : List -> List . eq last(cons(I, L)) = last(L) .",
    );
    assert_eq!(calls(&last), 0);
    assert_eq!(count(&last, |step| *step == Step::Guard(Guard::Loop)), 1);
}

#[test]
fn equal_subterms_and_conditions_are_evaluated_once() {
    let rules = "op f : List -> Int .
        cq f(L) = len(L) + len(L) if len(L) > 3 . cq f(L) = 0 if len(L) <= 3 .";
    assert_eq!(calls(&lowered("f", &format!("{LENGTH} {rules}"))), 1);
}

#[test]
fn a_tower_is_counted_down_at_once() {
    assert_eq!(
        invocations(&lowered("plus", PLUS), Primitive::CountRewrites),
        1
    );
}

#[test]
fn recursion_over_a_tower_starts_from_the_bottom() {
    let rules = "op times : Peano Peano -> Peano .
        eq times(M, z) = z . eq times(M, succ(N)) = plus(M, times(M, N)) .";
    let times = lowered("times", &format!("{PLUS} {rules}"));
    assert_eq!(times.labels.iter().filter(|&&it| it == "levels").count(), 1);
}

#[test]
fn a_decided_call_is_rewritten_and_counted() {
    let rules = "op f : Peano -> Peano . eq f(M) = plus(M, succ(succ(z))) .";
    let f = lowered("f", &format!("{PLUS} {rules}"));
    assert_eq!(
        (calls(&f), count(&f, |step| *step == Step::Tally(4))),
        (0, 1)
    );
}

#[test]
fn a_call_with_known_constructors_does_not_build_them() {
    let rules = "op g : List -> Int . eq g(cons(I, nil)) = I . eq g(cons(I, cons(J, L))) = J .
        op f : Int List -> Int . eq f(I, L) = g(cons(I, L)) .";
    assert_eq!(
        count(&lowered("f", rules), |step| matches!(
            step,
            Step::Build { .. }
        )),
        0
    );
    assert_eq!(lowered("g of cons", rules).parameters.len(), 2);
}

#[test]
fn an_operator_over_a_few_constants_is_a_table_with_cold_rules() {
    let rules = "op next : Color -> Color . eq next(red) = green . eq next(green) = blue .
        eq next(blue) = red .";
    assert!(matches!(lowered("next", rules).body[0], Step::Lookup(_)));
    assert_eq!(lowered("next rules", rules).inlining, Inlining::Cold);
}

#[test]
fn a_constant_that_is_a_word_is_folded() {
    let rules = "op n : -> Int . eq n = 6 * 7 . op f : Int -> Int . eq f(I) = I + n .";
    assert_eq!(calls(&lowered("f", rules)), 0);
}

#[test]
fn a_small_function_is_inlined_and_shares_its_callers_tally() {
    let rules = format!("{LENGTH} op twice : Int -> Int . eq twice(I) = I + I .");
    let twice = lowered("twice", &rules);
    assert_eq!(
        (twice.inlining, twice.tally),
        (Inlining::Always, Tally::Shared)
    );
    assert_eq!(lowered("len", &rules).tally, Tally::Own);
}

#[test]
fn a_stuck_term_is_made_with_little_code() {
    let rest = lowered("rest", "op rest : List -> List . eq rest(cons(I, L)) = L .");
    assert!(
        rest.body
            .contains(&Step::Release(rest.parameters[0], Cells::Seldom))
    );
}

const NORM: &str = "op f : Float Float -> Float . eq f(X, Y) = sqrt((X * X) + (Y * Y)) / X .";

#[test]
fn nested_float_operations_make_one_cell() {
    let f = lowered("f", NORM);
    assert_eq!(invocations(&f, Primitive::FloatBinary), 4);
    assert_eq!(invocations(&f, Primitive::BinaryFloat), 0);
}

/// The interpreter gives the stack machine's results, and counts as many rewrites.
fn assert_agrees(declarations: &str, terms: &[&str]) {
    let unit = compile(&format!("obj M is {DATA} {declarations} endo"));
    let reference = Options {
        stack_machine: true,
        ..Options::default()
    };
    for term in terms {
        let interpreted = reduce(&unit, &Options::default(), term).unwrap();
        assert_eq!(interpreted, reduce(&unit, &reference, term).unwrap());
    }
}

#[test]
fn a_float_operation_without_a_value_stays_as_it_is() {
    assert_agrees(NORM, &["f(3.0, 4.0)", "f(0.0, 4.0)", "f(1.0 / 0.0, 2.0)"]);
}

#[test]
fn functions_on_records_of_floats_make_only_the_last_record() {
    let rules = "sort Point . op at : Float Float -> Point . op none : -> Point .
        vars P Q : Point . var A : Float .
        op scale : Float Point -> Point . eq scale(A, at(X, Y)) = at(A * X, A * Y) .
        op square : Point -> Float . eq square(at(X, Y)) = (X * X) + (Y * Y) .
        op pull : Point -> Point . eq pull(P) = scale(sqrt(square(P)) / square(P), P) .
        op f : Point -> Point . eq f(P) = pull(scale(2.0, P)) .";
    let f = lowered("f", rules);
    assert_eq!((calls(&f), invocations(&f, Primitive::FloatTerm)), (0, 2));
    let next = "op g : Point -> Point . eq g(none) = none . eq g(P) = P .
        op h : Point -> Point . eq h(P) = pull(pull(g(P))) .";
    let h = lowered("h", &format!("{rules} {next}"));
    assert_eq!(invocations(&h, Primitive::ReleaseFloats), 1);
    assert_agrees(rules, &["f(at(3.0, 4.0))", "f(at(0.0, 0.0))", "f(none)"]);
}

#[test]
fn lazy_arithmetic_is_delayed_without_the_general_path() {
    let rules = "sort Box . op box : Int -> Box [strat (0)] .
        op f : Int Int -> Box . eq f(I, J) = box((I * J + 1) rem 7) .
        op open : Box -> Int . eq open(box(I)) = I .";
    let f = lowered("f", rules);
    assert_eq!(invocations(&f, Primitive::SuspendBag), 2);
    assert_eq!(invocations(&f, Primitive::Suspend), 0);
    assert_agrees(
        rules,
        &["f(5, 3)", "open(f(5, 3))", "open(f(1, 0))", "open(f(3, 3))"],
    );
}

/// An operator `f` on two integers, with an equation for each of many numbers.
fn many(equation: impl Fn(usize) -> String) -> String {
    let equations: String = (0..600).map(equation).collect();
    format!("op f : Int Int -> List . {equations}")
}

#[test]
fn many_ground_equations_are_data() {
    let rules = many(|n| format!("eq f({}, {}) = cons({n}, nil) .\n", n / 20, n % 20));
    let f = lowered("f", &rules);
    assert_eq!(invocations(&f, Primitive::LookUp), 1);
    assert!(count(&f, |_| true) < 20);
    assert_agrees(&rules, &["f(0, 0)", "f(29, 19)", "f(30, 0)"]);
}

#[test]
fn many_other_equations_are_split_among_functions() {
    let rules = many(|n| format!("eq f({n}, I) = cons(I, nil) .\n"));
    assert_eq!(calls(&lowered("f", &rules)), 3);
    assert_eq!(lowered("f part", &rules).inlining, Inlining::Never);
    assert_agrees(&rules, &["f(0, 1)", "f(599, 1)", "f(600, 1)"]);
}
