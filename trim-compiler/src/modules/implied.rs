//! The equations that an operator's attributes stand for.

use std::rc::Rc;

use trim_code::rule::Equation;

use super::module::Module;
use super::scope::Scope;
use super::symbols::{EquationDecl, OpKey, SortKey, Symbols};
use super::tree::Tree;

/// The equations that the attributes of a module's own operators stand for. `apply` numbers them
/// after the written ones.
pub(crate) fn implied_equations(
    symbols: &Symbols,
    module: &Module,
    scope: &Scope,
) -> Vec<EquationDecl> {
    let mut equations = Vec::new();
    for &op in module.operators.iter() {
        if Some(symbols[op].home) != module.home {
            continue;
        }
        equations.extend(identity_laws(symbols, op));
        if symbols[op].idem {
            equations.push(idempotence(symbols, scope, op));
        }
    }
    equations
}

/// `e op X = X`, and `X op e = X` unless `op` is commutative; nothing if it has no identity.
fn identity_laws(symbols: &Symbols, op: OpKey) -> Vec<EquationDecl> {
    let declared = &symbols[op];
    let Some(identity) = &declared.identity else {
        return Vec::new();
    };
    let places: &[usize] = if declared.comm { &[1] } else { &[1, 0] };
    let law = |&place: &usize| {
        let mut args = vec![identity.term.clone(); 2];
        args[place] = Tree::Var(0);
        to_variable(symbols, op, args, declared.args[place], "identity")
    };
    places.iter().map(law).collect()
}

/// `X op X = X`, for an `X` that fits both places.
pub(crate) fn idempotence(symbols: &Symbols, scope: &Scope, op: OpKey) -> EquationDecl {
    let args = &symbols[op].args;
    let sort = if scope.leq(args[0], args[1]) {
        args[0]
    } else {
        args[1]
    };
    to_variable(symbols, op, vec![Tree::Var(0); 2], sort, "idem")
}

/// `op(args) = X1`, which comes from `attribute`.
fn to_variable(
    symbols: &Symbols,
    op: OpKey,
    args: Vec<Tree>,
    sort: SortKey,
    attribute: &str,
) -> EquationDecl {
    let declared = &symbols[op];
    let text = format!("{attribute} of {}", declared.form);
    EquationDecl {
        variables: vec![("X1".into(), sort)],
        lhs: Tree::Apply(op, args),
        rhs: Tree::Var(0),
        condition: None,
        loose: declared.loose,
        home: declared.home,
        source: Rc::new(Equation::new(Vec::new(), Equation::PRELUDE.into(), 0, text)),
        span: declared.span,
    }
}
