//! The eliminant from its values. With one parameter free, a recorded Gröbner basis is a black box for the monic
//! product of the factors that have this parameter. Its coefficients are fractions in the others.

use super::equations::Equations;
use super::slices::{Collected, choices, least_polynomial};
use crate::Result;
use crate::domain::Context;
use crate::field::{Element, PrimeField, Residue};
use crate::poly::{Point, Poly, Var};
use crate::reconstruct::fractions::{Fractions, SearchLimits};
use crate::reconstruct::{Replayed, Sampler};
use crate::slices::Sorting;
use crate::upoly::UPoly;
use std::sync::Arc;

/// The eliminant, which has this total degree. Each round finds the factors that have its parameter and no earlier one.
pub fn eliminant(equations: &Equations, degree: u64, context: &Context) -> Result<Poly> {
    let mut parameters = equations.parameters.clone();
    let mut known = Poly::one();
    // The fewer terms a free parameter touches, the smaller is the basis.
    parameters.order_by_key(|&var| equations.polys.iter().map(|poly| poly.split(var).len() - 1).sum::<usize>());
    for main in parameters {
        let Some(missing @ 1..) = degree.checked_sub(known.total_degree()) else { break };
        let step = context.identity("factors of an eliminant", |digest| {
            digest.polys(&equations.polys);
            digest.number(main.into());
        });
        let factors = context.kept(step, || new_factors(equations, main, &known, missing as usize, context))?;
        known = &known * &factors;
    }
    Ok(known)
}

/// Those that have `main`, and are not `known`. No degree of theirs is over `bound`.
fn new_factors(equations: &Equations, main: Var, known: &Poly, bound: usize, context: &Context) -> Result<Poly> {
    let mut random = choices(equations, "recorded basis", [main as usize, 0], context)?;
    let point = Point::random(equations.variable_count, &mut random);
    let collected = Collected::new(equations, &[main])?;
    let (least, trace) =
        context.stage("Gröbner basis", || least_polynomial(equations, point.field, collected.at(&point), context));
    let simple = least.square_free();
    let degree = simple.without_common_part(&point.image(known, main)).degree();
    if degree == 0 {
        return Ok(Poly::one());
    }
    let mut inputs = collected.into_inputs();
    let first_known = inputs.len();
    inputs.extend(known.coefficients_in(main));
    let has_repeated_factors = simple.degree() < least.degree();
    // It gives the coefficients of the monic product below its leading one, from the lowest.
    let sequel = |field: PrimeField, terms: &[Residue], known: &[Residue]| {
        let mut least = vec![Residue::ZERO; trace.exponents[0] + 1];
        trace.exponents.iter().zip(terms).for_each(|(&exponent, &term)| least[exponent] = term);
        let least = UPoly::new(field, least);
        let simple = if has_repeated_factors { least.square_free() } else { least };
        let factors = simple.without_common_part(&simple.sibling(known.to_vec()));
        (factors.degree() == degree).then(|| factors[..degree].to_vec())
    };
    let (further, sequel) = (first_known..inputs.len(), Box::new(sequel));
    let black_box = Replayed { replay: &trace.replay, further, outputs: degree, cost: 0.0, wiring: vec![main], sequel };
    let sampler = Sampler::new(&inputs, Arc::new(black_box), context);
    let mut fractions = Fractions::new(sampler, SearchLimits { degree: bound, ..SearchLimits::default() });
    let mut coefficients = context.stage("interpolation", || fractions.run())?;
    coefficients.rotate_left(1);
    Ok(Poly::from_coefficients(main, coefficients))
}
