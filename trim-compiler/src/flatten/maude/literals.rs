//! Equations that rewrite literals. A hidden operator gets them, and is applied to each literal and
//! to the result of each built-in operation.
//!
//! ```text
//! eq 3 = 0 .
//! eq f(N) = N + 1 .
//!
//! ceq rewrite-literal(R) = successors(sd(R, 3), rewrite-literal(0)) if R >= 3 .
//! eq rewrite-literal(X) = X [owise] .
//! eq f(N) = rewrite-literal(N + rewrite-literal(1)) .
//! ```
//!
//! A numeral holds all smaller ones, as `s s 0` does, so 3 is found within 4445.

use trim_code::rule::{Equation, Variable};
use trim_core::literal::Literal;
use trim_core::signature::{
    Builtin, Declarations, Expr, LITERAL_REWRITER, OpId, Role, Sides, Signature, SortId,
};
use trim_core::term::{Node, View};

use super::{Conclusion, Condition, Statement, hidden};

/// Makes the equations among `equations` that match literals take effect.
pub(super) fn rewrite(
    stated: &Signature,
    declared: &mut Declarations,
    equations: &mut Vec<Statement>,
) {
    *equations = with_collapsed(stated, std::mem::take(equations));
    let is_for_literals = |it: &Statement| matches_literals(stated, it);
    if !equations.iter().any(is_for_literals) {
        return;
    }
    let any = SortId::UNIVERSAL;
    let rewriter = hidden::declare(declared, LITERAL_REWRITER, vec![any], any);
    let numerals = Numerals::declare(stated, declared, rewriter);
    let signature = Signature::new(declared.clone());
    let wrapper = Wrapper {
        signature: &signature,
        rewriter,
    };
    let mut added = Vec::new();
    for equation in equations.iter_mut() {
        let is_for_literals = is_for_literals(equation);
        wrapper.wrap_statement(equation);
        if !is_for_literals {
            continue;
        }
        let mut at_top = equation.clone();
        at_top.lhs = Expr::Apply(rewriter, vec![equation.lhs.clone()]);
        match (&numerals, &equation.lhs) {
            (Some(numerals), Expr::Literal(literal)) if is_natural(stated, literal) => {
                added.push(numerals.within_larger(equation));
            }
            (Some(numerals), &Expr::Apply(op, _))
                if op == numerals.successor && !equation.conditions.is_empty() =>
            {
                added.extend([numerals.descent(), at_top]);
            }
            (_, Expr::Apply(..)) => {
                wrapper.wrap_parts_of_numeral(&mut at_top);
                added.push(at_top);
            }
            _ => added.push(at_top),
        }
    }
    equations.append(&mut added);
    equations.extend(numerals.iter().flat_map(Numerals::successor_equations));
    let lhs = Expr::Apply(rewriter, vec![Expr::Var(0)]);
    equations.push(Statement {
        owise: true,
        ..implied(&[any], lhs, Expr::Var(0), Vec::new())
    });
}

/// `equations`, each followed by those of its instances that collapse onto a literal:
/// `eq 0 B = B` by `eq 0 = none`.
fn with_collapsed(signature: &Signature, equations: Vec<Statement>) -> Vec<Statement> {
    let mut all = Vec::new();
    for equation in equations {
        let mut instances = Vec::new();
        add_collapsed(signature, &equation, &mut instances);
        instances.retain(|it| matches_literals(signature, it) && !may_loop(it));
        instances.retain(|it| !it.conditions.iter().any(|it| never_holds(signature, it)));
        all.push(equation);
        all.append(&mut instances);
    }
    all
}

/// Adds the instances of `equation` in which all arguments on the left but one are the identity.
fn add_collapsed(signature: &Signature, equation: &Statement, instances: &mut Vec<Statement>) {
    let Expr::Apply(op, ref args) = equation.lhs else {
        return;
    };
    // The stated signature lacks the hidden operators.
    let operator = signature.declared.operators.get(op.index());
    let Some(identity) = operator.and_then(|it| it.identity.as_ref()) else {
        return;
    };
    let identity_sort = Node::from_ground(signature, &identity.term).sort(signature);
    let is_optional = |arg: &Expr| {
        matches!(*arg, Expr::Var(variable) if equation.variables[variable]
            .sort
            .is_some_and(|sort| signature.leq(identity_sort, sort)))
    };
    for (index, kept) in args.iter().enumerate() {
        let (before, after) = (&args[..index], &args[index + 1..]);
        let vanishes = match identity.sides {
            Sides::Both => true,
            Sides::Left => after.is_empty(),
            Sides::Right => before.is_empty(),
        };
        if !vanishes || !before.iter().chain(after).all(is_optional) {
            continue;
        }
        let value = |variable| match Expr::Var(variable) {
            absent if before.contains(&absent) || after.contains(&absent) => identity.term.clone(),
            other => other,
        };
        let mut instance = equation.map(|term| term.substitute(&value));
        instance.lhs = kept.substitute(&value);
        add_collapsed(signature, &instance, instances);
        instances.push(instance);
    }
}

