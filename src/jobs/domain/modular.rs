//! Determinants modulo a prime of numbers and of polynomials in one variable, computed in the prime's own field. All
//! others are lifted to the integers.

use crate::Result;
use crate::field::{PlainModulus, ScalarField};
use crate::kernel::{self, Batch, CramerSystem, LaneField, Prime};
use crate::matrix::{Entries, Grid, NamedMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Poly, Var, variables_of};
use crate::recover::{Quotient, check};
use crate::runtime::Method;
use crate::store::Context;
use crate::upoly::PrimeField;

/// Interpolation takes quadratic time. The lifted job has transforms, and is faster beyond this.
const MAX_POINTS: usize = 6000;
/// Vectors of points in one batch.
const GROUPS: usize = 4;
/// The check's points. Each misses a wrong result with a chance of the degree over the prime.
const CHECKS: usize = 3;

/// `None` if the matrix needs lifting.
pub fn determinant(matrix: &NamedMatrix, field: PrimeField, context: &Context) -> Result<Option<Task<Quotient>>> {
    let n = matrix.order()?;
    if context.options.method != Method::Auto || context.work_dir.is_some() || n == 0 {
        return Ok(None);
    }
    let entries = match &*matrix.entries {
        Entries::Integers(numbers) => {
            return Ok(Some(of_numbers(numbers.par_map(|entry| field.of(entry)), field, context)));
        }
        Entries::General(entries) if entries.entries().iter().all(|entry| entry.is_polynomial()) => entries,
        _ => return Ok(None),
    };
    let polys = entries.try_map(|entry| entry.clone().expand(context.memory))?;
    let degree: u64 = (0..n).map(|i| polys.row(i).iter().map(Poly::total_degree).max().unwrap_or(0)).sum();
    Ok(match variables_of(polys.entries())[..] {
        [] => Some(of_numbers(polys.map(|entry| field.of(entry.leading_coefficient())), field, context)),
        [var]
            if degree < field.prime.min(MAX_POINTS as u64)
                && field.prime > 2
                && field.prime >> Prime::WIDEST_BITS == 0 =>
        {
            Some(by_points(polys.map(|entry| field.image(&entry.dense())), var, degree as usize + 1, field, context))
        }
        _ => None,
    })
}

fn rows_of(matrix: &Grid<u64>) -> Vec<Vec<u64>> {
    (0..matrix.rows()).map(|i| matrix.row(i).to_vec()).collect()
}

fn eliminated(matrix: &Grid<u64>, field: &PrimeField, context: &Context) -> u64 {
    let (pivots, product) = field.eliminate(&mut rows_of(matrix), false, &|| context.monitor.stop_if_cancelled());
    if pivots.len() == matrix.rows() { product } else { 0 }
}

/// By the scalar code of the checks.
fn reference(matrix: &Grid<u64>, field: &PrimeField) -> u64 {
    if field.prime == 2 || field.prime >> 60 != 0 {
        return check::determinant(&PlainModulus(field.prime), matrix.clone());
    }
    let m = ScalarField::new(field.prime);
    m.lift(check::determinant(&m, matrix.map(|&entry| m.residue(entry))))
}

fn of_numbers(matrix: Grid<u64>, field: PrimeField, context: &Context) -> Task<Quotient> {
    let n = matrix.rows() as f64;
    let estimate = Estimate::new(Method::Multimodular, 2.0 * n.powi(3) * context.seconds_per_product(), 32.0 * n * n)
        .detail("primes", 1);
    Task::new(estimate, move |context| {
        let value = context.stage("elimination", || eliminated(&matrix, &field, context));
        let holds = context.stage("check", || reference(&matrix, &field)) == value;
        holds.then(|| Poly::constant(value.into()).into()).ok_or_else(check::mismatch)
    })
}

/// From the values at the first `points` numbers.
fn by_points(matrix: Grid<Vec<u64>>, var: Var, points: usize, field: PrimeField, context: &Context) -> Task<Quotient> {
    let (n, prime) = (matrix.rows(), Prime::wide(field.prime as u32));
    let system = CramerSystem {
        order: n,
        columns: n,
        wanted: 0,
        slots: (0..(n * n) as u32).collect(),
        row_starts: vec![0; n],
        column_starts: vec![0; n],
    };
    let terms: usize = matrix.entries().iter().map(Vec::len).sum();
    let seconds = points as f64 * (system.cost() + terms as f64) * context.seconds_per_product();
    let estimate = Estimate::new(Method::Newton, seconds, (4 * terms + 600 * n * n) as f64)
        .detail("points", points)
        .detail("primes", 1);
    Task::new(estimate, move |context| {
        let value_at = move |poly: &Vec<u64>, point: u64| {
            poly.iter().rev().fold(0, |sum, &own| field.plus(field.times(sum, point), own))
        };
        let at = |point: u64| matrix.map(|entry| value_at(entry, point));
        let (lanes, vectors) = (GROUPS * context.simd.width(), LaneField::uniform(context.simd, prime));
        let coefficients = Vec::from_iter(
            matrix.entries().iter().map(|entry| Vec::from_iter(entry.iter().map(|&own| prime.montgomery(own as u32)))),
        );
        let unit = |batch: &mut Batch, index: usize| {
            let nodes = Vec::from_iter(
                (index * lanes..(index + 1) * lanes).map(|node| prime.montgomery(node.min(points - 1) as u32)),
            );
            kernel::polynomial_values(&vectors, &coefficients, &nodes, batch);
            kernel::cramer(&vectors, &system, batch);
            let value = |(node, &word): (usize, &u64)| match word {
                0 => eliminated(&at(node as u64), &field, context),
                _ => prime.mul(word as u32, prime.montgomery_inverse()).into(),
            };
            Ok(Vec::from_iter((index * lanes..points).zip(&batch.outputs.words()[..lanes]).map(value)))
        };
        let values = context.stage("elimination", || context.units(points.div_ceil(lanes), unit))?.concat();
        let result = context.stage("interpolation", || field.interpolate_consecutive(&values));
        let mut random = context.random();
        let holds = |point: u64| reference(&at(point), &field) == value_at(&result, point);
        let holds = context.stage("check", || (0..CHECKS).map(|_| random.u64(0..field.prime)).all(holds));
        holds.then(|| PrimeField::poly(var, result).into()).ok_or_else(check::mismatch)
    })
}
