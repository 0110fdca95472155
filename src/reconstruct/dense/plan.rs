//! The shape of one interpolation: its points, its radix, how its inputs are evaluated, and what it all costs.

use super::input_terms::InputTerms;
use super::nodes::{AxisLine, AxisNodes};
use crate::Result;
use crate::kernel::{MAX_WIDTH, Prime};
use crate::rates::{COST, SECONDS};
use crate::reconstruct::support::{Cut, Frame, LowerSet, Support};
use crate::reconstruct::{BlackBox, Crt, Magnitude, Mirror, Problem};
use crate::runtime::Runtime;
use crate::store::record::Digest;
use crate::tuning::BATCH_KIB;
use std::sync::Arc;

/// What the process takes before it holds any data.
const PROGRAM_BYTES: f64 = 16e6;
pub const MAX_RADIX: usize = 1 << 16;
/// The cost model takes larger inputs of one vector to be past the second-level cache.
const BATCH_BYTES: f64 = 700e3;

/// A stored part costs about this many multiply-adds, a fifth of a second.
const PART_COST: f64 = 3e9;

/// What an earlier run decided, besides the support, and what its stored values depend on.
pub struct Decisions {
    pub radix: usize,
    pub part_points: usize,
    pub primes: Vec<Prime>,
}

/// How the nodes lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Geometric,
    /// 0, 1, 2, …, as in Suzuki's method of 1992.
    Consecutive,
    /// Geometric, and in pairs x and 1/x, of which the black box gets one. Such a plan is never stored.
    Mirrored(Mirror),
}

impl Spacing {
    /// Mirrored, if the problem has that symmetry and its bounds share it.
    pub fn mirrored(problem: &dyn Problem, frame: &Frame) -> Option<Self> {
        let [axis] = &frame.axes[..] else { return None };
        let degree = 2 * axis.low + axis.stride * (axis.len - 1);
        problem.mirror().filter(|mirror| u64::try_from(mirror.degree) == Ok(degree)).map(Self::Mirrored)
    }

    fn is_mirrored(self) -> bool {
        matches!(self, Self::Mirrored(_))
    }
}

pub struct DensePlan {
    pub problem: Arc<dyn Problem>,
    pub black_box: Arc<dyn BlackBox>,
    pub magnitude: Magnitude,
    pub frame: Frame,
    pub lines: Vec<AxisLine>,
    /// After folding the last axis by the radix.
    pub points: LowerSet,
    pub terms: InputTerms,
    /// The number of outer axes.
    pub split: usize,
    pub vectors_per_batch: usize,
    pub spacing: Spacing,
    pub cuts: Vec<Cut>,
    /// The pairs of prime and point that a stored part should have for its cost.
    pub part_points: usize,
    /// The primes, if an earlier run has chosen them.
    stored_primes: Option<Vec<Prime>>,
    pub cost: Cost,
}

/// Lane multiply-adds for one prime.
#[derive(Clone, Copy)]
pub struct Cost {
    pub setup: f64,
    pub sampling: f64,
    pub interpolation: f64,
}

impl Cost {
    pub fn total(self) -> f64 {
        self.setup + self.sampling + self.interpolation
    }
}

