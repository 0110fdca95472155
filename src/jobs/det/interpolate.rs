//! A matrix of polynomials as a problem for the engine.

use super::profile::Profile;
use crate::bounds::heaviest_assignment;
use crate::domain::Context;
use crate::jobs::sparse::SparseElimination;
use crate::kernel::{self, Batch, LaneField};
use crate::matrix::{Grid, Markowitz, SparseMatrix};
use crate::poly::{Point, Poly, par_polys, variable_count};
use crate::random::Random;
use crate::rates::SECONDS;
use crate::reconstruct::{BlackBox, Lattice, Mirror, Problem, difference, intern};
use crate::store::record::Digest;
use crate::sys::parallel::*;
use std::sync::Arc;

/// Dense elimination is as fast below this order, or with more than one entry in this many.
const LEAST_SPARSE_ORDER: usize = 24;
const LEAST_SPARSITY: usize = 4;
/// The search for pivots takes at most this share of another method's time, and these seconds.
const SEARCH_SHARE: f64 = 0.05;
const MAX_SEARCH_SECONDS: f64 = 2.0;

/// Elimination on lanes; entry (i, j) is input `slots[(i, j)]`.
pub struct Elimination {
    pub slots: Grid<u32>,
}

impl BlackBox for Elimination {
    fn cost(&self) -> f64 {
        kernel::determinant_cost(self.slots.rows())
    }

    fn scratch(&self) -> usize {
        self.slots.entries().len()
    }

    fn wiring(&self) -> Vec<u32> {
        self.slots.entries().to_vec()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::determinants(field, self.slots.rows(), self.slots.entries(), batch);
    }
}

/// A square matrix whose equal entries are stored once.
pub struct PolyMatrix {
    pub distinct: Vec<Poly>,
    pub slots: Grid<u32>,
}

impl PolyMatrix {
    pub fn new(entries: Grid<Poly>) -> Self {
        let order = entries.rows();
        let (distinct, slots) = intern(entries.into_entries());
        Self { distinct, slots: Grid::new(order, order, slots) }
    }

    /// The same as `new` gives for the matrix with its zeros.
    pub fn of_present(matrix: SparseMatrix<Poly>) -> Self {
        let n = matrix.columns;
        let places = Vec::from_iter(matrix.triples().map(|(i, j, _)| i * n + j));
        let mut polys = Vec::from_iter(matrix.rows.into_iter().flatten().map(|entry| entry.1));
        // Slots are numbered by first appearance, and a work directory knows a matrix by them.
        let first_zero = (0..places.len()).find(|&index| places[index] != index).unwrap_or(places.len());
        let has_zero = places.len() < n * n;
        if has_zero {
            polys.insert(first_zero, Poly::zero());
        }
        let (distinct, mut slots) = intern(polys);
        let mut all = vec![if has_zero { slots.remove(first_zero) } else { 0 }; n * n];
        places.into_iter().zip(slots).for_each(|(place, slot)| all[place] = slot);
        Self { distinct, slots: Grid::new(n, n, all) }
    }

    /// Each row's columns whose entries are not zero.
    pub fn pattern(&self) -> Vec<Vec<usize>> {
        let is_present = Vec::from_iter(self.distinct.iter().map(|entry| !entry.is_zero()));
        let row =
            |i| (0..).zip(self.slots.row(i)).filter(|pair| is_present[*pair.1 as usize]).map(|pair| pair.0).collect();
        (0..self.order()).map(row).collect()
    }

    /// For a matrix that is mostly zeros, for which `entry` gives `None`.
    pub fn of_sparse(order: usize, entry: impl Fn(usize, usize) -> Option<Poly>) -> Self {
        let mut present = vec![Poly::zero()];
        let places = Grid::from_fn(order, order, |i, j| {
            entry(i, j).map_or(0, |poly| {
                present.push(poly);
                present.len() as u32 - 1
            })
        });
        let (distinct, slots) = intern(present);
        Self { distinct, slots: places.into_map(|place| slots[place as usize]) }
    }

    /// The rank at a random point, which is at most the true one.
    pub fn probed_rank(&self, context: &Context) -> usize {
        Profile::probe(variable_count(&self.distinct), context, |point| Some(self.measure(|entry| point.poly(entry))))
            .rank()
    }

    /// `None` if dense elimination is faster, or if the matrix is singular at a sample point.
    fn sparse_elimination(&self, rival_seconds: f64) -> Option<SparseElimination> {
        let n = self.order();
        let zero = self.distinct.iter().position(Poly::is_zero)? as u32;
        let present = self.slots.entries().iter().filter(|&&slot| slot != zero).count();
        (n >= LEAST_SPARSE_ORDER && present * LEAST_SPARSITY <= n * n).then_some(())?;
        // The point is fixed, so that the plan is the same in every run. It affects only the speed.
        let point = Point::random(variable_count(&self.distinct), &mut Random::fixed(0));
        let values = Vec::from_iter(self.distinct.iter().map(|entry| point.poly(entry)));
        let slots = SparseMatrix::of_present(&self.slots, |&slot| slot != zero);
        let most_updates = (SEARCH_SHARE * rival_seconds).min(MAX_SEARCH_SECONDS) / SECONDS.sparse_update;
        let first = Markowitz::new(slots.map(|&slot| values[slot as usize]), point.field, true, &|growth| {
            (present + growth.updates) as f64 <= most_updates
        })?;
        (first.dense.is_some() || first.rest[0].is_empty()).then_some(())?;
        Some(SparseElimination::new(slots, Some(zero), &first))
            .filter(|sparse| sparse.cost() < kernel::determinant_cost(n))
    }

