//! The first megabytes of the heap: blocks in size classes, with lists of free ones for each thread.
//!
//! A short job would spend a fifth of its time in the system's allocator, and on pages that this gives back and takes
//! again. The arena neither merges blocks nor returns them, so it is kept small, which bounds what it can waste. It
//! does not ask for huge pages: a virtual machine may take milliseconds to fetch one, and stalls all the threads that
//! touch it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

const LARGEST_BLOCK: usize = 8 << 20;
/// Sizes are multiples of this, and from `FINE_BYTES` on there are four for each doubling.
const GRAIN: usize = 16;
const FINE_BYTES: usize = 8 * GRAIN;
const CLASSES: usize = SizeClass::of_size(LARGEST_BLOCK).index + 1;
const CACHE_LINE: usize = 64;
/// A thread takes this much at once for its small blocks, so that threads seldom touch the shared count.
const CHUNK_BYTES: usize = 32 << 10;
/// A free block of this many bytes or more is cut up before new pages are touched.
const LEAST_CUT_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SizeClass {
    index: usize,
    bytes: usize,
}

impl SizeClass {
    /// A size that is a multiple of a cache line stays one.
    #[inline]
    const fn of_size(size: usize) -> Self {
        let last = size.saturating_sub(1);
        if last < FINE_BYTES {
            return Self { index: last / GRAIN, bytes: (last / GRAIN + 1) * GRAIN };
        }
        let doublings = (last / FINE_BYTES).ilog2() as usize;
        let shift = last.ilog2() - 2;
        Self { index: FINE_BYTES / GRAIN + 4 * doublings + (last >> shift) - 4, bytes: ((last >> shift) + 1) << shift }
    }

    #[inline]
    pub fn of(layout: Layout) -> Option<Self> {
        let fits = layout.size() <= LARGEST_BLOCK && layout.align() <= CACHE_LINE;
        let size = if layout.align() <= GRAIN { layout.size() } else { layout.size().next_multiple_of(CACHE_LINE) };
        fits.then(|| Self::of_size(size))
    }

    fn next(self) -> Option<Self> {
        (self.index + 1 < CLASSES).then(|| Self::of_size(self.bytes + 1))
    }

    #[inline]
    fn alignment(self) -> usize {
        if self.bytes.is_multiple_of(CACHE_LINE) { CACHE_LINE } else { GRAIN }
    }
}

/// Addresses whose provenance is exposed. They are never freed.
struct ArenaRegion {
    start: usize,
    len: usize,
}

/// Unused addresses in the region.
#[derive(Clone, Copy)]
struct Span {
    start: usize,
    end: usize,
    is_zeroed: bool,
}

static REGION: OnceLock<ArenaRegion> = OnceLock::new();
/// The bytes of the region that have been handed out.
static TAKEN: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// For each class, the first free block. Each holds the address of the next in its first word.
    static FREE: [Cell<*mut u8>; CLASSES] = const { [const { Cell::new(null_mut()) }; CLASSES] };
    /// What this thread cuts new blocks from.
    static SPARE: Cell<Span> = const { Cell::new(Span { start: 0, end: 0, is_zeroed: false }) };
}

/// Only the first call counts. Where the system refuses, there is no arena.
pub fn reserve(len: usize) {
    let Ok(layout) = Layout::from_size_align(len + CACHE_LINE, 1) else { return };
    REGION.get_or_init(|| {
        // SAFETY: the size is not zero. A long block of zeros takes no pages until it is used.
        let block = unsafe { System.alloc_zeroed(layout) };
        ArenaRegion {
            start: block.expose_provenance().next_multiple_of(CACHE_LINE),
            len: if block.is_null() { 0 } else { len },
        }
    });
}

#[inline]
pub fn holds(block: *mut u8) -> bool {
    REGION.get().is_some_and(|region| block.addr().wrapping_sub(region.start) < region.len)
}

