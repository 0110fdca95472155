//! Tasks for black boxes whose inputs are integers.

use super::few_primes::FewPrimes;
use super::race::Role;
use super::{Estimate, Task};
use crate::Result;
use crate::domain::Context;
use crate::integer::Int;
use crate::kernel::PRIME_BITS;
use crate::matrix::{Grid, ModMatrix};
use crate::rates::SECONDS;
use crate::reconstruct::{BlackBox, Crt, Images, Magnitude};
use crate::runtime::Method;
use crate::sys::parallel::*;
use std::sync::Arc;

/// Scratch of this many bytes is far past the caches, and halves the black box's speed.
const UNCACHED_BYTES: f64 = 1e8;

/// The multiply-adds for reducing integers modulo one prime.
struct ReductionCost {
    per_digit: f64,
    per_integer: f64,
}

const ACROSS_LANES: ReductionCost = ReductionCost { per_digit: 1.1, per_integer: 12.0 };
const ALONG_ROWS: ReductionCost = ReductionCost { per_digit: 3.0, per_integer: 15.0 };

/// Each residue of a result is held about three times on its way through CRT.
const RESIDUE_BYTES: f64 = 12.0;

/// `magnitude.scale` times the black box's outputs at these integers, with a prime in each lane.
pub fn across_primes(
    inputs: Arc<Grid<Int>>,
    black_box: Arc<dyn BlackBox>,
    magnitude: Magnitude,
    context: &Context,
) -> Task<Vec<Int>> {
    let width = context.simd.width();
    let count = inputs.entries().len() as f64;
    let digits = digit_count(&inputs);
    let primes = magnitude.prime_count();
    let outputs = black_box.outputs() as f64;
    let working_bytes = (count + black_box.scratch() as f64) * 8.0 * width as f64;
    let slowdown = 1.0 + (working_bytes / UNCACHED_BYTES).min(1.0);
    let per_prime = black_box.cost() * slowdown + ACROSS_LANES.per_digit * digits + ACROSS_LANES.per_integer * count;
    let seconds = per_prime * primes.next_multiple_of(width) as f64 * context.seconds_per_product()
        + SECONDS.prime_setup * primes as f64
        + magnitude.scale_seconds()
        + Crt::seconds(primes, outputs);
    let bytes = working_bytes * context.threads_with_room(working_bytes).min(primes.div_ceil(width)) as f64
        + 8.0 * digits
        + RESIDUE_BYTES * outputs * primes as f64;
    task_of(Images::across_primes(inputs, black_box, magnitude, context), seconds, bytes, context)
}

/// The same for one large matrix, which takes the primes in turn. `solve` gets its image, and whether to use
/// threads; it costs about `cost` multiply-adds.
pub fn prime_by_prime(
    matrix: Arc<Grid<Int>>,
    cost: f64,
    outputs: usize,
    magnitude: Magnitude,
    context: &Context,
    solve: impl Fn(ModMatrix, bool) -> Result<Vec<u32>> + Send + Sync + 'static,
) -> Task<Vec<Int>> {
    let primes = magnitude.prime_count();
    let count = matrix.entries().len() as f64;
    let digits = digit_count(&matrix);
    let per_prime = cost + ALONG_ROWS.per_digit * digits + ALONG_ROWS.per_integer * count;
    let seconds = per_prime * primes as f64 * context.seconds_per_product() + Crt::seconds(primes, outputs as f64);
    let bytes = 8.0 * count * context.threads_with_room(8.0 * count).min(primes) as f64
        + 4.0 * (digits + count)
        + RESIDUE_BYTES * (outputs * primes) as f64;
    task_of(
        Images::prime_by_prime(&format!("{outputs} residues"), matrix, magnitude, context, solve),
        seconds,
        bytes,
        context,
    )
}

fn task_of(images: Images, seconds: f64, bytes: f64, context: &Context) -> Task<Vec<Int>> {
    let estimate = Estimate::new(Method::Multimodular, seconds, bytes).shareable().with_primes(&images.magnitude);
    let few_primes = FewPrimes::new(images.clone(), seconds, context);
    let may_guess = images.magnitude.usable.are_any();
    let task = Task::new(estimate, move |context| {
        let magnitude = &images.magnitude;
        images
            .recover(magnitude.guessable_primes(seconds, context).saturating_sub(magnitude.confirming_count()), context)
    });
    if may_guess { task.or_guessed("few primes", Role::Standby, few_primes) } else { task }
}

fn digit_count(inputs: &Grid<Int>) -> f64 {
    inputs
        .entries()
        .par_iter()
        .with_min_len(1 << 14)
        .map(|input| input.bits().div_ceil(PRIME_BITS.into()))
        .reduce(|| 0, |a, b| a + b) as f64
}
