//! Hadamard's bound. On the 1-norms of polynomial entries it bounds every coefficient (Goldstein and Graham).

use super::{Grid, log2_sum};
use rayon::prelude::*;

const BAND: usize = 32;

/// log₂ of the Euclidean length of each row, and of each column, from log₂ of the entries' magnitudes.
pub fn log2_lengths(logs: &Grid<f64>) -> [Vec<f64>; 2] {
    // Squares that fit in a float need no rescaling.
    if logs.entries().par_iter().with_min_len(1 << 14).all(|&log| log < 480.0) {
        // Bands of a fixed height keep the rounding the same for every number of threads.
        let band = |first: usize| {
            let mut columns = vec![0.0; logs.columns()];
            let row = |i: usize| {
                let squares = logs.row(i).iter().map(|log| (2.0 * log).exp2());
                squares.zip(&mut columns).fold(0.0, |sum, (square, column)| {
                    *column += square;
                    sum + square
                })
            };
            ((first..logs.rows().min(first + BAND)).map(row).collect::<Vec<f64>>(), columns)
        };
        let (mut rows, mut columns) = (Vec::new(), vec![0.0; logs.columns()]);
        let least = 1 + 100 / (1 + logs.columns());
        for (own, sums) in
            (0..logs.rows()).into_par_iter().step_by(BAND).with_min_len(least).map(band).collect::<Vec<_>>()
        {
            rows.extend(own);
            columns.iter_mut().zip(sums).for_each(|(column, sum)| *column += sum);
        }
        return [rows, columns].map(|sums| sums.into_iter().map(|sum| sum.log2() / 2.0).collect());
    }
    let length = |logs: &mut dyn Iterator<Item = &f64>| log2_sum(logs.map(|log| 2.0 * log)) / 2.0;
    [
        (0..logs.rows()).map(|i| length(&mut logs.row(i).iter())).collect(),
        (0..logs.columns()).map(|j| length(&mut logs.column(j))).collect(),
    ]
}

/// log₂ of the smaller of the products over rows and over columns.
pub fn hadamard_bits(logs: &Grid<f64>) -> f64 {
    log2_lengths(logs).iter().map(|lengths| lengths.iter().sum::<f64>()).fold(f64::INFINITY, f64::min).max(0.0)
}
