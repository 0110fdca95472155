//! Homogeneous linear equations, in which equal coefficients are held once.

use crate::field::Field;
use crate::matrix::SparseMatrix;
use crate::poly::{Fraction, Point};
use crate::store::record::Digest;
use std::sync::Arc;

/// A column and the place of its coefficient.
pub type Term = [u32; 2];

/// The higher columns are eliminated first. An equation's terms are in any order, and those of one column add up.
#[derive(Clone, Default)]
pub struct Equations {
    pub columns: usize,
    /// Where each equation's terms end.
    pub ends: Arc<Vec<usize>>,
    pub terms: Arc<Vec<Term>>,
    pub coefficients: Vec<Fraction>,
}

impl Equations {
    /// An equation for each row, and a coefficient for each entry. Column j moves to `places[j]`.
    pub fn of_matrix(matrix: &SparseMatrix<Fraction>, places: &[u32]) -> Self {
        let ends = matrix.rows.iter().scan(0, |end, row| {
            *end += row.len();
            Some(*end)
        });
        let terms = matrix.triples().zip(0..).map(|((_, column, _), entry)| [places[column], entry]);
        let coefficients = matrix.values().cloned().collect();
        Self { columns: matrix.columns, ends: Arc::new(ends.collect()), terms: Arc::new(terms.collect()), coefficients }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, equation: u32) -> &[Term] {
        let start = equation.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.terms[start..self.ends[equation as usize]]
    }

    /// Laporta's order: by the highest column, and then the shortest first. It depends little on the order given.
    pub fn simplest_first(&self) -> Vec<u32> {
        let key = |equation: u32| {
            let terms = self.get(equation);
            let higher = |[first, second]: [u32; 2], term: &Term| [first.max(term[0]), second.max(first.min(term[0]))];
            let [first, second] = terms.iter().fold([0; 2], higher);
            [first, terms.len() as u32, second, equation]
                .into_iter()
                .fold(0, |key, part| key << u32::BITS | u128::from(part))
        };
        let mut keys = Vec::from_iter((0..self.len() as u32).map(key));
        keys.sort_unstable();
        keys.into_iter().map(|key| key as u32).collect()
    }

    /// The coefficients' values. `None` at a pole.
    pub fn at<F: Field>(&self, point: &Point<F>) -> Option<Vec<F::Element>> {
        self.coefficients.iter().map(|coefficient| point.fraction(coefficient)).collect()
    }

    pub fn identify(&self, digest: &mut Digest) {
        digest.bytes(bytemuck::cast_slice(&self.terms));
        *digest = digest.with(self.ends.iter().map(|&end| end as u64));
        self.coefficients.iter().for_each(|coefficient| digest.fraction(coefficient));
    }
}
