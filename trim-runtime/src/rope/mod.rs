//! How the arguments of an associative operator are stored: as a persistent tree of short arrays.
//!
//! A *piece* is a leaf, a branch, or no term. A *leaf* is a cell of the operator whose fields are
//! entries. An *entry* is an item, or in a multiset an item with its multiplicity, and a *position*
//! counts entries. So a short collection is one cell, like the term of a free constructor.
//!
//! A *branch* has the same tag as a leaf, and two pieces that are not empty. Branches are balanced
//! by height, except that the first and the last leaf may hang from the top as *fingers*, so that
//! work at either end does not descend the tree. Pieces without another owner are changed in place.
//!
//! This module compares no terms: callers keep a bag in order, and a branch of one only keeps the
//! first item of its right side as a *pivot* to bisect by. Nor does it know sorts: a change clears the cached sorts on its path.

mod balance;
mod branch;
mod edit;
mod entry;
mod read;
#[cfg(test)]
mod tests;

pub(crate) use balance::Editor;
pub(crate) use branch::Branch;
pub(crate) use entry::{item_of, multiplicity, repeated};
pub use read::Cursor;
pub(crate) use read::{
    Entries, Items, common_prefix, entry_at, item_at, leaf_at, run_from, search, total, width,
};

/// The most entries in a leaf.
pub(crate) const LEAF: usize = 24;

/// The most entries in a collection, and the highest multiplicity.
pub(crate) const MAX_LEN: usize = u32::MAX as usize;
