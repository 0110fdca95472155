//! Partial fractions.

use super::quotient_ring::QuotientRing;
use super::{MAX_DEGREE, high_pole};
use crate::domain::Context;
use crate::field::Field;
use crate::gcd::content_in;
use crate::jobs::det::{coprime_base, over_base};
use crate::jobs::factor;
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Poly, System, Var};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::{Error, Result, check};
use rustc_hash::{FxHashMap, FxHashSet};

/// With parameters, up to this many factors are taken out one after another. That fixes the order in which a
/// coefficient's factors are printed, which users rely on. More are treated each by itself, which is far faster.
const MAX_PEELED_FACTORS: usize = 24;
/// The same for factors that each bring a new parameter, where one more takes some ten times as long.
const MAX_INDEPENDENT_FACTORS: usize = 8;

/// Plans the terms: those of the polynomial part by descending degree, then those of each factor by ascending power.
pub fn plan(system: &System, x: Var, context: &Context) -> Result<Task<Vec<Fraction>>> {
    context.options.check_weights(&system.names)?;
    let [expression] = &system.expressions[..] else {
        return Err(Error::input(format!(
            "apart takes one expression, but the input has {}",
            system.expressions.len()
        )));
    };
    let expression = expression.clone().reduced()?;
    let names = system.names.clone();
    if Some(expression.clone().partition(&[x]).0)
        .is_some_and(|inside| !inside.is_polynomial() && inside.max_degree() > MAX_DEGREE as f64)
    {
        return Err(Error::limit(format!("a degree is over this command's limit of {MAX_DEGREE}")));
    }
    let estimate = Estimate::unknown(Method::Auto)
        .detail("inverses", "Bezout identities for the factors that are not linear, planned as it is reached");
    let task = Task::new(estimate, move |context| {
        let terms = decompose(expression.clone(), x, &names, context)?;
        context.verify(names.len(), |point| {
            let sum = terms.iter().try_fold(0, |sum, term| Some(point.field.add(sum, point.fraction(term)?)));
            Ok(sum.zip(point.fraction(&expression)).map(|(a, b)| a == b))
        })?;
        Ok(terms)
    });
    Ok(task.titled("partial fractions".into()))
}

/// Square-free, pairwise coprime factors that all have x and no content in it, with their multiplicities. Those
/// without parameters are irreducible.
fn split_denominator(denominator: &Fraction, x: Var, context: &Context) -> Result<Vec<(Poly, i64)>> {
    let mut pieces = Vec::new();
    for (typed, _) in denominator.factors() {
        let primitive = typed.div_exact(&content_in(typed, x)?).expect("the content divides");
        pieces.extend(crate::factor::square_free(&primitive, x)?.into_iter().map(|piece| piece.0));
    }
    let mut base = Vec::new();
    for piece in coprime_base(pieces)? {
        if piece.variables().len() == 1 || context.keeps_factors {
            let factors = crate::factor::of_polynomial(&piece, context)?;
            base.extend(factors.into_iter().map(|factor| factor.0.primitive()))
        } else {
            base.push(piece)
        }
    }
    base.order_by(factor::display_order);
    let mut powers: Vec<(Poly, i64)> = base.iter().map(|factor| (factor.clone(), 0)).collect();
    let places: FxHashMap<&Poly, usize> = base.iter().zip(0..).collect();
    for (typed, exponent) in denominator.factors() {
        let parts = if places.contains_key(typed) { vec![(typed.clone(), 1)] } else { over_base(typed.clone(), &base) };
        parts.iter().for_each(|(factor, multiplicity)| powers[places[factor]].1 += multiplicity * exponent);
    }
    Ok(denominator.monomial().iter().map(|&(var, exponent)| (Poly::variable(var), exponent)).chain(powers).collect())
}

fn decompose(expression: Fraction, x: Var, names: &[String], context: &Context) -> Result<Vec<Fraction>> {
    let powers =
        context.stage("factoring", || split_denominator(&expression.denominator().partition(&[x]).0, x, context))?;
    let is_peeled = !context.keeps_factors && can_be_peeled(&powers, x);
    let context = &context.expanding();
    let denominator = product(powers.iter());
    let numerator = expression.times(denominator.clone()).reduced()?;
    let has_parameters = numerator.variables().into_iter().chain(denominator.variables()).any(|var| var != x);
    let ring = |index: usize| QuotientRing { modulus: &powers[index].0, x, names, context };
    let (terms, polynomial) = if has_parameters && is_peeled {
        let (mut numerator, mut terms) = (numerator, Vec::new());
        for (index, (_, exponent)) in powers.iter().enumerate() {
            let rest = product(powers[index + 1..].iter());
            let inverse = ring(index).image(rest.clone().pow(-1))?.map_err(|_| check::mismatch())?;
            let rest = Fraction::from(rest.expand(context.memory)?);
            terms.push(peel(&mut numerator, *exponent, &inverse, Some(&rest), &ring(index))?);
        }
        (terms, numerator)
    } else {
        let at_factor = |index: usize| terms_at(index, &powers, &numerator, &ring(index));
        let terms = (0..powers.len()).into_par_iter().map(at_factor).collect::<Result<_>>()?;
        (terms, polynomial_part(numerator, denominator, x, names, context)?)
    };
    let (inside, outside) = polynomial.partition(&[x]);
    let term = |(degree, coefficient): (u64, Poly)| {
        Ok(tidied(Fraction::from(coefficient).times(outside.clone()).reduced()?, context)?
            .times(Fraction::variable(x).pow(degree as i64)))
    };
    let polynomial = inside.expand(context.memory)?.split(x).into_iter().rev().map(term).collect::<Result<Vec<_>>>()?;
    Ok(polynomial.into_iter().chain(terms.into_iter().flatten()).filter(|term| !term.is_zero()).collect())
}

