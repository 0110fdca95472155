//! Interpolation on a known set of monomials that is no lower set (van der Hoeven and Lecerf).
//!
//! With a power of one root of unity for each variable, a transform of the values gives the sums of the coefficients
//! in as many bins. A term that is alone in a bin of one such round is known, and leaves its bins in the others.

use super::sampler::cut_at_multiples;
use super::sparse::Progression;
use super::support::{Congruences, Frame, LowerSet};
use super::{Crt, Magnitude, Sampler};
use crate::field::Field;
use crate::kernel::{Buffer, LaneField, Ntt, Prime};
use crate::poly::{Point, Poly};
use crate::rates::SECONDS;
use crate::runtime::Runtime;
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::ops::Range;

/// With up to this many terms a bin, five rounds are nearly always enough.
const TERMS_PER_BIN: f64 = 3.4;
const LEAST_BINS: usize = 16;
/// Few primes have longer transforms.
pub const MAX_BINS: usize = 1 << 22;
const MAX_ROUNDS: usize = 8;
/// The points for each term, as a rule.
const POINTS_PER_TERM: f64 = 1.6;
const TASK_POINTS: usize = 1 << 12;

pub struct Folding {
    pub frame: Frame,
    pub set: LowerSet,
    pub congruences: Congruences,
    pub magnitude: Magnitude,
}

struct Peeling {
    bins: usize,
    /// For each round, a weight for each axis.
    rounds: Vec<Vec<u64>>,
    /// For each term, its bin in each round. Bins are numbered through all the rounds.
    places: Vec<[u32; MAX_ROUNDS]>,
    /// The terms in an order in which each is the last in one of its bins, with that bin.
    order: Vec<(u32, u32)>,
}

fn bins_for(terms: usize) -> usize {
    ((terms as f64 / TERMS_PER_BIN) as usize).next_power_of_two().max(LEAST_BINS)
}

impl Folding {
    /// About how many monomials there are.
    pub fn terms(&self) -> usize {
        self.set.len() / self.congruences.index()
    }

    pub fn points(&self) -> usize {
        (POINTS_PER_TERM * self.terms() as f64) as usize + 4 * LEAST_BINS
    }

    pub fn bins(&self) -> usize {
        bins_for(self.terms())
    }

    pub fn seconds(&self, sampler: &Sampler, runtime: &Runtime) -> f64 {
        let terms = self.terms() as f64;
        let primes = self.magnitude.prime_count();
        let values = terms * sampler.outputs() as f64;
        let sampling = sampler.seconds(self.points());
        // The terms are peeled off in turn.
        let peeling = SECONDS.peeled_term * (2.0 * terms * runtime.threads as f64 + values * primes as f64);
        SECONDS.congruent_point * self.set.len() as f64
            + sampling * primes as f64
            + peeling
            + Crt::seconds(primes, values)
            + SECONDS.finished_term * values
    }

    pub fn bytes(&self, outputs: usize) -> f64 {
        let value = 12.0 * self.magnitude.prime_count() as f64 + 24.0 * self.frame.layout.words() as f64 + 150.0;
        self.terms() as f64 * (4.0 * self.frame.axes.len() as f64 + 120.0 + outputs as f64 * value)
    }

    /// One result for each of the black box's outputs.
    pub fn run(&self, sampler: &Sampler, runtime: &Runtime) -> Result<Vec<Poly>> {
        let axes = self.frame.axes.len();
        let points = runtime.stage("bounds", || self.congruences.points(&self.set));
        let peeling = runtime.stage("interpolation", || self.peeling(&points, runtime))?;
        let primes = self.magnitude.primes(peeling.bins, |_| true)?;
        let image = |&prime: &Prime| -> Result<Vec<Vec<u32>>> {
            let values = runtime.stage("elimination", || self.values(sampler, &peeling, prime, runtime))?;
            let solve = |values: Buffer| peeling.solve(values, prime, self.magnitude.scale_modulo(prime), runtime);
            Ok(runtime.stage("interpolation", || values.into_par_iter().map(solve).collect()))
        };
        let images = primes.iter().map(image).collect::<Result<Vec<_>>>()?;
        let crt = Crt::new(&primes);
        let piece = |output: usize, (index, points): (usize, &[u16])| {
            let mut keys = Vec::new();
            let mut exponents = Vec::new();
            let mut residues = Vec::new();
            let mut indices = Vec::new();
            for (term, point) in (index * TASK_POINTS..).zip(points.chunks_exact(axes)) {
                let column = images.iter().map(|image| image[output][term]);
                if column.clone().any(|residue| residue != 0) {
                    indices.clear();
                    indices.extend(point.iter().map(|&index| u32::from(index)));
                    self.frame.push_key(&indices, &mut exponents, &mut keys);
                    residues.extend(column);
                }
            }
            (keys, crt.combine_all(&residues))
        };
        let poly = |output: usize| {
            let pieces = points.par_chunks(TASK_POINTS * axes).enumerate().map(|chunk| piece(output, chunk));
            Poly::from_pieces(self.frame.layout.clone(), pieces.collect())
        };
        Ok(runtime.stage("CRT", || (0..sampler.outputs()).map(poly).collect()))
    }

