//! Machines in which the rules of a module can run.

use trim_core::error::Error;

use super::job::Options;
use super::module::Module;
use crate::machine::{Context, Machine, Setting};
use crate::rewriting::{Machines, RuleIndex, Work};

/// A module, and how to reduce in it.
#[derive(Clone, Copy)]
pub(crate) struct Workplace<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
}

impl Workplace<'_> {
    /// Runs `body` in a fresh machine whose engine is ready.
    pub(crate) fn with_machine<R>(
        self,
        body: impl for<'h> FnOnce(&mut Machine<'h>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let setting = Setting {
            module: self.module,
            signature: &self.module.home,
            limits: &self.options.limits,
            memo: None,
        };
        setting.run(|machine| {
            if self.options.stack_machine || !self.module.start_lowered_code(machine) {
                machine.engine = None;
            } else {
                machine.trust_ranks();
            }
            machine.prepare_for_rules(self.rules().has_lazy_states);
            body(machine)
        })
    }
}

impl Machines for Workplace<'_> {
    fn run(&self, work: Work<'_>) -> Result<(), Error> {
        self.with_machine(work)
    }

    fn rules(&self) -> &RuleIndex {
        self.module.rule_index()
    }

    /// Each machine counts its own rewrites, and a context is lent to one thread.
    fn are_alike(&self) -> bool {
        self.options.limits.rewrites == u64::MAX && !Context::is_lent()
    }
}
