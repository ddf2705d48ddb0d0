//! Compiling a left side into steps that find all its matches modulo the axioms.
//!
//! Steps run in order over registers; one that has several choices is tried again when a later one fails. The
//! common shapes take no general search: a bound key is looked up in the ordered arguments, a neighbour is read at
//! its position, and "the rest" is built only when the rule has been chosen.

use crate::code::{Expr, Rule};
use crate::literal::Literal;
use crate::signature::{OpId, Signature, SortId};
use crate::term::{Node, View};

pub(super) type Register = usize;
/// A step whose state is a position in a collection; none stands for position 0.
pub(super) type Mark = Option<usize>;

/// Which items of an ordered collection a pick may choose.
#[derive(Clone, Copy, Debug)]
pub(super) enum Filter {
    Any,
    Top(OpId),
    /// This operator, with the register's term as its first argument.
    Key(OpId, Register),
    Equal(Register),
}

/// How many items of a collection something can stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    /// At least this many.
    pub min: usize,
    /// Whether more than one.
    pub many: bool,
}

impl Room {
    /// Exactly one.
    pub const ONE: Self = Self { min: 1, many: false };
    const ANY: Self = Self { min: 0, many: true };

    /// The room of `pattern` among the arguments of the associative `op`.
    pub fn of(signature: &Signature, rule: &Rule, op: OpId, pattern: &Expr) -> Self {
        let operator = signature.op(op);
        match pattern {
            Expr::Var(variable) => rule.variables[*variable].sort.map_or(Self::ANY, |sort| {
                let identity = operator.identity.as_ref().filter(|identity| identity.matches);
                let fits = identity.is_some_and(|identity| {
                    signature.leq(Node::from_ground(signature, &identity.term).sort(signature), sort)
                });
                Self {
                    min: usize::from(!fits),
                    many: operator.ranks.iter().any(|rank| signature.leq(rank.result, sort)),
                }
            }),
            Expr::Apply(inner, _) if signature.op(*inner).collapses() => {
                Self { min: usize::from(!operator.collapses()), many: true }
            }
            _ => Self::ONE,
        }
    }

    pub(super) fn admits(self, count: usize) -> bool {
        count >= self.min && (self.many || count <= 1)
    }
}

/// The sub-multiset to try first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Guess {
    /// As much as possible; nothing else can succeed.
    Only,
    Most,
    Half,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// Asks for a thunk to be evaluated.
    Demand(Register),
    Load {
        literal: Literal,
        to: Register,
    },
    Open {
        from: Register,
        op: OpId,
        to: Register,
    },
    Sort(Register, SortId),
    Same(Register, Register),
    /// The two arguments of the redex, in either order.
    Swap {
        to: Register,
    },
    /// The two arguments of an operator that is commutative or has an identity.
    Pair {
        from: Register,
        op: OpId,
        to: Register,
    },
    /// Sees a term as a collection.
    Enter {
        from: Register,
        op: OpId,
        to: Register,
        rebuild: bool,
    },
    /// Chooses an item of a multiset that the steps in `taken` have not chosen.
    Pick {
        bag: Register,
        op: OpId,
        taken: Vec<usize>,
        filter: Filter,
        to: Register,
    },
    /// Checks how many items are left after this many picks: none, if there is no room.
    Leaves {
        bag: Register,
        op: OpId,
        taken: usize,
        room: Option<Room>,
    },
    Minus {
        bag: Register,
        op: OpId,
        part: Register,
        to: Register,
    },
    /// Chooses a sub-multiset that occurs `times` times, and leaves the rest in `to + 1`.
    Subset {
        bag: Register,
        op: OpId,
        times: usize,
        room: Room,
        guess: Guess,
        to: Register,
    },
    /// Chooses where a run of a sequence ends, leaving at least `reserve` items, or with `exact` just those.
    Skip {
        list: Register,
        op: OpId,
        at: Mark,
        room: Room,
        reserve: usize,
        exact: bool,
    },
    Item {
        list: Register,
        op: OpId,
        at: Mark,
        to: Register,
    },
    /// Reads the items of a bound variable.
    Follow {
        list: Register,
        op: OpId,
        at: Mark,
        part: Register,
    },
    End {
        list: Register,
        op: OpId,
        at: Mark,
    },
    Make {
        source: Source,
        to: Register,
    },
    NotAllIdentities(Vec<(Register, OpId)>),
    /// The part of the redex that is not extension has at least two items.
    Enough {
        op: OpId,
        extensions: Vec<Register>,
    },
}

