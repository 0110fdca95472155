//! Black boxes whose inputs are integers. There are no points, so only the primes vary.

use super::primes::Rounds;
use super::{BlackBox, Magnitude};
use crate::Result;
use crate::integer::Int;
use crate::kernel::{Batch, Buffer, Digits, LaneField, Prime};
use crate::matrix::{Grid, IntMatrix, ModMatrix};
use crate::runtime::Runtime;
use std::sync::{Arc, OnceLock};

/// The result's residues, one list for each of the given primes.
type Solve = dyn Fn(&[Prime], &Runtime) -> Result<Vec<Vec<u32>>> + Send + Sync;

/// A list of integers that is known by its residues. Cheap to clone.
#[derive(Clone)]
pub struct Images {
    pub magnitude: Magnitude,
    solve: Arc<Solve>,
    /// The primes that one thread takes at once.
    pub width: usize,
}

impl Images {
    /// `magnitude.scale` times the black box's outputs, with a prime in each of `width` lanes.
    pub fn across_primes(
        inputs: Arc<Grid<Int>>,
        black_box: Arc<dyn BlackBox>,
        magnitude: Magnitude,
        width: usize,
    ) -> Self {
        let (digits, scaled) = (OnceLock::new(), magnitude.clone());
        let solve = move |primes: &[Prime], runtime: &Runtime| {
            let digits = digits.get_or_init(|| Digits::new(inputs.entries().len(), |index| &inputs.entries()[index]));
            let vectors: Vec<&[Prime]> = primes.chunks(width).collect();
            let unit = |(batch, table): &mut (Batch, Buffer), index: usize| {
                let field = LaneField::across(runtime.simd, vectors[index]);
                batch.groups = 1;
                digits.reduce_across(&field, table, &mut batch.inputs);
                black_box.evaluate(&field, batch);
                black_box.require_fit()?;
                let of_lane = |(lane, &prime): (usize, &Prime)| {
                    let scale = prime.mul(scaled.scale_modulo(prime), prime.montgomery_inverse());
                    (0..black_box.outputs())
                        .map(|output| prime.mul(batch.outputs.words()[output * width + lane] as u32, scale))
                        .collect()
                };
                Ok(vectors[index].iter().enumerate().map(of_lane).collect::<Vec<Vec<u32>>>())
            };
            Ok(runtime.stage("elimination", || runtime.units(vectors.len(), unit))?.concat())
        };
        Self { magnitude, solve: Arc::new(solve), width }
    }

    /// The same for one large matrix, which takes the primes in turn. `solve` gets its image, and whether to use threads.
    pub fn prime_by_prime(
        matrix: Arc<Grid<Int>>,
        magnitude: Magnitude,
        solve: impl Fn(ModMatrix, bool) -> Result<Vec<u32>> + Send + Sync + 'static,
    ) -> Self {
        let (digits, scaled) = (OnceLock::new(), magnitude.clone());
        let solve = move |primes: &[Prime], runtime: &Runtime| {
            // Threads that find no prime left help with the last ones.
            let (digits, threaded) = (digits.get_or_init(|| IntMatrix::new(&matrix)), runtime.threads > 1);
            let unit = |_: &mut (), index: usize| {
                let (prime, scale) = (primes[index], scaled.scale_modulo(primes[index]));
                let residues = solve(digits.modulo(runtime.simd, prime, threaded), threaded)?;
                Ok(residues.into_iter().map(|residue| prime.mul(residue, scale)).collect())
            };
            runtime.stage("elimination", || runtime.units(primes.len(), unit))
        };
        Self { magnitude, solve: Arc::new(solve), width: 1 }
    }

    pub fn rounds(&self, runtime: &Runtime) -> Result<Rounds<Vec<u32>>> {
        Ok(Rounds::new(self.magnitude.primes(1, |_| true)?, self.width * runtime.threads))
    }

    /// Takes one more round. Gives the integers if they are stable, and random primes confirm them.
    pub fn guess(&self, rounds: &mut Rounds<Vec<u32>>, runtime: &Runtime) -> Result<Option<Vec<Int>>> {
        rounds.extend((self.solve)(rounds.next(), runtime)?)?;
        if !rounds.is_stable() {
            return Ok(None);
        }
        let spare = self.magnitude.confirming_primes(0.0, 1, &mut runtime.random());
        let Some(spare) = spare.filter(|spare| spare.len() < rounds.unused().len()) else { return Ok(None) };
        let candidates = rounds.combine(runtime)?;
        let agrees =
            |(prime, residues): (&Prime, Vec<u32>)| candidates.iter().map(|value| prime.residue(value)).eq(residues);
        Ok(spare.iter().zip((self.solve)(&spare, runtime)?).all(agrees).then_some(candidates))
    }

    /// The integers. They are proved, unless a guess within `guessable` primes succeeds.
    pub fn recover(&self, guessable: usize, runtime: &Runtime) -> Result<Vec<Int>> {
        let mut rounds = self.rounds(runtime)?;
        while rounds.goes_on_within(guessable) {
            if let Some(integers) = self.guess(&mut rounds, runtime)? {
                runtime.monitor.mark_probable(rounds.early_stop_note());
                return Ok(integers);
            }
        }
        let rest = (self.solve)(rounds.unused(), runtime)?;
        rounds.solutions.extend(rest);
        rounds.combine(runtime)
    }
}
