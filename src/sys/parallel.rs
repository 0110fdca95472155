//! Parallel loops over rayon's producers and threads.
//!
//! Rayon compiles its scheduler anew for each loop, which would be a third of this crate's code. These loops split
//! their work as rayon's do, but they all meet in one [`join`] that is not generic.

use super::span::{Fork, is_recording};
use rayon::iter::plumbing::{Producer, ProducerCallback};
use rayon::prelude::*;
use std::cell::Cell;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// With more threads than cores, a loop has at most this many tasks for each core.
const TASKS_PER_SHARED_CORE: usize = 8;

thread_local! {
    static CORES: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// Tells a thread how many cores its pool has.
pub fn set_cores(cores: usize) {
    CORES.set(cores);
}

/// The threads that work is cut for: those of the caller's pool that have a core, or all of them in a recording of its
/// span. Outside a pool all loops are serial, since rayon would start its global one, which no option bounds and which
/// hangs after `fork`.
pub fn thread_count() -> usize {
    match rayon::current_thread_index().map(|_| rayon::current_num_threads()) {
        Some(threads) if threads > CORES.get() && !is_recording() => CORES.get(),
        threads => threads.unwrap_or(1),
    }
}

/// Runs one of as many jobs as there are cores. In a crowded pool it forks no further, since no core is left for that.
pub fn on_one_core<T>(job: impl FnOnce() -> T) -> T {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            CORES.set(self.0);
        }
    }
    let _restore = is_crowded().then(|| Restore(CORES.replace(1)));
    job()
}

/// Each task wakes a thread, and one without a core only takes another's away.
pub fn is_crowded() -> bool {
    rayon::current_thread_index().is_some() && thread_count() < rayon::current_num_threads()
}

/// Runs both, on two threads if one is free.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    fork(|_| first(), |_| second())
}

/// Each half learns whether another thread has stolen it.
fn fork<A: Send, B: Send>(first: impl FnOnce(bool) -> A + Send, second: impl FnOnce(bool) -> B + Send) -> (A, B) {
    #[inline(never)]
    fn schedule(first: &mut (dyn FnMut(bool) + Send), second: &mut (dyn FnMut(bool) + Send)) {
        if rayon::current_thread_index().is_none() || CORES.get() == 1 && !is_recording() {
            first(false);
            return second(false);
        }
        let fork = Fork::open();
        rayon::join_context(
            |place| fork.branch(&mut || first(place.migrated())),
            |place| fork.branch(&mut || second(place.migrated())),
        );
    }
    let (mut first, mut second) = (Some(first), Some(second));
    let (mut left, mut right) = (None, None);
    schedule(&mut |is_stolen| left = first.take().map(|half| half(is_stolen)), &mut |is_stolen| {
        right = second.take().map(|half| half(is_stolen))
    });
    left.zip(right).expect("both halves have run")
}

/// Items that are not yet shared out. The methods are those of rayon's indexed iterators.
pub struct Parallel<I>(I);

/// What a [`Parallel`] gives.
pub trait Items: IndexedParallelIterator {}

impl<I: IndexedParallelIterator> Items for I {}

pub trait IntoParallel: IntoParallelIterator + Sized {
    fn into_par_iter(self) -> Parallel<Self::Iter> {
        Parallel(IntoParallelIterator::into_par_iter(self))
    }
}

impl IntoParallel for std::ops::Range<usize> {}

impl<T: Send> IntoParallel for Vec<T> {}

pub trait ParallelViews<T> {
    fn par_iter(&self) -> Parallel<rayon::slice::Iter<'_, T>>
    where
        T: Sync;

    fn par_chunks(&self, len: usize) -> Parallel<rayon::slice::Chunks<'_, T>>
    where
        T: Sync;

    fn par_iter_mut(&mut self) -> Parallel<rayon::slice::IterMut<'_, T>>
    where
        T: Send;

    fn par_chunks_mut(&mut self, len: usize) -> Parallel<rayon::slice::ChunksMut<'_, T>>
    where
        T: Send;
}

impl<T> ParallelViews<T> for [T] {
    fn par_iter(&self) -> Parallel<rayon::slice::Iter<'_, T>>
    where
        T: Sync,
    {
        Parallel(IntoParallelIterator::into_par_iter(self))
    }

    fn par_chunks(&self, len: usize) -> Parallel<rayon::slice::Chunks<'_, T>>
    where
        T: Sync,
    {
        Parallel(ParallelSlice::par_chunks(self, len))
    }

    fn par_iter_mut(&mut self) -> Parallel<rayon::slice::IterMut<'_, T>>
    where
        T: Send,
    {
        Parallel(IntoParallelIterator::into_par_iter(self))
    }

