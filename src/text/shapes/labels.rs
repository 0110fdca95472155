//! Titles, headers and columns of labels in a table. They go where the table would be no matrix with them, or where
//! they can be nothing else. Where they could be entries too, the user must say which.

use super::Row;
use crate::Result;
use crate::text::scan::Span;
use crate::text::{Dialect, Shape, Source};

/// Names that a column of labels tends to have.
const INDEX_NAMES: [&str; 8] = ["id", "index", "idx", "name", "label", "row", "key", "node"];

/// Words, and not arithmetic.
fn is_label(text: &str) -> bool {
    text.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(char::is_alphabetic)
        && !text.contains(['+', '*', '^'])
        && !text.starts_with(['-', '#'])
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

fn drop_first_column(rows: &mut [Row]) {
    rows.iter_mut().filter(|row| !row.cells.is_empty()).for_each(|row| _ = row.cells.remove(0));
}

/// `rows` is not empty.
pub fn drop_headings(source: &Source, rows: &mut Vec<Row>, shape: Shape) -> Result<()> {
    if lacks_corner(source, rows) {
        rows[0].cells.insert(0, 0..0);
    } else {
        drop_titles(source, rows, shape);
    }
    let corner = |rows: &[Row]| rows[0].cells.first().map(|cell| source.at(cell));
    let is_unnamed =
        |rows: &[Row]| corner(rows).is_some_and(|corner| corner.is_empty() || corner.starts_with("Unnamed: "));
    let header = Cells::new(source, &rows[0].cells);
    let has_row_labels = rows.len() > 1 && first_column(source, &rows[1..]).0.iter().all(|cell| !cell.is_empty());
    let has_column_labels =
        Cells(header.0.iter().skip(1).copied().skip_while(|cell| cell.starts_with("Unnamed: ")).collect())
            .could_be_labels();
    let is_one_row_over = shape == Shape::Square && rows.len() == rows[rows.len() - 1].cells.len() + 1;

    if source.stated == Dialect::Labelled || is_unnamed(rows) && has_row_labels && has_column_labels {
        source.note_guess("the first row and the first column were skipped as labels");
        drop_first_column(rows);
        // pandas adds another such column each time that it reads a file and writes it again.
        while corner(rows).is_some_and(|corner| corner.starts_with("Unnamed: ")) {
            drop_first_column(rows);
        }
        rows.remove(0);
    } else if is_one_row_over && (header.are_words() || header.count_from(0)) {
        source.note("the first row was skipped as a header, which leaves a square matrix");
        rows.remove(0);
    } else if source.stated == Dialect::Auto && rows.len() > 1 {
        question_border(source, rows, has_column_labels)?;
    }
    Ok(())
}

/// As pandas and R print a table: the header has no cell above the labels.
fn lacks_corner(source: &Source, rows: &[Row]) -> bool {
    let (header, others) = (&rows[0].cells, &rows[1..]);
    let names = Cells::new(source, header);
    let labels = first_column(source, others);
    header.len() == others.len()
        && header.len() > 1
        && others.iter().all(|row| row.cells.len() == header.len() + 1)
        && (names.are_words() || names.count_from(0))
        && labels.could_be_labels()
}

fn drop_titles(source: &Source, rows: &mut Vec<Row>, shape: Shape) {
    let width = rows[rows.len() - 1].cells.len();
    let is_title = |row: &&Row| {
        row.cells.len() != width
            && row.cells.first().is_some_and(|cell| is_label(source.at(cell)))
            && !source.at(&row.span).contains(['+', '*', '^'])
    };
    let titles = rows.iter().take_while(is_title).count();
    // A short first row of a square matrix is a mistake, and no title.
    if titles > 0 && (shape == Shape::Any || rows.len() - titles >= width) {
        let title: String = source.at(&rows[0].span).chars().take(60).collect();
        source.note(format!("the line `{title}` was skipped as a title"));
        rows.drain(..titles);
    }
}

/// The table is a matrix as it stands, but its first row and column may be labels all the same.
fn question_border(source: &Source, rows: &[Row], has_column_labels: bool) -> Result<()> {
    let (header, labels) = (Cells::new(source, &rows[0].cells), first_column(source, &rows[1..]));
    let Some(&corner) = header.0.first().filter(|corner| is_label(corner) && has_column_labels) else { return Ok(()) };
    let inside = || rows[1..].iter().flat_map(|row| row.cells.iter().skip(1)).map(|cell| source.at(cell));
    let is_number = |cell: &str| cell.split('/').all(|part| part.parse::<f64>().is_ok());
    let is_named_as_index = INDEX_NAMES.iter().any(|name| name.eq_ignore_ascii_case(corner));

    if header.0.len() > 1 && labels.could_be_labels() {
        let is_word = corner.chars().filter(|c| c.is_alphabetic()).count() > 1;
        let frames_numbers =
            inside().all(is_number) && (is_word || rows.len() > 2 && header.are_words() && labels.are_words());
        if is_named_as_index || frames_numbers {
            return Err(source
                .error(
                    rows[0].span.clone(),
                    "the first row and the first column could be labels, or entries of the matrix",
                )
                .hint("--from labelled skips them, and --from table reads them as entries"));
        }
        if header.are_words()
            && labels.are_words()
            && inside().any(is_number)
            && !inside().any(|cell| header.0.contains(&cell))
        {
            source.note("the first row and the first column were read as variables; --from labelled skips them, and --from table confirms");
        }
    }
    if header.are_words() && !rows[1..].iter().any(|row| source.at(&row.span).contains(char::is_alphabetic)) {
        source.note("the first row was read as variables, and not as a header; --from table confirms that");
    }
    Ok(())
}
