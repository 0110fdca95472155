//! That no solution is missing. `docs/certainty.md` derives the bounds.
//!
//! Where the record of the basis repeats, the equations have no more solutions than it showed. Such a prime and point is a
//! *witness*. A missing solution could hide only by going to infinity there, or by meeting another, and the arithmetic
//! Bézout theorem bounds how often it can.

use super::equations::Equations;
use super::learning::Learned;
use super::representation::Representation;
use crate::Result;
use crate::domain::Context;
use crate::field::{Field, PrimeField, Residue, random_prime};
use crate::kernel::{PRIME_BITS, Prime};
use crate::poly::{Poly, Var};
use crate::random::Random;
use crate::reconstruct::{Replayed, Sampler, trials};
use std::sync::Arc;

/// Where no number of random witnesses gives a bound.
pub const UNBOUNDED_WITNESSES: usize = 16;
/// A proof takes its witnesses in rounds of about so many.
const ROUND_LEN: usize = 1 << 12;
/// The time to set up one witness.
const WITNESS_SECONDS: f64 = 3e-6;

pub struct Completeness<'a> {
    equations: &'a Equations,
    learned: &'a Learned,
    /// A missing solution hides only where one polynomial in the parameters vanishes. It has at most these.
    bits: f64,
    degree: f64,
}

/// The product of the so many highest degrees.
fn bezout_number(degrees: impl Iterator<Item = u64>, count: usize) -> f64 {
    let mut degrees = Vec::from_iter(degrees);
    degrees.sort_unstable();
    degrees.into_iter().rev().take(count).map(|degree| degree.max(1) as f64).product()
}

impl<'a> Completeness<'a> {
    /// If some solutions are multiple, the form of `learned` is the general one.
    pub fn new(equations: &'a Equations, learned: &'a Learned) -> Self {
        let variables = equations.unknowns.len() + equations.parameters.len();
        let bezout = bezout_number(equations.polys.iter().map(Poly::total_degree), variables);
        let height = equations.polys.iter().map(Poly::log2_norm).fold(0.0, f64::max);
        let bits = bezout * variables as f64 * (height + bezout.log2() + 3.0 * (variables as f64 + 1.0).log2());
        let degree = if equations.parameters.is_empty() { 0.0 } else { bezout };
        let scale = if learned.is_simple() { 1.0 } else { 2.0 * learned.action.dimension as f64 };
        Self { equations, learned, bits: scale * bits, degree: scale * degree }
    }

    /// Bézout's theorem leaves room for no other.
    fn is_full(&self) -> bool {
        let Equations { polys, unknowns, .. } = self.equations;
        let degree = |poly: &Poly| poly.max_weight(|var| unknowns.contains(&var).into()).unwrap_or(0) as u64;
        self.learned.count() as f64 == bezout_number(polys.iter().map(degree), unknowns.len())
    }

    /// Of so many forms with the weights s, s², s³ and so on, one tells one more solution from all the others.
    fn forms(&self) -> usize {
        let count = self.learned.count();
        // Apart from zero, two solutions agree at fewer values of s than there are weights.
        if self.learned.is_simple() { 1 } else { (self.equations.weighted().len() - 1) * count * (count + 1) / 2 + 1 }
    }

    fn points(&self) -> f64 {
        (self.degree + 1.0).powi(self.equations.parameters.len() as i32) * self.forms() as f64
    }

