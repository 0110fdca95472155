//! A problem's values along progressions of points, on lanes. Probes and sparse interpolation choose such points as
//! they go, where dense interpolation follows a plan.

use super::power_table::PowerTable;
use super::{BlackBox, Problem};
use crate::field::{Field, ScalarField};
use crate::gcd::sparse::ByOutput;
use crate::integer::Int;
use crate::kernel::{self, Batch, Buffer, Digits, LaneField, Prime, Rows, Simd};
use crate::poly::{Poly, Var, variables_of};
use crate::rates::SECONDS;
use crate::sys::parallel::*;
use std::sync::Arc;

/// Multiply-adds of lanes, as `dense/plan.rs` prices them: for one term of an input, one entry of the power table,
/// moving one coordinate or output, and reducing one digit of a coefficient.
const TERM_COST: f64 = 2.0;
const TABLE_COST: f64 = 5.0;
const TRANSFER_COST: f64 = 40.0;
const DIGIT_COST: f64 = 3.0;
/// A thread takes vectors of points that are worth about this much at once.
const TASK_SECONDS: f64 = 1e-4;

/// With no more vectors of scratch than this, several vectors of points go together and share their inversions.
const SMALL_SCRATCH: usize = 2000;

pub struct Prober {
    /// A progression has one coordinate for each of these.
    pub variables: Vec<Var>,
    black_box: Arc<dyn BlackBox>,
    coefficients: Digits,
    table: PowerTable,
    rows: Rows,
    simd: Simd,
    /// The vectors of points in a batch.
    groups: usize,
    /// For one point, and for starting on a progression.
    point_seconds: f64,
    setup_seconds: f64,
}

impl Prober {
    /// The time to make one.
    pub fn building_seconds(problem: &dyn Problem) -> f64 {
        SECONDS.interpolated_term * problem.inputs().iter().map(|input| 2 + input.len()).sum::<usize>() as f64
    }

    pub fn new(problem: &dyn Problem, simd: Simd) -> Self {
        let (inputs, black_box) = (problem.inputs(), problem.black_box());
        let variables = variables_of(inputs);
        let (mut table, mut rows) = (PowerTable::new(variables.len()), Rows::default());
        let place = |var| variables.binary_search(&var).expect("a variable of the inputs");
        for input in inputs {
            for (key, _) in input.terms() {
                rows.columns
                    .push(table.entry(input.powers(key).into_iter().map(|(var, exponent)| (place(var), exponent))));
            }
            rows.ends.push(rows.columns.len() as u32);
        }
        let coefficients: Vec<&Int> = inputs.iter().flat_map(Poly::coefficients).collect();
        let digits: u64 = coefficients.iter().map(|coefficient| coefficient.bits() / 29 + 2).sum();
        let point_cost = black_box.cost()
            + TERM_COST * coefficients.len() as f64
            + TABLE_COST * (table.steps.len() + inputs.len()) as f64
            + TRANSFER_COST * (variables.len() + black_box.outputs()) as f64;
        Self {
            groups: if black_box.scratch() + table.steps.len() <= SMALL_SCRATCH { 4 } else { 1 },
            variables,
            black_box,
            coefficients: Digits::new(coefficients.len(), |index| coefficients[index]),
            table,
            rows,
            simd,
            point_seconds: point_cost * simd.seconds_per_product(),
            setup_seconds: DIGIT_COST * digits as f64 * simd.seconds_per_product() + 10.0 * SECONDS.prime_setup,
        }
    }

    pub fn outputs(&self) -> usize {
        self.black_box.outputs()
    }

    /// The time for a progression of this many points.
    pub fn seconds(&self, points: usize) -> f64 {
        self.setup_seconds + self.point_seconds * points.next_multiple_of(self.simd.width()) as f64
    }

    /// The same at any points, whose coordinates follow one another.
    pub fn values_at(&self, m: &ScalarField, count: usize, points: &[u64]) -> ByOutput {
        let (width, variables, prime) = (self.simd.width(), self.variables.len(), Prime::new(m.prime() as u32));
        let field = LaneField::uniform(self.simd, prime);
        let coefficients = self.coefficients.reduce(&field, prime.montgomery(1));
        let per_task = ((TASK_SECONDS / self.point_seconds) as usize).max(1).next_multiple_of(width * self.groups);
        // Scalar residues have a factor 2⁶⁴, and those of the lanes 2³².
        let (to_lanes, from_lanes) = (prime.montgomery_inverse(), prime.montgomery(1));
        let task = |(batch, table): &mut (Batch, Buffer), first: usize| {
            let (mut values, end) = (vec![Vec::new(); self.outputs()], count.min(first + per_task));
            for start in (first..end).step_by(width * self.groups) {
                let len = (end - start).min(width * self.groups);
                batch.groups = len.div_ceil(width).next_power_of_two();
                let lanes = batch.groups * width;
                for (var, words) in
                    table.words_mut((1 + variables) * lanes)[lanes..].chunks_exact_mut(lanes).enumerate()
                {
                    for (lane, word) in words.iter_mut().enumerate() {
                        *word =
                            prime.mul(points[(start + lane.min(len - 1)) * variables + var] as u32, to_lanes).into();
                    }
                }
                kernel::power_table(&field, variables, &self.table.steps, batch.groups, table);
                kernel::inner_products(&field, &self.rows, &coefficients, batch.groups, table, &mut batch.inputs);
                self.black_box.evaluate(&field, batch);
                for (values, words) in values.iter_mut().zip(batch.outputs.words().chunks(lanes)) {
                    values.extend(words[..len].iter().map(|&word| u64::from(prime.mul(word as u32, from_lanes))));
                }
            }
            values
        };
        let tasks: Vec<ByOutput> = (0..count).into_par_iter().step_by(per_task).collect_with(task);
        (0..self.outputs()).map(|output| tasks.iter().flat_map(|task| &task[output]).copied().collect()).collect()
    }
}
