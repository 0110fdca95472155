//! From terms in any order to a polynomial.

use super::{Layout, Poly, TASK_TERMS};
use crate::integer::Int;
use crate::slices::{Sorting, split_into};
use crate::sys::parallel::*;
use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

/// The first word of a key; its second and last word, or else its place; and the coefficient.
type Term = (u64, u64, Int);

#[inline(always)]
fn compare_keys(a: &[u64], b: &[u64]) -> Ordering {
    a[0].cmp(&b[0]).then_with(|| a.iter().cmp(b))
}

/// Many terms are first dealt into buckets between sampled keys, since quicksort's first passes would be serial.
fn by_first_word(keys: &[u64], words: usize, mut coefficients: Vec<Int>) -> Vec<Term> {
    const BUCKETS: usize = 256;
    const SAMPLES: usize = 8;
    let len = coefficients.len();
    let first = |place: usize| keys[place * words];
    let term = |(place, value): (usize, Int)| {
        (first(place), if words == 2 { keys[2 * place + 1] } else { place as u64 }, value)
    };
    let sort = |terms: &mut [Term]| terms.sort_unstable_by_key(|term| Reverse(term.0));
    if len < 8 * TASK_TERMS {
        let mut terms = Vec::from_iter(coefficients.into_iter().enumerate().map(term));
        sort(&mut terms);
        return terms;
    }
    let mut random = fastrand::Rng::with_seed(0);
    let mut sample = Vec::from_iter((0..SAMPLES * BUCKETS).map(|_| first(random.usize(..len))));
    sample.sort_unstable();
    let splitters: [u64; BUCKETS - 1] = std::array::from_fn(|k| sample[SAMPLES * (BUCKETS - 1 - k)]);
    let bucket = |place| splitters.partition_point(|&splitter| splitter > first(place)) as u8;
    let buckets: Vec<u8> = (0..len).into_par_iter().with_min_len(TASK_TERMS).map(bucket).collect();
    let piece = len.div_ceil(8 * thread_count()).max(TASK_TERMS);
    let count = |buckets: &[u8]| {
        let mut counts = [0; BUCKETS];
        buckets.iter().for_each(|&bucket| counts[usize::from(bucket)] += 1);
        counts
    };
    let counts: Vec<[usize; BUCKETS]> = buckets.par_chunks(piece).map(count).collect();
    let mut terms: Vec<Term> = (0..len).into_par_iter().with_min_len(TASK_TERMS).map(|_| (0, 0, Int::ZERO)).collect();
    let mut places = Vec::from_iter(counts.iter().map(|_| Vec::with_capacity(BUCKETS)));
    let lengths = (0..BUCKETS).flat_map(|bucket| counts.iter().map(move |counts| counts[bucket]));
    for (owner, share) in (0..counts.len()).cycle().zip(split_into(&mut terms, lengths)) {
        places[owner].push(share.iter_mut());
    }
    coefficients.par_chunks_mut(piece).zip(places.into_par_iter()).enumerate().for_each(
        |(index, (values, mut places))| {
            for (place, value) in (index * piece..).zip(values) {
                *places[usize::from(buckets[place])].next().expect("it was counted") =
                    term((place, std::mem::take(value)));
            }
        },
    );
    coefficients.into_par_iter().with_min_len(TASK_TERMS).for_each(drop);
    let lengths = (0..BUCKETS).map(|bucket| counts.iter().map(|counts| counts[bucket]).sum());
    Vec::from_iter(split_into(&mut terms, lengths)).into_par_iter().with_max_len(1).for_each(sort);
    terms
}

impl Poly {
    /// The sum of parts that all have this layout.
    pub fn concat(layout: Arc<Layout>, parts: impl IntoIterator<Item = Self>) -> Self {
        Self::from_pieces(layout, parts.into_iter().map(|part| (part.keys, part.coefficients)).collect())
    }