/// Whether a condition is `T =/= T`, which is what becomes of the usual guard against collapse.
fn never_holds(signature: &Signature, condition: &Condition) -> bool {
    matches!(condition, Condition::Holds(Expr::Apply(op, args))
        if signature.builtin(Builtin::Unequal) == Some(*op) && args[0] == args[1])
}

/// Whether an equation uses its left side again. Maude would never finish with such a literal.
fn may_loop(equation: &Statement) -> bool {
    let tested = equation.conditions.iter().flat_map(Condition::terms);
    let mut parts = tested
        .chain(equation.conclusion.term())
        .flat_map(Expr::parts);
    parts.any(|part| *part == equation.lhs)
}

/// Whether an equation may match a literal. None of the prelude's is meant to.
fn matches_literals(signature: &Signature, equation: &Statement) -> bool {
    equation.source.file != Equation::PRELUDE && may_be_literal(signature, equation, &equation.lhs)
}

fn may_be_literal(signature: &Signature, equation: &Statement, pattern: &Expr) -> bool {
    match *pattern {
        Expr::Literal(_) => true,
        Expr::Var(variable) => equation.variables[variable].sort.is_some_and(|sort| {
            let roles = Role::ALL.iter().filter(|&&role| role != Role::Bool);
            let mut literal_sorts = roles.filter_map(|&role| signature.role(role));
            literal_sorts.any(|literals| signature.leq(literals, sort))
        }),
        Expr::Apply(op, ref args) => {
            // The stated signature lacks the hidden operators.
            let is_stated = op.index() < signature.declared.operators.len();
            let is_part = |arg: &Expr| {
                let may_repeat = signature.op(op).iter;
                (may_repeat || arg.op() != Some(op)) && may_be_literal(signature, equation, arg)
            };
            is_stated && signature.layout(op).spells_numbers && args.iter().all(is_part)
        }
        Expr::RedexSort(_) => false,
    }
}

fn is_natural(signature: &Signature, literal: &Literal) -> bool {
    let sort = signature.literal_sort(literal);
    sort == signature.role(Role::Zero) || sort == signature.role(Role::Positive)
}

fn implied(sorts: &[SortId], lhs: Expr, rhs: Expr, conditions: Vec<Condition>) -> Statement {
    let text = "the rewriting of literals".to_owned();
    Statement {
        variables: sorts.iter().copied().map(Variable::unnamed).collect(),
        lhs,
        conditions,
        conclusion: Conclusion::Equals(rhs),
        owise: false,
        source: Equation::new(Vec::new(), Equation::PRELUDE.into(), 0, text),
    }
}

/// Applies the rewriter in the terms that are built.
struct Wrapper<'s> {
    signature: &'s Signature,
    rewriter: OpId,
}

impl Wrapper<'_> {
    fn wrap_statement(&self, equation: &mut Statement) {
        for condition in &mut equation.conditions {
            match condition {
                Condition::Equal { left, right } => {
                    self.wrap(left);
                    self.wrap(right);
                }
                Condition::Holds(term)
                | Condition::HasSort { term, .. }
                | Condition::Match { subject: term, .. }
                | Condition::Reaches { subject: term, .. } => self.wrap(term),
            }
        }
        // The numbers that a hidden operator gives or keeps are messages to the runtime.
        let is_hidden = |op| self.signature.op(op).hidden;
        if let Conclusion::Equals(rhs) = &mut equation.conclusion
            && !equation.lhs.op().is_some_and(is_hidden)
        {
            self.wrap(rhs);
        }
    }

    /// What a pattern takes out of a number has never been rewritten.
    fn wrap_parts_of_numeral(&self, equation: &mut Statement) {
        let Conclusion::Equals(rhs) = &mut equation.conclusion else {
            unreachable!("memberships and rules have become equations");
        };
        *rhs = rhs.substitute(&|variable| {
            if equation.lhs.variables().any(|part| part == variable) {
                Expr::Apply(self.rewriter, vec![Expr::Var(variable)])
            } else {
                Expr::Var(variable)
            }
        });
    }

    fn wrap(&self, term: &mut Expr) {
        let signature = self.signature;
        let may_be_literal = match term {
            Expr::Apply(op, _) if signature.op(*op).builtin == Some(Builtin::Keep) => false,
            Expr::Apply(op, args) => {
                for (index, arg) in args.iter_mut().enumerate() {
                    if signature.reduces_argument(*op, index) {
                        self.wrap(arg);
                    }
                }
                signature.computes_literals(*op)
            }
            Expr::Literal(_) => true,
            Expr::Var(_) | Expr::RedexSort(_) => false,
        };
        if may_be_literal {
            let inner = std::mem::replace(term, Expr::Var(0));
            *term = Expr::Apply(self.rewriter, vec![inner]);
        }
    }
}

