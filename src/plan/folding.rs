//! Interpolation on only those monomials that obey a result's congruences, where that beats the whole lower set.

use super::{Estimate, Task};
use crate::domain::Context;
use crate::reconstruct::dense::DensePlan;
use crate::reconstruct::folded::{Folding, MAX_BINS};
use crate::reconstruct::support::{Congruences, LowerSet};
use crate::reconstruct::{Sampler, Terms};
use crate::runtime::Method;
use crate::units;

/// A shorter job is not searched for congruences.
const LEAST_SECONDS: f64 = 0.01;

/// `None` unless it is quicker than the `dense` plan on this lower set.
pub fn plan(
    dense: &DensePlan,
    set: &LowerSet,
    with_bounds: impl FnOnce(Estimate) -> Estimate,
    context: &Context,
) -> Option<Task<Vec<Terms>>> {
    let frame = &dense.frame;
    let rival_seconds = dense.seconds(context) * context.limits.folding_bias;
    // An even stride would leave half the bins empty.
    let applies = frame.axes.iter().all(|axis| axis.stride % 2 == 1);
    (applies && rival_seconds > LEAST_SECONDS && !context.plans_as_format(2)).then_some(())?;
    let congruences = Congruences::of(&*dense.problem, frame)?;
    let folding = Folding { frame: frame.clone(), set: set.clone(), congruences, magnitude: dense.magnitude.clone() };
    let sampler = Sampler::of(&*dense.problem, context);
    let seconds = folding.seconds(&sampler, context);
    let bytes = folding.bytes(sampler.outputs());
    (seconds < rival_seconds && bytes < context.memory && folding.bins() <= MAX_BINS).then_some(())?;
    folding.magnitude.primes(folding.bins(), |_| true).ok()?;
    let estimate = with_bounds(Estimate::new(Method::Newton, seconds, bytes).shareable())
        .detail(
            "congruences",
            format!(
                "they leave about {} of {} monomials",
                units::count(folding.terms() as f64),
                units::count(set.len() as f64)
            ),
        )
        .detail("points", format!("about {}", units::count(folding.points() as f64)))
        .with_primes(&folding.magnitude);
    Some(Task::new(estimate, move |context| Ok(folding.run(&sampler, context)?.into_iter().map(Terms::from).collect())))
}
