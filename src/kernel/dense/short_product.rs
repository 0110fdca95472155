//! Exact products of matrices of 16-bit integers, by the processor's dot products of pairs.
//!
//! An instruction makes four times as many products as on the lanes of the other kernels. Only x86-64 has them here.

use crate::kernel::{Simd, SimdLevel};

/// Two factors that are neighbours along the depth of a product.
pub type ShortPair = [i16; 2];

/// A way to multiply that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct ShortProducts {
    has_vnni: bool,
}

/// `left` has whole tiles of rows, each `depth` long. The rows of `right` and of the product lie `stride` apart, and
/// their first `width` columns, which are whole tiles, count.
#[derive(Clone, Copy)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub struct ShortFactors<'a> {
    pub left: &'a [ShortPair],
    pub right: &'a [ShortPair],
    pub depth: usize,
    pub stride: usize,
    pub width: usize,
}

impl ShortProducts {
    pub const TILE_ROWS: usize = 8;
    pub const TILE_COLUMNS: usize = 32;

    /// The ways that this processor has at a SIMD level, from the fastest.
    pub fn of(simd: Simd) -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let present = [is_x86_feature_detected!("avx512vnni"), is_x86_feature_detected!("avx2")];
        #[cfg(not(target_arch = "x86_64"))]
        let present = [false; 2];
        let allowed = [simd.level() == SimdLevel::Avx512, matches!(simd.level(), SimdLevel::Avx512 | SimdLevel::Avx2)];
        (0..2).filter(move |&way| present[way] && allowed[way]).map(|way| Self { has_vnni: way == 0 })
    }

    /// The products in the time of one on the lanes of this level.
    pub fn advantage(self, simd: Simd) -> f64 {
        (if self.has_vnni { 32.0 } else { 16.0 }) / simd.width() as f64
    }

    /// Sums wrap at 32 bits.
    #[cfg(target_arch = "x86_64")]
    pub fn multiply(self, factors: ShortFactors, product: &mut [i32]) {
        // SAFETY: `of` makes a value only after detecting the features of its way. VNNI comes with the level AVX-512.
        unsafe { if self.has_vnni { x86::with_vnni(factors, product) } else { x86::with_avx2(factors, product) } }
    }

    #[cfg(not(target_arch = "x86_64"))]
    pub fn multiply(self, _: ShortFactors, _: &mut [i32]) {
        unreachable!("this processor has no way")
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{ShortFactors, ShortPair};
    use bytemuck::{Pod, cast, cast_slice, pod_read_unaligned};
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx512f,avx512vnni")]
    pub fn with_vnni(factors: ShortFactors, product: &mut [i32]) {
        tiles::<__m512i, 8>(factors, product, |sum, a, b| _mm512_dpwssd_epi32(sum, _mm512_set1_epi32(cast(a)), b))
    }

    #[target_feature(enable = "avx2")]
    pub fn with_avx2(factors: ShortFactors, product: &mut [i32]) {
        let add_dots = |sum, a, b| _mm256_add_epi32(sum, _mm256_madd_epi16(_mm256_set1_epi32(cast(a)), b));
        tiles::<__m256i, 4>(factors, product, add_dots)
    }

    /// A tile is two vectors wide.
    #[inline(always)]
    fn tiles<V: Pod, const ROWS: usize>(
        ShortFactors { left, right, depth, stride, width }: ShortFactors,
        product: &mut [i32],
        add_dots: impl Fn(V, ShortPair, V) -> V,
    ) {
        let columns = 2 * size_of::<V>() / size_of::<ShortPair>();
        for first in (0..width).step_by(columns) {
            for (left, product) in left.chunks_exact(ROWS * depth).zip(product.chunks_exact_mut(ROWS * stride)) {
                let rows: [&[ShortPair]; ROWS] = std::array::from_fn(|row| &left[row * depth..][..depth]);
                let mut sums = [[V::zeroed(); 2]; ROWS];
                for step in 0..depth {
                    let [a, b]: [V; 2] = pod_read_unaligned(cast_slice(&right[step * stride + first..][..columns]));
                    for (sums, row) in sums.iter_mut().zip(rows) {
                        *sums = [add_dots(sums[0], row[step], a), add_dots(sums[1], row[step], b)];
                    }
                }
                for (row, sums) in sums.into_iter().enumerate() {
                    product[row * stride + first..][..columns].copy_from_slice(cast_slice(&sums));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_agrees_with_plain_sums() {
        let mut random = fastrand::Rng::with_seed(3);
        let rows = 16;
        let depth = 37;
        let stride = 70;
        let width = 64;
        let mut pair = |_| [random.i16(..), [i16::MIN, i16::MAX][random.usize(..2)]];
        let left = Vec::from_iter((0..rows * depth).map(&mut pair));
        let right = Vec::from_iter((0..depth * stride).map(&mut pair));
        let term = |a: ShortPair, b: ShortPair| i64::from(a[0]) * i64::from(b[0]) + i64::from(a[1]) * i64::from(b[1]);
        for way in Simd::all().flat_map(ShortProducts::of) {
            let mut product = vec![0; rows * stride];
            way.multiply(ShortFactors { left: &left, right: &right, depth, stride, width }, &mut product);
            for (i, j) in (0..rows).flat_map(|i| (0..width).map(move |j| (i, j))) {
                let sum: i64 = (0..depth).map(|k| term(left[i * depth + k], right[k * stride + j])).sum();
                assert_eq!(product[i * stride + j], sum as i32, "{way:?}");
            }
        }
    }
}
