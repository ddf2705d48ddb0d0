//! The same answer on every engine, for generated specifications. The reference is the stack
//! machine without the optimizers. Maude and the generators' claims check what all of TRIM's engines
//! have in common. See [`crate::trials`] for longer runs.

mod canonical;
mod check;
mod engine;
mod family;
mod fmod;
mod library;
mod random;

use std::collections::BTreeMap;

use fastrand::Rng;

use self::engine::Engine;
use self::family::{Dialect, Family};
use crate::trials::{Failures, is_chosen, seeds};

/// How many consecutive seeds share a base.
const FAMILY: u64 = 50;

/// Makes a base from the random numbers, and a module from each seed.
type Generator = fn(&mut Rng, &[u64]) -> Family;

const MIXED: Generator = |rng, seeds| random::family(rng, seeds, Dialect::Full);
const CONFLUENT: Generator = |rng, seeds| random::family(rng, seeds, Dialect::Portable);
const LIBRARY: Generator = |rng, seeds| library::family(rng, seeds, Dialect::Full);
const PORTABLE_LIBRARY: Generator = |rng, seeds| library::family(rng, seeds, Dialect::Portable);

const ENGINES: [Engine; 7] = [
    Engine::StackMachine,
    Engine::Interpreter,
    Engine::Stepwise,
    Engine::Strategy(0),
    Engine::Reread,
    Engine::Native,
    Engine::Maude,
];

/// The chosen engines, but for those that a generator does not suit.
fn engines_except(unsuited: &[Engine]) -> Vec<Engine> {
    let mut engines = ENGINES.to_vec();
    engines.retain(|engine| is_chosen(engine.name()) && !unsuited.contains(engine));
    engines
}

/// By default it takes a few seeds of each of the first `families`.
fn compare(generator: Generator, engines: &[Engine], families: u64) {
    let seeds = seeds((0..families * FAMILY).step_by(8));
    let mut failures = Failures::default();
    let mut agreed: BTreeMap<&str, usize> = BTreeMap::new();
    let mut answered = 0;
    for seeds in seeds.chunk_by(|a, b| a / FAMILY == b / FAMILY) {
        let number = seeds[0] / FAMILY;
        let Family { base, mut modules } = generator(&mut Rng::with_seed(!number), seeds);
        let mut faults = check::answer(&base, &mut modules);
        answered += modules.iter().map(|it| it.questions.len()).sum::<usize>();
        for &engine in engines {
            let engine = match engine {
                Engine::Strategy(_) => Engine::Strategy(number as usize),
                other => other,
            };
            let verdict = check::compare(engine, &base, &modules);
            *agreed.entry(engine.name()).or_default() += verdict.agreed;
            faults.extend(verdict.faults);
        }
        for fault in faults {
            let (seed, engine) = (fault.module.seed, fault.engine.name());
            failures.add(seed, engine, || fault.explain(&base));
        }
        let (last, failed) = (seeds[seeds.len() - 1], failures.count());
        eprintln!("up to seed {last}: {failed} failures; of {answered} terms, {agreed:?} agree");
    }
    failures.assert_none();
    assert!(answered > 4 * seeds.len(), "too few terms are in bounds");
}

#[test]
fn mixed_specifications() {
    compare(MIXED, &engines_except(&[Engine::Maude]), 8);
}

#[test]
fn confluent_specifications() {
    let mut engines = engines_except(&[]);
    // The mixed specifications have all that these have, and native code is slow to build.
    engines.retain(|&it| it != Engine::Native || std::env::var_os("TRIM_SEEDS").is_some());
    compare(CONFLUENT, &engines, 6);
}

/// The library's default cases rely on the innermost strategy.
#[test]
fn library_calls() {
    let engines = engines_except(&[Engine::Maude, Engine::Strategy(0)]);
    compare(LIBRARY, &engines, 4);
}

#[test]
fn functional_modules() {
    compare(fmod::family, &engines_except(&[Engine::Strategy(0)]), 4);
}

#[test]
#[ignore = "needs Maude"]
fn maude_agrees() {
    for generator in [fmod::family, CONFLUENT, PORTABLE_LIBRARY] {
        compare(generator, &[Engine::Maude], 10);
    }
}
