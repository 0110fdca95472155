//! Lanes as plain arrays: the scalar reference, and the vectors of stable Rust outside x86-64.

use super::Lanes;
use std::array::from_fn;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Array<const N: usize>([u64; N]);

// SAFETY: a transparent array of integers has no padding, and every bit pattern is valid.
unsafe impl<const N: usize> bytemuck::Zeroable for Array<N> {}
// SAFETY: as above.
unsafe impl<const N: usize> bytemuck::Pod for Array<N> {}

const LOW: u64 = u32::MAX as u64;

impl<const N: usize> Array<N> {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }
}

impl<const N: usize> Lanes for Array<N> {
    const WIDTH: usize = N;

    #[inline(always)]
    fn splat(value: u64) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn factor(value: u32) -> Self {
        Self([value.into(); N])
    }

    #[inline(always)]
    fn load(values: &[u32]) -> Self {
        Self(from_fn(|lane| values[lane].into()))
    }

    #[inline(always)]
    fn store(self, values: &mut [u32]) {
        values[..N].copy_from_slice(&self.0.map(|lane| lane as u32));
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_add)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_sub)
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }

    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        self.zip(other, |a, b| (a & LOW) * (b & LOW))
    }

    #[inline(always)]
    fn high(self) -> Self {
        Self(self.0.map(|lane| lane >> 32))
    }

    #[inline(always)]
    fn min_halves(self, other: Self) -> Self {
        self.zip(other, |a, b| (a & LOW).min(b & LOW) | (a & !LOW).min(b & !LOW))
    }

    #[inline(always)]
    fn sub_halves(self, other: Self) -> Self {
        self.zip(other, |a, b| a.wrapping_sub(b) & LOW | (a & !LOW).wrapping_sub(b & !LOW))
    }

    #[inline(always)]
    fn pack_highs(self, other: Self) -> Self {
        self.zip(other, |a, b| a >> 32 | b & !LOW)
    }

    #[inline(always)]
    fn zero_lanes(self) -> u32 {
        (0..N).map(|lane| u32::from(self.0[lane] == 0) << lane).sum()
    }
}
