//! Matrices whose determinant is the resultant of two polynomials, given by their coefficients from the lowest.

use crate::matrix::Grid;
use crate::poly::Poly;

fn shifted(coefficients: &[&Poly], shift: usize, degree: usize) -> Poly {
    degree
        .checked_sub(shift)
        .and_then(|index| coefficients.get(index))
        .map_or_else(Poly::zero, |&coefficient| coefficient.clone())
}

pub fn sylvester(f: &[&Poly], g: &[&Poly]) -> Grid<Poly> {
    let (m, n) = (f.len() - 1, g.len() - 1);
    Grid::from_fn(m + n, m + n, |i, j| {
        if i < n { shifted(f, n - 1 - i, m + n - 1 - j) } else { shifted(g, m + n - 1 - i, m + n - 1 - j) }
    })
}

/// Seki's and Bezout's matrix, of order max(m, n): the shifts of g, then the n combinations of f and xᵐ⁻ⁿ·g in
/// which the leading terms cancel. Columns are the ascending powers of x.
pub fn seki_bezout(f: &[&Poly], g: &[&Poly]) -> Grid<Poly> {
    let (m, n) = (f.len() - 1, g.len() - 1);
    if m < n {
        let mut swapped = seki_bezout(g, f);
        if m * n % 2 == 1 {
            swapped.row_mut(0).iter_mut().for_each(|entry| *entry = -entry.clone());
        }
        return swapped;
    }
    let mut matrix = Grid::from_fn(m, m, |i, j| if i < m - n { shifted(g, i, j) } else { Poly::zero() });
    for (t, row) in (m - n..m).enumerate() {
        for j in 0..m {
            let cross = &(f[m - t] * &shifted(g, m - n, j)) - &(g[n - t] * f[j]);
            matrix[(row, j)] = if t > 0 && j > 0 { &cross + &matrix[(row - 1, j - 1)] } else { cross };
        }
    }
    matrix
}
