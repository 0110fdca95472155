//! The irreducible factors of T's polynomial. The primes that a polynomial needs grow with its degree, so those factors
//! that one prime can tell apart are found first, and divided out.

use super::coincidences::Partition;
use super::equations::Equations;
use super::recovery::Recovery;
use super::representation::Representation;
use crate::Result;
use crate::domain::Context;
use crate::field::Residue;
use crate::integer::Rational;
use crate::jobs::factor::factored;
use crate::poly::{Fraction, Poly};
use crate::upoly::UPoly;

/// A polynomial of lower degree is found whole in a few primes.
const LEAST_SPLIT_DEGREE: usize = 32;

/// `first` has the solutions modulo the first prime. `None` if the record does not repeat.
pub fn irreducible_factors(
    equations: &Equations,
    first: &Representation,
    recovery: &mut Recovery,
    context: &Context,
) -> Result<Option<Vec<Poly>>> {
    let (root, mut known) = (equations.root, Vec::new());
    if equations.parameters.is_empty() && first.poly.degree() >= LEAST_SPLIT_DEGREE {
        let linear = |value: &Rational| Poly::univariate(root, vec![-value.numerator(), value.denominator().clone()]);
        known.extend(recovery.short_roots()?.iter().map(linear));
        let Some(rest) = without(first, &known) else { return Ok(None) };
        let partition = context.stage("separation", || Partition::new(first, rest));
        // The largest part may need far more primes, and then is quicker found as a quotient.
        let largest = (0..partition.degrees.len()).max_by_key(|&place| partition.degrees[place]).unwrap_or(0);
        let others = |solutions: &Representation| {
            let mut parts = partition.parts(solutions, without(solutions, &known)?)?;
            parts.remove(largest);
            Some(parts)
        };
        let Some(found) = reconstructed(first, &others, equations, recovery)? else { return Ok(None) };
        known.extend(found);
    }
    let last = |solutions: &Representation| Some(vec![without(solutions, &known)?]);
    let Some(found) = reconstructed(first, &last, equations, recovery)? else { return Ok(None) };
    let parts = known.into_iter().chain(found).map(Fraction::from).collect();
    let products = factored(parts, &equations.names, &context.over_rationals())?;
    let factors = products.iter().flat_map(Fraction::powers).map(|power| power.0);
    Ok(Some(factors.filter(|factor| factor.degree_in(root) > 0).collect()))
}

/// T's polynomial over these, which have no parameter. `None` unless they divide it.
fn without(solutions: &Representation, known: &[Poly]) -> Option<UPoly> {
    let field = solutions.poly.field;
    let image = |poly: &Poly| {
        Some(UPoly::of(field, &poly.dense())).filter(|image| image.degree() as u64 == poly.total_degree())
    };
    let product = known.iter().try_fold(UPoly::one(field), |all, poly| Some(&all * &image(poly)?))?;
    let (quotient, remainder) = solutions.poly.div_rem(&product.monic());
    remainder.is_zero().then_some(quotient)
}

/// Multiples of the monic polynomials that `images` gives for each prime or point.
fn reconstructed(
    first: &Representation,
    images: &(dyn Fn(&Representation) -> Option<Vec<UPoly>> + Sync),
    equations: &Equations,
    recovery: &mut Recovery,
) -> Result<Option<Vec<Poly>>> {
    let Some(degrees) = images(first).map(|polys| Vec::from_iter(polys.iter().map(UPoly::degree))) else {
        return Ok(None);
    };
    let count = degrees.iter().sum();
    if count == 0 {
        return Ok(Some(Vec::new()));
    }
    let lower = |solutions: &Representation, _| -> Option<Vec<Residue>> {
        Some(images(solutions)?.iter().flat_map(|poly| &poly[..poly.degree()]).copied().collect())
    };
    Ok(recovery.fractions(&Poly::one(), count, &lower)?.map(|mut coefficients| {
        let (denominator, mut numerators) = (coefficients.remove(0), coefficients.into_iter());
        let poly = |degree: usize| {
            let all = Vec::from_iter(numerators.by_ref().take(degree).chain([denominator.clone()]));
            Poly::from_coefficients(equations.root, all).primitive()
        };
        degrees.into_iter().map(poly).collect()
    }))
}
