//! A black box's values at the points that a strategy asks for. Threads, progress, cancellation, the journal and shards
//! all come in here, so a strategy knows of none of them.

use super::black_box::SMALL_SCRATCH;
use super::power_table::{Formulas, PowerTable};
use super::{BlackBox, Problem};
use crate::Result;
use crate::field::{Field, PrimeField, Residue, random_prime};
use crate::integer::Int;
use crate::kernel::{Batch, Buffer, Digits, LaneField, MAX_WIDTH, PACKED_GROUPS, PRIME_BITS, Prime, Rows};
use crate::poly::{Poly, Var, variables_of};
use crate::random::Random;
use crate::rates::{COST, SECONDS};
use crate::runtime::{Round, Runtime};
use crate::store::record::Digest;
use crate::sys::parallel::*;
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// A part of a round takes about this many multiply-adds, unless the round would then have more parts than this.
const PART_COST: f64 = 1.6e6;
const MAX_PARTS: usize = 4096;
/// Stands for a value at a point that has none.
const FAILED: u32 = u32::MAX;

/// The coordinates of some of a round's points, one point after another.
pub type Points<'a> = dyn Fn(Range<usize>) -> Vec<Residue> + Sync + 'a;

/// A point with a prime of its own.
pub type Pair = (PrimeField, Vec<Residue>);

pub struct Samples {
    /// By output, and then by point.
    pub values: Vec<Vec<Residue>>,
    /// The points that have no value.
    pub failed: Vec<usize>,
}

/// A round's values as the lanes have them, in Montgomery form.
pub struct Words {
    /// Each has the values at `len` points, or at the last ones, by output and then by point.
    parts: Vec<Vec<u32>>,
    len: usize,
    outputs: usize,
}

impl Words {
    /// One output at all the points.
    pub fn of(&self, output: usize) -> impl Iterator<Item = u32> {
        self.parts.iter().flat_map(move |words| {
            let count = words.len() / self.outputs;
            words[output * count..][..count].iter().copied()
        })
    }

    /// The points that have no value.
    pub fn failed(&self) -> Vec<usize> {
        self.of(0).enumerate().filter(|&(_, word)| word == FAILED).map(|(point, _)| point).collect()
    }

    /// Gives a point a value for each output.
    pub fn set(&mut self, point: usize, values: impl Iterator<Item = u32>) {
        let words = &mut self.parts[point / self.len];
        let count = words.len() / self.outputs;
        words.iter_mut().skip(point % self.len).step_by(count).zip(values).for_each(|(word, value)| *word = value);
    }
}

/// A black box whose inputs are polynomials. A power table and inner products evaluate those.
pub struct Sampler<'a> {
    /// A point has one coordinate for each of these.
    pub variables: Vec<Var>,
    pub black_box: Arc<dyn BlackBox + 'a>,
    pub runtime: Runtime,
    coefficients: Digits,
    formulas: Formulas,
    /// The vectors of points in a batch.
    groups: usize,
    /// Multiply-adds for one point, and for one prime.
    pub point_cost: f64,
    prime_cost: f64,
    pub(super) identity: Digest,
    random: Arc<Mutex<Option<Random>>>,
}

/// For blocks of `len` points that follow one another: each block that `range` meets, and the points that it has there.
pub fn cut_at_multiples(range: Range<usize>, len: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let blocks = range.start / len..range.end.div_ceil(len);
    blocks.map(move |block| (block, range.start.saturating_sub(block * len)..(range.end - block * len).min(len)))
}

#[derive(Default)]
struct Scratch {
    batch: Batch,
    table: Buffer,
}

impl<'a> Sampler<'a> {
    /// The time to make a sampler for this problem.
    pub fn building_seconds(problem: &dyn Problem) -> f64 {
        SECONDS.interpolated_term * problem.inputs().iter().map(|input| 2 + input.len()).sum::<usize>() as f64
    }

    pub fn of(problem: &dyn Problem, runtime: &Runtime) -> Self {
        Self::new(problem.inputs(), problem.black_box(), runtime)
    }

