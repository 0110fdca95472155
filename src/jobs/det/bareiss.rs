//! Fraction-free elimination: every entry stays a minor, so each division is exact.

use super::PolyMatrix;
use super::growth::{Growth, Size};
use crate::Result;
use crate::domain::Context;
use crate::integer::{Int, long};
use crate::matrix::Grid;
use crate::plan::{Estimate, Findings, Runner, Task, Turn};
use crate::poly::{Expansion, LEAST_PACKED_DIVIDEND_BITS, PRODUCTS_PER_QUOTIENT, Poly, kronecker_seconds};
use crate::rates::SECONDS;
use crate::runtime::{Method, Snapshots};
use crate::store::Stored;
use crate::store::record::Digest;
use crate::sys::parallel::*;
use std::sync::Arc;

/// The least that one step takes for one entry.
const ENTRY_SECONDS: f64 = 3.0 * SECONDS.polynomial_operation;

trait ExactRing: Stored + Clone + Send + Sync + From<i64> + std::ops::Neg<Output = Self> {
    /// How much work it brings as a pivot; zero only for zero.
    fn size(&self) -> u64;
    /// `(a·b − c·d) / divisor`.
    fn step(a: &Self, b: &Self, c: &Self, d: &Self, divisor: &Self, budget: f64) -> Result<Self>;
}

impl ExactRing for Int {
    fn size(&self) -> u64 {
        self.bits()
    }

    fn step(a: &Self, b: &Self, c: &Self, d: &Self, divisor: &Self, _: f64) -> Result<Self> {
        Ok(&(&(a * b) - &(c * d)) / divisor)
    }
}

impl ExactRing for Poly {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn step(a: &Self, b: &Self, c: &Self, d: &Self, divisor: &Self, budget: f64) -> Result<Self> {
        for (left, right) in
            [(a, b), (c, d)].into_iter().filter(|(left, right)| (left.len() * right.len()) as f64 > budget / 1e4)
        {
            Expansion::of(&[(left.clone(), 1), (right.clone(), 1)]).require(budget)?;
        }
        let (first, second) = join(|| a * b, || -(c * d));
        let difference = Poly::sum_of(vec![first, second]);
        Ok(if divisor.is_one() {
            difference
        } else {
            difference.div_exact(divisor).expect("Sylvester's identity makes it exact")
        })
    }
}

/// The row, from `first` on, whose entry in `column` brings the least work.
fn lightest_pivot<T: ExactRing>(matrix: &Grid<T>, first: usize, column: usize) -> Option<usize> {
    let size = |&row: &usize| matrix[(row, column)].size();
    (first..matrix.rows()).filter(|row| size(row) > 0).min_by_key(size)
}

/// Clears column `k` with the first of `rows`, which is then freed. Returns the pivot.
fn clear_column<T: ExactRing>(rows: &mut [T], width: usize, k: usize, previous: &T, context: &Context) -> Result<T> {
    let budget = context.memory / (2 * context.threads).max(rows.len() / width) as f64;
    let (top, below) = rows.split_at_mut(width);
    below.par_chunks_mut(width).try_for_each(|row| {
        let multiplier = std::mem::replace(&mut row[k], T::from(0));
        let rest = &mut row[k + 1..];
        rest.par_iter_mut().zip(top[k + 1..].par_iter()).try_for_each(|(entry, above)| {
            context.monitor.stop_if_cancelled();
            T::step(entry, &top[k], &multiplier, above, previous, budget).map(|value| *entry = value)
        })
    })?;
    let pivot = std::mem::replace(&mut top[k], T::from(0));
    top.fill(T::from(0));
    Ok(pivot)
}

/// A square matrix, some of whose columns are cleared.
struct FractionFree<T> {
    matrix: Grid<T>,
    cleared: usize,
    previous: T,
    negative: bool,
    snapshots: Snapshots,
}

impl<T: ExactRing> FractionFree<T> {
    /// It goes on from a snapshot if there is one.
    fn new(matrix: Grid<T>, context: &Context) -> Self {
        let identify = |digest: &mut Digest| matrix.entries().iter().for_each(|entry| digest.bytes(&entry.encode()));
        let n = matrix.rows();
        let snapshots = context.snapshots(context.identity("bareiss", identify));
        match snapshots.restore(<((u64, u64), (T, Vec<T>))>::read) {
            Some(((cleared, negative), (previous, entries))) => Self {
                matrix: Grid::new(n, n, entries),
                cleared: cleared as usize,
                previous,
                negative: negative == 1,
                snapshots,
            },
            None => Self { matrix, cleared: 0, previous: T::from(1), negative: false, snapshots },
        }
    }

    /// Brings the next pivot to the top of the rows that are left, or gives the determinant if there is none.
    fn choose_pivot(&mut self) -> Option<T> {
        let k = self.cleared;
        if k == self.matrix.rows() {
            let last = std::mem::replace(&mut self.previous, T::from(0));
            return Some(if self.negative { -last } else { last });
        }
        let Some(row) = lightest_pivot(&self.matrix, k, k) else { return Some(T::from(0)) };
        self.matrix.swap_rows(k, row);
        self.negative ^= row != k;
        None
    }

    fn clear_next(&mut self, context: &Context) -> Result<()> {
        let (n, k) = (self.matrix.rows(), self.cleared);
        self.previous = clear_column(&mut self.matrix.entries_mut()[k * n..], n, k, &self.previous, context)?;
        self.cleared += 1;
        self.snapshots.offer(|out| {
            (self.cleared as u64, u64::from(self.negative)).write(out);
            self.previous.write(out);
            out.list(self.matrix.entries(), |out, entry| entry.write(out));
        });
        Ok(())
    }
}

