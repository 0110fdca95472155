//! The Chinese remainder theorem: x = Σ yᵢ·M/pᵢ − q·M, with yᵢ = rᵢ·(M/pᵢ)⁻¹ mod pᵢ and q the nearest
//! integer to Σ yᵢ/pᵢ. For a leaf of about `LEAF` primes this is one combination of rows; a product tree joins the
//! leaves.

use crate::algebra::{Int, long};
use crate::kernel::{Aligned, COMBINATION_TILE, Prime, Simd, exact_combination};
use crate::rates::SECONDS;
use num_bigint::{BigInt, BigUint};

/// The modulus of this many primes, and of each power of two times as many, just fits a transform.
const LEAF: usize = 280;
/// A leaf's multiples have digits so short that their sums fit a word. Four of them fill three 32-bit words.
const DIGIT_BYTES: usize = 3;
/// From this many primes on, the two halves of one integer are tasks of their own.
const PARALLEL: usize = 2000;
/// Each level of the tree loses a bit or two of a fraction's precision.
const GUARD_BITS: u64 = 64;

pub struct Crt {
    modulus: Int,
    node: Node,
}

enum Node {
    Leaf(Leaf),
    /// The number of primes on the left, and the two halves.
    Pair(usize, Box<[Crt; 2]>),
}

struct Leaf {
    /// Each prime, its factor (M/p)⁻¹, and 1/p.
    primes: Vec<(Prime, u32, f64)>,
    multiples: Multiples,
}

/// Every M/p and then −M, in two's complement.
enum Multiples {
    /// Most results with many terms have a few primes.
    Short(Vec<u128>),
    /// A row of `len` digits for each, padded to whole tiles.
    Long { rows: Aligned<u32>, len: usize },
}

impl Multiples {
    fn new(modulus: &BigUint, primes: &[Prime]) -> Self {
        if let Ok(modulus) = i128::try_from(modulus) {
            let multiples = primes.iter().map(|prime| modulus / i128::from(prime.get())).chain([-modulus]);
            return Self::Short(multiples.map(i128::cast_unsigned).collect());
        }
        let len = (modulus.bits() as usize + 1).div_ceil(8 * DIGIT_BYTES).next_multiple_of(4);
        let (negated, stride) =
            ((BigUint::from(1u32) << (8 * DIGIT_BYTES * len)) - modulus, len.next_multiple_of(COMBINATION_TILE));
        let mut rows = Aligned::zeros(stride * (primes.len() + 1));
        for (row, value) in
            rows.chunks_exact_mut(stride).zip(primes.iter().map(|prime| modulus / prime.get()).chain([negated]))
        {
            let mut limbs = value.to_u64_digits();
            limbs.push(0);
            let digits = bytemuck::cast_slice::<u64, u8>(&limbs).as_chunks::<DIGIT_BYTES>().0;
            row.iter_mut().zip(digits).for_each(|(digit, &[a, b, c])| *digit = u32::from_le_bytes([a, b, c, 0]));
        }
        Self::Long { rows, len }
    }

    /// `factors` has one for each multiple, and room is taken behind them.
    fn combination(&self, factors: &mut Vec<u32>) -> Int {
        let (count, (rows, len)) = match self {
            Self::Short(multiples) => {
                let terms =
                    multiples.iter().zip(&*factors).map(|(multiple, &factor)| multiple.wrapping_mul(factor.into()));
                return terms.fold(0, u128::wrapping_add).cast_signed().into();
            }
            Self::Long { rows, len } => (factors.len(), (rows, *len)),
        };
        let (mut sums, mut carry) = ([0; COMBINATION_TILE], 0);
        for start in (0..len).step_by(COMBINATION_TILE) {
            exact_combination(Simd::best(), &factors[..count], &rows[start..], rows.len() / count, &mut sums);
            for four in sums[..COMBINATION_TILE.min(len - start)].as_chunks::<4>().0 {
                let [a, b, c, d] = four.map(|sum| {
                    let total = sum + carry;
                    carry = total >> (8 * DIGIT_BYTES);
                    total as u32 % (1 << (8 * DIGIT_BYTES))
                });
                factors.extend([a | b << 24, b >> 8 | c << 16, c >> 16 | d << 8]);
            }
        }
        Int::from_twos_complement(&mut factors[count..])
    }
}

impl Crt {
    pub fn new(primes: &[Prime]) -> Self {
        let mut crt = Self::tree(primes);
        // The factors are still one, so this is Σ M/pᵢ, which is M/p modulo each p.
        let sum = &crt.combine(&vec![1; primes.len()], &mut Vec::new()) % &crt.modulus;
        let fraction = long::div_mod(&(sum.big().as_ref() << crt.precision()), &crt.modulus.big()).0;
        crt.invert_cofactors(&fraction);
        crt
    }

