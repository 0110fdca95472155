//! One large matrix modulo a prime: block elimination in which nearly all the work is matrix products.
//!
//! A panel of rows is reduced until its pivot block is the identity, recursively. The multipliers of every
//! other row are then its own entries in the pivot columns, so no triangular solve is needed.

use super::Grid;
use crate::field::{Field, PrimeField};
use crate::integer::Int;
use crate::kernel::{self, Aligned, Digits, LaneField, Prime, ROW_ALIGNMENT, RowField, Simd, TILE_ROWS, scale_row};
use crate::slices::Sorting;
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use crate::tuning::PRODUCT_ROWS;
use std::ops::Range;

/// How far elimination goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The determinant and the rank: n³/3 products.
    Rank,
    /// The same, with the factors of A·P = L·U for the permutation P of the columns. The pivots of each panel are a
    /// block. U is the pivots' rows, which are zero before their block and the identity in it.
    Factors,
    /// The reduced echelon form in the columns that have no pivot: n³/2.
    Echelon,
    /// Also the inverse of the pivot submatrix, in the pivot columns: n³.
    Inverse,
}

/// Plain residues, row-major, padded with zeros.
pub struct ModMatrix<F: RowField = LaneField> {
    field: F,
    rows: usize,
    columns: usize,
    stride: usize,
    entries: Aligned<F::Entry>,
    /// The row of each pivot; pivot `k` stands in column `k`.
    pub pivot_rows: Vec<usize>,
    /// The original index of each column.
    pub column_order: Vec<usize>,
    /// The columns from this one on are in their original places.
    moved_up_to: usize,
    pivot_product: u64,
    /// For `Goal::Factors`, a row of multipliers for each row, with a place for each pivot.
    lower: Vec<F::Entry>,
}

/// An integer matrix that is ready to be reduced modulo many primes.
pub struct IntMatrix {
    rows: usize,
    columns: usize,
    /// With the rows padded.
    digits: Digits,
}

impl IntMatrix {
    pub fn new(matrix: &Grid<Int>) -> Self {
        Self::of_short_entries(matrix, u64::MAX)
    }

    /// With zeros for the entries of more bits.
    pub fn of_short_entries(matrix: &Grid<Int>, bits: u64) -> Self {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let stride = columns.max(1).next_multiple_of(ROW_ALIGNMENT);
        let block_at = |first: usize| {
            let rest = matrix.row(first / stride).get(first % stride..).unwrap_or_default();
            std::array::from_fn(|lane| rest.get(lane).filter(|entry| entry.bits() <= bits))
        };
        Self { rows, columns, digits: Digits::in_blocks(rows * stride, block_at) }
    }

    pub fn modulo(&self, simd: Simd, prime: Prime, threaded: bool) -> ModMatrix {
        let mut image = ModMatrix::zero(simd, prime, self.rows, self.columns);
        self.digits.reduce_into(&image.field, 1, &mut image.entries, threaded);
        image
    }
}

struct EliminationRun<F: RowField> {
    goal: Goal,
    threaded: bool,
    panel: F::Panel,
    scalars: PrimeField,
}

impl ModMatrix {
    pub fn zero(simd: Simd, prime: Prime, rows: usize, columns: usize) -> Self {
        Self::zero_in(LaneField::uniform(simd, prime), rows, columns)
    }

    pub fn prime(&self) -> Prime {
        self.field.prime(0)
    }

    /// The coefficients of det(x·I − A), from the lowest, where row i of A is this one's over `denominators[i]`.
    pub fn characteristic_polynomial(mut self, denominators: &[Int]) -> Vec<u32> {
        let prime = self.prime();
        for (row, denominator) in self.entries.chunks_exact_mut(self.stride).zip(denominators) {
            scale_row(&self.field, row, prime.montgomery(prime.inv(prime.residue(denominator))));
        }
        let coefficients = kernel::hessenberg_of_large(&self.field, self.rows, self.stride, &mut self.entries);
        let plain = prime.montgomery_inverse();
        coefficients.into_iter().map(|coefficient| prime.mul(coefficient, plain)).collect()
    }

