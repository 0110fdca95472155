//! The determinant of polynomials in one variable, from its values at points of the prime's own field.

use crate::check::residues::plain_determinant;
use crate::domain::{Context, Quotient};
use crate::field::{Element, Field, PrimeField, Residue};
use crate::kernel::{self, Batch, CramerSystem, LaneField, Prime};
use crate::matrix::{Grid, echelon};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Poly, Var, variables_of};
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
pub fn determinant(matrix: &Grid<Fraction>, field: PrimeField, context: &Context) -> Result<Option<Task<Quotient>>> {
    if !matrix.entries().iter().all(Fraction::is_polynomial)
        || field.prime() == 2
        || field.prime() >> Prime::WIDEST_BITS != 0
    {
        return Ok(None);
    }
    let polys = matrix.try_map(|entry| entry.clone().expand(context.memory))?;
    let degree: u64 = (0..polys.rows()).map(|i| polys.row(i).iter().map(Poly::total_degree).max().unwrap_or(0)).sum();
    let [var] = variables_of(polys.entries())[..] else { return Ok(None) };
    let images = || polys.map(|entry| UPoly::of(field, &entry.dense()));
    Ok((degree < field.prime().min(MAX_POINTS as u64))
        .then(|| by_points(images(), var, degree as usize + 1, field, context)))
}

fn eliminated(matrix: &Grid<Residue>, field: &PrimeField) -> Residue {
    let (pivots, product) = echelon(field, &mut matrix.to_rows(), false);
    if pivots.len() == matrix.rows() { product } else { Residue::ZERO }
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
        let holds = |point: u64| {
            plain_determinant(field.prime(), at(point).map(|&entry| field.lift(entry)))
                == field.lift(result.value(field.residue(point)))
        };
        let holds = context.stage("check", || (0..CHECKS).map(|_| random.u64(0..field.prime())).all(holds));
        holds.then(|| Poly::of_image(var, &result).into()).ok_or_else(check::mismatch)
    })
}