    fn tree(primes: &[Prime]) -> Self {
        if primes.len() > 3 * LEAF / 2 {
            let (left, right) = primes.split_at(LEAF << (2 * primes.len() / (3 * LEAF)).ilog2());
            let halves = rayon::join(|| Self::tree(left), || Self::tree(right));
            return Self {
                modulus: &halves.0.modulus * &halves.1.modulus,
                node: Node::Pair(left.len(), Box::new(halves.into())),
            };
        }
        let modulus: BigUint = primes.iter().map(|prime| BigUint::from(prime.get())).product();
        let multiples = Multiples::new(&modulus, primes);
        let primes = primes.iter().map(|&prime| (prime, 1, 1.0 / f64::from(prime.get()))).collect();
        Self { modulus: modulus.into(), node: Node::Leaf(Leaf { primes, multiples }) }
    }

    fn precision(&self) -> u64 {
        self.modulus.bits() + GUARD_BITS
    }

    /// `fraction` holds the leading bits of the fractional part of Σ M/pᵢ over this subtree's modulus. Times one half's
    /// modulus it is that of the other half, so the way down needs no division (Bernstein).
    fn invert_cofactors(&mut self, fraction: &BigInt) {
        let precision = self.precision();
        match &mut self.node {
            Node::Pair(_, halves) => {
                let [left, right] = &mut **halves;
                let (left_modulus, right_modulus) = (left.modulus.clone(), right.modulus.clone());
                let descend = |half: &mut Self, other: &Int| {
                    let product = long::product(fraction, &other.big()) >> (precision - half.precision());
                    half.invert_cofactors(&(product & ((BigInt::from(1) << half.precision()) - 1)))
                };
                rayon::join(|| descend(left, &right_modulus), || descend(right, &left_modulus));
            }
            Node::Leaf(leaf) => {
                let sum = Int::from((((fraction * self.modulus.big().as_ref()) >> (precision - 1)) + 1) >> 1u32);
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
    #[inline]
    pub fn combine(&self, residues: &[u32], scratch: &mut Vec<u32>) -> Int {
        let (sum, share) = self.partial(residues, scratch);
        if share.abs() < 0.5 { sum } else { &sum - &(&self.modulus * &(share.round() as i64).into()) }
    }

    /// Σ yᵢ·M/pᵢ over this subtree, less a multiple of its modulus M, and that value over M.
    fn partial(&self, residues: &[u32], scratch: &mut Vec<u32>) -> (Int, f64) {
        let (split, halves) = match &self.node {
            Node::Leaf(leaf) => return leaf.partial(residues, scratch),
            Node::Pair(split, halves) => (residues.split_at(*split), halves),
        };
        let half = |side: usize, residues: &[u32], scratch: &mut Vec<u32>| {
            let (sum, share) = halves[side].partial(residues, scratch);
            (&sum * &halves[1 - side].modulus, share)
        };
        let (left, right) = if residues.len() < PARALLEL {
            (half(0, split.0, scratch), half(1, split.1, scratch))
        } else {
            rayon::join(|| half(0, split.0, scratch), || half(1, split.1, &mut Vec::new()))
        };
        (&left.0 + &right.0, left.1 + right.1)
    }
}

impl Leaf {
    fn partial(&self, residues: &[u32], scratch: &mut Vec<u32>) -> (Int, f64) {
        scratch.clear();
        let mut share = 0.0;
        for (&(prime, factor, reciprocal), &residue) in self.primes.iter().zip(residues) {
            let weight = prime.mul(residue, factor);
            share += f64::from(weight) * reciprocal;
            scratch.push(weight);
        }
        let excess = (share + 0.5) as u32;
        scratch.push(excess);
        (self.multiples.combination(scratch), share - f64::from(excess))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_integers_up_to_a_quarter_of_the_modulus() {
        for count in [1, 2, 3, 4, 5, 26, 27, 3 * LEAF / 2, 3 * LEAF / 2 + 1, 500, PARALLEL + 1] {
            let primes: Vec<Prime> = Prime::descending(1).take(count).collect();
            let crt = Crt::new(&primes);
            let quarter = crt.modulus() / &4i64.into();
            for value in [Int::ZERO, Int::ONE, (-1i64).into(), -&quarter, &quarter / &12345i64.into(), quarter] {
                let residues: Vec<u32> = primes.iter().map(|&prime| prime.residue(&value)).collect();
                assert_eq!(crt.combine(&residues, &mut Vec::new()), value);
            }
        }
    }
}
