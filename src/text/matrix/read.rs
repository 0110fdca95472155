//! From text to matrices: find the cells, collect the names, then parse the cells in parallel.

use super::exchange;
use super::listed::listed_entries;
use super::shapes::{self, ABSENT, Cells, Listed, Row, Shape};
use crate::Result;
use crate::domain::atom::is_atom;
use crate::integer::Int;
use crate::matrix::{Entries, Grid, NamedMatrix};
use crate::poly::{Fraction, Names, System};
use crate::sys::parallel::*;
use crate::text::decimal::plain_integer;
use crate::text::expr::names::Variables;
use crate::text::expr::parser::Parser;
use crate::text::input::greek;
use crate::text::input::scan::{Span, in_order};
use crate::text::{Source, TextForm, limits};
use std::sync::Arc;

pub fn read_matrix(source: &mut Source, shape: Shape) -> Result<NamedMatrix> {
    if let Some((form, entries)) = exchange::read(source) {
        source.form = form;
        let matrix = NamedMatrix { names: Names::default(), entries: Arc::new(entries?) };
        return if shape == Shape::Square {
            matrix.order().map(|_| matrix).map_err(|error| source.locate(error, 0..1))
        } else {
            Ok(matrix)
        };
    }
    source.is_square = shape == Shape::Square;
    source.recognise_roots_of_unity();
    let rows = match shapes::cells(source)? {
        Cells::Listed(Listed { shape: (rows, columns), cells, .. })
            if limits::is_sparse(rows, columns, cells.len()) =>
        {
            if shape == Shape::Square && rows != columns {
                return Err(
                    source.error(0..1, format!("the matrix is not square: it has {rows} rows of {columns} entries"))
                );
            }
            let matrix = sparse(source, (rows, columns), &cells)?;
            return source.account_for(source.runs(cells.iter().map(|cell| &cell.1))).map(|()| matrix);
        }
        cells => cells.into_rows(source)?,
    };
    let (source, columns) =
        (&*source, rows.first().map_or(source.width.get().copied().unwrap_or(0), |row| row.cells.len()));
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
    let matrix = match integers(source, &rows, columns) {
        Some(integers) => {
            let entries = Entries::Integers(Grid::new(rows.len(), columns, integers));
            NamedMatrix { names: Names::default(), entries: entries.into() }
        }
        None => of_rows(source, &rows, columns)?,
    };
    source.account_for(rows.par_iter().flat_collect(|row| source.runs(&row.cells)))?;
    note_missing_value(source, &matrix.names, &rows);
    note_stray_word(source, &matrix.names);
    Ok(matrix)
}

fn of_rows(source: &Source, rows: &[Row], columns: usize) -> Result<NamedMatrix> {
    let is_present = |cell: &Span| *cell != ABSENT && (cell.len() != 1 || source.text.as_bytes()[cell.start] != b'0');
    let cells = || rows.iter().flat_map(|row| &row.cells);
    if rows.len().max(columns) <= limits::MAX_ORDER
        && limits::is_sparse(rows.len(), columns, cells().filter(|cell| is_present(cell)).count())
    {
        let present = cells().enumerate().filter(|cell| is_present(cell.1));
        let listed = Vec::from_iter(present.map(|(index, cell)| ((index / columns, index % columns), cell.clone())));
        return sparse(source, (rows.len(), columns), &listed);
    }
    let System { names, expressions } = parsed(source, &Vec::from_iter(cells()))?;
    Ok(NamedMatrix { names, entries: Entries::General(Grid::new(rows.len(), columns, expressions)).into() })
}

fn sparse(source: &Source, (rows, columns): (usize, usize), cells: &[((usize, usize), Span)]) -> Result<NamedMatrix> {
    let System { names, expressions } = parsed(source, &Vec::from_iter(cells.iter().map(|cell| &cell.1)))?;
    let given = cells.iter().map(|cell| cell.0).zip(expressions).collect();
    Ok(NamedMatrix { names, entries: listed_entries(rows, columns, given, source.budget)?.into() })
}

