//! Values of a polynomial at exact points, to a given absolute accuracy. Horner's rule runs in fixed point, and each step
//! keeps only the digits that can still reach the result.

use crate::integer::{Ball, Dyadic, log2_sum};
use num_bigint::{BigInt, Sign};

/// Digits have a sign and so many bits. A sum of 2¹⁶ of their products fits two words.
const DIGIT_BITS: i64 = 56;
const HALF: i128 = 1 << (DIGIT_BITS - 1);
/// A point may have so many bits.
pub const MAX_POINT_BITS: u64 = DIGIT_BITS as u64 * 30_000;

/// A product of balls costs about as much as this many steps.
const STEPS_PER_PRODUCT: usize = 12;
/// Powers of balls take so many bits more than their sum needs.
const GUARD_BITS: f64 = 64.0;

/// The real and the imaginary digit at each place from `lowest` up. The highest are not both zero.
#[derive(Default)]
struct FixedPoint {
    digits: Vec<[i64; 2]>,
    lowest: i64,
    is_real: bool,
}

/// Leaves the carry, and returns the digit of least magnitude.
#[inline(always)]
fn split(sum: &mut i128) -> i64 {
    let carry = (*sum + HALF) >> DIGIT_BITS;
    (std::mem::replace(sum, carry) - (carry << DIGIT_BITS)) as i64
}

impl FixedPoint {
    fn of(number: &Dyadic) -> Self {
        let zeros = [&number.re, &number.im].iter().filter_map(|part| part.trailing_zeros()).min().unwrap_or(0);
        let lowest = (number.exponent + zeros as i64).div_euclid(DIGIT_BITS);
        let aligned = number.in_units(lowest * DIGIT_BITS);
        let mut digits = vec![[0; 2]; aligned.bits() as usize / DIGIT_BITS as usize + 2];
        for (side, part) in [&aligned.re, &aligned.im].into_iter().enumerate() {
            let (sign, bytes) = part.to_bytes_le();
            let (mut pieces, mut carry) = (bytes.chunks(DIGIT_BITS as usize / 8), 0);
            for digit in &mut digits {
                let piece = pieces.next().unwrap_or_default().iter().rfold(0, |all, &byte| all << 8 | i128::from(byte));
                carry += if sign == Sign::Minus { -piece } else { piece };
                digit[side] = split(&mut carry);
            }
        }
        let mut number = Self { digits, lowest, is_real: number.im.bits() == 0 };
        number.trim();
        number
    }

    fn to_dyadic(&self) -> Dyadic {
        let [re, im] = [0, 1].map(|side| {
            let (mut bytes, mut borrow) = (Vec::new(), 0);
            for digit in &self.digits {
                let value = digit[side] + borrow;
                bytes.extend(&value.to_le_bytes()[..DIGIT_BITS as usize / 8]);
                borrow = value >> DIGIT_BITS;
            }
            bytes.push(borrow as u8);
            BigInt::from_signed_bytes_le(&bytes)
        });
        Dyadic { re, im, exponent: if self.digits.is_empty() { 0 } else { self.lowest * DIGIT_BITS } }
    }

    fn trim(&mut self) {
        while self.digits.last() == Some(&[0; 2]) {
            self.digits.pop();
        }
    }

    /// The first place and the one past the last. Without digits they lose to all others in a minimum and a maximum.
    fn places(lowest: i64, len: usize) -> [i64; 2] {
        if len == 0 { [i64::MAX / 2, i64::MIN / 2] } else { [lowest, lowest + len as i64] }
    }

    /// Becomes a·z + c without the places below `unit`. Each part is off by less than `z.digits.len() + 2` such units.
    fn set_to_step<const IS_REAL: bool>(&mut self, a: &Self, z: &Self, c: &Self, unit: i64) {
        let (a_len, z_len) = (a.digits.len(), z.digits.len());
        let product = Self::places(a.lowest + z.lowest, if a_len == 0 || z_len == 0 { 0 } else { a_len + z_len - 1 });
        let added = Self::places(c.lowest, c.digits.len());
        let first = (unit - 1).max(product[0].min(added[0]));
        self.digits.clear();
        self.lowest = first.max(unit);
        let [mut re, mut im] = [0i128; 2];
        for place in first..product[1].max(added[1]) {
            if (product[0]..product[1]).contains(&place) {
                let column = (place - product[0]) as usize;
                let (low, high) = (column.saturating_sub(a_len - 1), column.min(z_len - 1));
                for (z, a) in z.digits[low..=high].iter().zip(a.digits[column - high..=column - low].iter().rev()) {
                    let ([x, y], [u, v]) = (z.map(i128::from), a.map(i128::from));
                    re += x * u;
                    if !IS_REAL {
                        re -= y * v;
                        im += x * v + y * u;
                    }
                }
            }
            if let Some(digit) = c.digits.get((place - c.lowest) as usize) {
                (re, im) = (re + i128::from(digit[0]), im + i128::from(digit[1]));
            }
            let digit = [split(&mut re), split(&mut im)];
            if place >= unit {
                self.digits.push(digit);
            }
        }

        while re != 0 || im != 0 {
            self.digits.push([split(&mut re), split(&mut im)]);
        }
        self.trim();
    }
}

