//! The minimal polynomial of a new generator over the earlier ones.
//!
//! Factoring by norms costs much in a large field. So points modulo primes first try to show that there is nothing to
//! factor, and then which generators matter.

use super::branch;
use super::pass::{Meaning, Pass};
use crate::domain::{Context, Domain, Relation, Univariate};
use crate::factor::over_extension;
use crate::field::Field;
use crate::poly::{Fraction, Poly, Var};
use crate::{Error, Result};
use num_integer::Integer;

/// What is no square in the field is none at half of the points, so this many seldom miss that.
const POINTS: usize = 40;
/// In a field of a larger degree the points are not even, and a miss may end in a refusal.
const LARGE_DEGREE: u32 = 256;
const MANY_POINTS: usize = 200;
/// A generator that is wrongly thought needless only costs time.
const HASTY_POINTS: usize = 12;
/// The products of roots that are tried as a root of another radicand.
const MAX_MONOMIALS: u64 = 1 << 12;

/// The factor of xⁿ − a that vanishes at the generator.
pub fn of_binomial(pass: &Pass, name: &str, meaning: &Meaning, binomial: Univariate) -> Result<Univariate> {
    let radicand = -binomial.0[0].clone();
    let index = binomial.degree() as u64;
    let field = ground_field(pass, &radicand.variables());
    if pass.is_stale() || !may_be_reducible(&field, &radicand, index, pass.context) {
        return Ok(binomial);
    }
    // An evident power leaves the radicand, which may then lie in a far smaller field.
    let power = |(base, exponent): (Poly, i64)| Fraction::from(base).pow(exponent / index as i64);
    let evident = radicand.powers().map(power).fold(Fraction::ONE, Fraction::times);
    let radicand = radicand.over(evident.clone().pow(index as i64));
    let scaled = |factor: Univariate| with_roots_times(&factor, &evident, &field);
    let chosen =
        |factors: Vec<Univariate>| choose(pass, name, meaning, factors.into_iter().map(scaled).collect::<Result<_>>()?);
    let has_root = |field: &Domain| is_power(field, &radicand, index, HASTY_POINTS, pass.context) == Some(true);
    let subfield = least_subfield(&field, radicand.variables(), &has_root);
    if let Some(found) = kummer_factors(pass, &subfield, &radicand, index)? {
        return of_binomial_factor(pass, name, meaning, chosen(found)?, &field);
    }
    let factor = chosen(over_extension(&Univariate::binomial(&radicand, index), &subfield, pass.context)?)?;
    if subfield.relations.len() == field.relations.len() {
        Ok(factor)
    } else if factor.degree() as u64 == index {
        minimal_polynomial(pass, name, meaning, factor)
    } else {
        of_binomial_factor(pass, name, meaning, factor, &field)
    }
}

/// The same for a monic factor of a binomial. That is a polynomial in some power of x, whose roots are one element times
/// roots of unity. Without that element it may split in a far smaller field.
fn of_binomial_factor(
    pass: &Pass,
    name: &str,
    meaning: &Meaning,
    factor: Univariate,
    field: &Domain,
) -> Result<Univariate> {
    let step =
        (0..=factor.degree()).filter(|&power| !factor.0[power].is_zero()).fold(0, |step, power| power.gcd(&step));
    if step == factor.degree() {
        return if step == 1 { Ok(factor) } else { of_binomial(pass, name, meaning, factor) };
    }
    let deflated = Univariate(factor.0.iter().step_by(step).cloned().collect());
    let trace = deflated.0[deflated.degree() - 1].clone();
    if trace.is_zero() {
        return minimal_polynomial(pass, name, meaning, factor);
    }
    let plain = with_roots_times(&deflated, &field.reciprocal(&trace)?, field)?;
    let may_split = |field: &Domain| !field.has_irreducible_image(&plain, &mut pass.context.random());
    let variables = Vec::from_iter(plain.0.iter().flat_map(Fraction::variables));
    let parts = match may_split(field) {
        true => over_extension(&plain, &least_subfield(field, variables, &may_split), pass.context)?,
        false => Vec::new(),
    };
    if parts.len() <= 1 {
        return minimal_polynomial(pass, name, meaning, factor);
    }
    let parts = parts.iter().map(|part| Ok(inflated(with_roots_times(part, &trace, field)?, step)));
    of_binomial_factor(pass, name, meaning, choose(pass, name, meaning, parts.collect::<Result<_>>()?)?, field)
}

