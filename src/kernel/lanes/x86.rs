//! Lanes on x86-64 intrinsics, for stable Rust.
//!
//! These types are private to the kernel layer, where only `on_lanes!` names them, and only for a
//! `Simd` that the processor was found to have. Each block below relies on that.

use super::Lanes;
use std::arch::x86_64::*;

macro_rules! lanewise {
    ($($method:ident => $intrinsic:ident),*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            // SAFETY: the processor has this level.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    )*};
}

macro_rules! x86_lanes {
    ($name:ident($vector:ty), $width:literal, $splat:ident, $factor:ident, $shift:ident, $widen:ident, $narrow:ident,
     $zeros:ident, $($rest:tt)*) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name($vector);

        // SAFETY: an integer vector has no padding, and every bit pattern is valid.
        unsafe impl bytemuck::Zeroable for $name {}
        // SAFETY: as above.
        unsafe impl bytemuck::Pod for $name {}

        impl Lanes for $name {
            const WIDTH: usize = $width;

            lanewise!($($rest)*);

            #[inline(always)]
            fn splat(value: u64) -> Self {
                // SAFETY: the processor has this level.
                Self(unsafe { $splat(value as i64) })
            }

            #[inline(always)]
            fn factor(value: u32) -> Self {
                // SAFETY: the processor has this level.
                Self(unsafe { $factor(value as i32) })
            }

            #[inline(always)]
            fn load(values: &[u32]) -> Self {
                let narrow = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..$width]));
                // SAFETY: the processor has this level.
                Self(unsafe { $widen(narrow) })
            }

            #[inline(always)]
            fn store(self, values: &mut [u32]) {
                // SAFETY: the processor has this level.
                let narrow: [u32; $width] = bytemuck::cast(unsafe { $narrow(self.0) });
                values[..$width].copy_from_slice(&narrow);
            }

            #[inline(always)]
            fn high(self) -> Self {
                // SAFETY: the processor has this level.
                Self(unsafe { $shift::<32>(self.0) })
            }

            #[inline(always)]
            fn zero_lanes(self) -> u32 {
                // SAFETY: the processor has this level.
                unsafe { $zeros(self.0) }
            }
        }
    };
}

x86_lanes!(Sse2(__m128i), 2, _mm_set1_epi64x, _mm_set1_epi32, _mm_srli_epi64, widen2, narrow2, zeros2,
    add => _mm_add_epi64, sub => _mm_sub_epi64, and => _mm_and_si128, mul_low => _mm_mul_epu32, min_halves => min2,
    sub_halves => _mm_sub_epi32, pack_highs => highs2);
x86_lanes!(Avx2(__m256i), 4, _mm256_set1_epi64x, _mm256_set1_epi32, _mm256_srli_epi64, _mm256_cvtepu32_epi64,
    narrow4, zeros4, add => _mm256_add_epi64, sub => _mm256_sub_epi64, and => _mm256_and_si256,
    mul_low => _mm256_mul_epu32, min_halves => _mm256_min_epu32, sub_halves => _mm256_sub_epi32, pack_highs => highs4);
x86_lanes!(Avx512(__m512i), 8, _mm512_set1_epi64, _mm512_set1_epi32, _mm512_srli_epi64, _mm512_cvtepu32_epi64,
    _mm512_cvtepi64_epi32, zeros8, add => _mm512_add_epi64, sub => _mm512_sub_epi64, and => _mm512_and_si512,
    mul_low => _mm512_mul_epu32, min_halves => _mm512_min_epu32, sub_halves => _mm512_sub_epi32,
    pack_highs => highs8);

#[inline]
#[target_feature(enable = "sse2")]
fn widen2(pair: i64) -> __m128i {
    _mm_unpacklo_epi32(_mm_cvtsi64_si128(pair), _mm_setzero_si128())
}

#[inline]
#[target_feature(enable = "sse2")]
fn narrow2(lanes: __m128i) -> i64 {
    _mm_cvtsi128_si64(_mm_shuffle_epi32::<0b1000>(lanes))
}

#[inline]
#[target_feature(enable = "sse2")]
fn zeros2(lanes: __m128i) -> u32 {
    let halves = _mm_cmpeq_epi32(lanes, _mm_setzero_si128());
    _mm_movemask_pd(_mm_castsi128_pd(_mm_and_si128(halves, _mm_shuffle_epi32::<0b1011_0001>(halves)))) as u32
}

/// SSE2 compares only signed halves; flipping the top bits makes that an unsigned comparison.
#[inline]
#[target_feature(enable = "sse2")]
fn min2(a: __m128i, b: __m128i) -> __m128i {
    let top = _mm_set1_epi32(i32::MIN);
    let greater = _mm_cmpgt_epi32(_mm_xor_si128(a, top), _mm_xor_si128(b, top));
    _mm_xor_si128(a, _mm_and_si128(greater, _mm_xor_si128(a, b)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn narrow4(lanes: __m256i) -> __m128i {
    _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(lanes, _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn zeros4(lanes: __m256i) -> u32 {
    _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(lanes, _mm256_setzero_si256()))) as u32
}

#[inline]
#[target_feature(enable = "avx512f")]
fn zeros8(lanes: __m512i) -> u32 {
    _mm512_testn_epi64_mask(lanes, lanes).into()
}

#[inline]
#[target_feature(enable = "sse2")]
fn highs2(a: __m128i, b: __m128i) -> __m128i {
    _mm_unpacklo_epi32(_mm_shuffle_epi32::<0b1101>(a), _mm_shuffle_epi32::<0b1101>(b))
}

#[inline]
#[target_feature(enable = "avx2")]
fn highs4(a: __m256i, b: __m256i) -> __m256i {
    _mm256_blend_epi32::<0b1010_1010>(_mm256_srli_epi64::<32>(a), b)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn highs8(a: __m512i, b: __m512i) -> __m512i {
    _mm512_mask_shuffle_epi32::<0b1111_0101>(b, 0x5555, a)
}
