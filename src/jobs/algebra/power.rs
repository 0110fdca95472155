//! Powers of a matrix, by squaring.

use super::{Algebra, Rows, identity};
use crate::poly::Fraction;
use crate::units::bytes;
use crate::{Error, Result};
use num_bigint::BigUint;

/// Once a power has so many bytes, and has grown by this factor in each of the last two squarings, it goes on so.
const TELLING_BYTES: f64 = 1e5;
const STEADY_GROWTH: f64 = 1.9;
/// A degree must leave room for the sums of degrees in a product.
const MAX_DEGREE: f64 = u32::MAX as f64;

/// Those of the longest entry, so that filling in is no growth.
fn entry_bytes(matrix: &Rows) -> f64 {
    let bytes = |entry: &Fraction| {
        let number = entry.constant();
        let of_factor = |(factor, exponent): &(crate::poly::Poly, i64)| {
            factor.len() as f64 * (1.0 + factor.max_bits() as f64 / 8.0) * exponent.unsigned_abs() as f64
        };
        (number.numerator().bits() + number.denominator().bits()) as f64 / 8.0
            + entry.factors().iter().map(of_factor).sum::<f64>()
    };
    matrix.values().map(bytes).fold(1.0, f64::max)
}

impl Algebra {
    /// Each product is checked. A power that would not fit in memory is refused early.
    pub fn power(&self, matrix: &Rows, exponent: &BigUint) -> Result<Rows> {
        let Some(top) = exponent.bits().checked_sub(1) else { return Ok(identity(matrix.columns)) };
        let (mut power, mut sizes) = (matrix.clone(), vec![entry_bytes(matrix)]);
        for bit in (0..top).rev() {
            if power.values().any(|entry| entry.max_degree() > MAX_DEGREE) {
                return Err(Error::limit(format!("a degree of this power is over the limit of {MAX_DEGREE}")));
            }
            power = self.times(&power, &power)?;
            if exponent.bit(bit) {
                power = self.times(&power, matrix)?;
            }
            sizes.push(entry_bytes(&power));
            if let [.., first, second, third] = sizes[..]
                && third * power.entry_count() as f64 > TELLING_BYTES
                && (third / second).min(second / first) > STEADY_GROWTH
                && let growth = if (third / second).min(second / first) > 2.0 * STEADY_GROWTH { 4f64 } else { 2.0 }
                && let needed = third * power.entry_count() as f64 * growth.powf(bit as f64)
                && needed > self.context.memory
            {
                let budget = bytes(self.context.memory);
                return Err(Error::limit(format!("this power would take more than the memory budget of {budget}"))
                    .hint("a name as the exponent gives a closed form"));
            }
        }
        Ok(power)
    }
}
