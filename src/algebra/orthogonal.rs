//! Hadamard's bound after an approximate orthogonalisation. For any unit triangular V, the rows of V·A bound det A, and
//! if they are nearly orthogonal they bound it within a bit. Only the product V·A needs its rounding errors bounded.

use super::{Grid, Int};
use crate::kernel::FloatView;
use rayon::prelude::*;

const WHOLE: fn(usize) -> [usize; 2] = |_| [usize::MAX; 2];
/// For a lower triangular left factor, and for a symmetric product of which the lower half is enough.
const TRIANGULAR: fn(usize) -> [usize; 2] = |end| [end, usize::MAX];
const SYMMETRIC: fn(usize) -> [usize; 2] = |end| [usize::MAX, end];
/// An entry is cut to this many leading bits of its row, so that it is exact as a float.
const KEPT_BITS: u64 = 52;

/// log₂ of a bound on the determinant. It is infinite if floats cannot tell the rows apart.
pub fn orthogonalised_bits(matrix: &Grid<Int>) -> f64 {
    let n = matrix.rows();
    // Each row is scaled to entries of at most one, each off by at most 2^−KEPT_BITS.
    let scales = Vec::from_iter((0..n).map(|i| matrix.row(i).iter().map(Int::bits).max().unwrap_or(0)));
    let scaled = Grid::par_from_fn(n, n, |i, j| {
        let cut = scales[i].saturating_sub(KEPT_BITS);
        let leading =
            if cut == 0 { matrix[(i, j)].to_i128() } else { Int::from(matrix[(i, j)].big().as_ref() >> cut).to_i128() };
        leading as f64 / (1u64 << (scales[i] - cut)) as f64
    });
    let a = FloatView::by_rows(scaled.entries(), n, n);
    let (v, _) = decorrelate(FloatView::by_rows(&a.times(a.transposed(), SYMMETRIC), n, n));
    let product = FloatView::by_rows(&v, n, n).times(a, TRIANGULAR);
    // A sum of n products errs by under (n + 1)·2⁻⁵³ times the sum of their magnitudes, and the cut adds its own share.
    // A row of such errors is √n times as long as one.
    let error = (n as f64 + 4.0) * f64::EPSILON * (n as f64).sqrt();
    let length = |(row, weights): (&[f64], &[f64])| {
        let rounded = row.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        ((rounded + error * weights.iter().map(|weight| weight.abs()).sum::<f64>()) * (1.0 + error)).log2()
    };
    let lengths: Vec<f64> = product.par_chunks(n).zip(v.par_chunks(n)).map(length).collect();
    let bits = lengths.iter().sum::<f64>() + scales.iter().sum::<u64>() as f64 + 0.01;
    if bits.is_finite() { bits } else { f64::INFINITY }
}

/// A unit lower triangular V, by rows, for which V·G·Vᵀ is nearly diagonal, and that diagonal. Only the lower half of G is
/// read.
fn decorrelate(gram: FloatView) -> (Vec<f64>, Vec<f64>) {
    let (n, half) = (gram.shape[0], gram.shape[0] / 2);
    if n == 1 {
        return (vec![1.0], vec![gram.get(0, 0)]);
    }
    let (rest, (first, mut diagonal)) = (n - half, decorrelate(gram.part(0..half, 0..half)));
    let first_view = FloatView::by_rows(&first, half, half);
    let overlaps = first_view.times(gram.part(half..n, 0..half).transposed(), TRIANGULAR);
    let shares = Vec::from_iter(
        overlaps.chunks(rest).zip(&diagonal).flat_map(|(row, square)| row.iter().map(move |own| -own / square)),
    );
    let shares = FloatView::by_rows(&shares, half, rest).transposed();
    let mut left = shares.times(FloatView::by_rows(&overlaps, half, rest), SYMMETRIC);
    left.chunks_mut(rest).enumerate().for_each(|(i, row)| (0..=i).for_each(|j| row[j] += gram.get(half + i, half + j)));
    let (second, more) = decorrelate(FloatView::by_rows(&left, rest, rest));
    let corner = FloatView::by_rows(&second, rest, rest)
        .times(FloatView::by_rows(&shares.times(first_view, WHOLE), rest, half), TRIANGULAR);
    let top = first.chunks(half).flat_map(|row| row.iter().copied().chain(std::iter::repeat_n(0.0, rest)));
    let bottom =
        corner.chunks(half).zip(second.chunks(rest)).flat_map(|(corner, own)| corner.iter().chain(own).copied());
    diagonal.extend(more);
    (top.chain(bottom).collect(), diagonal)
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
            let bound = orthogonalised_bits(&matrix);
            assert!(bound >= exact && (!is_benign || bound < exact + 1.0), "{n}: {bound} for {exact}");
        }
    }
}
