//! The ways in which systems lay out a matrix. Each finds the rows and their cells, and leaves the cells to the parser.

mod calls;
mod labels;
mod latex;
mod lists;
mod table;

use crate::slices::Sorting;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::input::spreadsheet;
use crate::text::limits::MAX_FILLED;
use crate::text::{Dialect, Source, TextForm, limits};
use crate::{Error, Result};

/// The shape that a matrix must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// As many rows as columns; any other shape is an error.
    Square,
    /// Any shape. A flat list is a column.
    Any,
}

/// A cell that the text leaves out, and that is zero.
pub const ABSENT: Span = usize::MAX..usize::MAX;

pub struct Row {
    pub span: Span,
    pub cells: Vec<Span>,
}

/// The cells of a matrix of a stated size, with their places, in the order of the rows.
pub struct Listed {
    size: Span,
    pub shape: (usize, usize),
    pub cells: Vec<((usize, usize), Span)>,
}

pub enum Cells {
    Rows(Vec<Row>),
    Listed(Listed),
}

impl Cells {
    pub fn into_rows(self, source: &Source) -> Result<Vec<Row>> {
        let Listed { size, shape: (rows, columns), cells } = match self {
            Self::Rows(rows) => return Ok(rows),
            Self::Listed(listed) => listed,
        };
        let located = |error: Error| source.locate(error, size.clone());
        if rows.max(1).saturating_mul(columns.max(1)) > MAX_FILLED {
            return Err(located(Error::limit(format!("the stated size is over the limit of {MAX_FILLED} entries"))));
        }
        limits::check_dense(rows, columns, size_of::<Span>(), source.budget).map_err(located)?;
        _ = source.width.set(columns);
        let mut all: Vec<Row> = (0..rows).map(|_| Row { span: size.clone(), cells: vec![ABSENT; columns] }).collect();
        cells.into_iter().for_each(|((i, j), cell)| all[i].cells[j] = cell);
        Ok(all)
    }
}

pub fn cells(source: &mut Source) -> Result<Cells> {
    let body = source.body()?;
    if source.answers > 1 {
        let message = format!("this session holds the output of {} commands, and not one matrix", source.answers);
        return Err(source.error(body, message).hint("paste only the one that is meant"));
    }
    if let Some(rows) = latex::rows(source, &body)? {
        return Ok(Cells::Rows(rows));
    }
    if let Some(cells) = calls::singular(source, &body)? {
        return Ok(cells);
    }
    let named = source.assignment(&body).filter(|named| !["sep", "Unnamed"].contains(&named.name));
    named.iter().for_each(|named| source.record(named.head.clone(), Reason::NAME));
    cells_in(source, named.map_or(body, |named| named.value))
}

/// The cells of a matrix without a name.
pub fn cells_in(source: &mut Source, body: Span) -> Result<Cells> {
    let mut body = without_element_type(source, body);
    // R's vector would be an indexed variable anywhere else.
    if source.height > Some(1) && source.at(&body).starts_with("c(") {
        source.take_as_layout(body.start..body.start + 1);
        body.start += 1;
    }
    if let Some(cells) = calls::cells(source, &body)? {
        source.form = TextForm::Constructor;
        return Ok(cells);
    }
    if matches!(source.dialect, Dialect::Table | Dialect::Labelled | Dialect::DecimalComma) {
        return table::rows(source, body).map(Cells::Rows);
    }
    lists::rows(source, &body)?.map_or_else(|| table::rows(source, body), Ok).map(Cells::Rows)
}

/// Whether a text starts with a list or a constructor of matrices.
pub fn starts_matrix(text: &str) -> bool {
    text.starts_with(['[', '{']) || calls::constructor(text).is_some()
}

/// Julia writes the type of the entries before the bracket, as in `Float32[1 2; 3 4]`.
fn without_element_type(source: &mut Source, body: Span) -> Span {
    const TYPES: [&str; 10] = ["ZZ", "QQ", "Float", "Int", "UInt", "BigInt", "BigFloat", "Rational{", "Num", "Any"];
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
    source.take_as_layout(body.start..rest.start);
    source.recognise(Dialect::Julia);
    rest
}

/// A matrix of a stated size, from the cells that are given with their places.
fn filled(
    source: &Source,
    size: Span,
    (rows, columns): (usize, usize),
    cells: &mut dyn Iterator<Item = ((usize, usize), Span)>,
) -> Result<Cells> {
    limits::check_sparse(rows, columns, source.budget).map_err(|error| source.locate(error, size.clone()))?;
    source.take_as_layout(size.clone());
    let mut cells = Vec::from_iter(cells);
    if let Some((_, cell)) = cells.iter().find(|((i, j), _)| *i >= rows || *j >= columns) {
        return Err(source.error(cell.clone(), format!("this entry lies outside the stated size of {rows}×{columns}")));
    }
    cells.order_by_key(|cell| (cell.0, cell.1.start));
    if let Some(((i, j), cell)) = cells.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| &pair[1]) {
        return Err(source.error(cell.clone(), format!("entry ({}, {}) is given twice", i + 1, j + 1)));
    }
    Ok(Cells::Listed(Listed { size, shape: (rows, columns), cells }))
}

/// The same from cells that come row after row.
fn filled_in_order(source: &Source, size: Span, shape: (usize, usize), cells: Vec<Span>) -> Result<Cells> {
    let width = shape.1.max(1);
    filled(source, size, shape, &mut (0..).map(|index| (index / width, index % width)).zip(cells))
}

/// Fails if a spreadsheet may have changed what was typed in the cell.
fn refuse_damage(source: &Source, cell: &Span) -> Result<()> {
    match spreadsheet::damage(source.at(cell), source.stated) {
        Some((what, remedy)) => Err(source.error(cell.clone(), what).hint(remedy)),
        None => Ok(()),
    }
}

/// Columns as rows.
fn transposed(source: &Source, columns: &[Row], whole: &Span) -> Result<Vec<Row>> {
    let height = columns.first().map_or(0, |column| column.cells.len());
    if let Some(column) = columns.iter().find(|column| column.cells.len() != height) {
        let message = format!("this column has {} entries, but the first has {height}", column.cells.len());
        return Err(source.error(column.span.clone(), message));
    }
    let row =
        |i: usize| Row { span: whole.clone(), cells: columns.iter().map(|column| column.cells[i].clone()).collect() };
    Ok((0..height).map(row).collect())
}

fn column(cells: Vec<Span>) -> Vec<Row> {
    cells.into_iter().map(|cell| Row { span: cell.clone(), cells: vec![cell] }).collect()
}
