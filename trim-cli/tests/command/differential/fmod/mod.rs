//! The same answer on every engine and in Maude, for generated Maude modules.
//!
//! Consecutive seeds make a *family* of modules over one base. Each engine runs a whole family in
//! one process. Native code is built for the sum of its modules, so that the base is compiled once.

mod base;
mod canonical;
mod functions;
mod sorts;
mod terms;

use std::fmt::Write;

use fastrand::Rng;

use self::base::{Base, base};
use self::canonical::canonical;
use self::functions::{Module, module};
use super::engine::{Answers, Engine};
use super::seeds;

/// The seeds of one family.
const FAMILY: u64 = 25;
/// The most disagreements that are shown before the test gives up.
const MAX_REPORTS: usize = 12;

/// Modules over one base, and the reference's result for each of their terms.
struct Family<'a> {
    base: &'a Base,
    modules: Vec<Module>,
    expected: Vec<String>,
}

impl<'a> Family<'a> {
    /// Keeps the terms that the reference reduces within its bounds.
    fn new(base: &'a Base, modules: Vec<Module>) -> Self {
        let mut family = Self {
            base,
            modules,
            expected: Vec::new(),
        };
        loop {
            let answers = family.run(Engine::Reference);
            let mut errors = answers.errors.lines().filter(|it| it.starts_with("error"));
            let is_bounded = errors.all(|line| line.contains("limit") || line.contains(" bits"));
            let is_whole = answers.results.len() == family.terms().count();
            assert!(
                is_bounded && (is_whole || answers.was_stopped),
                "{}\n{}",
                family.text(false),
                answers.errors
            );
            // A run that is stopped loses the term at hand. The others are tried again.
            let mut results = answers.results.iter();
            let mut is_first_missing = answers.results.last().is_none_or(Option::is_some);
            let mut keeps = || match results.next() {
                Some(result) => result.is_some(),
                None => !std::mem::take(&mut is_first_missing),
            };
            for module in &mut family.modules {
                module.terms.retain(|_| keeps());
            }
            if is_whole {
                family.expected = answers.results.into_iter().flatten().collect();
                return family;
            }
        }
    }

    fn terms(&self) -> impl Iterator<Item = (&Module, &String)> {
        let modules = self.modules.iter();
        modules.flat_map(|module| module.terms.iter().map(move |term| (module, term)))
    }

    fn text(&self, is_summed: bool) -> String {
        let mut text = format!("set print mixfix off .\n{}", self.base.text);
        text.extend(self.modules.iter().map(Module::text));
        if is_summed {
            let names: Vec<&str> = self.modules.iter().map(|it| &it.name[..]).collect();
            writeln!(text, "fmod SUM is pr {} . endfm", names.join(" + ")).unwrap();
        }
        for (module, term) in self.terms() {
            let name = if is_summed { "SUM" } else { &module.name };
            writeln!(text, "red in {name} : {term} .").unwrap();
        }
        text
    }

    fn run(&self, engine: Engine) -> Answers {
        engine.run_file("spec.maude", &self.text(engine == Engine::Native))
    }

    /// For each module on which `engine` disagrees with the reference: the module with the first
    /// such term only, and what was seen.
    fn disagreements(&self, engine: Engine) -> Vec<(Module, String)> {
        let Answers {
            results, errors, ..
        } = self.run(engine);
        assert!(!errors.contains("cargo failed"), "{errors}");
        let comparable = |result: &str| match engine {
            Engine::Maude => canonical(result, self.base.is_mix_commutative),
            _ => result.to_owned(),
        };
        let mut found: Vec<(Module, String)> = Vec::new();
        let mut results = results.into_iter();
        for ((module, term), expected) in self.terms().zip(&self.expected) {
            let result = results.next();
            let has_ended = result.is_none();
            let result = result.flatten();
            let is_known = found.last().is_some_and(|(it, _)| it.name == module.name);
            if !is_known && result.as_deref().map(comparable) != Some(comparable(expected)) {
                let mut alone = module.clone();
                alone.terms = vec![term.clone()];
                let errors = if result.is_none() { &errors[..] } else { "" };
                let seen = format!("is {expected}\nbut {engine:?} gives {result:?}\n{errors}");
                found.push((alone, seen));
            }
            if has_ended {
                break;
            }
        }
        found
    }
}

/// Drops equations for as long as `engine` still disagrees, and describes what is left.
fn shrink(engine: Engine, base: &Base, mut module: Module, mut seen: String) -> String {
    for index in (0..module.equations.len()).rev() {
        let mut smaller = module.clone();
        smaller.equations.remove(index);
        if let Some(still) = Family::new(base, vec![smaller]).disagreements(engine).pop() {
            (module, seen) = still;
        }
    }
    format!("{}{seen}", Family::new(base, vec![module]).text(false))
}

fn compare(engines: &[Engine], usual_seeds: &str) {
    let seeds = seeds(usual_seeds);
    let mut compared = 0;
    let mut reports = 0;
    for seeds in seeds.chunk_by(|a, b| a / FAMILY == b / FAMILY) {
        let base = base(&mut Rng::with_seed(seeds[0] / FAMILY));
        let family = Family::new(&base, seeds.iter().copied().map(module).collect());
        for &engine in engines {
            for (module, seen) in family.disagreements(engine) {
                eprintln!("{}", shrink(engine, &base, module, seen));
                reports += 1;
                assert!(
                    reports < MAX_REPORTS,
                    "the engines disagree, as shown above"
                );
            }
        }
        compared += family.expected.len();
        let last = seeds[seeds.len() - 1];
        eprintln!("up to seed {last}: {compared} terms, {reports} disagreements");
    }
    assert_eq!(reports, 0, "the engines disagree, as shown above");
    assert!(
        compared > 10 * seeds.len(),
        "too few terms are within bounds"
    );
}

#[test]
fn the_interpreting_engines_agree() {
    use Engine::{Interpreter, StackMachine, Stepwise};
    compare(&[StackMachine, Interpreter, Stepwise], "10..40");
}

#[test]
fn native_code_agrees() {
    compare(&[Engine::Native], "10..25");
}

#[test]
#[ignore = "needs Maude"]
fn maude_agrees() {
    compare(&[Engine::Maude], "0..100");
}
