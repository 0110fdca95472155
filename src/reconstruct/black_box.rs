//! The one thing that the engine needs of a job: its values modulo primes.

use crate::field::{Element, Field, PrimeField, Residue};
use crate::kernel::{self, Batch, LaneField, Replay, Tape};
use crate::rates::COST;
use std::ops::Range;
use std::sync::Arc;

/// With fewer vectors of scratch than this, several vectors of points go together and share their inversions.
pub(super) const SMALL_SCRATCH: usize = 2000;

/// A function from residues to residues, on lanes. Each lane has a point, and may have a prime of its own.
pub trait BlackBox: Send + Sync {
    fn outputs(&self) -> usize {
        1
    }

    /// Multiply-adds for one lane.
    fn cost(&self) -> f64;

    /// Vectors of scratch.
    fn scratch(&self) -> usize;

    /// Fewer vectors of points than this take as long.
    fn least_groups(&self) -> usize {
        1
    }

    /// Which input goes where, to tell apart stored values of jobs with the same inputs.
    fn wiring(&self) -> Vec<u32>;

    /// Fills the batch's outputs, and marks the lanes that have no value. A black box with bounds has one everywhere.
    fn evaluate(&self, field: &LaneField, batch: &mut Batch);
}

impl BlackBox for Tape {
    fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn cost(&self) -> f64 {
        self.cost()
    }

    fn scratch(&self) -> usize {
        self.scratch()
    }

    fn least_groups(&self) -> usize {
        Self::GROUPS
    }

    fn wiring(&self) -> Vec<u32> {
        let checksum = |words: &[u32]| crc32fast::hash(bytemuck::cast_slice(words));
        vec![
            self.code.len() as u32,
            checksum(self.inputs.as_flattened()),
            checksum(&self.code),
            checksum(&self.outputs),
        ]
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        self.run(field, batch);
    }
}

/// Another black box's later outputs over its first.
pub struct OverFirst(pub Arc<dyn BlackBox>);

impl BlackBox for OverFirst {
    fn outputs(&self) -> usize {
        self.0.outputs() - 1
    }

    fn cost(&self) -> f64 {
        self.0.cost() + COST.inversion + COST.table_entry * self.outputs() as f64
    }

    fn scratch(&self) -> usize {
        self.0.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        self.0.wiring()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        self.0.evaluate(field, batch);
        kernel::divide_by_first(field, self.0.outputs(), batch);
    }
}

/// The outputs at one point, if it has any.
pub type PointFunction<'a> = dyn Fn(PrimeField, &[Residue]) -> Option<Vec<Residue>> + Send + Sync + 'a;

/// A black box that takes one lane at a time, for work whose steps depend on the values, such as a gcd.
pub struct Pointwise<'a> {
    pub inputs: usize,
    pub outputs: usize,
    pub cost: f64,
    pub wiring: Vec<u32>,
    pub function: Box<PointFunction<'a>>,
}

impl BlackBox for Pointwise<'_> {
    fn outputs(&self) -> usize {
        self.outputs
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    /// Larger batches gain nothing here, and would leave threads idle.
    fn scratch(&self) -> usize {
        SMALL_SCRATCH
    }

    fn wiring(&self) -> Vec<u32> {
        self.wiring.clone()
    }

    fn evaluate(&self, lanes: &LaneField, batch: &mut Batch) {
        let width = lanes.simd().width();
        let count = batch.groups * lanes.simd().width();
        let words = batch.outputs.words_mut(self.outputs * count);
        let (mut last_point, mut results) = (None, None);
        for lane in 0..count {
            let field = PrimeField::of_lanes(lanes.prime(lane % width), lanes.simd());
            let column = batch.inputs.words().iter().skip(lane).step_by(count).take(self.inputs);
            let point = Vec::from_iter(column.map(|&word| field.of_lane(word as u32)));
            // Spare lanes repeat the last point.
            if last_point.as_ref().is_none_or(|(prime, last)| *prime != field.prime() || *last != point) {
                results = (self.function)(field, &point);
                last_point = Some((field.prime(), point));
            }
            if results.is_none() {
                batch.failed |= 1 << lane;
            }
            for (output, word) in words.iter_mut().skip(lane).step_by(count).enumerate() {
                *word = field.to_lane(results.as_ref().map_or(Residue::ZERO, |values| values[output])).into();
            }
        }
    }
}

/// The outputs at one point, from those of a replay and from the further inputs.
pub type Sequel<'a> = dyn Fn(PrimeField, &[Residue], &[Residue]) -> Option<Vec<Residue>> + Send + Sync + 'a;

/// A recorded elimination on the lanes, whose outputs are then taken one lane at a time. It fails where the record does.
pub struct Replayed<'a> {
    pub replay: &'a Replay,
    /// The inputs that the sequel needs.
    pub further: Range<usize>,
    pub outputs: usize,
    /// Of the sequel.
    pub cost: f64,
    pub wiring: Vec<u32>,
    pub sequel: Box<Sequel<'a>>,
}

impl BlackBox for Replayed<'_> {
    fn outputs(&self) -> usize {
        self.outputs
    }

    fn cost(&self) -> f64 {
        self.replay.cost() + self.cost
    }

    fn scratch(&self) -> usize {
        self.replay.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        self.wiring.clone()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        self.replay.run(field, batch);
        let (lanes, replayed) = (batch.groups * field.simd().width(), self.replay.outputs());
        let inputs = replayed + self.further.len();
        let further = &batch.inputs.words()[self.further.start * lanes..self.further.end * lanes];
        batch.outputs.words_mut(inputs * lanes)[replayed * lanes..].copy_from_slice(further);
        std::mem::swap(&mut batch.inputs, &mut batch.outputs);
        let function = |field: PrimeField, values: &[Residue]| {
            (!values[0].is_zero()).then(|| (self.sequel)(field, &values[1..replayed], &values[replayed..]))?
        };
        Pointwise { inputs, outputs: self.outputs, cost: 0.0, wiring: Vec::new(), function: Box::new(function) }
            .evaluate(field, batch);
    }
}
