//! The solution over its least denominator, which may be far smaller than the determinant. Along a line it is a
//! fraction in one variable, and Zippel's method joins the lines. An exact product proves the result.

use super::common::are_orthogonal;
use super::cramer::{Cramer, Solved};
use crate::algebra::modular::{Modulus, dense};
use crate::algebra::zippel::{Line, Nodes, Zippel};
use crate::algebra::{Grid, Int, Poly, Projective, Random, monomial_count};
use crate::plan::{Findings, Runner, Turn};
use crate::rates::SECONDS;
use crate::recover::degrees::weights_on;
use crate::recover::{Prober, Problem, random_prime};
use crate::store::Context;
use crate::{Error, Result};
use rayon::prelude::*;
use std::sync::Arc;

/// Interpolation along a line takes quadratic time and memory.
const MAX_DEGREE: usize = 2000;
/// Unlucky primes and points are rare, so this many mean that the solution has too many terms for such primes.
const MAX_FAILURES: usize = 12;
/// The values that are held at once.
const HELD_VALUES: usize = 1 << 20;
const TERM_BYTES: f64 = 100.0;
/// A method that goes through the determinant then has to cancel, which its estimate leaves out.
const CANCELLING_PENALTY: f64 = 4.0;
/// Scalar products for each pair of nodes in finding a line's denominator, and for each node.
const EUCLID_PAIR: f64 = 2.0;
const EUCLID_NODE: f64 = 150.0;

/// How many coefficients the numerators and the denominator have along a line.
#[derive(Clone, Copy)]
struct Lengths {
    above: usize,
    below: usize,
}

impl Lengths {
    fn nodes(self) -> usize {
        self.above + self.below - 1
    }

    fn longer(self) -> f64 {
        self.above.max(self.below) as f64
    }
}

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

    /// By point, the unknowns' values. `None` if the matrix is singular at one.
    fn solutions(&self, m: &Modulus, points: &[Vec<u64>]) -> Option<Vec<Vec<u64>>> {
        let outputs = self.prober().values_at(m, points.len(), &points.concat());
        let of_point =
            |(point, inverse): (usize, u64)| outputs[1..].iter().map(|own| m.mul(own[point], inverse)).collect();
        Some(m.inverses(&outputs[0])?.into_iter().enumerate().map(of_point).collect())
    }

    fn probe(&self, bound: usize, random: &mut Random) -> Option<Lengths> {
        let (m, place) = (Modulus::new(random_prime(random).get().into()), self.lengths.len());
        let line =
            Vec::from_iter((1..=self.prober().variables.len()).map(|own| {
                (m.random_unit(random), if place == 0 || place == own { m.random_unit(random) } else { 0 })
            }));
        let fitter = Fitter::new(m, Lengths { above: bound + 1, below: bound + 1 }, self.prober().outputs(), random)?;
        let point = |&node: &u64| line.iter().map(|&(start, slope)| m.add(start, m.mul(slope, node))).collect();
        let (above, below) =
            fitter.mixture(&self.solutions(&m, &Vec::from_iter(fitter.nodes.values.iter().map(point)))?);
        Some(Lengths { above: above.len().max(1), below: below.len() })
    }

    fn start(&self, random: &mut Random) -> Option<(Zippel, Vec<u64>)> {
        let m = Modulus::new(random_prime(random).get().into());
        let origin = Vec::from_iter(self.prober().variables.iter().map(|_| m.random_unit(random)));
        let values = self.solutions(&m, std::slice::from_ref(&origin))?.remove(0);
        Some((Zippel::new(m, [m.one()].into_iter().chain(values)), origin))
    }

    fn extend(&self, zippel: &mut Zippel, origin: &[u64], context: &Context) -> Option<()> {
        let (m, var, mut random) = (zippel.modulus, zippel.done, context.random());
        let (stage, lengths) = (zippel.stage(&mut random)?, self.lengths[1 + var]);
        let fitter = Fitter::new(m, lengths, self.prober().outputs(), &mut random)?;
        let (batch, mut lines) = (1 + HELD_VALUES / (lengths.nodes() * self.prober().outputs()), Vec::new());
        for (starts, known) in stage.points.points().chunks(batch).zip(stage.known.chunks(batch)) {
            context.monitor.stop_if_cancelled();
            let along = |start: &'_ Vec<u64>| {
                Vec::from_iter(
                    fitter.nodes.values.iter().map(|&node| [start, &[node][..], &origin[var + 1..]].concat()),
                )
            };
            let values = self.solutions(&m, &Vec::from_iter(starts.iter().flat_map(along)))?;
            let fitted = values
                .par_chunks(lengths.nodes())
                .zip(known)
                .map(|(values, known)| fitter.line(values, origin[var], known[0]));
            lines.extend(fitted.collect::<Option<Vec<_>>>()?);
        }
        zippel.extend(&stage, &lines)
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

/// Finds fractions with one denominator from their values along a line.
struct Fitter {
    m: Modulus,
    lengths: Lengths,
    nodes: Nodes,
    /// The first nodes, which are enough for a numerator.
    fewer: Nodes,
    master: Vec<u64>,
    weights: Vec<u64>,
}

impl Fitter {
    fn new(m: Modulus, lengths: Lengths, outputs: usize, random: &mut Random) -> Option<Self> {
        let nodes = Nodes::random(&m, lengths.nodes(), random)?;
        let (fewer, master) =
            (Nodes::new(&m, nodes.values[..lengths.above].to_vec())?, dense::with_roots(&m, &nodes.values));
        Some(Self { m, lengths, nodes, fewer, master, weights: (1..outputs).map(|_| m.random_unit(random)).collect() })
    }

    /// The numerator and the denominator of a random combination, which has the least common denominator.
    fn mixture(&self, values: &[Vec<u64>]) -> (Vec<u64>, Vec<u64>) {
        let mixed = Vec::from_iter(values.iter().map(|own| self.m.dot(own, &self.weights)));
        dense::euclid(
            &self.m,
            dense::trimmed(self.nodes.interpolate(&self.m, &mixed)),
            &self.master,
            self.lengths.above,
        )
    }

    /// The denominator and the numerators, scaled so that the denominator is `known` at `start`.
    fn line(&self, values: &[Vec<u64>], start: u64, known: u64) -> Option<Line> {
        let (m, below) = (&self.m, self.mixture(values).1);
        let below = dense::scaled(m, &below, m.div(known, dense::value(m, &below, start))?);
        let at_nodes = dense::values(m, &below, &self.fewer.values);
        let numerator = |output: usize| {
            self.fewer.interpolate(
                m,
                &Vec::from_iter(values.iter().zip(&at_nodes).map(|(own, &below)| m.mul(own[output], below))),
            )
        };
        Some([below].into_iter().chain((0..self.weights.len()).map(numerator)).collect())
    }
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
            let current = self.current.take().or_else(|| self.start(&mut context.random()));
            let extend = |(mut zippel, origin): (Zippel, Vec<u64>)| {
                self.extend(&mut zippel, &origin, context).map(|()| (zippel, origin))
            };
            self.current = context.stage("reduced fractions", || current.and_then(extend));
            self.current.is_some()
        } else {
            let lengths = context.stage("probes", || self.probe(self.bound(self.lengths.len()), &mut context.random()));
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
