//! Declaring an operator, and checking its form and attributes.

use trim_core::signature::{Form, MAX_ARITY, MAX_STRATEGY, Sides, SortId};

use super::database::Database;
use super::draft::Draft;
use super::maude::Marks;
use super::rust_attributes::{check_effects, checked_name};
use super::symbols::{IdentityDecl, OpDecl, OpKey, SortKey};
use super::terms::TermParser;
use super::tree::Tree;
use crate::diagnostic::{Checked, Diagnostic, counted};
use crate::source::Span;
use crate::syntax::{Attributes, Located, OperatorsSyntax, Phrase};

impl Database {
    pub(super) fn declare_operators(
        &mut self,
        draft: &mut Draft,
        syntax: &OperatorsSyntax,
    ) -> Checked<()> {
        let mut args = Vec::new();
        for sort in &syntax.rank.args {
            args.push(self.sort(&draft.module, sort)?);
        }
        let result = self.sort(&draft.module, &syntax.rank.result)?;
        for form in &syntax.forms {
            self.declare_operator(draft, form, &args, result, &syntax.attributes)?;
        }
        Ok(())
    }

    pub(super) fn declare_operator(
        &mut self,
        draft: &mut Draft,
        form: &Located<Form>,
        args: &[SortKey],
        result: SortKey,
        attributes: &Attributes,
    ) -> Checked<OpKey> {
        draft.module.check_room(1, form.span)?;
        check_form(&form.value, args.len(), form.span)?;
        check_attributes(form, args.len(), attributes)?;
        let mut identity = None;
        if attributes.has_axioms() {
            let rank = [args[0], args[1], result];
            let phrases: Vec<&Phrase> = attributes
                .identity
                .iter()
                .map(|given| &given.term)
                .collect();
            identity =
                draft.with_parser(&self.sources, &self.symbols, &phrases, &rank, |parser| {
                    let rank = rank.map(|sort| parser.scope.sort_id(sort));
                    check_axioms(&parser.without_variables(), rank, attributes, form.span)
                })?;
        }
        let rank = args.iter().copied().chain([result]);
        let op = OpDecl {
            form: form.value.clone(),
            args: args.to_vec(),
            result,
            home: draft.home,
            span: form.span,
            rust: self.symbols.add_rust_function(attributes, rank)?,
            rust_name: checked_name(attributes.name.as_ref())?,
            loose: draft.module.is_theory,
            assoc: attributes.assoc,
            comm: attributes.comm,
            idem: attributes.idem,
            memo: attributes.memo,
            impure: attributes.impure,
            identity,
            precedence: attributes.precedence,
            gather: attributes
                .gather
                .as_ref()
                .map_or_else(Vec::new, |gather| gather.value.clone()),
            strategy: attributes
                .strategy
                .as_ref()
                .map(|steps| steps.value.clone()),
            builtin: attributes.builtin,
            marks: Marks::default(),
        };
        let op = self.symbols.intern_operator(op);
        draft.module.operators.insert(op);
        draft.signature_changed();
        // As in OBJ3, an operator before every sort and import makes Bool the principal sort.
        if draft.module.principal.is_none() && draft.module.parameters.is_empty() {
            draft.module.principal = self.sorts_named(&draft.module, "Bool").pop();
        }
        Ok(op)
    }
}

/// Checks that a form suits an operator of `arity` arguments.
pub(super) fn check_form(form: &Form, arity: usize, span: Span) -> Checked<()> {
    let places = form.places();
    if arity > MAX_ARITY {
        let message = format!("an operator may have at most {MAX_ARITY} arguments");
        return Diagnostic::error(span, message).fail();
    }
    if places == form.0.len() && places < 2 {
        return Diagnostic::error(
            span,
            "an operator needs a token of its own, or two arguments",
        )
        .help("to include one sort in another, write `subsort`")
        .fail();
    }
    if places > 0 && places != arity {
        let places = counted(places, "underscore");
        let sorts = counted(arity, "argument sort");
        return Diagnostic::error(span, format!("`{form}` has {places} but {sorts}"))
            .help("each `_` marks one argument; join the words of a name with `-`")
            .fail();
    }
    Ok(())
}

/// Checks that the attributes suit an operator of `arity` arguments.
fn check_attributes(form: &Located<Form>, arity: usize, attributes: &Attributes) -> Checked<()> {
    let Located { value: form, span } = form;
    check_effects(attributes, *span)?;
    if attributes.has_axioms() && arity != 2 {
        let message = "only an operator with two arguments can be `assoc`, `comm` or `idem`, or \
                       have an identity";
        return Diagnostic::error(*span, message).fail();
    }
    if let Some(gather) = &attributes.gather
        && gather.value.len() != arity
    {
        let message =
            format!("`gather` needs one entry for each of the {arity} arguments of `{form}`");
        return Diagnostic::error(gather.span, message).fail();
    }
    let is_beyond = |step: &i16| usize::from(step.unsigned_abs()) > arity;
    if let Some(steps) = &attributes.strategy
        && (steps.value.len() > MAX_STRATEGY || steps.value.iter().any(is_beyond))
    {
        let message = format!("this strategy names an argument that `{form}` does not have");
        return Diagnostic::error(steps.span, message).fail();
    }
    Ok(())
}

/// Checks that a binary operator's sorts suit its equational attributes. Returns its identity.
fn check_axioms(
    parser: &TermParser<'_>,
    [left, right, result]: [SortId; 3],
    attributes: &Attributes,
    span: Span,
) -> Checked<Option<IdentityDecl>> {
    let scope = parser.scope;
    let order = &scope.signature.order;
    let nests = attributes.assoc || attributes.idem;
    if (nests || attributes.comm) && !order.connected(left, right) {
        let message = "the two argument sorts are unrelated, so the arguments cannot be regrouped \
                       or swapped";
        return Diagnostic::error(span, message).fail();
    }
    if nests && !order.connected(left, result) {
        let message = "the result sort is unrelated to the argument sorts, so the operator cannot \
                       be nested";
        return Diagnostic::error(span, message).fail();
    }
    let Some(identity) = &attributes.identity else {
        return Ok(None);
    };
    let fits = |sort| order.connected(sort, left) || order.connected(sort, right);
    let term = parser.term(&identity.term, fits)?;
    let are_related = [term.sort, left, right]
        .iter()
        .all(|&sort| order.connected(sort, result));
    let has_identity = |op| scope.signature.op(scope.op_id(op)).identity.is_some();
    if !are_related || term.tree.parts().filter_map(Tree::op).any(has_identity) {
        let message = "this term cannot be the identity of the operator";
        let note = "its sort and the operator's sorts must all be related, and it may have no \
                    operator with an identity";
        return Diagnostic::error(identity.term.span, message)
            .note(note)
            .fail();
    }
    Ok(Some(IdentityDecl {
        term: term.tree,
        kind: identity.kind,
        sides: Sides::Both,
    }))
}
