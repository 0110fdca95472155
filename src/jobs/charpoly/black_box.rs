//! The characteristic polynomial as a black box with one output for each coefficient.

use crate::integer::Int;
use crate::jobs::det::PolyMatrix;
use crate::kernel::{self, Batch, LaneField, Prime};
use crate::matrix::Grid;
use crate::poly::Poly;
use crate::rates::COST;
use crate::reconstruct::{BlackBox, Lattice, Problem};
use crate::runtime::Method;
use std::sync::Arc;

/// Row i of the matrix is its inputs over `denominators[i]`.
pub struct CharpolyCoefficients {
    pub method: Method,
    pub slots: Grid<u32>,
    pub denominators: Arc<[Int]>,
}

impl BlackBox for CharpolyCoefficients {
    fn outputs(&self) -> usize {
        self.slots.rows() + 1
    }

    fn cost(&self) -> f64 {
        let n = self.slots.rows() as f64;
        if self.method == Method::Danilevsky {
            COST.danilevsky_cube * n * n * n + COST.danilevsky_row * n
        } else {
            COST.hessenberg_cube * n * n * n + COST.hessenberg_entry * n * n + COST.hessenberg_row * n
        }
    }

    fn scratch(&self) -> usize {
        2 * self.slots.entries().len()
    }

    fn wiring(&self) -> Vec<u32> {
        let any = Prime::new(31991);
        let denominators = self.denominators.iter().map(|denominator| any.residue(denominator));
        self.slots.entries().iter().copied().chain(denominators).collect()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        let kernel = if self.method == Method::Danilevsky { kernel::danilevsky } else { kernel::hessenberg };
        let n = self.slots.rows();
        if self.denominators.iter().all(|denominator| denominator.is_one()) {
            return kernel(field, n, self.slots.entries(), batch);
        }
        kernel::divide_rows(field, self.slots.entries(), &self.denominators, batch);
        kernel(field, n, &Vec::from_iter(0..(n * n) as u32), batch);
    }
}

pub struct Characteristic {
    entries: Arc<PolyMatrix>,
    /// The entries with a constant term on the diagonal, where the variable stands.
    shifted: PolyMatrix,
    black_box: Arc<CharpolyCoefficients>,
}

impl Characteristic {
    pub fn new(entries: Arc<PolyMatrix>, black_box: CharpolyCoefficients) -> Self {
        let mut shifted = entries.measure(Poly::clone);
        for i in 0..entries.order() {
            shifted[(i, i)] = shifted[(i, i)].clone().with_constant_term();
        }
        Self { shifted: PolyMatrix::new(shifted), entries, black_box: Arc::new(black_box) }
    }
}

impl Problem for Characteristic {
    fn inputs(&self) -> &[Poly] {
        &self.entries.distinct
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        self.black_box.clone()
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        self.shifted.span(lattice)
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        self.shifted.max_weight(weights)
    }
}
