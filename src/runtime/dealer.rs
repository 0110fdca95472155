//! Which thread gets which unit of work. Rayon would steal from any thread, on whichever node.
//!
//! Each thread has a share of neighbouring units, which have the same prime. Every stage is dealt alike, so a prime's
//! tables and values are first touched, and then used, on one NUMA node. A thread that runs out takes units from the end
//! of another's share, and leaves its node only when that has none left.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

/// A unit's number takes half of a word.
const HALF: u32 = 32;

pub struct Dealer {
    shares: Vec<Share>,
    threads: usize,
}

/// It has two cache lines to itself, since processors fetch them in pairs.
#[repr(align(128))]
struct Share {
    /// The first unit that is left, under the end of the range.
    range: AtomicU64,
    node: usize,
    /// How far its owner has come in the search for other shares. They are never refilled.
    searched: AtomicUsize,
}

impl Share {
    fn take(&self, from_end: bool) -> Option<usize> {
        let bounds = |range: u64| (range as u32, (range >> HALF) as u32);
        let shorter = |range: u64| {
            let (first, end) = bounds(range);
            (first < end).then(|| if from_end { range - (1 << HALF) } else { range + 1 })
        };
        let (first, end) = bounds(self.range.fetch_update(Relaxed, Relaxed, shorter).ok()?);
        Some(if from_end { end - 1 } else { first } as usize)
    }
}

impl Dealer {
    /// `nodes` has each thread's, or is empty.
    pub fn new(units: usize, threads: usize, nodes: &[usize]) -> Self {
        assert!((units as u64) >> HALF == 0, "so many results would not fit in memory");
        let count = threads.min(units);
        let start = |share: usize| units as u64 * share as u64 / count as u64;
        let share = |share: usize| Share {
            range: (start(share + 1) << HALF | start(share)).into(),
            node: nodes.get(share * threads / count).copied().unwrap_or(0),
            searched: 0.into(),
        };
        Self { shares: (0..count).map(share).collect(), threads }
    }

    /// `None` once all are dealt.
    pub fn take(&self, thread: usize) -> Option<usize> {
        let count = self.shares.len();
        let home = thread % self.threads * count / self.threads;
        let own = &self.shares[home];
        // The first time round, it looks only on its own node.
        let from = |step: usize| {
            let share =
                Some(&self.shares[(home + step) % count]).filter(|share| step >= count || share.node == own.node)?;
            Some((step, share.take(step > 0)?))
        };
        let (step, unit) = (own.searched.load(Relaxed)..2 * count).find_map(from)?;
        own.searched.store(step, Relaxed);
        Some(unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_leaves_its_node_last() {
        let dealer = Dealer::new(8, 4, &[0, 0, 1, 1]);
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| dealer.take(1))), [2, 3, 1, 0, 5, 4, 7, 6]);
    }

    #[test]
    fn each_unit_is_dealt_once() {
        for (units, threads) in [(6, 1), (6, 50), (6000, 6), (6000, 7)] {
            let dealer = &Dealer::new(units, threads, &[0, 0, 0, 1, 1, 2]);
            let mut dealt = std::thread::scope(|scope| {
                let hand = |thread| scope.spawn(move || Vec::from_iter(std::iter::from_fn(|| dealer.take(thread))));
                Vec::from_iter([0, 1, 2, 3, 4, 49].map(hand).into_iter().flat_map(|hand| hand.join().unwrap()))
            });
            dealt.sort_unstable();
            assert!(dealt.into_iter().eq(0..units));
        }
    }
}
