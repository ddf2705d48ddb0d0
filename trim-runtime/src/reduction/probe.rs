//! Finding out whether a large input is in normal form, so that it may stay in the heap.

use std::sync::Arc;

use trim_core::error::ErrorKind;
use trim_core::term::{Application, History, Node};

use super::module::Module;
use crate::limits::{Allowance, Limits};
use crate::machine::{Hooks, Setting};

/// Records in `term` whether reducing it takes a rewrite, if that can be told within `limits`. It
/// stops at the first one, and calls no hook.
#[cold]
pub(super) fn probe(module: &Module, limits: &Limits, term: &Arc<Application>) {
    // Within a hook, that rewrite would be charged to the enclosing reduction.
    if term.traits.history() != History::Seen || Allowance::enclosing_stack().is_some() {
        return;
    }
    let setting = Setting {
        module,
        signature: &module.home,
        limits: &Limits {
            rewrites: 0,
            ..limits.clone()
        },
        memo: None,
    };
    let node = Node::Apply(Arc::clone(term));
    let verdict = setting.run_apart(&mut |machine| {
        machine.hooks = Hooks::Forbidden;
        module.start_lowered_code(machine);
        let copy = machine.import(&node);
        let _normal_form = machine.force(copy);
        machine.check()
    });
    match verdict.map_err(|error| error.kind()) {
        Ok(()) => term.traits.record(History::Normal),
        Err(ErrorKind::Deadline | ErrorKind::Cancelled) => {}
        Err(_) => term.traits.record(History::Reducible),
    }
}
