//! Characteristic polynomials by reduction to Hessenberg form, in Wilkinson's direct way: A·N = N·H is solved a
//! column at a time, so that every entry is one inner product.
//!
//! The algorithm is written once, for small matrices with a problem in each lane and for one large matrix
//! with the lanes along its rows.

use crate::kernel::dense::matvec;
use crate::kernel::dense::matvec::PAIR_ALIGNMENT;
use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, Scalar, lanes_in};
use crate::kernel::{Batch, LaneField, Prime};

/// Matrices in lockstep share their inversions, and should fit in the cache together.
const LOCKSTEP_BYTES: usize = 300 << 10;
/// Rows whose inner products share their loads and overlap their reductions.
const TOGETHER: usize = 4;

/// Outputs 0 to `order` are the coefficients of det(x·I − A), from the lowest; entry (i, j) of A is input
/// `slots[i * order + j]`.
pub fn hessenberg(field: &LaneField, order: usize, slots: &[u32], batch: &mut Batch) {
    on_lanes!(field.simd(), V => {
        let m = Montgomery::<V>::new(field);
        let groups = batch.groups;
        let size = order * order;
        let lockstep = (LOCKSTEP_BYTES / (size * size_of::<V>())).clamp(1, groups);
        let inputs = batch.inputs.vectors::<V>();
        let outputs = batch.outputs.vectors_mut::<V>((order + 1) * groups);
        for first in (0..groups).step_by(lockstep) {
            let count = lockstep.min(groups - first);
            let (matrices, work) = batch
                .scratch
                .vectors_mut::<V>(count * size + (order + TOGETHER + 1) * (order + 1) + 2 * count)
                .split_at_mut(count * size);
            for (member, matrix) in matrices.chunks_exact_mut(size).enumerate() {
                for (entry, &slot) in matrix.iter_mut().zip(slots) {
                    *entry = inputs[slot as usize * groups + first + member];
                }
            }
            reduce(&m, order, order, matrices, work);
            for (member, matrix) in matrices.chunks_exact(size).enumerate() {
                expand(&m, order, order, matrix, order + 1, work);
                for degree in 0..=order {
                    outputs[degree * groups + first + member] = work[degree * (order + 1) + order];
                }
            }
        }
    })
}

/// The same for one matrix in Montgomery form, whose rows lie `stride` apart, padded with zeros to a multiple of
/// `PAIR_ALIGNMENT`. The matrix is overwritten, and the coefficients come out in Montgomery form.
pub fn hessenberg_of_large(field: &LaneField, order: usize, stride: usize, matrix: &mut [u32]) -> Vec<u32> {
    let pitch = (order + 1).next_multiple_of(PAIR_ALIGNMENT).max(stride);
    let mut work = vec![0; (order + TOGETHER + 1) * pitch];
    on_lanes!(field.simd(), V => {
        let rows = AlongRows::<V> { m: Montgomery::new(field), prime: field.prime(0), lanes: Montgomery::new(field) };
        reduce(&rows, order, stride, matrix, &mut work);
        expand(&rows, order, stride, matrix, pitch, &mut work);
    });
    (0..=order).map(|degree| work[degree * pitch + order]).collect()
}

/// What the algorithm needs of its numbers.
trait Arithmetic {
    type Value: Copy + bytemuck::Zeroable;
    /// Inner products take whole multiples of this many values.
    const ALIGNMENT: usize;

