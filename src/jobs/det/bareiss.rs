//! Fraction-free elimination: every entry stays a minor, so each division is exact.

use super::growth::{Growth, Size};
use super::interpolate::PolyMatrix;
use crate::Result;
use crate::algebra::{Expansion, Grid, Int, Poly, kronecker_seconds, long};
use crate::plan::{Estimate, Task};
use crate::rates::SECONDS;
use crate::runtime::Method;
use crate::store::Context;
use rayon::prelude::*;
use std::sync::Arc;

/// The least that one step takes for one entry.
const ENTRY_SECONDS: f64 = 3.0 * SECONDS.polynomial_operation;

trait Ring: Clone + Send + Sync + From<i64> + std::ops::Neg<Output = Self> {
    /// How much work it brings as a pivot; zero only for zero.
    fn size(&self) -> u64;
    /// `(a·b − c·d) / divisor`.
    fn step(a: &Self, b: &Self, c: &Self, d: &Self, divisor: &Self, budget: f64) -> Result<Self>;
}

impl Ring for Int {
    fn size(&self) -> u64 {
        self.bits()
    }

    fn step(a: &Self, b: &Self, c: &Self, d: &Self, divisor: &Self, _: f64) -> Result<Self> {
        Ok(&(&(a * b) - &(c * d)) / divisor)
    }
}

impl Ring for Poly {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn step(a: &Self, b: &Self, c: &Self, d: &Self, divisor: &Self, budget: f64) -> Result<Self> {
        for (left, right) in
            [(a, b), (c, d)].into_iter().filter(|(left, right)| (left.len() * right.len()) as f64 > budget / 1e4)
        {
            Expansion::of(&[(left.clone(), 1), (right.clone(), 1)]).require(budget)?;
        }
        let (first, second) = rayon::join(|| a * b, || -(c * d));
        let difference = Poly::sum_of(vec![first, second]);
        Ok(if divisor.is_one() {
            difference
        } else {
            difference.div_exact(divisor).expect("Sylvester's identity makes it exact")
        })
    }
}

/// The row, from `first` on, whose entry in `column` brings the least work.
fn lightest_pivot<T: Ring>(matrix: &Grid<T>, first: usize, column: usize) -> Option<usize> {
    let size = |&row: &usize| matrix[(row, column)].size();
    (first..matrix.rows()).filter(|row| size(row) > 0).min_by_key(size)
}

/// Clears column `k` with the first of `rows`, which is then freed. Returns the pivot.
fn clear_column<T: Ring>(rows: &mut [T], width: usize, k: usize, previous: &T, context: &Context) -> Result<T> {
    let budget = context.memory / (2 * context.threads).max(rows.len() / width) as f64;
    let (top, below) = rows.split_at_mut(width);
    below.par_chunks_mut(width).try_for_each(|row| {
        let (multiplier, rest) = (std::mem::replace(&mut row[k], T::from(0)), &mut row[k + 1..]);
        rest.par_iter_mut().zip(&top[k + 1..]).try_for_each(|(entry, above)| {
            context.monitor.stop_if_cancelled();
            T::step(entry, &top[k], &multiplier, above, previous, budget).map(|value| *entry = value)
        })
    })?;
    let pivot = std::mem::replace(&mut top[k], T::from(0));
    top.fill(T::from(0));
    Ok(pivot)
}

/// `None` if `affords` refuses a step. It sees the rows that are left, and the pivot's column.
fn eliminate_while<T: Ring>(
    mut matrix: Grid<T>,
    mut affords: impl FnMut(&[T], usize) -> bool,
    context: &Context,
) -> Result<Option<T>> {
    let (n, mut previous, mut negative) = (matrix.rows(), T::from(1), false);
    context.monitor.expect(n as u64);
    for k in 0..n {
        let Some(row) = lightest_pivot(&matrix, k, k) else {
            return Ok(Some(T::from(0)));
        };
        matrix.swap_rows(k, row);
        negative ^= row != k;
        if !affords(&matrix.entries()[k * n..], k) {
            return Ok(None);
        }
        previous = clear_column(&mut matrix.entries_mut()[k * n..], n, k, &previous, context)?;
        context.monitor.advance(1);
    }
    Ok(Some(if negative { -previous } else { previous }))
}

fn eliminate<T: Ring>(matrix: Grid<T>, context: &Context) -> Result<T> {
    context
        .stage("elimination", || eliminate_while(matrix, |_, _| true, context))
        .map(|found| found.expect("no step is refused"))
}

