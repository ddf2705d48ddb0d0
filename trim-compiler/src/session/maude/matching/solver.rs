//! Finding every substitution that matches a pattern and satisfies a condition.

use trim_code::rule::Variable;
use trim_core::error::Error;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature};
use trim_core::term::Node;
use trim_runtime::reduction::job::{Job, Options, Subject, each_match};
use trim_runtime::reduction::module::Module as Runnable;

use crate::flatten::maude::{Condition, pattern_rules};
use crate::session::terms::scope_of;
use crate::unit::Unit;

/// The value of each variable that has one.
pub(super) type Substitution = Vec<Option<Node>>;

/// Whether more solutions are wanted.
pub(super) type More = Result<bool, Error>;

pub(super) struct Solver<'a> {
    pub unit: &'a Unit,
    pub options: &'a Options,
    pub variables: &'a [Variable],
}

/// A pattern that is ready to be matched.
pub(super) struct Pattern {
    variables: Vec<usize>,
    variants: Vec<Variant>,
}

/// One way to match a pattern.
struct Variant {
    matcher: Runnable,
    /// For each variable, its value in terms of those that `matcher` finds.
    values: Vec<Expr>,
}

/// A part of a condition, with its pattern ready if it has one.
pub(super) struct Goal<'a> {
    condition: &'a Condition,
    pattern: Option<Pattern>,
}

impl Solver<'_> {
    fn signature(&self) -> &Signature {
        self.unit.signature()
    }

    pub(super) fn nothing_known(&self) -> Substitution {
        vec![None; self.variables.len()]
    }

    pub(super) fn pattern(&self, pattern: &Expr) -> Result<Pattern, Error> {
        let stated = &scope_of(self.unit).signature;
        let mut variants = Vec::new();
        for rule in pattern_rules(stated, self.signature(), self.variables, pattern) {
            variants.push(Variant {
                values: rule.rhs.args().into(),
                matcher: self.unit.runnable.with_pattern(rule)?,
            });
        }
        Ok(Pattern {
            variables: pattern.variables().collect(),
            variants,
        })
    }

    pub(super) fn goal<'c>(&self, condition: &'c Condition) -> Result<Goal<'c>, Error> {
        let pattern = condition.pattern().map(|it| self.pattern(it)).transpose()?;
        Ok(Goal { condition, pattern })
    }

    /// The instance of `term`, in which a variable without a value stands for itself. An extension
    /// variable without one stands for nothing.
    pub(super) fn instance(&self, term: &Expr, values: &Substitution) -> Option<Node> {
        match term {
            Expr::Var(variable) => values[*variable].clone().or_else(|| {
                let Variable { name, sort } = &self.variables[*variable];
                Some(Node::Literal(Literal::variable(name, (*sort)?)))
            }),
            Expr::Apply(op, args) if !args.is_empty() => {
                let args = args.iter().filter_map(|arg| self.instance(arg, values));
                Some(Node::apply(self.signature(), *op, args.collect()))
            }
            ground => Some(Node::from_ground(self.signature(), ground)),
        }
    }

    /// Gives `visit` each way to extend `known` so that `pattern` matches `subject`.
    pub(super) fn each_match(
        &self,
        pattern: &Pattern,
        subject: &Node,
        known: &Substitution,
        visit: &mut dyn FnMut(Substitution) -> More,
    ) -> More {
        let mut more = Ok(true);
        // Variants may overlap.
        let mut seen = Vec::new();
        for variant in &pattern.variants {
            each_match(
                &variant.matcher,
                &self.options.limits,
                subject,
                &mut |found| {
                    let extended = self.extended(known, pattern, variant, &found);
                    if let Some(values) = extended.filter(|values| !seen.contains(values)) {
                        if pattern.variants.len() > 1 {
                            seen.push(values.clone());
                        }
                        more = visit(values);
                    }
                    matches!(more, Ok(true))
                },
            )?;
            if !matches!(more, Ok(true)) {
                break;
            }
        }
        more
    }

    /// `known` with what a variant has found; none if they disagree.
    fn extended(
        &self,
        known: &Substitution,
        pattern: &Pattern,
        variant: &Variant,
        found: &Substitution,
    ) -> Option<Substitution> {
        let mut values = known.clone();
        for &variable in &pattern.variables {
            let value = self.instance(&variant.values[variable], found);
            if known[variable].is_some() && known[variable] != value {
                return None;
            }
            values[variable] = value;
        }
        Some(values)
    }

    /// Gives `visit` each way to extend `known` so that all `goals` hold.
    pub(super) fn each_solution(
        &self,
        mut goals: &[Goal<'_>],
        known: Substitution,
        visit: &mut dyn FnMut(Substitution) -> More,
    ) -> More {
        while let [goal, rest @ ..] = goals {
            let holds = match goal.condition {
                Condition::Holds(term) => {
                    self.normal_form(term, &known)? == Node::Constant(OpId::TRUE)
                }
                Condition::Equal { left, right } => {
                    self.normal_form(left, &known)? == self.normal_form(right, &known)?
                }
                Condition::HasSort { term, sort } => self.job().run(
                    Subject::Node(&self.written(term, &known)),
                    |machine, outcome| machine.has_sort(outcome.term.r(), sort.0),
                )?,
                Condition::Match { subject, .. } => {
                    let pattern = goal.pattern.as_ref().expect("a match has a pattern");
                    let subject = self.normal_form(subject, &known)?;
                    let mut go_on = |values| self.each_solution(rest, values, visit);
                    return self.each_match(pattern, &subject, &known, &mut go_on);
                }
                Condition::Reaches { .. } => unreachable!("only a rule has such a condition"),
            };
            if !holds {
                return Ok(true);
            }
            goals = rest;
        }
        visit(known)
    }

    /// The instance of a term that the user has written.
    pub(super) fn written(&self, term: &Expr, values: &Substitution) -> Node {
        let instance = self.instance(term, values);
        instance.expect("no one writes an extension variable")
    }

    fn job(&self) -> Job<'_> {
        Job::new(&self.unit.runnable, self.options)
    }

    fn normal_form(&self, term: &Expr, values: &Substitution) -> Result<Node, Error> {
        let term = self.written(term, values);
        let reduced = self.job().run(Subject::Node(&term), |machine, outcome| {
            machine.export_limited(outcome.term.r())
        });
        reduced.flatten()
    }
}
