//! Scratch memory that the caller owns and the kernels view as vectors.

use super::{Lanes, MAX_WIDTH};
use bytemuck::Pod;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct CacheLine([u64; MAX_WIDTH]);

// SAFETY: 64 bytes of integers aligned to 64 have no padding, and every bit pattern is valid.
unsafe impl bytemuck::Zeroable for CacheLine {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for CacheLine {}

/// Aligned words: lane `l` of vector `v` is word `v * width + l`. It grows on demand and keeps its contents.
#[derive(Clone, Default)]
pub struct Buffer(Vec<CacheLine>);

impl Buffer {
    pub fn words(&self) -> &[u64] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline]
    pub fn words_mut(&mut self, len: usize) -> &mut [u64] {
        if self.0.len() * MAX_WIDTH < len {
            self.grow(len.div_ceil(MAX_WIDTH));
        }
        &mut bytemuck::cast_slice_mut(&mut self.0)[..len]
    }

    #[cold]
    fn grow(&mut self, lines: usize) {
        self.0.reserve_exact(lines - self.0.len());
        self.0.resize(lines, CacheLine([0; MAX_WIDTH]));
    }

    #[inline(always)]
    pub fn vectors<V: Lanes>(&self) -> &[V] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn vectors_mut<V: Lanes>(&mut self, len: usize) -> &mut [V] {
        self.words_mut(len * V::WIDTH);
        &mut bytemuck::cast_slice_mut(&mut self.0)[..len]
    }
}

/// A list that starts on a cache line. A wide load that straddles two lines takes twice as long.
pub struct Aligned<T> {
    buffer: Buffer,
    len: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Aligned<T> {
    /// An item's size divides that of a word.
    pub fn zeros(len: usize) -> Self {
        let mut buffer = Buffer::default();
        buffer.words_mut((len * size_of::<T>()).div_ceil(size_of::<u64>()));
        Self { buffer, len, item: PhantomData }
    }
}

impl<T: Pod> Deref for Aligned<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &bytemuck::cast_slice(&self.buffer.0)[..self.len]
    }
}

impl<T: Pod> DerefMut for Aligned<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut bytemuck::cast_slice_mut(&mut self.buffer.0)[..self.len]
    }
}

/// The operands of a black box: `groups` vectors of independent problems, in Montgomery form.
/// Input or output `i` of group `g` is vector `i * groups + g`.
#[derive(Default)]
pub struct Batch {
    pub groups: usize,
    pub inputs: Buffer,
    pub outputs: Buffer,
    pub scratch: Buffer,
    /// Bit `g * width + l` is set if lane `l` of group `g` has no value. Such batches have at most 64 lanes.
    pub failed: u64,
}
