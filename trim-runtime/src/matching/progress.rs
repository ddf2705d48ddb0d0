//! What a rule of a bag's operator has found out in earlier rounds, while items come and go.
//!
//! Among items that were there when the rule last failed, it will fail again. So a rule that picks
//! two items tries an old one only against the few *fresh* ones, which turns a round from quadratic
//! into linear, and passes over the old ones if no fresh one could be their partner.

use smallvec::SmallVec;
use trim_core::signature::OpId;

use crate::collection::bag::{self, Twins};
use crate::collection::candidates::has_top;
use crate::collection::terms::{into_items, term_of};
use crate::collection::{item, width};
use crate::heap::{Ref, Val};
use crate::rope::{Entries, item_of, multiplicity};
use crate::store::Store;

/// With more fresh items than this, a rule starts again.
const MAX_FRESH: usize = 6;
/// With more changes in one rewrite, every rule starts again.
const MAX_EVENTS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Event {
    /// The entry has gone.
    Vanished,
    /// The entry is new.
    Appeared,
    /// The entry has more copies.
    Grew,
}

/// What one rewrite has done to the entries of a bag, in order.
#[derive(Clone, Copy)]
pub struct Changes {
    positions: [u32; MAX_EVENTS],
    events: [Event; MAX_EVENTS],
    /// Above [`MAX_EVENTS`] if they did not fit.
    count: usize,
}

impl Changes {
    const NONE: Self = Self {
        positions: [0; MAX_EVENTS],
        events: [Event::Grew; MAX_EVENTS],
        count: 0,
    };

    fn note(&mut self, event: Event, position: usize) {
        if self.count < MAX_EVENTS {
            self.events[self.count] = event;
            self.positions[self.count] = position as u32;
        }
        self.count += 1;
    }
}

/// A bag with the items of the term `new` in place of one copy at each of the `removed` positions.
pub fn replace<'h>(
    store: &mut Store<'h>,
    op: OpId,
    identity: Ref<'_, 'h>,
    mut bag: Val<'h>,
    removed: &[usize],
    new: Val<'h>,
) -> (Val<'h>, Changes) {
    let mut changes = Changes::NONE;
    let mut removed = SmallVec::<[usize; 6]>::from_slice(removed);
    removed.sort_unstable();
    for same in removed.chunk_by(usize::eq).rev() {
        let before = width(op, bag.r());
        bag = bag::remove(store, op, bag, same[0], same.len());
        if width(op, bag.r()) < before {
            changes.note(Event::Vanished, same[0]);
        }
    }
    let new = into_items(new, identity);
    if width(op, new.r()) > MAX_FRESH {
        changes.count = MAX_EVENTS + 1;
        return (bag::union(store, op, bag, new, Twins::Count), changes);
    }
    for entry in Entries::new(op, new.r()) {
        let before = width(op, bag.r());
        let position = bag::add_copies(
            store,
            op,
            &mut bag,
            item_of(entry).dup(),
            multiplicity(entry),
        );
        let is_new = width(op, bag.r()) > before;
        changes.note(if is_new { Event::Appeared } else { Event::Grew }, position);
    }
    store.release(new);
    (term_of(bag, identity), changes)
}

/// The term `op(left, right)` of two normal forms. If that adds one item to a collection, also one
/// more than the item's position, and otherwise 0.
#[inline(never)]
pub fn add<'h>(
    store: &mut Store<'h>,
    op: OpId,
    identity: Ref<'_, 'h>,
    left: Val<'h>,
    right: Val<'h>,
) -> (Val<'h>, usize) {
    let [mut large, mut small] = [into_items(left, identity), into_items(right, identity)];
    if small.r().is_cell_of(op) {
        std::mem::swap(&mut large, &mut small);
    }
    if large.r().is_cell_of(op) && !small.r().is_cell_of(op) && !small.r().is_none() {
        let position = bag::add_copies(store, op, &mut large, small, 1);
        return (large, position + 1);
    }
    let union = bag::union(store, op, large, small, Twins::Count);
    (term_of(union, identity), 0)
}