    pub fn new(inputs: &[Poly], black_box: Arc<dyn BlackBox + 'a>, runtime: &Runtime) -> Self {
        let variables = variables_of(inputs);
        let mut table = PowerTable::new(variables.len());
        let mut rows = Rows::default();
        let place = |var| variables.binary_search(&var).expect("a variable of the inputs");
        for input in inputs {
            for (key, _) in input.terms() {
                rows.columns
                    .push(table.entry(input.powers(key).into_iter().map(|(var, exponent)| (place(var), exponent))));
            }
            rows.ends.push(rows.columns.len() as u32);
        }
        let coefficients: Vec<&Int> = inputs.iter().flat_map(Poly::coefficients).collect();
        let digits: u64 = coefficients.iter().map(|coefficient| coefficient.bits() / u64::from(PRIME_BITS) + 2).sum();
        let identity = runtime.identity("samples", |digest| {
            digest.polys(inputs);
            *digest = digest.with(black_box.wiring().into_iter().map(u64::from).chain([black_box.outputs() as u64]));
        });
        Self {
            groups: if black_box.scratch() + table.steps.len() < SMALL_SCRATCH {
                PACKED_GROUPS
            } else {
                black_box.least_groups()
            },
            point_cost: black_box.cost()
                + COST.sampled_term * coefficients.len() as f64
                + COST.table_entry * (table.steps.len() + inputs.len()) as f64
                + COST.sampled_word * (variables.len() + black_box.outputs()) as f64,
            prime_cost: COST.reduced_digit * digits as f64 + COST.sampled_prime,
            coefficients: Digits::new(coefficients.len(), |index| coefficients[index]),
            formulas: Formulas { variables: variables.len(), steps: table.steps, rows },
            runtime: runtime.clone(),
            random: Arc::default(),
            variables,
            black_box,
            identity,
        }
    }

    /// With choices of its own for each attempt, in a work directory too.
    pub fn for_attempt(self, attempt: usize) -> Self {
        Self { identity: self.identity.with([attempt as u64]), ..self }
    }

    /// With another's stream of choices, so that one that is made again does not repeat an unlucky choice.
    pub fn drawing_from(self, other: &Sampler) -> Self {
        Self { random: other.random.clone(), ..self }
    }

    pub fn outputs(&self) -> usize {
        self.black_box.outputs()
    }

    pub fn field(&self, prime: Prime) -> PrimeField {
        PrimeField::of_lanes(prime, self.runtime.simd)
    }

    /// The time for a round of this many points.
    pub fn seconds(&self, points: usize) -> f64 {
        let lanes = points.next_multiple_of(self.runtime.simd.width()) as f64;
        (self.prime_cost + self.point_cost * lanes) * self.runtime.seconds_per_product()
    }

    /// A stream for a strategy's choices. A job that resumes gets the same ones in the same order.
    pub fn random(&self) -> Result<Random> {
        let mut guard = self.random.lock().expect("no panic under this lock");
        let stream = guard.take().map_or_else(|| self.runtime.replayed_random(self.identity), Ok)?;
        Ok(guard.insert(stream).fork())
    }

    fn key(&self, field: PrimeField, coordinates: &[Residue]) -> impl Iterator<Item = u64> {
        coordinates.iter().map(move |&coordinate| field.lift(coordinate)).chain([field.prime()])
    }

    /// A round of points modulo one prime of the lanes.
    pub fn sample(&self, field: PrimeField, count: usize, points: &Points) -> Result<Samples> {
        let words = self.sample_words(field, count, points)?;
        let values = |output: usize| {
            let mut values = Vec::with_capacity(count);
            words.of(output).for_each(|word| values.push(field.of_lane(word)));
            values
        };
        let outputs = (0..self.outputs()).into_par_iter().with_min_len(1 + MAX_PARTS / count.max(1));
        Ok(Samples { values: outputs.map(values).collect(), failed: words.failed() })
    }

    /// The same without a change of form.
    pub fn sample_words(&self, field: PrimeField, count: usize, points: &Points) -> Result<Words> {
        let (lanes, coefficients) = self.setup(field);
        // Parts do not depend on the machine, so that any other finds them in the journal.
        let len = ((PART_COST / self.point_cost) as usize).max(count / MAX_PARTS).max(1);
        let len = len.next_multiple_of(self.groups * MAX_WIDTH);
        let range = |part: usize| part * len..count.min((part + 1) * len);
        let key = |part| self.identity.with(self.key(field, &points(range(part))).chain([range(part).len() as u64]));
        let part = |scratch: &mut Scratch, part: usize| {
            let count = range(part).len();
            let coordinates = points(range(part));
            let mut words = vec![0; count * self.outputs()];
            let step = self.groups * lanes.simd().width();
            for start in (0..count).step_by(step) {
                let len = step.min(count - start);
                self.inputs(field, &lanes, &coefficients, &coordinates[start * self.variables.len()..], len, scratch);
                self.evaluate(&lanes, &mut scratch.batch, len, &mut words[start..], count);
            }
            self.runtime.monitor.count_probes(count);
            Ok(words)
        };
        let runtime = self.runtime.with_room_for((self.black_box.scratch() * MAX_WIDTH * size_of::<u64>()) as f64);
        Ok(Words { parts: runtime.parts(Round::Inner, count.div_ceil(len), key, part)?, len, outputs: self.outputs() })
    }

