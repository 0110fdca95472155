//! Which primes a job uses, and when it has enough.

use super::confirm::{PROOF_RATIO, may_guess, trials};
use super::crt::{BATCH, by_integer};
use super::{Crt, Magnitude};
use crate::integer::Int;
use crate::kernel::Prime;
use crate::rates::SECONDS;
use crate::runtime::Runtime;
use crate::{Error, Result};

/// Bits of modulus past the bound: one for the sign, one to keep CRT's rounding far from a tie, and a
/// hundredth for the rounding of the bound's logarithms.
const SPARE_BITS: f64 = 2.01;
/// On average, among the primes that a job takes.
const BITS_PER_PRIME: f64 = 28.98;
/// An early stop needs the modulus to exceed the stable value by this many bits.
const STABLE_BITS: u64 = 40;

impl Magnitude {
    /// About how many primes prove the result.
    pub fn prime_count(&self) -> usize {
        ((self.bits.max(0.0) + SPARE_BITS) / BITS_PER_PRIME).ceil() as usize
    }

    /// Enough primes to prove the result, each 1 modulo `radix` and `suitable`.
    pub fn primes(&self, radix: usize, suitable: impl Fn(Prime) -> bool) -> Result<Vec<Prime>> {
        let mut missing = self.bits.max(0.0) * (1.0 + 1e-9) + SPARE_BITS;
        let mut primes = Vec::new();
        let splits = |prime: Prime| self.splits.as_ref().is_none_or(|splits| splits(prime));
        for prime in Prime::descending(radix as u32)
            .filter(|&prime| prime.residue(&self.avoid) != 0 && suitable(prime) && splits(prime))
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
        if self.splits.is_some() {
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

    /// The same, for a result that is guessed to need at most this many primes.
    pub fn within_primes(&self, count: usize) -> Self {
        Self { bits: self.bits.min(BITS_PER_PRIME * count as f64 - 2.0 * SPARE_BITS), ..self.clone() }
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

/// Solutions modulo the first of a job's primes, which are taken in growing rounds.
pub struct Rounds<T> {
    primes: Vec<Prime>,
    /// A round is a multiple of this many primes.
    batch: usize,
    pub solutions: Vec<T>,
    /// A fixed combination of the result's integers, modulo each prime so far.
    fingerprints: Vec<u32>,
}

impl<T> Rounds<T> {
    pub fn new(primes: Vec<Prime>, batch: usize) -> Self {
        Self { primes, batch, solutions: Vec::new(), fingerprints: Vec::new() }
    }

    pub fn used(&self) -> &[Prime] {
        &self.primes[..self.solutions.len()]
    }

    pub fn unused(&self) -> &[Prime] {
        &self.primes[self.solutions.len()..]
    }

    /// The primes of the next round.
    pub fn next(&self) -> &[Prime] {
        let len = (self.solutions.len() / 4).max(1).next_multiple_of(self.batch);
        &self.unused()[..len.min(self.unused().len())]
    }

    /// Whether the next round stays within `most` primes.
    pub fn goes_on_within(&self, most: usize) -> bool {
        !self.unused().is_empty() && self.solutions.len() + self.next().len() <= most
    }

    /// Takes the solution for the first unused prime.
    pub fn push(&mut self, solution: T, fingerprint: impl FnOnce(Prime, &T) -> Result<u32>) -> Result<()> {
        self.fingerprints.push(fingerprint(self.unused()[0], &solution)?);
        self.solutions.push(solution);
        Ok(())
    }

    /// Whether the last primes have changed nothing. The result is then a guess, which needs confirming.
    pub fn is_stable(&self) -> bool {
        !self.solutions.is_empty() && {
            let crt = Crt::new(self.used());
            crt.combine(&self.fingerprints).bits() + STABLE_BITS <= crt.modulus().bits()
        }
    }

    pub fn early_stop_note(&self) -> String {
        let (used, total) = (self.solutions.len(), self.primes.len());
        format!("stopped early, after {used} of {total} primes: the result is probable, not proved")
    }
}

impl Rounds<Vec<u32>> {
    /// Takes the residues for the next primes.
    pub fn extend(&mut self, solutions: Vec<Vec<u32>>) -> Result<()> {
        solutions.into_iter().try_for_each(|own| self.push(own, |prime, residues| Ok(fingerprint(prime, residues, 0))))
    }

    /// The integers of least magnitude that have these residues.
    pub fn combine(&self, runtime: &Runtime) -> Result<Vec<Int>> {
        runtime.stage("CRT", || {
            let count = self.solutions[0].len();
            // A few very long integers still give every thread its share.
            let (crt, len) =
                (Crt::for_integers(self.used(), count), (count / (4 * runtime.threads - 3)).clamp(1, BATCH));
            let batches = runtime.units(count.div_ceil(len), |(), batch| {
                Ok(crt.combine_all(&by_integer(&self.solutions, batch * len..count.min((batch + 1) * len))))
            })?;
            Ok(batches.into_iter().flatten().collect())
        })
    }
}

/// Σ wᵢ·residueᵢ, for small weights that depend only on `seed`.
pub fn fingerprint(prime: Prime, residues: &[u32], seed: u64) -> u32 {
    let mut random = fastrand::Rng::with_seed(seed);
    residues.iter().fold(0, |sum, &residue| prime.reduce(u64::from(sum) + u64::from(residue) * random.u64(1..1 << 12)))
}
