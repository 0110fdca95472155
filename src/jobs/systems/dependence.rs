//! Vectors as combinations of earlier ones.

use crate::field::{Element, JobField, Residue};
use crate::jobs::algebra::Span;
use crate::poly::Point;

/// Each vector is followed by a place for each one that is kept, and those places record the combination.
pub struct Dependence<'a, F: JobField> {
    field: F,
    span: Span<'a, Point<F>>,
}

impl<'a, F: JobField> Dependence<'a, F> {
    pub fn new(scalars: &'a Point<F>) -> Self {
        Self { field: scalars.field, span: Span::new(scalars) }
    }

    pub fn len(&self) -> usize {
        self.span.dimension()
    }

    /// Its coefficients in the vectors that are kept. If it has none, it is kept too.
    pub fn express(&mut self, mut vector: Vec<Residue>) -> Option<Vec<Residue>> {
        let width = vector.len();
        vector.resize(width + self.len(), Residue::ZERO);
        let mut rest = self.span.reduced(vector).expect("a field has no zero divisor");
        if rest[..width].iter().all(|entry| entry.is_zero()) {
            return Some(rest.split_off(width));
        }
        rest.push(self.field.neg(self.field.one()));
        self.span.insert_reduced(rest).expect("a field has no zero divisor");
        None
    }
}
