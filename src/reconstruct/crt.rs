//! The Chinese remainder theorem: x = Σ yᵢ·M/pᵢ − q·M, with yᵢ = rᵢ·(M/pᵢ)⁻¹ mod pᵢ and q the nearest
//! integer to Σ yᵢ/pᵢ. For a leaf of about `LEAF` primes this is one combination of rows; a product tree joins the
//! leaves.

use crate::field::{Field, PrimeField, Residue};
use crate::integer::{Int, long};
use crate::kernel::{Aligned, COMBINATION_TILE, PRIME_BITS, Prime, Simd, exact_combinations, word_inverse};
use crate::rates::SECONDS;
use crate::sys::parallel::*;
use num_bigint::{BigInt, BigUint};
use std::ops::Range;

/// The modulus of this many primes, and of each power of two times as many, just fits a transform.
const LEAF: usize = 280;
/// From this many integers on, leaves are twice as large: their longer tables are repaid by a level less of the tree.
const MANY_INTEGERS: usize = 128;
/// The integers that go through the tree together, so that they share each fetch of a leaf's table.
pub const BATCH: usize = 16;
/// The integers of a batch that share each load from a leaf's table.
const SHARING: usize = 4;
/// A leaf's multiples have digits so short that their sums fit a word. Four of them fill three 32-bit words.
const DIGIT_BYTES: usize = 3;
/// From this many primes on, the two halves of one integer are tasks of their own.
const PARALLEL: usize = 2000;
/// Each level of the tree loses a bit or two of a fraction's precision.
const GUARD_BITS: u64 = 64;

pub struct Crt {
    /// The number of its primes.
    count: usize,
    modulus: Int,
    node: CrtNode,
}

enum CrtNode {
    Leaf(CrtLeaf),
    /// A prime that does not fit a lane, with its factor (M/p)⁻¹.
    Word(PrimeField, Residue),
    Pair(Box<[Crt; 2]>),
}

struct CrtLeaf {
    /// Each prime, its factor (M/p)⁻¹, and 1/p.
    primes: Vec<(Prime, u32, f64)>,
    multiples: Multiples,
}

/// Every M/p and then −M, in two's complement.
enum Multiples {
    /// Most results with many terms have a few primes.
    Short(Vec<u128>),
    /// `len` digits for each, in strips: the first tile of every multiple, then the second, and so on.
    Long { strips: Aligned<u32>, len: usize },
}

impl Multiples {
    fn new(modulus: &BigUint, primes: &[Prime]) -> Self {
        if let Ok(modulus) = i128::try_from(modulus) {
            let multiples = primes.iter().map(|prime| modulus / i128::from(prime.get())).chain([-modulus]);
            return Self::Short(multiples.map(i128::cast_unsigned).collect());
        }
        let len = (modulus.bits() as usize + 1).div_ceil(8 * DIGIT_BYTES).next_multiple_of(4);
        let tiles = len.div_ceil(COMBINATION_TILE);
        let mut bytes = modulus.to_bytes_le();
        bytes.resize(DIGIT_BYTES * COMBINATION_TILE * tiles, 0);
        let digits =
            Vec::from_iter(bytes.as_chunks().0.iter().map(|&[a, b, c]| i64::from(u32::from_le_bytes([a, b, c, 0]))));
        // The divisions are exact, so they go from the lowest digit up, side by side. The last is by minus one.
        let divisors = primes.iter().map(|prime| prime.get() as i32).chain([-1]);
        let mut divisions =
            Vec::from_iter(divisors.map(|divisor| (i64::from(divisor), word_inverse(divisor as u32), 0)));
        let strip = COMBINATION_TILE * divisions.len();
        let mut strips = Aligned::zeros(strip * tiles);
        for (strip, digits) in strips.chunks_exact_mut(strip).zip(digits.chunks(COMBINATION_TILE)) {
            for (place, digit) in digits.iter().enumerate() {
                for (tile, (divisor, inverse, carry)) in strip.chunks_exact_mut(COMBINATION_TILE).zip(&mut divisions) {
                    let rest = digit + *carry;
                    tile[place] = (rest as u32).wrapping_mul(*inverse) % (1 << (8 * DIGIT_BYTES));
                    *carry = (rest - i64::from(tile[place]) * *divisor) >> (8 * DIGIT_BYTES);
                }
            }
        }
        Self::Long { strips, len }
    }

