//! The numerators over the rationals. Each prime begins with one point, which settles the candidates that hold there
//! and then checks the prime's own images.

use super::grid::{self, Grid, LowerSet};
use super::rescaled::Source;
use super::tiles::{Image, TILE, Tile, Tiling};
use crate::field::{Element, Field, PrimeField, Residue, random_prime};
use crate::integer::{Int, Rational, small_denominator};
use crate::kernel::Prime;
use crate::poly::{Fraction, Layout, Poly};
use crate::reconstruct::fractions::SearchLimits;
use crate::reconstruct::sparse::{Attempt, if_lucky, require_luck};
use crate::reconstruct::{Crt, Rounds};
use crate::sys::parallel::*;
use crate::units::bytes;
use crate::{Error, Result};

/// So many coefficients, spread over a polynomial, are tried before all of them are.
const FIRST_TRIED: usize = 8;
/// A residue that is this many bits short of the modulus is taken for an integer.
const SLACK_BITS: u64 = 5;
/// With more than a few primes, so many numerators are tried in turn, until more than so many in a row have failed.
const FEW_PRIMES: usize = 3;
const NEIGHBOURS: usize = 128;
const MAX_FAILURES: usize = 1;
/// What is held for one value of a prime, with the residues of the earlier primes.
const VALUE_BYTES: f64 = 24.0;

#[derive(Default)]
struct Numerator {
    /// The places of its terms in the set of all monomials.
    places: Vec<u32>,
    /// By prime, the residue of each term.
    residues: Vec<Vec<u32>>,
    /// Coefficients with their common denominator.
    candidate: Option<(Vec<Int>, Int)>,
    is_settled: bool,
}

impl Numerator {
    /// A prime may lack a term by chance, and so may all before it.
    fn add(&mut self, image: Image) {
        if !image.iter().map(|term| term.0).eq(self.places.iter().copied()) {
            let mut places = Vec::from_iter(image.iter().map(|term| term.0).chain(self.places.iter().copied()));
            places.sort();
            places.dedup();
            let spread = |terms: &mut dyn Iterator<Item = (u32, u32)>| {
                let mut terms = terms.peekable();
                Vec::from_iter(
                    places.iter().map(|&place| terms.next_if(|term| term.0 == place).map_or(0, |term| term.1)),
                )
            };
            for residues in &mut self.residues {
                *residues = spread(&mut self.places.iter().copied().zip(residues.iter().copied()));
            }
            self.residues.push(spread(&mut image.into_iter()));
            self.places = places;
        } else {
            self.residues.push(image.into_iter().map(|term| term.1).collect());
        }
    }

    /// So many terms times a denominator, as the integers of least magnitude.
    fn scaled(&self, crt: &Crt, primes: &[Prime], terms: impl Iterator<Item = usize>, denominator: &Int) -> Vec<Int> {
        let scales = Vec::from_iter(primes.iter().map(|prime| prime.residue(denominator)));
        let mut residues = Vec::new();
        for term in terms {
            let by_prime = primes.iter().zip(&scales).zip(&self.residues);
            residues.extend(by_prime.map(|((prime, &scale), residues)| prime.mul(residues[term], scale)));
        }
        crt.combine_all(&residues)
    }

    /// The denominator is mostly far shorter than the coefficients, so it is taken from the shortest of them.
    fn reconstruct(&self, crt: &Crt, primes: &[Prime], mut denominator: Int) -> Option<(Vec<Int>, Int)> {
        let (count, modulus) = (self.places.len(), crt.modulus());

        let mut step = count.div_ceil(FIRST_TRIED).max(1);
        loop {
            let integers = self.scaled(crt, primes, (0..count).step_by(step), &denominator);
            let long = Vec::from_iter(integers.iter().filter(|integer| integer.bits() + SLACK_BITS > modulus.bits()));
            match long.is_empty() {
                true if step == 1 => return Some((integers, denominator)),
                true => step = 1,
                false => {
                    let more = [long[0], long[long.len() - 1]]
                        .into_iter()
                        .find_map(|integer| small_denominator(integer, modulus))?;
                    denominator = Some(&denominator * &more).filter(|product| product.bits() < modulus.bits())?;
                }
            }
        }
    }

