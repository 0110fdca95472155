//! The one loop over primes: images are found in growing rounds, until what CRT makes of them is accepted.

use super::crt::{BATCH, Crt, by_integer};
use crate::Result;
use crate::field::{Field, PrimeField};
use crate::integer::{Int, reconstruct_all};
use crate::kernel::Prime;
use crate::poly::Poly;
use crate::runtime::Runtime;
use rustc_hash::FxHashSet;

/// A round adds this share of the primes so far, which wastes no more than that past the end.
const GROWTH_DIVISOR: usize = 4;
/// An early stop needs the modulus to exceed the stable value by this many bits.
const STABLE_BITS: u64 = 40;
/// Coefficients that are this many bits short of the modulus are worth a try.
const SLACK_BITS: u64 = 9;
/// After this many rounds in a row without an image, it is not the primes that are unlucky.
const MAX_BARREN_ROUNDS: usize = 2;

/// A job's primes, of the lanes or of a word, and its images modulo the first of them.
pub struct Rounds<P = Prime, I = Vec<u32>> {
    supply: Box<dyn Iterator<Item = P> + Send + Sync>,
    /// How many primes have not been taken.
    pub left: usize,
    /// A round is a multiple of this many primes.
    batch: usize,
    /// The primes that were lucky. Each has one of the `images`.
    pub primes: Vec<P>,
    pub images: Vec<I>,
    barren_rounds: usize,
    /// A fixed combination of the result's integers, modulo each prime so far.
    fingerprints: Vec<u32>,
}

