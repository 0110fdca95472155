//! Results in factors: those that are held, and those that are known only by their values.

mod black_box;

pub use black_box::or_in_factors;

use crate::domain::{Context, Domain};
use crate::factor::{extension, multivariate};
use crate::field::PrimeField;
use crate::poly::{Fraction, Poly};
use crate::sys::parallel::*;
use crate::{ErrorKind, Result, check};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::sync::Mutex;

/// By degree, then by coefficients.
pub fn display_order(a: &Poly, b: &Poly) -> Ordering {
    let [first, second] =
        [a, b].map(|poly| poly.terms().map(move |(key, coefficient)| (poly.powers(key), coefficient)));
    a.total_degree().cmp(&b.total_degree()).then_with(|| first.cmp(second))
}

/// `None`, with a note, if the search for the factors of `poly` has met a limit.
fn unless_over_limit<T>(factors: Result<T>, poly: &Poly, names: &[String], context: &Context) -> Result<Option<T>> {
    match factors {
        Err(error) if error.kind() == ErrorKind::Limit => {
            context.monitor.note(format!("the part {} is not factored: {error}", poly.describe(names)));
            Ok(None)
        }
        factors => factors.map(Some),
    }
}

/// Rational functions with their irreducible factors in order, which puts them in lowest terms. They are checked at a
/// random point. A part that is over a limit is kept whole, with a note.
pub fn factored(fractions: Vec<Fraction>, names: &[String], context: &Context) -> Result<Vec<Fraction>> {
    if let Some(domain) = &context.domain {
        let known = Known::default();
        return context.stage("factoring", || {
            fractions.into_par_iter().map(|fraction| over_domain(fraction, domain, &known, context)).collect()
        });
    }
    let distinct = FxHashSet::from_iter(fractions.iter().flat_map(Fraction::factors).map(|factor| &factor.0));
    let split = |poly| Ok((poly, unless_over_limit(multivariate::factors(poly, context), poly, names, context)?));
    let splits: FxHashMap<&Poly, _> = context
        .stage("factoring", || Vec::from_iter(distinct).into_par_iter().map(split).collect::<Result<_>>())?
        .into_iter()
        .collect();
    let in_order = |fraction: &Fraction| {
        let is_whole = fraction.factors().iter().all(|factor| splits[&factor.0].is_some());
        let normal = |factors: &Vec<(Poly, i64)>| {
            factors.iter().map(|(factor, power)| (factor.clone().primitive(), *power)).collect()
        };
        let product = fraction.clone().refactored(|poly| splits[poly].as_ref().map(normal));
        Ok(if is_whole { product } else { product.reduced()? }.sorted_by(display_order))
    };
    let products: Vec<Fraction> = fractions.par_iter().map(in_order).collect::<Result<_>>()?;
    context.verify(names.len(), |point| {
        let agrees = |(product, given)| point.fraction(product).zip(point.fraction(given)).map(|(a, b)| a == b);
        Ok(products.iter().zip(&fractions).map(agrees).try_fold(true, |all, holds| Some(all & holds?)))
    })?;
    Ok(products)
}

/// The factors of the polynomials so far. The entries of a matrix share their denominators.
type Known = Mutex<FxHashMap<Poly, Fraction>>;

/// Of a polynomial in normal form. An exact product checks them.
fn of_normal(poly: &Poly, domain: &Domain, known: &Known, context: &Context) -> Result<Fraction> {
    let known = || known.lock().expect("no panic under this lock");
    if let Some(factors) = known().get(poly) {
        return Ok(factors.clone());
    }
    let factors = unless_over_limit(extension::factors(poly, domain, context), poly, &domain.names, context)?;
    let factors = factors.unwrap_or_else(|| match domain.field {
        Some(field) => Fraction::from(poly.monic_in(field)).times(poly.leading_coefficient().clone().into()),
        None => poly.clone().into(),
    });
    if !domain.sum(vec![multiplied(&factors, domain)?, -Fraction::from(poly.clone())])?.is_zero() {
        return Err(check::mismatch());
    }
    known().insert(poly.clone(), factors.clone());
    Ok(factors)
}

/// The normal form of a product. It is taken by halves, since there may be thousands of factors.
fn multiplied(product: &Fraction, domain: &Domain) -> Result<Fraction> {
    let mut rest = product.clone();
    let factors = rest.take_factors().into_iter().map(|(factor, power)| Fraction::from(factor).pow(power));
    let mut parts = VecDeque::from_iter(factors);
    while parts.len() > 1 {
        let pair = parts.drain(..2).fold(Fraction::ONE, Fraction::times);
        parts.push_back(domain.normal(pair)?);
    }
    domain.normal(parts.into_iter().fold(rest, Fraction::times))
}