fn parsed(source: &Source, cells: &[&Span]) -> Result<System> {
    let present = Vec::from_iter(cells.iter().copied().filter(|cell| **cell != ABSENT));
    let parse = |variables: &Variables| in_order(cells, |cell| parse_cell(source, variables, cell));
    Variables::parsing(source, &present, first_atoms(source, &present), &parse)
}

pub fn parse_cell(source: &Source, variables: &Variables, cell: &Span) -> Result<Fraction> {
    // Most cells of a large matrix may be zeros, which need no parser.
    if *cell == ABSENT || source.at(cell) == "0" {
        Ok(Fraction::ZERO)
    } else {
        Parser::parse(source, variables, cell.clone())
    }
}

/// In a table or in quotes `n/a` is refused. In a list it may well be a quotient.
fn note_missing_value(source: &Source, names: &[String], rows: &[Row]) {
    let has = |letter: &str| names.iter().any(|name| name.eq_ignore_ascii_case(letter));
    let is_missing = |cell: &Span| *cell != ABSENT && source.at(cell).eq_ignore_ascii_case("n/a");
    if has("n") && has("a") && rows.iter().flat_map(|row| &row.cells).any(is_missing) {
        source.note_guess("`n/a` is read as a quotient, and not as a missing value; --from plain confirms that");
    }
}

/// A spreadsheet's cell such as `about -3` or `unknown` is an expression too.
fn note_stray_word(source: &Source, names: &[String]) {
    const LEAST_WORD_LEN: usize = 3;
    let is_word = |name: &String| {
        name.len() >= LEAST_WORD_LEN
            && name.bytes().all(|byte| byte.is_ascii_alphabetic())
            && greek::command(name).is_none()
    };
    let has_cells = || matches!(source.form, TextForm::Table { .. }) || source.contains("\"");
    if let Some(word) = names.first().filter(|_| names.iter().all(is_word) && has_cells()) {
        source.note_guess(format!("`{word}` is read as a variable, and not as a remark; --from plain confirms that"));
    }
}

/// Whether a text has an equation's sign other than that after the name of a matrix.
pub fn has_equation_sign(source: &Source) -> bool {
    let all = source.trimmed(0..source.text.len());
    let has_matrix = ["[[", "{{", "atrix", "Mat(", "\\begin"].iter().any(|mark| source.holds(&all, mark));
    source.holds(&all, "Eq(")
        || source.holds(&all, "Equality(")
        || !has_matrix && (source.holds(&all, "=") || source.holds(&all, " ~ "))
}

/// The roots and functions in the first entries of a large matrix, which are mostly all that it has.
fn first_atoms(source: &Source, cells: &[&Span]) -> Vec<String> {
    const SAMPLE: usize = 32;
    let sample = &cells[..if cells.len() > 8 * SAMPLE { SAMPLE } else { 0 }];
    if !sample.iter().any(|cell| source.holds(cell, "(")) {
        return Vec::new();
    }
    let parse = |variables: &Variables| sample.iter().map(|cell| parse_cell(source, variables, cell)).collect();
    let names = Variables::parsing(source, sample, Vec::new(), &parse).map(|parsed| parsed.names).unwrap_or_default();
    names.iter().filter(|name| is_atom(name)).cloned().collect()
}

/// The entries, if they are all plain integers.
fn integers(source: &Source, rows: &[Row], columns: usize) -> Option<Vec<Int>> {
    let integer = |cell: &Span| if *cell == ABSENT { Some(Int::ZERO) } else { plain_integer(source.at(cell)) };
    rows.iter().flat_map(|row| &row.cells).take(100).try_for_each(|cell| integer(cell).map(drop))?;
    let mut all: Vec<Int> = (0..rows.len() * columns).into_par_iter().map(|_| Int::ZERO).collect();
    let row = |(values, row): (&mut [Int], &Row)| {
        values.iter_mut().zip(&row.cells).try_for_each(|(value, cell)| integer(cell).map(|read| *value = read))
    };
    all.par_chunks_mut(columns.max(1)).zip(rows.par_iter()).all(|pair| row(pair).is_some()).then_some(all)
}
