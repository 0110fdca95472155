//! Products of large matrices modulo one prime. Here the lanes run along the rows.

use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD, SHORT_PRODUCTS};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, unrolled};
use crate::kernel::{Buffer, LaneField, ROW_ALIGNMENT};

/// The deepest product whose packed strip stays in the first-level cache.
pub const MAX_DEPTH: usize = 2 * PRODUCTS_PER_FOLD;
const TILE_ROWS: usize = 4;

/// The right-hand factor, negated, in Montgomery form, and cut into strips one tile wide.
#[derive(Default)]
pub struct Panel {
    strips: Buffer,
    depth: usize,
    width: usize,
}

#[inline(always)]
fn tile_vectors<V: Lanes>() -> usize {
    if V::WIDTH == 8 { 4 } else { 2 }
}

impl Panel {
    /// `rows` hold plain residues, and their common length is a multiple of `ROW_ALIGNMENT`.
    pub fn pack(&mut self, field: &LaneField, rows: &[&[u32]]) {
        let prime = field.prime(0);
        let factor = prime.neg(prime.montgomery(prime.montgomery(1)));
        (self.depth, self.width) = (rows.len(), rows[0].len());
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            let tile = tile_vectors::<V>();
            let strips = self.strips.vectors_mut::<V>(self.depth * self.width / V::WIDTH);
            for (index, strip) in strips.chunks_exact_mut(self.depth * tile).enumerate() {
                for (packed, row) in strip.chunks_exact_mut(tile).zip(rows) {
                    for (packed, entries) in
                    packed.iter_mut().zip(row[index * tile * V::WIDTH..].chunks_exact(V::WIDTH))
                    {
                        *packed = m.mul(V::load(entries), V::factor(factor));
                    }
                }
            }
        })
    }

    /// As `RowField::subtract_product`.
    pub fn subtract_product(&self, field: &LaneField, left: &[u32], target: &mut [u32], stride: usize, first: usize) {
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            if tile_vectors::<V>() == 4 {
                self.subtract_on::<V, 4>(&m, left, target, stride, first)
            } else {
                self.subtract_on::<V, 2>(&m, left, target, stride, first)
            }
        })
    }

    #[inline(always)]
    fn subtract_on<V: Lanes, const VECTORS: usize>(
        &self,
        m: &Montgomery<V>,
        left: &[u32],
        target: &mut [u32],
        stride: usize,
        first: usize,
    ) {
        let depth = self.depth;
        let rows = left.len() / self.depth;
        let strips = self.strips.vectors::<V>()[..depth * self.width / V::WIDTH].as_chunks::<VECTORS>().0;
        for (index, strip) in strips.chunks_exact(depth).enumerate() {
            let column = first + index * VECTORS * V::WIDTH;
            let whole = rows - rows % TILE_ROWS;
            for row in (0..whole).step_by(TILE_ROWS) {
                tile::<V, TILE_ROWS, VECTORS>(
                    m,
                    &left[row * depth..],
                    strip,
                    &mut target[row * stride + column..],
                    stride,
                );
            }
            for row in whole..rows {
                tile::<V, 1, VECTORS>(m, &left[row * depth..], strip, &mut target[row * stride + column..], stride);
            }
        }
    }
}

#[inline(always)]
fn tile<V: Lanes, const ROWS: usize, const VECTORS: usize>(
    m: &Montgomery<V>,
    left: &[u32],
    strip: &[[V; VECTORS]],
    target: &mut [u32],
    stride: usize,
) {
    let mut sums = [[V::zero(); VECTORS]; ROWS];
    for (i, sums) in sums.iter_mut().enumerate() {
        let row = &target[i * stride..][..VECTORS * V::WIDTH];
        for (j, sum) in sums.iter_mut().enumerate() {
            *sum = V::load(&row[j * V::WIDTH..]).mul_low(m.one);
        }
    }
    for (chunk, part) in strip.chunks(PRODUCTS_PER_FOLD).enumerate() {
        let mut factors = [&left[..0]; ROWS];
        for (i, factors) in factors.iter_mut().enumerate() {
            *factors = &left[i * strip.len() + chunk * PRODUCTS_PER_FOLD..][..part.len()];
        }
        for (step, right) in part.iter().enumerate() {
            for (sums, factors) in sums.iter_mut().zip(factors) {
                for (sum, right) in sums.iter_mut().zip(right) {
                    *sum = sum.add(right.mul_low(V::factor(factors[step])));
                }
            }
        }
        for sum in sums.as_flattened_mut() {
            *sum = m.fold(*sum);
        }
    }
    for (i, sums) in sums.iter().enumerate() {
        let row = &mut target[i * stride..][..VECTORS * V::WIDTH];
        for (j, sum) in sums.iter().enumerate() {
            m.reduce_short(*sum).store(&mut row[j * V::WIDTH..]);
        }
    }
}

