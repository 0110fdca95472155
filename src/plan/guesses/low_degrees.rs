//! Dense interpolation within probed degrees, modulo only as many primes as the coefficients turn out to need.

use super::Subject;
use crate::Result;
use crate::domain::Context;
use crate::plan::Task;
use crate::plan::monomial::single_monomial;
use crate::plan::race::{Findings, Runner, Turn};
use crate::poly::Var;
use crate::reconstruct::degrees::{DegreeProbe, Degrees, Narrowed};
use crate::reconstruct::dense::{DensePlan, Spacing};
use crate::reconstruct::few_terms::safe_field;
use crate::reconstruct::support::{Support, SupportShape};
use crate::reconstruct::{PROOF_RATIO, PROOF_SECONDS, Terms, confirms, dense, if_lucky};
use std::sync::Arc;

/// Each attempt has this many times the primes of the one before.
const GROWTH: usize = 4;
/// No support in more variables than this is small enough to be worth the probes.
const MAX_VARIABLES: usize = 40;

enum DegreeStage {
    /// Between two probes: one for each variable, and then one for the total degree.
    Ready,
    Probing(Box<DegreeProbe>),
    Probed,
    Interpolating(Box<Attempt>),
    OneMonomial(Task<Vec<Terms>>),
}

struct Attempt {
    plan: DensePlan,
    primes: usize,
    /// Zero once a stable result has turned out wrong, since the same primes would mislead again.
    guessable: usize,
    seconds_per_prime: f64,
    /// Whether it is much smaller than the proof, and fits in memory with all the primes.
    is_promising: bool,
}

pub struct LowDegrees {
    subject: Arc<Subject>,
    /// Those of the proved interpolation; infinite if that does not fit.
    proof_seconds: f64,
    stage: DegreeStage,
    ranges: Vec<(i64, i64)>,
    is_narrower: bool,
}

impl LowDegrees {
    pub fn new(subject: Arc<Subject>, proof_seconds: f64) -> Self {
        Self { subject, proof_seconds, stage: DegreeStage::Ready, ranges: Vec::new(), is_narrower: false }
    }

    /// Of the next probe; `None` when all are done.
    fn counted_variables(&self) -> Option<&[Var]> {
        let variables = &self.subject.sampler().variables;
        let done = self.ranges.len();
        variables.get(done..=done).or((done == variables.len() && done > 1).then_some(&variables[..]))
    }

    fn probe(&mut self, mut probe: DegreeProbe) -> Result<Option<DegreeStage>> {
        let (low, high) = match if_lucky(probe.extend(self.subject.sampler()))?.unwrap_or(Degrees::None) {
            Degrees::Unknown => return Ok(Some(DegreeStage::Probing(probe.into()))),
            Degrees::Between(low, high) if low <= high && high <= probe.bounds.1 => (low, high),
            _ => return Ok(None),
        };
        self.is_narrower |= (low, high) != probe.bounds;
        self.ranges.push((low, high));
        Ok(Some(if self.counted_variables().is_some() { DegreeStage::Ready } else { DegreeStage::Probed }))
    }

    /// `None` if there is nothing to gain.
    fn plan(&self, context: &Context) -> Result<Option<DegreeStage>> {
        let Subject { problem, magnitude, .. } = &*self.subject;
        let all_primes = magnitude.prime_count();
        if !self.is_narrower && (all_primes as f64) < PROOF_RATIO * GROWTH as f64 {
            return Ok(None);
        }
        let narrowed = Narrowed {
            problem: problem.clone(),
            ranges: self.subject.sampler().variables.iter().copied().zip(self.ranges.iter().copied()).collect(),
            total_degree: self.ranges[self.ranges.len() - 1].1,
        };
        let shape = SupportShape::Tight { rival_seconds: PROOF_SECONDS };
        let Some(support) = Support::new(&narrowed, shape, &[])? else { return Ok(None) };
        if support.frame.axes.is_empty() {
            return Ok(Some(DegreeStage::OneMonomial(single_monomial(
                problem.clone(),
                magnitude.clone(),
                &support,
                context,
            ))));
        }
        let plan = DensePlan::new(Arc::new(narrowed), magnitude.clone(), support, Spacing::Geometric, None, 1.0);
        let seconds = plan.seconds(context);
        let fits = plan.memory_bytes(context) <= context.memory;
        let is_far_smaller = self.proof_seconds.is_finite() && seconds * PROOF_RATIO <= self.proof_seconds;
        Ok(Some(DegreeStage::Interpolating(Box::new(Attempt {
            plan,
            primes: if fits && is_far_smaller { all_primes } else { GROWTH.min(all_primes) },
            guessable: usize::MAX,
            seconds_per_prime: seconds / all_primes as f64,
            is_promising: fits && 2.0 * seconds <= self.proof_seconds,
        }))))
    }

