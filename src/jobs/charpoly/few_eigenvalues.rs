//! Matrices with a short minimal polynomial m, such as those of symmetric graphs.
//!
//! Horner's rule for m(A) proves that it is zero. The traces of its partial results are the coefficients of N, where
//! χ′/χ = N/m, and that equation gives the characteristic polynomial χ by a recurrence as short as m.

use crate::domain::Context;
use crate::field::{Field, ScalarField};
use crate::integer::{Int, log2_sum};
use crate::kernel::{self, Buffer, Digits, LaneField, Prime, Rows};
use crate::matrix::Grid;
use crate::plan::{Estimate, Task};
use crate::random::Random;
use crate::rates::{COST, SECONDS};
use crate::reconstruct::{Magnitude, Rounds};
use crate::runtime::Method;
use crate::upoly::Recurrence;
use crate::{Error, Result};
use std::sync::Arc;

/// Horner's rule works on this many vectors of columns at once.
const GROUPS: usize = 4;
/// Up to this share of the order, a minimal polynomial counts as short.
const MAX_DEGREE_SHARE: f64 = 0.25;

/// The non-zero entries, by rows.
struct Sparse {
    order: usize,
    rows: Rows,
    entries: Digits,
    /// log₂ of the largest sum of magnitudes in a row, which bounds the eigenvalues.
    norm_bits: f64,
}

/// The coefficients from the lowest; `None` unless a probe of about `seconds` finds the minimal polynomial.
pub fn plan(matrix: &Grid<Int>, seconds: f64, context: &Context) -> Option<Task<Vec<Int>>> {
    let present = matrix.entries().iter().filter(|entry| !entry.is_zero()).count() as f64;
    let n = matrix.rows() as f64;
    let step_seconds = present * SECONDS.scalar_product / 2.0;
    let most = ((seconds - present * SECONDS.scanned_entry) / step_seconds / 2.0).min(MAX_DEGREE_SHARE * n);
    let sparse = Arc::new((most >= 2.0).then(|| Sparse::new(matrix))?);
    let field = LaneField::uniform(context.simd, Prime::descending(1).next()?);
    let degree = sparse.annihilator(&field, most as usize)?.len() - 1;

    let magnitude = Magnitude::unscaled(degree as f64 * (sparse.norm_bits + 1.0) + n.log2() + 1.0);
    let per_step =
        n * (COST.horner_entry * present + COST.horner_row * n) * context.seconds_per_product() + 2.0 * step_seconds;
    let seconds = per_step * (degree * magnitude.prime_count()) as f64
        + n * degree as f64 * crate::integer::long::product_seconds(n * sparse.norm_bits, magnitude.bits);
    let estimate = Estimate::new(Method::Krylov, seconds, 20.0 * present + n * n * sparse.norm_bits / 4.0)
        .detail("probed minimal degree", degree)
        .detail("primes", magnitude.prime_count());
    Some(Task::new(estimate, move |context| {
        let mut rounds: Rounds = Rounds::new(magnitude.primes(1, |_| true)?, 1);
        let images = |primes: &[Prime]| primes.iter().map(|&prime| sparse.image(prime, degree, context)).collect();
        context.stage("minimal polynomial", || rounds.take::<Vec<u32>>(rounds.left, images))?;
        let mut minimal = rounds.combine(context)?;
        let traces = minimal.split_off(degree + 1);
        // Every partial result is then within the primes' reach, so m(A) is zero and the traces are exact.
        let reach = log2_sum(minimal.iter().enumerate().map(|(k, m)| m.log2() + k as f64 * sparse.norm_bits));
        if reach + n.log2() > magnitude.bits {
            return Err(unlucky());
        }
        Ok(from_logarithmic_derivative(&minimal, &traces, sparse.order))
    }))
}

fn unlucky() -> Error {
    Error::limit("the minimal polynomial is not as short as it seemed")
}

