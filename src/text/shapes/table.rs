//! Plain tables: one row a line, with commas, semicolons, tabs or blanks between the cells.

use super::{Row, labels};
use crate::Result;
use crate::text::scan::Span;
use crate::text::scan::in_order;
use crate::text::spelling::is_name;
use crate::text::{Dialect, Shape, Source, spreadsheet};

/// The cells between delimiters that stand outside quotes and brackets, without their quotes.
fn delimited(source: &Source, line: &Span, delimiter: u8) -> Vec<Span> {
    let (mut cells, mut start, mut depth, mut quoted) = (Vec::new(), line.start, 0usize, false);
    for (at, byte) in line.clone().zip(source.at(line).bytes()).chain([(line.end, delimiter)]) {
        match byte {
            _ if byte == delimiter && (at == line.end || depth == 0 && !quoted) => {
                let cell = source.trimmed(std::mem::replace(&mut start, at + 1)..at);
                cells.push(source.inside(&cell, "\"'").map_or(cell, |inside| source.trimmed(inside)));
            }
            b'"' => quoted = !quoted,
            b'(' | b'[' | b'{' if !quoted => depth += 1,
            b')' | b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    cells
}

pub fn rows(source: &mut Source, body: Span, shape: Shape) -> Result<Vec<Row>> {
    // Delimiters at either end of the text belong to its lines.
    let start =
        source.text[..body.start].rfind(|c| c != '\t').map_or(0, |before| source.text.ceil_char_boundary(before + 1));
    let lines = source.text[start..body.end].lines().filter(|line| {
        !line.trim_matches([' ', '\t', ',', ';', '"', '\u{1a}']).is_empty()
            && !line.trim_matches('"').starts_with("sep=")
    });
    let lines: Vec<Span> = lines.map(|line| source.span_of(line)).collect();
    let Some(last) = lines.last() else { return Err(source.error(0..0, "the input is empty")) };
    let comma_delimits = source.dialect != Dialect::DecimalComma;
    let filled = |delimiter: u8| delimited(source, last, delimiter).iter().filter(|cell| !cell.is_empty()).count();
    let aligned_with_tabs = source.at(last).contains(",\t");
    let delimiter = b"\t;,".iter().copied().find(|&delimiter| {
        filled(delimiter) > 1 && (delimiter != b',' || comma_delimits) && (delimiter != b'\t' || !aligned_with_tabs)
    });
    let row = |line: &Span| {
        // A title need not have balanced brackets; a bad row is reported when its cells are read.
        let by_blanks = || {
            source
                .split_blanks(line.clone())
                .unwrap_or_else(|_| vec![line.clone()])
                .into_iter()
                .map(|cell| source.inside(&cell, "\"").unwrap_or(cell))
                .collect()
        };
        let mut cells = delimiter.map_or_else(by_blanks, |delimiter| {
            delimited(source, &source.span_of(source.at(line).trim_end_matches([';', ' '])), delimiter)
        });
        while cells.last().is_some_and(Span::is_empty) {
            cells.pop();
        }
        Ok(Row { span: source.trimmed(line.clone()), cells })
    };
    let mut rows = in_order(&lines, row)?;
    // Singular's `print` ends every row but the last with a comma.
    let ends_with_comma = |row: &Row| source.at(&row.span).ends_with(',');
    let is_printed = rows.split_last().is_some_and(|(last, others)| {
        !others.is_empty() && others.iter().all(ends_with_comma) && !ends_with_comma(last)
    });
    source.resembles_singular = is_printed;
    if source.stated == Dialect::Singular || source.stated == Dialect::Auto && is_printed {
        refuse_placeholders(source, &rows)?;
    }
    if source.stated != Dialect::Table {
        labels::drop_headings(source, &mut rows, shape)?;
    }
    if source.stated == Dialect::Auto && resembles_coordinates(source, &rows) {
        source.note("this is read as a table; as a list of sparse entries it needs its `%%MatrixMarket` line, and --from table confirms the table");
    }
    let mut cells = rows.iter().flat_map(|row| &row.cells);
    match cells.find_map(|cell| Some((cell, spreadsheet::damage(source.at(cell), source.stated)?))) {
        Some((cell, (what, remedy))) => Err(source.error(cell.clone(), what).hint(remedy)),
        None => Ok(rows),
    }
}

/// In place of an entry that is too long, Singular's `print` writes the matrix's name and the entry's place.
fn refuse_placeholders(source: &Source, rows: &[Row]) -> Result<()> {
    for (i, row) in (1..).zip(rows) {
        for (j, cell) in (1..).zip(&row.cells).filter(|(_, cell)| source.at(cell).ends_with(']')) {
            if source.at(cell).strip_suffix(&format!("[{i},{j}]")).is_some_and(is_name) {
                return Err(source
                    .error(cell.clone(), "this could be a variable, or the mark of a long entry that Singular's `print` left out")
                    .hint("in Singular, type the matrix's name alone to list every entry; --from plain reads it as a variable"));
            }
        }
    }
    Ok(())
}

/// Whether the first row could announce the size and the number of the other rows, and those be places with values.
fn resembles_coordinates(source: &Source, rows: &[Row]) -> bool {
    let numbers = |row: &Row| row.cells.iter().map_while(|cell| source.count(cell).ok()).collect::<Vec<usize>>();
    let Some((first, others)) = rows.split_first().filter(|(first, _)| first.cells.len() == 3) else { return false };
    let [height, width, count] = numbers(first)[..] else { return false };
    let is_entry =
        |row: &Row| matches!(numbers(row)[..], [i, j, ..] if (1..=height).contains(&i) && (1..=width).contains(&j));
    count == others.len() && height == width && !source.at(&first.span).contains(',') && others.iter().all(is_entry)
}
