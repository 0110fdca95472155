//! The ways in which systems lay out a matrix. Each finds the rows and their cells, and leaves the cells to the parser.

mod calls;
mod labels;
mod latex;
mod lists;
mod table;

use super::scan::Span;
use super::{Dialect, Source, limits};
use crate::{Error, Result};

/// The shape that a matrix must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// As many rows as columns. Knowing this also tells a header from a row.
    Square,
    /// Any shape. A flat list is a column.
    Any,
}

/// A cell that the text leaves out, and that is zero.
pub const ABSENT: Span = usize::MAX..usize::MAX;
/// The most cells that a stated size may fill in.
const MAX_FILLED: usize = 1 << 24;

pub struct Row {
    pub span: Span,
    pub cells: Vec<Span>,
}

pub fn rows(source: &mut Source, shape: Shape) -> Result<Vec<Row>> {
    let body = source.body()?;
    if let Some(rows) = latex::rows(source, &body)? {
        return Ok(rows);
    }
    if let Some(rows) = calls::singular(source, &body)? {
        return Ok(rows);
    }
    let body =
        source.assignment(&body).filter(|named| !["sep", "Unnamed"].contains(&named.0)).map_or(body, |named| named.2);
    let body = without_element_type(source, body);
    if let Some(rows) = calls::rows(source, &body, shape)? {
        return Ok(rows);
    }
    if matches!(source.dialect, Dialect::Table | Dialect::Labelled | Dialect::DecimalComma) {
        return table::rows(source, body, shape);
    }
    lists::rows(source, &body, shape)?.map_or_else(|| table::rows(source, body, shape), Ok)
}

/// Julia writes the type of the entries before the bracket, as in `Float32[1 2; 3 4]`.
fn without_element_type(source: &mut Source, body: Span) -> Span {
    const TYPES: [&str; 8] = ["Float", "Int", "UInt", "BigInt", "BigFloat", "Rational{", "Num", "Any"];
    let text = source.at(&body);
    let Some(bracket) = text.bytes().take(30).position(|byte| byte == b'[') else { return body };
    let is_type = |name: &&str| {
        text[..bracket]
            .strip_prefix(name)
            .is_some_and(|rest| name.ends_with('{') || rest.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let rest = body.start + bracket..body.end;
    if !TYPES.iter().any(is_type) || source.inside_whole(&rest, "[").is_none() {
        return body;
    }
    source.recognise(Dialect::Julia);
    rest
}

/// A matrix of a stated size, from the cells that are given with their places.
fn filled(
    source: &Source,
    size: Span,
    (rows, columns): (usize, usize),
    cells: impl IntoIterator<Item = ((usize, usize), Span)>,
) -> Result<Vec<Row>> {
    if rows.max(1).saturating_mul(columns.max(1)) > MAX_FILLED {
        return Err(
            source.locate(Error::limit(format!("the stated size is over the limit of {MAX_FILLED} entries")), size)
        );
    }
    limits::check_dense(rows, columns, size_of::<Span>(), source.budget)
        .map_err(|error| source.locate(error, size.clone()))?;
    let mut all: Vec<Row> = (0..rows).map(|_| Row { span: size.clone(), cells: vec![ABSENT; columns] }).collect();
    for ((i, j), cell) in cells {
        match all.get_mut(i).and_then(|row| row.cells.get_mut(j)) {
            Some(place) if *place == ABSENT => *place = cell,
            Some(_) => return Err(source.error(cell, format!("entry ({}, {}) is given twice", i + 1, j + 1))),
            None => {
                return Err(source.error(cell, format!("this entry lies outside the stated size of {rows}×{columns}")));
            }
        }
    }
    Ok(all)
}

fn column(cells: Vec<Span>) -> Vec<Row> {
    cells.into_iter().map(|cell| Row { span: cell.clone(), cells: vec![cell] }).collect()
}