/// How far one rule has come: a match whose first pick lies before `resume` has a fresh item.
#[derive(Clone, Copy)]
pub struct Progress {
    resume: usize,
    /// Positions, in no order.
    fresh: [u32; MAX_FRESH],
    count: usize,
}

impl Progress {
    /// The progress on a redex, given what [`add`] has said about it.
    #[inline(always)]
    pub fn new(hint: usize) -> Self {
        let is_known = hint > 0;
        Self {
            resume: if is_known { usize::MAX } else { 0 },
            fresh: [hint.saturating_sub(1) as u32; MAX_FRESH],
            count: usize::from(is_known),
        }
    }

    #[inline(always)]
    fn fresh(&self) -> impl Iterator<Item = usize> {
        self.fresh[..self.count]
            .iter()
            .map(|&position| position as usize)
    }

    /// The first fresh position from `from` on.
    #[inline(always)]
    pub fn next_fresh(self, from: usize) -> Option<usize> {
        self.fresh().filter(|&position| position >= from).min()
    }

    /// The first position from `from` on whose item has not been tried as the first pick.
    #[inline(always)]
    pub fn next_untried(self, from: usize) -> usize {
        let unknown = from.max(self.resume);
        self.next_fresh(from)
            .map_or(unknown, |fresh| fresh.min(unknown))
    }

    /// Whether the item at `position` has been tried against all but the fresh items.
    #[inline(always)]
    pub fn has_tried(self, position: usize) -> bool {
        position < self.resume && self.fresh().all(|fresh| fresh != position)
    }

    /// Records that the rule has no match whose first pick lies before `position`.
    #[inline(always)]
    pub fn reach(&mut self, position: usize) {
        if position >= self.resume {
            self.resume = position;
            self.count = 0;
        }
    }

    /// Follows the changes of a rewrite.
    pub fn follow(&mut self, changes: Changes) {
        if changes.count > MAX_EVENTS {
            *self = Self::new(0);
        }
        for (event, position) in changes
            .events
            .into_iter()
            .zip(changes.positions)
            .take(changes.count)
        {
            if self.resume == 0 {
                self.count = 0;
                return;
            }
            match event {
                Event::Vanished => self.vanish(position),
                Event::Appeared => self.appear(position),
                Event::Grew => self.refresh(position),
            }
        }
    }

    fn vanish(&mut self, position: u32) {
        if let Some(index) = self.fresh[..self.count]
            .iter()
            .position(|&it| it == position)
        {
            self.count -= 1;
            self.fresh[index] = self.fresh[self.count];
        }
        for fresh in &mut self.fresh[..self.count] {
            *fresh -= u32::from(*fresh > position);
        }
        self.resume -= usize::from((position as usize) < self.resume);
    }

    fn appear(&mut self, position: u32) {
        for fresh in &mut self.fresh[..self.count] {
            *fresh += u32::from(*fresh >= position);
        }
        if (position as usize) < self.resume {
            self.resume = self.resume.saturating_add(1);
        }
        self.refresh(position);
    }

    fn refresh(&mut self, position: u32) {
        if self.fresh[..self.count].contains(&position) {
            return;
        }
        if self.count == MAX_FRESH {
            *self = Self::new(0);
        } else {
            self.fresh[self.count] = position;
            self.count += 1;
        }
    }
}

/// Whether a fresh item of `bag` has `top` on top. With no operator for `top`, any item will do.
#[inline]
pub fn has_fresh<'h>(
    store: &Store<'h>,
    progress: Progress,
    op: OpId,
    bag: Ref<'_, 'h>,
    top: OpId,
) -> bool {
    let mut fresh = progress.fresh();
    fresh.any(|position| top == OpId::NONE || has_top(store, item(op, bag, position), top))
}
