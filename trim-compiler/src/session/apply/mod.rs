//! Rewriting by hand: `apply`.
//!
//! Terms drop identity elements as they are built. But a proof may want one, and gets it by
//! applying an identity law backwards. While the term has one, it is rewritten in a signature that
//! knows no identities.

mod naming;
mod rewrite;
mod selection;

use std::sync::Arc;

use trim_core::signature::{OpId, Signature};
use trim_core::term::{Args, Home, Node, NodeBuilder, PrintStyle, View, flatten};

use self::rewrite::HandRule;
use self::selection::Selection;
use super::Session;
use super::terms::{LastTerm, term_line};
use crate::diagnostic::Checked;
use crate::source::Span;
use crate::syntax::{ApplyAction, ApplyCommand};

impl Session {
    pub(super) fn apply(&mut self, command: &ApplyCommand, span: Span) -> Checked<()> {
        let LastTerm { module, term, .. } = self.last_term(span)?;
        let unit = self.unit(&module);
        let mut home = unit.runnable.home.clone();
        if rebuilt(&home, &term) != term {
            home = without_identities(&home);
        }
        let changed = match &command.action {
            ApplyAction::Rule { name, bindings } => {
                let named = self.equation_named(&module, name)?;
                if named.is_implied {
                    home = without_identities(&home);
                }
                let rule = HandRule::new(self, &module, &home, &named.equation, name, bindings)?;
                let selection = Selection::new(&home, &term, &command.selectors, span)?;
                let rewritten = rule.rewrite(selection.part(), command.reach, span)?;
                rewritten.map(|part| selection.replace(part))
            }
            ApplyAction::Print => {
                let selection = Selection::new(&home, &term, &command.selectors, span)?;
                self.print(term_line(
                    "term",
                    &home,
                    selection.part(),
                    PrintStyle::default(),
                ));
                return Ok(());
            }
            ApplyAction::Reduce => {
                let selection = Selection::new(&home, &term, &command.selectors, span)?;
                let part = rebuilt(unit.signature(), selection.part());
                Some(selection.replace(self.reduce_now(&unit, &part, span)?))
            }
            ApplyAction::RemoveRetract => {
                let selection = Selection::new(&home, &term, &command.selectors, span)?;
                without_retract(&home, selection.part()).map(|part| selection.replace(part))
            }
        };
        let Some(term) = changed else {
            self.warn(span, "the rule does not apply there");
            return Ok(());
        };
        self.print(term_line("result", &home, &term, PrintStyle::default()));
        self.last_term = Some(LastTerm {
            module,
            term,
            is_pending: false,
        });
        Ok(())
    }
}

/// `signature` with the same sorts and operators, none of which has an identity.
pub(super) fn without_identities(signature: &Signature) -> Home {
    let mut declared = signature.declared.clone();
    for operator in &mut declared.operators {
        operator.identity = None;
    }
    Home::Shared(Arc::new(Signature::new(declared)))
}

/// `term` in the canonical form of `signature`.
fn rebuilt(signature: &Signature, term: &Node) -> Node {
    let mut builder = NodeBuilder::new(signature);
    flatten(term, |piece| builder.push(piece));
    builder.finish()
}

/// The argument of a retract that is no longer needed.
fn without_retract(signature: &Signature, term: &Node) -> Option<Node> {
    let inner = &term.args_of(OpId::RETRACT)?[0];
    signature
        .leq(inner.sort(signature), term.sort(signature))
        .then(|| inner.clone())
}

/// `op(args)`, where a lone argument of an associative operator stands for itself.
fn application(signature: &Signature, op: OpId, mut args: Args) -> Node {
    if args.len() == 1 && signature.op(op).assoc {
        return args.remove(0);
    }
    Node::apply(signature, op, args)
}

/// How many of the arguments of `op(args)` are terms. A retract's last is its sorts.
fn subterm_count(op: OpId, args: &[Node]) -> usize {
    if op == OpId::RETRACT { 1 } else { args.len() }
}