impl<P: Copy + Into<u64> + Send + Sync + 'static, I> Rounds<P, I> {
    pub fn new(primes: Vec<P>, batch: usize) -> Self {
        Self::of_supply(primes.len(), batch, Box::new(primes.into_iter()))
    }

    /// With up to `most` distinct primes, which are drawn as they are needed.
    pub fn drawn(most: usize, batch: usize, draw: impl FnMut() -> P + Send + Sync + 'static) -> Self {
        let mut seen = FxHashSet::default();
        let distinct = std::iter::repeat_with(draw).filter(move |&prime| seen.insert(prime.into()));
        Self::of_supply(most, batch, Box::new(distinct))
    }

    fn of_supply(left: usize, batch: usize, supply: Box<dyn Iterator<Item = P> + Send + Sync>) -> Self {
        Self { supply, left, batch, primes: Vec::new(), images: Vec::new(), barren_rounds: 0, fingerprints: Vec::new() }
    }

    /// How many primes the next round takes. There are none once they are used up, or if they keep being unlucky.
    pub fn next_len(&self) -> usize {
        let len = (self.primes.len() / GROWTH_DIVISOR).max(1).next_multiple_of(self.batch).min(self.left);
        if self.barren_rounds < MAX_BARREN_ROUNDS { len } else { 0 }
    }

    /// Takes so many more primes. `solve` gives each one's image, or `None` if it is unlucky.
    pub fn take<J: Into<Option<I>>>(&mut self, count: usize, solve: impl FnOnce(&[P]) -> Result<Vec<J>>) -> Result<()> {
        let primes = Vec::from_iter(self.supply.by_ref().take(count));
        let before = self.primes.len();
        self.left -= count;
        for (&prime, image) in primes.iter().zip(if count == 0 { Vec::new() } else { solve(&primes)? }) {
            if let Some(image) = image.into() {
                self.primes.push(prime);
                self.images.push(image);
            }
        }
        self.barren_rounds = if self.primes.len() > before { 0 } else { self.barren_rounds + 1 };
        Ok(())
    }

    /// Takes rounds until `accept` has a result. `None` if that would take more than `most` primes in all.
    pub fn run<J: Into<Option<I>>, T>(
        &mut self,
        most: usize,
        mut solve: impl FnMut(&[P]) -> Result<Vec<J>>,
        mut accept: impl FnMut(&mut Self) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        while self.next_len() > 0 && self.primes.len() + self.next_len() <= most {
            self.take(self.next_len(), &mut solve)?;
            if self.barren_rounds == 0
                && let Some(result) = accept(self)?
            {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    pub fn early_stop_note(&self) -> String {
        let used = self.primes.len();
        let total = self.primes.len() + self.left;
        format!("stopped early, after {used} of {total} primes: the result is probable, not proved")
    }
}

impl<I> Rounds<Prime, I> {
    /// Whether the last primes have changed nothing. The result is then a guess, which needs confirming.
    pub fn is_stable_by(&mut self, fingerprint: impl Fn(Prime, &I) -> Result<u32>) -> Result<bool> {
        for (&prime, image) in self.primes.iter().zip(&self.images).skip(self.fingerprints.len()) {
            self.fingerprints.push(fingerprint(prime, image)?);
        }
        let crt = Crt::new(&self.primes);
        Ok(crt.combine(&self.fingerprints).bits() + STABLE_BITS <= crt.modulus().bits())
    }
}

impl Rounds {
    pub fn is_stable(&mut self) -> Result<bool> {
        self.is_stable_by(|prime, residues| Ok(fingerprint(prime, residues, 0)))
    }

    /// The integers of least magnitude that have these residues.
    pub fn combine(&self, runtime: &Runtime) -> Result<Vec<Int>> {
        runtime.stage("CRT", || {
            let count = self.images[0].len();
            let crt = Crt::for_integers(&self.primes, count);
            // A few very long integers still give every thread its share.
            let len = (count / (4 * runtime.threads - 3)).clamp(1, BATCH);
            let batches = runtime.units(count.div_ceil(len), |(), batch| {
                Ok(crt.combine_all(&by_integer(&self.images, batch * len..count.min((batch + 1) * len))))
            })?;
            Ok(batches.into_iter().flatten().collect())
        })
    }
}

impl Rounds<PrimeField, Vec<Poly>> {
    /// With as many random primes as give a modulus of this many bits, and a few to spare.
    pub fn within_bits(bits: f64, prime_bits: u32, draw: impl FnMut() -> PrimeField + Send + Sync + 'static) -> Self {
        const SPARE_PRIMES: usize = 8;
        Self::drawn((bits / f64::from(prime_bits - 1)) as usize + SPARE_PRIMES, 1, draw)
    }

    /// A small, primitive polynomial of which one of the images is a multiple modulo each prime. It needs a proof.
    /// `lead` is likely to be a multiple of its leading coefficient, which may save half the primes.
    pub fn candidate(&self, index: usize, lead: &Int) -> Option<Poly> {
        // A prime that divides a coefficient shows other terms.
        let last = &self.images.last()?[index];
        let is_alike = |image: &Poly| image.len() == last.len() && image.total_degree() == last.total_degree();
        let monic = |(field, images): (&PrimeField, &Vec<Poly>)| {
            let image = Some(&images[index]).filter(|image| is_alike(image))?;
            let scale = field.inv(field.of(image.leading_coefficient()));
            let scaled = image.coefficients().iter().map(|term| field.lift(field.mul(field.of(term), scale)));
            Some((*field, Vec::from_iter(scaled)))
        };
        let (primes, residues): (Vec<_>, Vec<_>) = self.primes.iter().zip(&self.images).filter_map(monic).unzip();
        let mut numerators = small_fractions(&Crt::new(&primes), &residues, lead)?.0.into_iter();
        Some(last.map_coefficients(|_| numerators.next().expect("one for each term")).primitive())
            .filter(|poly| !poly.is_zero())
    }
}

/// The numerators and the common denominator of small fractions that have these residues, if there seem to be any. If
/// the denominator divides `likely`, about half the primes are enough.
pub fn small_fractions<R: Copy + Default + Into<u64> + Sync>(
    crt: &Crt,
    by_prime: &[impl AsRef<[R]>],
    likely: &Int,
) -> Option<(Vec<Int>, Int)> {
    let count = by_prime[0].as_ref().len();
    let modulus = crt.modulus();
    let attempt = |count: usize| {
        let residues = crt.combine_all(&by_integer(by_prime, 0..count));
        let numerator = |residue: &Int| {
            Some((residue * likely).symmetric_mod(modulus))
                .filter(|numerator| numerator.bits() + SLACK_BITS <= modulus.bits())
        };
        let over_likely =
            residues.iter().map(numerator).collect::<Option<_>>().map(|numerators| (numerators, likely.clone()));
        over_likely.or_else(|| reconstruct_all(&residues, modulus))
    };
    // Most attempts fail, and the first few coefficients show that.
    if count > BATCH {
        attempt(BATCH)?;
    }
    attempt(count)
}

/// Σ wᵢ·residueᵢ, for small weights that depend only on `seed`.
pub fn fingerprint(prime: Prime, residues: &[u32], seed: u64) -> u32 {
    let mut random = fastrand::Rng::with_seed(seed);
    residues.iter().fold(0, |sum, &residue| prime.reduce(u64::from(sum) + u64::from(residue) * random.u64(1..1 << 12)))
}
