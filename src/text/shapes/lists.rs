//! Matrices in brackets: nested lists, rows between semicolons, and displays with one bracketed row a line.

use super::{Row, column};
use crate::Result;
use crate::text::scan::Span;
use crate::text::scan::in_order;
use crate::text::{Dialect, Shape, Source};

/// `None` if the text does not start like any of these.
pub fn rows(source: &mut Source, body: &Span, shape: Shape) -> Result<Option<Vec<Row>>> {
    // PARI marks a column with a tilde.
    let body = &source
        .span_of(source.at(body).strip_suffix('~').filter(|rest| !rest.contains(';')).unwrap_or(source.at(body)));
    let text = source.at(body);
    let tuples = text.starts_with('(')
        && text[1..].trim_start().starts_with('(')
        && source
            .inside_whole(body, "(")
            .is_some_and(|inside| source.split(inside, b',').is_ok_and(|items| items.len() > 1));
    match text.as_bytes().first() {
        Some(b'{') if without_degree(text).starts_with('|') => macaulay2_display(source, body).map(Some),
        Some(b'{') if text[1..].trim_start().starts_with('"') => json_object(source, body, shape).map(Some),
        Some(b'<') => maple_angles(source, body).map(Some),
        Some(b'|') => macaulay2_display(source, body).map(Some),
        Some(b'[' | b'{') => bracketed(source, body, "[{", shape).map(Some),
        Some(b'(') if tuples => bracketed(source, body, "(", shape).map(Some),
        _ => Ok(None),
    }
}

fn unquoted(source: &Source, cells: Vec<Span>) -> Vec<Span> {
    let unquoted = |cell: Span| {
        if matches!(source.text.as_bytes().get(cell.start), Some(b'"' | b'\'')) {
            source.inside(&cell, "\"'").unwrap_or(cell)
        } else {
            cell
        }
    };
    cells.into_iter().map(unquoted).collect()
}

/// Each of `rows` is in brackets. Their cells stand between commas or, if there are none and `blanks` allows, between
/// blanks.
pub fn from_rows(source: &Source, rows: &[Span], openers: &str, blanks: bool) -> Result<Vec<Row>> {
    let inside = |row: &Span| {
        let hint = "a matrix looks like [[1, x], [x, 1]]";
        source.inside(row, openers).ok_or_else(|| source.error(row.clone(), "expected a row in brackets").hint(hint))
    };
    let mut all = from_bare_rows(source, &rows.iter().map(inside).collect::<Result<Vec<_>>>()?, blanks)?;
    all.iter_mut().zip(rows).for_each(|(row, span)| row.span = span.clone());
    Ok(all)
}

fn from_bare_rows(source: &Source, rows: &[Span], blanks: bool) -> Result<Vec<Row>> {
    let by_commas = in_order(rows, |span| {
        Ok(Row { cells: unquoted(source, source.split(span.clone(), b',')?), span: span.clone() })
    })?;
    if !blanks || by_commas.iter().any(|row| row.cells.len() > 1) {
        return Ok(by_commas);
    }
    in_order(rows, |span| Ok(Row { cells: unquoted(source, source.split_blanks(span.clone())?), span: span.clone() }))
}

/// The bracketed groups that stand side by side, and whether commas part them.
fn groups(source: &Source, span: Span) -> Result<(Vec<Span>, bool)> {
    let mut commas = false;
    let mut parts = source.split_where(span, false, |_, byte| {
        commas |= byte == b',';
        matches!(byte, b',' | b';' | b')' | b']' | b'}')
    })?;
    parts.retain(|part| !part.is_empty());
    Ok((parts, commas))
}

