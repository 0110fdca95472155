//! The choice of method for one block of integers.

use super::bareiss;
use super::bound::hadamard_bits;
use super::interpolate::Elimination;
use crate::Result;
use crate::algebra::{Grid, Int};
use crate::engine::{Choice, Context, Magnitude, Method, Task, across_primes};
use std::sync::Arc;

pub fn plan(matrix: Grid<Int>, context: &Context) -> Result<Task<Int>> {
    let (n, bits) = (matrix.rows(), hadamard_bits(&matrix.map(Int::log2)));
    let matrix = Arc::new(matrix);
    let mut choice = Choice::new(context, format!("{n}×{n} determinant"));
    choice.offer(Method::Bareiss, || Ok(bareiss::integers(matrix.clone(), bits)));
    choice.offer(Method::Multimodular, || {
        let elimination = Arc::new(Elimination { slots: Grid::from_fn(n, n, |i, j| (i * n + j) as u32) });
        Ok(across_primes(matrix.entries().to_vec(), elimination, Magnitude::unscaled(bits), context).then(|mut outputs, _| Ok(outputs.remove(0))))
    });
    choice.decide()
}
