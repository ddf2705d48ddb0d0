//! The subcommands, their flags and their output lines.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::{Folder, PEANO, Ran, run};

fn peano(commands: &str) -> Folder {
    Folder::with(format!("{PEANO}{commands}\n"))
}

#[test]
fn a_reduction_prints_three_lines_on_both_engines() {
    for flags in ["", "--native", "--no-opt", "--native --no-opt"] {
        let ran = peano("red s(0) + s(0) .")
            .trim(&format!("run spec.obj {flags}"))
            .succeeds();
        assert_eq!(
            ran.out,
            "reduce in PEANO : s(0) + s(0)\nrewrites: 2\nresult Nat: s(s(0))\n"
        );
    }
}

#[test]
fn the_run_goes_on_after_an_error() {
    for flags in ["", "--native"] {
        let ran = peano("red t(0) .\nred 0 + s(s(s(0))) .\nred s(0) .")
            .trim(&format!("run spec.obj --max-rewrites 3 {flags}"))
            .fails_with("spec.obj:11:5");
        assert!(
            ran.err.contains("the limit of 3 rewrites was reached")
                && ran.err.contains("spec.obj:12:1"),
            "{}",
            ran.err
        );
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
        assert_eq!(
            peano("red (s(0) + 0) + (0 + s(0)) .")
                .trim(&format!("run spec.obj --strategy {strategy}"))
                .succeeds()
                .results(),
            ["Nat: s(s(0))"]
        );
    }
}

#[test]
fn priority_may_go_to_the_most_specific_equation() {
    let folder = Folder::with(
        "obj P is sort S . ops a b c : -> S . op f : S -> S . var X : S . eq f(X) = b . eq f(a) = c . endo red f(a) .",
    );
    assert_eq!(folder.trim("run spec.obj").succeeds().results(), ["S: b"]);
    assert_eq!(
        folder
            .trim("run spec.obj --priority most-specific")
            .succeeds()
            .results(),
        ["S: c"]
    );
    assert!(
        folder
            .trim("check spec.obj")
            .succeeds()
            .err
            .contains("this equation can never fire")
    );
}

#[test]
fn a_trace_has_the_equation_position_substitution_and_result() {
    let step = "at 1: eq M + 0 = M . (spec.obj:8)\n  M = s(0)\n  s(0) + 0 ---> s(0)\n";
    assert!(
        peano("red s(0) + s(0) .")
            .trim("run spec.obj --trace")
            .succeeds()
            .out
            .contains(step)
    );
    assert_eq!(
        peano("set trace on .\nred s(0) + s(0) .\nset trace off .\nred s(0) + s(0) .")
            .trim("run spec.obj")
            .succeeds()
            .out
            .matches(step)
            .count(),
        1
    );
    assert!(
        peano("red 0 + s(s(0)) .")
            .trim("run spec.obj --profile")
            .succeeds()
            .out
            .contains("         2  eq M + s(N) = s(M + N) . (spec.obj:9)")
    );
    assert!(
        peano("why 0 + N .")
            .trim("run spec.obj")
            .succeeds()
            .out
            .contains("needs `0` at argument 2, but finds `N`")
    );
}

#[test]
fn coverage_is_checked_on_request() {
    let folder = Folder::with(PEANO.replace("eq M + s(N)", "eq M + s(s(N))"));
    assert_eq!(folder.trim("check spec.obj").succeeds().err, "");
    assert!(
        folder
            .trim("check spec.obj --coverage")
            .succeeds()
            .err
            .contains("no equation matches `_:Nat + s(0)`")
    );
}

