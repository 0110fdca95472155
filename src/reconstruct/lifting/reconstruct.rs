//! From p-adic digits to fractions over a common denominator.

use super::planes::{balanced_digits, carried, digit_count};
use super::{Solution, Stepper};
use crate::integer::{Int, Reducer, euclid, log2_sum};
use crate::kernel::PRIME_BITS;
use crate::sys::parallel::*;

/// The weights of the combination of unknowns that is reconstructed first.
pub const WEIGHT_BITS: u32 = 12;
/// A fraction this much smaller than the modulus is no accident, and worth trying on all the unknowns.
const SLACK_BITS: u64 = 24;
/// The room that the unknowns leave in the modulus, so that a factor which the combination has lost can be found.
const ROOM_BITS: u64 = 56;

/// All in bits.
pub struct Bounds {
    pub numerator: f64,
    pub denominator: f64,
    /// How much larger A·x − d·b can be than the largest of x and d.
    pub product: f64,
}

impl Bounds {
    /// By Cramer's rule and Hadamard's bound, from log₂ of the lengths of the matrix's rows and columns.
    pub fn new([rows, matrix_columns]: &[Vec<f64>; 2], columns: &[Vec<Int>]) -> Self {
        let n = rows.len();
        let largest = Vec::from_iter((0..n).map(|i| columns.iter().map(|column| column[i].log2()).fold(0.0, f64::max)));
        let right = log2_sum(largest.iter().map(|log| 2.0 * log)).max(0.0) / 2.0;
        let by_rows: f64 = rows.iter().zip(&largest).map(|(row, right)| log2_sum([2.0 * row, 2.0 * right]) / 2.0).sum();
        let all_columns: f64 = matrix_columns.iter().sum();
        let by_columns = all_columns - matrix_columns.iter().copied().fold(all_columns, f64::min) + right;
        let combination = f64::from(WEIGHT_BITS) + ((n * columns.len()) as f64 + 1.0).log2();
        Self {
            numerator: by_rows.min(by_columns) + combination,
            denominator: all_columns.min(rows.iter().sum()),
            product: rows.iter().copied().fold(right, f64::max) + (n as f64 + 1.0).log2(),
        }
    }

    fn combined_numerator(&self) -> f64 {
        self.numerator + f64::from(WEIGHT_BITS)
    }

    /// A combination that is known to this precision has only one fraction within the bounds.
    pub fn unique_bits(&self) -> f64 {
        self.combined_numerator() + self.denominator + 4.0
    }

    /// At this precision the unknowns times their denominator are most likely seen to be the numerators.
    pub fn numerator_bits(&self) -> f64 {
        self.numerator.max(self.denominator) + self.product + ROOM_BITS as f64 + 2.0
    }

    /// At this precision they certainly are.
    pub fn certain_bits(&self) -> f64 {
        self.numerator_bits() + self.denominator + f64::from(WEIGHT_BITS)
    }
}

/// A digit in the base is stored as parts, and is the sum of their multiples by these weights.
pub struct Radix {
    pub base: Int,
    pub weights: Vec<Int>,
}

fn weights(count: usize, seed: u64) -> Vec<i64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| random.i64(1..1 << WEIGHT_BITS)).collect()
}

/// Those of the combination. They are the right-hand side of the transposed system.
pub fn unknown_weights(unknowns: usize) -> Vec<i64> {
    weights(unknowns, 0)
}

/// The powers that `from_digits` needs for this many digits.
pub fn squarings(base: &Int, digits: usize) -> Vec<Int> {
    let mut powers = vec![base.clone()];
    (0..digits.ilog2() as usize).for_each(|level| powers.push(&powers[level] * &powers[level]));
    powers
}

/// Σ digits[k]·base^k, by halves. `powers[k]` is base^(2^k), as far as is needed.
pub fn from_digits(digits: &[Int], powers: &[Int]) -> Int {
    match digits {
        [] => Int::ZERO,
        [digit] => digit.clone(),
        _ => {
            let level = (digits.len() - 1).ilog2() as usize;
            let (low, high) = digits.split_at(1 << level);
            &from_digits(low, powers) + &(&from_digits(high, powers) * &powers[level])
        }
    }
}

/// The unknowns modulo a power of the base.
pub struct AdicExpansion<'a> {
    radix: &'a Radix,
    unknowns: usize,
    /// By column, then by step, then by part, then by unknown.
    digits: &'a [Vec<i32>],
    powers: Vec<Int>,
    modulus: Int,
}

impl<'a> AdicExpansion<'a> {
    pub fn new(radix: &'a Radix, unknowns: usize, steps: usize, digits: &'a [Vec<i32>]) -> Self {
        Self { radix, unknowns, digits, powers: squarings(&radix.base, steps), modulus: radix.base.pow(steps as u64) }
    }

    /// The integer that has, for each part of each step, what `part` makes of that row of digits.
    fn assembled(&self, digits: &[i32], part: impl Fn(&[i32]) -> Int) -> Int {
        let digit = |step: &[i32]| match &self.radix.weights[..] {
            [_] => part(step),
            weights => {
                let parts = step.chunks_exact(self.unknowns).map(&part);
                parts.zip(weights).fold(Int::ZERO, |sum, (part, weight)| &sum + &(&part * weight))
            }
        };
        let steps = digits.chunks_exact((self.unknowns * self.radix.weights.len()).max(1));
        from_digits(&Vec::from_iter(steps.map(digit)), &self.powers)
    }

