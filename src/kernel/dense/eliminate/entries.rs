//! A matrix's entries, read from a batch's inputs when their turn comes.

use crate::kernel::lanes::unrolled;
use std::borrow::Cow;

/// Invariant: `offsets` has `order`² members, and each is that in bytes of a vector of `inputs`.
pub struct LaneEntries<'a, V> {
    inputs: &'a [V],
    offsets: Cow<'a, [usize]>,
    order: usize,
}

/// Where the entries of the batch's first matrix lie. The others' follow them.
pub struct Places<'a, V> {
    inputs: &'a [V],
    offsets: Vec<usize>,
    order: usize,
    groups: usize,
}

impl<'a, V: bytemuck::Pod> Places<'a, V> {
    #[inline(always)]
    pub fn new(inputs: &'a [V], slots: &[u32], order: usize, groups: usize) -> Self {
        let mut offsets = vec![0; slots.len()];
        let mut highest = 0;
        for (offset, &slot) in offsets.iter_mut().zip(slots) {
            (*offset, highest) = ((slot as usize).wrapping_mul(groups * size_of::<V>()), highest.max(slot));
        }
        assert!(order.checked_mul(order) == Some(slots.len()) && (highest as usize) < inputs.len() / groups);
        Self { inputs, offsets, order, groups }
    }

    #[inline(always)]
    pub fn of_group(&self, group: usize) -> LaneEntries<'_, V> {
        assert!(group < self.groups);
        LaneEntries { inputs: &self.inputs[group..], offsets: Cow::Borrowed(&self.offsets), order: self.order }
    }
}

impl<V: bytemuck::Pod> LaneEntries<'_, V> {
    /// Checking each entry's place would take a tenth of the elimination's time.
    #[inline(always)]
    pub fn rectangle<const ROWS: usize, const COLUMNS: usize>(&self, top: usize, left: usize) -> [[V; COLUMNS]; ROWS] {
        assert!(top < self.order && ROWS <= self.order - top && left < self.order && COLUMNS <= self.order - left);
        let mut rectangle = [[V::zeroed(); COLUMNS]; ROWS];
        let mut row = self.offsets.as_ptr().wrapping_add(top * self.order + left);
        unrolled!(i < ROWS => {
            // SAFETY: the place lies in the matrix, so by the invariant it has an offset, which is that of a vector.
            unrolled!(j < COLUMNS => rectangle[i][j] = unsafe { *self.inputs.as_ptr().byte_add(*row.add(j)) });
            row = row.wrapping_add(self.order);
        });
        _ = row;
        rectangle
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> V {
        self.rectangle::<1, 1>(row, column)[0][0]
    }

    pub fn swap_rows(&mut self, [a, b]: [usize; 2]) {
        let offsets = self.offsets.to_mut();
        (0..self.order).for_each(|j| offsets.swap(a * self.order + j, b * self.order + j));
    }
}
