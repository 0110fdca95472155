//! Characteristic polynomials of matrices of numbers.

use super::black_box::Coefficients;
use super::{Block, few_eigenvalues, krylov, low_rank, magnitude};
use crate::algebra::{Fraction, Grid, Int, Poly, Var};
use crate::jobs::det::{self, PolyMatrix};
use crate::plan::{Choice, Task, across_primes, prime_by_prime};
use crate::recover::Quotient;
use crate::runtime::Method;
use crate::store::Context;
use std::sync::Arc;

/// A job shorter than this is not searched for structure.
const LEAST_PROBED_SECONDS: f64 = 0.002;
/// The share of the best estimate that each probe may take.
const PROBE_SHARE: f64 = 0.02;
/// A matrix with at most one entry in this many is also tried as a sparse determinant.
const LEAST_SPARSITY: usize = 8;
/// With a longer common denominator, the scaled matrix is not worth building for the probes.
const MAX_STRETCH_BITS: u64 = 256;
/// The variant of a method that uses probed structure.
const STRUCTURED: u64 = 1;

/// Kimura's method I: the coefficients modulo primes, up to the bound.
fn modular(matrix: &Arc<Grid<Int>>, denominators: &Arc<[Int]>, method: Method, context: &Context) -> Task<Vec<Int>> {
    let (n, magnitude) = (matrix.rows(), magnitude(matrix.par_map(Int::log2), denominators));
    // Reduction to Hessenberg form reads the whole matrix at each step, so the lanes' copies must fit the cache.
    if method == Method::Danilevsky || 5 * n <= context.limits.order_across_primes {
        let slots = Grid::from_fn(n, n, |i, j| (i * n + j) as u32);
        return across_primes(
            matrix.clone(),
            Arc::new(Coefficients { method, slots, denominators: denominators.clone() }),
            magnitude,
            context,
        );
    }
    let (denominators, order) = (denominators.clone(), n as f64);
    let cost = (if n < 520 { 1.2 } else { 3.5 } * order + 380.0) * order * order;
    prime_by_prime(matrix.clone(), cost, n + 1, magnitude, context, move |image, _| {
        Ok(image.characteristic_polynomial(&denominators))
    })
}

/// Row i of the matrix is over `denominators[i]`.
pub fn offer(
    choice: &mut Choice<Quotient>,
    matrix: Grid<Int>,
    denominators: Arc<[Int]>,
    var: Var,
    names: &[String],
    context: &Context,
) {
    let (n, matrix) = (matrix.rows(), Arc::new(matrix));
    let block = Block { var, over: Int::product(&denominators), stretch: Fraction::ONE };

    for method in [Method::Hessenberg, Method::Danilevsky] {
        let block = block.clone();
        choice.offer_if(method == Method::Hessenberg, method, || {
            Ok(modular(&matrix, &denominators, method, context)
                .then(move |coefficients, context| block.assemble(polys(coefficients), context)))
        });
    }
    let lcm = denominators.iter().fold(Int::ONE, |lcm, denominator| lcm.lcm(denominator));
    choice.offer(Method::Krylov, || {
        let (matrix, denominators, lcm) = (matrix.clone(), denominators.clone(), lcm.clone());
        let bits = magnitude(matrix.par_map(Int::log2), &denominators).bits + n as f64 * lcm.log2() - block.over.log2();
        Ok(Task::new(krylov::estimate(n, bits, context), move |context| {
            match krylov::coefficients(&stretched(&matrix, &denominators, &lcm), context)? {
                Some(coefficients) => {
                    Block { var, over: Int::ONE, stretch: lcm.into() }.assemble(polys(coefficients), context)
                }
                None => block.assemble(
                    polys(modular(&matrix, &denominators, Method::Hessenberg, context).run(context)?),
                    context,
                ),
            }
        }))
    });
    if context.options.method == Method::Auto && choice.best_seconds() > LEAST_PROBED_SECONDS {
        offer_structured(choice, &matrix, &denominators, &lcm, var, names, context);
    }
}

/// Each way that is found makes the later probes shorter.
fn offer_structured(
    choice: &mut Choice<Quotient>,
    matrix: &Arc<Grid<Int>>,
    denominators: &[Int],
    lcm: &Int,
    var: Var,
    names: &[String],
    context: &Context,
) {
    let (n, scaled) = (matrix.rows(), (lcm.bits() <= MAX_STRETCH_BITS).then(|| stretched(matrix, denominators, lcm)));
    let offer_scaled = |choice: &mut Choice<Quotient>, method: Method, task: Option<Task<Vec<Int>>>| {
        let block = Block { var, over: Int::ONE, stretch: lcm.clone().into() };
        if let Some(task) = task {
            let task = task.then(move |coefficients, context| block.assemble(polys(coefficients), context));
            choice.offer(method, || Ok(task.variant(STRUCTURED)));
        }
    };
    let seconds = PROBE_SHARE * choice.best_seconds().min(1.0 / PROBE_SHARE);
    offer_scaled(
        choice,
        Method::Krylov,
        scaled.as_ref().and_then(|scaled| few_eigenvalues::plan(scaled, seconds, context)),
    );

    let is_sparse = matrix.entries().iter().filter(|entry| !entry.is_zero()).nth(n * n / LEAST_SPARSITY).is_none();
    // Planning a determinant passes over the whole matrix several times, which costs about as much as the probe below.
    let probe_seconds = low_rank::probe_seconds(n, context);
    choice.offer_if(is_sparse && choice.best_seconds() > 4.0 * probe_seconds, Method::Auto, || {
        let entry = |i: usize, j: usize| {
            let constant = (!matrix[(i, j)].is_zero()).then(|| Poly::constant(-&matrix[(i, j)]));
            if i != j {
                constant
            } else {
                Some(&Poly::variable(var).scaled(&denominators[i]) + &constant.unwrap_or_else(Poly::zero))
            }
        };
        let denominator = Poly::constant(Int::product(denominators));
        let task = det::of_block(PolyMatrix::of_sparse(n, entry), names, context)?;
        Ok(task.then(|numerator, _| Ok(Quotient { numerator, denominator })).into_one_step())
    });

    let is_affordable = probe_seconds < 2.0 * PROBE_SHARE * choice.best_seconds();
    offer_scaled(
        choice,
        Method::Hessenberg,
        scaled.filter(|_| is_affordable).and_then(|scaled| low_rank::plan(&scaled, context)),
    );
}

/// The matrix times the common multiple of its denominators.
fn stretched(matrix: &Arc<Grid<Int>>, denominators: &[Int], lcm: &Int) -> Arc<Grid<Int>> {
    if lcm.is_one() {
        return matrix.clone();
    }
    let factors: Vec<Int> = denominators.iter().map(|denominator| lcm / denominator).collect();
    Grid::from_fn(matrix.rows(), matrix.rows(), |i, j| &matrix[(i, j)] * &factors[i]).into()
}

fn polys(coefficients: Vec<Int>) -> Vec<Poly> {
    coefficients.into_iter().map(Poly::constant).collect()
}
