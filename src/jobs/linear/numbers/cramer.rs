//! Cramer's rule: the determinant, and the adjugate times the right-hand sides. It needs half the modulus that lifting
//! does, so it suits many right-hand sides, and long entries in a small matrix.

use super::equations::{IntegerEquations, singular};
use crate::domain::Context;
use crate::integer::Int;
use crate::jobs::det;
use crate::matrix::{Goal, Grid};
use crate::plan::{Task, prime_by_prime};
use crate::rates::COST;
use crate::reconstruct::Magnitude;
use crate::reconstruct::lifting::Solution;
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::sync::Arc;

/// By one elimination of (A | B) for each prime.
pub fn modular(equations: &Arc<IntegerEquations>, context: &Context) -> Task<Solution> {
    let equations = equations.clone();
    let order = equations.matrix.rows();
    let task = times_determinant(&equations, Int::ONE, context).around(move |task, context| match task.run(context) {
        Err(error) if error.is_limit_of_method() => {
            let determinant = det::integer::plan(equations.matrix.clone(), context)?.run(context)?;
            if determinant.is_zero() {
                Err(singular())
            } else {
                times_determinant(&equations, determinant, context).run(context)
            }
        }
        values => values,
    });
    task.then(move |values, _| over_least_denominator(values, order))
}

/// None of the primes divides `avoid`.
fn times_determinant(equations: &IntegerEquations, avoid: Int, context: &Context) -> Task<Vec<Int>> {
    images(equations, Magnitude { avoid, ..Magnitude::unscaled(equations.bits) }, Denominator::Determinant, context)
}

/// What the solution is multiplied by, to make it whole.
#[derive(Clone, Copy, PartialEq)]
pub enum Denominator {
    Determinant,
    /// The magnitude's.
    Scale,
}

/// The numerators by column, after the determinant if that is their denominator. It meets a limit if the matrix is
/// singular modulo one of the primes.
pub fn images(
    equations: &IntegerEquations,
    magnitude: Magnitude,
    denominator: Denominator,
    context: &Context,
) -> Task<Vec<Int>> {
    let (n, count) = (equations.matrix.rows(), equations.columns.len());
    let entry = |i: usize, j: usize| if j < n { &equations.matrix[(i, j)] } else { &equations.columns[j - n][i] };
    let augmented = Grid::par_from_fn(n, n + count, |i, j| entry(i, j).clone());
    let (order, width) = (n as f64, (n + count) as f64);
    let cost = order * order * (width - order / 2.0) + COST.echelon_entry * order * width + COST.echelon_row * order;
    let first = usize::from(denominator == Denominator::Determinant);
    prime_by_prime(augmented.into(), cost, first + n * count, magnitude, context, move |mut image, threaded| {
        image.eliminate(Goal::Echelon, threaded);
        if !image.pivots_lead() {
            return Err(Error::limit("the matrix is singular modulo one of the primes"));
        }
        let factor = if denominator == Denominator::Determinant { image.determinant() } else { 1 };
        let mut values = vec![factor; first + n * count];
        for (row, &unknown) in image.column_order[..n].iter().enumerate() {
            for (column, &value) in image.row(row)[n..].iter().enumerate() {
                values[first + column * n + unknown] = image.prime().mul(value, factor);
            }
        }
        Ok(values)
    })
}

/// By a determinant for each unknown.
pub fn by_determinants(equations: &IntegerEquations, context: &Context) -> Result<Task<Solution>> {
    let matrix = &equations.matrix;
    let n = equations.matrix.rows();
    let replaced = |column: &[Int], place: usize| {
        Grid::from_fn(n, n, |i, j| if j == place { column[i].clone() } else { matrix[(i, j)].clone() })
    };
    let numerators = equations.columns.iter().flat_map(|column| (0..n).map(|place| replaced(column, place)));
    let tasks = [matrix.clone()].into_iter().chain(numerators).map(|matrix| det::integer::plan(matrix, context));
    Ok(Task::all(tasks.collect::<Result<_>>()?).then(move |values, _| over_least_denominator(values, n)))
}

/// Lifting's form, so that every method stores the same bytes.
pub fn over_least_denominator(mut values: Vec<Int>, order: usize) -> Result<Solution> {
    if values[0].is_zero() {
        return Err(singular());
    }
    let common = Int::gcd_of(&values);
    let common = if values[0].is_negative() { -common } else { common };
    if !common.is_one() {
        values.par_iter_mut().for_each(|value| *value = &*value / &common);
    }
    let mut values = values.into_iter();
    let denominator = values.next().expect("the determinant comes first");
    let numerators = (0..values.len() / order).map(|_| values.by_ref().take(order).collect()).collect();
    Ok(Solution { numerators, denominator })
}