/// Sets `out` to Σ factors[k]·row k, over R. The rows lie `stride` apart, and the length is a multiple of
/// `ROW_ALIGNMENT`. Unlike a product with a column, this needs no sums across lanes, so it suits short rows.
pub fn combine_rows(field: &LaneField, factors: &[u32], rows: &[u32], stride: usize, out: &mut [u32]) {
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        if V::WIDTH == 8 {
            // Wide strips read the rows in longer runs, which the second-level cache delivers faster.
            let (wide, rest) = out.split_at_mut(out.len() - out.len() % (4 * ROW_ALIGNMENT));
            combine_on::<V, 8>(&m, factors, rows, stride, wide);
            combine_on::<V, 2>(&m, factors, &rows[wide.len()..], stride, rest)
        } else {
            combine_on::<V, 4>(&m, factors, rows, stride, out)
        }
    })
}

/// A lane holds two entries as they lie in memory.
#[inline(always)]
fn combine_on<V: Lanes, const VECTORS: usize>(
    m: &Montgomery<V>,
    factors: &[u32],
    rows: &[u32],
    stride: usize,
    out: &mut [u32],
) {
    let width = 2 * V::WIDTH * VECTORS;
    for (index, out) in out.chunks_exact_mut(width).enumerate() {
        let mut sums = [[V::zero(); 2]; VECTORS];
        let mut at = index * width;
        for run in factors.chunks(PRODUCTS_PER_FOLD) {
            for &factor in run {
                let part = &rows[at..at + width];
                let factor = V::factor(factor);
                unrolled!(j in [0, 1, 2, 3, 4, 5, 6, 7] < VECTORS => {
                    let entries = V::from_pairs(&part[2 * V::WIDTH * j..]);
                    let [even, odd] = sums[j];
                    sums[j] = [even.add(entries.mul_low(factor)), odd.add(entries.high().mul_low(factor))];
                });
                at += stride;
            }
            for sum in sums.as_flattened_mut() {
                *sum = m.fold(*sum);
            }
        }
        let mut packed = [V::zero(); VECTORS];
        m.reduce_pairs(&sums, SHORT_PRODUCTS, &mut packed);
        out.copy_from_slice(bytemuck::cast_slice(&packed));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Prime, Simd};

    #[test]
    fn rows_are_combined_at_the_largest_residues() {
        let prime = Prime::descending(1).next().unwrap();
        let width = 6 * ROW_ALIGNMENT;
        let stride = 7 * ROW_ALIGNMENT;
        let large = |len: usize, period: u32| Vec::from_iter((0..len as u32).map(|k| prime.get() - 1 - k % period));
        for (simd, count) in Simd::all().flat_map(|simd| [1, PRODUCTS_PER_FOLD, 150].map(|count| (simd, count))) {
            let rows = large(count * stride, 7);
            let factors = large(count, 5);
            let mut out = vec![0; width];
            combine_rows(&LaneField::uniform(simd, prime), &factors, &rows, stride, &mut out);
            for (j, &entry) in out.iter().enumerate() {
                let sum = (0..count).fold(0, |sum, k| prime.add(sum, prime.mul(factors[k], rows[k * stride + j])));
                assert_eq!(prime.montgomery(entry), sum, "{simd:?} {count}");
            }
        }
    }
}
