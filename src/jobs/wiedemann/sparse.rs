//! A sparse matrix as a black box: it only multiplies vectors, modulo each prime, so nothing fills in.

use super::{border, coefficients, shapes, too_many_eigenvectors};
use crate::domain::Context;
use crate::field::{Field, ScalarField};
use crate::integer::{Int, Rational, log2_sum};
use crate::kernel::{self, Batch, LaneField, MomentShape};
use crate::matrix::{Grid, SparseMatrix};
use crate::plan::{Estimate, Task, across_primes};
use crate::rates::COST;
use crate::reconstruct::{BlackBox, Magnitude};
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::upoly::Recurrence;
use crate::{Error, Result};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The blocks V that are tried at one vector of primes.
const ATTEMPTS: u64 = 3;
/// Rows are scaled by random numbers up to this, which makes the eigenvalues of a regular matrix distinct.
const MAX_SCALE: u64 = 1 << 28;

/// The coefficients from the lowest.
pub fn characteristic(matrix: Arc<SparseMatrix>, context: &Context) -> Task<Vec<Int>> {
    let bits = |lengths: &Vec<f64>| lengths.iter().map(|&length| log2_sum([length, 0.0])).sum::<f64>();
    let magnitude = Magnitude::unscaled(matrix.log2_lengths().iter().map(bits).fold(f64::INFINITY, f64::min));
    let outputs = matrix.columns + 1;
    lowest_coefficients(matrix, outputs, magnitude, context)
}

/// Unchecked. It meets a limit if the matrix is far from regular.
pub fn determinant(matrix: &SparseMatrix, context: &Context) -> Task<Int> {
    let n = matrix.columns;
    let mut random = fastrand::Rng::with_seed(0);
    let scales = Vec::from_iter((0..n).map(|_| Int::from(random.u64(1..MAX_SCALE))));
    // The constant term for −D·A is det D · det A.
    let scaled = SparseMatrix::from_triples(n, n, matrix.triples().map(|(i, j, value)| (i, j, -(value * &scales[i]))));
    let magnitude = Magnitude::scaled(matrix.minor_bits(), Rational::new(&Int::ONE, &Int::product(&scales)));
    lowest_coefficients(scaled.into(), 1, magnitude, context).then(|mut lowest, _| Ok(lowest.remove(0)))
}

/// Multiply-adds for one prime with the narrowest block.
pub fn least_cost(matrix: &SparseMatrix) -> f64 {
    shapes(matrix.columns)
        .next()
        .map_or(0.0, |shape| cost(shape, matrix.triples().count() + shape.block * shape.order()))
}

fn cost(shape: MomentShape, entries: usize) -> f64 {
    let n = shape.order() as f64;
    2.0 * n * (COST.sparse_product_entry * entries as f64 + COST.sparse_product_row * n) + shape.cost()
}

/// A wider block is tried when a narrower one fails, which shows at the first primes.
fn lowest_coefficients(
    matrix: Arc<SparseMatrix>,
    outputs: usize,
    magnitude: Magnitude,
    context: &Context,
) -> Task<Vec<Int>> {
    let mut shapes = shapes(matrix.columns).step_by(2);
    let attempt = move |shape: MomentShape, context: &Context| {
        let (inputs, black_box) = Products::new(&matrix, shape, outputs);
        across_primes(inputs.into(), Arc::new(black_box), magnitude.clone(), context)
    };
    let first = attempt(shapes.next().expect("there are shapes"), context);
    let estimate = Estimate { method: Method::Wiedemann, ..first.steps[0].estimates[0].clone() }
        .detail("takes longer", "if an eigenvalue has many eigenvectors");
    let wider = Vec::from_iter(shapes);
    Task::new(estimate, move |context| {
        let tasks = [first].into_iter().chain(wider.into_iter().map(|shape| attempt(shape, context)));
        let is_settled = |result: &Result<_>| !result.as_ref().is_err_and(Error::is_limit_of_method);
        tasks.map(|task| task.run(context)).find(is_settled).unwrap_or_else(|| Err(too_many_eigenvectors()))
    })
}

struct Products {
    order: usize,
    shape: MomentShape,
    rows: Vec<Vec<(u32, u32)>>,
    outputs: usize,
}

impl Products {
    /// With its inputs, which are the distinct entries.
    fn new(matrix: &SparseMatrix, shape: MomentShape, outputs: usize) -> (Grid<Int>, Self) {
        let mut inputs = Vec::new();
        let mut slots = FxHashMap::default();
        let mut rows = vec![Vec::new(); shape.order() + shape.block];
        let entries = matrix.triples().map(|(i, j, value)| (i, j, value.clone()));
        for (i, j, value) in entries.chain(border(matrix.columns, shape)) {
            let slot = *slots.entry(value).or_insert_with_key(|value| {
                inputs.push(value.clone());
                inputs.len() as u32 - 1
            });
            rows[i].push((j as u32, slot));
        }
        (Grid::new(1, inputs.len(), inputs), Self { order: matrix.columns, shape, rows, outputs })
    }
}

impl BlackBox for Products {
    fn outputs(&self) -> usize {
        self.outputs
    }

    fn cost(&self) -> f64 {
        cost(self.shape, self.rows.iter().map(Vec::len).sum())
    }

    fn scratch(&self) -> usize {
        2 * self.shape.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        self.rows.iter().flatten().flat_map(|&(column, slot)| [column, slot]).collect()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        let mut moments = Batch::default();
        let succeeds = |seed: u64| {
            kernel::sparse_moments(field, self.shape, &self.rows, seed, batch, &mut moments.inputs);
            coefficients(field, self.order, self.shape, &mut moments) == 0
        };
        batch.failed = if (0..ATTEMPTS).any(succeeds) { 0 } else { u64::MAX };

        batch.outputs = moments.outputs;
    }
}

/// det(`shift`·I − A) by scalar arithmetic, for checks. A regular matrix is taken for singular with a chance near
/// n²/2⁶⁰.
pub fn scalar_determinant(matrix: &SparseMatrix, shift: u64, m: &ScalarField, context: &Context) -> u64 {
    let (n, mut random) = (matrix.columns, context.random());
    let [scales, projection, mut vector] = [(); 3].map(|()| Vec::from_iter((0..n).map(|_| m.random_unit(&mut random))));
    let row = |(i, row): (usize, &Vec<(u32, Int)>)| {
        let entries = row.iter().map(|(j, value)| (*j as usize, m.of(value))).chain([(i, m.neg(shift))]);
        Vec::from_iter(entries.map(|(j, value)| (j, m.mul(value, scales[i]))))
    };
    let rows = Vec::from_iter(matrix.rows.iter().enumerate().map(row));
    let term = |_| {
        context.monitor.stop_if_cancelled();
        let times = |row: &Vec<(usize, u64)>| m.dot_of(row.iter().map(|&(j, value)| (value, vector[j])));
        vector = rows.par_iter().with_min_len(1 << 12).map(times).collect();
        m.dot(&projection, &vector)
    };
    let polynomial = Recurrence::of((0..2 * n).map(term), m).annihilator;
    let scale = scales.iter().fold(m.one(), |product, &factor| m.mul(product, factor));
    if polynomial.len() == n + 1 { m.mul(polynomial[0], m.inv(scale)) } else { 0 }
}
