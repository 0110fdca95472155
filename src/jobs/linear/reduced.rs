//! The solution over its least denominator, which may be far smaller than the determinant. An exact product proves it.

use super::common::are_orthogonal;
use super::cramer::{Cramer, Solved};
use crate::domain::Context;
use crate::kernel::PRIME_BITS;
use crate::matrix::Grid;
use crate::plan::{Findings, Runner, Turn};
use crate::poly::{Poly, variable_count};
use crate::reconstruct::fractions::{Fractions, SearchLimits};
use crate::reconstruct::{OverFirst, Problem, Sampler};
use crate::{Error, Result};
use std::sync::Arc;

/// A method that goes through the determinant then has to cancel, which its estimate leaves out.
const CANCELLING_PENALTY: f64 = 4.0;
/// The solution cancels if its degree is below this share of the bound.
const CANCELLED_SHARE: f64 = 0.9;

pub struct Reduced {
    given: Arc<Cramer>,
    /// With every unknown wanted, since the proof needs them all, and a bound on their total degrees.
    whole: Option<(Fractions<'static>, usize)>,
    spent: f64,
}

impl Reduced {
    pub fn new(given: Arc<Cramer>) -> Self {
        Self { given, whole: None, spent: 0.0 }
    }

    pub fn finish(mut self, context: &Context) -> Result<Solved> {
        loop {
            if let Turn::Finished(finish) = self.advance(context)? {
                return finish(context);
            }
        }
    }

    fn prepare(&self, context: &Context) -> (Fractions<'static>, usize) {
        let whole = Cramer::new(self.given.augmented(), self.given.system.order);
        let bound = whole.max_weight(&vec![1; variable_count(whole.inputs())]).max(0) as usize;
        let sampler = Sampler::new(whole.inputs(), Arc::new(OverFirst(whole.black_box())), context);
        // A factor's coefficients may be longer than its multiple's by a bit for each degree.
        let bits = 2.0 * (whole.magnitude().bits + (bound * sampler.variables.len()) as f64) + 200.0;
        let limits = SearchLimits { primes: (bits / f64::from(PRIME_BITS - 1)) as usize, ..SearchLimits::default() };
        (Fractions::new(sampler, limits), bound)
    }

    /// The wanted part of the solution, if it is one.
    fn proved(&self, mut solved: Vec<Poly>, context: &Context) -> Result<Option<Solved>> {
        let (n, columns) = (self.given.system.order, self.given.system.columns);
        let null_vectors = Grid::from_fn(columns - n, columns, |j, i| match i.checked_sub(n) {
            None => solved[1 + i * (columns - n) + j].clone(),
            Some(side) if side == j => -solved[0].clone(),
            Some(_) => Poly::zero(),
        });
        solved.drain(1..1 + (n - self.given.system.wanted) * (columns - n));
        Ok(are_orthogonal(&self.given.augmented(), &null_vectors, context)?.then_some(solved))
    }
}

/// A solution is always rational, so the search can only have met its limits.
fn explained(error: Error) -> Error {
    if !error.is_limit_of_method() {
        return error;
    }
    Error::limit("the solution is too large to be found without the determinant").hint("use --method auto")
}

impl Runner<Solved> for Reduced {
    fn next_seconds(&self) -> f64 {
        match &self.whole {
            None => 3.0 * Sampler::building_seconds(&*self.given),
            Some((fractions, bound)) if fractions.degrees().is_none() => fractions.line_seconds(2 * bound),
            Some((fractions, _)) => fractions.expected_seconds()[0],
        }
    }

    fn remaining_seconds(&self) -> f64 {
        let Some((fractions, bound)) = &self.whole else { return f64::INFINITY };
        let Some([below, above]) = fractions.degrees() else { return f64::INFINITY };
        let cancels = (below.max(above) + 1) as f64 <= CANCELLED_SHARE * (bound + 1) as f64;
        // Further primes are expected to take as long again as all the work so far.
        (2.0 * fractions.expected_seconds()[1] + self.spent) / if cancels { CANCELLING_PENALTY } else { 1.0 }
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<Solved>> {
        let seconds = self.next_seconds();
        let Some((fractions, _)) = &mut self.whole else {
            self.whole = Some(self.prepare(context));
            return Ok(Turn::Going);
        };
        if fractions.degrees().is_none() {
            return context.stage("probes", || fractions.measure_degrees()).map(|_| Turn::Going).map_err(explained);
        }
        self.spent += seconds;
        let Some(solved) = context.stage("reduced fractions", || fractions.advance()).map_err(explained)? else {
            return Ok(Turn::Going);
        };
        Ok(self.proved(solved, context)?.map_or(Turn::Going, Turn::proved))
    }

    fn findings(&self) -> Option<Findings> {
        let degrees = self.whole.as_ref().and_then(|(fractions, _)| fractions.degrees());
        Some(Vec::from_iter(
            degrees.map(|[below, above]| ("probed degrees", format!("{above} over {below} in lowest terms"))),
        ))
    }
}
