//! A determinant and all of Cramer's numerators by one Crout elimination, one system a lane. Primes may be wide.

use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{Batch, LaneField};

/// Systems advance in lockstep to share their inversions, as far as they fit the second-level cache.
const MAX_LOCKSTEP: usize = 8;
const LOCKSTEP_BYTES: usize = 600 << 10;
/// Inner products with one row that are taken together.
const TILE: usize = 4;

/// Which input stands where in (A | B). No rows are exchanged, so A's leading minors should seldom vanish.
pub struct CramerSystem {
    pub order: usize,
    pub columns: usize,
    /// Only the last so many unknowns are wanted.
    pub wanted: usize,
    /// By rows.
    pub slots: Vec<u32>,
    /// For each row and for each column, the zeros at its start. Elimination keeps them.
    pub row_starts: Vec<usize>,
    pub column_starts: Vec<usize>,
}

impl CramerSystem {
    /// Multiply-adds for one lane.
    pub fn cost(&self) -> f64 {
        let (n, count) = (self.order, self.columns - self.order);
        let of_row = |i: usize| {
            (0..self.columns)
                .map(|j| i.min(j).saturating_sub(self.row_starts[i].max(self.column_starts[j])))
                .sum::<usize>()
        };
        let products = (0..n).map(of_row).sum::<usize>() + count * self.wanted * self.wanted / 2;
        1.3 * products as f64 + 14.0 * (n * self.columns + 2 * count * self.wanted) as f64 + 150.0 * n as f64
    }

    /// Vectors of scratch for one system: −L by rows, U by columns, and the pivots' inverses.
    pub fn scratch(&self) -> usize {
        self.order * (self.order + self.columns + 1)
    }
}

/// Output 0 is det A, and the wanted rows of adj(A)·B follow. If it is zero a pivot has vanished, and the rest is
/// wrong.
pub fn cramer(field: &LaneField, system: &CramerSystem, batch: &mut Batch) {
    on_lanes!(field.simd(), V => cramer_on::<V>(field, system, batch))
}

#[inline(always)]
fn cramer_on<V: Lanes>(field: &LaneField, system: &CramerSystem, batch: &mut Batch) {
    let m = Montgomery::<V>::new(field);
    let groups = batch.groups;
    let n = system.order;
    let size = system.scratch();
    let run = field.products_per_fold();
    let lockstep = (LOCKSTEP_BYTES / (size * size_of::<V>())).clamp(1, MAX_LOCKSTEP.min(groups));
    let inputs = batch.inputs.vectors::<V>();
    let scratch = batch.scratch.vectors_mut::<V>(lockstep * size);
    let outputs = batch.outputs.vectors_mut::<V>((1 + system.wanted * (system.columns - n)) * groups);
    for first in (0..groups).step_by(lockstep) {
        let members = lockstep.min(groups - first);
        let scratch = &mut scratch[..members * size];
        let mut determinants = [m.one; MAX_LOCKSTEP];
        for (group, factors) in (first..).zip(scratch.chunks_exact_mut(size)) {
            let (lower, upper) = factors.split_at_mut(n * n);
            for (i, row) in system.slots.chunks_exact(system.columns).enumerate() {
                for (j, &slot) in row.iter().enumerate() {
                    *(if j < i { &mut lower[i * n + j] } else { &mut upper[j * n + i] }) =
                        inputs[slot as usize * groups + group];
                }
            }
        }
        for k in 0..n {
            let mut pivots = [m.one; MAX_LOCKSTEP];
            for ((factors, pivot), determinant) in
                scratch.chunks_exact_mut(size).zip(&mut pivots).zip(&mut determinants)
            {
                let (lower, upper) = factors.split_at_mut(n * n);
                let row = &lower[k * n..][..k];
                let starts = &system.column_starts[k..];
                add_products((&m, run), row, system.row_starts[k], &mut upper[k * n..system.columns * n], n, starts, k);
                *pivot = upper[k * n + k];
                *determinant = m.mul(*determinant, *pivot);
            }
            m.invert_all(&mut pivots[..members], &mut [V::zero(); MAX_LOCKSTEP]);
            for (factors, inverse) in scratch.chunks_exact_mut(size).zip(pivots) {
                factors[size - n + k] = inverse;
                let (lower, upper) = factors.split_at_mut(n * n);
                let below = &mut lower[(k + 1) * n..];
                let starts = &system.row_starts[k + 1..];
                add_products((&m, run), &upper[k * n..][..k], system.column_starts[k], below, n, starts, k);
                for row in below.chunks_exact_mut(n) {
                    row[k] = m.mul(row[k], m.neg_factor(inverse));
                }
            }
        }
        for ((group, factors), determinant) in (first..).zip(scratch.chunks_exact_mut(size)).zip(determinants) {
            outputs[group] = determinant;
            let solutions = substitute_back(&m, run, system, factors);
            for (j, column) in solutions.chunks_exact(n).enumerate() {
                for (i, &value) in column[..system.wanted].iter().rev().enumerate() {
                    outputs[(1 + i * (system.columns - n) + j) * groups + group] = m.mul(value, determinant);
                }
            }
        }
    }
}

