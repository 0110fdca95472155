//! The eliminant from its values. With one parameter free, a recorded Gröbner basis is a black box for the monic
//! product of the factors that have this parameter. Its coefficients are fractions in the others.

use super::equations::Equations;
use super::slices::{Collected, choices, least_polynomial};
use crate::Result;
use crate::domain::Context;
use crate::field::{Element, Field, PrimeField, Residue};
use crate::groebner::Trace;
use crate::kernel::{Batch, LaneField};
use crate::poly::{Point, Poly, Var};
use crate::reconstruct::fractions::{Fractions, SearchLimits};
use crate::reconstruct::{BlackBox, Pointwise, Sampler};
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
    let terms = collected.0.into_iter().flatten().map(|(_, coefficient)| coefficient);
    let mut inputs = Vec::from_iter(terms.chain([Poly::one()]));
    let first_known = inputs.len();
    inputs.extend(known.coefficients_in(main));
    let shape = FactorShape {
        has_repeated_factors: simple.degree() < least.degree(),
        known: first_known..inputs.len(),
        degree,
    };
    let sampler = Sampler::new(&inputs, Arc::new(NewFactors { trace, main, shape }), context);
    let mut fractions = Fractions::new(sampler, SearchLimits { degree: bound, ..SearchLimits::default() });
    let mut coefficients = context.stage("interpolation", || fractions.run())?;
    coefficients.rotate_left(1);
    Ok(Poly::from_coefficients(main, coefficients))
}

struct FactorShape {
    has_repeated_factors: bool,
    /// The inputs that are the coefficients of the earlier rounds' factors, which are divided out.
    known: std::ops::Range<usize>,
    /// Of this round's factors, in the main parameter.
    degree: usize,
}

/// The coefficients of the monic product below its leading one, from the lowest.
struct NewFactors {
    trace: Trace,
    main: Var,
    shape: FactorShape,
}

impl BlackBox for NewFactors {
    fn outputs(&self) -> usize {
        self.shape.degree
    }

    fn cost(&self) -> f64 {
        self.trace.replay.cost()
    }

    fn scratch(&self) -> usize {
        self.trace.replay.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        vec![self.main]
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        let (Trace { replay, exponents }, shape) = (&self.trace, &self.shape);
        replay.run(field, batch);
        let new_factors = |field: PrimeField, values: &[Residue]| {
            let pivots = values[0];
            let terms = &values[1..replay.outputs()];
            let known = &values[replay.outputs()..];
            let mut least = vec![Residue::ZERO; exponents[0] + 1];
            exponents.iter().zip(terms).for_each(|(&exponent, &term)| least[exponent] = term);
            let least = (!field.mul(pivots, terms[0]).is_zero()).then(|| UPoly::new(field, least))?;
            let simple = if shape.has_repeated_factors { least.square_free() } else { least };
            let factors = simple.without_common_part(&simple.sibling(known.to_vec()));
            (factors.degree() == shape.degree).then(|| factors[..shape.degree].to_vec())
        };
        // The rest is done lane by lane, on the record's outputs and the known factors.
        let lanes = batch.groups * field.simd().width();
        let inputs = replay.outputs() + shape.known.len();
        let known = &batch.inputs.words()[shape.known.start * lanes..shape.known.end * lanes];
        batch.outputs.words_mut(inputs * lanes)[replay.outputs() * lanes..].copy_from_slice(known);
        std::mem::swap(&mut batch.inputs, &mut batch.outputs);
        Pointwise { inputs, outputs: shape.degree, cost: 0.0, wiring: Vec::new(), function: Box::new(new_factors) }
            .evaluate(field, batch);
    }
}