    fn par_chunks_mut(&mut self, len: usize) -> Parallel<rayon::slice::ChunksMut<'_, T>>
    where
        T: Send,
    {
        Parallel(ParallelSliceMut::par_chunks_mut(self, len))
    }
}

impl<I: Items> Parallel<I> {
    pub fn map<T: Send>(self, map: impl Fn(I::Item) -> T + Send + Sync) -> Parallel<impl Items<Item = T>> {
        Parallel(self.0.map(map))
    }

    pub fn zip<J: Items>(self, other: Parallel<J>) -> Parallel<rayon::iter::Zip<I, J>> {
        Parallel(self.0.zip(other.0))
    }

    pub fn enumerate(self) -> Parallel<rayon::iter::Enumerate<I>> {
        Parallel(self.0.enumerate())
    }

    pub fn step_by(self, step: usize) -> Parallel<rayon::iter::StepBy<I>> {
        Parallel(self.0.step_by(step))
    }

    /// No task has fewer items.
    pub fn with_min_len(self, len: usize) -> Parallel<rayon::iter::MinLen<I>> {
        Parallel(self.0.with_min_len(len))
    }

    /// No task has more items. Without this, tasks are split only as threads run out of work.
    pub fn with_max_len(self, len: usize) -> Parallel<rayon::iter::MaxLen<I>> {
        Parallel(self.0.with_max_len(len))
    }

    /// Each task adds its items to a total of its own, and `merge` joins neighbouring totals.
    pub fn fold<T: Send>(
        self,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, I::Item) + Sync,
        merge: impl Fn(T, T) -> T + Sync,
    ) -> T {
        self.run(Loop { start: |_| start(), is_over: || false, add, merge })
    }

    pub fn reduce(
        self,
        identity: impl Fn() -> I::Item + Sync,
        merge: impl Fn(I::Item, I::Item) -> I::Item + Sync,
    ) -> I::Item {
        self.fold(&identity, |total, item| *total = merge(std::mem::replace(total, identity()), item), &merge)
    }

    pub fn for_each(self, visit: impl Fn(I::Item) + Sync) {
        self.fold(|| (), |(), item| visit(item), |(), ()| ())
    }

    /// Stops soon after a failure.
    pub fn try_for_each<E: Send>(self, visit: impl Fn(I::Item) -> Result<(), E> + Sync) -> Result<(), E> {
        let has_failed = AtomicBool::new(false);
        let add = |outcome: &mut Result<(), E>, item| {
            if let Err(error) = visit(item) {
                has_failed.store(true, Relaxed);
                *outcome = Err(error);
            }
        };
        self.run(Loop { start: |_| Ok(()), is_over: || has_failed.load(Relaxed), add, merge: Result::and })
    }

    pub fn all(self, holds: impl Fn(I::Item) -> bool + Sync) -> bool {
        self.try_for_each(|item| if holds(item) { Ok(()) } else { Err(()) }).is_ok()
    }

    pub fn any(self, holds: impl Fn(I::Item) -> bool + Sync) -> bool {
        !self.all(|item| !holds(item))
    }

    /// All that `expand` gives, in order.
    pub fn flat_collect<J: IntoIterator<Item: Send>>(self, expand: impl Fn(I::Item) -> J + Sync) -> Vec<J::Item> {
        self.fold(Vec::new, |found, item| found.extend(expand(item)), appended)
    }

    /// What `map` gives, in order. The items of one task share its scratch.
    pub fn collect_with<S: Default + Send, T: Send>(self, map: impl Fn(&mut S, I::Item) -> T + Sync) -> Vec<T> {
        let add = |(scratch, found): &mut (S, Vec<T>), item| found.push(map(scratch, item));
        self.fold(Default::default, add, |left, right| (left.0, appended(left.1, right.1))).1
    }

    /// Into a vector, or into a `Result` or an `Option` of one.
    pub fn collect<C: Collection<I::Item>>(self) -> C {
        C::gathered(self)
    }

    pub fn append_to(self, results: &mut Vec<I::Item>) {
        let Ok(()) = self.try_append(results, Ok::<_, Infallible>);
    }

    /// Each task writes to its own part of the vector.
    fn try_append<T: Send, E: Send>(
        self,
        results: &mut Vec<T>,
        open: impl Fn(I::Item) -> Result<T, E> + Sync,
    ) -> Result<(), E> {
        let len = self.0.len();
        let has_failed = AtomicBool::new(false);
        results.reserve_exact(len);
        let whole = Written::none(&mut results.spare_capacity_mut()[..len]);
        let add = |part: &mut Result<Written<T>, E>, item| match (open(item), &mut *part) {
            // SAFETY: `split` gives each place to one task, which fills its places in order, with an item for each.
            (Ok(value), Ok(written)) => unsafe { written.push(value) },
            (Ok(_), Err(_)) => {}
            (Err(error), _) => {
                has_failed.store(true, Relaxed);
                *part = Err(error);
            }
        };
        // An error type without values takes no room even in an `Option`, and then nothing is asked for each item.
        let is_over = || size_of::<Option<E>>() > 0 && has_failed.load(Relaxed);
        let written =
            self.run(Loop { start: |first| Ok(whole.starting_at(first)), is_over, add, merge: Written::joined })?;
        assert_eq!(written.len, len);
        std::mem::forget((written, whole));
        // SAFETY: the first `len` spare places are written, and nothing else owns their values now.
        unsafe { results.set_len(results.len() + len) };
        Ok(())
    }

    fn run<T, A, B, C, D>(self, body: Loop<A, B, C, D>) -> T
    where
        Loop<A, B, C, D>: Body<I::Item, Total = T>,
    {
        let len = self.0.len();
        self.0.with_producer(LoopStart { body: &body, len })
    }
}

