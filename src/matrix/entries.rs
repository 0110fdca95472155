//! Matrices as they are given, with the names of their variables.

use super::limits;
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
    /// The same for any entries.
    SparseGeneral(SparseMatrix<Fraction>),
}

impl Entries {
    /// In the light form if they are all integers.
    pub fn sparse(matrix: SparseMatrix<Fraction>) -> Self {
        let integer = |entry: &Fraction| {
            entry.as_constant().filter(|number| number.is_integer()).map(|number| number.numerator().clone()).ok_or(())
        };
        matrix.try_map(integer).map_or(Self::SparseGeneral(matrix), Self::Sparse)
    }

    /// In the form that a reader would give them.
    pub fn fitting(matrix: SparseMatrix<Fraction>) -> Self {
        let stays_sparse = limits::is_sparse(matrix.rows.len(), matrix.columns, matrix.entry_count());
        match Self::sparse(matrix) {
            entries if stays_sparse => entries,
            Self::SparseGeneral(matrix) => Self::General(matrix.into_grid(Fraction::ZERO)),
            entries => entries.with_zeros(),
        }
    }

    pub fn is_sparse(&self) -> bool {
        matches!(self, Self::Sparse(_) | Self::SparseGeneral(_))
    }

    /// Whether the form is one for integers alone.
    pub fn is_light(&self) -> bool {
        matches!(self, Self::Integers(_) | Self::Sparse(_))
    }

    pub fn with_zeros(&self) -> Self {
        match self {
            Self::Integers(grid) => Self::Integers(grid.clone()),
            Self::Sparse(matrix) => Self::Integers(matrix.to_dense()),
            _ => Self::General(self.to_fractions()),
        }
    }

    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Integers(grid) => (grid.rows(), grid.columns()),
            Self::General(grid) => (grid.rows(), grid.columns()),
            Self::Sparse(matrix) => matrix.shape(),
            Self::SparseGeneral(matrix) => matrix.shape(),
        }
    }

    pub fn is_zero(&self, row: usize, column: usize) -> bool {
        match self {
            Self::Integers(grid) => grid[(row, column)].is_zero(),
            Self::General(grid) => grid[(row, column)].is_zero(),
            Self::Sparse(matrix) => matrix.find(row, column).is_none(),
            Self::SparseGeneral(matrix) => matrix.find(row, column).is_none(),
        }
    }

    /// How many entries are not zero.
    pub fn count_present(&self) -> usize {
        match self {
            Self::Integers(grid) => grid.entries().iter().filter(|entry| !entry.is_zero()).count(),
            Self::General(grid) => grid.entries().iter().filter(|entry| !entry.is_zero()).count(),
            Self::Sparse(matrix) => matrix.entry_count(),
            Self::SparseGeneral(matrix) => matrix.entry_count(),
        }
    }

    /// The entries that are not zero.
    pub fn present(&self) -> SparseMatrix<Fraction> {
        match self {
            Self::Integers(grid) => SparseMatrix::of_dense(grid).map(|entry| entry.clone().into()),
            Self::General(grid) => SparseMatrix::of_present(grid, |entry| !entry.is_zero()),
            Self::Sparse(matrix) => matrix.map(|entry| entry.clone().into()),
            Self::SparseGeneral(matrix) => matrix.par_map(Fraction::clone),
        }
    }

    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        match self {
            Self::Integers(grid) => Self::Integers(grid.select(rows, columns)),
            Self::General(grid) => Self::General(grid.select(rows, columns)),
            Self::Sparse(matrix) => Self::Integers(Grid::par_from_fn(rows.len(), columns.len(), |i, j| {
                matrix.get(rows[i], columns[j]).clone()
            })),
            Self::SparseGeneral(matrix) => Self::General(Grid::from_fn(rows.len(), columns.len(), |i, j| {
                matrix.find(rows[i], columns[j]).cloned().unwrap_or_default()
            })),
        }
    }

    pub fn transposed(&self) -> Self {
        match self {
            Self::Integers(grid) => Self::Integers(grid.transposed()),
            Self::General(grid) => Self::General(grid.transposed()),
            Self::Sparse(matrix) => Self::Sparse(matrix.transposed()),
            Self::SparseGeneral(matrix) => Self::SparseGeneral(matrix.transposed()),
        }
    }

    pub fn to_fractions(&self) -> Grid<Fraction> {
        match self {
            Self::Integers(grid) => grid.par_map(|entry| entry.clone().into()),
            Self::Sparse(matrix) => matrix.to_dense().into_map(Fraction::from),
            Self::SparseGeneral(matrix) => matrix.clone().into_grid(Fraction::ZERO),
            Self::General(grid) => Grid::new(
                grid.rows(),
                grid.columns(),
                grid.entries().par_iter().with_min_len(grid.rows() / 4).map(Fraction::clone).collect(),
            ),
        }
    }

    /// The values of the entries that are not zero. `None` at a pole.
    pub fn present_at(&self, point: &Point) -> Option<SparseMatrix<u64>> {
        match self {
            Self::Sparse(matrix) => Some(matrix.map(|entry| point.field.of(entry))),
            Self::SparseGeneral(matrix) => matrix.value_at(point),
            _ => Some(SparseMatrix::from_grid(self.value_at(point)?, |&value| value != 0)),
        }
    }

    /// `None` at a pole.
    pub fn value_at(&self, point: &Point) -> Option<Grid<u64>> {
        let values = match self {
            Self::Sparse(_) | Self::SparseGeneral(_) => return Some(self.present_at(point)?.into_grid(0)),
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
        let index = |name: &String| names.partition_point(|known| natural_order(known, name).is_lt()) as Var;
        let indices = Vec::from_iter(self.names.iter().map(index));
        let renamed = |entry: &Fraction| entry.clone().renamed(&indices);
        let entries = match &*self.entries {
            Entries::General(grid) if *names != self.names => Entries::General(grid.map(renamed)).into(),
            Entries::SparseGeneral(matrix) if *names != self.names => {
                Entries::SparseGeneral(matrix.map(renamed)).into()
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

/// For an operation that needs the zeros too.
pub fn densified(entries: &Arc<Entries>, budget: f64) -> Result<Arc<Entries>> {
    if !entries.is_sparse() {
        return Ok(entries.clone());
    }
    let (rows, columns) = entries.shape();
    limits::check_filled(rows, columns)
        .map_err(|error| error.hint("this command or method needs the matrix with its zeros"))?;
    limits::check_fillable(rows, columns, entries.is_light(), budget).map(|()| entries.with_zeros().into())
}
