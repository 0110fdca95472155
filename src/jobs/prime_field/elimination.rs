//! Ranks, determinants and echelon forms of plain residues, by block elimination on the kernel that suits the prime.

use crate::check::residues::{Vectors, product_of_pivots};
use crate::domain::Context;
use crate::field::{Field, PrimeField};
use crate::kernel::{LaneField, RowField, ShortField, WordField};
use crate::matrix::{Goal, Grid, ModMatrix};
use crate::reconstruct::eliminated;
use crate::slices::Sorting;
use crate::store::Stored;
use crate::{Result, check};

/// Calls a function with the kernel for a prime as its first argument.
macro_rules! on_rows {
    ($field:expr, $function:ident($($argument:expr),*)) => {
        match ShortField::new($field.simd, $field.prime()) {
            Some(kernel) => $function(kernel, $($argument),*),
            None if $field.fits_lanes() && $field.prime() > 2 => {
                $function(LaneField::uniform($field.simd, $field.lane_prime()), $($argument),*)
            }
            None => $function(WordField::new($field.simd, $field.prime()), $($argument),*),
        }
    };
}

/// The pivots' columns in ascending order, and the product that is the determinant of a regular matrix. Both are checked.
pub fn pivots_and_product(matrix: &Grid<u64>, field: PrimeField, context: &Context) -> Result<(Vec<usize>, u64)> {
    on_rows!(field, by_factors(matrix, context))
}

/// The checked reduced form: the pivots' columns in ascending order, and their rows' entries in the other columns.
pub fn reduced_rows(matrix: &Grid<u64>, field: PrimeField, context: &Context) -> Result<(Vec<usize>, Grid<u64>)> {
    let (pivots, free, entries) = on_rows!(field, echelon_form(matrix, context));
    // Each row is the combination of the form's rows that its entries in the pivots' columns give.
    let vectors = Vectors::new(field.prime(), matrix.columns());
    let holds = |weights: &[u64]| {
        let mixed = vectors.by_rows(pivots.len(), &|i| vectors.dot(0, entries.row(i), weights));
        let mut on_pivots = vec![0; matrix.columns()];
        let mut on_free = on_pivots.clone();
        pivots.iter().zip(mixed).for_each(|(&column, value)| on_pivots[column] = value);
        free.iter().zip(weights).for_each(|(&column, &weight)| on_free[column] = weight);
        let [left, right] = [on_pivots, on_free]
            .map(|vector| vectors.by_rows(matrix.rows(), &|i| vectors.dot(0, matrix.row(i), &vector)));
        left == right
    };
    let is_right = context.stage("check", || vectors.all(free.len(), &mut context.random(), holds));
    if is_right { Ok((pivots, entries)) } else { Err(check::mismatch()) }
}

fn eliminate<F: RowField<Entry: Stored>>(kernel: F, matrix: &Grid<u64>, goal: Goal, context: &Context) -> ModMatrix<F> {
    let identity = context.identity("elimination in a field", |digest| {
        let shape = [kernel.modulus(), goal as u64, matrix.rows() as u64];
        *digest = digest.with(shape.into_iter().chain(matrix.entries().iter().copied()));
    });
    context.stage("elimination", || {
        let mut image = ModMatrix::zero_in(kernel, matrix.rows(), matrix.columns());
        for i in 0..matrix.rows() {
            image.row_mut(i).iter_mut().zip(matrix.row(i)).for_each(|(entry, &value)| *entry = F::entry(value));
        }
        eliminated(image, goal, identity, context)
    })
}

fn by_factors<F: RowField<Entry: Stored>>(
    kernel: F,
    matrix: &Grid<u64>,
    context: &Context,
) -> Result<(Vec<usize>, u64)> {
    let factors = eliminate(kernel, matrix, Goal::Factors, context);
    let product =
        context.stage("check", || product_of_pivots(kernel.modulus(), matrix, &factors, &mut context.random()));
    let is_regular = factors.rank() == matrix.rows();
    let product = product
        .filter(|&product| !is_regular || product == factors.determinant().into() || matrix.columns() > factors.rank());
    let mut pivots = factors.column_order[..factors.rank()].to_vec();
    pivots.sort_unstable();
    Ok((pivots, product.ok_or_else(check::mismatch)?))
}

/// The columns with a pivot, the others, and the entries.
fn echelon_form<F: RowField<Entry: Stored>>(
    kernel: F,
    matrix: &Grid<u64>,
    context: &Context,
) -> (Vec<usize>, Vec<usize>, Grid<u64>) {
    let image = eliminate(kernel, matrix, Goal::Echelon, context);
    let [pivots, free] = [0..image.rank(), image.rank()..matrix.columns()].map(|places| {
        let mut places = Vec::from_iter(places);
        places.order_by_key(|&place| image.column_order[place]);
        places
    });
    let entries =
        Grid::from_fn(pivots.len(), free.len(), |i, j| image.row(image.pivot_rows[pivots[i]])[free[j]].into());
    let [pivots, free] =
        [pivots, free].map(|places| places.into_iter().map(|place| image.column_order[place]).collect());
    (pivots, free, entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::kernel::Simd;
    use crate::matrix::echelon;

    #[test]
    fn every_kernel_agrees_with_elimination_by_rows() {
        let context = Context::new(&Options::default()).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for (simd, prime) in
            Simd::all().flat_map(|simd| [2, 3, 2039, 65537, (1 << 29) + 11, u64::MAX - 58].map(|prime| (simd, prime)))
        {
            let field = PrimeField::new(prime, simd);
            for (height, width, period) in [(1, 1, 1), (7, 40, 7), (40, 7, 3), (270, 270, 270), (300, 150, 140)] {
                // The largest residues fill the sums, and rows repeat after the period.
                let rows = Grid::from_fn(period, width, |_, j| {
                    if j == 2 && height != width { 0 } else { prime - 1 - random.u64(..prime.min(9)) }
                });
                let matrix = Grid::from_fn(height, width, |i, j| rows[(i % period, j)]);
                let mut expected = matrix.map(|&entry| field.residue(entry)).to_rows();
                let (pivots, product) = echelon(&field, &mut expected, true);
                let found = pivots_and_product(&matrix, field, &context).unwrap();
                assert!(found.0 == pivots && (pivots.len() < height.max(width) || found.1 == field.lift(product)));
                let (found, entries) = reduced_rows(&matrix, field, &context).unwrap();
                let free = Vec::from_iter((0..width).filter(|column| !pivots.contains(column)));
                let expected = Grid::from_fn(pivots.len(), free.len(), |i, j| field.lift(expected[i][free[j]]));
                assert!(found == pivots && entries.entries() == expected.entries(), "{field:?} {height}×{width}");
            }
        }
    }

    #[test]
    fn a_changed_factor_is_caught() {
        let context = Context::new(&Options::default()).unwrap();
        let mut random = fastrand::Rng::with_seed(2);
        for prime in [2, 101, u64::MAX - 58] {
            let matrix = Grid::from_fn(140, 150, |_, _| random.u64(..prime));
            let mut factors = eliminate(WordField::new(Simd::best(), prime), &matrix, Goal::Factors, &context);
            assert!(product_of_pivots(prime, &matrix, &factors, &mut context.random()).is_some());
            let entry = &mut factors.row_mut(3)[149];
            *entry = (*entry + 1) % prime;
            assert_eq!(product_of_pivots(prime, &matrix, &factors, &mut context.random()), None);
        }
    }
}