/// Where the value of a variable is.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Register(Register),
    /// A multiset without the items that some steps picked; `fill` turns an empty one into the identity.
    Rest {
        bag: Register,
        op: OpId,
        taken: Vec<usize>,
        fill: bool,
    },
    Run {
        list: Register,
        op: OpId,
        from: Mark,
        to: Mark,
        fill: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Output {
    pub source: Source,
    /// A value with this operator on top is part of an unevaluated term, so it must be evaluated before use.
    pub unevaluated: Option<OpId>,
    pub tested: bool,
}

/// The steps for one rule. The first registers hold the arguments of the redex, or its whole collection.
#[derive(Debug)]
pub struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) registers: usize,
    pub(super) outputs: Vec<Output>,
    /// For a window of fixed width that slides over a sequence: the step that moves it, and that width.
    pub(super) window: Option<(usize, usize)>,
}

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
}

impl Plan {
    /// Plans the search for `rule`.
    pub fn new(signature: &Signature, rule: &Rule) -> Self {
        let (op, operator, count) = (rule.op, signature.op(rule.op), rule.variables.len());
        let least: usize = rule.args.iter().map(|arg| Room::of(signature, rule, op, arg).min).sum();
        let may_shrink = operator.assoc && least < 2 && rule.variables.iter().any(|variable| variable.sort.is_none());
        let mut planner = Planner {
            signature,
            rule,
            plan: Plan {
                steps: Vec::new(),
                registers: if operator.assoc { 1 } else { rule.args.len().max(1) },
                outputs: Vec::new(),
                window: None,
            },
            bound: vec![None; count],
            homes: vec![None; count],
            unevaluated: vec![None; count],
            eager: may_shrink || !rule.unless.is_empty(),
        };
        let whole = Context { place: None, lazy: false, demanded: false };
        if operator.assoc {
            planner.collection(0, op, &rule.args, whole, true);
        } else {
            let first = if operator.comm { planner.push(2, |to| Step::Swap { to }) } else { 0 };
            planner.arguments(first, op, &rule.args, whole, true);
        }
        planner.finish(may_shrink)
    }

    /// Whether [`Search::skip`](super::Search::skip) has any effect.
    pub fn slides(&self) -> bool {
        self.window.is_some()
    }

    /// Whether the left side is `X op X` with an extension, where `X` takes any items.
    pub fn is_twins(&self) -> bool {
        let is_extension = |output: &Output| matches!(output.source, Source::Rest { fill: false, .. });
        matches!(
            self.steps[..],
            [
                Step::Subset { bag: 0, times: 2, room: Room { min: 1, many: true }, .. },
                Step::Leaves { room: Some(Room::ANY), .. }
            ]
        ) && self.outputs.iter().any(is_extension)
    }

    /// Whether the value of `variable` may be a thunk that the search makes.
    pub fn suspends(&self, variable: usize) -> bool {
        self.outputs[variable].unevaluated.is_some()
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
        let Expr::Var(variable) = pattern else { return None };
        if let Some(Source::Register(register)) = self.bound[*variable] { Some(register) } else { None }
    }

