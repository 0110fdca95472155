//! Dense interpolation: evaluate the black box at every point of a support modulo each prime, interpolate, and
//! combine the primes.

mod assemble;
mod evaluator;
mod input_terms;
mod interpolate;
mod lines;
mod mirror;
mod nodes;
mod parts;
mod plan;
mod sampler;
mod schedule;
pub mod stored_plan;
mod vandermonde;

pub use parts::Parts;
pub use plan::{DensePlan, Spacing};

use super::Terms;
use super::confirm::confirms;
use super::rounds::{Rounds, fingerprint};
use crate::Result;
use crate::kernel::{MAX_WIDTH, Prime};
use crate::runtime::{Round, Runtime};
use crate::store::{Region, Storage};
use crate::sys::span;
use evaluator::InputEvaluator;
use sampler::GridSampler;
use std::time::Instant;

/// A unit of sampling should take about this many multiply-adds: short enough for even loads and steady progress.
const UNIT_COST: f64 = 3e8;
/// For each thread.
const LEAST_UNITS: usize = 8;
/// Each round of primes ends at a barrier, so it gives each pair of threads but the first this much work.
const ROUND_SECONDS: f64 = 0.02;

/// The outputs. They are proved, unless they are stable within `guessable` primes and random points confirm them.
pub fn run(plan: &DensePlan, guessable: usize, runtime: &Runtime) -> Result<Vec<Terms>> {
    let (outputs, early_stop_note) = candidates(plan, guessable, runtime)?;
    if let Some(note) = early_stop_note {
        if !confirms(&*plan.problem, &plan.magnitude, &outputs, runtime)? {
            drop(outputs);
            return run(plan, 0, runtime);
        }
        runtime.monitor.mark_probable(note);
    }
    Ok(outputs)
}

/// Evaluates, interpolates and combines the primes. There is a note if some primes were left out.
pub fn candidates(plan: &DensePlan, guessable: usize, runtime: &Runtime) -> Result<(Vec<Terms>, Option<String>)> {
    let evaluator =
        runtime.stage("bounds", || InputEvaluator::new(plan.problem.inputs(), &plan.terms, plan.split, plan.radix()));
    let len = plan.points.len() * plan.width();
    let has_values = !runtime.leaves_to_merge(Round::Last { first: 0 });
    let spilled = runtime.work_dir.as_deref().filter(|_| plan.spills(runtime) && has_values);
    let new_storage = || spilled.map_or(Ok(Storage::Memory), Storage::disk);
    let storage = new_storage()?;
    let solve = |primes: &[Prime]| -> Result<Vec<Region>> {
        let values: Vec<Region> = primes.iter().filter(|_| has_values).map(|_| storage.allocate(len)).collect();
        match &runtime.work_dir {
            Some(dir) => {
                let parts = Parts::new(plan, primes);
                dir.require_space(parts.missing_bytes(dir) + spilled.map_or(0.0, |_| plan.stored_bytes()))?;
                runtime.stage("evaluation", || {
                    parts.sample(&evaluator, dir, &values, &runtime.with_room_for(plan.thread_bytes()))
                })?;
            }
            None => sample(plan, &evaluator, primes, &values, runtime)?,
        }
        if let Spacing::Mirrored(mirror) = plan.spacing {
            runtime.units(primes.len(), |(), index| {
                mirror::complete(plan, mirror.is_negative, primes[index], &values[index])
            })?;
        }
        #[cfg(test)]
        if runtime.limits.inject_fault {
            values[0].write(0, &[12345])?;
        }
        runtime.stage("interpolation", || match plan.is_consecutive() {
            true => vandermonde::interpolate(len, primes, &values, runtime),
            false => interpolate::interpolate(plan, primes, &values, runtime),
        })?;
        Ok(values)
    };
    let digest = |prime: Prime, region: &Region| -> Result<u32> {
        let mut block = vec![0; len.min(1 << 16)];
        (0..len).step_by(block.len()).try_fold(0, |sum, start| {
            block.truncate(len - start);
            region.read(start, &mut block)?;
            Ok(prime.add(sum, fingerprint(prime, &block, start as u64)))
        })
    };
    let seconds_per_prime = plan.cost.total() * runtime.seconds_per_product();
    // Stored parts are named by the primes of their round, so the rounds must be the same in every run.
    let (in_rounds, batch) = match runtime.work_dir.as_deref().filter(|_| !runtime.plans_as_format(2)) {
        Some(_) if runtime.plans_for_shards() => (0, 1),
        Some(dir) => (stored_plan::agree_on_rounds(plan, guessable, dir)?, 1),
        None => (guessable, 1 + ((runtime.serial_weight() - 1.0) * ROUND_SECONDS / seconds_per_prime) as usize),
    };
    let mut rounds: Rounds<Prime, Region> = Rounds::new(plan.primes()?, batch);
    let may_stop = |rounds: &mut Rounds<Prime, Region>| {
        Ok((rounds.primes.len() <= guessable && rounds.is_stable_by(digest)?).then_some(()))
    };
    if rounds.run(in_rounds, solve, may_stop)?.is_none() {
        rounds.take(rounds.left, solve)?;
    }
    let note = (rounds.left > 0).then(|| rounds.early_stop_note());
    drop(storage);
    let storage = new_storage()?;
    Ok((runtime.stage("CRT", || assemble::assemble(plan, &rounds.primes, rounds.images, &storage, runtime))?, note))
}