    fn one(&self) -> Self::Value;
    fn times(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn minus(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// The inner products of `vector` with the start of each of some rows.
    fn dots<const ROWS: usize>(
        &self,
        vector: &[Self::Value],
        rows: &[Self::Value],
        stride: usize,
    ) -> [Self::Value; ROWS];
    /// Zeros become one.
    fn invert(&self, values: &mut [Self::Value], scratch: &mut [Self::Value]);
    fn zero_lanes(value: Self::Value) -> u32;
    fn swap_lanes(values: &mut [Self::Value], a: usize, b: usize, lanes: u32);
}

impl<V: Lanes> Arithmetic for Montgomery<V> {
    type Value = V;
    const ALIGNMENT: usize = 1;

    #[inline(always)]
    fn one(&self) -> V {
        self.one
    }

    #[inline(always)]
    fn times(&self, a: V, b: V) -> V {
        self.mul(a, b)
    }

    #[inline(always)]
    fn minus(&self, a: V, b: V) -> V {
        self.sub(a, b)
    }

    #[inline(always)]
    fn dots<const ROWS: usize>(&self, vector: &[V], rows: &[V], stride: usize) -> [V; ROWS] {
        let mut sums = [V::zero(); ROWS];
        for (index, block) in vector.chunks(PRODUCTS_PER_FOLD).enumerate() {
            let mut parts = [block; ROWS];
            for (row, part) in parts.iter_mut().enumerate() {
                *part = &rows[row * stride + index * PRODUCTS_PER_FOLD..][..block.len()];
            }
            for (k, factor) in block.iter().enumerate() {
                for (sum, part) in sums.iter_mut().zip(parts) {
                    *sum = sum.add(part[k].mul_low(*factor));
                }
            }
            for sum in &mut sums {
                *sum = self.fold(*sum);
            }
        }
        for sum in &mut sums {
            *sum = self.reduce_short(*sum);
        }
        sums
    }

    #[inline(always)]
    fn invert(&self, values: &mut [V], scratch: &mut [V]) {
        self.invert_all(values, scratch);
    }

    #[inline(always)]
    fn zero_lanes(value: V) -> u32 {
        value.zero_lanes()
    }

    #[inline(always)]
    fn swap_lanes(values: &mut [V], a: usize, b: usize, lanes: u32) {
        swap_lanes(values, a, b, lanes);
    }
}

#[inline(always)]
pub fn swap_lanes<V: Lanes>(values: &mut [V], a: usize, b: usize, lanes: u32) {
    if lanes == V::all_lanes() {
        return values.swap(a, b);
    }
    let (first, second) = (values[a], values[b]);
    for lane in lanes_in(lanes) {
        (values[a].words_mut()[lane], values[b].words_mut()[lane]) = (second.words()[lane], first.words()[lane]);
    }
}

struct AlongRows<V> {
    m: Montgomery<Scalar>,
    prime: Prime,
    lanes: Montgomery<V>,
}

impl<V: Lanes> Arithmetic for AlongRows<V> {
    type Value = u32;
    const ALIGNMENT: usize = PAIR_ALIGNMENT;

    fn one(&self) -> u32 {
        self.prime.montgomery(1)
    }

    #[inline(always)]
    fn times(&self, a: u32, b: u32) -> u32 {
        self.m.mul(Scalar::factor(a), Scalar::factor(b)).words()[0] as u32
    }

    #[inline(always)]
    fn minus(&self, a: u32, b: u32) -> u32 {
        self.prime.sub(a, b)
    }

    #[inline(always)]
    fn dots<const ROWS: usize>(&self, vector: &[u32], rows: &[u32], stride: usize) -> [u32; ROWS] {
        let mut sums = [V::zero(); ROWS];
        let mut values = [0; ROWS];
        for (index, block) in vector.chunks(matvec::block_len::<V>()).enumerate() {
            matvec::add_block(&mut sums, &rows[index * matvec::block_len::<V>()..], stride, block);
            for sum in &mut sums {
                *sum = self.lanes.fold(*sum);
            }
        }
        // Eight folded lanes still fit in a word.
        for (value, sum) in values.iter_mut().zip(sums) {
            *value = self.m.reduce_short(self.m.fold(Scalar::splat(sum.sum_lanes()))).words()[0] as u32;
        }
        values
    }

    fn invert(&self, values: &mut [u32], _: &mut [u32]) {
        values[0] = self.prime.montgomery(self.prime.montgomery(self.prime.inv(values[0])));
    }

    fn zero_lanes(value: u32) -> u32 {
        u32::from(value == 0)
    }

    fn swap_lanes(values: &mut [u32], a: usize, b: usize, _: u32) {
        values.swap(a, b);
    }
}

/// Leaves H on and above the subdiagonal of each matrix, and column j + 1 of N below it in column j.
#[inline(always)]
fn reduce<N: Arithmetic>(numbers: &N, order: usize, stride: usize, matrices: &mut [N::Value], work: &mut [N::Value]) {
    let zero = bytemuck::Zeroable::zeroed();
    let count = matrices.len() / (order * stride);
    let (column, rest) = work.split_at_mut(stride);
    let (pivots, scratch) = rest.split_at_mut(count);
    for k in 0..order {
        for (a, pivot) in matrices.chunks_exact_mut(order * stride).zip(pivots.iter_mut()) {
            // Column k of N from the diagonal down; above it, minus the column of H as it becomes known.
            column.fill(zero);
            column[k] = numbers.one();
            for i in (k + 1..order).filter(|_| k > 0) {
                column[i] = numbers.times(a[i * stride + k - 1], *pivot);
                a[i * stride + k - 1] = column[i];
            }
            let whole = order - order % TOGETHER;
            for first in (0..whole).step_by(TOGETHER) {
                finish_rows::<N, TOGETHER>(numbers, &mut a[first * stride..], stride, first, k, column);
            }
            for first in whole..order {
                finish_rows::<N, 1>(numbers, &mut a[first * stride..], stride, first, k, column);
            }
            for i in k + 2..order {
                let missing = N::zero_lanes(a[(k + 1) * stride + k]);
                if missing == 0 {
                    break;
                }
                let found = missing & !N::zero_lanes(a[i * stride + k]);
                for j in (0..order).filter(|_| found != 0) {
                    N::swap_lanes(a, (k + 1) * stride + j, i * stride + j, found);
                }
                for j in (0..order).filter(|_| found != 0) {
                    N::swap_lanes(a, j * stride + k + 1, j * stride + i, found);
                }
            }
            *pivot = a[(k + 1).min(order - 1) * stride + k];
        }
        if k + 2 < order {
            numbers.invert(pivots, scratch);
        }
    }
}

/// Entry k of the rows from `first` on. Up to row k, each also depends on those just above it.
#[inline(always)]
fn finish_rows<N: Arithmetic, const ROWS: usize>(
    numbers: &N,
    rows: &mut [N::Value],
    stride: usize,
    first: usize,
    k: usize,
    column: &mut [N::Value],
) {
    let zero = bytemuck::Zeroable::zeroed();
    let mut values = numbers.dots::<ROWS>(column, rows, stride);
    for row in 0..ROWS {
        rows[row * stride + k] = values[row];
        if (1..=k).contains(&(first + row)) {
            column[first + row - 1] = numbers.minus(zero, values[row]);
            for later in row + 1..ROWS {
                values[later] =
                    numbers.minus(values[later], numbers.times(rows[later * stride + first + row - 1], values[row]));
            }
        }
    }
}

/// The polynomials of H's leading blocks, each from those before it. Coefficient d of the k-th is left in
/// `work[d * pitch + k]`.
#[inline(always)]
fn expand<N: Arithmetic>(
    numbers: &N,
    order: usize,
    stride: usize,
    h: &[N::Value],
    pitch: usize,
    work: &mut [N::Value],
) {
    let zero = bytemuck::Zeroable::zeroed();
    work[..(order + TOGETHER + 1) * pitch].fill(zero);
    let (table, weights) = work.split_at_mut((order + TOGETHER) * pitch);
    table[0] = numbers.one();
    for k in 0..order {
        let mut chain = numbers.one();
        for i in (0..=k).rev() {
            weights[i] = numbers.times(h[i * stride + k], chain);
            chain = numbers.times(chain, h[i * stride + i.max(1) - 1]);
        }
        let end = (k + 1).next_multiple_of(N::ALIGNMENT);
        // Degrees past k have only zeros so far, so they may run along.
        for first in (0..=k + 1).step_by(TOGETHER) {
            let start = (first - first % N::ALIGNMENT).min(end);
            let sums = numbers.dots::<TOGETHER>(&weights[start..end], &table[first * pitch + start..], pitch);
            for (degree, sum) in (first..).zip(sums) {
                let shifted = if degree > 0 { table[(degree - 1) * pitch + k] } else { zero };
                table[degree * pitch + k + 1] = numbers.minus(shifted, sum);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;
    use crate::kernel::danilevsky;
    use crate::kernel::testing::{batch_of, gauss, output};

    #[test]
    fn every_way_gives_the_determinant_of_x_minus_a_when_pivots_vanish() {
        let mut random = fastrand::Rng::with_seed(11);
        let primes = [536870909, 3, 5, 7, 3, 11, 536870909, 31991].map(Prime::new);
        for (simd, order, zeros) in Simd::all()
            .flat_map(|simd| (1..9).chain([16, 33]).flat_map(move |order| [(simd, order, 0), (simd, order, 8)]))
        {
            let field = LaneField::across(simd, &primes);
            let slots: Vec<u32> = (0..(order * order) as u32).collect();
            let absent: Vec<bool> = slots.iter().map(|_| random.u32(..10) < zeros).collect();
            let (mut batch, problems) =
                batch_of(&field, 3, slots.len(), |slot| if absent[slot] { 0 } else { random.u32(..) });
            for kernel in [hessenberg, danilevsky] {
                kernel(&field, order, &slots, &mut batch);
                for (index, (prime, entries)) in problems.iter().enumerate() {
                    let coefficients: Vec<u32> =
                        (0..=order).map(|degree| output(&field, &batch, degree, index)).collect();
                    let x = prime.reduce(random.u64(..));
                    let shifted = (0..order * order)
                        .map(|k| prime.sub(if k % (order + 1) == 0 { x } else { 0 }, entries[k]))
                        .collect();
                    assert_eq!(
                        coefficients.iter().rev().fold(0, |sum, &c| prime.add(prime.mul(sum, x), c)),
                        gauss(*prime, order, shifted)
                    );
                    let stride = order.next_multiple_of(PAIR_ALIGNMENT);
                    let mut large: Vec<u32> = (0..order * stride)
                        .map(|k| {
                            if k % stride < order {
                                prime.montgomery(entries[k / stride * order + k % stride])
                            } else {
                                0
                            }
                        })
                        .collect();
                    let found = hessenberg_of_large(&LaneField::uniform(simd, *prime), order, stride, &mut large);
                    assert!(found.into_iter().eq(coefficients.iter().map(|&c| prime.montgomery(c))));
                }
            }
        }
    }
}
