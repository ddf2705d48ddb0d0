//! The trees that the chart parser builds, and reading one out in postfix order.

use std::num::NonZeroU32;
use std::ops::Index;

use smallvec::SmallVec;

use crate::literal::Literal;
use crate::node::MAX_HEIGHT;
use crate::signature::notation::grammar::Category;
use crate::signature::{Dialect, OpId, Signature, SortId};

/// The sort of a splice, which fits any place.
pub const ANY_SORT: SortId = SortId(u16::MAX);

/// What one use of an iterated operator is charged, with room for the copies of a reduction.
const BYTES_PER_USE: usize = 512;

/// What one token stands for, besides any operator that it spells.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    /// A number or an identifier.
    Literal(Literal),
    /// A variable, by the number that the caller gave it.
    Variable(u32),
    /// A variable that is declared in place, as in `X:Nat`, by its name without the sort. It is
    /// the same variable as a declared one of that name and sort.
    InPlace(String),
}

/// One node of a parsed term. Its arguments come before it.
#[derive(Clone, Debug)]
pub struct Constituent {
    /// What the node is.
    pub kind: ConstituentKind,
    /// Its least sort; for a splice, the sort that its place takes.
    pub sort: SortId,
    /// The index of its first token.
    pub token: usize,
}

/// The kinds of [`Constituent`].
#[derive(Clone, Debug)]
pub enum ConstituentKind {
    /// A leaf.
    Atom(Atom),
    /// An application.
    Apply {
        /// The operator.
        op: OpId,
        /// The index of the rank that was chosen.
        rank: usize,
        /// The number of arguments: more than two where uses of an associative operator are nested.
        args: usize,
    },
    /// A retract from this sort to the constituent's sort.
    Retract(SortId),
    /// `t :: S` for this sort, in a Maude signature.
    SortTest(SortId),
}

/// A position in one of the forest's tables. It counts from 1, so that an `Option` of it is free.
fn last_position<T>(table: &[T]) -> NonZeroU32 {
    let len = u32::try_from(table.len()).ok().and_then(NonZeroU32::new);
    len.expect("the chart's budget keeps the forest small")
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TreeId(NonZeroU32);

/// A list of arguments. Lists that begin alike share their links.
#[derive(Clone, Copy, Default)]
pub(super) struct Arguments(Option<NonZeroU32>);

struct Link {
    last: TreeId,
    before: Arguments,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    /// An index into the forest's atoms.
    Atom(u32),
    /// An operator, and the index of one of its ranks.
    Apply {
        op: OpId,
        rank: u16,
    },
    Retract {
        from: SortId,
        to: SortId,
    },
    SortTest {
        op: OpId,
        sort: SortId,
    },
    /// An operator that is used several times: an index into the forest's iterations says how often.
    Iterated {
        op: OpId,
        iteration: u32,
    },
}

/// One parse of some tokens.
#[derive(Clone, Copy)]
pub(super) struct Tree {
    pub label: Label,
    pub category: Category,
    /// Mostly the number of retracts needed. The cheapest parse wins.
    pub cost: u32,
    pub args: Arguments,
    /// The index of its first token.
    pub start: u32,
    /// Another tree for the same tokens that is just as good.
    pub rival: Option<TreeId>,
}

/// Two equally good trees for the same tokens.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rivals(pub TreeId, pub TreeId);

/// What [`Forest::list`] does at a tree that has a rival.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnRival {
    Fail,
    Ignore,
}

/// An argument, with the sort that its place takes.
#[derive(Clone, Copy)]
struct Child {
    tree: TreeId,
    place: SortId,
}

type Children = SmallVec<[Child; 4]>;

pub(super) struct Forest<'s> {
    signature: &'s Signature,
    trees: Vec<Tree>,
    links: Vec<Link>,
    atoms: Vec<Atom>,
    iterations: Vec<u64>,
    /// The memory that those will take when each use is a term of its own.
    unfolded_bytes: usize,
}

impl Index<TreeId> for Forest<'_> {
    type Output = Tree;

    fn index(&self, id: TreeId) -> &Tree {
        &self.trees[id.0.get() as usize - 1]
    }
}

