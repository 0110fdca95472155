//! Division of power series, and division with a remainder.

use super::{UPoly, reversed};
use crate::field::{Element, Field};
use crate::sys::checkpoint;
use std::ops::{Div, Rem};

/// Euclid's usual quotient, of up to this many coefficients, is faster by rows than by products.
const SHORT_QUOTIENT: usize = 2;

/// The first `len` coefficients of a quotient of power series. The divisor's constant term is not zero.
pub fn series_quotient<F: Field>(
    field: &F,
    dividend: &[F::Element],
    divisor: &[F::Element],
    len: usize,
) -> Vec<F::Element> {
    checkpoint();
    let degree = divisor.len().min(len.max(1)) - 1;
    let given = |power: usize| dividend.get(power).copied().unwrap_or(Element::ZERO);
    let mut quotient = Vec::with_capacity(len);
    if degree < field.transform_len() {
        let inverse = if divisor[0] == field.one() { divisor[0] } else { field.inv(divisor[0]) };
        let tail = reversed(&divisor[1..=degree]);
        for power in 0..len {
            let known = field.dot(&quotient[power.saturating_sub(degree)..], &tail[degree.saturating_sub(power)..]);
            quotient.push(field.mul(field.sub(given(power), known), inverse));
        }
        return quotient;
    }
    // Newton's iteration: the inverse to the length of a block gives each block from what the earlier ones leave.
    let block = len.div_ceil(2).min(degree);
    let inverse = series_quotient(field, &[field.one()], divisor, block);
    for start in (0..len).step_by(block) {
        let mut rest = field.convolve(&quotient, divisor, start..len.min(start + block));
        rest.iter_mut().zip(start..).for_each(|(known, power)| *known = field.sub(given(power), *known));
        quotient.extend(field.convolve(&rest, &inverse, 0..rest.len()));
    }
    quotient
}

/// No divisor here is zero.
impl<F: Field> UPoly<F> {
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let mut remainder = self.clone();
        (remainder.reduce_by(divisor), remainder)
    }

    /// Leaves the remainder, and returns the quotient.
    pub(super) fn reduce_by(&mut self, divisor: &Self) -> Self {
        let (field, degree) = (self.field, divisor.degree());
        let len = self.len().saturating_sub(degree);
        if len > SHORT_QUOTIENT {
            let quotient = &*self / divisor;
            *self = self.remainder_after(&quotient, divisor);
            return quotient;
        }
        if len == 0 {
            return Self::zero(field);
        }
        let lead = divisor.lead();
        let inverse = if lead == field.one() { lead } else { field.inv(lead) };
        let high = field.mul(self.coefficient(degree + 1), inverse);
        let carried = degree.checked_sub(1).map_or(Element::ZERO, |below| field.mul(high, divisor[below]));
        let quotient = [field.mul(field.sub(self[degree], carried), inverse), high];
        self.coefficients.truncate(degree);
        field.add_linear_multiple(&mut self.coefficients, divisor, quotient.map(|factor| field.neg(factor)));
        self.trim();
        self.sibling(quotient.into())
    }

    pub(super) fn remainder_after(&self, quotient: &[F::Element], divisor: &Self) -> Self {
        let mut remainder = self.field.convolve(quotient, divisor, 0..divisor.degree());
        remainder.iter_mut().zip(self.iter()).for_each(|(known, &given)| *known = self.field.sub(given, *known));
        self.sibling(remainder)
    }

    /// Takes away a product whose first factor is usually a short quotient.
    pub(super) fn subtract_product(&mut self, quotient: &Self, other: &Self) {
        if quotient.len() > SHORT_QUOTIENT {
            *self = &*self - &(quotient * other);
            return;
        }
        self.coefficients.resize(self.len().max(quotient.len() + other.len()), Element::ZERO);
        let factors = [0, 1].map(|power| self.field.neg(quotient.coefficient(power)));
        self.field.add_linear_multiple(&mut self.coefficients, other, factors);
        self.trim();
    }
}

impl<F: Field> Div for &UPoly<F> {
    type Output = UPoly<F>;

    /// The quotient of the reversed polynomials, as series, is the reversed quotient.
    fn div(self, divisor: Self) -> UPoly<F> {
        let len = self.len().saturating_sub(divisor.degree());
        let [top, divisor] = [self, divisor].map(|poly| reversed(&poly[poly.len().saturating_sub(len.max(1))..]));
        self.sibling(reversed(&series_quotient(&self.field, &top, &divisor, len)))
    }
}

impl<F: Field> Rem for &UPoly<F> {
    type Output = UPoly<F>;

    fn rem(self, divisor: Self) -> UPoly<F> {
        self.div_rem(divisor).1
    }
}

#[cfg(test)]
mod tests {
    use crate::field::tests::prime_fields;
    use crate::random::Random;
    use crate::upoly::tests::random_poly;

    #[test]
    fn a_planted_quotient_and_remainder_come_back() {
        let random = &mut Random::fixed(2);
        for field in prime_fields() {
            for degrees in [[0, 9, 3], [1, 40, 39], [300, 1, 0], [30, 50, 0], [4000, 1500, 1400]] {
                let [quotient, divisor, remainder] = degrees.map(|degree| random_poly(field, degree, random));
                let dividend = &(&quotient * &divisor) + &remainder;
                assert!(dividend.div_rem(&divisor) == (quotient, remainder), "{field:?} {degrees:?}");
            }
        }
    }
}
