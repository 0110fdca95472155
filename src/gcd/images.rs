//! Images in one variable modulo a prime, whose gcds bound the degrees of a gcd over the integers.

use crate::field::{Element, Field, PrimeField, Residue};
use crate::poly::{Point, Poly, Var, merge_powers};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use std::sync::OnceLock;

/// Images are dense, and Euclid's algorithm on them is quadratic.
const MAX_DEGREE: u64 = 1 << 24;
const MAX_DEGREE_PRODUCT: u64 = 1 << 33;

type Degrees = [(Var, u64)];

/// The variables that both have, with the product of their degrees.
pub fn shared(a: &Degrees, b: &Degrees) -> Vec<(Var, u64)> {
    let mut shared = merge_powers(a, b, u64::saturating_mul);
    shared.retain(|&(_, product)| product > 0);
    shared
}

pub fn are_affordable(a: &Degrees, b: &Degrees) -> bool {
    let too_high = |a: u64, b: u64| a.min(b) > 0 && (a.max(b) > MAX_DEGREE || a * b > MAX_DEGREE_PRODUCT);
    merge_powers(a, b, |a, b| too_high(a, b).into()).iter().all(|found| found.1 == 0)
}

/// How many coordinates a point needs to serve all these polynomials.
pub fn coordinates_for<'a>(polys: impl IntoIterator<Item = &'a Poly>) -> usize {
    polys.into_iter().flat_map(|poly| poly.layout().slots().last()).map(|slot| slot.var as usize + 1).max().unwrap_or(0)
}

pub fn random_point(variables: usize, random: &mut Random) -> Point<PrimeField> {
    Point::random_in(PrimeField::random(random), variables, random)
}

/// One polynomial at one point. The terms' full values give each image with its variable rescaled, which leaves the
/// degree of a gcd as it is.
pub struct GcdImages<'a> {
    poly: &'a Poly,
    point: Point<PrimeField>,
    degrees: Vec<(Var, u64)>,
    values: Vec<Residue>,
    /// The image in each variable of `degrees`, once it is needed; `None` if its leading coefficient vanishes.
    images: Vec<OnceLock<Option<UPoly>>>,
}

impl<'a> GcdImages<'a> {
    /// `variables` counts those of the other polynomials too.
    pub fn new(poly: &'a Poly, variables: usize) -> Self {
        Self::at(poly, random_point(variables, &mut Random::fixed(0)))
    }

    pub fn at(poly: &'a Poly, point: Point<PrimeField>) -> Self {
        let degrees = poly.degrees();
        let values = values(poly, &point);
        Self { poly, point, images: vec![OnceLock::new(); degrees.len()], degrees, values }
    }

    /// Upper bounds on the gcd's non-zero degrees; `None` if the point is of no use, or the degrees are too high.
    pub fn gcd_degrees(&self, other: &Poly) -> Option<Vec<(Var, u64)>> {
        let degrees = Some(other.degrees()).filter(|degrees| are_affordable(&self.degrees, degrees))?;
        let field = self.point.field;
        let values = values(other, &self.point);
        let bound = |(var, _): (Var, u64)| {
            let image = &self.images[self.degrees.partition_point(|degree| degree.0 < var)];
            let image = image.get_or_init(|| collect(field, self.poly, var, &self.values)).as_ref()?;
            Some((var, image.gcd(&collect(field, other, var, &values)?).degree() as u64))
        };
        let least = self.poly.task_terms() / (self.poly.len() + other.len());
        let mut bounds: Vec<_> =
            shared(&self.degrees, &degrees).into_par_iter().with_min_len(least).map(bound).collect::<Option<_>>()?;
        bounds.retain(|bound| bound.1 > 0);
        Some(bounds)
    }

    /// Whether the two certainly share no factor but a number.
    pub fn prove_coprime(&self, other: &Poly) -> bool {
        self.gcd_degrees(other).is_some_and(|bounds| bounds.is_empty())
    }
}

fn values(poly: &Poly, point: &Point<PrimeField>) -> Vec<Residue> {
    let mut values = vec![Residue::ZERO; poly.len()];
    let len = poly.task_terms();
    values.par_chunks_mut(len).enumerate().for_each(|(index, values)| {
        let range = index * len..index * len + values.len();
        values.iter_mut().zip(point.terms(poly, range)).for_each(|(slot, value)| *slot = value)
    });
    values
}

/// Sums the values of `poly`'s terms by their degree in `var`; `None` if the leading sum vanishes.
fn collect(field: PrimeField, poly: &Poly, var: Var, values: &[Residue]) -> Option<UPoly> {
    let slot = poly.layout().slot(var);
    let mut image = Vec::new();
    for ((key, _), &value) in poly.terms().zip(values) {
        let degree = slot.map_or(0, |slot| slot.get(key)) as usize;
        image.resize(image.len().max(degree + 1), Element::ZERO);
        image[degree] = field.add(image[degree], value);
    }
    (image.last() != Some(&Element::ZERO)).then(|| UPoly::new(field, image))
}
