//! Tests of the stages from text to optimized TRIM code. `UPDATE_EXPECT=1` renews the snapshots.

mod by_hand;
mod code;
mod flat_rules;
mod large_modules;
mod maude;

use std::rc::Rc;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::session::{Event, Session};
use trim_compiler::unit::Unit;

/// A session that has read a specification, and what it has said.
struct Outcome {
    session: Session,
    printed: String,
    diagnostics: Vec<Diagnostic>,
}

impl Outcome {
    fn of(spec: &str) -> Self {
        let mut session = Session::default();
        let mut printed = String::new();
        let mut diagnostics = Vec::new();
        session.read_text("spec.obj", spec, 1);
        while let Some(event) = session.next_event() {
            match event {
                Event::Print(text) => printed.push_str(&text),
                Event::Diagnostic(diagnostic) => diagnostics.push(diagnostic),
                _ => {}
            }
        }
        Self {
            session,
            printed,
            diagnostics,
        }
    }

    fn messages(&self) -> Vec<&str> {
        self.diagnostics
            .iter()
            .map(|found| found.message.as_str())
            .collect()
    }
}

/// The last module of a specification that draws no diagnostic.
fn compile(spec: &str) -> Rc<Unit> {
    let mut outcome = Outcome::of(spec);
    assert_eq!(outcome.diagnostics, []);
    let module = outcome.session.current_module().unwrap();
    outcome.session.unit(&module)
}
