//! The choice of method for one block of polynomials.

use super::companion::Companion;
use super::growth::Growth;
use super::interpolate::{Determinant, PolyMatrix};
use super::minors::Minors;
use super::{bareiss, pivots};
use crate::algebra::modular::Point;
use crate::algebra::{Grid, Poly, hadamard_bits, variables_of};
use crate::plan::{Choice, Task, interpolation, may_beat};
use crate::recover::{Magnitude, Terms, check};
use crate::runtime::Method;
use crate::store::Context;
use crate::units::duration;
use crate::{ErrorKind, Result};
use std::sync::Arc;

/// A trial takes this share of a job that is long enough, up to a limit; more if the matrix seems to be singular.
const TRIAL_SHARE: f64 = 0.01;
const LEAST_TRIED_SECONDS: f64 = 0.1;
const MAX_TRIAL_SECONDS: f64 = 1.0;
const SINGULAR_FACTOR: f64 = 30.0;
const PIVOT_SHARE: f64 = 0.25;
const MAX_PIVOT_SECONDS: f64 = 20.0;

pub fn plan(matrix: Grid<Poly>, names: &[String], context: &Context) -> Result<Task<Terms>> {
    let matrix = Arc::new(PolyMatrix::new(matrix));
    let bits = hadamard_bits(&matrix.measure(Poly::log2_norm));
    let mut choice = Choice::new(context, format!("{0}×{0} determinant", matrix.order()))
        .kept("det", |digest| matrix.identify(digest));
    offer_methods(&mut choice, &matrix, Magnitude::unscaled(bits), names, context, None);
    let (seconds, most) = match choice.stored_variant() {
        Some(pivots) => (f64::INFINITY, pivots as usize),
        None => ((choice.best_seconds() * PIVOT_SHARE).min(MAX_PIVOT_SECONDS), usize::MAX),
    };
    // Pivoting can loosen the degree bounds, so the smaller matrix competes with the original.
    if context.options.method != Method::Vandermonde
        && let Some((scale, smaller)) = pivots::eliminate_constants(&matrix, seconds, most)
    {
        let smaller = Arc::new(PolyMatrix::new(smaller));
        let bits = bits.min(hadamard_bits(&smaller.measure(Poly::log2_norm)) + scale.log2());
        offer_methods(
            &mut choice,
            &smaller,
            Magnitude::scaled(bits, scale),
            names,
            context,
            Some(matrix.order() - smaller.order()),
        );
    }
    let (seconds, task) = (choice.best_seconds(), choice.decide()?);
    if context.options.method != Method::Auto || context.is_shard() || seconds < LEAST_TRIED_SECONDS {
        return Ok(task);
    }
    Ok(after_trial(task, matrix, (seconds * TRIAL_SHARE / context.threads as f64).min(MAX_TRIAL_SECONDS)))
}

/// In several variables the bounds can be far above the truth, so Bareiss's method first gets these `seconds`.
fn after_trial(task: Task<Terms>, matrix: Arc<PolyMatrix>, seconds: f64) -> Task<Terms> {
    let [_, .., last] = variables_of(&matrix.distinct)[..] else { return task };
    task.detail([("tried first", format!("bareiss, for {}", duration(seconds)))]).around(move |task, context| {
        let point = Point::random(last as usize + 1, &mut context.random());
        let seems_singular = check::determinant(&point.modulus, matrix.measure(|entry| point.poly(entry))) == 0;
        let seconds = if seems_singular { SINGULAR_FACTOR * seconds } else { seconds };
        let found = bareiss::attempt(&matrix, seconds, context);
        drop(matrix);
        found.map_or_else(|| task.run(context), |poly| Ok(poly.into())).inspect_err(|error| {
            if seems_singular && error.kind() == ErrorKind::Limit {
                context
                    .monitor
                    .note("the determinant vanishes at a sample point, so it is probably zero; this is not proved");
            }
        })
    })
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
    let (minors, bareiss) = (Minors::new(matrix, &growth), bareiss::polynomials(matrix.clone(), &growth));
    let rival_seconds = if context.options.method == Method::Auto {
        minors.estimate(0.0).seconds.min(bareiss.seconds())
    } else {
        f64::INFINITY
    };
    let interpolate = {
        let (matrix, magnitude, names) = (matrix.clone(), magnitude.clone(), names.to_vec());
        move |method: Method, context: &Context| {
            let problem = Arc::new(Determinant::new(matrix.clone()));
            let task = interpolation(problem, magnitude.clone(), method, rival_seconds, &names, context)?;
            Ok(task.then(|mut outputs, _| Ok(outputs.remove(0))))
        }
    };
    let worth_planning = may_beat(&matrix.distinct, rival_seconds);
    for method in [Method::Newton, Method::Lagrange, Method::Vandermonde] {
        choice.offer_if(method == Method::Newton && worth_planning, method, || interpolate(method, context).map(noted));
    }
    let companion = Companion::of(matrix);
    let promising = companion.as_ref().is_some_and(|form| form.seconds(&magnitude, context) < choice.best_seconds());
    choice.offer_if(promising, Method::Krylov, || {
        let Some(companion) = companion else { return interpolate(Method::Newton, context) };
        Ok(noted(companion.plan(magnitude.clone(), context).then(move |found, context| match found {
            Some(poly) => Ok(poly.into()),
            None => interpolate(Method::Newton, context)?.run(context),
        })))
    });
    let scaled = |task: Task<Poly>| {
        let scale = magnitude.scale.clone();
        Ok(noted(task.then(move |poly, _| Ok(poly.scaled(scale.numerator()).divided_by(scale.denominator()).into()))))
    };
    let best_seconds = choice.best_seconds();
    choice.offer(Method::Minors, || scaled(minors.plan(best_seconds)));
    choice.offer(Method::Bareiss, || scaled(bareiss));
}