fn appended<T>(mut left: Vec<T>, mut right: Vec<T>) -> Vec<T> {
    left.append(&mut right);
    left
}

pub trait Collection<Item> {
    fn gathered(items: Parallel<impl Items<Item = Item>>) -> Self;
}

impl<T: Send> Collection<T> for Vec<T> {
    fn gathered(items: Parallel<impl Items<Item = T>>) -> Self {
        let mut results = Vec::new();
        items.append_to(&mut results);
        results
    }
}

impl<T: Send, E: Send> Collection<Result<T, E>> for Result<Vec<T>, E> {
    fn gathered(items: Parallel<impl Items<Item = Result<T, E>>>) -> Self {
        let mut results = Vec::new();
        items.try_append(&mut results, |result| result).map(|()| results)
    }
}

impl<T: Send> Collection<Option<T>> for Option<Vec<T>> {
    fn gathered(items: Parallel<impl Items<Item = Option<T>>>) -> Self {
        let mut results = Vec::new();
        items.try_append(&mut results, |option| option.ok_or(())).ok().map(|()| results)
    }
}

/// Owns the values that a task has written to some of a vector's spare places, so that a failure drops them.
struct Written<'a, T> {
    start: *mut T,
    len: usize,
    room: usize,
    places: PhantomData<&'a mut [MaybeUninit<T>]>,
}

// SAFETY: it owns its values, as a vector would.
unsafe impl<T: Send> Send for Written<'_, T> {}
// SAFETY: a shared reference gives no access to the values.
unsafe impl<T: Send> Sync for Written<'_, T> {}

impl<'a, T> Written<'a, T> {
    fn none(places: &'a mut [MaybeUninit<T>]) -> Self {
        Self { start: places.as_mut_ptr().cast(), len: 0, room: places.len(), places: PhantomData }
    }

    fn starting_at(&self, place: usize) -> Self {
        Self { start: self.start.wrapping_add(place), len: 0, room: self.room.saturating_sub(place), ..*self }
    }

    /// # Safety
    ///
    /// No other `Written` may write to the next place.
    #[inline]
    unsafe fn push(&mut self, value: T) {
        assert!(self.len < self.room);
        // SAFETY: the place lies in the vector's room, and the caller has it to itself.
        unsafe { self.start.add(self.len).write(value) };
        self.len += 1;
    }

    /// After a gap, which only a failure leaves, the right part is dropped.
    fn joined<E>(left: Result<Self, E>, right: Result<Self, E>) -> Result<Self, E> {
        let (mut left, mut right) = (left?, right?);
        if left.room - left.len == right.room {
            left.len += std::mem::take(&mut right.len);
        }
        Ok(left)
    }
}

impl<T> Drop for Written<'_, T> {
    fn drop(&mut self) {
        // SAFETY: these places were written by `push`, and this is their one owner.
        unsafe { std::ptr::slice_from_raw_parts_mut(self.start, self.len).drop_in_place() }
    }
}

struct Loop<A, B, C, D> {
    /// A task's first total, from the place of its first item.
    start: A,
    /// Whether the remaining items are to be left.
    is_over: B,
    add: C,
    merge: D,
}

trait Body<Item>: Sync {
    type Total: Send;

    fn task(&self, first: usize, items: impl Iterator<Item = Item>) -> Self::Total;
    fn merge(&self, left: Self::Total, right: Self::Total) -> Self::Total;
}

