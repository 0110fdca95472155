//! Tasks for black boxes whose inputs are polynomials.

use super::guesses::{FewTerms, LowDegrees, Subject};
use super::monomial::single_monomial;
use super::race::Role;
use super::task::Sequel;
use super::{Estimate, Task, folding};
use crate::domain::{Context, Growth, Split, Tower};
use crate::integer::Int;
use crate::kernel::Prime;
use crate::poly::{Poly, Var, variables_of};
use crate::rates::SECONDS;
use crate::reconstruct::dense::{DensePlan, Spacing, stored_plan};
use crate::reconstruct::support::Frame;
use crate::reconstruct::support::{Support, SupportShape};
use crate::reconstruct::{Magnitude, Problem, Terms, UsablePrimes, dense};
use crate::runtime::Method;
use crate::{Error, Result, units};
use std::sync::Arc;

/// No disk holds more values than this, so `auto` does not work out how it would evaluate them.
const MAX_PLANNED_POINTS: f64 = 1e15;
/// Primes that are rarer than one in this many would not be enough.
const MAX_PRIME_GAP: usize = 4000;
/// So many of those that meet a tower's congruences are tested.
const MAX_SPLITTING_TRIALS: f64 = 2000.0;
/// A job that takes fewer primes over the integers stays there, where it may be folded and its factors cancel early.
const LEAST_SPARED_PRIMES: usize = 3;
/// The peak for one term of a solution, with its share of the denominators, and for each prime of its coefficient.
const SOLUTION_TERM_BYTES: f64 = 110.0;
const SOLUTION_RESIDUE_BYTES: f64 = 22.0;

/// Whether interpolation from these inputs is worth planning, when another method takes `rival_seconds`.
pub fn may_beat(inputs: &[Poly], rival_seconds: f64) -> bool {
    let variables = variables_of(inputs).len() as f64;
    let terms = inputs.iter().map(Poly::len).sum::<usize>() as f64;
    rival_seconds
        > SECONDS.alternative_plan + SECONDS.support_search * variables.powi(3) + SECONDS.interpolated_term * terms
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
    let tower = context.tower.as_ref().filter(|_| method == Method::Newton).and_then(Tower::integral);
    let Some(tower) = tower else { return with_guesses(problem, magnitude, method, rival_seconds, names, context) };
    let free = with_guesses(problem.clone(), magnitude.clone(), method, rival_seconds, names, context);
    let seconds = seconds_of(&free, context).min(rival_seconds);
    by_embeddings(problem, &magnitude, None, &tower, seconds, names, context).map_or(free, |(task, _)| Ok(task))
}

/// Newton's interpolation of a problem that tells its `growth`, which has tighter bounds in a tower, and takes any. The
/// outputs are to be divided by the number.
pub fn interpolation_with_growth(
    problem: Arc<dyn Problem>,
    magnitude: Magnitude,
    growth: &Growth,
    rival_seconds: f64,
    names: &[String],
    context: &Context,
) -> Result<(Task<Vec<Terms>>, Int)> {
    let free = with_guesses(problem.clone(), magnitude.clone(), Method::Newton, rival_seconds, names, context);
    let seconds = seconds_of(&free, context).min(rival_seconds);
    let in_tower = |tower| by_embeddings(problem, &magnitude, Some(growth), tower, seconds, names, context);
    context.tower.as_ref().and_then(in_tower).map_or_else(|| Ok((free?, Int::ONE)), Ok)
}

fn seconds_of(planned: &Result<Task<Vec<Terms>>>, context: &Context) -> f64 {
    planned.as_ref().ok().filter(|task| task.fits(context)).map_or(f64::INFINITY, Task::seconds)
}

