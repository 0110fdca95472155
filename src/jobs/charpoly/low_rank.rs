//! A matrix of rank r is a product C·E, of r of its columns and its reduced echelon form. The r×r matrix E·C has the
//! same characteristic polynomial, apart from a power of x.

use crate::Error;
use crate::bounds::integer_lengths;
use crate::domain::Context;
use crate::integer::Int;
use crate::kernel::{PAIR_ALIGNMENT, Prime, Simd, row_products};
use crate::matrix::{Goal, Grid, IntMatrix, ModMatrix};
use crate::plan::{Task, prime_by_prime};
use crate::rates::COST;
use crate::reconstruct::Magnitude;
use crate::slices::Sorting;
use std::sync::Arc;

pub fn probe_seconds(n: usize, context: &Context) -> f64 {
    (n as f64 / 3.0 + 2.0 * COST.low_rank_entry) * (n * n) as f64 * context.seconds_per_product()
}

/// The coefficients from the lowest; `None` if the matrix is regular.
pub fn plan(matrix: &Arc<Grid<Int>>, context: &Context) -> Option<Task<Vec<Int>>> {
    let (n, simd) = (matrix.rows(), context.simd);
    let mut image = IntMatrix::new(matrix).modulo(simd, Prime::descending(1).next()?, true);
    image.eliminate(Goal::Rank, true);
    let rank = Some(image.rank()).filter(|rank| (1..n).contains(rank))?;
    // The primes exceed every minor of order r + 1, so the rank is proved if none of them shows a higher one. A
    // coefficient is then a sum of at most min(nʳ, 2ⁿ) smaller minors.
    let [mut lengths, _] = integer_lengths(matrix);
    lengths.order_by(|a, b| b.total_cmp(a));
    let (order, r) = (n as f64, rank as f64);
    let bits = lengths[..=rank].iter().map(|length| length.max(0.0)).sum::<f64>() + order.min(r * order.log2());
    let cost = (r + COST.low_rank_entry) * order * order
        + (order + COST.uncached_hessenberg_cube * r + COST.large_hessenberg_entry) * r * r;
    let solve = move |image, threaded| {
        let (compressed_rank, mut coefficients) = compressed(image, simd, threaded);
        let missing =
            rank.checked_sub(compressed_rank).ok_or_else(|| Error::limit("the rank is higher than it seemed"))?;
        coefficients.splice(..0, vec![0; missing]);
        Ok(coefficients)
    };
    let task = prime_by_prime(matrix.clone(), cost, rank + 1, Magnitude::unscaled(bits), context, solve);
    let padded = move |coefficients: Vec<Int>, _: &Context| Ok([vec![Int::ZERO; n - rank], coefficients].concat());
    Some(task.then(padded).detail([("probed rank", rank.to_string())]))
}

/// The rank modulo the prime, and the polynomial of E·C.
fn compressed(mut image: ModMatrix, simd: Simd, threaded: bool) -> (usize, Vec<u32>) {
    let n = image.row(0).len();
    let prime = image.prime();
    let (entries, stride) = image.entries();
    let entries = entries.to_vec();
    let pitch = n.next_multiple_of(PAIR_ALIGNMENT);
    image.eliminate(Goal::Echelon, threaded);
    let (rank, order) = (image.rank(), &image.column_order);
    if rank == 0 {
        return (0, vec![1]);
    }
    // Row l is column l of C, in the order of E's columns.
    let mut columns = vec![0; rank * pitch];
    for (column, &original) in columns.chunks_exact_mut(pitch).zip(order) {
        column.iter_mut().zip(order).for_each(|(entry, &row)| *entry = entries[row * stride + original]);
    }
    let mut product = ModMatrix::zero(simd, prime, rank, rank);
    let mut echelon_row = vec![0; pitch];
    for (k, &row) in image.pivot_rows.iter().enumerate() {
        echelon_row[..rank].fill(0);
        echelon_row[k] = 1;
        echelon_row[rank..n].copy_from_slice(&image.row(row)[rank..]);
        row_products(simd, &columns, pitch, &echelon_row, |l, sum| product.row_mut(k)[l] = prime.reduce_wide(sum));
    }
    (rank, product.characteristic_polynomial(&vec![Int::ONE; rank]))
}