impl<Item, T: Send, A, B, C, D> Body<Item> for Loop<A, B, C, D>
where
    A: Fn(usize) -> T + Sync,
    B: Fn() -> bool + Sync,
    C: Fn(&mut T, Item) + Sync,
    D: Fn(T, T) -> T + Sync,
{
    type Total = T;

    #[inline]
    fn task(&self, first: usize, mut items: impl Iterator<Item = Item>) -> T {
        let mut total = (self.start)(first);
        while !(self.is_over)()
            && let Some(item) = items.next()
        {
            (self.add)(&mut total, item);
        }
        total
    }

    fn merge(&self, left: T, right: T) -> T {
        (self.merge)(left, right)
    }
}

struct LoopStart<'a, B> {
    body: &'a B,
    len: usize,
}

impl<Item, B: Body<Item>> ProducerCallback<Item> for LoopStart<'_, B> {
    type Output = B::Total;

    fn callback<P: Producer<Item = Item>>(self, items: P) -> B::Total {
        let share = Share::whole(self.len, items.min_len(), items.max_len());
        split(self.body, items, share, false)
    }
}

/// A range of a loop's items, and how far it may still be split.
#[derive(Clone, Copy)]
struct Share {
    first: usize,
    len: usize,
    min_len: usize,
    splits: usize,
}

impl Share {
    fn whole(len: usize, min_len: usize, max_len: usize) -> Self {
        let min_len = min_len.max(1);
        let threads = thread_count();
        let splits = match is_crowded() {
            true => (len / max_len.max(1)).clamp(threads, TASKS_PER_SHARED_CORE * threads / 2),
            false => (len / max_len.max(1)).max(if threads > 1 { threads } else { 0 }),
        };
        Self { first: 0, len, min_len, splits }
    }

    /// A theft shows that threads are idle, so the stolen share may be split for all of them again.
    fn halves(self, is_stolen: bool) -> Option<[Self; 2]> {
        let (half, is_stolen) = (self.len / 2, is_stolen && !is_crowded());
        let splits = (self.splits / 2).max(if is_stolen { thread_count() } else { 0 });
        (half >= self.min_len && (is_stolen || self.splits > 0)).then_some([
            Self { len: half, splits, ..self },
            Self { first: self.first + half, len: self.len - half, splits, ..self },
        ])
    }
}

#[inline(never)]
fn split<P: Producer, B: Body<P::Item>>(body: &B, items: P, share: Share, is_stolen: bool) -> B::Total {
    let Some([left, right]) = share.halves(is_stolen) else { return body.task(share.first, items.into_iter()) };
    let (first, second) = items.split_at(left.len);
    let totals =
        fork(|is_stolen| split(body, first, left, is_stolen), |is_stolen| split(body, second, right, is_stolen));
    body.merge(totals.0, totals.1)
}

#[cfg(test)]
mod tests {
    use super::{IntoParallel, ParallelViews};
    use std::sync::Arc;

    fn on_threads(threads: usize, test: impl Fn() + Send) {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(test)
    }

    #[test]
    fn loops_agree_with_serial_ones() {
        for (threads, len, most) in [(1, 100, 7), (3, 0, 1), (3, 1, 1), (3, 5000, 1), (5, 5000, usize::MAX)] {
            on_threads(threads, move || {
                let items = || (0..len).into_par_iter().with_max_len(most);
                let squares: Vec<usize> = items().map(|k| k * k).collect();
                assert_eq!(squares, Vec::from_iter((0..len).map(|k| k * k)));
                assert_eq!(items().flat_collect(|k| 0..k % 3), Vec::from_iter((0..len).flat_map(|k| 0..k % 3)));
                assert_eq!(items().reduce(|| 0, |a, b| a + b), (0..len).sum::<usize>());
                assert!(squares.par_iter().zip(items()).all(|(square, k)| *square == k * k));
                assert_eq!(items().any(|k| k == 99), len > 99);
                assert_eq!(items().map(|_| ()).collect::<Vec<()>>().len(), len);
            });
        }
    }

    #[test]
    fn a_failure_or_a_panic_drops_what_was_collected() {
        on_threads(4, || {
            let counted = Arc::new(());
            let items = || (0..3000).into_par_iter().with_max_len(10);
            let result: Result<Vec<_>, usize> =
                items().map(|k| if k == 1700 { Err(k) } else { Ok(counted.clone()) }).collect();
            assert_eq!(result.err(), Some(1700));
            let unwinds = |k: usize| if k == 1700 { std::panic::resume_unwind(Box::new(())) } else { counted.clone() };
            assert!(std::panic::catch_unwind(|| items().map(unwinds).collect::<Vec<_>>()).is_err());
            assert_eq!(Arc::strong_count(&counted), 1);
        });
    }
}