    /// A basis of the null space of the matrix with these rows: for each column that depends on earlier ones, in order,
    /// the vector that is one there and zero at the other such columns.
    pub fn null_space(simd: Simd, prime: Prime, rows: &[Vec<u32>], columns: usize) -> Vec<Vec<u32>> {
        let mut matrix = Self::of_rows(simd, prime, rows, columns);
        matrix.eliminate(Goal::Echelon, columns > 200);
        let mut free = Vec::from_iter(matrix.rank()..columns);
        free.order_by_key(|&place| matrix.column_order[place]);
        let vector = |place: usize| {
            let mut vector = vec![0; columns];
            vector[matrix.column_order[place]] = 1;
            matrix
                .pivot_rows
                .iter()
                .zip(&matrix.column_order)
                .for_each(|(&row, &column)| vector[column] = prime.neg(matrix.row(row)[place]));
            vector
        };
        free.into_iter().map(vector).collect()
    }

    /// The products of each of the first rows with each of the rest, by rows.
    pub fn inner_products(&self, first_rows: usize) -> Vec<u32> {
        let width = self.rows - first_rows;
        let mut product = Self::zero_in(self.field, first_rows, width);
        let (stride, mut panel) = (product.stride, Default::default());
        for start in (0..self.columns).step_by(LaneField::DEPTH) {
            checkpoint();
            let depth = start..self.columns.min(start + LaneField::DEPTH);
            let mut negated = vec![0; depth.len() * stride];
            for j in 0..width {
                let entries = self.row(first_rows + j)[depth.clone()].iter();
                entries.enumerate().for_each(|(k, &entry)| negated[k * stride + j] = self.prime().neg(entry));
            }
            self.field.pack(&mut panel, &Vec::from_iter(negated.chunks_exact(stride)));
            let piece = PRODUCT_ROWS.get();
            product.entries.par_chunks_mut(piece * stride).enumerate().for_each(|(index, target)| {
                let rows = (index * piece..).take(target.len() / stride);
                let left = Vec::from_iter(rows.flat_map(|i| &self.row(i)[depth.clone()]).copied());
                self.field.subtract_product(&panel, &left, target, stride, 0);
            });
        }
        (0..first_rows).flat_map(|i| product.row(i)).copied().collect()
    }

    pub fn rank_of(simd: Simd, prime: Prime, rows: &[Vec<u32>]) -> usize {
        let mut matrix = Self::of_rows(simd, prime, rows, rows.first().map_or(0, Vec::len));
        matrix.eliminate(Goal::Rank, false);
        matrix.rank()
    }

    fn of_rows(simd: Simd, prime: Prime, rows: &[Vec<u32>], columns: usize) -> Self {
        let mut matrix = Self::zero(simd, prime, rows.len(), columns);
        rows.iter().enumerate().for_each(|(index, row)| matrix.row_mut(index).copy_from_slice(row));
        matrix
    }
}

impl<F: RowField> ModMatrix<F> {
    pub fn zero_in(field: F, rows: usize, columns: usize) -> Self {
        let stride = columns.max(1).next_multiple_of(ROW_ALIGNMENT);
        Self {
            field,
            rows,
            columns,
            stride,
            entries: Aligned::zeros(rows * stride),
            pivot_rows: Vec::new(),
            column_order: (0..columns).collect(),
            moved_up_to: 0,
            pivot_product: 1,
            lower: Vec::new(),
        }
    }