pub struct Horner {
    /// From the lowest.
    coefficients: Vec<FixedPoint>,
    /// For those that are not exact: the power, and log₂ of the error.
    errors: Vec<(usize, f64)>,
    /// Those that are not zero, with their powers, if they are so few that raising to each is quicker.
    few_terms: Option<Vec<(usize, Ball)>>,
    is_real: bool,
}

impl Horner {
    pub fn new(coefficients: &[Ball]) -> Self {
        let errors = coefficients.iter().map(|ball| ball.log2_radius).enumerate().filter(|error| error.1.is_finite());
        let fixed = Vec::from_iter(coefficients.iter().map(|ball| FixedPoint::of(&ball.centre)));
        let is_present = |ball: &Ball| !ball.centre.is_zero() || ball.log2_radius.is_finite();
        let terms = coefficients.iter().enumerate().filter(|term| is_present(term.1));
        let products: u32 = terms.clone().map(|(power, _)| 2 * (power + 2).ilog2()).sum();
        let few_terms = (STEPS_PER_PRODUCT * (products as usize) < coefficients.len())
            .then(|| terms.map(|(power, ball)| (power, ball.clone())).collect());
        let is_real = fixed.iter().all(|number| number.is_real);
        Self { is_real, coefficients: fixed, errors: errors.collect(), few_terms }
    }

    fn by_powers(&self, point: &Dyadic, log2_size: f64, log2_error: f64) -> Option<Dyadic> {
        let terms = self.few_terms.as_ref()?;
        let bound = log2_sum(terms.iter().map(|(power, ball)| ball.log2_bound() + *power as f64 * log2_size));
        let precision = ((bound - log2_error).max(0.0) + GUARD_BITS) as u64;
        let z = Ball::new(point.clone(), f64::NEG_INFINITY, precision);
        let term = |(power, ball): &(usize, Ball)| {
            z.pow(*power as u64).times(&Ball::new(ball.centre.clone(), ball.log2_radius, precision))
        };
        let sum = terms.iter().map(term).reduce(|sum, term| sum.plus(&term))?;
        (sum.log2_radius < log2_error).then_some(sum.centre)
    }

    /// A disc of radius 2^`log2_error` that holds the value. `None` if the coefficients are too rough for that.
    pub fn value(&self, point: &Dyadic, log2_error: f64, precision: u64) -> Option<Ball> {
        crate::sys::checkpoint();
        let z = FixedPoint::of(point);
        let log2_size = (point.to_float().log2() + 1e-9).max(f64::from(i32::MIN));
        let inherited = log2_sum(self.errors.iter().map(|&(power, error)| error + power as f64 * log2_size));
        (inherited < log2_error - 1.0).then_some(())?;
        if let Some(value) = self.by_powers(point, log2_size, log2_error) {
            return Some(Ball::new(value, log2_error, precision));
        }
        let share = log2_error - (4.0 * ((z.digits.len() + 2) * self.coefficients.len()) as f64).log2();
        let step =
            if self.is_real && z.is_real { FixedPoint::set_to_step::<true> } else { FixedPoint::set_to_step::<false> };
        let (mut sum, mut next) = (FixedPoint::default(), FixedPoint::default());
        for (power, coefficient) in self.coefficients.iter().enumerate().rev() {
            let unit = ((share - power as f64 * log2_size) as i64 - 1).div_euclid(DIGIT_BITS);
            step(&mut next, &sum, &z, coefficient, unit);
            std::mem::swap(&mut sum, &mut next);
        }
        Some(Ball::new(sum.to_dyadic(), log2_error, precision))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_disc_holds_the_exact_value() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut number = |is_real: bool| {
            let mut part = || BigInt::from(-7).pow(random.u32(0..90)) * random.i32(-2..3);
            let (re, im) = (part(), if is_real { BigInt::ZERO } else { part() });
            Dyadic { re, im, exponent: random.i64(-300..100) }
        };
        for case in 0..400 {
            let mut coefficients = Vec::from_iter((0..1 + case % 9).map(|_| number(case % 2 == 0)));
            if case % 45 == 1 {
                coefficients.splice(1..1, vec![Dyadic::default(); 300]);
            }
            let point = number(case % 4 == 0);
            let exact =
                coefficients.iter().rfold(Dyadic::default(), |sum, term| sum.times(&point).minus(&term.negated()));
            let balls = Vec::from_iter(coefficients.into_iter().map(|term| Ball::new(term, f64::NEG_INFINITY, 999)));
            let log2_error = exact.to_float().log2().max(-900.0) + 60.0 - case as f64;
            let found = Horner::new(&balls).value(&point, log2_error, 9999).unwrap();
            assert!(found.centre.minus(&exact).to_float().log2() < log2_error, "case {case}");
        }
    }
}
