//! Factoring: polynomials in one variable over the rationals, and integers.

mod cyclotomic;
mod finite_field;
pub mod integer;
mod zassenhaus;

pub use cyclotomic::split_cyclotomic;

use crate::algebra::{Fraction, Poly, Var, gcd};
use crate::recover::check;
use crate::store::Context;
use crate::{Error, Result};
use std::cmp::Ordering;

/// Factoring modulo a prime takes cubic time and quadratic memory.
const MAX_DEGREE: u64 = 5000;

/// By degree, then by coefficients.
pub fn display_order(a: &Poly, b: &Poly) -> Ordering {
    let terms = |poly: &Poly| {
        poly.terms().map(|(key, coefficient)| (poly.powers(key), coefficient.clone())).collect::<Vec<_>>()
    };
    a.total_degree().cmp(&b.total_degree()).then_with(|| terms(a).cmp(&terms(b)))
}

/// Yun's square-free parts, with their multiplicities, of a polynomial without content in `var`.
pub fn square_free(poly: &Poly, var: Var) -> Result<Vec<(Poly, i64)>> {
    let (mut parts, mut rest, mut slope) = (Vec::new(), poly.clone(), poly.derivative(var));
    for multiplicity in 0.. {
        if rest.is_constant() {
            break;
        }
        let common = gcd(&rest, &slope)?.primitive();
        rest = rest.div_exact(&common).expect("a gcd divides");
        slope = &slope.div_exact(&common).expect("a gcd divides") - &rest.derivative(var);
        parts.extend((multiplicity > 0 && !common.is_constant()).then_some((common, multiplicity)));
    }
    Ok(parts)
}

/// The irreducible factors of a square-free, primitive polynomial in `var` alone that x does not divide.
pub fn irreducible(poly: &Poly, var: Var, context: &Context) -> Result<Vec<Poly>> {
    if poly.total_degree() <= 1 {
        return Ok(vec![poly.clone()]);
    }
    let (cyclotomic, rest) = split_cyclotomic(poly, var)?;
    if rest.total_degree() > MAX_DEGREE {
        return Err(Error::limit(format!(
            "a factor of degree {} is over the limit of {MAX_DEGREE} for factoring",
            rest.total_degree()
        )));
    }
    Ok(cyclotomic.into_iter().map(|factor| factor.0).chain(zassenhaus::factors(rest, var, context)).collect())
}

/// A rational function of one variable with its irreducible factors in order, checked at a random point.
pub fn factored(fraction: &Fraction, var: Var, variables: usize, context: &Context) -> Result<Fraction> {
    let mut powers = Vec::new();
    for (poly, exponent) in fraction.factors() {
        // High multiplicities are mostly cyclotomic, and far cheaper to divide out than to find by gcds.
        let (cyclotomic, rest) = split_cyclotomic(poly, var)?;
        powers.extend(cyclotomic.into_iter().map(|(factor, multiplicity)| (factor, multiplicity * exponent)));
        for (part, multiplicity) in square_free(&rest, var)? {
            powers
                .extend(irreducible(&part, var, context)?.into_iter().map(|factor| (factor, multiplicity * exponent)));
        }
    }
    powers.sort_by(|a, b| display_order(&a.0, &b.0));
    let start = Fraction::term(fraction.constant().clone(), fraction.monomial().to_vec());
    let product = powers
        .into_iter()
        .fold(start, |product, (factor, exponent)| product.times(Fraction::from(factor).pow(exponent)));
    check::verify(variables, context, |point| {
        Ok(point.fraction(&product).zip(point.fraction(fraction)).map(|(a, b)| a == b))
    })?;
    Ok(product)
}
