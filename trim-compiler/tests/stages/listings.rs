//! TRIM code: the peephole rules, listings, lifting, and the stack machine on faulty code.

use trim_code::instruction::Program;
use trim_code::lift::lift;
use trim_code::listing::read_listings;
use trim_compiler::optimize::PeepholeRule;
use trim_compiler::translate;
use trim_compiler::unit::Unit;
use trim_core::signature::Signature;
use trim_runtime::reduction::job::Options;

use crate::{compile, reduce};

const SPEC: &str = "
obj SPEC is
  sorts Zero Nat . subsort Zero < Nat .
  op 0 : -> Zero . op s : Nat -> Nat . op stuck : -> Nat .
  ops plus max : Nat Nat -> Nat . op le : Nat Nat -> Bool .
  vars M N : Nat . var Z : Zero .
  eq plus(M, Z) = M .
  eq plus(M, s(N)) = s(plus(M, N)) .
  eq le(0, N) = true .
  eq le(s(M), 0) = false .
  eq le(s(M), s(N)) = le(M, N) .
  eq max(M, M) = M .
  cq max(M, N) = N if le(M, N) .
  cq max(M, N) = M if le(N, M) .
  op twice : Nat -> Nat .
  eq twice(N) = plus(N, N) .
endo";

const CASES: [(&str, &str); 4] = [
    ("plus(s(0), twice(s(0)))", "s(s(s(0)))"),
    ("max(plus(s(0), s(0)), s(0))", "s(s(0))"),
    ("max(stuck, stuck)", "stuck"),
    ("plus(0, max(s(0), stuck))", "plus(0,max(s(0),stuck))"),
];

fn assert_results(unit: &Unit) {
    for (term, expected) in CASES {
        assert_eq!(reduce(unit, &Options::default(), term).unwrap().0, expected);
    }
}

/// Runs rounds of all rules until `wanted` changes the program, and checks the program just then.
fn fires_and_keeps_results(wanted: PeepholeRule) {
    let unit = compile(SPEC);
    let mut program: Program = translate::unoptimized(unit.signature(), &unit.rules);
    let fires = |&rule: &PeepholeRule| {
        let before = program.clone();
        assert_eq!(rule.apply(&mut program), program != before);
        rule == wanted && program != before
    };
    assert!(
        PeepholeRule::ALL.iter().cycle().take(100).any(fires),
        "{wanted:?} never fired"
    );
    assert_results(&Unit::of_program(
        Signature::new(unit.signature().declared.clone()),
        program,
    ));
}

