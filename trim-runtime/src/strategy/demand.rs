//! Which subterms must be evaluated before the rules at the top can be decided.

use super::step::{Allowed, Reading, Walker};
use crate::heap::{Marks, Ref};
use crate::store::Store;
use trim_code::rule::{Check, Path};
use trim_core::signature::Expr;
use trim_core::signature::{Builtin, OpId};

/// Subterms to evaluate, and how far.
pub(super) enum Demand {
    /// Until their top symbol is final.
    Heads(Vec<Path>),
    NormalForms(Vec<Path>),
    Nothing,
}

impl<'h> Walker<'_, 'h> {
    /// The subterm at `path`, unless some strategy on the way forbids evaluating it.
    fn reach<'t>(&self, term: Ref<'t, 'h>, path: &[usize]) -> Option<Ref<'t, 'h>> {
        path.iter().try_fold(term, |term, &place| {
            let op = self.machine.top(term)?;
            let layout = self.machine.signature.layout(op);
            self.arguments(op, term)
                .get(place)
                .copied()
                .filter(|_| layout.evaluates(place) || layout.on_demand(place))
        })
    }

    /// Whether evaluation may change the top symbol of the subterm at `path`.
    pub(super) fn may_change(&self, term: Ref<'_, 'h>, path: &[usize]) -> bool {
        self.reach(term, path)
            .is_some_and(|subterm| !self.is_marked(subterm, Marks::HEAD_NORMAL))
    }

    /// The paths at which the free symbols of a rule differ from the term, outermost and leftmost first.
    pub(super) fn clashes<'r>(&self, rule: usize, term: Ref<'_, 'h>) -> Vec<(Path, &'r Expr)>
    where
        'h: 'r,
    {
        let (signature, rule) = (self.machine.signature, &self.book.rules[rule]);
        let (mut clashes, mut skipped) = (Vec::new(), None::<Path>);
        for (path, parent, pattern) in rule.positions() {
            let is_hidden = signature.op(parent).assoc || signature.op(parent).comm;
            if skipped
                .as_ref()
                .is_some_and(|prefix| path.starts_with(prefix))
            {
                continue;
            }
            if is_hidden || pattern.op().is_some_and(|op| signature.op(op).collapses()) {
                skipped = Some(path);
                continue;
            }
            let subterm = path
                .iter()
                .fold(term, |term, &place| Store::argument(term, place));
            let agrees = match pattern {
                Expr::Apply(op, _) => self.machine.top(subterm) == Some(*op),
                Expr::Literal(literal) => {
                    self.machine.literal_of(subterm).as_ref() == Some(literal)
                }
                _ => true,
            };
            if !agrees {
                skipped = Some(path.clone());
                clashes.push((path, pattern));
            }
        }
        clashes
    }

    /// For each rule that may yet match, the first place where it does not: a strongly necessary set.
    pub(super) fn fail_set(&self, op: OpId, term: Ref<'_, 'h>, allowed: Allowed<'_>) -> Vec<Path> {
        let mut paths: Vec<Path> = Vec::new();
        let rules = self
            .book
            .base(op)
            .filter(|&rule| self.allows(allowed, &self.book.rules[rule]));
        let clashes: Vec<_> = rules.map(|rule| self.clashes(rule, term)).collect();
        let open: Vec<_> = clashes
            .iter()
            .filter(|clashes| {
                !clashes.is_empty() && clashes.iter().all(|(path, _)| self.may_change(term, path))
            })
            .collect();
        // A place that every such rule needs is necessary by itself.
        let is_common = |path: &Path| {
            open.iter()
                .all(|clashes| clashes.iter().any(|(other, _)| other == path))
        };
        if let Some((path, _)) = open
            .first()
            .and_then(|first| first.iter().find(|(path, _)| is_common(path)))
        {
            return vec![path.clone()];
        }
        for (path, _) in open.iter().map(|clashes| &clashes[0]) {
            if !paths.contains(path) {
                paths.push(path.clone());
            }
        }
        paths
    }

    /// What built-ins, sort tests, repeated variables and axioms need, for the rules up to the first that is sure.
    pub(super) fn residual_demand(&self, op: OpId, term: Ref<'_, 'h>) -> Demand {
        let operator = self.machine.signature.op(op);
        let every_argument = || {
            self.open_places(op, term, Marks::NORMAL)
                .into_iter()
                .map(|place| vec![place])
                .collect()
        };
        let mut paths: Vec<Path> = Vec::new();
        if operator.has_axioms()
            || operator.hook.is_some()
            || operator
                .builtin
                .is_some_and(|builtin| builtin != Builtin::Implies)
        {
            paths = every_argument();
        } else if let Reading::Candidates(rules) = self.read(op, term, false) {
            for rule in rules {
                let Some(checks) = self.book.checks(rule) else {
                    paths = every_argument();
                    break;
                };
                for check in checks {
                    match check {
                        Check::Sort(path, sort)
                            if self
                                .reach(term, path)
                                .is_some_and(|found| self.machine.has_sort(found, sort.0)) => {}
                        Check::Sort(path, _) => paths.push(path.clone()),
                        Check::Same(first, second) => paths.extend([first.clone(), second.clone()]),
                    }
                }
                paths.retain(|path| {
                    self.reach(term, path)
                        .is_some_and(|subterm| !self.is_marked(subterm, Marks::NORMAL))
                });
                if !paths.is_empty()
                    || checks.is_empty() && self.book.rules[rule].condition.is_none()
                {
                    break;
                }
            }
        }
        if paths.is_empty() {
            Demand::Nothing
        } else {
            Demand::NormalForms(paths)
        }
    }

    /// What the adaptive strategy evaluates next: the place at which the matching table is undecided.
    pub(super) fn adaptive_demand(&self, op: OpId, term: Ref<'_, 'h>) -> Demand {
        let undecided = match self.read(op, term, true) {
            Reading::Undecided(path) => Some(path),
            Reading::Candidates(_) if self.book.table(op, self.priority).automaton.is_none() => {
                self.fail_set(op, term, Allowed::Everything)
                    .into_iter()
                    .next()
            }
            Reading::Candidates(_) => None,
        };
        undecided.map_or_else(
            || self.residual_demand(op, term),
            |path| Demand::Heads(vec![path]),
        )
    }

    /// An unevaluated argument with a negative `strat` entry that the first rule that may match looks into.
    pub(super) fn declared_demand(&self, op: OpId, term: Ref<'_, 'h>) -> Option<Path> {
        let is_demanded = |path: &Path| {
            let parent = self
                .reach(term, &path[..path.len() - 1])
                .and_then(|parent| self.machine.top(parent));
            parent.is_some_and(|parent| {
                self.machine
                    .signature
                    .layout(parent)
                    .on_demand(path[path.len() - 1])
            }) && self
                .reach(term, path)
                .is_some_and(|subterm| !self.is_marked(subterm, Marks::NORMAL))
        };
        for rule in self.book.base(op) {
            match self.clashes(rule, term).into_iter().next() {
                Some((path, _)) if is_demanded(&path) => return Some(path),
                None if self.book.rules[rule].condition.is_none()
                    && self.book.checks(rule).is_some_and(<[_]>::is_empty) =>
                {
                    break;
                }
                _ => {}
            }
        }
        None
    }
}