/// The same with a root of the relations in place of each generator, if that beats `rival_seconds`.
fn by_embeddings(
    problem: Arc<dyn Problem>,
    magnitude: &Magnitude,
    growth: Option<&Growth>,
    tower: &Arc<Tower>,
    rival_seconds: f64,
    names: &[String],
    context: &Context,
) -> Option<(Task<Vec<Terms>>, Int)> {
    let degree = tower.degree();
    let trial_seconds = SECONDS.splitting_trial * degree as f64;
    let trials = (rival_seconds / trial_seconds / magnitude.prime_count() as f64).min(MAX_SPLITTING_TRIALS) as usize;
    let candidates =
        Prime::descending(1).take(MAX_PRIME_GAP).filter(|prime| tower.congruences.admit(prime.get().into()));
    // How far the first such prime lies tells how rare they are.
    let gap = candidates.take(trials).position(|prime| tower.embeddings(prime).is_some())? + 1;
    let split = Split::new(problem, tower)?;
    let (magnitude, denominator) = split.magnitude(magnitude, growth);
    let search_seconds = trial_seconds * (gap * magnitude.prime_count()) as f64;
    let task = within_bounds(Arc::new(split), magnitude, Method::Newton, rival_seconds, names, context).ok()?;
    let task = Some(task).filter(|task| !task.steps.is_empty() && task.seconds() + search_seconds < rival_seconds)?;
    let basis = tower.basis();
    let task = task.longer_by(search_seconds).detail([("embeddings", degree.to_string())]);
    let task = task.then(move |coordinates, context| {
        let polys = coordinates.into_iter().map(|terms| terms.into_poly(context)).collect::<Result<Vec<_>>>()?;
        let joined = |weights: &[Poly]| Poly::sum_of(weights.iter().zip(&basis).map(|(a, b)| a * b).collect()).into();
        Ok(polys.chunks(degree).map(joined).collect())
    });
    Some((task, denominator))
}

fn with_guesses(
    problem: Arc<dyn Problem>,
    magnitude: Magnitude,
    method: Method,
    rival_seconds: f64,
    names: &[String],
    context: &Context,
) -> Result<Task<Vec<Terms>>> {
    // Integers have their own early stop.
    let has_variables = problem.inputs().iter().any(|input| !input.is_constant());
    let subject = (context.options.method == Method::Auto && has_variables)
        .then(|| Subject::new(problem.clone(), magnitude.clone(), names));
    let plan = |magnitude| within_bounds(problem.clone(), magnitude, method, rival_seconds, names, context);
    let modulus = context.modulus.filter(|_| has_variables && method != Method::Vandermonde);
    let in_field = modulus
        .filter(|_| magnitude.prime_count() >= LEAST_SPARED_PRIMES)
        .and_then(|prime| plan(Magnitude { usable: UsablePrimes::Only(prime), ..magnitude.clone() }).ok());
    let planned = in_field.map_or_else(|| plan(magnitude), Ok);
    let Some(subject) = subject else { return planned };
    // The bounds may rule out dense interpolation for a result that is small.
    let task = planned.unwrap_or_else(|error| {
        let estimate = Estimate { refusal: Some(error.clone()), ..Estimate::new(method, f64::INFINITY, f64::INFINITY) };
        Task::new(estimate, |_| Err(error))
    });
    if task.steps.is_empty() {
        return Ok(task);
    }
    let proof_seconds = if task.fits(context) { task.seconds() } else { f64::INFINITY };
    Ok(task.or_guessed("few terms", Role::Rival, FewTerms::new(subject.clone(), proof_seconds)).or_guessed(
        "low degrees",
        Role::Rival,
        LowDegrees::new(subject, proof_seconds),
    ))
}

fn within_bounds(
    problem: Arc<dyn Problem>,
    magnitude: Magnitude,
    method: Method,
    rival_seconds: f64,
    names: &[String],
    context: &Context,
) -> Result<Task<Vec<Terms>>> {
    let spacing = |frame: &Frame| match method {
        Method::Vandermonde => Spacing::Consecutive,
        Method::Newton if !context.plans_as_format(2) => {
            Spacing::mirrored(&*problem, frame).unwrap_or(Spacing::Geometric)
        }
        _ => Spacing::Geometric,
    };
    let record = context.work_dir.as_ref().map(|dir| (dir, stored_plan::name(&*problem, &magnitude, method)));
    let stored = record.as_ref().and_then(|(dir, name)| dir.load(name));
    let record_name = record.map(|(_, name)| name);
    if let Some(plan) = stored.and_then(|stored| stored_plan::decode(&stored, &problem, &magnitude, spacing)) {
        return Ok(task_of(plan, record_name, names, context));
    }
    let shape = if method == Method::Newton { SupportShape::Tight { rival_seconds } } else { SupportShape::Box };
    let Some(support) = Support::new(&*problem, shape, &user_weights(names, context))? else {
        return Ok(Task::ready(vec![Poly::zero().into(); problem.black_box().outputs()]));
    };
    if context.options.method == Method::Auto && support.points.len() as f64 > MAX_PLANNED_POINTS {
        let message = format!(
            "the result could have {} terms, too many to interpolate",
            units::count(support.points.len() as f64)
        );
        return Err(Error::limit(message).hint("--method minors suits sparse results"));
    }
    let too_few_points = || Error::limit("the prime's own field has too few points");
    if support.frame.axes.is_empty() {
        if let UsablePrimes::Only(_) = magnitude.usable {
            return Err(too_few_points());
        }
        return Ok(single_monomial(problem, magnitude, &support, context));
    }
    if method == Method::Vandermonde && support.frame.ranges().count() > 1 {
        return Err(
            Error::input("the method vandermonde needs a matrix in one variable").hint("use newton or lagrange")
        );
    }
    let may_fold = method == Method::Newton && magnitude.usable.are_any() && support.frame.axes.len() > 1;
    let set = may_fold.then(|| support.points.clone());
    let spacing = spacing(&support.frame);
    let plan = DensePlan::new(problem, magnitude, support, spacing, None, context.serial_weight());
    if matches!(plan.magnitude.usable, UsablePrimes::Only(prime) if !plan.suits(prime)) {
        return Err(too_few_points());
    }
    let folded =
        set.and_then(|set| folding::plan(&plan, &set, |estimate| with_bounds(estimate, &plan, names), context));
    let dense = task_of(plan, record_name, names, context);
    let Some(folded) = folded else { return Ok(dense) };
    Ok(folded.around(move |task, context| match task.run(context) {
        Err(error) if error.is_limit_of_method() && dense.fits(context) => dense.run(context),
        result => result,
    }))
}

