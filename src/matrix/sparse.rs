//! Matrices without their zeros.

use super::Grid;
use crate::field::Field;
use crate::integer::{Int, log2_sum};
use crate::poly::{Fraction, Point};
use crate::sys::parallel::*;
use rustc_hash::FxHashMap;

/// Whether a matrix with so many entries that are not zero is likely to be eliminated faster without its zeros.
pub fn is_mostly_zeros(height: usize, width: usize, entries: usize) -> bool {
    const LEAST_PLACES: usize = 10_000;
    const PLACES_PER_ENTRY: usize = 16;
    height.saturating_mul(width) >= LEAST_PLACES.max(PLACES_PER_ENTRY * entries)
}

#[derive(Clone)]
pub struct SparseMatrix<T = Int> {
    pub columns: usize,
    /// Each row's entries by ascending column. None is zero.
    pub rows: Vec<Vec<(u32, T)>>,
}

/// So many are worth a task, if each takes as long as copying a short polynomial.
const TASK_ENTRIES: usize = 512;

impl<T: Clone + Send + Sync> SparseMatrix<T> {
    pub fn of_present(matrix: &Grid<T>, is_present: impl Fn(&T) -> bool + Sync) -> Self {
        let row = |i: usize| {
            (0..).zip(matrix.row(i)).filter(|entry| is_present(entry.1)).map(|(j, value)| (j, value.clone())).collect()
        };
        let rows = (0..matrix.rows()).into_par_iter().with_min_len(TASK_ENTRIES / matrix.columns().max(1));
        Self { columns: matrix.columns(), rows: rows.map(row).collect() }
    }

    pub fn par_map<U: Send>(&self, map: impl Fn(&T) -> U + Sync) -> SparseMatrix<U> {
        let row = |row: &Vec<(u32, T)>| row.iter().map(|(j, value)| (*j, map(value))).collect();
        let least = TASK_ENTRIES * self.rows.len() / (self.entry_count() + 1);
        SparseMatrix { columns: self.columns, rows: self.rows.par_iter().with_min_len(least).map(row).collect() }
    }
}

impl<T: Clone> SparseMatrix<T> {
    pub fn zero(height: usize, columns: usize) -> Self {
        Self { columns, rows: vec![Vec::new(); height] }
    }

    /// With this entry all along the diagonal.
    pub fn scalar(order: usize, entry: T) -> Self {
        Self { columns: order, rows: (0..order as u32).map(|i| vec![(i, entry.clone())]).collect() }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.columns)
    }

    /// The entries, row after row.
    pub fn values(&self) -> impl Iterator<Item = &T> + Clone {
        self.rows.iter().flatten().map(|entry| &entry.1)
    }

    /// Lets `change` replace all the entries at once, in that order. Those that are then absent are dropped.
    pub fn changed<U, E>(
        self,
        change: impl FnOnce(Vec<T>) -> Result<Vec<U>, E>,
        is_present: impl Fn(&U) -> bool,
    ) -> Result<SparseMatrix<U>, E> {
        let pattern = self.map(|_| ());
        let values = change(self.rows.into_iter().flatten().map(|entry| entry.1).collect())?;
        Ok(pattern.with_values(&mut values.into_iter(), is_present))
    }

    /// The same pattern with the next `values`, without those that are absent.
    pub fn with_values<U>(
        &self,
        values: &mut impl Iterator<Item = U>,
        is_present: impl Fn(&U) -> bool,
    ) -> SparseMatrix<U> {
        let row = |row: &Vec<(u32, T)>| {
            row.iter().map(|entry| entry.0).zip(&mut *values).filter(|entry| is_present(&entry.1)).collect()
        };
        SparseMatrix { columns: self.columns, rows: self.rows.iter().map(row).collect() }
    }

    pub fn triples(&self) -> impl Iterator<Item = (usize, usize, &T)> {
        self.rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |(j, value)| (i, *j as usize, value)))
    }

    /// The same pattern with other entries.
    pub fn map<'a, U>(&'a self, mut map: impl FnMut(&'a T) -> U) -> SparseMatrix<U> {
        let rows = self.rows.iter().map(|row| row.iter().map(|(j, value)| (*j, map(value))).collect()).collect();
        SparseMatrix { columns: self.columns, rows }
    }

    /// The same without the entries that become `None`.
    pub fn filter_map<U>(&self, map: impl Fn(&T) -> Option<U>) -> SparseMatrix<U> {
        let row = |row: &Vec<(u32, T)>| row.iter().filter_map(|(j, value)| Some((*j, map(value)?))).collect();
        SparseMatrix { columns: self.columns, rows: self.rows.iter().map(row).collect() }
    }

    pub fn try_map<U, E>(&self, map: impl Fn(&T) -> Result<U, E>) -> Result<SparseMatrix<U>, E> {
        let row = |row: &Vec<(u32, T)>| row.iter().map(|(j, value)| Ok((*j, map(value)?))).collect();
        Ok(SparseMatrix { columns: self.columns, rows: self.rows.iter().map(row).collect::<Result<_, E>>()? })
    }

    pub fn entry_count(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    pub fn find(&self, row: usize, column: usize) -> Option<&T> {
        let row = &self.rows[row];
        row.binary_search_by_key(&(column as u32), |entry| entry.0).ok().map(|place| &row[place].1)
    }

    pub fn transposed(&self) -> Self {
        let mut rows = vec![Vec::new(); self.columns];
        self.triples().for_each(|(i, j, value)| rows[j].push((i as u32, value.clone())));
        Self { columns: self.rows.len(), rows }
    }

    /// These rows and these columns, which are distinct, in the order given.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let places: FxHashMap<u32, u32> = columns.iter().map(|&column| column as u32).zip(0..).collect();
        let is_sorted = columns.is_sorted();
        let part = |&i: &usize| {
            let kept = self.rows[i].iter().filter_map(|(j, entry)| Some((*places.get(j)?, entry.clone())));
            let mut row = Vec::from_iter(kept);
            if !is_sorted {
                row.sort_unstable_by_key(|entry| entry.0);
            }
            row
        };
        Self { columns: columns.len(), rows: rows.iter().map(part).collect() }
    }

    pub fn select_rows(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self { columns: self.columns, rows: rows.into_iter().map(|i| self.rows[i].clone()).collect() }
    }

    /// With the columns of another matrix after its own.
    pub fn beside(mut self, right: Self) -> Self {
        for (row, more) in self.rows.iter_mut().zip(right.rows) {
            row.extend(more.into_iter().map(|(j, value)| (j + self.columns as u32, value)));
        }
        Self { columns: self.columns + right.columns, rows: self.rows }
    }

    /// Moves the entries that are present out of a grid.
    pub fn from_grid(matrix: Grid<T>, is_present: impl Fn(&T) -> bool) -> Self {
        let height = matrix.rows();
        let columns = matrix.columns();
        let mut entries = matrix.into_entries().into_iter();
        let row = |_| (0..).zip(entries.by_ref().take(columns)).filter(|entry| is_present(&entry.1)).collect();
        Self { columns, rows: (0..height).map(row).collect() }
    }

    pub fn into_grid(self, zero: T) -> Grid<T> {
        let mut grid = Grid::from_fn(self.rows.len(), self.columns, |_, _| zero.clone());
        for (i, row) in self.rows.into_iter().enumerate() {
            row.into_iter().for_each(|(j, value)| grid[(i, j as usize)] = value);
        }
        grid
    }
}

