//! From p-adic digits to fractions over a common denominator.

use super::Solution;
use crate::algebra::{Int, euclid, log2_sum};
use crate::kernel::Prime;
use rayon::prelude::*;

/// The weights of the combination of unknowns that is reconstructed first.
const WEIGHT_BITS: u32 = 12;
/// A fraction this much smaller than the modulus is no accident, and worth trying on all the unknowns.
const SLACK_BITS: u64 = 24;

/// All in bits.
pub struct Bounds {
    pub numerator: f64,
    pub denominator: f64,
    /// How much larger A·x − d·b can be than the largest of x and d.
    pub product: f64,
}

impl Bounds {
    /// By Cramer's rule and Hadamard's bound, from log₂ of the lengths of the matrix's rows and columns.
    pub fn new([rows, own_columns]: &[Vec<f64>; 2], columns: &[Vec<Int>]) -> Self {
        let n = rows.len();
        let largest = Vec::from_iter((0..n).map(|i| columns.iter().map(|column| column[i].log2()).fold(0.0, f64::max)));
        let right = log2_sum(largest.iter().map(|log| 2.0 * log)).max(0.0) / 2.0;
        let by_rows: f64 = rows.iter().zip(&largest).map(|(row, right)| log2_sum([2.0 * row, 2.0 * right]) / 2.0).sum();
        let all_columns: f64 = own_columns.iter().sum();
        let by_columns = all_columns - own_columns.iter().copied().fold(all_columns, f64::min) + right;
        let combination = f64::from(WEIGHT_BITS) + ((n * columns.len()) as f64 + 1.0).log2();
        Self {
            numerator: by_rows.min(by_columns) + combination,
            denominator: all_columns.min(rows.iter().sum()),
            product: rows.iter().copied().fold(right, f64::max) + (n as f64 + 1.0).log2(),
        }
    }
}

/// Σ digits[k]·base^k, by halves. `powers[k]` is base^(2^k), as far as is needed.
pub fn from_digits(digits: &[i64], powers: &[Int]) -> Int {
    match digits {
        [] => Int::ZERO,
        [digit] => (*digit).into(),
        _ => {
            let level = (digits.len() - 1).ilog2() as usize;
            let (low, high) = digits.split_at(1 << level);
            &from_digits(low, powers) + &(&from_digits(high, powers) * &powers[level])
        }
    }
}

pub struct Expansion<'a> {
    pub prime: Prime,
    pub unknowns: usize,
    pub steps: usize,
    pub digits: &'a [Vec<i32>],
}

impl Expansion<'_> {
    fn base(&self) -> Int {
        u64::from(self.prime.get()).into()
    }

    fn powers(&self) -> Vec<Int> {
        std::iter::successors(Some(self.base()), |power| Some(power * power))
            .take(self.steps.ilog2() as usize + 1)
            .collect()
    }

    /// The unknowns modulo p^steps, each mapped.
    fn values(&self, map: impl Fn(Int) -> Int + Sync) -> Vec<Vec<Int>> {
        let powers = self.powers();
        let value = |digits: &[i32], unknown: usize| {
            map(from_digits(
                &digits[unknown..].iter().step_by(self.unknowns).map(|&digit| digit.into()).collect::<Vec<_>>(),
                &powers,
            ))
        };
        self.digits
            .par_iter()
            .map(|digits| (0..self.unknowns).into_par_iter().map(|unknown| value(digits, unknown)).collect())
            .collect()
    }

    /// When the residual is zero, the digits are the solution.
    pub fn integers(&self) -> Solution {
        Solution { numerators: self.values(|value| value), denominator: Int::ONE }
    }

    /// A random combination of the unknowns as a fraction. Its denominator divides theirs, and is most likely their
    /// lcm.
    fn combination(&self, modulus: &Int, numerator_bits: u64) -> (Int, Int) {
        let (mut random, powers) = (fastrand::Rng::with_seed(0), self.powers());
        let sum = self.digits.iter().fold(Int::ZERO, |sum, digits| {
            let weights: Vec<i64> = (0..self.unknowns).map(|_| random.i64(1..1 << WEIGHT_BITS)).collect();
            let weighted =
                |step: &[i32]| step.iter().zip(&weights).map(|(&digit, weight)| i64::from(digit) * weight).sum();
            &sum + &from_digits(&digits.chunks_exact(self.unknowns).map(weighted).collect::<Vec<_>>(), &powers)
        });
        fraction(&sum, modulus, numerator_bits)
    }

    /// Each unknown times the denominator, which grows where a product is not yet a small integer.
    fn over(&self, mut denominator: Int, modulus: &Int, numerator_bits: u64) -> Option<Solution> {
        let mut numerators = self.values(|value| (&value * &denominator).symmetric_mod(modulus));
        while let Some(large) = numerators.iter().flatten().find(|numerator| numerator.bits() > numerator_bits) {
            let missing = fraction(large, modulus, numerator_bits).1;
            denominator = &denominator * &missing;
            if denominator.bits() + numerator_bits >= modulus.bits() {
                return None;
            }
            numerators
                .par_iter_mut()
                .flatten()
                .for_each(|numerator| *numerator = (&*numerator * &missing).symmetric_mod(modulus));
        }
        Some(Solution { numerators, denominator })
    }

    /// The modulus exceeds the bounds, so each reconstruction is the only one.
    pub fn by_bounds(&self, bounds: &Bounds, numerators: bool) -> Solution {
        let (modulus, numerator_bits) = (self.base().pow(self.steps as u64), bounds.numerator as u64 + 1);
        let denominator = self.combination(&modulus, numerator_bits).1;
        if !numerators {
            return Solution { numerators: Vec::new(), denominator };
        }
        // A miss means a fault, which the final check reports.
        self.over(denominator, &modulus, numerator_bits).unwrap_or_else(|| self.integers())
    }

    /// The solution before the bounds are reached, if it is so small that A·x ≡ d·b is an equality.
    pub fn if_settled(&self, bounds: &Bounds) -> Option<Solution> {
        let modulus = self.base().pow(self.steps as u64);
        let half = modulus.bits() / 2;
        let (numerator, denominator) = self.combination(&modulus, half);
        if half as f64 <= bounds.product + 4.0 || numerator.bits() + denominator.bits() + SLACK_BITS > modulus.bits() {
            return None;
        }
        let mut solution = self.over(denominator, &modulus, half)?;
        let common = Int::gcd_of([&solution.denominator].into_iter().chain(solution.numerators.iter().flatten()));
        solution
            .numerators
            .iter_mut()
            .flatten()
            .chain([&mut solution.denominator])
            .for_each(|value| *value = &*value / &common);
        Some(solution)
    }
}

fn fraction(residue: &Int, modulus: &Int, numerator_bits: u64) -> (Int, Int) {
    let (numerator, denominator) = euclid::reconstruct(&residue.big(), &modulus.big(), numerator_bits);
    (numerator.into(), denominator.into())
}
