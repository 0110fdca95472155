//! Rational functions over their least common denominator, from a black box that has no bounds.
//!
//! The first prime finds the monomials, with about one probe for each term of the denominator and of the longest
//! numerator. Later primes reuse them, and leave out the outputs that have settled. The result is only likely to be
//! right, so callers prove or confirm it.

mod bands;
mod denominator;
pub(super) mod line;
mod primes;
mod zippel;

use super::confirm::FreshSample;
use super::sparse::Attempt;
use super::{Sampler, if_lucky};
use crate::field::{Field, PrimeField, random_prime};
use crate::poly::{Poly, monomial_count};
use crate::rates::SECONDS;
use crate::sys::parallel::*;
use crate::{Error, Result};
use line::Probe;
use primes::CoefficientLifting;
use zippel::Zippel;

/// Unlucky primes and points are rare, so this many mean that the black box is no rational function.
const MAX_FAILURES: usize = 8;

/// A result is confirmed at this many points, of which half must have values. Each misses a wrong one with a chance of
/// about its degree over 2²⁸.
const CONFIRMING_POINTS: usize = 16;
/// The memory for each term of the next variable's grid.
const TERM_BYTES: f64 = 400.0;

/// Where a search ends with an error.
#[derive(Clone, Copy)]
pub struct SearchLimits {
    pub degree: usize,
    pub terms: usize,
    pub primes: usize,
}

impl Default for SearchLimits {
    fn default() -> Self {
        Self { degree: 10_000, terms: usize::MAX, primes: 100_000 }
    }
}

impl SearchLimits {
    pub fn within(memory: f64) -> Self {
        Self { terms: (memory / TERM_BYTES) as usize, ..Self::default() }
    }
}

#[derive(Default)]
enum State {
    #[default]
    Start,
    Searching(PrimeField, Zippel),
    Lifting(CoefficientLifting),
}

/// The search for the fractions. It works in steps, so that it can race other methods.
pub struct Fractions<'a> {
    pub sampler: Sampler<'a>,
    limits: SearchLimits,
    /// The total degrees of the denominator and of each numerator, once they have been measured.
    total_degrees: Option<Vec<usize>>,
    state: State,
    failures: usize,
}

impl<'a> Fractions<'a> {
    pub fn new(sampler: Sampler<'a>, limits: SearchLimits) -> Self {
        Self { sampler, limits, total_degrees: None, state: State::Start, failures: 0 }
    }

