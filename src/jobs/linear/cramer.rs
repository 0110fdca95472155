//! Cramer's rule for polynomials: det A and the wanted rows of adj(A)·B, as a problem for the engine or as one
//! bordered determinant.

use super::common::bordered;
use crate::Result;
use crate::domain::Context;
use crate::integer::{Int, log2_sum};
use crate::jobs::det;
use crate::jobs::det::{PROBES, PolyMatrix, Profile};
use crate::kernel::{self, Batch, CramerSystem, LaneField, Prime, Simd};
use crate::matrix::{Goal, Grid, ModMatrix};
use crate::plan::Task;
use crate::poly::{Poly, Var, variable_count};
use crate::reconstruct::{BlackBox, Lattice, Magnitude, Problem, intern};
use crate::slices::Sorting;
use std::sync::Arc;

/// A denominator, and then the numerators of the wanted unknowns by rows.
pub type Solved = Vec<Poly>;

/// An order of a square matrix's rows in which no leading minor is zero; `None` if it seems singular.
pub fn pivot_order<'a>(
    order: usize,
    entry: impl Fn(usize, usize) -> &'a Poly + Sync,
    variables: usize,
    context: &Context,
) -> Option<Vec<usize>> {
    let probe = || {
        Profile::probe(variables, context, |point| Some(Grid::from_fn(order, order, |j, i| point.poly(entry(i, j)))))
    };
    std::iter::repeat_with(probe).take(PROBES).find(|profile| profile.rank() == order).map(|profile| profile.columns)
}

/// (A | B), with no leading minor of A zero. The wanted unknowns are the last. Without B it is the determinant alone.
pub struct Cramer {
    distinct: Vec<Poly>,
    pub system: Arc<CramerSystem>,
    /// Its determinant could have any term of any output.
    envelope: PolyMatrix,
}

impl Cramer {
    pub fn new(augmented: Grid<Poly>, wanted: usize) -> Self {
        let (order, columns) = (augmented.rows(), augmented.columns());
        let leading_zeros = |line: &mut dyn Iterator<Item = &Poly>| line.take_while(|entry| entry.is_zero()).count();
        let row_starts = (0..order).map(|i| leading_zeros(&mut augmented.row(i).iter())).collect();
        let column_starts = (0..columns).map(|j| leading_zeros(&mut augmented.column(j))).collect();
        let all_terms = |i: usize| {
            Poly::sum_of(augmented.row(i)[order..].iter().map(|entry| entry.map_coefficients(Int::abs)).collect())
        };
        let is_wanted = |j: usize| i64::from(j + wanted >= order).into();
        let envelope = PolyMatrix::new(match columns > order {
            true => bordered(order, |i, j| augmented[(i, j)].clone(), all_terms, is_wanted),
            false => augmented.clone(),
        });
        let (distinct, slots) = intern(augmented.into_entries());
        let system = Arc::new(CramerSystem { order, columns, wanted, slots, row_starts, column_starts });
        Self { distinct, system, envelope }
    }

    pub fn entry(&self, row: usize, column: usize) -> &Poly {
        &self.distinct[self.system.slots[row * self.system.columns + column] as usize]
    }

    pub fn augmented(&self) -> Grid<Poly> {
        Grid::from_fn(self.system.order, self.system.columns, |i, j| self.entry(i, j).clone())
    }

    /// Hadamard's bound, with the largest right-hand side in each row.
    pub fn magnitude(&self) -> Magnitude {
        let n = self.system.order;
        let norms = Vec::from_iter(self.distinct.iter().map(Poly::log2_norm));
        let norm = |i: usize, j: usize| norms[self.system.slots[i * self.system.columns + j] as usize];
        let largest = |i: usize| (n..self.system.columns).map(|j| norm(i, j)).fold(f64::NEG_INFINITY, f64::max);
        let by_rows: f64 =
            (0..n).map(|i| log2_sum((0..n).map(|j| norm(i, j)).chain([largest(i)]).map(|log| 2.0 * log)) / 2.0).sum();
        Magnitude::unscaled(by_rows.min(self.envelope.coefficient_bits()))
    }

