//! The subcommands, their flags and their output lines.

use std::fs::File;
use std::process::Command;

use crate::{ENGINES, Folder, PEANO, Ran, run};

fn peano(commands: &str) -> Folder {
    Folder::with(format!("{PEANO}{commands}\n"))
}

#[test]
fn a_reduction_prints_three_lines_on_every_engine() {
    let folder = peano("red s(0) + s(0) .");
    let lines = "reduce in PEANO : s(0) + s(0)\nrewrites: 2\nresult Nat: s(s(0))\n";
    for engine in ENGINES {
        for flags in ["", "--no-opt"] {
            let ran = folder.trim(&format!("run spec.obj {engine} {flags}"));
            assert_eq!(ran.succeeds().out, lines);
        }
    }
}

#[test]
fn the_run_goes_on_after_an_error() {
    for flags in ENGINES {
        let ran = peano("red t(0) .\nred 0 + s(s(s(0))) .\nred s(0) .")
            .trim(&format!("run spec.obj --max-rewrites 3 {flags}"))
            .fails_with("spec.obj:11:5")
            .fails_with("the limit of 3 rewrites was reached")
            .fails_with("spec.obj:12:1");
        assert_eq!(ran.results(), ["Nat: s(0)"]);
    }
}

#[test]
fn wrong_usage_has_status_two_and_a_missing_file_status_one() {
    assert_eq!(peano("").trim("run spec.obj --strategy sideways").status, 2);
    assert_eq!(peano("").trim("frobnicate").status, 2);
    peano("")
        .trim("run other.obj")
        .fails_with("cannot read other.obj");
}

#[test]
fn every_strategy_has_a_name() {
    for strategy in [
        "innermost",
        "rightmost-innermost",
        "outermost",
        "parallel-outermost",
        "adaptive",
        "needed",
        "obj3",
    ] {
        peano("red (s(0) + 0) + (0 + s(0)) .")
            .trim(&format!("run spec.obj --strategy {strategy}"))
            .gives(&["Nat: s(s(0))"]);
    }
}

#[test]
fn priority_may_go_to_the_most_specific_equation() {
    let folder = Folder::with(
        "obj P is sort S . ops a b c : -> S . op f : S -> S . var X : S .
           eq f(X) = b . eq f(a) = c .
         endo
         red f(a) .",
    );
    folder.trim("run spec.obj").gives(&["S: b"]);
    folder
        .trim("run spec.obj --priority most-specific")
        .gives(&["S: c"]);
    folder
        .trim("check spec.obj")
        .warns("this equation can never fire");
}

#[test]
fn a_trace_has_the_equation_position_substitution_and_result() {
    let step = "at 1: eq M + 0 = M . (spec.obj:8)\n  M = s(0)\n  s(0) + 0 ---> s(0)\n";
    peano("red s(0) + s(0) .")
        .trim("run spec.obj --trace")
        .prints(step);
    let switched = peano("set trace on . red s(0) + s(0) . set trace off . red s(0) + s(0) .");
    let out = switched.trim("run spec.obj").succeeds().out;
    assert_eq!(out.matches(step).count(), 1);
    peano("red 0 + s(s(0)) .")
        .trim("run spec.obj --profile")
        .prints("         2  eq M + s(N) = s(M + N) . (spec.obj:9)");
    peano("why 0 + N .")
        .trim("run spec.obj")
        .prints("needs `0` at argument 2, but finds `N`");
}

#[test]
fn coverage_is_checked_on_request() {
    let folder = Folder::with(PEANO.replace("eq M + s(N)", "eq M + s(s(N))"));
    assert_eq!(folder.trim("check spec.obj").succeeds().err, "");
    folder
        .trim("check spec.obj --coverage")
        .warns("no equation matches `_:Nat + s(0)`");
}

#[test]
fn an_eager_conditional_of_the_users_gets_a_warning_with_the_strat_to_write() {
    let spec = "obj C is pr NAT . op cond : Bool Nat Nat -> Nat . op down : Nat -> Nat .
        vars M N : Nat . eq cond(true, M, N) = M . eq cond(false, M, N) = N .
        eq down(N) = cond(N == 0, 0, down(sd(N, 1))) . endo";
    run(spec).warns("declare `cond` with `[strat (1 0)]`");
    let lazy = spec.replace("Nat Nat -> Nat .", "Nat Nat -> Nat [strat (1 0)] .");
    assert_eq!(run(&lazy).succeeds().err, "");
}

#[test]
fn the_usual_slips_are_recognized() {
    let slips = [
        (
            "eq M + N = N + M .",
            "declare `_+_` with the attribute `[comm]`",
        ),
        ("eq s(M+N) = M .", "write `M + N`"),
        ("eq s(s(M)) = M.", "write `M .`"),
        ("eq s(s(M)) = M", "missing period"),
        (
            "op double : Nat -> Nat . eq duoble(M) = M .",
            "did you mean `double`?",
        ),
        (
            "eq s(true) = 0 .",
            "argument 1 of `s` has sort Bool, but Nat is expected",
        ),
        (
            "eq s(0, 0) = 0 .",
            "`s` takes 1 argument, but is given more",
        ),
        (
            "op is_zero : Nat Nat -> Nat .",
            "join the words of a name with `-`",
        ),
        ("// a remark", "a comment starts with `***` or `---`"),
        ("bq s(M) = (foo) .", "[rust(path)]"),
    ];
    for (line, advice) in slips {
        let err = run(&PEANO.replace("endo", &format!("{line}\nendo"))).err;
        assert!(
            err.contains(advice)
                && err.matches("spec.obj:10:").count() == 1
                && err.matches("spec.obj:").count() == 1,
            "{line}\n{err}"
        );
    }
}