impl SparseMatrix<Fraction> {
    /// `None` at a pole.
    pub fn value_at(&self, point: &Point) -> Option<SparseMatrix<u64>> {
        self.try_map(|entry| point.fraction(entry).ok_or(())).ok()
    }
}

impl<T: Copy> SparseMatrix<T> {
    /// The product with a vector.
    pub fn times(&self, field: &impl Field<Element = T>, vector: &[T]) -> Vec<T> {
        self.rows.iter().map(|row| field.dot_of(row.iter().map(|&(j, value)| (value, vector[j as usize])))).collect()
    }
}

impl SparseMatrix {
    /// Values for one place add up.
    pub fn from_triples(height: usize, columns: usize, triples: impl IntoIterator<Item = (usize, usize, Int)>) -> Self {
        let mut rows = vec![Vec::new(); height];
        triples.into_iter().for_each(|(i, j, value)| rows[i].push((j as u32, value)));
        for row in &mut rows {
            row.sort_by_key(|entry| entry.0);
            row.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = &kept.1 + &next.1).is_some());
            row.retain(|entry| !entry.1.is_zero());
        }
        Self { columns, rows }
    }

    pub fn of_dense(matrix: &Grid<Int>) -> Self {
        Self::of_present(matrix, |entry| !entry.is_zero())
    }

    pub fn get(&self, row: usize, column: usize) -> &Int {
        self.find(row, column).unwrap_or(&Int::ZERO)
    }

    pub fn to_dense(&self) -> Grid<Int> {
        let mut dense = Grid::par_from_fn(self.rows.len(), self.columns, |_, _| Int::ZERO);
        self.triples().for_each(|(i, j, value)| dense[(i, j)] = value.clone());
        dense
    }

    /// One row times a vector.
    pub fn row_times(&self, row: usize, vector: &[Int]) -> Int {
        self.rows[row].iter().fold(Int::ZERO, |sum, (j, value)| &sum + &(value * &vector[*j as usize]))
    }

    /// log₂ of the Euclidean length of each row, and of each column. An empty line counts as one.
    pub fn log2_lengths(&self) -> [Vec<f64>; 2] {
        let length = |line: &Vec<(u32, Int)>| (log2_sum(line.iter().map(|entry| 2.0 * entry.1.log2())) / 2.0).max(0.0);
        [self.rows.iter().map(length).collect(), self.transposed().rows.iter().map(length).collect()]
    }

    /// Hadamard's bound on every minor, in bits.
    pub fn minor_bits(&self) -> f64 {
        self.log2_lengths().iter().map(|lengths| lengths.iter().sum::<f64>()).fold(f64::INFINITY, f64::min)
    }
}
