//! The same states, solutions and LTL verdicts on every engine, for generated systems of rules.
//! See [`crate::trials`] for longer runs.

mod answers;
mod formula;
mod random;
mod replay;

use self::answers::{Answer, Engine};
use self::random::System;
use self::replay::Counterexample;
use crate::trials::{Failures, is_chosen, seeds};

/// The systems in one process.
const BATCH: usize = 50;

/// Has `reference` replay each counterexample among `found`. Returns their number.
fn replay(reference: Engine, systems: &[System], found: &[Answer]) -> Result<usize, String> {
    let mut results = found.iter().map(|answer| answer.result.as_str());
    let mut counterexamples = Vec::new();
    for system in systems {
        let verdicts = results.by_ref().skip(system.searches.len());
        for (formula, result) in system.formulas.iter().zip(verdicts) {
            counterexamples.extend(Counterexample::read(system, formula, result));
        }
    }
    let questions = counterexamples.iter().flat_map(Counterexample::questions);
    let questions: Vec<String> = questions.collect();
    let mut replies = reference.answers(systems, &questions)?.into_iter();
    for counterexample in &counterexamples {
        counterexample.confirm(&mut replies)?;
    }
    Ok(counterexamples.len())
}

/// Returns how many of the counterexamples of `engine` were replayed, or the first difference.
fn check(reference: Engine, engine: Engine, systems: &[System]) -> Result<usize, String> {
    let commands = |engine| systems.iter().flat_map(move |it| it.commands(engine));
    let expected = reference.answers(systems, &commands(reference).collect::<Vec<_>>())?;
    let found = engine.answers(systems, &commands(engine).collect::<Vec<_>>())?;
    for (index, command) in commands(engine).enumerate() {
        let (found, expected) = (
            found[index].essence(&command),
            expected[index].essence(&command),
        );
        if found != expected {
            return Err(format!("{command}\nis {expected}\nbut gives {found}"));
        }
    }
    replay(reference, systems, &found)
}

/// [`check`], which halves the systems until it knows the guilty ones.
fn check_each(
    reference: Engine,
    engine: Engine,
    systems: &[System],
    failures: &mut Failures,
) -> usize {
    let seen = match check(reference, engine, systems) {
        Ok(replayed) => return replayed,
        Err(seen) => seen,
    };
    let known = failures.count();
    let mut replayed = 0;
    if systems.len() > 1 {
        for half in systems.chunks(systems.len().div_ceil(2)) {
            replayed += check_each(reference, engine, half, failures);
        }
    }
    if failures.count() == known {
        let explain = || format!("{}{seen}", random::text(systems));
        failures.add(systems[0].seed, engine.name(), explain);
    }
    replayed
}

fn compare(reference: Engine, engines: &[Engine], usual_seeds: u64) {
    let seeds = seeds(0..usual_seeds);
    let mut failures = Failures::default();
    let mut replayed = 0;
    for batch in seeds.chunks(BATCH) {
        let systems: Vec<System> = batch.iter().copied().map(System::random).collect();
        for &engine in engines {
            replayed += check_each(reference, engine, &systems, &mut failures);
        }
        let (last, failed) = (batch[batch.len() - 1], failures.count());
        eprintln!("up to seed {last}: {failed} failures; {replayed} counterexamples are true");
    }
    failures.assert_none();
    let enough = engines.len() * seeds.len() / 2;
    assert!(replayed >= enough, "too few counterexamples");
}

fn chosen(engines: &[Engine]) -> Vec<Engine> {
    let chosen = engines.iter().filter(|engine| is_chosen(engine.name()));
    chosen.copied().collect()
}

#[test]
fn the_interpreter_agrees_with_the_stack_machine() {
    compare(Engine::StackMachine, &[Engine::Interpreter], 20);
}

#[test]
fn native_code_agrees_with_the_interpreter() {
    compare(Engine::Interpreter, &chosen(&[Engine::Native]), 6);
}

#[test]
#[ignore = "needs Maude"]
fn maude_agrees() {
    let mut engines = chosen(&[Engine::Interpreter, Engine::StackMachine, Engine::Native]);
    if std::env::var_os("TRIM_ENGINES").is_none() {
        engines = vec![Engine::Interpreter];
    }
    compare(Engine::Maude, &engines, 50);
}
