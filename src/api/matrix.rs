//! Matrices of expressions.

use super::engine::Engine;
use super::expression::{Expression, display, joined};
use crate::domain::Context;
use crate::integer::Int;
use crate::matrix::{Entries, Grid, NamedMatrix};
use crate::poly::{Names, System};
use crate::text::{self, Printable, Shape, Source};
use crate::{Error, Result};
use num_bigint::BigInt;
use std::fmt;
use std::str::FromStr;

/// A matrix of [`Expression`]s. It is read with `parse` or built from data, and `Display` writes it as a nested list.
/// Clones share the entries.
#[derive(Clone)]
pub struct Matrix(
    pub(super) NamedMatrix,
    /// The modulus, if the input named one, as `GF(7)` does.
    pub(super) Option<u64>,
);

impl Matrix {
    pub(super) fn new(names: Names, entries: Entries) -> Self {
        Self(NamedMatrix { names, entries: entries.into() }, None)
    }

    /// A matrix from its rows, which must be equally long.
    pub fn from_rows(rows: &[Vec<Expression>]) -> Result<Self> {
        let columns = rows.first().map_or(0, Vec::len);
        if let Some(index) = rows.iter().position(|row| row.len() != columns) {
            return Err(Error::input(format!(
                "row {} has {} entries, but row 1 has {columns}",
                index + 1,
                rows[index].len()
            )));
        }
        let System { names, expressions } = joined(rows.iter().flatten());
        Ok(Self::new(names, Entries::General(Grid::new(rows.len(), columns, expressions))))
    }

    /// A matrix of integers, row after row.
    ///
    /// ```
    /// assert_eq!(polydet::Matrix::from_integers(2, 2, [1, 2, 3, 4])?.to_string(), "[[1, 2], [3, 4]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn from_integers(
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = impl Into<BigInt>>,
    ) -> Result<Self> {
        let entries: Vec<Int> = entries.into_iter().map(|entry| entry.into().into()).collect();
        if rows.checked_mul(columns) != Some(entries.len()) {
            return Err(Error::input(format!("{} entries do not fill a {rows}×{columns} matrix", entries.len())));
        }
        Ok(Self::new(Names::default(), Entries::Integers(Grid::new(rows, columns, entries))))
    }

    /// A matrix from the row, the column and the value of each entry that is not zero. Indices count from zero, and
    /// values for one place add up.
    ///
    /// ```
    /// let triples = [(0, 1, "x".parse()?), (1, 0, "2".parse()?), (0, 1, "1".parse()?)];
    /// assert_eq!(polydet::Matrix::from_triples(2, 2, triples)?.to_string(), "[[0, x + 1], [2, 0]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn from_triples(
        rows: usize,
        columns: usize,
        triples: impl IntoIterator<Item = (usize, usize, Expression)>,
    ) -> Result<Self> {
        let triples: Vec<_> = triples.into_iter().collect();
        if let Some((i, j, _)) = triples.iter().find(|(i, j, _)| *i >= rows || *j >= columns) {
            return Err(Error::input(format!("the entry ({i}, {j}) lies outside a {rows}×{columns} matrix")));
        }
        let build = |context: &Context| {
            let System { names, expressions } = joined(triples.iter().map(|triple| &triple.2));
            let places = triples.iter().map(|&(i, j, _)| (i, j));
            Ok(Self::new(
                names,
                text::listed_entries(rows, columns, places.zip(expressions).collect(), context.memory)?,
            ))
        };
        Engine::shared()?.perform(build)?.into_value()
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.entries.shape()
    }

    /// The rows.
    pub fn to_rows(&self) -> Result<Vec<Vec<Expression>>> {
        let expand = |context: &Context| {
            let entries = crate::matrix::densified(&self.0.entries, context.memory)?
                .to_fractions()
                .try_map(|entry| Expression::new(self.0.names.clone(), entry.clone(), context))?;
            Ok((0..entries.rows()).map(|row| entries.row(row).to_vec()).collect())
        };
        Engine::shared()?.perform(expand)?.into_value()
    }
}

impl FromStr for Matrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut source = Source::new("input", text.into());
        Engine::shared()?
            .perform(|_| Ok(Self(text::read_matrix(&mut source, Shape::Any)?, source.modulus.take())))?
            .into_value()
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(f, &self.0.names, Default::default(), &|context| Printable::matrix(&self.0.entries, context))
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
