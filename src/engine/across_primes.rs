//! The engine for integer input: there are no points, so each lane takes a prime of its own.

use super::primes::{fingerprint, in_rounds};
use super::{BlackBox, Context, Crt, Estimate, Magnitude, Method, Task};
use crate::Result;
use crate::algebra::Int;
use crate::kernel::{self, Batch, Buffer, Field, PRIME_BITS, Prime, Rows};
use std::sync::Arc;

/// `magnitude.scale` times the black box's outputs at these integers.
pub fn across_primes(
    inputs: impl AsRef<[Int]> + Send + 'static,
    black_box: Arc<dyn BlackBox>,
    magnitude: Magnitude,
    context: &Context,
) -> Task<Vec<Int>> {
    let (width, count) = (context.simd.width(), inputs.as_ref().len() as f64);
    let digits: f64 = inputs.as_ref().iter().map(|input| input.bits().div_ceil(PRIME_BITS.into()) as f64).sum();
    let (primes, outputs) = (magnitude.prime_count(), black_box.outputs() as f64);
    let vector_bytes = 8.0 * width as f64;
    let working_bytes = (count + black_box.scratch() as f64) * vector_bytes;
    // Past the second-level cache, every lane's matrix comes from slower memory.
    let slowdown = 1.0 + (working_bytes / 4e6).min(1.5);
    let products = (black_box.cost() * slowdown + 3.0 * digits + 12.0 * count) * primes.next_multiple_of(width) as f64;
    let seconds = products * context.simd.seconds_per_product() + 4e-6 * primes as f64 + outputs * Crt::seconds(primes);
    let bytes = working_bytes * context.threads.min(primes.div_ceil(width)) as f64 + 8.0 * digits + 12.0 * outputs * primes as f64;
    let estimate = Estimate::new(Method::Multimodular, seconds, bytes).with_primes(&magnitude);
    Task::new(estimate, move |context| {
        let digits = Digits::new(inputs.as_ref());
        let primes = magnitude.primes(1, |_| true)?;
        let solve = |primes: &[Prime]| {
            let unit = |state: &mut (Batch, Buffer), index: usize| {
                let primes = &primes[index * width..primes.len().min((index + 1) * width)];
                let (field, (batch, table)) = (Field::across(context.simd, primes), state);
                batch.groups = 1;
                digits.reduce(&field, table, &mut batch.inputs);
                black_box.evaluate(&field, batch);
                let lane = |(lane, &prime): (usize, &Prime)| {
                    let scale = prime.mul(magnitude.scale_modulo(prime), prime.montgomery_inverse());
                    (0..black_box.outputs()).map(|output| prime.mul(batch.outputs.words()[output * width + lane] as u32, scale)).collect()
                };
                Ok(primes.iter().enumerate().map(lane).collect::<Vec<Vec<u32>>>())
            };
            Ok(context.stage("elimination", || context.units(primes.len().div_ceil(width), unit))?.concat())
        };
        combine_solutions(context, &primes, width * context.threads, solve)
    })
}

/// The integers whose residues `solve` finds, one list for each prime that it is given.
pub fn combine_solutions(
    context: &Context,
    primes: &[Prime],
    batch: usize,
    solve: impl FnMut(&[Prime]) -> Result<Vec<Vec<u32>>>,
) -> Result<Vec<Int>> {
    let residues = in_rounds(context, primes, batch, solve, |prime, residues, seed| Ok(fingerprint(prime, residues, seed)))?;
    context.stage("CRT", || {
        let crt = Crt::new(&primes[..residues.len()]);
        context.units(residues[0].len(), |scratch: &mut Vec<u32>, output| {
            Ok(crt.combine(&residues.iter().map(|residues| residues[output]).collect::<Vec<_>>(), scratch))
        })
    })
}

/// Integers as polynomials in 2^29, so that reducing them is evaluating them. Table entries 2k and 2k + 1
/// hold 2^(29k) and its negative.
struct Digits {
    rows: Rows,
    digits: Vec<u32>,
    longest: usize,
}

impl Digits {
    fn new(values: &[Int]) -> Self {
        let mut all = Self { rows: Rows::default(), digits: Vec::new(), longest: 0 };
        for value in values {
            let (len, start) = (value.bits().div_ceil(PRIME_BITS.into()) as usize, all.digits.len());
            let (mut window, mut filled) = (0u128, 0);
            value.for_each_limb(|limb| {
                window |= u128::from(limb) << filled;
                filled += 64;
                while filled >= PRIME_BITS {
                    all.digits.push(window as u32 % (1 << PRIME_BITS));
                    (window, filled) = (window >> PRIME_BITS, filled - PRIME_BITS);
                }
            });
            all.digits.push(window as u32);
            all.digits.truncate(start + len);
            all.rows.columns.extend((0..len as u32).map(|k| 2 * k + u32::from(value.is_negative())));
            all.rows.ends.push(all.digits.len() as u32);
            all.longest = all.longest.max(len);
        }
        all
    }

    /// Leaves the residues in Montgomery form.
    fn reduce(&self, field: &Field, table: &mut Buffer, residues: &mut Buffer) {
        let width = field.simd().width();
        let words = table.words_mut(2 * self.longest * width);
        for lane in 0..width {
            let prime = field.prime(lane);
            let powers = prime.geometric(prime.montgomery(prime.montgomery(1)), prime.reduce(1 << PRIME_BITS));
            for (entries, power) in words.chunks_exact_mut(2 * width).zip(powers) {
                (entries[lane], entries[width + lane]) = (power.into(), prime.neg(power).into());
            }
        }
        kernel::inner_products(field, &self.rows, &self.digits, 1, table, residues);
    }
}
