//! Elements as polynomials in one variable.

use super::{Algebra, Rows};
use crate::Result;
use crate::domain::Univariate;
use crate::factor::square_free;
use crate::jobs::det::{coprime_base, over_base};
use crate::poly::{Fraction, Poly, Var};

/// It takes the column of a polynomial's coefficients to that of its product with x, modulo a monic polynomial.
pub fn companion(modulus: &Univariate) -> Rows {
    let degree = modulus.degree() as u32;
    let row = |j: u32| {
        let entries = [
            j.checked_sub(1).map(|before| (before, Fraction::ONE)),
            Some((degree - 1, -modulus.0[j as usize].clone())),
        ];
        entries.into_iter().flatten().filter(|entry| !entry.1.is_zero()).collect()
    };
    Rows { columns: degree as usize, rows: (0..degree).map(row).collect() }
}

impl Algebra {
    /// Of an element whose denominator lacks `var`.
    pub fn coefficients_in(&self, element: &Fraction, var: Var) -> Result<Univariate> {
        let (inside, outside) = element.clone().partition(&[var]);
        let coefficients = inside.expand(self.context.memory)?.coefficients_in(var).into_iter();
        let scaled = coefficients.map(|coefficient| self.normal(outside.clone().times(coefficient.into())));
        scaled.collect::<Result<_>>().map(Univariate::new)
    }

    /// The inverse of `coefficients_in`.
    pub fn joined(&self, poly: &Univariate, var: Var) -> Result<Fraction> {
        self.normal(poly.joined(var, &self.domain)?)
    }

    /// Whether a point shows that two polynomials share no factor in `var`.
    pub fn are_evidently_coprime(&self, a: &Poly, b: &Poly, var: Var) -> bool {
        let point = self.domain.field.is_none().then(|| self.domain.witness()).flatten();
        point.filter(|_| self.domain.stated.is_empty()).is_some_and(|point| {
            let image = point.image(a, var);
            image.degree() as u64 == a.degree_in(var)
                && !image.is_zero()
                && image.gcd(&point.image(b, var)).degree() == 0
        })
    }

    /// The numerator as powers of coprime polynomials that are square-free in `var`, up to a factor without it. The
    /// domain has no modulus. A product over the integers is not multiplied out.
    pub fn square_free_parts(&self, element: &Fraction, var: Var) -> Result<Vec<(Poly, usize)>> {
        let (domain, budget) = (&self.domain, self.context.memory);
        let product = element.numerator().partition(&[var]).0;
        let mut parts = Vec::from_iter(product.monomial().iter().map(|power| (Poly::variable(var), power.1 as usize)));
        let product = product.clone().over(Fraction::term(crate::integer::Rational::ONE, product.monomial().to_vec()));
        if product.factors().iter().any(|factor| domain.has_generator(&factor.0)) {
            let whole = domain.normal(product)?.numerator().expand(budget)?;
            if self.are_evidently_coprime(&whole, &whole.derivative(var), var) {
                return Ok([parts, vec![(whole, 1)]].concat());
            }
            for (part, multiplicity) in domain.square_free_parts(&Univariate::of_poly(&whole, var))? {
                parts.push((domain.numerator_at(&part, var)?, multiplicity));
            }
            return Ok(parts);
        }
        let base = coprime_base(product.factors().iter().map(|factor| factor.0.clone()).collect())?;
        for (factor, exponent) in product.refactored(|factor| Some(over_base(factor.clone(), &base))).factors() {
            let primitive = factor.div_exact(&crate::gcd::content_in(factor, var)?).expect("a content divides");
            let found = square_free(&primitive, var)?.into_iter();
            parts.extend(found.map(|(part, multiplicity)| (part, (multiplicity * exponent) as usize)));
        }
        Ok(parts)
    }
}
