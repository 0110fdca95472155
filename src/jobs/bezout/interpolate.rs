//! Bezout's cofactors through the engine. They are the minors along the last column of Sylvester's matrix.

use super::Identity;
use crate::Result;
use crate::domain::Context;
use crate::jobs::det::PolyMatrix;
use crate::jobs::resultant::{Euclid, Pair};
use crate::kernel::{self, Batch, LaneField};
use crate::matrix::Grid;
use crate::plan::{Task, across_primes, interpolation};
use crate::poly::{Poly, Var};
use crate::reconstruct::{BlackBox, Lattice, Magnitude, Problem, Terms};
use crate::runtime::Method;
use crate::sys::parallel::*;
use std::sync::Arc;

struct ExtendedEuclid(Arc<Euclid>);

impl BlackBox for ExtendedEuclid {
    fn outputs(&self) -> usize {
        self.0.f.len() + self.0.g.len() - 1
    }

    fn cost(&self) -> f64 {
        3.0 * self.0.cost() + 8.0 * self.outputs() as f64
    }

    fn scratch(&self) -> usize {
        5 * self.0.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        self.0.wiring()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::resultants_with_cofactors(field, &self.0.f, &self.0.g, batch);
    }
}

struct Cofactors {
    pair: Pair,
    /// Sylvester's matrix with a constant term all down its last column, which bounds every output.
    bounds: PolyMatrix,
}

impl Cofactors {
    fn new(pair: Pair) -> Self {
        let [m, n] = pair.degrees();
        let Euclid { f, g } = &*pair.slots;
        let known = pair.distinct.len() as u32;
        let corners = [f[0], g[0]].map(|slot| pair.distinct[slot as usize].clone().with_constant_term());
        let slot = |i: usize, j: usize| match (if i < n { (f, i) } else { (g, i - n) }, j + 1 == m + n) {
            (_, true) if i + 1 == n || i + 1 == m + n => known + u32::from(i >= n),
            (_, true) => known + 2,
            ((slots, shift), false) => {
                j.checked_sub(shift).and_then(|k| slots.iter().rev().nth(k)).copied().unwrap_or(known + 3)
            }
        };
        let distinct = pair.distinct.iter().cloned().chain(corners).chain([Poly::one(), Poly::zero()]).collect();
        Self { bounds: PolyMatrix::of_slots(distinct, Grid::from_fn(m + n, m + n, slot)), pair }
    }
}

impl Problem for Cofactors {
    fn inputs(&self) -> &[Poly] {
        &self.pair.distinct
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        Arc::new(ExtendedEuclid(self.pair.slots.clone()))
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        self.bounds.span(lattice)
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        self.bounds.max_weight(weights)
    }
}

/// Both have a positive degree in `var`. C is the resultant.
pub fn plan(f: &Poly, g: &Poly, var: Var, names: &[String], context: &Context) -> Result<Task<Identity>> {
    let pair = Pair::new(f.coefficients_in(var), g.coefficients_in(var));
    let magnitude = Magnitude::unscaled(pair.bits());
    let n = pair.degrees()[1];
    let task: Task<Vec<Poly>> =
        match pair.distinct.iter().map(|input| input.as_constant().cloned()).collect::<Option<Vec<_>>>() {
            Some(numbers) => across_primes(
                Grid::new(1, numbers.len(), numbers).into(),
                Arc::new(ExtendedEuclid(pair.slots)),
                magnitude,
                context,
            )
            .then(|outputs, _| Ok(outputs.into_iter().map(Poly::constant).collect())),
            None => {
                interpolation(Arc::new(Cofactors::new(pair)), magnitude, Method::Newton, f64::INFINITY, names, context)?
                    .then(|outputs, context| {
                        outputs.into_par_iter().with_max_len(1).map(|output: Terms| output.into_poly(context)).collect()
                    })
            }
        };
    Ok(task.then(move |mut outputs, _| {
        let b = Poly::from_coefficients(var, outputs.split_off(n + 1));
        Ok([Poly::from_coefficients(var, outputs.split_off(1)), b, outputs.remove(0)])
    }))
}