#[test]
fn an_eager_conditional_of_the_users_gets_a_warning_with_the_strat_to_write() {
    let spec = "obj C is pr NAT . op cond : Bool Nat Nat -> Nat . op down : Nat -> Nat . vars M N : Nat .
        eq cond(true, M, N) = M . eq cond(false, M, N) = N . eq down(N) = cond(N == 0, 0, down(sd(N, 1))) . endo";
    assert!(
        run(spec)
            .succeeds()
            .err
            .contains("declare `cond` with `[strat (1 0)]`")
    );
    assert_eq!(
        run(&spec.replace("Nat Nat -> Nat .", "Nat Nat -> Nat [strat (1 0)] ."))
            .succeeds()
            .err,
        ""
    );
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
    assert_eq!(
        folder.trim("run spec.obj").succeeds().results(),
        ["Nat: s(s(0))"]
    );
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
    let ran = peano(
        "parse s(0) + (0 + 0) .\nshow PEANO .\nrl PEANO\n0 + 0 .\ns(0) + 0 .\n.\ntest reduction 0 + 0 expect: 0 .",
    )
    .trim("run spec.obj")
    .succeeds();
    assert!(
        ran.out
            .starts_with("parse Nat: (s(0) + (0 + 0))\nobj PEANO is\n  sort Nat .\n")
            && ran.out.contains("  eq M + s(N) = s(M + N) .\nendo\n"),
        "{}",
        ran.out
    );
    assert_eq!(ran.results(), ["Nat: 0", "Nat: s(0)", "Nat: 0"]);
    for flags in ["", "--native"] {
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
    for flags in ["", "--native"] {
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
    let ran = run("th MONOID is sort M . op e : -> M . op _*_ : M M -> M [assoc] . op inv : M -> M . vars X Y : M .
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
        close");
    assert_eq!(
        ran.results(),
        [
            "M: a * e * b",
            "M: a * inv(b) * b * b",
            "M: a * e * b",
            "M: a * b"
        ],
        "{}",
        ran.err
    );
    assert!(
        ran.out.contains("term M: inv(b) * b\n")
            && ran.succeeds().err.contains("the rule does not apply there")
    );
}

#[test]
fn an_executable_also_reduces_arguments_and_standard_input() {
    let folder = peano("red 0 + 0 .");
    folder.trim("build spec.obj -o peano").succeeds();
    assert_eq!(
        Ran::of(&mut Command::new(folder.path("peano")))
            .succeeds()
            .results(),
        ["Nat: 0"]
    );
    assert_eq!(
        Ran::of(Command::new(folder.path("peano")).args(["s(0) + s(0)", "t"]))
            .fails_with("unknown token `t`")
            .results(),
        ["Nat: s(s(0))"]
    );
    let mut child = Command::new(folder.path("peano"))
        .arg("-")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(b"0 + s(0) .\n\ns(0)\n")
        .unwrap();
    assert_eq!(
        String::from_utf8(child.wait_with_output().unwrap().stdout)
            .unwrap()
            .matches("result Nat: s(0)\n")
            .count(),
        2
    );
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
        "obj ODD\"*/ is sort S\\ . ops \" \\ */ fn ; --> $ =x RETRACT ({}) \u{202e}é : -> S\\ . op _\"\\_ : S\\ S\\ -> S\\ . var \"X : S\\ .
         [\"label\\] eq \" \"\\ \"X = */ . eq {} \"\\ fn = \\ . eq ; = $ . endo
         red \" \"\\ \u{202e}é . red {} \"\\ fn . red ; . red RETRACT .",
    );
    let expected = ["S\\: */", "S\\: \\", "S\\: $", "S\\: RETRACT"];
    assert_eq!(
        folder.trim("run spec.obj --native").succeeds().results(),
        expected
    );
    folder.write(
        "odd.trm",
        folder
            .trim("emit spec.obj --stage optimized")
            .succeeds()
            .out,
    );
    assert_eq!(folder.trim("run odd.trm").succeeds().results(), expected);
    let graph = folder
        .trim("emit spec.obj --stage automaton --format graphviz")
        .succeeds()
        .out;
    assert!(
        graph.starts_with(r#"digraph "ODD\"*/" {"#) && graph.contains(r#"label = "_\"\\_";"#),
        "{graph}"
    );
}
