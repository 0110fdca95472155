//! A square matrix as it acts on vectors: exactly, and at a place.

use crate::Result;
use crate::domain::{Scalars, Univariate};
use crate::jobs::algebra::{Algebra, RightFactor, Rows};
use crate::matrix::SparseMatrix;

pub struct Operator {
    pub matrix: Rows,
    transposed: RightFactor,
    pub algebra: Algebra,
}

impl Operator {
    pub fn new(matrix: Rows, algebra: Algebra) -> Self {
        Self { transposed: algebra.right_factor(matrix.transposed()), matrix, algebra }
    }

    pub fn order(&self) -> usize {
        self.matrix.columns
    }

    /// A·v for each row v.
    pub fn apply(&self, vectors: &Rows) -> Result<Rows> {
        self.algebra.unchecked_times(vectors, &self.transposed)
    }

    /// F(A)·v for a monic F, by Horner's rule. `visit` gets the partial results before the last, from v on.
    pub fn horner(&self, poly: &Univariate, vectors: &Rows, mut visit: impl FnMut(Rows)) -> Result<Rows> {
        poly.0.iter().rev().skip(1).try_fold(vectors.clone(), |partial, coefficient| {
            let next = self.algebra.plus_multiple(self.apply(&partial)?, coefficient, vectors)?;
            visit(partial);
            Ok(next)
        })
    }

    /// The same for a product of powers.
    pub fn apply_product<'a>(
        &self,
        powers: impl IntoIterator<Item = (&'a Univariate, usize)>,
        vectors: Rows,
    ) -> Result<Rows> {
        let mut factors = powers.into_iter().flat_map(|(poly, exponent)| std::iter::repeat_n(poly, exponent));
        factors.try_fold(vectors, |vectors, poly| self.horner(poly, &vectors, drop))
    }

    /// Fails unless A takes the vectors to these `combinations` of them.
    pub fn check_action(&self, vectors: &Rows, combinations: &Rows) -> Result<()> {
        self.algebra.check_products(&[vectors, &self.matrix.transposed()], &[combinations, vectors])
    }
}

/// A matrix at a place.
pub struct Image<'a, S: Scalars> {
    pub scalars: &'a S,
    pub matrix: SparseMatrix<S::Value>,
}

impl<'a, S: Scalars> Image<'a, S> {
    pub fn new(scalars: &'a S, matrix: &Rows) -> Result<Self> {
        Ok(Self { scalars, matrix: scalars.matrix(matrix)? })
    }

    /// As `Operator::apply_product`, for one vector.
    pub fn apply_product<'b>(
        &self,
        powers: impl IntoIterator<Item = (&'b Univariate, usize)>,
        mut vector: Vec<S::Value>,
    ) -> Result<Vec<S::Value>> {
        for (poly, exponent) in powers.into_iter().filter(|power| power.1 > 0) {
            let lower = poly.0.iter().rev().skip(1).map(|term| self.scalars.of(term)).collect::<Result<Vec<_>>>()?;
            for _ in 0..exponent {
                vector = lower.iter().try_fold(vector.clone(), |partial, coefficient| {
                    let mut next = self.scalars.times(&self.matrix, &partial)?;
                    self.scalars.add_multiple(&mut next, &vector, coefficient).map(|()| next)
                })?;
            }
        }
        Ok(vector)
    }
}
