//! The one step that all strategies share: rewrite here, if a rule matches.

use smallvec::SmallVec;

use super::cursor::{Cursor, Forwards};
use super::walk::Task;
use super::{Rules, Step, Strategy};
use crate::heap::{Marks, Ref, Val};
use crate::limits::Limits;
use crate::machine::{Machine, Setting, items};
use crate::matching::Search;
use crate::module::Module;
use crate::store::Store;
use trim_code::automaton::{Priority, State, Symbol};
use trim_code::book::RuleBook;
use trim_code::rule::{Equation, Path, Rule};
use trim_core::error::Error;
use trim_core::signature::Expr;
use trim_core::signature::{Builtin, OpId};
use trim_core::term::{Node, Term};

/// What a step may apply.
#[derive(Clone, Copy)]
pub(super) enum Allowed<'a> {
    Everything,
    Builtins,
    /// Built-ins, the prelude's equations and the user's canonical rules.
    Canonical,
    Only(&'a Rules),
}

/// What the matching table says about a term.
pub(super) enum Reading {
    Candidates(SmallVec<[usize; 4]>),
    /// The subterm here has the wrong symbol, but may get another.
    Undecided(Path),
}

/// Rewrites terms step by step.
pub(crate) struct Walker<'a, 'h> {
    pub(super) machine: &'a mut Machine<'h>,
    pub(super) book: &'h RuleBook,
    pub(super) forwards: Forwards<'h>,
    pub strategy: Strategy,
    pub priority: Priority,
    pub canonical: Option<&'a Rules>,
    pub observer: Option<&'a mut dyn FnMut(&Step)>,
    /// How often each rule has been applied.
    counts: Vec<u64>,
    /// The marks of constants, which have no header to hold them.
    constants: Vec<Marks>,
    condition_depth: usize,
}

impl<'a, 'h> Walker<'a, 'h> {
    pub(crate) fn new(machine: &'a mut Machine<'h>) -> Result<Self, Error> {
        let book = machine.setting.module.book()?;
        machine.stepwise = true;
        Ok(Self {
            book,
            forwards: Forwards::default(),
            strategy: Strategy::Innermost,
            priority: Priority::Textual,
            canonical: None,
            observer: None,
            counts: vec![0; book.rules.len()],
            constants: vec![Marks::default(); machine.signature.declared.operators.len()],
            condition_depth: 0,
            machine,
        })
    }

    pub(crate) fn rewrites(&self) -> u64 {
        self.machine.rewrites()
    }

    /// The equations that have been applied, and how often; the most used first.
    pub(crate) fn counts(&self) -> Vec<(Equation, u64)> {
        let mut counts: Vec<(Equation, u64)> = Vec::new();
        for (rule, &count) in self
            .book
            .rules
            .iter()
            .zip(&self.counts)
            .filter(|(_, count)| **count > 0)
        {
            match counts.iter_mut().find(|(known, _)| *known == rule.equation) {
                Some((_, total)) => *total += count,
                None => counts.push((rule.equation.clone(), count)),
            }
        }
        counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        counts
    }

    pub(super) fn is_marked(&self, term: Ref<'_, 'h>, mark: Marks) -> bool {
        let marks = match self.machine.top(term) {
            None => return true,
            Some(op)
                if self.machine.signature.op(op).is_constructor()
                    && (!term.is_cell() || mark == Marks::HEAD_NORMAL) =>
            {
                // Dropping an identity may yet expose another operator.
                if self.machine.signature.op(op).identity.is_none() {
                    return true;
                }
                term.marks()
            }
            Some(_) if term.is_cell() => term.marks(),
            Some(op) => self.constants[op.index()],
        };
        marks.has(mark.with(Marks::NORMAL))
    }

    pub(super) fn mark(&mut self, term: Ref<'_, 'h>, mark: Marks) {
        match self.machine.top(term) {
            Some(op) if !term.is_cell() => {
                self.constants[op.index()] = self.constants[op.index()].with(mark)
            }
            _ => term.mark(mark),
        }
    }

