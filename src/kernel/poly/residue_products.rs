//! Sums of products of polynomials modulo any prime below 2⁶⁴, by transforms modulo as many other primes as the sums
//! need: one for a tiny prime, and six at most. An operand is transformed once for all its products.

use super::convolution::{Convolution, PIECE, TASK};
use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{Aligned, LaneField, Ntt, Prime, Simd, WordModulus, divide_by_radix};
use crate::sys::made_once;
use crate::sys::parallel::*;
use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

const MAX_LEVELS: usize = 20;
pub const MAX_PERIOD: usize = PIECE << MAX_LEVELS;
const MAX_PRIMES: usize = 6;
/// The sums are below a quarter of the primes' product, so rounding finds the multiple of it that CRT must take away.
const SPARE_BITS: f64 = 2.0;

struct Transforms {
    field: LaneField,
    by_levels: [OnceLock<Ntt>; MAX_LEVELS + 1],
    /// For each count of primes, the inverse of the product of the others.
    inverse_cofactors: [u32; MAX_PRIMES + 1],
    bits: f64,
}

static PRIMES: LazyLock<Vec<Transforms>> = LazyLock::new(|| {
    let primes = Vec::from_iter(Prime::descending(1 << MAX_LEVELS).take(MAX_PRIMES));
    let transforms = |&prime: &Prime| {
        let others = |count: usize| primes[..count].iter().filter(move |&&other| other != prime);
        let inverse = |count| prime.inv(others(count).fold(1, |product, other| prime.mul(product, other.get())));
        let field = LaneField::uniform(Simd::SCALAR, prime);
        Transforms {
            field,
            by_levels: Default::default(),
            inverse_cofactors: std::array::from_fn(inverse),
            bits: prime.bits(),
        }
    };
    primes.iter().map(transforms).collect()
});

/// Products modulo x^len − 1, of residues in the Montgomery form of a `WordModulus`.
pub struct ResidueProducts {
    simd: Simd,
    modulus: WordModulus,
    len: usize,
    primes: &'static [Transforms],
}

impl ResidueProducts {
    /// The length is the first that is at least `period`. A coefficient is a sum of at most `terms` products.
    pub fn new(simd: Simd, modulus: WordModulus, period: usize, terms: usize) -> Self {
        let mut missing = 2.0 * ((modulus.value - 1) as f64).log2() + (terms as f64).log2() + SPARE_BITS;
        let is_enough = |prime: &Transforms| {
            missing -= prime.bits;
            missing <= 0.0
        };
        let count = 1 + PRIMES.iter().position(is_enough).expect("the period is within its limit");
        Self { simd, modulus, len: period.next_power_of_two().max(2 * PIECE), primes: &PRIMES[..count] }
    }

    pub fn prime_count(&self) -> usize {
        self.primes.len()
    }

    fn has_long_residues(&self) -> bool {
        self.modulus.value >> 32 != 0
    }

    /// Each sum is a list of pairs of places among the operands. Only its coefficients in its range are given.
    pub fn sums(&self, operands: &[&[u64]], sums: &[(&[[usize; 2]], Range<usize>)]) -> Vec<Vec<u64>> {
        let (len, per_prime) = (self.len, sums.len() * self.len);
        let mut images = Aligned::<u32>::zeros(self.primes.len() * per_prime);
        let of_prime = |(images, prime): (&mut [u32], &Transforms), scratch: &mut [u32]| {
            let pieces = len / PIECE;
            let ntt = made_once(&prime.by_levels[pieces.ilog2() as usize], || Ntt::new(prime.field.prime(0), pieces));
            let convolution = Convolution { simd: self.simd, field: &prime.field, ntt };
            let (earlier, transforms) = scratch.split_at_mut(len);
            for (transform, operand) in transforms.chunks_exact_mut(len).zip(operands) {
                self.load(&prime.field, operand, transform);
                convolution.transform::<true>(transform, 0);
            }
            for (image, (pairs, _)) in images.chunks_exact_mut(len).zip(sums) {
                for (index, [a, b]) in pairs.iter().enumerate() {
                    let earlier = &mut earlier[..if index == 0 { 0 } else { len }];
                    earlier.copy_from_slice(&image[..earlier.len()]);
                    image.copy_from_slice(&transforms[a * len..][..len]);
                    convolution.multiply(image, &transforms[b * len..][..len], earlier);
                }
                convolution.transform::<false>(image, 0);
            }
        };
        let scratch = || Aligned::<u32>::zeros((1 + operands.len()) * len);
        let tasks = images.par_chunks_mut(per_prime).zip(self.primes.par_iter());
        tasks.with_min_len(1 + TASK / per_prime).fold(
            scratch,
            |scratch, task| of_prime(task, scratch),
            |scratch, _| scratch,
        );
        let combined =
            |(index, (_, range)): (usize, &(_, Range<usize>))| self.combine(&images[index * len..], per_prime, range);
        sums.iter().enumerate().map(combined).collect()
    }

