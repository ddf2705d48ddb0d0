//! Declaring an operator, and checking its form and attributes.

use trim_core::signature::{Form, MAX_ARITY};

use super::declare::check_size;
use super::symbols::*;
use super::{Database, Draft};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::Attributes;

impl Database {
    pub(super) fn declare_operator(
        &mut self,
        draft: &mut Draft,
        form: &Form,
        span: Span,
        args: &[SortKey],
        result: SortKey,
        attributes: &Attributes,
    ) -> Checked<OpKey> {
        check_size(&draft.module, 1, span)?;
        check_form(form, args.len(), span)?;
        check_attributes(form, args.len(), span, attributes)?;
        let identity = self.check_axioms(draft, span, args, result, attributes)?;
        let rust_types = args
            .iter()
            .chain([&result])
            .map(|&sort| self.symbols[sort].rust)
            .collect();
        let op = OpDecl {
            form: form.clone(),
            args: args.to_vec(),
            result,
            home: draft.home,
            loose: draft.module.is_theory,
            assoc: attributes.assoc,
            comm: attributes.comm,
            idem: attributes.idem,
            memo: attributes.memo,
            identity,
            precedence: attributes.precedence,
            gather: attributes
                .gather
                .clone()
                .map(|(gather, _)| gather)
                .unwrap_or_default(),
            strategy: attributes.strategy.clone().map(|(steps, _)| steps),
            builtin: attributes.builtin,
            rust: self.rust_item(attributes.rust.as_ref(), Some(rust_types))?,
            rust_name: super::rust_attributes::checked_name(attributes.name.as_ref())?,
            span,
        }
        .intern(&mut self.symbols);
        draft.module.operators.insert(op);
        if draft.module.principal.is_none() && draft.module.parameters.is_empty() {
            draft.module.principal = self.sorts_named(&draft.module, "Bool").pop();
        }
        Ok(op)
    }

    /// Checks that the sorts suit the equational attributes, and returns the identity.
    fn check_axioms(
        &mut self,
        draft: &mut Draft,
        span: Span,
        args: &[SortKey],
        result: SortKey,
        attributes: &Attributes,
    ) -> Checked<Option<(Tree, bool)>> {
        if !(attributes.assoc
            || attributes.comm
            || attributes.idem
            || attributes.identity.is_some())
        {
            return Ok(None);
        }
        let scope = draft.scope(&self.symbols);
        let [left, right, result] = [args[0], args[1], result].map(|sort| scope.sort_id(sort));
        let order = &scope.signature.order;
        if !order.connected(left, right) && (attributes.assoc || attributes.comm || attributes.idem)
        {
            return Diagnostic::error(
                span,
                "the two argument sorts are unrelated, so the arguments cannot be regrouped or swapped",
            )
            .fail();
        } else if !order.connected(left, result) && (attributes.assoc || attributes.idem) {
            return Diagnostic::error(
                span,
                "the result sort is unrelated to the argument sorts, so the operator cannot be nested",
            )
            .fail();
        }
        let Some((phrase, matches)) = &attributes.identity else {
            return Ok(None);
        };
        let (term, sort) = self.parse_tree(&scope, &draft.module, &[], phrase, |sort| {
            order.connected(sort, left) || order.connected(sort, right)
        })?;
        let has_identity = |part: &Tree| matches!(part, Tree::Apply(op, _) if scope.signature.op(scope.op_id(*op)).identity.is_some());
        if [sort, left, right]
            .iter()
            .any(|&sort| !order.connected(sort, result))
            || term.parts().any(has_identity)
        {
            let error = Diagnostic::error(
                phrase.span,
                "this term cannot be the identity of the operator",
            );
            return error.note("its sort and the operator's sorts must all be related, and it may have no operator with an identity").fail();
        }
        Ok(Some((term, *matches)))
    }
}

/// Checks that a form suits an operator of `arity` arguments.
pub(super) fn check_form(form: &Form, arity: usize, span: Span) -> Checked<()> {
    let places = form.places();
    let error = match form.0.len() {
        _ if arity > MAX_ARITY => Diagnostic::error(
            span,
            format!("an operator may have at most {MAX_ARITY} arguments"),
        ),
        tokens if tokens == places && places < 2 => Diagnostic::error(
            span,
            "an operator needs a token of its own, or two arguments",
        )
        .help("to include one sort in another, write `subsort`"),
        _ if places > 0 && places != arity => {
            let count = |count: usize, noun: &str| {
                format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
            };
            let error = Diagnostic::error(
                span,
                format!(
                    "`{form}` has {} but {}",
                    count(places, "underscore"),
                    count(arity, "argument sort")
                ),
            );
            error.help("each `_` marks one argument; join the words of a name with `-`")
        }
        _ => return Ok(()),
    };
    error.fail()
}

fn check_attributes(form: &Form, arity: usize, span: Span, attributes: &Attributes) -> Checked<()> {
    if (attributes.assoc || attributes.comm || attributes.idem || attributes.identity.is_some())
        && arity != 2
    {
        return Diagnostic::error(
            span,
            "only an operator with two arguments can be `assoc`, `comm` or `idem`, or have an identity",
        )
        .fail();
    }
    if let Some((_, span)) = attributes
        .gather
        .as_ref()
        .filter(|(gather, _)| gather.len() != arity)
    {
        return Diagnostic::error(
            *span,
            format!("`gather` needs one entry for each of the {arity} arguments of `{form}`"),
        )
        .fail();
    }
    let is_wrong = |steps: &[i16]| {
        steps.len() > 4 * MAX_ARITY
            || steps
                .iter()
                .any(|step| usize::from(step.unsigned_abs()) > arity)
    };
    if let Some((_, span)) = attributes
        .strategy
        .as_ref()
        .filter(|(steps, _)| is_wrong(steps))
    {
        return Diagnostic::error(
            *span,
            format!("this strategy names an argument that `{form}` does not have"),
        )
        .fail();
    }
    Ok(())
}
