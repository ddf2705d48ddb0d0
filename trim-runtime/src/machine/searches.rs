//! The searches that lowered code has open. It knows each by its place on a stack.
//!
//! A function that a limit cuts short leaves its search behind, so each use first drops those
//! above its own.

use super::Machine;
use crate::heap::{Ref, Val};
use crate::matching::Search;

impl<'h> Machine<'h> {
    /// Starts to search `args` for matches of rule `index` of `op`.
    pub fn open_search(&mut self, op: u16, index: usize, args: &[Ref<'_, 'h>]) -> usize {
        let search = self.search(op, index, args);
        self.searches.push(search);
        self.searches.len() - 1
    }

    pub(crate) fn take_search(&mut self, handle: usize) -> Search<'h> {
        self.searches.truncate(handle + 1);
        self.searches.pop().expect("the search is open")
    }

    fn with_search<R>(
        &mut self,
        handle: usize,
        act: impl FnOnce(&mut Search<'h>, &mut Self) -> R,
    ) -> R {
        let mut search = self.take_search(handle);
        let result = act(&mut search, self);
        self.searches.truncate(handle);
        self.searches.push(search);
        result
    }

    /// Whether a search finds another match.
    pub fn next_match(&mut self, handle: usize) -> bool {
        self.with_search(handle, Search::next)
    }

    /// The value of a variable in the current match of a search.
    pub fn matched(&mut self, handle: usize, variable: usize) -> Val<'h> {
        self.with_search(handle, |search, machine| search.get(machine, variable))
    }

    /// Ends a search, and returns the values of some variables.
    pub fn close_search<const N: usize>(
        &mut self,
        handle: usize,
        variables: [usize; N],
    ) -> [Val<'h>; N] {
        self.take_search(handle).finish(self, variables)
    }
}