    /// Adds rounds until every term comes off.
    fn peeling(&self, points: &[u16], runtime: &Runtime) -> Result<Peeling> {
        let axes = &self.frame.axes;
        let mut random = fastrand::Rng::with_seed(0);
        let terms = points.len() / axes.len();
        let bins = bins_for(terms);
        let mut is_known = vec![false; terms];
        let mut rounds = Vec::new();
        let mut places = vec![[0; MAX_ROUNDS]; terms];
        let mut order = Vec::with_capacity(terms);
        // For each bin: the number of its unknown terms, and the exclusive or of them.
        let mut tallies: Vec<(u32, u32)> = Vec::new();
        while order.len() < terms {
            runtime.monitor.stop_if_cancelled();
            let (round, start) = (rounds.len(), tallies.len());
            if round == MAX_ROUNDS {
                return Err(Error::limit("the terms do not come apart in bins"));
            }
            let weights = Vec::from_iter(axes.iter().map(|_| random.u64(..bins as u64)));
            // The number of bins divides 2^32, so these sums may wrap.
            let of_lowest = axes
                .iter()
                .zip(&weights)
                .fold(0, |sum: u32, (axis, &weight)| sum.wrapping_add(axis.low.wrapping_mul(weight) as u32));
            let steps = Vec::from_iter(
                axes.iter().zip(&weights).map(|(axis, &weight)| axis.stride.wrapping_mul(weight) as u32),
            );
            places.par_iter_mut().zip(points.par_chunks(axes.len())).with_min_len(TASK_POINTS).for_each(
                |(places, point)| {
                    let sum = point
                        .iter()
                        .zip(&steps)
                        .fold(of_lowest, |sum, (&index, step)| sum.wrapping_add(step.wrapping_mul(index.into())));
                    places[round] = start as u32 + (sum & (bins as u32 - 1));
                },
            );
            rounds.push(weights);
            tallies.resize(start + bins, (0, 0));
            for (term, places) in (0..).zip(&places).filter(|&(term, _)| !is_known[term as usize]) {
                let tally = &mut tallies[places[round] as usize];
                *tally = (tally.0 + 1, tally.1 ^ term);
            }
            let mut lone =
                Vec::from_iter((start as u32..tallies.len() as u32).filter(|&bin| tallies[bin as usize].0 == 1));
            while !lone.is_empty() {
                // A wave's terms are all looked up before any leaves its bins, so that those loads overlap.
                let first = order.len();
                for bin in lone.drain(..) {
                    if let (1, term) = tallies[bin as usize]
                        && !std::mem::replace(&mut is_known[term as usize], true)
                    {
                        order.push((term, bin));
                    }
                }
                for placed in Vec::from_iter(order[first..].iter().map(|&(term, _)| (term, places[term as usize]))) {
                    for &bin in &placed.1[..=round] {
                        let tally = &mut tallies[bin as usize];
                        *tally = (tally.0 - 1, tally.1 ^ placed.0);
                        lone.extend((tally.0 == 1).then_some(bin));
                    }
                }
            }
        }
        Ok(Peeling { bins, rounds, places, order })
    }

    /// For each output, its plain values by point and then by round.
    fn values(&self, sampler: &Sampler, peeling: &Peeling, prime: Prime, runtime: &Runtime) -> Result<Vec<Buffer>> {
        let (field, bins) = (sampler.field(prime), peeling.bins);
        let root = field.residue(prime.inv(prime.root_of_unity(bins)).into());
        let progression = |weights: &Vec<u64>| {
            let weight = |var| self.frame.axes.iter().position(|axis| axis.var == var).map_or(0, |axis| weights[axis]);
            let ratio = Point::new(field, sampler.variables.iter().map(|&var| field.pow(root, weight(var))));
            Progression { start: Point::new(field, vec![field.one(); sampler.variables.len()]), ratio }
        };
        let rounds = Vec::from_iter(peeling.rounds.iter().map(progression));
        let points = |range: Range<usize>| {
            Vec::from_iter(cut_at_multiples(range, bins).map(|(round, range)| rounds[round].points(range))).concat()
        };
        let samples = sampler.sample(field, rounds.len() * bins, &points)?.values;
        let lanes = rounds.len().next_multiple_of(runtime.simd.width());
        let of_output = |output: usize| {
            let mut buffer = Buffer::default();
            buffer.words_mut(bins * lanes).par_chunks_mut(lanes).enumerate().with_min_len(TASK_POINTS).for_each(
                |(point, words)| {
                    let values = samples[output][point..].iter().step_by(bins);
                    words.iter_mut().zip(values).for_each(|(word, &value)| *word = field.lift(value));
                },
            );
            buffer
        };
        Ok((0..sampler.outputs()).map(of_output).collect())
    }
}

impl Peeling {
    /// The coefficients times `scale`, from the values of one output.
    fn solve(&self, mut values: Buffer, prime: Prime, scale: u32, runtime: &Runtime) -> Vec<u32> {
        let (width, bins) = (runtime.simd.width(), self.bins);
        let groups = self.rounds.len().div_ceil(width);
        Ntt::new(prime, bins).forward(&LaneField::uniform(runtime.simd, prime), 1, groups, &mut values);
        let mut sums = vec![0; self.rounds.len() * bins];
        for (place, words) in values.words().chunks_exact(groups * width).take(bins).enumerate() {
            let bin = place.reverse_bits() >> (usize::BITS - bins.ilog2());
            sums[bin..].iter_mut().step_by(bins).zip(words).for_each(|(sum, &word)| *sum = word as u32);
        }
        let mut coefficients = vec![0; self.order.len()];
        let scale = prime.mul(scale, prime.inv(bins as u32));
        for &(term, first_bin) in &self.order {
            let value = sums[first_bin as usize];
            for &bin in &self.places[term as usize][..self.rounds.len()] {
                sums[bin as usize] = prime.sub(sums[bin as usize], value);
            }
            coefficients[term as usize] = prime.mul(value, scale);
        }
        coefficients
    }
}
