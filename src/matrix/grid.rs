//! Dense matrices of anything.

use crate::sys::parallel::*;
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lines {
    Rows,
    Columns,
}

/// Row-major.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grid<T> {
    rows: usize,
    columns: usize,
    entries: Vec<T>,
}

impl<T> Grid<T> {
    pub fn new(rows: usize, columns: usize, entries: Vec<T>) -> Self {
        assert_eq!(entries.len(), rows * columns);
        Self { rows, columns, entries }
    }

    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        Self::new(rows, columns, (0..rows * columns).map(|index| entry(index / columns, index % columns)).collect())
    }

    /// For entries that are cheap, but number millions.
    pub fn par_from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> T + Sync) -> Self
    where
        T: Send,
    {
        let places = (0..rows * columns).into_par_iter().with_min_len(4096);
        Self::new(rows, columns, places.map(|index| entry(index / columns, index % columns)).collect())
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    pub fn into_entries(self) -> Vec<T> {
        self.entries
    }

    pub fn row(&self, row: usize) -> &[T] {
        &self.entries[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[row * self.columns..][..self.columns]
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &T> + Clone {
        self.entries.iter().skip(column).step_by(self.columns)
    }

    pub fn lines_mut(&mut self, lines: Lines) -> Vec<Vec<&mut T>> {
        let (count, len) = if lines == Lines::Rows { (self.rows, self.columns) } else { (self.columns, self.rows) };
        let mut all: Vec<_> = (0..count).map(|_| Vec::with_capacity(len)).collect();
        for (i, row) in self.entries.chunks_mut(self.columns.max(1)).enumerate() {
            (0..).zip(row).for_each(|(j, entry)| all[if lines == Lines::Rows { i } else { j }].push(entry));
        }
        all
    }

    pub fn swap_rows(&mut self, a: usize, b: usize) {
        (0..self.columns).for_each(|column| self.entries.swap(a * self.columns + column, b * self.columns + column));
    }

    pub fn map<U>(&self, map: impl FnMut(&T) -> U) -> Grid<U> {
        Grid::new(self.rows, self.columns, self.entries.iter().map(map).collect())
    }

    /// For maps that are cheap, but run over millions of entries.
    pub fn par_map<U: Send>(&self, map: impl Fn(&T) -> U + Send + Sync) -> Grid<U>
    where
        T: Sync,
    {
        Grid::new(self.rows, self.columns, self.entries.par_iter().with_min_len(4096).map(map).collect())
    }

    pub fn try_map<U, E>(&self, map: impl FnMut(&T) -> Result<U, E>) -> Result<Grid<U>, E> {
        Ok(Grid::new(self.rows, self.columns, self.entries.iter().map(map).collect::<Result<_, E>>()?))
    }

    pub fn into_map<U>(self, map: impl FnMut(T) -> U) -> Grid<U> {
        Grid::new(self.rows, self.columns, self.entries.into_iter().map(map).collect())
    }
}

impl<T: Clone + Send + Sync> Grid<T> {
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        Self::par_from_fn(rows.len(), columns.len(), |i, j| self[(rows[i], columns[j])].clone())
    }

    pub fn to_rows(&self) -> Vec<Vec<T>> {
        (0..self.rows).map(|row| self.row(row).to_vec()).collect()
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)].clone())
    }
}

impl<T> Index<(usize, usize)> for Grid<T> {
    type Output = T;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.entries[row * self.columns + column]
    }
}

impl<T> IndexMut<(usize, usize)> for Grid<T> {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.entries[row * self.columns + column]
    }
}

/// Whether a permutation of `0..n` is odd.
pub fn is_odd(permutation: &[usize]) -> bool {
    let mut permutation = permutation.to_vec();
    let mut odd = false;
    for place in 0..permutation.len() {
        while permutation[place] != place {
            let target = permutation[place];
            permutation.swap(place, target);
            odd = !odd;
        }
    }
    odd
}
