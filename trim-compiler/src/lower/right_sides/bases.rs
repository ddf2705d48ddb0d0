//! The rules of a module by operator, and what can be relied on about each operator.

use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::rule::Rule;
use trim_core::signature::{Expr, OpId, Signature};

use crate::components::Components;
use crate::lower::sorts::Domains;

/// The rules of a module, by operator.
pub struct RuleBases<'a> {
    pub(super) signature: &'a Signature,
    bases: FxHashMap<OpId, &'a [Rule]>,
    /// For each operator, its group of mutually recursive ones, if it is recursive.
    cycles: Vec<Option<usize>>,
    /// The operators whose rules may not be tried before their arguments have been tested.
    doubted: FxHashSet<OpId>,
}

/// The number of symbols in a term.
pub(super) fn size(expr: &Expr) -> usize {
    expr.parts().count()
}

impl<'a> RuleBases<'a> {
    /// `rules` are grouped by operator.
    pub fn new(signature: &'a Signature, rules: &'a [Rule]) -> Self {
        let count = signature.declared.operators.len();
        let mut calls = Vec::new();
        for rule in rules {
            let callees = rule.right_parts().filter_map(Expr::op);
            calls.extend(callees.map(|callee| (rule.op.index(), callee.index())));
        }
        let Components { group_of, .. } = Components::new(count, calls.iter().copied());
        let mut cycles = vec![None; count];
        for (caller, callee) in calls {
            if group_of[caller] == group_of[callee] {
                cycles[caller] = Some(group_of[caller]);
            }
        }
        let bases = rules.chunk_by(|a, b| a.op == b.op);
        Self {
            signature,
            bases: bases.map(|base| (base[0].op, base)).collect(),
            cycles,
            doubted: FxHashSet::default(),
        }
    }

    /// The same for rules that take these domains for granted.
    pub(in crate::lower) fn with_domains(self, domains: &Domains) -> Self {
        let doubted = domains.iter().filter(|(_, domain)| domain.is_doubted());
        Self {
            doubted: doubted.map(|(&op, _)| op).collect(),
            ..self
        }
    }

    /// The rules of `op`.
    pub(in crate::lower) fn of(&self, op: OpId) -> &'a [Rule] {
        self.bases.get(&op).copied().unwrap_or_default()
    }

    /// Whether each of two operators may lead to a call of the other.
    pub(in crate::lower) fn share_a_cycle(&self, a: OpId, b: OpId) -> bool {
        self.cycles[a.index()].is_some() && self.cycles[a.index()] == self.cycles[b.index()]
    }

    /// Whether a term of `op` is just its evaluated arguments, so that its symbols can be relied
    /// on.
    pub(super) fn is_data(&self, op: OpId) -> bool {
        let operator = self.signature.op(op);
        operator.is_constructor() && !operator.has_axioms() && self.signature.layout(op).eager
    }

    /// Whether a call of `op` is just its equations, tried once on evaluated arguments.
    pub(in crate::lower) fn is_function(&self, op: OpId) -> bool {
        self.is_function_on_domain(op) && !self.doubted.contains(&op)
    }

    /// The same, once the sorts of the arguments have been tested.
    pub(in crate::lower) fn is_function_on_domain(&self, op: OpId) -> bool {
        let operator = self.signature.op(op);
        let layout = self.signature.layout(op);
        operator.defined
            && operator.builtin.is_none()
            && operator.hook.is_none()
            && !operator.memo
            && !operator.impure
            && !operator.has_axioms()
            && layout.eager
            && !layout.volatile
    }
}
