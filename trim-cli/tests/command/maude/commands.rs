//! Maude's commands for files, settings and `show`.

use super::run;
use crate::{Folder, Ran};

const PAIRS: &str = "
fmod PAIRS is
  protecting NAT .
  sorts Even Pair .
  subsort Even < Pair .
  op _#_ : Nat Nat -> Pair [ctor comm prec 45 format (d n d d)] .
  op sum : Pair -> Nat .
  vars M N : Nat .
  cmb M # N : Even if 2 divides (M + N) .
  eq [add] : sum(M # N) = M + N [owise] .
endfm
";

#[test]
fn a_reduction_prints_the_lines_of_maude() {
    let ran = run("red in NAT : 6 * 7 .").succeeds();
    let lines = "reduce in NAT : 6 * 7 .\nrewrites: 1\nresult NzNat: 42\n";
    assert_eq!(ran.out, lines);
}

#[test]
fn settings_change_what_is_printed() {
    let quiet = "set show command off .\nset show stats off .\nset show timing off .";
    let output = |setting| run(&format!("{PAIRS}{quiet}\n{setting}\nred 1 # 1 .")).out;
    assert_eq!(output("").replace(' ', ""), "resultEven:1\n#1\n");
    assert_eq!(output("set print format off ."), "result Even: 1 # 1\n");
    assert_eq!(output("set print mixfix off ."), "result Even: _#_(1, 1)\n");
    run("set tracing on .").fails_with("unknown setting `tracing`");
}

#[test]
fn the_module_of_a_command_may_be_an_expression_and_stays_current() {
    run("red in LIST{Nat} * (op size : List{Nat} -> Nat to count) : count(1 2) .\nred count(3) .")
        .gives(&["NzNat: 2", "NzNat: 1"]);
    run("select INT .\nparse 1 - 2 .").prints("Int: 1 - 2\n");
}

#[test]
fn a_term_may_begin_with_in() {
    run(
        "fmod M is sort S . op a : -> S . op in : S -> S . op _:_ : S S -> S . endfm
         red in(a) : a .",
    )
    .gives(&["S: in(a) : a"]);
}

#[test]
fn show_prints_the_parts_of_a_module() {
    let shown = |what| run(&format!("{PAIRS}show {what} ."));
    shown("module").prints(PAIRS.trim());
    shown("sorts").prints("subsort Even < Pair .");
    shown("kinds PAIRS").prints("[Pair]: Even Pair");
    shown("ops").prints("op _#_ : Nat Nat -> Pair [ctor comm prec 45 format (d n d d)] .");
    shown("eqs").prints("eq sum(M # N) = M + N [label add owise] .");
    shown("mbs").prints("cmb M # N : Even if 2 divides M + N .");
    shown("all LIST{Nat}").prints("op head : NeList{Nat} -> Nat .");
    shown("modules").prints("PAIRS\n");
    shown("nothing").fails_with("expected something to show");
}

#[test]
fn load_starts_from_the_loading_file_and_sload_reads_once() {
    let folder = Folder::new();
    folder.write("a b/one.maude", "red in NAT : 1 .\nsload two\neof\nred 9 .");
    folder.write("a b/two.fm", "red in NAT : 2 .\nsload one.maude\n");
    let main = "load \"a b/one\"\ncd \"a b\"\nsload two\nload two .\nq\nred 9 .";
    folder.write("main.maude", main);
    let ran = folder.trim("run main.maude");
    ran.gives(&["NzNat: 1", "NzNat: 2", "NzNat: 2"]);
}

#[test]
fn a_file_that_cannot_be_loaded_is_named() {
    run("load spec\n").fails_with("spec.maude includes itself");
    run("load absent\n").fails_with("cannot read absent");
}

#[test]
fn any_path_to_the_model_checker_of_maude_means_ours() {
    let folder = Folder::new();
    let copy = "fmod LTL is op f : -> Bool [special (id-hook F)] . endfm";
    folder.write("model-checker.maude", copy);
    for path in ["model-checker", "../lib/model-checker.maude"] {
        folder.write("spec.maude", format!("load {path}\nred in LTL : ~ True ."));
        let ran = folder.trim("run spec.maude");
        assert!(ran.succeeds().out.contains("False"));
    }
}

#[test]
fn a_missing_feature_is_one_error_that_names_it() {
    let ran = run("unify in NAT : X:Nat =? 1 .\nunify in NAT : Y:Nat =? 2 .\nred in NAT : 1 .");
    assert_eq!(ran.err.matches("error").count(), 1, "{}", ran.err);
    assert_eq!(ran.results(), ["NzNat: 1"]);
    ran.fails_with("TRIM does not have unification");
    run("load full-maude\n").fails_with("TRIM does not have Full Maude");
}

#[test]
fn the_prompt_takes_maude() {
    let folder = Folder::new();
    folder.write("pairs.maude", PAIRS);
    folder.write(
        "typed",
        "load pairs\nred sum(1 #\n2) .\nred in NAT : 2 ^ 3 .",
    );
    let typed = std::fs::File::open(folder.path("typed")).unwrap();
    Ran::of(folder.command("").stdin(typed)).gives(&["NzNat: 3", "NzNat: 8"]);
}

#[test]
fn an_owise_equation_waits_for_its_arguments_under_every_strategy() {
    let folder = Folder::new();
    folder.write(
        "spec.maude",
        "fmod DEFAULTS is
           sort T .
           ops a b k spin : -> T .
           op other : T -> T .
           op choose : T T -> T .
           eq k = a .
           eq spin = spin .
           eq other(a) = b .
           eq other(X:T) = a [owise] .
           eq choose(b, X:T) = b .
         endfm
         red other(k) .
         red choose(other(k), spin) .",
    );
    for strategy in ["outermost", "parallel-outermost", "adaptive", "needed"] {
        let args = format!("run spec.maude --max-rewrites 100 --strategy {strategy}");
        folder.trim(&args).gives(&["T: b", "T: b"]);
    }
}
