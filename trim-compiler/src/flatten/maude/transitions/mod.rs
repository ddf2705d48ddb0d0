//! Rules `L => R` as equations of hidden operators, which offer every successor to the runtime.
//!
//! ```text
//! crl a(X) b => c(Y) if X => Y /\ p(Y) .
//!
//! ceq rule(a(X) b Rest) = 1 if keep(Rest) /\ offer(X) .
//! ceq reached(Rest, Y) = 1 if p(Y) /\ offer(c(Y) Rest) .
//! ```
//!
//! An offer fails for as long as more are wanted, so matching goes through all its choices. The
//! goal of a search is compiled in the same way.

mod extension;
mod text;
mod tops;

use std::collections::BTreeSet;

use trim_code::rule::Variable;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Declarations, Expr, OpId, Signature, SortId, Transition};

pub use text::{condition_text, expression_node};

use self::extension::Extension;
use super::{Conclusion, Condition, Statement, hidden};
use crate::flatten::axioms::canonical;
use crate::flatten::rules::{Use, unconditional};

/// Replaces each rule among `statements` by equations, and lists it in `declared`.
pub(super) fn compile(
    signature: &Signature,
    declared: &mut Declarations,
    statements: &mut Vec<Statement>,
) {
    let is_rule = |it: &mut Statement| matches!(it.conclusion, Conclusion::Becomes(_));
    let rules: Vec<Statement> = statements.extract_if(.., is_rule).collect();
    let mut compiler = Compiler {
        declared,
        equations: statements,
    };
    for rule in rules {
        let transition = compiler.rule(signature, &rule);
        compiler.declared.transitions.push(transition);
    }
}

/// Adds an operator that takes a state. For each way in which that meets the left side and the
/// conditions of `goal`, it offers the values of all variables, and then one more term.
pub fn add_goal(
    declared: &mut Declarations,
    equations: &mut Vec<Statement>,
    goal: &Statement,
) -> OpId {
    let mut compiler = Compiler {
        declared,
        equations,
    };
    let op = compiler.declare_stage("goal", vec![SortId::UNIVERSAL]);
    let lhs = Expr::Apply(op, vec![goal.lhs.clone()]);
    let all = (0..goal.variables.len()).map(Expr::Var);
    compiler.add_offer(goal, lhs, &goal.conditions, all, number(0));
    compiler.add_default(goal, op);
    op
}

fn number(value: i64) -> Expr {
    Expr::Literal(Literal::Int(value))
}

/// The kind of a term of `statement`.
fn kind_of(signature: &Signature, statement: &Statement, term: &Expr) -> SortId {
    let (variables, source) = (statement.variables.clone(), statement.source.clone());
    let rule = unconditional(number(0), number(0), variables, source);
    signature.kind_of(rule.sort_of(signature, term))
}

struct Compiler<'a> {
    declared: &'a mut Declarations,
    equations: &'a mut Vec<Statement>,
}

