//! A matrix times a vector, and its transpose times another, in one pass. Either product alone waits for memory, so the
//! second comes nearly free.

use super::matvec::block_len;
use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, prefetch, unrolled};
use crate::kernel::{Buffer, LaneField};

/// With their factors and the vector, the sums of this many rows fill sixteen registers.
const TOGETHER: usize = 4;
/// A square matrix with rows this long is past the caches, where the processor alone does not fetch far enough ahead.
const LEAST_PREFETCHED_LEN: usize = 1400;

/// Both products modulo one prime, a band of rows at a time. All residues are plain.
pub struct TwoSided<'a> {
    field: &'a LaneField,
    /// As long as a row, which is a multiple of `PAIR_ALIGNMENT`.
    vector: &'a [u32],
    /// The columns' sums, folded. A vector of even columns alternates with one of odd columns.
    sums: Buffer,
}

impl<'a> TwoSided<'a> {
    pub const MAX_ROWS: usize = PRODUCTS_PER_FOLD;

    pub fn new(field: &'a LaneField, vector: &'a [u32]) -> Self {
        let mut sums = Buffer::default();
        sums.words_mut(vector.len());
        Self { field, vector, sums }
    }

    /// Sets `products` to those of the rows with the vector, and adds each row times its factor to the combination.
    pub fn add_band(&mut self, rows: &[u32], factors: &[u32], products: &mut [u32]) {
        assert!(factors.len() <= Self::MAX_ROWS);
        let prime = self.field.prime(0);
        let vector = self.vector;
        let mut totals = [0; Self::MAX_ROWS];
        on_lanes!(self.field.simd(), V => {
            let m = Montgomery::<V>::new(self.field);
            let sums = self.sums.vectors_mut::<V>(vector.len() / V::WIDTH);
            let whole = factors.len() - factors.len() % TOGETHER;
            for row in (0..whole).step_by(TOGETHER) {
                add_rows::<V, TOGETHER>(
                    &m,
                    &rows[row * vector.len()..],
                    vector,
                    &factors[row..],
                    sums,
                    &mut totals[row..],
                );
            }
            for row in whole..factors.len() {
                add_rows::<V, 1>(&m, &rows[row * vector.len()..], vector, &factors[row..], sums, &mut totals[row..]);
            }
            for sum in sums {
                *sum = m.fold(*sum);
            }
        });
        products.iter_mut().zip(totals).for_each(|(product, total)| *product = prime.reduce(total));
    }

    /// The combination of all the rows so far.
    pub fn combination(&self) -> Vec<u32> {
        let prime = self.field.prime(0);
        let width = self.field.simd().width();
        let mut combination = vec![0; self.vector.len()];
        for (pairs, sums) in combination.chunks_exact_mut(2 * width).zip(self.sums.words().chunks_exact(2 * width)) {
            for ((pair, &even), &odd) in pairs.as_chunks_mut().0.iter_mut().zip(sums).zip(&sums[width..]) {
                *pair = [prime.reduce(even), prime.reduce(odd)];
            }
        }
        combination
    }
}

#[inline(always)]
fn add_rows<V: Lanes, const ROWS: usize>(
    m: &Montgomery<V>,
    rows: &[u32],
    vector: &[u32],
    factors: &[u32],
    sums: &mut [V],
    totals: &mut [u64],
) {
    let mut products = [V::zero(); ROWS];
    let mut multipliers = [V::zero(); ROWS];
    let pair = 2 * V::WIDTH;
    let ahead = if vector.len() < LEAST_PREFETCHED_LEN { 0 } else { ROWS * vector.len() };
    unrolled!(row < ROWS => multipliers[row] = V::factor(factors[row]).opaque());
    for (index, (block, sums)) in vector.chunks(block_len::<V>()).zip(sums.chunks_mut(PRODUCTS_PER_FOLD)).enumerate() {
        let mut parts = [block; ROWS];
        let sums = &mut sums.as_chunks_mut::<2>().0[..block.len() / pair];
        unrolled!(row < ROWS => parts[row] = &rows[row * vector.len() + index * block_len::<V>()..][..block.len()]);
        let mut at = 0;
        while at + pair <= block.len() {
            let factors = V::from_pairs(&block[at..at + pair]);
            let [mut even, mut odd] = sums[at / pair];
            unrolled!(row < ROWS => {
                let entries = V::from_pairs(&parts[row][at..at + pair]);
                prefetch(parts[row].as_ptr().wrapping_add(at + ahead));
                products[row] = products[row].add(entries.mul_low(factors)).add(entries.high().mul_low(factors.high()));
                even = even.add(entries.mul_low(multipliers[row]));
                odd = odd.add(entries.high().mul_low(multipliers[row]));
            });
            sums[at / pair] = [even, odd];
            at += pair;
        }
        unrolled!(row < ROWS => products[row] = m.fold(products[row]));
    }
    // Eight folded lanes add up to less than 2^64.
    unrolled!(row < ROWS => totals[row] = products[row].sum_lanes());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Prime, Simd};

    #[test]
    fn both_products_are_right_at_the_largest_residues() {
        let prime = Prime::descending(1).next().unwrap();
        let width = 992;
        let height = 2 * TwoSided::MAX_ROWS + 7;
        let large = |len: usize, period: u32| Vec::from_iter((0..len as u32).map(|k| prime.get() - 1 - k % period));
        let rows = large(width * height, 7);
        let vector = large(width, 5);
        let factors = large(height, 3);
        let dot = |a: &mut dyn Iterator<Item = &u32>, b: &[u32]| {
            a.zip(b).fold(0, |sum, (&a, &b)| prime.add(sum, prime.mul(a, b)))
        };
        for simd in Simd::all() {
            let field = LaneField::uniform(simd, prime);
            let mut products = vec![0; height];
            let mut pass = TwoSided::new(&field, &vector);
            for top in (0..height).step_by(TwoSided::MAX_ROWS) {
                let band = top..height.min(top + TwoSided::MAX_ROWS);
                pass.add_band(&rows[top * width..], &factors[band.clone()], &mut products[band]);
            }
            assert!(rows.chunks(width).map(|row| dot(&mut row.iter(), &vector)).eq(products));
            assert!((0..width).map(|j| dot(&mut rows[j..].iter().step_by(width), &factors)).eq(pass.combination()));
        }
    }
}
