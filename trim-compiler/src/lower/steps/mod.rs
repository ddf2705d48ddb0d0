//! Writing each routine as steps: its frame, its matching, and its conditions and right sides.
//!
//! [`Writer`](writer::Writer) holds the function at hand, and each file adds one concern to it.

mod collection;
mod counting;
mod evaluate;
mod floats;
mod frame;
mod guards;
mod matching;
mod operations;
mod redex;
mod schedule;
mod scope;
mod search;
mod sorts;
mod wrappers;
mod writer;

use trim_code::lowered::{Cells, Entry, FunctionId, Program};
use trim_core::signature::Signature;

use self::writer::{Shared, Writer};
use super::routine::Routine;

/// The functions of a module. The first ones are those that calls of the routines go to.
pub(super) fn write(signature: &Signature, routines: &[Routine]) -> Program {
    let shared = Shared::new(signature, routines);
    let mut program = Program::default();
    let mut helpers = Vec::new();
    for (id, routine) in routines.iter().enumerate() {
        let rules = Writer::new(&shared, id).rules_function();
        if let Some(cache) = &routine.cache {
            let behind = FunctionId(routines.len() + helpers.len());
            let wrapper = Writer::new(&shared, id).cache_function(cache, behind);
            program.functions.push(wrapper);
            helpers.push(rules);
        } else {
            program.functions.push(rules);
        }
        if routine.is_general() {
            program.entries.push(Entry {
                op: routine.op,
                function: FunctionId(routines.len() + helpers.len()),
            });
            let cells = if shared.suspended.contains(&routine.op) {
                Cells::Often
            } else {
                Cells::Seldom
            };
            helpers.push(Writer::new(&shared, id).entry_function(cells));
        }
    }
    program.functions.extend(helpers);
    program
}
