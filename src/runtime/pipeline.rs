//! Results that are produced in parallel and consumed in order. No thread waits: whichever finishes the result that
//! is due consumes it, and each one consumed lets another start.

use crate::Result;
use crate::sys::span::Fork;
use rayon::ScopeFifo;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, MutexGuard};

struct Pipeline<T, P, C> {
    count: usize,
    window: usize,
    produce: P,
    fork: Fork,
    queue: Mutex<Queue<T, C>>,
}

struct Queue<T, C> {
    ready: FxHashMap<usize, Result<T>>,
    due: usize,
    /// Absent while a thread is consuming, and after a failure.
    consume: Option<C>,
    outcome: Result<()>,
}

/// Consumes `produce(0)`, `produce(1)` and so on, and holds at most `window` results at once.
pub fn pipeline<T: Send>(
    count: usize,
    window: usize,
    produce: impl Fn(usize) -> Result<T> + Sync,
    consume: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let queue = Mutex::new(Queue { ready: FxHashMap::default(), due: 0, consume: Some(consume), outcome: Ok(()) });
    let pipeline = Pipeline { count, window, produce, fork: Fork::open(), queue };
    rayon::scope_fifo(|scope| (0..window).for_each(|index| pipeline.start(index, scope)));
    pipeline.queue().outcome.clone()
}

impl<T: Send, P: Fn(usize) -> Result<T> + Sync, C: FnMut(T) -> Result<()> + Send> Pipeline<T, P, C> {
    fn queue(&self) -> MutexGuard<'_, Queue<T, C>> {
        self.queue.lock().expect("no panic under this lock")
    }

    fn start<'a>(&'a self, index: usize, scope: &ScopeFifo<'a>) {
        if index < self.count {
            scope.spawn_fifo(move |scope| {
                let mut result = None;
                self.fork.branch(&mut || result = Some((self.produce)(index)));
                self.finish(index, result.expect("it has been produced"), scope)
            });
        }
    }

    fn finish<'a>(&'a self, index: usize, result: Result<T>, scope: &ScopeFifo<'a>) {
        let mut queue = self.queue();
        queue.ready.insert(index, result);
        let Some(mut consume) = queue.consume.take() else { return };
        for due in queue.due.. {
            let Some(result) = queue.ready.remove(&due) else { break };
            drop(queue);
            let (mut result, mut outcome) = (Some(result), Ok(()));
            self.fork.in_turn(&mut || outcome = result.take().expect("it is consumed once").and_then(&mut consume));
            queue = self.queue();
            if outcome.is_err() {
                queue.outcome = outcome;
                return;
            }
            queue.due += 1;
            self.start(due + self.window, scope);
        }
        queue.consume = Some(consume);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn keeps_the_order_and_stops_at_the_first_failure() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        for (count, window) in [(0, 3), (2, 7), (900, 1), (900, 12), (2000, 12)] {
            let mut seen = Vec::new();
            let produce = |index: usize| if index < 1000 { Ok(index) } else { Err(Error::other(index.to_string())) };
            let consume = |index| {
                seen.push(index);
                Ok(())
            };
            let outcome = pool.install(|| pipeline(count, window, produce, consume));
            assert_eq!(outcome.err().map(|error| error.to_string()), (count > 1000).then(|| "1000".into()));
            assert_eq!(seen, Vec::from_iter(0..count.min(1000)));
        }
    }
}
