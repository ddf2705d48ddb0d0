//! Making the tree for a production that has been read to its end: its rank, sort and cost.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::chart::Item;
use super::forest::{ANY_SORT, Forest, Label, Tree};
use super::sentence::Sentence;
use crate::signature::notation::grammar::{Category, Meaning, Production};
use crate::signature::{Builtin, OpId, Rank, SortId};

/// The cost of a reading that is less usual, such as `1` for a float.
pub(super) const UNUSUAL_COST: u32 = 4;
/// The cost of one retract. Smaller costs only break ties.
pub(super) const RETRACT_COST: u32 = UNUSUAL_COST << 8;
/// The bit of a cost that says that some `if` has branches of two kinds. It breaks the last ties,
/// so that `if B then 2.5 else 1 fi` is a float. Those of both sides of an equation stay below
/// [`UNUSUAL_COST`].
const MIXED_BRANCHES: u32 = 1;

/// A rank that the arguments could take.
struct Choice<'s> {
    index: u16,
    rank: &'s Rank,
    retracts: u32,
}

/// An item that has been read to its end, just before token `end`.
pub(super) struct Completion<'a> {
    pub sentence: &'a Sentence<'a>,
    pub forest: &'a Forest<'a>,
    pub production: &'a Production,
    pub item: Item,
    pub end: usize,
}

