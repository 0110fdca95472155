//! The solution over its least denominator, which may be far smaller than the determinant. An exact product proves it.

use super::common::are_orthogonal;
use super::cramer::{Cramer, Solved};
use crate::domain::Context;
use crate::field::{Field, ScalarField, random_prime};
use crate::gcd::Projective;
use crate::gcd::zippel::Zippel;
use crate::integer::Int;
use crate::matrix::Grid;
use crate::plan::{Findings, Runner, Turn};
use crate::poly::{Poly, monomial_count};
use crate::rates::SECONDS;
use crate::reconstruct::degrees::weights_on;
use crate::reconstruct::fractions::{Fractions, Lengths};
use crate::reconstruct::{Prober, Problem};
use crate::{Error, Result};
use std::sync::Arc;

/// Interpolation along a line takes quadratic time and memory.
const MAX_DEGREE: usize = 2000;
/// Unlucky primes and points are rare, so this many mean that the solution has too many terms for such primes.
const MAX_FAILURES: usize = 12;
const TERM_BYTES: f64 = 100.0;
/// A method that goes through the determinant then has to cancel, which its estimate leaves out.
const CANCELLING_PENALTY: f64 = 4.0;
/// Scalar products for each pair of nodes in finding a line's denominator, and for each node.
const EUCLID_PAIR: f64 = 2.0;
const EUCLID_NODE: f64 = 150.0;

pub struct Reduced {
    given: Arc<Cramer>,
    /// With every unknown wanted, since the proof needs them all.
    whole: Option<(Cramer, Prober)>,
    /// Along a general line, and then along each variable.
    lengths: Vec<Lengths>,
    /// The solution so far modulo the current prime, and where its variables started.
    current: Option<(Zippel, Vec<u64>)>,
    images: Projective,
    spent: f64,
    failures: usize,
}

impl Reduced {
    pub fn new(given: Arc<Cramer>) -> Self {
        Self {
            given,
            whole: None,
            lengths: Vec::new(),
            current: None,
            images: Projective::default(),
            spent: 0.0,
            failures: 0,
        }
    }

    pub fn finish(mut self, context: &Context) -> Result<Solved> {
        loop {
            if let Turn::Finished(finish) = self.advance(context)? {
                return finish(context);
            }
        }
    }

    fn prober(&self) -> &Prober {
        &self.whole.as_ref().expect("the first turn has made it").1
    }

    fn is_probed(&self) -> bool {
        self.whole.is_some() && self.lengths.len() > self.prober().variables.len()
    }

    /// A bound on the degree along the line of this place in `lengths`.
    fn bound(&self, place: usize) -> usize {
        let (whole, Prober { variables, .. }) = self.whole.as_ref().expect("the first turn has made it");
        whole
            .max_weight(&weights_on(if place == 0 { variables } else { &variables[place - 1..place] }, 1, variables))
            .max(0) as usize
    }

    /// Takes the image modulo one more prime. Gives the wanted part of the solution, once it is proved.
    fn conclude(&mut self, zippel: &Zippel, context: &Context) -> Result<Option<Solved>> {
        let images = zippel.polys(&self.prober().variables);
        self.images.push(&zippel.modulus, images);
        let Some(mut solved) = self.images.candidate(&Int::ONE) else { return Ok(None) };
        let (n, columns) = (self.given.system.order, self.given.system.columns);
        let null_vectors = Grid::from_fn(columns - n, columns, |j, i| match i.checked_sub(n) {
            None => solved[1 + i * (columns - n) + j].clone(),
            Some(side) if side == j => -solved[0].clone(),
            Some(_) => Poly::zero(),
        });
        solved.drain(1..1 + (n - self.given.system.wanted) * (columns - n));
        let holds = are_orthogonal(&self.given.augmented(), &null_vectors, context)?;
        if !holds && self.images.modulus_bits() > 4.0 * self.given.magnitude().bits + 200.0 {
            (self.failures, self.images) = (self.failures + 1, Projective::default());
            self.lengths.clear();
        }
        Ok(holds.then_some(solved))
    }

    fn line_seconds(&self, lines: f64, lengths: Lengths) -> f64 {
        let (nodes, outputs) = (lengths.nodes() as f64, self.prober().outputs() as f64);
        let fitting = nodes * (EUCLID_PAIR * nodes + EUCLID_NODE)
            + outputs * (3.0 * nodes + 0.3 * lengths.longer().powi(2) + 20.0);
        self.prober().seconds((lines * nodes).min(1e15) as usize) + lines * SECONDS.scalar_product * fitting
    }

    /// For the variable of this place, if each output has at most so many terms and they all have so many pairs.
    fn stage_seconds(&self, place: usize, terms: f64, pairs: f64) -> f64 {
        let lengths = self.lengths[1 + place];
        self.line_seconds(terms + 1.0, lengths) + SECONDS.scalar_product * pairs * (1.0 + 0.6 * lengths.longer())
    }

