//! Making the tree for a production of a Maude signature.
//!
//! Arguments need only have the right kinds. If no rank takes their sorts, the term has a kind
//! and no sort. There are no retracts, so all parses are equally good.

use num_traits::{Signed, ToPrimitive};
use smallvec::SmallVec;

use super::chart::Item;
use super::forest::{ANY_SORT, Arguments, Atom, Forest, Label, Tree};
use super::lexeme::split_iteration;
use super::sentence::Sentence;
use crate::literal::Literal;
use crate::signature::notation::grammar::{Category, Meaning, Production};
use crate::signature::{Builtin, OpId, Rank, Signature, SortId};

type Sorts = SmallVec<[SortId; 4]>;

/// An item that has been read to its end. Its last lexeme begins at token `last`.
pub(super) struct KindedCompletion<'a, 'f> {
    pub sentence: &'a Sentence<'a>,
    pub forest: &'f mut Forest<'a>,
    pub production: &'a Production,
    pub item: Item,
    pub last: usize,
}

/// The rank that a term takes, by its index, and the term's least sort.
#[derive(Clone, Copy)]
struct Ranked {
    rank: u16,
    sort: SortId,
}

impl KindedCompletion<'_, '_> {
    /// The item's tree, unless its parts do not go together.
    pub(super) fn tree(mut self) -> Option<Tree> {
        match self.production.meaning {
            Meaning::Whole | Meaning::Retract => unreachable!("such a production never ends"),
            Meaning::Group => Some(self.grouped()),
            Meaning::Qualified => self.qualified(),
            Meaning::SortTest(op) => self.sort_test(op),
            Meaning::Iterated(op) => self.iterated(op),
            Meaning::Operator(op) => self.application(op),
        }
    }

    fn only_argument(&self) -> Tree {
        let argument = self.forest.arguments(self.item.args).next();
        self.forest[argument.expect("the production has a place")]
    }

    /// The sort that the item ends with, if its argument is of the same kind.
    fn named_sort(&self) -> Option<SortId> {
        let named = self.sentence.sort_after_mark(self.last)?.sort;
        let sort = self.only_argument().sort();
        (sort != ANY_SORT && self.sentence.signature.order.connected(sort, named)).then_some(named)
    }

    fn new_tree(&self, label: Label, sort: SortId) -> Tree {
        let costs = self.forest.arguments(self.item.args);
        Tree {
            label,
            category: Category {
                sort,
                precedence: self.production.precedence,
            },
            cost: costs.map(|arg| self.forest[arg].cost).sum(),
            args: self.item.args,
            start: self.item.start,
            rival: None,
        }
    }

    fn grouped(&self) -> Tree {
        let mut tree = self.only_argument();
        tree.category.precedence = 0;
        tree.start = self.item.start;
        tree
    }

    /// A qualifier selects a kind, whichever of its sorts it names.
    fn qualified(&self) -> Option<Tree> {
        let named = self.named_sort()?;
        let mut tree = self.grouped();
        if tree.sort() == SortId::UNIVERSAL {
            tree.category.sort = self.sentence.signature.kind_of(named);
        }
        Some(tree)
    }

    fn sort_test(&self, op: OpId) -> Option<Tree> {
        let truth = self.sentence.signature.op(op).ranks[0].result;
        let sort = self.named_sort()?;
        Some(self.new_tree(Label::SortTest { op, sort }, truth))
    }

    fn application(&self, op: OpId) -> Option<Tree> {
        let signature = self.sentence.signature;
        let args = self.forest.arguments(self.item.args);
        let mut sorts: Sorts = args.map(|arg| self.forest[arg].sort()).collect();
        sorts.reverse();
        let Ranked { rank, sort } = if sorts.len() > signature.op(op).arity() {
            ranked_list(signature, op, &sorts)
        } else {
            ranked(signature, op, &sorts)
        }?;
        let mut tree = self.new_tree(Label::Apply { op, rank }, sort);
        tree.cost += u32::from(signature.op(op).yields);
        Some(tree)
    }

