//! Sparse interpolation of a black box: the monomials modulo one prime, then their coefficients modulo others until
//! those are stable.

use super::Subject;
use crate::domain::Context;
use crate::field::{Field, ScalarField};
use crate::gcd::sparse::{Monomials, Progression, Search};
use crate::kernel::Prime;
use crate::plan::race::{Findings, Runner, Turn};
use crate::rates::SECONDS;
use crate::reconstruct::degrees::weights_on;
use crate::reconstruct::{Rounds, Terms, confirms, trials};
use crate::{Error, Result};
use std::sync::Arc;

/// Two monomials may take the same value at a random point. It is then tried again, up to this often.
const ATTEMPTS: usize = 4;
/// Past this many terms, such collisions modulo a 29-bit prime are the rule.
const MAX_TERMS: usize = 20_000;
const MAX_PRIMES: usize = 100_000;
/// Scalar products for each pair of terms: to find the recurrence's roots, and to solve one Vandermonde system.
const ROOT_PRODUCTS: f64 = 40.0;
const SYSTEM_PRODUCTS: f64 = 1.5;
/// About this many variables have their exponents read from one set of points.
const VARIABLES_PER_GROUP: usize = 3;

enum Stage {
    Start,
    Counting(Search),
    Solving(Monomials, Rounds<Vec<u32>>),
}

pub struct FewTerms {
    subject: Arc<Subject>,
    /// Those of the proved interpolation; infinite if that does not fit.
    proof_seconds: f64,
    stage: Stage,
    attempts: usize,
}

impl FewTerms {
    pub fn new(subject: Arc<Subject>, proof_seconds: f64) -> Self {
        Self { subject, proof_seconds, stage: Stage::Start, attempts: 0 }
    }

    /// Each output's terms, once they are known.
    fn counts(&self) -> Option<Vec<usize>> {
        match &self.stage {
            Stage::Counting(search) if search.is_settled() => Some(search.terms().collect()),
            Stage::Solving(monomials, _) => Some(monomials.counts().collect()),
            _ => None,
        }
    }

    /// The time for one set of points and its Vandermonde systems.
    fn system_seconds(&self, counts: &[usize]) -> f64 {
        let (prober, terms) = (self.subject.prober(), counts.iter().sum::<usize>());
        prober.seconds(counts.iter().max().map_or(1, |most| most + 1))
            + SECONDS.scalar_product
                * (SYSTEM_PRODUCTS * pairs(counts) + 20.0 * (terms * prober.variables.len()) as f64)
            + SECONDS.polynomial_operation * counts.len() as f64
    }

    fn total_degree(&self) -> i64 {
        let variables = &self.subject.prober().variables;
        self.subject.problem.max_weight(&weights_on(variables, 1, variables))
    }

    fn start(&mut self, context: &Context) -> Turn<Vec<Terms>> {
        let prober = self.subject.prepare(context);
        self.attempts += 1;
        if self.attempts > ATTEMPTS || trials(self.subject.magnitude.bits, self.total_degree() as f64).is_none() {
            return Turn::GaveUp;
        }
        let m = self.subject.fresh_modulus(context);
        self.stage = Stage::Counting(Search::new(m, prober.variables.len(), prober.outputs(), &mut context.random()));
        Turn::Going
    }

    fn read_monomials(&self, search: Search, context: &Context) -> Result<Stage> {
        let Subject { problem, magnitude, .. } = &*self.subject;
        let (prober, is_zero) = (self.subject.prober(), search.terms().all(|terms| terms == 0));
        let bound = |&var| {
            if is_zero { 0 } else { problem.max_weight(&weights_on(&[var], 1, &prober.variables)).max(0) as u64 }
        };
        let degrees: Vec<u64> = prober.variables.iter().map(bound).collect();
        Ok(match search.finish(&degrees, &mut |points| Some(prober.values(points)), &mut context.random()) {
            Some((monomials, _)) => {
                let primes = magnitude.within_primes(MAX_PRIMES).primes(1, |_| true)?;
                Stage::Solving(monomials, Rounds::new(primes, context.threads))
            }
            None => Stage::Start,
        })
    }

    /// `None` if a monomial is missing, which happens if the first prime divides its coefficient.
    fn coefficients(&self, monomials: &Monomials, prime: Prime, context: &Context) -> Option<Vec<u32>> {
        let (m, scale, mut random) =
            (ScalarField::new(prime.get().into()), self.subject.magnitude.scale_modulo(prime), context.random());
        let probe = &mut |points: &Progression| Some(self.subject.prober().values(points));
        let found = (0..4 * ATTEMPTS).find_map(|_| monomials.coefficients(m, probe, &mut random))?;
        Some(found.into_iter().flatten().map(|residue| prime.mul(m.lift(residue) as u32, scale)).collect())
    }

