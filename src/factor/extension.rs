//! Factors over a domain: by norms over an algebraic extension (Trager), and over a finite field by lifting.

use super::{finite, multivariate};
use crate::domain::{Context, Domain, Univariate};
use crate::field::{Field, PrimeField};
use crate::gcd::gcd;
use crate::integer::Int;
use crate::poly::{Fraction, Poly, Var};
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use crate::{Error, Result};

const MAX_NORM_DEGREE: u64 = 2000;
const SHIFTS: i64 = 40;
/// A root of unity of any degree that can be factored over has at most this many times that for its order.
const ORDER_PER_DEGREE: u64 = 6;
/// So many images may try to show that a polynomial is irreducible, up to this degree.
const POINTS: usize = 12;
const MAX_IMAGE_DEGREE: usize = 20_000;

/// A normal form as a product of irreducible factors. Where generators depend on parameters, as sines do, factors are
/// not unique, and they are those of a polynomial in all the symbols.
pub fn factors(poly: &Poly, domain: &Domain, context: &Context) -> Result<Fraction> {
    let product = |factors: Vec<(Poly, i64)>| {
        factors.into_iter().fold(Fraction::ONE, |all, (factor, power)| all.times(Fraction::from(factor).pow(power)))
    };
    let is_numeric = domain.relations.iter().all(|relation| domain.is_numeric(relation.var));
    if !is_numeric {
        context.monitor.note("the factors are irreducible as polynomials in their symbols, without the relations");
    }
    if let Some(field) = domain.field {
        let numbers = domain.restricted(|_| is_numeric);
        let found = product(finite::factors(poly, field, &numbers, context)?);
        return Ok(found.times(leading_number(poly, &numbers).into()));
    }
    let mut found =
        multivariate::factors(poly, context)?.into_iter().map(|(factor, power)| (factor.primitive(), power));
    if !is_numeric || domain.relations.is_empty() {
        return Ok(product(found.collect()));
    }
    found.try_fold(Fraction::ONE, |all, (factor, power)| {
        Ok(all.times(over_numbers(factor.into(), domain, context)?.pow(power)))
    })
}

/// The coefficient of the highest monomial in the parameters.
fn leading_number(poly: &Poly, numbers: &Domain) -> Poly {
    let parameters = poly.variables().into_iter().filter(|&var| !numbers.is_generator(var));
    parameters.fold(poly.clone(), |lead, var| lead.leading_in(var))
}

