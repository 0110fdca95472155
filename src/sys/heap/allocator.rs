//! The arena and then the system's allocator, with a ceiling.

use super::arena::{self, SizeClass};
use crate::sys::Watch;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicIsize, AtomicPtr};

/// A thread reports its allocations once they add up to this, so that threads seldom touch the shared count.
const UNREPORTED_BYTES: isize = 1 << 18;
/// What the system's allocator adds to each block, on average.
const BLOCK_OVERHEAD: isize = 16;

/// This part of the room under the ceiling may be taken without asking. Earlier blocks may fill the rest with pages.
const UNCHECKED_DIVISOR: isize = 16;

/// The arena takes at most this part of the ceiling, and these bytes.
const ARENA_DIVISOR: u64 = 32;
const MAX_ARENA_BYTES: u64 = 64 << 20;

/// Only a block of this size or more is refused. Rayon allocates smaller ones where unwinding would abort.
const LEAST_REFUSED_BYTES: usize = UNREPORTED_BYTES as usize;
/// A job that has passed its ceiling this many times over without reaching a checkpoint is halted.
const HALTING_SHARE: f64 = 1.5;
const SPARE_LAYOUT: Layout = Layout::new::<[u8; 4 << 20]>();

/// A block that goes back to the system once that has no more, so that there is room to unwind and to report.
static SPARE: AtomicPtr<u8> = AtomicPtr::new(null_mut());

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

/// Sets the spare block aside, if it is not there. It takes addresses but no pages.
pub fn keep_spare_memory() {
    if SPARE.load(Relaxed).is_null() {
        // SAFETY: the size is not zero.
        replace_spare(unsafe { System.alloc(SPARE_LAYOUT) });
    }
}

fn replace_spare(block: *mut u8) {
    let old = SPARE.swap(block, AcqRel);
    if !old.is_null() {
        // SAFETY: it came from `keep_spare_memory`, and the swap has made it ours alone.
        unsafe { System.dealloc(old, SPARE_LAYOUT) }
    }
}

/// Whether a null pointer for this size will unwind the thread's job. It makes that so where it can.
///
/// An allocator must not unwind, but the hook that its callers run on failure may. Only nightly Rust has that hook.
fn prepare_refusal(size: usize) -> bool {
    #[cfg(portable_simd)]
    std::alloc::set_alloc_error_hook(|_| crate::sys::stop());
    cfg!(portable_simd) && size >= LEAST_REFUSED_BYTES && !std::thread::panicking()
}

/// The last resort for a job that can neither go on nor unwind. Its memory is lost, but the process lives.
fn halt() -> ! {
    loop {
        std::thread::sleep(std::time::Duration::MAX);
    }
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
/// this as well. A job of [`Engine::spawn`](crate::Engine::spawn) is held to its own budget, and ends in place of the
/// process.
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
    /// The bytes that may still be taken before the system is asked again what the process holds.
    unchecked: AtomicIsize,
    on_excess: fn() -> !,
}

impl MemoryGuard {
    /// `on_excess` runs in the thread that asked for too much, with the ceiling lifted. It must not unwind.
    pub const fn new(on_excess: fn() -> !) -> Self {
        Self {
            used: AtomicIsize::new(0),
            ceiling: AtomicIsize::new(isize::MAX),
            unchecked: AtomicIsize::new(0),
            on_excess,
        }
    }

    /// Sets the most bytes that the process may hold. The first call also sets aside a thirty-second of them,
    /// up to 64 MiB, from which blocks come faster than from the system.
    pub fn set_ceiling(&self, bytes: u64) {
        self.ceiling.store(bytes.try_into().unwrap_or(isize::MAX), Relaxed);
        arena::reserve((bytes / ARENA_DIVISOR).min(MAX_ARENA_BYTES) as usize);
    }

    /// Counts bytes that are taken, or given back if they are negative. Returns whether they may be taken.
    #[inline]
    fn count(&self, bytes: isize) -> bool {
        let unreported = UNREPORTED.get().saturating_add(bytes);
        if unreported.abs() < UNREPORTED_BYTES {
            UNREPORTED.set(unreported);
            return true;
        }
        UNREPORTED.set(0);
        let is_granted = Watch::with_current(|watch| Self::charge(watch, unreported, bytes)).unwrap_or(true);
        self.report(if is_granted { unreported } else { unreported - bytes });
        is_granted
    }

    /// Holds a spawned job to its budget. Of the `unreported` bytes, the `latest` are yet to be granted.
    #[cold]
    fn charge(watch: &Watch, unreported: isize, latest: isize) -> bool {
        let share = watch.charge(unreported);
        if latest <= 0 || share <= 1.0 {
            return true;
        }
        watch.exhaust();
        if prepare_refusal(latest as usize) {
            watch.charge(-latest);
            return false;
        }
        if share > HALTING_SHARE && !std::thread::panicking() {
            halt();
        }
        true
    }

