//! The generic discriminant by Cayley's recurrence, on dense blocks, as a stream.

mod audit;
mod blocks;
mod passes;
mod recurrence;
mod schedule;
mod store;
mod sweep;
mod terms;

use crate::domain::Context;
use crate::integer::Int;
use crate::kernel::WideInts;
use crate::plan::{Estimate, Step, Task};
use crate::poly::{Poly, Var};
use crate::rates::{COST, SECONDS};
use crate::reconstruct::{Run, Runs, Terms};
use crate::runtime::Method;
use crate::store::Storage;
use crate::sys::parallel::*;
use crate::units::{bytes, count, duration};
use crate::{Error, Result, check};
use audit::{Audit, Findings, Points};
use passes::Passes;
use schedule::{Exponents, MAX_DEGREE, Order, Schedule};
use std::sync::Arc;
use std::time::Instant;
use store::{Checkpoint, Store};
use terms::{Naming, SlabChunks};

/// Up to this degree the result is gathered and sorted like any other.
pub const MAX_SORTED_DEGREE: usize = 12;
/// The exact recurrence's estimate leaves out the process itself, so with less than this to spare it would run out.
const SPARE_BYTES: f64 = 24e6;

/// Takes the terms as they are finished.
pub trait Consumer: Send {
    fn take(&mut self, terms: &Terms) -> Result<()>;

    /// Makes what it has taken durable, and describes that state.
    fn checkpoint(&mut self) -> Result<Vec<u64>> {
        Ok(Vec::new())
    }

    /// Goes back to a state, if it can.
    fn restore(&mut self, _state: &[u64]) -> bool {
        false
    }
}

/// What is known of a discriminant of which no term was kept.
pub struct Census {
    pub terms: u64,
    /// The largest magnitude of a coefficient. Modular passes do not see it.
    pub largest: Option<u128>,
    pub checks: usize,
    /// Those that were asked for.
    pub coefficients: Vec<Int>,
}

#[derive(Clone)]
pub struct Generic {
    schedule: Arc<Schedule>,
    naming: Arc<Naming>,
    /// The 16-bit digits of a coefficient above its low word.
    extra: usize,
    checks: usize,
}

/// A slab's level trades the memory of a wave against the number of slabs. The order of the terms depends on it.
fn slab_level(n: usize) -> usize {
    (n - 2).min(10).min(n.saturating_sub(3).max(5)).max(n.saturating_sub(6))
}

/// The largest coefficient has 63 bits at degree 14, and gains under seven a degree.
fn extra_digits(n: usize) -> usize {
    n.saturating_sub(13) / 2
}

pub fn cannot_be_split() -> Error {
    Error::input("Cayley's recurrence cannot be split into shards")
        .hint("with --summary or --coefficient it can, and so can --method newton")
}

fn over_the_budget(n: usize, needed: f64, context: &Context) -> Error {
    let needed = bytes(needed);
    let budget = bytes(context.memory);
    Error::limit(format!("degree {n} needs about {needed} of memory, over the budget of {budget}"))
}

pub fn check_degree(n: usize) -> Result<()> {
    if n <= MAX_DEGREE {
        return Ok(());
    }
    let terms = count(1.28e11 * 5.9f64.powi((n - MAX_DEGREE).min(1000) as i32));
    Err(Error::limit(format!(
        "the generic discriminant of degree {n} has some {terms} terms; the limit is degree {MAX_DEGREE}"
    )))
}

impl Generic {
    /// `variables` has those of the n + 1 coefficients from the leading one, n ≥ 2; `None` stands for one.
    pub fn new(variables: &[Option<Var>], checks: usize) -> Result<Self> {
        let n = variables.len() - 1;
        check_degree(n)?;
        Ok(Self {
            schedule: Schedule::new(n, slab_level(n), Order::Printed).into(),
            naming: Naming::new(variables).into(),
            extra: extra_digits(n),
            checks,
        })
    }

    pub fn degree(&self) -> usize {
        self.schedule.n
    }

    fn bytes_of(&self, coefficients: usize) -> f64 {
        WideInts::bytes_for(coefficients, self.extra) as f64
    }

    /// The coefficients in one batch of slabs.
    fn batch_len(&self, context: &Context) -> usize {
        (self.schedule.peak() / 16)
            .max((context.threads - 1) << 18)
            .min((context.memory / 16.0 / self.bytes_of(1 << 20) * 1e6) as usize)
            .min(context.threads << 23)
            .max(1 << 14)
    }

