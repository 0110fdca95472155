//! The greatest common divisor of any number of polynomials.

use super::algebra::Algebra;
use crate::domain::Domain;
use crate::poly::{Fraction, Poly, System};
use crate::{Error, Result, check};

/// Over the rationals, the largest of which all are multiples by polynomials over the integers. It is not multiplied
/// out. Over another domain its leading coefficient is a positive integer, or one modulo a prime.
pub fn greatest_common(system: &System, algebra: &Algebra) -> Result<Fraction> {
    let mut polys = Vec::new();
    for (number, expression) in (1..).zip(&system.expressions) {
        let poly = algebra.normal(expression.clone())?;
        if !poly.is_polynomial() {
            return Err(Error::input(format!("expression {number} has a denominator, so it is no polynomial")));
        }
        polys.extend((!poly.is_zero()).then_some(poly));
    }
    let Some(first) = polys.first() else { return Ok(Fraction::ZERO) };
    let common = algebra.context.stage("gcd", || match &algebra.context.domain {
        Some(domain) if !domain.has_functions() => over_numbers(&polys, domain, algebra.context.memory),
        Some(domain) => {
            algebra.context.monitor.note("this is the gcd of polynomials in their symbols, without the relations");
            over_numbers(&polys, &domain.numbers(), algebra.context.memory)
        }
        None => {
            let number = polys.iter().fold(crate::integer::Rational::ZERO, |all, poly| all.gcd(poly.constant()));
            let shared = |all: Fraction, poly: &Fraction| {
                let spare = all.clone().over(poly.clone()).reduced()?.numerator();
                all.over(spare).reduced()
            };
            Ok(polys.iter().try_fold(first.clone(), shared)?.without_constant().times(number.into()))
        }
    })?;
    for poly in polys {
        let quotient = algebra.context.stage("check", || algebra.normal(poly.over(common.clone())))?;
        quotient.is_polynomial().then_some(()).ok_or_else(check::mismatch)?;
    }
    Ok(common)
}

fn over_numbers(polys: &[Fraction], domain: &Domain, budget: f64) -> Result<Fraction> {
    let expanded = |poly: &Fraction| poly.numerator().expand(budget);
    let common = domain.common_divisor(&polys.iter().map(expanded).collect::<Result<Vec<Poly>>>()?)?;
    Ok(domain.with_integer_lead(common)?.into())
}
