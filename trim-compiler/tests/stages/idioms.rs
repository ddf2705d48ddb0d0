//! The rules of lists, sets and maps that lowering turns into one operation each.

use std::rc::Rc;

use proptest::prelude::*;
use trim_code::lowered::{Primitive, Step};
use trim_compiler::unit::Unit;
use trim_runtime::reduction::job::Options;

use crate::{compile, reduce, seeded};

fn module(body: &str) -> Rc<Unit> {
    compile(&format!("fmod M is {body} endfm"))
}

/// Whether the function of this name calls `primitive`.
fn uses(unit: &Unit, name: &str, primitive: Primitive) -> bool {
    let program = unit.lowered().unwrap();
    let function = program.functions.iter().find(|it| it.name == name).unwrap();
    let mut is_used = false;
    function.walk(|step| {
        is_used |= matches!(step, Step::Invoke { call, .. } if call.primitive == primitive);
    });
    is_used
}

#[test]
fn the_containers_of_the_prelude_work_in_bulk() {
    let unit = module("pr LIST-AND-SET{Nat} .");
    assert!(uses(&unit, "$size", Primitive::CountOnto));
    assert!(uses(&unit, "$card", Primitive::CountOnto));
    assert!(uses(&unit, "$reverse", Primitive::ReverseOnto));
    assert!(uses(&unit, "occurs", Primitive::SkipUntil));
    assert!(uses(&unit, "$diff", Primitive::Sift));
    assert!(uses(&unit, "$intersect", Primitive::Sift));
    assert!(uses(&unit, "union", Primitive::Unite));
    for container in ["MAP{Qid, Nat}", "ARRAY{Nat, Float0}"] {
        let unit = module(&format!("pr {container} ."));
        assert!(uses(&unit, "_[_]", Primitive::ValueOf));
        assert!(uses(&unit, "insert", Primitive::Put));
    }
}

#[test]
fn a_users_rule_works_in_bulk_only_if_it_does_nothing_else() {
    let unit = module(
        "pr LIST{Nat} . ops count double stop : Nat List{Nat} -> Nat . ops has after : Nat List{Nat} -> List{Nat} .
         vars E N : Nat . var L : List{Nat} .
         eq count(N, nil) = N . eq count(N, E L) = count(1 + N, L) .
         eq double(N, E L) = double(N + 2, L) .
         eq stop(9, L) = 9 . eq stop(N, E L) = stop(N + 1, L) .
         eq has(N, E L) = if E == N then E else has(N, L) fi .
         eq after(N, E L) = if E == N then L else after(N, L) fi .",
    );
    assert!(uses(&unit, "count", Primitive::CountOnto));
    assert!(uses(&unit, "has", Primitive::SkipUntil));
    assert!(!uses(&unit, "double", Primitive::CountOnto));
    assert!(!uses(&unit, "stop", Primitive::CountOnto));
    assert!(!uses(&unit, "after", Primitive::SkipUntil));
}

#[test]
fn bulk_operations_give_the_results_and_counts_of_the_rules() {
    let unit = module(
        "pr LIST{Nat} . pr ARRAY{Nat, Nat0} . op list : -> List{Nat} . op array : -> Array{Nat, Nat0} .
         op sizes : List{Nat} List{Nat} -> List{Nat} .
         vars K L : List{Nat} . eq sizes(K, L) = size(K) size(K L) size(L K) .",
    );
    let plain = Options {
        stack_machine: true,
        ..Options::default()
    };
    // The number 0 stands for a collection that is not known.
    let spell = |numbers: &[u8], unknown: &str, spell: fn(u8) -> String| -> Vec<String> {
        let item = |&number| {
            if number == 0 {
                unknown.into()
            } else {
                spell(number)
            }
        };
        numbers.iter().map(item).collect()
    };
    proptest!(seeded(48), |(numbers in prop::collection::vec(0..90_u8, 1..70), key in 1..45_u8, value in 0..3)| {
        let list = spell(&numbers, "list", |number| number.to_string()).join(" ");
        let array = spell(&numbers, "array", |number| format!("{} |-> {}", number / 2, number % 2 + 1)).join(" ; ");
        for term in [
            format!("sizes({list}, {key})"),
            format!("sizes({list}, list)"),
            format!("$reverse({list}, {key})"),
            format!("occurs({key}, {list})"),
            format!("({array})[{key}]"),
            format!("insert({key}, {value}, {array})"),
        ] {
            let expected = reduce(&unit, &plain, &term).unwrap();
            prop_assert_eq!(reduce(&unit, &Options::default(), &term).unwrap(), expected, "{}", term);
        }
    });
}

#[test]
fn a_set_is_sifted_in_bulk_only_by_a_plain_test_of_membership() {
    let unit = module(
        "pr SET{Nat} . ops keep skew shift : Set{Nat} Set{Nat} Set{Nat} -> Set{Nat} .
         ops has near : Nat Set{Nat} -> Bool . var E : Nat . vars S T D : Set{Nat} .
         eq has(E, (S, E)) = true . eq has(E, S) = false [owise] .
         eq near(E, (E, S)) = true . eq near(E, S) = E == 0 [owise] .
         eq keep(D, (E, S), T) = keep(if has(E, T) then (D, E) else D fi, S, T) .
         eq skew(D, (E, S), T) = skew(if near(E, T) then (D, E) else D fi, S, T) .
         eq shift(D, (E, S), T) = shift(if has(E, T) then (D, s E) else D fi, S, T) .",
    );
    assert!(uses(&unit, "keep", Primitive::Sift));
    assert!(!uses(&unit, "skew", Primitive::Sift));
    assert!(!uses(&unit, "shift", Primitive::Sift));
}

#[test]
fn sifting_gives_the_results_and_counts_of_the_rules() {
    let unit = module("pr SET{Nat} . op set : -> Set{Nat} .");
    let plain = Options {
        stack_machine: true,
        ..Options::default()
    };
    let set = || {
        let numbers = |most| prop::collection::btree_set(0..200_u8, 0..most);
        prop_oneof![numbers(5), numbers(120)].prop_map(|numbers| {
            let item = |number| match number {
                0 => "set".into(),
                _ => u8::to_string(&number),
            };
            let items: Vec<String> = numbers
                .into_iter()
                .map(item)
                .chain(["empty".into()])
                .collect();
            format!("({})", items.join(", "))
        })
    };
    proptest!(seeded(32), |(a in set(), b in set())| {
        for term in [
            format!("{a} \\ {b}"),
            format!("intersection({a}, {b})"),
            format!("$diff({a}, {b}, 7)"),
        ] {
            let expected = reduce(&unit, &plain, &term).unwrap();
            prop_assert_eq!(reduce(&unit, &Options::default(), &term).unwrap(), expected, "{}", term);
        }
    });
}

#[test]
fn a_set_keeps_both_copies_of_an_unknown_that_may_be_empty() {
    let unit = module("pr SET{Nat} . op set : -> Set{Nat} .");
    for stack_machine in [false, true] {
        let options = Options {
            stack_machine,
            ..Options::default()
        };
        let normal = |text| reduce(&unit, &options, text).unwrap().0;
        assert_eq!(normal("1, 1, set, set"), normal("1, set, set"));
        assert_ne!(normal("1, set, set"), normal("1, set"));
    }
}
