//! Planning the arguments of an associative and commutative operator: first single items, then sub-multisets.

use super::{Context, Planner};
use crate::plan::Likeness;
use crate::plan::{Filter, Guess, Register, Room, Source, Step};
use crate::plan::{Join, Place};
use trim_core::signature::Expr;
use trim_core::signature::OpId;

impl Planner<'_> {
    fn filter(&mut self, pattern: &Expr, context: Context) -> Filter {
        match pattern {
            _ if context.demanded => Filter::Any,
            Expr::Literal(literal) => Filter::Equal(self.push(1, |to| Step::Load {
                literal: literal.clone(),
                to,
            })),
            Expr::Apply(op, _) if self.signature.op(*op).collapses() => Filter::Any,
            Expr::Apply(op, args) => args
                .first()
                .and_then(|first| self.register_of(first))
                .filter(|_| self.is_keyed(*op))
                .map_or(Filter::Top(*op), |key| Filter::Key(*op, key)),
            _ => self.register_of(pattern).map_or(Filter::Any, Filter::Equal),
        }
    }

    /// Whether the terms of `op` are ordered by their first argument.
    fn is_keyed(&self, op: OpId) -> bool {
        !self.signature.op(op).has_axioms() && self.signature.layout(op).tower_base.is_none()
    }

    /// A narrower filter for the first pick, if one of the `others` must find an item like it.
    fn paired(&self, filter: Filter, pattern: &Expr, others: &[&Expr]) -> Filter {
        let shares_key = |other: &&Expr| {
            other.op() == pattern.op() && other.args().first() == pattern.args().first()
        };
        match filter {
            Filter::Any if others.contains(&pattern) => Filter::Paired(Likeness::Equal, None),
            Filter::Top(top) if pattern.args().is_empty() => Filter::Top(top),
            Filter::Top(top) if others.contains(&pattern) => {
                Filter::Paired(Likeness::Equal, Some(top))
            }
            Filter::Top(top) if self.is_keyed(top) && others.iter().any(shares_key) => {
                Filter::Paired(Likeness::SameKey, Some(top))
            }
            other => other,
        }
    }

    /// A bound argument of `pattern`, by which an index can find its items.
    fn join(&self, pattern: &Expr) -> Option<Join<Register>> {
        let &Expr::Apply(top, ref args) = pattern else {
            return None;
        };
        let (at, key) = args
            .iter()
            .enumerate()
            .find_map(|(at, arg)| Some((at, self.register_of(arg)?)))?;
        let operator = self.signature.op(top);
        let place = match args.len() {
            1 => None,
            _ if !operator.has_axioms() => Some(Place::Argument(at)),
            2 if operator.assoc && operator.comm && !self.room(top, &args[1 - at]).many => {
                Some(Place::AllButOne(top))
            }
            _ if operator.collapses() || operator.assoc && self.room(top, &args[at]).many => None,
            _ => Some(Place::AnyArgument(top)),
        };
        Some(Join { place: place?, key })
    }

    /// Divides what the picks leave between two variables without a search, if no other way could do better.
    fn share_out(
        &mut self,
        bag: Register,
        op: OpId,
        taken: &[usize],
        mut parts: [&Expr; 2],
        context: Context,
    ) -> bool {
        let is_free = |part: &&Expr| {
            self.room(op, part).many
                && self
                    .unseen_variable(part, context)
                    .is_some_and(|variable| !self.rule.tests(variable))
        };
        if self.exhaustive || !parts.iter().all(is_free) {
            return false;
        }
        parts.sort_by_key(|part| self.is_extension(part));
        let [first, second] = parts.map(|part| self.room(op, part));
        let run = |from, to, fill| Source::Run {
            list: bag,
            op,
            from,
            to,
            fill,
        };
        let sources = if self.is_extension(parts[1]) {
            self.check(Step::Leaves {
                bag,
                op,
                taken: taken.len(),
                room: Some(first),
            });
            [
                Source::Rest {
                    bag,
                    op,
                    taken: taken.to_vec(),
                    fill: true,
                },
                run(None, None, false),
            ]
        } else if taken.is_empty() {
            let at = Some(self.check(Step::Halve {
                bag,
                op,
                least: first.min,
                reserve: second.min,
            }));
            let end = Some(self.check(Step::Skip {
                list: bag,
                op,
                at,
                room: second,
                reserve: 0,
                exact: true,
            }));
            [run(None, at, true), run(at, end, true)]
        } else {
            return false;
        };
        sources
            .into_iter()
            .zip(parts)
            .for_each(|(source, part)| self.bind_part(source, part, context));
        true
    }

    pub(super) fn multiset(
        &mut self,
        mut bag: Register,
        op: OpId,
        patterns: &[Expr],
        context: Context,
    ) {
        let (mut singles, mut parts): (Vec<&Expr>, Vec<&Expr>) = patterns
            .iter()
            .partition(|pattern| self.room(op, pattern) == Room::ONE);
        let mut taken = Vec::new();
        while !singles.is_empty() {
            // The most constrained item goes first.
            let openness = |pattern: &Expr| match pattern {
                Expr::Var(_) => 3 * usize::from(self.register_of(pattern).is_none()),
                _ => {
                    1 + usize::from(
                        pattern
                            .args()
                            .first()
                            .is_some_and(|first| self.register_of(first).is_none()),
                    )
                }
            };
            let pattern = singles.remove(
                (0..singles.len())
                    .min_by_key(|&index| openness(singles[index]))
                    .unwrap_or(0),
            );
            let holds_no_thunk = !context.lazy && !self.signature.layout(op).volatile;
            let (filter, join) = match self.filter(pattern, context) {
                filter if holds_no_thunk && taken.is_empty() => {
                    (self.paired(filter, pattern, &singles), None)
                }
                filter @ (Filter::Any | Filter::Top(_)) if holds_no_thunk => {
                    (filter, self.join(pattern))
                }
                filter => (filter, None),
            };
            let item = self.push(1, |to| Step::Pick {
                bag,
                op,
                taken: taken.clone(),
                filter,
                join,
                to,
            });
            taken.push(self.plan.steps.len() - 1);
            if !matches!(filter, Filter::Equal(_)) {
                self.pattern(item, pattern, context);
            }
        }
        if let [first, second] = parts[..]
            && self.share_out(bag, op, &taken, [first, second], context)
        {
            return;
        }
        loop {
            let urgency = |pattern: &Expr| match pattern {
                _ if self.register_of(pattern).is_some() => 0,
                _ if self.is_extension(pattern) => 5,
                _ if parts.iter().filter(|other| **other == pattern).count() > 1 => 1,
                Expr::Var(variable) => {
                    3 + usize::from(self.sort_test(*variable, context.place).is_none())
                }
                _ => 2,
            };
            let Some(next) = (0..parts.len()).min_by_key(|&index| urgency(parts[index])) else {
                self.check(Step::Leaves {
                    bag,
                    op,
                    taken: taken.len(),
                    room: None,
                });
                return;
            };
            let pattern = parts.remove(next);
            let (room, bound) = (self.room(op, pattern), self.register_of(pattern));
            if parts.is_empty() && bound.is_none() {
                self.check(Step::Leaves {
                    bag,
                    op,
                    taken: taken.len(),
                    room: Some(room),
                });
                return self.bind_part(
                    Source::Rest {
                        bag,
                        op,
                        taken,
                        fill: !self.is_extension(pattern),
                    },
                    pattern,
                    context,
                );
            }
            if !taken.is_empty() {
                bag = self.push(1, |to| Step::Make {
                    source: Source::Rest {
                        bag,
                        op,
                        taken: std::mem::take(&mut taken),
                        fill: false,
                    },
                    to,
                });
            }
            if let Some(part) = bound {
                bag = self.push(1, |to| Step::Minus { bag, op, part, to });
                continue;
            }
            let before = parts.len();
            parts.retain(|other| *other != pattern || !matches!(pattern, Expr::Var(_)));
            let times = 1 + before - parts.len();
            let guess = match parts[..] {
                [] => Guess::Only,
                _ if times > 1 || parts.iter().all(|other| self.is_extension(other)) => Guess::Most,
                _ => Guess::Half,
            };
            let chosen = self.push(2, |to| Step::Subset {
                bag,
                op,
                times,
                room,
                guess,
                to,
            });
            self.pattern(chosen, pattern, context);
            bag = chosen + 1;
        }
    }
}