    pub fn row(&self, row: usize) -> &[F::Entry] {
        &self.entries[row * self.stride..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [F::Entry] {
        &mut self.entries[row * self.stride..][..self.columns]
    }

    /// Sets all the rows, in parallel.
    pub fn fill_rows(&mut self, fill: impl Fn(usize, &mut [F::Entry]) + Sync) {
        let rows = self.entries.par_chunks_mut(self.stride).enumerate().with_min_len(PRODUCT_ROWS.get());
        rows.for_each(|(i, row)| fill(i, &mut row[..self.columns]));
    }

    /// With the zeros that fill its last tile.
    pub fn padded_row_mut(&mut self, row: usize) -> &mut [F::Entry] {
        &mut self.entries[row * self.stride..][..self.stride]
    }

    /// All the rows, and how far apart they lie.
    pub fn entries(&self) -> (&[F::Entry], usize) {
        (&self.entries, self.stride)
    }

    pub fn rank(&self) -> usize {
        self.pivot_rows.len()
    }

    /// After `eliminate`: whether the square block on the left is regular.
    pub fn pivots_lead(&self) -> bool {
        self.rank() == self.rows && self.column_order[..self.rows].iter().all(|&column| column < self.rows)
    }

    /// Of a square matrix or of a block whose pivots lead, after `eliminate`.
    pub fn determinant(&self) -> F::Entry {
        F::entry(if self.rank() == self.rows { self.pivot_product } else { 0 })
    }

    /// Each row in turn takes as its pivot the non-zero entry whose original column comes first.
    pub fn eliminate(&mut self, goal: Goal, threaded: bool) {
        self.eliminate_from(0, goal, threaded, &mut |_, _| ());
    }

    /// The same if the rows before `done` have had their turns. `pause` gets the matrix and that number after each
    /// panel.
    pub fn eliminate_from(&mut self, done: usize, goal: Goal, threaded: bool, pause: &mut dyn FnMut(&Self, usize)) {
        let mut run = EliminationRun {
            goal,
            threaded,
            panel: F::Panel::default(),
            scalars: PrimeField::new(self.field.modulus(), Simd::SCALAR),
        };
        for start in (done..self.rows).step_by(F::DEPTH) {
            let end = self.rows.min(start + F::DEPTH);
            let first = self.rank();
            // Reducing the panel overwrites its multipliers, and may exchange columns.
            let before = (goal == Goal::Factors)
                .then(|| (self.entries[start * self.stride..end * self.stride].to_vec(), self.column_order.clone()));
            self.reduce_panel(&mut run, start..end);
            if let Some((panel, order)) = before {
                self.keep_multipliers(start..end, first, &panel, &order);
            }
            let above = if matches!(goal, Goal::Rank | Goal::Factors) { 0 } else { start };
            self.clear(&mut run, first, &[0..above, end..self.rows]);
            pause(self, end);
        }
    }

    /// For the pivots from `first` on, which these `rows` have given. They were the `panel`, with the columns in that
    /// `order`.
    fn keep_multipliers(&mut self, rows: Range<usize>, first: usize, panel: &[F::Entry], order: &[usize]) {
        let (width, pivots) = (self.rows.min(self.columns), first..self.rank());
        self.lower.resize(self.rows * width, 0.into());
        let mut places = vec![0; self.columns];
        order.iter().enumerate().for_each(|(place, &column)| places[column] = place);
        for (i, row) in rows.clone().zip(panel.chunks_exact(self.stride)) {
            pivots.clone().for_each(|k| self.lower[i * width + k] = row[places[self.column_order[k]]]);
        }
        for i in rows.end..self.rows {
            self.lower[i * width..][pivots.clone()].copy_from_slice(&self.entries[i * self.stride..][pivots.clone()]);
        }
    }

    /// A row of L, after elimination for `Goal::Factors`.
    pub fn multipliers(&self, row: usize) -> &[F::Entry] {
        &self.lower[row * self.rows.min(self.columns)..][..self.rank()]
    }

    /// The pivots of each panel.
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        let before = |row: usize| self.pivot_rows.partition_point(|&pivot| pivot < row);
        (0..self.rows).step_by(F::DEPTH).map(move |start| before(start)..before(start + F::DEPTH))
    }

    /// All that elimination changes, as words for a snapshot.
    pub fn state(&self) -> Vec<F::Entry> {
        let places = [&[self.moved_up_to, self.rank()][..], &self.column_order, &self.pivot_rows].concat();
        let places = Vec::from_iter(places.into_iter().map(|place| (place as u32).into()));
        [&self.entries, &[F::entry(self.pivot_product)][..], &places, &self.lower].concat()
    }

    /// Takes the `state` of a matrix of the same shape.
    pub fn restore(&mut self, state: &[F::Entry]) {
        let (entries, rest) = state.split_at(self.entries.len());
        self.entries.copy_from_slice(entries);
        self.pivot_product = rest[0].into();
        let mut places = rest[1..].iter().map(|&place| place.into() as usize);
        let [moved_up_to, rank] = [(); 2].map(|()| places.next().unwrap_or(0));
        self.moved_up_to = moved_up_to;
        self.column_order = places.by_ref().take(self.columns).collect();
        self.pivot_rows = places.take(rank).collect();
        self.lower = rest[3 + self.columns + rank..].to_vec();
    }

    fn reduce_panel(&mut self, run: &mut EliminationRun<F>, rows: Range<usize>) {
        if rows.len() == 1 {
            return self.pivot(run, rows.start);
        }
        // The halves fill whole tiles where they can.
        let middle = rows.start + (rows.len() / 2).next_multiple_of(if rows.len() > TILE_ROWS { TILE_ROWS } else { 1 });
        for (half, other) in [(rows.start..middle, middle..rows.end), (middle..rows.end, rows.start..middle)] {
            let first = self.rank();
            self.reduce_panel(run, half);
            self.clear(run, first, &[other]);
        }
    }

    /// The first column that still matters once `pivot` is being cleared, rounded down to a tile.
    fn live_column(run: &EliminationRun<F>, pivot: usize) -> usize {
        if run.goal == Goal::Inverse { 0 } else { pivot - pivot % ROW_ALIGNMENT }
    }

    fn pivot(&mut self, run: &EliminationRun<F>, row: usize) {
        let target = self.rank();
        let mut candidates = (target..self.columns).filter(|&column| self.row(row)[column].into() != 0);
        // While no later column has moved, the first candidate is the one.
        let unmoved = self.moved_up_to <= target;
        let found =
            if unmoved { candidates.next() } else { candidates.min_by_key(|&column| self.column_order[column]) };
        let Some(column) = found else { return };
        if column != target {
            self.entries.chunks_exact_mut(self.stride).for_each(|row| row.swap(target, column));
            self.column_order.swap(target, column);
            self.moved_up_to = self.moved_up_to.max(column + 1);
            self.pivot_product = self.field.modulus() - self.pivot_product;
        }
        let entries = &mut self.entries[row * self.stride..][..self.stride];
        let pivot: u64 = std::mem::replace(&mut entries[target], 1.into()).into();
        let inverse = run.scalars.lift(run.scalars.inv(run.scalars.residue(pivot)));
        self.field.scale_row(&mut entries[Self::live_column(run, target)..], F::entry(inverse));
        self.pivot_product =
            (u128::from(self.pivot_product) * u128::from(pivot) % u128::from(self.field.modulus())) as u64;
        self.pivot_rows.push(row);
    }

    /// Clears the columns of the pivots from `first` on out of the `targets` rows.
    fn clear(&mut self, run: &mut EliminationRun<F>, first: usize, targets: &[Range<usize>]) {
        checkpoint();
        let pivots = first..self.rank();
        let stride = self.stride;
        let live = Self::live_column(run, pivots.end);
        if pivots.is_empty() || targets.iter().all(Range::is_empty) {
            return;
        }
        // A panel needs at least one tile.
        let live = live.min(stride - ROW_ALIGNMENT);
        let sources: Vec<&[F::Entry]> =
            self.pivot_rows[first..].iter().map(|row| &self.entries[row * stride..][live..stride]).collect();
        self.field.pack(&mut run.panel, &sources);
        let update = |piece: &mut [F::Entry]| {
            let mut multipliers = Vec::with_capacity(piece.len() / stride * pivots.len());
            for row in piece.chunks_exact_mut(stride) {
                multipliers.extend_from_slice(&row[pivots.clone()]);
                row[pivots.clone()].fill(0.into());
            }
            self.field.subtract_product(&run.panel, &multipliers, piece, stride, live);
        };
        for rows in targets {
            let entries = &mut self.entries[rows.start * stride..rows.end * stride];
            if run.threaded && rows.len() >= 16 {
                let piece = rows.len().div_ceil(thread_count()).next_multiple_of(8).min(PRODUCT_ROWS.get());
                entries.par_chunks_mut(piece * stride).with_max_len(1).for_each(update);
            } else {
                entries.chunks_mut(PRODUCT_ROWS.get() * stride).for_each(update);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::gauss;

    #[test]
    fn determinants_and_inverses_are_right_at_every_level() {
        let mut random = fastrand::Rng::with_seed(9);
        for (simd, n, p) in
            Simd::all().flat_map(|simd| [(1, 3), (7, 3), (40, 5), (150, 536870909)].map(|(n, p)| (simd, n, p)))
        {
            let prime = Prime::new(p);
            let entries: Vec<u32> = (0..n * n).map(|_| if random.bool() { random.u32(..p) } else { 0 }).collect();
            for goal in [Goal::Rank, Goal::Echelon, Goal::Inverse] {
                let mut matrix = ModMatrix::zero(simd, prime, n, n);
                (0..n).for_each(|i| matrix.row_mut(i).copy_from_slice(&entries[i * n..][..n]));
                matrix.eliminate(goal, true);
                assert_eq!(matrix.determinant(), gauss(prime, n, entries.clone()));
                let rank = if goal == Goal::Inverse { matrix.rank() } else { 0 };
                for (i, j) in (0..rank).flat_map(|i| (0..rank).map(move |j| (i, j))) {
                    let product = |k: usize| {
                        prime.mul(
                            matrix.row(matrix.pivot_rows[i])[k],
                            entries[matrix.pivot_rows[k] * n + matrix.column_order[j]],
                        )
                    };
                    assert_eq!((0..rank).fold(0, |sum, k| prime.add(sum, product(k))), u32::from(i == j));
                }
            }
        }
    }
}
