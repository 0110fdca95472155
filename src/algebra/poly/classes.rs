//! Terms in classes, by their keys modulo a prime. The class of a product is the sum of its factors' classes, so each
//! class of a long product is a task of its own, with a table that fits in the cache.

use super::{Accumulator, Poly};
use crate::algebra::Layout;
use rayon::prelude::*;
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
    let (count, words) = (*CLASS_COUNTS[1..].iter().rfind(|&&count| count <= most)?, layout.words());
    let mut classes = vec![(Vec::new(), Vec::new()); count];
    for (key, coefficient) in long.keys_in(layout).chunks_exact(words).zip(&long.coefficients) {
        let (keys, coefficients) = &mut classes[class_of(key, count)];
        keys.extend_from_slice(key);
        coefficients.push(coefficient.clone());
    }
    let short_keys = short.keys_in(layout);
    let shifts = Vec::from_iter(short_keys.chunks_exact(words).map(|key| count - class_of(key, count)));
    let product = |class: usize| {
        let mut sum = Accumulator::new(words, 8 * long.len() / count);
        for ((key, coefficient), shift) in short_keys.chunks_exact(words).zip(&short.coefficients).zip(&shifts) {
            let (keys, coefficients) = &classes[(class + shift) % count];
            sum.add_multiple(key, coefficient, (keys, coefficients));
        }
        sum.finish()
    };
    Some(Poly::from_pieces(layout.clone(), (0..count).into_par_iter().map(product).collect()))
}