    /// Each list of `factors` has `count`, one for each multiple.
    fn combinations(&self, factors: &[u32], count: usize) -> Vec<Int> {
        let (strips, len) = match self {
            Self::Short(multiples) => {
                let combination = |factors: &[u32]| {
                    let terms =
                        multiples.iter().zip(factors).map(|(multiple, &factor)| multiple.wrapping_mul(factor.into()));
                    terms.fold(0, u128::wrapping_add).cast_signed().into()
                };
                return factors.chunks_exact(count).map(combination).collect();
            }
            Self::Long { strips, len } => (strips, *len),
        };
        let lists = Vec::from_iter(factors.chunks_exact(count));
        let mut packers = Vec::from_iter(lists.iter().map(|_| Packer { words: Vec::with_capacity(len), carry: 0 }));
        let mut sums = [[0; COMBINATION_TILE]; SHARING];
        for (start, strip) in (0..len).step_by(COMBINATION_TILE).zip(strips.chunks_exact(count * COMBINATION_TILE)) {
            for (lists, packers) in lists.chunks(SHARING).zip(packers.chunks_mut(SHARING)) {
                if let Ok(&lists) = <&[&[u32]; SHARING]>::try_from(lists) {
                    exact_combinations(Simd::best(), lists, strip, COMBINATION_TILE, &mut sums);
                } else {
                    for (list, sums) in lists.iter().zip(&mut sums) {
                        exact_combinations(Simd::best(), [list], strip, COMBINATION_TILE, std::array::from_mut(sums));
                    }
                }
                for (packer, sums) in packers.iter_mut().zip(&sums) {
                    packer.push(&sums[..COMBINATION_TILE.min(len - start)]);
                }
            }
        }
        packers.into_iter().map(|mut packer| Int::from_twos_complement(&mut packer.words)).collect()
    }
}

/// Carries the sums for short digits, and packs them into 32-bit words.
struct Packer {
    words: Vec<u32>,
    carry: u64,
}

impl Packer {
    #[inline]
    fn push(&mut self, sums: &[u64]) {
        let mut carry = self.carry;
        for four in sums.as_chunks::<4>().0 {
            let [a, b, c, d] = four.map(|sum| {
                let total = sum + carry;
                carry = total >> (8 * DIGIT_BYTES);
                total as u32 % (1 << (8 * DIGIT_BYTES))
            });
            self.words.extend([a | b << 24, b >> 8 | c << 16, c >> 16 | d << 8]);
        }
        self.carry = carry;
    }
}

impl Crt {
    pub fn new(primes: &[impl Copy + Into<u64>]) -> Self {
        Self::for_integers(primes, 1)
    }

    /// With tables that suit about this many integers to combine.
    pub fn for_integers(primes: &[impl Copy + Into<u64>], integers: usize) -> Self {
        Self::of_words(primes.iter().map(|&prime| prime.into()).collect(), integers)
    }

    fn of_words(primes: Vec<u64>, integers: usize) -> Self {
        let leaf = if integers < MANY_INTEGERS { LEAF } else { 2 * LEAF };
        let mut crt = Self::tree(&primes, if primes.iter().all(|prime| prime >> PRIME_BITS == 0) { leaf } else { 1 });
        // The factors are still one, so this is Σ M/pᵢ, which is M/p modulo each p.
        let sum = &crt.combine(&vec![1u32; primes.len()]) % &crt.modulus;
        let fraction = long::div_mod(&(sum.big().as_ref() << crt.precision()), &crt.modulus.big()).0;
        crt.invert_cofactors(&fraction);
        crt
    }

