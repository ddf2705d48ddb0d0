//! The call graph: which routines are recursive, which must look at the limits, and which are
//! inlined.

use trim_core::signature::{Expr, Signature};

use super::graph::RoutineId;
use super::routine::{Cache, Calls, Routine};
use crate::components::Components;

/// A routine without recursion may make about this many calls before it looks at the limits.
const MAX_UNGUARDED_CALLS: usize = 1 << 12;

/// The most tests and operations of an inlined routine, with what is inlined into it.
const MAX_INLINED: usize = 64;
/// The same for a routine that is called from one place.
const MAX_INLINED_ONCE: usize = 128;
/// What a look-up in a table counts as.
const LOOKUP_SIZE: usize = 2;

/// What one call of a routine adds to its caller.
#[derive(Clone, Copy)]
struct Cost {
    unguarded_calls: usize,
    inlined_size: usize,
}

/// Fills in each routine's [`Calls`]. Returns the groups that call each other, callees first.
pub(super) fn analyze(signature: &Signature, routines: &mut [Routine]) -> Vec<Vec<RoutineId>> {
    let edges = routines
        .iter()
        .enumerate()
        .flat_map(|(id, routine)| routine.callees().map(move |callee| (id, callee)));
    let Components { groups, group_of } = Components::new(routines.len(), edges);
    let mut sites = vec![0; routines.len()];
    for callee in routines.iter().flat_map(Routine::callees) {
        sites[callee] += 1;
    }
    let guarded_call = Cost {
        unguarded_calls: 1,
        inlined_size: 0,
    };
    let mut costs = vec![guarded_call; routines.len()];
    for &id in groups.iter().flatten() {
        let routine = &mut routines[id];
        let is_mutual = groups[group_of[id]].len() > 1;
        let is_recursive = is_mutual || routine.callees().any(|callee| callee == id);
        let nested = routine
            .callees()
            .map(|callee| costs[callee].unguarded_calls);
        let calls = nested.fold(1, usize::saturating_add);
        // The graph has no edges to the routine of an associative operator, so it may be in any
        // cycle.
        let is_guarded = is_mutual || signature.op(routine.op).assoc || calls > MAX_UNGUARDED_CALLS;
        let size = match routine.cache {
            Some(Cache::Table(_)) => Some(LOOKUP_SIZE),
            None if !is_recursive && !routine.has_search() && !routine.is_part => {
                inlined_size(routine, sites[id], &costs)
            }
            _ => None,
        };
        costs[id] = Cost {
            unguarded_calls: if is_guarded { 1 } else { calls },
            inlined_size: size.unwrap_or(0),
        };
        routine.calls = Calls {
            group: group_of[id],
            is_recursive,
            is_guarded,
            is_inlined: size.is_some(),
        };
    }
    groups
}

/// The size of a routine that is called from this many `sites`, if it is small enough to inline.
fn inlined_size(routine: &Routine, sites: usize, costs: &[Cost]) -> Option<usize> {
    let operations = routine.graph.nodes().filter(|node| !node.is_given());
    let patterns = routine.cases.iter().flat_map(|case| &case.rule.args);
    let tests = patterns.flat_map(Expr::parts).filter_map(Expr::op);
    let inlined = routine.callees().map(|callee| costs[callee].inlined_size);
    let size = operations.count() + tests.count() + inlined.sum::<usize>();
    let limit = if sites == 1 {
        MAX_INLINED_ONCE
    } else {
        MAX_INLINED
    };
    (size <= limit).then_some(size)
}