macro_rules! peephole_tests {
    ($($test:ident: $rule:ident),*) => {
        $(#[test] fn $test() { fires_and_keeps_results(PeepholeRule::$rule); })*

        #[test]
        fn every_peephole_rule_has_a_test() {
            assert_eq!(PeepholeRule::ALL, [$(PeepholeRule::$rule),*]);
        }
    };
}

peephole_tests!(
    nop: Nop, retarget: Retarget, unused_label: UnusedLabel, redundant_test: RedundantTest,
    direct_test: DirectTest, certain_test: CertainTest, skip_rule_base: SkipRuleBase
);

/// The instructions of a listing, without their labels.
fn instructions(listing: &str) -> Vec<String> {
    let is_label = |word: &&str| {
        word.strip_prefix('L')
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    let lines = listing.lines().filter(|line| line.ends_with(';'));
    lines
        .map(|line| {
            line.split_whitespace()
                .filter(|word| !is_label(word))
                .collect()
        })
        .collect()
}

fn load(listing: &str) -> Unit {
    let read = read_listings(listing).unwrap().remove(0);
    Unit::of_program(Signature::new(read.declarations), read.program)
}

#[test]
fn a_listing_reads_back_and_runs() {
    let listing = compile(SPEC).listing();
    assert_eq!(
        instructions(&load(&listing).listing()),
        instructions(&listing)
    );
    assert_results(&load(&listing));
}

/// The instructions of section 2.2 of the paper.
const PAPER: &str = "
op plus : Nat Nat -> Nat
op s : Nat -> Nat
op 0 : -> Nat
BEGINMOD : IS NFORM ; JUMPF L1 ; SAVEOP ; JUMP BEGINMOD ;
L1 : LINK ; RESTORE ; MATCH plus 2 ; JUMPF L11 ; BIND M [ Nat ] ; JUMPF L5 ; MATCH 0 0 ; JUMPF L5 ;
  KILLOP ; GET M ; APPLY ; JUMP L11 ;
L5 : RESTORE ; MATCH plus 2 ; JUMPF L11 ; BIND M [ Nat ] ; JUMPF L11 ; MATCH s 1 ; JUMPF L11 ;
  BIND N [ Nat ] ; JUMPF L11 ; KILLOP ; GET M ; GET N ; BUILD plus Nat 2 ; BUILD s Nat 1 ; APPLY ;
L11 : IS DONE ; JUMPT L12 ; IS FAILURE ; JUMPF BEGINMOD ; SAVEOP ; JUMP BEGINMOD ;
L12 : RESTORE ; RETURN ;
";

#[test]
fn the_listing_of_the_paper_runs() {
    assert_eq!(
        reduce(&load(PAPER), &Options::default(), "plus(s(0), s(0))").unwrap(),
        ("s(s(0))".into(), 2)
    );
}

#[test]
fn peano_compiles_to_the_instructions_of_the_paper() {
    let ours = compile(
        "set include BOOL off .
         obj PEANO is sort Nat . op plus : Nat Nat -> Nat . op s : Nat -> Nat . op 0 : -> Nat .
           vars M N : Nat .
           eq plus(M, 0) => M . eq plus(M, s(N)) => s(plus(M, N)) . endo",
    );
    assert_eq!(
        instructions(&ours.listing()),
        instructions(&load(PAPER).listing())
    );
    assert_eq!(instructions(&ours.listing()).len(), 39);
}

#[test]
fn a_jump_to_nowhere_is_refused() {
    let error = read_listings(&PAPER.replace("L5 :", "L6 :")).err().unwrap();
    assert!(error.message.contains("L5"), "{}", error.message);
}

#[test]
fn lifting_gives_back_the_rules() {
    let unit = compile(SPEC);
    let plain = translate::unoptimized(unit.signature(), &unit.rules);
    let optimized = read_listings(&unit.listing()).unwrap().remove(0).program;
    for program in [plain, optimized] {
        let lifted = lift(unit.signature(), &program).unwrap();
        let mut expected: Vec<_> = unit.rules.iter().collect();
        expected.sort_by_key(|rule| rule.op);
        assert_eq!(lifted.len(), expected.len());
        for (lifted, rule) in lifted.iter().zip(expected) {
            assert_eq!(lifted.equation, rule.equation);
            assert!(lifted.subsumes(unit.signature(), rule));
            assert!(rule.subsumes(unit.signature(), lifted));
            assert_eq!(lifted.condition.len(), rule.condition.len());
        }
    }
}

#[test]
fn code_that_is_no_list_of_rules_is_not_lifted() {
    let read = read_listings(&PAPER.replace("GET M ; APPLY", "GET M ; GET M ; APPLY"))
        .unwrap()
        .remove(0);
    let error = lift(&Signature::new(read.declarations), &read.program).unwrap_err();
    assert!(error.to_string().contains("`plus` is not a list of rules"));
}

#[test]
fn the_stack_machine_says_why_an_instruction_cannot_run() {
    let cases = [
        ("NOP ;", "the code ends without RETURN or EXIT"),
        ("KILLOP ;", "there is no redex"),
        ("BIND X [ S ] ;", "no subterm is left to match"),
        ("GET X ;", "the variable is not bound"),
        ("SHARE X ;", "a term is missing from the work stack"),
        ("SAVEOP ; SAVEOP ;", "the eval stack has no term on top"),
        ("SAVEOP ; POPFRAME ;", "no frame has been pushed"),
        ("NEXT ;", "no search is running"),
    ];
    for (code, cause) in cases {
        let unit = load(&format!("op a : -> S\nBEGINMOD : {code}"));
        let error = reduce(&unit, &Options::default(), "a").unwrap_err();
        assert!(error.to_string().ends_with(cause), "{code} {error}");
    }
}