    /// Whether the black box has its values at a random point.
    pub fn has_values(&self) -> Result<bool> {
        let mut random = self.random()?;
        let field = self.field(random_prime(&mut random));
        Ok(self.sample_at(field, 1, &field.random_units(self.variables.len(), &mut random))?.failed.is_empty())
    }

    /// As `sample`, with all the coordinates in one list.
    pub fn sample_at(&self, field: PrimeField, count: usize, coordinates: &[Residue]) -> Result<Samples> {
        let len = self.variables.len();
        self.sample(field, count, &|range| coordinates[range.start * len..range.end * len].to_vec())
    }

    /// A round in which each point has a prime of its own. For each it gives the outputs, if there are any. They are
    /// kept in the work directory of `runtime`.
    pub fn sample_pairs(&self, pairs: &[Pair], runtime: &Runtime) -> Result<Vec<Option<Vec<Residue>>>> {
        let chunks = Vec::from_iter(pairs.chunks(MAX_WIDTH));
        let simd = self.runtime.simd;
        let key =
            |part: usize| self.identity.with(chunks[part].iter().flat_map(|(field, point)| self.key(*field, point)));
        let part = |(single, batch): &mut (Scratch, Batch), part: usize| {
            let (count, width) = (chunks[part].len(), simd.width());
            let mut words = vec![0; count * self.outputs()];
            for (start, pairs) in (0..).step_by(width).zip(chunks[part].chunks(width)) {
                let inputs = batch.inputs.words_mut(self.formulas.rows.ends.len() * width);
                for (lane, (field, point)) in pairs.iter().enumerate() {
                    let (lanes, coefficients) = self.setup(*field);
                    self.inputs(*field, &lanes, &coefficients, point, 1, single);
                    let vectors = inputs.chunks_exact_mut(width).zip(single.batch.inputs.words().chunks_exact(width));
                    vectors.for_each(|(input, value)| input[lane..].fill(value[0]));
                }
                batch.groups = 1;
                let primes = Vec::from_iter(pairs.iter().map(|(field, _)| field.lane_prime()));
                self.evaluate(&LaneField::across(simd, &primes), batch, pairs.len(), &mut words[start..], count);
            }
            Ok(words)
        };
        let parts: Vec<Vec<u32>> = runtime.parts(Round::Inner, chunks.len(), key, part)?;
        let outputs = |(index, (field, _)): (usize, &(PrimeField, _))| {
            let part = index / MAX_WIDTH;
            let lane = index % MAX_WIDTH;
            let words = parts[part].iter().skip(lane).step_by(chunks[part].len());
            words.map(|&word| (word != FAILED).then(|| field.of_lane(word))).collect()
        };
        Ok(pairs.iter().enumerate().map(outputs).collect())
    }

    /// The prime in every lane, and the inputs' coefficients modulo it.
    fn setup(&self, field: PrimeField) -> (LaneField, Vec<u32>) {
        let lanes = LaneField::uniform(self.runtime.simd, field.lane_prime());
        let coefficients = self.coefficients.reduce(&lanes, field.to_lane(field.one()));
        (lanes, coefficients)
    }

    /// Sets the batch's inputs for the first `count` points.
    fn inputs(
        &self,
        field: PrimeField,
        lanes: &LaneField,
        coefficients: &[u32],
        points: &[Residue],
        count: usize,
        scratch: &mut Scratch,
    ) {
        let coordinate = |var: usize, point: usize| field.to_lane(points[point * self.variables.len() + var]);
        let column = |var: usize| (0..count).map(move |point| coordinate(var, point));
        self.formulas.evaluate(lanes, coefficients, count, column, &mut scratch.table, &mut scratch.batch);
    }

    /// Runs the black box, and copies the first `count` lanes of each output to places that lie `pitch` apart.
    fn evaluate(&self, lanes: &LaneField, batch: &mut Batch, count: usize, words: &mut [u32], pitch: usize) {
        batch.failed = 0;
        self.black_box.evaluate(lanes, batch);
        for (words, output) in
            words.chunks_mut(pitch).zip(batch.outputs.words().chunks(batch.groups * lanes.simd().width()))
        {
            for (lane, (word, &value)) in words[..count].iter_mut().zip(output).enumerate() {
                *word = if batch.failed >> lane & 1 == 1 { FAILED } else { value as u32 };
            }
        }
    }
}
