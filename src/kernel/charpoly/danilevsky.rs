//! Characteristic polynomials by Danilevsky's similarity transformations to companion form, one matrix a lane.

use super::hessenberg::swap_lanes;
use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, Scalar, lanes_in};
use crate::kernel::{Batch, LaneField};

/// The same inputs and outputs as `hessenberg`.
pub fn danilevsky(field: &LaneField, order: usize, slots: &[u32], batch: &mut Batch) {
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let groups = batch.groups;
        let inputs = batch.inputs.vectors::<V>();
        let outputs = batch.outputs.vectors_mut::<V>((order + 1) * groups);
        let work = batch.scratch.vectors_mut::<V>(work_len(order));
        for group in 0..groups {
            for (entry, &slot) in work.iter_mut().zip(slots) {
                *entry = inputs[slot as usize * groups + group];
            }
            let apart = companion(&m, order, work);
            for degree in 0..=order {
                outputs[degree * groups + group] = work[order * order + degree];
            }
            for lane in lanes_in(apart) {
                let entries =
                    slots.iter().map(|&slot| Scalar::splat(inputs[slot as usize * groups + group].words()[lane]));
                for (degree, coefficient) in redo_apart(&field.lane(lane), order, entries.collect()).iter().enumerate()
                {
                    outputs[degree * groups + group].words_mut()[lane] = coefficient.words()[0];
                }
            }
        }
    })
}

fn work_len(order: usize) -> usize {
    order * order + 2 * order + 1
}

#[cold]
#[inline(never)]
fn redo_apart(field: &LaneField, order: usize, mut work: Vec<Scalar>) -> Vec<Scalar> {
    work.resize(work_len(order), Scalar::zero());
    companion(&Montgomery::new(field), order, &mut work);
    work[order * order..][..=order].to_vec()
}

/// `work` starts with the matrix; the coefficients are left after it. Returns the lanes whose matrix split where
/// the others did not, and whose results are meaningless.
#[inline(always)]
fn companion<V: Lanes>(m: &Montgomery<V>, n: usize, work: &mut [V]) -> u32 {
    let (a, rest) = work.split_at_mut(n * n);
    let (product, row) = rest.split_at_mut(n + 1);
    product.fill(V::zero());
    product[0] = m.one;
    // Rows k + 1..end are unit rows of a companion block, and what lies past `end` has been split off.
    let (mut end, mut apart) = (n, 0);
    for k in (0..n).rev() {
        for j in 0..k.saturating_sub(1) {
            let found = a[k * n + k - 1].zero_lanes() & !a[k * n + j].zero_lanes();
            for i in (0..=k).filter(|_| found != 0) {
                swap_lanes(a, i * n + j, i * n + k - 1, found);
            }
            for column in (0..end).filter(|_| found != 0) {
                swap_lanes(a, j * n + column, (k - 1) * n + column, found);
            }
        }
        row[..end].copy_from_slice(&a[k * n..][..end]);
        if k == 0 || row[k - 1].zero_lanes() | apart == V::all_lanes() {
            // The block's polynomial is x^len − row[k]·x^(len−1) − … − row[end−1].
            let len = end - k;
            for degree in (0..=n - k).rev() {
                let shifted = if degree >= len { product[degree - len] } else { V::zero() };
                let sum = m.inner_product(
                    V::zero(),
                    len.min(degree + 1),
                    #[inline(always)]
                    |t| (row[end - 1 - t], product[degree - t]),
                );
                product[degree] = m.sub(shifted, sum);
            }
            end = k;
            continue;
        }
        apart |= row[k - 1].zero_lanes();
        let inverse = m.invert(row[k - 1]);
        for target in a.chunks_exact_mut(n).take(k) {
            let factor = m.mul(target[k - 1], inverse).opaque();
            for (entry, source) in target.iter_mut().zip(&row[..end]) {
                *entry = m.sub(*entry, m.mul(factor, *source));
            }
            target[k - 1] = factor;
        }
        for j in 0..end {
            let from_unit_row = if (k - 1..end - 1).contains(&j) { row[j + 1].mul_low(m.one) } else { V::zero() };
            a[(k - 1) * n + j] = m.inner_product(
                from_unit_row,
                k,
                #[inline(always)]
                |i| (row[i], a[i * n + j]),
            );
        }
    }
    apart
}
