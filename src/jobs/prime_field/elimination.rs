//! Ranks, determinants and echelon forms of plain residues, by block elimination on the kernel that suits the prime.

use super::Residues;
use crate::check::residues::{Vectors, product_of_pivots};
use crate::domain::Context;
use crate::field::Field;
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

/// The pivots' columns in ascending order, and the product that is the determinant of a regular matrix. Both are
/// checked.
pub fn pivots_and_product(matrix: &Residues, context: &Context) -> Result<(Vec<usize>, u64)> {
    on_rows!(matrix.field, by_factors(matrix, context))
}

/// The checked reduced form: the pivots' columns in ascending order, and their rows' entries in the other columns.
pub fn reduced_rows(matrix: &Residues, context: &Context) -> Result<(Vec<usize>, Grid<u64>)> {
    on_rows!(matrix.field, echelon_form(matrix, context))
}

/// The matrix as it is given, and after elimination.
fn eliminate<F: RowField<Entry: Stored>>(
    kernel: F,
    matrix: &Residues,
    goal: Goal,
    context: &Context,
) -> (Grid<F::Entry>, ModMatrix<F>) {
    context.stage("elimination", || {
        let (height, width) = matrix.shape();
        let mut given = Grid::new(height, width, vec![0.into(); height * width]);
        let mut image = ModMatrix::zero_in(kernel, height, width);
        for i in 0..height {
            matrix.write_row(i, given.row_mut(i), F::entry);
            image.row_mut(i).copy_from_slice(given.row(i));
        }
        let identity = context.identity("elimination in a field", |digest| {
            digest.stored(&[kernel.modulus(), goal as u64, height as u64]);
            digest.bytes(bytemuck::cast_slice(given.entries()));
        });
        (given, eliminated(image, goal, identity, context))
    })
}

fn by_factors<F: RowField<Entry: Stored>>(
    kernel: F,
    matrix: &Residues,
    context: &Context,
) -> Result<(Vec<usize>, u64)> {
    let (given, factors) = eliminate(kernel, matrix, Goal::Factors, context);
    let product =
        context.stage("check", || product_of_pivots(kernel.modulus(), &given, &factors, &mut context.random()));
    let is_regular = factors.rank() == given.rows().max(given.columns());
    let product = product.filter(|&product| !is_regular || product == factors.determinant().into());
    let mut pivots = factors.column_order[..factors.rank()].to_vec();
    pivots.sort_unstable();
    Ok((pivots, product.ok_or_else(check::mismatch)?))
}

fn echelon_form<F: RowField<Entry: Stored>>(
    kernel: F,
    matrix: &Residues,
    context: &Context,
) -> Result<(Vec<usize>, Grid<u64>)> {
    let (given, image) = eliminate(kernel, matrix, Goal::Echelon, context);
    let [pivots, free] = [0..image.rank(), image.rank()..given.columns()].map(|places| {
        let mut places = Vec::from_iter(places);
        places.order_by_key(|&place| image.column_order[place]);
        places
    });
    let entries =
        Grid::from_fn(pivots.len(), free.len(), |i, j| image.row(image.pivot_rows[pivots[i]])[free[j]].into());
    let [pivots, free] =
        [pivots, free].map(|places| Vec::from_iter(places.into_iter().map(|place| image.column_order[place])));
    // Each row is the combination of the form's rows that its entries in the pivots' columns give.
    let vectors = Vectors::new(kernel.modulus(), given.columns());
    let holds = |weights: &[u64]| {
        let mut vector = vec![0; given.columns()];
        let mixed = vectors.by_rows(pivots.len(), &|i| vectors.dot(0, entries.row(i), weights));
        pivots.iter().zip(mixed).for_each(|(&column, value)| vector[column] = value);
        free.iter().zip(weights).for_each(|(&column, &weight)| vector[column] = vectors.negated(weight));
        vectors.by_rows(given.rows(), &|i| vectors.dot(0, given.row(i), &vector)).iter().all(|&value| value == 0)
    };
    let is_right = context.stage("check", || vectors.all(free.len(), &mut context.random(), holds));
    if is_right { Ok((pivots, entries)) } else { Err(check::mismatch()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::field::PrimeField;
    use crate::kernel::Simd;
    use crate::matrix::echelon;

    fn as_residues(matrix: &Grid<u64>, field: PrimeField) -> Residues {
        Residues::of(&crate::matrix::Entries::Integers(matrix.map(|&entry| entry.into())).into(), field).unwrap()
    }

    #[test]
    fn every_kernel_agrees_with_elimination_by_rows() {
        let context = Context::new(&Options::default()).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for (simd, prime) in
            Simd::all().flat_map(|simd| [2, 3, 4093, 65537, (1 << 29) + 11, u64::MAX - 58].map(|prime| (simd, prime)))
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
                let matrix = as_residues(&matrix, field);
                let found = pivots_and_product(&matrix, &context).unwrap();
                assert!(found.0 == pivots && (pivots.len() < height.max(width) || found.1 == field.lift(product)));
                let (found, entries) = reduced_rows(&matrix, &context).unwrap();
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
            let residues = as_residues(&matrix, PrimeField::new(prime, Simd::best()));
            let (_, mut factors) = eliminate(WordField::new(Simd::best(), prime), &residues, Goal::Factors, &context);
            assert!(product_of_pivots(prime, &matrix, &factors, &mut context.random()).is_some());
            let entry = &mut factors.row_mut(3)[149];
            *entry = (*entry + 1) % prime;
            assert_eq!(product_of_pivots(prime, &matrix, &factors, &mut context.random()), None);
        }
    }
}
