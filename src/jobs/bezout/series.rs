//! Polynomials in x over truncated power series modulo an integer: the ring in which lifting works.

use crate::integer::Int;
use crate::poly::{Poly, Var};
use crate::rates::SECONDS;
use crate::runtime::Runtime;
use crate::upoly::Ring;
use std::cell::Cell;

/// Counts down the estimated seconds that an attempt may still take.
pub struct Allowance<'a> {
    seconds: Cell<f64>,
    pub runtime: &'a Runtime,
}

impl<'a> Allowance<'a> {
    pub fn new(seconds: f64, runtime: &'a Runtime) -> Self {
        Self { seconds: seconds.into(), runtime }
    }

    /// The product, unless it would take too long.
    pub fn multiply(&self, a: &Poly, b: &Poly) -> Option<Poly> {
        let limbs = [a, b].map(|poly| (poly.leading_coefficient().bits() / 64) as f64);
        let pair = if limbs == [0.0; 2] {
            2.0 * SECONDS.term_product
        } else {
            4.0 * SECONDS.term_product + SECONDS.long_operation + SECONDS.limb_product * limbs[0] * limbs[1]
        };
        self.spend(
            2.0 * SECONDS.polynomial_operation
                + pair * (a.len() * b.len()) as f64
                + SECONDS.sorted_term * (a.len() + b.len()) as f64,
        )
        .map(|()| a * b)
    }

    pub fn spend(&self, seconds: f64) -> Option<()> {
        self.runtime.monitor.stop_if_cancelled();
        self.seconds.set(self.seconds.get() - seconds);
        (!self.is_spent()).then_some(())
    }

    pub fn is_spent(&self) -> bool {
        self.seconds.get() < 0.0
    }
}

/// Operations give `None` when the allowance is spent, or when they need a unit and meet none.
pub struct SeriesRing<'a> {
    pub modulus: Int,
    /// The highest power that is kept of each variable.
    pub precision: Vec<(Var, u64)>,
    pub x: Var,
    pub allowance: &'a Allowance<'a>,
}

impl SeriesRing<'_> {
    pub fn reduce(&self, poly: &Poly) -> Poly {
        let slots: Vec<_> =
            self.precision.iter().filter_map(|&(var, most)| Some((poly.layout().slot(var)?, most))).collect();
        let mut keys = poly.terms().map(|(key, _)| key);
        poly.map_coefficients(|coefficient| match keys.next() {
            Some(key) if slots.iter().all(|(slot, most)| slot.get(key) <= *most) => {
                coefficient.symmetric_mod(&self.modulus)
            }
            _ => Int::ZERO,
        })
    }

    pub fn mul(&self, a: &Poly, b: &Poly) -> Option<Poly> {
        self.allowance.multiply(a, b).map(|product| self.reduce(&product))
    }

    pub fn dot<'p>(&self, pairs: impl Iterator<Item = (&'p Poly, &'p Poly)>) -> Option<Poly> {
        Some(self.reduce(&Poly::sum(&pairs.map(|(a, b)| self.allowance.multiply(a, b)).collect::<Option<Vec<_>>>()?)))
    }

    /// Of a series without x, by Newton's iteration.
    pub fn inverse(&self, a: &Poly) -> Option<Poly> {
        let (_, constant) = a.terms().next_back().filter(|(key, _)| a.powers(key).is_empty())?;
        let mut inverse = Poly::constant(constant.inverse_mod(&self.modulus)?);
        loop {
            let error = self.reduce(&(&Poly::one() - &self.mul(a, &inverse)?));
            if error.is_zero() {
                return Some(inverse);
            }
            inverse = self.reduce(&(&inverse + &self.mul(&inverse, &error)?));
        }
    }

    /// The quotient and the remainder in x, given the inverse of the divisor's leading coefficient.
    pub fn div_rem(&self, a: &Poly, divisor: &[Poly], inverse: &Poly) -> Option<[Poly; 2]> {
        let mut rest = a.coefficients_in(self.x);
        let degree = divisor.len() - 1;
        for top in (degree..rest.len()).rev() {
            rest[top] = self.mul(&rest[top], inverse)?;
            for (k, term) in divisor[..degree].iter().enumerate() {
                rest[top - degree + k] =
                    self.reduce(&(&rest[top - degree + k] - &self.allowance.multiply(&rest[top], term)?));
            }
        }
        let (remainder, quotient) = rest.split_at(degree.min(rest.len()));
        Some([quotient, remainder].map(|part| Poly::from_coefficients(self.x, part)))
    }
}

impl Ring for SeriesRing<'_> {
    type Term = Poly;

    fn zero_and_one(&self) -> [Poly; 2] {
        [Poly::zero(), Poly::one()]
    }

    fn reciprocal(&self, a: &Poly) -> Option<Poly> {
        self.inverse(a)
    }

    fn inner_product(&self, a: &[Poly], b: &[Poly]) -> Option<Poly> {
        self.dot(a.iter().zip(b))
    }

    fn subtract_multiple(&self, target: &mut [Poly], source: &[Poly], factor: &Poly) -> Option<()> {
        for (term, other) in target.iter_mut().zip(source) {
            *term = self.reduce(&(&*term - &self.allowance.multiply(other, factor)?));
        }
        Some(())
    }
}