impl DensePlan {
    /// The `serial_weight` is the runtime's.
    pub fn new(
        problem: Arc<dyn Problem>,
        magnitude: Magnitude,
        support: Support,
        spacing: Spacing,
        kept: Option<Decisions>,
        serial_weight: f64,
    ) -> Self {
        let Support { frame, points, cuts } = support;
        let terms = InputTerms::new(problem.inputs(), &frame.axes);
        let axes = frame.axes.len();
        let black_box = problem.black_box();
        let model = Model {
            black_box: &*black_box,
            problem: &*problem,
            frame: &frame,
            sampled_share: if spacing.is_mirrored() { 0.5 } else { 1.0 },
            prefixes: points.prefix_counts(),
            terms: terms.counts.iter().map(|&count| count as f64).collect(),
            tables: terms.table_lens.iter().map(|&len| len as f64).collect(),
            limbs: problem
                .inputs()
                .iter()
                .map(|input| input.len() as f64 * (2.0 + input.leading_coefficient().bits() as f64 / 150.0))
                .sum(),
        };
        let last = AxisLine::new(&frame.axes[axes - 1], 1);
        let possible = |&radix: &usize| match &kept {
            Some(kept) => radix == kept.radix,
            None => {
                radix == 1
                    || spacing != Spacing::Consecutive
                        && last.stride % 2 == 1
                        && radix <= last.len
                        && magnitude.allows_radix(radix)
            }
        };
        let shapes = (0..=MAX_RADIX.ilog2())
            .map(|bits| 1 << bits)
            .filter(possible)
            .flat_map(|radix| (0..axes).map(move |split| (radix, split)));
        let costs = shapes.map(|(radix, split)| (radix, split, model.cost(radix, split)));
        // At the end, the other threads wait for one thread's last vector of points.
        let waiting =
            2.0 * (serial_weight - 1.0) * MAX_WIDTH as f64 * black_box.cost() / magnitude.prime_count() as f64;
        let with_waiting = |&(radix, _, cost): &(usize, usize, Cost)| cost.total() + waiting * radix as f64;
        let (radix, split, cost) =
            costs.min_by(|a, b| with_waiting(a).total_cmp(&with_waiting(b))).expect("some radix is possible");
        let batch_bytes = model.batch_bytes(radix, split);
        let vectors_per_batch = [8, 4, 2]
            .into_iter()
            .find(|&vectors| vectors as f64 * batch_bytes <= (BATCH_KIB.get() << 10) as f64 && vectors * radix <= 16)
            .unwrap_or(1);
        let lines = frame
            .axes
            .iter()
            .enumerate()
            .map(|(index, axis)| AxisLine::new(axis, if index + 1 == axes { radix } else { 1 }))
            .map(|line| AxisLine { is_mirrored: spacing.is_mirrored(), ..line })
            .collect();
        let points = points.folded(radix);
        let part_points =
            kept.as_ref().map_or((PART_COST / (cost.sampling / points.len() as f64)) as usize, |kept| kept.part_points);
        Self {
            problem,
            black_box,
            magnitude,
            frame,
            lines,
            points,
            part_points,
            stored_primes: kept.map(|kept| kept.primes),
            terms,
            split,
            vectors_per_batch,
            spacing,
            cuts,
            cost,
        }
    }

    pub fn primes(&self) -> Result<Vec<Prime>> {
        let choose = || self.magnitude.primes(self.radix(), |prime| self.suits(prime));
        self.stored_primes.clone().map_or_else(choose, Ok)
    }

    /// Whether this prime has enough nodes for every axis, and the scale has a value modulo it.
    pub fn suits(&self, prime: Prime) -> bool {
        prime.residue(&self.magnitude.avoid) != 0 && self.lines.iter().all(|line| line.suits(prime))
    }

    pub fn is_consecutive(&self) -> bool {
        self.spacing == Spacing::Consecutive
    }

    /// The black box gets the first so many points.
    pub fn sampled_points(&self) -> usize {
        if self.spacing.is_mirrored() { self.points.len().div_ceil(2) } else { self.points.len() }
    }

    pub fn radix(&self) -> usize {
        self.lines[self.lines.len() - 1].radix
    }

    /// The residues of one point: `radix` for each output.
    pub fn width(&self) -> usize {
        self.radix() * self.black_box.outputs()
    }

    pub fn nodes(&self, prime: Prime) -> Vec<AxisNodes> {
        self.lines.iter().enumerate().map(|(axis, &line)| AxisNodes::new(prime, line, axis)).collect()
    }

    pub fn seconds(&self, runtime: &Runtime) -> f64 {
        let primes = self.magnitude.prime_count();
        let values = self.points.len() as f64 * self.width() as f64;
        let solve = if self.is_consecutive() { values.powi(3) / 2.0 } else { 0.0 };
        (self.cost.total() + solve) * primes as f64 * runtime.seconds_per_product()
            + Crt::seconds(primes, values)
            + SECONDS.interpolated_term * values
    }

    /// The dense result modulo all its primes.
    pub fn residue_bytes(&self) -> f64 {
        4.0 * self.points.len() as f64 * self.width() as f64 * self.magnitude.prime_count() as f64
    }

    /// What a thread needs besides the residues.
    pub fn thread_bytes(&self) -> f64 {
        let batch =
            (self.problem.inputs().len() + self.black_box.outputs()) * self.radix() + self.terms.table_lens[self.split];
        64.0 * (batch * self.vectors_per_batch + self.black_box.scratch()) as f64 + 8.0 * self.terms.counts[0] as f64
    }

    /// The residues, and the result's records beside them.
    pub fn stored_bytes(&self) -> f64 {
        2.0 * self.residue_bytes()
            + 8.0 * self.frame.layout.words() as f64 * self.points.len() as f64 * self.width() as f64
    }

    pub fn working_bytes(&self, runtime: &Runtime) -> f64 {
        let solve = if self.is_consecutive() { 4.0 * (self.points.len() as f64).powi(2) } else { 0.0 };
        // Indexing the sorted runs takes a little for every term.
        self.thread_bytes() * runtime.threads_with_room(self.thread_bytes()) as f64
            + solve * runtime.threads as f64
            + self.stored_bytes() / 400.0
    }

