//! A dense matrix's moments are computed once, over the integers. They are only a small part as long as the result.

use super::short::ShortLimbs;
use super::{LARGEST_RANDOM, MAX_BLOCK, border, coefficients, random_entry, shapes, too_many_eigenvectors};
use crate::domain::Context;
use crate::integer::Int;
use crate::kernel::{Batch, LaneField, MomentShape, PRIME_BITS};
use crate::matrix::{Grid, IntMatrix};
use crate::plan::{Estimate, Task, across_primes};
use crate::rates::SECONDS;
use crate::reconstruct::lifting::{DigitVector, bands, digit_product};
use crate::reconstruct::{BlackBox, Magnitude};
use crate::runtime::Method;
use crate::store::Stored;
use crate::store::record::Digest;
use crate::sys::parallel::*;
use std::sync::Arc;

/// The coefficients from the lowest, which have at most `bits` bits.
pub fn characteristic(matrix: Arc<Grid<Int>>, bits: f64, context: &Context) -> Task<Vec<Int>> {
    let n = matrix.rows();
    let magnitude = Magnitude::unscaled(bits);
    let order = n as f64;
    let row_digits = bits / n as f64 / f64::from(PRIME_BITS);
    let mean_digits = |shape: MomentShape| 1.5 + shape.degree as f64 * row_digits;

    let limbs = ShortLimbs::of(&matrix, (n + MAX_BLOCK) as u64 * LARGEST_RANDOM as u64, context.simd);
    let seconds = |shape: MomentShape| {
        let row = match limbs {
            Some(limbs) => {
                let per_limb =
                    order * context.seconds_per_product() / limbs.advantage(context.simd) + SECONDS.short_limb;
                per_limb * f64::from(PRIME_BITS) / f64::from(limbs.bits)
            }
            None => {
                (order * context.seconds_per_product() + SECONDS.lifting_row) * row_digits.ceil()
                    + SECONDS.residual_plane
            }
        };
        let per_prime = shape.cost() + shape.entries() as f64 * mean_digits(shape);
        2.0 * shape.order() as f64 * order * (mean_digits(shape) + 1.0) * row
            + magnitude.prime_count().next_multiple_of(context.simd.width()) as f64
                * per_prime
                * context.seconds_per_product()
    };
    let shape = shapes(n).min_by(|&a, &b| seconds(a).total_cmp(&seconds(b))).expect("there are shapes");
    let bytes = order * order * (16.0 + 4.0 * row_digits.ceil())
        + shape.entries() as f64 * (60.0 + 12.0 * mean_digits(shape))
        + (16 * shape.scratch() * context.simd.width() * context.threads) as f64
        + order * bits / 2.0;
    let estimate = Estimate::new(Method::Wiedemann, seconds(shape), bytes).shareable().with_primes(&magnitude);
    Task::new(estimate.detail("vectors in a block", shape.block), move |context| {
        let identity = context.identity("moments", |digest| digest.integers(matrix.entries()));
        let block = context.agreed(identity, shape.block);
        let shape = MomentShape { block, degree: n.div_ceil(block) };
        let identity = identity.with([block as u64]);
        let compute =
            || Ok(context.stage("Krylov vectors", || moments(&matrix, identity, shape, limbs, context)).into_entries());
        let moments = Grid::new(2 * shape.order(), shape.block, context.kept(identity, compute)?);
        let black_box = OfMoments { matrix, shape };
        let result = across_primes(moments.into(), Arc::new(black_box), magnitude, context).run(context);
        result.map_err(|error| if error.is_limit_of_method() { too_many_eigenvectors() } else { error })
    })
}

/// One below another.
fn moments(
    matrix: &Grid<Int>,
    identity: Digest,
    shape: MomentShape,
    limbs: Option<ShortLimbs>,
    context: &Context,
) -> Grid<Int> {
    let n = matrix.rows();
    let padded = shape.order();
    let mut random = fastrand::Rng::with_seed(1);
    let entry = |i: usize, j: usize| if i.max(j) < n { matrix[(i, j)].clone() } else { Int::ZERO };
    let mut stacked = Grid::par_from_fn(padded + shape.block, padded, entry);
    border(n, shape).for_each(|(i, j, value)| stacked[(i, j)] = value);
    let start = Grid::from_fn(padded, shape.block, |_, _| random_entry(&mut random));
    context.monitor.expect(2 * padded as u64);
    if let Some(limbs) = limbs {
        return limbs.moments(&stacked, &start, 2 * shape.degree, identity, context);
    }
    let bands = bands(&stacked);
    drop(stacked);
    let first = |index: usize| DigitVector::split(&Vec::from_iter((0..padded).map(|i| start[(i, index)].clone())));
    let column = |index: usize| {
        let mut snapshots = context.snapshots(identity.with([0, index as u64]));
        let mut state: (_, Vec<Int>) = snapshots.restore(Stored::read).unwrap_or_else(|| (first(index), Vec::new()));
        while state.1.len() < 2 * padded {
            let (vector, moments) = digit_product(&bands, context.simd, &state.0, padded);
            state.0 = vector;
            state.1.extend(moments);
            snapshots.offer(|out| state.write(out));
            context.monitor.advance(1);
        }
        state.1
    };
    let kept_column = |index: usize| context.memo(identity.with([0, index as u64]), || column(index));
    let mut columns: Vec<Vec<Int>> = (0..shape.block).into_par_iter().with_max_len(1).map(kept_column).collect();
    Grid::from_fn(2 * padded, shape.block, |i, j| std::mem::take(&mut columns[j][i]))
}

struct OfMoments {
    matrix: Arc<Grid<Int>>,
    shape: MomentShape,
}

impl BlackBox for OfMoments {
    fn outputs(&self) -> usize {
        self.matrix.rows() + 1
    }

    fn cost(&self) -> f64 {
        self.shape.cost()
    }

    fn scratch(&self) -> usize {
        self.shape.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        vec![self.shape.block as u32]
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        let n = self.matrix.rows();
        let simd = field.simd();
        let width = field.simd().width();
        let failed = coefficients(field, n, self.shape, batch);
        let words = batch.outputs.words_mut((n + 1) * width);
        if failed.count_ones() as usize == width {
            batch.failed = failed.into();
            return;
        }
        // A pivot vanishes at a few primes by chance.
        for lane in (0..width).filter(|lane| failed >> lane & 1 == 1) {
            let prime = field.prime(lane);
            let image = IntMatrix::new(&self.matrix).modulo(simd, prime, false);
            for (power, coefficient) in image.characteristic_polynomial(&vec![Int::ONE; n]).into_iter().enumerate() {
                words[power * width + lane] = prime.montgomery(coefficient).into();
            }
        }
    }
}
