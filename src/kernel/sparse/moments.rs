//! The moments of a sparse matrix, one matrix a lane.

use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{BLOCK_ALIGNMENT, Batch, Buffer, LaneField, MomentShape};

/// Each row has its entries' columns and inputs. The rows of A come first, and then those of U. `seed` chooses V.
pub fn sparse_moments(
    field: &LaneField,
    shape: MomentShape,
    rows: &[Vec<(u32, u32)>],
    seed: u64,
    batch: &Batch,
    moments: &mut Buffer,
) {
    let n = shape.order();
    let strips = shape.block / BLOCK_ALIGNMENT;
    let mut random = fastrand::Rng::with_seed(seed);
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let inputs = batch.inputs.vectors::<V>();
        let moments = moments.vectors_mut::<V>(shape.entries()).as_chunks_mut::<BLOCK_ALIGNMENT>().0;
        let mut vectors = vec![[V::zero(); BLOCK_ALIGNMENT]; rows.len()];
        let mut products = vectors.clone();
        for strip in 0..strips {
            for entry in vectors.as_flattened_mut() {
                *entry = m.mul(V::splat(random.u32(..).into()), m.one);
            }
            for moment in moments.chunks_exact_mut(shape.block * strips) {
                for (product, row) in products.iter_mut().zip(rows) {
                    let mut sums = [V::zero(); BLOCK_ALIGNMENT];
                    for part in row.chunks(PRODUCTS_PER_FOLD) {
                        for &(column, input) in part {
                            for (sum, entry) in sums.iter_mut().zip(&vectors[column as usize]) {
                                *sum = sum.add(entry.mul_low(inputs[input as usize]));
                            }
                        }
                        for sum in &mut sums {
                            *sum = m.fold(*sum);
                        }
                    }
                    for (entry, sum) in product.iter_mut().zip(sums) {
                        *entry = m.reduce_short(sum);
                    }
                }
                for (row, product) in moment.chunks_exact_mut(strips).zip(&products[n..]) {
                    row[strip] = *product;
                }
                std::mem::swap(&mut vectors, &mut products);
            }
        }
    })
}
