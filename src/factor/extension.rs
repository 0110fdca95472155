//! Factors over a domain: by norms over an algebraic extension (Trager), and by one variable in place of all modulo a
//! prime (Kronecker).

use super::multivariate;
use crate::domain::{Context, Domain, Univariate};
use crate::field::PrimeField;
use crate::gcd::gcd;
use crate::integer::Int;
use crate::poly::{Fraction, Poly, Var};
use crate::upoly::UPoly;
use crate::{Error, Result};

const MAX_NORM_DEGREE: u64 = 2000;
const SHIFTS: i64 = 40;
const MAX_PACKED_DEGREE: u64 = 20_000;
const MAX_SUBSETS: usize = 200_000;

/// A normal form as a product of irreducible factors. Where generators depend on parameters, as sines do, factors are not
/// unique, and they are those of a polynomial in all the symbols.
pub fn factors(poly: &Poly, domain: &Domain, context: &Context) -> Result<Fraction> {
    let product = |factors: Vec<(Poly, i64)>| {
        factors.into_iter().fold(Fraction::ONE, |all, (factor, power)| all.times(Fraction::from(factor).pow(power)))
    };
    let (found, is_numeric) = match domain.field {
        Some(_) if !domain.relations.is_empty() => {
            return Err(Error::limit("factoring over an extension of a prime field is not available"));
        }
        Some(field) => {
            return Ok(product(modulo(poly, &field, context)?).times(poly.leading_coefficient().clone().into()));
        }
        None => (
            multivariate::factors(poly, context)?,
            domain.relations.iter().all(|generator| domain.is_number(&Poly::variable(generator.var))),
        ),
    };
    if !is_numeric {
        context.monitor.note("the factors are irreducible as polynomials in their symbols, without the relations");
    }
    let mut found = found.into_iter().map(|(factor, power)| (factor.primitive(), power));
    if !is_numeric || domain.relations.is_empty() {
        return Ok(product(found.collect()));
    }
    found.try_fold(Fraction::ONE, |all, (factor, power)| {
        Ok(all.times(over_numbers(factor.into(), domain, context)?.pow(power)))
    })
}

/// The factors that have the first parameter are found over the fractions in the others. What is left lacks it.
fn over_numbers(mut rest: Fraction, domain: &Domain, context: &Context) -> Result<Fraction> {
    let mut product = Fraction::ONE;
    while let Some(var) = rest.variables().into_iter().find(|&var| !domain.is_generator(var)) {
        let mut poly = Univariate::of_poly(&rest.numerator().expand(context.memory)?, var);
        let simple = domain.div_rem(&poly, &domain.interpolated_gcd(&poly, &domain.derivative(&poly)?)?)?.0;
        for factor in over_extension(&simple, domain, context)? {
            let whole = without_content(&factor, var, domain, context)?;
            let cleared = Univariate::of_poly(&whole, var);
            while let (quotient, remainder) = domain.div_rem(&poly, &cleared)?
                && remainder.is_zero()
            {
                (poly, product) = (quotient, product.times(whole.clone().into()));
            }
        }
        rest = domain.normal(poly.0.remove(0).over(rest.denominator()))?;
    }
    Ok(product.times(domain.normal(rest)?))
}

/// A monic factor times its least denominator. That of the normal form is a norm, and may have conjugates to spare.
fn without_content(factor: &Univariate, var: Var, domain: &Domain, context: &Context) -> Result<Poly> {
    let (above, below) = domain.normal(factor.joined(var, domain)?)?.expand_parts(context.memory)?;
    let divisors = over_numbers(below.into(), domain, context)?;
    divisors.factors().iter().flat_map(|(factor, power)| std::iter::repeat_n(factor, *power as usize)).try_fold(
        above,
        |above, divisor| {
            let quotient = domain.normal(Fraction::from(above.clone()).over(divisor.clone().into()))?;
            if quotient.is_polynomial() { Ok(quotient.expand_parts(context.memory)?.0) } else { Ok(above) }
        },
    )
}

/// The monic irreducible factors of a square-free polynomial. After a shift by the generators its norm is square-free,
/// and each factor of that shares one of them.
pub fn over_extension(poly: &Univariate, domain: &Domain, context: &Context) -> Result<Vec<Univariate>> {
    let var = domain.names.len() as Var;
    let context = &context.over_rationals();
    if poly.degree() <= 1 {
        return Ok(vec![domain.monic(poly)?]);
    }
    if domain.relations.iter().fold(poly.degree() as u64, |all, generator| all.saturating_mul(generator.degree))
        > MAX_NORM_DEGREE
    {
        return Err(Error::limit("the roots generate a field that is too large to factor over"));
    }
    let whole = poly.joined(var, domain)?.numerator().expand(context.memory)?;
    let shifted = |poly: &Poly, shift: &Poly| {
        let moved = &Poly::variable(var) + shift;
        poly.coefficients_in(var)
            .into_iter()
            .rev()
            .try_fold(Fraction::ZERO, |sum, term| domain.sum(vec![sum.times(moved.clone().into()), term.into()]))
    };
    for attempt in 1..SHIFTS {
        context.monitor.stop_if_cancelled();
        let shift = Poly::sum_of(
            (1..)
                .zip(&domain.relations)
                .map(|(k, generator)| Poly::variable(generator.var).scaled(&Int::from(attempt).pow(k)))
                .collect(),
        );
        let mut norm = shifted(&whole, &shift)?.numerator().expand(context.memory)?;
        for relation in domain.relations.iter().rev() {
            norm = domain
                .normal(norm_by(&norm, &relation.poly, relation.var).into())?
                .numerator()
                .expand(context.memory)?;
        }
        if gcd(&norm, &norm.derivative(var))?.degree_in(var) > 0 {
            continue;
        }
        let monomial = norm.monomial_content();
        let mut factors = multivariate::factors(&norm.unshifted(&monomial), context)?;
        factors.extend(monomial.iter().map(|power| (Poly::variable(power.0), 1)));
        factors.retain(|factor| factor.0.degree_in(var) > 0);
        if factors.len() == 1 {
            return Ok(vec![domain.monic(poly)?]);
        }
        let shared = |(factor, _): (Poly, i64)| {
            let back = shifted(&factor, &-shift.clone())?.numerator().expand(context.memory)?;
            domain.interpolated_gcd(poly, &Univariate::of_poly(&back, var))
        };
        return factors.into_iter().map(shared).collect();
    }
    Err(Error::limit("no shift makes its norm square-free, so a relation is reducible"))
}