    /// The arguments of a term of `op`.
    pub(super) fn arguments<'t>(&self, op: OpId, term: Ref<'t, 'h>) -> SmallVec<[Ref<'t, 'h>; 4]> {
        match term.is_cell() {
            true => items(op, term).collect(),
            false => (0..self.machine.signature.layout(op).arity)
                .map(|place| Store::argument(term, place))
                .collect(),
        }
    }

    /// The places of a term of `op` that its strategy evaluates and that lack `mark`.
    pub(super) fn open_places(&self, op: OpId, term: Ref<'_, 'h>, mark: Marks) -> Vec<usize> {
        let (layout, args) = (self.machine.signature.layout(op), self.arguments(op, term));
        (0..args.len())
            .filter(|&place| layout.evaluates(place) && !self.is_marked(args[place], mark))
            .collect()
    }

    /// Runs the matching table. With `lazily`, it stops at a subterm that should be evaluated first.
    pub(super) fn read(&self, op: OpId, term: Ref<'_, 'h>, lazily: bool) -> Reading {
        let table = self.book.table(op, self.priority);
        let Some(automaton) = &table.automaton else {
            return Reading::Candidates(table.rules.iter().copied().collect());
        };
        let mut state = Some(0);
        while let Some(current) = state {
            let (path, edges, otherwise) = match &automaton.states[current] {
                State::Reduce { rules, .. } => {
                    return Reading::Candidates(
                        rules.iter().map(|&rule| table.rules[rule]).collect(),
                    );
                }
                State::Read {
                    path,
                    edges,
                    otherwise,
                } => (path, edges, otherwise),
            };
            let subterm = path
                .iter()
                .fold(term, |term, &place| Store::argument(term, place));
            let symbol = self
                .machine
                .top(subterm)
                .map(Symbol::Op)
                .or_else(|| self.machine.literal_of(subterm).map(Symbol::Literal));
            state = edges
                .iter()
                .find(|(edge, _)| Some(edge) == symbol.as_ref())
                .map(|(_, target)| *target);
            if lazily && state.is_none() && !edges.is_empty() && self.may_change(term, path) {
                return Reading::Undecided(path.clone());
            }
            state = state.or(*otherwise);
        }
        Reading::Candidates(SmallVec::new())
    }

    pub(super) fn allows(&self, allowed: Allowed<'_>, rule: &Rule) -> bool {
        match allowed {
            Allowed::Everything => true,
            Allowed::Builtins => false,
            Allowed::Canonical => {
                rule.equation.is_prelude()
                    || self.canonical.is_some_and(|rules| rules.contains(rule))
            }
            Allowed::Only(rules) => rules.contains(rule),
        }
    }

    /// Rewrites the focus once, if something that is `allowed` applies there.
    pub(super) fn rewrite_here(&mut self, cursor: &mut Cursor<'h>, allowed: Allowed<'_>) -> bool {
        let (signature, redex) = (self.machine.signature, cursor.focus.r());
        let Some(op) = self.machine.top(redex) else {
            return false;
        };
        if signature.op(op).is_constructor()
            || !signature.layout(op).steps.contains(&0)
            || self.machine.spent(op.0)
        {
            return false;
        }
        let mut result = if let Allowed::Only(_) = allowed {
            None
        } else {
            self.compute(cursor, op)
        };
        if result.is_none()
            && let Reading::Candidates(rules) = self.read(op, redex, false)
        {
            for rule in rules {
                if result.is_none() && self.allows(allowed, &self.book.rules[rule]) {
                    result = self.apply(cursor, rule);
                }
            }
        }
        result
            .map(|result| cursor.replace(self.machine, &mut self.forwards, result))
            .is_some()
    }

    fn compute(&mut self, cursor: &Cursor<'h>, op: OpId) -> Option<Val<'h>> {
        let (operator, redex) = (self.machine.signature.op(op), cursor.focus.r());
        let needs_normal_forms = operator.hook.is_some()
            || matches!(operator.builtin, Some(Builtin::Equal | Builtin::Unequal));
        if operator.builtin.is_none() && operator.hook.is_none()
            || needs_normal_forms && !self.open_places(op, redex, Marks::NORMAL).is_empty()
        {
            return None;
        }
        let mut args: SmallVec<[Val<'h>; 4]> = SmallVec::new();
        let result = if operator.assoc {
            args.push(redex.dup());
            self.machine
                .fold_literals(op, &mut args[0])
                .then(|| self.machine.or_identity(op, args[0].take()))
        } else {
            args.extend(self.arguments(op, redex).into_iter().map(Ref::dup));
            self.machine.compute(op, &mut args)
        };
        args.into_iter().for_each(|arg| self.machine.release(arg));
        if let Some(result) = result.as_ref().filter(|_| op != OpId::RETRACT) {
            self.report(cursor, None, result.r());
        }
        result
    }

    pub(super) fn start_search(&mut self, rule: usize, redex: Ref<'_, 'h>) -> Search<'h> {
        let op = self.book.rules[rule].op;
        let args = if self.machine.signature.op(op).assoc {
            SmallVec::from_elem(redex, 1)
        } else {
            self.arguments(op, redex)
        };
        Search::start(self.machine, self.book.plan(rule), args.into_iter())
    }

    fn apply(&mut self, cursor: &Cursor<'h>, index: usize) -> Option<Val<'h>> {
        let (rule, redex) = (&self.book.rules[index], cursor.focus.r());
        let mut search = self.start_search(index, redex);
        let mut result = None;
        while result.is_none() && search.next(self.machine) {
            let verdict = rule
                .condition
                .as_ref()
                .map_or(Val::bool(true), |condition| {
                    self.decide(condition, &search, redex)
                });
            if verdict.r().is_true() {
                let instance = self.instantiate(&rule.rhs, &search, redex);
                self.machine.count(1);
                self.counts[index] += 1;
                self.report(cursor, Some((rule, &search)), instance.r());
                result = Some(instance);
            }
            self.machine.release(verdict);
        }
        search.end(self.machine);
        result
    }

    /// The normal form of a condition. This is the walker's only recursion, and the stack limit bounds it.
    pub(super) fn decide(
        &mut self,
        condition: &Expr,
        search: &Search<'h>,
        redex: Ref<'_, 'h>,
    ) -> Val<'h> {
        if self.machine.exhausted(redex.op().0) {
            return Val::NONE;
        }
        let instance = self.instantiate(condition, search, redex);
        self.condition_depth += 1;
        let verdict = self.walk(instance, Task::Normalize);
        self.condition_depth -= 1;
        verdict
    }

    /// An instance of `expr`, in which equal subterms are one.
    pub(super) fn instantiate(
        &mut self,
        expr: &Expr,
        search: &Search<'h>,
        redex: Ref<'_, 'h>,
    ) -> Val<'h> {
        let mut built = Vec::new();
        let instance = self.instantiate_among(expr, search, redex, &mut built);
        built
            .into_iter()
            .for_each(|(_, term)| self.machine.release(term));
        instance
    }

    fn instantiate_among<'e>(
        &mut self,
        expr: &'e Expr,
        search: &Search<'h>,
        redex: Ref<'_, 'h>,
        built: &mut Vec<(&'e Expr, Val<'h>)>,
    ) -> Val<'h> {
        match expr {
            Expr::Var(variable) => search.get(self.machine, *variable),
            Expr::Literal(literal) => self.machine.literal(literal),
            Expr::RedexSort(from) => Val::int(trim_core::signature::retract_sorts(
                *from,
                self.machine.sort_of(redex),
            )),
            Expr::Apply(op, args) => {
                if let Some((_, known)) = built.iter().find(|(known, _)| *known == expr) {
                    return known.r().dup();
                }
                let mut args: SmallVec<[_; 4]> = args
                    .iter()
                    .map(|arg| self.instantiate_among(arg, search, redex, built))
                    .collect();
                let term = self.machine.build(*op, &mut args);
                if self.machine.signature.op(*op).defined && built.len() < 64 {
                    built.push((expr, term.r().dup()));
                }
                term
            }
        }
    }

    pub(super) fn term(&self, term: Ref<'_, 'h>) -> Term {
        Term::from_node(
            self.machine.setting.module.home.clone(),
            self.machine.export(term),
        )
    }

    pub(super) fn report(
        &mut self,
        cursor: &Cursor<'h>,
        applied: Option<(&Rule, &Search<'h>)>,
        result: Ref<'_, 'h>,
    ) {
        if self.observer.is_none() || self.machine.poll(OpId::NONE, 0) {
            return;
        }
        let mut substitution = Vec::new();
        if let Some((rule, search)) = applied {
            for (index, variable) in rule
                .variables
                .iter()
                .enumerate()
                .filter(|(_, variable)| variable.sort.is_some())
            {
                let value = search.get(self.machine, index);
                substitution.push((variable.name.clone(), self.term(value.r())));
                self.machine.release(value);
            }
        }
        let step = Step {
            equation: applied.map(|(rule, _)| rule.equation.clone()),
            position: cursor.position(),
            substitution,
            redex: self.term(cursor.focus.r()),
            result: self.term(result),
            depth: self.condition_depth,
        };
        self.observer
            .iter_mut()
            .for_each(|observer| observer(&step));
    }
}