#[test]
fn files_include_files_beside_them_but_not_themselves() {
    let folder = Folder::with("in lib/first\nred s(0) + s(0) .\n");
    folder.write("lib/first.obj", "in second\neof\nthis is not read");
    folder.write("lib/second.obj", PEANO);
    folder.trim("run spec.obj").gives(&["Nat: s(s(0))"]);
    folder.write("lib/second.obj", format!("{PEANO}in ../spec\n"));
    assert_eq!(
        folder
            .trim("run spec.obj")
            .fails_with("includes itself")
            .results(),
        ["Nat: s(s(0))"]
    );
}

#[test]
fn other_commands() {
    let commands = "parse s(0) + (0 + 0) .\nshow PEANO .\nrl PEANO\n0 + 0 .\ns(0) + 0 .\n.\n\
                    test reduction 0 + 0 expect: 0 .";
    peano(commands)
        .trim("run spec.obj")
        .prints("parse Nat: (s(0) + (0 + 0))\nobj PEANO is\n  sort Nat .\n")
        .prints("  eq M + s(N) = s(M + N) .\nendo\n")
        .gives(&["Nat: 0", "Nat: s(0)", "Nat: 0"]);
    for flags in ENGINES {
        peano("test reduction 0 + 0 expect: s(0) .")
            .trim(&format!("run spec.obj {flags}"))
            .fails_with("expects `s(0)`, but the result is `0`");
    }
}

#[test]
fn memo_outlives_a_reduction_until_it_is_cleared() {
    let folder = Folder::with(
        PEANO.replace("Nat Nat -> Nat", "Nat Nat -> Nat [memo]")
            + "red 0 + s(0) . red 0 + s(0) . do clear memo . red 0 + s(0) .",
    );
    for flags in ENGINES {
        let out = folder.trim(&format!("run spec.obj {flags}")).succeeds().out;
        assert_eq!(
            out.lines()
                .filter_map(|line| line.strip_prefix("rewrites: "))
                .collect::<Vec<_>>(),
            ["2", "0", "2"]
        );
    }
}

#[test]
fn rewriting_by_hand() {
    let ran = run(
        "th MONOID is sort M . op e : -> M . op _*_ : M M -> M [assoc] .
          op inv : M -> M . vars X Y : M .
          [unit] eq e * X = X . [inverse] eq inv(X) * X = e . endth
        open . ops a b : -> M .
          start a * b .
          apply -.unit at (2) .
          apply -.inverse with X = b within term .
          apply print at [2 .. 3] .
          apply .inverse at [2 .. 3] .
          call-that named .
          apply .2 at term .
          red named .
        close",
    );
    ran.gives(&[
        "M: a * e * b",
        "M: a * inv(b) * b * b",
        "M: a * e * b",
        "M: a * b",
    ])
    .prints("term M: inv(b) * b\n")
    .warns("the rule does not apply there");
}

#[test]
fn an_executable_also_reduces_arguments_and_standard_input() {
    let folder = peano("red 0 + 0 .");
    folder.trim("build spec.obj -o peano").succeeds();
    Ran::of(&mut Command::new(folder.path("peano"))).gives(&["Nat: 0"]);
    assert_eq!(
        Ran::of(Command::new(folder.path("peano")).args(["s(0) + s(0)", "t"]))
            .fails_with("unknown token `t`")
            .results(),
        ["Nat: s(s(0))"]
    );
    folder.write("terms", "0 + s(0) .\n\ns(0)\n");
    let terms = File::open(folder.path("terms")).unwrap();
    Ran::of(Command::new(folder.path("peano")).arg("-").stdin(terms)).gives(&["Nat: s(0)"; 2]);
}

#[test]
fn a_build_never_replaces_its_input_or_follows_an_error() {
    peano("")
        .trim("build spec.obj -o spec.obj")
        .fails_with("would overwrite");
    let folder = peano("red t .");
    folder
        .trim("build spec.obj -o peano")
        .fails_with("unknown token");
    assert!(!folder.path("peano").exists());
}

#[test]
fn names_stay_text_in_native_code_and_graphviz() {
    let folder = Folder::with(
        "obj ODD\"*/ is sort S\\ . ops \" \\ */ fn ; --> $ =x RETRACT ({}) \u{202e}é : -> S\\ .
         op _\"\\_ : S\\ S\\ -> S\\ . var \"X : S\\ .
         [\"label\\] eq \" \"\\ \"X = */ . eq {} \"\\ fn = \\ . eq ; = $ . endo
         red \" \"\\ \u{202e}é . red {} \"\\ fn . red ; . red RETRACT .",
    );
    let expected = ["S\\: */", "S\\: \\", "S\\: $", "S\\: RETRACT"];
    folder.trim("run spec.obj --native").gives(&expected);
    folder.write(
        "odd.trm",
        folder
            .trim("emit spec.obj --stage optimized")
            .succeeds()
            .out,
    );
    folder.trim("run odd.trm").gives(&expected);
    let graph = folder
        .trim("emit spec.obj --stage automaton --format graphviz")
        .succeeds()
        .out;
    assert!(
        graph.starts_with(r#"digraph "ODD\"*/" {"#) && graph.contains(r#"label = "_\"\\_";"#),
        "{graph}"
    );
}

#[test]
fn the_prompt_reads_a_pipe_without_a_greeting() {
    let folder = peano("red s(0) +\n s(0) .\nred t .\nq\nred 0 .");
    let piped = File::open(folder.path("spec.obj")).unwrap();
    let ran = Ran::of(folder.command("").stdin(piped)).fails_with("<input>:13:5");
    assert_eq!(ran.results(), ["Nat: s(s(0))"]);
    assert!(
        !ran.out.contains("TRIM") && !ran.out.contains("Bye"),
        "{}",
        ran.out
    );
}
