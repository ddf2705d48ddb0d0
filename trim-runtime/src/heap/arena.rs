//! The memory behind a heap. It is returned whole, so that an abandoned reduction leaks nothing.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::cell::RefCell;
use std::ptr::NonNull;

use rustc_hash::FxHashMap;

use super::word::MAX_ADDRESS;

pub(crate) const FIRST_CHUNK: usize = 64 << 10;
const HUGE_PAGE: usize = 2 << 20;
const CACHE_LINE: usize = 64;
/// An arena of this many bytes sets [`RESERVE`] more aside.
const LARGE: usize = 8 * HUGE_PAGE;
const RESERVE: usize = 32 * HUGE_PAGE;

/// The bytes of chunks that a thread keeps, so that its next reduction need not fault them in.
const MAX_IDLE: usize = 16 * HUGE_PAGE;

thread_local! {
    static IDLE_CHUNKS: RefCell<Vec<Chunk>> = const { RefCell::new(Vec::new()) };
}

/// One allocation, which is freed when this is dropped.
struct Chunk {
    start: NonNull<u8>,
    layout: Layout,
}

impl Chunk {
    fn take_idle(layout: Layout) -> Option<Self> {
        let take = |idle: &RefCell<Vec<Self>>| {
            let mut idle = idle.borrow_mut();
            let place = idle.iter().position(|chunk| chunk.layout == layout)?;
            Some(idle.remove(place))
        };
        IDLE_CHUNKS.try_with(take).ok()?
    }

    fn new(layout: Layout) -> Option<Self> {
        assert!(layout.size() > 0);
        // SAFETY: the size is not zero.
        let start = NonNull::new(unsafe { alloc(layout) })?;
        // A word holds only an address, from which the pointer is made again.
        let end = start.as_ptr().expose_provenance() + layout.size();
        assert!(
            end as u64 <= MAX_ADDRESS,
            "TRIM needs addresses of at most 48 bits"
        );
        #[cfg(target_os = "linux")]
        if layout.align() == HUGE_PAGE {
            // SAFETY: the range is ours, and the advice changes no contents. It saves most page
            // faults and misses of the TLB.
            unsafe { libc::madvise(start.as_ptr().cast(), layout.size(), libc::MADV_HUGEPAGE) };
        }
        Some(Self { start, layout })
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        // SAFETY: `new` allocated it with this layout.
        unsafe { dealloc(self.start.as_ptr(), self.layout) };
    }
}

/// Chunks of memory, carved from the front.
#[derive(Default)]
pub(super) struct Arena {
    chunks: Vec<Chunk>,
    used_of_last: usize,
    /// With `checked-heap`, each cell's own allocation.
    singles: FxHashMap<NonNull<u8>, Chunk>,
    bytes: usize,
    /// Lets a reduction wind down after the system has refused memory.
    reserve: Vec<u8>,
    refused: bool,
}

impl Arena {
    /// The bytes held; `None` once the system has refused memory.
    pub(super) fn bytes(&self) -> Option<usize> {
        (!self.refused).then_some(self.bytes)
    }

    /// The bytes at the end of the last chunk that no cell has had yet.
    pub(super) fn uncarved_bytes(&self) -> usize {
        let last = self.chunks.last();
        last.map_or(0, |chunk| chunk.layout.size() - self.used_of_last)
    }

    fn request(&mut self, size: usize, align: usize) -> Chunk {
        let layout = Layout::from_size_align(size, align).expect("a small size and a power of two");
        self.bytes += size;
        let chunk = Chunk::take_idle(layout).or_else(|| Chunk::new(layout));
        chunk.unwrap_or_else(|| {
            self.refused = true;
            self.reserve = Vec::new();
            Chunk::new(layout).unwrap_or_else(|| handle_alloc_error(layout))
        })
    }

    /// Fresh memory for this many words, which is less than a chunk. It starts a cache line, so
    /// that no cell of two, four or eight words lies across two.
    pub(super) fn carve(&mut self, words: usize) -> NonNull<u64> {
        let size = words * size_of::<u64>();
        assert!(size <= FIRST_CHUNK);
        if cfg!(feature = "checked-heap") {
            let single = self.request(size, align_of::<u64>());
            let start = single.start;
            self.singles.insert(start, single);
            return start.cast();
        }
        let has_room = |chunk: &Chunk| self.used_of_last + size <= chunk.layout.size();
        if !self.chunks.last().is_some_and(has_room) {
            self.grow();
        }
        let chunk = self.chunks.last().expect("the arena has grown");
        // SAFETY: the chunk has room for `size` more bytes.
        let start = unsafe { chunk.start.add(self.used_of_last) };
        self.used_of_last += size.next_multiple_of(CACHE_LINE);
        start.cast()
    }

    fn grow(&mut self) {
        if self.bytes > LARGE && self.reserve.capacity() == 0 && !self.refused {
            self.refused = self.reserve.try_reserve_exact(RESERVE).is_err();
        }
        let chunk = if self.bytes < HUGE_PAGE / 4 || self.refused {
            self.request(self.bytes.clamp(FIRST_CHUNK, HUGE_PAGE / 4), CACHE_LINE)
        } else {
            let size = (self.bytes / 8).next_multiple_of(HUGE_PAGE);
            self.request(size.min(4 * HUGE_PAGE), HUGE_PAGE)
        };
        self.chunks.push(chunk);
        self.used_of_last = 0;
    }

    /// Frees one cell of a `checked-heap`.
    ///
    /// # Safety
    /// Nothing may use the cell afterwards.
    pub(super) unsafe fn free_single(&mut self, cell: NonNull<u8>) {
        let single = self.singles.remove(&cell).expect("a cell is freed once");
        self.bytes -= single.layout.size();
    }
}

/// Leaves the thread its first chunks, and frees the others.
impl Drop for Arena {
    fn drop(&mut self) {
        if self.refused {
            return;
        }
        let _thread_is_ending = IDLE_CHUNKS.try_with(|idle| {
            let mut idle = idle.borrow_mut();
            idle.splice(0..0, self.chunks.drain(..));
            let mut bytes = 0;
            idle.retain(|chunk| {
                bytes += chunk.layout.size();
                bytes <= MAX_IDLE
            });
        });
    }
}