    fn solve(
        &mut self,
        monomials: Monomials,
        mut rounds: Rounds<Vec<u32>>,
        context: &Context,
    ) -> Result<Turn<Vec<Terms>>> {
        let primes = rounds.next();
        let unit = |_: &mut (), index: usize| {
            self.coefficients(&monomials, primes[index], context).ok_or_else(|| Error::limit("a monomial is missing"))
        };
        let Ok(residues) = context.stage("sparse interpolation", || context.units(primes.len(), unit)) else {
            return Ok(Turn::Going);
        };
        rounds.extend(residues)?;
        let is_complete = rounds.unused().is_empty();
        if (is_complete || rounds.is_stable())
            && let Some(outputs) = self.confirmed(&monomials, &rounds, context)?
        {
            let finding = if monomials.counts().all(|count| count == 0) {
                "it vanishes at random points"
            } else {
                "it was interpolated sparsely"
            };
            return Ok(Turn::probable(
                outputs,
                format!("the result is probable, not proved: {finding}; --prove forbids this"),
            ));
        }
        if !is_complete {
            self.stage = Stage::Solving(monomials, rounds);
        }
        Ok(Turn::Going)
    }

    fn confirmed(
        &self,
        monomials: &Monomials,
        rounds: &Rounds<Vec<u32>>,
        context: &Context,
    ) -> Result<Option<Vec<Terms>>> {
        let Subject { problem, magnitude, .. } = &*self.subject;
        let (polys, degree) =
            (monomials.polys(rounds.combine(context)?, &self.subject.prober().variables), self.total_degree());
        // The error bound holds only for a candidate within the problem's bounds.
        let is_bounded = polys.iter().all(|poly| poly.total_degree() as i64 <= degree.max(0));
        let outputs: Vec<Terms> = polys.into_iter().map(Terms::from).collect();
        Ok((is_bounded && confirms(&**problem, magnitude, &outputs, context)?).then_some(outputs))
    }
}

fn pairs(counts: &[usize]) -> f64 {
    counts.iter().map(|&count| (count as f64).powi(2)).sum()
}

fn next_points(search: &Search) -> usize {
    8 + search.points() / 4
}

impl Runner<Vec<Terms>> for FewTerms {
    fn next_seconds(&self) -> f64 {
        let counts = self.counts().unwrap_or_default();
        match &self.stage {
            Stage::Start => self.subject.preparing_seconds() + self.subject.bound_seconds(),
            Stage::Counting(search) if !search.is_settled() => {
                let (count, terms) = (next_points(search), search.terms().sum::<usize>());
                self.subject.prober().seconds(count) + SECONDS.scalar_product * (count * (terms + 1)) as f64
            }
            Stage::Counting(_) if counts.iter().all(|&count| count == 0) => 0.0,
            Stage::Counting(_) => {
                let variables = self.subject.prober().variables.len();
                SECONDS.scalar_product * ROOT_PRODUCTS * pairs(&counts)
                    + self.system_seconds(&counts) * variables.div_ceil(VARIABLES_PER_GROUP) as f64
                    + self.subject.bound_seconds() * variables as f64
            }
            Stage::Solving(_, rounds) => self.system_seconds(&counts) * rounds.next().len() as f64,
        }
    }

    fn remaining_seconds(&self) -> f64 {
        let primes = self.subject.magnitude.prime_count() as f64;
        let seconds = self.counts().map(|counts| self.next_seconds() + self.system_seconds(&counts) * primes);
        // Knowing the terms is evidence only if they are few enough to make each prime cheaper.
        seconds.filter(|seconds| 2.0 * seconds <= self.proof_seconds).unwrap_or(f64::INFINITY)
    }

    /// A stage that fails leaves `Stage::Start` behind, and so the search begins again with another prime.
    fn advance(&mut self, context: &Context) -> Result<Turn<Vec<Terms>>> {
        match std::mem::replace(&mut self.stage, Stage::Start) {
            Stage::Start => return Ok(self.start(context)),
            Stage::Counting(search) if search.is_settled() => {
                self.stage = context.stage("sparse interpolation", || self.read_monomials(search, context))?
            }
            Stage::Counting(search) if search.points() > 2 * MAX_TERMS => return Ok(Turn::GaveUp),
            Stage::Counting(mut search) => {
                let probe = &mut |points: &Progression| Some(self.subject.prober().values(points));
                context.stage("probes", || search.extend(next_points(&search), probe));
                self.stage = Stage::Counting(search);
            }
            Stage::Solving(monomials, rounds) => return self.solve(monomials, rounds, context),
        }
        Ok(Turn::Going)
    }

    fn findings(&self) -> Option<Findings> {
        Some(Vec::from_iter(self.counts().map(|counts| ("probed terms", counts.iter().sum::<usize>().to_string()))))
    }
}
