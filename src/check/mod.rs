//! The last line of defence: scalar code that shares nothing with the kernels. With it every result is compared with
//! its definition at a fresh random point, modulo a fresh prime.

pub mod certificate;
pub mod residues;

use crate::Error;
use crate::field::{Field, ScalarField};
use crate::kernel::Prime;
use crate::matrix::Grid;
use crate::poly::Point;
use crate::random::Random;
use crate::sys::parallel::*;

pub fn mismatch() -> Error {
    Error::other("the result failed its check at a random point, and is withheld")
        .hint("this is a bug or a hardware fault; please report it with the input")
}

/// Random units modulo a prime of the lanes.
pub fn random_point(prime: Prime, variables: usize, random: &mut Random) -> Point {
    Point::random_in(ScalarField::new(prime.get().into()), variables, random)
}

/// A determinant by LU with row exchanges, a panel of columns at a time so that the rows can go in parallel.
pub fn determinant(m: &impl Field<Element = u64>, mut a: Grid<u64>) -> u64 {
    const PANEL: usize = 16;
    let (n, mut det) = (a.rows(), m.one());
    // `a` becomes L, and `upper[j]` is column j of U.
    let mut upper: Vec<Vec<u64>> = vec![Vec::new(); n];
    // A banded matrix's inner products are short without their leading zeros.
    let zeros = |values: &[u64]| values.iter().take_while(|&&value| value == 0).count();
    let least_parallel = 1 + 20_000 / (PANEL * n + 1);
    for start in (0..n).step_by(PANEL) {
        let end = n.min(start + PANEL);
        a.entries_mut()[start * n..].par_chunks_mut(n).with_min_len(least_parallel).with_max_len(PANEL).for_each(
            |row| {
                let first = zeros(&row[..start]);
                (start..end).for_each(|j| row[j] = m.sub(row[j], m.dot(&row[first..start], &upper[j][first..])));
            },
        );
        for k in start..end {
            for i in start..n {
                let value = m.sub(a[(i, k)], m.dot(&a.row(i)[start..i.min(k)], &upper[k][start..]));
                if i < k { upper[k].push(value) } else { a[(i, k)] = value }
            }
            let Some(pivot) = (k..n).find(|&i| a[(i, k)] != 0) else { return 0 };
            if pivot != k {
                a.swap_rows(k, pivot);
                det = m.sub(0, det);
            }
            det = m.mul(det, a[(k, k)]);
            let inverse = m.inv(a[(k, k)]);
            (k + 1..n).for_each(|i| a[(i, k)] = m.mul(a[(i, k)], inverse));
        }
        upper[end..].par_iter_mut().enumerate().with_min_len(least_parallel).with_max_len(PANEL).for_each(
            |(offset, column)| {
                let first = zeros(column);
                for row in (start..end).map(|i| a.row(i)) {
                    let known = m.dot(&row[first..column.len()], &column[first..]);
                    column.push(m.sub(row[end + offset], known));
                }
            },
        );
    }
    det
}
