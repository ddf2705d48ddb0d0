//! Building lists, and applying equations to runs of neighbours in one.

use super::gapped::Gapped;
use super::{Attempt, Tried};

/// The items that may be moved for one unit of work.
const ITEMS_PER_UNIT: usize = 4;

/// The start of a window, and the items that replace it.
type Found<T> = Option<(usize, Vec<T>)>;

/// The `N` items from `start` on.
#[inline(always)]
pub fn window_at<T, const N: usize>(items: &mut [T], start: usize) -> &mut [T; N] {
    let window = items[start..].first_chunk_mut();
    window.expect("the window is within the list")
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
    /// items. Given one and some of the items, `find` tries their windows in order. `filler` makes
    /// a cheap item, given any other.
    #[inline]
    pub fn rewrite_list<T, const N: usize>(
        &mut self,
        list: &mut Vec<T>,
        floor: usize,
        widths: [usize; N],
        filler: impl Fn(&T) -> T,
        mut find: impl FnMut(&mut Self, usize, &mut [T]) -> Tried<Found<T>>,
    ) {
        let mut list = Gapped::new(list);
        let mut cleared = [Cleared::default(); N];
        let mut next = 0;
        while next < N && list.len() > floor && !self.has_given_up {
            let (len, width) = (list.len(), widths[next]);
            let Cleared { front, back } = cleared[next];
            let end = (len + 1).saturating_sub(width).min(len - back);
            let mut found = None;
            if front < end {
                let starts = end - front;
                let tried = find(self, next, &mut list.tail(front)[..starts + width - 1]);
                found = self.settle(tried);
                self.count_items(found.as_ref().map_or(starts, |(start, _)| start + 1));
            }
            let Some((start, items)) = found else {
                cleared[next] = Cleared {
                    front: len,
                    back: len,
                };
                next += 1;
                continue;
            };
            let position = front + start;
            self.count_items(items.len());
            list.replace(position, width, items, &filler);
            cleared[next].front = position;
            for (cleared, own_width) in cleared.iter_mut().zip(widths) {
                cleared.front = cleared.front.min(position.saturating_sub(own_width - 1));
                cleared.back = cleared.back.min(len - position - width);
            }
            next = 0;
        }
    }
}
