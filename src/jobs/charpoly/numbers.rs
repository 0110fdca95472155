//! Characteristic polynomials of matrices of numbers.

use super::black_box::Coefficients;
use super::{Block, krylov, magnitude};
use crate::algebra::{Fraction, Grid, Int, Poly, Var};
use crate::plan::{Choice, Task, across_primes, prime_by_prime};
use crate::recover::Quotient;
use crate::runtime::Method;
use crate::store::Context;
use std::sync::Arc;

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
        image.characteristic_polynomial(&denominators)
    })
}

/// Row i of the matrix is over `denominators[i]`.
pub fn offer(choice: &mut Choice<Quotient>, matrix: Grid<Int>, denominators: Arc<[Int]>, var: Var, context: &Context) {
    let (n, matrix) = (matrix.rows(), Arc::new(matrix));
    let block = Block { var, over: Int::product(&denominators), stretch: Fraction::ONE };
    let polys = |coefficients: Vec<Int>| coefficients.into_iter().map(Poly::constant).collect();
    for method in [Method::Hessenberg, Method::Danilevsky] {
        let block = block.clone();
        choice.offer_if(method == Method::Hessenberg, method, || {
            Ok(modular(&matrix, &denominators, method, context)
                .then(move |coefficients, context| block.assemble(polys(coefficients), context)))
        });
    }
    let lcm = denominators.iter().fold(Int::ONE, |lcm, denominator| lcm.lcm(denominator));
    choice.offer(Method::Krylov, || {
        let bits = magnitude(matrix.par_map(Int::log2), &denominators).bits + n as f64 * lcm.log2() - block.over.log2();
        Ok(Task::new(krylov::estimate(n, bits, context), move |context| {
            let scaled = Grid::from_fn(n, n, |i, j| &matrix[(i, j)] * &(&lcm / &denominators[i]));
            match krylov::coefficients(&scaled, context)? {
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
}
