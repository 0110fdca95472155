//! Matrices in brackets: nested lists, rows between semicolons, and displays with one bracketed row a line.

use super::{Row, TextForm, column, refuse_damage, transposed};
use crate::Result;
use crate::sys::parallel::*;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::{Span, in_order};
use crate::text::input::spelling::is_name;
use crate::text::{Dialect, Source};

/// What a list of entries between commas stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flat {
    Row,
    Column,
    /// Systems differ.
    Either,
}

/// `None` if the text does not start like any of these.
pub fn rows(source: &mut Source, whole: &Span) -> Result<Option<Vec<Row>>> {
    let text = source.at(whole);
    let is_tuple = || {
        let inside = source.inside_whole(whole, "(");
        inside
            .is_some_and(|inside| source.split(inside, b',').is_ok_and(|items| items.len() > 1) || text.ends_with(",)"))
    };
    let form = if source.form == TextForm::Json { TextForm::Json } else { TextForm::Brackets };
    let read: fn(&mut Source, &Span) -> Result<Vec<Row>> = match text.as_bytes().first() {
        Some(b'{') if without_degree(text).starts_with('|') => macaulay2_display,
        Some(b'{') if text[1..].trim_start().starts_with('"') => json_object,
        Some(b'<') => maple_angles,
        Some(b'|') => macaulay2_display,
        Some(b'[' | b'{') => |source, whole| bracketed(source, whole, "[{", Flat::Either),
        Some(b'(') if is_tuple() => |source, whole| bracketed(source, whole, "(", Flat::Column),
        _ => return Ok(None),
    };
    source.form = form;
    read(source, whole).map(Some)
}

