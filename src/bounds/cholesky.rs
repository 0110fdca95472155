//! A tight bound on a determinant, from a Cholesky factorisation in floats.
//!
//! The factor L of G = A·Aᵀ is computed with the diagonal raised by more than all the rounding errors together. L·Lᵀ −
//! G is then positive semidefinite, so the product of L's diagonal is at least |det A|.

use crate::integer::Int;
use crate::kernel::FloatView;
use crate::matrix::Grid;
use crate::sys::parallel::*;

/// An entry is cut to this many leading bits of its row, so that it is exact as a float.
const KEPT_BITS: u64 = 52;
/// The columns that are factored at once. The rest of the work is matrix products.
const PANEL: usize = 64;

/// log₂ of the bound. It is within a bit or so, unless the matrix is nearly singular.
pub fn cholesky_bits(matrix: &Grid<Int>) -> f64 {
    let n = matrix.rows();
    let (mut scaled, mut lower) = (vec![0.0; n * n], vec![0.0; n * n]);
    let scale: u64 =
        scaled.par_chunks_mut(n).zip(matrix.entries().par_chunks(n)).map(scale_row).reduce(|| 0, |a, b| a + b);
    // Against the product of two rows' lengths, the cut changes an entry of G by under (4√n + 1)·ε. Forming it errs by
    // n·ε/2, and factoring by (n + 2)·ε/2 in any order (Demmel). Such a matrix of errors is below n times its diagonal.
    let raise = 4.0 * (n as f64 + 4.0) * f64::EPSILON * n as f64;
    let mut bits = scale as f64 + 0.01;
    for start in (0..n).step_by(PANEL) {
        let end = n.min(start + PANEL);
        let width = PANEL.min(n - start);
        let products = |entries: &[f64], depth: usize| {
            let all = FloatView::by_rows(entries, n, n);
            all.part(start..n, 0..depth).times(all.part(start..end, 0..depth).transposed())
        };
        let (mut panel, known) = (products(&scaled, n), products(&lower, start));
        (0..width).for_each(|i| panel[i * width + i] *= 1.0 + raise);
        panel.iter_mut().zip(known).for_each(|(entry, known)| *entry -= known);
        let (top, below) = panel.split_at_mut(width * width);
        factor_block(top, width);
        bits += (0..width).map(|i| top[i * width + i].log2()).sum::<f64>();
        let rows = below.par_chunks_mut(width).zip(lower[end * n..].par_chunks_mut(n));
        rows.with_min_len(16).for_each(|(row, lower)| {
            for (k, column) in top.chunks_exact(width).enumerate() {
                lower[start + k] = row[k] / column[k];
                subtract_multiple(&mut row[k + 1..], lower[start + k], &column[k + 1..]);
            }
        });
    }
    if bits.is_finite() { bits } else { f64::INFINITY }
}

/// Brings a row's largest entry between a half and one, and returns the power of two that this takes out.
fn scale_row((scaled, row): (&mut [f64], &[Int])) -> u64 {
    let bits = row.iter().map(Int::bits).max().unwrap_or(0);
    let cut = bits.saturating_sub(KEPT_BITS);
    let unit = 1.0 / (1u64 << (bits - cut)) as f64;
    for (scaled, entry) in scaled.iter_mut().zip(row) {
        let leading = entry.small().filter(|_| cut == 0);
        *scaled = leading.unwrap_or_else(|| Int::from(entry.big().as_ref() >> cut).to_i128() as i64) as f64 * unit;
    }
    bits
}

/// Replaces the upper half of a symmetric block by the transpose of its factor.
fn factor_block(block: &mut [f64], order: usize) {
    for k in 0..order {
        let (pivot_row, later) = block[k * order..].split_at_mut(order);
        let root = pivot_row[k].sqrt();
        pivot_row[k + 1..].iter_mut().for_each(|entry| *entry /= root);
        pivot_row[k] = root;
        for (i, row) in (k + 1..).zip(later.chunks_exact_mut(order)) {
            subtract_multiple(&mut row[i..], pivot_row[i], &pivot_row[i..]);
        }
    }
}

fn subtract_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(entry, other)| *entry -= factor * other);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// L·U with unit diagonals but for the given one, so that the determinant is known.
    fn with_determinant(n: usize, bits: u64, reach: usize) -> (Grid<Int>, f64) {
        let mut random = fastrand::Rng::with_seed(n as u64);
        let large = Int::from(3u64).pow(bits);
        let mut factor = |diagonal: &Int| {
            Grid::from_fn(n, n, |i, j| {
                if i == j {
                    diagonal.clone()
                } else {
                    Int::from(random.i64(-1..=1) * i64::from(j < i && i - j <= reach))
                }
            })
        };
        let (lower, upper) = (factor(&Int::ONE), factor(&large));
        let entry = |i: usize, j: usize| (0..n).fold(Int::ZERO, |sum, k| &sum + &(&lower[(i, k)] * &upper[(j, k)]));
        (Grid::from_fn(n, n, entry), n as f64 * large.log2())
    }

    #[test]
    fn the_bound_holds_and_is_tight_where_floats_suffice() {
        for (n, bits, reach, is_benign) in
            [(1, 5, 0, true), (20, 3, 20, true), (300, 80, 1, true), (120, 0, 120, false), (90, 60, 90, false)]
        {
            let (matrix, exact) = with_determinant(n, bits, reach);
            let bound = cholesky_bits(&matrix);
            assert!(bound >= exact && (!is_benign || bound < exact + 1.0), "{n}: {bound} for {exact}");
        }
    }
}