impl Tree {
    pub(super) fn sort(&self) -> SortId {
        self.category.sort
    }
}

impl<'s> Forest<'s> {
    pub(super) fn new(signature: &'s Signature) -> Self {
        Self {
            signature,
            trees: Vec::new(),
            links: Vec::new(),
            atoms: Vec::new(),
            iterations: Vec::new(),
            unfolded_bytes: 0,
        }
    }

    pub(super) fn add(&mut self, tree: Tree) -> TreeId {
        self.trees.push(tree);
        TreeId(last_position(&self.trees))
    }

    pub(super) fn add_atom(&mut self, atom: Atom) -> Label {
        self.atoms.push(atom);
        Label::Atom(self.atoms.len() as u32 - 1)
    }

    pub(super) fn atom(&self, label: Label) -> Option<&Atom> {
        match label {
            Label::Atom(index) => Some(&self.atoms[index as usize]),
            _ => None,
        }
    }

    /// The label for `times` uses of `op` on `inner`.
    pub(super) fn add_iteration(&mut self, op: OpId, times: u64, inner: &Tree) -> Label {
        let base = self.signature.layout(op).tower_base;
        let is_on_base = matches!(inner.label, Label::Apply { op, .. } if Some(op) == base);
        if !is_on_base || times > MAX_HEIGHT {
            let uses = usize::try_from(times).unwrap_or(usize::MAX);
            self.unfolded_bytes = self
                .unfolded_bytes
                .saturating_add(uses.saturating_mul(BYTES_PER_USE));
        }
        self.iterations.push(times);
        Label::Iterated {
            op,
            iteration: self.iterations.len() as u32 - 1,
        }
    }

    pub(super) fn append(&mut self, before: Arguments, last: TreeId) -> Arguments {
        self.links.push(Link { last, before });
        Arguments(Some(last_position(&self.links)))
    }

    pub(super) fn set_rival(&mut self, id: TreeId, rival: TreeId) {
        self.trees[id.0.get() as usize - 1].rival = Some(rival);
    }

    /// The bytes in use.
    pub(super) fn bytes(&self) -> usize {
        let tables =
            size_of_val(&*self.trees) + size_of_val(&*self.links) + size_of_val(&*self.atoms);
        tables.saturating_add(self.unfolded_bytes)
    }

    /// The trees in `args`, last first.
    pub(super) fn arguments(&self, mut args: Arguments) -> impl Iterator<Item = TreeId> {
        std::iter::from_fn(move || {
            let link = &self.links[args.0?.get() as usize - 1];
            args = link.before;
            Some(link.last)
        })
    }

    /// A tree's arguments, last first.
    fn children(&self, tree: &Tree) -> Children {
        if self.signature.dialect() == Dialect::Maude {
            return self.kinded_children(tree);
        }
        let places = match &tree.label {
            Label::Apply { op, rank } => &self.signature.op(*op).ranks[usize::from(*rank)].args[..],
            Label::Retract { from, .. } => std::slice::from_ref(from),
            Label::Atom(_) | Label::SortTest { .. } | Label::Iterated { .. } => &[],
        };
        let pairs = self.arguments(tree.args).zip(places.iter().rev());
        pairs.map(|(tree, &place)| Child { tree, place }).collect()
    }

    /// [`children`](Self::children) in a Maude signature, where only a splice cares about its place.
    fn kinded_children(&self, tree: &Tree) -> Children {
        let places = match tree.label {
            Label::Apply { op, rank } => &self.signature.op(op).ranks[usize::from(rank)].args[..],
            Label::Iterated { op, .. } => &self.signature.op(op).ranks[0].args,
            _ => &[],
        };
        // A flat list has more arguments than places.
        let places = places
            .iter()
            .rev()
            .chain(places.first().into_iter().cycle());
        let places = places.copied().chain([SortId::UNIVERSAL]);
        let child = |(tree, place): (TreeId, SortId)| Child {
            tree,
            place: if self[tree].sort() == ANY_SORT {
                place
            } else {
                SortId::UNIVERSAL
            },
        };
        self.arguments(tree.args).zip(places).map(child).collect()
    }

