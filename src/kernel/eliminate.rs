//! Determinants by blocked Crout elimination, one matrix a lane.
//!
//! Every entry is finished by one inner product and one reduction. Pivots are 4×4 blocks, inverted
//! through their adjugates, so a matrix needs only n/4 inversions; matrices advance in lockstep to share them.

use super::lanes::{Lanes, lanes_in};
use super::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use super::simd::on_lanes;
use super::{Batch, Field, Prime};
use std::ops::Range;

const BLOCK: usize = 4;
const MAX_LOCKSTEP: usize = 8;
/// Matrices in lockstep should fit in the second-level cache together.
const LOCKSTEP_BYTES: usize = 400 << 10;

type Block<V> = [[V; BLOCK]; BLOCK];

/// Output 0 is the determinant of the matrix whose entry (i, j) is input `slots[i * order + j]`.
pub fn determinants(field: &Field, order: usize, slots: &[u32], batch: &mut Batch) {
    on_lanes!(field.simd(), V => determinants_on::<V>(field, order, slots, batch))
}

/// The cost of one determinant, in multiply-adds.
pub fn determinant_cost(order: usize) -> f64 {
    let n = order as f64;
    n * n * n / 3.0 + 9.0 * n * n + 60.0 * n
}

/// An odd stride spreads a column over the cache's sets.
fn stride(order: usize) -> usize {
    order | 1
}

#[inline(always)]
fn determinants_on<V: Lanes>(field: &Field, order: usize, slots: &[u32], batch: &mut Batch) {
    let m = Montgomery::<V>::new(field);
    let groups = batch.groups;
    let size = order * stride(order);
    let lockstep = (LOCKSTEP_BYTES / (size * size_of::<V>()).max(1)).clamp(1, MAX_LOCKSTEP);
    let inputs = batch.inputs.vectors::<V>();
    let outputs = batch.outputs.vectors_mut::<V>(groups);
    outputs.fill(m.one);
    if order == 0 {
        return;
    }
    for (index, results) in outputs.chunks_mut(lockstep).enumerate() {
        let matrices = batch.scratch.vectors_mut::<V>(results.len() * size);
        eliminate(&m, field, order, Source { inputs: &inputs[index * lockstep..], slots, groups }, matrices, results);
    }
}

#[inline(always)]
fn eliminate<V: Lanes>(
    m: &Montgomery<V>,
    field: &Field,
    order: usize,
    source: Source<V>,
    matrices: &mut [V],
    results: &mut [V],
) {
    let mut cofactors = [[[V::zero(); BLOCK]; BLOCK]; MAX_LOCKSTEP];
    let (mut pivots, mut loaded, stride) = ([V::zero(); MAX_LOCKSTEP], [false; MAX_LOCKSTEP], stride(order));
    // The first block takes the remainder, so that every later tile is whole.
    let (mut previous, mut start, mut end) = (0, 0, (order - 1) % BLOCK + 1);
    loop {
        for (member, entries) in matrices.chunks_exact_mut(order * stride).enumerate() {
            let source = (!loaded[member]).then_some(Source { inputs: &source.inputs[member..], ..source });
            let mut matrix = Matrix { entries, order, stride, source };
            if start == 0 {
                matrix.load(0..end, 0..order);
                matrix.load(end..order, 0..end);
            } else {
                matrix.divide_panel(m, previous, start, &cofactors[member], pivots[member]);
                for row in (start..order).step_by(BLOCK) {
                    matrix.update_block(m, row, start, start);
                }
            }
            let result = &mut results[member];
            let mut attempt = 0;
            loop {
                pivots[member] = match end {
                    1 => matrix.entries[0],
                    _ => expand(m, &matrix.pivot_block(m, start, end), end == order, &mut cofactors[member]),
                };
                let stuck = pivots[member].zero_lanes() & !result.zero_lanes();
                if stuck == 0 || end == order || attempt == 2 {
                    break;
                }
                matrix.load(start..order, end..order);
                (matrix.source, loaded[member]) = (None, true);
                // A block that is singular everywhere is structural: one shared exchange usually mends all lanes.
                let shared = attempt == 0 && stuck == V::all_lanes();
                let odd = matrix.exchange_rows(field, start, end, stuck, shared);
                let negated = m.neg(*result);
                for lane in lanes_in(odd) {
                    result.words_mut()[lane] = negated.words()[lane];
                }
                attempt = if shared { 1 } else { 2 };
            }
            *result = m.mul(*result, pivots[member]);
            if start > 0 {
                for column in (end..order).step_by(BLOCK) {
                    matrix.update_block(m, start, column, start);
                }
            }
        }
        if end == order || results.iter().all(|result| result.zero_lanes() == V::all_lanes()) {
            return;
        }
        m.invert_all(&mut pivots[..results.len()], &mut [V::zero(); MAX_LOCKSTEP]);
        (previous, start, end) = (start, end, end + BLOCK);
    }
}

