//! Tasks for black boxes whose inputs are polynomials.

use super::{Estimate, Task, across_primes};
use crate::algebra::{Grid, Int, Poly, Var, variables_of};
use crate::rates::SECONDS;
use crate::recover::dense::{self, Parts, Plan, stored_plan};
use crate::recover::support::{Shape, Support};
use crate::recover::{Crt, Magnitude, Problem, Terms};
use crate::runtime::Method;
use crate::store::Context;
use crate::{Error, Result, units};
use std::sync::Arc;

/// Whether interpolation from these inputs is worth planning, when another method takes `rival_seconds`.
pub fn may_beat(inputs: &[Poly], rival_seconds: f64) -> bool {
    let (variables, terms) = (variables_of(inputs).len() as f64, inputs.iter().map(Poly::len).sum::<usize>() as f64);
    rival_seconds > SECONDS.support_search * variables.powi(3) + SECONDS.interpolated_term * terms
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
    let mut estimate = estimate(&plan, context, names);
    if let Some(dir) = &context.work_dir {
        estimate.is_begun = plan.primes().is_ok_and(|primes| Parts::new(&plan, &primes).stored(dir) > 0);
    }
    Task::new(estimate, move |context| {
        let plan = match context.work_dir.as_ref().zip(record_name) {
            Some((dir, name)) => stored_plan::agree(plan, &name, dir)?,
            None => plan,
        };
        dense::run(&plan, context.options.early_stop && !context.options.prove, context)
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

fn estimate(plan: &Plan, context: &Context, names: &[String]) -> Estimate {
    let primes = plan.magnitude.prime_count();
    let values = plan.points.len() as f64 * plan.width() as f64;
    let solve = if plan.consecutive { values.powi(3) / 2.0 } else { 0.0 };
    let seconds = (plan.cost.total() + solve) * primes as f64 * context.seconds_per_product()
        + Crt::seconds(primes, values)
        + SECONDS.interpolated_term * values;
    let bytes = if plan.spills(context) { plan.working_bytes(context) } else { plan.memory_bytes(context) };
    let ranges: Vec<String> =
        plan.frame.ranges().map(|(var, (low, high))| format!("{} {low}..{high}", names[var as usize])).collect();
    let estimate = Estimate { resumable: true, ..Estimate::new(Method::Newton, seconds, bytes) };
    let mut estimate = estimate.detail("degree bounds", ranges.join(", "));
    if ranges.len() > 1 {
        let axes: Vec<&str> = plan.frame.axes.iter().map(|axis| names[axis.var as usize].as_str()).collect();
        estimate = estimate.detail("interpolated in", axes.join(", ")).detail("cutting planes", plan.cuts.len());
    }
    if context.work_dir.is_some() {
        estimate = estimate.detail(
            "disk",
            units::bytes(plan.residue_bytes() + if plan.spills(context) { plan.stored_bytes() } else { 0.0 }),
        );
    }
    if plan.radix() > 1 {
        estimate = estimate.detail("NTT length", plan.radix());
    }
    estimate.detail("points", units::count(plan.points.len() as f64 * plan.radix() as f64)).with_primes(&plan.magnitude)
}