/// With x^`step` for x.
fn inflated(poly: Univariate, step: usize) -> Univariate {
    let mut coefficients = vec![Fraction::ZERO; poly.degree() * step + 1];
    coefficients.iter_mut().step_by(step).zip(poly.0).for_each(|(place, coefficient)| *place = coefficient);
    Univariate(coefficients)
}

/// Without the generators that these variables do not need, as long as what is left `suffices`.
fn least_subfield(field: &Domain, variables: Vec<Var>, suffices: &dyn Fn(&Domain) -> bool) -> Domain {
    let needed = Vec::from_iter(field.relations_under(variables).into_iter().map(|relation| relation.var));
    let others = field.relations.iter().rev().filter(|relation| !needed.contains(&relation.var));
    others.fold(field.restricted(|_| true), |least, dropped| {
        let smaller = least.restricted(|relation| relation.var != dropped.var);
        if suffices(&smaller) { smaller } else { least }
    })
}

fn with_roots_times(poly: &Univariate, scale: &Fraction, field: &Domain) -> Result<Univariate> {
    let term = |(term, gap): (&Fraction, usize)| field.product(term, &scale.clone().pow(gap as i64));
    poly.0.iter().zip((0..=poly.degree()).rev()).map(term).collect::<Result<_>>().map(Univariate)
}

/// The factor of a square-free polynomial that vanishes at the generator.
pub fn minimal_polynomial(pass: &Pass, name: &str, meaning: &Meaning, poly: Univariate) -> Result<Univariate> {
    let field = ground_field(pass, &Vec::from_iter(poly.0.iter().flat_map(Fraction::variables)));
    if poly.degree() == 1 || pass.is_stale() || field.has_irreducible_image(&poly, &mut pass.context.random()) {
        return Ok(poly);
    }
    choose(pass, name, meaning, over_extension(&poly, &field, pass.context)?)
}

/// The one of these factors that vanishes at the generator.
fn choose(pass: &Pass, name: &str, meaning: &Meaning, mut factors: Vec<Univariate>) -> Result<Univariate> {
    let place = if factors.len() == 1 { Some(0) } else { branch::vanishing_factor(pass, &factors, meaning) };
    Ok(factors.swap_remove(place.ok_or_else(|| {
        Error::limit(format!("{name} depends on the other roots, and its branch cannot be told apart numerically"))
    })?))
}