impl Sparse {
    fn new(matrix: &Grid<Int>) -> Self {
        let mut rows = Rows::default();
        let mut entries = Vec::new();
        let mut norm_bits = 0.0f64;
        for i in 0..matrix.rows() {
            let first = entries.len();
            for (j, entry) in matrix.row(i).iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
                rows.columns.push(j as u32);
                entries.push(entry);
            }
            rows.ends.push(entries.len() as u32);
            norm_bits = norm_bits.max(log2_sum(entries[first..].iter().map(|entry| entry.log2())));
        }
        Self { order: matrix.rows(), rows, entries: Digits::new(entries.len(), |index| entries[index]), norm_bits }
    }

    /// The recurrence of uᵀAᵏv, from its lowest coefficient; `None` if its degree is over `most`. The vectors are
    /// fixed, since an unlucky choice only makes the proof fail.
    fn annihilator(&self, field: &LaneField, most: usize) -> Option<Vec<u32>> {
        let prime = field.prime(0);
        let mut random = Random::fixed(0);
        let m = ScalarField::new(prime.get().into());
        let entries = self.entries.reduce(field, 1);
        let [left, mut right] = [(); 2].map(|()| m.random_units(self.order, &mut random));
        let mut recurrence = Recurrence::new(&m);
        while !recurrence.is_settled() {
            (recurrence.length() <= most).then(|| recurrence.push(m.dot(&left, &right), &m))??;
            let mut start = 0;
            let row = |&end: &u32| {
                let places = std::mem::replace(&mut start, end as usize)..end as usize;
                let products = entries[places.clone()].iter().zip(&self.rows.columns[places]);
                let sum = products.map(|(&entry, &j)| u128::from(u64::from(entry) * right[j as usize])).sum();
                u64::from(prime.reduce_wide(sum))
            };
            right = self.rows.ends.iter().map(row).collect();
        }
        Some(recurrence.annihilator.into_iter().map(|coefficient| m.lift(coefficient) as u32).collect())
    }

    /// The residues of m and then of N, each from its lowest coefficient.
    fn image(&self, prime: Prime, degree: usize, context: &Context) -> Result<Vec<u32>> {
        let field = LaneField::uniform(context.simd, prime);
        let minimal = self.annihilator(&field, degree).filter(|found| found.len() == degree + 1).ok_or_else(unlucky)?;
        let entries = self.entries.reduce(&field, prime.montgomery(1));
        let lanes = GROUPS * context.simd.width();
        let block_traces = |(partial, product): &mut (Buffer, Buffer), block: usize| {
            // The entries are in Montgomery form, so the partial results stay plain.
            let columns = block * lanes..self.order.min((block + 1) * lanes);
            let mut traces = Vec::new();
            partial.words_mut(self.order * lanes).fill(0);
            for (power, &coefficient) in minimal.iter().enumerate().rev() {
                let words = partial.words_mut(self.order * lanes);
                let mut trace = 0;
                for column in columns.clone() {
                    let diagonal = &mut words[column * lanes + column % lanes];
                    *diagonal = prime.add(*diagonal as u32, coefficient).into();
                    trace = prime.add(trace, *diagonal as u32);
                }
                if power > 0 {
                    traces.push(trace);
                    kernel::inner_products(&field, &self.rows, &entries, GROUPS, partial, product);
                    std::mem::swap(partial, product);
                }
            }
            partial.words()[..self.order * lanes].iter().all(|&word| word == 0).then_some(traces).ok_or_else(unlucky)
        };
        let blocks = context.units(self.order.div_ceil(lanes), block_traces)?;
        let traces = (0..degree).rev().map(|step| blocks.iter().fold(0, |sum, block| prime.add(sum, block[step])));
        Ok(minimal.iter().copied().chain(traces).collect())
    }
}

/// The monic χ of this degree with m·χ′ = N·χ. N's leading coefficient is that degree.
fn from_logarithmic_derivative(minimal: &[Int], numerator: &[Int], order: usize) -> Vec<Int> {
    let degree = numerator.len();
    let mut chi = vec![Int::ZERO; order + 1];
    chi[order] = Int::ONE;
    // The coefficient of x^(k + degree − 1) has χₖ with the factor k − order, and otherwise only higher ones.
    for k in (0..order).rev() {
        let term = |gap: usize| {
            let weight = &minimal[degree - gap] * &Int::from((k + gap) as u64);
            &(&weight - numerator.get((degree - gap).wrapping_sub(1)).unwrap_or(&Int::ZERO)) * &chi[k + gap]
        };
        let sum = (1..=degree.min(order - k)).map(term).fold(Int::ZERO, |sum, term| &sum + &term);
        chi[k] = &sum / &Int::from((order - k) as u64);
    }
    chi
}
