//! The greatest common divisor of any number of polynomials.

use super::algebra::Algebra;
use crate::domain::{Domain, Univariate};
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
            let visible = over_numbers(&polys, &domain.numbers(), algebra.context.memory)?;
            algebra
                .context
                .monitor
                .note("a factor that has only roots and functions and their parameters may be missing");
            with_hidden_factors(visible, &polys, algebra)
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
        divides(&quotient, &algebra.domain).then_some(()).ok_or_else(check::mismatch)?;
    }
    Ok(common)
}

/// Whether a quotient is a polynomial, whose coefficients may be fractions in the functions.
fn divides(quotient: &Fraction, domain: &Domain) -> bool {
    quotient.denominator().variables().into_iter().all(|var| domain.is_related(var))
}

/// The `common` divisor times those that only the relations show, as x + √a in x² − a.
fn with_hidden_factors(mut common: Fraction, polys: &[Fraction], algebra: &Algebra) -> Result<Fraction> {
    let domain = &algebra.domain;
    let cofactors = |common: &Fraction| {
        polys.iter().map(|poly| algebra.normal(poly.clone().over(common.clone()))).collect::<Result<Vec<_>>>()
    };
    for var in polys[0].variables().into_iter().filter(|&var| !domain.is_related(var)) {
        let in_var = |rest: &Fraction| {
            Ok(Univariate::of_poly(&domain.normal(rest.numerator())?.numerator().expand(algebra.context.memory)?, var))
        };
        let rests = cofactors(&common)?.iter().map(in_var).collect::<Result<Vec<_>>>()?;
        let monic =
            rests[1..].iter().try_fold(domain.monic(&rests[0])?, |all, rest| domain.interpolated_gcd(&all, rest))?;
        let larger =
            domain.normal(common.clone().times(domain.lowest_terms(monic.joined(var, domain)?)?.numerator()))?;
        if monic.degree() > 0 && cofactors(&larger)?.iter().all(|quotient| divides(quotient, domain)) {
            common = larger.numerator().without_constant();
        }
    }
    Ok(common)
}

fn over_numbers(polys: &[Fraction], domain: &Domain, budget: f64) -> Result<Fraction> {
    let expanded = |poly: &Fraction| poly.numerator().expand(budget);
    let common = domain.common_divisor(&polys.iter().map(expanded).collect::<Result<Vec<Poly>>>()?)?;
    Ok(domain.with_integer_lead(common)?.into())
}
