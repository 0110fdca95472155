//! One thread's share of the evaluation: the black box's values at a range of points modulo one prime.
//!
//! With a radix K above one, a point x of the last axis stands for its K multiples by the roots of unity.
//! An NTT gives the inputs there, and an inverse NTT splits the result into K polynomials in x^K.

use super::evaluator::InputEvaluator;
use super::nodes::AxisNodes;
use super::plan::DensePlan;
use crate::kernel::{Batch, Buffer, LaneField, Ntt, Prime, Simd, Untwist};
use std::ops::Range;
use std::time::{Duration, Instant};

/// What depends on the prime alone, and is kept while a thread stays with that prime.
struct Setup {
    field: LaneField,
    /// For each axis, plain on the outer ones and in Montgomery form on the inner.
    nodes: Vec<Vec<u32>>,
    inverse_strides: Vec<u32>,
    classes: Vec<u32>,
    scale: u32,
    ntt: Ntt,
    /// The coefficients before and after each outer axis, in Montgomery form.
    partials: Vec<Vec<u32>>,
}

impl Setup {
    fn new(plan: &DensePlan, evaluator: &InputEvaluator, simd: Simd, prime: Prime) -> Self {
        let axes = plan.nodes(prime);
        let line = plan.lines[axes.len() - 1];
        let radix = plan.radix();
        let mut nodes: Vec<Vec<u32>> = axes.iter().map(AxisNodes::values).collect();
        if plan.is_consecutive() {
            nodes[0] = (0..line.len as u32).collect();
        }
        nodes[evaluator.split()..].iter_mut().flatten().for_each(|node| *node = prime.montgomery(*node));
        let field = LaneField::uniform(simd, prime);
        let mut partials = vec![Vec::new(); evaluator.split() + 1];
        partials[0] = evaluator.coefficients.reduce(&field, prime.montgomery(1));
        let scale = prime.mul(plan.magnitude.scale_modulo(prime), prime.inv(radix as u32));
        Self {
            field,
            nodes,
            inverse_strides: axes[axes.len() - 1].inverse_strides(),
            classes: (0..radix as u64).map(|j| ((line.low + line.stride * j) % radix as u64) as u32).collect(),
            scale: axes.iter().fold(scale, |scale, axis| prime.mul(scale, axis.constant_factor())),
            ntt: Ntt::new(prime, radix),
            partials,
        }
    }
}

#[derive(Default)]
pub struct GridSampler {
    setup: Option<Setup>,
    queue: PointQueue,
    powers: Vec<u32>,
}

/// The points that wait for a batch to fill, and the buffers that a batch uses.
#[derive(Default)]
struct PointQueue {
    len: usize,
    capacity: usize,
    /// `capacity` values for each inner axis, and then the inverse strides.
    columns: Vec<u32>,
    /// The next value of each column.
    point: Vec<u32>,
    table: Buffer,
    batch: Batch,
    residues: Vec<u32>,
    in_black_box: Duration,
}

impl GridSampler {
    /// The residues of `points`, and the time that the black box itself took.
    pub fn sample(
        &mut self,
        plan: &DensePlan,
        evaluator: &InputEvaluator,
        simd: Simd,
        prime: Prime,
        points: Range<usize>,
    ) -> (&[u32], Duration) {
        self.setup.take_if(|setup| setup.field.prime(0) != prime);
        let setup = self.setup.get_or_insert_with(|| Setup::new(plan, evaluator, simd, prime));
        let queue = &mut self.queue;
        let split = evaluator.split();
        let last = plan.lines.len() - 1;
        queue.capacity = plan.vectors_per_batch * simd.width();
        queue.columns.resize((last + 2 - split) * queue.capacity, 0);
        queue.point.resize(last + 2 - split, 0);
        queue.residues.clear();
        queue.in_black_box = Duration::ZERO;
        plan.points.for_each_row(points, |indices, count, changed| {
            if changed < split {
                queue.flush(plan, evaluator, setup);
                for depth in changed..split {
                    let (old, new) = setup.partials.split_at_mut(depth + 1);
                    let value = setup.nodes[depth][indices[depth] as usize];
                    evaluator.substitute(prime, depth, value, &old[depth], &mut new[0], &mut self.powers);
                }
            }
            for (axis, &index) in indices[..last].iter().enumerate().skip(changed.max(split)) {
                queue.point[axis - split] = setup.nodes[axis][index as usize];
            }
            for index in indices[last] as usize..indices[last] as usize + count {
                (queue.point[last - split], queue.point[last + 1 - split]) =
                    (setup.nodes[last][index], setup.inverse_strides[index]);
                for (column, &value) in queue.point.iter().enumerate() {
                    queue.columns[column * queue.capacity + queue.len] = value;
                }
                queue.len += 1;
                if queue.len == queue.capacity {
                    queue.flush(plan, evaluator, setup);
                }
            }
        });
        queue.flush(plan, evaluator, setup);
        (&queue.residues, queue.in_black_box)
    }
}

impl PointQueue {
    fn flush(&mut self, plan: &DensePlan, evaluator: &InputEvaluator, setup: &Setup) {
        let len = std::mem::take(&mut self.len);
        let field = &setup.field;
        let radix = plan.radix();
        if len == 0 {
            return;
        }
        crate::sys::checkpoint();
        let black_box = &plan.black_box;
        let batch = &mut self.batch;
        let column = |var: usize| self.columns[var * self.capacity..][..len].iter().copied();
        evaluator.inner.evaluate(field, &setup.partials[evaluator.split()], len, column, &mut self.table, batch);
        let groups = batch.groups;
        batch.groups *= radix;
        if radix > 1 {
            setup.ntt.forward(field, plan.problem.inputs().len(), groups, &mut batch.inputs);
        }
        let start = Instant::now();
        black_box.evaluate(field, batch);
        self.in_black_box += start.elapsed();
        if radix > 1 {
            setup.ntt.backward(field, black_box.outputs(), groups, &mut batch.outputs);
        }
        let stored = self.residues.len();
        self.residues.resize(stored + len * plan.width(), 0);
        let ratios = &self.columns[self.columns.len() - self.capacity..];
        let untwist = Untwist { outputs: black_box.outputs(), classes: &setup.classes, scale: setup.scale, ratios };
        untwist.store(field, groups, &batch.outputs, &mut self.residues[stored..]);
    }
}
