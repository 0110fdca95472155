//! The exchange formats of numerical matrices: Matrix Market and SMS.

use super::listed::listed_entries;
use crate::integer::Rational;
use crate::matrix::{Entries, Grid, SparseMatrix};
use crate::poly::Fraction;
use crate::text::decimal::plain_integer;
use crate::text::expr::names::Variables;
use crate::text::expr::parser::Parser;
use crate::text::input::comments::banner;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::{Source, TextForm, limits};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum EntryKind {
    Integer,
    Real,
    Pattern,
}

/// The words of each line that has any, apart from comments. The readers take or refuse every word.
struct DataLines<'a> {
    source: &'a Source,
    at: usize,
}

impl Iterator for DataLines<'_> {
    type Item = Vec<Span>;

    fn next(&mut self) -> Option<Vec<Span>> {
        loop {
            let line = self.source.text[self.at..].split_inclusive('\n').next()?;
            let words: Vec<Span> = line.split_ascii_whitespace().map(|word| self.source.span_of(word)).collect();
            self.at += line.len();
            if !line.trim_start().starts_with(['%', '#']) && !words.is_empty() {
                return Some(words);
            }
            if banner(line.trim_start()).is_none() {
                self.source.record(self.source.span_of(line), Reason::COMMENT);
            }
        }
    }
}

/// `None` if the text is in neither format.
pub fn read(source: &Source) -> Option<(TextForm, Result<Entries>)> {
    let start = source.text.trim_start();
    let line = start[..start.ceil_char_boundary(1000)].lines().next()?;
    let first: Vec<&str> = banner(line).unwrap_or(line).split_ascii_whitespace().take(6).collect();
    let is_count = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    // Past the one letter of the header, only exponents have letters.
    let has_only_numbers =
        || source.text.bytes().filter(u8::is_ascii_alphabetic).skip(1).all(|letter| b"eE".contains(&letter));
    match first[..] {
        _ if banner(line).is_some() => Some((TextForm::MatrixMarket, matrix_market(source, &first))),
        // A table of three columns can start in the same way, but it does not end with three zeros.
        [rows, columns, "M" | "m" | "I" | "R" | "P"] if is_count(rows) && is_count(columns) && has_only_numbers() => {
            Some((TextForm::Sms, sms(source)))
        }
        _ => None,
    }
}