impl Compiler<'_> {
    fn rule(&mut self, signature: &Signature, written: &Statement) -> Transition {
        let mut rule = written.clone();
        rule.lhs = canonical(signature, rule.lhs, Use::Matched);
        let kind = kind_of(signature, &rule, &rule.lhs);
        let tops = tops::of(signature, &rule, kind);
        let is_polymorphic = |op: &OpId| {
            let mut ranks = signature.op(*op).ranks.iter();
            ranks.any(|rank| rank.result == SortId::UNIVERSAL)
        };
        let takes_any_kind = tops.iter().any(is_polymorphic);
        let place = if takes_any_kind {
            SortId::UNIVERSAL
        } else {
            kind
        };
        let first = self.declare_stage("rule", vec![place]);
        let Extension { variants, covers } = extension::of(signature, &rule, kind, &mut || {
            hidden::builtin(self.declared, Builtin::Unequal)
        });
        let stages = self.stages(signature, first, &variants);
        Transition {
            stages,
            kind,
            tops,
            extends: covers,
            message: tops::message(signature, &rule),
            label: rule.source.labels.first().cloned(),
            file: rule.source.file.clone(),
            line: rule.source.line,
            text: text::rule(signature, written),
        }
    }

    /// Adds the equations of all stages. The variants of a rule have the same conditions `T => P`.
    fn stages(&mut self, signature: &Signature, first: OpId, variants: &[Statement]) -> Vec<OpId> {
        let is_search = |condition: &Condition| matches!(condition, Condition::Reaches { .. });
        let searches = variants[0].conditions.iter().filter(|it| is_search(it));
        let mut stages = vec![first];
        for (stage, _) in searches.enumerate() {
            let carried = variants.iter().map(|it| carried(it, stage).len());
            let most = carried.max().expect("a rule has a variant");
            // The first place is for the number of the variant, and the last for what is reached.
            stages.push(self.declare_stage("reached", vec![SortId::UNIVERSAL; most + 2]));
        }
        for (index, variant) in (0..).zip(variants) {
            self.add_variant(signature, &stages, variant, index);
        }
        for &stage in &stages {
            self.add_default(&variants[0], stage);
        }
        stages
    }

    fn add_variant(
        &mut self,
        signature: &Signature,
        stages: &[OpId],
        rule: &Statement,
        index: i64,
    ) {
        let mut rule = rule.clone();
        let conditions = rule.conditions.clone();
        let mut args = vec![rule.lhs.clone()];
        let runs = conditions.split_inclusive(|it| matches!(it, Condition::Reaches { .. }));
        let mut runs = runs.chain([&[][..]]);
        for (stage, &op) in stages.iter().enumerate() {
            let lhs = Expr::Apply(op, std::mem::take(&mut args));
            let run = runs.next().expect("each stage has its conditions");
            let [before @ .., Condition::Reaches { subject, pattern }] = run else {
                let rhs = rule.conclusion.term().expect("a rule has a right side");
                return self.add_offer(&rule, lhs, run, [], rhs.clone());
            };
            args.push(number(index));
            args.extend(carried(&rule, stage).into_iter().map(Expr::Var));
            let arity = self.declared.operators[stages[stage + 1].index()].arity();
            args.resize(arity - 1, number(0));
            self.add_offer(&rule, lhs, before, args.clone(), subject.clone());
            args.push(canonical(signature, pattern.clone(), Use::Matched));
            // From here on an extension variable is an argument like any other.
            for variable in &mut rule.variables {
                variable.sort.get_or_insert(SortId::UNIVERSAL);
            }
        }
    }

    /// Adds the equation for `lhs` that keeps `kept` and offers `offered`, if `conditions` hold.
    fn add_offer(
        &mut self,
        origin: &Statement,
        lhs: Expr,
        conditions: &[Condition],
        kept: impl IntoIterator<Item = Expr>,
        offered: Expr,
    ) {
        let mut conditions = conditions.to_vec();
        let mut call = |builtin, term| {
            let op = hidden::builtin(self.declared, builtin);
            conditions.push(Condition::Holds(Expr::Apply(op, vec![term])));
        };
        for term in kept {
            call(Builtin::Keep, term);
        }
        call(Builtin::Offer, offered);
        self.equations.push(Statement {
            variables: origin.variables.clone(),
            lhs,
            conditions,
            conclusion: Conclusion::Equals(number(1)),
            owise: false,
            source: origin.source.clone(),
        });
    }

    /// Adds the last equation of a stage, which spares it from building a term that is stuck.
    fn add_default(&mut self, origin: &Statement, op: OpId) {
        let places = &self.declared.operators[op.index()].ranks[0].args;
        let variable = |&sort: &SortId| Variable::unnamed(sort);
        self.equations.push(Statement {
            variables: places.iter().map(variable).collect(),
            lhs: Expr::Apply(op, (0..places.len()).map(Expr::Var).collect()),
            conditions: Vec::new(),
            conclusion: Conclusion::Equals(number(0)),
            owise: false,
            source: origin.source.clone(),
        });
    }

    fn declare_stage(&mut self, purpose: &str, places: Vec<SortId>) -> OpId {
        hidden::declare(self.declared, purpose, places, SortId::UNIVERSAL)
    }
}

/// The variables that are bound before the condition `T => P` with this number, and needed later.
fn carried(rule: &Statement, search: usize) -> Vec<usize> {
    let conditions = rule.conditions.iter().enumerate();
    let mut searches = conditions.filter(|(_, it)| matches!(it, Condition::Reaches { .. }));
    let (position, own) = searches.nth(search).expect("the rule has that condition");
    let (before, after) = (
        &rule.conditions[..position],
        &rule.conditions[position + 1..],
    );
    let binders = before
        .iter()
        .filter_map(Condition::pattern)
        .chain([&rule.lhs]);
    let bound: BTreeSet<usize> = binders.flat_map(Expr::variables).collect();
    let later = after.iter().flat_map(|it| it.terms().chain(it.pattern()));
    let users = later.chain(own.pattern()).chain(rule.conclusion.term());
    let used: BTreeSet<usize> = users.flat_map(Expr::variables).collect();
    bound.intersection(&used).copied().collect()
}