/// `bits` bounds the determinant.
pub fn integers(matrix: Arc<Grid<Int>>, bits: f64) -> Task<Int> {
    let n = matrix.rows();
    // Two products and a division that costs about four more; the first step divides by one.
    let step = |k: usize| {
        let length = bits * k as f64 / n as f64;
        ((n - k) * (n - k)) as f64 * if k == 1 { 2.0 } else { 6.0 } * long::product_seconds(length, length)
    };
    let estimate =
        Estimate::new(Method::Bareiss, (1..n).map(step).sum(), (n * n) as f64 * Int::footprint_of(bits / 4.0));
    Task::new(estimate, move |context| eliminate(Arc::unwrap_or_clone(matrix), context))
}

pub fn polynomials(matrix: Arc<PolyMatrix>, growth: &Growth) -> Task<Poly> {
    let (n, sizes) = (matrix.order(), growth.sizes(0..matrix.order()));
    let all_terms: usize = matrix.slots.entries().iter().map(|&slot| matrix.distinct[slot as usize].len()).sum();
    let (mut terms, mut seconds, mut bytes) = (1.0, 0.0, 0.0f64);
    for (k, size) in (1..).zip(&sizes) {
        terms = (terms * all_terms as f64 / (n * n) as f64 * k as f64).clamp(1.0, size.monomials);
        let entries = ((n - k) * (n - k)) as f64;
        let by_terms = terms * terms * Size { bits: 2.0 * size.bits, ..*size }.product_seconds(size.bits);
        // The first step divides by one, and its products may be dense.
        let step = match &sizes[..] {
            [_, next, ..] if k == 1 => 2.0 * by_terms.min(kronecker_seconds(next.cells, next.bits)),
            _ => 3.0 * by_terms,
        };
        let sorted = sizes.get(k).map_or(terms, |next| next.monomials.min(terms * terms).max(terms));
        seconds += entries * (ENTRY_SECONDS + step + SECONDS.sorted_term * sorted);
        bytes = bytes.max((entries + 4.0) * terms * size.term_bytes());
    }
    seconds += terms * SECONDS.finished_term;
    let estimate = Estimate { may_be_smaller: true, ..Estimate::new(Method::Bareiss, seconds, bytes) };
    Task::new(estimate, move |context| eliminate(matrix.measure(Poly::clone), context))
}

/// The determinant, if so much cancels that it takes less than about `seconds`. No bound foresees a low rank.
pub fn attempt(matrix: &PolyMatrix, mut seconds: f64, context: &Context) -> Option<Poly> {
    let n = matrix.order();
    let affords = |rows: &[Poly], k: usize| {
        seconds -= step_seconds(rows, n, k);
        seconds > 0.0
    };
    context.stage("trial", || eliminate_while(matrix.measure(Poly::clone), affords, context).ok().flatten())
}

/// The estimated time to clear column `k` with the first of `rows`, each of which has `width` entries.
fn step_seconds(rows: &[Poly], width: usize, k: usize) -> f64 {
    let weight = |entry: &Poly| entry.len() as f64 * (1.0 + entry.max_bits() as f64 / 40.0);
    let sum = |entries: &[Poly]| entries.iter().map(weight).sum::<f64>();
    let (top, below) = rows.split_at(width);
    let (pivot, above) = (weight(&top[k]), sum(&top[k + 1..]));
    let products: f64 = below.chunks(width).map(|row| sum(&row[k + 1..]) * pivot + weight(&row[k]) * above).sum();
    ENTRY_SECONDS * (below.len() / width * (width - k - 1)) as f64 + SECONDS.sorted_term_product * products
}

/// The exact rank, unless it takes more than about `seconds`.
pub fn rank_within(mut matrix: Grid<Poly>, mut seconds: f64, context: &Context) -> Result<Option<usize>> {
    let (height, width, mut rank, mut previous) = (matrix.rows(), matrix.columns(), 0, Poly::one());
    if ENTRY_SECONDS * (height * width * height.min(width)) as f64 / 3.0 > seconds {
        return Ok(None);
    }
    for k in 0..width {
        let Some(row) = lightest_pivot(&matrix, rank, k) else { continue };
        matrix.swap_rows(rank, row);
        let rows = &mut matrix.entries_mut()[rank * width..];
        seconds -= step_seconds(rows, width, k);
        if seconds < 0.0 {
            return Ok(None);
        }
        previous = clear_column(rows, width, k, &previous, context)?;
        rank += 1;
    }
    Ok(Some(rank))
}
