//! Characteristic polynomials from a matrix's *moments* Mₖ = U·Aᵏ·V, one matrix a lane (block Wiedemann).
//!
//! Chebyshev's algorithm builds the matrix polynomials Pₖ whose products σₖₗ = Σ Mₗ₊ⱼ·Pₖⱼ vanish for l < k. If every
//! σₖₖ is regular, the vectors Aʲ·V are a basis, and the last polynomial's determinant is the characteristic
//! polynomial.

use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{Batch, LaneField, determinants};

/// The columns of a register tile. Blocks are whole multiples of it.
pub const BLOCK_ALIGNMENT: usize = 4;
const TILE_ROWS: usize = 2;
/// The points whose determinants share their inversions.
const POINTS: usize = 2 * BLOCK_ALIGNMENT;

type Strip<V> = [V; BLOCK_ALIGNMENT];

/// Moments are `block` × `block`, and twice `degree` of them are known. A has the order `block`·`degree`.
#[derive(Clone, Copy)]
pub struct MomentShape {
    pub block: usize,
    pub degree: usize,
}

impl MomentShape {
    pub fn order(self) -> usize {
        self.block * self.degree
    }

    /// The entries of all the moments.
    pub fn entries(self) -> usize {
        2 * self.order() * self.block
    }

    /// Multiply-adds for one lane.
    pub fn cost(self) -> f64 {
        let n = self.order() as f64;
        let block = self.block as f64;
        n * n * (3.2 * block + 12.0) + n * (crate::kernel::determinant_cost(self.block) + 12.0 * block * block)
    }

    /// Vectors of scratch.
    pub fn scratch(self) -> usize {
        2 * self.block * self.block * (3 * self.degree + 2)
    }
}

/// The inputs are the moments by rows, and the outputs the coefficients from the lowest, for one group. Returns the
/// lanes in which a pivot vanished, whose outputs are meaningless.
pub fn polynomial_of_moments(field: &LaneField, shape: MomentShape, batch: &mut Batch) -> u32 {
    let MomentShape { block, degree } = shape;
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let table = batch.scratch.vectors_mut::<V>(shape.scratch());
        table.fill(V::zero());
        for (row, given) in
        table.chunks_exact_mut(2 * block).zip(batch.inputs.vectors::<V>()[..shape.entries()].chunks_exact(block))
        {
            row[..block].copy_from_slice(given);
        }
        (0..block).for_each(|i| table[(3 * degree * block + i) * 2 * block + i] = m.one);
        let failed = recur(&m, shape, table);
        // Each entry's coefficients side by side, from the lowest.
        let mut polynomial = Vec::with_capacity(block * block * (degree + 1));
        for (i, j) in (0..block).flat_map(|i| (0..block).map(move |j| (i, j))) {
            let place = |power: usize| ((3 * degree - power) * block + i) * 2 * block + degree % 2 * block + j;
            polynomial.extend((0..=degree).map(|power| table[place(power)]));
        }
        let values = batch.outputs.vectors_mut::<V>(shape.order() + 1);
        determinant_values(&m, field, shape, &polynomial, values);
        interpolate(&m, values);
        failed
    })
}

/// Two rows times one strip of columns, added to `sums`.
#[inline(always)]
fn tile<V: Lanes>(
    m: &Montgomery<V>,
    mut sums: [Strip<V>; TILE_ROWS],
    rows: &[V],
    strip: &[Strip<V>],
) -> [Strip<V>; TILE_ROWS] {
    let (top, bottom) = rows.split_at(strip.len());
    for (index, part) in strip.chunks(PRODUCTS_PER_FOLD).enumerate() {
        let first = index * PRODUCTS_PER_FOLD;
        for ((right, a), b) in part.iter().zip(&top[first..]).zip(&bottom[first..]) {
            for (column, right) in right.iter().enumerate() {
                sums[0][column] = sums[0][column].add(a.mul_low(*right));
                sums[1][column] = sums[1][column].add(b.mul_low(*right));
            }
        }
        for sum in sums.as_flattened_mut() {
            *sum = m.fold(*sum);
        }
    }
    for sum in sums.as_flattened_mut() {
        *sum = m.reduce_short(*sum);
    }
    sums
}

