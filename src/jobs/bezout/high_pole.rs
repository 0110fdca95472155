//! The terms at a pole of high order, from a differential equation. With S the product of the other factors, each taken
//! once, y = N/Q satisfies S·y′ = T·y. So each digit of y in powers of the pole's factor D takes a few short products.

use super::quotient_ring::QuotientRing;
use crate::poly::{Fraction, Poly};
use crate::{Result, check};

/// Below this order, the equation's own inverse costs more than it saves.
const LEAST_ORDER: i64 = 16;

/// Whether the equation for `cofactor` is shorter than the power of the ring's modulus.
pub fn is_high(order: i64, cofactor: &Fraction, ring: &QuotientRing) -> bool {
    let degree: u64 = cofactor.powers().map(|(base, _)| base.degree_in(ring.x)).sum();
    order >= LEAST_ORDER && degree <= order as u64 * ring.modulus.degree_in(ring.x)
}

/// The lowest `count` digits of y, from the `first`. It has x alone, and its factors are coprime to D.
pub fn digits(y: &Fraction, first: Fraction, count: i64, ring: &QuotientRing) -> Result<Vec<Fraction>> {
    let x = ring.x;
    let memory = ring.context.memory;
    let mut s = Poly::one();
    let mut t = Poly::zero();
    for (base, exponent) in y.powers() {
        t = &(&t * &base) + &(&s * &base.derivative(x).scaled(&exponent.into()));
        s = &s * &base;
    }
    let slope = &s * &ring.modulus.derivative(x);
    let inverse = ring.inverse_of_product([(slope.clone(), 1)].iter())?.ok_or_else(check::mismatch)?;
    let mut digits = vec![first];
    // The digits before number j leave S·y′ − T·y = error·D^(j − 1). A digit r adds j·S·D′·r + (S·r′ − T·r)·D to the
    // error.
    let mut carried = Fraction::ZERO;
    for place in 1..count {
        ring.context.monitor.stop_if_cancelled();
        let last = &digits[digits.len() - 1];
        let shape = last.clone().without_constant().expand(memory)?;
        let added = Fraction::from(&(&s * &shape.derivative(x)) - &(&t * &shape)).times(last.constant().clone().into());
        let error = Fraction::sum(vec![carried, added], memory)?;
        let weight = Fraction::from(Poly::from(place));
        let digit = -ring.reduce(error.clone().times(inverse.clone()))?.over(weight.clone());
        let multiple = Fraction::sum(vec![error, digit.clone().times(weight).times(slope.clone().into())], memory)?;
        let quotient =
            multiple.clone().without_constant().expand(memory)?.div_exact(ring.modulus).ok_or_else(check::mismatch)?;
        carried = Fraction::from(quotient).times(multiple.constant().clone().into());
        digits.push(digit);
    }
    Ok(digits)
}
