//! Renamed copies of the built-in sorts.
//!
//! A literal has one sort, so where a module has both a built-in sort and a copy, they are one sort
//! with two names. That must not make one operator of two that differ.

use rustc_hash::FxHashMap;
use trim_core::signature::Role;

use super::scope::FamilyName;
use super::sorts::{Copies, SortTable};
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::modules::symbols::{OpDecl, Symbols};

/// Checks that it changes no answer to take the copies in `module`, whose table is `sorts`, for
/// their originals.
pub(super) fn check_copies(symbols: &Symbols, module: &Module, sorts: &SortTable) -> Checked<()> {
    let copied = sorts
        .declared
        .iter()
        .filter(|sort| !sort.aliases.is_empty());
    let Some(original) = copied.max_by_key(|sort| sort.role == Some(Role::Bool)) else {
        return Ok(());
    };
    let (name, copy) = (&original.name, &original.aliases[0]);
    let message = format!("TRIM cannot keep the built-in sort {name} apart from its copy {copy}");
    let error = Diagnostic::error(module.span, message).help("import only one of them");
    if original.role == Some(Role::Bool) {
        return error.fail();
    }
    let apart = SortTable::with(symbols, module, Copies::Apart);
    let mut firsts: FxHashMap<_, FxHashMap<_, &OpDecl>> = FxHashMap::default();
    for op in module.operators.iter().map(|&op| &symbols[op]) {
        let merged = firsts.entry(FamilyName::of(op, sorts)).or_default();
        let first = *merged.entry(FamilyName::of(op, &apart)).or_insert(op);
        if merged.values().any(|other| other.span != first.span) {
            return error.note(format!("each has its own `{}`", op.form)).fail();
        }
    }
    Ok(())
}