/// Pₖ₊₁ = x·Pₖ − Pₖ·α − Pₖ₋₁·β, and the same for σ. A row of `table` has those of step k in its half k mod 2, and those
/// of the step before in the other. Block l has σₖₗ, and block 3·degree − j has Pₖⱼ, so x looks one block on in both.
#[inline(always)]
fn recur<V: Lanes>(m: &Montgomery<V>, MomentShape { block, degree }: MomentShape, table: &mut [V]) -> u32 {
    let width = 2 * block;
    let zeros = vec![V::zero(); block * block];
    let (mut minus_inverse, mut failed) = (zeros.clone(), 0);
    let mut factors = vec![[V::zero(); BLOCK_ALIGNMENT]; width * block / BLOCK_ALIGNMENT];
    for k in 0..degree {
        let (now, before) = (k % 2 * block, (k + 1) % 2 * block);
        let sigma = |l: usize, half: usize| -> Vec<V> {
            table[l * block * width..]
                .chunks(width)
                .take(block)
                .flat_map(|row| &row[half..][..block])
                .copied()
                .collect()
        };
        let minus_beta = plus_product(m, block, &zeros, &minus_inverse, &sigma(k, now));
        minus_inverse = sigma(k, now);
        failed |= invert_negated(m, block, &mut minus_inverse);
        if failed == V::all_lanes() {
            break;
        }
        let rest = plus_product(m, block, &sigma(k + 1, now), &sigma(k, before), &minus_beta);
        let minus_alpha = plus_product(m, block, &zeros, &minus_inverse, &rest);
        for (half, matrix) in [(now, minus_alpha), (before, minus_beta)] {
            for (row, entries) in matrix.chunks_exact(block).enumerate() {
                for (strip, part) in entries.as_chunks().0.iter().enumerate() {
                    factors[strip * width + half + row] = *part;
                }
            }
        }
        let mut finished = vec![[[V::zero(); BLOCK_ALIGNMENT]; TILE_ROWS]; block / BLOCK_ALIGNMENT];
        for l in (k + 1..2 * degree - 1 - k).chain(3 * degree - 1 - k..=3 * degree) {
            for row in (l * block..(l + 1) * block).step_by(TILE_ROWS) {
                for (index, (sums, strip)) in finished.iter_mut().zip(factors.chunks_exact(width)).enumerate() {
                    let mut shifted = [[V::zero(); BLOCK_ALIGNMENT]; TILE_ROWS];
                    for (offset, shifted) in shifted.iter_mut().enumerate() {
                        let source = &table[(row + block + offset) * width + now + index * BLOCK_ALIGNMENT..];
                        for (sum, value) in shifted.iter_mut().zip(&source[..BLOCK_ALIGNMENT]) {
                            *sum = value.mul_low(m.one);
                        }
                    }
                    *sums = tile(m, shifted, &table[row * width..][..TILE_ROWS * width], strip);
                }
                for offset in 0..TILE_ROWS {
                    let target = table[(row + offset) * width + before..][..block].as_chunks_mut().0;
                    for (strip, sums) in target.iter_mut().zip(&finished) {
                        *strip = sums[offset];
                    }
                }
            }
        }
    }
    failed
}

/// `start + a·b` for square matrices.
#[inline(always)]
fn plus_product<V: Lanes>(m: &Montgomery<V>, order: usize, start: &[V], a: &[V], b: &[V]) -> Vec<V> {
    let mut sum = start.to_vec();
    for (row, left) in sum.chunks_exact_mut(order).zip(a.chunks_exact(order)) {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry = m.inner_product(
                entry.mul_low(m.one),
                order,
                #[inline(always)]
                |k| (left[k], b[k * order + j]),
            );
        }
    }
    sum
}

