//! A test for each optimization of collections and their matching, which fails when it stops firing.

use trim_code::lowered::{Function, Primitive, Step, Test};

use crate::compile;

const DATA: &str = "pr INT . sorts Pair Bag List . subsorts Int Pair < Bag . subsort Int < List .
    op p : Int Int -> Pair . op none : -> Bag . op _;_ : Bag Bag -> Bag [assoc comm id: none] .
    op nil : -> List . op __ : List List -> List [assoc id: nil] . ops a b c : -> Bag .
    vars I J K : Int . var P : Pair . vars S T : Bag . vars L M : List .";

fn test_primitives(test: &Test, found: &mut Vec<Primitive>) {
    match test {
        Test::Holds(call) => found.push(call.primitive),
        Test::Not(inner) => test_primitives(inner, found),
        Test::All(tests) => {
            for inner in tests {
                test_primitives(inner, found);
            }
        }
        _ => {}
    }
}

/// The lowered function of this name, in a module with these declarations.
fn lowered(name: &str, declarations: &str) -> Function {
    let unit = compile(&format!("obj M is {DATA} {declarations} endo"));
    let functions = &unit.lowered().unwrap().functions;
    functions.iter().find(|it| it.name == name).unwrap().clone()
}

/// What that function calls in the runtime.
fn primitives(name: &str, declarations: &str) -> Vec<Primitive> {
    let mut found = Vec::new();
    lowered(name, declarations).walk(|step| match step {
        Step::Invoke { call, .. } | Step::IfSome { call, .. } => found.push(call.primitive),
        Step::If { test, .. } | Step::Decide { test, .. } => test_primitives(test, &mut found),
        _ => {}
    });
    found
}

#[test]
fn a_bound_key_is_looked_up() {
    let used = primitives("f", "op f : Int Bag -> Int . eq f(K, p(K, I) ; S) = I .");
    assert!(used.contains(&Primitive::FirstWithKeys));
    assert!(!used.contains(&Primitive::Remove));
}

#[test]
fn the_argument_that_binds_a_part_is_matched_first() {
    let used = primitives("f", "op f : Bag Bag -> Bag . eq f(S ; T, S ; a) = T .");
    assert!(used.contains(&Primitive::Includes));
    assert!(!used.contains(&Primitive::NextSubset));
}

#[test]
fn two_variables_that_nothing_tests_take_a_half_each() {
    let used = primitives("f", "op f : Bag -> Int . eq f(S ; T) = f(S) + f(T) .");
    assert!(!used.contains(&Primitive::NextSubset));
    assert!(used.contains(&Primitive::Half));
}

#[test]
fn a_join_on_a_later_argument_has_an_index() {
    let used = primitives("_;_", "eq p(I, K) ; p(J, K) = p(I + J, K) .");
    assert!(used.contains(&Primitive::NextJoined));
}

#[test]
fn items_with_one_key_are_found_by_their_marks() {
    let used = primitives("_;_", "eq p(K, I) ; p(K, J) = p(K, I + J) .");
    assert!(used.contains(&Primitive::NextSharingKey));
}

#[test]
fn an_old_item_is_tried_against_fresh_ones_only() {
    let rules = "cq I ; J = I if I < J . op f : Bag -> Bag . eq f(S) = 3 ; S .";
    assert!(primitives("_;_", rules).contains(&Primitive::NextFresh));
    assert!(primitives("f", rules).contains(&Primitive::AddFresh));
}

#[test]
fn a_filter_goes_on_where_it_stopped() {
    let used = primitives(
        "f",
        "op f : Int Bag -> Bag . cq f(K, I ; S) = f(K, S) if I < K .",
    );
    assert!(used.contains(&Primitive::AfterRemoval));
    let used = primitives(
        "f",
        "op f : Int Bag -> Bag . cq f(K, I ; S) = f(I, S) if I < K .",
    );
    assert!(!used.contains(&Primitive::AfterRemoval));
}

#[test]
fn an_item_with_the_same_key_is_exchanged_in_place() {
    let used = primitives(
        "f",
        "op f : Int Bag -> Bag . eq f(K, p(K, I) ; S) = p(K, I + 1) ; S .",
    );
    assert!(used.contains(&Primitive::Exchange));
}

#[test]
fn what_a_rule_puts_back_is_not_taken_out() {
    let rule = "op f : Bag List -> Int . op g : Bag List -> Int .
        eq f(p(I, J) ; S, K L) = g(p(I, J) ; S, K L) .";
    let edits = [
        Primitive::Remove,
        Primitive::AddBags,
        Primitive::Run,
        Primitive::Concat,
    ];
    assert!(!primitives("f", rule).iter().any(|it| edits.contains(it)));
}

#[test]
fn a_window_patches_its_sequence_and_is_told_of_clean_ends() {
    let rules = "cq I J = J I if J < I . op f : List -> List . eq f(L) = 3 L .";
    assert!(primitives("__", rules).contains(&Primitive::Patch));
    assert!(primitives("f", rules).contains(&Primitive::CleanItems));
}

#[test]
fn idempotence_is_applied_while_sets_are_joined() {
    let rules = "op f : Bag Bag -> Bag . eq f(S, T) = S ; T .";
    assert!(primitives("f", &format!("{rules} eq P ; P = P .")).contains(&Primitive::Unite));
    let later = format!("{rules} eq a ; b = c . eq P ; P = P .");
    assert!(!primitives("f", &later).contains(&Primitive::Unite));
}

#[test]
fn all_pairs_of_equal_items_are_cancelled_at_once() {
    assert!(primitives("_;_", "eq S ; S = a .").contains(&Primitive::CancelTwins));
}

#[test]
fn the_tops_of_the_items_rule_out_several_searches() {
    assert!(primitives("_;_", "eq a ; b = c . eq c ; c = a .").contains(&Primitive::HasTops));
}

#[test]
fn items_of_different_operators_are_not_checked_for_being_one() {
    let rules = "op q : Bag -> Pair . ops f g : Bag -> Int .
        eq f(p(I, J) ; q(T) ; S) = I . eq g(p(I, J) ; p(K, 0) ; S) = I .";
    assert!(!primitives("f", rules).contains(&Primitive::IsAvailable));
    assert!(primitives("g", rules).contains(&Primitive::IsAvailable));
}

#[test]
fn a_key_is_looked_up_among_items_that_may_hold_thunks() {
    let stream = "sort Stream . op cons : Int Stream -> Stream [strat (1 0)] .
        op head : Stream -> Int . op f : Int Bag -> Int .";
    for (equation, lookup) in [
        ("eq f(K, p(K, I) ; S) = I .", Primitive::FirstWithFixedKeys),
        ("eq f(K, K ; S) = K .", Primitive::FirstLike),
    ] {
        let used = primitives("f", &format!("{stream} {equation}"));
        assert!(used.contains(&lookup), "{equation}");
        assert!(!used.contains(&Primitive::Rebuild), "{equation}");
    }
}
