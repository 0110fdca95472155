//! A batch's values of one quantity, for black boxes that are written one operation at a time.

use super::buffer::CacheLine;
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Lanes, MAX_WIDTH};
use crate::kernel::{Batch, LaneField, Prime};
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

/// The most vectors in a batch that may have failed lanes.
pub const PACKED_GROUPS: usize = 4;

#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy)]
pub struct Packed<'a> {
    field: &'a LaneField,
    groups: usize,
    /// The lanes in which a division by zero has gone into this value.
    failed: u64,
    lines: [CacheLine; PACKED_GROUPS],
}

impl<'a> Packed<'a> {
    fn zero(field: &'a LaneField, groups: usize) -> Self {
        Self { field, groups, failed: 0, lines: Zeroable::zeroed() }
    }

    fn len(&self) -> usize {
        self.groups * self.field.simd().width()
    }

    fn words(&self) -> &[u64] {
        &cast_slice(&self.lines)[..self.len()]
    }

    fn words_mut(&mut self) -> &mut [u64] {
        let len = self.len();
        &mut cast_slice_mut(&mut self.lines)[..len]
    }

    pub fn input(field: &'a LaneField, batch: &Batch, index: usize) -> Self {
        let mut packed = Self::zero(field, batch.groups);
        let len = packed.len();
        packed.words_mut().copy_from_slice(&batch.inputs.words()[index * len..][..len]);
        packed
    }

    pub fn write_output(&self, batch: &mut Batch, index: usize) {
        batch.outputs.words_mut((index + 1) * self.len())[index * self.len()..].copy_from_slice(self.words());
        batch.failed |= self.failed;
    }

    /// The number that has this plain residue modulo each prime, in the lanes of this batch.
    pub fn constant(&self, residue: impl Fn(Prime) -> u32) -> Self {
        let width = self.field.simd().width();
        let mut vector = [0; MAX_WIDTH];
        for lane in 0..width {
            let prime = self.field.prime(lane);
            let repeats = lane > 0 && prime == self.field.prime(lane - 1);
            vector[lane] = if repeats { vector[lane - 1] } else { prime.montgomery(residue(prime)).into() };
        }
        let mut packed = Self::zero(self.field, self.groups);
        packed.words_mut().chunks_exact_mut(width).for_each(|words| words.copy_from_slice(&vector[..width]));
        packed
    }

    /// Whether it is zero in every lane that has a value.
    pub fn is_zero(&self) -> bool {
        self.words().iter().enumerate().all(|(lane, &word)| word == 0 || self.failed >> lane & 1 == 1)
    }

    pub fn combine(mut self, operation: Operation, mut other: Self) -> Self {
        let (field, groups) = (self.field, self.groups);
        self.failed |= other.failed;
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            let right = &mut cast_slice_mut::<_, V>(&mut other.lines)[..groups];
            if let Operation::Divide = operation {
                for (group, divisor) in right.iter().enumerate() {
                    self.failed |= u64::from(divisor.zero_lanes()) << (group * V::WIDTH);
                }
                m.invert_all(right, &mut [V::zero(); PACKED_GROUPS]);
            }
            for (left, &right) in cast_slice_mut::<_, V>(&mut self.lines).iter_mut().zip(&*right) {
                *left = match operation {
                    Operation::Add => m.add(*left, right),
                    Operation::Subtract => m.sub(*left, right),
                    Operation::Multiply | Operation::Divide => m.mul(*left, right),
                };
            }
        });
        self
    }

    pub fn pow(mut self, exponent: u32) -> Self {
        let (field, groups) = (self.field, self.groups);
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            for base in &mut cast_slice_mut::<_, V>(&mut self.lines)[..groups] {
                *base = m.pow(*base, exponent as usize);
            }
        });
        self
    }
}
