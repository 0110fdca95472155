//! The last step of a batch: from a black box's vectors to stored residues.

use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Lanes, MAX_WIDTH};
use crate::kernel::{Buffer, LaneField};

/// How the outputs of one batch become residues.
pub struct Untwist<'a> {
    pub outputs: usize,
    /// Residue `j` of an output is its class `classes[j]`, times `scale·ratio^j`.
    pub classes: &'a [u32],
    /// Plain, so that the product leaves Montgomery form.
    pub scale: u32,
    /// One for each point, padded to whole vectors, in Montgomery form; unused with a single class.
    pub ratios: &'a [u32],
}

impl Untwist<'_> {
    /// Reads `values[output][class][group]` and fills `residues[point][output][j]`.
    pub fn store(&self, field: &LaneField, groups: usize, values: &Buffer, residues: &mut [u32]) {
        let radix = self.classes.len();
        let per_point = self.outputs * radix;
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            let values = values.vectors::<V>();
            let mut lanes = [0; MAX_WIDTH];
            for (group, residues) in residues.chunks_mut(V::WIDTH * per_point).enumerate() {
                let mut factor = V::splat(self.scale.into());
                for (j, &class) in self.classes.iter().enumerate() {
                    if j > 0 {
                        factor = m.mul(factor, V::load(&self.ratios[group * V::WIDTH..]));
                    }
                    for output in 0..self.outputs {
                        m.mul(values[(output * radix + class as usize) * groups + group], factor).store(&mut lanes);
                        for (point, &residue) in residues.chunks_exact_mut(per_point).zip(&lanes) {
                            point[output * radix + j] = residue;
                        }
                    }
                }
            }
        })
    }
}