/// Monic factors of xⁿ − a, if a times a power of the roots of parameters is a power without those roots (Kummer).
/// Factoring by norms would need Euclid's algorithm over them, whose coefficients swell.
fn kummer_factors(pass: &Pass, field: &Domain, radicand: &Fraction, index: u64) -> Result<Option<Vec<Univariate>>> {
    let is_root_of_parameters = |relation: &Relation| {
        matches!(pass.meanings[&relation.var], Meaning::Root(..)) && !field.is_numeric(relation.var)
    };
    let roots = Vec::from_iter(field.relations.iter().filter(|relation| is_root_of_parameters(relation)));
    let has_root = |variables: &[Var]| roots.iter().any(|root| variables.contains(&root.var));
    let ground = field.restricted(|relation| !has_root(&relation.poly.variables()));
    let degree = roots.iter().fold(1u64, |product, root| product.saturating_mul(root.degree));
    for prime in prime_divisors(index) {
        for number in 1..degree.min(MAX_MONOMIALS) {
            let (mut monomial, mut digits) = (Fraction::ONE, number);
            for root in &roots {
                monomial = monomial.times(Fraction::variable(root.var).pow((digits % root.degree) as i64));
                digits /= root.degree;
            }
            let twisted = field.product(radicand, &monomial.clone().pow(prime as i64))?;
            let is_in_ground =
                twisted.variables().iter().all(|&var| ground.is_generator(var) || !field.is_generator(var));
            if !is_in_ground || is_power(&ground, &twisted, prime, POINTS, pass.context) != Some(true) {
                continue;
            }
            // Their variable is the monomial times x^step.
            let factors = over_extension(&Univariate::binomial(&twisted, prime), &ground, pass.context)?;
            let step = (index / prime) as usize;
            let in_x = |factor| Ok(inflated(with_roots_times(factor, &monomial.clone().pow(-1), field)?, step));
            if factors.len() > 1 {
                return factors.iter().map(in_x).collect::<Result<_>>().map(Some);
            }
        }
    }
    Ok(None)
}

fn prime_divisors(number: u64) -> impl Iterator<Item = u64> {
    (2..=number).filter(move |&k| number.is_multiple_of(k) && (2..k).all(|smaller| !k.is_multiple_of(smaller)))
}

/// The part of the domain over which a polynomial in these variables may split. It lacks the user's own roots.
///
/// It also lacks a relation whose parameter nothing else has, if that is a sine's or is linear in the parameter. Such a
/// curve is rational, so it only adds a new variable to the field.
fn ground_field(pass: &Pass, variables: &[Var]) -> Domain {
    let field = pass.domain.restricted(|relation| !matches!(pass.meanings[&relation.var], Meaning::Stated));
    let is_rational = |relation: &Relation| {
        let is_private = |var: Var| {
            !variables.contains(&var)
                && field.relations.iter().filter(|other| other.poly.degree_in(var) > 0).count() == 1
        };
        let is_sine = matches!(pass.meanings[&relation.var], Meaning::Function(..));
        let is_parameter =
            |(var, degree): (Var, u64)| !field.is_generator(var) && is_private(var) && (degree == 1 || is_sine);
        is_private(relation.var) && relation.poly.degrees().into_iter().any(is_parameter)
    };
    field.restricted(|relation| !is_rational(relation))
}

/// xⁿ − a is irreducible unless a is a power of a prime that divides n, or −4 times a fourth power. A point modulo a
/// prime at which it is not shows that it is not in the field either.
pub fn may_be_reducible(field: &Domain, radicand: &Fraction, index: u64, context: &Context) -> bool {
    let degree = field.degree();
    is_power(field, radicand, index, if degree > LARGE_DEGREE { MANY_POINTS } else { POINTS }, context) != Some(false)
}

/// Whether it is such a power at so many points, and more for a higher power. `None` if points are too rare to tell.
fn is_power(field: &Domain, radicand: &Fraction, index: u64, points: usize, context: &Context) -> Option<bool> {
    let primes = prime_divisors(index).map(|prime| (prime, 1i64));
    let mut cases = Vec::from_iter(primes.chain(index.is_multiple_of(4).then_some((4, -4))));
    let mut random = context.random();
    for _ in 0..points * cases.iter().map(|case| case.0).max().unwrap_or(1) as usize / 2 {
        context.monitor.stop_if_cancelled();
        let point = field.random_point(&mut random)?;
        let m = &point.field;
        let value = point.fraction(radicand).filter(|&value| value != 0);
        cases.retain(|&(power, factor)| {
            value.is_none_or(|value| {
                m.pow(m.mul(value, m.of(&factor.into())), (m.prime() - 1) / power.gcd(&(m.prime() - 1))) == m.one()
            })
        });
        if cases.is_empty() {
            return Some(false);
        }
    }
    Some(true)
}