    pub fn identify(&self, digest: &mut Digest) {
        digest.polys(&self.distinct);
        self.slots.entries().iter().for_each(|&slot| digest.number(slot.into()));
    }

    pub fn order(&self) -> usize {
        self.slots.rows()
    }

    pub fn entry(&self, row: usize, column: usize) -> &Poly {
        &self.distinct[self.slots[(row, column)] as usize]
    }

    /// A measure of each entry, taken once for equal ones.
    pub fn measure<T: Clone + Send + Sync>(&self, measure: impl Fn(&Poly) -> T + Send + Sync) -> Grid<T> {
        let measures: Vec<T> = par_polys(&self.distinct).map(measure).collect();
        self.slots.par_map(|&slot| measures[slot as usize].clone())
    }

    /// Each row's non-zero entries with their weighted degrees.
    fn weighted_rows(&self, weight: impl Fn(&Poly) -> Option<i64> + Send + Sync) -> Vec<Vec<(usize, i64)>> {
        let weights: Vec<Option<i64>> = par_polys(&self.distinct).map(weight).collect();
        let row = |i| {
            let mut row = Vec::with_capacity(self.order().min(256));
            row.extend(
                self.slots.row(i).iter().enumerate().filter_map(|(j, &slot)| Some((j, weights[slot as usize]?))),
            );
            row
        };
        (0..self.order()).map(row).collect()
    }

    /// The determinant's weighted degree is at most that of the heaviest permutation.
    pub fn max_weight(&self, weights: &[i64]) -> i64 {
        let rows = self.weighted_rows(|entry| entry.weighted_degree(weights));
        let weight = |(row, column): (&Vec<(usize, i64)>, usize)| row[row.partition_point(|edge| edge.0 < column)].1;
        heaviest_assignment(&rows).map_or(0, |columns| rows.iter().zip(columns).map(weight).sum())
    }

    /// Two permutations differ by cycles, so the exponents differ by sums around cycles and by differences within
    /// entries.
    pub fn span(&self, lattice: &mut Lattice) -> bool {
        let rows = self.weighted_rows(|entry| (!entry.is_zero()).then_some(0));
        let Some(matched) = heaviest_assignment(&rows) else { return false };
        self.distinct.iter().for_each(|entry| lattice.add_terms(entry));
        let mut row_of = vec![0; self.order()];
        for (row, &column) in matched.iter().enumerate() {
            row_of[column] = row;
            let lead = lattice.exponents(self.entry(row, column), 0);
            lattice.base.iter_mut().zip(lead).for_each(|(sum, exponent)| *sum += exponent);
        }
        // A potential for each column turns each entry outside a spanning forest into one cycle.
        let mut potentials: Vec<Option<Vec<i64>>> = vec![None; self.order()];
        for root in 0..self.order() {
            let mut stack = Vec::from_iter(potentials[root].is_none().then_some(root));
            potentials[root].get_or_insert_with(|| vec![0; lattice.variables.len()]);
            while let Some(column) = stack.pop().filter(|_| !lattice.is_full()) {
                let row = row_of[column];
                let offset = difference(
                    &lattice.exponents(self.entry(row, column), 0),
                    potentials[column].as_ref().expect("set when pushed"),
                );
                for &(other, _) in &rows[row] {
                    let reached = difference(&lattice.exponents(self.entry(row, other), 0), &offset);
                    match &potentials[other] {
                        Some(known) => lattice.add(difference(&reached, known)),
                        None => {
                            potentials[other] = Some(reached);
                            stack.push(other);
                        }
                    }
                }
            }
        }
        true
    }
}

/// Freeing the entries is a task of its own, so that the result need not wait for it.
impl Drop for PolyMatrix {
    fn drop(&mut self) {
        if thread_count() > 1 && self.distinct.iter().map(|entry| 4 + entry.len()).sum::<usize>() > 1 << 16 {
            let entries = std::mem::take(&mut self.distinct);
            rayon::spawn(|| drop(entries));
        }
    }
}

/// The determinant of a `PolyMatrix`.
pub struct Determinant {
    matrix: Arc<PolyMatrix>,
    elimination: Arc<dyn BlackBox>,
}

impl Determinant {
    /// `rival_seconds` is what another method would take, which limits the search for a sparse elimination.
    pub fn new(matrix: Arc<PolyMatrix>, rival_seconds: f64, context: &Context) -> Self {
        let may_be_sparse = !context.plans_as_format(1);
        let elimination: Arc<dyn BlackBox> =
            match may_be_sparse.then(|| matrix.sparse_elimination(rival_seconds)).flatten() {
                Some(sparse) => Arc::new(sparse),
                None => Arc::new(Elimination { slots: matrix.slots.clone() }),
            };
        Self { matrix, elimination }
    }
}

impl Problem for Determinant {
    fn inputs(&self) -> &[Poly] {
        &self.matrix.distinct
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        self.elimination.clone()
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        self.matrix.span(lattice)
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        self.matrix.max_weight(weights)
    }

    fn mirror(&self) -> Option<Mirror> {
        super::mirror::find(&self.matrix.distinct, &self.matrix.slots)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kimuras_degree_bounds() {
        let [x, y, z] = [0, 1, 2].map(Poly::variable);
        let matrix =
            PolyMatrix::new(Grid::new(2, 2, vec![Poly::sum([&x, &y, &z]), &x * &y, 2.into(), &(&x * &y) * &z]));
        for subset in 1..8i64 {
            assert_eq!(
                matrix.max_weight(&[subset & 1, subset >> 1 & 1, subset >> 2]),
                1 + i64::from(subset.count_ones())
            );
        }
    }
}