/// A unit is one prime and one block of points. A thread's units are neighbours, so it keeps its prime.
fn sample(
    plan: &DensePlan,
    evaluator: &InputEvaluator,
    primes: &[Prime],
    values: &[Region],
    runtime: &Runtime,
) -> Result<()> {
    let points = plan.sampled_points();
    let for_balance = if runtime.threads > 1 { (64 * runtime.threads).div_ceil(primes.len()) } else { 1 };
    let blocks = for_balance
        .min((plan.cost.sampling / plan.cost.setup) as usize + 1)
        .max((plan.cost.sampling / UNIT_COST) as usize)
        .max(1);
    let block =
        points.div_ceil(blocks).min(runtime.limits.task_words / plan.width()).max(1).next_multiple_of(MAX_WIDTH);
    // Whole batches, unless the threads would then have too few units.
    let batch = plan.vectors_per_batch * MAX_WIDTH;
    let is_scarce = primes.len() * points.div_ceil(batch) < LEAST_UNITS * runtime.threads && runtime.threads > 1;
    let block = if is_scarce { block.next_power_of_two().min(batch) } else { block.next_multiple_of(batch) };
    let blocks = points.div_ceil(block);
    runtime.monitor.begin("evaluation");
    let outer = span::enter_stage("evaluation");
    let start = Instant::now();
    let times = runtime.with_room_for(plan.thread_bytes()).units(
        primes.len() * blocks,
        |sampler: &mut GridSampler, unit| {
            let started = Instant::now();
            let first = unit % blocks * block;
            let (residues, in_black_box) =
                sampler.sample(plan, evaluator, runtime.simd, primes[unit / blocks], first..points.min(first + block));
            values[unit / blocks].write(first * plan.width(), residues)?;
            Ok([in_black_box, started.elapsed()].map(|time| time.as_secs_f64()))
        },
    )?;
    span::enter_stage(outer);
    // The two stages alternate inside each unit, so the wall time is shared out by their processor times.
    let [inside, all] = [0, 1].map(|which| times.iter().map(|time| time[which]).sum::<f64>());
    let elapsed = start.elapsed().as_secs_f64();
    let share = inside / all.max(f64::MIN_POSITIVE);
    runtime.monitor.record("evaluation", elapsed * (1.0 - share));
    runtime.monitor.record("elimination", elapsed * share);
    Ok(())
}
