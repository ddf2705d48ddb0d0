//! The sets in which a module holds its declarations.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

const CHUNK: usize = 128;

/// An interned declaration. Those of one kind are numbered from 0 without gaps.
pub trait Numbered: Clone {
    /// The number, which only equal declarations share.
    fn number(&self) -> usize;
}

/// A set in the order of insertion, which shares its storage with the set that it started from.
///
/// So a module that begins with an import costs memory for what it adds, and one bit for each
/// declaration that it imports.
#[derive(Clone)]
pub struct SharedSet<T> {
    /// All but the last are full.
    chunks: Vec<Rc<Vec<T>>>,
    members: FixedBitSet,
    len: usize,
}

impl<T> Default for SharedSet<T> {
    fn default() -> Self {
        Self {
            chunks: Vec::new(),
            members: FixedBitSet::new(),
            len: 0,
        }
    }
}

impl<T: Numbered> SharedSet<T> {
    /// The members, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn contains(&self, item: &T) -> bool {
        self.members.contains(item.number())
    }

    /// Adds `item` at the end, unless it is a member. Returns whether it was new.
    pub(crate) fn insert(&mut self, item: T) -> bool {
        if self.contains(&item) {
            return false;
        }
        self.members.grow_and_insert(item.number());
        self.len += 1;
        match self.chunks.last_mut() {
            Some(last) if last.len() < CHUNK => Rc::make_mut(last).push(item),
            _ => self.chunks.push(Rc::new(vec![item])),
        }
        true
    }

    /// Adds the members of `other`.
    pub(crate) fn absorb(&mut self, other: &Self) {
        let mut pairs = self.iter().zip(other.iter());
        let is_prefix = self.len <= other.len && pairs.all(|(a, b)| a.number() == b.number());
        drop(pairs);
        if is_prefix {
            self.clone_from(other);
        } else if !other.members.is_subset(&self.members) {
            self.extend(other.iter().cloned());
        }
    }

    /// The members that `other` has too, in the order of this set.
    pub(crate) fn within(&self, other: &Self) -> Self {
        self.iter()
            .filter(|item| other.contains(item))
            .cloned()
            .collect()
    }
}

impl<T: Numbered> Extend<T> for SharedSet<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        for item in items {
            self.insert(item);
        }
    }
}

impl<T: Numbered> FromIterator<T> for SharedSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = Self::default();
        set.extend(items);
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Numbered for usize {
        fn number(&self) -> usize {
            *self
        }
    }

    #[test]
    fn a_union_keeps_the_order_of_first_insertion() {
        let mut set: SharedSet<usize> = [5, 1, 5, 900].into_iter().collect();
        set.absorb(&[900, 2, 1, 0].into_iter().collect());
        assert!(set.iter().eq(&[5, 1, 900, 2, 0]));
        assert_eq!(set.len(), 5);
    }

    #[test]
    fn an_importer_shares_storage_and_leaves_the_import_alone() {
        let base: SharedSet<usize> = (0..=CHUNK).collect();
        let mut importer: SharedSet<usize> = (0..3).collect();
        importer.absorb(&base);
        importer.insert(1000);
        assert!(Rc::ptr_eq(&importer.chunks[0], &base.chunks[0]));
        assert!(base.iter().copied().eq(0..=CHUNK));
        assert!(importer.iter().copied().eq((0..=CHUNK).chain([1000])));
    }
}
