//! TRIM code before and after the optimizers, and what each of them is for.

use expect_test::{expect, expect_file};
use trim_code::instruction::{Instruction, Program};
use trim_code::listing::write_listing;
use trim_compiler::optimize::{PeepholeRule, optimized};
use trim_compiler::translate::unoptimized;
use trim_compiler::unit::Unit;

use crate::compile;

/// Two rule bases whose equations are interleaved, with a condition and a repeated subterm.
const PEANO: &str = "obj PEANO is sort N . op 0 : -> N . ops s half : N -> N . op plus : N N -> N .
    vars X Y : N .
    eq plus(X, 0) = X .
    cq half(X) = plus(half(0), half(0)) if X == s(0) .
    eq plus(X, s(Y)) = s(plus(X, Y)) . endo";

/// A search with a condition, a literal and a retract.
const BAG: &str = "obj BAG is pr QID . sort Bag . subsort Id < Bag .
    op __ : Bag Bag -> Bag [assoc comm] . op pick : Bag -> Id . var I : Id . var B : Bag .
    cq pick(I B) = B if I == 'a . endo";

fn code_of(unit: &Unit, program: &Program) -> String {
    let listing = write_listing(&unit.signature().declared, program);
    listing[listing.find("BEGINMOD").unwrap()..].into()
}

fn plain(unit: &Unit) -> Program {
    unoptimized(unit.signature(), &unit.rules)
}

fn best(unit: &Unit) -> Program {
    optimized(unit.signature(), &unit.rules)
}

fn count(program: &Program, wanted: impl Fn(&Instruction) -> bool) -> usize {
    program
        .code
        .iter()
        .filter(|instruction| wanted(instruction))
        .count()
}

#[test]
fn plain_rules() {
    let unit = compile(PEANO);
    expect_file!["snapshots/peano.translated"].assert_eq(&code_of(&unit, &plain(&unit)));
    expect_file!["snapshots/peano.optimized"].assert_eq(&code_of(&unit, &best(&unit)));
}

#[test]
fn a_search() {
    let unit = compile(BAG);
    expect_file!["snapshots/bag.translated"].assert_eq(&code_of(&unit, &plain(&unit)));
    expect_file!["snapshots/bag.optimized"].assert_eq(&code_of(&unit, &best(&unit)));
}

#[test]
fn rules_are_grouped_into_rule_bases_in_their_order() {
    let program = best(&compile(PEANO));
    let lines: Vec<u32> = program
        .equations
        .iter()
        .map(|equation| equation.line)
        .collect();
    assert_eq!(lines, [3, 5, 4]);
}

#[test]
fn select_names_each_rule_base_if_there_are_several() {
    let selected = |spec| {
        let unit = compile(spec);
        let mut forms = Vec::new();
        for instruction in &best(&unit).code {
            if let Instruction::Select(cases, _) = instruction {
                forms.extend(
                    cases
                        .iter()
                        .map(|(op, _)| unit.signature().op(*op).form.to_string()),
                );
            }
        }
        forms.join(" ")
    };
    expect!["plus half"].assert_eq(&selected(PEANO));
    assert_eq!(selected(BAG), "");
}

#[test]
fn a_repeated_redex_is_built_once() {
    let unit = compile(PEANO);
    let builds_half = |instruction: &Instruction| match instruction {
        Instruction::Build(op, ..) => unit.signature().op(*op).form.0 == ["half"],
        _ => false,
    };
    assert_eq!(count(&plain(&unit), builds_half), 2);
    assert_eq!(count(&best(&unit), builds_half), 1);
}

#[test]
fn the_result_needs_every_peephole_rule() {
    let unit = compile(&PEANO.replace("cq half(X) =", "cq plus(s(X), s(0)) ="));
    let fixpoint_without = |omitted: Option<PeepholeRule>| {
        let mut program = plain(&unit);
        let rules = PeepholeRule::ALL
            .iter()
            .filter(|&&rule| Some(rule) != omitted);
        while rules.clone().any(|rule| rule.apply(&mut program)) {}
        program
    };
    for &rule in PeepholeRule::ALL {
        assert!(
            rule.apply(&mut fixpoint_without(Some(rule))),
            "{rule:?} is idle"
        );
        assert!(!rule.apply(&mut best(&unit)), "{rule:?} was not run");
    }
}
