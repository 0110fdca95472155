//! Matrix–vector products with the lanes along the rows. Each lane holds two 32-bit entries as they lie in
//! memory, so a load brings twice as many, which is what such a product is limited by.

use crate::kernel::Simd;
use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::PRODUCTS_PER_FOLD;
use crate::kernel::lanes::simd::on_lanes;

/// Rows and vectors are padded to a multiple of this many entries.
pub const PAIR_ALIGNMENT: usize = 16;

/// The exact inner product of `vector` with the start of each row. Entries are at most 2^29.
pub fn row_products(simd: Simd, rows: &[u32], stride: usize, vector: &[u32], mut visit: impl FnMut(usize, u128)) {
    const TOGETHER: usize = 4;
    let mut sums = [0; TOGETHER];
    for (index, rows) in rows.chunks(TOGETHER * stride).enumerate() {
        let count = rows.len().div_ceil(stride);
        some_products(simd, rows, stride, vector, &mut sums[..count]);
        sums[..count].iter().enumerate().for_each(|(row, &sum)| visit(index * TOGETHER + row, sum));
    }
}

#[inline(never)]
fn some_products(simd: Simd, rows: &[u32], stride: usize, vector: &[u32], sums: &mut [u128]) {
    on_lanes!(simd, V => match sums.len() {
        4 => sums.copy_from_slice(&products::<V, 4>(rows, stride, vector)),
        _ => {
            for (row, sum) in sums.iter_mut().enumerate() {
                [*sum] = products::<V, 1>(&rows[row * stride..], stride, vector);
            }
        }
    })
}

/// The entries of a block, which gives each lane as many products as it can hold.
pub const fn block_len<V: Lanes>() -> usize {
    PRODUCTS_PER_FOLD * V::WIDTH
}

/// Adds the products of one block of the vector with the start of each row, lane by lane.
#[inline(always)]
pub fn add_block<V: Lanes, const ROWS: usize>(sums: &mut [V; ROWS], rows: &[u32], stride: usize, block: &[u32]) {
    let mut parts = [block; ROWS];
    for (row, part) in parts.iter_mut().enumerate() {
        *part = &rows[row * stride..][..block.len()];
    }
    let mut at = 0;
    while at + 2 * V::WIDTH <= block.len() {
        let factors = V::from_pairs(&block[at..at + 2 * V::WIDTH]);
        for (sum, part) in sums.iter_mut().zip(parts) {
            let entries = V::from_pairs(&part[at..at + 2 * V::WIDTH]);
            *sum = sum.add(entries.mul_low(factors)).add(entries.high().mul_low(factors.high()));
        }
        at += 2 * V::WIDTH;
    }
}

#[inline(always)]
fn products<V: Lanes, const ROWS: usize>(rows: &[u32], stride: usize, vector: &[u32]) -> [u128; ROWS] {
    // The wrapped sum and the sum of the high halves together give the exact one.
    let (mut wrapped, mut high) = ([V::zero(); ROWS], [V::zero(); ROWS]);
    for (index, block) in vector.chunks(block_len::<V>()).enumerate() {
        let mut sums = [V::zero(); ROWS];
        add_block(&mut sums, &rows[index * block_len::<V>()..], stride, block);
        for row in 0..ROWS {
            (wrapped[row], high[row]) = (wrapped[row].add(sums[row]), high[row].add(sums[row].high()));
        }
    }
    let mut exact = [0; ROWS];
    for row in 0..ROWS {
        let (wrapped, high) = (wrapped[row].sum_lanes(), high[row].sum_lanes());
        exact[row] = (u128::from(high) << 32) + u128::from(wrapped.wrapping_sub(high << 32));
    }
    exact
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_exact_at_the_largest_entries() {
        let (stride, len) = (2000, 1984);
        let rows: Vec<u32> = (0..6 * stride as u32).map(|k| (1 << 29) - k % 3).collect();
        for simd in Simd::all() {
            let mut seen = 0;
            row_products(simd, &rows, stride, &rows[1..=len], |row, sum| {
                assert_eq!(sum, (0..len).map(|k| u128::from(rows[row * stride + k]) * u128::from(rows[k + 1])).sum());
                seen += 1;
            });
            assert_eq!(seen, 6);
        }
    }
}
