//! Large matrices of low degree in one variable: Wiedemann's method on the block-companion form, 2n³d² a prime.
//!
//! A projection of the series A(x)⁻¹·b has a denominator that divides det A. If that reaches the degree bound it is
//! the determinant, with certainty; if not, the attempt shows nothing.

use super::PolyMatrix;
use crate::Error;

use crate::algebra::modular::{Modulus, dense};
use crate::algebra::recurrence::Recurrence;
use crate::algebra::{Goal, Grid, Int, ModMatrix, Poly, Var, variables_of};
use crate::kernel::{PAIR_ALIGNMENT, Prime, Simd, row_products};
use crate::plan::{Task, prime_by_prime};
use crate::recover::Magnitude;
use crate::store::Context;
use rayon::prelude::*;
use std::sync::Arc;

/// The most coefficients, zeros included, that the matrix may have.
const MAX_COEFFICIENTS: f64 = 1e8;

pub struct Companion {
    matrix: Arc<PolyMatrix>,
    var: Var,
    degree: usize,
}

impl Companion {
    pub fn of(matrix: &Arc<PolyMatrix>) -> Option<Self> {
        let [var] = variables_of(&matrix.distinct)[..] else { return None };
        let degree = matrix.distinct.iter().map(Poly::total_degree).max()?;
        ((degree + 1) as f64 * matrix.slots.entries().len() as f64 <= MAX_COEFFICIENTS).then(|| Self {
            matrix: matrix.clone(),
            var,
            degree: degree as usize,
        })
    }

    /// Multiply-adds a prime. A product with a vector runs at half the speed of elimination, and the rest is scalar.
    fn cost(&self) -> f64 {
        let (n, size) = (self.matrix.order() as f64, (self.matrix.order() * self.degree) as f64);
        n * size * (2.2 * size + 2.0 * n + 200.0) + 60.0 * size * size
    }

    pub fn seconds(&self, magnitude: &Magnitude, context: &Context) -> f64 {
        self.cost() * magnitude.prime_count() as f64 * context.seconds_per_product()
    }

    /// The task meets a limit if the full degree does not appear.
    pub fn plan(&self, magnitude: Magnitude, context: &Context) -> Task<Poly> {
        let (n, var, simd) = (self.matrix.order(), self.var, context.simd);
        let bound = self.matrix.max_weight(&vec![1; var as usize + 1]) as usize;
        let width = n * (self.degree + 1);
        let mut side_by_side = Grid::par_from_fn(n, width, |_, _| Int::ZERO);
        side_by_side.entries_mut().par_chunks_mut(width).enumerate().with_min_len(1 + 4096 / width).for_each(
            |(i, row)| {
                for (j, entry) in (0..n).map(|j| (j, self.matrix.entry(i, j))) {
                    let slot = entry.layout().slot(var);
                    entry.terms().for_each(|(key, value)| {
                        row[slot.map_or(0, |slot| slot.get(key)) as usize * n + j] = value.clone()
                    });
                }
            },
        );

        let solve = move |image: ModMatrix, threaded| {
            determinant(&image, n, bound, simd, threaded).ok_or_else(|| Error::limit("the Krylov sequence is short"))
        };
        prime_by_prime(side_by_side.into(), self.cost(), bound + 1, magnitude, context, solve)
            .then(move |coefficients, _| Ok(Poly::univariate(var, coefficients)))
    }
}

/// `image` has the matrices of coefficients side by side, from the lowest.
fn determinant(image: &ModMatrix, n: usize, bound: usize, simd: Simd, threaded: bool) -> Option<Vec<u32>> {
    let (prime, size) = (image.prime(), image.row(0).len() - n);
    let mut random = fastrand::Rng::with_seed(prime.get().into());
    // The series needs a point where the matrix is invertible.
    let (origin, reduced) = [0, random.u32(1..prime.get())].into_iter().find_map(|origin| {
        let mut moved = ModMatrix::zero(simd, prime, n, n + size);
        for i in 0..n {
            moved.row_mut(i).copy_from_slice(image.row(i));
            shift(prime, moved.row_mut(i), n, origin);
        }
        moved.eliminate(Goal::Echelon, threaded);
        moved.pivots_lead().then_some((origin, moved))
    })?;
    // These rows take the last d terms of the series to the next, and one more row projects them.
    let mut step = ModMatrix::zero(simd, prime, n + 1, size);
    for (row, &unknown) in reduced.column_order[..n].iter().enumerate() {
        step.row_mut(unknown).iter_mut().zip(&reduced.row(row)[n..]).for_each(|(to, &from)| *to = prime.neg(from));
    }
    step.row_mut(n)[..n].fill_with(|| random.u32(..prime.get()));
    let (mut state, mut next) = (vec![0; size.next_multiple_of(PAIR_ALIGNMENT)], vec![0; n + 1]);
    state[..n].fill_with(|| random.u32(..prime.get()));
    let (rows, stride) = step.entries();
    let band = (1 + 30_000 / stride).next_multiple_of(4);
    let term = |_| {
        let product = |(next, rows): (&mut [u32], &[u32])| {
            row_products(simd, rows, stride, &state, |row, sum| next[row] = prime.reduce_wide(sum))
        };
        if threaded && band <= n / 2 {
            next.par_chunks_mut(band).zip(rows.par_chunks(band * stride)).for_each(product);
        } else {
            product((&mut next, rows));
        }
        state.copy_within(..size - n, n);
        state[..n].copy_from_slice(&next[..n]);
        next[n]
    };
    let mut found = denominator(prime, &(0..2 * size).map(term).collect::<Vec<_>>());
    found.iter_mut().for_each(|coefficient| *coefficient = prime.mul(*coefficient, reduced.determinant()));
    shift(prime, &mut found, 1, prime.neg(origin));
    (found.len() == bound + 1).then_some(found)
}

/// Puts x + `by` for x in `width` polynomials whose coefficients are interleaved.
fn shift(prime: Prime, coefficients: &mut [u32], width: usize, by: u32) {
    for first in (0..coefficients.len() - width).step_by(width).filter(|_| by != 0) {
        for place in (first..coefficients.len() - width).rev() {
            coefficients[place] = prime.add(coefficients[place], prime.mul(by, coefficients[place + width]));
        }
    }
}

/// The denominator of a series in lowest terms, with constant term one.
fn denominator(prime: Prime, series: &[u32]) -> Vec<u32> {
    let m = Modulus::new(prime.get().into());
    let recurrence = Recurrence::of(series.iter().map(|&term| m.residue(term.into())), &m);
    dense::trimmed(recurrence.denominator).into_iter().map(|coefficient| m.lift(coefficient) as u32).collect()
}
