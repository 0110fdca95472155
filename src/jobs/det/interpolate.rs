//! A matrix of polynomials as a problem for the engine.

use super::PolyMatrix;
use crate::domain::Context;
use crate::kernel::{self, Batch, LaneField};
use crate::matrix::Grid;
use crate::poly::Poly;
use crate::reconstruct::{BlackBox, Lattice, Mirror, Problem};
use std::sync::Arc;

/// Elimination on lanes; entry (i, j) is input `slots[(i, j)]`.
pub struct Elimination {
    pub slots: Grid<u32>,
}

impl BlackBox for Elimination {
    fn cost(&self) -> f64 {
        kernel::determinant_cost(self.slots.rows())
    }

    fn scratch(&self) -> usize {
        self.slots.entries().len()
    }

    fn wiring(&self) -> Vec<u32> {
        self.slots.entries().to_vec()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::determinants(field, self.slots.rows(), self.slots.entries(), batch);
    }
}

/// The determinant of a `PolyMatrix`.
pub struct Determinant {
    matrix: Arc<PolyMatrix>,
    elimination: Arc<dyn BlackBox>,
}

impl Determinant {
    /// `rival_seconds` is what another method would take, which limits the search for a sparse elimination.
    pub fn new(matrix: Arc<PolyMatrix>, rival_seconds: f64, context: &Context) -> Self {
        let may_be_sparse = !context.plans_as_format(1);
        let elimination: Arc<dyn BlackBox> =
            match may_be_sparse.then(|| matrix.sparse_elimination(rival_seconds)).flatten() {
                Some(sparse) => Arc::new(sparse),
                None => Arc::new(Elimination { slots: matrix.slots().clone() }),
            };
        Self { matrix, elimination }
    }
}

impl Problem for Determinant {
    fn inputs(&self) -> &[Poly] {
        &self.matrix.distinct
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        self.elimination.clone()
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        self.matrix.span(lattice)
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        self.matrix.max_weight(weights)
    }

    fn mirror(&self) -> Option<Mirror> {
        super::mirror::find(&self.matrix.distinct, self.matrix.present())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kimuras_degree_bounds() {
        let [x, y, z] = [0, 1, 2].map(Poly::variable);
        let matrix =
            PolyMatrix::new(Grid::new(2, 2, vec![Poly::sum([&x, &y, &z]), &x * &y, 2.into(), &(&x * &y) * &z]));
        for subset in 1..8i64 {
            assert_eq!(
                matrix.max_weight(&[subset & 1, subset >> 1 & 1, subset >> 2]),
                1 + i64::from(subset.count_ones())
            );
        }
    }
}
