//! The last line of defence: every result is compared with its definition at a fresh random point, modulo a
//! fresh 60-bit prime, by scalar code that shares nothing with the kernels.

use super::Quotient;
use crate::field::Field;
use crate::matrix::Grid;
use crate::poly::Point;
use crate::store::Context;
use crate::sys::parallel::*;
use crate::{Error, Result};

/// A pole is met with a probability near 2⁻⁵⁰, so this many in a row mean a fault.
const ATTEMPTS: usize = 8;

/// Fails unless `holds` does at a random point. It returns `None` where the point is of no use, as at a pole.
pub fn verify(variables: usize, context: &Context, holds: impl Fn(&Point) -> Result<Option<bool>>) -> Result<()> {
    let mut random = context.random();
    let mut point = || match &context.tower {
        Some(tower) => tower.random_point(variables, &mut random),
        None => Some(Point::random(variables, &mut random)),
    };
    let mut verdicts = (0..ATTEMPTS).filter_map(|_| holds(&point()?).transpose());
    match context.stage("check", || verdicts.next()).transpose()? {
        Some(true) => Ok(()),
        _ => Err(mismatch()),
    }
}

pub fn mismatch() -> Error {
    Error::other("the result failed its check at a random point, and is withheld")
        .hint("this is a bug or a hardware fault; please report it with the input")
}

/// The results in lowest terms in the context's domain, checked at a point where its relations hold.
pub fn in_normal_form(results: Vec<Quotient>, context: &Context) -> Result<Vec<Quotient>> {
    let Some(domain) = &context.domain else { return Ok(results) };
    context.stage("normal form", || {
        let point = (domain.field.is_none() && !domain.relations.is_empty())
            .then(|| domain.random_point(&mut context.random()))
            .flatten();
        let normal = |result: Quotient| {
            let given = result.into_fraction(context)?;
            let (before, normal) =
                (point.as_ref().and_then(|point| point.fraction(&given)), domain.lowest_terms(given)?);
            let after = point.as_ref().and_then(|point| point.fraction(&normal));
            if before.zip(after).is_some_and(|(a, b)| a != b) {
                Err(mismatch())
            } else {
                Quotient::of_reduced(normal, context)
            }
        };
        results.into_par_iter().map(normal).collect()
    })
}

impl Quotient {
    /// This result, if it takes the value that `expected` gives.
    pub fn checked(
        self,
        variables: usize,
        context: &Context,
        expected: impl Fn(&Point) -> Option<u64>,
    ) -> Result<Self> {
        verify(variables, context, |point| {
            Ok(self.value_at(point, context)?.zip(expected(point)).map(|(a, b)| a == b))
        })?;
        Ok(self)
    }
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
