//! The check of a large integer determinant or characteristic polynomial. A scalar elimination would take longer than
//! the job, so the kernels factor the matrix modulo fresh primes, and scalar code verifies those factors at a random
//! vector (Freivalds).

use super::random_point;
use crate::Result;
use crate::field::{Field, ScalarField, random_prime};
use crate::integer::Int;
use crate::matrix::{BlockFactors, Grid, ModMatrix, is_odd};
use crate::poly::{Point, Var};
use crate::random::Random;
use crate::runtime::Runtime;
use crate::sys::parallel::*;

/// Together they are about as long as the prime of any other check.
const PRIMES: usize = 2;
/// Below this order, or with fewer than one entry in so many, the scalar elimination is as quick.
const LEAST_ORDER: usize = 300;
const PLACES_PER_ENTRY: usize = 4;

/// Fails if the result is not the determinant or, with a `variable`, the characteristic polynomial in that. Returns
/// `false` if the scalar elimination must decide.
pub fn verify(
    matrix: &Grid<Int>,
    variable: Option<Var>,
    result: &dyn Fn(&Point) -> Result<Option<u64>>,
    runtime: &Runtime,
) -> Result<bool> {
    let (n, mut random) = (matrix.rows(), runtime.random());
    let is_dense = || matrix.entries().iter().filter(|entry| !entry.is_zero()).nth(n * n / PLACES_PER_ENTRY).is_some();
    if n < LEAST_ORDER || !is_dense() {
        return Ok(false);
    }
    // A wrong polynomial may pass at as many points as its degree, which one more prime makes up for.
    for _ in 0..PRIMES + usize::from(variable.is_some()) {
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
        (0..n).for_each(|i| image.row_mut(i).copy_from_slice(values.row(i)));
        if image.into_factors().and_then(|factors| determinant(m, &values, &factors, &mut random)) != Some(claimed) {
            return Err(super::mismatch());
        }
    }
    Ok(true)
}

/// `None` if the factors are not those of the matrix.
fn determinant(m: &ScalarField, matrix: &Grid<u32>, factors: &BlockFactors, random: &mut Random) -> Option<u64> {
    let n = matrix.rows();
    let BlockFactors { lower, upper } = factors;
    let dot = |row: &[u32], vector: &[u64]| {
        m.reduce_wide(row.iter().zip(vector).map(|(&a, b)| i128::from(u64::from(a) * b)).sum())
    };
    let block_end = |i: usize| n.min((i + 1).next_multiple_of(BlockFactors::BLOCK));
    let vector = Vec::from_iter((0..n).map(|_| m.random_unit(random)));
    let permuted = Vec::from_iter(upper.column_order.iter().map(|&column| vector[column]));
    let rows = || (0..n).into_par_iter().with_min_len(64);
    let middle: Vec<u64> =
        rows().map(|i| m.add(permuted[i], dot(&upper.row(i)[block_end(i)..], &permuted[block_end(i)..]))).collect();
    rows().all(|i| dot(matrix.row(i), &vector) == dot(&lower.row(i)[..block_end(i)], &middle)).then_some(())?;
    let of_block = |start: usize| {
        let order = block_end(start) - start;
        super::determinant(m, Grid::from_fn(order, order, |i, j| m.residue(lower[(start + i, start + j)].into())))
    };
    let product =
        (0..n).into_par_iter().step_by(BlockFactors::BLOCK).map(of_block).reduce(|| m.one(), |a, b| m.mul(a, b));
    Some(if is_odd(&upper.column_order) { m.neg(product) } else { product })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;
    use crate::kernel::{Prime, Simd};
    use crate::poly::Poly;
    use crate::runtime::Runtime;

    /// Modulo a small prime, columns are exchanged all the time.
    #[test]
    fn true_factors_give_the_determinant_and_a_changed_entry_is_caught() {
        let n = 2 * BlockFactors::BLOCK + 9;
        let prime = Prime::new(101);
        let m = ScalarField::new(101);
        let mut random = Random::fixed(1);
        for simd in Simd::all() {
            let entry = |_, _| if random.u64(0..8) == 0 { m.random_unit(&mut random) as u32 } else { 0 };
            let matrix = Grid::from_fn(n, n, entry);
            let mut image = ModMatrix::zero(simd, prime, n, n);
            (0..n).for_each(|i| image.row_mut(i).copy_from_slice(matrix.row(i)));
            let expected = crate::check::determinant(&m, matrix.map(|&entry| m.residue(entry.into())));
            let Some(mut factors) = image.into_factors() else {
                assert_eq!(expected, 0);
                continue;
            };
            assert_eq!(determinant(&m, &matrix, &factors, &mut random), Some(expected));
            factors.upper.row_mut(3)[n - 1] ^= 1;
            assert_eq!(determinant(&m, &matrix, &factors, &mut random), None);
        }
    }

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
