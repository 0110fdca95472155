//! How many terms the minors have when symbols repeat, as in a Hankel matrix, from the collisions among random terms.

use crate::jobs::det::PolyMatrix;
use crate::rates::SECONDS;
use crate::sys::parallel::*;
use std::ops::RangeInclusive;

/// A smaller expansion is too quick for its estimate to matter, and a larger one is out of reach.
const ORDERS: RangeInclusive<usize> = 8..=26;
const SAMPLES: (f64, f64) = (1e3, 1e5);
const LEAST_COLLISIONS: f64 = 3.0;
/// Rare monomials escape the count: on Hankel, Toeplitz, circulant and random patterns it is 1 to 7 times too low.
const MARGIN: f64 = 3.0;

/// The terms of a minor on the first k of `rows`, for k from 1; infinite where nothing is learnt in about `seconds`.
pub fn terms_of_minors(matrix: &PolyMatrix, rows: &[usize], seconds: f64) -> Vec<f64> {
    let n = matrix.order();
    let mut random = fastrand::Rng::with_seed(0);
    if !ORDERS.contains(&n) || matrix.distinct.iter().any(|entry| entry.len() != 1) {
        return vec![f64::INFINITY; n];
    }
    // A monomial's hash is linear in its exponents, so that of a product is a sum.
    let hash = |powers: Vec<(_, u64)>| {
        let part = |(var, exponent)| fastrand::Rng::with_seed(u64::from(var)).u64(..).wrapping_mul(exponent);
        powers.into_iter().map(part).fold(0, u64::wrapping_add)
    };
    let hashes: Vec<u64> = matrix.distinct.iter().map(|entry| hash(entry.degrees())).collect();
    let mut columns = Vec::from_iter(0..n);
    random.shuffle(&mut columns);
    let entry = |i: usize, j: usize| hashes[matrix.slots()[(rows[i], columns[j])] as usize];
    // A few for each minor are little beside the expansion, whatever the time allows.
    let samples = ((seconds / (SECONDS.sampled_factor * n as f64)).clamp(SAMPLES.0, SAMPLES.1) as usize).min(2 << n);
    let mut levels = vec![vec![0; samples]; n];
    let mut permutation = vec![0; n];
    for sample in 0..samples {
        let mut sum = 0u64;
        for (k, level) in levels.iter_mut().enumerate() {
            // One exchange makes a uniform permutation of k + 1 from one of k.
            let other = random.usize(..=k);
            permutation[k] = k;
            if other < k {
                sum = sum.wrapping_sub(entry(other, permutation[other])).wrapping_add(entry(other, k));
                permutation.swap(other, k);
            }
            sum = sum.wrapping_add(entry(k, permutation[k]));
            level[sample] = sum;
        }
    }
    levels.into_par_iter().with_min_len(1 + 8192 / samples).map(|level| MARGIN * population(level)).collect()
}

/// Chao's estimate of the number of values, from how many were drawn once and twice.
fn population(mut draws: Vec<u64>) -> f64 {
    draws.sort_unstable();
    let counts = Vec::from_iter(draws.chunk_by(u64::eq).map(<[u64]>::len));
    let [once, twice] = [1, 2].map(|times| counts.iter().filter(|&&count| count == times).count() as f64);
    if ((draws.len() - counts.len()) as f64) < LEAST_COLLISIONS {
        return f64::INFINITY;
    }
    counts.len() as f64 + once * (once - 1.0) / (2.0 * (twice + 1.0))
}