    pub fn memory_bytes(&self, runtime: &Runtime) -> f64 {
        self.stored_bytes()
            + self.working_bytes(runtime)
            + (runtime.threads as f64 * runtime.working_bytes()).min(self.stored_bytes())
    }

    /// Whether the residues go to the work directory.
    pub fn spills(&self, runtime: &Runtime) -> bool {
        runtime.work_dir.is_some() && self.memory_bytes(runtime) + PROGRAM_BYTES > runtime.memory
    }

    /// Everything that the stored values depend on, apart from the primes.
    pub fn identify(&self, digest: &mut Digest) {
        digest.polys(self.problem.inputs());
        [self.magnitude.scale.numerator(), self.magnitude.scale.denominator()]
            .into_iter()
            .for_each(|part| digest.integer(part));
        for (axis, line) in self.frame.axes.iter().zip(&self.lines) {
            [axis.var.into(), axis.unit, line.low, line.stride, line.radix as u64, line.len as u64]
                .into_iter()
                .for_each(|number| digest.number(number));
        }
        let wiring = self.black_box.wiring().into_iter().map(u64::from);
        wiring
            .chain(self.points.outline())
            .chain([self.width() as u64, self.is_consecutive().into()])
            .for_each(|number| digest.number(number));
    }
}

struct Model<'a> {
    problem: &'a dyn Problem,
    black_box: &'a dyn BlackBox,
    frame: &'a Frame,
    sampled_share: f64,
    /// By depth: the prefixes of the points, the inputs' terms, and the length of the power table.
    prefixes: Vec<f64>,
    terms: Vec<f64>,
    tables: Vec<f64>,
    /// The scalar operations that reduce the coefficients.
    limbs: f64,
}

impl Model<'_> {
    fn batch_bytes(&self, radix: usize, split: usize) -> f64 {
        64.0 * ((self.problem.inputs().len() * radix) as f64 + self.tables[split])
    }

    fn cost(&self, radix: usize, split: usize) -> Cost {
        let axes = self.frame.axes.len();
        let lanes = MAX_WIDTH as f64;
        let k = radix as f64;
        let inputs = self.problem.inputs().len() as f64;
        let outputs = self.black_box.outputs() as f64;
        let rows = self.prefixes[axes - 1];
        let points = if axes == 1 {
            (self.prefixes[1] / k).ceil()
        } else {
            (self.prefixes[axes] + rows * (k - 1.0) / 2.0).max(rows * k) / k
        };
        let padded = if axes == 1 {
            (points * self.sampled_share / lanes).ceil() * lanes
        } else {
            (points + self.prefixes[split] * lanes * 0.6).max(self.prefixes[split] * lanes)
        };
        let uncached = 1.0 + (self.batch_bytes(radix, split) / BATCH_BYTES).log2().clamp(0.0, 3.0) / 3.0;
        let transforms = (inputs + outputs) * k * (COST.twisted_value + COST.butterfly * k.log2());
        let evaluation =
            (COST.grid_term * self.terms[split] + COST.table_entry * self.tables[split] + transforms) * uncached;
        let outer: f64 = (0..split)
            .map(|depth| self.prefixes[depth + 1] * (60.0 + 2.0 * self.terms[depth] + 4.0 * self.terms[depth + 1]))
            .sum();
        let per_point = evaluation
            + k * self.black_box.cost()
            + COST.scalar_operation * (2.0 * (axes - split) as f64 + k * outputs);
        // Lines are counted as if they all had their axis's mean length; a lone line leaves lanes idle.
        let line =
            |depth: usize| self.prefixes[depth + 1] / self.prefixes[depth] / if depth + 1 == axes { k } else { 1.0 };
        let idle = (lanes / (rows * k * outputs)).max(1.0);
        let passes: f64 = (0..axes).map(|depth| 1.2 * line(depth) * idle + 20.0 + 8.0 * COST.scalar_operation).sum();
        let nodes: f64 = self.frame.axes.iter().map(|axis| axis.len as f64).sum::<f64>()
            - self.frame.axes[axes - 1].len as f64 * (1.0 - 1.0 / k);
        Cost {
            setup: COST.scalar_operation
                * (self.limbs + COST.axis_node * nodes + 10.0 * k + COST.axis_setup * axes as f64),
            sampling: padded * per_point + COST.scalar_operation * outer + self.prefixes[split] * COST.grid_prefix,
            interpolation: points * k * outputs * passes,
        }
    }
}
