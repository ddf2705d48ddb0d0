//! The same states, solutions and LTL verdicts on every engine, for generated systems of rules.
//!
//! `TRIM_SEEDS=FROM..TO` runs other systems than the usual few.

mod answers;
mod formula;
mod random;
mod replay;

use self::answers::{Answer, MAUDE, answers};
use self::random::System;
use self::replay::Counterexample;
use crate::STACK_MACHINE;

/// The systems in one process.
const BATCH: usize = 50;
/// The flags of `trim run` for the interpreter.
const INTERPRETER: &str = "";

fn seeds(usual: &str) -> Vec<u64> {
    let range = std::env::var("TRIM_SEEDS").unwrap_or_else(|_| usual.into());
    let (from, to) = range.split_once("..").expect("TRIM_SEEDS is FROM..TO");
    (from.parse().unwrap()..to.parse().unwrap()).collect()
}

/// Has `reference` replay each counterexample among `found`. Returns their number.
fn replay(reference: &str, systems: &[System], found: &[Answer]) -> usize {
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
    let mut replies = answers(reference, systems, &questions).into_iter();
    for counterexample in &counterexamples {
        counterexample.confirm(&mut replies);
    }
    counterexamples.len()
}

fn compare(reference: &str, engine: &str, seeds: &[u64]) {
    let mut replayed = 0;
    for batch in seeds.chunks(BATCH) {
        let systems: Vec<System> = batch.iter().copied().map(System::random).collect();
        let commands: Vec<String> = systems.iter().flat_map(System::commands).collect();
        let expected = answers(reference, &systems, &commands);
        let found = answers(engine, &systems, &commands);
        for (index, command) in commands.iter().enumerate() {
            let module = &systems[index * systems.len() / commands.len()].module;
            let (found, expected) = (found[index].essence(), expected[index].essence());
            assert_eq!(found, expected, "\n{module}{command}");
        }
        replayed += replay(reference, &systems, &found);
        let last = batch[batch.len() - 1];
        eprintln!("up to seed {last}: all agree, and {replayed} counterexamples are true");
    }
    assert!(replayed >= seeds.len() / 2, "too few counterexamples");
}

#[test]
fn the_interpreter_agrees_with_the_stack_machine() {
    let reference = format!("{STACK_MACHINE} --no-opt");
    compare(&reference, INTERPRETER, &seeds("0..20"));
}

#[test]
fn native_code_agrees_with_the_interpreter() {
    compare(INTERPRETER, "--native", &seeds("0..6"));
}

#[test]
#[ignore = "needs Maude"]
fn maude_agrees() {
    compare(MAUDE, INTERPRETER, &seeds("0..50"));
}
