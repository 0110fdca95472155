//! Polynomials in several variables modulo a domain's prime, with coefficients from zero up: exact division, gcds and
//! lowest terms.

use super::Domain;
use crate::field::{Field, PrimeField, Residue};
use crate::integer::Int;
use crate::poly::{Fraction, Poly, Var, merge_powers};
use crate::random::Random;
use crate::upoly::UPoly;
use crate::{Error, Result};

/// Images in one variable are dense.
const MAX_DEGREE: u64 = 1 << 20;
/// In a small field an image often has a common factor by chance, so several are tried.
const IMAGES: usize = 4;

impl PrimeField {
    pub fn residues(&self, poly: &Poly) -> Poly {
        poly.map_coefficients(|coefficient| self.lift(self.of(coefficient)).into())
    }

    /// Of a polynomial whose leading coefficient is a unit.
    pub fn made_monic(&self, poly: &Poly) -> Poly {
        self.divided(poly, poly.leading_coefficient())
    }

    fn divided(&self, poly: &Poly, unit: &Int) -> Poly {
        let inverse = self.inv(self.of(unit));
        poly.map_coefficients(|coefficient| self.lift(self.mul(self.of(coefficient), inverse)).into())
    }

    /// The polynomial in `var` that is left where the other variables have these values.
    pub fn image_at(&self, poly: &Poly, var: Var, values: &[Residue]) -> UPoly {
        poly.image(*self, var, |other, exponent| self.pow(values[other as usize], exponent))
    }

    /// The quotient, if there is one. The divisor is not zero.
    pub fn quotient(&self, dividend: &Poly, divisor: &Poly) -> Option<Poly> {
        let Some(&var) = divisor.variables().first() else {
            return Some(self.divided(dividend, divisor.leading_coefficient()));
        };
        if dividend.variables() == [var] && divisor.variables() == [var] {
            let (quotient, rest) = self.image_at(dividend, var, &[]).div_rem(&self.image_at(divisor, var, &[]));
            return rest.is_empty().then(|| Poly::of_image(var, &quotient));
        }
        let lead = divisor.leading_in(var);
        let degree = divisor.degree_in(var);
        let mut rest = dividend.clone();
        let mut parts = Vec::new();
        while !rest.is_zero() {
            let part = self
                .quotient(&rest.leading_in(var), &lead)?
                .times(&Poly::variable(var).pow(rest.degree_in(var).checked_sub(degree)?));
            rest = self.residues(&(&rest - &(&part * divisor)));
            parts.push(part);
        }
        Some(Poly::sum_of(parts))
    }

    /// The monic gcd of polynomials that are not both zero, by primitive remainders unless images show it to be one.
    pub fn common_divisor(&self, a: &Poly, b: &Poly) -> Poly {
        if a.is_zero() || b.is_zero() {
            return self.made_monic(if a.is_zero() { b } else { a });
        }
        let both = merge_powers(&a.degrees(), &b.degrees(), u64::min);
        let mut random = Random::fixed(0);
        let count = both.last().map_or(0, |last| last.0 as usize + 1);
        let mut is_absent = |var: Var| {
            let values = Vec::from_iter((0..count).map(|_| self.residue(random.u64(0..self.prime()))));
            let [first, second] = [a, b].map(|poly| self.image_at(poly, var, &values));
            first.len() as u64 > a.degree_in(var) && first.gcd(&second).len() == 1
        };
        if let [(var, _)] = both[..] {
            return Poly::of_image(var, &self.image_at(a, var, &[]).gcd(&self.image_at(b, var, &[])));
        }
        let shared = both.iter().filter(|var_degree| var_degree.1 > 0 && !(0..IMAGES).any(|_| is_absent(var_degree.0)));
        let Some(&(var, _)) = shared.min_by_key(|var_degree| var_degree.1) else { return Poly::one() };
        let split = |poly: &Poly| {
            let content = poly.split(var).values().fold(Poly::zero(), |all, part| self.common_divisor(&all, part));
            (self.quotient(poly, &content).expect("the content divides"), content)
        };
        let ((mut a, first), (mut b, second)) = (split(a), split(b));
        while !b.is_zero() {
            let rest = self.residues(&a.pseudo_remainder(&b, var).0);
            (a, b) = (b, if rest.is_zero() { rest } else { split(&rest).0 });
        }
        self.made_monic(&(&a * &self.common_divisor(&first, &second)))
    }
}

impl Domain {
    pub(super) fn residues(&self, poly: Poly) -> Poly {
        self.field.map(|field| field.residues(&poly)).unwrap_or(poly)
    }

    /// With a monic denominator that is coprime to the numerator.
    pub(super) fn in_lowest_residues(&self, fraction: Fraction) -> Result<Fraction> {
        let field = self.field.expect("the domain has a modulus");
        let given = if fraction.is_polynomial() { fraction } else { fraction.reduced()? };
        let (above, given_below) = given.expand_parts(self.budget)?;
        let (above, below) = (field.residues(&above), field.residues(&given_below));
        if below.is_zero() {
            let denominator = given_below.describe(&self.names);
            return Err(Error::input(format!(
                "division by zero: {} divides the denominator {denominator}",
                field.prime()
            )));
        }
        if above.is_zero() || below.is_one() {
            return Ok(above.into());
        }
        if !below.is_constant() && above.total_degree().max(below.total_degree()) > MAX_DEGREE {
            return Err(Error::limit("the degrees are too high to bring a fraction to lowest terms"));
        }
        let common = if below.is_constant() {
            below.clone()
        } else {
            field.common_divisor(&above, &below).scaled(below.leading_coefficient())
        };
        let [above, below] = [above, below]
            .map(|poly| Fraction::from(field.quotient(&poly, &field.residues(&common)).expect("a gcd divides")));
        Ok(above.over(below))
    }
}
