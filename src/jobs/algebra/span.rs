//! The span of some vectors at a place.

use super::Rows;
use crate::Result;
use crate::domain::Scalars;

/// A basis in which each vector is −1 at its first entry that is not zero, and the later vectors are zero there.
pub struct Span<'a, S: Scalars> {
    scalars: &'a S,
    /// Each from that entry on, with the entry's place.
    basis: Vec<(usize, Vec<S::Value>)>,
}

impl<'a, S: Scalars> Span<'a, S> {
    pub fn new(scalars: &'a S) -> Self {
        Self { scalars, basis: Vec::new() }
    }

    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// False if the vector was in the span already.
    pub fn insert(&mut self, vector: Vec<S::Value>) -> Result<bool> {
        self.reduced(vector).and_then(|rest| self.insert_reduced(rest))
    }

    /// The vector less the combination of the basis that clears the basis's first entries.
    pub fn reduced(&self, mut vector: Vec<S::Value>) -> Result<Vec<S::Value>> {
        crate::sys::checkpoint();
        for (lead, tail) in &self.basis {
            if !S::is_zero(&vector[*lead]) {
                let factor = vector[*lead].clone();
                self.scalars.add_multiple(&mut vector[*lead..], tail, &factor)?;
            }
        }
        Ok(vector)
    }

    pub fn insert_reduced(&mut self, vector: Vec<S::Value>) -> Result<bool> {
        let Some(lead) = vector.iter().position(|entry| !S::is_zero(entry)) else { return Ok(false) };
        let end = vector.iter().rposition(|entry| !S::is_zero(entry)).unwrap_or(lead) + 1;
        let mut tail = vec![S::ZERO; end - lead];
        self.scalars.add_multiple(&mut tail, &vector[lead..end], &self.scalars.minus_inverse(&vector[lead])?)?;
        self.basis.push((lead, tail));
        Ok(true)
    }

    /// Inserts v, A·v, A²·v and so on until one is in the span, and returns how many were not.
    pub fn insert_orbit(
        &mut self,
        matrix: &crate::matrix::SparseMatrix<S::Value>,
        mut vector: Vec<S::Value>,
    ) -> Result<usize> {
        let before = self.dimension();
        while self.dimension() < vector.len() && self.insert(vector.clone())? {
            vector = self.scalars.times(matrix, &vector)?;
        }
        Ok(self.dimension() - before)
    }
}

/// The first rows that are independent, and the first such columns.
pub fn profile<S: Scalars>(scalars: &S, matrix: &Rows) -> Result<[Vec<usize>; 2]> {
    let (mut span, mut rows) = (Span::new(scalars), Vec::new());
    for (i, row) in matrix.rows.iter().enumerate().filter(|(_, row)| !row.is_empty()) {
        if span.dimension() < matrix.columns && span.insert(scalars.vector(row, matrix.columns)?)? {
            rows.push(i);
        }
    }
    let mut columns = Vec::from_iter(span.basis.iter().map(|vector| vector.0));
    columns.sort_unstable();
    Ok([rows, columns])
}
