//! Polynomials in one variable over the rationals.

mod cyclotomic;
mod hensel;
mod knapsack;
mod lll;
mod recombination;

pub use cyclotomic::{cyclotomic_polynomial, split_cyclotomic};

use super::by_degree::by_degree;
use crate::domain::Context;
use crate::field::Field;
use crate::field::{Element, PrimeField};
use crate::gcd::gcd;
use crate::integer::Int;
use crate::kernel::{Prime, is_prime};
use crate::poly::{Poly, Var};
use crate::upoly::UPoly;
use crate::{Error, Result};

/// Factoring modulo a prime takes nearly cubic time.
const MAX_DEGREE: u64 = 20_000;
/// Another prime is tried while the degree times this is below the square of the local factors, up to this many.
const DEGREE_PER_SQUARE: f64 = 0.5;
const MAX_PRIMES: usize = 3;
/// Below these degrees a shift gains nothing, and above them it costs too much.
const LEAST_CENTRED_DEGREE: u64 = 16;
const MAX_CENTRED_DEGREE: u64 = 1000;

/// Yun's square-free parts, with their multiplicities, of a polynomial without content in `var`.
pub fn square_free(poly: &Poly, var: Var) -> Result<Vec<(Poly, i64)>> {
    let mut parts = Vec::new();
    let mut rest = poly.clone();
    let mut slope = poly.derivative(var);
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

/// The irreducible factors with their multiplicities, of a polynomial in `var` alone that is not zero.
pub fn factors(poly: &Poly, var: Var, context: &Context) -> Result<Vec<(Poly, i64)>> {
    let monomial = poly.monomial_content();
    let poly = poly.clone().unshifted(&monomial).primitive();
    if let Some((offset, centred)) = centred(&poly, var) {
        let moved_back = |(factor, power): (Poly, i64)| (factor.translated(var, &-&offset), power);
        let of_monomial = monomial.iter().map(|&(_, exponent)| (Poly::variable(var), exponent as i64));
        return Ok(factors(&centred, var, context)?.into_iter().map(moved_back).chain(of_monomial).collect());
    }
    // High multiplicities are mostly cyclotomic, and far cheaper to divide out than to find by gcds.
    let (mut found, rest) = if poly.total_degree() <= 1 { (Vec::new(), poly) } else { split_cyclotomic(&poly, var)? };
    found.extend(monomial.iter().map(|&(_, exponent)| (Poly::variable(var), exponent as i64)));
    for (part, multiplicity) in square_free(&rest, var)? {
        found.extend(by_inflation(part, var, context)?.into_iter().map(|factor| (factor, multiplicity)));
    }
    Ok(found)
}

/// The mean of the roots and the polynomial around it, if that is an integer and at least halves the terms. The shift
/// brings out symmetries and cyclotomic factors.
fn centred(poly: &Poly, var: Var) -> Option<(Int, Poly)> {
    let degree = poly.total_degree();
    (LEAST_CENTRED_DEGREE..=MAX_CENTRED_DEGREE).contains(&degree).then_some(())?;
    let second = poly.coefficients().get(1).filter(|_| poly.powers(poly.key(1)) == [(var, degree - 1)])?;
    let offset = (-second).div_exact(&(poly.leading_coefficient() * &degree.into()))?;
    (offset.bits() * degree <= 2 * poly.max_bits() + degree).then_some(())?;
    let centred = poly.translated(var, &offset);
    Some((offset, centred)).filter(|(_, centred)| 2 * centred.len() <= poly.len() + 1)
}

/// A polynomial in xᵏ is first factored as one in x, and a prime factor of k is put back at a time. Such a step splits
/// an irreducible polynomial only if it leaves a factor of the old degree (Capelli).
fn by_inflation(poly: Poly, var: Var, context: &Context) -> Result<Vec<Poly>> {
    let mut stride =
        poly.terms().flat_map(|(key, _)| poly.powers(key)).fold(0, |common, power| num_integer::gcd(common, power.1));
    let rescaled = |poly: &Poly, times: u64, over: u64| {
        poly.map_terms(|coefficient, powers| {
            powers.iter_mut().for_each(|power| power.1 = power.1 * times / over);
            coefficient.clone()
        })
    };
    let mut found = of_square_free(rescaled(&poly, 1, stride), None, var, context)?;
    while let Some(prime) = (2..=stride).find(|&candidate| stride.is_multiple_of(candidate)) {
        let split = |factor: &Poly| {
            of_square_free(rescaled(factor, prime, 1), Some(factor.total_degree() as usize), var, context)
        };
        (found, stride) = (found.iter().map(split).collect::<Result<Vec<_>>>()?.concat(), stride / prime);
    }
    Ok(found)
}

/// Whether a small prime divides all coefficients but that at one end, and its square does not divide that at the other.
/// That settles xⁿ − 2 at once.
fn meets_eisenstein(coefficients: &[Int]) -> bool {
    const LEAST_UNTRIED: u64 = 100;
    let [first, inner @ .., last] = coefficients else { return false };
    let divides = |divisor: u64, number: &Int| (number % &divisor.into()).is_zero();
    (2..LEAST_UNTRIED).filter(|&prime| is_prime(prime)).any(|prime| {
        let suits =
            |lead: &Int, end: &Int| divides(prime, end) && !divides(prime * prime, end) && !divides(prime, lead);
        (suits(first, last) || suits(last, first)) && inner.iter().all(|term| divides(prime, term))
    })
}

/// If it is reducible, it has a factor of the `telling` degree.
fn of_square_free(poly: Poly, telling: Option<usize>, var: Var, context: &Context) -> Result<Vec<Poly>> {
    let degree = poly.total_degree() as usize;
    if degree <= 1 {
        return Ok(vec![poly]);
    }
    if degree as u64 > MAX_DEGREE {
        return Err(Error::limit(format!("its degree is over the limit of {MAX_DEGREE} for factoring")));
    }
    let coefficients = poly.dense();
    if meets_eisenstein(&coefficients) {
        return Ok(vec![poly]);
    }
    let identity = context.identity("local factors", |digest| digest.stored(&coefficients));
    // Only modulo primes with the roots of unity can a power be told from other residues.
    let suits = |prime: &Prime| telling.is_none_or(|part| (prime.get() as usize - 1).is_multiple_of(degree / part));
    let mut lucky = Prime::descending(1).filter(suits).filter_map(|prime| {
        let image = UPoly::of(PrimeField::of_lanes(prime, context.simd), &coefficients).monic();
        (image.degree() == degree && !image[0].is_zero() && image.gcd(&image.derivative()).degree() == 0)
            .then_some(image)
    });
    // A true factor's degree is a sum of degrees modulo every prime.
    let mut possible = vec![true; degree + 1];
    let mut tries = Vec::new();
    while let Some(image) = lucky.next().filter(|_| tries.len() < MAX_PRIMES) {
        let parts = by_degree(&image, context);
        let degrees = parts.degrees();
        let mut sums = Vec::from_iter((0..=degree).map(|sum| sum == 0));
        degrees.iter().for_each(|&part| (part..=degree).rev().for_each(|sum| sums[sum] |= sums[sum - part]));
        possible.iter_mut().zip(sums).for_each(|(possible, reached)| *possible &= reached);
        if !possible[1..degree].contains(&true) || telling.is_some_and(|part| !possible[part]) {
            return Ok(vec![poly]);
        }
        tries.push((degrees.len(), image.field, parts));
        if (degrees.len().pow(2) as f64) < DEGREE_PER_SQUARE * degree as f64 {
            break;
        }
    }
    let (_, field, parts) =
        tries.into_iter().min_by_key(|attempt| attempt.0).ok_or_else(|| Error::limit("no prime suits it"))?;
    // A job that resumes must find the local factors in the same order.
    let identity = identity.with([field.prime()]);
    let mut random = context.replayed_random(identity)?;
    let images = context.memo(identity, || Vec::from_iter(parts.factors(&mut random).iter().map(UPoly::lifted)));
    Ok(recombination::factors(poly, var, images.iter().map(|image| UPoly::of(field, image)).collect(), context))
}
