//! Titles, headers, and columns of labels or remarks in a table. Where they could be entries too, a note or an error
//! names both readings.

use super::Row;
use crate::Result;
use crate::text::input::greek;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::input::spelling::{is_among, is_name, words};
use crate::text::{Dialect, Source};

/// Names that a column of labels tends to have.
const INDEX_NAMES: &str = "id index idx name label row key node";
const REMARK_NAMES: &str = "note notes remark remarks comment comments description";

const HEADER: Reason = Reason::skipped("a header").or("--from table reads it as a row");
const LABELS: Reason = Reason::skipped("the label of a row").or("--from table reads it as an entry");

/// Words, and not arithmetic.
fn is_label(text: &str) -> bool {
    text.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(char::is_alphabetic)
        && !text.contains(['+', '*', '^'])
        && !text.starts_with(['-', '#'])
}

/// A label that is too long for a usual variable.
fn is_prose(text: &str) -> bool {
    let is_long = |word: &str| word.chars().take_while(|c| c.is_alphabetic()).count() > 1;
    is_label(text) && !text.contains('(') && words(text).any(|word| is_long(word) && greek::command(word).is_none())
}

fn is_number(cell: &str) -> bool {
    cell.split('/').all(|part| part.parse::<f64>().is_ok())
}

/// What a run of cells looks like.
struct Cells<'a>(Vec<&'a str>);

impl<'a> Cells<'a> {
    fn new(source: &'a Source, cells: impl IntoIterator<Item = &'a Span>) -> Self {
        Self(cells.into_iter().map(|cell| source.at(cell)).collect())
    }

    fn are_words(&self) -> bool {
        self.0.iter().all(|cell| cell.is_empty() || is_label(cell))
    }

    /// pandas counts from zero, and R from one.
    fn count_from(&self, first: usize) -> bool {
        (first..).zip(&self.0).all(|(index, cell)| cell.parse() == Ok(index))
    }

    fn could_be_labels(&self) -> bool {
        self.are_words() || self.count_from(0) || self.count_from(1)
    }
}

fn first_column<'a>(source: &'a Source, rows: &'a [Row]) -> Cells<'a> {
    Cells::new(source, rows.iter().filter_map(|row| row.cells.first()))
}

fn cells_of<'a>(source: &'a Source, rows: &'a [Row]) -> impl Iterator<Item = &'a str> {
    rows.iter().flat_map(|row| &row.cells).map(|cell| source.at(cell))
}

fn width(rows: &[Row]) -> usize {
    rows.last().map_or(0, |row| row.cells.len())
}

fn drop_first_column(source: &Source, rows: &mut [Row], reason: Reason) {
    rows.iter_mut().filter(|row| !row.cells.is_empty()).for_each(|row| source.record(row.cells.remove(0), reason));
}

fn drop_first_row(source: &Source, rows: &mut Vec<Row>, reason: Reason) {
    source.record(rows.remove(0).span, reason);
}

/// `rows` is not empty.
pub fn drop_headings(source: &Source, rows: &mut Vec<Row>) -> Result<()> {
    if source.layout == Dialect::Remarks {
        drop_remarks(source, rows);
    }
    drop_index_name(source, rows);
    if lacks_corner(source, rows) {
        rows[0].cells.insert(0, 0..0);
    } else {
        drop_titles(source, rows);
    }
    let corner = |rows: &[Row]| rows[0].cells.first().map(|cell| source.at(cell));
    let is_unnamed = corner(rows).is_some_and(|corner| corner.is_empty() || corner.starts_with("Unnamed: "));
    let header = Cells::new(source, &rows[0].cells);
    let has_row_labels = rows.len() > 1 && first_column(source, &rows[1..]).0.iter().all(|cell| !cell.is_empty());
    let has_column_labels =
        Cells(header.0.iter().skip(1).copied().skip_while(|cell| cell.starts_with("Unnamed: ")).collect())
            .could_be_labels();

    if source.stated == Dialect::Labelled || is_unnamed && has_row_labels && has_column_labels {
        let is_guess = source.stated != Dialect::Labelled;
        // pandas adds another such column each time that it reads a file and writes it again.
        let label_columns = 1 + header.0.iter().skip(1).take_while(|cell| cell.starts_with("Unnamed: ")).count();
        drop_first_row(source, rows, HEADER.noted_if(is_guess));
        (0..label_columns).for_each(|_| drop_first_column(source, rows, LABELS.noted_if(is_guess)));
    } else if source.layout == Dialect::Index {
        drop_first_column(source, rows, LABELS.noted_if(false));
    } else if source.layout == Dialect::Header {
        drop_first_row(source, rows, HEADER.noted_if(false));
    } else if rows.len() > 1 {
        let is_guess = source.stated == Dialect::Auto;
        if is_guess {
            question_border(source, rows, has_column_labels)?;
            question_last_column(source, rows)?;
        }
        if has_header(source, rows) {
            drop_first_row(source, rows, HEADER);
        } else if is_guess {
            note_possible_header(source, rows);
        }
        if is_guess {
            note_possible_labels(source, rows);
        }
    }
    Ok(())
}

