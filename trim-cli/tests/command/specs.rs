//! The specifications in `tests/specs`, on every engine. The answers in `cases` are those of OBJ3
//! 2.09. An expected line that starts with `~` may have commutative arguments in any order.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

use trim_compiler::session::{Event, Session};
use trim_compiler::unit::Unit;
use trim_core::parser::parse_text;
use trim_core::signature::SortId;
use trim_runtime::heap::on_side_stack;

use crate::{Folder, Ran, STACK_MACHINE, check_heap, test_files, trim_on};

fn cases() -> Vec<PathBuf> {
    ["specs/cases", "specs/regressions"]
        .map(|folder| test_files(folder, "obj"))
        .concat()
}

/// The strategy under which a specification gives its expected results.
fn strategy(spec: &Path) -> &'static str {
    let name = spec.file_name().unwrap().to_string_lossy();
    if name.starts_with("strat-default-") {
        "obj3"
    } else {
        "innermost"
    }
}

/// The module of each result that a specification prints.
fn modules_of_results(spec: &Path) -> Vec<Rc<Unit>> {
    let mut session = Session::default();
    let file = session.database.sources.read(spec, "spec").unwrap();
    session.read(file);
    let mut modules = Vec::new();
    while let Some(event) = session.next_event() {
        match event {
            Event::Reduce(reduction) => modules.push(reduction.unit),
            Event::Print(text) if text.starts_with("result ") => {
                let module = session.current_module().unwrap();
                modules.push(session.unit(&module));
            }
            _ => {}
        }
    }
    modules
}

/// Whether two texts for the result at `index` spell one term, modulo the module's axioms.
pub(crate) fn are_one_term(spec: &Path, index: usize, found: &str, expected: &str) -> bool {
    on_side_stack(|| {
        let module = &modules_of_results(spec)[index];
        let [found, expected] = [found, expected].map(|result| {
            let (sort, text) = result.split_once(": ").unwrap();
            let term = parse_text(module.signature(), text, SortId::UNIVERSAL);
            (sort, term.unwrap())
        });
        found == expected
    })
}

/// Takes the results of `spec` from `results`, and checks them.
fn check<'a>(spec: &Path, results: &mut impl Iterator<Item = &'a str>) {
    let place = spec.display();
    let lines = std::fs::read_to_string(spec.with_extension("expected")).unwrap();
    for (index, line) in lines.lines().enumerate() {
        let (mark, expected) = line.split_once("result ").unwrap();
        let Some(found) = results.next() else {
            panic!("{place}: no result for `{expected}`");
        };
        let is_right = match mark {
            "" => found.replace(' ', "") == expected.replace(' ', ""),
            "~" => are_one_term(spec, index, found, expected),
            _ => panic!("{place}: the mark `{mark}` has no meaning"),
        };
        assert!(is_right, "{place}:\nexpected {expected}\n   found {found}");
    }
}

fn check_each(flags: &str, specs: &[PathBuf]) {
    for spec in specs {
        let ran = trim_on(&format!("run --strategy {} {flags}", strategy(spec)), spec).succeeds();
        let mut results = ran.results().into_iter();
        check(spec, &mut results);
        assert_eq!(results.next(), None, "{}", spec.display());
    }
}

/// Many specifications go into one build, so none may need a prelude name that another redefines.
fn check_natively(prepare: impl Fn(&mut Command) -> &mut Command) {
    for wanted in ["obj3", "innermost"] {
        let mut specs = cases();
        specs.retain(|spec| strategy(spec) == wanted);
        // It needs quotes to be plain tokens, which they are no longer once STRING is imported.
        specs.retain(|spec| !spec.ends_with("builtin-strings-of-the-user.obj"));
        let mut text = String::new();
        for spec in &specs {
            writeln!(text, "in \"{}\"", spec.display()).unwrap();
        }
        let folder = Folder::with(text);
        let mut command = folder.command(&format!("run spec.obj --native --strategy {wanted}"));
        let ran = Ran::of(prepare(&mut command)).succeeds();
        let mut results = ran.results().into_iter();
        for spec in &specs {
            check(spec, &mut results);
        }
        assert_eq!(results.next(), None);
    }
}

#[test]
fn in_the_interpreter() {
    check_each("", &cases());
    check_each("--no-opt", &cases());
}

#[test]
fn on_the_stack_machine() {
    check_each(STACK_MACHINE, &cases());
    check_each(&format!("{STACK_MACHINE} --no-opt"), &cases());
}

/// The stepwise engine has no `memo`, without which some cases are infeasible. Nor does it evaluate
/// the items of a bag in place, as `lazy-items` needs.
#[test]
fn step_by_step() {
    let mut specs = cases();
    specs.retain(|spec| !spec.file_name().unwrap().to_string_lossy().contains("memo"));
    specs.retain(|spec| !spec.ends_with("lazy-items.obj"));
    check_each("--profile", &specs);
}

#[test]
fn in_native_code() {
    check_natively(|command| command);
}

#[test]
fn in_native_code_that_has_no_warnings_and_leaks_nothing() {
    check_natively(|command| check_heap(command).env("RUSTFLAGS", "-D warnings"));
}

#[test]
fn their_listings_run_and_give_the_same_results() {
    // A listing has the reductions of each module together.
    let sorted_results = |file: &Path| {
        let ran = trim_on("run", file).succeeds();
        let mut results: Vec<String> = ran.results().into_iter().map(String::from).collect();
        results.sort();
        results
    };
    let folder = Folder::new();
    for spec in cases().iter().filter(|spec| strategy(spec) == "innermost") {
        let expected = sorted_results(spec);
        for stage in ["trim", "optimized"] {
            let listing = trim_on(&format!("emit --stage {stage}"), spec).succeeds();
            folder.write("spec.trm", listing.out);
            let found = sorted_results(&folder.path("spec.trm"));
            assert_eq!(found, expected, "{}", spec.display());
        }
    }
}

#[test]
fn each_mistake_is_one_error_on_its_line() {
    for spec in test_files("specs/errors", "obj") {
        let text = std::fs::read_to_string(&spec).unwrap();
        let (_, remark) = text.split_once("error at line ").unwrap();
        let (line, _) = remark.split_once(':').unwrap();
        let name = spec.file_name().unwrap().display();
        let ran = trim_on("check", &spec).fails_with(&format!("{name}:{line}:"));
        let errors = ran.err.lines().filter(|line| line.starts_with("error"));
        assert_eq!(errors.count(), 1, "{}", ran.err);
    }
}

#[test]
fn commutative_results_are_compared_as_terms() {
    let folder = Folder::with(
        "obj P is sort P . ops x y z : -> P . ops (_+_) (_*_) : P P -> P [assoc comm] .
         endo red x .",
    );
    let is_same = |other| are_one_term(&folder.path("spec.obj"), 0, "P: x + (y * z)", other);
    assert!(is_same("P: (z * y) + x"));
    assert!(!is_same("P: (z * x) + y"));
}
