//! A `Vec` with a gap at the place of its last change, so that the next change nearby moves little.

/// A list with fewer items after the gap moves them when it grows, and needs no filler.
const SHORT_TAIL: usize = 32;

/// The gap holds items that count no more, and is closed when this is dropped.
pub(super) struct Gapped<'a, T> {
    items: &'a mut Vec<T>,
    start: usize,
    end: usize,
}

impl<'a, T> Gapped<'a, T> {
    #[inline]
    pub(super) fn new(items: &'a mut Vec<T>) -> Self {
        Self {
            items,
            start: 0,
            end: 0,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.items.len() - (self.end - self.start)
    }

    /// The items from `position` on.
    #[inline]
    pub(super) fn tail(&mut self, position: usize) -> &mut [T] {
        if position < self.start {
            self.move_to(position);
        }
        &mut self.items[self.end + (position - self.start)..]
    }

    /// Puts `new` in the place of `width` items. `filler` makes a cheap item, given any other.
    #[inline]
    pub(super) fn replace(
        &mut self,
        position: usize,
        width: usize,
        new: Vec<T>,
        filler: impl Fn(&T) -> T,
    ) {
        self.move_to(position);
        self.end += width;
        let tail = self.items.len() - self.end;
        if new.len() > self.end - self.start {
            if tail < SHORT_TAIL {
                self.items.splice(self.start..self.end, new);
                self.end = self.start;
                return;
            }
            // Room in proportion to what is moved keeps many insertions linear.
            let room = new.len() + tail / 4;
            self.items
                .splice(self.end..self.end, (0..room).map(|_| filler(&new[0])));
            self.end += room;
        }
        for item in new.into_iter().rev() {
            self.end -= 1;
            self.items[self.end] = item;
        }
    }

    #[inline]
    fn move_to(&mut self, position: usize) {
        if self.start.saturating_sub(position) > self.items.len() - self.end + SHORT_TAIL {
            self.close();
        }
        let width = self.end - self.start;
        if width > 0 {
            for index in self.start..position {
                self.items.swap(index, index + width);
            }
            for index in (position..self.start).rev() {
                self.items.swap(index, index + width);
            }
        }
        self.start = position;
        self.end = position + width;
    }

    #[inline]
    fn close(&mut self) {
        if self.start < self.end {
            self.items.drain(self.start..self.end);
            self.end = self.start;
        }
    }
}

impl<T> Drop for Gapped<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.close();
    }
}

#[cfg(test)]
mod tests {
    use super::Gapped;

    #[test]
    fn it_changes_as_a_plain_list_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..150 {
            let mut plain: Vec<u32> = (1..=len).collect();
            let mut items = plain.clone();
            let mut gapped = Gapped::new(&mut items);
            for _ in 0..40 {
                let position = random.usize(..=plain.len());
                let width = random.usize(..=3.min(plain.len() - position));
                let new: Vec<u32> = (0..random.usize(..5)).map(|_| random.u32(1..)).collect();
                plain.splice(position..position + width, new.clone());
                gapped.replace(position, width, new, |_| 0);
                let from = random.usize(..=plain.len());
                assert_eq!(gapped.len(), plain.len());
                assert_eq!(gapped.tail(from), &plain[from..]);
            }
            drop(gapped);
            assert_eq!(items, plain);
        }
    }
}
