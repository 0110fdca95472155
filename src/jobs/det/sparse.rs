//! The determinant of a sparse matrix as a black box. One elimination at a sample point chooses pivots that fill in
//! little (Markowitz), and the lanes repeat its steps.

use crate::field::{Field, ScalarField};
use crate::kernel::{self, Batch, LaneField, SPARSE_UPDATE_COST, SparsePivot, SparseSteps};
use crate::matrix::{Goal, Grid, ModMatrix, is_odd};
use crate::poly::{Point, Poly, variable_count};
use crate::random::Random;
use crate::rates::SECONDS;
use crate::reconstruct::BlackBox;
use rustc_hash::{FxHashMap, FxHashSet};

/// Dense elimination is as fast below this order, or with more than one entry in this many.
const LEAST_ORDER: usize = 24;
const LEAST_SPARSITY: usize = 4;
/// The search takes at most this share of another method's time, and these seconds.
const SEARCH_SHARE: f64 = 0.05;
const MAX_SEARCH_SECONDS: f64 = 2.0;
/// A pivot with this many updates never waits for a later round, so a path halves in each.
const CHEAP_UPDATES: usize = 4;

pub struct SparseElimination {
    steps: SparseSteps,
    slots: Grid<u32>,
}

impl SparseElimination {
    /// Entry (i, j) is `distinct[slots[(i, j)]]`. `None` if dense elimination is faster, or the sample is singular.
    pub fn new(distinct: &[Poly], slots: &Grid<u32>, rival_seconds: f64) -> Option<Self> {
        let n = slots.rows();
        let present = slots.entries().iter().filter(|&&slot| !distinct[slot as usize].is_zero()).count();
        if n < LEAST_ORDER || present * LEAST_SPARSITY > n * n {
            return None;
        }
        let mut seconds = (SEARCH_SHARE * rival_seconds).min(MAX_SEARCH_SECONDS);
        let (mut sample, mut cost) = (Sample::new(distinct, slots), 0.0);
        let (mut rows, mut columns) = (Vec::new(), Vec::new());
        while rows.len() < n {
            seconds -= SECONDS.scanned_entry * (n + sample.rows.iter().map(FxHashMap::len).sum::<usize>()) as f64;
            let mut round = Vec::new();
            for (row, column) in sample.independent_pivots()? {
                let updates = sample.updates(row, column) as f64;
                (seconds, cost) = (seconds - SECONDS.sparse_update * updates, cost + SPARSE_UPDATE_COST * updates);
                if seconds < 0.0 || cost > kernel::determinant_cost(n) {
                    return None;
                }
                round.push(sample.eliminate(row, column));
                rows.push(row);
                columns.push(column);
            }
            sample.steps.rounds.push(round);
        }
        let steps =
            SparseSteps { cells: sample.values.len(), is_odd: is_odd(&rows) != is_odd(&columns), ..sample.steps };
        (steps.cost() < kernel::determinant_cost(n)).then(|| Self { steps, slots: slots.clone() })
    }

    /// One lane by dense elimination, which chooses its own pivots.
    fn redo(&self, field: &LaneField, batch: &Batch, place: usize) -> u64 {
        let (width, n) = (field.simd().width(), self.slots.rows());
        let (prime, lanes) = (field.prime(place % width), batch.groups * width);
        let (mut matrix, plain) = (ModMatrix::zero(field.simd(), prime, n, n), prime.montgomery_inverse());
        for i in 0..n {
            for (entry, &slot) in matrix.row_mut(i).iter_mut().zip(self.slots.row(i)) {
                *entry = prime.mul(batch.inputs.words()[slot as usize * lanes + place] as u32, plain);
            }
        }
        matrix.eliminate(Goal::Rank, false);
        prime.montgomery(matrix.determinant()).into()
    }
}

impl BlackBox for SparseElimination {
    fn cost(&self) -> f64 {
        self.steps.cost()
    }

    fn scratch(&self) -> usize {
        // A lane that is redone takes a whole matrix of half words.
        self.steps.cells + self.slots.entries().len() / 16
    }

    fn wiring(&self) -> Vec<u32> {
        self.slots.entries().to_vec()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::sparse_determinants(field, &self.steps, batch);
        let lanes = batch.groups * field.simd().width();
        for place in 0..lanes {
            if batch.outputs.words()[place] == 0 {
                batch.outputs.words_mut(lanes)[place] = self.redo(field, batch, place);
            }
        }
    }
}

/// The matrix at the sample point, without the rows and columns of the pivots so far.
struct Sample {
    modulus: ScalarField,
    /// Each row's cells by column, and each column's rows.
    rows: Vec<FxHashMap<usize, u32>>,
    columns: Vec<FxHashSet<usize>>,
    values: Vec<u64>,
    steps: SparseSteps,
}

