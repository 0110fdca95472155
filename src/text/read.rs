//! From text to matrices: find the cells, collect the names, then parse the cells in parallel.

use super::names::Variables;
use super::parser::Parser;
use super::scan::Span;
use super::shapes::{self, ABSENT, Row};
use super::{Source, decimal, exchange};
use crate::Result;
use crate::algebra::{Entries, Fraction, Grid, Int, NamedMatrix, Names};
use rayon::prelude::*;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Square,
    /// A flat list is a column.
    Any,
}

/// In parallel, and with the first error in the text's order.
pub fn in_order<S: Sync, T: Send>(parts: &[S], read: impl Fn(&S) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
    parts.par_iter().with_max_len(1 + parts.len() / 256).map(read).collect::<Vec<_>>().into_iter().collect()
}

pub fn plain_integer(text: &str) -> Option<Int> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let magnitude =
        (!digits.is_empty() && decimal::leading_digits(digits) == digits.len()).then(|| decimal::parse(digits))?;
    Some(if digits.len() < text.len() { -magnitude } else { magnitude })
}

pub fn read_matrix(source: &mut Source, shape: Shape) -> Result<NamedMatrix> {
    if let Some(entries) = exchange::read(source) {
        let matrix = NamedMatrix { names: Names::default(), entries: Arc::new(entries?) };
        return if shape == Shape::Square {
            matrix.order().map(|_| matrix).map_err(|error| source.locate(error, 0..1))
        } else {
            Ok(matrix)
        };
    }
    let rows = shapes::rows(source, shape)?;
    let (source, columns) = (&*source, rows.first().map_or(0, |row| row.cells.len()));
    if let Some(index) = rows.iter().position(|row| row.cells.len() != columns) {
        let message = format!("row {} has {} entries, but row 1 has {columns}", index + 1, rows[index].cells.len());
        return Err(source.error(rows[index].span.clone(), message).hint("look for a missing or a stray separator"));
    }
    if shape == Shape::Square && rows.len() != columns {
        let message = format!("the matrix is not square: it has {} rows of {columns} entries", rows.len());
        return Err(source
            .error(rows[rows.len().min(columns + 1) - 1].span.clone(), message)
            .hint("a matrix looks like [[1, x], [x, 1]]"));
    }
    let (names, entries) = match integers(source, &rows, columns) {
        Some(integers) => (Names::default(), Entries::Integers(Grid::new(rows.len(), columns, integers))),
        None => {
            let cells: Vec<&Span> = rows.iter().flat_map(|row| &row.cells).collect();
            let variables =
                Variables::of(source, &cells.iter().copied().filter(|cell| **cell != ABSENT).collect::<Vec<_>>())?;
            let entry = |cell: &&Span| {
                if **cell == ABSENT { Ok(Fraction::ZERO) } else { Parser::parse(source, &variables, (*cell).clone()) }
            };
            (variables.names.clone(), Entries::General(Grid::new(rows.len(), columns, in_order(&cells, entry)?)))
        }
    };
    Ok(NamedMatrix { names, entries: Arc::new(entries) })
}

/// The entries, if they are all plain integers.
fn integers(source: &Source, rows: &[Row], columns: usize) -> Option<Vec<Int>> {
    let integer = |cell: &Span| if *cell == ABSENT { Some(Int::ZERO) } else { plain_integer(source.at(cell)) };
    rows.iter().flat_map(|row| &row.cells).take(100).try_for_each(|cell| integer(cell).map(drop))?;
    let mut all: Vec<Int> = (0..rows.len() * columns).into_par_iter().map(|_| Int::ZERO).collect();
    let row = |(values, row): (&mut [Int], &Row)| {
        values.iter_mut().zip(&row.cells).try_for_each(|(value, cell)| integer(cell).map(|own| *value = own))
    };
    all.par_chunks_mut(columns.max(1)).zip(rows).try_for_each(row).map(|()| all)
}
