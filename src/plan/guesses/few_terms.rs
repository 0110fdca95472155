//! Sparse interpolation of a black box: the monomials modulo one prime, then their coefficients modulo others until
//! those are stable.

use super::Subject;
use crate::Result;
use crate::domain::Context;
use crate::kernel::Prime;
use crate::plan::race::{Findings, Runner, Turn};
use crate::rates::SECONDS;
use crate::reconstruct::degrees::weights_on;
use crate::reconstruct::few_terms::TermSearch;
use crate::reconstruct::sparse::Monomials;
use crate::reconstruct::{Rounds, Terms, confirms, few_terms, if_lucky, trials};
use crate::sys::parallel::*;
use std::sync::Arc;

/// An unlucky search starts again with another prime, up to this often.
const ATTEMPTS: usize = 4;
/// What the search holds for one point of one output.
const VALUE_BYTES: f64 = 100.0;
const MAX_PRIMES: usize = 100_000;
/// About this many variables have their exponents read from one set of points.
const VARIABLES_PER_GROUP: usize = 3;

enum TermStage {
    Start,
    Counting(Box<TermSearch>),
    Solving(Vec<Monomials>, Rounds),
}

pub struct FewTerms {
    subject: Arc<Subject>,
    /// Those of the proved interpolation; infinite if that does not fit.
    proof_seconds: f64,
    stage: TermStage,
    attempts: usize,
}

impl FewTerms {
    pub fn new(subject: Arc<Subject>, proof_seconds: f64) -> Self {
        Self { subject, proof_seconds, stage: TermStage::Start, attempts: 0 }
    }

    /// Each output's terms, once they are known.
    fn counts(&self) -> Option<Vec<usize>> {
        match &self.stage {
            TermStage::Counting(search) if search.is_settled() => Some(search.terms().collect()),
            TermStage::Solving(supports, _) => Some(supports.iter().map(Monomials::len).collect()),
            _ => None,
        }
    }

    /// The time for one set of points and its Vandermonde systems.
    fn system_seconds(&self, counts: &[usize]) -> f64 {
        let sampler = self.subject.sampler();
        let terms = counts.iter().sum::<usize>();
        sampler.seconds(counts.iter().max().map_or(1, |most| most + 1))
            + SECONDS.tree_node * tree_levels(counts)
            + SECONDS.monomial_power * (terms * sampler.variables.len()) as f64
            + SECONDS.polynomial_operation * counts.len() as f64
    }

    fn total_degree(&self) -> i64 {
        let variables = &self.subject.sampler().variables;
        self.subject.problem.max_weight(&weights_on(variables, 1, variables))
    }

    fn start(&mut self, context: &Context) -> Result<Turn<Vec<Terms>>> {
        let sampler = self.subject.prepare(context);
        self.attempts += 1;
        if self.attempts > ATTEMPTS || trials(self.subject.magnitude.bits, self.total_degree() as f64).is_none() {
            return Ok(Turn::GaveUp);
        }
        self.stage = TermStage::Counting(TermSearch::new(sampler, &self.subject.magnitude.avoid)?.into());
        Ok(Turn::Going)
    }

    fn search(&self, mut search: Box<TermSearch>, context: &Context) -> Result<TermStage> {
        let Subject { problem, magnitude, .. } = &*self.subject;
        let sampler = self.subject.sampler();
        let degree = |var| problem.max_weight(&weights_on(&[var], 1, &sampler.variables)).max(0) as u64;
        let stage = if search.is_settled() { "sparse interpolation" } else { "probes" };
        Ok(match if_lucky(context.stage(stage, || search.advance(sampler, degree)))? {
            Some(Some(supports)) => TermStage::Solving(
                supports,
                Rounds::new(magnitude.within_primes(MAX_PRIMES).primes(1, |_| true)?, context.threads),
            ),
            Some(None) => TermStage::Counting(search),
            None => TermStage::Start,
        })
    }

