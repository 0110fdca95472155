//! The engine for polynomial input: evaluate the black box on a grid modulo each prime, interpolate, and
//! combine the primes.

mod assemble;
mod evaluator;
mod input_terms;
mod interpolate;
mod lines;
mod nodes;
mod parts;
mod plan;
mod sampler;
mod schedule;
mod stored_plan;
mod vandermonde;

use super::confirm::confirms;
use super::primes::{fingerprint, note_early_stop, until_stable};
use super::support::{Shape, Support};
use super::{Context, Magnitude, Method, Problem, Region, Storage, Task, Terms, across_primes};
use crate::algebra::{Grid, Int, Poly, Var, variables_of};
use crate::kernel::{MAX_WIDTH, Prime};
use crate::{Error, Result};
use evaluator::Evaluator;
use parts::Parts;
use plan::Plan;
use sampler::Sampler;
use std::sync::Arc;
use std::time::Instant;

/// A unit of sampling should take about this many multiply-adds: short enough for even loads and steady progress.
const UNIT_COST: f64 = 3e8;

/// Finding a support takes about this long, times the cube of the number of variables.
const SUPPORT_SECONDS: f64 = 4e-7;
/// And interpolation takes at least this long for each term of the inputs.
const TERM_SECONDS: f64 = 1e-7;

/// Whether interpolation from these inputs is worth planning, when another method takes `rival_seconds`.
pub fn may_beat(inputs: &[Poly], rival_seconds: f64) -> bool {
    let (variables, terms) = (variables_of(inputs).len() as f64, inputs.iter().map(Poly::len).sum::<usize>() as f64);
    rival_seconds > SUPPORT_SECONDS * variables.powi(3) + TERM_SECONDS * terms
}

/// Plans `magnitude.scale` times the problem's outputs, by one of the interpolating methods. `rival_seconds` is what
/// another method would take, which limits the search for a small support.
pub fn interpolation(
    problem: Arc<dyn Problem>,
    magnitude: Magnitude,
    method: Method,
    rival_seconds: f64,
    names: &[String],
    context: &Context,
) -> Result<Task<Vec<Terms>>> {
    let consecutive = method == Method::Vandermonde;
    let record = context.work_dir.as_ref().map(|dir| (dir, stored_plan::name(&*problem, &magnitude, method)));
    let stored = record.as_ref().and_then(|(dir, name)| dir.load(name));
    let record_name = record.map(|(_, name)| name);
    if let Some(plan) = stored.and_then(|stored| stored_plan::decode(&stored, &problem, &magnitude, consecutive)) {
        return Ok(task_of(plan, record_name, names, context));
    }
    let shape = if method == Method::Newton { Shape::Tight { rival_seconds } } else { Shape::Box };
    let Some(support) = Support::new(&*problem, shape, &user_weights(names, context))? else {
        return Ok(Task::ready(vec![Poly::zero().into(); problem.black_box().outputs()]));
    };
    if support.frame.axes.is_empty() {
        return Ok(single_monomial(problem, magnitude, &support, context));
    }
    if consecutive && support.frame.ranges().count() > 1 {
        return Err(
            Error::input("the method vandermonde needs a matrix in one variable").hint("use newton or lagrange")
        );
    }
    Ok(task_of(Plan::new(problem, magnitude, support, consecutive, None), record_name, names, context))
}

/// `record_name` is that of the plan in the work directory, if there is one.
fn task_of(plan: Plan, record_name: Option<String>, names: &[String], context: &Context) -> Task<Vec<Terms>> {
    let mut estimate = plan.estimate(context, names);
    if let Some(dir) = &context.work_dir {
        estimate.is_begun = plan.primes().is_ok_and(|primes| Parts::new(&plan, &primes).stored(dir) > 0);
    }
    Task::new(estimate, move |context| {
        let plan = match context.work_dir.as_ref().zip(record_name) {
            Some((dir, name)) => stored_plan::agree(plan, &name, dir)?,
            None => plan,
        };
        run(&plan, context.options.early_stop && !context.options.prove, context)
    })
}

/// A weight without a name goes by its place in the list.
fn user_weights(names: &[String], context: &Context) -> Vec<Vec<(Var, i64)>> {
    let resolve = |(place, (name, weight)): (usize, &(String, u32))| {
        let var = names.iter().position(|known| known == name).or(name.is_empty().then_some(place))?;
        Some((var as Var, i64::from(*weight)))
    };
    context.options.weights.iter().map(|weights| weights.iter().enumerate().filter_map(resolve).collect()).collect()
}