/// The rows that have a remark are the longest.
fn drop_remarks(source: &Source, rows: &mut [Row]) {
    let longest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    for remark in rows.iter_mut().filter(|row| row.cells.len() == longest).filter_map(|row| row.cells.pop()) {
        source.record(remark, Reason::skipped("a remark").noted_if(false));
    }
}

/// pandas prints the name of the labels on a line of its own, below the header.
fn drop_index_name(source: &Source, rows: &mut Vec<Row>) {
    if let [header, name, _, ..] = &rows[..]
        && name.cells.len() == 1
        && is_name(source.at(&name.span))
        && header.cells.len() + 1 == width(rows)
        && is_aligned(source, header)
    {
        source.record(rows.remove(1).span, Reason::skipped("the name of the labels"));
    }
}

/// Whether blanks set the row's cells above their columns, as they do not in a title.
fn is_aligned(source: &Source, row: &Row) -> bool {
    source.text[..row.span.start].ends_with(' ') || source.at(&row.span).contains("  ")
}

/// As pandas and R print a table: the header has no cell above the labels.
fn lacks_corner(source: &Source, rows: &[Row]) -> bool {
    let (header, others) = (&rows[0], &rows[1..]);
    let names = Cells::new(source, &header.cells);
    if others.is_empty() || others.iter().any(|row| row.cells.len() != names.0.len() + 1) {
        return false;
    }
    let labels = first_column(source, others);
    let is_printed = is_aligned(source, header) || source.at(&header.span).starts_with('"') && names.0.len() > 1;
    // A frame keeps the numbers of its rows when some are left out.
    let has_labels =
        labels.could_be_labels() || is_printed && labels.0.iter().all(|label| label.parse::<u64>().is_ok());
    // Below a title, such rows would be a square matrix.
    let is_no_title = names.0.len() > 1 && others.len() != width(others);
    (names.are_words() || names.count_from(0)) && has_labels && (is_printed || is_no_title)
}

fn drop_titles(source: &Source, rows: &mut Vec<Row>) {
    // A first row that lacks an entry is a mistake, and no title.
    let is_short_row = |row: &Row| {
        let cells = Cells::new(source, &row.cells).0;
        cells.len() > 1 && !cells.iter().any(|cell| is_prose(cell)) && cells.iter().any(|cell| is_number(cell))
    };
    let is_title = |row: &&Row| {
        row.cells.len() != width(rows)
            && row.cells.first().is_some_and(|cell| is_label(source.at(cell)))
            && !source.at(&row.span).contains(['+', '*', '^'])
            && !is_short_row(row)
    };
    let titles = rows.iter().take_while(is_title).count();
    rows.drain(..titles).for_each(|title| source.record(title.span, Reason::skipped("a title")));
}

/// Whether the first row is 0, 1, 2, … as pandas writes it.
fn has_numbered_columns(source: &Source, rows: &[Row]) -> bool {
    let line = source.at(&rows[0].span);
    Cells::new(source, &rows[0].cells).count_from(0) && (!line.contains(' ') || line.contains("  "))
}

/// For two rows or more.
fn has_header(source: &Source, rows: &[Row]) -> bool {
    let header = Cells::new(source, &rows[0].cells);
    let body = &rows[1..];
    let columns = header.0.len();
    if let Some(height) = source.height {
        return body.len() == height && (header.are_words() || header.count_from(0));
    }
    if source.is_square && body.len() == columns && (header.are_words() || columns > 1 && header.count_from(0)) {
        return true;
    }
    let leaves_square = body.len() == columns && columns > 1;
    if !header.are_words() {
        return leaves_square && has_numbered_columns(source, rows);
    }
    let has_prose = header.0.iter().any(|cell| is_prose(cell));
    if leaves_square {
        let recurs = cells_of(source, body).flat_map(words).any(|word| header.0.contains(&word));
        let is_like_header = |cell: &str| is_name(cell) && header.0.iter().any(|name| name.len() == cell.len());
        return has_prose || !recurs && !cells_of(source, body).all(is_like_header);
    }
    rows.len() != columns && (has_prose || rows.len() > columns && columns > 1) && cells_of(source, body).all(is_number)
}