/// The first `limit` matches of the module's first rule with `subject`, conditions aside: for each, the values of
/// the variables. An extension variable that takes nothing has none.
pub fn matches(
    module: &Module,
    limits: &Limits,
    subject: &Node,
    limit: usize,
) -> Result<Vec<Vec<Option<Node>>>, Error> {
    Setting {
        module,
        signature: &module.home,
        limits,
        memo: None,
    }
    .run(|machine| all_matches(machine, machine.setting.module.book()?, subject, limit))
}

/// The first `limit` matches of the book's first rule with `subject`.
pub(crate) fn all_matches<'h>(
    machine: &mut Machine<'h>,
    _book: &'h RuleBook,
    subject: &Node,
    limit: usize,
) -> Result<Vec<Vec<Option<Node>>>, Error> {
    let mut walker = Walker::new(machine)?;
    let (rule, subject, mut found) = (
        &walker.book.rules[0],
        walker.machine.import(subject),
        Vec::new(),
    );
    if walker.machine.top(subject.r()) == Some(rule.op) {
        let mut search = walker.start_search(0, subject.r());
        while found.len() < limit && search.next(walker.machine) {
            let values: Vec<_> = (0..rule.variables.len())
                .map(|variable| search.get(walker.machine, variable))
                .collect();
            found.push(
                values
                    .iter()
                    .map(|value| (!value.r().is_none()).then(|| walker.machine.export(value.r())))
                    .collect(),
            );
        }
    }
    walker.machine.check().map(|()| found)
}