    /// Whether the candidate has this value where the monomials have theirs.
    fn holds(&self, field: PrimeField, monomials: &[Residue], value: Residue) -> bool {
        self.candidate.as_ref().is_some_and(|(coefficients, denominator)| {
            let terms =
                coefficients.iter().zip(&self.places).map(|(term, &place)| (field.of(term), monomials[place as usize]));
            let below = field.of(denominator);
            !below.is_zero() && field.dot_of(terms) == field.mul(value, below)
        })
    }
}

/// A long denominator is dear to find, and neighbours tend to share theirs, or to need more primes together.
fn find_candidates(neighbours: &mut [&mut Numerator], crt: &Crt, primes: &[Prime]) {
    let (mut likely, mut failures) = (None, 0);
    for numerator in neighbours {
        let over = |denominator: Int| numerator.reconstruct(crt, primes, denominator);
        numerator.candidate = likely.clone().and_then(over).or_else(|| over(Int::ONE));
        match &numerator.candidate {
            _ if primes.len() <= FEW_PRIMES => {}
            Some((_, denominator)) => (likely, failures) = (Some(denominator.clone()), 0),
            None if failures == MAX_FAILURES => return,
            None => failures += 1,
        }
    }
}

struct Lifting<'a> {
    source: &'a Source<'a>,
    set: LowerSet,
    degree: usize,
    /// For the numerators that are not settled.
    tiling: Tiling<'a>,
    numerators: Vec<Numerator>,
    /// Whether the terms have become known, or a numerator has settled, since the tiles were made.
    is_outdated: bool,
}

pub fn find<'a>(source: &'a Source<'a>, (set, tiles): (LowerSet, Vec<Tile>)) -> Attempt<Vec<Fraction>> {
    let runtime = &source.whole.runtime;
    let tiling = Tiling::new(tiles, &set, source);
    let needed = VALUE_BYTES * tiling.values() as f64;
    if needed > runtime.memory {
        let message =
            format!("the coefficients need about {}, over the budget of {}", bytes(needed), bytes(runtime.memory));
        return Err(Error::limit(message).hint("ask for fewer of them at a time").into());
    }
    let degree = set.monomials.iter().map(|monomial| monomial.iter().map(|&power| usize::from(power)).sum()).max();
    let numerators = (0..source.whole.outputs()).map(|_| Numerator::default()).collect();
    let mut lifting = Lifting { source, degree: degree.unwrap_or(0), set, tiling, numerators, is_outdated: false };
    let mut random = source.whole.random()?;
    let mut rounds: Rounds<Prime, ()> =
        Rounds::drawn(SearchLimits::default().primes, 1, move || random_prime(&mut random));
    while !lifting.is_done() {
        require_luck(rounds.next_len() > 0)?;
        let known = rounds.primes.len();
        rounds.take(rounds.next_len(), |primes| {
            primes.iter().map(|&prime| if_lucky(lifting.take(prime))).collect::<Result<_>>()
        })?;
        if rounds.primes.len() > known {
            let crt = Crt::new(&rounds.primes);
            let mut open = Vec::from_iter(lifting.numerators.iter_mut().filter(|numerator| !numerator.is_settled));
            let attempt = |neighbours: &mut [&mut Numerator]| find_candidates(neighbours, &crt, &rounds.primes);
            runtime.stage("CRT", || open.par_chunks_mut(NEIGHBOURS).for_each(attempt));
        }
    }
    Ok(runtime.stage("CRT", || lifting.into_fractions()))
}

