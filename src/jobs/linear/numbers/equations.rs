//! A system with its denominators cleared, and its bounds.

use crate::bounds::integer_lengths;
use crate::domain::Context;
use crate::integer::long::product_seconds;
use crate::integer::{Int, Rational};
use crate::matrix::Grid;
use crate::rates::SECONDS;
use crate::reconstruct::lifting;
use crate::reconstruct::lifting::{Factored, Solution};
use crate::sys::parallel::*;
use crate::{Error, Result};

/// A·X = B over the integers.
pub struct IntegerEquations {
    pub matrix: Grid<Int>,
    /// Those of B.
    pub columns: Vec<Vec<Int>>,
    /// Bounds the determinant, and the solution times that.
    pub bits: f64,
    /// How many more bits A·X − d·B can have than the longest of X and d.
    pub product_bits: f64,
}

pub fn singular() -> Error {
    Error::input("the matrix A is singular, so A·X = B has no unique solution")
        .hint("`solve FILE --var x,y,…` takes the equations themselves, and gives all their solutions")
}

impl IntegerEquations {
    pub fn new(matrix: Grid<Int>, right: &Grid<Int>) -> Self {
        let columns = Vec::from_iter((0..right.columns()).map(|j| Vec::from_iter(right.column(j).cloned())));
        let bounds = lifting::Bounds::new(&integer_lengths(&matrix), &columns);
        Self { bits: bounds.numerator.max(bounds.denominator).max(0.0), product_bits: bounds.product, matrix, columns }
    }

    /// Multiplies each row by its denominators.
    pub fn cleared(left: Grid<Rational>, right: Grid<Rational>) -> Self {
        let n = left.rows();
        let scale =
            |i: usize| left.row(i).iter().chain(right.row(i)).fold(Int::ONE, |lcm, entry| lcm.lcm(entry.denominator()));
        let scales: Vec<Int> = (0..n).into_par_iter().with_min_len(16).map(scale).collect();
        let cleared = |grid: &Grid<Rational>, i: usize, j: usize| {
            grid[(i, j)].numerator() * &(&scales[i] / grid[(i, j)].denominator())
        };
        let matrix = Grid::par_from_fn(n, n, |i, j| cleared(&left, i, j));
        left.into_entries().into_par_iter().with_min_len(1 << 14).for_each(drop);
        Self::new(matrix, &Grid::from_fn(n, right.columns(), |i, j| cleared(&right, i, j)))
    }

    pub fn unknowns(&self) -> usize {
        self.matrix.rows() * self.columns.len()
    }

    /// For one step of lifting on one column.
    pub fn step_seconds(&self, context: &Context) -> f64 {
        let n = self.matrix.rows();
        lifting::step_seconds(n, self.bits / n.max(1) as f64, context.simd)
    }

    /// For bringing every unknown to lowest terms and printing it.
    pub fn finishing_seconds(&self) -> f64 {
        self.unknowns() as f64
            * (SECONDS.solution_entry + 2.5 * (self.bits / 64.0 + 1.0).log2() * product_seconds(self.bits, self.bits))
    }

    /// The solution for these right-hand sides; `None` if it takes more than this many steps.
    pub fn lifted(&self, columns: &[Vec<Int>], max_steps: usize, context: &Context) -> Result<Option<Solution>> {
        match lifting::factor(&self.matrix, max_steps, context)? {
            Factored::Regular(lifting) => Ok(lifting.solve_within(columns, max_steps, context)),
            Factored::Singular => Err(singular()),
            Factored::Undecided => Ok(None),
        }
    }
}