fn can_be_peeled(powers: &[(Poly, i64)], x: Var) -> bool {
    let mut seen = FxHashSet::from_iter([x]);
    let is_new = |power: &&(Poly, i64)| power.0.variables().into_iter().filter(|&var| seen.insert(var)).count() > 0;
    powers.len() <= MAX_PEELED_FACTORS && powers.iter().filter(is_new).count() <= MAX_INDEPENDENT_FACTORS
}

fn product<'a>(powers: impl Iterator<Item = &'a (Poly, i64)>) -> Fraction {
    powers
        .fold(Fraction::ONE, |product, (factor, exponent)| product.times(Fraction::from(factor.clone()).pow(*exponent)))
}

/// The terms of one factor Dᵏ, by ascending power. They depend on the numerator N and the other factors Q only modulo
/// Dᵏ.
fn terms_at(index: usize, powers: &[(Poly, i64)], numerator: &Fraction, ring: &QuotientRing) -> Result<Vec<Fraction>> {
    ring.context.monitor.stop_if_cancelled();
    let (factor, exponent) = &powers[index];
    let others = || powers[..index].iter().chain(&powers[index + 1..]);
    let inverse = ring.inverse_of_product(others())?.ok_or_else(check::mismatch)?;
    let cofactor = (*exponent > 1).then(|| numerator.clone().over(product(others())));
    let is_numeric =
        |cofactor: &Fraction| cofactor.variables().into_iter().chain(factor.variables()).all(|var| var == ring.x);
    if let Some(cofactor) =
        cofactor.filter(|cofactor| high_pole::is_high(*exponent, cofactor, ring) && is_numeric(cofactor))
    {
        let first = ring.reduce(ring.reduce(numerator.clone())?.times(inverse))?;
        let digits = high_pole::digits(&cofactor, first, *exponent, ring)?;
        let term = |(digit, power)| Ok(tidied(digit, ring.context)?.over(Fraction::from(factor.clone()).pow(power)));
        return digits.into_iter().rev().zip(1..).map(term).collect();
    }
    let power = factor.pow(*exponent as u64);
    let local = QuotientRing { modulus: &power, ..*ring };
    let rest = (*exponent > 1).then(|| local.product(others())).transpose()?;
    peel(&mut local.reduce(numerator.clone())?, *exponent, &inverse, rest.as_ref(), ring)
}

/// Takes the terms of the ring's modulus D out of N/(Dᵏ·Q), by ascending power. `inverse` is that of Q modulo D. The
/// numerator is left as that over Q alone, unless `rest` does not give Q; a simple pole can do without.
fn peel(
    numerator: &mut Fraction,
    exponent: i64,
    inverse: &Fraction,
    rest: Option<&Fraction>,
    ring: &QuotientRing,
) -> Result<Vec<Fraction>> {
    let factor = Fraction::from(ring.modulus.clone());
    let mut terms = Vec::new();
    // N/(Dᵏ·Q) = r/Dᵏ + ((N − r·Q)/D)/(Dᵏ⁻¹·Q), where r ≡ N/Q modulo D.
    for power in (1..=exponent).rev() {
        let residue = ring.reduce(ring.reduce(numerator.clone())?.times(inverse.clone()))?;
        if let Some(rest) = rest {
            let parts = vec![std::mem::take(numerator), -residue.clone().times(rest.clone())];
            *numerator = Fraction::sum(parts, ring.context.memory)?.over(factor.clone()).reduced()?;
        }
        terms.push(tidied(residue, ring.context)?.over(factor.clone().pow(power)));
    }
    terms.reverse();
    Ok(terms)
}

/// The quotient of the division in x.
fn polynomial_part(
    numerator: Fraction,
    denominator: Fraction,
    x: Var,
    names: &[String],
    context: &Context,
) -> Result<Fraction> {
    let degree = |fraction: &Fraction| {
        let alone: i64 = fraction.monomial().iter().filter(|power| power.0 == x).map(|power| power.1).sum();
        fraction.factors().iter().fold(alone, |sum, (factor, exponent)| sum + factor.degree_in(x) as i64 * exponent)
    };
    match degree(&denominator) {
        0 => return Ok(numerator),
        higher if higher > degree(&numerator) => return Ok(Fraction::ZERO),
        _ => {}
    }
    let modulus = &denominator.expand(context.memory)?;
    let remainder = QuotientRing { modulus, x, names, context }.reduce(numerator.clone())?;
    Fraction::sum(vec![numerator, -remainder], context.memory)?.over(modulus.clone().into()).reduced()
}

/// With its numerator multiplied out.
fn tidied(fraction: Fraction, context: &Context) -> Result<Fraction> {
    Ok(Fraction::from(fraction.numerator().expand(context.memory)?).over(fraction.denominator()))
}
