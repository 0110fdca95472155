//! The minimal polynomial. Random vectors at a place show which powers of the factors it needs. That it needs no more is
//! proved exactly, on a few unit vectors whose orbits span the space.

use super::Spectrum;
use super::operator::Image;
use crate::Result;
use crate::domain::{Scalars, Univariate, at_place};
use crate::jobs::algebra::{Rows, Span};
use crate::poly::Fraction;
use crate::sys::parallel::*;

pub fn unit_vectors(places: &[usize], len: usize) -> Rows {
    Rows { columns: len, rows: places.iter().map(|&place| vec![(place as u32, Fraction::ONE)]).collect() }
}

/// The same order in every run, so that results are too.
pub fn shuffle(places: &mut [usize]) {
    fastrand::Rng::with_seed(0).shuffle(places);
}

impl Spectrum {
    /// The exponent of each factor in the minimal polynomial.
    pub fn minimal_exponents(&self) -> Result<Vec<usize>> {
        let (algebra, matrix) = (self.algebra(), &self.operator.matrix);
        let is_mirrored = |(i, j, entry): (usize, usize, &Fraction)| {
            matrix.find(j, i).is_some_and(|other| entry.is_negative_of(&-other.clone()))
        };
        // A symmetric matrix has a basis of eigenvectors for all real values of its parameters.
        let is_real_symmetric = algebra.context.domain.is_none() && matrix.triples().all(is_mirrored);
        if is_real_symmetric || self.factors.iter().all(|factor| factor.multiplicity == 1) {
            return Ok(vec![1; self.factors.len()]);
        }
        algebra.probe(matrix, |place| {
            let probed = || at_place!(place, scalars => self.probed_exponents(&Image::new(scalars, matrix)?));
            let (exponents, generators) = algebra.context.stage("probing", probed)?;
            if self.factors.iter().zip(&exponents).all(|(factor, &exponent)| factor.multiplicity == exponent) {
                return Ok(Some(exponents));
            }
            // A place holds the numbers of a finite field exactly.
            let vanishes = if algebra.domain.field.is_some() && !algebra.has_parameters(matrix) {
                at_place!(place, scalars => self.annihilates(&exponents, &generators, &Image::new(scalars, matrix)?))?
            } else {
                let generators = unit_vectors(&generators, matrix.columns);
                self.operator.apply_product(self.powers(&exponents), generators)?.entry_count() == 0
            };
            Ok(vanishes.then_some(exponents))
        })
    }

    fn powers<'a>(&'a self, exponents: &'a [usize]) -> impl Iterator<Item = (&'a Univariate, usize)> {
        self.factors.iter().map(|factor| &factor.poly).zip(exponents.iter().copied())
    }

    /// Whether those powers take the unit vectors at these places to zero.
    fn annihilates<S: Scalars>(&self, exponents: &[usize], places: &[usize], image: &Image<S>) -> Result<bool> {
        let is_annihilated = |&place: &usize| {
            let unit = image.scalars.vector(&[(place as u32, Fraction::ONE)], self.operator.order())?;
            Ok(image.apply_product(self.powers(exponents), unit)?.iter().all(S::is_zero))
        };
        Ok(!places.par_iter().map(is_annihilated).collect::<Result<Vec<bool>>>()?.contains(&false))
    }

    /// With the places of the unit vectors.
    fn probed_exponents<S: Scalars>(&self, image: &Image<S>) -> Result<(Vec<usize>, Vec<usize>)> {
        let (scalars, n) = (image.scalars, self.operator.order());
        let mut random = self.algebra().context.random();
        let all = Vec::from_iter(0..self.factors.len());
        let mut exponents = vec![1; all.len()];
        for _ in 0..scalars.repeats() {
            let rest = image.apply_product(self.powers(&exponents), scalars.random_vector(n, &mut random))?;
            let spare = |k: usize| self.factors[k].multiplicity - exponents[k];
            // No factor must act more often than all of them together.
            let (mut left, mut steps) = (rest.clone(), 0);
            while !left.iter().all(S::is_zero) && all.iter().any(|&k| spare(k) > steps) {
                let acting = all.iter().filter(|&&k| spare(k) > steps).map(|&k| (&self.factors[k].poly, 1));
                (left, steps) = (image.apply_product(acting, left)?, steps + 1);
            }
            let bounds = Vec::from_iter(all.iter().map(|&k| (k, spare(k).min(steps))).filter(|bound| bound.1 > 0));
            self.raise(&mut exponents, &bounds, rest, image)?;
        }
        let (mut span, mut places, mut generators) = (Span::new(scalars), Vec::from_iter(0..n), Vec::new());
        shuffle(&mut places);
        for place in places {
            if span.insert_orbit(&image.matrix, scalars.vector(&[(place as u32, Fraction::ONE)], n)?)? > 0 {
                generators.push(place);
            }
        }
        Ok((exponents, generators))
    }

    /// Adds the least exponents with which some factors take a vector to zero. `bounds` has each one's place, and an
    /// exponent that is enough.
    fn raise<S: Scalars>(
        &self,
        exponents: &mut [usize],
        bounds: &[(usize, usize)],
        mut vector: Vec<S::Value>,
        image: &Image<S>,
    ) -> Result<()> {
        if let [(k, most)] = *bounds {
            let end = exponents[k] + most;
            while exponents[k] < end && !vector.iter().all(S::is_zero) {
                vector = image.apply_product([(&self.factors[k].poly, 1)], vector)?;
                exponents[k] += 1;
            }
        } else if !bounds.is_empty() && !vector.iter().all(S::is_zero) {
            let (first, second) = bounds.split_at(bounds.len() / 2);
            for (own, others) in [(first, second), (second, first)] {
                let powers = others.iter().map(|&(k, most)| (&self.factors[k].poly, most));
                self.raise(exponents, own, image.apply_product(powers, vector.clone())?, image)?;
            }
        }
        Ok(())
    }

    /// As a product.
    pub fn minimal_polynomial(&self) -> Result<Fraction> {
        let mut powers = self.factors.iter().zip(self.minimal_exponents()?);
        powers.try_fold(Fraction::ONE, |all, (factor, exponent)| {
            Ok(all.times(self.algebra().joined(&factor.poly, self.var)?.pow(exponent as i64)))
        })
    }
}