/// Entry (i, j) is input `slots[i * order + j]`, and the inputs lie `groups` apart.
#[derive(Clone, Copy)]
struct Source<'a, V> {
    inputs: &'a [V],
    slots: &'a [u32],
    groups: usize,
}

/// Finished columns hold −L below the diagonal blocks, and finished rows hold U.
struct Matrix<'a, V> {
    entries: &'a mut [V],
    order: usize,
    stride: usize,
    /// Entries are read from here when their turn comes, which saves a pass, until rows have to be exchanged.
    source: Option<Source<'a, V>>,
}

impl<V: Lanes> Matrix<'_, V> {
    #[inline(always)]
    fn load(&mut self, rows: Range<usize>, columns: Range<usize>) {
        let Some(Source { inputs, slots, groups }) = self.source else { return };
        for row in rows {
            let entries = &mut self.entries[row * self.stride..][columns.clone()];
            for (entry, &slot) in entries.iter_mut().zip(&slots[row * self.order..][columns.clone()]) {
                *entry = inputs[slot as usize * groups];
            }
        }
    }

    /// Adds the product of the first `depth` columns and rows to a 4×4 block.
    #[inline(always)]
    fn update_block(&mut self, m: &Montgomery<V>, row: usize, column: usize, depth: usize) {
        // Sixteen sums need the 32 registers that come with eight lanes.
        if V::WIDTH == 8 {
            self.update_tile::<4>(m, row, column, depth);
        } else {
            for half in [column, column + 2] {
                self.update_tile::<2>(m, row, half, depth);
            }
        }
    }

    #[inline(always)]
    fn update_tile<const COLUMNS: usize>(&mut self, m: &Montgomery<V>, row: usize, column: usize, depth: usize) {
        let stride = self.stride;
        let mut sums = [[V::zero(); COLUMNS]; BLOCK];
        if let Some(Source { inputs, slots, groups }) = self.source {
            for (i, sums) in sums.iter_mut().enumerate() {
                for (sum, &slot) in sums.iter_mut().zip(&slots[(row + i) * self.order + column..][..COLUMNS]) {
                    *sum = inputs[slot as usize * groups].mul_low(m.one);
                }
            }
        } else {
            for (i, sums) in sums.iter_mut().enumerate() {
                for (sum, entry) in sums.iter_mut().zip(&self.entries[(row + i) * stride + column..][..COLUMNS]) {
                    *sum = entry.mul_low(m.one);
                }
            }
        }
        let mut done = 0;
        while done < depth {
            let len = PRODUCTS_PER_FOLD.min(depth - done);
            let left_row = |i: usize| &self.entries[(row + i) * stride + done..][..len];
            let left = [left_row(0), left_row(1), left_row(2), left_row(3)];
            let mut at = done * stride + column;
            for step in 0..len {
                let right = &self.entries[at..at + COLUMNS];
                for (sums, left) in sums.iter_mut().zip(left) {
                    for (sum, right) in sums.iter_mut().zip(right) {
                        *sum = sum.add(left[step].mul_low(*right));
                    }
                }
                at += stride;
            }
            for sum in sums.as_flattened_mut() {
                *sum = m.fold(*sum);
            }
            done += len;
        }
        for (i, sums) in sums.iter().enumerate() {
            for (sum, entry) in sums.iter().zip(&mut self.entries[(row + i) * stride + column..][..COLUMNS]) {
                *entry = m.reduce_short(*sum);
            }
        }
    }

    /// The diagonal block `start..end`, padded with the identity.
    #[inline(always)]
    fn pivot_block(&self, m: &Montgomery<V>, start: usize, end: usize) -> Block<V> {
        let mut block = [[V::zero(); BLOCK]; BLOCK];
        for (i, row) in block.iter_mut().enumerate() {
            if end - start == BLOCK {
                row.copy_from_slice(&self.entries[(start + i) * self.stride + start..][..BLOCK]);
            } else if start + i < end {
                for (j, entry) in row.iter_mut().enumerate().filter(|(j, _)| start + j < end) {
                    *entry = self.entries[(start + i) * self.stride + start + j];
                }
            } else {
                row[i] = m.one;
            }
        }
        block
    }

    /// Multiplies the columns `start..end`, below the diagonal, by minus the inverse of their pivot block.
    #[inline(always)]
    fn divide_panel(&mut self, m: &Montgomery<V>, start: usize, end: usize, cofactors: &Block<V>, inverse: V) {
        let rows = self.entries[end * self.stride..].chunks_exact_mut(self.stride);
        let factors = [m.neg(inverse), inverse];
        if end - start == 1 {
            for row in rows {
                row[start] = m.mul(row[start], factors[0]);
            }
            return;
        }
        let mut multiplier = *cofactors;
        for (i, row) in multiplier.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry = m.mul(cofactors[j][i], factors[j % 2]);
            }
        }
        for row in rows {
            match end - start {
                2 => times_block(m, &mut row[start..start + 2], &multiplier),
                3 => times_block(m, &mut row[start..start + 3], &multiplier),
                _ => times_block(m, &mut row[start..start + BLOCK], &multiplier),
            }
        }
    }

    /// Brings independent rows into the block `start..end` in the `stuck` lanes: the same rows in all if
    /// `shared`. Returns the lanes whose sign changed. A lane without such rows is singular and is left alone.
    #[cold]
    #[inline(never)]
    fn exchange_rows(&mut self, field: &Field, start: usize, end: usize, stuck: u32, shared: bool) -> u32 {
        let mut odd = 0;
        for lane in lanes_in(stuck).take(if shared { 1 } else { V::WIDTH }) {
            let rows = self.independent_rows(field.prime(lane), lane, start, end);
            for (target, source) in (start..).zip(rows).filter(|(target, source)| target != source) {
                let (above, below) = self.entries.split_at_mut(source * self.stride);
                let (target, source) = (&mut above[target * self.stride..][..self.order], &mut below[..self.order]);
                if shared {
                    target.swap_with_slice(source);
                } else {
                    for (a, b) in target.iter_mut().zip(source) {
                        std::mem::swap(&mut a.words_mut()[lane], &mut b.words_mut()[lane]);
                    }
                }
                odd ^= if shared { stuck } else { 1 << lane };
            }
        }
        odd
    }

    /// The first rows from `start` on, at most `end − start`, that are independent in the columns `start..end`.
    fn independent_rows(&self, prime: Prime, lane: usize, start: usize, end: usize) -> Vec<usize> {
        let mut echelon: Vec<(usize, [u32; BLOCK])> = Vec::new();
        let mut rows = Vec::new();
        for row in start..self.order {
            let mut values = [0; BLOCK];
            for (value, entry) in values.iter_mut().zip(&self.entries[row * self.stride..][start..end]) {
                *value = entry.words()[lane] as u32;
            }
            for (lead, basis) in &echelon {
                let (pivot, factor) = (basis[*lead], values[*lead]);
                values = std::array::from_fn(|j| prime.sub(prime.mul(pivot, values[j]), prime.mul(factor, basis[j])));
            }
            if let Some(lead) = values.iter().position(|&value| value != 0) {
                echelon.push((lead, values));
                rows.push(row);
                if rows.len() == end - start {
                    break;
                }
            }
        }
        rows
    }
}