    /// Each unknown of each column, mapped.
    fn values(&self, map: impl Fn(Int) -> Int + Sync) -> Vec<Vec<Int>> {
        let value = |digits: &[i32], unknown: usize| map(self.assembled(digits, |row| i64::from(row[unknown]).into()));
        let column = |digits: &Vec<i32>| (0..self.unknowns).into_par_iter().map(|place| value(digits, place)).collect();
        self.digits.par_iter().map(column).collect()
    }

    /// The inner product of the `factors` with the unknowns that have these digits.
    fn projected(&self, digits: &[i32], factors: &[Int]) -> Int {
        let mut streams = Vec::from_iter(factors.iter().map(balanced_digits));
        let planes = (0..digit_count(factors.iter().map(Int::bits).max().unwrap_or(0)))
            .map(|_| Vec::from_iter(streams.iter_mut().filter_map(Iterator::next)));
        let planes = Vec::from_iter(planes);
        self.assembled(digits, |row| {
            let dot = |plane: &Vec<i64>| row.iter().zip(plane).map(|(&a, b)| i128::from(i64::from(a) * b)).sum();
            carried(&Vec::from_iter(planes.iter().map(dot)), PRIME_BITS)
        })
    }

    /// When the residual is zero, the digits are the solution.
    pub fn integers(&self) -> Solution {
        Solution { numerators: self.values(|value| value), denominator: Int::ONE }
    }

    /// A random combination of the unknowns, and the modulus that it is known to. The denominator of its true value
    /// divides theirs, and is most likely their lcm.
    ///
    /// With A·x + M·r = b and Aᵀ·y ≡ u modulo M, the combination uᵀ·A⁻¹·b is u·x + M·y·r modulo M². So the `transposed`
    /// system's digits double the precision.
    pub fn combination(&self, transposed: Option<&[i32]>, stepper: &dyn Stepper) -> (Int, Int) {
        let of_unknowns = Vec::from_iter(unknown_weights(self.unknowns).into_iter().map(Int::from));
        let mut of_columns = Vec::from_iter(weights(self.digits.len(), 1).into_iter().map(Int::from));
        of_columns[0] = Int::ONE;
        let terms = self
            .digits
            .par_iter()
            .zip(of_columns.par_iter())
            .map(|(side, weight)| &self.projected(side, &of_unknowns) * weight);
        let low = terms.reduce(|| Int::ZERO, |a, b| &a + &b);
        let Some(transposed) = transposed else { return (low, self.modulus.clone()) };
        let mut residual = vec![Int::ZERO; self.unknowns];
        for (column, weight) in of_columns.iter().enumerate() {
            residual.iter_mut().zip(stepper.residual(column)).for_each(|(sum, term)| *sum = &*sum + &(&term * weight));
        }
        (&low + &(&self.projected(transposed, &residual) * &self.modulus), &self.modulus * &self.modulus)
    }

    /// The solution over its least denominator, if the unknowns times a small multiple of this one are so small that
    /// A·x ≡ d·b is an equality.
    pub fn over(&self, mut denominator: Int, bounds: &Bounds) -> Option<Solution> {
        let modulus = &self.modulus;
        let exact_bits = self.modulus.bits().checked_sub(bounds.product as u64 + 5)?;
        let numerator_bits = (exact_bits + 5).checked_sub(ROOM_BITS)?.min(bounds.numerator as u64 + 1);
        (denominator.bits() <= exact_bits).then_some(())?;
        let reducer = Reducer::new(modulus);
        let mut numerators = self.values(|value| reducer.product(&value, &denominator).symmetric_mod(modulus));
        while let Some(large) = numerators.iter().flatten().find(|numerator| numerator.bits() > numerator_bits) {
            let missing = evident_denominator(large, modulus, numerator_bits)?;
            denominator = &denominator * &missing;
            (denominator.bits() <= exact_bits.min(bounds.denominator as u64 + 2)).then_some(())?;
            let times_missing = |numerator: &mut Int| *numerator = (&*numerator * &missing).symmetric_mod(modulus);
            numerators.par_iter_mut().for_each(|column| column.par_iter_mut().for_each(times_missing));
        }
        let common = Int::gcd_of([&denominator].into_iter().chain(numerators.iter().flatten()));
        if !common.is_one() {
            numerators.iter_mut().flatten().chain([&mut denominator]).for_each(|value| *value = &*value / &common);
        }
        Some(Solution { numerators, denominator })
    }
}

pub fn fraction(residue: &Int, modulus: &Int, numerator_bits: u64) -> (Int, Int) {
    let (numerator, denominator) = euclid::reconstruct(&residue.big(), &modulus.big(), numerator_bits);
    (numerator.into(), denominator.into())
}

/// That of a fraction which is too small to be an accident.
pub fn evident_denominator(residue: &Int, modulus: &Int, numerator_bits: u64) -> Option<Int> {
    let (numerator, denominator) = fraction(residue, modulus, numerator_bits);
    (numerator.bits() + denominator.bits() + SLACK_BITS <= modulus.bits()).then_some(denominator)
}

/// That of a combination whose modulus has the `unique_bits`.
pub fn proved_denominator(residue: &Int, modulus: &Int, bounds: &Bounds) -> Int {
    fraction(residue, modulus, bounds.combined_numerator() as u64 + 1).1
}
