//! Results as quotients, and what needs gcds to become one.

use super::Context;
use super::{Place, Scalars, at_place};
use crate::Result;
use crate::field::Field;
use crate::integer::Int;
use crate::matrix::Grid;
use crate::matrix::SparseMatrix;
use crate::poly::{Fraction, Point, Poly, Var};
use crate::reconstruct::Terms;
use crate::sys::made_once;
use crate::sys::parallel::*;
use crate::units::bytes;
use crate::{Error, check};
use std::sync::OnceLock;

impl Terms {
    pub fn into_poly(self, context: &Context) -> Result<Poly> {
        match self {
            Self::Expanded(poly) => Ok(poly),
            Self::Factored(product) => {
                let (numerator, denominator) = product.reduced()?.expand_parts(context.memory)?;
                denominator.is_one().then_some(numerator).ok_or_else(check::mismatch)
            }
            Self::Stream(chunks, _) if 3.0 * chunks.bytes_expanded() > context.memory => Err(Error::limit(format!(
                "an intermediate result needs about {}, over the budget of {}",
                bytes(3.0 * chunks.bytes_expanded()),
                bytes(context.memory)
            ))),
            Self::Stream(chunks, factor) => {
                let parts = context.units(chunks.count(), |(), index| chunks.chunk(index))?;
                Ok(Poly::concat(parts[0].layout().clone(), parts).times(&factor))
            }
        }
    }

    pub fn into_fraction(self, context: &Context) -> Result<Fraction> {
        match self {
            Self::Factored(product) => Ok(product),
            terms => terms.into_poly(context).map(Fraction::from),
        }
    }

    fn times_term(self, term: &Poly) -> Self {
        match self {
            Self::Expanded(poly) => Self::Expanded(poly.times(term)),
            Self::Stream(chunks, factor) => Self::Stream(chunks, factor.times(term)),
            Self::Factored(product) => Self::Factored(product.times(term.clone().into())),
        }
    }
}

/// A rational function. A denominator with variables is coprime to the numerator and has a positive leading
/// coefficient; a constant one is positive, and need not be in lowest terms.
#[derive(Clone)]
pub struct Quotient {
    pub numerator: Terms,
    pub denominator: Poly,
}

impl From<Poly> for Quotient {
    fn from(poly: Poly) -> Self {
        Self { numerator: poly.into(), denominator: Poly::one() }
    }
}

impl Quotient {
    pub fn is_zero(&self) -> bool {
        match &self.numerator {
            Terms::Expanded(poly) => poly.is_zero(),
            Terms::Factored(product) => product.is_zero(),
            _ => false,
        }
    }

    pub fn without_zeros(entries: Grid<Self>) -> SparseMatrix<Self> {
        SparseMatrix::from_grid(entries, |entry| !entry.is_zero())
    }

    pub fn from_fraction(fraction: Fraction, context: &Context) -> Result<Self> {
        if context.keeps_factors {
            return Ok(Self::of_product(fraction));
        }
        Self::of_reduced(fraction.reduced()?, context)
    }

    /// Held as it stands.
    pub fn of_product(fraction: Fraction) -> Self {
        Self { numerator: Terms::Factored(fraction), denominator: Poly::one() }
    }

    /// For a fraction that is in lowest terms already.
    pub fn of_reduced(fraction: Fraction, context: &Context) -> Result<Self> {
        let (numerator, denominator) = fraction.expand_parts(context.memory)?;
        Ok(Self { numerator: numerator.into(), denominator })
    }

    /// The same, but a context that keeps factors gets any sums in it as they stand.
    pub fn of_solution(fraction: Fraction, context: &Context) -> Result<Self> {
        if fraction.factors().is_empty() || !context.keeps_factors {
            return Self::of_reduced(fraction, context);
        }
        Self::from_fraction(fraction, context)
    }

    /// Whether it is held as one product, which includes its denominator.
    pub fn is_product(&self) -> bool {
        matches!(self.numerator, Terms::Factored(_))
    }

