//! Changes to a batch that depend on each lane's prime: rows over their denominators, and linear combinations.

use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, MAX_WIDTH};
use crate::kernel::{Batch, Buffer, LaneField, Limbs};

/// Replaces the inputs by the matrix `slots` in row-major order, with row i divided by `denominators[i]`. No prime
/// may divide a denominator.
pub fn divide_rows(field: &LaneField, slots: &[u32], denominators: &[impl Limbs], batch: &mut Batch) {
    let (order, groups) = (denominators.len(), batch.groups);
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let (inverses, prefixes) = batch.outputs.vectors_mut::<V>(2 * order).split_at_mut(order);
        for (inverse, denominator) in inverses.iter_mut().zip(denominators) {
            *inverse = V::load(&std::array::from_fn::<_, MAX_WIDTH, _>(|lane| {
                field.prime(lane).montgomery(field.prime(lane).residue(denominator))
            }));
        }
        m.invert_all(inverses, prefixes);
        let inputs = batch.inputs.vectors::<V>();
        let divided = batch.scratch.vectors_mut::<V>(slots.len() * groups);
        for (index, (entries, &slot)) in divided.chunks_exact_mut(groups).zip(slots).enumerate() {
            for (entry, input) in entries.iter_mut().zip(&inputs[slot as usize * groups..]) {
                *entry = m.mul(*input, inverses[index / order]);
            }
        }
    });
    std::mem::swap(&mut batch.inputs, &mut batch.scratch);
}

/// Sets each vector of `out` to a combination of the source's. Row i lists the places of its operands and of their
/// factors, and `factors` has a word for each lane of each.
pub fn mix(
    field: &LaneField,
    rows: &[Vec<(u32, u32)>],
    factors: &[u64],
    groups: usize,
    source: &Buffer,
    out: &mut Buffer,
) {
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let source = source.vectors::<V>();
        for (row, out) in rows.iter().zip(out.vectors_mut::<V>(rows.len() * groups).chunks_exact_mut(groups)) {
            for (group, value) in out.iter_mut().enumerate() {
                *value = m.inner_product(
                    V::zero(),
                    row.len(),
                    #[inline(always)]
                    |k| {
                        (
                            source[row[k].0 as usize * groups + group],
                            V::from_words(&factors[row[k].1 as usize * V::WIDTH..]),
                        )
                    },
                );
            }
        }
    })
}
