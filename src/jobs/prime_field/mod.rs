//! Jobs that run in the field of the user's prime itself. Each planner gives `None` for a job that must be lifted to
//! the integers instead: one with relations, with several variables, or with a method that is forced.

mod characteristic;
mod elimination;
mod numbers;
mod points;
mod resultant;

pub use characteristic::unchecked as unchecked_characteristic;
pub use elimination::{pivots_and_product, reduced_rows};
pub use numbers::{Residues, residue};
pub use resultant::{discriminant, resultant};

use crate::Result;
use crate::domain::{Context, Quotient};
use crate::field::PrimeField;
use crate::matrix::is_mostly_zeros;
use crate::matrix::{Entries, NamedMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Poly, Var};
use crate::rates::COST;
use crate::runtime::Method;

/// The bytes for one entry of a matrix, with its factors and its check.
const ENTRY_BYTES: f64 = 40.0;

/// The context's field, if jobs may run in it. An older work directory has the parts of the lifted job.
fn field_of(context: &Context) -> Option<PrimeField> {
    let is_free = context.options.method == Method::Auto && !context.plans_as_format(2);
    context.domain.as_ref().filter(|domain| domain.relations.is_empty() && is_free)?.field
}

/// For a job of so many products of residues.
fn estimate(method: Method, products: f64, entries: usize, field: PrimeField, context: &Context) -> Estimate {
    let cost = if field.fits_lanes() { 1.0 } else { COST.word_product };
    Estimate::new(method, products * cost * context.seconds_per_product(), ENTRY_BYTES * entries as f64)
        .detail("primes", 1)
}

pub fn determinant(matrix: &NamedMatrix, context: &Context) -> Result<Option<Task<Quotient>>> {
    let order = matrix.order()?;
    let Some(field) = field_of(context).filter(|_| order > 0) else { return Ok(None) };
    let is_sparse = || is_mostly_zeros(order, order, matrix.entries.count_present());
    let Some(numbers) = Residues::of(&matrix.entries, field) else {
        return match &*matrix.entries {
            Entries::General(entries) if !context.plans_for_shards() && !is_sparse() => {
                points::determinant(entries, field, context)
            }
            _ => Ok(None),
        };
    };
    let estimate = estimate(Method::Multimodular, (order as f64).powi(3) / 3.0, order * order, field, context);
    Ok(Some(Task::new(estimate, move |context| {
        let (pivots, product) = pivots_and_product(&numbers, context)?;
        Ok(Poly::constant(if pivots.len() == order { product } else { 0 }.into()).into())
    })))
}

/// In the variable `var`.
pub fn characteristic(matrix: &NamedMatrix, var: Var, context: &Context) -> Result<Option<Task<Quotient>>> {
    let order = matrix.order()?;
    Ok(field_of(context).filter(|_| order > 0).and_then(|field| {
        let numbers = Residues::of(&matrix.entries, field)?;
        let estimate = estimate(Method::Hessenberg, 2.0 * (order as f64).powi(3), order * order, field, context);
        Some(Task::new(estimate, move |context| {
            Ok(Poly::of_image(var, &characteristic::polynomial(&numbers.to_grid(), field, context)?).into())
        }))
    }))
}