/// The factors that have the parameter of least degree are found over the fractions in the others. What is left lacks it.
fn over_numbers(mut rest: Fraction, domain: &Domain, context: &Context) -> Result<Fraction> {
    let mut product = Fraction::ONE;
    loop {
        let whole = rest.numerator().expand(context.memory)?;
        let parameters = whole.degrees().into_iter().filter(|power| !domain.is_generator(power.0));
        let Some((var, _)) = parameters.min_by_key(|power| power.1) else { break };
        if is_shown_irreducible(&whole, var, domain, context)? {
            let lead = leading_number(&whole, domain);
            let monic = domain.normal(Fraction::from(whole).over(lead.clone().into()))?;
            let number = Fraction::from(lead).over(monic.denominator()).over(rest.denominator());
            return Ok(product.times(monic.numerator()).times(domain.normal(number)?));
        }
        let mut poly = Univariate::of_poly(&whole, var);
        let content = domain.common_divisor(&Vec::from_iter(whole.split(var).into_values()))?;
        if !domain.is_number(&content) {
            let primitive = domain.normal(rest.over(content.clone().into()))?;
            return [primitive, content.into()]
                .into_iter()
                .try_fold(product, |all, part| Ok(all.times(over_numbers(part, domain, context)?)));
        }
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

/// Whether it has no content in `var`, and its images modulo primes leave no degree for a factor (Musser).
fn is_shown_irreducible(poly: &Poly, var: Var, domain: &Domain, context: &Context) -> Result<bool> {
    let degree = poly.degree_in(var) as usize;
    let mut random = context.random();
    let mut is_possible = vec![true; degree + 1];
    let points = std::iter::repeat_with(|| domain.random_point(&mut random)).take(POINTS).map_while(|point| point);
    for point in points.take_while(|_| degree > 1 && degree <= MAX_IMAGE_DEGREE) {
        let image = UPoly::of(PrimeField::new(point.field.prime(), context.simd), &point.image(poly, var).lifted());
        if image.degree() < degree || image.square_free().degree() < degree {
            return Ok(false);
        }
        let mut sums = Vec::from_iter((0..=degree).map(|sum| sum == 0));
        for part in image.monic().by_degree().degrees() {
            (part..=degree).rev().for_each(|sum| sums[sum] |= sums[sum - part]);
        }
        is_possible.iter_mut().zip(sums).for_each(|(is_possible, is_sum)| *is_possible &= is_sum);
        if !is_possible[1..degree].contains(&true) {
            break;
        }
    }
    let content = || domain.common_divisor(&Vec::from_iter(poly.split(var).into_values()));
    Ok(!is_possible[1..degree].contains(&true) && domain.is_number(&content()?))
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

/// The monic irreducible factors of a square-free polynomial.
pub fn over_extension(poly: &Univariate, domain: &Domain, context: &Context) -> Result<Vec<Univariate>> {
    let (mut found, mut rest) = (Vec::new(), poly.clone());
    for root in likely_roots(poly, domain) {
        let linear = Univariate(vec![domain.normal(-root)?, Fraction::ONE]);
        if let (quotient, remainder) = domain.div_rem(&rest, &linear)?
            && remainder.is_zero()
            && quotient.degree() > 0
        {
            found.push(linear);
            rest = quotient;
        }
    }
    found.extend(by_norms(&rest, domain, context)?);
    Ok(found)
}

/// The generators' powers and their negatives that are roots at one point. In a cyclotomic field those are all the
/// roots of unity, whose norms would have the square of its degree.
fn likely_roots(poly: &Univariate, domain: &Domain) -> Vec<Fraction> {
    let Some(point) = (poly.degree() > 2).then(|| domain.witness()).flatten() else { return Vec::new() };
    let Some(image) = poly.0.iter().map(|term| point.fraction(term)).collect::<Option<Vec<_>>>() else {
        return Vec::new();
    };
    let field = &point.field;
    let is_root = |value| image.iter().rev().fold(0, |sum, &term| field.add(field.mul(sum, value), term)) == 0;
    let mut roots = Vec::new();
    for relation in domain.relations.iter().filter(|relation| domain.is_numeric(relation.var)) {
        let generator = Fraction::variable(relation.var);
        let powers = point.fraction(&generator).into_iter().flat_map(|value| field.powers(value));
        let before_one = (0..(ORDER_PER_DEGREE * relation.degree) as i64)
            .zip(powers)
            .take_while(|power| power.0 == 0 || power.1 != field.one());
        for (exponent, value) in before_one {
            let power = generator.clone().pow(exponent);
            roots.extend(
                [(power.clone(), value), (-power, field.neg(value))]
                    .into_iter()
                    .filter(|root| is_root(root.1))
                    .map(|root| root.0),
            );
        }
    }
    roots
}

/// After a shift by the generators the norm is square-free, and each factor of that shares one of the polynomial's.
fn by_norms(poly: &Univariate, domain: &Domain, context: &Context) -> Result<Vec<Univariate>> {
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
        let moved = shifted(&whole, &shift)?.numerator().expand(context.memory)?;
        let mut norm = moved.clone();
        for relation in domain.relations.iter().rev() {
            norm = domain
                .normal(super::norm::of(&norm, var, relation, context)?.into())?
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
        let moved = Univariate::of_poly(&moved, var);
        let shared = |(factor, _): (Poly, i64)| {
            let common = domain.interpolated_gcd(&moved, &Univariate::of_poly(&factor, var))?;
            let back = shifted(&domain.numerator_at(&common, var)?, &-shift.clone())?;
            domain.monic(&Univariate::of_poly(&back.numerator().expand(context.memory)?, var))
        };
        return factors.into_par_iter().map(shared).collect();
    }
    Err(Error::limit("no shift makes its norm square-free, so a relation is reducible"))
}
