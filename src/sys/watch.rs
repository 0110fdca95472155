//! What a pool's threads know of the jobs on it: whether those are cancelled, and how much memory they may hold. It
//! lies this low so that arithmetic and the allocator can ask without a context.

use std::cell::{Cell, OnceCell};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};
use std::sync::{Arc, PoisonError, RwLock};

/// The switches that are thrown and still exist. While there is none, a checkpoint takes no lock.
static THROWN: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// It has no destructor, so the allocator may read it at any time.
    static CURRENT: Cell<*const Watch> = const { Cell::new(std::ptr::null()) };
    static OWNER: OnceCell<Owner> = const { OnceCell::new() };
}

/// Keeps alive what `CURRENT` points to.
struct Owner(Arc<Watch>);

impl Drop for Owner {
    fn drop(&mut self) {
        CURRENT.set(std::ptr::null());
    }
}

/// What a stopped job unwinds with.
pub struct Stopped;

/// Unwinds without a message.
pub fn stop() -> ! {
    std::panic::resume_unwind(Box::new(Stopped))
}

/// Stops the job of this thread if it is cancelled or out of memory. For long loops; it takes a few nanoseconds.
///
/// A thread cannot tell whose task it runs, so where several jobs share a pool this waits until all are cancelled.
pub fn checkpoint() {
    let must_stop = |watch: &Watch| watch.is_exhausted() || THROWN.load(Relaxed) > 0 && watch.are_all_cancelled();
    if Watch::with_current(must_stop) == Some(true) && !std::thread::panicking() {
        stop();
    }
}

/// Cancels the jobs that have it.
#[derive(Debug, Default)]
pub struct Switch(AtomicBool);

impl Switch {
    pub fn throw(&self) {
        if !self.0.swap(true, Relaxed) {
            THROWN.fetch_add(1, Relaxed);
        }
    }

    pub fn is_thrown(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl Drop for Switch {
    fn drop(&mut self) {
        if self.is_thrown() {
            THROWN.fetch_sub(1, Relaxed);
        }
    }
}

#[derive(Default)]
pub struct Watch {
    /// One for each running job.
    switches: RwLock<Vec<Arc<Switch>>>,
    /// The running jobs that are held to the ceiling. Without one, nothing is counted.
    held_jobs: AtomicUsize,
    ceiling: AtomicIsize,
    /// The bytes that the threads have taken and not given back since the first of those jobs began.
    used: AtomicIsize,
    is_exhausted: AtomicBool,
}

/// Runs a function when it is dropped, also in unwinding.
struct AtEnd<F: FnMut()>(F);

impl<F: FnMut()> Drop for AtEnd<F> {
    fn drop(&mut self) {
        self.0()
    }
}

impl Watch {
    /// Makes this the calling thread's watch, unless it has one.
    pub fn adopt(self: &Arc<Self>) {
        OWNER.with(|owner| CURRENT.set(Arc::as_ptr(&owner.get_or_init(|| Owner(self.clone())).0)));
    }

    /// `None` on a thread of no pool.
    #[inline]
    pub fn with_current<T>(look: impl FnOnce(&Self) -> T) -> Option<T> {
        // SAFETY: the pointer is null, or this thread's `OWNER` holds the watch. That is dropped only as the thread
        // ends, and clears the pointer first.
        unsafe { CURRENT.get().as_ref() }.map(look)
    }

    /// Runs a job on this thread, and lets checkpoints see its switch meanwhile.
    pub fn enlist<T>(switch: &Arc<Switch>, job: impl FnOnce() -> T) -> T {
        let edit = |change: &dyn Fn(&mut Vec<Arc<Switch>>)| {
            Self::with_current(|watch| change(&mut watch.switches.write().unwrap_or_else(PoisonError::into_inner)));
        };
        let remove = |switches: &mut Vec<Arc<Switch>>| {
            if let Some(place) = switches.iter().position(|known| Arc::ptr_eq(known, switch)) {
                switches.swap_remove(place);
            }
        };
        edit(&|switches| switches.push(switch.clone()));
        let _leave = AtEnd(|| edit(&remove));
        job()
    }

    fn are_all_cancelled(&self) -> bool {
        let switches = self.switches.read().unwrap_or_else(PoisonError::into_inner);
        !switches.is_empty() && switches.iter().all(|switch| switch.is_thrown())
    }

    /// Runs a job while the pool's threads may take only so many bytes. `None` if they needed more.
    pub fn hold_to<T>(&self, ceiling: u64, job: impl FnOnce() -> T) -> Option<T> {
        self.ceiling.store(ceiling.try_into().unwrap_or(isize::MAX), Relaxed);
        if self.held_jobs.fetch_add(1, Relaxed) == 0 {
            self.used.store(0, Relaxed);
        }
        let _release = AtEnd(|| {
            if self.held_jobs.fetch_sub(1, Relaxed) == 1 {
                self.is_exhausted.store(false, Relaxed);
            }
        });
        let result = job();
        (!self.is_exhausted()).then_some(result)
    }

    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted.load(Relaxed)
    }

    /// Stops the held jobs at their next checkpoint. Returns whether there are any.
    pub fn exhaust(&self) -> bool {
        let is_held = self.held_jobs.load(Relaxed) > 0;
        self.is_exhausted.fetch_or(is_held, Relaxed);
        is_held
    }

    /// Counts bytes that were taken, or given back if they are negative. Returns the share of the ceiling that is used.
    pub fn charge(&self, bytes: isize) -> f64 {
        if self.held_jobs.load(Relaxed) == 0 {
            return 0.0;
        }
        self.used.fetch_add(bytes, Relaxed).saturating_add(bytes) as f64 / self.ceiling.load(Relaxed) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkpoint_stops_a_job_only_if_no_other_on_its_pool_would_suffer() {
        let stops = || std::panic::catch_unwind(checkpoint).is_err_and(|cause| cause.is::<Stopped>());
        let [cancelled, other] = [(); 2].map(|()| Arc::new(Switch::default()));
        cancelled.throw();
        let on_a_pool = move || {
            Arc::new(Watch::default()).adopt();
            let alone = Watch::enlist(&cancelled, stops);
            let beside_another = Watch::enlist(&cancelled, || Watch::enlist(&other, stops));
            [alone, beside_another, stops()]
        };
        assert_eq!(std::thread::spawn(on_a_pool).join().unwrap(), [true, false, false]);
    }
}
