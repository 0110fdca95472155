//! Black boxes whose inputs are integers. There are no points, so only the primes vary.

use super::{BlackBox, Magnitude, Rounds};
use crate::integer::{Int, Rational};
use crate::kernel::{Batch, Buffer, Digits, LaneField, MAX_WIDTH, Prime};
use crate::matrix::{Grid, IntMatrix, ModMatrix};
use crate::runtime::{Round, Runtime};
use crate::store::record::Digest;
use crate::sys::made_once;
use crate::{Error, Result};
use std::sync::{Arc, OnceLock};

/// The residues of the result modulo each of a few primes, without the scale.
type Solve = dyn Fn(&[Prime], &mut Scratch, &Runtime) -> Result<Vec<Vec<u32>>> + Send + Sync;
type Scratch = (Batch, Buffer);

/// A list of integers that is known by its residues. Cheap to clone.
#[derive(Clone)]
pub struct Images {
    pub magnitude: Magnitude,
    solve: Arc<Solve>,
    /// The primes that one thread takes at once.
    pub width: usize,
    /// What one thread holds meanwhile.
    pub scratch_bytes: f64,

    identity: Digest,
}

fn identity(
    kind: &str,
    inputs: &Grid<Int>,
    magnitude: &Magnitude,
    wiring: impl FnOnce() -> Vec<u32>,
    runtime: &Runtime,
) -> Digest {
    runtime.identity(kind, |digest| {
        digest.integers(inputs.entries().iter().chain([magnitude.scale.numerator(), magnitude.scale.denominator()]));
        *digest = digest.with(wiring().into_iter().map(u64::from).chain([inputs.rows() as u64]));
    })
}

impl Images {
    /// `magnitude.scale` times the black box's outputs, with a prime in each lane. A lane that fails is a limit.
    pub fn across_primes(
        inputs: Arc<Grid<Int>>,
        black_box: Arc<dyn BlackBox>,
        magnitude: Magnitude,
        runtime: &Runtime,
    ) -> Self {
        let wiring = || [black_box.wiring(), vec![black_box.outputs() as u32]].concat();
        let scratch_bytes =
            ((inputs.entries().len() + black_box.scratch()) * size_of::<u64>() * runtime.simd.width()) as f64;
        let digits = OnceLock::new();
        let identity = identity("integers", &inputs, &magnitude, wiring, runtime);
        let solve = move |primes: &[Prime], (batch, table): &mut Scratch, runtime: &Runtime| {
            let digits = made_once(&digits, || Digits::new(inputs.entries().len(), |index| &inputs.entries()[index]));
            let width = runtime.simd.width();
            let mut images = Vec::new();
            for primes in primes.chunks(width) {
                let field = LaneField::across(runtime.simd, primes);
                (batch.groups, batch.failed) = (1, 0);
                digits.reduce_across(&field, table, &mut batch.inputs);
                black_box.evaluate(&field, batch);
                if batch.failed != 0 {
                    return Err(Error::limit("the method fails modulo one of the primes"));
                }
                for (lane, prime) in primes.iter().enumerate() {
                    let words = batch.outputs.words().iter().skip(lane).step_by(width);
                    let plain = prime.montgomery_inverse();
                    images.push(words.take(black_box.outputs()).map(|&word| prime.mul(word as u32, plain)).collect());
                }
            }
            Ok(images)
        };
        // What is kept must not depend on the machine.
        let width = if runtime.work_dir.is_some() { MAX_WIDTH } else { runtime.simd.width() };
        Self { magnitude, solve: Arc::new(solve), width, scratch_bytes, identity }
    }

    /// The same for one large matrix, which takes the primes in turn with the lanes along its rows. `solve` gets its
    /// image, and whether to use threads. `kind` tells apart what is computed from one matrix.
    pub fn prime_by_prime(
        kind: &str,
        matrix: Arc<Grid<Int>>,
        magnitude: Magnitude,
        runtime: &Runtime,
        solve: impl Fn(ModMatrix, bool) -> Result<Vec<u32>> + Send + Sync + 'static,
    ) -> Self {
        let digits = OnceLock::new();
        let scratch_bytes = (matrix.entries().len() * size_of::<u64>()) as f64;
        let identity = identity(kind, &matrix, &magnitude, Vec::new, runtime);
        let solve = move |primes: &[Prime], _: &mut Scratch, runtime: &Runtime| {
            // Threads that find no prime left help with the last ones.
            let digits = made_once(&digits, || IntMatrix::new(&matrix));
            let threaded = runtime.threads > 1;
            primes.iter().map(|&prime| solve(digits.modulo(runtime.simd, prime, threaded), threaded)).collect()
        };
        Self { magnitude, solve: Arc::new(solve), width: 1, scratch_bytes, identity }
    }

    fn solve(&self, primes: &[Prime], round: Round, runtime: &Runtime) -> Result<Vec<Vec<u32>>> {
        // This makes the inputs' digits, on all the threads.
        (self.solve)(&[], &mut Scratch::default(), runtime)?;
        let chunks = Vec::from_iter(primes.chunks(self.width));
        let key = |part: usize| self.identity.with(chunks[part].iter().map(|&prime| prime.into()));
        let part = |scratch: &mut Scratch, part: usize| {
            let mut images = (self.solve)(chunks[part], scratch, runtime)?;
            for (image, &prime) in images.iter_mut().zip(chunks[part]).filter(|_| self.magnitude.scale != Rational::ONE)
            {
                let scale = self.magnitude.scale_modulo(prime);
                image.iter_mut().for_each(|residue| *residue = prime.mul(*residue, scale));
            }
            Ok(images)
        };
        Ok(runtime
            .stage("elimination", || runtime.with_room_for(self.scratch_bytes).parts(round, chunks.len(), key, part))?
            .into_iter()
            .flatten()
            .collect())
    }

    pub fn rounds(&self, runtime: &Runtime) -> Result<Rounds> {
        Ok(Rounds::new(self.magnitude.primes(1, |_| true)?, self.width * runtime.threads))
    }

    /// Takes rounds within `most` primes. Gives the integers once they are stable, and random primes confirm them.
    pub fn guess(&self, rounds: &mut Rounds, most: usize, runtime: &Runtime) -> Result<Option<Vec<Int>>> {
        let confirmed = |rounds: &mut Rounds| {
            let spare =
                rounds.is_stable()?.then(|| self.magnitude.confirming_primes(0.0, 1, &mut runtime.random())).flatten();
            let Some(spare) = spare.filter(|spare| spare.len() < rounds.left) else { return Ok(None) };
            let candidates = rounds.combine(runtime)?;
            let agrees = |(prime, residues): (&Prime, Vec<u32>)| {
                candidates.iter().map(|value| prime.residue(value)).eq(residues)
            };
            let images = self.solve(&spare, Round::Inner, &runtime.without_work_dir())?;
            Ok(spare.iter().zip(images).all(agrees).then_some(candidates))
        };
        rounds.run(most, |primes| self.solve(primes, Round::Inner, runtime), confirmed)
    }

    /// The integers. They are proved, unless a guess within `guessable` primes succeeds.
    pub fn recover(&self, guessable: usize, runtime: &Runtime) -> Result<Vec<Int>> {
        let mut rounds = self.rounds(runtime)?;
        if let Some(integers) = self.guess(&mut rounds, guessable, runtime)? {
            runtime.monitor.mark_probable(rounds.early_stop_note());
            return Ok(integers);
        }
        let round = Round::Last { first: rounds.primes.len() / self.width };
        rounds.take(rounds.left, |primes| self.solve(primes, round, runtime))?;
        rounds.combine(runtime)
    }
}