/// This thread's list for a class. It has no destructor, so it lasts as long as the thread.
#[inline(always)]
fn list(class: SizeClass) -> *mut *mut u8 {
    FREE.with(|lists| lists.as_ptr()).cast::<*mut u8>().cast_mut().wrapping_add(class.index)
}

#[inline(always)]
fn pop(class: SizeClass) -> Option<*mut u8> {
    // SAFETY: the list is a cell of this thread's. `give_back` wrote the first word of each block in it, and nobody has
    // used the block since.
    unsafe {
        let block = Some(*list(class)).filter(|block| !block.is_null())?;
        *list(class) = block.cast::<*mut u8>().read();
        Some(block)
    }
}

/// A block, and whether it is still all zeros. `None` once the arena is used up.
#[inline(always)]
pub fn take(class: SizeClass) -> Option<(*mut u8, bool)> {
    pop(class).map(|block| (block, false)).or_else(|| cut(class))
}

/// # Safety
///
/// The block came from `take` with this class, and is not used again.
#[inline(always)]
pub unsafe fn give_back(block: *mut u8, class: SizeClass) {
    // SAFETY: as in `pop`. Every block is aligned to `GRAIN` and at least that long, and the caller has given this one
    // up.
    unsafe { block.cast::<*mut u8>().write(list(class).replace(block)) }
}

#[inline]
fn cut(class: SizeClass) -> Option<(*mut u8, bool)> {
    let mut span = SPARE.get();
    span.start = (span.start + class.alignment() - 1) & !(class.alignment() - 1);
    let left = span.end.saturating_sub(span.start);
    if left < class.bytes {
        span = new_span(class)?;
    }
    // Of the old remainder and the new one, the longer is kept.
    if left >= class.bytes || span.end - span.start - class.bytes > left {
        SPARE.set(Span { start: span.start + class.bytes, ..span });
    }
    Some((std::ptr::with_exposed_provenance_mut(span.start), span.is_zeroed))
}

/// It starts on a cache line, and has room for a block of this class.
#[cold]
fn new_span(class: SizeClass) -> Option<Span> {
    // Once the region is used up, every block that is not in a list comes this way, and must not pay for a search.
    REGION.get().filter(|region| TAKEN.load(Relaxed) + CHUNK_BYTES <= region.len)?;
    let least = SizeClass::of_size(class.bytes.max(LEAST_CUT_BYTES));
    let freed =
        std::iter::successors(Some(least), |class| class.next()).find_map(|class| Some((pop(class)?, class.bytes)));
    if let Some((block, bytes)) = freed {
        return Some(Span { start: block.addr(), end: block.addr() + bytes, is_zeroed: false });
    }
    let bytes = if class.bytes > CHUNK_BYTES / 16 { class.bytes } else { CHUNK_BYTES };
    claim(bytes).map(|start| Span { start, end: start + bytes, is_zeroed: true })
}

/// `bytes` is a multiple of a cache line, so every claim starts on one.
#[inline]
fn claim(bytes: usize) -> Option<usize> {
    let region = REGION.get()?;
    let fits = |taken: &usize| taken + bytes <= region.len;
    // Looking first leaves the rest to smaller blocks.
    Some(TAKEN.load(Relaxed)).filter(fits)?;
    Some(region.start + Some(TAKEN.fetch_add(bytes, Relaxed)).filter(fits)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_are_consecutive_and_tight() {
        let mut last = SizeClass::of_size(1);
        for size in 2..=LARGEST_BLOCK {
            let class = SizeClass::of_size(size);
            assert!(class == last || class.index == last.index + 1 && size == last.bytes + 1, "{size}");
            assert!((size..size + GRAIN.max(size / 4)).contains(&class.bytes), "{size}");
            assert!(size % CACHE_LINE != 0 || class.alignment() == CACHE_LINE);
            last = class;
        }
        assert_eq!(last.index + 1, CLASSES);
    }
}