    /// As `from_terms`, with the keys and coefficients in pieces.
    pub fn from_pieces(layout: Arc<Layout>, mut pieces: Vec<(Vec<u64>, Vec<Int>)>) -> Self {
        if pieces.len() <= 1 {
            let (keys, coefficients) = pieces.pop().unwrap_or_default();
            return Self::from_terms(layout, keys, coefficients);
        }
        // Sorted pieces that do not overlap then need no further sorting.
        pieces.order_by(|a, b| b.0.get(..layout.words()).cmp(&a.0.get(..layout.words())));
        let len = pieces.iter().map(|piece| piece.1.len()).sum();
        // Touching new pages costs more than the copying, so the threads share that too.
        let mut coefficients: Vec<Int> = (0..len).into_par_iter().with_min_len(TASK_TERMS).map(|_| Int::ZERO).collect();
        let mut keys = vec![0; len * layout.words()];
        let lengths = Vec::from_iter(pieces.iter().map(|piece| piece.1.len()));
        let places = split_into(&mut keys, lengths.iter().map(|len| len * layout.words()));
        let places = places.zip(split_into(&mut coefficients, lengths.iter().copied()));
        Vec::from_iter(places.zip(pieces))
            .into_par_iter()
            .with_min_len(lengths.len() * TASK_TERMS / len.max(1))
            .for_each(|(target, mut piece)| {
                target.0.copy_from_slice(&piece.0);
                target.1.swap_with_slice(&mut piece.1);
            });
        Self::from_terms(layout, keys, coefficients)
    }

    /// Sorts the terms, adds those with equal keys and drops zeros.
    pub fn from_terms(layout: Arc<Layout>, mut keys: Vec<u64>, mut coefficients: Vec<Int>) -> Self {
        let (words, len) = (layout.words(), coefficients.len());
        let key = |place: usize| &keys[place * words..][..words];
        let in_order = |order: Ordering| {
            let holds = |place: usize| {
                !coefficients[place].is_zero() && (place == 0 || compare_keys(key(place - 1), key(place)) == order)
            };
            if len < 2 * TASK_TERMS { (0..len).all(holds) } else { (0..len).into_par_iter().all(holds) }
        };
        if in_order(Ordering::Greater) {
            return Self::from_sorted(layout, keys, coefficients);
        }
        if words == 1 && in_order(Ordering::Less) {
            keys.reverse();
            coefficients.reverse();
            return Self::from_sorted(layout, keys, coefficients);
        }
        let mut terms = by_first_word(&keys, words, coefficients);
        let compare = |a: &Term, b: &Term| match b.0.cmp(&a.0) {
            Ordering::Equal if words == 2 => b.1.cmp(&a.1),
            Ordering::Equal if words > 2 => key(b.1 as usize).cmp(key(a.1 as usize)),
            order => order,
        };
        if words > 1 {
            let ties = Vec::from_iter(terms.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1));
            ties.into_par_iter().for_each(|tied| tied.sort_unstable_by(compare));
        }
        let needs_merging =
            |place: usize| terms[place].2.is_zero() || place > 0 && compare(&terms[place - 1], &terms[place]).is_eq();
        if (0..len).into_par_iter().with_min_len(TASK_TERMS).with_max_len(2 * TASK_TERMS).any(needs_merging) {
            terms.dedup_by(|next, kept| compare(kept, next).is_eq().then(|| kept.2 = &kept.2 + &next.2).is_some());
            terms.retain(|term| !term.2.is_zero());
        }
        let mut sorted = vec![0; terms.len() * words];
        let split = |((first, second, coefficient), target_key): (Term, &mut [u64])| {
            match target_key {
                [only] => *only = first,
                [high, low] => (*high, *low) = (first, second),
                _ => target_key.copy_from_slice(key(second as usize)),
            }
            coefficient
        };
        let terms = terms.into_par_iter().zip(sorted.par_chunks_mut(words)).with_min_len(TASK_TERMS);
        let coefficients = terms.with_max_len(2 * TASK_TERMS).map(split).collect();
        Self::from_sorted(layout, sorted, coefficients)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_keep_every_term_in_order() {
        let mut random = fastrand::Rng::with_seed(9);
        let len = 8 * TASK_TERMS + 77;
        for (words, distinct) in [(1, u64::MAX), (2, 300), (3, 1)] {
            let keys = Vec::from_iter((0..len * words).map(|_| random.u64(..distinct)));
            let terms = by_first_word(&keys, words, (0..len as u64).map(Int::from).collect());
            let mut places = Vec::from_iter(terms.iter().map(|term| term.2.small().unwrap() as usize));
            assert!(terms.is_sorted_by_key(|term| Reverse(term.0)));
            for (term, &place) in terms.iter().zip(&places) {
                assert_eq!(
                    (term.0, term.1),
                    (keys[place * words], if words == 2 { keys[2 * place + 1] } else { place as u64 })
                );
            }
            places.sort_unstable();
            assert!(places.into_iter().eq(0..len));
        }
    }
}
