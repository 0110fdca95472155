//! Exact solutions of integer linear systems by p-adic lifting (Dixon), with Wang's rational reconstruction.

mod planes;
mod reconstruct;

pub use planes::{DigitVector, bands};
pub use reconstruct::Bounds;

use crate::Result;
use crate::algebra::{Goal, Grid, Int, IntMatrix, ModMatrix, log2_lengths};
use crate::kernel::{PAIR_ALIGNMENT, PRIME_BITS, Prime, Simd, row_products};
use crate::rates::SECONDS;
use crate::store::Context;
use planes::{BAND_ROWS, Band};
use rayon::prelude::*;

/// A solution over one common denominator, column by column.
pub struct Solution {
    pub numerators: Vec<Vec<Int>>,
    pub denominator: Int,
}

/// What a matrix turned out to be.
pub enum Factored {
    Regular(Box<Lifting>),
    /// A non-zero vector in its kernel has been found and verified.
    Singular,
    /// It is singular modulo a prime, but the kernel vector needs more steps than were allowed.
    Undecided,
}

/// A regular matrix with its inverse modulo a prime.
pub struct Lifting {
    prime: Prime,
    order: usize,
    /// Unknown `columns[k]` is row `inverse.pivot_rows[k]` of the inverse times the residual.
    inverse: ModMatrix,
    bands: Vec<Band>,
    /// log₂ of the lengths of the rows and of the columns.
    lengths: [Vec<f64>; 2],
}

/// Finds a prime modulo which the matrix is regular, or proves it singular within `max_steps` of lifting.
pub fn factor(matrix: &Grid<Int>, max_steps: usize, context: &Context) -> Result<Factored> {
    let (n, digits) = (matrix.rows(), IntMatrix::new(matrix));
    // Only finitely many primes divide a non-zero minor, so this ends.
    for prime in Prime::descending(1) {
        let mut image = digits.modulo(context.simd, prime, true);
        context.stage("inverse", || image.eliminate(Goal::Inverse, true));
        if image.rank() == n {
            return Ok(Factored::Regular(Lifting::new(matrix, prime, image).into()));
        }
        let (rows, columns) = (image.pivot_rows.clone(), &image.column_order[..=image.rank()]);
        let part = matrix.select(&rows, &columns[..rows.len()]);
        let mut inverse = IntMatrix::new(&part).modulo(context.simd, prime, true);
        context.stage("inverse", || inverse.eliminate(Goal::Inverse, true));
        let free: Vec<Int> = rows.iter().map(|&i| -&matrix[(i, columns[rows.len()])]).collect();
        let Some(Solution { mut numerators, denominator }) =
            Lifting::new(&part, prime, inverse).solve_within(&[free], max_steps, context)
        else {
            return Ok(Factored::Undecided);
        };
        numerators[0].push(denominator);
        let kernel = DigitVector::split(&numerators[0]);
        let others: Vec<usize> = (0..n).filter(|row| rows.binary_search(row).is_err()).collect();
        if bands(&matrix.select(&others, columns))
            .par_iter()
            .all(|band| band.times(context.simd, &kernel).iter().all(Int::is_zero))
        {
            return Ok(Factored::Singular);
        }
    }
    Err(crate::Error::limit("every prime that fits a lane divides a minor of the matrix"))
}

/// The seconds for one step of lifting and one right-hand side, with entries of about `bits` bits.
pub fn step_seconds(order: usize, bits: f64, simd: Simd) -> f64 {
    let (n, planes) = (order as f64, (bits / f64::from(PRIME_BITS)).floor() + 1.0);
    // A matrix that is not in the second-level cache comes at the speed of memory.
    let per_entry = if 4.0 * n * n * (planes + 1.0) < 1e6 {
        simd.seconds_per_product()
    } else {
        simd.seconds_per_product().max(SECONDS.lane_product_uncached)
    };
    n * (planes + 1.0) * (n * per_entry + SECONDS.lifting_row)
        + n * if planes > 1.0 {
            SECONDS.long_residual + SECONDS.residual_plane * planes
        } else {
            SECONDS.short_residual
        }
        + SECONDS.lifting_step
}

/// Steps follow one another, and only a large matrix keeps all threads busy within one.
pub fn thread_waste(order: usize, context: &Context) -> f64 {
    1.0 + (context.threads - 1) as f64 * (120.0 / order as f64).min(1.0)
}

impl Lifting {
    fn new(matrix: &Grid<Int>, prime: Prime, inverse: ModMatrix) -> Self {
        let (bands, lengths) = rayon::join(|| bands(matrix), || log2_lengths(&matrix.par_map(Int::log2)));
        Self { prime, order: matrix.rows(), inverse, bands, lengths }
    }

    /// Solves for each of the `columns`.
    pub fn solve(&self, columns: &[Vec<Int>], context: &Context) -> Solution {
        self.solve_within(columns, usize::MAX, context).expect("no limit on the steps")
    }