/// Replaces a row of at most four entries by its product with the block.
#[inline(always)]
fn times_block<V: Lanes>(m: &Montgomery<V>, row: &mut [V], block: &Block<V>) {
    let mut sums = [V::zero(); BLOCK];
    for (entry, block_row) in row.iter().zip(block) {
        for (sum, factor) in sums.iter_mut().zip(block_row) {
            *sum = sum.add(entry.mul_low(*factor));
        }
    }
    for (entry, sum) in row.iter_mut().zip(sums) {
        *entry = m.reduce_short(sum);
    }
}

/// The 2×2 minors of two rows, on the columns 01, 02, 03, 12, 13 and 23.
#[inline(always)]
fn minors<V: Lanes>(m: &Montgomery<V>, [a, b, c, d]: [V; BLOCK], [e, f, g, h]: [V; BLOCK]) -> [V; 6] {
    [
        m.cross(a, f, e, b),
        m.cross(a, g, e, c),
        m.cross(a, h, e, d),
        m.cross(b, g, f, c),
        m.cross(b, h, f, d),
        m.cross(c, h, g, d),
    ]
}

/// The signed 3×3 minors of one row above the two that gave `minors`.
#[inline(always)]
fn cofactors<V: Lanes>(m: &Montgomery<V>, [a, b, c, d]: [V; BLOCK], [ab, ac, ad, bc, bd, cd]: [V; 6]) -> [V; BLOCK] {
    let [minus_a, minus_b, minus_c, minus_d] = [m.neg_factor(a), m.neg_factor(b), m.neg_factor(c), m.neg_factor(d)];
    [
        m.reduce_short(b.mul_low(cd).add(minus_c.mul_low(bd)).add(d.mul_low(bc))),
        m.reduce_short(minus_a.mul_low(cd).add(c.mul_low(ad)).add(minus_d.mul_low(ac))),
        m.reduce_short(a.mul_low(bd).add(minus_b.mul_low(ad)).add(d.mul_low(ab))),
        m.reduce_short(minus_a.mul_low(bc).add(b.mul_low(ac)).add(minus_c.mul_low(ab))),
    ]
}