    /// The variables that are done, the most terms of an output, and the pairs of terms of them all.
    fn sizes(&self) -> (usize, f64, f64) {
        let Some((zippel, _)) = &self.current else { return (0, 1.0, self.prober().outputs() as f64) };
        (
            zippel.done,
            zippel.terms().max().unwrap_or(1) as f64,
            zippel.terms().map(|terms| (terms as f64).powi(2)).sum(),
        )
    }
}

impl Fractions for Reduced {
    fn variables(&self) -> usize {
        self.prober().variables.len()
    }

    fn count(&self) -> usize {
        self.prober().outputs() - 1
    }

    fn values(&self, m: &ScalarField, points: &[Vec<u64>]) -> Option<Vec<Vec<u64>>> {
        let outputs = self.prober().values_at(m, points.len(), &points.concat());
        let of_point =
            |(point, inverse): (usize, u64)| outputs[1..].iter().map(|own| m.mul(own[point], inverse)).collect();
        Some(m.inverses(&outputs[0])?.into_iter().enumerate().map(of_point).collect())
    }
}

fn random_modulus(context: &Context) -> ScalarField {
    ScalarField::new(random_prime(&mut context.random()).get().into())
}

impl Runner<Solved> for Reduced {
    fn next_seconds(&self) -> f64 {
        if self.whole.is_none() {
            return 3.0 * Prober::building_seconds(&*self.given);
        }
        if !self.is_probed() {
            let len = self.bound(self.lengths.len()) + 1;
            return self.prober().seconds(2 * len)
                + SECONDS.scalar_product * (2 * len * (8 * len + self.prober().outputs())) as f64;
        }
        let (done, terms, pairs) = self.sizes();
        self.stage_seconds(done, terms, pairs)
    }

    /// Each variable is taken to multiply the terms by all that its degree and the total degree allow.
    fn remaining_seconds(&self) -> f64 {
        let Some(general) = self.lengths.first() else { return f64::INFINITY };
        let cancels = general.longer() < 0.9 * (self.bound(0) + 1) as f64;
        if !self.is_probed() {
            let (variables, outputs) = (self.prober().variables.len() as f64, self.prober().outputs() as f64);
            let terms = monomial_count(variables - 1.0, general.longer() - 1.0);
            let seconds = self.line_seconds(terms, *general)
                + SECONDS.scalar_product * outputs * terms * terms * general.longer();
            return if cancels { seconds / CANCELLING_PENALTY } else { f64::INFINITY };
        }
        let ((done, mut terms, mut pairs), mut seconds) = (self.sizes(), 0.0);
        for place in done..self.lengths.len() - 1 {
            seconds += self.stage_seconds(place, terms, pairs);
            let grown = monomial_count(place as f64 + 1.0, general.longer() - 1.0)
                .min(terms * self.lengths[1 + place].longer());
            (terms, pairs) = (grown, pairs * (grown / terms).powi(2));
        }
        // Further primes are expected to take as long again as all the work so far.
        (2.0 * seconds + self.spent) / if cancels { CANCELLING_PENALTY } else { 1.0 }
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<Solved>> {
        if self.whole.is_none() {
            let whole = Cramer::new(self.given.augmented(), self.given.system.order);
            let prober = Prober::new(&whole, context.simd);
            self.whole = Some((whole, prober));
            return Ok(Turn::Going);
        }
        if self.failures > MAX_FAILURES || self.bound(0) > MAX_DEGREE {
            return Err(
                Error::limit("the solution is too large to be found without the determinant").hint("use --method auto")
            );
        }
        let went_well = if self.is_probed() {
            let (_, terms, _) = self.sizes();
            if TERM_BYTES * terms * self.prober().outputs() as f64 * self.lengths[0].longer() > context.memory {
                return Err(Error::limit("the solution is too large for the memory budget"));
            }
            self.spent += self.next_seconds();
            let current = self.current.take().or_else(|| self.start(random_modulus(context), context));
            let extend = |(mut zippel, origin): (Zippel, Vec<u64>)| {
                let lengths = self.lengths[1 + zippel.done];
                self.extend(&mut zippel, &origin, lengths, context).map(|()| (zippel, origin))
            };
            self.current = context.stage("reduced fractions", || current.and_then(extend));
            self.current.is_some()
        } else {
            let place = self.lengths.len();
            let probe = || self.probe(random_modulus(context), place.checked_sub(1), self.bound(place), context);
            let lengths = context.stage("probes", probe);
            self.lengths.extend(lengths);
            lengths.is_some()
        };
        self.failures += usize::from(!went_well);
        let Some((zippel, _)) = self.current.take_if(|(zippel, origin)| zippel.done == origin.len()) else {
            return Ok(Turn::Going);
        };
        Ok(self.conclude(&zippel, context)?.map_or(Turn::Going, Turn::proved))
    }

    fn findings(&self) -> Option<Findings> {
        let degrees = |lengths: &Lengths| {
            ("probed degrees", format!("{} over {} in lowest terms", lengths.above - 1, lengths.below - 1))
        };
        Some(Vec::from_iter(self.lengths.first().map(degrees)))
    }
}
