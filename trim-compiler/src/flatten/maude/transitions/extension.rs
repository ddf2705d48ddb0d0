//! Letting a rule rewrite some of the items of an associative operator, and leave the others.

use trim_code::plan::Room;
use trim_code::rule::Variable;
use trim_core::signature::{Expr, OpId, Sides, Signature, SortId};

use super::super::{Conclusion, Condition, Statement};
use crate::flatten::axioms::canonical;
use crate::flatten::rules::{Use, unconditional};

/// The rules that, on whole terms, do what one rule does on their parts too.
pub(super) struct Extension {
    pub variants: Vec<Statement>,
    /// The operator in whose terms they also find each match of a single item.
    pub covers: Option<OpId>,
}

/// `unequal` gives an operator that tells two terms apart.
pub(super) fn of(
    signature: &Signature,
    rule: &Statement,
    kind: SortId,
    unequal: &mut dyn FnMut() -> OpId,
) -> Extension {
    let mut variants = Vec::new();
    let covers = rule.lhs.op().filter(|&op| signature.op(op).assoc);
    let operators: Vec<OpId> = match &rule.lhs {
        Expr::Var(_) => {
            variants.push(rule.clone());
            let is_meant = |&op: &OpId| {
                let operator = signature.op(op);
                let is_in_kind = signature.kind_of(operator.ranks[0].result) == kind;
                operator.assoc && is_in_kind && room(signature, rule, op, &rule.lhs).many
            };
            let all = signature.operators().map(|(op, _)| op);
            all.filter(is_meant).collect()
        }
        _ if covers.is_some() => Vec::from_iter(covers),
        _ => {
            variants.push(rule.clone());
            Vec::new()
        }
    };
    for op in operators {
        let mut sides = Items::new(signature, rule, op, kind);
        // An empty part is no redex, though the identity by itself is one.
        if let Some(identity) = sides.identity().filter(|_| sides.may_be_empty()) {
            variants.extend(covers.map(|_| rule.clone()));
            let test = Expr::Apply(unequal(), vec![rule.lhs.clone(), identity.clone()]);
            sides.rule.conditions.insert(0, Condition::Holds(test));
        }
        variants.push(sides.extended());
    }
    Extension { variants, covers }
}

/// How many items of `op` a pattern of `rule` can stand for.
pub(super) fn room(signature: &Signature, rule: &Statement, op: OpId, pattern: &Expr) -> Room {
    let (variables, source) = (rule.variables.clone(), rule.source.clone());
    let holder = unconditional(pattern.clone(), pattern.clone(), variables, source);
    Room::of(signature, &holder, op, pattern)
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Front,
    Back,
}

/// The sides of a rule, as items of an associative operator.
struct Items<'a> {
    signature: &'a Signature,
    op: OpId,
    kind: SortId,
    rule: Statement,
    left: Vec<Expr>,
    right: Vec<Expr>,
}

impl<'a> Items<'a> {
    fn new(signature: &'a Signature, rule: &Statement, op: OpId, kind: SortId) -> Self {
        let rhs = rule.conclusion.term().expect("a rule has a right side");
        let items = |side: Expr| match side {
            Expr::Apply(top, items) if top == op => items,
            other => vec![other],
        };
        Self {
            signature,
            op,
            kind,
            rule: rule.clone(),
            left: items(rule.lhs.clone()),
            right: match signature.op(op).builtin {
                Some(_) => vec![rhs.clone()],
                None => items(canonical(signature, rhs.clone(), Use::Built)),
            },
        }
    }

    fn identity(&self) -> Option<&'a Expr> {
        let operator = self.signature.op(self.op);
        let identity = operator.identity.as_ref()?;
        (operator.comm || identity.sides == Sides::Both).then_some(&identity.term)
    }

    fn room(&self, pattern: &Expr) -> Room {
        room(self.signature, &self.rule, self.op, pattern)
    }

    fn may_be_empty(&self) -> bool {
        self.left.iter().all(|item| self.room(item).min == 0)
    }

    fn extended(mut self) -> Statement {
        let ends: &[End] = if self.signature.op(self.op).comm {
            &[End::Back]
        } else {
            &[End::Front, End::Back]
        };
        let is_plain = !self.may_be_empty();
        let mut open_ends = Vec::new();
        for &end in ends {
            let bystander = self.bystander(end).filter(|_| is_plain);
            // With an extension beside it, it would try every way to share the items with that.
            match bystander {
                Some(variable) if self.identity().is_some() && self.room(&variable).min == 0 => {
                    self.left.retain(|item| *item != variable);
                    self.right.retain(|item| *item != variable);
                    open_ends.push(end);
                }
                Some(variable) if self.holds_any_run(&variable) => {}
                _ => open_ends.push(end),
            }
        }
        // Left alone on the right, an extension must be a term even if it is empty.
        let stands_alone = self.right.iter().all(|item| Some(item) == self.identity());
        for end in open_ends {
            self.add_extension(end, stands_alone.then_some(self.kind));
        }
        let join = |items: Vec<Expr>| match <[Expr; 1]>::try_from(items) {
            Ok([only]) => only,
            Err(items) => Expr::Apply(self.op, items),
        };
        Statement {
            lhs: join(self.left),
            conclusion: Conclusion::Becomes(join(self.right)),
            ..self.rule
        }
    }

    /// A variable at this end of both sides, and nowhere else.
    fn bystander(&self, end: End) -> Option<Expr> {
        let at_end = |items: &'_ [Expr]| match end {
            _ if self.signature.op(self.op).comm => items.to_vec(),
            End::Front => Vec::from_iter(items.first().cloned()),
            End::Back => Vec::from_iter(items.last().cloned()),
        };
        let conditions = self.rule.conditions.iter();
        let tested = conditions.flat_map(|it| it.terms().chain(it.pattern()));
        let all = self.left.iter().chain(&self.right).chain(tested);
        let uses: Vec<usize> = all.flat_map(Expr::variables).collect();
        let right = at_end(&self.right);
        at_end(&self.left).into_iter().find(|item| {
            let &Expr::Var(variable) = item else {
                return false;
            };
            let count = uses.iter().filter(|&&used| used == variable).count();
            count == 2 && right.contains(item) && self.room(item).many
        })
    }

    fn holds_any_run(&self, item: &Expr) -> bool {
        let &Expr::Var(variable) = item else {
            return false;
        };
        let ranks = self.signature.op(self.op).ranks.iter();
        let mut sorts = ranks.flat_map(|rank| rank.args.iter().chain([&rank.result]));
        let sort = self.rule.variables[variable].sort;
        sort.is_some_and(|upper| sorts.all(|&sort| self.signature.leq(sort, upper)))
    }

    fn add_extension(&mut self, end: End, sort: Option<SortId>) {
        let variable = Expr::Var(self.rule.variables.len());
        // No variable of a specification can have `_` in its name.
        let name = if end == End::Front {
            "_before"
        } else {
            "_after"
        };
        self.rule.variables.push(Variable {
            name: name.into(),
            sort,
        });
        for side in [&mut self.left, &mut self.right] {
            let place = if end == End::Front { 0 } else { side.len() };
            side.insert(place, variable.clone());
        }
    }
}