    pub fn solve_within(&self, columns: &[Vec<Int>], max_steps: usize, context: &Context) -> Option<Solution> {
        self.lift(columns, true, max_steps, context)
    }

    /// A divisor of the determinant: for a random column, most likely the largest invariant factor.
    pub fn denominator(&self, column: Vec<Int>, context: &Context) -> Int {
        self.lift(&[column], false, usize::MAX, context).expect("no limit on the steps").denominator
    }

    fn lift(&self, columns: &[Vec<Int>], numerators: bool, max_steps: usize, context: &Context) -> Option<Solution> {
        let step = &|residual: &mut [Int], digits: &mut Vec<i32>| self.step(residual, digits, context.simd);
        Steps { prime: self.prime, unknowns: self.order, lengths: &self.lengths, step }
            .lift(columns, numerators, max_steps, context)
    }

    /// Appends the next digit of each unknown, and divides what is left of the residual by p.
    fn step(&self, residual: &mut [Int], digits: &mut Vec<i32>, simd: Simd) {
        let (prime, n) = (self.prime, self.order);
        let mut reduced: Vec<u32> = residual.iter().map(|value| prime.residue(value)).collect();
        reduced.resize(n.next_multiple_of(PAIR_ALIGNMENT), 0);
        // Small products are not worth waking another thread for.
        let least_bands = 1 + 60_000 / (BAND_ROWS * n + 1);
        let (mut by_pivot, (entries, stride)) = (vec![0; n], self.inverse.entries());
        by_pivot
            .par_chunks_mut(BAND_ROWS)
            .zip(entries.par_chunks(BAND_ROWS * stride))
            .with_min_len(least_bands)
            .with_max_len(least_bands)
            .for_each(|(digits, rows)| {
                row_products(simd, rows, stride, &reduced, |row, sum| {
                    digits[row] = prime.balanced(prime.reduce_wide(sum))
                });
            });
        let start = digits.len();
        digits.resize(start + n, 0);
        by_pivot
            .into_iter()
            .zip(&self.inverse.column_order)
            .for_each(|(digit, &unknown)| digits[start + unknown] = digit);
        let (vector, modulus) =
            ([DigitVector::new(digits[start..].iter().map(|&digit| digit.into()))], Int::from(u64::from(prime.get())));
        let least_bands = least_bands.div_ceil(self.lengths[0].first().map_or(1, |&bits| 1 + bits as usize / 8));
        residual
            .par_chunks_mut(BAND_ROWS)
            .zip(&self.bands)
            .with_min_len(least_bands)
            .with_max_len(2 * least_bands)
            .for_each(|(residual, band)| {
                residual
                    .iter_mut()
                    .zip(band.times(simd, &vector))
                    .for_each(|(value, product)| *value = &(&*value - &product) / &modulus);
            });
    }
}

/// What lifting needs of a regular matrix, however that is stored.
pub struct Steps<'a> {
    pub prime: Prime,
    pub unknowns: usize,
    /// log₂ of the lengths of the rows and of the columns.
    pub lengths: &'a [Vec<f64>; 2],
    pub step: &'a Step<'a>,
}

/// Appends the next digit of each unknown, and divides what is left of the residual by the prime.
type Step<'a> = dyn Fn(&mut [Int], &mut Vec<i32>) + Sync + 'a;

impl Steps<'_> {
    /// `None` if it takes more than `max_steps`. Without `numerators` the denominator is enough.
    pub fn lift(
        &self,
        columns: &[Vec<Int>],
        numerators: bool,
        max_steps: usize,
        context: &Context,
    ) -> Option<Solution> {
        let bounds = Bounds::new(self.lengths, columns);
        let needed = ((bounds.numerator + bounds.denominator + 4.0) / self.prime.bits()) as usize + 1;
        let mut residuals = columns.to_vec();
        // By column, then by step, then by unknown.
        let mut digits: Vec<Vec<i32>> = vec![Vec::new(); columns.len()];
        let mut next_try = 2;
        context.stage("lifting", || {
            context.monitor.expect(needed as u64);
            for step in 1..=needed.min(max_steps) {
                residuals.par_iter_mut().zip(&mut digits).for_each(|(residual, digits)| (self.step)(residual, digits));
                context.monitor.advance(1);
                let expansion =
                    reconstruct::Expansion { prime: self.prime, unknowns: self.unknowns, steps: step, digits: &digits };
                if residuals.iter().flatten().all(Int::is_zero) {
                    return Some(expansion.integers());
                }
                if step == needed {
                    return Some(expansion.by_bounds(&bounds, numerators));
                }
                if step == next_try && 3 * step < 2 * needed {
                    next_try += step.div_ceil(2);
                    if let Some(solution) = expansion.if_settled(&bounds) {
                        return Some(solution);
                    }
                }
            }
            None
        })
    }
}
