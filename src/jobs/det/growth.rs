//! How large the minors of a polynomial matrix may grow, for the cost models of the sparse methods.

use super::PolyMatrix;
use crate::integer::{Int, long};
use crate::poly::{Poly, Var, merge_powers, monomial_count, par_polys};
use crate::rates::SECONDS;
use crate::sys::parallel::*;

type Degrees = Vec<(Var, u64)>;

/// Bounds for a minor on the first rows.
#[derive(Clone, Copy)]
pub struct Size {
    /// The box of the degrees of its square.
    pub square_cells: f64,
    /// Those within its own degrees that its total degree allows.
    pub monomials: f64,
    pub bits: f64,
    pub key_words: f64,
}

impl Size {
    pub fn term_bytes(self) -> f64 {
        8.0 * self.key_words + Int::footprint_of(self.bits)
    }

    /// The seconds to make one of its terms from two, of which one has `bits` bits, and add it to a table.
    pub fn product_seconds(self, bits: f64) -> f64 {
        let long = if self.bits.max(bits) < 64.0 {
            0.0
        } else {
            long::product_seconds(self.bits - bits, bits) + SECONDS.long_operation
        };
        SECONDS.term_product + self.key_words * SECONDS.key_word + long
    }
}

/// What one row adds to the minors that it is part of.
struct RowSize {
    degrees: Degrees,
    /// The lowest and the highest total degree.
    range: (i64, i64),
    bits: f64,
    entries: usize,
}

pub struct Growth(Vec<RowSize>);

impl Growth {
    pub fn new(matrix: &PolyMatrix) -> Self {
        let shape = |entry: &Poly| {
            Some((entry.degrees(), -entry.max_weight(|_| -1)?, entry.total_degree() as i64, entry.log2_norm()))
        };
        let shapes: Vec<_> = par_polys(&matrix.distinct).map(shape).collect();
        let row = |i: usize| {
            let mut row = RowSize { degrees: Vec::new(), range: (i64::MAX, 0), bits: 0.0, entries: 0 };
            for (degrees, lowest, highest, bits) in
                matrix.present().rows[i].iter().filter_map(|&(_, slot)| shapes[slot as usize].as_ref())
            {
                row.degrees.extend(degrees);
                row.range = (row.range.0.min(*lowest), row.range.1.max(*highest));
                (row.bits, row.entries) = (row.bits.max(*bits), row.entries + 1);
            }
            row.degrees.sort_unstable_by_key(|&(var, degree)| (var, u64::MAX - degree));
            row.degrees.dedup_by_key(|degree| degree.0);
            row.range.0 = row.range.0.min(row.range.1);
            row
        };
        Self((0..matrix.order()).into_par_iter().with_min_len(1 + 4096 / matrix.order()).map(row).collect())
    }

    /// The degrees of the whole determinant, by variable.
    pub fn degrees(&self) -> Degrees {
        self.0.iter().fold(Vec::new(), |sum, row| merge_powers(&sum, &row.degrees, |a, b| a + b))
    }

    /// The sizes of the minors on the first k of `rows`, for k from 1.
    pub fn sizes(&self, rows: impl IntoIterator<Item = usize>) -> Vec<Size> {
        let mut degrees = Vec::new();
        let mut lowest = 0.0;
        let mut highest = 0.0;
        let mut bits = 0.0;
        let size = |(k, row): (usize, usize)| {
            let row = &self.0[row];
            degrees = merge_powers(&degrees, &row.degrees, |a, b| a + b);
            (lowest, highest) = (lowest + row.range.0 as f64, highest + row.range.1 as f64);
            // A typical size, not a bound: sums of random signs grow by the square root of their number.
            bits += row.bits + 0.25 * (row.entries.clamp(1, k + 1) as f64).log2();
            let [cells, square_cells]: [f64; 2] =
                [1.0, 2.0].map(|power| degrees.iter().map(|degree| power * degree.1 as f64 + 1.0).product());
            let free = (degrees.len() as f64 - f64::from(lowest == highest)).max(0.0);
            let key_bits: u32 = degrees.iter().map(|degree| degree.1.ilog2() + 1).sum();
            let key_words = f64::from(key_bits.div_ceil(64).max(1));
            Size { square_cells, monomials: cells.min(monomial_count(free, highest)), bits, key_words }
        };
        rows.into_iter().enumerate().map(size).collect()
    }
}