    /// A long residue is reduced, which divides it by 2³².
    fn load(&self, field: &LaneField, operand: &[u64], out: &mut [u32]) {
        let (used, zeros) = out.split_at_mut(operand.len());
        zeros.fill(0);
        on_lanes!(self.simd, V => {
            if !self.has_long_residues() {
                return used.iter_mut().zip(operand).for_each(|(entry, &word)| *entry = word as u32);
            }
            let m = Montgomery::<V>::new(field);
            for (entries, words) in used.chunks_exact_mut(V::WIDTH).zip(operand.chunks_exact(V::WIDTH)) {
                m.reduce_short(m.fold(V::from_words(words))).store(entries);
            }
            let (prime, whole) = (field.prime(0), operand.len() / V::WIDTH * V::WIDTH);
            let inverse = prime.montgomery_inverse();
            used[whole..]
                .iter_mut()
                .zip(&operand[whole..])
                .for_each(|(entry, &word)| *entry = prime.mul(prime.reduce(word), inverse));
        })
    }

    /// With M the product of the primes qᵢ, a sum is Σ yᵢ·M/qᵢ − e·M, where e is the nearest integer to Σ yᵢ/qᵢ.
    fn combine(&self, images: &[u32], stride: usize, range: &Range<usize>) -> Vec<u64> {
        let (modulus, count) = (self.modulus, self.primes.len());
        let (mut scales, mut shares) = ([0; MAX_PRIMES], [0; MAX_PRIMES]);
        // The weights are plain, since a product of two residues has one R too many.
        let mut weights = [1; MAX_PRIMES + 1];
        for (index, transforms) in self.primes.iter().enumerate() {
            let prime = transforms.field.prime(0);
            let over_pieces = prime.neg((prime.get() - 1) / (self.len / PIECE) as u32);
            let divisions = if self.has_long_residues() { 4 } else { 2 };
            scales[index] = (0..divisions)
                .fold(prime.mul(over_pieces, transforms.inverse_cofactors[count]), |scale, _| prime.montgomery(scale));
            shares[index] = ((1 << 60) / u64::from(prime.get())) as u32;
            let residue = modulus.residue(prime.into());
            (0..=count)
                .filter(|&other| other != index)
                .for_each(|other| weights[other] = modulus.mul(weights[other], residue));
        }
        weights[count] = modulus.sub(0, weights[count]);
        let is_short = modulus.value >> crate::kernel::PRIME_BITS == 0;
        let mut sums = Vec::with_capacity(range.len() + 2 * PIECE);
        let first = range.start / PIECE * PIECE;
        on_lanes!(self.simd, V => {
            let mut fields = [Montgomery::<V>::new(&self.primes[0].field); MAX_PRIMES];
            for (m, prime) in fields.iter_mut().zip(self.primes) {
                *m = Montgomery::new(&prime.field);
            }
            let mut parts = [V::zero(); MAX_PRIMES + 1];
            for start in (first..range.end).step_by(V::WIDTH) {
                let mut share = V::splat(1 << 59);
                for index in 0..count {
                    parts[index] =
                        fields[index].mul(V::load(&images[index * stride + start..]), V::factor(scales[index]));
                    share = share.add(parts[index].mul_low(V::factor(shares[index])));
                }
                parts[count] = share.high().mul_low(V::factor(16)).high();
                let mut sum = V::zero();
                if is_short {
                    for index in 0..=count {
                        sum = sum.add(parts[index].mul_low(V::factor(weights[index] as u32)));
                    }
                } else {
                    // Each half of the weights has a sum of its own, which is below 2⁶⁴.
                    let mut upper = V::zero();
                    for index in 0..=count {
                        sum = sum.add(parts[index].mul_low(V::factor(weights[index] as u32)));
                        upper = upper.add(parts[index].mul_low(V::factor((weights[index] >> 32) as u32)));
                    }
                    for (low, &high) in sum.words_mut().iter_mut().zip(upper.words()) {
                        *low = modulus.reduce(u128::from(*low) + (u128::from(high) << 32));
                    }
                }
                sums.extend_from_slice(sum.words());
            }
        });
        if is_short {
            divide_by_radix(self.simd, &modulus, &mut sums);
        }
        sums.drain(..range.start - first);
        sums.truncate(range.len());
        sums
    }
}
