//! What the sparse strategies share: polynomials modulo a prime as lists of terms, progressions of points, and the
//! Vandermonde systems that tie the two.

use super::Sampler;
use crate::Error;
use crate::field::{Element, Field, JobField, PrimeField, Residue};
use crate::integer::Int;
use crate::poly::{Point, Poly, PolyBuilder, Var};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::{Nodes, power_sums};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;

/// Each pass leaves only the terms that collide again, so this many are never needed.
pub const MAX_PASSES: usize = 8;
/// The terms that are worth a task of their own.
const TASK_TERMS: usize = 256;

/// Why an attempt has no result.
pub enum Setback {
    /// A random choice was bad, and another attempt may do.
    Unlucky,
    Error(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub type Attempt<T> = Result<T, Setback>;

/// The attempt's result, or `None` if it was unlucky.
pub fn if_lucky<T>(attempt: Attempt<T>) -> crate::Result<Option<T>> {
    match attempt {
        Ok(result) => Ok(Some(result)),
        Err(Setback::Unlucky) => Ok(None),
        Err(Setback::Error(error)) => Err(error),
    }
}

pub fn require_luck(is_lucky: bool) -> Attempt<()> {
    is_lucky.then_some(()).ok_or(Setback::Unlucky)
}

/// Maps many polynomials in parallel, of which the longest has so many terms.
pub fn for_polys<T: Send>(count: usize, terms: usize, map: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(1 + TASK_TERMS / terms.max(1)).map(map).collect()
}

/// Monomials in the first few variables.
#[derive(Clone, Default)]
pub struct Monomials {
    len: usize,
    /// One monomial after another.
    exponents: Vec<u32>,
}

impl Monomials {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, index: usize) -> &[u32] {
        let variables = self.exponents.len() / self.len;
        &self.exponents[index * variables..][..variables]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.len).map(|index| self.get(index))
    }

    pub fn push(&mut self, exponents: impl IntoIterator<Item = u32>) {
        self.len += 1;
        self.exponents.extend(exponents);
    }

    pub fn at<F: JobField>(&self, point: &Point<F>) -> Vec<Residue> {
        let value = |exponents: &[u32]| {
            let powers = (0..).zip(exponents).filter(|(_, exponent)| **exponent > 0);
            powers.fold(point.field.one(), |value, (var, &exponent)| {
                point.field.mul(value, point.power(var, exponent.into()))
            })
        };
        self.iter().map(value).collect()
    }

    /// The polynomial that has these coefficients. Exponent k of a monomial is that of `variables[k]`.
    pub fn poly(&self, coefficients: impl IntoIterator<Item = Int>, variables: &[Var]) -> Poly {
        let mut builder = PolyBuilder::default();
        for (exponents, coefficient) in self.iter().zip(coefficients) {
            builder.push(coefficient, variables.iter().copied().zip(exponents.iter().map(|&exponent| exponent.into())));
        }
        builder.finish()
    }
}

/// A polynomial modulo a prime.
#[derive(Clone, Default)]
pub struct SparseImage {
    pub monomials: Monomials,
    pub coefficients: Vec<Residue>,
}

impl SparseImage {
    /// A polynomial in no variable. Without a value it has no term.
    pub fn constant(value: Option<Residue>) -> Self {
        let mut image = Self::default();
        value.into_iter().for_each(|value| image.push([], value));
        image
    }

    pub fn len(&self) -> usize {
        self.coefficients.len()
    }

    pub fn push(&mut self, exponents: impl IntoIterator<Item = u32>, coefficient: Residue) {
        self.monomials.push(exponents);
        self.coefficients.push(coefficient);
    }

    pub fn value(&self, point: &Point<PrimeField>) -> Residue {
        point.field.dot(&self.monomials.at(point), &self.coefficients)
    }
}

pub fn products(field: impl JobField, a: &[Residue], b: &[Residue]) -> Vec<Residue> {
    a.iter().zip(b).map(|(&a, &b)| field.mul(a, b)).collect()
}

/// Σ weight·list, for lists of one length.
pub fn mixture<'a>(field: PrimeField, weights: &[Residue], lists: impl Iterator<Item = &'a [Residue]>) -> Vec<Residue> {
    let mut mixed = Vec::new();
    for (values, &weight) in lists.zip(weights) {
        mixed.resize(values.len(), Residue::ZERO);
        field.add_multiple(&mut mixed, values, weight);
    }
    mixed
}

/// The points start·ratioᵏ. At them a polynomial's values are the power sums of its monomials' values at the ratio, its
/// *nodes*, weighted by its terms' values at the start.
pub struct Progression<F: JobField = PrimeField> {
    pub start: Point<F>,
    pub ratio: Point<F>,
}

impl Progression {
    pub fn random(field: PrimeField, variables: usize, random: &mut Random) -> Self {
        Self { start: Point::random_in(field, variables, random), ratio: Point::random_in(field, variables, random) }
    }

    /// The coordinates of the points in `range`, one point after another.
    pub fn points(&self, range: Range<usize>) -> Vec<Residue> {
        let field = self.start.field;
        let ratios = self.ratio.values();
        let mut points = Vec::with_capacity(range.len() * ratios.len());
        points.extend(
            (0..ratios.len() as Var)
                .map(|var| field.mul(self.start.get(var), self.ratio.power(var, range.start as u64))),
        );
        for (place, &ratio) in ratios.iter().cycle().take(range.len().saturating_sub(1) * ratios.len()).enumerate() {
            points.push(field.mul(points[place], ratio));
        }
        points
    }

