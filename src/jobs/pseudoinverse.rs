//! The Moore–Penrose inverse. With a basis C of the columns and a basis R of the rows it is R*·(C*·A·R*)⁻¹·C*.

use super::algebra::{Algebra, Rows};
use super::det::PROBES;
use crate::poly::Fraction;
use crate::{Error, ErrorKind, Result, check};

/// `conjugate` gives an entry's complex conjugate.
pub fn of(
    matrix: &Rows,
    rank: usize,
    conjugate: &(dyn Fn(&Fraction) -> Result<Fraction> + Sync),
    algebra: &Algebra,
) -> Result<Rows> {
    let (height, width) = matrix.shape();
    let adjoint = |matrix: &Rows| algebra.mapped(&matrix.transposed(), conjugate);
    let mut profiles = (0..PROBES).map(|_| algebra.profile(matrix));
    let found = profiles.find(|profile| profile.as_ref().map_or(true, |[rows, _]| rows.len() == rank));
    let [rows, columns] = found.ok_or_else(check::mismatch)??;
    if rank == height && rank == width {
        return algebra.solve(matrix, &super::algebra::identity(rank));
    }
    let whole = adjoint(matrix)?;
    // Only vectors that are orthogonal to themselves make one of these systems singular.
    let solve = |a: &Rows, b: &Rows| {
        algebra.solve(a, b).map_err(|error| match error.kind() {
            ErrorKind::Input => Error::input(
                "the matrix has no Moore–Penrose inverse over these coefficients, in which a sum of squares can vanish",
            ),
            _ => error,
        })
    };
    let inverse = match (rank == height, rank == width) {
        (_, true) => solve(&algebra.times(&whole, matrix)?, &whole)?,
        (true, false) => adjoint(&solve(&algebra.times(matrix, &whole)?, matrix)?)?,
        (false, false) => {
            let left = whole.select_rows(columns);
            let right = whole.select(&Vec::from_iter(0..width), &rows);
            let middle = algebra.times(&algebra.times(&left, matrix)?, &right)?;
            algebra.times(&right, &solve(&middle, &left)?)?
        }
    };
    // These two say all that Penrose's four conditions do.
    let other = adjoint(&inverse)?;
    algebra.check_products(&[&inverse, matrix, &whole], &[&whole])?;
    algebra.check_products(&[&inverse, &other, &whole], &[&inverse])?;
    Ok(inverse)
}
