//! Moments of a matrix of 16-bit entries. The block of vectors is cut into limbs so short that a row's product with
//! them fits 32 bits, and each step is then one matrix product.

use crate::domain::Context;
use crate::integer::Int;
use crate::kernel::{Aligned, ShortFactors, ShortPair, ShortProducts, Simd};
use crate::matrix::Grid;
use crate::reconstruct::lifting::carried;
use crate::store::Stored;
use crate::store::record::Digest;
use crate::sys::parallel::*;

/// Shorter limbs would be no faster than the lanes.
const LEAST_LIMB_BITS: u32 = 11;
/// A 32-bit sum's carries end within this many further limbs.
const CARRY_LIMBS: usize = 2;
/// The rows of one task. They share a strip of the vectors in the first-level cache.
const BAND_ROWS: usize = 4 * ShortProducts::TILE_ROWS;

#[derive(Clone, Copy)]
pub struct ShortLimbs {
    products: ShortProducts,
    pub bits: u32,
}

/// Row k has the vectors' entries 2k and 2k + 1: limb by limb, and within a limb vector by vector.
struct Vectors {
    pairs: Aligned<ShortPair>,
    stride: usize,
    limbs: usize,
}

impl ShortLimbs {
    /// For a matrix whose rows' magnitudes add up to at most the larger of its own and `least_row_sum`. `None` if its
    /// entries are too long, or the processor has no such products.
    pub fn of(matrix: &Grid<Int>, least_row_sum: u64, simd: Simd) -> Option<Self> {
        let products = ShortProducts::of(simd).next()?;
        let magnitude = |entry: &Int| Some(u64::from(i16::try_from(entry.small()?).ok()?.unsigned_abs()));
        let rows =
            matrix.entries().par_chunks(matrix.columns()).map(|row| row.iter().map(magnitude).sum::<Option<u64>>());
        let row_sum = rows.collect::<Option<_>>()?.into_iter().fold(least_row_sum, u64::max);
        // A limb's magnitude is at most 2^(bits − 1), so a sum stays below 2^30 and has room for a carry.
        let bits = 30u32.checked_sub(row_sum.max(1).ilog2())?.min(i16::BITS);
        (bits >= LEAST_LIMB_BITS).then_some(Self { products, bits })
    }

    /// The products of limbs in the time of one on the lanes.
    pub fn advantage(self, simd: Simd) -> f64 {
        self.products.advantage(simd)
    }

    /// `stacked` is A over U, and the entries of `start` fit a limb. Returns U·Aᵏ·start for k below `count`, one below
    /// another.
    pub fn moments(
        self,
        stacked: &Grid<Int>,
        start: &Grid<Int>,
        count: usize,
        identity: Digest,
        context: &Context,
    ) -> Grid<Int> {
        let order = start.rows();
        let block = start.columns();
        let depth = start.rows() / 2;
        let pair = |a: &Int, b: &Int| [a, b].map(|entry| entry.to_i128() as i16);
        let mut left = Vec::from_iter(stacked.entries().as_chunks().0.iter().map(|[a, b]| pair(a, b)));
        left.resize(left.len().next_multiple_of(ShortProducts::TILE_ROWS * depth), [0; 2]);
        let [mut vectors, mut next] = [(); 2].map(|()| Vectors { pairs: Aligned::zeros(0), stride: 0, limbs: 0 });
        vectors.reshape(depth, 1, block);
        for (k, row) in vectors.pairs.chunks_exact_mut(vectors.stride).take(depth).enumerate() {
            (0..block).for_each(|j| row[j] = pair(&start[(2 * k, j)], &start[(2 * k + 1, j)]));
        }
        let mut moments = Vec::with_capacity(count * block * block);
        let mut snapshots = context.snapshots(identity.with([self.bits.into()]));
        if let Some((known, (limbs, halves))) = snapshots.restore(<(_, (_, Vec<i16>))>::read) {
            let len = vectors.reshape(depth, limbs, block);
            vectors.pairs[..len].as_flattened_mut().copy_from_slice(&halves);
            moments = known;
        }
        while moments.len() < count * block * block {
            snapshots.offer(|out| {
                moments.write(out);
                (vectors.limbs, vectors.rows(depth, block)).write(out);
            });
            let len = next.reshape(left.len() / depth / 2, vectors.limbs + CARRY_LIMBS, block);
            let bands =
                left.par_chunks(BAND_ROWS * depth).zip(next.pairs[..len].par_chunks_mut(BAND_ROWS / 2 * next.stride));
            bands.for_each(|(left, out)| self.multiply(left, &vectors, block, out));
            let rows =
                Vec::from_iter(next.pairs[..len].chunks_exact(next.stride).map(|row| &row[..next.limbs * block]));
            let moment = |place: usize| {
                let row = order + place / block;
                let column = place % block;
                let limbs = rows[row / 2][column..].iter().step_by(block).map(|pair| i128::from(pair[row % 2]));
                carried(&Vec::from_iter(limbs), self.bits)
            };
            moments.extend((0..block * block).into_par_iter().with_min_len(64).map(moment).collect::<Vec<_>>());
            let is_used = |limb: &usize| {
                rows[..depth].iter().any(|row| row[limb * block..][..block].iter().any(|&pair| pair != [0; 2]))
            };
            next.limbs = (0..next.limbs).rfind(is_used).unwrap_or(0) + 1;
            std::mem::swap(&mut vectors, &mut next);
            context.monitor.advance(block as u64);
        }
        Grid::new(count * block, block, moments)
    }

