//! The case that does the work of an [`Idiom`], before the other cases of its routine.

use trim_code::lowered::{Cells, Word};
use trim_code::rule::Rule;
use trim_code::sharing::Sharing;
use trim_core::signature::{Expr, Signature};

use super::expressions::{Context, Expressions};
use super::idioms::{Idiom, Keyed, Sieve, Subject, Walk};
use crate::lower::graph::{Bulk, Node, NodeId, RoutineId};
use crate::lower::routine::{Case, Guard};

impl Idiom<'_> {
    /// The one of its `rules` that says best what its case does.
    pub(super) fn main_rule<'r>(&self, signature: &Signature, rules: &'r [Rule]) -> &'r Rule {
        match self.replaced_rules() {
            0 => rules
                .iter()
                .find(|rule| rule.needs_search(signature))
                .expect("a walk is a search"),
            replaced => &rules[replaced - 1],
        }
    }

    /// How many rules at the start are not needed after its case.
    pub(super) fn replaced_rules(&self) -> usize {
        match self {
            Self::Count(..) | Self::Reverse(..) | Self::Search(..) | Self::Sift(_) => 0,
            Self::LookUp(_) | Self::Put { .. } => 2,
        }
    }
}

/// Builds the case. The rule of its `expressions` has a variable for each argument.
pub(super) struct BulkCase<'a, 'c> {
    pub expressions: Expressions<'a, 'c>,
    pub routine: RoutineId,
}

impl BulkCase<'_, '_> {
    pub(super) fn build(mut self, idiom: &Idiom<'_>) -> Case {
        let args = self
            .expressions
            .delayed_arguments(&self.expressions.rule.rhs);
        match *idiom {
            Idiom::Count(Walk { subject, sort }, count) => {
                let bulk = Bulk::CountOnto {
                    op: subject.op,
                    sort,
                };
                let total = self.add(Node::Bulk(bulk, vec![args[subject.place], args[count]]));
                self.drained(args, subject, count, total)
            }
            Idiom::Reverse(Walk { subject, sort }, done) => {
                let bulk = Bulk::ReverseOnto {
                    op: subject.op,
                    sort,
                };
                let operands = vec![self.word(subject.identity), args[subject.place], args[done]];
                let reversed = self.add(Node::Bulk(bulk, operands));
                self.drained(args, subject, done, reversed)
            }
            Idiom::Search(Walk { subject, sort }, key) => {
                let bulk = Bulk::SkipUntil {
                    op: subject.op,
                    sort,
                };
                let operands = vec![self.word(subject.identity), args[subject.place], args[key]];
                let later = self.add(Node::Bulk(bulk, operands));
                self.again(args, subject.place, later)
            }
            Idiom::Sift(sieve) => self.sift(sieve, args),
            Idiom::LookUp(keyed) => self.look_up(keyed, &args),
            Idiom::Put {
                keyed,
                value,
                blank,
            } => self.put(keyed, args[value], blank, &args),
        }
    }

    /// The same as [`again`](Self::again), with an empty collection.
    fn drained(
        mut self,
        mut args: Vec<NodeId>,
        subject: Subject,
        place: usize,
        new: NodeId,
    ) -> Case {
        args[subject.place] = self.word(subject.identity);
        self.again(args, place, new)
    }

    /// The case that calls the routine with `new` in `place`, if that is a term.
    fn again(mut self, mut args: Vec<NodeId>, place: usize, new: NodeId) -> Case {
        args[place] = new;
        let rule = self.expressions.rule;
        let call = self
            .expressions
            .add(Node::Call(self.routine, args), &rule.rhs);
        case(rule, vec![self.is_term(new)], call, 0)
    }

    fn sift(mut self, sieve: Sieve, args: Vec<NodeId>) -> Case {
        let Walk { subject, sort } = sieve.walk;
        let bulk = Bulk::Sift {
            op: subject.op,
            sort,
            keeps_shared: sieve.keeps_shared,
        };
        let sets = [subject.place, sieve.other, sieve.done].map(|place| args[place]);
        let operands = [&[self.word(subject.identity)], &sets[..]].concat();
        let kept = self.add(Node::Bulk(bulk, operands));
        self.drained(args, subject, sieve.done, kept)
    }

    fn look_up(mut self, keyed: Keyed, args: &[NodeId]) -> Case {
        let bulk = Bulk::ValueOf {
            op: keyed.subject.op,
            entry: keyed.entry,
        };
        let rule = self.expressions.rule;
        let operands = vec![args[keyed.subject.place], args[keyed.key]];
        let value = self.expressions.add(Node::Bulk(bulk, operands), &rule.rhs);
        case(rule, vec![self.is_term(value)], value, 1)
    }

    fn put(mut self, keyed: Keyed, value: NodeId, blank: Option<&Expr>, args: &[NodeId]) -> Case {
        let Subject {
            place,
            op,
            identity,
        } = keyed.subject;
        // The test for a blank value and its conditional are rewrites too.
        let (blank, rewrites) = match blank {
            Some(blank) => (self.expressions.evaluated(blank, Context::Inner), 3),
            None => (self.word(Word::NONE), 1),
        };
        let entry = self.add(Node::Construct(keyed.entry, vec![args[keyed.key], value]));
        let operands = vec![self.word(identity), blank, args[place], entry];
        let bag = self.add(Node::Bulk(Bulk::Put { op }, operands));
        case(self.expressions.rule, Vec::new(), bag, rewrites)
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.expressions
            .graph
            .add(node, Cells::Often, Sharing::Shared)
    }

    fn word(&mut self, word: Word) -> NodeId {
        self.expressions
            .graph
            .add(Node::Word(word), Cells::Seldom, Sharing::Shared)
    }

    fn is_term(&mut self, found: NodeId) -> Guard {
        Guard::Holds(self.expressions.graph.add(
            Node::IsTerm([found]),
            Cells::Seldom,
            Sharing::Shared,
        ))
    }
}

fn case(rule: &Rule, guards: Vec<Guard>, rhs: NodeId, rewrites: u64) -> Case {
    Case {
        rule: rule.clone(),
        checks: Vec::new(),
        search: None,
        resumable: None,
        guards,
        rhs,
        rewrites,
    }
}
