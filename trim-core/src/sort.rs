//! Sorts and their partial order.

use crate::named_enum;

/// A sort of one signature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub u16);

/// The most sorts in one module.
pub const MAX_SORTS: usize = 4096;

impl SortId {
    /// The sort above all others, which polymorphic operators take.
    pub const UNIVERSAL: Self = Self(0);

    /// The position in the signature's table.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

named_enum! {
    /// The literals that a built-in sort holds. Those of a role that no sort has go to the next wider
    /// one: a positive fraction is a fraction, and a character is a string. `float` is the finite ones.
    Role {
        Bool = "bool",
        Zero = "zero",
        Positive = "positive",
        Negative = "negative",
        Fraction = "fraction",
        Float = "float",
        QuotedId = "quoted-id",
        PlainId = "plain-id",
        PositiveFraction = "positive-fraction",
        Infinite = "infinite",
        Char = "char",
        String = "string",
    }
}

/// A sort's declaration.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SortDeclaration {
    /// The name that is printed, unique in the signature.
    pub name: String,
    /// Other spellings that select this sort, such as `Elt.X`.
    pub aliases: Vec<String>,
    /// The literals it holds.
    pub role: Option<Role>,
    /// Whether a Rust type backs it.
    pub foreign: bool,
    /// Whether it is a kind: the sort on top of a connected component of a Maude module, which
    /// also holds the terms that have no other sort.
    pub is_kind: bool,
}

/// The reflexive and transitive closure of the subsort declarations.
#[derive(Clone, Debug, Default)]
pub struct SortOrder {
    row_words: usize,
    /// For each sort, a row of bits: the sorts at or above it.
    above: Vec<u64>,
    kinds: Vec<SortId>,
    /// All sorts, with those of one kind together.
    by_kind: Vec<SortId>,
}

impl SortOrder {
    /// Closes `subsorts`, pairs of a lower and an upper sort, over `count` sorts.
    pub fn new(count: usize, subsorts: &[(SortId, SortId)]) -> Self {
        let row_words = count.div_ceil(64);
        let kinds = components(count, subsorts);
        let mut by_kind: Vec<SortId> = (0..count as u16).map(SortId).collect();
        by_kind.sort_by_key(|sort| kinds[sort.index()]);
        let mut order = Self {
            row_words,
            above: vec![0; count * row_words],
            kinds,
            by_kind,
        };
        for sort in 0..count {
            order.above[sort * row_words] |= 1 << SortId::UNIVERSAL.0;
            order.above[sort * row_words + sort / 64] |= 1 << (sort % 64);
        }
        // From the top down one pass is enough, unless the declarations form a cycle.
        let subsorts = top_down(count, subsorts);
        let mut changed = true;
        while changed {
            changed = false;
            for &(lower, upper) in &subsorts {
                changed |= order.inherit(lower, upper);
            }
        }
        order
    }

    /// Puts all that is above `upper` above `lower` too, and says whether any of it was new.
    fn inherit(&mut self, lower: SortId, upper: SortId) -> bool {
        let mut changed = false;
        for word in 0..self.row_words {
            let inherited = self.above[upper.index() * self.row_words + word];
            let own = &mut self.above[lower.index() * self.row_words + word];
            changed |= inherited & !*own != 0;
            *own |= inherited;
        }
        changed
    }

    /// Whether `lower` is `upper` or a subsort of it.
    #[inline]
    pub fn leq(&self, lower: SortId, upper: SortId) -> bool {
        let word = self.above[lower.index() * self.row_words + upper.index() / 64];
        word >> (upper.index() % 64) & 1 == 1
    }

    /// The connected component of `sort`, named by its first member.
    pub fn kind(&self, sort: SortId) -> SortId {
        self.kinds[sort.index()]
    }

    /// Whether a retract could lead from one sort to the other.
    pub fn connected(&self, a: SortId, b: SortId) -> bool {
        self.kind(a) == self.kind(b) || a == SortId::UNIVERSAL || b == SortId::UNIVERSAL
    }

    /// Every sort but the universal one.
    pub fn sorts(&self) -> impl Iterator<Item = SortId> + use<> {
        (1..self.kinds.len() as u16).map(SortId)
    }

