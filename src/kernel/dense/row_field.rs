//! What block elimination needs of a prime: products of matrices, with the lanes along the rows.

use super::gemm::{MAX_DEPTH, Panel};
use crate::kernel::LaneField;
use crate::kernel::scale_row;
use bytemuck::Pod;

/// Entries are plain residues. Rows are padded to a multiple of `ROW_ALIGNMENT`.
pub trait RowField: Copy + Send + Sync {
    type Entry: Pod + Eq + From<u32> + Into<u64> + Send + Sync;
    /// The right-hand factor of a product.
    type Panel: Default + Sync;

    /// The rows of a panel, at most.
    const DEPTH: usize = MAX_DEPTH;

    fn modulus(&self) -> u64;

    /// For a value below the modulus.
    fn entry(value: u64) -> Self::Entry;

    fn scale_row(&self, row: &mut [Self::Entry], factor: Self::Entry);

    fn pack(&self, panel: &mut Self::Panel, rows: &[&[Self::Entry]]);

    /// Subtracts `left · panel` from the columns of `target` that start at `first`. `left` has one row of the panel's
    /// depth for each row of `target`, whose rows lie `stride` apart.
    fn subtract_product(
        &self,
        panel: &Self::Panel,
        left: &[Self::Entry],
        target: &mut [Self::Entry],
        stride: usize,
        first: usize,
    );
}

impl RowField for LaneField {
    type Entry = u32;
    type Panel = Panel;

    fn modulus(&self) -> u64 {
        self.prime(0).into()
    }

    fn entry(value: u64) -> u32 {
        value as u32
    }

    fn scale_row(&self, row: &mut [u32], factor: u32) {
        scale_row(self, row, factor);
    }

    fn pack(&self, panel: &mut Panel, rows: &[&[u32]]) {
        panel.pack(self, rows);
    }

    fn subtract_product(&self, panel: &Panel, left: &[u32], target: &mut [u32], stride: usize, first: usize) {
        panel.subtract_product(self, left, target, stride, first);
    }
}
