//! Compiling a left side into a [`Plan`].
//!
//! The common shapes take no general search: a bound key is looked up in the ordered arguments, a neighbour is read
//! at its position, and "the rest" is built only when the rule has been chosen.

mod multiset;

use super::{Output, Plan, Register, Room, Source, Step};
use crate::rule::Rule;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature, SortId};

/// What is known about the term in a register.
#[derive(Clone, Copy)]
struct Context {
    /// It is an argument in this place.
    place: Option<(OpId, usize)>,
    /// It may be unevaluated, or lie within something that is.
    lazy: bool,
    demanded: bool,
}

struct Planner<'a> {
    signature: &'a Signature,
    rule: &'a Rule,
    plan: Plan,
    bound: Vec<Option<Source>>,
    /// For each variable, the operator among whose arguments it stands.
    homes: Vec<Option<OpId>>,
    unevaluated: Vec<Option<OpId>>,
    /// Whether checks at the end need every variable in a register.
    eager: bool,
    /// Whether matches that differ only in variables of the right side are all wanted.
    exhaustive: bool,
}

impl Plan {
    /// Plans the search for `rule`. It leaves out matches on which the rule would fail just as on an earlier one.
    pub fn new(signature: &Signature, rule: &Rule) -> Self {
        Self::of(signature, rule, false)
    }

    /// Plans the search for every match.
    pub fn exhaustive(signature: &Signature, rule: &Rule) -> Self {
        Self::of(signature, rule, true)
    }

    fn of(signature: &Signature, rule: &Rule, exhaustive: bool) -> Self {
        let (op, operator, count) = (rule.op, signature.op(rule.op), rule.variables.len());
        let least: usize = rule
            .args
            .iter()
            .map(|arg| Room::of(signature, rule, op, arg).min)
            .sum();
        let may_shrink = operator.assoc
            && least < 2
            && rule
                .variables
                .iter()
                .any(|variable| variable.sort.is_none());
        let mut planner = Planner {
            signature,
            rule,
            plan: Plan {
                steps: Vec::new(),
                registers: if operator.assoc {
                    1
                } else {
                    rule.args.len().max(1)
                },
                outputs: Vec::new(),
                window: None,
            },
            bound: vec![None; count],
            homes: vec![None; count],
            unevaluated: vec![None; count],
            eager: may_shrink || !rule.unless.is_empty(),
            exhaustive,
        };
        let whole = Context {
            place: None,
            lazy: false,
            demanded: false,
        };
        if operator.assoc {
            planner.collection(0, op, &rule.args, whole, true);
        } else {
            let first = if operator.comm {
                planner.push(2, |to| Step::Swap { to })
            } else {
                0
            };
            planner.arguments(first, op, &rule.args, whole, true);
        }
        planner.finish(may_shrink)
    }
}

