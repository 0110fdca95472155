//! A·X = B for a regular A, with its check, and the retries that an unlucky probe needs.

use super::common::{bordered, times_vector};
use super::{blocks, numbers};
use crate::domain::{Context, Quotient};
use crate::field::Field;
use crate::jobs::det::{PROBES, Profile};
use crate::matrix::{Entries, Grid, NamedMatrix};
use crate::plan::Task;
use crate::poly::{Names, Point, Poly};
use crate::reconstruct::lifting::Solution;
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Error, Result, check};
use std::sync::Arc;

const FOR_POLYNOMIALS: [Method; 5] =
    [Method::Newton, Method::Lagrange, Method::Minors, Method::Bareiss, Method::Reduced];
const FOR_NUMBERS: [Method; 3] = [Method::Hensel, Method::Multimodular, Method::Minors];

/// Plans a job for a matrix with these pivots. Its result is `None` if they turn out not to be the true ones.
type ForProfile<T> = dyn Fn(&NamedMatrix, Profile, &Context) -> Result<Task<Option<T>>> + Send + Sync;

fn check_options(names: &Names, context: &Context) -> Result<()> {
    let method = context.options.method;
    let methods = if names.is_empty() { &FOR_NUMBERS[..] } else { &FOR_POLYNOMIALS };
    if method != Method::Auto && !methods.contains(&method) {
        let listed = Vec::from_iter(methods.iter().map(|method| method.name())).join(", ");
        return Err(Error::input(format!("the method {} does not apply to this system", method.name()))
            .hint(format!("use auto, {listed}")));
    }
    context.options.check_weights(names)
}

/// Plans a job on the pivots of a probe. If those prove wrong, it starts again with another.
pub fn with_profile<T: Send + 'static>(
    matrix: &NamedMatrix,
    context: &Context,
    plan: Box<ForProfile<T>>,
) -> Result<Task<T>> {
    check_options(&matrix.names, context)?;
    let matrix = matrix.clone();
    let attempt = move |context: &Context| context.stage("bounds", || plan(&matrix, probe(&matrix, context), context));
    Ok(attempt(context)?.then(move |mut result, context| {
        for _ in 1..PROBES {
            result = if result.is_some() { result } else { attempt(context)?.run(context)? };
        }
        result.ok_or_else(check::mismatch)
    }))
}

pub fn probe(matrix: &NamedMatrix, context: &Context) -> Profile {
    Profile::probe(matrix.names.len(), context, |point| matrix.entries.value_at(point))
}

/// Plans the `wanted` rows of X. With numbers a singular A is an error, and otherwise it must be known to be regular.
pub fn plan(
    a: Arc<Entries>,
    b: Arc<Entries>,
    wanted: Vec<usize>,
    names: &Names,
    context: &Context,
) -> Result<Task<Grid<Quotient>>> {
    let task = match numbers::has_only_numbers(&a) && numbers::has_only_numbers(&b) {
        true => {
            let is_for_numbers = names.is_empty() || FOR_NUMBERS.contains(&context.options.method);
            let wanted = wanted.clone();
            let inner = if is_for_numbers { context.clone() } else { context.with_method(Method::Auto) };
            numbers::plan(&a, &b, &inner)?.then(move |solution, _| Ok(quotients(&solution, &wanted)))
        }
        false => {
            blocks::plan(&a.to_fractions(), &b.to_fractions(), &wanted, names, context)?.then(|solution, context| {
                let (rows, columns) = (solution.rows(), solution.columns());
                let expanded =
                    solution.into_entries().into_par_iter().map(|entry| Quotient::of_solution(entry, context));
                Ok(Grid::new(rows, columns, context.stage("lowest terms", || expanded.collect::<Result<_>>())?))
            })
        }
    };
    let variables = names.len();
    Ok(task.then(move |solution, context| {
        context.verify(variables, |point| Ok(substitution_holds(&a, &b, &wanted, &solution, point, context)))?;
        Ok(solution)
    }))
}

/// The `wanted` rows of a solution in numbers.
pub fn quotients(solution: &Solution, wanted: &[usize]) -> Grid<Quotient> {
    Grid::par_from_fn(wanted.len(), solution.numerators.len(), |i, j| Quotient {
        numerator: Poly::constant(solution.numerators[j][wanted[i]].clone()).into(),
        denominator: Poly::constant(solution.denominator.clone()),
    })
}

/// `None` at a pole.
pub fn values_at(matrix: &Grid<Quotient>, point: &Point, context: &Context) -> Option<Grid<u64>> {
    let values = quotients_at(&Vec::from_iter(matrix.entries()), point, context)?;
    Some(Grid::new(matrix.rows(), matrix.columns(), values))
}

pub fn quotients_at(quotients: &[&Quotient], point: &Point, context: &Context) -> Option<Vec<u64>> {
    let parts = |entry: &&Quotient| match entry.is_product() {
        true => Some((entry.value_at(point, context).ok()??, point.field.one())),
        false => Some((entry.numerator.short_value_at(point, context).ok()?, point.poly(&entry.denominator))),
    };
    let (above, below): (Vec<u64>, Vec<u64>) =
        quotients.par_iter().map(parts).collect::<Option<_>>()?.into_iter().unzip();
    let inverses = point.field.inverses(&below)?;
    Some(inverses.into_iter().zip(above).map(|(inverse, above)| point.field.mul(above, inverse)).collect())
}

/// For a random combination of the right-hand sides. Where some unknowns are missing, a random combination of the
/// others is compared with a quotient of determinants.
fn substitution_holds(
    a: &Entries,
    b: &Entries,
    wanted: &[usize],
    solution: &Grid<Quotient>,
    point: &Point,
    context: &Context,
) -> Option<bool> {
    let m = &point.field;
    let mut random = context.random();
    let a = a.value_at(point)?;
    let n = a.rows();
    let weights = m.random_units(solution.columns(), &mut random);
    let side = times_vector(m, &b.value_at(point)?, &weights);
    let mut unknowns = vec![0; n];
    let values = times_vector(m, &values_at(solution, point, context)?, &weights);
    wanted.iter().zip(values).for_each(|(&unknown, value)| unknowns[unknown] = value);
    if wanted.len() == n {
        return Some((0..n).into_par_iter().with_min_len(64).all(|i| m.dot(a.row(i), &unknowns) == side[i]));
    }
    let mut border = vec![0; n];
    wanted.iter().for_each(|&unknown| border[unknown] = m.random_unit(&mut random));
    border.push(m.dot(&border, &unknowns));
    let matrix = bordered(n, |i, j| a[(i, j)], |i| side[i], |j| border[j]);
    Some(check::determinant(m, matrix) == 0)
}
