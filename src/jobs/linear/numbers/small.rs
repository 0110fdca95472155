//! A solution that is far below its bound, such as the inverse of Hilbert's matrix. Lifting a few mixtures of the
//! right-hand sides shows its denominator and its size, and the numerators then take only the primes that they need.

use super::cramer::{Denominator, images, over_least_denominator};
use super::equations::IntegerEquations;
use crate::Result;
use crate::domain::Context;
use crate::integer::Int;
use crate::reconstruct::Magnitude;
use crate::reconstruct::lifting::Solution;
use crate::sys::parallel::*;

/// Each loses a prime p of the denominator with a chance of 1/p.
const MIXTURES: usize = 4;
const WEIGHT_BITS: u32 = 16;
/// Makes up for the small primes that all the mixtures may lose: 2⁴·3³·5²·7·11·13.
const SMALL_PRIMES: i64 = 10_810_800;
/// A mixture is hardly ever this much shorter than the longest of its parts.
const SLACK_BITS: f64 = 8.0;

/// `None` unless lifting for about these `seconds` shows that the solution is small.
pub fn solution(equations: &IntegerEquations, seconds: f64, context: &Context) -> Result<Option<Solution>> {
    let count = equations.columns.len();
    let steps = (seconds / (count.min(MIXTURES) as f64 * equations.step_seconds(context))) as usize;
    if steps <= 1 {
        return Ok(None);
    }
    if count <= MIXTURES {
        return equations.lifted(&equations.columns, steps, context);
    }
    let Some(mixed) = equations.lifted(&mixtures(equations), steps, context)? else { return Ok(None) };
    let spare = Int::from(SMALL_PRIMES);
    let longest =
        longest_bits(mixed.numerators.iter().flatten().chain([&mixed.denominator])) + spare.log2() + SLACK_BITS;
    let bits = longest + equations.product_bits + 1.0;
    if bits >= equations.bits {
        return Ok(None);
    }
    // The proof below needs every prime.
    let mut context = context.clone();
    context.options.prove = true;
    context.options.early_stop = false;
    let denominator = &mixed.denominator * &spare;
    let task = images(equations, Magnitude::scaled(bits, denominator.clone().into()), Denominator::Scale, &context);
    let numerators = match task.run(&context) {
        Err(error) if error.is_limit_of_method() => return Ok(None),
        numerators => numerators?,
    };
    // A·N − d·B is a multiple of all the primes, so it is zero if it is below their product.
    let is_proved = longest_bits(&numerators) <= longest;
    let values = [denominator].into_iter().chain(numerators);
    is_proved.then(|| over_least_denominator(values.collect(), equations.matrix.rows())).transpose()
}

fn longest_bits<'a>(values: impl IntoIterator<Item = &'a Int>) -> f64 {
    values.into_iter().map(Int::bits).max().unwrap_or(0) as f64
}

/// The weights are fixed, so that a job which resumes asks for the same.
fn mixtures(equations: &IntegerEquations) -> Vec<Vec<Int>> {
    let mixture = |seed: usize| {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let mut sums = vec![Int::ZERO; equations.matrix.rows()];
        for column in &equations.columns {
            let weight = Int::from(random.i64(1..1 << WEIGHT_BITS));
            sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum = &*sum + &(entry * &weight));
        }
        sums
    };
    (0..MIXTURES).into_par_iter().map(mixture).collect()
}
