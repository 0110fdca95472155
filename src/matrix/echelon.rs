//! Gaussian elimination by rows, over any field.

use crate::field::{Element, Field};
use crate::sys::checkpoint;
use crate::sys::parallel::*;

/// The products that are worth a task of their own.
const TASK_PRODUCTS: usize = 1 << 16;

/// Brings rows to echelon form, which is the reduced one if it `clears_above`. Returns the pivots' columns and their
/// signed product.
pub fn echelon<F: Field>(field: &F, rows: &mut [Vec<F::Element>], clears_above: bool) -> (Vec<usize>, F::Element) {
    let mut pivots = Vec::new();
    let mut product = field.one();
    for column in 0..rows.first().map_or(0, Vec::len) {
        checkpoint();
        let rank = pivots.len();
        let Some(row) = (rank..rows.len()).find(|&row| !rows[row][column].is_zero()) else { continue };
        rows.swap(rank, row);
        let given = std::mem::take(&mut rows[rank]);
        product = field.mul(product, if row == rank { given[column] } else { field.neg(given[column]) });
        let mut top = vec![Element::ZERO; given.len()];
        field.add_multiple(&mut top, &given, field.inv(given[column]));
        let others = &mut rows[if clears_above { 0 } else { rank }..];
        others.par_iter_mut().with_min_len(1 + TASK_PRODUCTS / top.len()).for_each(|row| {
            if let Some(&entry) = row.get(column).filter(|entry| !entry.is_zero()) {
                field.add_multiple(&mut row[column..], &top[column..], field.neg(entry))
            }
        });
        rows[rank] = top;
        pivots.push(column);
    }
    (pivots, product)
}