    /// What is needed besides the held slabs: a batch, the seeds, the tables and, when spilling, each thread's sources.
    fn working_bytes(&self, spilling: bool, context: &Context) -> f64 {
        let sources = if spilling {
            (self.schedule.n - self.schedule.level + 1) * context.threads * self.schedule.largest_slab()
        } else {
            0
        };
        let tables = self.schedule.leaf_monomials() * (46.0 + 8.0 * self.checks as f64);
        self.bytes_of(self.batch_len(context) + 2 * self.schedule.seed_len() + sources) + self.schedule.bytes() + tables
    }

    fn held_bytes(&self) -> f64 {
        // The allocator cannot reuse every freed slab at once.
        1.1 * self.bytes_of(self.schedule.peak())
    }

    /// What is needed if nothing spills to disk.
    fn bytes_in_memory(&self, context: &Context) -> f64 {
        self.held_bytes() + self.working_bytes(false, context)
    }

    /// About how long the whole result is as text.
    pub fn text_bytes(&self) -> f64 {
        self.schedule.total() as f64 * (4.6 * self.degree() as f64 - 4.0)
    }

    fn step(&self, context: &Context) -> Step {
        let total = self.schedule.total() as f64;
        let per_coefficient = SECONDS.recurrence_coefficient
            + self.checks as f64 * SECONDS.audited_coefficient
            + (COST.recurrence_word + COST.recurrence_digit * self.extra as f64) * context.simd.seconds_per_product();
        let in_memory = self.bytes_in_memory(context);
        let spills = in_memory > context.memory;
        let disk_seconds = if spills { 4.0 * self.bytes_of(self.schedule.total()) * SECONDS.disk_byte } else { 0.0 };
        let needed = if spills && context.work_dir.is_some() {
            context.memory.max(self.working_bytes(true, context))
        } else {
            in_memory
        };
        let held = format!("{} coefficients, {}", count(self.schedule.peak() as f64), bytes(self.held_bytes()));
        let spilled = if spills { format!("{}, in --work-dir", bytes(3.0 * self.held_bytes())) } else { "none".into() };
        let [text, binary] = [self.text_bytes(), total * (self.degree() as f64 - 2.0)].map(bytes);
        let estimate = Estimate::new(Method::Cayley, total * per_coefficient + disk_seconds, needed)
            .detail("terms, at most", count(total))
            .detail("coefficient width", format!("{} bits", 64 + 16 * self.extra))
            .detail("held at once", held)
            .detail("disk for spilling", spilled)
            .detail("disk for the result", format!("{text} as text, {binary} as binary"))
            .detail("writing the result", format!("about {} more on one core", duration(total * SECONDS.finished_term)))
            .detail("checks", self.checks);
        self.step_of(estimate)
    }

    /// The same for a job that gathers the terms, if it is small enough to.
    pub fn step_with_terms(&self, context: &Context) -> Step {
        let mut step = self.step(context);
        if self.degree() <= MAX_SORTED_DEGREE {
            step.estimates[0].sequel.seconds = self.schedule.total() as f64 * SECONDS.finished_term;
        }
        step
    }

    fn step_of(&self, estimate: Estimate) -> Step {
        Step { title: format!("generic discriminant of degree {}", self.degree()), estimates: vec![estimate] }
    }

    /// Counts the terms, and finds the coefficients of some monomials, whose variables count from either end. The exact
    /// recurrence is preferred where the budget admits it, since it also finds the largest coefficient.
    pub fn census(&self, monomials: &[Vec<(Var, i64)>], context: &Context) -> Task<Census> {
        let dir = context.work_dir.as_deref();
        let may_be_exact = monomials.is_empty() && !context.is_shard() && !dir.is_some_and(passes::has_passes);
        let is_tight = dir.is_none()
            && self.degree() > MAX_SORTED_DEGREE
            && self.bytes_in_memory(context) + SPARE_BYTES > context.memory;
        if !may_be_exact || is_tight || self.room(context).is_err() && !dir.is_some_and(store::has_checkpoint) {
            let exponents = |monomial: &Vec<(Var, i64)>| {
                let mut exponents = Exponents::default();
                for &(var, exponent) in monomial {
                    exponents[var as usize] = exponent.try_into().ok()?;
                }
                Some(exponents)
            };
            let passes = Passes::new(self.degree(), self.checks, &Vec::from_iter(monomials.iter().map(exponents)));
            // Where nothing fits, the refusal is that of the way which a larger disk would open.
            if !may_be_exact || passes.memory() <= context.memory {
                let step = self.step_of(passes.estimate());
                return Task::of_step(step, move |context| context.stage("passes", || passes.run(context)));
            }
        }
        let generic = self.clone();
        Task::of_step(self.step(context), move |context| {
            let Findings { terms, largest, .. } = context.stage("recurrence", || generic.stream(None, context))?;
            Ok(Census { terms, largest: Some(largest), checks: generic.checks, coefficients: Vec::new() })
        })
    }