/// `record_name` is that of the plan in the work directory, if there is one.
fn task_of(plan: DensePlan, record_name: Option<String>, names: &[String], context: &Context) -> Task<Vec<Terms>> {
    let mut estimate = estimate(&plan, context, names);
    if let Some(dir) = &context.work_dir {
        estimate.is_begun = stored_plan::is_begun(&plan, dir);
    }
    // Shards do not see the whole result, so they cannot tell when it is stable. The method of 1992 is a yardstick.
    let proof_seconds = if context.plans_for_shards() || plan.is_consecutive() { 0.0 } else { estimate.seconds };
    Task::new(estimate, move |context| {
        let plan = match context.work_dir.as_ref().zip(record_name) {
            Some((dir, name)) => stored_plan::agree(plan, &name, dir)?,
            None => plan,
        };
        dense::run(&plan, plan.magnitude.guessable_primes(proof_seconds, context), context)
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

/// What it takes to bring the outputs to lowest terms, to check them and to print them.
fn lowest_terms(plan: &DensePlan) -> Sequel {
    let terms = plan.points.len() as f64 * plan.width() as f64;
    let primes = plan.magnitude.prime_count() as f64;
    Sequel {
        seconds: terms * (SECONDS.solution_term + primes * SECONDS.solution_term_residue),
        bytes: terms * (SOLUTION_TERM_BYTES + primes * SOLUTION_RESIDUE_BYTES),
    }
}

fn with_bounds(mut estimate: Estimate, plan: &DensePlan, names: &[String]) -> Estimate {
    if plan.problem.gives_fractions() {
        estimate.sequel = lowest_terms(plan);
    }
    let ranges: Vec<String> =
        plan.frame.ranges().map(|(var, (low, high))| format!("{} {low}..{high}", names[var as usize])).collect();
    let estimate = estimate.detail("degree bounds", ranges.join(", "));
    if ranges.len() <= 1 {
        return estimate;
    }
    let axes: Vec<&str> = plan.frame.axes.iter().map(|axis| names[axis.var as usize].as_str()).collect();
    estimate.detail("interpolated in", axes.join(", ")).detail("cutting planes", plan.cuts.len())
}

fn estimate(plan: &DensePlan, context: &Context, names: &[String]) -> Estimate {
    let bytes = if plan.spills(context) { plan.working_bytes(context) } else { plan.memory_bytes(context) };
    let estimate = Estimate::new(Method::Newton, plan.seconds(context), bytes).shareable();
    let mut estimate = with_bounds(estimate, plan, names);
    if context.work_dir.is_some() {
        estimate = estimate.detail(
            "disk",
            units::bytes(plan.residue_bytes() + if plan.spills(context) { plan.stored_bytes() } else { 0.0 }),
        );
    }
    if let Spacing::Mirrored(_) = plan.spacing {
        estimate = estimate.detail("symmetry", "the coefficients read the same from both ends");
    }
    if plan.radix() > 1 {
        estimate = estimate.detail("NTT length", plan.radix());
    }
    estimate
        .detail("points", units::count(plan.sampled_points() as f64 * plan.radix() as f64))
        .with_primes(&plan.magnitude)
}