/// The determinant of a block and, unless it is the `last`, its cofactors with the odd rows negated.
#[inline(always)]
fn expand<V: Lanes>(m: &Montgomery<V>, block: &Block<V>, last: bool, out: &mut Block<V>) -> V {
    let lower = minors(m, block[2], block[3]);
    out[0] = cofactors(m, block[1], lower);
    if !last {
        let upper = minors(m, block[0], block[1]);
        (out[1], out[2], out[3]) =
            (cofactors(m, block[0], lower), cofactors(m, block[3], upper), cofactors(m, block[2], upper));
    }
    let mut sum = V::zero();
    for (entry, cofactor) in block[0].iter().zip(out[0]) {
        sum = sum.add(entry.mul_low(cofactor));
    }
    m.reduce_short(sum)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;
    use crate::kernel::testing::{batch_of, gauss, output};

    /// Modulo tiny primes, pivots vanish in single lanes all the time; the masks make them vanish in all.
    #[test]
    fn agrees_with_gauss_when_pivots_vanish() {
        let mut random = fastrand::Rng::with_seed(1);
        let largest = Prime::descending(1).next().unwrap().get();
        let primes = [3, largest, 5, 7, 3, 11, largest, 31991].map(Prime::new);
        for simd in Simd::all() {
            let field = Field::across(simd, &primes);
            for (order, zeros) in (0..15).chain([61, 70]).flat_map(|order| [(order, 0), (order, 6)]) {
                let slots: Vec<u32> = (0..(order * order) as u32).collect();
                let absent: Vec<bool> = slots.iter().map(|_| random.u32(..10) < zeros).collect();
                let (mut batch, problems) =
                    batch_of(&field, 9, slots.len(), |slot| if absent[slot] { 0 } else { random.u32(..) });
                determinants(&field, order, &slots, &mut batch);
                for (index, (prime, entries)) in problems.into_iter().enumerate() {
                    assert_eq!(output(&field, &batch, 0, index), gauss(prime, order, entries), "{simd:?} {order}");
                }
            }
        }
    }
}
