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
fn print_settings_give_the_result_lines_of_maude() {
    let module = "fmod P is protecting RAT . sort S . ops a b : -> S . op g : S -> S .
        op f : S S -> S [assoc] . op <_,_> : S Rat -> S . var X : S . endfm";
    let cases = [
        ("set print number off .", "< a, -3 >", "< a,- s_^3(0) >"),
        ("set print number off .", "< a, 1/2 >", "< a,1/2 >"),
        ("set print rat off .", "< a, -3/4 >", "< a,-3 / 4 >"),
        ("set print flat off .", "f(a, b, a)", "f(a, f(b, a))"),
        ("set print with aliases off .", "g(X)", "g(X:S)"),
        (
            "set print constants with sorts on .",
            "< g(a), 3 >",
            "< g((a).S),(3).NzNat >",
        ),
        ("print conceal g .", "g(a)", "g(a)"),
        (
            "set print conceal on . print conceal a g (<_,_>) .",
            "f(a, g(b), < a, 1 >)",
            "f(a, g(...), <_`,_>(...))",
        ),
        (
            "set print conceal on . print conceal g . print reveal g .",
            "g(a)",
            "g(a)",
        ),
    ];
    for (setting, term, printed) in cases {
        run(&format!("{module}\n{setting}\nred {term} .")).gives(&[&format!("S: {printed}")]);
    }
    run(&format!(
        "{module}\nset print graph on .\nred f(g(a), g(a), < a, -2 >) ."
    ))
    .prints(
        "result S: Begin{Graph Representation}
[Term has 10 operator symbols while graph has 7 nodes.]
#0 = f(#1, #1, #3)
#1 = g(#2)
#2 = a
#3 = <_`,_>(#2, #4)
#4 = -_(#5)
#5 = s_^2(#6)
#6 = 0
End{Graph Representation}
",
    );
}

#[test]
fn continue_goes_on_with_a_match() {
    let commands = "match [1] in NAT-LIST : L:NatList N:Nat M:NatList <=? 4 5 6 .\ncontinue 1 .";
    let ran = run(commands).succeeds();
    let values: Vec<&str> = ran.out.lines().filter(|it| it.starts_with("N:")).collect();
    assert_eq!(values, ["N:Nat --> 4", "N:Nat --> 5"]);
}

#[test]
fn rare_commands_work() {
    run("sred in NAT : 1 + 1 .").prints("sreduce in NAT : 1 + 1 .\nrewrites: 1\nresult NzNat: 2");
    run("do clear memo NAT .").succeeds();
    run("popd").fails_with("no `pushd`");
    let folder = Folder::new();
    folder.write("my specs/a b.maude", "red in NAT : 1 .");
    folder.write("last.maude", "red in NAT : 2 .");
    folder.write("top.maude", "pushd my\\ specs\nload a\\ b\npopd\nload last");
    folder
        .trim("run top.maude")
        .gives(&["NzNat: 1", "NzNat: 2"]);
}

#[test]
fn a_library_that_is_missing_gets_one_error() {
    let cases = [
        ("model-checker", "SAT-SOLVER", "SAT-SOLVER"),
        ("term-order", "TERM-ORDER{Nat}", "TERM-ORDER"),
        ("linear", "DIOPHANTINE", "the Diophantine solver"),
        ("smt", "INTEGER", "SMT solving"),
    ];
    for (file, module, feature) in cases {
        let ran = run(&format!(
            "load {file}\nfmod M is including {module} . eq f(a) = b . endfm\nred f(a) ."
        ));
        assert_eq!(ran.err.matches("error:").count(), 1, "{}", ran.err);
        ran.fails_with(&format!("TRIM does not have {feature}"));
    }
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