    /// `upper` and its subsorts, found without looking at other kinds.
    pub(crate) fn at_or_below(&self, upper: SortId) -> impl Iterator<Item = SortId> {
        let kind = self.kind(upper);
        let start = self.by_kind.partition_point(|&sort| self.kind(sort) < kind);
        let sorts = self.by_kind[start..].iter().copied();
        sorts
            .take_while(move |&sort| self.connected(sort, upper))
            .filter(move |&sort| self.leq(sort, upper))
    }

    /// A least sort above both.
    pub fn join(&self, a: SortId, b: SortId) -> SortId {
        if self.leq(a, b) {
            return b;
        }
        if self.leq(b, a) {
            return a;
        }
        let mut least = SortId::UNIVERSAL;
        for sort in self.sorts() {
            if self.leq(a, sort) && self.leq(b, sort) && self.leq(sort, least) {
                least = sort;
            }
        }
        least
    }
}

/// For each sort, the first sort that `subsorts` connect it with.
fn components(count: usize, subsorts: &[(SortId, SortId)]) -> Vec<SortId> {
    fn root(parents: &mut [SortId], mut sort: SortId) -> SortId {
        while parents[sort.index()] != sort {
            let grandparent = parents[parents[sort.index()].index()];
            parents[sort.index()] = grandparent;
            sort = grandparent;
        }
        sort
    }

    let mut parents: Vec<SortId> = (0..count as u16).map(SortId).collect();
    for &(lower, upper) in subsorts {
        let (a, b) = (root(&mut parents, lower), root(&mut parents, upper));
        parents[a.max(b).index()] = a.min(b);
    }
    // A parent comes before its child, so it already names its root.
    for sort in 0..count {
        parents[sort] = parents[parents[sort].index()];
    }
    parents
}

/// The pairs, each after those that lie above it, as far as cycles allow.
fn top_down(count: usize, subsorts: &[(SortId, SortId)]) -> Vec<(SortId, SortId)> {
    let mut unvisited = vec![Vec::new(); count];
    for &(lower, upper) in subsorts {
        unvisited[lower.index()].push(upper);
    }
    let mut ordered = Vec::with_capacity(subsorts.len());
    let mut path = Vec::new();
    for &(start, _) in subsorts {
        path.push(start);
        while let Some(&lower) = path.last() {
            if let Some(upper) = unvisited[lower.index()].pop() {
                path.push(upper);
                continue;
            }
            path.pop();
            if let Some(&below) = path.last() {
                ordered.push((below, lower));
            }
        }
    }
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(count: usize, pairs: impl IntoIterator<Item = (u16, u16)>) -> SortOrder {
        let pairs = pairs.into_iter().map(|(a, b)| (SortId(a), SortId(b)));
        SortOrder::new(count, &pairs.collect::<Vec<_>>())
    }

    #[test]
    fn the_longest_chain_is_closed() {
        let top = MAX_SORTS as u16 - 1;
        let order = order(MAX_SORTS, (1..top).map(|sort| (sort, sort + 1)));
        assert!(order.leq(SortId(1), SortId(top)));
        assert!(!order.leq(SortId(top), SortId(1)));
        assert_eq!(order.kind(SortId(top)), SortId(1));
    }

    #[test]
    fn the_sorts_of_a_cycle_are_below_each_other() {
        let order = order(5, [(1, 2), (3, 1), (2, 3), (1, 4)]);
        for lower in 1..=3 {
            assert!((1..=4).all(|upper| order.leq(SortId(lower), SortId(upper))));
        }
    }

    #[test]
    fn a_join_is_the_least_upper_bound_or_universal() {
        let order = order(6, [(4, 3), (1, 4), (2, 4)]);
        assert_eq!(order.join(SortId(1), SortId(2)), SortId(4));
        assert_eq!(order.join(SortId(3), SortId(2)), SortId(3));
        assert_eq!(order.join(SortId(1), SortId(5)), SortId::UNIVERSAL);
        assert!(!order.connected(SortId(1), SortId(5)));
    }
}
