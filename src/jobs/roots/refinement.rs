//! More bits of an isolated root, by Newton's iteration in doubling precision.
//!
//! At a point z near the root r, p′/p is 1/(z − r) plus a sum over the other roots. If that sum is below T, then z − r
//! differs from Newton's step N by less than 2·|N|²·T, as long as |N|·T is below a half.

use super::horner::MAX_POINT_BITS;
use super::isolation::IsolatedRoot;
use super::polynomial::Polynomial;
use crate::integer::{Dyadic, log2_sum};
use crate::{Error, Result, check};

/// A step aims at no fewer bits than this, and at this many less than twice those that it has.
const LEAST_BITS: f64 = 48.0;
const SPARE_BITS: f64 = 6.0;

impl IsolatedRoot {
    /// Shrinks the disc to a radius of 2^`goal`. `None` if the coefficients are too rough for that.
    pub fn refine(&mut self, polynomial: &Polynomial, goal: f64) -> Result<Option<()>> {
        if self.centre.to_float().log2() - goal > MAX_POINT_BITS as f64 {
            return Err(Error::limit(format!("a root would need over {MAX_POINT_BITS} bits, which is the limit")));
        }
        // The other roots are further than half the gap from any point on the way.
        let log2_others = (2.0 * polynomial.degree() as f64).log2() - self.log2_gap;
        let bits_at = |log2_radius: f64| -(log2_radius + log2_others);
        while self.log2_radius > goal {
            let reachable = (2.0 * bits_at(self.log2_radius) - SPARE_BITS).max(LEAST_BITS);
            let mut bits = bits_at(goal - 1.0).max(LEAST_BITS);
            while bits > reachable {
                bits = (bits / 2.0 + SPARE_BITS).max(LEAST_BITS.min(bits - 1.0));
            }
            let aim = -bits - log2_others;
            let precision = (self.log2_radius - aim) as u64 + 24;
            let log2_error = self.log2_slope + aim - 4.0;
            let value = polynomial.function.value(&self.centre, log2_error, precision);
            let slope =
                polynomial.derivative.value(&self.centre, log2_error - self.log2_radius.max(aim + 16.0), precision);
            let Some((value, slope)) = value.zip(slope) else { return Ok(None) };
            let step = value.times(&slope.reciprocal().ok_or_else(check::mismatch)?);
            let last_place = aim as i64 - 6;
            let errors = [step.log2_radius, 2.0 * step.log2_bound() + log2_others + 1.0, last_place as f64 + 2.0];
            if step.log2_bound() + log2_others > -1.0 || log2_sum(errors) >= self.log2_radius {
                return Err(check::mismatch());
            }
            self.centre = self.centre.plus_in_units(&step.centre.negated(), last_place);
            self.log2_radius = log2_sum(errors);
        }
        Ok(Some(()))
    }

    /// Whether the disc meets the line on which this part is zero: the real one is 0, and the imaginary one 1.
    pub fn may_lack_part(&self, part: usize) -> bool {
        self.centre.parts()[part].to_float().log2() <= self.log2_radius + 1.0
    }

    /// For a root that is known to lack the part.
    pub fn drop_part(&mut self, part: usize) {
        let Dyadic { re, im, .. } = &mut self.centre;
        *[re, im][part] = Default::default();
    }
}