    /// The bytes that slabs may take in memory.
    fn room(&self, context: &Context) -> Result<usize> {
        let in_memory = self.bytes_in_memory(context);
        let refusal = |needed: f64| over_the_budget(self.degree(), needed, context);
        match (&context.work_dir, self.working_bytes(true, context)) {
            _ if in_memory <= context.memory => Ok(usize::MAX),
            (None, _) => Err(refusal(in_memory).hint("--work-dir DIR lets it spill to disk")),
            (_, working) if working > context.memory => Err(refusal(working)),
            // Two waves, and the one of the last checkpoint.
            (Some(dir), working) => {
                dir.require_space(3.0 * self.held_bytes()).map(|()| ((context.memory - working) / 1.2) as usize)
            }
        }
    }

    /// Runs the recurrence and its checks. Without a consumer the terms are only counted.
    pub fn stream(&self, mut consumer: Option<&mut dyn Consumer>, context: &Context) -> Result<Findings> {
        if context.is_shard() {
            return Err(cannot_be_split());
        }
        let schedule = &*self.schedule;
        let work_dir = context.work_dir.as_deref();
        let mut store = Store::new(schedule, self.extra, self.room(context)?, work_dir);
        let restore = |progress: &Checkpoint| {
            progress.findings.values.len() == self.checks
                && consumer.as_mut().is_none_or(|consumer| consumer.restore(&progress.consumer))
        };
        let resumed = store.resume(restore);
        let fresh = || Points::random(self.degree() + 1, self.checks, &mut context.random());
        let points = resumed.as_ref().map_or_else(fresh, |progress| progress.points.clone());
        let audit = Audit::new(schedule, &points);
        if let Some(progress) = &resumed {
            context.monitor.note(format!("resumed after {} of {} slabs", progress.next_slab, schedule.slabs.len()));
        }
        let mut progress =
            resumed.unwrap_or(Checkpoint { next_slab: 0, points, findings: audit.nothing(), consumer: Vec::new() });
        let mut last_checkpoint = Instant::now();
        let batch_len = self.batch_len(context);
        let first = progress.next_slab;
        sweep::run(&mut store, batch_len, first, Some(&audit), context, &mut |store, slabs, findings| {
            findings.iter().for_each(|part| audit.merge(&mut progress.findings, part));
            if let Some(consumer) = &mut consumer {
                let chunks = SlabChunks::new(self.schedule.clone(), self.naming.clone(), slabs);
                consumer.take(&Terms::stream(chunks))?;
            }
            let (last, _) = slabs[slabs.len() - 1];
            progress.next_slab = last + 1;
            let writing_seconds = SECONDS.checkpoint + store.resident_bytes() as f64 * SECONDS.disk_byte;
            let due = match schedule.slabs.get(last + 1) {
                Some(next) => {
                    next.wave > schedule.slabs[last].wave
                        && last_checkpoint.elapsed().as_secs_f64() >= context.limits.checkpoint_ratio * writing_seconds
                }
                None => audit.confirms(&progress.findings),
            };
            if due && work_dir.is_some_and(|dir| dir.require_space(store.resident_bytes() as f64).is_ok()) {
                progress.consumer =
                    consumer.as_mut().map(|consumer| consumer.checkpoint()).transpose()?.unwrap_or_default();
                store.checkpoint(&progress)?;
                last_checkpoint = Instant::now();
            }
            Ok(())
        })?;
        if audit.confirms(&progress.findings) { Ok(progress.findings) } else { Err(check::mismatch()) }
    }

    /// The whole result in the usual order, which the caller checks.
    pub fn gathered(&self, context: &Context) -> Result<Terms> {
        let mut streams = Vec::new();
        let layout = self.naming.layout.clone();
        Self { checks: 0, ..self.clone() }.stream(Some(&mut streams), &context.without_work_dir())?;
        let chunks =
            Vec::from_iter(streams.iter().flat_map(|terms| (0..terms.chunk_count()).map(move |index| (terms, index))));
        if 24.0 * self.schedule.total() as f64 <= context.limits.expanded_bytes {
            let polys = chunks.into_par_iter().with_min_len(16).map(|(terms, index)| terms.chunk(index));
            return Ok(Poly::concat(layout, polys.collect::<Result<Vec<_>>>()?).into());
        }
        let store = |(): &mut (), place: usize| Run::store(&chunks[place].0.chunk(chunks[place].1)?, &Storage::Memory);
        Runs::merge(layout, context.units(chunks.len(), store)?, context.limits.chunk_terms)
    }
}

/// Keeps the slabs, which are smaller than their terms.
impl Consumer for Vec<Terms> {
    fn take(&mut self, terms: &Terms) -> Result<()> {
        self.push(terms.clone());
        Ok(())
    }
}