/// A reduction that goes step by step, and what is to be found out about it.
pub(crate) struct Stepwise<'a> {
    pub strategy: Strategy,
    pub priority: Priority,
    pub tactic: Option<&'a super::Tactic>,
    pub canonical: Option<&'a Rules>,
    pub observer: Option<&'a mut dyn FnMut(&Step)>,
    pub profile: bool,
    pub explain: bool,
}

/// What a step-by-step reduction has found.
pub(crate) struct Findings<'h> {
    pub term: Val<'h>,
    pub rewrites: u64,
    pub counts: Vec<(Equation, u64)>,
    pub stuck: Vec<super::Stuck>,
}

impl Stepwise<'_> {
    /// Reduces `term`, which has no thunks.
    pub(crate) fn reduce<'h>(
        self,
        machine: &mut Machine<'h>,
        _book: &'h RuleBook,
        term: Val<'h>,
    ) -> Result<Findings<'h>, Error> {
        let mut walker = Walker::new(machine)?;
        walker.strategy = self.strategy;
        walker.priority = self.priority;
        walker.canonical = self.canonical;
        walker.observer = self.observer.map(|observer| observer as _);
        let term = match self.tactic {
            Some(tactic) => walker.run_tactic(term, tactic)?,
            None => walker.normalize(term),
        };
        let rewrites = walker.rewrites();
        let counts = if self.profile {
            walker.counts()
        } else {
            Vec::new()
        };
        walker.observer = None;
        let stuck = if self.explain {
            walker.explain(term.r())
        } else {
            Vec::new()
        };
        Ok(Findings {
            term,
            rewrites,
            counts,
            stuck,
        })
    }
}