    /// The product of `factor` and all the `parts`. A lone large part is left as it is, if only a term multiplies it.
    pub fn product(mut factor: Fraction, mut parts: Vec<Terms>, context: &Context) -> Result<Self> {
        if parts.len() == 1 && factor.factors().is_empty() && factor.is_polynomial() && !factor.is_zero() {
            let (term, denominator) = factor.expand_parts(context.memory)?;
            return Ok(Self { numerator: parts.remove(0).times_term(&term), denominator });
        }
        for part in parts {
            factor = factor.times(part.into_fraction(context)?);
        }
        context.stage("lowest terms", || Self::from_fraction(factor, context))
    }

    pub fn into_fraction(self, context: &Context) -> Result<Fraction> {
        Ok(self.numerator.into_fraction(context)?.over(self.denominator.into()))
    }

    /// `None` at a pole.
    pub fn value_at(&self, point: &Point, context: &Context) -> Result<Option<u64>> {
        if let Terms::Factored(product) = &self.numerator {
            return Ok(point.fraction(product).and_then(|value| point.field.div(value, point.poly(&self.denominator))));
        }
        Ok(point.field.div(self.numerator.value_at(point, context)?, point.poly(&self.denominator)))
    }
}

/// A larger finite field would take longer to set up than a short job does.
const LEAST_CHECKED_ORDER: u64 = 1 << 6;

/// The results in lowest terms in the context's domain, checked at a point where its relations hold.
pub fn in_normal_form(results: Vec<Quotient>, context: &Context) -> Result<Vec<Quotient>> {
    let Some(domain) = &context.domain else { return Ok(results) };
    context.stage("normal form", || {
        let place = OnceLock::new();
        let new_place = || match domain.field {
            None if domain.relations.is_empty() => None,
            None => domain.random_point(&mut context.random()).map(Place::Scalar),
            Some(field) => domain
                .is_embeddable()
                .then(|| domain.finite_place(field, LEAST_CHECKED_ORDER, &mut context.random()))?,
        };
        let is_residue = |result: &Quotient| {
            let Terms::Expanded(poly) = &result.numerator else { return false };
            let number = poly.as_constant().and_then(Int::small).zip(domain.field);
            result.denominator.is_one()
                && number.is_some_and(|(value, field)| value > 0 && (value as u64) < field.prime())
        };
        let normal = |result: Quotient| {
            if is_residue(&result) {
                return Ok(result);
            }
            let given = result.into_fraction(context)?;
            let is_plain = domain.relations.is_empty() && given.is_polynomial();
            let place = (!is_plain).then(|| made_once(&place, new_place).as_ref()).flatten();
            let Some(place) = place else { return Quotient::of_reduced(domain.lowest_terms(given)?, context) };
            let normal = at_place!(place, scalars => {
                let before = scalars.of(&given).ok();
                let normal = domain.lowest_terms(given)?;
                let values = before.zip(scalars.of(&normal).ok());
                values.map_or(Ok(true), |(a, b)| scalars.are_equal(vec![a], &[b]))?.then_some(normal)
            });
            Quotient::of_reduced(normal.ok_or_else(check::mismatch)?, context)
        };
        results.into_par_iter().map(normal).collect()
    })
}

impl Quotient {
    /// Whether the kernels' factors of a large matrix bear out this determinant or, with a `variable`, this
    /// characteristic polynomial. If not, a scalar elimination must decide.
    pub fn is_certified(&self, matrix: &Grid<Int>, variable: Option<Var>, context: &Context) -> Result<bool> {
        let verify = || check::certificate::verify(matrix, variable, &|point| self.value_at(point, context), context);
        Ok(context.tower.is_none() && context.stage("check", verify)?)
    }

    /// This result, if it takes the value that `expected` gives.
    pub fn checked(
        self,
        variables: usize,
        context: &Context,
        expected: impl Fn(&Point) -> Option<u64>,
    ) -> Result<Self> {
        context
            .verify(variables, |point| Ok(self.value_at(point, context)?.zip(expected(point)).map(|(a, b)| a == b)))?;
        Ok(self)
    }
}
