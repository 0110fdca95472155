//! The Chinese remainder theorem: x = Σ yᵢ·M/pᵢ − q·M, with yᵢ = rᵢ·(M/pᵢ)⁻¹ mod pᵢ and q the nearest
//! integer to Σ yᵢ/pᵢ. Up to `LEAF` primes this is one inner product a limb; a product tree joins the leaves.

use crate::algebra::Int;
use crate::kernel::Prime;
use num_bigint::BigUint;

const LEAF: usize = 96;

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
        crt.invert_cofactors(&Int::ONE);
        crt
    }

    fn tree(primes: &[Prime]) -> Self {
        if primes.len() > LEAF {
            let (left, right) = primes.split_at(primes.len() / 2);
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

    /// `outside` is the product of the primes outside this subtree, modulo those inside.
    fn invert_cofactors(&mut self, outside: &Int) {
        match &mut self.node {
            Node::Pair(_, halves) => {
                let [left, right] = &mut **halves;
                let (left_modulus, right_modulus) = (left.modulus.clone(), right.modulus.clone());
                let descend = |half: &mut Self, other: &Int| {
                    half.invert_cofactors(&(&(&(outside % &half.modulus) * other) % &half.modulus))
                };
                rayon::join(|| descend(left, &right_modulus), || descend(right, &left_modulus));
            }
            Node::Leaf(leaf) => {
                let all: Vec<Prime> = leaf.primes.iter().map(|entry| entry.0).collect();
                for (prime, factor, _) in &mut leaf.primes {
                    let others = all.iter().filter(|other| *other != prime);
                    *factor = prime
                        .inv(others.fold(prime.residue(outside), |product, other| prime.mul(product, other.get())));
                }
            }
        }
    }

    /// The rough time for one integer.
    pub fn seconds(primes: usize) -> f64 {
        let primes = primes as f64;
        (40.0 + 4.0 * primes + 0.3 * primes * primes.min(40.0 * primes.sqrt())) * 1e-9
    }

    pub fn modulus(&self) -> &Int {
        &self.modulus
    }

    /// The integer with these residues, given that its magnitude is below a quarter of the modulus.
    #[inline]
    pub fn combine(&self, residues: &[u32], scratch: &mut Vec<u32>) -> Int {
        self.partial(residues, scratch).0
    }

    /// Σ yᵢ·M/pᵢ over this subtree, less the nearest multiple of its modulus M, and that value over M.
    fn partial(&self, residues: &[u32], scratch: &mut Vec<u32>) -> (Int, f64) {
        match &self.node {
            Node::Leaf(leaf) => leaf.partial(residues, scratch),
            Node::Pair(split, halves) => {
                let (left, left_share) = halves[0].partial(&residues[..*split], scratch);
                let (right, right_share) = halves[1].partial(&residues[*split..], scratch);
                let excess = (left_share + right_share).round();
                let left = &left - &(&halves[0].modulus * &(excess as i64).into());
                (&(&left * &halves[1].modulus) + &(&right * &halves[0].modulus), left_share + right_share - excess)
            }
        }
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
        for count in [1, 2, 3, 5, LEAF, LEAF + 1, 500] {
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