    fn probe(&self, field: Option<PrimeField>) -> Result<Probe<'_>> {
        let mut random = self.sampler.random()?;
        let field = field.unwrap_or_else(|| self.sampler.field(random_prime(&mut random)));
        Ok(Probe::new(&self.sampler, field, self.limits.degree, random))
    }

    fn count_failure(&mut self) -> Result<()> {
        self.failures += 1;
        (self.failures < MAX_FAILURES).then_some(()).ok_or_else(|| {
            Error::limit("the function has no value at most points, or is not one rational function modulo all primes")
        })
    }

    /// The total degrees of the denominator and of the highest numerator, if they have been measured.
    pub fn degrees(&self) -> Option<[usize; 2]> {
        self.total_degrees.as_ref().map(|degrees| [degrees[0], degrees[1..].iter().copied().max().unwrap_or(0)])
    }

    /// Measures the total degrees along a random line. The search can do without, but its cost is then unknown.
    pub fn measure_degrees(&mut self) -> Result<[usize; 2]> {
        loop {
            if let Some(degrees) = self.degrees() {
                return Ok(degrees);
            }
            let measured = if_lucky(self.probe(None)?.total_degrees())?;
            if measured.is_none() {
                self.count_failure()?;
            }
            self.total_degrees = measured;
        }
    }

    /// The denominator and then the numerators. The denominator's leading coefficient is positive.
    pub fn run(&mut self) -> Result<Vec<Poly>> {
        loop {
            if let Some(polys) = self.advance()? {
                return Ok(polys);
            }
        }
    }

    /// As `run`, but only once the polynomials agree with the black box at fresh points modulo fresh primes.
    pub fn confirmed(&mut self) -> Result<Vec<Poly>> {
        loop {
            let polys = self.run()?;
            if self.agree_at_fresh_points(&polys)? {
                return Ok(polys);
            }
        }
    }

    fn agree_at_fresh_points(&self, polys: &[Poly]) -> Result<bool> {
        let mut random = self.sampler.runtime.random();
        let primes = Vec::from_iter((0..CONFIRMING_POINTS).map(|_| random_prime(&mut random)));
        let mut samples = self.sampler.at_fresh_points(&primes, &mut random)?;
        samples.retain(|(_, outputs)| outputs.is_some());
        let agrees = |(point, outputs): &FreshSample| {
            let denominator = point.poly(&polys[0]);
            let holds = |(numerator, &output)| point.poly(numerator) == point.field.mul(denominator, output);
            polys[1..].iter().zip(outputs.iter().flatten()).all(holds)
        };
        let verdicts: Vec<bool> = samples.par_iter().map(agrees).collect();
        Ok(2 * samples.len() >= CONFIRMING_POINTS && !verdicts.contains(&false))
    }

    /// Takes one variable, or one round of primes. After a result, further steps start again.
    pub fn advance(&mut self) -> Result<Option<Vec<Poly>>> {
        let state = std::mem::take(&mut self.state);
        let next = if_lucky(self.step(state))?;
        match next {
            Some(State::Lifting(mut lifting)) => match lifting.settle(&self.sampler)? {
                Some(polys) => return self.count_failure().map(|()| Some(polys)),
                None => self.state = State::Lifting(lifting),
            },
            Some(state) => self.state = state,
            None => {
                self.total_degrees = None;
                self.count_failure()?
            }
        }
        Ok(None)
    }

    fn step(&mut self, state: State) -> Attempt<State> {
        Ok(match state {
            State::Start if self.sampler.variables.is_empty() => {
                State::Lifting(CoefficientLifting::new(&self.sampler, None, self.limits.primes)?)
            }
            State::Start => {
                let mut probe = self.probe(None)?;
                State::Searching(probe.field, Zippel::new(&mut probe)?)
            }
            State::Searching(field, mut zippel) => {
                if self.next_grid(&zippel).0 > self.limits.terms {
                    let message = format!("the function has over {} terms over one denominator", self.limits.terms);
                    return Err(Error::limit(message).hint("a larger memory budget allows more").into());
                }
                let mut degrees = self.total_degrees.clone();
                let mut probe = self.probe(Some(field))?;
                zippel.extend(&mut probe, &mut degrees)?;
                let next = if zippel.is_finished() {
                    let first_image = (field, zippel.finish(&probe));
                    State::Lifting(CoefficientLifting::new(&self.sampler, Some(first_image), self.limits.primes)?)
                } else {
                    State::Searching(field, zippel)
                };
                self.total_degrees = degrees;
                next
            }
            State::Lifting(lifting) if lifting.rounds.left == 0 => {
                return Err(Error::limit(format!("the coefficients need over {} primes", self.limits.primes)).into());
            }
            State::Lifting(mut lifting) => {
                lifting.take_round(&self.sampler, self.limits.degree).map(|()| State::Lifting(lifting))?
            }
        })
    }

    /// About the probes for the next variable, and the terms that they give in all.
    fn next_grid(&self, zippel: &Zippel) -> (usize, usize) {
        let terms = |poly: usize| self.grown(zippel, zippel.done, poly, zippel.polys[poly].len() as f64) as usize;
        let of_numerators = Vec::from_iter((1..zippel.polys.len()).map(terms));
        (terms(0) + of_numerators.iter().max().unwrap_or(&0), terms(0) + of_numerators.iter().sum::<usize>())
    }

    /// The most terms of a polynomial once `var` is free, if it has so many before.
    fn grown(&self, zippel: &Zippel, var: usize, poly: usize, terms: f64) -> f64 {
        let bands = zippel.axes[var].polys[poly].iter().filter(|&&term| term != Default::default()).count();
        let dense = self.total_degrees.as_ref().map(|degrees| monomial_count(var as f64 + 1.0, degrees[poly] as f64));
        (terms * bands as f64).min(dense.unwrap_or(f64::INFINITY))
    }

    fn seconds(&self, probes: f64, terms: f64) -> f64 {
        self.sampler.seconds(probes.min(1e15) as usize)
            + SECONDS.fraction_probe * probes
            + SECONDS.fraction_term * terms
    }

    /// The time for a line on which the degrees of the numerator and the denominator have this sum.
    pub fn line_seconds(&self, degrees: usize) -> f64 {
        let probes = degrees as f64 + 8.0;
        self.seconds(probes, probes * self.sampler.outputs() as f64) + SECONDS.line_pair * probes * probes.min(1e3)
    }

    /// The times for the next step, and for all that are left of this prime. The degrees must have been measured. Each
    /// variable is taken to multiply the terms by all that its own degree and the total degree allow.
    pub fn expected_seconds(&self) -> [f64; 2] {
        let [below, above] = self.degrees().unwrap_or_default();
        let variables = self.sampler.variables.len() as f64;
        let of_terms =
            |terms: &[f64]| self.seconds(terms[0] + terms[1..].iter().copied().fold(0.0, f64::max), terms.iter().sum());
        match &self.state {
            State::Start => {
                let lines = variables * self.line_seconds(below + above);
                let dense = self.total_degrees.iter().flatten().map(|&degree| monomial_count(variables, degree as f64));
                [lines, lines + if self.total_degrees.is_some() { of_terms(&Vec::from_iter(dense)) } else { 0.0 }]
            }
            State::Searching(_, zippel) => {
                let mut terms = Vec::from_iter(zippel.polys.iter().map(|poly| poly.len() as f64));
                let stage = |var: usize| {
                    (0..terms.len()).for_each(|poly| terms[poly] = self.grown(zippel, var, poly, terms[poly]));
                    of_terms(&terms)
                };
                let stages = Vec::from_iter((zippel.done..zippel.axes.len()).map(stage));
                [stages[0], stages.iter().sum()]
            }
            State::Lifting(lifting) => {
                let terms = Vec::from_iter(lifting.supports.iter().map(|support| support.len() as f64));
                [of_terms(&terms) * lifting.rounds.next_len() as f64; 2]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Residue;
    use crate::random::Random;
    use crate::reconstruct::Pointwise;
    use crate::runtime::Runtime;
    use std::collections::BTreeMap;
    use std::ops::Range;
    use std::sync::{Arc, Mutex};

    /// The black box fails at one point in `spacing` as well.
    fn come_back(expected: &[Poly], spacing: u64) {
        let function = move |field: PrimeField, values: &[Residue]| {
            let inverse = field.div(field.one(), values[0]).filter(|_| field.lift(values[1]) % spacing != 1)?;
            Some(values[1..].iter().map(|&value| field.mul(value, inverse)).collect())
        };
        let inputs = expected.len();
        let outputs = expected.len() - 1;
        let black_box = Pointwise { inputs, outputs, cost: 1.0, wiring: Vec::new(), function: Box::new(function) };
        let sampler = Sampler::new(expected, Arc::new(black_box), &Runtime::ambient(Random::fixed(1)));
        let found = Fractions::new(sampler, SearchLimits::default()).run().unwrap();
        let sign = expected[0].leading_coefficient().is_negative();
        assert!(found.into_iter().map(|poly| if sign { -poly } else { poly }).eq(expected.iter().cloned()));
    }

    #[test]
    fn planted_fractions_come_back() {
        let mut random = fastrand::Rng::with_seed(3);
        // Among these are numbers, lines too long for linear systems, and coefficients that settle at different primes.
        for (variables, degree, terms) in [(0, 0, 1), (1, 30, 9), (2, 40, 300), (3, 4, 30), (7, 2, 25), (12, 9, 6)] {
            for bits in [[3, 3, 3], [100, 4, 200], [5, 150, 9]] {
                let mut polys = Vec::from_iter(bits.map(|bits| {
                    &Poly::random(&mut random, variables, degree, terms, bits)
                        + &Poly::variable(0).pow(degree + u64::from(variables > 0))
                }));
                polys.extend([Poly::zero(), Poly::one(), &polys[0] * &polys[2]]);
                come_back(&polys, if terms > 20 { 3000 } else { u64::MAX });
            }
        }
    }

    /// The counts are FireFly 2.0's, from table 2 of Klappert, Klein and Lange.
    #[test]
    fn no_prime_takes_more_probes_than_firefly() {
        let powers = |vars: Range<u32>| Poly::sum_of(vars.map(|var| Poly::variable(var).pow(20)).collect());
        let [z1, z2, z3, z4, z5] = [0, 1, 2, 3, 4].map(Poly::variable);
        let product = &(&(&z1 * &z2) * &(&z3 * &z4)) * &z5;
        let sum = Poly::sum_of((0..5).map(Poly::variable).chain([Poly::one()]).collect());
        let dense = |power: u64| [&(&z4 - &z2) + &product.pow(10), &sum.pow(power) - &Poly::one()];
        for (parts, most) in [
            ([&powers(0..10) - &powers(10..20), powers(0..20)], 951),
            ([&product + &product.pow(4), Poly::sum_of(vec![z1.pow(100), z2.pow(200), z3.pow(300)])], 1285),
            (dense(17), 26_739),
            (dense(20), 53_213),
        ] {
            let probes = Mutex::new(BTreeMap::new());
            let function = |field: PrimeField, values: &[Residue]| {
                *probes.lock().unwrap().entry(field.prime()).or_insert(0) += 1;
                Some(vec![field.div(values[1], values[0])?])
            };
            let black_box =
                Pointwise { inputs: 2, outputs: 1, cost: 1.0, wiring: Vec::new(), function: Box::new(function) };
            let sampler = Sampler::new(&parts, Arc::new(black_box), &Runtime::ambient(Random::fixed(1)));
            assert!(Fractions::new(sampler, SearchLimits::default()).run().unwrap() == parts);
            let counts = Vec::from_iter(probes.into_inner().unwrap().into_values());
            println!("probes by prime: {counts:?}");
            assert!(counts.iter().all(|&count| count <= most), "{counts:?}");
        }
    }

    #[test]
    fn a_polynomial_and_zero_come_back() {
        let sum = Poly::sum_of((0..4).map(Poly::variable).collect());
        come_back(&[Poly::one(), sum.pow(9)], u64::MAX);
        come_back(&[sum.pow(5), Poly::variable(2)], u64::MAX);
        come_back(&[Poly::from(7), Poly::zero(), sum], u64::MAX);
    }
}