    #[cold]
    fn report(&self, bytes: isize) {
        let used = self.used.fetch_add(bytes, Relaxed).saturating_add(bytes);
        let ceiling = self.ceiling.load(Relaxed);
        // The count misses the program itself, and freed blocks that the system's allocator keeps. Near the ceiling
        // they matter.
        let is_over = || {
            used > ceiling
                || used > ceiling / 4 && self.unchecked.fetch_sub(bytes, Relaxed) < bytes && {
                    let room = resident_bytes().map_or(ceiling, |held| ceiling - held.saturating_add(bytes));
                    self.unchecked.store(room / UNCHECKED_DIVISOR, Relaxed);
                    room < 0
                }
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
        self.ceiling.store(isize::MAX, Relaxed);
        (self.on_excess)()
    }

    /// The block that `ask` gets from the system. It is null only if that will unwind a spawned job.
    #[inline]
    fn granted(&self, size: usize, ask: impl Fn() -> *mut u8) -> *mut u8 {
        let block = ask();
        if block.is_null() { self.after_denial(size, &ask) } else { block }
    }

    #[cold]
    fn after_denial(&self, size: usize, ask: &dyn Fn() -> *mut u8) -> *mut u8 {
        replace_spare(null_mut());
        let is_spawned = Watch::with_current(Watch::exhaust).unwrap_or(false);
        if is_spawned && prepare_refusal(size) {
            return null_mut();
        }
        match ask() {
            block if !block.is_null() => block,
            _ if is_spawned => halt(),
            _ => self.give_up(),
        }
    }
}

/// The class of a block that is the arena's.
#[inline]
fn class_in_arena(block: *mut u8, layout: Layout) -> Option<SizeClass> {
    arena::holds(block).then(|| SizeClass::of(layout)).flatten()
}

// SAFETY: a block is either the arena's, with the size and the alignment of its layout's class, or `System`'s, with its
// own layout. Its address tells which, so it returns to where it came from. Nothing here allocates or unwinds.
unsafe impl GlobalAlloc for MemoryGuard {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !self.count((layout.size() as isize).saturating_add(BLOCK_OVERHEAD)) {
            return null_mut();
        }
        match SizeClass::of(layout).and_then(arena::take) {
            Some((block, _)) => block,
            // SAFETY: the caller upholds the contract of `alloc`, which is that of `System`.
            None => self.granted(layout.size(), || unsafe { System.alloc(layout) }),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if !self.count((layout.size() as isize).saturating_add(BLOCK_OVERHEAD)) {
            return null_mut();
        }
        let Some((block, is_zeroed)) = SizeClass::of(layout).and_then(arena::take) else {
            // SAFETY: as in `alloc`.
            return self.granted(layout.size(), || unsafe { System.alloc_zeroed(layout) });
        };
        if !is_zeroed {
            // SAFETY: the block is ours, and at least this long.
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the contract of `realloc` makes this a valid layout.
        let new_layout = unsafe { Layout::from_size_align_unchecked(new_size, layout.align()) };
        let class = class_in_arena(block, layout);
        if class.is_some() && class != SizeClass::of(new_layout) {
            // SAFETY: the two blocks are distinct, each holds what is copied, and the old one is not used again.
            return unsafe {
                let moved = self.alloc(new_layout);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                    self.dealloc(block, layout);
                }
                moved
            };
        }
        if !self.count(new_size as isize - layout.size() as isize) {
            return null_mut();
        }
        if class.is_some() {
            return block;
        }
        // SAFETY: a block that is not the arena's came from `System` with this layout. A failure leaves it valid.
        self.granted(new_size, || unsafe { System.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.count(-(layout.size() as isize) - BLOCK_OVERHEAD);
        match class_in_arena(block, layout) {
            // SAFETY: the block was taken with this class, which `realloc` keeps, and the caller gives it up.
            Some(class) => unsafe { arena::give_back(block, class) },
            // SAFETY: as in `realloc`.
            None => unsafe { System.dealloc(block, layout) },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each block is filled with its own mark, so an overlap, a lost copy or stale bytes would show.
    #[test]
    fn blocks_keep_their_contents_in_the_arena_and_past_its_end() {
        let guard = MemoryGuard::new(|| std::process::abort());
        arena::reserve(8 << 20);
        let mut random = fastrand::Rng::with_seed(3);
        let mut held = Vec::new();
        let mut in_arena = [0; 2];
        for mark in (1..=255u8).cycle().take(6000) {
            let largest = 1 << random.u32(..20);
            let size = random.usize(1..=largest);
            let align = 1 << random.u32(..8);
            // SAFETY: every size is positive, and each block is used within its layout until it is freed.
            unsafe {
                let (block, layout) = if held.len() > 100 && random.bool() {
                    let (old, layout, old_mark): (*mut u8, Layout, u8) = held.swap_remove(random.usize(..held.len()));
                    assert!(std::slice::from_raw_parts(old, layout.size()).iter().all(|&byte| byte == old_mark));
                    if random.u8(..4) > 0 {
                        guard.dealloc(old, layout);
                        continue;
                    }
                    let block = guard.realloc(old, layout, size);
                    assert!(
                        std::slice::from_raw_parts(block, size.min(layout.size())).iter().all(|&byte| byte == old_mark)
                    );
                    (block, Layout::from_size_align(size, layout.align()).unwrap())
                } else {
                    let layout = Layout::from_size_align(size, align).unwrap();
                    let block = guard.alloc_zeroed(layout);
                    assert!(std::slice::from_raw_parts(block, size).iter().all(|&byte| byte == 0));
                    (block, layout)
                };
                assert_eq!(block.addr() % layout.align(), 0);
                block.write_bytes(mark, size);
                in_arena[usize::from(arena::holds(block))] += usize::from(SizeClass::of(layout).is_some());
                held.push((block, layout, mark));
            }
        }
        assert!(in_arena.iter().all(|&count| count > 50), "{in_arena:?}");
    }
}
