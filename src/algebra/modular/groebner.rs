//! Small Gröbner bases modulo a prime, by Buchberger's algorithm in the graded reverse lexicographic order.
//! Every operation draws on an allowance, and gives `None` once that is spent.

use super::Modulus;
use std::collections::{BTreeMap, BTreeSet};

pub const MAX_VARIABLES: usize = 15;
/// Higher degrees are out of reach, and sums of lower ones cannot overflow.
const MAX_DEGREE: u64 = 1 << 20;

/// The total degree, and then the negated exponents from the last variable on. Arrays compare as the monomials do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial([i32; MAX_VARIABLES + 1]);

impl Monomial {
    pub fn new(exponents: &[u64]) -> Option<Self> {
        let mut entries = [0; MAX_VARIABLES + 1];
        entries[0] = Some(exponents.iter().sum::<u64>()).filter(|&degree| degree <= MAX_DEGREE)? as i32;
        entries[1..].iter_mut().rev().zip(exponents).for_each(|(entry, &exponent)| *entry = -(exponent as i32));
        Some(Self(entries))
    }

    pub fn variable(index: usize) -> Self {
        let mut entries = [0; MAX_VARIABLES + 1];
        (entries[0], entries[MAX_VARIABLES - index]) = (1, -1);
        Self(entries)
    }

    fn times(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }

    fn over(self, divisor: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] - divisor.0[k]))
    }

    fn divides(self, other: Self) -> bool {
        self.0[1..].iter().zip(&other.0[1..]).fold(true, |all, (own, other)| all & (own >= other))
    }

    fn lcm(self, other: Self) -> Self {
        let mut entries: [i32; MAX_VARIABLES + 1] = std::array::from_fn(|k| self.0[k].min(other.0[k]));
        entries[0] = -entries[1..].iter().sum::<i32>();
        Self(entries)
    }
}

/// Terms in any order. Those that an `Ideal` returns descend, and none of them is zero.
pub type Sparse = Vec<(Monomial, u64)>;

pub fn multiple(m: &Modulus, poly: &[(Monomial, u64)], (monomial, factor): (Monomial, u64)) -> Sparse {
    poly.iter().map(|&(own, value)| (own.times(monomial), m.mul(value, factor))).collect()
}

pub struct Ideal {
    modulus: Modulus,
    /// Monic.
    basis: Vec<Sparse>,
    /// The operations on terms that are left.
    pub allowance: usize,
}

impl Ideal {
    pub fn zero(modulus: Modulus, allowance: usize) -> Self {
        Self { modulus, basis: Vec::new(), allowance }
    }

    /// Whether it holds 1, so that its polynomials have no common zero.
    pub fn is_whole_ring(&self) -> bool {
        self.basis.last().is_some_and(|poly| poly[0].0 == Monomial::default())
    }

    fn spend(&mut self, operations: usize) -> Option<()> {
        self.allowance = self.allowance.checked_sub(operations)?;
        Some(())
    }

    /// The normal form.
    pub fn reduce(&mut self, poly: Sparse) -> Option<Sparse> {
        let (m, mut pending, mut remainder) = (self.modulus, BTreeMap::new(), Vec::new());
        let add = |pending: &mut BTreeMap<Monomial, u64>, terms: Sparse| {
            for (monomial, value) in terms {
                pending.entry(monomial).and_modify(|sum| *sum = m.add(*sum, value)).or_insert(value);
            }
        };
        self.spend(poly.len())?;
        add(&mut pending, poly);
        while let Some((monomial, value)) = pending.pop_last() {
            if value == 0 {
                continue;
            }
            self.spend(self.basis.len() / 16)?;
            match self.basis.iter().find(|divisor| divisor[0].0.divides(monomial)) {
                Some(divisor) => {
                    let tail = multiple(&m, &divisor[1..], (monomial.over(divisor[0].0), m.neg(value)));
                    self.spend(tail.len() + 1)?;
                    add(&mut pending, tail);
                }
                None => remainder.push((monomial, value)),
            }
        }
        Some(remainder)
    }

    /// The normal form of a product.
    pub fn product(&mut self, a: &Sparse, b: &Sparse) -> Option<Sparse> {
        self.spend(a.len() * b.len())?;
        self.reduce(a.iter().flat_map(|&term| multiple(&self.modulus, b, term)).collect())
    }

    /// Adds generators, and completes the basis.
    pub fn extend(&mut self, mut generators: Vec<Sparse>) -> Option<()> {
        // Each pair is the lcm of its leading monomials, and its lower and higher index.
        let (m, mut pairs) = (self.modulus, BTreeSet::new());
        while !self.is_whole_ring() {
            let candidate = if let Some(generator) = generators.pop() {
                generator
            } else if let Some((lcm, i, j)) = pairs.pop_first() {
                self.spend(self.basis.len() / 4)?;
                if self.is_redundant((lcm, i, j), &pairs) {
                    continue;
                }
                let tail = |poly: &Sparse, sign: u64| multiple(&m, &poly[1..], (lcm.over(poly[0].0), sign));
                [tail(&self.basis[i], m.one()), tail(&self.basis[j], m.neg(m.one()))].concat()
            } else {
                break;
            };
            let remainder = self.reduce(candidate)?;
            let Some(&(lead, coefficient)) = remainder.first() else { continue };
            for (index, other) in self.basis.iter().map(|poly| poly[0].0).enumerate() {
                // A pair with coprime leading monomials reduces to zero.
                pairs
                    .extend((lead.lcm(other) != lead.times(other)).then(|| (lead.lcm(other), index, self.basis.len())));
            }
            self.spend(self.basis.len())?;
            self.basis.push(multiple(&m, &remainder, (Monomial::default(), m.inv(coefficient))));
        }
        Some(())
    }

    /// Buchberger's chain criterion: a third leading monomial divides the lcm, and both pairs with it are done.
    fn is_redundant(
        &self,
        (lcm, i, j): (Monomial, usize, usize),
        waiting: &BTreeSet<(Monomial, usize, usize)>,
    ) -> bool {
        let lead = |index: usize| self.basis[index][0].0;
        let is_done = |a: usize, b: usize| !waiting.contains(&(lead(a).lcm(lead(b)), a.min(b), a.max(b)));
        (0..self.basis.len()).any(|k| k != i && k != j && lead(k).divides(lcm) && is_done(i, k) && is_done(j, k))
    }

    /// Whether `poly` vanishes at every zero of the ideal. The last variable must be unused: by Rabinowitsch's trick it
    /// becomes the inverse of `poly`, and the ideal is of no use afterwards.
    pub fn radical_holds(&mut self, poly: &Sparse) -> Option<bool> {
        let m = self.modulus;
        let mut inverted = multiple(&m, poly, (Monomial::variable(MAX_VARIABLES - 1), m.one()));
        inverted.push((Monomial::default(), m.neg(m.one())));
        self.extend(vec![inverted])?;
        Some(self.is_whole_ring())
    }
}