fn matrix_market(source: &Source, banner: &[&str]) -> Result<Entries> {
    let choose = |index: usize, words: &[&str]| {
        let word = banner.get(index).unwrap_or(&banner[0]);
        let place = words.iter().position(|known| word.eq_ignore_ascii_case(known));
        place.ok_or_else(|| {
            source.error(
                source.span_of(word),
                format!("word {} of a Matrix Market banner must be {}", index + 1, words.join(" or ")),
            )
        })
    };
    choose(1, &["matrix"])?;
    let array = choose(2, &["coordinate", "array"])? == 1;
    let field = [EntryKind::Integer, EntryKind::Real, EntryKind::Pattern, EntryKind::Integer, EntryKind::Real]
        [choose(3, &["integer", "real", "pattern", "unsigned-integer", "double"])?];
    // A real Hermitian matrix is symmetric.
    let symmetry = [Symmetry::General, Symmetry::Symmetric, Symmetry::Symmetric, Symmetry::Skew]
        [choose(4, &["general", "symmetric", "hermitian", "skew-symmetric"])?];
    if field == EntryKind::Pattern && (array || symmetry == Symmetry::Skew) {
        return Err(source.error(
            source.span_of(banner[3]),
            "a pattern matrix must be in coordinates, and cannot be skew-symmetric",
        ));
    }
    if let Some(extra) = banner.get(5).map(|word| source.span_of(word).start) {
        let rest = source.text[extra..].lines().next().unwrap_or("");
        source.record(source.span_of(rest), Reason::skipped("more than a banner has"));
    }
    let mut lines = DataLines { source, at: 0 };
    let size = lines.next().ok_or_else(|| source.error_at_end("the line with the matrix's size is missing"))?;
    expect_words(source, &size, if array { 2 } else { 3 })?;
    let mut matrix = EntryCollector::new(source, &size, symmetry)?;
    (matrix.integers_only, matrix.repeats_add_up) = (field == EntryKind::Integer, true);
    let rows = matrix.rows;
    let columns = matrix.columns;
    let skew = usize::from(symmetry == Symmetry::Skew);
    let mut places = (0..columns)
        .flat_map(|j| (if symmetry == Symmetry::General { 0 } else { j + skew }..rows).map(move |i| (i, j)));
    if array {
        limits::check_filled(rows, columns).map_err(|error| source.locate(error, size[0].start..size[1].end))?;
    }
    let expected = if array { places.clone().count() } else { source.count(&size[2])? };
    for words in lines {
        if !array {
            expect_words(source, &words, if field == EntryKind::Pattern { 2 } else { 3 })?;
        }
        for value in if array { &words[..] } else { &words[words.len() - 1..] } {
            if matrix.entries.len() == expected {
                return Err(source.error(
                    value.clone(),
                    format!("there are more than the {expected} entries that the header announces"),
                ));
            }
            let place = if array { places.next().expect("counted") } else { matrix.place(&words)? };
            matrix.push(place, value, field == EntryKind::Pattern)?;
        }
    }
    if matrix.entries.len() < expected {
        return Err(
            source.error_at_end(format!("the file ends after {} of its {expected} entries", matrix.entries.len()))
        );
    }
    matrix.finish()
}

fn sms(source: &Source) -> Result<Entries> {
    let mut lines = DataLines { source, at: 0 };
    let mut matrix = EntryCollector::new(source, &lines.next().expect("the header was seen"), Symmetry::General)?;
    while let Some(words) = lines.next() {
        expect_words(source, &words, 3)?;
        if words.iter().all(|word| source.at(word) == "0") {
            return lines.next().map_or_else(
                || matrix.finish(),
                |more| Err(source.error(more[0].clone(), "there is text after the closing `0 0 0`")),
            );
        }
        matrix.push(matrix.place(&words)?, &words[2], false)?;
    }
    Err(source.error_at_end("this SMS file does not end with `0 0 0`, so it may be cut short"))
}

fn expect_words(source: &Source, words: &[Span], wanted: usize) -> Result<()> {
    let line = words[0].start..words[words.len() - 1].end;
    if words.len() == wanted {
        Ok(())
    } else {
        Err(source.error(line, format!("expected {wanted} numbers on this line, found {}", words.len())))
    }
}

/// Collects the entries first, so that nothing large is allocated for a file that turns out to be bad.
struct EntryCollector<'a> {
    source: &'a Source,
    rows: usize,
    columns: usize,
    symmetry: Symmetry,
    integers_only: bool,
    /// Whether values for one place are summed, as SciPy writes and reads them.
    repeats_add_up: bool,
    entries: Vec<((usize, usize), Rational, usize)>,
}

impl<'a> EntryCollector<'a> {
    fn new(source: &'a Source, size: &[Span], symmetry: Symmetry) -> Result<Self> {
        let rows = source.count(&size[0])?;
        let columns = source.count(&size[1])?;
        let span = size[0].start..size[1].end;
        limits::check_sparse(rows, columns, source.budget).map_err(|error| source.locate(error, span.clone()))?;
        if symmetry != Symmetry::General && rows != columns {
            return Err(source.error(span, "a symmetric or skew-symmetric matrix must be square"));
        }
        Ok(Self { source, rows, columns, symmetry, integers_only: false, repeats_add_up: false, entries: Vec::new() })
    }

