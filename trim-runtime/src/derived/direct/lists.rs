//! Building lists, and applying equations to runs of neighbours in one.

use std::ops::Range;

use super::{Attempt, Tried};

/// The items that may be moved for one unit of work.
const ITEMS_PER_UNIT: usize = 4;

/// The start of a window, and the items that replace it.
type Found<T> = Option<(usize, Vec<T>)>;

/// The `N` items from `start` on, of a list that is stored backwards.
#[inline(always)]
pub fn window_at<T, const N: usize>(reversed: &mut [T], start: usize) -> &mut [T; N] {
    let end = reversed.len() - start;
    reversed[..end]
        .last_chunk_mut()
        .expect("the window is within the list")
}

/// Where an equation is known not to apply: at so many starts from the front, and from the back.
#[derive(Clone, Copy, Default)]
struct Cleared {
    front: usize,
    back: usize,
}

impl Attempt<'_> {
    #[inline(always)]
    fn count_items(&mut self, items: usize) {
        self.fuel -= items.div_ceil(ITEMS_PER_UNIT) as i64;
    }

    /// An empty list with room for `len` items.
    #[inline(always)]
    pub fn list<T>(&mut self, len: usize) -> Vec<T> {
        self.fuel -= len as i64;
        Vec::with_capacity(len)
    }

    /// `list`, after `items`.
    #[inline]
    pub fn prepend<T, const N: usize>(&mut self, items: [T; N], mut list: Vec<T>) -> Vec<T> {
        self.count_items(list.len());
        list.extend(items);
        list.rotate_right(N);
        list
    }

    /// Adds `more` to `list`.
    #[inline]
    pub fn append<T>(&mut self, list: &mut Vec<T>, mut more: Vec<T>) {
        if list.capacity() == 0 {
            *list = more;
            return;
        }
        self.count_items(more.len());
        list.append(&mut more);
    }

    /// Rewrites a list as the engines would: always by the first equation that applies, at its first
    /// window. Each equation looks again only where the list has changed.
    ///
    /// The equations have windows of these `widths`, and apply while there are more than `floor`
    /// items. Given one and the rest of the list backwards, `find` tries some starts in order.
    #[inline]
    pub fn rewrite_list<T, const N: usize>(
        &mut self,
        list: &mut Vec<T>,
        floor: usize,
        widths: [usize; N],
        mut find: impl FnMut(&mut Self, usize, &mut [T], Range<usize>) -> Tried<Found<T>>,
    ) {
        // The list has a gap at the last change: `list` is before it, and `rest` is after it.
        let mut rest = std::mem::take(list);
        rest.reverse();
        let mut cleared = [Cleared::default(); N];
        let mut next = 0;
        while next < N && list.len() + rest.len() > floor && !self.has_given_up {
            let (len, width) = (list.len() + rest.len(), widths[next]);
            let Cleared { front, back } = cleared[next];
            let end = (len + 1).saturating_sub(width).min(len - back);
            let mut found = None;
            if front < end {
                if front < list.len() {
                    rest.extend(list.drain(front..).rev());
                }
                let starts = front - list.len()..end - list.len();
                let tried = find(self, next, &mut rest, starts.clone());
                found = self.settle(tried);
                let reached = found.as_ref().map_or(starts.end, |(start, _)| start + 1);
                self.count_items(reached - starts.start);
            }
            let Some((start, items)) = found else {
                cleared[next] = Cleared {
                    front: len,
                    back: len,
                };
                next += 1;
                continue;
            };
            if start > 0 {
                list.reserve(rest.len());
            }
            list.extend(rest.drain(rest.len() - start..).rev());
            rest.truncate(rest.len() - width);
            cleared[next].front = list.len();
            for (cleared, width) in cleared.iter_mut().zip(widths) {
                cleared.front = cleared.front.min(list.len().saturating_sub(width - 1));
                cleared.back = cleared.back.min(rest.len());
            }
            rest.extend(items.into_iter().rev());
            next = 0;
        }
        rest.reverse();
        if list.is_empty() {
            *list = rest;
        } else {
            list.append(&mut rest);
        }
    }
}
