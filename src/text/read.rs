//! From text to matrices and lists of expressions: find the cells, collect the names, then parse the cells in parallel.

use super::lexer::{Kind, Lexer};
use super::parser::{Parser, Variables};
use super::{Source, decimal, exchange};
use crate::algebra::{Entries, Fraction, Grid, Int, NamedMatrix, Names, System, natural_order};
use crate::{Error, Result};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::Arc;

pub type Span = Range<usize>;

fn trimmed(text: &str, span: Span) -> Span {
    let start = span.end - text[span.clone()].trim_ascii_start().len();
    start..start + text[start..span.end].trim_ascii_end().len()
}

/// The parts of `span` between the `separators` that stand outside all brackets.
fn split(source: &Source, span: Span, separators: &[u8]) -> Result<Vec<Span>> {
    let (mut parts, mut start, mut open) = (Vec::new(), span.start, Vec::new());
    for (at, &byte) in span.clone().zip(&source.text.as_bytes()[span.clone()]) {
        match byte {
            b'(' | b'[' => open.push((at, if byte == b'(' { b')' } else { b']' })),
            b')' | b']' => match open.pop() {
                Some((_, closer)) if closer == byte => {}
                Some((opener, _)) => return Err(source.error(opener..opener + 1, "this bracket is never closed")),
                None => return Err(source.error(at..at + 1, "this bracket was never opened")),
            },
            b',' | b';' | b'\n' if open.is_empty() && separators.contains(&byte) => {
                parts.push(trimmed(&source.text, start..at));
                start = at + 1;
            }
            _ => {}
        }
    }
    if let Some((opener, _)) = open.pop() {
        return Err(source.error(opener..opener + 1, "this bracket is never closed"));
    }
    parts.extend(Some(trimmed(&source.text, start..span.end)).filter(|last| !last.is_empty()));
    Ok(parts)
}

/// The items of a list in square brackets.
fn items(source: &Source, span: Span, what: &str) -> Result<Vec<Span>> {
    if !source.text[span.clone()].starts_with('[') || !source.text[span.clone()].ends_with(']') {
        split(source, span.clone(), b"")?;
        return Err(source
            .error(span, format!("expected {what} in square brackets"))
            .hint("a matrix looks like [[1, x], [x, 1]]"));
    }
    split(source, span.start + 1..span.end - 1, b",")
}

fn whole(source: &Source) -> Result<Span> {
    Some(trimmed(&source.text, 0..source.text.len()))
        .filter(|span| !span.is_empty())
        .ok_or_else(|| source.error(0..0, "the input is empty"))
}

/// In parallel, and with the first error in the text's order.
fn in_order<T: Send>(spans: &[Span], read: impl Fn(Span) -> Result<T> + Sync) -> Result<Vec<T>> {
    spans.par_iter().map(|span| read(span.clone())).collect::<Vec<_>>().into_iter().collect()
}

fn expressions(source: &Source, cells: &[Span]) -> Result<(Names, Vec<Fraction>)> {
    let spellings = cells.par_iter().fold(FxHashSet::default, |mut found, cell| {
        let mut lexer = Lexer::new(&source.text, cell.clone());
        let tokens = std::iter::repeat_with(|| lexer.next()).take_while(|token| token.kind != Kind::End);
        found.extend(tokens.filter(|token| token.kind == Kind::Name).map(|token| &source.text[token.span()]));
        found
    });
    let mut names: Vec<&str> = spellings.flatten_iter().collect();
    names.sort_by(|a, b| natural_order(a, b));
    names.dedup();
    let variables: Variables = names.iter().copied().zip(0..).collect();
    Ok((
        names.into_iter().map(String::from).collect(),
        in_order(cells, |cell| Parser::parse(source, &variables, cell))?,
    ))
}

pub fn plain_integer(text: &str) -> Option<Int> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let magnitude = (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then(|| decimal::parse(digits))?;
    Some(if digits.len() < text.len() { -magnitude } else { magnitude })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Square,
    /// A flat list is a column.
    Any,
}

/// A variable's name, as given in an option.
pub fn read_name(text: &str) -> Result<String> {
    let (token, text) = (Lexer::new(text, 0..text.len()).next(), text.trim_end());
    if token.kind == Kind::Name && token.end == text.len() {
        Ok(text.trim().into())
    } else {
        Err(Error::input(format!("`{text}` is not a variable's name")))
    }
}

pub fn read_matrix(source: &Source, shape: Shape) -> Result<NamedMatrix> {
    let square = shape == Shape::Square;
    if let Some(entries) = exchange::read(source) {
        let matrix = NamedMatrix { names: Names::default(), entries: Arc::new(entries?) };
        return if square {
            matrix.order().map(|_| matrix).map_err(|error| source.locate(error, 0..1))
        } else {
            Ok(matrix)
        };
    }
    let row_spans = items(source, whole(source)?, "a list of rows")?;
    let rows = in_order(&row_spans, |row| {
        if square || source.text[row.clone()].starts_with('[') { items(source, row, "a row") } else { Ok(vec![row]) }
    })?;
    let columns = rows.first().map_or(0, Vec::len);
    if let Some(index) = rows.iter().position(|row| row.len() != columns) {
        let message = format!("row {} has {} entries, but row 1 has {columns}", index + 1, rows[index].len());
        return Err(source.error(row_spans[index].clone(), message));
    }
    if square && rows.len() != columns {
        let message = format!("the matrix is not square: it has {} rows of {columns} entries", rows.len());
        return Err(source.error(row_spans[rows.len().min(columns + 1) - 1].clone(), message));
    }
    let cells = rows.concat();
    let (names, entries) = match cells.par_iter().map(|cell| plain_integer(&source.text[cell.clone()])).collect() {
        Some(integers) => (Names::default(), Entries::Integers(Grid::new(rows.len(), columns, integers))),
        None => {
            let (names, fractions) = expressions(source, &cells)?;
            (names, Entries::General(Grid::new(rows.len(), columns, fractions)))
        }
    };
    Ok(NamedMatrix { names, entries: Arc::new(entries) })
}

/// Reads expressions that stand one a line, or between commas or semicolons.
pub fn read_system(source: &Source) -> Result<System> {
    let mut cells = split(source, whole(source)?, b",;\n")?;
    cells.retain(|cell| !cell.is_empty());
    let (names, expressions) = expressions(source, &cells)?;
    Ok(System { names, expressions })
}
