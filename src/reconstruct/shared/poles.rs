//! The powers of the factors below each output, as a line shows them.
//!
//! Factors that have the same power in every output form a *class*, which is found as one polynomial. A few outputs,
//! the *witnesses*, are enough to tell the classes apart on any other line.

use crate::field::{Element, Field, PrimeField, Residue, random_prime};
use crate::random::Random;
use crate::reconstruct::Sampler;
use crate::reconstruct::fractions::SearchLimits;
use crate::reconstruct::fractions::line::{Course, Line, Probe};
use crate::reconstruct::sparse::{Attempt, for_polys, require_luck};
use crate::upoly::{UPoly, series_quotient};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each line factors its common denominator, and a grid has matrices of the numerators' degree.
const MAX_DENOMINATOR_DEGREE: usize = 400;
const MAX_NUMERATOR_DEGREE: usize = 1500;

/// A factor seldom stands above an output to a higher power.
const USUAL_POWER_ABOVE: i32 = 2;

pub struct Poles {
    /// By output, the power below it of each variable and then of each class. One that stands above is negative.
    pub powers: Vec<Vec<i32>>,
    /// The total degree of the polynomial that is left of each output.
    pub degrees: Vec<usize>,
    pub class_degrees: Vec<usize>,
    pub witnesses: Vec<usize>,
    /// The points that a line takes for the witnesses.
    pub line_points: usize,
    /// The class that has these powers in the witnesses.
    classes: FxHashMap<Vec<i32>, usize>,
}

/// Divides out a factor as often as that goes. The polynomial is not zero.
fn take_out(poly: &mut UPoly, factor: &UPoly) -> i32 {
    let mut times = 0;
    while factor.degree() > 0 && factor.degree() <= poly.degree() {
        let (quotient, remainder) = poly.div_rem(factor);
        if !remainder.is_zero() {
            break;
        }
        (*poly, times) = (quotient, times + 1);
    }
    times
}

/// Finds a factor's power in many polynomials by inner products. A sequence with the recurrence of qᵏ is orthogonal to
/// the multiples of qᵏ, and a random one to hardly anything else.
struct PowerTest<'a> {
    factor: &'a UPoly,
    /// For each power from the first, two such sequences.
    sequences: Vec<[Vec<Residue>; 2]>,
}

impl<'a> PowerTest<'a> {
    /// For polynomials of up to `len` coefficients, in which the power is mostly below `highest`.
    fn new(factor: &'a UPoly, highest: i32, len: usize, random: &mut Random) -> Self {
        let field = factor.field;
        let powers = std::iter::successors(Some(factor.clone()), |power| Some(power * factor));
        let of_power = |power: UPoly| {
            let reversed = Vec::from_iter(power.iter().rev().copied());
            [(); 2].map(|()| series_quotient(&field, &field.random_units(power.degree(), random), &reversed, len))
        };
        Self {
            factor,
            sequences: powers.take(if factor.degree() > 0 { highest as usize } else { 0 }).map(of_power).collect(),
        }
    }

    fn power_in(&self, poly: &UPoly) -> i32 {
        let divides = |pair: &[Vec<Residue>; 2]| pair.iter().all(|sequence| poly.field.dot(sequence, poly).is_zero());
        match self.sequences.iter().rposition(divides) {
            Some(last) if last + 1 == self.sequences.len() => take_out(&mut poly.clone(), self.factor),
            found => found.map_or(0, |last| last as i32 + 1),
        }
    }
}

/// The outputs along a line, in factors.
struct Split {
    /// The variables, and then the irreducible factors of what they leave of the denominator. All are monic.
    factors: Vec<UPoly>,
    /// By output, the power of each factor below it, and the degree of the rest.
    outputs: Vec<(Vec<i32>, usize)>,
}

impl Split {
    fn of(field: PrimeField, course: &Course, line: &Line, random: &mut Random) -> Attempt<Self> {
        require_luck(line.polys.iter().all(|poly| !poly.is_zero()))?;
        let coordinate = |(&base, &slope)| UPoly::new(field, vec![base, slope]).monic();
        let mut factors = Vec::from_iter(course.base.iter().zip(&course.direction).map(coordinate));
        let mut denominator = line.polys[0].clone();
        let mut below = Vec::from_iter(factors.iter().map(|factor| take_out(&mut denominator, factor)));
        for (factor, power) in denominator.factors(random) {
            factors.push(factor);
            below.push(power as i32);
        }
        let len = line.values[0].len();
        let test = |(factor, below): (_, &i32)| PowerTest::new(factor, below + USUAL_POWER_ABOVE + 1, len, random);
        let tests = Vec::from_iter(factors.iter().zip(&below).map(test));
        let of_output = |output: usize| {
            let numerator = &line.polys[1 + output];
            let above = Vec::from_iter(tests.iter().map(|test| test.power_in(numerator)));
            let taken: usize =
                factors.iter().zip(&above).map(|(factor, &power)| factor.degree() * power as usize).sum();
            (
                below.iter().zip(above).map(|(below, above)| below - above).collect(),
                numerator.degree().saturating_sub(taken),
            )
        };
        let outputs = for_polys(line.values.len(), len, of_output);
        Ok(Self { outputs, factors })
    }

