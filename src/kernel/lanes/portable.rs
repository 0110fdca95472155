//! Lanes on `std::simd`.

use super::Lanes;
use std::simd::{Swizzle, ToBytes, prelude::*};

/// The high halves of two vectors, lane by lane.
struct Highs;

impl<const N: usize> Swizzle<N> for Highs {
    const INDEX: [usize; N] = {
        let (mut index, mut half) = ([0; N], 0);
        while half < N {
            index[half] = if half % 2 == 0 { half + 1 } else { N + half };
            half += 1;
        }
        index
    };
}

macro_rules! portable_lanes {
    ($name:ident, $width:literal, $halves:literal) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(Simd<u64, $width>);

        // SAFETY: a power-of-two vector of integers has no padding, and every bit pattern is valid.
        unsafe impl bytemuck::Zeroable for $name {}
        // SAFETY: as above.
        unsafe impl bytemuck::Pod for $name {}

        impl $name {
            #[inline(always)]
            fn halves(self) -> Simd<u32, $halves> {
                ToBytes::from_ne_bytes(self.0.to_ne_bytes())
            }

            #[inline(always)]
            fn from_halves(halves: Simd<u32, $halves>) -> Self {
                Self(ToBytes::from_ne_bytes(halves.to_ne_bytes()))
            }
        }

        impl Lanes for $name {
            const WIDTH: usize = $width;

            #[inline(always)]
            fn splat(value: u64) -> Self {
                Self(Simd::splat(value))
            }

            #[inline(always)]
            fn factor(value: u32) -> Self {
                Self::from_halves(Simd::splat(value))
            }

            #[inline(always)]
            fn load(values: &[u32]) -> Self {
                Self(Simd::<u32, $width>::from_slice(values).cast())
            }

            #[inline(always)]
            fn store(self, values: &mut [u32]) {
                self.0.cast::<u32>().copy_to_slice(values)
            }

            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }

            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }

            #[inline(always)]
            fn and(self, other: Self) -> Self {
                Self(self.0 & other.0)
            }

            #[inline(always)]
            fn mul_low(self, other: Self) -> Self {
                let low = Simd::splat(u32::MAX.into());
                Self((self.0 & low) * (other.0 & low))
            }

            #[inline(always)]
            fn high(self) -> Self {
                Self(self.0 >> 32)
            }

            #[inline(always)]
            fn min_halves(self, other: Self) -> Self {
                Self::from_halves(self.halves().simd_min(other.halves()))
            }

            #[inline(always)]
            fn sub_halves(self, other: Self) -> Self {
                Self::from_halves(self.halves() - other.halves())
            }

            #[inline(always)]
            fn pack_highs(self, other: Self) -> Self {
                Self::from_halves(Highs::concat_swizzle(self.halves(), other.halves()))
            }

            #[inline(always)]
            fn sum_lanes(self) -> u64 {
                self.0.reduce_sum()
            }

            #[inline(always)]
            fn zero_lanes(self) -> u32 {
                self.0.simd_eq(Simd::splat(0)).to_bitmask() as u32
            }
        }
    };
}

portable_lanes!(Lanes2, 2, 4);
#[cfg(target_arch = "x86_64")]
portable_lanes!(Lanes4, 4, 8);
portable_lanes!(Lanes8, 8, 16);
