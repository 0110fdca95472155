//! The check of the recurrence. As each slab is finished, scalar code that shares nothing with the kernels counts its
//! terms and adds its share to the discriminant's value at some random points. Those values are compared with
//! discriminants that are computed directly.

use super::schedule::{MAX_DEGREE, Schedule};
use crate::field::{Field, ScalarField};
use crate::kernel::{Prime, WideInts};
use crate::random::Random;
use crate::upoly::UPoly;
use std::sync::OnceLock;

/// This many products of a word and a residue fit in 128 bits.
const PRODUCTS_PER_SUM: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Findings {
    pub terms: u64,
    /// The largest magnitude of a coefficient.
    pub largest: u128,
    /// One for each point, as a plain number.
    pub values: Vec<u64>,
}

/// Where the discriminant is evaluated.
#[derive(Clone)]
pub struct Points {
    pub prime: u64,
    /// By variable and then by point, as plain numbers.
    pub coordinates: Vec<u64>,
}

impl Points {
    pub fn random(variables: usize, count: usize, random: &mut Random) -> Self {
        let modulus = ScalarField::random(random);
        Self {
            prime: modulus.prime(),
            coordinates: (0..variables * count).map(|_| modulus.random_unit(random)).collect(),
        }
    }

    /// The points that a checkpoint of format 1 stands for by its seed.
    pub fn of_format_1(variables: usize, count: usize, mut seed: u64) -> Self {
        let mut next = move || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            seed >> 24
        };
        let prime = u64::from(Prime::descending(1).nth(next() as usize % 200).expect("there are many primes").get());
        Self { prime, coordinates: (0..variables * count).map(|_| (next() % prime).max(1)).collect() }
    }
}

pub struct Audit {
    modulus: ScalarField,
    /// By variable, then exponent, then point.
    powers: Vec<Vec<Vec<u64>>>,
    /// For each leaf, its monomials' values at each point.
    tables: Vec<OnceLock<Vec<u64>>>,
}

impl Audit {
    pub fn new(schedule: &Schedule, points: &Points) -> Self {
        let m = ScalarField::new(points.prime);
        let count = points.coordinates.len() / (schedule.n + 1);
        let powers_of = |var: usize| {
            let values = &points.coordinates[var * count..][..count];
            let powers = |exponent| values.iter().map(|&value| m.pow(m.residue(value), exponent)).collect();
            (0..2 * schedule.n as u64).map(powers).collect()
        };
        Self {
            modulus: m,
            powers: (0..=schedule.n).map(powers_of).collect(),
            tables: (0..schedule.blocks.leaf_count()).map(|_| OnceLock::new()).collect(),
        }
    }

    fn points(&self) -> usize {
        self.powers[0][0].len()
    }

    pub fn nothing(&self) -> Findings {
        Findings { terms: 0, largest: 0, values: vec![0; self.points()] }
    }

    pub fn total(&self, parts: Vec<Option<Findings>>) -> Findings {
        let mut total = self.nothing();
        parts.iter().flatten().for_each(|part| self.merge(&mut total, part));
        total
    }

    pub fn merge(&self, total: &mut Findings, part: &Findings) {
        (total.terms, total.largest) = (total.terms + part.terms, total.largest.max(part.largest));
        total.values.iter_mut().zip(&part.values).for_each(|(sum, &value)| *sum = self.modulus.add(*sum, value));
    }

    /// `values` are the slab's from `first` on.
    pub fn slab(&self, schedule: &Schedule, index: usize, first: usize, values: &WideInts) -> Findings {
        let m = &self.modulus;
        let points = self.points();
        let mut findings = self.nothing();
        let slab = &schedule.slabs[index];
        let blocks = &schedule.blocks;
        // Row i holds the product over the variables from i on.
        let mut products = vec![m.one(); (MAX_DEGREE + 2) * points];
        let mut stale = schedule.n;
        let mut coefficients = Vec::new();
        let mut visit = |block, start: usize, exponents: &[u8], changed: usize| {
            for i in (blocks.leaf_level + 1..=changed.max(std::mem::take(&mut stale))).rev() {
                let (level, above) = products[i * points..].split_at_mut(points);
                for ((product, above), &power) in
                    level.iter_mut().zip(above).zip(&self.powers[i][usize::from(exponents[i])])
                {
                    *product = m.mul(*above, power);
                }
            }
            let monomials = &blocks.leaf(block).monomials;
            values.read(start - first..start - first + monomials.len(), &mut coefficients);
            let largest = coefficients.iter().map(|value| value.unsigned_abs()).max().unwrap_or(0);
            findings.terms += coefficients.iter().filter(|&&value| value != 0).count() as u64;
            findings.largest = findings.largest.max(largest);

            let table = self.tables[blocks.leaf_index(block)].get_or_init(|| {
                (0..points)
                    .flat_map(|point| monomials.iter().map(move |monomial| self.monomial(monomial, point)))
                    .collect()
            });
            let outer = &products[(blocks.leaf_level + 1) * points..];
            for ((sum, table), &outer) in findings.values.iter_mut().zip(table.chunks(monomials.len())).zip(outer) {
                *sum = m.add(*sum, m.mul(outer, self.plain_sum(&coefficients, largest, table)));
            }
        };
        blocks.for_each_leaf(slab.block, &(first..first + values.len()), &mut { slab.exponents }, &mut visit);
        findings
    }

    fn monomial(&self, exponents: &[u8], point: usize) -> u64 {
        let powers = exponents.iter().zip(&self.powers).map(|(&exponent, powers)| powers[usize::from(exponent)][point]);
        powers.fold(self.modulus.one(), |value, power| self.modulus.mul(value, power))
    }

    /// Σ coefficient·residue, as a plain number. No coefficient's magnitude is over `largest`.
    fn plain_sum(&self, coefficients: &[i128], largest: u128, residues: &[u64]) -> u64 {
        // The sum is `low` + 2⁶⁴·`high`. A coefficient has at most 96 bits, so neither can overflow.
        let (mut low, mut high) = (0i128, 0i128);
        for (coefficients, residues) in coefficients.chunks(PRODUCTS_PER_SUM).zip(residues.chunks(PRODUCTS_PER_SUM)) {
            let terms = coefficients.iter().zip(residues);
            let sum: i128 =
                terms.clone().map(|(&value, &residue)| i128::from(value as i64) * i128::from(residue as i64)).sum();
            (low, high) = (low + i128::from(sum as u64), high + (sum >> 64));
            if largest >> 63 != 0 {
                let high_part = |value: i128| ((value - i128::from(value as i64)) >> 64) as i64;
                high += terms
                    .map(|(&value, &residue)| i128::from(high_part(value)) * i128::from(residue as i64))
                    .sum::<i128>();
            }
        }
        // The residues carry a factor of 2⁶⁴, which `lift` divides out.
        let m = &self.modulus;
        m.add(m.lift(m.reduce_wide(low)), m.reduce_wide(high))
    }

    /// Whether the whole discriminant's findings are right.
    pub fn confirms(&self, findings: &Findings) -> bool {
        let m = &self.modulus;
        let direct = |point: usize| {
            m.lift(UPoly::new(*m, self.powers.iter().rev().map(|powers| powers[1][point]).collect()).discriminant())
        };
        findings.values.iter().enumerate().all(|(point, &value)| value == direct(point))
    }
}