impl Planner<'_> {
    /// Adds a step that writes `count` new registers, and returns the first.
    fn push(&mut self, count: usize, step: impl FnOnce(Register) -> Step) -> Register {
        self.plan.steps.push(step(self.plan.registers));
        self.plan.registers += count;
        self.plan.registers - count
    }

    /// Adds a step, and returns its index.
    fn check(&mut self, step: Step) -> usize {
        self.plan.steps.push(step);
        self.plan.steps.len() - 1
    }

    fn register_of(&self, pattern: &Expr) -> Option<Register> {
        let Expr::Var(variable) = pattern else {
            return None;
        };
        if let Some(Source::Register(register)) = self.bound[*variable] {
            Some(register)
        } else {
            None
        }
    }

    fn finish(mut self, may_shrink: bool) -> Plan {
        let rule = self.rule;
        for set in &rule.unless {
            let members = set.iter().filter_map(|&variable| {
                Some((
                    self.register_of(&Expr::Var(variable))?,
                    self.homes[variable]?,
                ))
            });
            self.check(Step::NotAllIdentities(members.collect()));
        }
        if may_shrink {
            let extensions = (0..rule.variables.len())
                .filter(|&variable| rule.variables[variable].sort.is_none());
            self.check(Step::Enough {
                op: rule.op,
                extensions: extensions
                    .filter_map(|variable| self.register_of(&Expr::Var(variable)))
                    .collect(),
            });
        }
        let parts = || rule.right_parts();
        let output = |(variable, source): (usize, Option<Source>)| {
            // Put straight back among the arguments of its operator, a part needs no evaluation of its own.
            let is_it = |part: &&Expr| **part == Expr::Var(variable);
            let spliced = |op| {
                parts()
                    .filter(|part| part.op() == Some(op))
                    .flat_map(Expr::args)
                    .filter(is_it)
                    .count()
            };
            let is_plain = |op| op == rule.op && spliced(op) == parts().filter(is_it).count();
            let unevaluated = self.unevaluated[variable].filter(|&op| !is_plain(op));
            Output {
                source: source.unwrap_or(Source::Register(0)),
                unevaluated,
                tested: rule.tests(variable),
            }
        };
        let outputs = self.bound.iter().cloned().enumerate().map(output).collect();
        Plan {
            outputs,
            ..self.plan
        }
    }

    fn argument_context(&self, op: OpId, place: usize, outer: Context, at_top: bool) -> Context {
        let layout = self.signature.layout(op);
        let evaluated = if at_top {
            layout.is_strict(place)
        } else {
            layout.evaluates(place)
        };
        let demanded = layout.on_demand(place)
            || self.signature.op(op).assoc && layout.steps.iter().any(|&step| step < 0);
        Context {
            place: Some((op, place)),
            lazy: outer.lazy || !evaluated,
            demanded,
        }
    }

    /// Matches the registers from `first` on. Free parts go first, since what they bind narrows the searches.
    fn arguments(
        &mut self,
        first: Register,
        op: OpId,
        patterns: &[Expr],
        outer: Context,
        at_top: bool,
    ) {
        let has_axioms = |pattern: &Expr| {
            pattern
                .parts()
                .filter_map(Expr::op)
                .any(|op| self.signature.op(op).has_axioms())
        };
        let mut order: Vec<usize> = (0..patterns.len()).collect();
        if patterns.len() > 1 {
            order.sort_by_cached_key(|&place| has_axioms(&patterns[place]));
        }
        for place in order {
            self.pattern(
                first + place,
                &patterns[place],
                self.argument_context(op, place, outer, at_top),
            );
        }
    }

    fn pattern(&mut self, from: Register, pattern: &Expr, context: Context) {
        if context.demanded && !matches!(pattern, Expr::Var(_)) {
            self.check(Step::Demand(from));
        }
        match pattern {
            Expr::Var(variable) => match self.register_of(pattern) {
                Some(earlier) => drop(self.check(Step::Same(earlier, from))),
                None => {
                    if let Some(sort) = self.sort_test(*variable, context.place) {
                        self.check(Step::Sort(from, sort));
                    }
                    self.bound[*variable] = Some(Source::Register(from));
                    self.note_home(*variable, context.place.map(|(op, _)| op));
                }
            },
            Expr::Literal(literal) => {
                let loaded = self.push(1, |to| Step::Load {
                    literal: literal.clone(),
                    to,
                });
                self.check(Step::Same(loaded, from));
            }
            &Expr::Apply(op, ref args) => {
                let operator = self.signature.op(op);
                if operator.assoc {
                    return self.collection(from, op, args, context, false);
                }
                let paired = operator.comm || operator.collapses();
                let first = self.push(args.len(), |to| {
                    if paired {
                        Step::Pair { from, op, to }
                    } else {
                        Step::Open { from, op, to }
                    }
                });
                self.arguments(first, op, args, context, false);
            }
            Expr::RedexSort(_) => {}
        }
    }

    fn note_home(&mut self, variable: usize, op: Option<OpId>) {
        self.homes[variable] =
            self.homes[variable].or(op.filter(|&op| self.signature.op(op).collapses()));
    }

    /// The sort that a variable must be tested for, unless its place guarantees it.
    fn sort_test(&self, variable: usize, place: Option<(OpId, usize)>) -> Option<SortId> {
        let is_known = |sort: SortId, (op, place): (OpId, usize)| {
            let operator = self.signature.op(op);
            let results_fit = operator
                .ranks
                .iter()
                .all(|rank| self.signature.leq(rank.result, sort));
            self.signature.place_within(op, place, sort) && (results_fit || !operator.has_axioms())
        };
        self.rule.variables[variable]
            .sort
            .filter(|&sort| !place.is_some_and(|place| is_known(sort, place)))
    }

    fn collection(
        &mut self,
        from: Register,
        op: OpId,
        patterns: &[Expr],
        outer: Context,
        at_top: bool,
    ) {
        let (operator, context) = (
            self.signature.op(op),
            self.argument_context(op, 0, outer, at_top),
        );
        let rebuild = context.lazy || operator.comm && self.signature.layout(op).volatile;
        let whole = if at_top && !rebuild {
            from
        } else {
            self.push(1, |to| Step::Enter {
                from,
                op,
                to,
                rebuild,
            })
        };
        for pattern in patterns {
            if let Expr::Var(variable) = *pattern {
                self.note_home(variable, Some(op));
                if (at_top || outer.lazy)
                    && self.room(op, pattern).many
                    && self.bound[variable].is_none()
                    && self.rule.variables[variable].sort.is_some()
                {
                    self.unevaluated[variable] = Some(op);
                }
            }
        }
        if operator.comm {
            self.multiset(whole, op, patterns, context)
        } else {
            self.sequence(whole, op, patterns, context, at_top)
        }
    }

    fn room(&self, op: OpId, pattern: &Expr) -> Room {
        Room::of(self.signature, self.rule, op, pattern)
    }

    fn is_extension(&self, pattern: &Expr) -> bool {
        matches!(pattern, Expr::Var(variable) if self.rule.variables[*variable].sort.is_none())
    }

    /// The variable that `pattern` is, if no step has to look at its value.
    fn unseen_variable(&self, pattern: &Expr, context: Context) -> Option<usize> {
        let Expr::Var(variable) = *pattern else {
            return None;
        };
        let uses = self
            .rule
            .args
            .iter()
            .flat_map(Expr::variables)
            .filter(|&used| used == variable)
            .count();
        (!self.eager && uses == 1 && self.sort_test(variable, context.place).is_none())
            .then_some(variable)
    }

    /// Matches `pattern` with a part of a collection, building the part now only if something must look at it.
    fn bind_part(&mut self, source: Source, pattern: &Expr, context: Context) {
        if let Some(variable) = self.unseen_variable(pattern, context) {
            self.bound[variable] = Some(source);
            return;
        }
        let made = self.push(1, |to| Step::Make { source, to });
        self.pattern(made, pattern, context);
    }

    fn sequence(
        &mut self,
        list: Register,
        op: OpId,
        patterns: &[Expr],
        context: Context,
        at_top: bool,
    ) {
        let rooms: Vec<Room> = patterns
            .iter()
            .map(|pattern| self.room(op, pattern))
            .collect();
        let (mut at, mut at_end) = (None, false);
        for (index, (pattern, &room)) in patterns.iter().zip(&rooms).enumerate() {
            let later = &rooms[index + 1..];
            if room == Room::ONE {
                let item = self.push(1, |to| Step::Item { list, op, at, to });
                at = Some(self.plan.steps.len() - 1);
                self.pattern(item, pattern, context);
            } else if let Some(part) = self.register_of(pattern) {
                at = Some(self.check(Step::Follow { list, op, at, part }));
            } else {
                let exact = later.iter().all(|room| *room == Room::ONE);
                let end = self.check(Step::Skip {
                    list,
                    op,
                    at,
                    room,
                    reserve: later.iter().map(|room| room.min).sum(),
                    exact,
                });
                if let [window @ .., _] = later
                    && at_top
                    && index == 0
                    && self.is_extension(pattern)
                    && self.is_extension(&patterns[patterns.len() - 1])
                    && window.iter().all(|room| *room == Room::ONE)
                    && !context.lazy
                {
                    self.plan.window = Some((end, window.len()));
                }
                self.bind_part(
                    Source::Run {
                        list,
                        op,
                        from: at,
                        to: Some(end),
                        fill: !self.is_extension(pattern),
                    },
                    pattern,
                    context,
                );
                (at, at_end) = (Some(end), exact);
            }
        }
        if !at_end {
            self.check(Step::End { list, op, at });
        }
    }
}
