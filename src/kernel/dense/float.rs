//! Products of matrices of floats, for bounds.

use crate::sys::parallel::*;

/// Each parallel piece packs the right factor again, which fewer rows are not worth.
const LEAST_PIECE: usize = 32;

/// A matrix within a slice: entry (i, j) is at i·strides[0] + j·strides[1].
#[derive(Clone, Copy)]
pub struct FloatView<'a> {
    pub entries: &'a [f64],
    pub shape: [usize; 2],
    pub strides: [usize; 2],
}

impl<'a> FloatView<'a> {
    pub fn by_rows(entries: &'a [f64], rows: usize, columns: usize) -> Self {
        Self { entries, shape: [rows, columns], strides: [columns, 1] }
    }

    pub fn transposed(self) -> Self {
        Self { shape: [self.shape[1], self.shape[0]], strides: [self.strides[1], self.strides[0]], ..self }
    }

    pub fn part(self, rows: std::ops::Range<usize>, columns: std::ops::Range<usize>) -> Self {
        let entries = &self.entries[rows.start * self.strides[0] + columns.start * self.strides[1]..];
        Self { entries, shape: [rows.len(), columns.len()], ..self }
    }

    fn is_within_slice(self) -> bool {
        self.shape.contains(&0)
            || (self.shape[0] - 1) * self.strides[0] + (self.shape[1] - 1) * self.strides[1] < self.entries.len()
    }

    /// By rows. Each entry is a sum of rounded products.
    pub fn times(self, other: Self) -> Vec<f64> {
        assert!(self.shape[1] == other.shape[0] && self.is_within_slice() && other.is_within_slice());
        let width = other.shape[1];
        let mut product = vec![0.0; self.shape[0] * other.shape[1]];
        let piece = self.shape[0].div_ceil(thread_count()).max(LEAST_PIECE);
        product.par_chunks_mut((piece * width).max(1)).enumerate().for_each(|(index, out)| {
            let (first, rows) = (index * piece, out.len() / width);

            let targets = &self.entries[first * self.strides[0]..];
            let [a, b] = self.strides.map(|stride| stride as isize);
            let [c, d] = other.strides.map(|stride| stride as isize);

            // SAFETY: both operands lie within their slices by the assertion, and no more than their shapes is read.
            // `out` has `rows` rows of `width` entries, and nothing else refers to it.
            unsafe {
                matrixmultiply::dgemm(
                    rows,
                    self.shape[1],
                    width,
                    1.0,
                    targets.as_ptr(),
                    a,
                    b,
                    other.entries.as_ptr(),
                    c,
                    d,
                    0.0,
                    out.as_mut_ptr(),
                    width as isize,
                    1,
                );
            }
        });
        product
    }
}
