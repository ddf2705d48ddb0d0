//! Calling the Rust function of an operator. Whatever goes wrong in it halts the reduction.

use std::panic::{AssertUnwindSafe, catch_unwind};

use trim_core::error::{Error, ErrorKind, panic_message};
use trim_core::signature::{OpId, Signature};
use trim_core::term::{Node, Term, View};

use crate::heap::Val;
use crate::machine::Machine;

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
    if machine.is_probe {
        return Err(failure(signature, op, "may apply"));
    }
    if machine.poll(op, 0) {
        return Ok(None);
    }
    let args = export_arguments(machine, args)?;
    let result_sort = signature.op(op).ranks[0].result.0;
    let run = || {
        catch_unwind(AssertUnwindSafe(|| {
            function(&module.home, result_sort, &args)
        }))
    };
    match machine.budget.lend(&mut machine.store.heap, run) {
        Ok(Ok(Ok(Some(result)))) => check_sort(signature, op, &args, result).map(Some),
        Ok(Ok(Ok(None))) => Ok(None),
        Ok(Ok(Err(cause))) => {
            Err(failure(signature, op, &format!("failed: {cause}")).caused_by(cause))
        }
        Ok(Err(panic)) => Err(failure(
            signature,
            op,
            &format!("panicked: {}", panic_message(&*panic)),
        )),
        Err(overrun) => Err(machine.limit_error(op, overrun)),
    }
}

fn export_arguments<'h>(machine: &Machine<'h>, args: &[Val<'h>]) -> Result<Vec<Term>, Error> {
    let mut exporter = machine.exporter();
    let mut terms = Vec::with_capacity(args.len());
    for arg in args {
        let node = exporter.export(arg.r())?;
        terms.push(Term::from_node(machine.setting.module.home.clone(), node));
    }
    Ok(terms)
}

fn check_sort(signature: &Signature, op: OpId, args: &[Term], result: Node) -> Result<Node, Error> {
    let sorts: Vec<_> = args.iter().map(|arg| arg.node.sort(signature)).collect();
    let (found, declared) = (result.sort(signature), signature.least_sort(op, &sorts));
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
