//! Exact solutions of integer linear systems by p-adic lifting (Dixon), with Wang's rational reconstruction.

mod basis;
mod cost;
mod dense;
mod inverse;
mod planes;
mod reconstruct;
pub mod symmetric;

pub use cost::{LiftingWork, step_seconds, thread_waste};
pub use planes::{DigitVector, bands, carried, digit_product};
pub use reconstruct::{Bounds, Radix};

use crate::Result;
use crate::bounds::integer_lengths;
use crate::integer::Int;
use crate::kernel::{PRIME_BITS, Prime};
use crate::matrix::{Grid, IntMatrix, ModMatrix};
use crate::runtime::Runtime;
use crate::store::Stored;
use crate::store::record::Digest;
use crate::sys::parallel::*;
use dense::DenseSteps;
use inverse::inverted;
use reconstruct::{AdicExpansion, evident_denominator, proved_denominator};

/// A solution over one common denominator, column by column.
pub struct Solution {
    pub numerators: Vec<Vec<Int>>,
    pub denominator: Int,
}

/// What a matrix turned out to be.
pub enum Factored<'a> {
    Regular(Box<Lifting<'a>>),
    /// A non-zero vector in its kernel has been found and verified.
    Singular,
    /// It is singular modulo a prime, but the kernel vector needs more digits than were allowed.
    Undecided,
}

/// A regular matrix with its inverse modulo a prime.
pub struct Lifting<'a> {
    matrix: &'a Grid<Int>,
    /// Of the matrix, in a work directory.
    identity: Digest,
    digits: IntMatrix,
    /// Unknown `inverse.column_order[k]` is row k of the inverse times the residual.
    inverse: ModMatrix,
    /// log₂ of the lengths of the rows and of the columns.
    lengths: [Vec<f64>; 2],
}

/// Finds a prime modulo which the matrix is regular, or proves it singular within `max_digits` of lifting.
pub fn factor<'a>(matrix: &'a Grid<Int>, max_digits: usize, runtime: &Runtime) -> Result<Factored<'a>> {
    let n = matrix.rows();
    let digits = IntMatrix::new(matrix);
    let identify = |matrix: &Grid<Int>| runtime.identity("dense lifting", |digest| digest.integers(matrix.entries()));
    let invert =
        |digits: &IntMatrix, identity, prime| runtime.stage("inverse", || inverted(digits, identity, prime, runtime));
    let identity = identify(matrix);
    // Only finitely many primes divide a non-zero minor, so this ends.
    for prime in Prime::descending(1) {
        let image = invert(&digits, identity, prime);
        if image.rank() == n {
            return Ok(Factored::Regular(Lifting::new(matrix, identity, digits, image).into()));
        }
        let rows = image.pivot_rows.clone();
        let columns = &image.column_order[..=image.rank()];
        let part = matrix.select(&rows, &columns[..rows.len()]);
        let part_digits = IntMatrix::new(&part);
        let part_identity = identify(&part);
        let inverse = invert(&part_digits, part_identity, prime);
        let free: Vec<Int> = rows.iter().map(|&i| -&matrix[(i, columns[rows.len()])]).collect();
        let Some(Solution { mut numerators, denominator }) =
            Lifting::new(&part, part_identity, part_digits, inverse).solve_within(&[free], max_digits, runtime)
        else {
            return Ok(Factored::Undecided);
        };
        numerators[0].push(denominator);
        let kernel = DigitVector::split(&numerators[0]);
        let others: Vec<usize> = (0..n).filter(|row| rows.binary_search(row).is_err()).collect();
        if bands(&matrix.select(&others, columns))
            .par_iter()
            .all(|band| band.times(runtime.simd, &kernel).iter().all(Int::is_zero))
        {
            return Ok(Factored::Singular);
        }
    }
    Err(crate::Error::limit("every prime that fits a lane divides a minor of the matrix"))
}

impl<'a> Lifting<'a> {
    fn new(matrix: &'a Grid<Int>, identity: Digest, digits: IntMatrix, inverse: ModMatrix) -> Self {
        Self { matrix, identity, digits, inverse, lengths: integer_lengths(matrix) }
    }

    /// The prime, and the determinant modulo that.
    pub fn determinant_image(&self) -> (Prime, u32) {
        (self.inverse.prime(), self.inverse.determinant())
    }

    /// Solves for each of the `columns`; `None` if that takes more digits of 29 bits.
    pub fn solve_within(&self, columns: &[Vec<Int>], max_digits: usize, runtime: &Runtime) -> Option<Solution> {
        self.lift(columns, true, max_digits, runtime)
    }

    /// A divisor of the determinant: for a random column, most likely the largest invariant factor.
    pub fn denominator(&self, column: Vec<Int>, runtime: &Runtime) -> Int {
        self.lift(&[column], false, usize::MAX, runtime).expect("no limit on the digits").denominator
    }

