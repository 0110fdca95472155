//! Rational entries: a batch's rows divided by their denominators.

use super::lanes::{Lanes, MAX_WIDTH};
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Batch, Field, Limbs};

/// Replaces the inputs by the matrix `slots` in row-major order, with row i divided by `denominators[i]`. No prime
/// may divide a denominator.
pub fn divide_rows(field: &Field, slots: &[u32], denominators: &[impl Limbs], batch: &mut Batch) {
    let (order, groups) = (denominators.len(), batch.groups);
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let (inverses, prefixes) = batch.outputs.vectors_mut::<V>(2 * order).split_at_mut(order);
        for (inverse, denominator) in inverses.iter_mut().zip(denominators) {
            *inverse = V::load(&std::array::from_fn::<_, MAX_WIDTH, _>(|lane| field.prime(lane).montgomery(field.prime(lane).residue(denominator))));
        }
        m.invert_all(inverses, prefixes);
        let (inputs, divided) = (batch.inputs.vectors::<V>(), batch.scratch.vectors_mut::<V>(slots.len() * groups));
        for (index, (entries, &slot)) in divided.chunks_exact_mut(groups).zip(slots).enumerate() {
            for (entry, input) in entries.iter_mut().zip(&inputs[slot as usize * groups..]) {
                *entry = m.mul(*input, inverses[index / order]);
            }
        }
    });
    std::mem::swap(&mut batch.inputs, &mut batch.scratch);
}