/// When the lattice leaves one monomial, its coefficient is the value where every variable is one.
fn single_monomial(
    problem: Arc<dyn Problem>,
    magnitude: Magnitude,
    support: &Support,
    context: &Context,
) -> Task<Vec<Terms>> {
    let values: Vec<Int> =
        problem.inputs().iter().map(|input| input.coefficients().iter().fold(Int::ZERO, |sum, c| &sum + c)).collect();
    let (layout, mut key) = (support.frame.layout.clone(), Vec::new());
    support.frame.push_key(&[], &mut Vec::new(), &mut key);
    across_primes(Grid::new(1, values.len(), values).into(), problem.black_box(), magnitude, context).then(
        move |values, _| {
            Ok(values
                .into_iter()
                .map(|value| Poly::from_terms(layout.clone(), key.clone(), vec![value]).into())
                .collect())
        },
    )
}

fn run(plan: &Plan, may_stop_early: bool, context: &Context) -> Result<Vec<Terms>> {
    let primes = plan.primes()?;
    let evaluator =
        context.stage("bounds", || Evaluator::new(plan.problem.inputs(), &plan.terms, plan.split, plan.radix()));
    let (len, spilled) = (
        plan.points.len() * plan.width(),
        context.work_dir.as_deref().filter(|_| plan.spills(context) && !context.is_shard()),
    );
    let new_storage = || spilled.map_or(Ok(Storage::Memory), Storage::disk);
    let storage = new_storage()?;
    let solve = |primes: &[Prime]| {
        let values: Vec<Region> =
            primes.iter().filter(|_| !context.is_shard()).map(|_| storage.allocate(len)).collect();
        match &context.work_dir {
            Some(dir) => {
                let parts = Parts::new(plan, primes);
                dir.require_space(parts.missing_bytes(dir) + spilled.map_or(0.0, |_| plan.stored_bytes()))?;
                context.stage("evaluation", || parts.sample(&evaluator, dir, &values, context))?;
            }
            None => sample(plan, &evaluator, primes, &values, context)?,
        }
        #[cfg(test)]
        if context.limits.inject_fault {
            values[0].write(0, &[12345])?;
        }
        context.stage("interpolation", || match plan.consecutive {
            true => vandermonde::interpolate(len, primes, &values, context),
            false => interpolate::interpolate(plan, primes, &values, context),
        })?;
        Ok(values)
    };
    let digest = |prime: Prime, region: &Region| {
        let mut block = vec![0; len.min(1 << 16)];
        (0..len).step_by(block.len()).try_fold(0, |sum, start| {
            block.truncate(len - start);
            region.read(start, &mut block)?;
            Ok(prime.add(sum, fingerprint(prime, &block, start as u64)))
        })
    };
    let coefficients = if may_stop_early { until_stable(&primes, 1, solve, digest) } else { solve(&primes) }?;
    let used = coefficients.len();
    drop(storage);
    let storage = new_storage()?;
    let outputs =
        context.stage("CRT", || assemble::assemble(plan, &primes[..used], coefficients, &storage, context))?;
    if used < primes.len() {
        if !context.stage("confirmation", || confirms(&*plan.problem, &plan.magnitude, &outputs, context))? {
            drop(outputs);
            return run(plan, false, context);
        }
        note_early_stop(used, primes.len(), context);
    }
    Ok(outputs)
}

/// A unit is one prime and one block of points. A thread's units are neighbours, so it keeps its prime.
fn sample(plan: &Plan, evaluator: &Evaluator, primes: &[Prime], values: &[Region], context: &Context) -> Result<()> {
    let points = plan.points.len();
    let for_balance = if context.threads > 1 { (64 * context.threads).div_ceil(primes.len()) } else { 1 };
    let blocks = for_balance
        .min((plan.cost.sampling / plan.cost.setup) as usize + 1)
        .max((plan.cost.sampling / UNIT_COST) as usize)
        .max(1);
    let block = points
        .div_ceil(blocks)
        .min(context.limits.task_words / plan.width())
        .max(1)
        .next_multiple_of(plan.vectors_per_batch * MAX_WIDTH);
    let blocks = points.div_ceil(block);
    context.monitor.begin("evaluation");
    let start = Instant::now();
    let times = context.units(primes.len() * blocks, |sampler: &mut Sampler, unit| {
        let (started, first) = (Instant::now(), unit % blocks * block);
        let (residues, in_black_box) =
            sampler.sample(plan, evaluator, context.simd, primes[unit / blocks], first..points.min(first + block));
        values[unit / blocks].write(first * plan.width(), residues)?;
        Ok([in_black_box, started.elapsed()].map(|time| time.as_secs_f64()))
    })?;
    // The two stages alternate inside each unit, so the wall time is shared out by their processor times.
    let [inside, all] = [0, 1].map(|which| times.iter().map(|time| time[which]).sum::<f64>());
    let (elapsed, share) = (start.elapsed().as_secs_f64(), inside / all.max(f64::MIN_POSITIVE));
    context.monitor.record("evaluation", elapsed * (1.0 - share));
    context.monitor.record("elimination", elapsed * share);
    Ok(())
}
