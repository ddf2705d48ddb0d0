//! Which subterms the lazy strategies must evaluate before the rules at the top can be decided.

use smallvec::SmallVec;
use trim_code::automaton::{Automaton, State, Symbol};
use trim_code::rule::{Check, Path};
use trim_core::signature::{Builtin, Expr, OpId};

use super::rewrite::Allowed;
use super::walker::{Walker, subterm};
use crate::heap::{Marks, Ref};

/// Subterms to evaluate, and how far.
pub(super) enum Need {
    /// Until their top symbol is final.
    Heads(Vec<Path>),
    NormalForms(Vec<Path>),
}

/// A position at which a left side has another symbol than the term.
pub(super) struct Clash<'r> {
    pub path: Path,
    pub pattern: &'r Expr,
}

impl<'h> Walker<'_, 'h> {
    /// The rules of `op` whose symbols match `term`, in order of priority.
    pub(super) fn candidates(&self, op: OpId, term: Ref<'_, 'h>) -> SmallVec<[usize; 4]> {
        let rules = &self.book.table(op, self.priority).rules;
        match self.run_table(op, term, |_| false) {
            Reading::NoTable => rules[..].into(),
            Reading::Matched(found) => found.iter().map(|&index| rules[index]).collect(),
            Reading::Stopped(_) => unreachable!("nothing stops this reading"),
        }
    }

    /// Runs the matching table, up to a position that has none of the symbols that the table knows
    /// there, and at which it `stops`.
    fn run_table(&self, op: OpId, term: Ref<'_, 'h>, stops: impl Fn(&Path) -> bool) -> Reading<'h> {
        let table = self.book.table(op, self.priority);
        let Some(automaton) = &table.automaton else {
            return Reading::NoTable;
        };
        let mut next = Some(Automaton::START);
        while let Some(state) = next {
            match &automaton.states[state] {
                State::Reduce { rules, .. } => return Reading::Matched(rules),
                State::Read {
                    edges, otherwise, ..
                } if edges.is_empty() => next = *otherwise,
                State::Read {
                    path, otherwise, ..
                } => {
                    let symbol = self.symbol(subterm(term, path));
                    let target = symbol.and_then(|symbol| table.transition(state, symbol));
                    if target.is_none() && stops(path) {
                        return Reading::Stopped(path);
                    }
                    next = target.or(*otherwise);
                }
            }
        }
        Reading::Matched(&[])
    }

    fn symbol(&self, term: Ref<'_, 'h>) -> Option<Symbol> {
        match self.machine.top(term) {
            Some(op) => Some(Symbol::Op(op)),
            None => self.machine.literal_of(term).map(Symbol::Literal),
        }
    }

    /// The subterm at `path`, unless some `strat` on the way forbids evaluating it for a pattern.
    fn reach<'t>(&self, mut term: Ref<'t, 'h>, path: &[usize]) -> Option<Ref<'t, 'h>> {
        for &place in path {
            let op = self.machine.top(term)?;
            let layout = self.signature.layout(op);
            if !layout.evaluates(place) && !layout.on_demand(place) {
                return None;
            }
            term = *self.arguments(op, term).get(place)?;
        }
        Some(term)
    }

    /// Whether evaluation may change the top symbol of the subterm at `path`.
    fn may_change(&self, term: Ref<'_, 'h>, path: &[usize]) -> bool {
        self.reach(term, path)
            .is_some_and(|found| !self.is_marked(found, Marks::HEAD_NORMAL))
    }

    /// Whether evaluation may change what the variable at `path` takes. A variable demands nothing.
    fn may_change_value(&self, term: Ref<'_, 'h>, path: &[usize]) -> bool {
        let (&place, above) = path.split_last().expect("a left side is no variable");
        let Some(parent) = self.reach(term, above) else {
            return false;
        };
        self.machine
            .top(parent)
            .is_some_and(|op| self.open_places(op, parent, Marks::NORMAL).contains(&place))
    }

    /// Where the free symbols of a rule differ from the term, outermost and leftmost first.
    pub(super) fn clashes(&self, rule: usize, term: Ref<'_, 'h>) -> Vec<Clash<'h>> {
        let mut clashes = Vec::new();
        let mut skipped: Option<Path> = None;
        for (path, parent, pattern) in self.book.rules[rule].positions() {
            if skipped
                .as_ref()
                .is_some_and(|above| path.starts_with(above))
            {
                continue;
            }
            let parent = self.signature.op(parent);
            let collapses = pattern
                .op()
                .is_some_and(|op| self.signature.matches_other_tops(op));
            if parent.assoc || parent.comm || collapses {
                skipped = Some(path);
            } else if !self.has_symbol(subterm(term, &path), pattern) {
                skipped = Some(path.clone());
                clashes.push(Clash { path, pattern });
            }
        }
        clashes
    }

    fn has_symbol(&self, term: Ref<'_, 'h>, pattern: &Expr) -> bool {
        match pattern {
            Expr::Apply(op, _) => self.machine.top(term) == Some(*op),
            Expr::Literal(literal) => self.machine.equals_literal(term, literal),
            Expr::Var(_) | Expr::RedexSort(_) => true,
        }
    }

    /// For each rule that may yet match, the first place where it does not: a strongly necessary
    /// set.
    pub(super) fn fail_set(&self, op: OpId, term: Ref<'_, 'h>, allowed: Allowed<'_>) -> Vec<Path> {
        let mut open: Vec<Vec<Path>> = Vec::new();
        for rule in self
            .book
            .base(op)
            .filter(|&rule| self.allows(allowed, rule))
        {
            let paths: Vec<Path> = self
                .clashes(rule, term)
                .into_iter()
                .map(|clash| clash.path)
                .collect();
            if !paths.is_empty() && paths.iter().all(|path| self.may_change(term, path)) {
                open.push(paths);
            }
        }
        // A place that every such rule needs is necessary by itself.
        let is_common = |path: &&Path| open.iter().all(|paths| paths.contains(path));
        if let Some(common) = open.first().and_then(|paths| paths.iter().find(is_common)) {
            return vec![common.clone()];
        }
        let mut necessary: Vec<Path> = Vec::new();
        for paths in &open {
            if !necessary.contains(&paths[0]) {
                necessary.push(paths[0].clone());
            }
        }
        necessary
    }

    /// What the adaptive strategy evaluates next: the place at which the matching table is
    /// undecided.
    pub(super) fn adaptive_need(&self, op: OpId, term: Ref<'_, 'h>) -> Option<Need> {
        let undecided = match self.run_table(op, term, |path| self.may_change(term, path)) {
            Reading::Stopped(path) => Some(path.clone()),
            Reading::NoTable => self
                .fail_set(op, term, Allowed::Everything)
                .into_iter()
                .next(),
            Reading::Matched(_) => None,
        };
        match undecided {
            Some(path) => Some(Need::Heads(vec![path])),
            None => self.residual_need(op, term),
        }
    }

    /// What built-ins, sort tests, repeated variables and axioms need, beyond the symbols.
    pub(super) fn residual_need(&self, op: OpId, term: Ref<'_, 'h>) -> Option<Need> {
        let operator = self.signature.op(op);
        let is_computed = operator.hook.is_some()
            || operator
                .builtin
                .is_some_and(|builtin| builtin != Builtin::Implies);
        let paths = if operator.has_axioms() || is_computed {
            self.open_paths(op, term)
        } else {
            self.checked_paths(op, term)
        };
        (!paths.is_empty()).then_some(Need::NormalForms(paths))
    }

    fn open_paths(&self, op: OpId, term: Ref<'_, 'h>) -> Vec<Path> {
        let places = self.open_places(op, term, Marks::NORMAL);
        places.into_iter().map(|place| vec![place]).collect()
    }

    /// The unevaluated subterms that the first candidate to need any looks at, unless an earlier
    /// candidate is sure to apply.
    fn checked_paths(&self, op: OpId, term: Ref<'_, 'h>) -> Vec<Path> {
        for rule in self.candidates(op, term) {
            let Some(checks) = self.book.checks(rule) else {
                return self.open_paths(op, term);
            };
            let mut paths = Vec::new();
            for check in checks {
                match check {
                    Check::Sort(path, sort) => {
                        let found = self.reach(term, path);
                        if !found.is_some_and(|found| self.machine.store.has_sort(found, sort.0)) {
                            paths.push(path.clone());
                        }
                    }
                    Check::Same(first, second) => paths.extend([first.clone(), second.clone()]),
                }
            }
            paths.retain(|path| self.may_change_value(term, path));
            let is_sure = checks.is_empty() && self.book.rules[rule].condition.is_empty();
            if is_sure || !paths.is_empty() {
                return paths;
            }
        }
        Vec::new()
    }
}

/// What the matching table says about a term.
enum Reading<'t> {
    /// The operator has no rules, or its table would be too large.
    NoTable,
    /// The symbols of these rules of the table match.
    Matched(&'t [usize]),
    Stopped(&'t Path),
}
