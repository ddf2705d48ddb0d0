//! The stack machine in the service of a sort test, which may come up within any engine.

use std::sync::OnceLock;

use super::{Executable, reduce};
use crate::heap::Val;
use crate::machine::{Machine, Reference};

/// Reduces the conditions of memberships on stacks of their own.
#[derive(Default)]
pub(crate) struct Nested(OnceLock<Executable>);

impl Reference for Nested {
    fn normalize<'h>(&self, machine: &mut Machine<'h>, term: Val<'h>) -> Val<'h> {
        let module = machine.setting.module;
        let executable = self
            .0
            .get_or_init(|| Executable::new(&module.home, module.program()));
        let book = executable.needs_rule_book().then(|| module.book());
        match book.transpose() {
            Ok(book) => reduce(machine, executable, book, term),
            Err(error) => {
                machine.halt(error);
                Val::NONE
            }
        }
    }
}
