//! The same answer on every engine: the stack machine with and without the optimizers, the step-by-step engine,
//! native code, and Maude where it is installed.
//!
//! `TRIM_SEEDS=FROM..TO` runs other specifications than the usual few. A failure is shrunk before it is shown.

mod generate;

use std::fmt::Write;
use std::process::{Command, Stdio};

use generate::Spec;
use trim_compiler::session::{Event, Session};
use trim_core::term::{PrintStyle, print};
use trim_runtime::heap::on_side_stack;
use trim_runtime::job::{Job, Options, Subject};
use trim_runtime::limits::Limits;

use crate::{Folder, Ran};

/// The specifications in one native build.
const BATCH: usize = 100;
/// A term that takes the unoptimized machine more rewrites, or has a longer result, is left out.
const MAX_REWRITES: u64 = 2000;
const MAX_RESULT: usize = 20_000;

struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0 += text;
        if self.0.len() > MAX_RESULT {
            Err(std::fmt::Error)
        } else {
            Ok(())
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Engine {
    Unoptimized,
    Optimized,
    Stepwise,
}

/// The result of each term, unless it is out of bounds.
fn interpret(spec: &Spec, engine: Engine) -> Vec<Option<String>> {
    let rewrites = if engine == Engine::Unoptimized {
        MAX_REWRITES
    } else {
        100 * MAX_REWRITES
    };
    let deadline = (engine == Engine::Unoptimized)
        .then(|| std::time::Instant::now() + std::time::Duration::from_secs(2));
    let options = Options {
        limits: Limits {
            rewrites,
            memory: 1 << 26,
            stack: 1 << 26,
            deadline,
            cancel: None,
        },
        ..Options::default()
    };
    let mut session = Session::default();
    session.choices.unoptimized = engine == Engine::Unoptimized;
    session.read_text("spec", &spec.text(), 1);
    let result = |event| match event {
        Event::Diagnostic(diagnostic) if diagnostic.is_error => {
            panic!("{}\n{}", diagnostic.text(), spec.text())
        }
        Event::Reduce(reduction) => {
            let (signature, job) = (
                reduction.unit.signature(),
                Job::new(&reduction.unit.runnable, &options),
            );
            let printed = Job {
                profile: engine == Engine::Stepwise,
                ..job
            }
            .run(Subject::Node(&reduction.term), |machine, outcome| {
                let mut text = Bounded(format!(
                    "{}: ",
                    signature.sort_name(machine.sort_of(outcome.term.r()))
                ));
                print(
                    signature,
                    machine.see(outcome.term.r()),
                    PrintStyle::default(),
                    &mut text,
                )
                .ok()?;
                let node = machine.export(outcome.term.r());
                let sort = signature.sort_name(trim_core::term::View::sort(&node, signature));
                Some(format!(
                    "{sort}: {}",
                    trim_core::term::to_text(signature, &node, PrintStyle::default())
                ))
            });
            Some(printed.ok().flatten())
        }
        _ => None,
    };
    std::iter::from_fn(|| session.next_event())
        .filter_map(result)
        .collect()
}

/// A specification with only the terms that are within bounds, and their results.
fn bounded(mut spec: Spec) -> (Spec, Vec<String>) {
    let results = interpret(&spec, Engine::Unoptimized);
    let mut is_kept = results.iter().map(Option::is_some);
    spec.terms.retain(|_| is_kept.next().unwrap());
    (spec, results.into_iter().flatten().collect())
}

fn native(specs: &[&Spec]) -> Ran {
    Folder::with(specs.iter().map(|spec| spec.text()).collect::<String>())
        .trim("run spec.obj --native --max-rewrites 200000")
}

/// The first engine that disagrees with the unoptimized machine.
fn disagreement(spec: &Spec, expected: &[String], tries_native: bool) -> Option<String> {
    let engines = [Engine::Optimized, Engine::Stepwise]
        .into_iter()
        .filter(|&engine| engine != Engine::Stepwise || !spec.is_lazy);
    let interpreted = engines.map(|engine| {
        (
            format!("{engine:?}"),
            interpret(spec, engine)
                .into_iter()
                .map(Option::unwrap_or_default)
                .collect(),
        )
    });
    let compiled = tries_native.then(|| native(&[spec])).map(|ran| {
        (
            format!("native {}", ran.err),
            ran.results().into_iter().map(String::from).collect(),
        )
    });
    interpreted
        .chain(compiled)
        .find_map(|(engine, results): (String, Vec<String>)| {
            let index =
                (0..expected.len()).find(|&index| results.get(index) != Some(&expected[index]))?;
            Some(format!(
                "{}\nexpected {}\n{engine} gives {:?}",
                spec.terms[index],
                expected[index],
                results.get(index)
            ))
        })
}

/// Drops terms and equations as long as the engines still disagree, and fails with what is left.
fn shrink(mut spec: Spec, tries_native: bool) -> ! {
    let fails = |spec: &Spec| {
        let (spec, expected) = bounded(Spec {
            name: spec.name.clone(),
            declarations: spec.declarations.clone(),
            equations: spec.equations.clone(),
            terms: spec.terms.clone(),
            ..*spec
        });
        disagreement(&spec, &expected, tries_native)
    };
    for part in [
        |spec: &mut Spec| -> &mut Vec<String> { &mut spec.terms },
        |spec: &mut Spec| &mut spec.equations,
    ] as [fn(&mut Spec) -> &mut Vec<String>; 2]
    {
        for index in (0..part(&mut spec).len()).rev() {
            let removed = part(&mut spec).remove(index);
            if fails(&spec).is_none() {
                part(&mut spec).insert(index, removed);
            }
        }
    }
    panic!(
        "the engines disagree on\n{}\n{}",
        spec.text(),
        fails(&spec).unwrap_or_default()
    );
}

fn seeds() -> Vec<u64> {
    let range = std::env::var("TRIM_SEEDS").unwrap_or_else(|_| "0..60".into());
    let (from, to) = range.split_once("..").expect("TRIM_SEEDS is FROM..TO");
    (from.parse().unwrap()..to.parse().unwrap()).collect()
}

#[test]
fn all_engines_agree() {
    on_side_stack(|| {
        let mut compared = 0;
        for batch in seeds().chunks(BATCH) {
            let mut cases: Vec<_> = batch
                .iter()
                .map(|&seed| bounded(generate::spec(seed, seed % 5 == 0)))
                .collect();
            if let Some(index) = cases
                .iter()
                .position(|(spec, expected)| disagreement(spec, expected, false).is_some())
            {
                shrink(cases.swap_remove(index).0, false);
            }
            let ran = native(&cases.iter().map(|(spec, _)| spec).collect::<Vec<_>>());
            let mut results = ran.results().into_iter();
            assert!(
                !ran.err.contains("rustc failed"),
                "{}",
                &ran.err[ran.err.find("rustc failed").unwrap_or(0)..]
            );
            if let Some(index) = cases
                .iter()
                .position(|(_, expected)| !results.by_ref().take(expected.len()).eq(expected))
            {
                shrink(cases.swap_remove(index).0, true);
            }
            compared += cases
                .iter()
                .map(|(_, expected)| expected.len())
                .sum::<usize>();
            eprintln!(
                "up to seed {}: {compared} reductions agree",
                batch[batch.len() - 1]
            );
        }
        assert!(
            compared > 8 * seeds().len(),
            "too few terms are within bounds: {compared}"
        );
    });
}

#[test]
fn maude_agrees_on_confluent_specifications() {
    if Command::new("maude").arg("--version").output().is_err() {
        return eprintln!("skipped: maude is not installed");
    }
    for batch in seeds().chunks(BATCH) {
        let cases: Vec<_> = on_side_stack(|| {
            batch
                .iter()
                .map(|&seed| bounded(generate::spec(seed, true)))
                .collect()
        });
        let folder = Folder::with(
            cases
                .iter()
                .map(|(spec, _)| spec.text())
                .collect::<String>(),
        );
        let ran = Ran::of(
            Command::new("maude")
                .args(["-no-banner", "-no-advise", "-no-wrap", "-batch"])
                .arg(folder.path("spec.obj"))
                .stdin(Stdio::null()),
        );
        let mut results = ran
            .results()
            .into_iter()
            .map(|result| result.replace(", ", ","));
        for (spec, expected) in &cases {
            assert_eq!(
                &results.by_ref().take(expected.len()).collect::<Vec<_>>(),
                expected,
                "{}",
                spec.text()
            );
        }
    }
}
