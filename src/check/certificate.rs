//! The check of a large integer determinant or characteristic polynomial. A scalar elimination would take longer than
//! the job, so the kernels factor the matrix modulo fresh primes, and scalar code verifies those factors at a random
//! vector (Freivalds).

use super::random_point;
use super::residues::product_of_pivots;
use crate::Result;
use crate::field::{Field, random_prime};
use crate::integer::Int;
use crate::matrix::{Goal, Grid, ModMatrix};
use crate::poly::{Point, Var};
use crate::random::Random;
use crate::runtime::Runtime;
use crate::sys::parallel::*;

/// Together they are about as long as the prime of any other check.
const PRIMES: usize = 2;
/// Below this order, or with fewer than one entry in so many, the scalar elimination is as quick.
const LEAST_ORDER: usize = 300;
const PLACES_PER_ENTRY: usize = 4;
/// For one prime, with as much to spare.
const ENTRY_BYTES: f64 = 24.0;

/// Fails if the result is not the determinant or, with a `variable`, the characteristic polynomial in that. Returns
/// `false` if the scalar elimination must decide.
pub fn verify(
    matrix: &Grid<Int>,
    variable: Option<Var>,
    result: &(dyn Fn(&Point) -> Result<Option<u64>> + Sync),
    runtime: &Runtime,
) -> Result<bool> {
    let n = matrix.rows();
    let is_dense = || matrix.entries().iter().filter(|entry| !entry.is_zero()).nth(n * n / PLACES_PER_ENTRY).is_some();
    if n < LEAST_ORDER || !is_dense() {
        return Ok(false);
    }
    let holds = |mut random: Random| {
        let prime = random_prime(&mut random);
        let point = random_point(prime, variable.map_or(0, |var| var as usize + 1), &mut random);
        let mut image = ModMatrix::zero(runtime.simd, prime, n, n);
        let m = &point.field;
        // A singular image has no such factors.
        let Some(claimed) = result(&point)?.filter(|&value| value != 0) else { return Ok(false) };
        let residue = |entry: &Int| if variable.is_some() { m.neg(m.of(entry)) } else { m.of(entry) };
        let mut values = matrix.par_map(|entry| m.lift(residue(entry)) as u32);
        if let Some(var) = variable {
            (0..n).for_each(|i| values[(i, i)] = m.add(values[(i, i)].into(), m.lift(point.get(var))) as u32);
        }
        image.fill_rows(|i, row| row.copy_from_slice(values.row(i)));
        runtime.in_short_steps(|| image.eliminate(Goal::Factors, true));
        let product = product_of_pivots(prime.into(), &values, &image, &mut random).filter(|_| image.rank() == n);
        if product == Some(m.lift(claimed)) { Ok(true) } else { Err(super::mismatch()) }
    };
    // A wrong polynomial may pass at as many points as its degree, which one more prime makes up for.
    let streams = Vec::from_iter((0..PRIMES + usize::from(variable.is_some())).map(|_| runtime.random()));
    let has_room = runtime.serial_weight() > 1.0 && runtime.threads_with_room(ENTRY_BYTES * (n * n) as f64) > PRIMES;
    let streams = streams.into_par_iter().with_min_len(if has_room { 1 } else { usize::MAX });
    Ok(streams.map(holds).collect::<Result<Vec<_>>>()?.into_iter().all(|holds| holds))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::Poly;

    /// The matrix of min(i, j), counted from one, has determinant one.
    #[test]
    fn only_the_true_result_passes() {
        let runtime = Runtime::ambient(Random::fixed(0));
        let matrix = Grid::from_fn(LEAST_ORDER, LEAST_ORDER, |i, j| Int::from(i.min(j) as u64 + 1));
        let verdict = |value: i64| verify(&matrix, None, &|point| Ok(Some(point.poly(&value.into()))), &runtime).ok();
        assert_eq!([1, -1, 2, 0].map(verdict), [Some(true), None, None, Some(false)]);
    }

    /// The matrix of ones has the eigenvalue n once, and otherwise zero.
    #[test]
    fn only_the_true_characteristic_polynomial_passes() {
        let runtime = Runtime::ambient(Random::fixed(0));
        let n = LEAST_ORDER as u64 + 1;
        let matrix = Grid::from_fn(n as usize, n as usize, |_, _| Int::ONE);
        let verdict = |root: i64| {
            let result = (&Poly::variable(0) - &root.into()).shifted(&[(0, n - 1)]);
            verify(&matrix, Some(0), &|point| Ok(Some(point.poly(&result))), &runtime).ok()
        };
        assert_eq!([n as i64, -(n as i64), 0].map(verdict), [Some(true), None, None]);
    }
}
