//! Calling the Rust function of an operator. Whatever goes wrong in it halts the reduction.

use std::panic::{AssertUnwindSafe, catch_unwind};

use smallvec::SmallVec;
use trim_core::error::{Error, ErrorKind, panic_message};
use trim_core::signature::{OpId, Signature};
use trim_core::term::{HookError, Node, Term, View};

use super::context::Context;
use crate::heap::Val;
use crate::machine::Machine;

/// The glue of the Rust function behind an operator.
pub type Hook = fn(HookCall<'_>) -> HookOutcome;

/// The term that a Rust function gives.
pub type HookOutcome = Result<Node, NoValue>;

/// What the glue of a Rust function is given.
pub struct HookCall<'a> {
    /// The signature of the module that is running.
    pub signature: &'a Signature,
    /// The operator's result sort.
    pub result_sort: u16,
    /// Its arguments.
    pub args: &'a [Term],
    /// The caller's state.
    pub context: Option<Context<'a>>,
    /// Whether only to see if the arguments fit, and then to decline.
    pub is_rehearsal: bool,
}

/// Why a Rust function gives no term.
pub enum NoValue {
    /// It has returned `None`.
    Declined,
    /// An argument is no value of its parameter's type, so it was not called.
    Unfit {
        /// Which one, from 0.
        place: usize,
        /// The name of the type.
        wanted: &'static str,
    },
    /// The reduction has no context of the type that it takes.
    NoContext {
        /// The name of that type.
        wanted: &'static str,
        /// The name of the type of the reduction's context, if it has one.
        given: Option<&'static str>,
    },
    /// It has returned an error.
    Failed(HookError),
}

/// Which Rust functions a machine calls.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hooks {
    All,
    /// The impure ones decline, since the machine is only going over a finished reduction.
    Pure,
    /// Coming to one is an error.
    Forbidden,
}

/// The value that the function with index `hook` gives to `op(args)`, if any.
pub(super) fn call<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    hook: u16,
    args: &[Val<'h>],
) -> Option<Val<'h>> {
    match try_call(machine, op, hook, args) {
        Ok(result) => Some(machine.import(&result?)),
        Err(error) => {
            machine.halt(error);
            None
        }
    }
}

fn try_call<'h>(
    machine: &mut Machine<'h>,
    op: OpId,
    hook: u16,
    args: &[Val<'h>],
) -> Result<Option<Node>, Error> {
    let (module, signature) = (machine.setting.module, machine.signature);
    // The compiler and the command run modules without their Rust functions.
    let Some(function) = module.hooks.get(usize::from(hook)) else {
        return Ok(None);
    };
    machine.constants.note_dependence();
    match machine.hooks {
        Hooks::Pure if signature.op(op).impure => return Ok(None),
        Hooks::Forbidden => return Err(failure(signature, op, "may not be called here")),
        Hooks::All | Hooks::Pure => {}
    }
    if machine.poll(op, 0) {
        return Ok(None);
    }
    let args = export_arguments(machine, args)?;
    let run = |context: Option<Context<'_>>| {
        function(HookCall {
            signature: &module.home,
            result_sort: signature.op(op).ranks[0].result.0,
            args: &args,
            context,
            is_rehearsal: false,
        })
    };
    let guarded = || catch_unwind(AssertUnwindSafe(|| Context::take(run)));
    let ending = machine.budget.lend(&mut machine.store.heap, guarded);
    let ending = ending.map_err(|overrun| machine.limit_error(op, overrun))?;
    let outcome = ending.map_err(|panic| {
        failure(
            signature,
            op,
            &format!("panicked: {}", panic_message(&*panic)),
        )
    })?;
    match outcome {
        Ok(result) => check_sort(signature, op, &args, result).map(Some),
        Err(NoValue::Declined | NoValue::Unfit { .. }) => Ok(None),
        Err(NoValue::NoContext { wanted, given }) => {
            Err(failure(signature, op, &no_context(wanted, given)))
        }
        Err(NoValue::Failed(cause)) => {
            Err(failure(signature, op, &format!("failed: {cause}")).caused_by(cause))
        }
    }
}

fn no_context(wanted: &str, given: Option<&str>) -> String {
    let had = match given {
        Some(given) => format!("one of type `{given}`"),
        None => "none; lend it one with `Reducer::reduce_with` or `trim::with_context`".into(),
    };
    format!("takes a context of type `{wanted}`, but the reduction has {had}")
}

fn export_arguments<'h>(
    machine: &Machine<'h>,
    args: &[Val<'h>],
) -> Result<SmallVec<[Term; 3]>, Error> {
    let mut exporter = machine.exporter();
    let mut terms = SmallVec::new();
    for arg in args {
        let node = exporter.export(arg.r())?;
        terms.push(Term::from_node(machine.setting.module.home.clone(), node));
    }
    Ok(terms)
}

fn check_sort(signature: &Signature, op: OpId, args: &[Term], result: Node) -> Result<Node, Error> {
    let sorts: SmallVec<[_; 4]> = args.iter().map(|arg| arg.node.sort(signature)).collect();
    let declared = signature.least_sort(op, &sorts);
    let result = result.with_text_for(signature, declared);
    let found = result.sort(signature);
    if signature.leq(found, declared) {
        return Ok(result);
    }
    let (found, declared) = (signature.sort_name(found), signature.sort_name(declared));
    Err(failure(
        signature,
        op,
        &format!("returned a term of sort {found}, not {declared}"),
    ))
}

fn failure(signature: &Signature, op: OpId, cause: &str) -> Error {
    let form = &signature.op(op).form;
    Error::new(
        ErrorKind::Hook,
        format!("the Rust function of `{form}` {cause}"),
    )
}
