//! From text to matrices and lists of expressions: find the cells, collect the names, then parse the cells in parallel.

use super::limits::MAX_EXPANSION;
use super::names::Variables;
use super::parser::Parser;
use super::scan::Span;
use super::shapes::{self, ABSENT, Row};
use super::{Dialect, Source, decimal, exchange};
use crate::algebra::{Entries, Fraction, Grid, Int, NamedMatrix, Names, System};
use crate::{Error, Result};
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

/// A variable's name, as given in an option.
pub fn read_name(text: &str) -> Result<String> {
    let mut source = Source::new("the name", text.into()).stating(Dialect::Plain);
    source.sequences = true;
    match read_system(&mut source) {
        Ok(System { names, expressions })
            if names.len() == 1 && expressions.len() == 1 && expressions[0].is_variable() =>
        {
            Ok(names[0].clone())
        }
        _ => Err(Error::input(format!("`{text}` is not a variable's name"))),
    }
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

/// Reads expressions that stand one a line, or between commas or semicolons, perhaps in a list and with names.
/// An equation stands for the difference of its sides.
pub fn read_system(source: &mut Source) -> Result<System> {
    let mut body = source.body()?;
    if source.holds(&body, "\\") && !source.holds(&body, "\\[")
        || ["^{", "_{"].iter().any(|mark| source.holds(&body, mark))
    {
        source.recognise(Dialect::Latex);
    }
    let listed = source.assignment(&body).map_or(body.clone(), |named| named.2);
    let listed = source
        .at(&listed)
        .strip_prefix("ideal")
        .map(|rest| (source.span_of(rest.trim_start()), "("))
        .unwrap_or((listed, "[{"));
    if let Some(inside) = source.inside_whole(&listed.0, listed.1).filter(|_| source.dialect != Dialect::Latex) {
        if source.at(&listed.0).starts_with('{') {
            source.recognise(Dialect::Mathematica);
        }
        body = inside;
    }
    let source = &*source;
    let parts = source.split_lines(body, b",;")?;
    let sides = parts.iter().map(|part| sides(source, part, &parts)).collect::<Result<Vec<_>>>()?;
    let variables = Variables::of(source, &sides.iter().flatten().collect::<Vec<_>>())?;
    let expression = |sides: &Vec<Span>| {
        let mut values = in_order(sides, |side| Parser::parse(source, &variables, side.clone()))?;
        values.iter_mut().skip(1).for_each(|right| *right = -std::mem::take(right));
        Fraction::sum(values, MAX_EXPANSION)
    };
    Ok(System { expressions: in_order(&sides, expression)?, names: variables.names.clone() })
}

/// One span for an expression, with or without a name; two for an equation.
fn sides(source: &Source, part: &Span, all: &[Span]) -> Result<Vec<Span>> {
    let part = &source.inside(part, "\"").unwrap_or(source.span_of(source.at(part).trim_end_matches(':')));
    if let Some((name, certain, value)) = source.assignment(part).filter(|_| !source.sequences) {
        let words = all.iter().flat_map(|part| source.at(part).split(|c: char| !c.is_alphanumeric() && c != '_'));
        if certain {
            return Ok(vec![value]);
        } else if all.len() < 100 && words.filter(|word| *word == name).count() == 1 {
            source.note(format!("`{name} =` is read as a name for the expression, and not as an equation"));
            return Ok(vec![value]);
        }
    }
    let text = source.at(part);
    match source.holds(part, "=").then(|| text.split_once("==").or_else(|| text.split_once('='))).flatten() {
        Some((left, right)) => Ok(vec![source.span_of(left), source.span_of(right)]),
        None => Ok(vec![part.clone()]),
    }
}