    fn solve(&mut self, supports: Vec<Monomials>, mut rounds: Rounds, context: &Context) -> Result<Turn<Vec<Terms>>> {
        let sampler = self.subject.sampler();
        let magnitude = &self.subject.magnitude;
        let solve = |primes: &[Prime]| {
            let streams = primes.iter().map(|&prime| Ok((prime, sampler.random()?))).collect::<Result<Vec<_>>>()?;
            let image = |(prime, mut random)| {
                few_terms::image(sampler, &supports, prime, magnitude.scale_modulo(prime), &mut random)
            };
            context.stage("sparse interpolation", || streams.into_par_iter().with_max_len(1).map(image).collect())
        };
        let accept = |rounds: &mut Rounds| {
            if rounds.left == 0 || rounds.is_stable()? { self.confirmed(&supports, rounds, context) } else { Ok(None) }
        };
        let most = rounds.primes.len() + rounds.next_len();
        if let Some(outputs) = rounds.run(most, solve, accept)? {
            let is_zero = supports.iter().all(|support| support.len() == 0);
            let finding = if is_zero { "it vanishes at random points" } else { "it was interpolated sparsely" };
            return Ok(Turn::probable(
                outputs,
                format!("the result is probable, not proved: {finding}; --prove forbids this"),
            ));
        }
        if rounds.next_len() > 0 {
            self.stage = TermStage::Solving(supports, rounds);
        }
        Ok(Turn::Going)
    }

    fn confirmed(&self, supports: &[Monomials], rounds: &Rounds, context: &Context) -> Result<Option<Vec<Terms>>> {
        let Subject { problem, magnitude, .. } = &*self.subject;
        let polys = few_terms::polys(supports, rounds.combine(context)?, &self.subject.sampler().variables);
        // The error bound holds only for a candidate within the problem's bounds.
        let degree = self.total_degree().max(0);
        let is_bounded = polys.iter().all(|poly| poly.total_degree() as i64 <= degree);
        let outputs: Vec<Terms> = polys.into_iter().map(Terms::from).collect();
        Ok((is_bounded && confirms(&**problem, magnitude, &outputs, context)?).then_some(outputs))
    }
}

/// The nodes of product trees over so many terms, summed over their levels.
fn tree_levels(counts: &[usize]) -> f64 {
    counts.iter().map(|&count| count as f64 * (count as f64 + 1.0).log2()).sum()
}

impl Runner<Vec<Terms>> for FewTerms {
    fn next_seconds(&self) -> f64 {
        let counts = self.counts().unwrap_or_default();
        match &self.stage {
            TermStage::Start => self.subject.preparing_seconds() + self.subject.bound_seconds(),
            TermStage::Counting(search) if !search.is_settled() => {
                let count = search.next_points();
                let terms = search.terms().sum::<usize>();
                self.subject.sampler().seconds(count)
                    + SECONDS.recurrence_pair * (count * terms) as f64
                    + SECONDS.recurrence_term * (count * self.subject.sampler().outputs()) as f64
            }
            TermStage::Counting(_) if counts.iter().all(|&count| count == 0) => 0.0,
            TermStage::Counting(_) => {
                let variables = self.subject.sampler().variables.len();
                SECONDS.root_level * tree_levels(&counts)
                    + self.system_seconds(&counts) * variables.div_ceil(VARIABLES_PER_GROUP) as f64
                    + self.subject.bound_seconds() * variables as f64
            }
            TermStage::Solving(_, rounds) => self.system_seconds(&counts) * rounds.next_len() as f64,
        }
    }

    fn remaining_seconds(&self) -> f64 {
        let primes = self.subject.magnitude.prime_count() as f64;
        let seconds = self.counts().map(|counts| self.next_seconds() + self.system_seconds(&counts) * primes);
        // Knowing the terms is evidence only if they are few enough to make each prime cheaper.
        seconds.filter(|seconds| 2.0 * seconds <= self.proof_seconds).unwrap_or(f64::INFINITY)
    }

    /// A stage that fails leaves `TermStage::Start` behind, and so the search begins again with another prime.
    fn advance(&mut self, context: &Context) -> Result<Turn<Vec<Terms>>> {
        match std::mem::replace(&mut self.stage, TermStage::Start) {
            TermStage::Start => self.start(context),
            TermStage::Counting(search)
                if VALUE_BYTES * (search.points * self.subject.sampler().outputs()) as f64 > context.memory =>
            {
                Ok(Turn::GaveUp)
            }
            TermStage::Counting(search) => {
                self.stage = self.search(search, context)?;
                Ok(Turn::Going)
            }
            TermStage::Solving(supports, rounds) => self.solve(supports, rounds, context),
        }
    }

    fn findings(&self) -> Option<Findings> {
        Some(Vec::from_iter(self.counts().map(|counts| ("probed terms", counts.iter().sum::<usize>().to_string()))))
    }
}
