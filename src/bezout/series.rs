//! Polynomials in x over truncated power series modulo an integer: the ring in which lifting works.

use crate::algebra::{Int, Poly, Var};
use std::cell::Cell;

/// Counts down the estimated seconds that an attempt may still take.
pub struct Allowance(pub Cell<f64>);

impl Allowance {
    /// The product, unless it would take too long.
    pub fn multiply(&self, a: &Poly, b: &Poly) -> Option<Poly> {
        let limbs = [a, b].map(|poly| (poly.leading_coefficient().bits() / 64) as f64);
        let pair = if limbs == [0.0; 2] { 1e-8 } else { 7e-8 + 1e-9 * limbs[0] * limbs[1] };
        self.spend(2e-6 + pair * (a.len() * b.len()) as f64 + 3e-7 * (a.len() + b.len()) as f64).map(|()| a * b)
    }

    pub fn spend(&self, seconds: f64) -> Option<()> {
        self.0.set(self.0.get() - seconds);
        (!self.is_spent()).then_some(())
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() < 0.0
    }
}

/// Operations give `None` when the allowance is spent, or when they need a unit and meet none.
pub struct Series<'a> {
    pub modulus: Int,
    /// The highest power that is kept of each variable.
    pub precision: Vec<(Var, u64)>,
    pub x: Var,
    pub allowance: &'a Allowance,
}

impl Series<'_> {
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
        let (mut rest, degree) = (a.coefficients_in(self.x), divisor.len() - 1);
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

/// The denominator of a power series whose terms arrive one by one, by the Berlekamp–Massey algorithm. It is the
/// rational reconstruction that Euclid's algorithm gives, but it need not start again for each new term.
pub struct Denominator {
    terms: Vec<Poly>,
    /// From the constant term, which is one.
    pub coefficients: Vec<Poly>,
    /// Exceeds the numerator's degree, and is at least the denominator's.
    pub length: usize,
    /// The denominator before the last change of length, over its discrepancy, and shifted to the present.
    fallback: Vec<Poly>,
}

impl Denominator {
    pub fn new() -> Self {
        Self { terms: Vec::new(), coefficients: vec![Poly::one()], length: 0, fallback: vec![Poly::one()] }
    }

    /// Whether two more terms have agreed with it than it took to find it.
    pub fn is_settled(&self) -> bool {
        self.terms.len() >= 2 * self.length + 2
    }

    pub fn push(&mut self, term: Poly, ring: &Series) -> Option<()> {
        self.terms.push(term);
        self.fallback.insert(0, Poly::zero());
        let discrepancy = ring.dot(self.coefficients.iter().zip(self.terms.iter().rev()))?;
        if discrepancy.is_zero() {
            return Some(());
        }
        let old = self.coefficients.clone();
        self.coefficients.resize(old.len().max(self.fallback.len()), Poly::zero());
        for (coefficient, part) in self.coefficients.iter_mut().zip(&self.fallback) {
            *coefficient = ring.reduce(&(&*coefficient - &ring.mul(part, &discrepancy)?));
        }
        if 2 * self.length < self.terms.len() {
            let inverse = ring.inverse(&discrepancy)?;
            self.fallback = old.iter().map(|coefficient| ring.mul(coefficient, &inverse)).collect::<Option<_>>()?;
            self.length = self.terms.len() - self.length;
        }
        Some(())
    }
}
