//! Results: polynomials that may be too large to hold expanded.

use crate::Result;
use crate::field::Field;
use crate::poly::{Fraction, Point, Poly};
use crate::runtime::Runtime;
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
    /// A product, for a runtime that keeps factors. It has no chunks. In a quotient it may have negative powers, and
    /// need not be in lowest terms.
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
        runtime: &Runtime,
        visit: impl Fn(&Poly, Range<usize>) -> T + Sync,
    ) -> Result<Vec<T>> {
        runtime.units(self.chunk_count(), |(), index| self.with_chunk(index, &visit))
    }

    pub fn value_at(&self, point: &Point, runtime: &Runtime) -> Result<u64> {
        if let Self::Factored(product) = self {
            return Ok(point.fraction(product).unwrap_or(0));
        }
        let parts = self.map_chunks(runtime, |poly, range| point.part(poly, range))?;
        Ok(parts.into_iter().fold(0, |sum, part| point.field.add(sum, part)))
    }

    /// As `value_at`, for one of many results, whose progress is not worth reporting.
    pub fn short_value_at(&self, point: &Point, runtime: &Runtime) -> Result<u64> {
        if let Self::Expanded(poly) = self { Ok(point.poly(poly)) } else { self.value_at(point, runtime) }
    }
}
