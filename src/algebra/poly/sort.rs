//! From terms in any order to a polynomial.

use super::{Poly, TASK_TERMS};
use crate::algebra::{Int, Layout};
use rayon::prelude::*;
use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

/// The first word of a key; its second and last word, or else its place; and the coefficient.
type Term = (u64, u64, Int);

#[inline(always)]
fn compare_keys(a: &[u64], b: &[u64]) -> Ordering {
    a[0].cmp(&b[0]).then_with(|| a.iter().cmp(b))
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
        pieces.sort_by(|a, b| b.0.get(..layout.words()).cmp(&a.0.get(..layout.words())));
        let len = pieces.iter().map(|piece| piece.1.len()).sum();
        // Touching new pages costs more than the copying, so the threads share that too.
        let mut coefficients: Vec<Int> = (0..len).into_par_iter().with_min_len(TASK_TERMS).map(|_| Int::ZERO).collect();
        let mut keys = vec![0; len * layout.words()];
        let (mut rest, least) = ((&mut keys[..], &mut coefficients[..]), pieces.len() * TASK_TERMS / len.max(1));
        let place = |piece: (Vec<u64>, Vec<Int>)| {
            let own = rest.0.split_off_mut(..piece.0.len()).zip(rest.1.split_off_mut(..piece.1.len()));
            (own.expect("the lengths were summed"), piece)
        };
        Vec::from_iter(pieces.into_iter().map(place)).into_par_iter().with_min_len(least).for_each(
            |(own, mut piece)| {
                own.0.copy_from_slice(&piece.0);
                own.1.swap_with_slice(&mut piece.1);
            },
        );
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
        let terms = coefficients.into_par_iter().enumerate().with_min_len(TASK_TERMS);
        let mut terms: Vec<Term> = terms
            .map(|(place, coefficient)| {
                (key(place)[0], if words == 2 { key(place)[1] } else { place as u64 }, coefficient)
            })
            .collect();
        let compare = |a: &Term, b: &Term| match b.0.cmp(&a.0) {
            Ordering::Equal if words == 2 => b.1.cmp(&a.1),
            Ordering::Equal if words > 2 => key(b.1 as usize).cmp(key(a.1 as usize)),
            order => order,
        };
        if len < 8 * TASK_TERMS || rayon::current_num_threads() == 1 {
            terms.sort_unstable_by_key(|term| Reverse(term.0));
        } else {
            terms.par_sort_unstable_by_key(|term| Reverse(term.0));
        }
        if words > 1 {
            terms.par_chunk_by_mut(|a, b| a.0 == b.0).for_each(|tied| tied.sort_unstable_by(compare));
        }
        let needs_merging =
            |place: usize| terms[place].2.is_zero() || place > 0 && compare(&terms[place - 1], &terms[place]).is_eq();
        if (0..len).into_par_iter().with_min_len(TASK_TERMS).with_max_len(2 * TASK_TERMS).any(needs_merging) {
            terms.dedup_by(|next, kept| compare(kept, next).is_eq().then(|| kept.2 = &kept.2 + &next.2).is_some());
            terms.retain(|term| !term.2.is_zero());
        }
        let mut sorted = vec![0; terms.len() * words];
        let split = |((first, second, coefficient), own): (Term, &mut [u64])| {
            match own {
                [only] => *only = first,
                [high, low] => (*high, *low) = (first, second),
                _ => own.copy_from_slice(key(second as usize)),
            }
            coefficient
        };
        let terms = terms.into_par_iter().zip(sorted.par_chunks_exact_mut(words)).with_min_len(TASK_TERMS);
        let coefficients = terms.with_max_len(2 * TASK_TERMS).map(split).collect();
        Self::from_sorted(layout, sorted, coefficients)
    }
}