fn note_possible_header(source: &Source, rows: &[Row]) {
    let header = Cells::new(source, &rows[0].cells);
    let leaves_square = rows.len() == header.0.len() + 1;
    let is_possible = if header.are_words() {
        leaves_square || !rows[1..].iter().any(|row| source.at(&row.span).contains(char::is_alphabetic))
    } else {
        has_numbered_columns(source, rows) || leaves_square && header.count_from(0)
    };
    if is_possible && source.height.is_none() {
        source.note(
            "the first row was read as entries, and not as a header; --from header skips it, and --from table confirms",
        );
    }
}

fn note_possible_labels(source: &Source, rows: &[Row]) {
    let labels = first_column(source, rows);
    let are_counted = (rows.len() > 2 || width(rows) > rows.len()) && labels.count_from(0);
    let are_named = || {
        labels.are_words()
            && rows.iter().flat_map(|row| row.cells.iter().skip(1)).all(|cell| is_number(source.at(cell)))
    };
    if width(rows) > 1 && (are_counted || are_named()) {
        source.note(
            "the first column was read as entries, and not as labels; --from index skips it, and --from table confirms",
        );
    }
}

/// The table is a matrix as it stands, but its first row and column may be labels all the same.
fn question_border(source: &Source, rows: &[Row], has_column_labels: bool) -> Result<()> {
    let header = Cells::new(source, &rows[0].cells);
    let labels = first_column(source, &rows[1..]);
    let Some(&corner) = header.0.first().filter(|corner| is_label(corner) && has_column_labels) else { return Ok(()) };
    let inside = || rows[1..].iter().flat_map(|row| row.cells.iter().skip(1)).map(|cell| source.at(cell));
    let leaves_square = rows.len() == header.0.len() + 1;
    // The first column of a square matrix below a header may happen to count.
    if header.0.len() < 2 || !labels.could_be_labels() || leaves_square && !is_among(INDEX_NAMES, corner) {
        return Ok(());
    }
    let is_word = corner.chars().filter(|c| c.is_alphabetic()).count() > 1;
    let frames_numbers =
        inside().all(is_number) && (is_word || rows.len() > 2 && header.are_words() && labels.are_words());
    if is_among(INDEX_NAMES, corner) || frames_numbers {
        let message = "the first row and the first column could be labels, or entries of the matrix";
        let hint = "--from labelled skips them, --from header only the row, and --from table reads them as entries";
        return Err(source.error(rows[0].span.clone(), message).hint(hint));
    }
    if header.are_words()
        && labels.are_words()
        && inside().any(is_number)
        && !inside().any(|cell| header.0.contains(&cell))
    {
        source.note(
            "the first row and the first column were read as variables; --from labelled skips them, and --from table \
             confirms",
        );
    }
    Ok(())
}

/// Words that occur only in the last column may be remarks.
fn question_last_column(source: &Source, rows: &[Row]) -> Result<()> {
    const HINT: &str = "--from remarks skips it, and --from table reads it as variables";
    let longest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if longest < 2 || source.layout == Dialect::Remarks {
        return Ok(());
    }
    let body = &rows[usize::from(Cells::new(source, &rows[0].cells).are_words())..];
    let last_column = || body.iter().filter_map(|row| row.cells.get(longest - 1));
    let is_text = |cell: &str| is_label(cell) || cell.starts_with(['?', '(']) && cell.len() < 2;
    let is_named_so = rows[0].cells.get(longest - 1).is_some_and(|cell| is_among(REMARK_NAMES, source.at(cell)));
    let first_remark = last_column().find(|cell| is_named_so || is_prose(source.at(cell)));
    let Some(remark) = first_remark.filter(|_| is_named_so || last_column().all(|cell| is_text(source.at(cell))))
    else {
        return Ok(());
    };
    let others = || body.iter().flat_map(|row| row.cells.iter().take(longest - 1)).map(|cell| source.at(cell));
    let has_phrase = last_column().any(|cell| {
        is_prose(source.at(cell)) && source.at(cell).contains(' ') && !source.at(cell).contains(['-', '/'])
    });
    let is_ragged = last_column().count() < body.len();
    if is_named_so || has_phrase || is_ragged {
        return Err(source
            .error(remark.clone(), "the last column could be remarks, or entries of the matrix")
            .hint(HINT));
    }
    if !others().flat_map(words).any(|word| word == source.at(remark)) {
        source.note(format!("the last column was read as entries, and not as remarks; {HINT}"));
    }
    Ok(())
}