/// The resultant with a relation, up to a power of its leading coefficient, by subresultants (Collins).
fn norm_by(poly: &Poly, relation: &Poly, var: Var) -> Poly {
    let mut a = relation.clone();
    let mut b = poly.clone();
    let mut lead = Poly::one();
    let mut scale = Poly::one();
    let exact = |above: Poly, below: Poly| above.div_exact(&below).expect("subresultants are polynomials");
    while b.degree_in(var) > 0 {
        let gap = a.degree_in(var) - b.degree_in(var);
        let (rest, steps) = a.pseudo_remainder(&b, var);
        let next_lead = b.leading_in(var);
        (a, b) = (b, exact(rest.times(&next_lead.pow(gap + 1 - steps)), lead.times(&scale.pow(gap))));
        (scale, lead) = (exact(next_lead.pow(gap), scale.pow(gap - 1)), next_lead);
    }
    exact(b.pow(a.degree_in(var)), scale.pow(a.degree_in(var) - 1))
}

/// Monic factors. With powers of one variable in place of several, each factor is a product of the image's.
fn modulo(poly: &Poly, field: &PrimeField, context: &Context) -> Result<Vec<(Poly, i64)>> {
    let degrees = poly.degrees();
    let cells = degrees.iter().fold(1u64, |product, degree| product.saturating_mul(degree.1 + 1));
    if cells > MAX_PACKED_DEGREE {
        return Err(Error::limit("its degrees are too high for factoring modulo a prime"));
    }
    let mut packed = vec![Int::ZERO; cells as usize];
    for (key, coefficient) in poly.terms() {
        let exponent = |var: Var| poly.layout().slot(var).map_or(0, |slot| slot.get(key));
        packed[degrees.iter().fold(0, |cell, &(var, degree)| cell * (degree + 1) + exponent(var)) as usize] =
            coefficient.clone();
    }
    let unpacked = |image: UPoly| {
        Poly::of_image(0, &image).map_terms(|coefficient, powers| {
            let mut cell = powers.pop().map_or(0, |power| power.1);
            powers.extend(degrees.iter().rev().map(|&(var, degree)| {
                let exponent = cell % (degree + 1);
                cell /= degree + 1;
                (var, exponent)
            }));
            coefficient.clone()
        })
    };
    let local = UPoly::of(*field, &packed).factors(&mut context.random());
    if degrees.len() == 1 {
        return Ok(local.into_iter().map(|(image, power)| (unpacked(image), power)).collect());
    }
    let (images, mut counts): (Vec<UPoly>, Vec<i64>) = local.into_iter().unzip();
    let mut rest = field.made_monic(poly);
    let mut found = Vec::new();
    let mut size = 1;
    let mut tried = 0;
    while 2 * size <= counts.iter().sum::<i64>() {
        let mut divides = |chosen: &[i64]| {
            context.monitor.stop_if_cancelled();
            tried += 1;
            let parts =
                images.iter().zip(chosen).flat_map(|(image, &count)| std::iter::repeat_n(image, count as usize));
            let factor = unpacked(parts.fold(UPoly::one(*field), |product, image| &product * image));
            let quotient =
                (factor.total_degree() < rest.total_degree()).then(|| field.quotient(&rest, &factor)).flatten();
            if tried > MAX_SUBSETS {
                Some(None)
            } else {
                quotient.map(|quotient| Some((factor, quotient, chosen.to_vec())))
            }
        };
        match choose(&counts, size, &mut Vec::new(), &mut divides) {
            Some(Some((factor, quotient, chosen))) => {
                counts.iter_mut().zip(chosen).for_each(|(count, taken)| *count -= taken);
                found.push((factor, 1));
                rest = quotient;
            }
            Some(None) => return Err(Error::limit("its image modulo the prime has too many factors to combine")),
            None => size += 1,
        }
    }
    found.push((rest, 1));
    Ok(found)
}

/// Tries each way to take `size` things, at most `counts` of each kind.
fn choose<T>(
    counts: &[i64],
    size: i64,
    chosen: &mut Vec<i64>,
    visit: &mut dyn FnMut(&[i64]) -> Option<T>,
) -> Option<T> {
    if size == 0 {
        return visit(chosen);
    }
    let (&first, rest) = counts.split_first()?;
    (0..=first.min(size)).rev().find_map(|count| {
        chosen.push(count);
        let result = choose(rest, size - count, chosen, visit);
        chosen.pop();
        result
    })
}
