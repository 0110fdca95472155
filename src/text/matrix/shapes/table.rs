//! Plain tables: one row a line, with commas, semicolons, tabs or blanks between the cells.

use super::{Row, TextForm, labels, refuse_damage};
use crate::Result;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::{Span, in_order};
use crate::text::input::spelling::is_name;
use crate::text::{Dialect, Source};

/// The cells between delimiters that stand outside quotes and brackets, without their quotes.
fn delimited(source: &Source, line: &Span, delimiter: u8) -> Vec<Span> {
    let mut cells = Vec::new();
    let mut start = line.start;
    let mut depth = 0usize;
    let mut quoted = false;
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

/// The lines that hold rows. Delimiters at either end of the text belong to them.
fn lines(source: &Source, body: &Span) -> Vec<Span> {
    let start =
        source.text[..body.start].rfind(|c| c != '\t').map_or(0, |before| source.text.ceil_char_boundary(before + 1));
    let is_row = |line: &&str| {
        let reason = match line.trim_matches([' ', '\t', '"', '\u{1a}']) {
            "" => return false,
            text if text.trim_matches([' ', '\t', ',', ';', '"']).is_empty() => "a row of empty cells",
            text if text.starts_with("sep=") => "the choice of a delimiter",
            text if text.starts_with('[') && text.ends_with(" columns]") => "the size of a frame",
            _ => return true,
        };
        source.record(source.span_of(line), Reason::skipped(reason));
        false
    };
    source.text[start..body.end].lines().filter(is_row).map(|line| source.span_of(line)).collect()
}

/// `None` for blanks.
fn delimiter(source: &Source, lines: &[Span]) -> Option<u8> {
    let last = lines.last()?;
    let is_possible = |delimiter: &u8| match delimiter {
        b',' => source.dialect != Dialect::DecimalComma,
        b'\t' => !source.at(last).contains(",\t"),
        _ => true,
    };
    let parts_cells =
        |delimiter: &u8| delimited(source, last, *delimiter).iter().filter(|cell| !cell.is_empty()).count() > 1;
    // A single column may have a comma after each entry.
    let is_column = || {
        let ends_with_comma = |line: &Span| source.at(line).trim_end().ends_with(',');
        let entry = source.span_of(source.at(last).trim_end().trim_end_matches(','));
        is_possible(&b',')
            && lines.iter().rev().take(2).any(ends_with_comma)
            && source.split_blanks(entry).is_ok_and(|cells| cells.len() == 1)
    };
    b"\t;,".iter().copied().filter(is_possible).find(parts_cells).or_else(|| is_column().then_some(b','))
}

/// pandas prints a series as labels and values, above a line with its type.
fn take_series_footer(source: &Source, lines: &mut Vec<Span>) -> bool {
    let is_footer = |line: &mut Span| {
        let text = source.at(line).trim_start();
        text.starts_with("dtype: ") || text.starts_with("Name: ") && text.contains(", dtype: ")
    };
    lines.pop_if(is_footer).map(|footer| source.record(footer, Reason::skipped("the type of a series"))).is_some()
}

/// Spreadsheets save empty cells after the last column, but a column may also have lost its entries.
fn question_empty_column(source: &Source, rows: &[Row], delimiter: u8) -> Result<()> {
    let [.., before_last, last] = rows else { return Ok(()) };
    let has_empty_cell = |row: &Row| {
        let after = row.cells.last().map_or("", |cell| &source.text[cell.end..]);
        after.trim_start_matches([' ', '"']).as_bytes().first() == Some(&delimiter)
    };
    if !has_empty_cell(last) || !has_empty_cell(before_last) && rows.len() > 2 {
        return Ok(());
    }
    if let Some(heading) = rows[0].cells.get(last.cells.len()).filter(|_| rows[1..].iter().all(has_empty_cell)) {
        if source.layout == Dialect::Remarks {
            return Ok(());
        }
        let error = source.error(heading.clone(), "this column is empty below its first cell");
        return Err(error.hint("fill in its entries, or skip it with --from remarks"));
    }
    if has_empty_cell(before_last) {
        let mark = source.text[last.span.start..].lines().next().map_or(last.span.clone(), |line| source.span_of(line));
        let reason =
            Reason::skipped("the mark of an empty last column").or("if that column has lost its entries, fill them in");
        let after_cells = last.cells.last().map_or(mark.start, |cell| cell.end)..mark.end;
        if source.at(&after_cells).trim().is_empty() {
            source.note("an empty last column was skipped; if it has lost its entries, fill them in");
        }
        source.record(after_cells, reason);
    }
    Ok(())
}

/// `1,000` is two cells, but nobody writes a number as `000`.
fn note_thousands(source: &Source, rows: &[Row]) {
    let is_grouped = |pair: &&[Span]| {
        pair[1].len() == 3
            && matches!(source.at(&pair[1]).as_bytes(), [b'0', b'0'..=b'9', b'0'..=b'9'])
            && pair[0].end + 1 == pair[1].start
            && source.at(&pair[0]).parse::<i16>().is_ok_and(|number| number != 0)
    };
    if let Some(pair) = rows.iter().flat_map(|row| row.cells.windows(2)).find(is_grouped) {
        source.note_guess(format!(
            "`{}` is read as two entries; if it is one number, remove the comma, or use --from decimal-comma",
            source.at(&(pair[0].start..pair[1].end))
        ));
    }
}

pub fn rows(source: &mut Source, body: Span) -> Result<Vec<Row>> {
    let mut lines = lines(source, &body);
    if take_series_footer(source, &mut lines) {
        source.layout = Dialect::Index;
    }
    if lines.is_empty() {
        return Err(source.error(0..0, "the input is empty"));
    }
    let delimiter = delimiter(source, &lines);
    if source.form != TextForm::Json {
        source.form = TextForm::Table { has_delimiters: delimiter.is_some() };
    }
    let row = |line: &Span| {
        let content = source.span_of(source.at(line).trim_end_matches([';', ' ']));
        // A title need not have balanced brackets; a bad row is reported when its cells are read.
        let by_blanks = || {
            let cells = source.split_blanks(content.clone()).unwrap_or_else(|_| vec![line.clone()]);
            cells.into_iter().map(|cell| source.inside(&cell, "\"").unwrap_or(cell)).collect()
        };
        let mut cells = delimiter.map_or_else(by_blanks, |delimiter| delimited(source, &content, delimiter));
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
    if let Some(delimiter) = delimiter.filter(|_| !is_printed) {
        question_empty_column(source, &rows, delimiter)?;
    }
    if delimiter == Some(b',') {
        note_thousands(source, &rows);
    }
    if source.stated != Dialect::Table {
        labels::drop_headings(source, &mut rows)?;
    }
    if source.stated == Dialect::Auto && resembles_coordinates(source, &rows) {
        source.note(
            "this is read as a table; as a list of sparse entries it needs its `%%MatrixMarket` line, and --from \
             table confirms the table",
        );
    }
    rows.iter().flat_map(|row| &row.cells).try_for_each(|cell| refuse_damage(source, cell))?;
    Ok(rows)
}

/// In place of an entry that is too long, Singular's `print` writes the matrix's name and the entry's place.
fn refuse_placeholders(source: &Source, rows: &[Row]) -> Result<()> {
    for (i, row) in (1..).zip(rows) {
        for (j, cell) in (1..).zip(&row.cells).filter(|(_, cell)| source.at(cell).ends_with(']')) {
            if source.at(cell).strip_suffix(&format!("[{i},{j}]")).is_some_and(is_name) {
                return Err(source
                    .error(
                        cell.clone(),
                        "this could be a variable, or the mark of a long entry that Singular's `print` left out",
                    )
                    .hint(
                        "in Singular, type the matrix's name alone to list every entry; --from plain reads it as a \
                         variable",
                    ));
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