    fn tree(primes: &[u64], leaf: usize) -> Self {
        if primes.len() > 3 * leaf / 2 {
            let (left, right) = primes.split_at(leaf << (2 * primes.len() / (3 * leaf)).ilog2());
            let halves = join(|| Self::tree(left, leaf), || Self::tree(right, leaf));
            return Self {
                count: primes.len(),
                modulus: &halves.0.modulus * &halves.1.modulus,
                node: CrtNode::Pair(Box::new(halves.into())),
            };
        }
        if let ([prime], 1) = (primes, leaf) {
            let field = PrimeField::new(*prime, Simd::SCALAR);
            return Self { count: 1, modulus: (*prime).into(), node: CrtNode::Word(field, field.one()) };
        }
        let modulus: BigUint = primes.iter().map(|&prime| BigUint::from(prime)).product();
        let primes = Vec::from_iter(primes.iter().map(|&prime| Prime::new(prime as u32)));
        let multiples = Multiples::new(&modulus, &primes);
        let count = primes.len();
        let primes = primes.iter().map(|&prime| (prime, 1, 1.0 / f64::from(prime.get()))).collect();
        Self { count, modulus: modulus.into(), node: CrtNode::Leaf(CrtLeaf { primes, multiples }) }
    }

    fn precision(&self) -> u64 {
        self.modulus.bits() + GUARD_BITS
    }

    /// `fraction` holds the leading bits of the fractional part of Σ M/pᵢ over this subtree's modulus. Times one half's
    /// modulus it is that of the other half, so the way down needs no division (Bernstein).
    fn invert_cofactors(&mut self, fraction: &BigInt) {
        let precision = self.precision();
        let sum = |modulus: &Int| Int::from((((fraction * modulus.big().as_ref()) >> (precision - 1)) + 1) >> 1u32);
        match &mut self.node {
            CrtNode::Pair(halves) => {
                let [left, right] = &mut **halves;
                let (left_modulus, right_modulus) = (left.modulus.clone(), right.modulus.clone());
                let descend = |half: &mut Self, other: &Int| {
                    let product = long::product(fraction, &other.big()) >> (precision - half.precision());
                    half.invert_cofactors(&(product & ((BigInt::from(1) << half.precision()) - 1)))
                };
                join(|| descend(left, &right_modulus), || descend(right, &left_modulus));
            }
            CrtNode::Word(field, factor) => *factor = field.inv(field.of(&sum(&self.modulus))),
            CrtNode::Leaf(leaf) => {
                let sum = sum(&self.modulus);
                leaf.primes.iter_mut().for_each(|(prime, factor, _)| *factor = prime.inv(prime.residue(&sum)));
            }
        }
    }

    /// The rough time for this many integers, with the tables.
    pub fn seconds(primes: usize, integers: f64) -> f64 {
        let count = primes as f64;
        let halves = (1..).map(|level| 2f64.powi(level)).take_while(|halves| count / halves > 0.7 * LEAF as f64);
        let tree: f64 = halves
            .map(|halves| halves * 1.2 * long::product_seconds(29.0 * count / halves, 29.0 * count / halves))
            .sum();
        let leaves =
            SECONDS.crt_integer + count * (SECONDS.crt_residue + SECONDS.crt_residue_pair * count.min(LEAF as f64));
        // The tables go through the tree four times.
        integers * (leaves + tree) + 4.0 * tree + SECONDS.crt_table * count
    }

    pub fn modulus(&self) -> &Int {
        &self.modulus
    }

    /// The integer with these residues, given that its magnitude is below a quarter of the modulus.
    pub fn combine(&self, residues: &[u32]) -> Int {
        self.combine_all(residues).remove(0)
    }

    /// The same for many integers, whose residues follow one another.
    pub fn combine_all<R: Copy + Into<u64> + Sync>(&self, residues: &[R]) -> Vec<Int> {
        let mut integers = Vec::with_capacity(residues.len() / self.count);
        for batch in residues.chunks(BATCH * self.count) {
            let (sums, shares) = self.partial(batch, self.count, 0);
            integers.extend(sums.into_iter().zip(shares).map(|(sum, share)| {
                if share.abs() < 0.5 { sum } else { &sum - &(&self.modulus * &(share.round() as i64).into()) }
            }));
        }
        integers
    }

