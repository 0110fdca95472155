//! LaTeX's matrix environments, and plain TeX's `\pmatrix`.

use super::{Row, TextForm};
use crate::Result;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::{Dialect, Source};

const ENVIRONMENTS: [&str; 7] = ["pmatrix", "bmatrix", "Bmatrix", "vmatrix", "matrix", "smallmatrix", "array"];
/// What may stand around a matrix without changing it.
const DECORATION: [&str; 20] = [
    "\\begin{equation*}",
    "\\end{equation*}",
    "\\begin{equation}",
    "\\end{equation}",
    "\\displaystyle",
    "\\left",
    "\\right",
    "\\det",
    "\\[",
    "\\]",
    "\\(",
    "\\)",
    "\\!",
    "(",
    ")",
    "[",
    "]",
    "|",
    "$",
    ".",
];

/// `None` if there is no such matrix in the text.
pub fn rows(source: &mut Source, body: &Span) -> Result<Option<Vec<Row>>> {
    let text = source.at(body);
    if !source.holds(body, "\\") {
        return Ok(None);
    }
    let marks = ENVIRONMENTS.iter().map(|name| (format!("\\begin{{{name}}}"), format!("\\end{{{name}}}")));
    let plain = ["\\pmatrix{", "\\matrix{"].map(|open| (open.to_owned(), "}".to_owned()));
    let Some((open, close, (before, rest))) =
        marks.chain(plain).find_map(|(open, close)| text.split_once(&open).map(|parts| (open, close, parts)))
    else {
        return Ok(None);
    };
    let opening = body.start + before.len()..body.start + before.len() + open.len();
    let (mut inside, after) =
        rest.rsplit_once(&close).ok_or_else(|| source.error(opening, "this matrix is never closed"))?;
    let decoration = before.rsplit('=').next().unwrap_or(before);
    source.record(body.start..source.span_of(decoration).start, Reason::NAME);
    for outside in [decoration, after] {
        if !DECORATION.iter().fold(outside.to_owned(), |rest, mark| rest.replace(mark, "")).trim().is_empty() {
            return Err(source
                .error(source.span_of(outside.trim()), "this text beside the matrix would change it")
                .hint("give the matrix alone"));
        }
    }
    if open.contains("array") {
        inside = inside.split_once('}').map_or(inside, |parts| parts.1);
    }
    source.take_around_as_layout(&(source.span_of(decoration).start..body.end), &source.span_of(inside));
    for mark in ["\\\\", "\\cr"] {
        inside.matches(mark).for_each(|mark| source.take_as_layout(source.span_of(mark)));
    }
    let mut rows = Vec::new();
    for line in inside.split("\\\\").flat_map(|line| line.split("\\cr")) {
        // A row may start with the spacing after the break before it, or with a rule.
        let spacing = line
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'))
            .filter(|parts| ["pt", "em", "ex", "mm", "cm"].iter().any(|unit| parts.0.ends_with(unit)));
        let whole = source.span_of(line);
        let line = spacing
            .map_or(line, |parts| parts.1)
            .trim()
            .trim_start_matches("\\hline")
            .trim_start_matches("\\noalign{\\medskip}")
            .trim();
        source.take_around_as_layout(&whole, &source.span_of(line));
        if !line.is_empty() {
            rows.push(Row {
                span: source.span_of(line),
                cells: line.split('&').map(|cell| source.span_of(cell.trim())).collect(),
            });
        }
    }
    source.dialect = Dialect::Latex;
    source.form = TextForm::Latex;
    Ok(Some(rows))
}
