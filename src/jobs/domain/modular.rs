//! Determinants modulo a prime of numbers and of polynomials in one variable, computed in the prime's own field. All
//! others are lifted to the integers.

use crate::domain::{Context, Quotient};
use crate::field::{Element, Field, PlainField, PrimeField, Residue, ScalarField};
use crate::kernel::{self, Batch, CramerSystem, LaneField, Prime};
use crate::matrix::{Entries, Grid, NamedMatrix, echelon};
use crate::plan::{Estimate, Task};
use crate::poly::{Poly, Var, variables_of};
use crate::runtime::{Method, Round};
use crate::upoly::{Nodes, UPoly};
use crate::{Result, check};

/// Interpolation takes quadratic time. The lifted job has transforms, and is faster beyond this.
const MAX_POINTS: usize = 6000;
/// Vectors of points in one batch.
const GROUPS: usize = 4;
/// The check's points. Each misses a wrong result with a chance of the degree over the prime.
const CHECKS: usize = 3;

/// `None` if the matrix needs lifting.
pub fn determinant(matrix: &NamedMatrix, field: PrimeField, context: &Context) -> Result<Option<Task<Quotient>>> {
    let n = matrix.order()?;
    if context.options.method != Method::Auto || context.plans_for_shards() || n == 0 {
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
            if degree < field.prime().min(MAX_POINTS as u64)
                && field.prime() > 2
                && field.prime() >> Prime::WIDEST_BITS == 0 =>
        {
            Some(by_points(
                polys.map(|entry| UPoly::of(field, &entry.dense())),
                var,
                degree as usize + 1,
                field,
                context,
            ))
        }
        _ => None,
    })
}

fn eliminated(matrix: &Grid<Residue>, field: &PrimeField) -> Residue {
    let (pivots, product) = echelon(field, &mut matrix.to_rows(), false);
    if pivots.len() == matrix.rows() { product } else { Residue::ZERO }
}

/// By the scalar code of the checks.
fn reference(matrix: &Grid<Residue>, field: &PrimeField) -> u64 {
    if field.prime() == 2 || field.prime() >> 60 != 0 {
        return check::determinant(&PlainField(field.prime()), matrix.map(|&entry| field.lift(entry)));
    }
    let scalars = ScalarField::new(field.prime());
    scalars.lift(check::determinant(&scalars, matrix.map(|&entry| scalars.residue(field.lift(entry)))))
}

fn of_numbers(matrix: Grid<Residue>, field: PrimeField, context: &Context) -> Task<Quotient> {
    let n = matrix.rows() as f64;
    let estimate = Estimate::new(Method::Multimodular, 2.0 * n.powi(3) * context.seconds_per_product(), 32.0 * n * n)
        .detail("primes", 1);
    Task::new(estimate, move |context| {
        let identity = context.identity("determinant in a field", |digest| {
            *digest = digest.with(matrix.entries().iter().map(|&entry| field.lift(entry)).chain([field.prime()]));
        });
        let value = context.stage("elimination", || context.memo(identity, || field.lift(eliminated(&matrix, &field))));
        let holds = context.stage("check", || reference(&matrix, &field)) == value;
        holds.then(|| Poly::constant(value.into()).into()).ok_or_else(check::mismatch)
    })
}

/// From the values at the first `points` numbers.
fn by_points(matrix: Grid<UPoly>, var: Var, points: usize, field: PrimeField, context: &Context) -> Task<Quotient> {
    let n = matrix.rows();
    let prime = Prime::wide(field.prime() as u32);
    let system = CramerSystem {
        order: n,
        columns: n,
        wanted: 0,
        slots: (0..(n * n) as u32).collect(),
        row_starts: vec![0; n],
        column_starts: vec![0; n],
    };
    let terms: usize = matrix.entries().iter().map(|entry| entry.len()).sum();
    let seconds = points as f64 * (system.cost() + terms as f64) * context.seconds_per_product();
    let estimate = Estimate::new(Method::Newton, seconds, (4 * terms + 600 * n * n) as f64)
        .detail("points", points)
        .detail("primes", 1);
    Task::new(estimate, move |context| {
        let at = |point: u64| matrix.map(|entry| entry.value(field.residue(point)));
        let lanes = GROUPS * context.simd.width();
        let vectors = LaneField::uniform(context.simd, prime);
        let coefficients = Vec::from_iter(
            matrix
                .entries()
                .iter()
                .map(|entry| Vec::from_iter(entry.iter().map(|&term| prime.montgomery(field.lift(term) as u32)))),
        );
        let unit = |batch: &mut Batch, index: usize| {
            let nodes = Vec::from_iter(
                (index * lanes..(index + 1) * lanes).map(|node| prime.montgomery(node.min(points - 1) as u32)),
            );
            kernel::polynomial_values(&vectors, &coefficients, &nodes, batch);
            kernel::cramer(&vectors, &system, batch);
            let value = |(node, &word): (usize, &u64)| match word {
                0 => eliminated(&at(node as u64), &field),
                _ => field.residue(prime.mul(word as u32, prime.montgomery_inverse()).into()),
            };
            Ok(Vec::from_iter(
                (index * lanes..points).zip(&batch.outputs.words()[..lanes]).map(value).map(|value| field.lift(value)),
            ))
        };
        let identity = context.identity("determinants at points", |digest| {
            digest.stored(&coefficients);
            digest.stored(&[field.prime(), lanes as u64]);
        });
        let key = |index: usize| identity.with([index as u64]);
        let values = context.stage("elimination", || context.parts(Round::Inner, points.div_ceil(lanes), key, unit))?;
        let values = Vec::from_iter(values.into_iter().flatten().map(|value| field.residue(value)));
        let result = context.stage("interpolation", || Nodes::consecutive(field, 0, points).interpolate(&values));
        let mut random = context.random();
        let holds = |point: u64| reference(&at(point), &field) == field.lift(result.value(field.residue(point)));
        let holds = context.stage("check", || (0..CHECKS).map(|_| random.u64(0..field.prime())).all(holds));
        holds.then(|| Poly::of_image(var, &result).into()).ok_or_else(check::mismatch)
    })
}