    fn place(&self, words: &[Span]) -> Result<(usize, usize)> {
        let index = |word: &Span, len: usize| match self.source.count(word)? {
            index if (1..=len).contains(&index) => Ok(index - 1),
            _ => Err(self.source.error(word.clone(), format!("this index must be from 1 to {len}"))),
        };
        Ok((index(&words[0], self.rows)?, index(&words[1], self.columns)?))
    }

    fn push(&mut self, (i, j): (usize, usize), word: &Span, pattern: bool) -> Result<()> {
        let text = self.source.at(word);
        let bad = |message: &str| -> Error { self.source.error(word.clone(), message) };
        let value = match plain_integer(text) {
            _ if pattern => Rational::ONE,
            Some(value) => value.into(),
            None if is_number(text) => Parser::parse(self.source, &Variables::none(), word.clone())?.constant().clone(),
            None => return Err(bad("expected a number")),
        };
        if self.integers_only && !value.is_integer() {
            return Err(bad("the banner says `integer`, but this entry is not one"));
        }
        if self.symmetry == Symmetry::Skew && i == j && !value.is_zero() {
            return Err(bad("a skew-symmetric matrix has zeros on its diagonal"));
        }
        self.entries.push(((i, j), value, word.start));
        Ok(())
    }

    fn finish(mut self) -> Result<Entries> {
        let mirrored = self.symmetry != Symmetry::General;
        let key = |(i, j): (usize, usize)| if mirrored { (i.min(j), i.max(j)) } else { (j, i) };
        self.entries.sort_by_key(|entry| (key(entry.0), entry.0));
        if self.repeats_add_up {
            let count = self.entries.len();
            self.entries.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = &kept.1 + &next.1).is_some());
            if self.entries.len() < count {
                self.source.note("entries that are given more than once were added up");
            }
        }
        if let Some(pair) = self.entries.windows(2).find(|pair| key(pair[0].0) == key(pair[1].0)) {
            let ((i, j), _, at) = pair[1];
            return Err(self.source.error(at..at + 1, format!("entry ({}, {}) is given twice", i + 1, j + 1)));
        }
        let rows = self.rows;
        let columns = self.columns;
        let is_whole = self.entries.iter().all(|entry| entry.1.is_integer());
        if is_whole && limits::is_sparse(rows, columns, 2 * self.entries.len()) {
            let triples = self.mirrored().map(|((i, j), value)| (i, j, value.into_parts().0));
            return Ok(Entries::Sparse(SparseMatrix::from_triples(rows, columns, triples)));
        }
        if limits::is_sparse(rows, columns, 2 * self.entries.len()) {
            let budget = self.source.budget;
            return listed_entries(
                rows,
                columns,
                self.mirrored().map(|(place, value)| (place, value.into())).collect(),
                budget,
            );
        }
        limits::check_fillable(rows, columns, is_whole, self.source.budget)?;
        Ok(if is_whole {
            Entries::Integers(self.fill(|value| value.into_parts().0))
        } else {
            Entries::General(self.fill(Fraction::from))
        })
    }

    /// With the entries that the symmetry implies.
    fn mirrored(self) -> impl Iterator<Item = ((usize, usize), Rational)> {
        self.entries.into_iter().flat_map(move |((i, j), value, _)| {
            let image = match self.symmetry {
                Symmetry::Symmetric if i != j => Some(value.clone()),
                Symmetry::Skew if i != j => Some(-value.clone()),
                _ => None,
            };
            image.map(|image| ((j, i), image)).into_iter().chain([((i, j), value)])
        })
    }

    fn fill<T: Default>(self, convert: impl Fn(Rational) -> T) -> Grid<T> {
        let mut grid = Grid::from_fn(self.rows, self.columns, |_, _| T::default());
        self.mirrored().for_each(|(place, value)| grid[place] = convert(value));
        grid
    }
}

/// A decimal or a fraction of two.
fn is_number(text: &str) -> bool {
    text.split('/').all(|part| part.parse::<f64>().is_ok() && part.bytes().any(|byte| byte.is_ascii_digit()))
}
