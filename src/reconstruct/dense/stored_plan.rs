//! An interpolation's plan as a record in a work directory. Whoever works there follows it, whatever their machine
//! or their cost model would choose, so every stored part stays of use.

use super::Parts;
use super::plan::{Decisions, DensePlan, MAX_RADIX, Spacing};
use crate::Result;
use crate::kernel::{PRIME_BITS, Prime};
use crate::reconstruct::support::{Cut, Frame, LowerSet, Support};
use crate::reconstruct::{Magnitude, Problem, UsablePrimes};
use crate::runtime::Method;
use crate::store::WorkDir;
use crate::store::record::{Digest, Reader, Writer};
use std::sync::Arc;

/// Names a record by the problem alone.
pub fn name(problem: &dyn Problem, magnitude: &Magnitude, method: Method) -> String {
    let mut digest = Digest::default();
    let black_box = problem.black_box();
    digest.polys(problem.inputs());
    [magnitude.scale.numerator(), magnitude.scale.denominator()].into_iter().for_each(|part| digest.integer(part));
    black_box.wiring().into_iter().for_each(|slot| digest.number(slot.into()));
    digest.number(black_box.outputs() as u64);
    if let UsablePrimes::Only(prime) = magnitude.usable {
        digest.number(prime.into());
    }
    format!("plan-{}-{}", method.name(), digest.hex())
}

fn encode(plan: &DensePlan) -> Result<Vec<u8>> {
    let mut out = Writer::default();
    plan.frame.write(&mut out);
    out.list(&plan.cuts, |out, cut| {
        out.numbers(&cut.weights);
        out.number(cut.budget);
    });
    out.number(plan.radix() as i64);
    out.number(plan.part_points as i64);
    out.list(&plan.primes()?, |out, prime| out.number(prime.get().into()));
    Ok(out.0)
}

/// `None` if the record makes no sense.
pub fn decode(
    record: &[u8],
    problem: &Arc<dyn Problem>,
    magnitude: &Magnitude,
    spacing: impl FnOnce(&Frame) -> Spacing,
) -> Option<DensePlan> {
    let input = &mut Reader(record);
    let frame = Frame::read(input).filter(|frame| !frame.axes.is_empty() && frame.suits(&**problem))?;
    let cuts = input.list(|input| {
        let weights = input.list(|input| input.number::<i64>().filter(|&weight| weight >= 0))?;
        Some(Cut { weights, budget: input.number()? }).filter(|cut| cut.weights.len() == frame.axes.len())
    })?;
    let radix = input.number::<usize>().filter(|radix| radix.is_power_of_two() && *radix <= MAX_RADIX)?;
    let prime = |value: u32| match magnitude.usable {
        UsablePrimes::Only(prime) => (prime.get() == value).then_some(prime),
        _ => Some(value).filter(|value| (1 << 26..1 << PRIME_BITS).contains(value)).and_then(Prime::if_prime),
    };
    let has_roots = |value: &u32| *value as usize % radix.max(2) == 1;
    let part_points = input.number()?;
    let primes = input.list(|input| prime(input.number().filter(has_roots)?)).filter(|primes| !primes.is_empty())?;
    let spacing = spacing(&frame);
    let support = Support { points: LowerSet::new(&frame.lengths(), &cuts)?, frame, cuts };
    let plan = DensePlan::new(
        problem.clone(),
        magnitude.clone(),
        support,
        spacing,
        Some(Decisions { radix, part_points, primes }),
        1.0,
    );
    plan.primes().ok()?.iter().all(|&prime| plan.suits(prime)).then_some(plan)
}

/// Stores the plan. If another process has stored one meanwhile, that is returned in its place.
pub fn agree(plan: DensePlan, name: &str, dir: &WorkDir) -> Result<DensePlan> {
    let proposed = encode(&plan)?;
    let agreed = dir.agree(name, proposed.clone())?;
    if agreed == proposed {
        return Ok(plan);
    }
    match decode(&agreed, &plan.problem, &plan.magnitude, |_| plan.spacing) {
        Some(other) => Ok(other),
        None => dir.save(name, &proposed).map(|()| plan),
    }
}

fn name_of_rounds(plan: &DensePlan) -> String {
    let mut digest = Digest::default();
    plan.identify(&mut digest);
    format!("plan-rounds-{}", digest.hex())
}

/// How many primes are taken in rounds before all the rest are taken at once. The first run in the directory decides.
pub fn agree_on_rounds(plan: &DensePlan, proposed: usize, dir: &WorkDir) -> Result<usize> {
    let proposed = if is_begun_whole(plan, dir) { 0 } else { proposed.min(plan.primes()?.len()) };
    let mut out = Writer::default();
    out.number(proposed as i64);
    Ok(Reader(&dir.agree(&name_of_rounds(plan), out.0)?).number().unwrap_or(proposed))
}

/// Whether the directory has parts of a run that took all the primes at once.
fn is_begun_whole(plan: &DensePlan, dir: &WorkDir) -> bool {
    plan.primes().is_ok_and(|primes| Parts::new(plan, &primes).stored(dir) > 0)
}

pub fn is_begun(plan: &DensePlan, dir: &WorkDir) -> bool {
    dir.has(&name_of_rounds(plan)) || is_begun_whole(plan, dir)
}