/// A long product in several variables splits far faster over the integers than modulo a prime.
fn split_over_integers(fraction: Fraction, field: PrimeField, context: &Context) -> Fraction {
    const LEAST_TERMS: usize = 500;
    const LEAST_VARIABLES: usize = 3;
    let is_long = |poly: &Poly| poly.len() >= LEAST_TERMS && poly.variables().len() >= LEAST_VARIABLES;
    let rationals = context.over_rationals();
    let split = |(base, exponent): (Poly, i64)| {
        let base = if base == field.residues(&base) { field.balanced_residues(&base) } else { base };
        let factors =
            is_long(&base).then(|| multivariate::factors(&base.clone().primitive(), &rationals).ok()).flatten();
        let power = |(factor, power): (Poly, i64)| Fraction::from(factor.primitive()).pow(power);
        let product = |factors: Vec<_>| factors.into_iter().map(power).fold(base.content().into(), Fraction::times);
        factors.map_or_else(|| base.clone().into(), product).pow(exponent)
    };
    if !fraction.factors().iter().any(|factor| is_long(&factor.0)) {
        return fraction;
    }
    fraction.powers().map(split).fold(fraction.constant().clone().into(), Fraction::times)
}

/// Over a number field a denominator is a norm, and the numerator has the conjugates that made it one. Their gcd takes far
/// less than the factors of that norm.
fn without_conjugates(mut fraction: Fraction, domain: &Domain) -> Result<Fraction> {
    let is_norm = |(poly, power): &(Poly, i64)| *power < 0 && poly.total_degree() > 1 && !domain.has_generator(poly);
    for (norm, below) in Vec::from_iter(fraction.factors().iter().filter(|factor| is_norm(factor)).cloned()) {
        let above = fraction.factors().iter().filter(|(poly, power)| *power > 0 && domain.has_generator(poly));
        for (poly, above) in Vec::from_iter(above.map(|(poly, power)| (poly.clone(), *power))) {
            let common = domain.common_divisor(&[domain.remainder(poly.clone()), norm.clone()])?;
            if domain.is_number(&common) {
                continue;
            }
            for (whole, power) in [(poly, above), (norm.clone(), below)] {
                let rest = domain.normal(Fraction::from(whole.clone()).over(common.clone().into()))?;
                fraction = fraction.times(rest.times(common.clone().into()).over(whole.into()).pow(power));
            }
            break;
        }
    }
    Ok(fraction)
}

/// Factors above and below that differ by a number cancel.
fn without_associates(mut product: Fraction, domain: &Domain) -> Result<Fraction> {
    if product.is_polynomial() {
        return Ok(product);
    }
    let mut seen: FxHashMap<Poly, Poly> = FxHashMap::default();
    for (poly, power) in product.factors().to_vec().into_iter().filter(|factor| !domain.is_number(&factor.0)) {
        let first = seen.entry(domain.with_integer_lead(poly.clone())?).or_insert_with(|| poly.clone());
        if *first != poly {
            let ratio = Fraction::from(poly).over(first.clone().into());
            product = product.times(domain.normal(ratio.clone())?.over(ratio).pow(power));
        }
    }
    Ok(product)
}

/// Each part is put in normal form and factored by itself.
fn over_domain(fraction: Fraction, domain: &Domain, known: &Known, context: &Context) -> Result<Fraction> {
    if domain.is_abbreviated(&fraction) {
        return over_domain(fraction, &domain.abbreviated(), &Known::default(), context);
    }
    let has_divisors = domain.keeps_denominators() && !fraction.is_polynomial();
    let fraction = if has_divisors { domain.lowest_terms(fraction)? } else { fraction };
    let fraction = domain.field.into_iter().fold(fraction, |whole, field| split_over_integers(whole, field, context));
    let is_number_field = domain.field.is_none() && !domain.relations.is_empty() && !domain.has_functions();
    // A stated relation may be reducible, and then there is no gcd.
    let fraction = match is_number_field {
        true => without_conjugates(fraction.clone(), domain).unwrap_or(fraction),
        false => fraction,
    };
    let term = Fraction::term(fraction.constant().clone(), fraction.monomial().to_vec());
    let terms = [(term.numerator(), 1), (term.denominator(), -1)];
    let mut product = Fraction::ONE;
    for (part, exponent) in
        terms.into_iter().chain(fraction.factors().iter().map(|(factor, power)| (factor.clone().into(), *power)))
    {
        let normal = domain.normal(part)?;
        if normal.is_zero() {
            return domain.normal(fraction);
        }
        let mut rebuilt = Fraction::term(normal.constant().clone(), normal.monomial().to_vec());
        for (poly, power) in normal.factors() {
            rebuilt = rebuilt.times(of_normal(poly, domain, known, context)?.pow(*power));
        }
        product = product.times(rebuilt.pow(exponent));
    }
    if is_number_field {
        product = without_associates(product.clone(), domain).unwrap_or(product);
    }
    // The algebraic numbers come together in one factor.
    let parameters = Vec::from_iter(product.variables().into_iter().filter(|&var| !domain.is_numeric(var)));
    let (inside, outside) = product.partition(&parameters);
    let is_rationalised = domain.has_plain_denominators && !context.options.plain_denominators;
    let number = if is_rationalised { domain.normal(outside) } else { domain.lowest_terms(outside) }?;
    Ok(inside.times(number).sorted_by(display_order))
}
