//! Matrices, with their zeros or by their entries.

use super::{Format, Out, Printable, Printer};
use crate::domain::Quotient;
use crate::integer::{Denominator, Int};
use crate::matrix::SparseMatrix;
use crate::poly::Poly;
use crate::reconstruct::Terms;
use crate::runtime::pipeline;
use crate::text::binary::BinaryFrame;
use crate::text::limits::MAX_ORDER;
use crate::{Error, Result};

/// A matrix is rendered in this many pieces for each thread.
const PIECES: usize = 128;
/// A matrix with more places is never written with its zeros.
const MAX_PLACES: usize = MAX_ORDER * MAX_ORDER;

/// Writes an entry. `None` stands for zero.
type WriteEntry<'a, T> = &'a (dyn Fn(Option<&T>, Out) -> Result<()> + Sync);

/// For numbers over one long denominator, as a solution has them.
fn cancelling_part(entries: &SparseMatrix<Quotient>) -> Option<Int> {
    let mut fractions = entries.values().filter(|entry| !entry.denominator.is_one());
    let (first, _) = fractions.next().zip(fractions.next())?;
    let value = first.denominator.as_constant().filter(|value| value.small().is_none())?;
    let numerators = entries.values().filter(|entry| !entry.denominator.is_one()).map(|entry| match &entry.numerator {
        Terms::Expanded(poly) if entry.denominator == first.denominator => poly.as_constant(),
        _ => None,
    });
    Some(Denominator::cancelling_part(value, &numerators.collect::<Option<Vec<_>>>()?))
}

/// Fails if the value is a matrix that the format could write only with too many zeros.
pub fn require_writable(value: &Printable, format: Format) -> Result<()> {
    let (rows, columns) = value.shape().unwrap_or_default();
    if rows.saturating_mul(columns) <= MAX_PLACES || matches!(format, Format::Text | Format::Python) {
        return Ok(());
    }
    let message = format!("this format would write all the zeros of a {rows}×{columns} matrix");
    Err(Error::limit(message).hint("`text` and `python` write it by its entries"))
}

impl Printer<'_> {
    /// A matrix by its entries, whatever its size.
    pub fn listed(&self, value: &Printable, out: Out) -> Result<()> {
        self.matrix(value, true, out)
    }

    pub(super) fn matrix(&self, value: &Printable, is_listed: bool, out: Out) -> Result<()> {
        match value {
            Printable::Matrix(matrix) => {
                let cancelling = (self.format != Format::Binary).then(|| cancelling_part(matrix)).flatten();
                let zero = Poly::zero().into();
                let entry = |entry: Option<&Quotient>, out: Out| {
                    self.quotient(entry.unwrap_or(&zero), cancelling.as_ref(), out)
                };
                self.laid_out(matrix, &entry, is_listed, out)
            }
            Printable::FactoredMatrix(matrix) => self.laid_out(
                matrix,
                &|entry, out| self.sum_of_products(entry.map_or(&[], |sum| sum), out),
                is_listed,
                out,
            ),
            _ => self.value(value, out),
        }
    }

    fn laid_out<T: Clone + Sync>(
        &self,
        matrix: &SparseMatrix<T>,
        entry: WriteEntry<T>,
        is_listed: bool,
        out: Out,
    ) -> Result<()> {
        let (rows, columns) = matrix.shape();
        match rows.saturating_mul(columns) {
            places if is_listed || places > MAX_PLACES => self.by_entries(matrix, entry, out),
            0 => self.empty(rows, columns, out),
            _ => self.with_zeros(matrix, entry, out),
        }
    }

    fn empty(&self, rows: usize, columns: usize, out: Out) -> Result<()> {
        let [open, _, _, close] = self.marks.matrix;
        let empty_rows = vec!["[]"; rows].join(", ");
        let text = match self.format {
            Format::Json => format!("\"matrix\":[{empty_rows}]"),
            Format::Latex => format!("{open}{close}"),
            Format::Gp => format!("matrix({rows}, {columns})"),
            _ => format!("[{empty_rows}]"),
        };
        self.put(BinaryFrame::Matrix(rows as u64, columns as u64), &text, out)
    }

    fn with_zeros<T: Clone + Sync>(&self, matrix: &SparseMatrix<T>, entry: WriteEntry<T>, out: Out) -> Result<()> {
        let [open, between, next_row, close] = if self.format == Format::Binary { [""; 4] } else { self.marks.matrix };
        let (rows, columns) = matrix.shape();
        let count = rows * columns;
        // GP's `Mat` takes a list without semicolons for one row, and leaves a matrix as it is.
        self.put(BinaryFrame::Matrix(rows as u64, columns as u64), open, out)?;
        let mut zero = Vec::new();
        entry(None, &mut zero)?;
        let len = count.div_ceil(PIECES * self.context.threads);
        let render = |piece: usize| {
            let (start, end) = (piece * len, count.min((piece + 1) * len));
            let mut text = Vec::new();
            for i in start / columns..end.div_ceil(columns) {
                let span = start.saturating_sub(i * columns)..columns.min(end - i * columns);
                let row = &matrix.rows[i];
                let mut present = row[row.partition_point(|given| (given.0 as usize) < span.start)..].iter().peekable();
                for j in span {
                    match present.next_if(|given| given.0 as usize == j) {
                        Some(given) => entry(Some(&given.1), &mut text)?,
                        None => text.extend_from_slice(&zero),
                    }
                    let after = if j + 1 < columns {
                        between
                    } else if i + 1 < rows {
                        next_row
                    } else {
                        close
                    };
                    text.extend_from_slice(after.as_bytes());
                }
            }
            Ok(text)
        };
        pipeline(count.div_ceil(len), self.window(), render, |text| Ok(out.write_all(&text)?))
    }

    /// As Maple or SymPy writes a sparse matrix.
    fn by_entries<T: Clone + Sync>(&self, matrix: &SparseMatrix<T>, entry: WriteEntry<T>, out: Out) -> Result<()> {
        let (rows, columns) = matrix.shape();
        let (name, first, sign) =
            if self.format == Format::Python { ("SparseMatrix", 0, ": ") } else { ("Matrix", 1, " = ") };
        write!(out, "{name}({rows}, {columns}, {{")?;
        let triples = Vec::from_iter(matrix.triples());
        let len = triples.len().div_ceil(PIECES * self.context.threads).max(1);
        let render = |piece: usize| {
            let mut text = Vec::new();
            for (index, &(i, j, value)) in triples.iter().enumerate().skip(piece * len).take(len) {
                let before = if index > 0 { ", " } else { "" };
                text.extend_from_slice(format!("{before}({}, {}){sign}", i + first, j + first).as_bytes());
                entry(Some(value), &mut text)?;
            }
            Ok(text)
        };
        pipeline(triples.len().div_ceil(len), self.window(), render, |text| Ok(out.write_all(&text)?))?;
        Ok(out.write_all(b"})")?)
    }
}