/// Minus the inverse, by Gauss and Jordan without exchanges. Returns the lanes in which a pivot vanished.
#[inline(always)]
fn invert_negated<V: Lanes>(m: &Montgomery<V>, order: usize, matrix: &mut [V]) -> u32 {
    let mut failed = 0;
    let mut pivot_row = vec![V::zero(); order];
    for k in 0..order {
        let pivot = std::mem::replace(&mut matrix[k * order + k], m.one);
        let inverse = m.invert(pivot);
        failed |= pivot.zero_lanes();
        for (scaled, entry) in pivot_row.iter_mut().zip(&matrix[k * order..]) {
            *scaled = m.mul(*entry, inverse);
        }
        for row in matrix.chunks_exact_mut(order) {
            let factor = std::mem::replace(&mut row[k], V::zero()).opaque();
            for (entry, source) in row.iter_mut().zip(&pivot_row) {
                *entry = m.sub(*entry, m.mul(factor, *source));
            }
        }
        matrix[k * order..][..order].copy_from_slice(&pivot_row);
    }
    for entry in matrix {
        *entry = m.neg(*entry);
    }
    failed
}

/// The determinant of the matrix polynomial at 0, 1, 2 and so on.
#[inline(always)]
fn determinant_values<V: Lanes>(
    m: &Montgomery<V>,
    field: &LaneField,
    shape: MomentShape,
    polynomial: &[V],
    values: &mut [V],
) {
    let len = shape.degree + 1;
    let slots = Vec::from_iter(0..(shape.block * shape.block) as u32);
    let mut batch = Batch { groups: POINTS, ..Batch::default() };
    let mut point = V::zero();
    let mut powers = vec![[m.one; BLOCK_ALIGNMENT]; len * POINTS / BLOCK_ALIGNMENT];
    for values in values.chunks_mut(POINTS) {
        for strip in powers.chunks_exact_mut(len) {
            for slot in &mut strip[1] {
                (*slot, point) = (point, m.add(point, m.one));
            }
            let (points, mut power) = (strip[1], strip[1]);
            for higher in &mut strip[2..] {
                for (slot, point) in power.iter_mut().zip(points) {
                    *slot = m.mul(*slot, point);
                }
                *higher = power;
            }
        }
        let entries = batch.inputs.vectors_mut::<V>(slots.len() * POINTS).as_chunks_mut().0;
        for (rows, entries) in
            polynomial.chunks_exact(TILE_ROWS * len).zip(entries.chunks_exact_mut(TILE_ROWS * POINTS / BLOCK_ALIGNMENT))
        {
            for (index, strip) in powers.chunks_exact(len).enumerate() {
                [entries[index], entries[index + POINTS / BLOCK_ALIGNMENT]] =
                    tile(m, [[V::zero(); BLOCK_ALIGNMENT]; TILE_ROWS], rows, strip);
            }
        }
        determinants(field, shape.block, &slots, &mut batch);
        values.copy_from_slice(&batch.outputs.vectors::<V>()[..values.len()]);
    }
}

/// From the values at 0, 1, 2 and so on to the coefficients, by Newton's forward differences.
#[inline(always)]
fn interpolate<V: Lanes>(m: &Montgomery<V>, values: &mut [V]) {
    let (mut node, mut factorial) = (V::zero(), m.one);
    for k in 1..values.len() {
        let mut below = values[k - 1];
        for value in &mut values[k..] {
            (*value, below) = (m.sub(*value, below), *value);
        }
        node = m.add(node, m.one);
        factorial = m.mul(factorial, node);
    }
    let mut scale = m.invert(factorial);
    for k in (0..values.len()).rev() {
        let factor = node.opaque();
        values[k] = m.mul(values[k], scale);
        for i in k..values.len() - 1 {
            values[i] = m.sub(values[i], m.mul(values[i + 1], factor));
        }
        (scale, node) = (m.mul(scale, node), m.sub(node, m.one));
    }
}