    /// `f^3(t)`. Successors of a numeral make a numeral, so that there may be any number.
    fn iterated(&mut self, op: OpId) -> Option<Tree> {
        let signature = self.sentence.signature;
        let (_, count) = split_iteration(self.sentence.token(self.item.start as usize)?)?;
        let inner = self.only_argument();
        if signature.op(op).builtin == Some(Builtin::NaturalSuccessor)
            && inner.rival.is_none()
            && let Some(Atom::Literal(literal)) = self.forest.atom(inner.label)
            && let Some(base) = literal.as_integer().filter(|base| !base.is_negative())
        {
            let numeral = Literal::integer(&*base + count);
            let sort = signature.literal_sort(&numeral)?;
            let label = self.forest.add_atom(Atom::Literal(numeral));
            return Some(Tree {
                args: Arguments::default(),
                ..self.new_tree(label, sort)
            });
        }
        let times = count.to_u64().unwrap_or(u64::MAX);
        let sort = iterated_sort(signature, op, inner.sort(), times)?;
        let label = self.forest.add_iteration(op, times, &inner);
        Some(self.new_tree(label, sort))
    }
}

/// How `op` applies to arguments of these sorts; not at all if only splices could give its sort.
fn ranked(signature: &Signature, op: OpId, sorts: &[SortId]) -> Option<Ranked> {
    let operator = signature.op(op);
    let first = &operator.ranks[0];
    if first.result == SortId::UNIVERSAL {
        let places = sorts.iter().zip(&first.args);
        let polymorphic = places.filter(|&(_, &place)| place == SortId::UNIVERSAL);
        let known = polymorphic
            .map(|(&sort, _)| sort)
            .filter(|&sort| sort != ANY_SORT);
        let known = known.filter(|&sort| sort != SortId::UNIVERSAL);
        let sort = match known.reduce(|a, b| signature.order.join(a, b)) {
            Some(join) if operator.builtin == Some(Builtin::If) => join,
            Some(join) => signature.kind_of(join),
            None if sorts.contains(&ANY_SORT) => return None,
            None => SortId::UNIVERSAL,
        };
        return Some(Ranked { rank: 0, sort });
    }
    let rank = if sorts.contains(&ANY_SORT) {
        widest_rank(signature, op, sorts)
    } else {
        signature.lowest_rank(op, sorts)
    };
    let index = operator
        .ranks
        .iter()
        .position(|own| rank.is_some_and(|rank| std::ptr::eq(own, rank)));
    Some(Ranked {
        rank: index.unwrap_or(0) as u16,
        sort: rank.map_or(signature.kind_of(first.result), |rank| rank.result),
    })
}

/// [`ranked`] for the flat list of an associative operator.
fn ranked_list(signature: &Signature, op: OpId, sorts: &[SortId]) -> Option<Ranked> {
    let (&last, before) = sorts.split_last()?;
    let last = Ranked {
        rank: 0,
        sort: last,
    };
    let mut items = before.iter().rev();
    items.try_fold(last, |rest, &item| {
        ranked(signature, op, &[item, rest.sort])
    })
}

/// The rank that takes the most in the places of the splices among `sorts`, short of whole kinds.
fn widest_rank<'s>(signature: &'s Signature, op: OpId, sorts: &[SortId]) -> Option<&'s Rank> {
    let fits = |(&sort, &place): (&SortId, &SortId)| sort == ANY_SORT || signature.leq(sort, place);
    let is_wider = |new: &Rank, known: &Rank| {
        let mut places = known.args.iter().zip(&new.args);
        !signature.is_kind(new.result) && places.all(|(&lower, &upper)| signature.leq(lower, upper))
    };
    let ranks = signature.op(op).ranks.iter();
    ranks
        .filter(|rank| sorts.iter().zip(&rank.args).all(fits))
        .reduce(|known, new| if is_wider(new, known) { new } else { known })
}

/// The sort of `times` uses of `op` on a term of sort `inner`. The sorts on the way soon repeat.
fn iterated_sort(signature: &Signature, op: OpId, inner: SortId, times: u64) -> Option<SortId> {
    let mut sorts = vec![inner];
    let mut sort = inner;
    while sorts.len() as u64 <= times {
        sort = ranked(signature, op, &[sort])?.sort;
        if let Some(first) = sorts.iter().position(|&known| known == sort) {
            let cycle = &sorts[first..];
            return Some(cycle[((times - first as u64) % cycle.len() as u64) as usize]);
        }
        sorts.push(sort);
    }
    Some(sort)
}