impl Lifting<'_> {
    fn is_done(&self) -> bool {
        self.numerators.iter().all(|numerator| numerator.is_settled)
    }

    fn open(&self) -> Vec<usize> {
        self.tiling.tiles.iter().flat_map(|tile| &tile.outputs).copied().collect()
    }

    fn take(&mut self, prime: Prime) -> Attempt<()> {
        if self.is_done() {
            return Ok(());
        }
        let whole = self.source.whole;
        let (field, mut random) = (whole.field(prime), whole.random()?);
        let [point, origin] = [(); 2].map(|()| field.random_units(self.set.variables, &mut random));
        let samples = whole.runtime.stage("evaluation", || self.tiling.sampler().sample_at(field, 1, &point))?;
        require_luck(samples.failed.is_empty())?;
        let mut values = vec![Residue::ZERO; self.numerators.len()];
        self.open().into_iter().zip(samples.values).for_each(|(output, value)| values[output] = value[0]);
        let monomials = self.set.at(field, &point);
        whole.runtime.stage("CRT", || self.settle(field, &monomials, &values));
        if self.is_done() {
            return Ok(());
        } else if std::mem::take(&mut self.is_outdated) {
            self.retile();
        }
        let images = self.tiling.images(&Grid::new(field, origin, &self.set), &self.set, self.degree)?;
        let open = self.open();
        // A plain residue stands for itself over R, so the sum comes out as a plain residue.
        let agrees = |(image, &output): (&Image, &usize)| {
            let terms = image.iter().map(|&(place, residue)| (Residue::over_radix(residue), monomials[place as usize]));
            field.dot_of(terms) == Residue::over_radix(field.lift(values[output]) as u32)
        };
        require_luck(images.par_iter().zip(open.par_iter()).all(agrees))?;
        self.is_outdated = self.numerators[open[0]].residues.is_empty();
        let mut by_output = vec![None; values.len()];
        open.into_iter().zip(images).for_each(|(output, image)| by_output[output] = Some(image));
        let pairs = self.numerators.par_iter_mut().zip(by_output.into_par_iter());
        pairs.for_each(|(numerator, image)| image.into_iter().for_each(|image| numerator.add(image)));
        Ok(())
    }

    fn settle(&mut self, field: PrimeField, monomials: &[Residue], values: &[Residue]) {
        self.numerators.par_iter_mut().zip(values.par_iter()).for_each(|(numerator, &value)| {
            if !numerator.is_settled && numerator.holds(field, monomials, value) {
                (numerator.is_settled, numerator.residues) = (true, Vec::new());
            } else if !numerator.is_settled {
                numerator.candidate = None;
            }
        });
        let settled = self.numerators.iter().filter(|numerator| numerator.is_settled).count();
        self.is_outdated |= settled + self.open().len() > self.numerators.len();
        self.source.whole.runtime.monitor.count_functions(settled, self.numerators.len());
    }

    fn retile(&mut self) {
        let mut open = self.open();
        open.retain(|&output| !self.numerators[output].is_settled);
        open.sort_by_key(|&output| self.numerators[output].places.len());
        let tile = |outputs: &[usize]| Tile {
            places: self.set.closure(outputs.iter().flat_map(|&output| &self.numerators[output].places).copied()),
            outputs: outputs.to_vec(),
        };
        self.tiling = Tiling::new(open.par_chunks(TILE).map(tile).collect(), &self.set, self.source);
    }

    fn into_fractions(self) -> Vec<Fraction> {
        let variables = &self.source.whole.variables;
        let layout =
            Layout::new(variables.iter().enumerate().map(|(place, &var)| (var, self.set.degree(place) as u64)));
        let mut keys = vec![0; self.set.len() * layout.words()];
        for (key, monomial) in keys.chunks_exact_mut(layout.words()).zip(&self.set.monomials) {
            for (var, exponent) in grid::powers(monomial, variables) {
                layout.slot(var).into_iter().for_each(|slot| slot.add(key, exponent));
            }
        }
        let fraction = |Numerator { places, candidate, .. }| {
            let (mut coefficients, denominator) = candidate.expect("it has settled");
            coefficients.reverse();
            let own = places.iter().rev().flat_map(|&place| &keys[place as usize * layout.words()..][..layout.words()]);
            let poly = Poly::from_sorted(layout.clone(), own.copied().collect(), coefficients);
            Fraction::from(poly).times(Rational::new(&Int::ONE, &denominator).into())
        };
        self.numerators.into_par_iter().map(fraction).collect()
    }
}
