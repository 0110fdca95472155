//! Kimura's method II: the coefficients solve (v | Av | … | Aⁿ⁻¹v)·c = −Aⁿv over the integers, and lifting stops
//! when the residual is zero.

use crate::Result;
use crate::domain::Context;
use crate::integer::Int;
use crate::matrix::Grid;
use crate::plan::Estimate;
use crate::rates::SECONDS;
use crate::reconstruct::lifting;
use crate::reconstruct::lifting::{DigitVector, Factored, bands};
use crate::runtime::Method;
use crate::sys::parallel::*;

/// `bits` bounds the coefficients.
pub fn estimate(n: usize, bits: f64, context: &Context) -> Estimate {
    let (order, digits) = (n as f64, bits / 29.0 + 1.0);
    let vectors = order * digits / 2.0 * lifting::step_seconds(n, bits / order, context.simd) * 0.5;
    let seconds = (vectors + digits * lifting::step_seconds(n, bits / 2.0, context.simd))
        * lifting::thread_waste(n, context)
        + order * order * (digits * SECONDS.krylov_digit + SECONDS.krylov_entry);
    Estimate::new(Method::Krylov, seconds, order * order * (200.0 + 9.0 * digits))
        .detail("lifting steps, at most", digits as u64)
}

/// From the lowest; `None` if the vectors are dependent, as when the minimal polynomial is short.
pub fn coefficients(matrix: &Grid<Int>, bits: f64, context: &Context) -> Result<Option<Vec<Int>>> {
    let n = matrix.rows();
    let bands = bands(matrix);
    let mut random = fastrand::Rng::with_seed(0);
    let mut vectors: Vec<Vec<Int>> = vec![(0..n).map(|_| random.i64(-999..=999).into()).collect()];
    context.stage("Krylov vectors", || {
        context.monitor.expect(n as u64);
        for k in 0..n {
            let digits = DigitVector::split(&vectors[k]);
            vectors.push(bands.par_iter().flat_collect(|band| band.times(context.simd, &digits)));
            context.monitor.advance(1);
        }
    });
    let right: Vec<Int> = vectors[n].iter().map(|entry| -entry).collect();
    let krylov = Grid::from_fn(n, n, |i, j| std::mem::take(&mut vectors[j][i]));
    let Factored::Regular(lifting) = lifting::factor(&krylov, 0, context)? else { return Ok(None) };
    // Stating the bound spares the preparations for a solution in long fractions.
    let solution = lifting.solve_within(&[right], bits as usize / 28 + 3, context);
    let Some(mut coefficients) = solution.map(|mut solution| solution.numerators.remove(0)) else { return Ok(None) };
    coefficients.push(Int::ONE);
    Ok(Some(coefficients))
}