    fn sampler(&self, is_exact: bool, context: &Context) -> Sampler<'a> {
        let (learned, seed) = (self.learned, context.random().u64(0..u64::MAX));
        let sequel = move |field: PrimeField, table: &[Residue], _: &[Residue]| {
            let holds = match learned.is_simple() {
                true => true,
                false if is_exact => {
                    learned.action.characteristic(field, table).square_free().degree() <= learned.count()
                }
                false => {
                    let found =
                        Representation::of_any_degree(&learned.action, field, table, 0, &mut Random::fixed(seed));
                    found.poly.degree() <= learned.count()
                }
            };
            holds.then(|| vec![field.one()])
        };
        let cost =
            if learned.is_simple() { 0.0 } else { learned.cost() + 10.0 * (learned.action.dimension as f64).powi(3) };
        let black_box = Replayed {
            replay: &learned.replay,
            further: 0..0,
            outputs: 1,
            cost,
            wiring: Vec::new(),
            sequel: Box::new(sequel),
        };
        Sampler::new(&learned.inputs, Arc::new(black_box), context)
    }

    pub fn proof_seconds(&self, context: &Context) -> f64 {
        if self.is_full() {
            return 0.0;
        }
        let each = WITNESS_SECONDS + self.sampler(true, context).point_cost * context.seconds_per_product();
        each * self.points() * (self.bits / f64::from(PRIME_BITS - 1) + 1.0)
    }

    /// By more witnesses than any missing solution could hide from. False if too many fail.
    pub fn prove(&self, context: &Context) -> Result<bool> {
        if self.is_full() {
            return Ok(true);
        }
        let (sampler, points) = (self.sampler(true, context), self.points() as usize);
        let (mut random, side) = (sampler.random()?, self.degree as usize + 1);
        let (mut primes, mut missing_bits, mut failures) = (Prime::descending(1), self.bits + 1.0, 0);
        let first_weight = self.equations.first_spare();
        while missing_bits > 0.0 {
            let count = (ROUND_LEN / points).clamp(1, (missing_bits / f64::from(PRIME_BITS - 1)) as usize + 1);
            let round = Vec::from_iter(primes.by_ref().take(count).map(|prime| sampler.field(prime)));
            let mut pairs = Vec::new();
            for &field in &round {
                // Each coordinate runs through neighbouring values from a random start. The form's s never meets zero.
                let mut starts = field.random_units(self.equations.parameters.len() + 1, &mut random);
                if field.lift(starts[0]) + self.forms() as u64 > field.prime() {
                    starts[0] = field.one();
                }
                let along = |axis: usize, step: usize| field.add(starts[axis], field.residue(step as u64));
                let coordinate = |var: Var, index: usize| match self.equations.parameters.binary_search(&var) {
                    Ok(axis) => along(axis + 1, index / self.forms() / side.pow(axis as u32) % side),
                    Err(_) => field.pow(along(0, index % self.forms()), u64::from(var - first_weight) + 1),
                };
                pairs.extend(
                    (0..points)
                        .map(|index| (field, sampler.variables.iter().map(|&var| coordinate(var, index)).collect())),
                );
            }
            let found = sampler.sample_pairs(&pairs, context)?;
            for (field, outputs) in round.iter().zip(found.chunks(points)) {
                match outputs.iter().all(Option::is_some) {
                    true => missing_bits -= field.lane_prime().bits(),
                    false => failures += 1,
                }
            }
            if round.is_empty() || failures > UNBOUNDED_WITNESSES + (self.bits / 1000.0) as usize {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// How many random witnesses bound the chance of error, if any do.
    pub fn trials(&self) -> Option<usize> {
        let pairs = if self.learned.is_simple() { 0.0 } else { (self.learned.count() as f64 + 2.0).powi(2) };
        if self.is_full() { Some(0) } else { trials(self.bits, self.degree + pairs) }
    }

    /// Whether that many fresh primes and points are witnesses. The record has already `repeated` at so many.
    pub fn confirm(&self, repeated: usize, context: &Context) -> Result<bool> {
        let (sampler, mut random) = (self.sampler(false, context), context.random());
        let pair = |_| {
            let field = sampler.field(random_prime(&mut random));
            (field, field.random_units(sampler.variables.len(), &mut random))
        };
        let pairs = Vec::from_iter(
            (if self.learned.is_simple() { repeated } else { 0 }..self.trials().unwrap_or(UNBOUNDED_WITNESSES))
                .map(pair),
        );
        Ok(sampler.sample_pairs(&pairs, &context.without_work_dir())?.iter().all(Option::is_some))
    }
}
