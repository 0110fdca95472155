//! A result's true degrees, from its values along lines. They are only likely, so what is built on them is confirmed.

use super::sparse::{Attempt, Progression, mixture};
use super::{BlackBox, Lattice, Problem, Sampler};
use crate::field::{Element, Field, PrimeField, Residue};
use crate::poly::{Point, Poly, Var, index_limit};
use crate::random::Random;
use crate::rates::SECONDS;
use crate::slices::Sorting;
use std::sync::Arc;

/// Differences of a sequence Σ cₑ·gᵉᵏ. Each order removes one exponent e, so they vanish once all are gone.
struct Differences {
    /// The last difference of each order.
    diagonal: Vec<Residue>,
    /// gᵉ for the exponent that each order removes.
    roots: Vec<Residue>,
    step: Residue,
}

impl Differences {
    fn new(first_root: Residue, step: Residue) -> Self {
        Self { diagonal: Vec::new(), roots: vec![first_root], step }
    }

    /// Whether the new value's highest difference is zero.
    fn vanishes_with(&mut self, mut value: Residue, field: &PrimeField) -> bool {
        for (earlier, &root) in self.diagonal.iter_mut().zip(&self.roots) {
            value = field.sub(value, field.mul(root, std::mem::replace(earlier, value)));
        }
        self.diagonal.push(value);
        self.roots.push(field.mul(self.roots[self.roots.len() - 1], self.step));
        value.is_zero()
    }
}

/// The search for the lowest and the highest weighted degree. It takes one point for each degree up to the highest.
pub struct DegreeProbe {
    points: Progression,
    generator: Residue,
    /// These combine the outputs into one sequence.
    weights: Vec<Residue>,
    values: Vec<Residue>,
    rising: Differences,
    pub bounds: (i64, i64),
}

pub enum Degrees {
    Unknown,
    /// The result vanishes on the line.
    None,
    Between(i64, i64),
}

impl DegreeProbe {
    /// The weight is one for `counted` variables, and zero for the rest.
    pub fn new(
        problem: &dyn Problem,
        sampler: &Sampler,
        counted: &[Var],
        field: PrimeField,
        random: &mut Random,
    ) -> Self {
        let [low, high] = [-1, 1].map(|sign| sign * problem.max_weight(&weights_on(counted, sign, &sampler.variables)));
        let (generator, low) = (field.random_unit(random), low.max(0));
        let ratios = sampler.variables.iter().map(|var| if counted.contains(var) { generator } else { field.one() });
        let points = Progression {
            start: Point::random_in(field, sampler.variables.len(), random),
            ratio: Point::new(field, ratios),
        };
        Self {
            points,
            generator,
            weights: field.random_units(sampler.outputs(), random),
            values: Vec::new(),
            rising: Differences::new(field.pow(generator, low as u64), generator),
            bounds: (low, high),
        }
    }

    fn next_count(&self) -> usize {
        let needed_at_most = (self.bounds.1 - self.bounds.0 + 2).max(1) as usize;
        (8 + self.values.len() / 2).min(needed_at_most.saturating_sub(self.values.len()).max(1))
    }

    pub fn next_seconds(&self, sampler: &Sampler) -> f64 {
        let count = self.next_count();
        sampler.seconds(count) + SECONDS.scalar_product * (count * (self.values.len() + self.weights.len())) as f64
    }

    pub fn extend(&mut self, sampler: &Sampler) -> Attempt<Degrees> {
        let field = self.points.start.field;
        let first = self.values.len();
        let count = self.next_count();
        let outputs = self.points.sample(sampler, first..first + count)?;
        for value in mixture(field, &self.weights, outputs.iter().map(Vec::as_slice)) {
            self.values.push(value);
            if self.rising.vanishes_with(value, &field) {
                return Ok(self.degrees());
            }
        }
        Ok(Degrees::Unknown)
    }

    /// The differences have vanished, which gives the highest degree. Taking them again from there down gives the
    /// lowest.
    fn degrees(&self) -> Degrees {
        let field = &self.points.start.field;
        let span = self.values.len() as i64 - 1;
        if span == 0 {
            return Degrees::None;
        }
        let high = self.bounds.0 + span - 1;
        let mut falling = Differences::new(field.pow(self.generator, high as u64), field.inv(self.generator));
        let present = self.values.iter().position(|&value| falling.vanishes_with(value, field));
        Degrees::Between(high + 1 - present.map_or(span, |count| count as i64), high)
    }
}

/// Weights for a problem in these `variables`: `weight` for the `counted` ones, and zero for the rest.
pub fn weights_on(counted: &[Var], weight: i64, variables: &[Var]) -> Vec<i64> {
    let mut weights = vec![0; index_limit(variables)];
    counted.iter().for_each(|&var| weights[var as usize] = weight);
    weights
}

/// A problem whose bounds are cut down to probed degrees.
pub struct Narrowed {
    pub problem: Arc<dyn Problem>,
    /// Each variable's lowest and highest exponent.
    pub ranges: Vec<(Var, (i64, i64))>,
    pub total_degree: i64,
}

impl Problem for Narrowed {
    fn inputs(&self) -> &[Poly] {
        self.problem.inputs()
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        self.problem.black_box()
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        self.problem.span(lattice)
    }

    /// The heaviest monomial starts from the lowest exponents, and spends the rest of the total degree greedily.
    fn max_weight(&self, weights: &[i64]) -> i64 {
        let weight = |var: Var| weights.get(var as usize).copied().unwrap_or(0);
        let mut by_weight: Vec<_> = self.ranges.iter().map(|&(var, range)| (weight(var), range)).collect();
        by_weight.order_by_key(|&(weight, _)| -weight);
        let mut spare = (self.total_degree - by_weight.iter().map(|(_, range)| range.0).sum::<i64>()).max(0);
        let mut heaviest = 0;
        for (weight, (low, high)) in by_weight {
            let raised = if weight > 0 { spare.min(high - low) } else { 0 };
            spare -= raised;
            heaviest += weight * (low + raised);
        }
        heaviest.min(self.problem.max_weight(weights))
    }

    fn suggested_weights(&self, variables: usize) -> Vec<Vec<i64>> {
        self.problem.suggested_weights(variables)
    }
}
