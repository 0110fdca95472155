//! Values of polynomials and fractions at a point modulo a prime.

use super::Modulus;
use crate::algebra::{Fraction, Poly, Rational, Var};
use std::ops::Range;

/// Powers below this are looked up; larger ones take two or more lookups.
const TABLE: usize = 64;

#[derive(Clone)]
pub struct Point {
    pub modulus: Modulus,
    /// For each variable, its first `TABLE` powers.
    powers: Vec<[u64; TABLE]>,
}

impl Point {
    pub fn new(modulus: Modulus, values: impl IntoIterator<Item = u64>) -> Self {
        let mut point = Self { modulus, powers: Vec::new() };
        for (var, value) in (0..).zip(values) {
            point.powers.push([0; TABLE]);
            point.set(var, value);
        }
        point
    }

    /// Random units modulo a random prime.
    pub fn random(variables: usize, random: &mut fastrand::Rng) -> Self {
        let modulus = Modulus::random(random);
        Self::new(modulus, (0..variables).map(|_| modulus.random_unit(random)))
    }

    pub fn set(&mut self, var: Var, value: u64) {
        let mut power = self.modulus.one();
        for entry in &mut self.powers[var as usize] {
            (*entry, power) = (power, self.modulus.mul(power, value));
        }
    }

    pub fn get(&self, var: Var) -> u64 {
        self.powers[var as usize][1]
    }

    #[inline]
    pub fn power(&self, var: Var, exponent: u64) -> u64 {
        let table = &self.powers[var as usize];
        table.get(exponent as usize).copied().unwrap_or_else(|| self.modulus.pow(table[1], exponent))
    }

    /// The value of one of `poly`'s monomials, times `factor`.
    #[inline]
    pub fn monomial(&self, poly: &Poly, key: &[u64], factor: u64) -> u64 {
        let mut value = factor;
        poly.for_each_power(key, |var, exponent| value = self.modulus.mul(value, self.power(var, exponent)));
        value
    }

    /// The value of each term.
    pub fn terms<'a>(&'a self, poly: &'a Poly, range: Range<usize>) -> impl Iterator<Item = u64> + 'a {
        range.map(move |term| self.monomial(poly, poly.key(term), self.modulus.of(&poly.coefficients()[term])))
    }

    pub fn part(&self, poly: &Poly, range: Range<usize>) -> u64 {
        let m = &self.modulus;
        let &[slot] = poly.layout().slots() else {
            return self.terms(poly, range).fold(0, |sum, term| m.add(sum, term));
        };
        // In one variable, Horner's rule over the gaps avoids the high powers.
        let (mut sum, mut last) = (0, None);
        for term in range {
            let exponent = slot.get(poly.key(term));
            let shifted = last.map_or(0, |last| m.mul(sum, self.power(slot.var, last - exponent)));
            (sum, last) = (m.add(shifted, m.of(&poly.coefficients()[term])), Some(exponent));
        }
        m.mul(sum, self.power(slot.var, last.unwrap_or(0)))
    }

    pub fn poly(&self, poly: &Poly) -> u64 {
        self.part(poly, 0..poly.len())
    }

    /// `None` at a pole.
    pub fn rational(&self, value: &Rational) -> Option<u64> {
        self.modulus.div(self.modulus.of(value.numerator()), self.modulus.of(value.denominator()))
    }

    /// `None` at a pole.
    pub fn fraction(&self, fraction: &Fraction) -> Option<u64> {
        let m = &self.modulus;
        let mut parts = [m.of(fraction.constant().numerator()), m.of(fraction.constant().denominator())];
        let variables = fraction.monomial().iter().map(|&(var, exponent)| (self.get(var), exponent));
        for (base, exponent) in
            variables.chain(fraction.factors().iter().map(|(factor, exponent)| (self.poly(factor), *exponent)))
        {
            let part = &mut parts[usize::from(exponent < 0)];
            *part = m.mul(*part, m.pow(base, exponent.unsigned_abs()));
        }
        m.div(parts[0], parts[1])
    }

    /// The dense polynomial in `var` that is left when every other variable has its value. Its length is
    /// the formal degree plus one, even if the leading coefficient vanishes.
    pub fn image(&self, poly: &Poly, var: Var) -> Vec<u64> {
        let mut image = vec![0; poly.degree_in(var) as usize + 1];
        for (key, coefficient) in poly.terms() {
            let (mut value, mut degree) = (self.modulus.of(coefficient), 0);
            poly.for_each_power(key, |other, exponent| {
                if other == var {
                    degree = exponent as usize
                } else {
                    value = self.modulus.mul(value, self.power(other, exponent))
                }
            });
            image[degree] = self.modulus.add(image[degree], value);
        }
        image
    }
}