    fn confirmed(&self, outputs: Vec<Terms>, context: &Context) -> Result<Option<Turn<Vec<Terms>>>> {
        let note = "the result is probable, not proved: its degrees and coefficients were probed; --prove forbids this";
        let holds = confirms(&*self.subject.problem, &self.subject.magnitude, &outputs, context)?;
        Ok(holds.then(|| Turn::probable(outputs, note.into())))
    }

    fn interpolate(&mut self, mut attempt: Box<Attempt>, context: &Context) -> Result<Turn<Vec<Terms>>> {
        let magnitude = &self.subject.magnitude;
        let is_last = attempt.primes >= magnitude.prime_count();
        attempt.plan.magnitude = if is_last { magnitude.clone() } else { magnitude.within_primes(attempt.primes) };
        if attempt.plan.memory_bytes(context) > context.memory {
            return Ok(Turn::GaveUp);
        }
        let (outputs, early_stop) = dense::candidates(&attempt.plan, attempt.guessable, context)?;
        if let Some(finished) = self.confirmed(outputs, context)? {
            return Ok(finished);
        }
        if early_stop.is_some() {
            attempt.guessable = 0;
        } else if is_last {
            return Ok(Turn::GaveUp);
        }
        attempt.primes = magnitude.prime_count().min(GROWTH * attempt.primes);
        self.stage = DegreeStage::Interpolating(attempt);
        Ok(Turn::Going)
    }
}

impl Runner<Vec<Terms>> for LowDegrees {
    fn next_seconds(&self) -> f64 {
        match &self.stage {
            DegreeStage::Ready => self.subject.preparing_seconds() + self.subject.bound_seconds(),
            DegreeStage::Probing(probe) => probe.next_seconds(self.subject.sampler()),
            DegreeStage::Probed => self.subject.bound_seconds() * self.ranges.len().pow(2) as f64,
            DegreeStage::Interpolating(attempt) => attempt.seconds_per_prime * attempt.primes as f64,
            DegreeStage::OneMonomial(task) => task.seconds(),
        }
    }

    fn remaining_seconds(&self) -> f64 {
        match &self.stage {
            DegreeStage::Interpolating(attempt) if attempt.is_promising => {
                attempt.seconds_per_prime * self.subject.magnitude.prime_count() as f64
            }
            DegreeStage::OneMonomial(task) => task.seconds(),
            _ => f64::INFINITY,
        }
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<Vec<Terms>>> {
        let next = match std::mem::replace(&mut self.stage, DegreeStage::Ready) {
            DegreeStage::Ready => {
                let sampler = self.subject.prepare(context);
                let random = &mut sampler.random()?;
                self.counted_variables().filter(|_| sampler.variables.len() <= MAX_VARIABLES).map(|counted| {
                    let field = safe_field(&self.subject.magnitude.avoid, sampler, random);
                    DegreeStage::Probing(
                        DegreeProbe::new(&*self.subject.problem, sampler, counted, field, random).into(),
                    )
                })
            }
            DegreeStage::Probing(probe) => context.stage("probes", || self.probe(*probe))?,
            DegreeStage::Probed => context.stage("bounds", || self.plan(context))?,
            DegreeStage::OneMonomial(task) => {
                return Ok(self.confirmed(task.run(context)?, context)?.unwrap_or(Turn::GaveUp));
            }
            DegreeStage::Interpolating(attempt) => return self.interpolate(attempt, context),
        };
        let Some(stage) = next else { return Ok(Turn::GaveUp) };
        self.stage = stage;
        Ok(Turn::Going)
    }

    fn findings(&self) -> Option<Findings> {
        let DegreeStage::Probed = self.stage else { return Some(Findings::new()) };
        let named = self.subject.sampler().variables.iter().map(|&var| self.subject.names[var as usize].as_str());
        let ranges =
            named.chain(["in all"]).zip(&self.ranges).map(|(name, (low, high))| format!("{name} {low}..{high}"));
        Some(vec![("probed degrees", Vec::from_iter(ranges).join(", "))])
    }
}