    /// [`children`](Self::children), looking through nested uses of an associative operator.
    fn flat_children(&self, tree: &Tree) -> Children {
        let mut pending = self.children(tree);
        let op = match tree.label {
            Label::Apply { op, .. } if self.signature.op(op).assoc => op,
            _ => return pending,
        };
        let mut flat = Children::new();
        while let Some(child) = pending.pop() {
            let inner = &self[child.tree];
            let is_nested = matches!(inner.label, Label::Apply { op: below, .. } if below == op);
            if is_nested && inner.rival.is_none() && self.signature.leq(inner.sort(), child.place) {
                pending.extend(self.children(inner));
            } else {
                flat.push(child);
            }
        }
        flat.reverse();
        flat
    }

    fn same_label(&self, first: Label, second: Label) -> bool {
        match (first, second) {
            (Label::Apply { op, .. }, Label::Apply { op: other_op, .. }) => op == other_op,
            (
                Label::Iterated { op, iteration },
                Label::Iterated {
                    op: other_op,
                    iteration: other,
                },
            ) => {
                op == other_op
                    && self.iterations[iteration as usize] == self.iterations[other as usize]
            }
            _ => first == second,
        }
    }

    /// Whether two trees are one term, whatever ranks they chose. The effort is added to `work`.
    pub(super) fn same_term(&self, a: TreeId, b: TreeId, work: &mut usize) -> bool {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            if a == b {
                continue;
            }
            if !self.same_label(self[a].label, self[b].label) {
                return false;
            }
            let (xs, ys) = (self.flat_children(&self[a]), self.flat_children(&self[b]));
            *work += xs.len();
            if xs.len() != ys.len() {
                return false;
            }
            pending.extend(xs.iter().zip(&ys).map(|(x, y)| (x.tree, y.tree)));
        }
        true
    }

    /// Lists a tree in postfix order, each constituent with how often it is repeated.
    pub(super) fn list(
        &self,
        root: TreeId,
        on_rival: OnRival,
        mut sink: impl FnMut(Constituent, u64),
    ) -> Result<(), Rivals> {
        enum Visit {
            Enter(Child),
            Leave { child: Child, args: u32 },
        }

        let mut pending = vec![Visit::Enter(Child {
            tree: root,
            place: SortId::UNIVERSAL,
        })];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(child) => {
                    let tree = &self[child.tree];
                    if let (OnRival::Fail, Some(rival)) = (on_rival, tree.rival) {
                        return Err(Rivals(child.tree, rival));
                    }
                    let children = self.flat_children(tree);
                    pending.push(Visit::Leave {
                        child,
                        args: children.len() as u32,
                    });
                    pending.extend(children.into_iter().map(Visit::Enter));
                }
                Visit::Leave { child, args } => self.list_top(child, args as usize, &mut sink),
            }
        }
        Ok(())
    }

    /// Lists the top of a tree, and then a retract if its sort is too high for its place.
    fn list_top(&self, child: Child, args: usize, sink: &mut impl FnMut(Constituent, u64)) {
        let tree = &self[child.tree];
        let kind = match tree.label {
            Label::Atom(atom) => ConstituentKind::Atom(self.atoms[atom as usize].clone()),
            Label::Apply { op, rank } => ConstituentKind::Apply {
                op,
                rank: rank.into(),
                args,
            },
            Label::Retract { from, .. } => ConstituentKind::Retract(from),
            Label::SortTest { sort, .. } => ConstituentKind::SortTest(sort),
            Label::Iterated { op, .. } => ConstituentKind::Apply { op, rank: 0, args },
        };
        let times = match tree.label {
            Label::Iterated { iteration, .. } => self.iterations[iteration as usize],
            _ => 1,
        };
        let sort = if tree.sort() == ANY_SORT {
            child.place
        } else {
            tree.sort()
        };
        let token = tree.start as usize;
        sink(Constituent { kind, sort, token }, times);
        if !self.signature.leq(sort, child.place) {
            let kind = ConstituentKind::Retract(sort);
            sink(
                Constituent {
                    kind,
                    sort: child.place,
                    token,
                },
                1,
            );
        }
    }
}
