//! Arithmetic on whole vectors of a batch.

use super::Lanes;
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use crate::kernel::{Batch, LaneField};

/// Rows are padded to a multiple of this many entries: the widest register tile.
pub const ROW_ALIGNMENT: usize = 32;

/// Multiplies plain residues by a plain factor. The length is a multiple of `ROW_ALIGNMENT`.
pub fn scale_row(field: &LaneField, row: &mut [u32], factor: u32) {
    let factor = field.prime(0).montgomery(factor);
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        for entries in row.chunks_exact_mut(2 * V::WIDTH) {
            let pairs = m.mul_halves(V::from_pairs(entries), V::factor(factor));
            entries.copy_from_slice(bytemuck::cast_slice(&[pairs.min_halves(pairs.sub_halves(m.moduli))]));
        }
    })
}

/// Replaces so many outputs by the quotients of the later ones by the first. A lane fails where that is zero.
pub fn divide_by_first(field: &LaneField, count: usize, batch: &mut Batch) {
    let groups = batch.groups;
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let outputs = batch.outputs.vectors_mut::<V>(count * groups);
        let (inverses, prefixes) = batch.scratch.vectors_mut::<V>(2 * groups).split_at_mut(groups);
        for (group, inverse) in inverses.iter_mut().enumerate() {
            *inverse = outputs[group];
            batch.failed |= u64::from(inverse.zero_lanes()) << (group * V::WIDTH);
        }
        m.invert_all(inverses, prefixes);
        for place in 0..(count - 1) * groups {
            outputs[place] = m.mul(outputs[place + groups], inverses[place % groups]);
        }
    })
}
