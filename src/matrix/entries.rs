//! Matrices as they are given, with the names of their variables.

use super::{Grid, SparseMatrix};
use crate::field::Field;
use crate::integer::Int;
use crate::poly::{Fraction, Names, Point, Var, natural_order};
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::sync::Arc;

/// Integer matrices get a lighter form, since they come with millions of entries.
pub enum Entries {
    Integers(Grid<Int>),
    General(Grid<Fraction>),
    /// Large integer matrices that are mostly zeros.
    Sparse(SparseMatrix),
}

impl Entries {
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Integers(grid) => (grid.rows(), grid.columns()),
            Self::General(grid) => (grid.rows(), grid.columns()),
            Self::Sparse(matrix) => (matrix.rows.len(), matrix.columns),
        }
    }

    pub fn is_zero(&self, row: usize, column: usize) -> bool {
        match self {
            Self::Integers(grid) => grid[(row, column)].is_zero(),
            Self::General(grid) => grid[(row, column)].is_zero(),
            Self::Sparse(matrix) => matrix.get(row, column).is_zero(),
        }
    }

    /// How many entries are not zero.
    pub fn count_present(&self) -> usize {
        match self {
            Self::Integers(grid) => grid.entries().iter().filter(|entry| !entry.is_zero()).count(),
            Self::General(grid) => grid.entries().iter().filter(|entry| !entry.is_zero()).count(),
            Self::Sparse(matrix) => matrix.entry_count(),
        }
    }

    /// The entries that are not zero.
    pub fn present(&self) -> SparseMatrix<Fraction> {
        match self {
            Self::Integers(grid) => SparseMatrix::of_dense(grid).map(|entry| entry.clone().into()),
            Self::General(grid) => SparseMatrix::of_present(grid, |entry| !entry.is_zero()),
            Self::Sparse(matrix) => matrix.map(|entry| entry.clone().into()),
        }
    }

    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        match self {
            Self::Integers(grid) => Self::Integers(grid.select(rows, columns)),
            Self::General(grid) => Self::General(grid.select(rows, columns)),
            Self::Sparse(matrix) => Self::Integers(Grid::par_from_fn(rows.len(), columns.len(), |i, j| {
                matrix.get(rows[i], columns[j]).clone()
            })),
        }
    }

    pub fn transposed(&self) -> Self {
        match self {
            Self::Integers(grid) => Self::Integers(grid.transposed()),
            Self::General(grid) => Self::General(grid.transposed()),
            Self::Sparse(matrix) => Self::Sparse(matrix.transposed()),
        }
    }

    pub fn to_fractions(&self) -> Grid<Fraction> {
        match self {
            Self::Integers(grid) => grid.par_map(|entry| entry.clone().into()),
            Self::Sparse(matrix) => matrix.to_dense().into_map(Fraction::from),
            Self::General(grid) => Grid::new(
                grid.rows(),
                grid.columns(),
                grid.entries().par_iter().with_min_len(grid.rows() / 4).map(Fraction::clone).collect(),
            ),
        }
    }

    /// `None` at a pole.
    pub fn value_at(&self, point: &Point) -> Option<Grid<u64>> {
        let values = match self {
            Self::Sparse(matrix) => return Self::Integers(matrix.to_dense()).value_at(point),
            Self::Integers(grid) => {
                grid.entries().par_iter().with_min_len(grid.rows()).map(|entry| point.field.of(entry)).collect()
            }
            Self::General(grid) => grid
                .entries()
                .par_iter()
                .with_min_len(grid.rows() / 4)
                .map(|entry| point.fraction(entry))
                .collect::<Option<_>>()?,
        };
        Some(Grid::new(self.shape().0, self.shape().1, values))
    }
}

#[derive(Clone)]
pub struct NamedMatrix {
    pub names: Names,
    pub entries: Arc<Entries>,
}

impl NamedMatrix {
    /// The same matrix in these names, among which are its own.
    pub fn in_names(&self, names: &Names) -> Self {
        let entries = match &*self.entries {
            Entries::General(grid) if *names != self.names => {
                let index = |name: &String| names.partition_point(|known| natural_order(known, name).is_lt()) as Var;
                let indices = Vec::from_iter(self.names.iter().map(index));
                Entries::General(grid.map(|entry| entry.clone().renamed(&indices))).into()
            }
            _ => self.entries.clone(),
        };
        Self { names: names.clone(), entries }
    }

    /// The order of a square matrix.
    pub fn order(&self) -> Result<usize> {
        match self.entries.shape() {
            (rows, columns) if rows == columns => Ok(rows),
            (rows, columns) => Err(Error::input(format!("the matrix is {rows}×{columns}, not square"))),
        }
    }
}
