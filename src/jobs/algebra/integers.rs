//! Products of matrices of integers.

use crate::domain::Context;
use crate::integer::long::product_seconds;
use crate::integer::{Int, ProductSum};
use crate::matrix::{Grid, SparseMatrix};
use crate::plan::prime_by_prime;
use crate::rates::SECONDS;
use crate::reconstruct::{Crt, Magnitude};
use crate::sys::parallel::*;
use crate::units::bytes;
use crate::{Error, Result};

/// A row with fewer products than this is not shared among threads.
const TASK_PRODUCTS: usize = 1 << 14;

fn most_bits(matrix: &SparseMatrix) -> f64 {
    matrix.values().map(Int::bits).max().unwrap_or(0) as f64
}

fn mean_bits(matrix: &SparseMatrix) -> f64 {
    matrix.values().map(Int::bits).sum::<u64>() as f64 / matrix.entry_count().max(1) as f64
}

/// Term by term, or modulo primes on the lanes, whichever is faster.
pub fn product(a: &SparseMatrix, b: &SparseMatrix, context: &Context) -> Result<SparseMatrix> {
    let (height, depth, width) = (a.rows.len() as f64, a.columns as f64, b.columns as f64);
    let products = a.triples().map(|(_, k, _)| b.rows[k].len()).sum::<usize>();
    let [short, long] = [f64::min, f64::max].map(|pick| pick(mean_bits(a), mean_bits(b)));
    let needed = (products as f64).min(height * width) * Int::footprint_of(short + long);
    if needed > context.memory {
        let sizes = format!("{}, over the memory budget of {}", bytes(needed), bytes(context.memory));
        return Err(Error::limit(format!("a product of matrices needs about {sizes}")));
    }
    let each = match short < 32.0 {
        true => SECONDS.scalar_product + long / 64.0 * SECONDS.limb_product,
        false => SECONDS.long_operation + product_seconds(short, long),
    };
    let magnitude = Magnitude::unscaled(most_bits(a) + most_bits(b) + depth.max(1.0).log2() + 1.0);
    let places = (height + width) * depth;
    let least_seconds = places * SECONDS.scanned_entry + Crt::seconds(magnitude.prime_count(), height * width);
    let seconds = products as f64 * each;
    if least_seconds < seconds && (places + height * width) * SECONDS.scanned_entry < seconds {
        let (first_rows, outputs) = (a.rows.len(), a.rows.len() * b.columns);
        let both = SparseMatrix { columns: a.columns, rows: [a.rows.clone(), b.transposed().rows].concat() };
        let solve = move |image: crate::matrix::ModMatrix, _| Ok(image.inner_products(first_rows));
        let task = prime_by_prime(both.to_dense().into(), height * depth * width, outputs, magnitude, context, solve);
        if task.seconds() < seconds && task.fits(context) {
            let entries = Grid::new(first_rows, b.columns, task.run(context)?);
            return Ok(SparseMatrix::from_grid(entries, |entry| !entry.is_zero()));
        }
    }
    let rows = a.rows.par_iter().with_min_len(1 + TASK_PRODUCTS * a.rows.len() / (products + 1));
    Ok(SparseMatrix { columns: b.columns, rows: rows.collect_with(|sums, row| row_times(row, b, sums)) })
}

/// The sum in each column, and whether the row has reached it.
type Sums = Vec<(ProductSum, bool)>;

fn row_times(row: &[(u32, Int)], matrix: &SparseMatrix, sums: &mut Sums) -> Vec<(u32, Int)> {
    crate::sys::checkpoint();
    sums.resize_with(matrix.columns, Default::default);
    let mut reached = Vec::new();
    for (k, factor) in row {
        for (j, entry) in &matrix.rows[*k as usize] {
            let (sum, is_reached) = &mut sums[*j as usize];
            sum.add(factor, entry);
            if !std::mem::replace(is_reached, true) {
                reached.push(*j);
            }
        }
    }
    reached.sort_unstable();
    let entry = |j: u32| {
        sums[j as usize].1 = false;
        (j, sums[j as usize].0.take())
    };
    reached.into_iter().map(entry).filter(|entry| !entry.1.is_zero()).collect()
}
