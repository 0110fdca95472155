//! Results: polynomials that may be too large to hold expanded, and their quotients.

use crate::field::Field;
use crate::poly::{Fraction, Point, Poly};
use crate::store::Context;
use crate::units::bytes;
use crate::{Error, Result};
use std::ops::Range;
use std::sync::Arc;

/// A polynomial that is produced a chunk at a time, in any order; earlier chunks hold higher terms.
pub trait Chunks: Send + Sync {
    fn count(&self) -> usize;
    fn bytes_expanded(&self) -> f64;
    fn chunk(&self, index: usize) -> Result<Poly>;
}

#[derive(Clone)]
pub enum Terms {
    Expanded(Poly),
    /// The chunks times one term.
    Stream(Arc<dyn Chunks>, Poly),
    /// A product, for a context that keeps factors. It has no chunks. In a quotient it may have negative powers, and need
    /// not be in lowest terms.
    Factored(Fraction),
}

impl From<Poly> for Terms {
    fn from(poly: Poly) -> Self {
        Self::Expanded(poly)
    }
}

impl Terms {
    pub fn stream(chunks: impl Chunks + 'static) -> Self {
        Self::Stream(Arc::new(chunks), Poly::one())
    }

    pub fn chunk_count(&self) -> usize {
        match self {
            Self::Expanded(poly) => poly.len().div_ceil(poly.task_terms()),
            Self::Stream(chunks, _) => chunks.count(),
            Self::Factored(_) => unreachable!("a product is not written in chunks"),
        }
    }

    /// Shows `visit` a polynomial and the range of its terms that make up chunk `index`.
    pub fn with_chunk<T>(&self, index: usize, visit: impl FnOnce(&Poly, Range<usize>) -> T) -> Result<T> {
        match self {
            Self::Expanded(poly) => {
                let len = poly.task_terms();
                Ok(visit(poly, index * len..poly.len().min((index + 1) * len)))
            }
            _ => self.chunk(index).map(|chunk| visit(&chunk, 0..chunk.len())),
        }
    }

    pub fn chunk(&self, index: usize) -> Result<Poly> {
        match self {
            Self::Expanded(_) => self.with_chunk(index, Poly::slice),
            Self::Stream(chunks, factor) => Ok(chunks.chunk(index)?.times(factor)),
            Self::Factored(_) => unreachable!("a product is not written in chunks"),
        }
    }

    /// `visit` on every chunk, in parallel.
    pub fn map_chunks<T: Send>(
        &self,
        context: &Context,
        visit: impl Fn(&Poly, Range<usize>) -> T + Sync,
    ) -> Result<Vec<T>> {
        context.units(self.chunk_count(), |(), index| self.with_chunk(index, &visit))
    }

    pub fn value_at(&self, point: &Point, context: &Context) -> Result<u64> {
        if let Self::Factored(product) = self {
            return Ok(point.fraction(product).unwrap_or(0));
        }
        let parts = self.map_chunks(context, |poly, range| point.part(poly, range))?;
        Ok(parts.into_iter().fold(0, |sum, part| point.field.add(sum, part)))
    }

    /// The same for one of many, whose progress is not worth reporting.
    pub fn short_value_at(&self, point: &Point, context: &Context) -> Result<u64> {
        if let Self::Expanded(poly) = self { Ok(point.poly(poly)) } else { self.value_at(point, context) }
    }

    pub fn into_poly(self, context: &Context) -> Result<Poly> {
        match self {
            Self::Expanded(poly) => Ok(poly),
            Self::Factored(product) => Ok(product.reduced()?.expand_parts(context.memory)?.0),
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
    pub fn from_fraction(fraction: Fraction, context: &Context) -> Result<Self> {
        if context.keeps_factors {
            return Ok(Self { numerator: Terms::Factored(fraction), denominator: Poly::one() });
        }
        Self::of_reduced(fraction.reduced()?, context)
    }

    /// For a fraction that is in lowest terms already.
    pub fn of_reduced(fraction: Fraction, context: &Context) -> Result<Self> {
        let (numerator, denominator) = fraction.expand_parts(context.memory)?;
        Ok(Self { numerator: numerator.into(), denominator })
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