/// The solutions by columns, each from its last unknown up. Reversed so, the inner products are those of elimination.
#[inline(always)]
fn substitute_back<'a, V: Lanes>(
    m: &Montgomery<V>,
    run: usize,
    system: &CramerSystem,
    factors: &'a mut [V],
) -> &'a [V] {
    let n = system.order;
    let (row, rest) = factors.split_at_mut(n * n);
    let (upper, rest) = rest.split_at_mut(n * n);
    let (solutions, inverses) = rest.split_at_mut((system.columns - n) * n);
    solutions.chunks_exact_mut(n).for_each(<[V]>::reverse);
    for (done, i) in (n - system.wanted..n).rev().enumerate() {
        for (step, entry) in row[..done].iter_mut().enumerate() {
            *entry = m.neg(upper[(n - 1 - step) * n + i]);
        }
        add_products((m, run), &row[..done], 0, solutions, n, &[], done);
        for column in solutions.chunks_exact_mut(n) {
            column[done] = m.mul(column[done], inverses[i]);
        }
    }
    solutions
}

/// Adds to place `k` of each of the `lines` the inner product of its first `k` entries with `factors`. Those are zero
/// before `start`, and each line is before its own of the `starts`, if they are given.
#[inline(always)]
fn add_products<V: Lanes>(
    (m, run): (&Montgomery<V>, usize),
    factors: &[V],
    start: usize,
    lines: &mut [V],
    len: usize,
    starts: &[usize],
    k: usize,
) {
    for (index, tile) in lines.chunks_mut(TILE * len).enumerate() {
        let count = tile.len() / len;
        let first = starts
            .get(index * TILE..index * TILE + count)
            .and_then(|firsts| firsts.iter().min())
            .map_or(start, |&least| least.max(start));
        if first >= k {
            continue;
        }
        // A short tile repeats its last line.
        let mut places = [0; TILE];
        let mut sums = [V::zero(); TILE];
        for (line, (place, sum)) in places.iter_mut().zip(&mut sums).enumerate() {
            *place = line.min(count - 1) * len;
            *sum = tile[*place + k].mul_low(m.one);
        }
        for from in (first..k).step_by(run) {
            let factors = &factors[from..k.min(from + run)];
            let mut parts = [factors; TILE];
            for (part, place) in parts.iter_mut().zip(places) {
                *part = &tile[place + from..][..factors.len()];
            }
            for (step, &factor) in factors.iter().enumerate() {
                for (sum, part) in sums.iter_mut().zip(parts) {
                    *sum = sum.add(factor.mul_low(part[step]));
                }
            }
            for sum in &mut sums {
                *sum = m.fold(*sum);
            }
        }
        for (sum, place) in sums.into_iter().zip(places) {
            tile[place + k] = m.reduce_short(sum);
        }
    }
}

/// Sets the inputs to the values of polynomials, at the `nodes` that fill the batch. Primes may be wide.
pub fn polynomial_values(field: &LaneField, polys: &[Vec<u32>], nodes: &[u32], batch: &mut Batch) {
    let longest = polys.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let run = field.products_per_fold();
    batch.groups = nodes.len() / field.simd().width();
    assert_eq!(batch.groups, TILE);
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let powers = batch.scratch.vectors_mut::<V>(longest * TILE).as_chunks_mut::<TILE>().0;
        powers[0] = [m.one; TILE];
        for k in 1..longest {
            for group in 0..TILE {
                powers[k][group] = m.mul(powers[k - 1][group], V::load(&nodes[group * V::WIDTH..]));
            }
        }
        for (values, poly) in
        batch.inputs.vectors_mut::<V>(polys.len() * TILE).as_chunks_mut::<TILE>().0.iter_mut().zip(polys)
        {
            let mut sums = [V::zero(); TILE];
            for (coefficients, powers) in poly.chunks(run).zip(powers.chunks(run)) {
                for (&coefficient, powers) in coefficients.iter().zip(powers) {
                    for (sum, power) in sums.iter_mut().zip(powers) {
                        *sum = sum.add(power.mul_low(V::factor(coefficient)));
                    }
                }
                for sum in &mut sums {
                    *sum = m.fold(*sum);
                }
            }
            for (value, sum) in values.iter_mut().zip(sums) {
                *value = m.reduce_short(sum);
            }
        }
    })
}
