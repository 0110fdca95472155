//! Characteristic polynomials of matrices of numbers.

use super::black_box::Coefficients;
use super::{Block, few_eigenvalues, krylov, low_rank, magnitude, plan_block};
use crate::bounds::integer_lengths;
use crate::domain::{Context, Quotient};
use crate::integer::Int;
use crate::jobs::det::PolyMatrix;
use crate::jobs::{det, sparse, wiedemann};
use crate::matrix::{Entries, Grid, SparseMatrix};
use crate::plan::{Choice, Task, across_primes, prime_by_prime};
use crate::poly::{Fraction, Poly, Var};
use crate::reconstruct::Magnitude;
use crate::runtime::Method;
use std::sync::Arc;

/// A job shorter than this is not searched for structure.
const LEAST_PROBED_SECONDS: f64 = 0.002;
/// The share of the best estimate that each probe may take.
const PROBE_SHARE: f64 = 0.02;
/// A matrix with at most one entry in this many is also tried as a sparse determinant.
const LEAST_SPARSITY: usize = 8;
/// With a longer common denominator, the scaled matrix is not worth building for the probes.
const MAX_STRETCH_BITS: u64 = 256;
/// Below this order a block of vectors saves nothing.
const LEAST_WIEDEMANN_ORDER: usize = 48;
/// What the methods for a dense matrix take for each entry.
const DENSE_ENTRY_BYTES: f64 = 64.0;
/// An expansion by minors of a narrow band can be this many times faster than eliminations.
const BAND_ADVANTAGE: f64 = 100.0;
/// The variant of a method that uses probed structure.
const STRUCTURED: u64 = 1;

fn magnitude_of(matrix: &Grid<Int>, denominators: &[Int]) -> Magnitude {
    magnitude(integer_lengths(matrix), |i| matrix[(i, i)].log2(), denominators)
}

/// Kimura's method I: the coefficients modulo primes, up to the bound.
fn modular(matrix: &Arc<Grid<Int>>, denominators: &Arc<[Int]>, method: Method, context: &Context) -> Task<Vec<Int>> {
    let (n, magnitude) = (matrix.rows(), magnitude_of(matrix, denominators));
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
    let (n, matrix, lcm) = (matrix.rows(), Arc::new(matrix), common_multiple(&denominators));
    choice.offer_if(n >= LEAST_WIEDEMANN_ORDER && lcm.bits() <= MAX_STRETCH_BITS, Method::Wiedemann, || {
        let (matrix, denominators, names) = (matrix.clone(), denominators.clone(), names.to_vec());
        // Large eigenspaces are structure, and the probes for that now have longer.
        Ok(of_moments(&matrix, &denominators, var, context).around(move |task, context| match task.run(context) {
            Err(error) if error.is_limit_of_method() => {
                let context = &context.with_method(Method::Auto);
                let mut choice = Choice::new(context, format!("{n}×{n} characteristic polynomial"));
                offer_without_moments(&mut choice, matrix, denominators, var, &names, context);
                choice.decide()?.run(context)
            }
            result => result,
        }))
    });
    offer_without_moments(choice, matrix, denominators, var, names, context);
}

fn of_moments(matrix: &Arc<Grid<Int>>, denominators: &[Int], var: Var, context: &Context) -> Task<Quotient> {
    let lcm = common_multiple(denominators);
    let scaled = stretched(matrix, denominators, &lcm);
    let sparse =
        is_sparse(matrix).then(|| wiedemann::sparse::characteristic(SparseMatrix::of_dense(&scaled).into(), context));
    let dense = wiedemann::dense::characteristic(scaled, stretched_bits(matrix, denominators, &lcm), context);
    let block = Block { var, over: Int::ONE, stretch: lcm.into() };
    let task = sparse.filter(|sparse| sparse.seconds() < dense.seconds()).unwrap_or(dense);
    task.then(move |coefficients, context| block.assemble(polys(coefficients), context))
}

fn offer_without_moments(
    choice: &mut Choice<Quotient>,
    matrix: Arc<Grid<Int>>,
    denominators: Arc<[Int]>,
    var: Var,
    names: &[String],
    context: &Context,
) {
    let n = matrix.rows();
    let block = Block { var, over: Int::product(&denominators), stretch: Fraction::ONE };

    for method in [Method::Hessenberg, Method::Danilevsky] {
        let block = block.clone();
        choice.offer_if(method == Method::Hessenberg, method, || {
            Ok(modular(&matrix, &denominators, method, context)
                .then(move |coefficients, context| block.assemble(polys(coefficients), context)))
        });
    }
    let lcm = common_multiple(&denominators);

    choice.offer(Method::Krylov, || {
        let (matrix, denominators, lcm) = (matrix.clone(), denominators.clone(), lcm.clone());
        let bits = stretched_bits(&matrix, &denominators, &lcm);
        Ok(Task::new(krylov::estimate(n, bits, context), move |context| {
            match krylov::coefficients(&stretched(&matrix, &denominators, &lcm), bits, context)? {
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

    // Planning a determinant passes over the whole matrix several times, which costs about as much as the probe below.
    let probe_seconds = low_rank::probe_seconds(n, context);
    let best_seconds = choice.best_seconds();
    let is_promising =
        is_sparse(matrix) && best_seconds > 4.0 * probe_seconds && fills_little(matrix, best_seconds, context);
    choice.offer_if(is_promising, Method::Auto, || {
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

fn is_sparse(matrix: &Grid<Int>) -> bool {
    matrix.entries().iter().filter(|entry| !entry.is_zero()).nth(matrix.entries().len() / LEAST_SPARSITY).is_none()
}

/// Whether a sparse elimination at each point may beat `rival_seconds`. Planning that takes long if the pattern fills
/// in.
fn fills_little(matrix: &Grid<Int>, rival_seconds: f64, context: &Context) -> bool {
    let (n, sparse) = (matrix.rows(), SparseMatrix::of_dense(matrix));
    let entries = sparse.triples().map(|(i, j, value)| (i, j, value.abs())).chain((0..n).map(|i| (i, i, Int::ONE)));
    let at_one_point =
        sparse::determinant(SparseMatrix::from_triples(n, n, entries).into(), &context.with_method(Method::Sparse));
    at_one_point.is_ok_and(|task| task.seconds() * (n as f64) < BAND_ADVANTAGE * rival_seconds)
}

/// A block that is too large to be stored with its zeros, unless there is no other way.
pub fn of_sparse(block: SparseMatrix, var: Var, names: &[String], context: &Context) -> Task<Quotient> {
    let (n, block, names) = (block.columns, Arc::new(block), names.to_vec());
    let task =
        wiedemann::sparse::characteristic(block.clone(), context).titled(format!("{n}×{n} characteristic polynomial"));
    task.then(move |coefficients, _| Ok(Poly::univariate(var, coefficients).into())).around(move |task, context| {
        match task.run(context) {
            Err(error) if error.is_limit_of_method() && DENSE_ENTRY_BYTES * (n * n) as f64 <= context.memory => {
                plan_block(Entries::Integers(block.to_dense()), var, &names, context)?.run(context)
            }
            result => result,
        }
    })
}

fn common_multiple(denominators: &[Int]) -> Int {
    denominators.iter().fold(Int::ONE, |lcm, denominator| lcm.lcm(denominator))
}

/// A bound on the coefficients for the `stretched` matrix.
fn stretched_bits(matrix: &Grid<Int>, denominators: &[Int], lcm: &Int) -> f64 {
    let unscaled = magnitude_of(matrix, denominators).bits;
    unscaled + denominators.iter().map(|denominator| lcm.log2() - denominator.log2()).sum::<f64>()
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
