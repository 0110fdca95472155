//! Fractions along a line, where they have one variable.

use crate::Error;
use crate::field::{Field, PrimeField, Residue};
use crate::kernel::MAX_WIDTH;
use crate::random::Random;
use crate::reconstruct::Sampler;
use crate::reconstruct::sampler::Points;
use crate::reconstruct::sparse::{Attempt, Setback, for_polys, mixture, products, require_luck};
use crate::sys::parallel::*;
use crate::upoly::{Nodes, UPoly};

/// A line takes this share of its points so far at once, which it may overshoot by as much.
const GROWTH_DIVISOR: usize = 16;
/// A black box that fails at more than these points, and one in so many, fails for a reason other than chance.
const FEW_FAILURES: usize = 4;
const POINTS_PER_FAILURE: usize = 200;

/// The points base + s·direction.
pub struct Course {
    pub base: Vec<Residue>,
    pub direction: Vec<Residue>,
}

pub struct Line {
    /// The nodes are s = 1, ratio, ratio², and so on.
    pub ratio: Residue,
    /// By output, and then by node.
    pub values: Vec<Vec<Residue>>,
    /// The least common denominator, which is one at s = 1, and then the numerators.
    pub polys: Vec<UPoly>,
}

/// The black box modulo one prime.
pub struct Probe<'a> {
    pub sampler: &'a Sampler<'a>,
    pub field: PrimeField,
    /// The weights of the *mixture*, a random combination of the outputs, which has their least common denominator.
    pub weights: Vec<Residue>,
    pub max_degree: usize,
    /// The points with which a line starts, where its degrees are about known.
    pub least_points: usize,
    pub random: Random,
}

impl<'a> Probe<'a> {
    pub fn new(sampler: &'a Sampler<'a>, field: PrimeField, max_degree: usize, mut random: Random) -> Self {
        Self {
            sampler,
            field,
            weights: field.random_units(sampler.outputs(), &mut random),
            max_degree,
            least_points: 1,
            random,
        }
    }

    pub fn random_point(&mut self) -> Vec<Residue> {
        self.field.random_units(self.sampler.variables.len(), &mut self.random)
    }

    /// The values by output, and then by point. Where the black box fails by chance, as at a zero pivot, a line through
    /// the point gives them.
    pub fn values(&mut self, count: usize, points: &Points) -> Attempt<Vec<Vec<Residue>>> {
        let mut samples = self.sampler.sample(self.field, count, points)?;
        require_luck(samples.failed.len() <= FEW_FAILURES + count / POINTS_PER_FAILURE)?;
        for &point in &samples.failed {
            let course = Course { base: points(point..point + 1), direction: self.random_point() };
            let polys = self.lines(&[course])?.remove(0).polys;
            let scale = self.field.div(self.field.one(), polys[0].coefficient(0)).ok_or(Setback::Unlucky)?;
            for (values, numerator) in samples.values.iter_mut().zip(&polys[1..]) {
                values[point] = self.field.mul(numerator.coefficient(0), scale);
            }
        }
        Ok(samples.values)
    }

    pub fn values_at(&mut self, point: &[Residue]) -> Attempt<Vec<Residue>> {
        Ok(self.values(1, &|_| point.to_vec())?.concat())
    }

    /// Takes points on each course until the mixture is seen to be a fraction, which is one point more than that has
    /// coefficients. The lines share their rounds.
    pub fn lines(&mut self, courses: &[Course]) -> Attempt<Vec<Line>> {
        let field = self.field;
        let start = |ratio| Line { ratio, values: vec![Vec::new(); self.weights.len()], polys: Vec::new() };
        let mut lines = Vec::from_iter(field.random_units(courses.len(), &mut self.random).into_iter().map(start));
        loop {
            let mut open = Vec::from_iter(lines.iter_mut().zip(courses).filter(|(line, _)| line.polys.is_empty()));
            let Some(len) = open.first().map(|(line, _)| line.values[0].len()) else { return Ok(lines) };
            if len > 2 * self.max_degree + 2 {
                let limit = self.max_degree;
                return Err(Error::limit(format!("the function is not rational, or has a degree over {limit}")).into());
            }
            let step =
                (MAX_WIDTH / open.len()).max(len / GROWTH_DIVISOR).max(self.least_points.saturating_sub(len)).max(1);
            let mut points = Vec::new();
            for (line, Course { base, direction }) in &open {
                for node in field.powers(line.ratio).skip(len).take(step) {
                    points.extend(
                        base.iter().zip(direction).map(|(&base, &slope)| field.add(base, field.mul(slope, node))),
                    );
                }
            }
            let samples = self.sampler.sample_at(field, step * open.len(), &points)?;
            require_luck(samples.failed.is_empty())?;
            let extend = |(index, (line, _)): (usize, &mut (&mut Line, _))| {
                line.values
                    .iter_mut()
                    .zip(&samples.values)
                    .for_each(|(known, new)| known.extend(&new[index * step..][..step]));
                self.fit(line)
            };
            open.par_iter_mut().enumerate().with_min_len(1 + GROWTH_DIVISOR / (len + 1)).try_for_each(extend)?;
        }
    }

    /// Sets the line's polynomials, if its values are enough.
    fn fit(&self, line: &mut Line) -> Attempt<()> {
        let field = self.field;
        let nodes =
            Nodes::new(field, field.powers(line.ratio).take(line.values[0].len()).collect()).ok_or(Setback::Unlucky)?;
        let mixed = nodes.interpolate(&mixture(field, &self.weights, line.values.iter().map(Vec::as_slice)));
        let Some([_, denominator]) = mixed.evident_fraction(nodes.master()) else { return Ok(()) };
        let denominator =
            denominator.scaled(field.div(field.one(), denominator.value(field.one())).ok_or(Setback::Unlucky)?);
        let at_nodes = nodes.values_of(&denominator);
        let numerator = |output: usize| nodes.interpolate(&products(field, &line.values[output], &at_nodes));
        line.polys = [vec![denominator], for_polys(line.values.len(), nodes.len(), numerator)].concat();
        Ok(())
    }

    /// The total degree of the denominator, and of each numerator.
    pub fn total_degrees(&mut self) -> Attempt<Vec<usize>> {
        let course = Course { base: self.random_point(), direction: self.random_point() };
        Ok(self.lines(&[course])?[0].polys.iter().map(UPoly::degree).collect())
    }
}
