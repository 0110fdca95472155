//! The engine for integer input: there are no points, so each lane takes a prime of its own.

use super::primes::{fingerprint, note_early_stop, until_stable};
use super::{BlackBox, Context, Crt, Estimate, IntMatrix, Magnitude, Method, ModMatrix, Task};
use crate::Result;
use crate::algebra::{Grid, Int};
use crate::kernel::{Batch, Buffer, Digits, Field, PRIME_BITS, Prime};
use rayon::prelude::*;
use std::sync::Arc;

/// `magnitude.scale` times the black box's outputs at these integers.
pub fn across_primes(
    inputs: Arc<Grid<Int>>,
    black_box: Arc<dyn BlackBox>,
    magnitude: Magnitude,
    context: &Context,
) -> Task<Vec<Int>> {
    let (width, count) = (context.simd.width(), inputs.entries().len() as f64);
    let digits = digit_count(&inputs);
    let (primes, outputs) = (magnitude.prime_count(), black_box.outputs() as f64);
    let vector_bytes = 8.0 * width as f64;
    let working_bytes = (count + black_box.scratch() as f64) * vector_bytes;
    // Past the second-level cache, every lane's matrix comes from slower memory.
    let slowdown = 1.0 + (working_bytes / 1e8).min(1.0);
    let products = (black_box.cost() * slowdown + 1.1 * digits + 12.0 * count) * primes.next_multiple_of(width) as f64;
    let seconds = products * context.seconds_per_product()
        + 7e-7 * primes as f64
        + magnitude.scale_seconds()
        + Crt::seconds(primes, outputs);
    let bytes = working_bytes * context.threads.min(primes.div_ceil(width)) as f64
        + 8.0 * digits
        + 12.0 * outputs * primes as f64;
    let estimate = Estimate::new(Method::Multimodular, seconds, bytes).with_primes(&magnitude);
    Task::new(estimate, move |context| {
        let digits = Digits::new(inputs.entries().len(), |index| &inputs.entries()[index]);

        let solve = |primes: &[Prime]| {
            let unit = |state: &mut (Batch, Buffer), index: usize| {
                let primes = &primes[index * width..primes.len().min((index + 1) * width)];
                let (field, (batch, table)) = (Field::across(context.simd, primes), state);
                batch.groups = 1;
                digits.reduce_across(&field, table, &mut batch.inputs);
                black_box.evaluate(&field, batch);
                let lane = |(lane, &prime): (usize, &Prime)| {
                    let scale = prime.mul(magnitude.scale_modulo(prime), prime.montgomery_inverse());
                    (0..black_box.outputs())
                        .map(|output| prime.mul(batch.outputs.words()[output * width + lane] as u32, scale))
                        .collect()
                };
                Ok(primes.iter().enumerate().map(lane).collect::<Vec<Vec<u32>>>())
            };
            Ok(context.stage("elimination", || context.units(primes.len().div_ceil(width), unit))?.concat())
        };
        combine_solutions(context, &magnitude, width * context.threads, solve)
    })
}

/// The same for one large matrix, which takes the primes in turn. `solve` gets its image, and whether to use
/// threads; it costs about `cost` multiply-adds.
pub fn prime_by_prime(
    matrix: Arc<Grid<Int>>,
    cost: f64,
    outputs: usize,
    magnitude: Magnitude,
    context: &Context,
    solve: impl Fn(ModMatrix, bool) -> Vec<u32> + Send + Sync + 'static,
) -> Task<Vec<Int>> {
    let (primes, count, digits) = (magnitude.prime_count(), matrix.entries().len() as f64, digit_count(&matrix));
    let seconds = (cost + 3.0 * digits + 15.0 * count) * primes as f64 * context.seconds_per_product()
        + Crt::seconds(primes, outputs as f64);
    let bytes =
        8.0 * count * context.threads.min(primes) as f64 + 4.0 * (digits + count) + 12.0 * (outputs * primes) as f64;
    Task::new(Estimate::new(Method::Multimodular, seconds, bytes).with_primes(&magnitude), move |context| {
        let digits = IntMatrix::new(&matrix);
        combine_solutions(context, &magnitude, context.threads, |primes| {
            // Threads that find no prime left then help with the last ones.
            let threaded = context.threads > 1;
            let unit = |_: &mut (), index: usize| {
                let (prime, scale) = (primes[index], magnitude.scale_modulo(primes[index]));
                Ok(solve(digits.modulo(context.simd, prime, threaded), threaded)
                    .into_iter()
                    .map(|residue| prime.mul(residue, scale))
                    .collect())
            };
            context.stage("elimination", || context.units(primes.len(), unit))
        })
    })
}

fn digit_count(inputs: &Grid<Int>) -> f64 {
    inputs.entries().par_iter().with_min_len(1 << 14).map(|input| input.bits().div_ceil(PRIME_BITS.into())).sum::<u64>()
        as f64
}

/// The integers whose residues `solve` finds, one list for each prime that it is given.
fn combine_solutions(
    context: &Context,
    magnitude: &Magnitude,
    batch: usize,
    mut solve: impl FnMut(&[Prime]) -> Result<Vec<Vec<u32>>>,
) -> Result<Vec<Int>> {
    let (primes, mut residues) = (magnitude.primes(1, |_| true)?, Vec::new());
    if context.options.early_stop && !context.options.prove {
        residues = until_stable(&primes, batch, &mut solve, |prime, residues| Ok(fingerprint(prime, residues, 0)))?;
        let spare = magnitude.confirming_primes(0.0, 1, &mut context.random());
        if let Some(spare) = spare.filter(|spare| residues.len() + spare.len() < primes.len()) {
            let candidates = combine(&primes, &residues, context)?;
            let agrees = |(prime, residues): (&Prime, Vec<u32>)| {
                candidates.iter().map(|value| prime.residue(value)).eq(residues)
            };
            if spare.iter().zip(solve(&spare)?).all(agrees) {
                note_early_stop(residues.len(), primes.len(), context);
                return Ok(candidates);
            }
        }
    }
    residues.extend(solve(&primes[residues.len()..])?);
    combine(&primes, &residues, context)
}

/// `residues` has a list for each of the first primes.
fn combine(primes: &[Prime], residues: &[Vec<u32>], context: &Context) -> Result<Vec<Int>> {
    context.stage("CRT", || {
        let crt = Crt::new(&primes[..residues.len()]);
        context.units(residues[0].len(), |scratch: &mut Vec<u32>, output| {
            Ok(crt.combine(&residues.iter().map(|residues| residues[output]).collect::<Vec<_>>(), scratch))
        })
    })
}
