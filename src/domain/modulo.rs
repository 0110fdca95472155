//! Polynomials in several variables modulo a domain's prime, with coefficients from zero up, and their lowest terms.

use super::Domain;
use crate::field::{Field, PrimeField, Residue};
use crate::poly::Expansion;
use crate::poly::{Fraction, Poly, Var};
use crate::upoly::UPoly;
use crate::{Error, Result, gcd};
use std::collections::VecDeque;

impl PrimeField {
    pub fn residues(&self, poly: &Poly) -> Poly {
        poly.map_coefficients(|coefficient| self.lift(self.of(coefficient)).into())
    }

    /// The same with the coefficients of least magnitude, which keep a job over the integers small.
    pub fn balanced_residues(&self, poly: &Poly) -> Poly {
        poly.map_coefficients(|coefficient| self.balanced(self.of(coefficient)))
    }

    /// The polynomial in `var` that is left where the other variables have these values.
    pub fn image_at(&self, poly: &Poly, var: Var, values: &[Residue]) -> UPoly {
        poly.image(*self, var, |other, exponent| self.pow(values[other as usize], exponent))
    }
}

impl Domain {
    pub(super) fn residues(&self, poly: Poly) -> Poly {
        self.field.map(|field| field.residues(&poly)).unwrap_or(poly)
    }

    /// A polynomial multiplied out, with each product reduced before the next.
    fn expanded_residues(&self, field: PrimeField, product: Fraction) -> Result<Poly> {
        let times = |a: &Poly, b: &Poly| {
            Expansion::of(&[(a.clone(), 1), (b.clone(), 1)]).require(self.budget).map(|()| field.residues(&(a * b)))
        };
        let power = |(base, exponent): &(Poly, i64)| {
            let base = field.residues(base);
            (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
                let square = times(&power, &power)?;
                if exponent >> bit & 1 == 1 { times(&square, &base) } else { Ok(square) }
            })
        };
        let mut parts: VecDeque<Poly> = product.factors().iter().map(power).collect::<Result<_>>()?;
        while parts.len() > 1 {
            let pair = [(); 2].map(|()| parts.pop_front().expect("there are two"));
            parts.push_back(times(&pair[0], &pair[1])?);
        }
        let term = Fraction::term(product.constant().clone(), product.monomial().to_vec()).expand(self.budget)?;
        Ok(field.residues(&parts.pop_front().unwrap_or_else(Poly::one).times(&field.residues(&term))))
    }

    /// A congruent fraction whose parts have balanced coefficients.
    pub fn balanced(&self, fraction: Fraction) -> Fraction {
        let Some(field) = self.field.filter(|_| !fraction.is_zero()) else { return fraction };
        let parts = [fraction.numerator(), fraction.denominator()].map(|part| {
            let expanded = self.expanded_residues(field, part.clone());
            expanded.map_or(part, |poly| field.balanced_residues(&poly).into())
        });
        let [above, below] = parts;
        above.over(below)
    }

    /// With a monic denominator that is coprime to the numerator.
    pub(super) fn in_lowest_residues(&self, fraction: Fraction) -> Result<Fraction> {
        let field = self.field.expect("the domain has a modulus");
        let [above, below] =
            [fraction.numerator(), fraction.denominator()].map(|part| self.expanded_residues(field, part));
        let (above, below) = (above?, below?);
        if below.is_zero() {
            // What the prime divides may cancel over the integers.
            let reduced = fraction.reduced()?;
            if !self.expanded_residues(field, reduced.denominator())?.is_zero() {
                return self.in_lowest_residues(reduced);
            }
            let denominator = reduced.denominator().expand(self.budget)?.describe(&self.names);
            return Err(Error::input(format!(
                "division by zero: {} divides the denominator {denominator}",
                field.prime()
            )));
        }
        if above.is_zero() || below.is_one() {
            return Ok(above.into());
        }
        let common = if below.is_constant() { Poly::one() } else { gcd::finite::modulo(field, &above, &below)? };
        let common = field.residues(&common.scaled(below.leading_coefficient()));
        let [above, below] =
            [above, below].map(|poly| Fraction::from(poly.quotient_in(field, &common).expect("a gcd divides")));
        Ok(above.over(below))
    }
}