/// The operators with which a numeral is found within a larger one. Only `successor` has any of
/// the user's equations.
struct Numerals {
    /// The sort of the natural numbers.
    sort: SortId,
    rewriter: OpId,
    successor: OpId,
    /// `successors(N, T)` applies `successor` to `T`, `N` times.
    successors: OpId,
    add: OpId,
    distance: OpId,
    at_least: OpId,
    unequal: OpId,
}

impl Numerals {
    fn declare(stated: &Signature, declared: &mut Declarations, rewriter: OpId) -> Option<Self> {
        let successor = stated.builtin(Builtin::NaturalSuccessor)?;
        let truth = stated.role(Role::Bool)?;
        let sort = stated.op(successor).ranks[0].args[0];
        let mut arithmetic = |builtin: Builtin, result| {
            let op = hidden::declare(declared, builtin.word(), vec![sort; 2], result);
            let operator = &mut declared.operators[op.index()];
            operator.builtin = Some(builtin);
            operator.ranks[0].computed = true;
            op
        };
        let any = SortId::UNIVERSAL;
        Some(Self {
            sort,
            rewriter,
            successor,
            add: arithmetic(Builtin::Add, sort),
            distance: arithmetic(Builtin::Distance, sort),
            at_least: arithmetic(Builtin::AtLeast, truth),
            unequal: hidden::builtin(declared, Builtin::Unequal),
            successors: hidden::declare(declared, "successors", vec![any; 2], any),
        })
    }

    fn rewritten(&self, op: OpId, args: Vec<Expr>) -> Expr {
        Expr::Apply(self.rewriter, vec![Expr::Apply(op, args)])
    }

    /// An equation whose left side is a numeral, for that and each larger one.
    fn within_larger(&self, equation: &Statement) -> Statement {
        let whole = Expr::Var(equation.variables.len());
        let both = vec![whole.clone(), equation.lhs.clone()];
        let rhs = equation.conclusion.term().expect("it is an equation");
        let args = vec![Expr::Apply(self.distance, both.clone()), rhs.clone()];
        let mut extended = equation.clone();
        extended.variables.push(Variable::unnamed(self.sort));
        extended.lhs = Expr::Apply(self.rewriter, vec![whole]);
        let is_within = Condition::Holds(Expr::Apply(self.at_least, both));
        extended.conditions.insert(0, is_within);
        extended.conclusion = Conclusion::Equals(Expr::Apply(self.successors, args));
        extended
    }

    /// `ceq rewrite-literal(s N) = rewrite-literal(s M) if M := rewrite-literal(N) /\ M =/= N`,
    /// since a condition that fails for a numeral may hold for a smaller one.
    fn descent(&self) -> Statement {
        let [old, new] = [0, 1].map(Expr::Var);
        let conditions = vec![
            Condition::Match {
                pattern: new.clone(),
                subject: Expr::Apply(self.rewriter, vec![old.clone()]),
            },
            Condition::Holds(Expr::Apply(self.unequal, vec![new.clone(), old.clone()])),
        ];
        let [lhs, rhs] = [old, new].map(|below| self.rewritten(self.successor, vec![below]));
        implied(&[self.sort, SortId::UNIVERSAL], lhs, rhs, conditions)
    }

    /// The equations of `successors`.
    fn successor_equations(&self) -> [Statement; 3] {
        let [count, base] = [0, 1].map(Expr::Var);
        let zero = Expr::Literal(Literal::Int(0));
        let call = |count: &Expr, base: &Expr| {
            Expr::Apply(self.successors, vec![count.clone(), base.clone()])
        };
        let sorts = [self.sort, SortId::UNIVERSAL];
        let none_left = implied(&sorts, call(&zero, &base), base.clone(), Vec::new());

        let sum = self.rewritten(self.add, vec![count.clone(), base.clone()]);
        let is_numeral = Condition::Holds(Expr::Apply(self.at_least, vec![base.clone(), zero]));
        let at_once = implied(&[self.sort; 2], call(&count, &base), sum, vec![is_numeral]);

        let more = Expr::Apply(self.successor, vec![count.clone()]);
        let higher = Expr::Apply(self.successor, vec![base.clone()]);
        let one_more = implied(
            &sorts,
            call(&more, &base),
            call(&count, &higher),
            Vec::new(),
        );
        [none_left, at_once, one_more]
    }
}
