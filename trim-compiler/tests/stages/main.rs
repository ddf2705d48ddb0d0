//! Tests of the compiler's stages, and of the matchers and strategies on what they produce.

mod automata;
mod axioms;
mod checker;
mod collections;
mod idioms;
mod listings;
mod lowering;
mod snapshots;
mod sorts;
mod strategies;

use std::rc::Rc;

use proptest::test_runner::{Config, RngSeed};
use trim_compiler::session::{Event, Session};
use trim_compiler::unit::Unit;
use trim_core::parser::parse_text;
use trim_core::signature::SortId;
use trim_core::term::Node;
use trim_runtime::reduction::job::{Job, Options, Subject};
use trim_runtime::{Error, Term};

/// The last module of a specification that has no error.
fn compile(spec: &str) -> Rc<Unit> {
    let mut session = Session::default();
    session.read_text("spec.obj", spec, 1);
    while let Some(event) = session.next_event() {
        assert!(
            !matches!(&event, Event::Diagnostic(found) if found.is_error),
            "a mistake in {spec}"
        );
    }
    let module = session.current_module().unwrap();
    session.unit(&module)
}

fn parse(unit: &Unit, text: &str) -> Node {
    parse_text(unit.signature(), text, SortId::UNIVERSAL).unwrap()
}

fn show(unit: &Unit, node: Node) -> String {
    Term::from_node(unit.runnable.home.clone(), node).to_string()
}

/// The result and the number of rewrites.
fn reduce(unit: &Unit, options: &Options, text: &str) -> Result<(String, u64), Error> {
    Job::new(&unit.runnable, options).run(Subject::Node(&parse(unit, text)), |machine, outcome| {
        (
            show(unit, machine.export(outcome.term.r())),
            outcome.rewrites,
        )
    })
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1995),
        failure_persistence: None,
        ..Config::default()
    }
}
