//! Large sparse systems with parameters. One elimination modulo a prime shows which equations the targets need. Their
//! elimination is recorded as a straight-line program, which the engine replays on lanes.

mod descending;
mod equations;
mod learn;
mod record;
mod recorder;
pub mod series;
mod solution;

pub use equations::Equations;
pub use learn::{Lesson, learn};
pub use record::record;
pub use recorder::{Circuit, Recorder};
pub use solution::random_solution;

use crate::domain::Context;
use crate::gcd::cancel;
use crate::kernel::Tape;
use crate::poly::{Fraction, Poly};
use crate::reconstruct::fractions::{Fractions, SearchLimits};
use crate::reconstruct::scalings::Scalings;
use crate::reconstruct::sparse::Attempt;
use crate::reconstruct::{Sampler, shared};
use crate::sys::parallel::*;
use std::sync::Arc;

/// A point or a prime is rarely unlucky, so this many failures in a row mean a fault.
pub const ATTEMPTS: usize = 6;

impl Circuit {
    /// The outputs in lowest terms. They are only likely to be right.
    pub fn reconstruct(&self, attempt: usize, context: &Context) -> Attempt<Vec<Fraction>> {
        Ok(self.reconstruct_unless(&|_| false, attempt, context)?.expect("it never declines"))
    }

    /// The same, but `None` if the outputs share no small factors and `declines` says so of the general search.
    pub fn reconstruct_unless(
        &self,
        declines: &dyn Fn(&Sampler) -> bool,
        attempt: usize,
        context: &Context,
    ) -> Attempt<Option<Vec<Fraction>>> {
        if self.outputs.is_empty() {
            return Ok(Some(Vec::new()));
        }
        context.monitor.count_functions(0, self.outputs.len());
        let tape = Arc::new(context.stage("recording", || Tape::new(&self.program, &self.outputs)));
        let sampler = |inputs: &[Poly]| Sampler::new(inputs, tape.clone(), context).for_attempt(attempt);
        let fixed = |scalings: &Scalings| Vec::from_iter(self.inputs.iter().map(|input| scalings.fix(input)));
        let mut scalings = context.stage("degrees", || Scalings::of(&sampler(&self.inputs)))?;
        // A pivot need not be homogeneous, and may vanish wherever a variable is one.
        if !scalings.is_empty() && !sampler(&fixed(&scalings)).has_values()? {
            scalings = Scalings::default();
        }
        let inputs = fixed(&scalings);
        let fractions = match shared::reconstruct(&inputs, &sampler(&inputs))? {
            Some(fractions) => fractions,
            None if declines(&sampler(&inputs)) => return Ok(None),
            None => {
                let mut search = Fractions::new(sampler(&inputs), SearchLimits::within(context.memory));
                let mut polys = context.stage("interpolation", || search.run())?;
                let denominator = polys.remove(0).into();
                context.stage("lowest terms", || cancel(polys, &denominator))?
            }
        };
        let restored = |(output, fraction)| scalings.restore(output, fraction);
        Ok(Some(context.stage("lowest terms", || fractions.into_par_iter().enumerate().map(restored).collect())))
    }
}