fn eliminate<T: ExactRing>(matrix: Grid<T>, context: &Context) -> Result<T> {
    context.stage("elimination", || {
        context.monitor.expect(matrix.rows() as u64);
        let mut elimination = FractionFree::new(matrix, context);
        loop {
            if let Some(determinant) = elimination.choose_pivot() {
                return Ok(determinant);
            }
            elimination.clear_next(context)?;
            context.monitor.advance(1);
        }
    })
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
    let n = matrix.order();
    let sizes = growth.sizes(0..matrix.order());
    let all_terms: usize = matrix.present().values().map(|&slot| matrix.distinct[slot as usize].len()).sum();
    let mut terms = 1.0;
    let mut model = Vec::new();
    let mut bytes = 0.0f64;
    for (k, size) in (1..).zip(&sizes) {
        terms = (terms * all_terms as f64 / (n * n) as f64 * k as f64).clamp(1.0, size.monomials);
        let entries = ((n - k) * (n - k)) as f64;
        let by_terms = terms * terms * Size { bits: 2.0 * size.bits, ..*size }.product_seconds(size.bits);
        let packed = kronecker_seconds(size.square_cells, 2.0 * size.bits);
        // The first step divides by one.
        let division = match k {
            1 => 0.0,
            _ if 2.0 * size.bits < LEAST_PACKED_DIVIDEND_BITS as f64 => by_terms,
            _ => by_terms.min(PRODUCTS_PER_QUOTIENT * packed),
        };
        let step = 2.0 * by_terms.min(packed) + division;
        let sorted = sizes.get(k).map_or(terms, |next| next.monomials.min(terms * terms).max(terms));
        model.push(StepModel {
            terms,
            fixed_seconds: entries * ENTRY_SECONDS,
            term_seconds: entries * (step + SECONDS.sorted_term * sorted),
        });
        bytes = bytes.max((entries + 4.0) * terms * size.term_bytes());
    }
    let seconds =
        model.iter().map(|step| step.fixed_seconds + step.term_seconds).sum::<f64>() + terms * SECONDS.finished_term;
    let estimate = Estimate { may_be_smaller: true, ..Estimate::new(Method::Bareiss, seconds, bytes) };
    let next_seconds = SECONDS.polynomial_operation * (n * n) as f64 + SECONDS.interpolated_term * all_terms as f64;
    let runner = InTurns {
        matrix: matrix.clone(),
        elimination: None,
        model,
        rank: None,
        next_seconds,
        remaining_seconds: seconds,
    };
    Task::new(estimate, move |context| eliminate(matrix.measure(Poly::clone), context)).in_turns("bareiss", runner)
}

/// What the bounds say of one step: the terms of an entry, and the time that does and does not depend on them.
struct StepModel {
    terms: f64,
    fixed_seconds: f64,
    term_seconds: f64,
}

/// A turn clears one column. The first copies the matrix and probes its rank, which no bound foresees.
struct InTurns {
    matrix: Arc<PolyMatrix>,
    elimination: Option<FractionFree<Poly>>,
    model: Vec<StepModel>,
    rank: Option<usize>,
    next_seconds: f64,
    remaining_seconds: f64,
}

impl Runner<Poly> for InTurns {
    fn next_seconds(&self) -> f64 {
        self.next_seconds
    }

    fn remaining_seconds(&self) -> f64 {
        self.remaining_seconds
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<Poly>> {
        if let Some(elimination) = &mut self.elimination {
            context.stage("elimination", || elimination.clear_next(context))?;
        }
        let rank = *self.rank.get_or_insert_with(|| self.matrix.probed_rank(context));
        let elimination =
            self.elimination.get_or_insert_with(|| FractionFree::new(self.matrix.measure(Poly::clone), context));
        if let Some(determinant) = elimination.choose_pivot() {
            return Ok(Turn::proved(determinant));
        }
        let (n, k) = (self.matrix.order(), elimination.cleared);
        let rows = &elimination.matrix.entries()[k * n..];
        self.next_seconds = step_seconds(rows, n, k);
        // Later entries are taken to fall as far short of their bounds as these do, and a step squares that.
        let terms = rows.iter().map(Poly::len).sum::<usize>() as f64 / (n - k).pow(2) as f64;
        let shortfall = (terms / self.model[k].terms).powi(2);
        let later = self.model.iter().take(rank).skip(k + 1);
        self.remaining_seconds =
            later.fold(self.next_seconds, |sum, step| sum + step.fixed_seconds + shortfall * step.term_seconds);
        Ok(Turn::Going)
    }

    fn findings(&self) -> Option<Findings> {
        Some(Vec::from_iter(self.rank.map(|rank| ("probed rank", rank.to_string()))))
    }
}

/// The estimated time to clear column `k` with the first of `rows`, each of which has `width` entries.
fn step_seconds(rows: &[Poly], width: usize, k: usize) -> f64 {
    let weight = |entry: &Poly| entry.len() as f64 * (1.0 + entry.max_bits() as f64 / 40.0);
    let sum = |entries: &[Poly]| entries.iter().map(weight).sum::<f64>();
    let (top, below) = rows.split_at(width);
    let pivot = weight(&top[k]);
    let above = sum(&top[k + 1..]);
    let products: f64 = below.chunks(width).map(|row| sum(&row[k + 1..]) * pivot + weight(&row[k]) * above).sum();
    ENTRY_SECONDS * (below.len() / width * (width - k - 1)) as f64 + SECONDS.sorted_term_product * products
}

/// The exact rank, unless it takes more than about `seconds`.
pub fn rank_within(mut matrix: Grid<Poly>, mut seconds: f64, context: &Context) -> Result<Option<usize>> {
    let height = matrix.rows();
    let width = matrix.columns();
    let mut rank = 0;
    let mut previous = Poly::one();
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
