//! Membership axioms, as the equations of hidden tests which the runtime consults for a true sort:
//!
//! ```text
//! cmb cons(X, L) : Sorted if X <= least(L) .
//!
//! ceq member(cons(X, L)) = 1 if X <= least(L) .
//! eq member(T) = 0 [owise] .
//! ```

use trim_code::rule::{Equation, Variable};
use trim_core::literal::Literal;
use trim_core::signature::{Declarations, Expr, Membership, OpId, Signature, SortId};
use trim_core::term::{Node, View};

use super::{Conclusion, Statement, hidden};

/// `statements` with equations for their memberships.
pub(super) fn as_equations(
    signature: &Signature,
    declared: &mut Declarations,
    mut statements: Vec<Statement>,
) -> Vec<Statement> {
    let is_membership = |it: &&Statement| matches!(it.conclusion, Conclusion::HasSort(_));
    let memberships = statements.iter().filter(is_membership);
    let left_sides: Vec<Expr> = memberships.map(|it| it.lhs.clone()).collect();
    let mut defaults = Vec::new();
    for statement in &mut statements {
        let Conclusion::HasSort(sort) = statement.conclusion else {
            continue;
        };
        let top = sure_top(signature, statement, &left_sides);
        let mut known = declared.memberships.iter();
        let test = if let Some(known) = known.find(|it| it.sort == sort && it.top == top) {
            known.test
        } else {
            let kind = signature.kind_of(sort);
            let test = hidden::declare(declared, "member", vec![kind], SortId::UNIVERSAL);
            declared.memberships.push(Membership { sort, top, test });
            defaults.push(default(signature, test, sort));
            test
        };
        statement.lhs = Expr::Apply(test, vec![statement.lhs.clone()]);
        statement.conclusion = verdict(Membership::HOLDS);
        statement.owise = false;
    }
    statements.append(&mut defaults);
    statements
}

fn verdict(value: i64) -> Conclusion {
    Conclusion::Equals(Expr::Literal(Literal::Int(value)))
}

/// The equation that saves building a term of a test that has failed.
fn default(signature: &Signature, test: OpId, sort: SortId) -> Statement {
    let reason = format!("no membership of {} applies", signature.sort_name(sort));
    Statement {
        variables: vec![Variable::unnamed(signature.kind_of(sort))],
        lhs: Expr::Apply(test, vec![Expr::Var(0)]),
        conditions: Vec::new(),
        conclusion: verdict(0),
        owise: true,
        source: Equation::new(Vec::new(), Equation::PRELUDE.into(), 0, reason),
    }
}

/// The operator on top of every term that a membership matches, if there is one. `left_sides` are
/// those of all memberships.
fn sure_top(signature: &Signature, membership: &Statement, left_sides: &[Expr]) -> Option<OpId> {
    let top = membership.lhs.op()?;
    let operator = signature.op(top);
    if operator.idem || signature.layout(top).spells_numbers {
        return None;
    }
    let Some(identity) = &operator.identity else {
        return Some(top);
    };
    let own_sort = Node::from_ground(signature, &identity.term).sort(signature);
    let may_be_lower = |lhs: &Expr| lhs.op().is_none() || *lhs == identity.term;
    let is_own_sort = !left_sides.iter().any(may_be_lower);
    let mut staying = 0;
    let mut pending = vec![&membership.lhs];
    while let Some(part) = pending.pop() {
        let stays = match *part {
            Expr::Apply(op, ref args) if op == top => {
                pending.extend(args);
                false
            }
            Expr::Var(variable) => {
                let sort = membership.variables[variable].sort;
                is_own_sort && sort.is_some_and(|sort| !signature.leq(own_sort, sort))
            }
            Expr::Apply(op, _) if signature.op(op).identity.is_some() => false,
            _ => part.op() != identity.term.op(),
        };
        staying += usize::from(stays);
    }
    (staying >= 2).then_some(top)
}
