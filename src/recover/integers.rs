//! Black boxes whose inputs are integers. There are no points, so only the primes vary.

use super::primes::{fingerprint, note_early_stop, until_stable};
use super::{BlackBox, Crt, Magnitude};
use crate::Result;
use crate::algebra::{Grid, Int, IntMatrix, ModMatrix};
use crate::kernel::{Batch, Buffer, Digits, Field, Prime};
use crate::store::Context;

/// `magnitude.scale` times the black box's outputs, with a prime in each lane.
pub fn across_primes(
    inputs: &Grid<Int>,
    black_box: &dyn BlackBox,
    magnitude: &Magnitude,
    context: &Context,
) -> Result<Vec<Int>> {
    let (width, digits) = (context.simd.width(), Digits::new(inputs.entries().len(), |index| &inputs.entries()[index]));
    let solve_vector = |primes: &[Prime], batch: &mut Batch, table: &mut Buffer| {
        let field = Field::across(context.simd, primes);
        batch.groups = 1;
        digits.reduce_across(&field, table, &mut batch.inputs);
        black_box.evaluate(&field, batch);
        let of_lane = |(lane, &prime): (usize, &Prime)| {
            let scale = prime.mul(magnitude.scale_modulo(prime), prime.montgomery_inverse());
            (0..black_box.outputs())
                .map(|output| prime.mul(batch.outputs.words()[output * width + lane] as u32, scale))
                .collect()
        };
        primes.iter().enumerate().map(of_lane).collect::<Vec<Vec<u32>>>()
    };
    combine_solutions(context, magnitude, width * context.threads, &|primes| {
        let vectors: Vec<&[Prime]> = primes.chunks(width).collect();
        let unit = |(batch, table): &mut (Batch, Buffer), index: usize| Ok(solve_vector(vectors[index], batch, table));
        Ok(context.stage("elimination", || context.units(vectors.len(), unit))?.concat())
    })
}

/// The same for one large matrix, which takes the primes in turn. `solve` gets its image, and whether to use threads.
pub fn prime_by_prime(
    matrix: &Grid<Int>,
    magnitude: &Magnitude,
    context: &Context,
    solve: &(dyn Fn(ModMatrix, bool) -> Vec<u32> + Sync),
) -> Result<Vec<Int>> {
    // Threads that find no prime left help with the last ones.
    let (digits, threaded) = (IntMatrix::new(matrix), context.threads > 1);
    combine_solutions(context, magnitude, context.threads, &|primes| {
        let unit = |_: &mut (), index: usize| {
            let (prime, scale) = (primes[index], magnitude.scale_modulo(primes[index]));
            let residues = solve(digits.modulo(context.simd, prime, threaded), threaded);
            Ok(residues.into_iter().map(|residue| prime.mul(residue, scale)).collect())
        };
        context.stage("elimination", || context.units(primes.len(), unit))
    })
}

/// One list of residues for each prime.
type Residues = Vec<Vec<u32>>;

/// The integers whose residues `solve` finds, one list for each prime that it is given.
fn combine_solutions(
    context: &Context,
    magnitude: &Magnitude,
    batch: usize,
    solve: &dyn Fn(&[Prime]) -> Result<Residues>,
) -> Result<Vec<Int>> {
    let (primes, mut residues) = (magnitude.primes(1, |_| true)?, Vec::new());
    if context.options.early_stop && !context.options.prove {
        residues = until_stable(&primes, batch, solve, |prime, residues| Ok(fingerprint(prime, residues, 0)))?;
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
