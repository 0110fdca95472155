//! The machine's multiply-add peak: the loop that the kernels are measured against.

use super::Lanes;
use super::simd::on_lanes;
use crate::kernel::{Buffer, Simd};

/// Runs register tiles over operands in the first-level cache, with no reduction. Returns the multiply-adds done.
pub fn multiply_add_peak(simd: Simd, rounds: usize, operands: &mut Buffer) -> usize {
    on_lanes!(simd, V => {
        let operands = operands.vectors_mut::<V>(256);
        if V::WIDTH == 8 { tiles::<V, 4>(rounds, operands) } else { tiles::<V, 2>(rounds, operands) }
    })
}

#[inline(always)]
fn tiles<V: Lanes, const COLUMNS: usize>(rounds: usize, operands: &[V]) -> usize {
    let mut sums = [[V::zero(); COLUMNS]; 4];
    for _ in 0..rounds {
        for step in std::hint::black_box(operands).as_chunks::<8>().0 {
            for (sums, left) in sums.iter_mut().zip(step) {
                for (sum, right) in sums.iter_mut().zip(&step[4..]) {
                    *sum = sum.add(left.mul_low(*right));
                }
            }
        }
    }
    let mut total = V::zero();
    for sum in sums.as_flattened() {
        total = total.add(*sum);
    }
    std::hint::black_box(total);
    rounds * operands.len() / 8 * 4 * COLUMNS * V::WIDTH
}
