//! The system's allocator with a ceiling. It is here because an allocator cannot be written without `unsafe`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

/// A thread reports its allocations once they add up to this, so that threads seldom touch the shared count.
const UNREPORTED_BYTES: isize = 1 << 18;
/// What the system's allocator adds to each block, on average.
const BLOCK_OVERHEAD: isize = 16;

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

/// Allocates nothing.
#[cfg(target_os = "linux")]
fn resident_bytes() -> Option<isize> {
    use rustix::fs::{Mode, OFlags};
    let file = rustix::fs::open(c"/proc/self/statm", OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty()).ok()?;
    let mut text = [0; 128];
    let len = rustix::io::read(&file, &mut text).ok()?;
    let pages: isize = str::from_utf8(&text[..len]).ok()?.split(' ').nth(1)?.parse().ok()?;
    pages.checked_mul(rustix::param::page_size() as isize)
}

#[cfg(not(target_os = "linux"))]
fn resident_bytes() -> Option<isize> {
    None
}

/// A global allocator that ends the process cleanly where it would pass a ceiling, or where the system has no more.
///
/// Estimates refuse most jobs that are too large before they start. A program that must never pass its budget installs
/// this as well.
///
/// ```
/// #[global_allocator]
/// static MEMORY: polydet::MemoryGuard = polydet::MemoryGuard::new(|| std::process::exit(3));
///
/// MEMORY.set_ceiling(1 << 30);
/// ```
pub struct MemoryGuard {
    used: AtomicIsize,
    ceiling: AtomicIsize,
    on_excess: fn() -> !,
}

impl MemoryGuard {
    /// `on_excess` runs in the thread that asked for too much, with the ceiling lifted. It must not unwind.
    pub const fn new(on_excess: fn() -> !) -> Self {
        Self { used: AtomicIsize::new(0), ceiling: AtomicIsize::new(isize::MAX), on_excess }
    }

    /// Sets the most bytes that the process may hold.
    pub fn set_ceiling(&self, bytes: u64) {
        self.ceiling.store(bytes.try_into().unwrap_or(isize::MAX), Relaxed);
    }

    #[inline]
    fn count(&self, bytes: isize) {
        let unreported = UNREPORTED.get().saturating_add(bytes);
        if unreported.abs() < UNREPORTED_BYTES {
            UNREPORTED.set(unreported);
        } else {
            self.report(unreported);
        }
    }

    #[cold]
    fn report(&self, bytes: isize) {
        UNREPORTED.set(0);
        let (used, ceiling) = (self.used.fetch_add(bytes, Relaxed).saturating_add(bytes), self.ceiling.load(Relaxed));
        // The count misses the program itself, and freed blocks that the system's allocator keeps. Near the ceiling
        // they matter.
        let is_over = || {
            used > ceiling
                || used > ceiling / 4 && resident_bytes().is_some_and(|held| held.saturating_add(bytes) > ceiling)
        };
        if bytes > 0 && is_over() {
            self.give_up();
        }
    }

    #[cold]
    fn give_up(&self) -> ! {
        /// Unwinding out of an allocator is undefined, so a panic in the handler aborts.
        struct AbortOnUnwind;
        impl Drop for AbortOnUnwind {
            fn drop(&mut self) {
                std::process::abort();
            }
        }
        let _abort = AbortOnUnwind;
        self.set_ceiling(u64::MAX);
        (self.on_excess)()
    }

    #[inline]
    fn granted(&self, block: *mut u8) -> *mut u8 {
        if block.is_null() { self.give_up() } else { block }
    }
}

// SAFETY: every call goes to `System` with its arguments unchanged, and its block is returned unchanged. The counting
// allocates nothing and never unwinds.
unsafe impl GlobalAlloc for MemoryGuard {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.count((layout.size() as isize).saturating_add(BLOCK_OVERHEAD));
        // SAFETY: the caller upholds the contract of `alloc`, which is that of `System`.
        self.granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.count((layout.size() as isize).saturating_add(BLOCK_OVERHEAD));
        // SAFETY: as in `alloc`.
        self.granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        self.count(new_size as isize - layout.size() as isize);
        // SAFETY: the block came from `System` with this layout, since all of ours do.
        self.granted(unsafe { System.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.count(-(layout.size() as isize) - BLOCK_OVERHEAD);
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