    /// Some rows times the vectors, with `CARRY_LIMBS` more limbs.
    fn multiply(self, left: &[ShortPair], vectors: &Vectors, block: usize, out: &mut [ShortPair]) {
        let Vectors { pairs, stride, limbs } = vectors;
        let rows = 2 * out.len() / Vectors::stride(limbs + CARRY_LIMBS, block);
        let used = limbs * block;
        let factors = ShortFactors {
            left,
            right: pairs,
            depth: left.len() / rows,
            stride: *stride,
            width: Vectors::stride(*limbs, block),
        };
        let mut product = vec![0; rows * stride];
        self.products.multiply(factors, &mut product);
        let half = 1 << (self.bits - 1);
        let mut sums = [0, 1].map(|_| vec![0; used + CARRY_LIMBS * block]);
        for (two_rows, out) in product.chunks_exact(2 * stride).zip(out.chunks_exact_mut(2 * out.len() / rows)) {
            for (sums, row) in sums.iter_mut().zip(two_rows.chunks_exact(*stride)) {
                sums[..used].copy_from_slice(&row[..used]);
                sums[used..].fill(0);
                for limb in 1..limbs + CARRY_LIMBS {
                    let (lower, upper) = sums.split_at_mut(limb * block);
                    upper
                        .iter_mut()
                        .zip(&lower[(limb - 1) * block..])
                        .for_each(|(sum, below)| *sum += (below + half) >> self.bits);
                }
            }
            let balanced = |sum: i32| (((sum + half) & (2 * half - 1)) - half) as i16;
            out.iter_mut()
                .zip(sums[0].iter().zip(&sums[1]))
                .for_each(|(pair, (&a, &b))| *pair = [balanced(a), balanced(b)]);
        }
    }
}

impl Vectors {
    fn stride(limbs: usize, block: usize) -> usize {
        (limbs * block).next_multiple_of(ShortProducts::TILE_COLUMNS)
    }

    /// The first rows, as they lie after `reshape`. The stride may still have room for limbs that proved unused.
    fn rows(&self, count: usize, block: usize) -> Vec<i16> {
        let rows = self.pairs.chunks_exact(self.stride).take(count);
        rows.flat_map(|row| row[..Self::stride(self.limbs, block)].as_flattened()).copied().collect()
    }

    /// Returns the pairs in use, whose values are stale. Room grows by doubling, since a slightly longer list at each
    /// step would leave the heap full of holes.
    fn reshape(&mut self, rows: usize, limbs: usize, block: usize) -> usize {
        (self.stride, self.limbs) = (Self::stride(limbs, block), limbs);
        if self.pairs.len() < rows * self.stride {
            self.pairs = Aligned::zeros(2 * rows * self.stride);
        }
        rows * self.stride
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    /// Rows of one sign take the sums to their limit.
    #[test]
    fn moments_agree_with_products_of_integers() {
        let context = Context::new(&Options::default()).unwrap();
        let order = 44;
        let block = 4;
        let mut random = fastrand::Rng::with_seed(4);
        for entries in [-3..=3, 23_831..=23_831, -23_831..=-23_000, 0..=0] {
            let stacked = Grid::from_fn(order + block, order, |_, _| Int::from(random.i64(entries.clone())));
            let start = Grid::from_fn(order, block, |_, _| Int::from(random.i64(-999..=999)));
            let mut vectors = start.clone();
            let mut expected = Vec::new();
            for _ in 0..12 {
                let entry = |i, j| (0..order).fold(Int::ZERO, |sum, k| &sum + &(&stacked[(i, k)] * &vectors[(k, j)]));
                vectors = Grid::from_fn(order + block, block, entry);
                expected.extend_from_slice(&vectors.entries()[order * block..]);
            }
            for simd in Simd::all() {
                for products in ShortProducts::of(simd) {
                    let limbs = ShortLimbs { products, ..ShortLimbs::of(&stacked, 0, simd).unwrap() };
                    assert!(
                        limbs.moments(&stacked, &start, 12, Digest::default(), &context).entries() == expected,
                        "{products:?}"
                    );
                }
            }
        }
    }
}
