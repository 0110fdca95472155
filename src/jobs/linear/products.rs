//! Cramer's rule in factors, for a block whose determinant is a product that is far too long to multiply out.

use super::cramer::{Cramer, pivot_order};
use crate::Result;
use crate::domain::Context;
use crate::jobs::det;
use crate::jobs::factor::or_in_factors;
use crate::kernel::CramerSystem;
use crate::matrix::{Grid, is_odd};
use crate::plan::{Estimate, Task};
use crate::poly::{Expansion, Fraction, Poly};
use crate::reconstruct::{Problem, Terms, may_guess};
use crate::runtime::Method;
use std::sync::Arc;

/// Cancelling and factoring an expanded solution take about this many times as long as finding it.
const FACTORING_PENALTY: f64 = 5.0;
/// The longest search for the determinant's factors.
const PATIENCE_SECONDS: f64 = 60.0;
/// A determinant for each entry pays if their denominator may have this many times the terms of its factors.
const LEAST_SWELL: f64 = 1000.0;

/// If the caller wants factors and the `task` is costly, tries this first. Both give the wanted rows in lowest terms.
pub fn or_by_determinants(
    task: Task<Vec<Fraction>>,
    cramer: Arc<Cramer>,
    names: &[String],
    context: &Context,
) -> Task<Vec<Fraction>> {
    let planned = if task.fits(context) { task.seconds() } else { f64::INFINITY };
    let seconds = (FACTORING_PENALTY * planned).min(PATIENCE_SECONDS);
    if !context.keeps_factors || context.options.method != Method::Auto || !may_guess(seconds, context) {
        return task;
    }
    let names = names.to_vec();
    task.preceded_by(move |context| {
        let CramerSystem { order, columns, wanted, .. } = *cramer.system;
        let replaced = |unknown: usize, side: usize| {
            Grid::from_fn(order, order, |i, j| cramer.entry(i, if j == unknown { side } else { j }).clone())
        };
        let in_factors = |matrix: &Grid<Poly>| factors_within(seconds, matrix, names.len(), context);
        let Some(determinant) = in_factors(&replaced(0, 0))?.filter(swells) else { return Ok(None) };
        let entry = |(unknown, side): (usize, usize)| {
            let matrix = replaced(unknown, side);
            let numerator = match in_factors(&matrix)? {
                Some(product) => product,
                None => det::times_factor(matrix.into_map(Fraction::from), Fraction::ONE, &names, context)?
                    .run(context)?
                    .into_fraction(context)?,
            };
            numerator.over(determinant.clone()).reduced()
        };
        let places = (order - wanted..order).flat_map(|unknown| (order..columns).map(move |side| (unknown, side)));
        match places.map(entry).collect::<Result<_>>() {
            Err(error) if error.is_limit_of_method() => Ok(None),
            entries => entries.map(Some),
        }
    })
}

/// Those of the determinant, from its values; `None` if it does not split evenly, or not within these `seconds`.
fn factors_within(seconds: f64, matrix: &Grid<Poly>, variables: usize, context: &Context) -> Result<Option<Fraction>> {
    let order = matrix.rows();
    let Some(rows) = pivot_order(order, |i, j| &matrix[(i, j)], variables, context) else { return Ok(None) };
    let square = Cramer::new(matrix.select(&rows, &Vec::from_iter(0..order)), 0);
    let magnitude = square.magnitude();
    let give_up = Task::new(Estimate::new(Method::Auto, seconds, 0.0), |_| Ok(None));
    let convert = move |product: Terms, context: &Context| {
        let product = product.into_fraction(context)?;
        Ok(Some(if is_odd(&rows) { -product } else { product }))
    };
    or_in_factors(give_up, || Arc::new(square) as Arc<dyn Problem>, magnitude, convert, context).run(context)
}

/// The least denominator may have each factor only once.
fn swells(determinant: &Fraction) -> bool {
    let distinct = Vec::from_iter(determinant.factors().iter().map(|(factor, _)| (factor.clone(), 1)));
    let terms: usize = distinct.iter().map(|(factor, _)| factor.len()).sum();
    terms > 0 && Expansion::of(&distinct).terms > LEAST_SWELL * terms as f64
}