    fn finish(mut self, may_shrink: bool) -> Plan {
        let rule = self.rule;
        for set in &rule.unless {
            let members = set
                .iter()
                .filter_map(|&variable| Some((self.register_of(&Expr::Var(variable))?, self.homes[variable]?)));
            self.check(Step::NotAllIdentities(members.collect()));
        }
        if may_shrink {
            let extensions = (0..rule.variables.len()).filter(|&variable| rule.variables[variable].sort.is_none());
            self.check(Step::Enough {
                op: rule.op,
                extensions: extensions.filter_map(|variable| self.register_of(&Expr::Var(variable))).collect(),
            });
        }
        let parts = || rule.right_parts();
        let output = |(variable, source): (usize, Option<Source>)| {
            // Put straight back among the arguments of its operator, a part needs no evaluation of its own.
            let is_it = |part: &&Expr| **part == Expr::Var(variable);
            let spliced = |op| parts().filter(|part| part.op() == Some(op)).flat_map(Expr::args).filter(is_it).count();
            let is_plain = |op| op == rule.op && spliced(op) == parts().filter(is_it).count();
            let unevaluated = self.unevaluated[variable].filter(|&op| !is_plain(op));
            Output { source: source.unwrap_or(Source::Register(0)), unevaluated, tested: rule.tests(variable) }
        };
        let outputs = self.bound.iter().cloned().enumerate().map(output).collect();
        Plan { outputs, ..self.plan }
    }

    fn argument_context(&self, op: OpId, place: usize, outer: Context, at_top: bool) -> Context {
        let layout = self.signature.layout(op);
        let evaluated = if at_top { layout.is_strict(place) } else { layout.evaluates(place) };
        let demanded =
            layout.on_demand(place) || self.signature.op(op).assoc && layout.steps.iter().any(|&step| step < 0);
        Context { place: Some((op, place)), lazy: outer.lazy || !evaluated, demanded }
    }

