//! Square matrices of polynomials, in which equal entries are held once.

use super::profile::Profile;
use crate::bounds::{bits_of_lengths, hadamard_bits, heaviest_assignment};
use crate::domain::Context;
use crate::integer::log2_sum;
use crate::jobs::sparse::SparseElimination;
use crate::kernel;
use crate::matrix::{Grid, Markowitz, SparseMatrix, is_mostly_zeros};
use crate::poly::{Point, Poly, par_polys, variable_count};
use crate::random::Random;
use crate::rates::SECONDS;
use crate::reconstruct::{BlackBox, Lattice, difference, intern};
use crate::store::record::Digest;
use crate::sys::made_once;
use crate::sys::parallel::*;
use std::sync::OnceLock;

/// Dense elimination is as fast below this order, or with more than one entry in this many.
const LEAST_SPARSE_ORDER: usize = 24;
const LEAST_SPARSITY: usize = 4;
/// The search for pivots takes at most this share of another method's time, and these seconds.
const SEARCH_SHARE: f64 = 0.05;
const MAX_SEARCH_SECONDS: f64 = 2.0;
const TASK_ENTRIES: usize = 4096;

/// A square matrix whose equal entries are stored once.
pub struct PolyMatrix {
    pub distinct: Vec<Poly>,
    /// The entries' places among those. A matrix is made with one of the two, and gets the other when that is needed.
    slots: OnceLock<Grid<u32>>,
    present: OnceLock<SparseMatrix<u32>>,
}

impl PolyMatrix {
    pub fn new(entries: Grid<Poly>) -> Self {
        let order = entries.rows();
        let (distinct, slots) = intern(entries.into_entries());
        Self::of_slots(distinct, Grid::new(order, order, slots))
    }

    pub fn of_slots(distinct: Vec<Poly>, slots: Grid<u32>) -> Self {
        Self { distinct, slots: slots.into(), present: OnceLock::new() }
    }

    /// The same as `new` gives for the matrix with its zeros.
    pub fn of_present(matrix: SparseMatrix<Poly>) -> Self {
        let n = matrix.columns;
        let places = Vec::from_iter(matrix.triples().map(|(i, j, _)| i * n + j));
        let pattern = matrix.map(|_| ());
        let mut polys = Vec::from_iter(matrix.rows.into_iter().flatten().map(|entry| entry.1));
        // Slots are numbered by first appearance, and a work directory knows a matrix by them.
        let first_zero = (0..places.len()).find(|&index| places[index] != index).unwrap_or(places.len());
        let has_zero = places.len() < n * n;
        if has_zero {
            polys.insert(first_zero, Poly::zero());
        }
        let (distinct, mut slots) = intern(polys);
        if has_zero {
            slots.remove(first_zero);
        }
        Self { distinct, slots: OnceLock::new(), present: pattern.with_values(&mut slots.into_iter(), |_| true).into() }
    }

    fn zero_slot(&self) -> Option<u32> {
        self.distinct.iter().position(Poly::is_zero).map(|slot| slot as u32)
    }

    pub fn slots(&self) -> &Grid<u32> {
        made_once(&self.slots, || self.present().clone().into_grid(self.zero_slot().unwrap_or(0)))
    }

    /// The slots of the entries that are not zero.
    pub fn present(&self) -> &SparseMatrix<u32> {
        made_once(&self.present, || {
            SparseMatrix::of_present(self.slots(), |&slot| !self.distinct[slot as usize].is_zero())
        })
    }

    /// Hadamard's bound, from log₂ of the magnitude of each distinct entry.
    pub fn hadamard_bits(&self, logs: &[f64]) -> f64 {
        let present = self.present();
        if !is_mostly_zeros(self.order(), self.order(), present.entry_count()) {
            return hadamard_bits(&self.slots().par_map(|&slot| logs[slot as usize]));
        }
        let length = |line: &Vec<(u32, u32)>| log2_sum(line.iter().map(|entry| 2.0 * logs[entry.1 as usize])) / 2.0;
        bits_of_lengths(&[present, &present.transposed()].map(|lines| lines.rows.iter().map(length).collect()))
    }

    /// The bound on the coefficients of the determinant.
    pub fn coefficient_bits(&self) -> f64 {
        self.hadamard_bits(&par_polys(&self.distinct).map(Poly::log2_norm).collect::<Vec<_>>())
    }

    /// Each row's columns whose entries are not zero.
    pub fn pattern(&self) -> Vec<Vec<usize>> {
        self.present().rows.iter().map(|row| row.iter().map(|entry| entry.0 as usize).collect()).collect()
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
        Self::of_slots(distinct, places.into_map(|place| slots[place as usize]))
    }

    /// The rank at a random point, which is at most the true one.
    pub fn probed_rank(&self, context: &Context) -> usize {
        Profile::probe(variable_count(&self.distinct), context, |point| Some(self.measure(|entry| point.poly(entry))))
            .rank()
    }

    /// `None` if dense elimination is faster, or if the matrix is singular at a sample point.
    pub fn sparse_elimination(&self, rival_seconds: f64) -> Option<SparseElimination> {
        let n = self.order();
        let zero = self.zero_slot()?;
        let present = self.present().entry_count();
        (n >= LEAST_SPARSE_ORDER && present * LEAST_SPARSITY <= n * n).then_some(())?;
        // The point is fixed, so that the plan is the same in every run. It affects only the speed.
        let point = Point::random(variable_count(&self.distinct), &mut Random::fixed(0));
        let values = Vec::from_iter(self.distinct.iter().map(|entry| point.poly(entry)));
        let slots = self.present().clone();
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
        self.slots().entries().iter().for_each(|&slot| digest.number(slot.into()));
    }

    pub fn order(&self) -> usize {
        self.slots.get().map_or_else(|| self.present().columns, Grid::rows)
    }

    pub fn entry(&self, row: usize, column: usize) -> &Poly {
        let slot = match self.slots.get() {
            Some(slots) => slots[(row, column)],
            None => self.present().find(row, column).copied().unwrap_or_else(|| self.slots()[(row, column)]),
        };
        &self.distinct[slot as usize]
    }

    /// A measure of each entry, taken once for equal ones.
    pub fn measure<T: Clone + Send + Sync>(&self, measure: impl Fn(&Poly) -> T + Send + Sync) -> Grid<T> {
        let measures: Vec<T> = par_polys(&self.distinct).map(measure).collect();
        self.slots().par_map(|&slot| measures[slot as usize].clone())
    }

    /// Each row's non-zero entries with their weighted degrees.
    fn weighted_rows(&self, weight: impl Fn(&Poly) -> Option<i64> + Send + Sync) -> Vec<Vec<(usize, i64)>> {
        let weights: Vec<Option<i64>> = par_polys(&self.distinct).map(weight).collect();
        let weighted = |&(j, slot): &(u32, u32)| Some((j as usize, weights[slot as usize]?));
        let rows = self
            .present()
            .rows
            .par_iter()
            .with_min_len(1 + TASK_ENTRIES * self.order() / (self.present().entry_count() + 1));
        rows.map(|row| row.iter().filter_map(weighted).collect()).collect()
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
