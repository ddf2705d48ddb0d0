//! Identity elements. They are terms, so they are parsed when all operators have been declared.

use rustc_hash::FxHashMap;
use trim_core::signature::Sides;

use super::terms::TermParser;
use crate::diagnostic::Diagnostic;
use crate::modules::symbols::{IdentityDecl, OpKey};
use crate::modules::tree::Tree;
use crate::modules::{Database, Module, Scope};
use crate::syntax::IdentityKind;
use crate::syntax::maude::IdentitySyntax;

/// An operator whose identity is still to be parsed.
pub(super) struct Pending<'a> {
    pub op: OpKey,
    pub identity: &'a IdentitySyntax,
}

impl Database {
    /// Replaces each pending operator by one with its identity.
    pub(super) fn add_identities(&mut self, module: &mut Module, pending: &[Pending<'_>]) {
        let scope = Scope::new(&self.symbols, module);
        let mut terms = FxHashMap::default();
        for Pending { op, identity } in pending {
            let place = self.symbols[*op].args[usize::from(identity.sides == Sides::Right)];
            let kind = scope.signature.kind_of(scope.sort_id(place));
            let parsed = TermParser::new(&self.sources, module, &scope, Vec::new())
                .ground_term(&identity.term, kind, "the identity")
                .map(|term| drop(terms.insert(*op, term)));
            self.or_lose(module, parsed, []);
        }
        // An identity may use an operator that has an identity itself, which changes its key.
        let mut finished = FxHashMap::default();
        loop {
            let is_ready = |term: &Tree| {
                let mut used = term.parts().filter_map(Tree::op);
                !used.any(|op| terms.contains_key(&op))
            };
            let Some(next) = pending
                .iter()
                .find(|it| terms.get(&it.op).is_some_and(is_ready))
            else {
                break;
            };
            let mut op = self.symbols[next.op].clone();
            let term = terms.remove(&next.op).expect("it was found there");
            op.identity = Some(IdentityDecl {
                term: with_operators(&term, &finished),
                kind: IdentityKind::Matched,
                sides: if op.comm {
                    Sides::Both
                } else {
                    next.identity.sides
                },
            });
            finished.insert(next.op, self.symbols.intern_operator(op));
        }
        for Pending { identity, .. } in pending.iter().filter(|it| terms.contains_key(&it.op)) {
            let message = "an identity cannot be made with its own operator";
            self.or_lose(
                module,
                Diagnostic::error(identity.term.span, message).fail(),
                [],
            );
        }
        let operators = module.operators.iter();
        module.operators = operators
            .map(|op| *finished.get(op).unwrap_or(op))
            .collect();
    }
}

fn with_operators(term: &Tree, replacements: &FxHashMap<OpKey, OpKey>) -> Tree {
    let Tree::Apply(op, args) = term else {
        return term.clone();
    };
    let args = args.iter().map(|arg| with_operators(arg, replacements));
    Tree::Apply(*replacements.get(op).unwrap_or(op), args.collect())
}
