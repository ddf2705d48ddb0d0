//! A pattern by itself, as `match` and `xmatch` need it.

use trim_code::rule::{Equation, Rule, Variable};
use trim_core::signature::{Expr, OpId, Signature};

use super::laws::Laws;
use super::{Conclusion, Statement};
use crate::flatten::axioms::canonical;
use crate::flatten::rules::{Use, unconditional};

/// The rules of [`OpId::NONE`] that together have the matches of `pattern`. The arguments of each
/// right side are the values of `variables`.
///
/// `stated` is the module's signature before flattening, and `flat` the one after.
pub(crate) fn pattern_rules(
    stated: &Signature,
    flat: &Signature,
    variables: &[Variable],
    pattern: &Expr,
) -> Vec<Rule> {
    let values = (0..variables.len()).map(Expr::Var).collect();
    let statement = Statement {
        variables: variables.into(),
        lhs: pattern.clone(),
        conditions: Vec::new(),
        conclusion: Conclusion::Equals(Expr::Apply(OpId::NONE, values)),
        owise: false,
        source: Equation::default(),
    };
    let laws = Laws::take_from(&mut stated.declared.clone());
    let mut rules = Vec::new();
    for variant in laws.variants(flat, statement) {
        let values = variant
            .conclusion
            .term()
            .expect("it is an equation")
            .clone();
        let lhs = Expr::Apply(OpId::NONE, vec![canonical(flat, variant.lhs, Use::Matched)]);
        rules.push(unconditional(
            lhs,
            values,
            variant.variables,
            variant.source,
        ));
    }
    rules
}
