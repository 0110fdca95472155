//! Inputs, with the names of their variables.

use super::SparseMatrix;
use super::modular::Point;
use super::{Fraction, Grid, Int, Var};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::cmp::Ordering;
use std::sync::Arc;

/// The variables' names in natural order; a `Var` indexes them.
pub type Names = Arc<[String]>;

/// Orders names with their runs of digits compared as numbers, so that `a2` comes before `a10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn pieces(name: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|piece| {
            match piece[0].is_ascii_digit() {
                true => {
                    let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
                    (false, digits.len(), digits)
                }
                false => (true, 0, piece),
            }
        })
    }
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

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
                grid.entries().par_iter().with_min_len(grid.rows()).map(|entry| point.modulus.of(entry)).collect()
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

/// Expressions in common variables.
#[derive(Clone)]
pub struct System {
    pub names: Names,
    pub expressions: Vec<Fraction>,
}

impl System {
    /// All the expressions in order, in the union of the variables.
    pub fn join(systems: Vec<Self>) -> Self {
        let mut names: Vec<String> = systems.iter().flat_map(|system| system.names.iter().cloned()).collect();
        names.order_by(|a, b| natural_order(a, b));
        names.dedup();
        let index = |name: &String| names.partition_point(|known| natural_order(known, name).is_lt()) as Var;
        let renamed = |system: Self| {
            let indices: Vec<Var> = system.names.iter().map(index).collect();
            system.expressions.into_iter().map(move |expression| expression.renamed(&indices))
        };
        Self { expressions: systems.into_iter().flat_map(renamed).collect(), names: names.into() }
    }

    /// The variable with this name; without a name, the only one. Input without variables gets the one asked for.
    pub fn variable(&mut self, name: Option<&str>) -> Result<Var> {
        if self.names.is_empty() {
            self.names = [name.unwrap_or("x").to_owned()].into();
        }
        let shown = self.names.iter().take(12).cloned().collect::<Vec<_>>().join(", ")
            + if self.names.len() > 12 { ", …" } else { "" };
        match name {
            None if self.names.len() == 1 => Ok(0),
            None => Err(Error::input(format!("the input has several variables: {shown}")).hint("name one with --var")),
            Some(name) => self.names.iter().position(|known| known == name).map(|var| var as Var).ok_or_else(|| {
                Error::input(format!("the variable `{name}` does not occur in the input"))
                    .hint(format!("its variables are {shown}"))
            }),
        }
    }
}
