//! A hash table for sums of products whose keys and coefficients fit a word each. A lookup touches one cache line.

/// A key and its coefficient.
pub type WordTerm = (u64, i64);

/// Marks a free place. No sum of products comes near it.
const FREE: i64 = i64::MIN;
/// A lookup that misses its first place costs a mispredicted branch, so most places are kept free.
const PLACES_PER_TERM: usize = 8;

#[derive(Default)]
pub struct WordTable {
    /// Open addressing. The length is a power of two.
    places: Vec<WordTerm>,
    /// The places in use.
    taken: Vec<u32>,
}

impl WordTable {
    /// Sums of up to this many bits are safe, with a margin for bounds that were rounded.
    pub const SUM_BITS: f64 = 62.0;
    /// The most that the table takes for a term, while it grows.
    pub const TERM_BYTES: usize = 3 * PLACES_PER_TERM * size_of::<WordTerm>();

    /// Adds a term times every one of the `others`. All sums must stay below 2⁶³ in magnitude.
    #[inline]
    pub fn add_multiple(&mut self, (key, coefficient): WordTerm, others: impl ExactSizeIterator<Item = WordTerm>) {
        if PLACES_PER_TERM * (self.taken.len() + others.len()) >= self.places.len() {
            self.grow(others.len());
        }
        let shift = 64 - self.places.len().ilog2();
        let mask = self.places.len() - 1;
        let places = &mut self.places[..=mask];
        for (other_key, other) in others {
            let key = key.wrapping_add(other_key);
            let product = coefficient * other;
            let mut place = ((key ^ key >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> shift) as usize;
            loop {
                let entry = &mut places[place & mask];
                if entry.1 == FREE {
                    *entry = (key, product);
                    break self.taken.push((place & mask) as u32);
                } else if entry.0 == key {
                    break entry.1 += product;
                }
                place += 1;
            }
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        let terms = Vec::from_iter(self.taken.drain(..).map(|place| self.places[place as usize]));
        self.places = vec![(0, FREE); (PLACES_PER_TERM * (terms.len() + more + 1)).next_power_of_two()];
        self.add_multiple((0, 1), terms.into_iter());
    }

    /// The number of distinct keys seen.
    pub fn len(&self) -> usize {
        self.taken.len()
    }

    /// The keys and the converted coefficients that are not zero. The table is then empty.
    pub fn take<T>(&mut self, convert: impl Fn(i64) -> T) -> (Vec<u64>, Vec<T>) {
        let terms = self.taken.drain(..).map(|place| std::mem::replace(&mut self.places[place as usize], (0, FREE)));
        let terms = Vec::from_iter(terms.filter(|term| term.1 != 0));
        (terms.iter().map(|term| term.0).collect(), terms.iter().map(|term| convert(term.1)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn sums_agree_with_a_map_through_growth_cancellation_and_reuse() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut table = WordTable::default();
        for (count, keys) in [(3, 2), (400, 300), (40, 1 << 62)] {
            let mut terms = || Vec::from_iter((0..count).map(|_| (random.u64(..keys), random.i64(-2..=2))));
            let left = terms();
            let right = terms();
            let mut expected = BTreeMap::new();
            for &term in &left {
                table.add_multiple(term, right.iter().copied());
                right.iter().for_each(|other| *expected.entry(term.0 + other.0).or_insert(0) += term.1 * other.1);
            }
            expected.retain(|_, sum| *sum != 0);
            let (keys, sums) = table.take(|sum| sum);
            assert_eq!(BTreeMap::from_iter(keys.into_iter().zip(sums)), expected);
        }
    }
}
