//! A matrix's entries, read from a batch's inputs when their turn comes.

use crate::kernel::lanes::unrolled;
use std::borrow::Cow;

/// Invariant: `slots` has `order`² members, and each times `groups`, plus `group`, is an index into `inputs`.
#[derive(Clone)]
pub struct LaneEntries<'a, V> {
    inputs: &'a [V],
    slots: Cow<'a, [u32]>,
    order: usize,
    groups: usize,
    group: usize,
}

impl<'a, V: bytemuck::Pod> LaneEntries<'a, V> {
    #[inline(always)]
    pub fn new(inputs: &'a [V], slots: &'a [u32], order: usize, groups: usize) -> Self {
        let mut highest = 0;
        for &slot in slots {
            highest = highest.max(slot);
        }
        assert!(order.checked_mul(order) == Some(slots.len()) && (highest as usize) < inputs.len() / groups);
        Self { inputs, slots: slots.into(), order, groups, group: 0 }
    }

    /// The same matrix for another vector of the batch.
    #[inline(always)]
    pub fn of_group(&self, group: usize) -> Self {
        assert!(group < self.groups);
        Self { group, ..self.clone() }
    }

    /// Checking each entry's place would take a tenth of the elimination's time.
    #[inline(always)]
    pub fn rectangle<const ROWS: usize, const COLUMNS: usize>(&self, top: usize, left: usize) -> [[V; COLUMNS]; ROWS] {
        assert!(top < self.order && ROWS <= self.order - top && left < self.order && COLUMNS <= self.order - left);
        let mut rectangle = [[V::zeroed(); COLUMNS]; ROWS];
        unrolled!(i < ROWS => unrolled!(j < COLUMNS => {
            // SAFETY: the place lies in the matrix, so by the invariant both indices are in range.
            rectangle[i][j] = unsafe {
                let slot = *self.slots.get_unchecked((top + i) * self.order + left + j);
                *self.inputs.get_unchecked(self.group..).get_unchecked(slot as usize * self.groups)
            };
        }));
        rectangle
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> V {
        self.inputs[self.slots[row * self.order + column] as usize * self.groups + self.group]
    }

    pub fn swap_rows(&mut self, [a, b]: [usize; 2]) {
        let slots = self.slots.to_mut();
        (0..self.order).for_each(|j| slots.swap(a * self.order + j, b * self.order + j));
    }
}