pub fn bracketed(source: &mut Source, body: &Span, openers: &str, shape: Shape) -> Result<Vec<Row>> {
    if source.at(body).starts_with('{') {
        source.recognise(Dialect::Mathematica);
    }
    let blanks = !source.dialect.multiplies_by_blank();
    let inside = source.inside(body, openers).map(|inside| source.trimmed(inside));
    if let Some(inside) = inside.clone().filter(|inside| source.at(inside).starts_with(|c| openers.contains(c))) {
        let (rows, commas) = groups(source, inside)?;
        return from_rows(source, &rows, openers, blanks && !commas && rows.len() > 1);
    }
    let (lines, _) = groups(source, body.clone())?;
    let (Some(inside), [_]) = (inside, &lines[..]) else { return from_rows(source, &lines, openers, blanks) };
    let mut rows = source.split(inside.clone(), b';')?;
    rows.retain(|row| !row.is_empty());
    if rows.len() == 1 {
        rows = source.split_lines(rows.remove(0), &[])?;
    }
    let mut rows = from_bare_rows(source, &rows, blanks && (rows.len() > 1 || shape == Shape::Any))?;
    Ok(if rows.len() == 1 && shape == Shape::Any { column(rows.remove(0).cells) } else { rows })
}

/// An object whose one array is the matrix.
fn json_object(source: &mut Source, body: &Span, shape: Shape) -> Result<Vec<Row>> {
    source.recognise(Dialect::Json);
    let members = source.split(source.inside(body, "{").unwrap_or(body.clone()), b',')?;
    let value = |member: &Span| source.split(member.clone(), b':').ok()?.pop();
    let matrices: Vec<Span> = members
        .iter()
        .filter_map(value)
        .filter(|value| source.at(value).strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('[')))
        .collect();
    match &matrices[..] {
        [matrix] => bracketed(source, matrix, "[", shape),
        _ => {
            Err(source.error(body.clone(), format!("this JSON object holds {} nested lists, not one", matrices.len())))
        }
    }
}

/// Commas stack downwards and bars sideways: `<a, b | c, d>` lists columns, and `<<a | b>, <c | d>>` rows.
fn maple_angles(source: &mut Source, body: &Span) -> Result<Vec<Row>> {
    source.recognise(Dialect::Maple);
    let inside = source.trimmed(
        source
            .inside(body, "<")
            .ok_or_else(|| source.error(body.start..body.start + 1, "this bracket is never closed"))?,
    );
    let nested = source.at(&inside).starts_with('<');
    let outer = if nested {
        source.at(&inside).split_inclusive('>').map(|part| source.trimmed(source.span_of(part))).collect()
    } else {
        Vec::new()
    };
    let by_rows = if nested {
        outer.get(1).map_or(source.at(&inside).contains('|'), |second: &Span| source.at(second).starts_with(','))
    } else {
        source.at(&inside).contains(';')
    };
    let (between, within) = match (nested, by_rows) {
        (false, true) => (b';', b','),
        (true, true) => (b',', b'|'),
        _ => (b'|', b','),
    };
    let bare = |part: &Span| {
        source.span_of(
            source
                .at(part)
                .trim_start_matches([between as char, ' ', '\n'])
                .trim_start_matches('<')
                .trim_end_matches('>'),
        )
    };
    let lines: Vec<Span> = if nested { outer.iter().map(bare).collect() } else { source.split(inside, between)? };
    let lines = in_order(&lines, |span| Ok(Row { cells: source.split(span.clone(), within)?, span: span.clone() }))?;
    if by_rows {
        return Ok(lines);
    }
    let height = lines.first().map_or(0, |line| line.cells.len());
    if let Some(line) = lines.iter().find(|line| line.cells.len() != height) {
        return Err(source.error(
            line.span.clone(),
            format!("this column has {} entries, but the first has {height}", line.cells.len()),
        ));
    }
    Ok((0..height)
        .map(|i| Row { span: body.clone(), cells: lines.iter().map(|line| line.cells[i].clone()).collect() })
        .collect())
}

fn macaulay2_display(source: &mut Source, body: &Span) -> Result<Vec<Row>> {
    source.recognise(Dialect::Macaulay2);
    // Only the exponents in the line that gives the type stand outside the bars.
    let lines = source
        .at(body)
        .lines()
        .map(|line| without_degree(line.trim()))
        .filter(|line| !line.bytes().all(|byte| byte == b' ' || byte.is_ascii_digit()));
    from_rows(source, &lines.map(|line| source.span_of(line)).collect::<Vec<_>>(), "|", true)
}

/// Macaulay2 may write a row's degree before it, as in `{1} | x y |`.
fn without_degree(line: &str) -> &str {
    let rest =
        line.strip_prefix('{').map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || "-, ".contains(c)));
    rest.and_then(|rest| rest.strip_prefix('}')).map_or(line, str::trim_start)
}