/// A string may hold what a spreadsheet made of an entry.
fn unquoted(source: &Source, mut cells: Vec<Span>) -> Result<Vec<Span>> {
    for cell in cells.iter_mut().filter(|cell| matches!(source.text.as_bytes().get(cell.start), Some(b'"' | b'\''))) {
        *cell = source.inside(cell, "\"'").unwrap_or(cell.clone());
        refuse_damage(source, cell)?;
    }
    Ok(cells)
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

fn split_rows(rows: &[Span], cells: &(dyn Fn(Span) -> Result<Vec<Span>> + Sync)) -> Result<Vec<Row>> {
    in_order(rows, |span| Ok(Row { cells: cells(span.clone())?, span: span.clone() }))
}

fn from_bare_rows(source: &Source, rows: &[Span], blanks: bool) -> Result<Vec<Row>> {
    let by_commas = split_rows(rows, &|row| unquoted(source, source.split(row, b',')?))?;
    if !blanks || by_commas.iter().any(|row| row.cells.len() > 1) {
        return Ok(by_commas);
    }
    let mut rows = split_rows(rows, &|row| unquoted(source, source.split_blanks(row)?))?;
    join_imaginary_parts(source, &mut rows);
    // Maxima displays an empty row between any two.
    let is_spaced = rows.len() % 2 == 1 && rows.iter().skip(1).step_by(2).all(|row| row.cells.is_empty());
    rows.retain(|row| !is_spaced || !row.cells.is_empty() || row.span.is_empty());
    Ok(rows)
}

/// NumPy prints both parts of every complex entry, and aligns them with blanks, as in `[1. +2.j  0.5-1.j]`.
fn join_imaginary_parts(source: &Source, rows: &mut [Row]) {
    let joined = |row: &Row| {
        let mut cells = Vec::new();
        let mut rest = row.cells.iter();
        while let Some(first) = rest.next().filter(|cell| source.holds(cell, ".")) {
            let is_signed = |cell: &&Span| source.at(cell).starts_with(['+', '-']);
            let last = if source.at(first).ends_with('j') { first } else { rest.next().filter(is_signed)? };
            source.at(last).ends_with('j').then(|| cells.push(first.start..last.end))?;
        }
        (cells.last()?.end == row.cells.last()?.end).then_some(cells)
    };
    if source.dialect != Dialect::Matlab
        && let Some(all) = rows.iter().map(joined).collect::<Option<Vec<_>>>()
    {
        rows.iter_mut().zip(all).for_each(|(row, cells)| row.cells = cells);
    }
}

/// In MATLAB a blank parts entries beside commas too: `[1, 2 -3]` has three.
fn split_at_blanks(source: &Source, rows: &mut [Row]) -> Result<()> {
    let has_loose_sign = |cell: &Span| {
        source.at(cell).as_bytes().windows(3).any(|bytes| matches!(bytes, [b' ', b'+' | b'-', next] if *next != b' '))
    };
    if source.stated == Dialect::Matlab {
        for row in rows {
            let cells = row.cells.iter().map(|cell| source.split_blanks(cell.clone())).collect::<Result<Vec<_>>>()?;
            row.cells = cells.concat();
        }
    } else if source.stated == Dialect::Auto && rows.par_iter().any(|row| row.cells.iter().any(has_loose_sign)) {
        source.note(
            "between commas, `a -b` is read as one entry; --from matlab reads it as two, and --from pari confirms",
        );
    }
    Ok(())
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

pub fn bracketed(source: &mut Source, whole: &Span, openers: &str, flat: Flat) -> Result<Vec<Row>> {
    if source.at(whole).starts_with('{') {
        source.recognise(Dialect::Mathematica);
    }
    // PARI's tilde and MATLAB's prime make a column of a row.
    let row =
        ["~", ".'", "'"].iter().find_map(|mark| source.at(whole).strip_suffix(mark)).map(|row| source.span_of(row));
    let is_real = |row: &Span| !source.at(whole).ends_with("]'") || !source.at(row).contains(char::is_alphabetic);
    if let Some(row) = row.filter(|row| source.inside_whole(row, "[").is_some() && is_real(row)) {
        source.take_as_layout(row.end..whole.end);
        let layout = std::mem::replace(&mut source.layout, Dialect::Row);
        let columns = bracketed(source, &row, openers, Flat::Row)?;
        source.layout = layout;
        return transposed(source, &columns, whole);
    }
    let blanks = !source.dialect.multiplies_by_blank();
    let inside = source.inside(whole, openers).map(|inside| source.trimmed(inside));
    if let Some(inside) = inside.clone().filter(|inside| source.at(inside).starts_with(|c| openers.contains(c))) {
        let (rows, commas) = groups(source, inside.clone())?;
        // A tuple's first entry may start with a bracket of its own.
        let is_nested = openers != "(" || rows.iter().all(|row| source.inside(row, "(").is_some());
        if !commas && stand_side_by_side(source, &rows) {
            return side_by_side(source, &rows, whole);
        } else if is_nested {
            let has_blanks = blanks && !commas && (rows.len() > 1 || is_numeric(source, &inside));
            return from_rows(source, &rows, openers, has_blanks).inspect(|rows| note_quoted_header(source, rows));
        }
    }
    let (lines, _) = groups(source, whole.clone())?;
    let (Some(inside), [_]) = (inside, &lines[..]) else { return from_rows(source, &lines, openers, blanks) };
    let mut rows = source.split(inside.clone(), b';')?;
    rows.retain(|row| !row.is_empty());
    let has_semicolon = rows.first().is_some_and(|row| *row != inside);
    if rows.len() == 1 {
        rows = source.split_lines(rows.remove(0), &[])?;
    }
    let mut rows = from_bare_rows(source, &rows, blanks)?;
    split_at_blanks(source, &mut rows)?;
    if has_semicolon && let Some(columns) = julia_columns(source, &rows) {
        return transposed(source, &columns, whole);
    }
    let [row] = &rows[..] else { return Ok(rows) };
    let has_commas = row.cells.len() > 1 && source.text[row.cells[0].end..row.cells[1].start].contains(',');
    let is_column = has_commas && !has_semicolon && is_column(source, flat, row.cells.len());
    if source.form == TextForm::Brackets && (has_commas || row.cells.len() == 1) {
        source.form = TextForm::FlatList;
    }
    Ok(if is_column { column(rows.remove(0).cells) } else { rows })
}

/// In Julia, `;` stacks single entries and `;;` starts a new column.
fn julia_columns(source: &Source, rows: &[Row]) -> Option<Vec<Row>> {
    if source.dialect == Dialect::Matlab || rows.iter().any(|row| row.cells.len() != 1) {
        return None;
    }
    let are_stacked = |above: &Row, below: &Row| !source.at(&(above.span.end..below.span.start)).contains(";;");
    let column = |rows: &[Row]| Row {
        span: rows[0].span.start..rows[rows.len() - 1].span.end,
        cells: rows.iter().map(|row| row.cells[0].clone()).collect(),
    };
    let columns = Vec::from_iter(rows.chunk_by(are_stacked).map(column));
    (columns.len() > 1).then(|| {
        source.note_guess(
            "`;;` starts a new column, as in Julia; --from matlab reads it as `;`, and --from julia confirms",
        );
        columns
    })
}

/// NumPy prints one row as `[[1 2 3]]`.
fn is_numeric(source: &Source, row: &Span) -> bool {
    source
        .at(row)
        .trim_matches(['[', ']'])
        .split_ascii_whitespace()
        .all(|word| word.parse::<f64>().is_ok() || word.ends_with('j') && word.contains('.'))
}

/// A table that was saved as JSON has its header in the first list.
fn note_quoted_header(source: &Source, rows: &[Row]) {
    let is_quoted = |cell: &Span| source.text[..cell.start].ends_with(['"', '\'']);
    let is_number = |cell: &Span| source.at(cell).parse::<f64>().is_ok();
    if let [first, second, ..] = rows
        && first.cells.iter().all(|cell| is_quoted(cell) && is_name(source.at(cell)))
        && second.cells.iter().all(is_number)
    {
        source.note_guess("the first row was read as variables, and not as a header; leave a header out");
    }
}

fn is_column(source: &Source, flat: Flat, len: usize) -> bool {
    match (source.layout, flat, source.dialect) {
        (Dialect::Row, ..) => false,
        (Dialect::Column, ..) => true,
        _ if source.height == Some(len) => true,
        (_, Flat::Row, _) | (_, Flat::Either, Dialect::Matlab | Dialect::Pari | Dialect::Maple) => false,
        (_, Flat::Column, _) => true,
        (_, Flat::Either, _) => {
            source.note_guess(
                "a flat list is read as a column; --from row reads it as a row, and --from column confirms",
            );
            true
        }
    }
}

/// Lists on one line with only blanks between them.
fn stand_side_by_side(source: &Source, lists: &[Span]) -> bool {
    let has_only_blanks = |pair: &[Span]| {
        let gap = source.at(&(pair[0].end..pair[1].start));
        !gap.is_empty() && gap.trim_matches([' ', '\t']).is_empty()
    };
    lists.len() > 1
        && lists.iter().all(|list| source.inside(list, "[").is_some())
        && lists.windows(2).all(has_only_blanks)
}

/// Julia and MATLAB put such blocks beside each other, where NumPy prints rows so, if on lines of their own.
fn side_by_side(source: &mut Source, lists: &[Span], whole: &Span) -> Result<Vec<Row>> {
    let has_separators = lists.iter().any(|list| source.holds(list, ",") || source.holds(list, ";"));
    let are_blocks = match source.dialect {
        Dialect::Julia | Dialect::Matlab => true,
        Dialect::Auto if has_separators => {
            source.note(
                "lists side by side are read as columns, as in Julia; --from numpy reads them as rows, --from matlab \
                 as one row, and --from julia confirms",
            );
            true
        }
        _ => {
            source.note_guess(
                "lists side by side are read as rows; --from julia puts them beside each other, and --from numpy \
                 confirms",
            );
            false
        }
    };
    if !are_blocks {
        return from_rows(source, lists, "[", true);
    }
    let flat = if source.dialect == Dialect::Matlab { Flat::Row } else { Flat::Column };
    let mut columns = Vec::new();
    for list in lists {
        if source.at(list)[1..].trim_start().starts_with('[') {
            return Err(source.error(list.clone(), "blocks within blocks are not read").hint("write every entry out"));
        }
        let block = bracketed(source, list, "[", flat)?;
        columns.extend(transposed(source, &block, list)?);
    }
    source.form = TextForm::Brackets;
    transposed(source, &columns, whole)
}

/// An object whose one array is the matrix.
fn json_object(source: &mut Source, body: &Span) -> Result<Vec<Row>> {
    source.recognise(Dialect::Json);
    let members = source.split(source.inside(body, "{").unwrap_or(body.clone()), b',')?;
    let value = |member: &Span| source.split(member.clone(), b':').ok()?.pop();
    let matrices: Vec<Span> = members
        .iter()
        .filter_map(value)
        .filter(|value| source.at(value).strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('[')))
        .collect();
    match &matrices[..] {
        [matrix] => {
            for member in &members {
                if member.end == matrix.end {
                    source.take_as_layout(member.start..matrix.start);
                } else {
                    source.record(member.clone(), Reason::skipped("another member of the JSON object"));
                }
            }
            bracketed(source, matrix, "[", Flat::Either)
        }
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
    let lines = split_rows(&lines, &|line| source.split(line, within))?;
    if by_rows { Ok(lines) } else { transposed(source, &lines, body) }
}

fn macaulay2_display(source: &mut Source, body: &Span) -> Result<Vec<Row>> {
    source.recognise(Dialect::Macaulay2);
    let mut rows = Vec::new();
    for line in source.at(body).lines().map(str::trim) {
        let row = source.span_of(without_degree(line));
        source.record(source.span_of(line).start..row.start, Reason::skipped("the degree of a row"));
        // Only the exponents in the line that gives the type stand outside the bars.
        if source.at(&row).bytes().all(|byte| byte == b' ' || byte.is_ascii_digit()) {
            source.record(row, Reason::skipped("the exponents of the matrix's type"));
        } else {
            rows.push(row);
        }
    }
    from_rows(source, &rows, "|", true)
}

/// Macaulay2 may write a row's degree before it, as in `{1} | x y |`.
fn without_degree(line: &str) -> &str {
    let rest =
        line.strip_prefix('{').map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || "-, ".contains(c)));
    rest.and_then(|rest| rest.strip_prefix('}')).map_or(line, str::trim_start)
}
