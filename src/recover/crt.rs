//! The Chinese remainder theorem: x = Σ yᵢ·M/pᵢ − q·M, with yᵢ = rᵢ·(M/pᵢ)⁻¹ mod pᵢ and q the nearest
//! integer to Σ yᵢ/pᵢ. For a leaf of about `LEAF` primes this is one inner product a limb; a product tree joins the
//! leaves.

use crate::algebra::{Int, long};
use crate::kernel::Prime;
use crate::rates::SECONDS;
use num_bigint::{BigInt, BigUint};

/// The modulus of this many primes, and of each power of two times as many, just fits a transform.
const LEAF: usize = 70;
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
    /// For each limb, that limb of every M/p and then of −M, in two's complement.
    limbs: Vec<u64>,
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
        let (len, columns) = ((modulus.bits() as usize + 1).div_ceil(64), primes.len() + 1);
        let negated = (BigUint::from(1u32) << (64 * len)) - &modulus;
        let mut limbs = vec![0; len * columns];
        for (column, value) in primes.iter().map(|prime| &modulus / prime.get()).chain([negated]).enumerate() {
            value.iter_u64_digits().enumerate().for_each(|(limb, digit)| limbs[limb * columns + column] = digit);
        }
        let primes = primes.iter().map(|&prime| (prime, 1, 1.0 / f64::from(prime.get()))).collect();
        Self { modulus: modulus.into(), node: Node::Leaf(Leaf { primes, limbs }) }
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
        let (columns, mut carry) = (scratch.len(), 0u128);
        for limbs in self.limbs.chunks_exact(columns) {
            carry +=
                limbs.iter().zip(&*scratch).map(|(&limb, &weight)| u128::from(limb) * u128::from(weight)).sum::<u128>();
            scratch.extend([carry as u32, (carry >> 32) as u32]);
            carry >>= 64;
        }
        (Int::from_twos_complement(&mut scratch[columns..]), share - f64::from(excess))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_integers_up_to_a_quarter_of_the_modulus() {
        for count in [1, 2, 3, 5, 3 * LEAF / 2, 3 * LEAF / 2 + 1, 500, PARALLEL + 1] {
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
