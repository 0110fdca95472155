//! The choice of method for one block of polynomials.

use super::growth::Growth;
use super::interpolate::Determinant;
use super::minors::Minors;
use super::series::SeriesDeterminant;
use super::{PolyMatrix, bareiss, pivots};
use crate::Result;
use crate::domain::{self, Context};
use crate::integer::Rational;
use crate::jobs::factor;
use crate::plan::{Choice, Task, interpolation, interpolation_with_growth, may_beat};
use crate::poly::Poly;
use crate::rates::SECONDS;
use crate::reconstruct::{Magnitude, Problem, Terms};
use crate::runtime::Method;
use std::sync::Arc;

/// Constant pivots take at most this share of the best estimate, and these seconds.
const PIVOT_SHARE: f64 = 0.25;
const MAX_PIVOT_SECONDS: f64 = 20.0;
/// Pivots that multiply the terms by more than this make every method slower, though its bounds fall.
const MAX_PIVOT_GROWTH: f64 = 1.25;

pub fn plan(matrix: PolyMatrix, names: &[String], context: &Context) -> Result<Task<Terms>> {
    let matrix = Arc::new(matrix);
    let bits = matrix.coefficient_bits();
    let task = choose(&matrix, bits, names, context)?;
    let problem = || Arc::new(Determinant::new(matrix, f64::INFINITY, context)) as Arc<dyn Problem>;
    Ok(factor::or_in_factors(task, problem, Magnitude::unscaled(bits), |product, _| Ok(product), context))
}

fn choose(matrix: &Arc<PolyMatrix>, bits: f64, names: &[String], context: &Context) -> Result<Task<Terms>> {
    let mut choice = Choice::new(context, format!("{0}×{0} determinant", matrix.order()))
        .kept("det", |digest| matrix.identify(digest));
    offer_methods(&mut choice, matrix, Magnitude::unscaled(bits), names, context, None);
    if context.options.method == Method::Auto
        && !context.plans_as_format(2)
        && choice.best_seconds() < SECONDS.alternative_plan
    {
        return choice.decide();
    }
    let (seconds, most) = match choice.stored_variant() {
        Some(pivots) => (f64::INFINITY, pivots as usize),
        None => ((choice.best_seconds() * PIVOT_SHARE / context.serial_weight()).min(MAX_PIVOT_SECONDS), usize::MAX),
    };
    let growth =
        if context.plans_as_format(1) || choice.stored_variant().is_some() { f64::INFINITY } else { MAX_PIVOT_GROWTH };
    // Pivoting can loosen the degree bounds, so the smaller matrix competes with the original.
    if context.options.method != Method::Vandermonde
        && let Some((scale, smaller)) = pivots::eliminate_constants(matrix, seconds, most, growth)
    {
        let smaller = Arc::new(PolyMatrix::of_present(smaller));
        let bits = bits.min(smaller.coefficient_bits() + scale.log2());
        offer_methods(
            &mut choice,
            &smaller,
            Magnitude::scaled(bits, scale),
            names,
            context,
            Some(matrix.order() - smaller.order()),
        );
    }
    choice.decide()
}

fn offer_methods(
    choice: &mut Choice<Terms>,
    matrix: &Arc<PolyMatrix>,
    magnitude: Magnitude,
    names: &[String],
    context: &Context,
    pivots: Option<usize>,
) {
    let noted = |task: Task<Terms>| {
        task.detail(pivots.map(|count| ("after constant pivots", count.to_string())))
            .variant(pivots.unwrap_or(0) as u64)
    };
    let growth = Growth::new(matrix);
    let minors = Minors::new(matrix, &growth);
    let bareiss = bareiss::polynomials(matrix.clone(), &growth);
    let rival_seconds = if context.options.method == Method::Auto {
        minors.estimate(0.0).seconds.min(bareiss.seconds())
    } else {
        f64::INFINITY
    };
    let interpolate = {
        let (matrix, magnitude, names) = (matrix.clone(), magnitude.clone(), names.to_vec());
        move |method: Method, context: &Context| {
            let problem = Arc::new(Determinant::new(
                matrix.clone(),
                if method == Method::Vandermonde { 0.0 } else { rival_seconds },
                context,
            ));
            if method == Method::Newton && context.tower.is_some() && magnitude.scale == Rational::ONE {
                let bits = |norms: &[f64]| matrix.hadamard_bits(norms);
                let growth = domain::Growth { degree: matrix.order() as u64, bits: &bits };
                let (task, below) =
                    interpolation_with_growth(problem, magnitude.clone(), &growth, rival_seconds, &names, context)?;
                return Ok(task.then(move |mut outputs, context| {
                    let value = outputs.remove(0);
                    if below.is_one() {
                        return Ok(value);
                    }
                    Ok(Terms::Factored(value.into_fraction(context)?.over(below.into())))
                }));
            }
            let task = interpolation(problem, magnitude.clone(), method, rival_seconds, &names, context)?;
            Ok(task.then(|mut outputs, _| Ok(outputs.remove(0))))
        }
    };
    let is_optimal = minors.is_optimal();
    let worth_planning = !is_optimal && may_beat(&matrix.distinct, rival_seconds);
    for method in [Method::Newton, Method::Lagrange, Method::Vandermonde] {
        choice.offer_if(method == Method::Newton && worth_planning, method, || interpolate(method, context).map(noted));
    }
    let series = SeriesDeterminant::of(matrix);
    let promising = series.as_ref().is_some_and(|form| form.seconds(&magnitude, context) < choice.best_seconds());
    choice.offer_if(promising, Method::Krylov, || {
        let Some(series) = series else { return interpolate(Method::Newton, context).map(noted) };
        let task = series.plan(magnitude.clone(), context).then(|poly, _| Ok(poly.into()));
        Ok(noted(task.around(move |task, context| match task.run(context) {
            Err(error) if error.is_limit_of_method() => interpolate(Method::Newton, context)?.run(context),
            result => result,
        })))
    });
    let scaled = |task: Task<Poly>| {
        let scale = magnitude.scale.clone();
        Ok(noted(task.then(move |poly, _| Ok(poly.scaled(scale.numerator()).divided_by(scale.denominator()).into()))))
    };
    let best_seconds = choice.best_seconds();
    choice.offer(Method::Minors, || scaled(minors.plan(best_seconds)));
    choice.offer_if(!is_optimal, Method::Bareiss, || scaled(bareiss));
}