    /// Matches the registers from `first` on. Free parts go first, since what they bind narrows the searches.
    fn arguments(&mut self, first: Register, op: OpId, patterns: &[Expr], outer: Context, at_top: bool) {
        let has_axioms =
            |pattern: &Expr| pattern.parts().filter_map(Expr::op).any(|op| self.signature.op(op).has_axioms());
        let mut order: Vec<usize> = (0..patterns.len()).collect();
        if patterns.len() > 1 {
            order.sort_by_cached_key(|&place| has_axioms(&patterns[place]));
        }
        for place in order {
            self.pattern(first + place, &patterns[place], self.argument_context(op, place, outer, at_top));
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
                let loaded = self.push(1, |to| Step::Load { literal: literal.clone(), to });
                self.check(Step::Same(loaded, from));
            }
            &Expr::Apply(op, ref args) => {
                let operator = self.signature.op(op);
                if operator.assoc {
                    return self.collection(from, op, args, context, false);
                }
                let paired = operator.comm || operator.collapses();
                let first = self.push(args.len(), |to| {
                    if paired { Step::Pair { from, op, to } } else { Step::Open { from, op, to } }
                });
                self.arguments(first, op, args, context, false);
            }
            Expr::RedexSort(_) => {}
        }
    }

    fn note_home(&mut self, variable: usize, op: Option<OpId>) {
        self.homes[variable] = self.homes[variable].or(op.filter(|&op| self.signature.op(op).collapses()));
    }

    /// The sort that a variable must be tested for, unless its place guarantees it.
    fn sort_test(&self, variable: usize, place: Option<(OpId, usize)>) -> Option<SortId> {
        let is_known = |sort: SortId, (op, place): (OpId, usize)| {
            let operator = self.signature.op(op);
            let results_fit = operator.ranks.iter().all(|rank| self.signature.leq(rank.result, sort));
            self.signature.place_within(op, place, sort) && (results_fit || !operator.has_axioms())
        };
        self.rule.variables[variable].sort.filter(|&sort| !place.is_some_and(|place| is_known(sort, place)))
    }

    fn collection(&mut self, from: Register, op: OpId, patterns: &[Expr], outer: Context, at_top: bool) {
        let (operator, context) = (self.signature.op(op), self.argument_context(op, 0, outer, at_top));
        let rebuild = context.lazy || operator.comm && self.signature.layout(op).volatile;
        let whole = if at_top && !rebuild { from } else { self.push(1, |to| Step::Enter { from, op, to, rebuild }) };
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

    /// Matches `pattern` with a part of a collection, building the part now only if something must look at it.
    fn bind_part(&mut self, source: Source, pattern: &Expr, context: Context) {
        if let Expr::Var(variable) = *pattern
            && !self.eager
            && self.sort_test(variable, context.place).is_none()
            && self.rule.args.iter().flat_map(Expr::variables).filter(|&used| used == variable).count() == 1
        {
            self.bound[variable] = Some(source);
            return;
        }
        let made = self.push(1, |to| Step::Make { source, to });
        self.pattern(made, pattern, context);
    }

    fn sequence(&mut self, list: Register, op: OpId, patterns: &[Expr], context: Context, at_top: bool) {
        let rooms: Vec<Room> = patterns.iter().map(|pattern| self.room(op, pattern)).collect();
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
                    Source::Run { list, op, from: at, to: Some(end), fill: !self.is_extension(pattern) },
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

    fn filter(&mut self, pattern: &Expr, context: Context) -> Filter {
        match pattern {
            _ if context.demanded => Filter::Any,
            Expr::Literal(literal) => Filter::Equal(self.push(1, |to| Step::Load { literal: literal.clone(), to })),
            Expr::Apply(op, args) => {
                let keyed = !self.signature.op(*op).has_axioms() && self.signature.layout(*op).tower_base.is_none();
                args.first()
                    .and_then(|first| self.register_of(first))
                    .filter(|_| keyed)
                    .map_or(Filter::Top(*op), |key| Filter::Key(*op, key))
            }
            _ => self.register_of(pattern).map_or(Filter::Any, Filter::Equal),
        }
    }

    fn multiset(&mut self, mut bag: Register, op: OpId, patterns: &[Expr], context: Context) {
        let (mut singles, mut parts): (Vec<&Expr>, Vec<&Expr>) =
            patterns.iter().partition(|pattern| self.room(op, pattern) == Room::ONE);
        let mut taken = Vec::new();
        while !singles.is_empty() {
            // The most constrained item goes first.
            let openness = |pattern: &Expr| match pattern {
                Expr::Var(_) => 3 * usize::from(self.register_of(pattern).is_none()),
                _ => 1 + usize::from(pattern.args().first().is_some_and(|first| self.register_of(first).is_none())),
            };
            let pattern = singles.remove((0..singles.len()).min_by_key(|&index| openness(singles[index])).unwrap_or(0));
            let filter = self.filter(pattern, context);
            let item = self.push(1, |to| Step::Pick { bag, op, taken: taken.clone(), filter, to });
            taken.push(self.plan.steps.len() - 1);
            if !matches!(filter, Filter::Equal(_)) {
                self.pattern(item, pattern, context);
            }
        }
        loop {
            let urgency = |pattern: &Expr| match pattern {
                _ if self.register_of(pattern).is_some() => 0,
                _ if self.is_extension(pattern) => 5,
                _ if parts.iter().filter(|other| **other == pattern).count() > 1 => 1,
                Expr::Var(variable) => 3 + usize::from(self.sort_test(*variable, context.place).is_none()),
                _ => 2,
            };
            let Some(next) = (0..parts.len()).min_by_key(|&index| urgency(parts[index])) else {
                self.check(Step::Leaves { bag, op, taken: taken.len(), room: None });
                return;
            };
            let pattern = parts.remove(next);
            let (room, bound) = (self.room(op, pattern), self.register_of(pattern));
            if parts.is_empty() && bound.is_none() {
                self.check(Step::Leaves { bag, op, taken: taken.len(), room: Some(room) });
                return self.bind_part(
                    Source::Rest { bag, op, taken, fill: !self.is_extension(pattern) },
                    pattern,
                    context,
                );
            }
            if !taken.is_empty() {
                bag = self.push(1, |to| Step::Make {
                    source: Source::Rest { bag, op, taken: std::mem::take(&mut taken), fill: false },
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
            let chosen = self.push(2, |to| Step::Subset { bag, op, times, room, guess, to });
            self.pattern(chosen, pattern, context);
            bag = chosen + 1;
        }
    }
}
