//! Hadamard's bound. On the 1-norms of polynomial entries it bounds every coefficient (Goldstein and Graham).

use crate::integer::{Int, log2_sum};
use crate::matrix::Grid;
use crate::sys::parallel::*;

const BAND: usize = 32;
/// The squares of shorter entries fit in a float, and need no rescaling.
const SQUARABLE_BITS: f64 = 480.0;

/// log₂ of the Euclidean length of each row, and of each column, from log₂ of the entries' magnitudes.
pub fn log2_lengths(logs: &Grid<f64>) -> [Vec<f64>; 2] {
    if logs.entries().par_iter().with_min_len(1 << 14).all(|&log| log < SQUARABLE_BITS) {
        return of_squares(logs, |&log| if log == f64::NEG_INFINITY { 0.0 } else { (2.0 * log).exp2() });
    }
    let length = |logs: &mut dyn Iterator<Item = &f64>| log2_sum(logs.map(|log| 2.0 * log)) / 2.0;
    [
        (0..logs.rows()).map(|i| length(&mut logs.row(i).iter())).collect(),
        (0..logs.columns()).map(|j| length(&mut logs.column(j))).collect(),
    ]
}

/// The same from the entries themselves. Those of one word need no logarithms.
pub fn integer_lengths(matrix: &Grid<Int>) -> [Vec<f64>; 2] {
    let lengths = of_squares(matrix, |entry| entry.small().map_or(f64::NAN, |value| value as f64).powi(2));
    if lengths[0].iter().any(|length| length.is_nan()) { log2_lengths(&matrix.par_map(Int::log2)) } else { lengths }
}

fn of_squares<T: Sync>(matrix: &Grid<T>, square: impl Fn(&T) -> f64 + Sync) -> [Vec<f64>; 2] {
    // Bands of a fixed height keep the rounding the same for every number of threads.
    let band = |first: usize| {
        let mut columns = vec![0.0; matrix.columns()];
        let row = |i: usize| {
            matrix.row(i).iter().map(&square).zip(&mut columns).fold(0.0, |sum, (square, column)| {
                *column += square;
                sum + square
            })
        };
        ((first..matrix.rows().min(first + BAND)).map(row).collect::<Vec<f64>>(), columns)
    };
    let mut rows = Vec::new();
    let mut columns = vec![0.0; matrix.columns()];
    let least = 1 + 100 / (1 + matrix.columns());
    for (of_band, sums) in
        (0..matrix.rows()).into_par_iter().step_by(BAND).with_min_len(least).map(band).collect::<Vec<_>>()
    {
        rows.extend(of_band);
        columns.iter_mut().zip(sums).for_each(|(column, sum)| *column += sum);
    }
    [rows, columns].map(|sums| sums.into_iter().map(|sum| sum.log2() / 2.0).collect())
}

/// log₂ of the smaller of the products over rows and over columns.
pub fn hadamard_bits(logs: &Grid<f64>) -> f64 {
    bits_of_lengths(&log2_lengths(logs))
}

pub fn bits_of_lengths(lengths: &[Vec<f64>; 2]) -> f64 {
    lengths.iter().map(|lengths| lengths.iter().sum::<f64>()).fold(f64::INFINITY, f64::min).max(0.0)
}