    fn powers_of(&self, factor: usize) -> Vec<i32> {
        self.outputs.iter().map(|(powers, _)| powers[factor]).collect()
    }
}

pub fn probe<'a>(sampler: &'a Sampler<'a>, field: Option<PrimeField>) -> Attempt<Probe<'a>> {
    let mut random = sampler.random()?;
    let field = field.unwrap_or_else(|| sampler.field(random_prime(&mut random)));
    Ok(Probe::new(sampler, field, SearchLimits::default().degree, random))
}

impl Poles {
    /// `None` if the degrees are too high for this strategy.
    pub fn on_a_line(sampler: &Sampler) -> Attempt<Option<Self>> {
        let mut probe = probe(sampler, None)?;
        let course = [Course { base: probe.random_point(), direction: probe.random_point() }];
        let line = probe.lines(&course)?.remove(0);
        if line.polys[0].degree() > MAX_DENOMINATOR_DEGREE
            || line.polys.iter().any(|poly| poly.degree() > MAX_NUMERATOR_DEGREE)
        {
            return Ok(None);
        }
        let split = Split::of(probe.field, &course[0], &line, &mut probe.random)?;
        let variables = sampler.variables.len();
        // One factor speaks for each class.
        let (mut speakers, mut class_degrees) = (Vec::from_iter(0..variables), Vec::new());
        let mut known = FxHashMap::default();
        for factor in variables..split.factors.len() {
            let class = *known.entry(split.powers_of(factor)).or_insert_with(|| {
                speakers.push(factor);
                class_degrees.push(0);
                class_degrees.len() - 1
            });
            class_degrees[class] += split.factors[factor].degree();
        }
        let by_class =
            |(powers, degree): &(Vec<i32>, usize)| (speakers.iter().map(|&factor| powers[factor]).collect(), *degree);
        let (powers, degrees): (Vec<Vec<i32>>, Vec<usize>) = split.outputs.iter().map(by_class).unzip();
        let factor_degrees = [vec![1; variables], class_degrees.clone()].concat();
        let degree_of = |powers: &mut dyn Iterator<Item = i32>| -> usize {
            powers.zip(&factor_degrees).map(|(power, degree)| power.max(0) as usize * degree).sum()
        };
        let mut by_size = Vec::from_iter(0..powers.len());
        by_size.sort_by_cached_key(|&output| {
            degrees[output] + degree_of(&mut powers[output].iter().map(|power| power.abs()))
        });
        let witnesses = witnesses(by_size.into_iter().map(|output| (output, &powers[output][variables..])));
        let in_witnesses = |factor: usize| Vec::from_iter(witnesses.iter().map(|&output| powers[output][factor]));
        let common =
            degree_of(&mut (0..speakers.len()).map(|factor| in_witnesses(factor).into_iter().max().unwrap_or(0)));
        let above = witnesses.iter().map(|&output| line.polys[1 + output].degree() + common - line.polys[0].degree());
        Ok(Some(Self {
            line_points: common + above.max().unwrap_or(0) + 2,
            classes: (variables..speakers.len()).map(in_witnesses).zip(0..).collect(),
            powers,
            degrees,
            class_degrees,
            witnesses,
        }))
    }

    /// Each class along a line of the witnesses, up to a constant.
    pub fn classes_on(&self, field: PrimeField, course: &Course, line: &Line) -> Attempt<Vec<UPoly>> {
        // The factors do not depend on these choices.
        let split = Split::of(field, course, line, &mut Random::fixed(field.prime()))?;
        let mut classes = vec![UPoly::one(field); self.class_degrees.len()];
        for factor in course.base.len()..split.factors.len() {
            let class = self.classes.get(&split.powers_of(factor)).copied();
            require_luck(class.is_some())?;
            class.into_iter().for_each(|class| classes[class] = &classes[class] * &split.factors[factor]);
        }
        Ok(classes)
    }
}

/// The first outputs among which each class has a pole, and no two classes have the same powers.
fn witnesses<'a>(outputs: impl Iterator<Item = (usize, &'a [i32])>) -> Vec<usize> {
    let mut chosen = Vec::new();
    let mut seen: Vec<(Vec<i32>, bool)> = Vec::new();
    // The distinct lists of powers, and the classes with a pole.
    let mut progress = 1;
    for (output, powers) in outputs {
        seen.resize(powers.len(), Default::default());
        let distinct = FxHashSet::from_iter(seen.iter().map(|seen| &seen.0).zip(powers)).len();
        let with_poles = seen.iter().zip(powers).filter(|&(seen, &power)| seen.1 || power > 0).count();
        if distinct + with_poles > progress {
            progress = distinct + with_poles;
            chosen.push(output);
            for (seen, &power) in seen.iter_mut().zip(powers) {
                seen.0.push(power);
                seen.1 |= power > 0;
            }
        }
        if progress >= 2 * powers.len() {
            break;
        }
    }
    chosen
}
