//! The same answer on every engine, for generated specifications. The reference is the stack
//! machine without the optimizers. Maude checks what all of TRIM's engines have in common.
//!
//! `TRIM_SEEDS=FROM..TO` runs other specifications than the usual few. A failure is shrunk before
//! it is shown.

mod engine;
mod fmod;
mod library;
mod random;
mod spec;

use self::engine::Engine;
use self::spec::{Dialect, Spec};

/// The seeds in one native build.
const BATCH: usize = 40;
/// One seed in this many also gives terms over the library, which take longer.
const LIBRARY_INTERVAL: u64 = 4;

/// A specification, and the reference's result for each of its terms.
struct Case {
    spec: Spec,
    expected: Vec<String>,
}

impl Case {
    /// Keeps the terms that the reference reduces within its bounds.
    fn new(mut spec: Spec) -> Self {
        let mut pending = std::mem::take(&mut spec.terms);
        let mut expected = Vec::new();
        while !pending.is_empty() {
            let mut trial = spec.clone();
            trial.terms.clone_from(&pending);
            let answers = Engine::Reference.run(&[&trial]);
            let errors = answers.errors.lines();
            let mut errors = errors.filter(|line| line.starts_with("error"));
            let is_bounded = errors.all(|line| line.contains("limit") || line.contains(" bits"));
            let is_whole = answers.was_stopped || answers.results.len() == pending.len();
            assert!(
                is_bounded && is_whole && !answers.errors.contains("panicked"),
                "{}\n{}",
                trial.text(),
                answers.errors
            );
            let started = pending.drain(..answers.results.len().max(1));
            for (term, result) in started.zip(answers.results) {
                if let Some(result) = result {
                    spec.terms.push(term);
                    expected.push(result);
                }
            }
        }
        Self { spec, expected }
    }
}

/// The first term on which an engine disagrees with the reference.
struct Disagreement<'a> {
    case: &'a Case,
    report: String,
}

fn disagreement<'a>(engine: Engine, cases: &[&'a Case]) -> Option<Disagreement<'a>> {
    let specs: Vec<&Spec> = cases.iter().map(|case| &case.spec).collect();
    let answers = engine.run(&specs);
    let errors = &answers.errors;
    assert!(!errors.contains("cargo failed"), "{errors}");
    let mut results = answers.results.into_iter();
    for &case in cases {
        for (term, expected) in case.spec.terms.iter().zip(&case.expected) {
            let found = results.next().flatten();
            if !found
                .as_ref()
                .is_some_and(|found| agrees(engine, found, expected))
            {
                let report =
                    format!("{term}\nis {expected}\nbut {engine:?} gives {found:?}\n{errors}");
                return Some(Disagreement { case, report });
            }
        }
    }
    None
}

fn agrees(engine: Engine, found: &str, expected: &str) -> bool {
    if engine == Engine::Maude {
        found.replace(", ", ",").replace("PosRat:", "NzRat:") == expected
    } else {
        found == expected
    }
}

/// Drops terms and equations for as long as `engine` still disagrees, and describes what is left.
fn shrink(engine: Engine, found: Disagreement<'_>) -> String {
    let parts: [fn(&mut Spec) -> &mut Vec<String>; 2] =
        [|spec| &mut spec.terms, |spec| &mut spec.equations];
    let mut spec = found.case.spec.clone();
    let mut report = found.report;
    // Without all its equations, a stuck result may print in another order in Maude.
    let parts = &parts[..if engine == Engine::Maude { 1 } else { 2 }];
    for part in parts {
        let mut chunk = part(&mut spec).len();
        while chunk > 1 {
            chunk = chunk.div_ceil(2);
            let mut end = part(&mut spec).len();
            while end > 0 {
                let start = end.saturating_sub(chunk);
                let mut smaller = spec.clone();
                part(&mut smaller).drain(start..end);
                if let Some(still) = disagreement(engine, &[&Case::new(smaller.clone())]) {
                    report = still.report;
                    spec = smaller;
                }
                end = start;
            }
        }
    }
    format!("{}\n{report}", spec.text())
}

fn seeds(usual: &str) -> Vec<u64> {
    let range = std::env::var("TRIM_SEEDS").unwrap_or_else(|_| usual.into());
    let (from, to) = range.split_once("..").expect("TRIM_SEEDS is FROM..TO");
    (from.parse().unwrap()..to.parse().unwrap()).collect()
}

fn cases(seeds: &[u64], dialect: Dialect) -> Vec<Case> {
    let mut cases = Vec::new();
    for &seed in seeds {
        cases.push(Case::new(random::spec(seed, dialect)));
        if seed % LIBRARY_INTERVAL == 0 {
            cases.push(Case::new(library::spec(seed, dialect)));
        }
    }
    cases
}

fn compare(engines: &[Engine], dialect: Dialect) {
    let seeds = seeds("0..40");
    let mut compared = 0;
    for batch in seeds.chunks(BATCH) {
        let cases = cases(batch, dialect);
        for &engine in engines {
            let is_fit = |case: &&Case| engine != Engine::Stepwise || !case.spec.needs_sharing;
            let fit: Vec<&Case> = cases.iter().filter(is_fit).collect();
            if let Some(found) = disagreement(engine, &fit) {
                eprintln!("{}: {}", found.case.spec.name, found.report);
                panic!("the engines disagree on\n{}", shrink(engine, found));
            }
        }
        compared += cases.iter().map(|case| case.expected.len()).sum::<usize>();
        eprintln!(
            "up to seed {}: {compared} terms agree",
            batch[batch.len() - 1]
        );
    }
    assert!(
        compared > 8 * seeds.len(),
        "too few terms are within bounds"
    );
}

#[test]
fn all_engines_agree() {
    use Engine::{Interpreter, Native, StackMachine, Stepwise};
    compare(
        &[StackMachine, Interpreter, Stepwise, Native],
        Dialect::Full,
    );
}

#[test]
#[ignore = "needs Maude"]
fn maude_agrees_on_confluent_specifications() {
    compare(&[Engine::Maude, Engine::Interpreter], Dialect::Portable);
}
