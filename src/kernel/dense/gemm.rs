//! Products of large matrices modulo one prime. Here the lanes run along the rows.

use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD, SHORT_PRODUCTS};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, prefetch, unrolled};
use crate::kernel::{Buffer, LaneField, ROW_ALIGNMENT, scale_row};

/// A deeper product gains little on its reductions, and its panel takes longer to eliminate.
pub const MAX_DEPTH: usize = 2 * PRODUCTS_PER_FOLD;
pub const TILE_ROWS: usize = 4;

/// The right-hand factor, cut into strips one tile wide. A lane holds two entries as they lie in memory.
#[derive(Default)]
pub struct Panel {
    strips: Buffer,
    depth: usize,
    width: usize,
}

/// Each has two sums in each row of a tile, and sixteen need the 32 registers that come with eight lanes.
#[inline(always)]
fn tile_vectors<V: Lanes>() -> usize {
    if V::WIDTH == 8 { 2 } else { 1 }
}

impl Panel {
    /// `rows` hold plain residues, and their common length is a multiple of `ROW_ALIGNMENT`.
    pub fn pack(&mut self, field: &LaneField, rows: &[&[u32]]) {
        (self.depth, self.width) = (rows.len(), rows[0].len());
        on_lanes!(field.simd(), V => {
            let (tile, len) = (tile_vectors::<V>(), self.depth * self.width / (2 * V::WIDTH));
            // The high halves are read from a little further on.
            let strips = &mut self.strips.vectors_mut::<V>(len + 1)[..len];
            for (index, strip) in strips.chunks_exact_mut(self.depth * tile).enumerate() {
                for (packed, row) in strip.chunks_exact_mut(tile).zip(rows) {
                    let entries = &row[index * tile * 2 * V::WIDTH..][..tile * 2 * V::WIDTH];
                    packed.iter_mut().zip(entries.chunks_exact(2 * V::WIDTH)).for_each(|(pairs, entries)| *pairs = V::from_pairs(entries));
                }
            }
        })
    }

    /// As `RowField::subtract_product`.
    pub fn subtract_product(&self, field: &LaneField, left: &[u32], target: &mut [u32], stride: usize, first: usize) {
        let prime = field.prime(0);
        // Negated and in Montgomery form, so that a reduced sum is what the target gains.
        let mut factors = Vec::with_capacity(left.len().next_multiple_of(ROW_ALIGNMENT));
        factors.extend_from_slice(left);
        factors.resize(left.len().next_multiple_of(ROW_ALIGNMENT), 0);
        scale_row(field, &mut factors, prime.neg(prime.montgomery(1)));
        let left = &factors[..left.len()];
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            if tile_vectors::<V>() == 2 {
                self.add_on::<V, 2>(&m, left, &mut target[first..], stride)
            } else {
                self.add_on::<V, 1>(&m, left, &mut target[first..], stride)
            }
        })
    }

    #[inline(always)]
    fn add_on<V: Lanes, const VECTORS: usize>(
        &self,
        m: &Montgomery<V>,
        left: &[u32],
        target: &mut [u32],
        stride: usize,
    ) {
        let (depth, rows) = (self.depth, left.len() / self.depth);
        let whole = rows - rows % TILE_ROWS;
        for index in 0..self.width / (2 * V::WIDTH * VECTORS) {
            let strip = &self.strips.vectors::<V>()[index * depth * VECTORS..][..depth * VECTORS + 1];
            let target = &mut target[index * 2 * V::WIDTH * VECTORS..];
            for row in (0..whole).step_by(TILE_ROWS) {
                tile::<V, TILE_ROWS, VECTORS>(m, &left[row * depth..], strip, &mut target[row * stride..], stride);
            }
            if rows % TILE_ROWS >= 2 {
                tile::<V, 2, VECTORS>(m, &left[whole * depth..], strip, &mut target[whole * stride..], stride);
            }
            if rows % 2 == 1 {
                tile::<V, 1, VECTORS>(
                    m,
                    &left[(rows - 1) * depth..],
                    strip,
                    &mut target[(rows - 1) * stride..],
                    stride,
                );
            }
        }
    }
}

/// The `strip` is followed by one spare vector.
#[inline(always)]
fn tile<V: Lanes, const ROWS: usize, const VECTORS: usize>(
    m: &Montgomery<V>,
    left: &[u32],
    strip: &[V],
    target: &mut [u32],
    stride: usize,
) {
    let depth = (strip.len() - 1) / VECTORS;
    let mut sums = [[[V::zero(); 2]; VECTORS]; ROWS];
    // The target is needed last, and may have to come from memory.
    unrolled!(i < ROWS => unrolled!(j < VECTORS => prefetch(target.as_ptr().wrapping_add(i * stride + j * 2 * V::WIDTH))));
    let (mut done, mut folded) = (0, 0);
    let products = loop {
        let len = PRODUCTS_PER_FOLD.min(depth - done);
        let mut factors = [&left[..0]; ROWS];
        unrolled!(i < ROWS => factors[i] = &left[i * depth + done..][..len]);
        let lows = &strip[done * VECTORS..].as_chunks::<VECTORS>().0[..len];
        let highs: &[u32] = &bytemuck::cast_slice(&strip[done * VECTORS..])[1..][..len * VECTORS * 2 * V::WIDTH];
        for (step, (lows, highs)) in lows.iter().zip(highs.chunks_exact(VECTORS * 2 * V::WIDTH)).enumerate() {
            unrolled!(i < ROWS => {
                let factor = V::factor(factors[i][step]);
                unrolled!(j < VECTORS => {
                    let [even, odd] = sums[i][j];
                    let high = V::from_pairs(&highs[j * 2 * V::WIDTH..]);
                    sums[i][j] = [even.add(lows[j].mul_low(factor)), odd.add(high.mul_low(factor))];
                });
            });
        }
        done += len;
        if done == depth {
            break folded + len;
        }
        folded = SHORT_PRODUCTS;
        for sum in sums.as_flattened_mut().as_flattened_mut() {
            *sum = m.fold(*sum);
        }
    };
    let mut gains = [[V::zero(); VECTORS]; ROWS];
    m.reduce_pairs(sums.as_flattened(), products, gains.as_flattened_mut());
    unrolled!(i < ROWS => {
        let row = &mut target[i * stride..][..VECTORS * 2 * V::WIDTH];
        for (entries, gain) in row.chunks_exact_mut(2 * V::WIDTH).zip(gains[i]) {
            let sum = V::from_pairs(entries).add(gain);
            entries.copy_from_slice(bytemuck::cast_slice(&[sum.min_halves(sum.sub_halves(m.moduli))]));
        }
    });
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
