//! Plain tables: one row a line, with commas, semicolons, tabs or blanks between the cells.

use super::Row;
use crate::Result;
use crate::text::read::in_order;
use crate::text::scan::Span;
use crate::text::{Dialect, Shape, Source};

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

/// Words, and not arithmetic.
fn is_label(text: &str) -> bool {
    text.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(char::is_alphabetic)
        && !text.contains(['+', '*', '^'])
        && !text.starts_with('-')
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
    if source.stated != Dialect::Table {
        drop_headings(source, &mut rows, shape);
    }
    let cells = rows.iter().flat_map(|row| &row.cells);
    if let Some((cell, (what, remedy))) =
        cells.filter_map(|cell| Some((cell, spreadsheet_form(source.at(cell), comma_delimits)?))).next()
    {
        return Err(source.error(cell.clone(), what).hint(remedy));
    }
    Ok(rows)
}

/// Spellings that would be read as some other number.
fn spreadsheet_form(cell: &str, comma_delimits: bool) -> Option<(&'static str, &'static str)> {
    let only =
        |text: &str, marks: &str| text.bytes().all(|byte| byte.is_ascii_digit() || marks.as_bytes().contains(&byte));
    let groups = |mark: char| cell.split(mark).map(str::len).collect::<Vec<_>>();
    match cell {
        _ if only(cell.trim_start_matches('-'), "") => None,
        _ if cell.eq_ignore_ascii_case("n/a") => {
            Some(("this looks like a missing value", "fill it in, or write a quotient as n / a"))
        }
        _ if comma_delimits && cell.contains(',') && only(cell, ",.+- eE") => Some((
            "this comma could be a decimal comma, or could separate thousands",
            "--from decimal-comma reads it as a decimal comma; otherwise remove it",
        )),
        _ if !comma_delimits && cell.contains('.') => {
            Some(("with decimal commas, a point would separate thousands", "remove it"))
        }
        _ if cell.len() > 2 && cell.starts_with('(') && cell.ends_with(')') && only(&cell[1..cell.len() - 1], ".") => {
            Some((
                "a number in brackets could be an accountant's negative",
                "write a minus sign, or remove the brackets",
            ))
        }
        _ if ['/', '-']
            .into_iter()
            .any(|mark| only(cell, &mark.to_string()) && matches!(groups(mark)[..], [1 | 2, 1 | 2, 4] | [4, 2, 2])) =>
        {
            Some((
                "this looks like a date",
                "a spreadsheet may have turned a fraction into one; format the cells as text",
            ))
        }
        _ => None,
    }
}

/// Title lines, a header row and a column of labels go only where the table would be no matrix with them.
fn drop_headings(source: &Source, rows: &mut Vec<Row>, shape: Shape) {
    let width = rows[rows.len() - 1].cells.len();
    let labels = |row: &Row| row.cells.iter().all(|cell| cell.is_empty() || is_label(source.at(cell)));
    let is_title = |row: &&Row| {
        row.cells.len() != width
            && row.cells.first().is_some_and(|cell| is_label(source.at(cell)))
            && !source.at(&row.span).contains(['+', '*', '^'])
    };
    let titles = rows.iter().take_while(is_title).count();
    // A short first row of a square matrix is a mistake, and no title.
    if titles > 0 && (shape == Shape::Any || rows.len() - titles >= width) {
        source.note(format!(
            "the line `{}` was skipped as a title",
            source.at(&rows[0].span).chars().take(60).collect::<String>()
        ));
        rows.drain(..titles);
    }
    let corner = rows[0].cells.first().is_some_and(Span::is_empty);
    if corner && rows[1..].iter().all(|row| row.cells.first().is_some_and(|cell| !cell.is_empty())) && rows.len() > 1 {
        let counts = |cells: &mut dyn Iterator<Item = &Span>| {
            (0..).zip(cells).all(|(index, cell)| source.at(cell).parse() == Ok(index))
        };
        if labels(&rows[0])
            || counts(&mut rows[0].cells[1..].iter()) && counts(&mut rows[1..].iter().map(|row| &row.cells[0]))
        {
            source.note("the first row and the first column were skipped as labels");
            rows.remove(0);
            rows.iter_mut().for_each(|row| _ = row.cells.remove(0));
        }
    } else if labels(&rows[0]) && shape == Shape::Square && rows.len() == width + 1 {
        source.note("the first row was skipped as a header, which leaves a square matrix");
        rows.remove(0);
    } else if labels(&rows[0])
        && rows.len() > 1
        && source.stated == Dialect::Auto
        && !rows[1..].iter().any(|row| source.at(&row.span).contains(char::is_alphabetic))
    {
        source.note("the first row was read as variables, and not as a header; --from table confirms that");
    }
}