    /// With powers of two more variables in the border, one determinant holds all the outputs. The context's method
    /// computes it.
    pub fn by_determinant(&self, context: &Context) -> Result<Task<Solved>> {
        let CramerSystem { order, columns, wanted, .. } = *self.system;
        let count = columns - order;
        let row_var = variable_count(&self.distinct) as Var;
        let sides = |i: usize| {
            Poly::from_coefficients(row_var + 1, Vec::from_iter((order..columns).map(|j| self.entry(i, j).clone())))
        };
        let marker = |j: usize| match (j + wanted).checked_sub(order) {
            _ if j == order => Poly::one(),
            Some(place) => -Poly::term(Int::ONE, &[(row_var, place as u64 + 1)]),
            None => Poly::zero(),
        };
        let matrix = PolyMatrix::new(bordered(order, |i, j| self.entry(i, j).clone(), sides, marker));
        Ok(det::of_block(matrix, &[], context)?.then(move |terms, context| {
            let mut solved = vec![Poly::zero(); 1 + wanted * count];
            for (row, part) in terms.into_poly(context)?.split(row_var) {
                for (column, numerator) in part.split(row_var + 1) {
                    solved[if row == 0 { 0 } else { 1 + (row as usize - 1) * count + column as usize }] = numerator;
                }
            }
            Ok(solved)
        }))
    }
}

impl Problem for Cramer {
    fn inputs(&self) -> &[Poly] {
        &self.distinct
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        Arc::new(CramerElimination { system: self.system.clone(), cost: self.system.cost() })
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        self.envelope.span(lattice)
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        self.envelope.max_weight(weights)
    }

    fn gives_fractions(&self) -> bool {
        true
    }
}

struct CramerElimination {
    system: Arc<CramerSystem>,
    cost: f64,
}

impl BlackBox for CramerElimination {
    fn outputs(&self) -> usize {
        1 + self.system.wanted * (self.system.columns - self.system.order)
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    fn scratch(&self) -> usize {
        self.system.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        [&self.system.slots[..], &[u32::MAX, self.system.order as u32, self.system.wanted as u32]].concat()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::cramer(field, &self.system, batch);
        let width = field.simd().width();
        let columns = self.system.columns;
        let lanes = batch.groups * width;
        let outputs = batch.outputs.words_mut(self.outputs() * lanes);
        for place in 0..lanes {
            if outputs[place] == 0 {
                let prime = field.prime(place % width);
                let plain = |&slot: &u32| {
                    prime.mul(batch.inputs.words()[slot as usize * lanes + place] as u32, prime.montgomery_inverse())
                };
                let matrix = Grid::new(self.system.order, columns, self.system.slots.iter().map(plain).collect());
                for (output, value) in self.alone(field.simd(), prime, matrix).into_iter().enumerate() {
                    outputs[output * lanes + place] = prime.montgomery(value).into();
                }
            }
        }
    }
}

impl CramerElimination {
    /// One lane, whose pivot has vanished. Each output is linear in any one entry, so if A is singular they follow from
    /// two regular neighbours.
    fn alone(&self, simd: Simd, prime: Prime, mut matrix: Grid<u32>) -> Vec<u32> {
        let n = self.system.order;
        let eliminated = |matrix: &Grid<u32>, columns: usize| {
            let mut image = ModMatrix::zero(simd, prime, n, columns);
            (0..n).for_each(|i| image.row_mut(i).copy_from_slice(&matrix.row(i)[..columns]));
            image.eliminate(Goal::Echelon, false);
            image
        };
        let outputs = |image: ModMatrix| {
            let determinant = image.determinant();
            let mut rows = Vec::from_iter(0..n);
            rows.order_by_key(|&row| image.column_order[row]);
            let numerators = rows[n - self.system.wanted..].iter().flat_map(|&row| &image.row(row)[n..]);
            Vec::from_iter([determinant].into_iter().chain(numerators.map(|&value| prime.mul(value, determinant))))
        };
        let image = eliminated(&matrix, matrix.columns());
        if image.pivots_lead() {
            return outputs(image);
        }
        let square = eliminated(&matrix, n);
        let Some(row) = (0..n).find(|row| !square.pivot_rows.contains(row)).filter(|_| square.rank() + 1 == n) else {
            return vec![0; self.outputs()];
        };
        let [near, far] = [(); 2].map(|()| {
            let entry = &mut matrix[(row, square.column_order[n - 1])];
            *entry = prime.add(*entry, 1);
            outputs(eliminated(&matrix, matrix.columns()))
        });
        near.into_iter().zip(far).map(|(near, far)| prime.sub(prime.add(near, near), far)).collect()
    }
}
