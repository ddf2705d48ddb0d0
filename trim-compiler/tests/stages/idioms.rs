//! The rules of lists and maps that lowering turns into one operation each.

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
