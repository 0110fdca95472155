//! Functions that are homogeneous in some variables, as the dimensions of a physical quantity make it. One of those can
//! be set to one, and is put back afterwards.

use super::Sampler;
use super::sparse::{Attempt, require_luck};
use crate::field::{Field, Residue, random_prime};
use crate::integer::Int;
use crate::poly::{Fraction, Poly, Var};
use rustc_hash::FxHashMap;

/// Weights are tried up to two, for masses beside their squares, or up to one, as long as they have so many combinations.
const MAX_TRIALS: usize = 256;
const MAX_DEGREE: i64 = 2000;

struct Scaling {
    /// Its weight is one.
    fixed: Var,
    weights: Vec<(Var, u64)>,
    /// That of each output.
    degrees: Vec<i64>,
}

/// Each gives no weight to the variables that those before it have fixed. They are seen at one point, so a result that
/// rests on them needs a check.
#[derive(Default)]
pub struct Scalings(Vec<Scaling>);

impl Scalings {
    pub fn of(sampler: &Sampler) -> Attempt<Self> {
        let count = sampler.variables.len();
        let trials = |base: usize| base.checked_pow(count as u32).filter(|&trials| trials <= MAX_TRIALS);
        let Some((base, trials)) = [3, 2].into_iter().find_map(|base| Some((base, trials(base)?))) else {
            return Ok(Self::default());
        };
        let digits = |trial: usize| Vec::from_iter((0..count).map(|var| (trial / base.pow(var as u32) % base) as u64));
        let candidates = Vec::from_iter((0..trials).map(digits).filter(|weights| weights.contains(&1)));
        if candidates.is_empty() {
            return Ok(Self::default());
        }
        let mut random = sampler.random()?;
        let field = sampler.field(random_prime(&mut random));
        let (scale, mut points) = (field.random_unit(&mut random), field.random_units(count, &mut random));
        for (var, &weight) in candidates.iter().flat_map(|weights| weights.iter().enumerate()) {
            points.push(field.mul(points[var], field.pow(scale, weight)));
        }
        let samples = sampler.sample_at(field, 1 + candidates.len(), &points)?;
        require_luck(samples.failed.is_empty())?;
        let lowest = field.pow(field.inv(scale), MAX_DEGREE as u64);
        let logarithms: FxHashMap<Residue, i64> =
            field.powers(scale).map(|power| field.mul(power, lowest)).zip(-MAX_DEGREE..=MAX_DEGREE).collect();
        let mut by_reach = Vec::from_iter((1..).zip(candidates));
        by_reach.sort_by_key(|(_, weights)| weights.iter().filter(|&&weight| weight == 0).count());
        let mut found: Vec<Scaling> = Vec::new();
        for (point, weights) in by_reach {
            let weights = sampler.variables.iter().copied().zip(weights).filter(|&(_, weight)| weight > 0);
            let weights = Vec::from_iter(weights);
            let is_new = weights.iter().all(|&(var, _)| found.iter().all(|scaling| scaling.fixed != var));
            let degree = |values: &Vec<Residue>| logarithms.get(&field.div(values[point], values[0])?).copied();
            if is_new && let Some(degrees) = samples.values.iter().map(degree).collect() {
                let fixed = weights.iter().rfind(|&&(_, weight)| weight == 1).expect("a candidate has one").0;
                found.push(Scaling { fixed, weights, degrees });
            }
        }
        Ok(Self(found))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// With one for each fixed variable.
    pub fn fix(&self, poly: &Poly) -> Poly {
        poly.map_terms(|coefficient, powers| {
            powers.retain(|power| self.0.iter().all(|scaling| scaling.fixed != power.0));
            coefficient.clone()
        })
    }

    /// An output with all its variables.
    pub fn restore(&self, output: usize, fraction: Fraction) -> Fraction {
        self.0.iter().rev().fold(fraction, |fraction, scaling| scaling.restore(output, fraction))
    }
}

impl Scaling {
    fn weight(&self, var: Var) -> i64 {
        self.weights.iter().find(|weight| weight.0 == var).map_or(0, |weight| weight.1 as i64)
    }

    fn restore(&self, output: usize, mut fraction: Fraction) -> Fraction {
        let mut degree: i64 = fraction.monomial().iter().map(|&(var, exponent)| self.weight(var) * exponent).sum();
        for (factor, exponent) in fraction.take_factors() {
            let top = factor.max_weight(|var| self.weight(var)).unwrap_or(0);
            degree += top * exponent;
            if top == 0 {
                fraction.push(factor, exponent);
                continue;
            }
            let filled = |coefficient: &Int, powers: &mut Vec<(Var, u64)>| {
                let own: i64 = powers.iter().map(|&(var, exponent)| self.weight(var) * exponent as i64).sum();
                powers.push((self.fixed, (top - own) as u64));
                coefficient.clone()
            };
            fraction = fraction.times(Fraction::of_primitive(factor.map_terms(filled)).pow(exponent));
        }
        fraction.times(Fraction::variable(self.fixed).pow(self.degrees[output] - degree))
    }
}
