//! What is learnt of each slab as it is finished: its terms, its largest coefficient, and its share of the
//! discriminant's value at some random points. Those values are compared with discriminants computed directly.

use super::schedule::{MAX_DEGREE, Schedule};
use crate::algebra::modular::{Modulus, dense};
use crate::kernel::{Field, MAX_WIDTH, Prime, Simd, Substitution, WideInts};
use std::sync::OnceLock;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Findings {
    pub terms: u64,
    /// The largest magnitude of a coefficient.
    pub largest: u128,
    /// One for each point.
    pub values: Vec<u32>,
}

pub struct Audit {
    pub seed: u64,
    prime: Prime,
    /// By variable, then exponent, then point, in plain form.
    powers: Vec<Vec<Vec<u32>>>,
    /// For each leaf, its monomials' values at each point.
    tables: Vec<OnceLock<Vec<u32>>>,
}

impl Audit {
    /// The prime and the points follow from `seed`.
    pub fn new(schedule: &Schedule, points: usize, seed: u64) -> Self {
        let mut state = seed;
        let mut random = move || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            state >> 24
        };
        let prime = Prime::descending(1).nth(random() as usize % 200).expect("there are many primes");
        let powers = (0..=schedule.n).map(|_| {
            let values: Vec<u32> = (0..points).map(|_| prime.reduce(random()).max(1)).collect();
            (0..2 * schedule.n as u64)
                .map(|exponent| values.iter().map(|&value| prime.pow(value, exponent)).collect())
                .collect()
        });
        Self {
            seed,
            prime,
            powers: powers.collect(),
            tables: (0..schedule.blocks.leaf_count()).map(|_| OnceLock::new()).collect(),
        }
    }

    fn points(&self) -> usize {
        self.powers[0][0].len()
    }

    pub fn nothing(&self) -> Findings {
        Findings { terms: 0, largest: 0, values: vec![0; self.points()] }
    }

    pub fn merge(&self, total: &mut Findings, part: &Findings) {
        (total.terms, total.largest) = (total.terms + part.terms, total.largest.max(part.largest));
        total.values.iter_mut().zip(&part.values).for_each(|(sum, &value)| *sum = self.prime.add(*sum, value));
    }

    /// `values` are the slab's from `first` on.
    pub fn slab(&self, schedule: &Schedule, index: usize, first: usize, values: &WideInts, simd: Simd) -> Findings {
        let ((terms, largest), p, points) = (values.census(simd), self.prime, self.points());
        let (slab, blocks) = (&schedule.slabs[index], &schedule.blocks);
        let mut sums = Substitution::new(Field::uniform(simd, p), values.extra());
        // Row i holds the product over the variables from i on.
        let (mut products, mut stale) = (vec![p.montgomery(1); (MAX_DEGREE + 2) * points], schedule.n);
        let mut visit = |block, start: usize, exponents: &[u8], changed: usize| {
            for i in (blocks.leaf_level + 1..=changed.max(std::mem::take(&mut stale))).rev() {
                let (own, above) = products[i * points..].split_at_mut(points);
                own.iter_mut()
                    .zip(above)
                    .zip(&self.powers[i][usize::from(exponents[i])])
                    .for_each(|((own, above), &power)| *own = p.mul(*above, power));
            }
            let table = self.tables[blocks.leaf_index(block)].get_or_init(|| {
                let monomials = &blocks.leaf(block).monomials;
                let value = |point: usize, monomial: &[u8]| {
                    monomial.iter().zip(&self.powers).fold(p.montgomery(1), |value, (&exponent, powers)| {
                        p.mul(value, powers[usize::from(exponent)][point])
                    })
                };
                let padded = |point| {
                    (0..monomials.len().next_multiple_of(MAX_WIDTH))
                        .map(move |t| monomials.get(t).map_or(0, |monomial| value(point, monomial)))
                };
                (0..points).flat_map(padded).collect()
            });
            sums.add(values, start - first, table, &products[(blocks.leaf_level + 1) * points..][..points]);
        };
        if points > 0 {
            blocks.for_each_leaf(slab.block, &(first..first + values.len()), &mut { slab.exponents }, &mut visit);
        }
        Findings { terms: terms as u64, largest, values: sums.finish(points) }
    }

    /// Whether the whole discriminant's findings are right.
    pub fn confirms(&self, findings: &Findings) -> bool {
        let m = Modulus::new(self.prime.get().into());
        let direct = |point: usize| {
            m.lift(dense::discriminant(
                &m,
                self.powers.iter().rev().map(|powers| m.residue(powers[1][point].into())).collect(),
            ))
        };
        findings.values.iter().enumerate().all(|(point, &value)| u64::from(value) == direct(point))
    }
}
