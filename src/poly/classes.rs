//! Terms in classes, by their keys modulo a prime. The class of a product is the sum of its factors' classes, so each
//! class of a long product is a task of its own, with a table that fits in the cache.

use super::word_table::WordTable;
use super::{Accumulator, Layout, Poly};
use crate::integer::Int;
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use std::sync::Arc;

pub const CLASS_COUNTS: [usize; 6] = [1, 11, 61, 373, 2213, 13163];
/// Fewer products are not worth a task, and fewer terms not worth a visit for each term of the other factor.
const LEAST_PRODUCTS_PER_CLASS: usize = 20_000;
const LEAST_TERMS_PER_CLASS: usize = 12;

pub fn class_of(key: &[u64], count: usize) -> usize {
    key.iter().fold(0, |class, word| (3 * class + (word % count as u64) as usize) % count)
}

/// The product in this layout, if it is long enough for classes to pay.
pub fn multiply_if_long(short: &Poly, long: &Poly, layout: &Arc<Layout>) -> Option<Poly> {
    let most = (long.len() / LEAST_TERMS_PER_CLASS).min(short.len() * long.len() / LEAST_PRODUCTS_PER_CLASS);
    let count = *CLASS_COUNTS[1..].iter().rfind(|&&count| count <= most)?;
    let words = layout.words();
    // No sum of products exceeds the 1-norm of one factor times the largest coefficient of the other.
    if words == 1 && short.log2_norm() + (long.max_bits() as f64) < WordTable::SUM_BITS {
        return Some(in_words(short, long, layout, count));
    }
    let mut classes = vec![(Vec::new(), Vec::new()); count];
    for (key, coefficient) in long.keys_in(layout).chunks_exact(words).zip(&long.coefficients) {
        let (keys, coefficients) = &mut classes[class_of(key, count)];
        keys.extend_from_slice(key);
        coefficients.push(coefficient.clone());
    }
    let short_keys = short.keys_in(layout);
    let shifts = Vec::from_iter(short_keys.chunks_exact(words).map(|key| count - class_of(key, count)));
    let product = |class: usize| {
        checkpoint();
        let mut sum = Accumulator::new(words, 8 * long.len() / count);
        for ((key, coefficient), shift) in short_keys.chunks_exact(words).zip(&short.coefficients).zip(&shifts) {
            let (keys, coefficients) = &classes[(class + shift) % count];
            sum.add_multiple(key, coefficient, (keys, coefficients));
        }
        sum.finish()
    };
    Some(Poly::from_pieces(layout.clone(), (0..count).into_par_iter().map(product).collect()))
}

/// The same where keys and sums fit a word each. The table then holds the terms themselves.
fn in_words(short: &Poly, long: &Poly, layout: &Arc<Layout>, count: usize) -> Poly {
    let classified = |poly: &Poly| {
        let mut classes = vec![Vec::new(); count];
        for (&key, coefficient) in poly.keys_in(layout).iter().zip(&poly.coefficients) {
            classes[class_of(&[key], count)].push((key, coefficient.to_i128() as i64));
        }
        classes
    };
    let (short, long) = (classified(short), classified(long));
    let present = Vec::from_iter(short.iter().enumerate().filter(|(_, terms)| !terms.is_empty()));
    let product = |table: &mut WordTable, class: usize| {
        checkpoint();
        for &(short_class, terms) in &present {
            let others = &long[if class < short_class { class + count - short_class } else { class - short_class }];
            terms.iter().for_each(|&term| table.add_multiple(term, others.iter().copied()));
        }
        table.take(Int::from)
    };
    Poly::from_pieces(layout.clone(), (0..count).into_par_iter().collect_with(product))
}