    /// The black box's values, by output and then by point. It is unlucky if a point has none.
    pub fn sample(&self, sampler: &Sampler, range: Range<usize>) -> Attempt<Vec<Vec<Residue>>> {
        let points = |part: Range<usize>| self.points(range.start + part.start..range.start + part.end);
        let samples = sampler.sample(self.start.field, range.len(), &points)?;
        require_luck(samples.failed.is_empty()).map(|()| samples.values)
    }

    /// A polynomial's values at the first points.
    pub fn values_of(&self, monomials: &Monomials, coefficients: &[Residue], count: usize) -> Vec<Residue> {
        let weights = products(self.start.field, coefficients, &monomials.at(&self.start));
        power_sums(self.start.field, &monomials.at(&self.ratio), &weights, count)
    }
}

/// Terms whose coefficients are to be found, by their places in a polynomial. Among many thousands, some have the same
/// node modulo a prime of the lanes. The first of those then takes their sum, and a further pass parts them.
pub struct Unknowns {
    pub places: Vec<u32>,
    pub nodes: Vec<Residue>,
    /// All the places that share their node, ascending.
    pub collided: Vec<u32>,
}

impl Unknowns {
    pub fn new(places: &[u32], all_nodes: &[Residue]) -> Self {
        let mut first_with = FxHashMap::with_capacity_and_hasher(places.len(), Default::default());
        let mut unknowns = Self { places: Vec::new(), nodes: Vec::new(), collided: Vec::new() };
        for &place in places {
            let node = all_nodes[place as usize];
            match *first_with.entry(node).or_insert(place) {
                first if first != place => unknowns.collided.extend([first, place]),
                _ => {
                    unknowns.places.push(place);
                    unknowns.nodes.push(node);
                }
            }
        }
        unknowns.collided.sort_unstable();
        unknowns.collided.dedup();
        unknowns
    }
}

/// A Vandermonde system for each list of distinct nodes. The outputs of a job often have the same monomials, and then
/// share one.
pub struct Systems<'a, F: JobField = PrimeField>(FxHashMap<&'a [Residue], Arc<Nodes<F>>>);

impl<'a, F: JobField> Systems<'a, F> {
    /// `None` if a list has a node twice.
    pub fn new(field: F, lists: impl Iterator<Item = &'a [Residue]>) -> Option<Self> {
        let distinct = Vec::from_iter(FxHashSet::from_iter(lists));
        let longest = distinct.iter().map(|list| list.len()).max().unwrap_or(0);
        let system = |index: usize| Some((distinct[index], Nodes::new(field, distinct[index].to_vec())?.into()));
        for_polys(distinct.len(), longest, system).into_iter().collect::<Option<_>>().map(Self)
    }

    pub fn of(&self, nodes: &[Residue]) -> &Nodes<F> {
        &self.0[nodes]
    }
}

/// Gives some polynomials' values at the first points of a progression.
type Sample<'a> = dyn FnMut(&Progression, usize) -> Attempt<Vec<Vec<Residue>>> + 'a;

/// The coefficients of polynomials whose monomials are known, from one point more than the longest has terms. It is
/// unlucky if a monomial is missing.
pub fn coefficients(
    field: PrimeField,
    variables: usize,
    supports: &[&Monomials],
    random: &mut Random,
    sample: &mut Sample,
) -> Attempt<Vec<Vec<Residue>>> {
    let longest = supports.iter().map(|support| support.len()).max().unwrap_or(0);
    let mut found = Vec::from_iter(supports.iter().map(|support| vec![Residue::ZERO; support.len()]));
    let mut pending = Vec::from_iter(supports.iter().map(|support| Vec::from_iter(0..support.len() as u32)));
    for pass in 0..MAX_PASSES {
        let points = Progression::random(field, variables, random);
        let unknowns =
            for_polys(supports.len(), longest, |poly| Unknowns::new(&pending[poly], &supports[poly].at(&points.ratio)));
        let systems =
            Systems::new(field, unknowns.iter().map(|unknowns| &unknowns.nodes[..])).ok_or(Setback::Unlucky)?;
        let values = sample(&points, 1 + unknowns.iter().map(|unknowns| unknowns.places.len()).max().unwrap_or(0))?;
        let inverse_start = points.start.inverse();
        let corrected = |poly: usize| {
            let system = systems.of(&unknowns[poly].nodes);
            let mut coefficients = found[poly].clone();
            let mut rest = values[poly][..=system.len()].to_vec();
            if pass > 0 && system.len() == 0 {
                return Some(coefficients);
            } else if pass > 0 {
                let known = points.values_of(supports[poly], &coefficients, rest.len());
                field.add_multiple(&mut rest, &known, field.neg(field.one()));
            }
            let scales = supports[poly].at(&inverse_start);
            for (&place, weight) in unknowns[poly].places.iter().zip(system.solve(&rest)) {
                let coefficient = &mut coefficients[place as usize];
                *coefficient = field.add(*coefficient, field.mul(weight, scales[place as usize]));
            }
            system.admits(&rest).then_some(coefficients)
        };
        found =
            for_polys(supports.len(), longest, corrected).into_iter().collect::<Option<_>>().ok_or(Setback::Unlucky)?;
        pending = unknowns.iter().map(|unknowns| unknowns.collided.clone()).collect();
        if pending.iter().all(Vec::is_empty) {
            return Ok(found);
        }
    }
    Err(Setback::Unlucky)
}
