//! Which primes a job uses, and when it has enough.

use super::{Crt, Magnitude};
use crate::kernel::Prime;
use crate::rates::SECONDS;
use crate::store::Context;
use crate::{Error, Result};

/// Bits of modulus past the bound: one for the sign, one to keep CRT's rounding far from a tie, and a
/// hundredth for the rounding of the bound's logarithms.
const SPARE_BITS: f64 = 2.01;
/// An early stop needs the modulus to exceed the stable value by this many bits.
const STABLE_BITS: u64 = 40;

impl Magnitude {
    /// About how many primes prove the result.
    pub fn prime_count(&self) -> usize {
        ((self.bits.max(0.0) + SPARE_BITS) / 28.98).ceil() as usize
    }

    /// Enough primes to prove the result, each 1 modulo `radix` and `suitable`.
    pub fn primes(&self, radix: usize, suitable: impl Fn(Prime) -> bool) -> Result<Vec<Prime>> {
        let mut missing = self.bits.max(0.0) * (1.0 + 1e-9) + SPARE_BITS;
        let mut primes = Vec::new();
        for prime in Prime::descending(radix as u32).filter(|&prime| prime.residue(&self.avoid) != 0 && suitable(prime))
        {
            primes.push(prime);
            missing -= prime.bits();
            if missing < 0.0 {
                return Ok(primes);
            }
        }
        Err(Error::limit(format!("there are too few suitable primes for coefficients of {:.0} bits", self.bits)))
    }

    /// For reducing the scale, and what must be avoided, modulo all the primes.
    pub fn scale_seconds(&self) -> f64 {
        let bits = self.scale.numerator().bits() + self.scale.denominator().bits() + self.avoid.bits();
        SECONDS.limb_reduction * (bits / 64) as f64 * self.prime_count() as f64
    }

    /// The scale modulo one of its primes.
    pub fn scale_modulo(&self, prime: Prime) -> u32 {
        let numerator = prime.residue(self.scale.numerator());
        if self.scale.is_integer() {
            numerator
        } else {
            prime.mul(numerator, prime.inv(prime.residue(self.scale.denominator())))
        }
    }
}

/// Solves modulo the primes in growing rounds of whole `batch`es, until a random combination of the result's integers
/// stops changing. Returns one solution for each prime used. If those are not all, the result needs confirming.
pub fn until_stable<T>(
    primes: &[Prime],
    batch: usize,
    mut solve: impl FnMut(&[Prime]) -> Result<Vec<T>>,
    fingerprint: impl Fn(Prime, &T) -> Result<u32>,
) -> Result<Vec<T>> {
    let (mut solutions, mut fingerprints) = (Vec::new(), Vec::new());
    while solutions.len() < primes.len() {
        let done = solutions.len();
        if done > 0 {
            let crt = Crt::new(&primes[..done]);
            if crt.combine(&fingerprints, &mut Vec::new()).bits() + STABLE_BITS <= crt.modulus().bits() {
                break;
            }
        }
        let round = &primes[done..primes.len().min(done + (done / 4).max(1).next_multiple_of(batch))];
        for (&prime, solution) in round.iter().zip(solve(round)?) {
            fingerprints.push(fingerprint(prime, &solution)?);
            solutions.push(solution);
        }
    }
    Ok(solutions)
}

pub fn note_early_stop(used: usize, total: usize, context: &Context) {
    context
        .monitor
        .mark_probable(format!("stopped early, after {used} of {total} primes: the result is probable, not proved"));
}

/// Σ wᵢ·residueᵢ, for small weights that depend only on `seed`.
pub fn fingerprint(prime: Prime, residues: &[u32], seed: u64) -> u32 {
    let mut random = fastrand::Rng::with_seed(seed);
    residues.iter().fold(0, |sum, &residue| prime.reduce(u64::from(sum) + u64::from(residue) * random.u64(1..1 << 12)))
}