    fn lift(&self, columns: &[Vec<Int>], numerators: bool, max_digits: usize, runtime: &Runtime) -> Option<Solution> {
        (max_digits > 0).then_some(())?;
        let bounds = Bounds::new(&self.lengths, columns);
        let lifted_bits = (bounds.unique_bits() / 2.0).min(max_digits as f64 * f64::from(PRIME_BITS));
        let mut steps = DenseSteps::new(self, columns, lifted_bits, runtime);
        let identity = runtime.identity("dense lifting", |digest| {
            *digest = self.identity;
            digest.integers(columns.iter().flatten());
        });
        let goal =
            Lift { identity, unknowns: self.matrix.rows(), columns: columns.len(), bounds, numerators, max_digits };
        goal.run(&mut steps, runtime)
    }
}

/// What lifting needs of a regular matrix and its right-hand sides, however they are stored.
pub trait Stepper: Send {
    fn radix(&self) -> Radix;
    /// Whether it lifts the transposed system too, as one more side.
    fn is_two_sided(&self) -> bool;
    /// Appends the next digit of each unknown to each side's list, and divides what is left of the residuals by the
    /// base.
    fn step(&mut self, digits: &mut [Vec<i32>]);
    /// Whether the residuals are zero.
    fn is_exact(&self) -> bool;
    fn residual(&self, side: usize) -> Vec<Int>;
    /// Goes on from these residuals, one for each side.
    fn resume(&mut self, residuals: Vec<Vec<Int>>);
}

/// How far to lift.
pub struct Lift {
    /// Of the system, for its snapshots.
    pub identity: Digest,
    pub unknowns: usize,
    pub columns: usize,
    pub bounds: Bounds,
    /// Without them, a divisor of the denominator is enough.
    pub numerators: bool,
    /// Of 29 bits each.
    pub max_digits: usize,
}

impl Lift {
    /// `None` if it takes more digits.
    pub fn run(&self, stepper: &mut dyn Stepper, runtime: &Runtime) -> Option<Solution> {
        let radix = stepper.radix();
        let bounds = &self.bounds;
        let is_two_sided = stepper.is_two_sided();
        let steps_for = |bits: f64| (bits / radix.base.log2()) as usize + 1;
        let unique = steps_for(bounds.unique_bits() / if is_two_sided { 2.0 } else { 1.0 });
        let needed = unique.max(if self.numerators { steps_for(bounds.numerator_bits()) } else { 0 });
        let certain = needed.max(steps_for(bounds.certain_bits()));
        let allowed = self.max_digits.div_ceil(radix.base.bits().div_ceil(PRIME_BITS.into()) as usize);
        let mut digits = vec![Vec::new(); self.columns + usize::from(is_two_sided)];
        let mut identity = self.identity.with([u64::from(self.numerators), self.columns as u64]);
        identity.integer(&radix.base);
        let mut snapshots = runtime.snapshots(identity);
        let (mut first, mut next_try) = (1, needed.min(2));
        if let Some(((step, tried), (stored, residuals))) = snapshots.restore(<((u64, u64), _)>::read) {
            (first, next_try, digits) = (step as usize, tried as usize, stored);
            stepper.resume(residuals);
        }
        runtime.stage("lifting", || {
            runtime.monitor.expect(needed as u64);
            runtime.monitor.advance(needed.min(first - 1) as u64);
            runtime.steps(first..=certain.min(allowed), |step| {
                snapshots.offer(|out| {
                    (step as u64, next_try as u64).write(out);
                    digits.write(out);
                    Vec::from_iter((0..digits.len()).map(|side| stepper.residual(side))).write(out);
                });
                stepper.step(&mut digits);
                runtime.monitor.advance(u64::from(step <= needed));
                let is_exact = stepper.is_exact();
                if !is_exact && step != next_try && step != allowed {
                    return None;
                }
                let (direct, transposed) = digits.split_at(self.columns);
                let expansion = AdicExpansion::new(&radix, self.unknowns, step, direct);
                if is_exact {
                    return Some(expansion.integers());
                }
                let (residue, modulus) = expansion.combination(transposed.first().map(Vec::as_slice), stepper);
                let denominator = match step >= unique {
                    true => Some(proved_denominator(&residue, &modulus, bounds)),
                    false => evident_denominator(&residue, &modulus, modulus.bits() / 2),
                };
                let solution = denominator.and_then(|denominator| match step >= unique && !self.numerators {
                    true => Some(Solution { numerators: Vec::new(), denominator }),
                    false => expansion.over(denominator, bounds),
                });
                if solution.is_some() || step == certain {
                    // A miss at the last step means a fault, which the final check reports.
                    return solution.or_else(|| Some(expansion.integers()));
                }
                // A try that is not far from the end would save less than it costs.
                next_try = match step {
                    _ if step >= needed => certain,
                    _ if 3 * step >= needed => needed,
                    _ => 2 * step,
                };
                None
            })
        })
    }
}
