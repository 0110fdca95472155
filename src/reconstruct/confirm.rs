//! Comparisons at fresh random primes and points, which bound the error of a result that no bound has proved.
//! `docs/certainty.md` derives the bound.

use super::{Magnitude, Problem, Sampler, Terms};
use crate::Result;
use crate::check::random_point;
use crate::field::{Field, random_prime};
use crate::kernel::{PRIME_BITS, Prime};
use crate::poly::{Point, index_limit};
use crate::random::Random;
use crate::runtime::Runtime;

/// Random primes have exactly `PRIME_BITS` bits, and there are this many of those.
const RANDOM_PRIMES: f64 = 13_561_907.0;
const LEAST_PRIME_BITS: u32 = PRIME_BITS - 1;
/// One step errs with a chance below 2 to minus this. A million steps then stay below 2⁻¹⁰⁰.
const STEP_ERROR_BITS: f64 = 120.0;

/// A proof is made whenever it is estimated to take less than this on one core, or less than this many times the
/// probable result.
pub const PROOF_SECONDS: f64 = 1.0;
pub const PROOF_RATIO: f64 = 10.0;

/// Whether a job whose proof takes this long may look for a probable result.
pub fn may_guess(proof_seconds: f64, runtime: &Runtime) -> bool {
    !runtime.options.prove && proof_seconds >= PROOF_SECONDS
}

/// At how many random primes and points a polynomial must vanish to count as zero, given bounds on its coefficients
/// and its total degree. `None` if it is too large for such primes to tell.
pub fn trials(bits: f64, degree: f64) -> Option<usize> {
    // Primes that must be avoided are at most as many again as those that can divide a coefficient.
    let unlucky_primes = (bits.max(0.0) + 2.0) / f64::from(LEAST_PRIME_BITS);
    let miss = 2.0 * unlucky_primes / RANDOM_PRIMES + degree / f64::from(1u32 << LEAST_PRIME_BITS);
    (miss < 0.5).then(|| (STEP_ERROR_BITS / -miss.log2()).ceil() as usize)
}

impl Magnitude {
    /// Random primes, as many as confirm a result of this total degree. The count is rounded up to whole `batch`es.
    pub fn confirming_primes(&self, degree: f64, batch: usize, random: &mut Random) -> Option<Vec<Prime>> {
        let count = trials(self.bits.max(self.avoid.bits() as f64), degree)?.next_multiple_of(batch);
        let primes = std::iter::repeat_with(|| random_prime(random)).filter(|prime| prime.residue(&self.avoid) != 0);
        Some(primes.take(count).collect())
    }
}

/// Whether the candidates are the problem's scaled outputs, up to the error bound. No candidate may exceed the
/// problem's own bounds on coefficients and degrees.
pub fn confirms(problem: &dyn Problem, magnitude: &Magnitude, candidates: &[Terms], runtime: &Runtime) -> Result<bool> {
    runtime.stage("confirmation", || agree(problem, magnitude, candidates, runtime))
}

fn agree(problem: &dyn Problem, magnitude: &Magnitude, candidates: &[Terms], runtime: &Runtime) -> Result<bool> {
    let sampler = Sampler::of(problem, &runtime.without_work_dir());
    let width = runtime.simd.width();
    let mut random = runtime.random();
    let degree = problem.max_weight(&vec![1; index_limit(&sampler.variables)]) as f64;
    let Some(primes) = magnitude.confirming_primes(degree, width, &mut random) else { return Ok(false) };
    for primes in primes.chunks(width) {
        for (&prime, (point, outputs)) in primes.iter().zip(sampler.at_fresh_points(primes, &mut random)?) {
            let Some(outputs) = outputs else { return Ok(false) };
            let scale = point.field.residue(magnitude.scale_modulo(prime).into());
            for (candidate, output) in candidates.iter().zip(outputs) {
                if candidate.value_at(&point, runtime)? != point.field.mul(output, scale) {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

/// A point of a check, and the black box's outputs there as elements of the point's field, if it has any.
pub type FreshSample = (Point, Option<Vec<u64>>);

impl Sampler<'_> {
    /// Samples one random point modulo each prime. No later run asks for the same points, so they are not journalled.
    pub(super) fn at_fresh_points(&self, primes: &[Prime], random: &mut Random) -> Result<Vec<FreshSample>> {
        let (mut points, mut pairs) = (Vec::new(), Vec::new());
        for &prime in primes {
            let point = random_point(prime, index_limit(&self.variables), random);
            let field = self.field(prime);
            let coordinates = self.variables.iter().map(|&var| field.residue(point.field.lift(point.get(var))));
            pairs.push((field, coordinates.collect()));
            points.push(point);
        }
        let outputs = self.sample_pairs(&pairs, &self.runtime.without_work_dir())?;
        let samples = points.into_iter().zip(pairs).zip(outputs).map(|((point, (field, _)), outputs)| {
            let convert = |output| point.field.residue(field.lift(output));
            let outputs = outputs.map(|outputs| outputs.into_iter().map(convert).collect());
            (point, outputs)
        });
        Ok(samples.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_count_of_primes_and_of_trials() {
        let long_enough = |prime: &Prime| prime.get() >> LEAST_PRIME_BITS == 1;
        assert_eq!(Prime::descending(1).take_while(long_enough).count() as f64, RANDOM_PRIMES);
        // 2002/28 primes may be unlucky, so one trial misses with a chance near 2^-16.5.
        assert_eq!(trials(2000.0, 0.0), Some(8));
        assert_eq!(trials(0.0, (1u64 << 24) as f64), Some(31));
        assert_eq!(trials(0.0, 1e9), None);
    }
}
