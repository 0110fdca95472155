//! Which primes a job with a bound uses.

use super::confirm::{PROOF_RATIO, may_guess, trials};
use super::{Magnitude, UsablePrimes};
use crate::kernel::Prime;
use crate::rates::SECONDS;
use crate::runtime::Runtime;
use crate::{Error, Result};

/// Bits of modulus past the bound: one for the sign, one to keep CRT's rounding far from a tie, and a
/// hundredth for the rounding of the bound's logarithms.
const SPARE_BITS: f64 = 2.01;
/// On average, among the primes that a job takes.
const BITS_PER_PRIME: f64 = 28.98;

impl Magnitude {
    /// About how many primes prove the result.
    pub fn prime_count(&self) -> usize {
        match self.usable {
            UsablePrimes::Only(_) => 1,
            _ => ((self.bits.max(0.0) + SPARE_BITS) / BITS_PER_PRIME).ceil() as usize,
        }
    }

    /// Whether enough primes are 1 modulo `radix`, a power of two.
    pub fn allows_radix(&self, radix: usize) -> bool {
        match self.usable {
            UsablePrimes::Only(prime) => prime.get() as usize % radix == 1,
            // About one in 10·radix of the numbers in range is such a prime, so this leaves a wide margin.
            _ => radix * self.prime_count() < 1 << 24,
        }
    }

    /// Enough primes to prove the result, each 1 modulo `radix` and `suitable`.
    pub fn primes(&self, radix: usize, suitable: impl Fn(Prime) -> bool) -> Result<Vec<Prime>> {
        let passes: &dyn Fn(Prime) -> bool = match &self.usable {
            UsablePrimes::Any => &|_| true,
            UsablePrimes::Passing(test) => &**test,
            UsablePrimes::Only(prime) => return Ok(vec![*prime]),
        };
        let mut missing = self.bits.max(0.0) * (1.0 + 1e-9) + SPARE_BITS;
        let mut primes = Vec::new();
        for prime in Prime::descending(radix as u32)
            .filter(|&prime| prime.residue(&self.avoid) != 0 && suitable(prime) && passes(prime))
        {
            primes.push(prime);
            missing -= prime.bits();
            if missing < 0.0 {
                return Ok(primes);
            }
        }
        Err(Error::limit(format!("there are too few suitable primes for coefficients of {:.0} bits", self.bits)))
    }

    /// After how many primes a stable result may still end a job whose proof takes `proof_seconds`.
    pub fn guessable_primes(&self, proof_seconds: f64, runtime: &Runtime) -> usize {
        if !self.usable.are_any() {
            0
        } else if runtime.options.early_stop && !runtime.options.prove {
            usize::MAX
        } else if may_guess(proof_seconds, runtime) {
            (self.prime_count() as f64 / PROOF_RATIO) as usize
        } else {
            0
        }
    }

    /// About how many primes confirm a guess.
    pub fn confirming_count(&self) -> usize {
        trials(self.bits, 0.0).unwrap_or(0)
    }

    /// This magnitude, lowered for a result that is guessed to need at most this many primes.
    pub fn within_primes(&self, count: usize) -> Self {
        Self { bits: self.bits.min(BITS_PER_PRIME * count as f64 - 2.0 * SPARE_BITS), ..self.clone() }
    }

    /// The time to reduce the scale, and what must be avoided, modulo all the primes.
    pub fn scale_seconds(&self) -> f64 {
        let bits = self.scale.numerator().bits() + self.scale.denominator().bits() + self.avoid.bits();
        SECONDS.limb_reduction * (bits / 64) as f64 * self.prime_count() as f64
    }

    /// The scale modulo one of its primes.
    pub fn scale_modulo(&self, prime: Prime) -> u32 {
        prime.mul(prime.residue(self.scale.numerator()), prime.inv(prime.residue(self.scale.denominator())))
    }
}