    /// For each integer, Σ yᵢ·M/pᵢ over this subtree less a multiple of its modulus M, and that value over M. An
    /// integer has `pitch` residues, and this subtree's begin at `first`.
    fn partial<R: Copy + Into<u64> + Sync>(&self, batch: &[R], pitch: usize, first: usize) -> (Vec<Int>, Shares) {
        let halves = match &self.node {
            CrtNode::Leaf(leaf) => return leaf.partial(batch.chunks_exact(pitch).map(|residues| &residues[first..])),
            CrtNode::Word(field, factor) => {
                let part = |residues: &[R]| field.balanced(field.mul(field.residue(residues[first].into()), *factor));
                let parts = Vec::from_iter(batch.chunks_exact(pitch).map(part));
                let share = |k: usize| parts.get(k).map_or(0.0, |part| part.to_i128() as f64 / field.prime() as f64);
                let shares = std::array::from_fn(share);
                return (parts, shares);
            }
            CrtNode::Pair(halves) => halves,
        };
        let half = |side: usize| {
            let (sums, shares) = halves[side].partial(batch, pitch, first + side * halves[0].count);
            (Vec::from_iter(sums.into_iter().map(|sum| &sum * &halves[1 - side].modulus)), shares)
        };
        let (left, right) = if self.count < PARALLEL { (half(0), half(1)) } else { join(|| half(0), || half(1)) };
        (
            left.0.into_iter().zip(right.0).map(|(a, b)| &a + &b).collect(),
            std::array::from_fn(|k| left.1[k] + right.1[k]),
        )
    }
}

/// The residues of some integers, one integer after another, from a list for each prime.
pub fn by_integer<R: Copy + Default>(by_prime: &[impl AsRef<[R]>], integers: Range<usize>) -> Vec<R> {
    let mut residues = vec![R::default(); integers.len() * by_prime.len()];
    for (prime, image) in by_prime.iter().enumerate() {
        let places = residues.iter_mut().skip(prime).step_by(by_prime.len());
        places.zip(&image.as_ref()[integers.clone()]).for_each(|(place, &residue)| *place = residue);
    }
    residues
}

type Shares = [f64; BATCH];

impl CrtLeaf {
    fn partial<'a, R: Copy + Into<u64> + 'a>(
        &self,
        batch: impl ExactSizeIterator<Item = &'a [R]>,
    ) -> (Vec<Int>, Shares) {
        let count = self.primes.len() + 1;
        let mut factors = vec![0; batch.len() * count];
        let mut shares = [0.0; BATCH];
        for ((residues, factors), rest) in batch.zip(factors.chunks_exact_mut(count)).zip(&mut shares) {
            let mut share = 0.0;
            for ((&(prime, factor, reciprocal), &residue), weight) in
                self.primes.iter().zip(residues).zip(&mut *factors)
            {
                *weight = prime.mul(residue.into() as u32, factor);
                share += f64::from(*weight) * reciprocal;
            }
            factors[count - 1] = (share + 0.5) as u32;
            *rest = share - f64::from(factors[count - 1]);
        }
        (self.multiples.combinations(&factors, count), shares)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::{Field, PrimeField};

    #[test]
    fn word_size_primes_are_leaves_of_their_own() {
        for count in [1, 2, 3, 11] {
            let fields = Vec::from_iter(
                crate::field::word_primes().take(count).map(|prime| PrimeField::new(prime, Simd::SCALAR)),
            );
            let crt = Crt::new(&fields);
            let values = [Int::ZERO, crt.modulus() / &(-5i64).into(), crt.modulus() / &77i64.into()];
            let residues = values.iter().flat_map(|value| fields.iter().map(|field| field.lift(field.of(value))));
            assert_eq!(crt.combine_all(&Vec::from_iter(residues)), values);
        }
    }

    #[test]
    fn recovers_integers_up_to_a_quarter_of_the_modulus() {
        for count in [1, 2, 3, 4, 5, 26, 27, 3 * LEAF / 2, 3 * LEAF / 2 + 1, 3 * LEAF, 3 * LEAF + 1, PARALLEL + 1] {
            let primes: Vec<Prime> = Prime::descending(1).take(count).collect();
            for crt in [Crt::new(&primes), Crt::for_integers(&primes, MANY_INTEGERS)] {
                let quarter = crt.modulus() / &4i64.into();
                let edges = [Int::ZERO, Int::ONE, (-1i64).into(), -&quarter, &quarter / &12345i64.into(), quarter];
                let values = Vec::from_iter(edges.iter().cycle().take(BATCH + SHARING + 3).cloned());
                let residues = values.iter().flat_map(|value| primes.iter().map(move |&prime| prime.residue(value)));
                assert_eq!(crt.combine_all(&Vec::from_iter(residues)), values);
            }
        }
    }
}
