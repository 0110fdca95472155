//! Cutting one buffer into the shares of several tasks, and sorting short lists.

use std::cmp::Ordering;

/// Consecutive parts of these lengths, whose sum is at most that of the slice.
pub fn split_into<T>(mut rest: &mut [T], lengths: impl Iterator<Item = usize>) -> impl Iterator<Item = &mut [T]> {
    lengths.map(move |len| rest.split_off_mut(..len).expect("the lengths fit"))
}

/// Stable sorts that share their code. The standard ones are compiled anew for each caller, and suit only hot loops.
pub trait Sorting<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)))
    }
}

impl<T> Sorting<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        for (i, j) in sorting_swaps(self.len(), &mut |i, j| compare(&self[i], &self[j])) {
            self.swap(i, j);
        }
    }
}

fn sorting_swaps(len: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    if (1..len).all(|place| compare(place - 1, place).is_le()) {
        return Vec::new();
    }
    let mut sources = Vec::from_iter(0..len);
    sources.sort_by(|&i, &j| compare(i, j));
    let mut swaps = Vec::new();
    for start in 0..len {
        // The item that was at `start` travels along its cycle, and leaves the right one at each stop.
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start || source == place {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let mut random = fastrand::Rng::with_seed(0);
        for len in 0..60 {
            let mut items = Vec::from_iter((0..len).map(|place| (random.u8(..9), place)));
            let mut expected = items.clone();
            expected.sort_unstable();
            items.order_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