impl Sample {
    fn new(distinct: &[Poly], slots: &Grid<u32>) -> Self {
        // The point is fixed, so that the plan is the same in every run. It affects only the speed.
        let point = Point::random(variable_count(distinct), &mut Random::fixed(0));
        let (n, values) = (slots.rows(), Vec::from_iter(distinct.iter().map(|entry| point.poly(entry))));
        let mut sample = Self {
            modulus: point.field,
            rows: vec![FxHashMap::default(); n],
            columns: vec![FxHashSet::default(); n],
            values: Vec::new(),
            steps: SparseSteps::default(),
        };
        for i in 0..n {
            for (j, &slot) in slots.row(i).iter().enumerate().filter(|&(_, &slot)| !distinct[slot as usize].is_zero()) {
                let cell = sample.cell(i, j);
                sample.values[cell as usize] = values[slot as usize];
                sample.steps.inputs.push(slot);
            }
        }
        sample
    }

    /// Makes the cell if it is new.
    fn cell(&mut self, row: usize, column: usize) -> u32 {
        *self.rows[row].entry(column).or_insert_with(|| {
            self.columns[column].insert(row);
            self.values.push(0);
            self.values.len() as u32 - 1
        })
    }

    fn updates(&self, row: usize, column: usize) -> usize {
        (self.rows[row].len() - 1) * (self.columns[column].len() - 1)
    }

    /// Pivots that are nearly the cheapest, and do not change each other. `None` if only zeros are left.
    fn independent_pivots(&self) -> Option<Vec<(usize, usize)>> {
        // The diagonal wins a tie, which keeps a symmetric pattern symmetric.
        let best_in_row = |row: usize| {
            let usable = self.rows[row].iter().filter(|&(_, &cell)| self.values[cell as usize] != 0);
            usable.map(|(&column, _)| (self.updates(row, column), column != row, row, column)).min()
        };
        let mut candidates: Vec<_> = (0..self.rows.len()).filter_map(best_in_row).collect();
        candidates.sort_unstable();
        let most = CHEAP_UPDATES.max(candidates.first()?.0 * 5 / 4);
        let (mut changed_rows, mut changed_columns) = (FxHashSet::default(), FxHashSet::default());
        let mut pivots = Vec::new();
        for (_, _, row, column) in candidates.into_iter().take_while(|&(updates, ..)| updates <= most) {
            if !changed_rows.contains(&row) && !changed_columns.contains(&column) {
                changed_rows.extend(self.columns[column].iter().copied());
                changed_columns.extend(self.rows[row].keys().copied());
                pivots.push((row, column));
            }
        }
        Some(pivots)
    }

    fn eliminate(&mut self, row: usize, column: usize) -> SparsePivot {
        let (m, mut beside) = (self.modulus, std::mem::take(&mut self.rows[row]));
        beside.keys().for_each(|&j| _ = self.columns[j].remove(&row));
        let cell = beside.remove(&column).expect("the pivot is present");
        let (inverse, beside) = (m.inv(self.values[cell as usize]), Vec::from_iter(beside));
        let mut pivot = SparsePivot {
            cell,
            row: beside.iter().map(|&(_, cell)| cell).collect(),
            column: Vec::new(),
            targets: Vec::new(),
        };
        for i in std::mem::take(&mut self.columns[column]) {
            let below = self.rows[i].remove(&column).expect("the column lists this row");
            let multiplier = m.mul(self.values[below as usize], inverse);
            pivot.column.push(below);
            for &(j, source) in &beside {
                let target = self.cell(i, j);
                self.values[target as usize] =
                    m.sub(self.values[target as usize], m.mul(multiplier, self.values[source as usize]));
                pivot.targets.push(target);
            }
        }
        pivot
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Prime, Simd};

    /// Modulo 5 most lanes meet a zero pivot, and modulo a large prime none does.
    #[test]
    fn the_lanes_agree_with_dense_elimination() {
        let (n, mut random) = (60, fastrand::Rng::with_seed(3));
        let distinct: Vec<Poly> = [Poly::zero()].into_iter().chain((0..40).map(Poly::variable)).collect();
        let slots =
            Grid::from_fn(
                n,
                n,
                |i, j| if j == (7 * i + 3) % n || random.usize(..n) < 2 { random.u32(1..=40) } else { 0 },
            );
        let sparse = SparseElimination::new(&distinct, &slots, f64::INFINITY).unwrap();
        for (simd, prime) in Simd::all().flat_map(|simd| [5, 536870909].map(|prime| (simd, Prime::new(prime)))) {
            let (field, lanes) = (LaneField::uniform(simd, prime), 2 * simd.width());
            let mut batch = Batch { groups: 2, ..Batch::default() };
            batch.inputs.words_mut(41 * lanes)[lanes..].fill_with(|| random.u64(1..prime.get().into()));
            sparse.evaluate(&field, &mut batch);
            let found = batch.outputs.words()[..lanes].to_vec();
            kernel::determinants(&field, n, slots.entries(), &mut batch);
            assert_eq!(found, batch.outputs.words()[..lanes]);
            assert!(found.iter().any(|&value| value != 0) || prime.get() == 5);
        }
    }
}