impl Completion<'_> {
    /// The item's tree, unless its parts do not go together.
    pub(super) fn tree(&self) -> Option<Tree> {
        let args = self.forest.arguments(self.item.args);
        let mut args: SmallVec<[&Tree; 4]> = args.map(|arg| &self.forest[arg]).collect();
        args.reverse();
        match self.production.meaning {
            Meaning::Whole => unreachable!("the end of the input is never read"),
            Meaning::SortTest(_) | Meaning::Iterated(_) => unreachable!("only Maude has these"),
            Meaning::Group => Some(self.grouped(args[0])),
            Meaning::Qualified => self.qualified(args[0]),
            Meaning::Retract => self.retract(args[0]),
            Meaning::Operator(op) => self.application(op, &args),
        }
    }

    fn grouped(&self, inner: &Tree) -> Tree {
        Tree {
            category: Category {
                sort: inner.sort(),
                precedence: 0,
            },
            start: self.item.start,
            ..*inner
        }
    }

    fn new_tree(&self, label: Label, sort: SortId, cost: u32) -> Tree {
        Tree {
            label,
            category: Category {
                sort,
                precedence: self.production.precedence,
            },
            cost,
            args: self.item.args,
            start: self.item.start,
            rival: None,
        }
    }

    /// `inner` or its rival, whichever the qualifier allows. If it allows both, they stay rivals.
    fn qualified(&self, inner: &Tree) -> Option<Tree> {
        let name = &self.sentence.token(self.end - 1)?[1..];
        let rival = inner.rival.map(|rival| &self.forest[rival]);
        let allowed_rival = rival.filter(|rival| self.is_allowed_by(name, rival));
        let (chosen, rival) = match (self.is_allowed_by(name, inner), allowed_rival) {
            (true, Some(_)) => (inner, inner.rival),
            (true, None) => (inner, None),
            (false, Some(rival)) => (rival, None),
            (false, None) => return self.lowered(name, inner),
        };
        let cost = chosen
            .cost
            .saturating_add(u32::from(self.is_outranked(name, chosen)) * UNUSUAL_COST);
        Some(Tree {
            cost,
            rival,
            ..self.grouped(chosen)
        })
    }

    /// An application that needs retracts has taken its highest rank. This is `inner` with the
    /// highest that is within the sort `name` and needs no more of them.
    fn lowered(&self, name: &str, inner: &Tree) -> Option<Tree> {
        let signature = self.sentence.signature;
        let Label::Apply { op, rank } = inner.label else {
            return None;
        };
        let args = self.forest.arguments(inner.args);
        let sorts: SmallVec<[SortId; 4]> = args.map(|arg| self.forest[arg].sort()).collect();
        let misfits = |rank: &Rank| {
            let pairs = sorts.iter().copied().zip(rank.args.iter().rev().copied());
            pairs
                .filter(|&(sort, place)| sort != ANY_SORT && !signature.leq(sort, place))
                .count()
        };
        let is_below = |lower: &Rank, upper: &Rank| {
            let mut places = lower.args.iter().zip(&upper.args);
            places.all(|(&lower, &upper)| signature.leq(lower, upper))
        };
        let ranks = &signature.op(op).ranks;
        let taken = &ranks[usize::from(rank)];
        if misfits(taken) == 0 || inner.rival.is_some() {
            return None;
        }
        let fits = |(_, rank): &(u16, &Rank)| {
            let mut named = signature.sorts_named(name);
            named.any(|sort| signature.leq(rank.result, sort))
                && is_below(rank, taken)
                && misfits(rank) == misfits(taken)
        };
        let fitting = (0..).zip(ranks).filter(fits);
        let (index, rank) =
            fitting.reduce(|best, next| if is_below(best.1, next.1) { next } else { best })?;
        let mut tree = self.grouped(inner);
        tree.label = Label::Apply { op, rank: index };
        tree.category.sort = rank.result;
        Some(tree)
    }

    fn is_allowed_by(&self, name: &str, tree: &Tree) -> bool {
        let signature = self.sentence.signature;
        let is_within = |sort| signature.leq(tree.sort(), sort);
        tree.sort() != ANY_SORT && signature.sorts_named(name).any(is_within)
            || matches!(tree.label, Label::Apply { op, .. } if self.sentence.is_declared_in(op, name))
    }

    /// Whether `tree` is a leaf below the sort `name`, and its text also spells a leaf of just that
    /// sort. Nothing else could select that one.
    fn is_outranked(&self, name: &str, tree: &Tree) -> bool {
        let signature = self.sentence.signature;
        let is_named = |sort| sort != ANY_SORT && signature.sort_name(sort) == name;
        let has_constant = |tokens: &[String]| {
            signature.operators().any(|(_, other)| {
                other.arity() == 0 && other.form.0 == tokens && is_named(other.ranks[0].result)
            })
        };
        if is_named(tree.sort()) {
            return false;
        }
        match tree.label {
            Label::Atom(_) => {
                let token = self.sentence.token(tree.start as usize);
                token.is_some_and(|text| has_constant(&[text.into()]))
            }
            Label::Apply { op, .. } if signature.op(op).arity() == 0 => {
                let form = &signature.op(op).form;
                let atoms = self.sentence.atoms(&form.to_string(), true);
                has_constant(&form.0) || atoms.iter().any(|&(_, sort)| is_named(sort))
            }
            _ => false,
        }
    }

    fn retract(&self, inner: &Tree) -> Option<Tree> {
        let token = self.sentence.token(self.item.start as usize)?;
        let (from, to) = self.sentence.retract_sorts(token)?;
        let fits = inner.sort() == ANY_SORT || self.sentence.signature.leq(inner.sort(), from);
        fits.then(|| self.new_tree(Label::Retract { from, to }, to, inner.cost))
    }

    fn application(&self, op: OpId, args: &[&Tree]) -> Option<Tree> {
        let signature = self.sentence.signature;
        let operator = signature.op(op);
        let choice = self.choose_rank(args);
        let unusual = u32::from(operator.yields) + u32::from(self.production.cost);
        let mut cost = choice.retracts * RETRACT_COST + unusual * UNUSUAL_COST;
        let mut sort = choice.rank.result;
        if operator.builtin == Some(Builtin::If) {
            sort = match (args[1].sort(), args[2].sort()) {
                (ANY_SORT, ANY_SORT) => return None,
                (ANY_SORT, sort) | (sort, ANY_SORT) => sort,
                (then, otherwise) => signature.order.join(then, otherwise),
            };
            if sort == SortId::UNIVERSAL {
                cost += UNUSUAL_COST + MIXED_BRANCHES;
            }
        }
        for arg in args {
            cost = cost.saturating_add(arg.cost & !MIXED_BRANCHES) | (arg.cost & MIXED_BRANCHES);
        }
        Some(self.new_tree(
            Label::Apply {
                op,
                rank: choice.index,
            },
            sort,
            cost,
        ))
    }

    /// The rank that needs the fewest retracts. Among equals it is the lowest, unless something
    /// remains to be checked when the term is built: then it is the one likeliest to succeed.
    fn choose_rank(&self, args: &[&Tree]) -> Choice<'_> {
        let signature = self.sentence.signature;
        let has_splice = args.iter().any(|arg| arg.sort() == ANY_SORT);
        let is_better = |new: &Choice<'_>, best: &Choice<'_>| match new.retracts.cmp(&best.retracts)
        {
            Ordering::Equal if new.retracts > 0 || has_splice => {
                let mut places = best.rank.args.iter().zip(&new.rank.args);
                places.all(|(&lower, &upper)| signature.leq(lower, upper))
            }
            Ordering::Equal => signature.leq(new.rank.result, best.rank.result),
            order => order.is_lt(),
        };
        let mut best = None;
        for (index, rank) in self.production.ranks_in(signature, self.item.ranks) {
            let mut retracts = 0;
            for (arg, &place) in args.iter().zip(&rank.args) {
                retracts += u32::from(arg.sort() != ANY_SORT && !signature.leq(arg.sort(), place));
            }
            let choice = Choice {
                index,
                rank,
                retracts,
            };
            if best.as_ref().is_none_or(|best| is_better(&choice, best)) {
                best = Some(choice);
            }
        }
        best.expect("an item has a rank that its arguments fit")
    }
}
