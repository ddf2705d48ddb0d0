//! Maude's front end: its errors, and how it shares a text with OBJ3.

use std::fmt::Write;

use expect_test::expect_file;
use trim_compiler::session::{Session, is_complete};
use trim_core::signature::Dialect;

use super::{Outcome, compile};

/// Each paragraph of the file is read by a session of its own.
#[test]
fn each_mistake_gets_one_message_on_its_token() {
    let mut report = String::new();
    for spec in include_str!("maude-mistakes.txt").split("\n\n") {
        let outcome = Outcome::of(spec);
        writeln!(report, "{}", spec.trim_end()).unwrap();
        assert!(!outcome.diagnostics.is_empty(), "{spec}");
        for found in &outcome.diagnostics {
            let level = if found.is_error { "error" } else { "warning" };
            let guilty = outcome.session.database.sources.text(found.span);
            let text = found.text().replace('\n', "\n       ");
            writeln!(report, "  ==> {level} at «{guilty}»: {text}").unwrap();
        }
        report.push('\n');
    }
    expect_file!["snapshots/maude-mistakes.txt"].assert_eq(&report);
}

fn dialect_of(outcome: &Outcome, module: &str) -> Dialect {
    outcome.session.database.modules[module].dialect
}

#[test]
fn a_keyword_gives_the_dialect_of_its_module_only() {
    let outcome = Outcome::of(
        "obj A is sort S . op x:List : -> S . op \"a : -> S . endo
         fmod B is pr STRING . op f : String -> String . eq f(S:String) = \"a . b\" . endfm
         red f(\"c d\") .
         view V from TRIV to B is sort Elt to String . endv
         fmod D is pr LIST{V} . endfm
         th C is sort T . op p : T -> Bool . endth
         view W from C to A is sort T to S . var X : T . op p(X) to true . endv
         red in A : x:List .
         red in LIST{V} : \"a\" \"b\" .
         select A .
         red \"a .",
    );
    assert_eq!(outcome.diagnostics, []);
    let dialects = ["A", "B", "C"].map(|module| dialect_of(&outcome, module));
    assert_eq!(dialects, [Dialect::Obj3, Dialect::Maude, Dialect::Obj3]);
}

#[test]
fn a_maude_module_called_bool_is_nothing_to_obj3() {
    let unit = compile(
        "fmod BOOL is sort Bit . op b : -> [Bit] . endfm
         obj A is op yes : -> Bool . eq yes = true . endo",
    );
    assert_eq!(unit.signature().sorts_named("Bit").count(), 0);
}

#[test]
fn another_session_replays_definitions_as_they_were_read() {
    let outcome = Outcome::of(
        "set dialect maude . set include BOOL off . set include NAT on .
         obj A is op one : -> Nat . eq one = 1 . endo
         set include NAT off . set include BOOL on .
         view V from TRIV to A is sort Elt to Nat . endv
         fmod B is pr LIST{V} . endfm",
    );
    assert_eq!(outcome.diagnostics, []);
    let mut session = Session::default();
    for definition in &outcome.session.definitions {
        session.replay(definition);
    }
    let [first, second] = [&outcome.session, &session].map(|it| it.unit(&it.database.modules["B"]));
    assert_eq!(first.listing(), second.listing());
}

#[test]
fn the_prompt_asks_for_more_until_a_statement_ends() {
    let session = Outcome::of("fmod A is sort S . op a : -> S . op _._ : S S -> S . endfm").session;
    for text in [
        "fmod B",
        "fmod B is",
        "mod B is sort S .",
        "view V from TRIV to NAT is",
        "red a",
        "red a . a",
        "red (a .",
        "***( a",
        "smod S is",
    ] {
        assert!(!is_complete(&session, text), "{text}");
    }
    for text in [
        "fmod B is endfm",
        "red a . a .",
        "load x",
        "q",
        "rde a",
        "show all .",
    ] {
        assert!(is_complete(&session, text), "{text}");
    }
}

#[test]
fn every_built_in_module_and_view_is_sound() {
    let database = &mut Session::default().database;
    let mut spec = String::from("set dialect maude .\n");
    for module in database.maude_module_names() {
        writeln!(spec, "select {module} .").unwrap();
    }
    let views = database.maude_view_names();
    assert!(views.contains(&"Nat<".to_owned()));
    for view in views {
        // It is checked, and then found to be from another theory.
        writeln!(
            spec,
            "fth T is sorts A B C . endfth fmod M{{X :: T}} is endfm"
        )
        .unwrap();
        writeln!(spec, "select M{{{view}}} .").unwrap();
    }
    let outcome = Outcome::of(&spec);
    for found in &outcome.diagnostics {
        let file = outcome.session.database.sources.file(found.span.file);
        let is_expected =
            ["is for the theory", "has parameters"].map(|it| found.message.contains(it));
        assert!(
            file.name == "spec.obj" && is_expected.contains(&true),
            "{found:?}"
        );
    }
}

#[test]
fn a_redefinition_reaches_the_end_of_a_long_chain() {
    let mut spec = String::from("fmod M0 is sort Old . endfm\n");
    for number in 1..=500 {
        writeln!(spec, "fmod M{number} is pr M{} . endfm", number - 1).unwrap();
    }
    spec.push_str("fmod M0 is sort New . endfm fmod TOP is pr M500 . op a : -> New . endfm");
    assert_eq!(Outcome::of(&spec).diagnostics, []);
}

#[test]
fn what_grows_without_bound_is_refused() {
    let nested =
        |open: &str, close: &str| format!("{}Nat{}", open.repeat(5000), close.repeat(5000));
    let mut doubling = String::from("fmod M0{X :: TRIV} is sort S{X} . endfm\n");
    for number in 1..40 {
        let import = format!("M{}{{Map{{X,X}}}}", number - 1);
        writeln!(
            doubling,
            "fmod M{number}{{X :: TRIV}} is pr {import} . endfm"
        )
        .unwrap();
    }
    let squaring = format!(
        "fth T is sort E . op f : E -> E . endfth
         fmod M{{X :: T}} is op g : X$E -> X$E . eq g(A:X$E) = {} . endfm
         view V from T to NAT is sort E to Nat . op f(A:E) to term A:Nat * A:Nat . endv
         fmod N is pr M{{V}} . endfm",
        "f(".repeat(60) + "A:X$E" + &")".repeat(60)
    );
    for (spec, cause) in [
        (
            format!("fmod M is pr {} . endfm", nested("(", ")")),
            "nested more than",
        ),
        (
            format!("fmod M is sort {} . endfm", nested("L{", "}")),
            "nested more than",
        ),
        (doubling, "longer than"),
        (squaring, "too large"),
    ] {
        let outcome = Outcome::of(&spec);
        assert!(
            outcome.messages()[0].contains(cause),
            "{:?}",
            outcome.messages()
        );
    }
}
