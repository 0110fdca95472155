//! Products of large matrices modulo any prime below 2⁶⁴, on the lanes.
//!
//! A residue is a polynomial of three limbs in 2²². Its values at five points have at most 25 bits, so products of
//! matrices of those values are exact in a lane, and they give the product's five coefficients (Toom and Cook).

use super::row_field::RowField;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, unrolled};
use crate::kernel::{Buffer, Simd, WordModulus};

const LIMB_BITS: u32 = 22;
const POINTS: usize = 5;
/// A shallower product is faster without lanes.
const LEAST_DEPTH: usize = 12;
const TILE_ROWS: usize = 4;

/// Six times the product's coefficients from its values: row k gives the share of value k in each.
const INTERPOLATION: [[i8; POINTS]; POINTS] =
    [[6, -21, 21, -6, 0], [0, -12, 30, -12, 0], [0, 1, -3, 2, 0], [0, 2, -3, 1, 0], [0, -6, 21, -21, 6]];

#[derive(Clone, Copy)]
pub struct WordField {
    simd: Simd,
    modulus: WordModulus,
    /// What each of the five sums counts for, in Montgomery form. With 2 and 3 there is no interpolation, and no need.
    weights: [u64; POINTS],
}

#[derive(Default)]
pub struct WordPanel {
    /// For each strip of one tile's width, each point's values. A shallow panel has its columns here, in Montgomery
    /// form.
    strips: Buffer,
    depth: usize,
    width: usize,
}

/// At 0, 1, 2, ½ and ∞, without denominators.
#[inline(always)]
fn values(residue: u64) -> [u64; POINTS] {
    let mask = (1 << LIMB_BITS) - 1;
    let [a, b, c] = [residue & mask, residue >> LIMB_BITS & mask, residue >> (2 * LIMB_BITS)];
    [a, a + b + c, a + 2 * b + 4 * c, 4 * a + 2 * b + c, c]
}

impl WordField {
    pub fn new(simd: Simd, prime: u64) -> Self {
        let modulus = WordModulus::new(prime);
        let weight = |shares: [i8; POINTS]| {
            let sum = shares.iter().rev().fold(0i128, |sum, &share| (sum << LIMB_BITS) + i128::from(share));
            let sixth = modulus.pow(modulus.residue(6), prime - 2);
            modulus.mul(modulus.residue(sum.rem_euclid(prime.into()) as u64), sixth)
        };
        Self { simd, modulus, weights: if prime <= 3 { [modulus.one, 0, 0, 0, 0] } else { INTERPOLATION.map(weight) } }
    }

    #[inline(always)]
    fn subtract_on<V: Lanes, const VECTORS: usize>(
        &self,
        panel: &WordPanel,
        left: &[u64],
        target: &mut [u64],
        stride: usize,
    ) {
        let (depth, rows) = (panel.depth, left.len() / panel.depth);
        // For each tile of rows and each point, the rows' values side by side.
        let mut factors = vec![[0; TILE_ROWS]; rows.div_ceil(TILE_ROWS) * POINTS * depth];
        for (row, entries) in left.chunks_exact(depth).enumerate() {
            let tile = &mut factors[row / TILE_ROWS * POINTS * depth..][..POINTS * depth];
            for (step, &entry) in entries.iter().enumerate() {
                for (point, value) in values(entry).into_iter().enumerate() {
                    tile[point * depth + step][row % TILE_ROWS] = value as u32;
                }
            }
        }
        let columns = VECTORS * V::WIDTH;
        let strips = panel.strips.vectors::<V>()[..POINTS * depth * panel.width / V::WIDTH].as_chunks::<VECTORS>().0;
        let mut sums = vec![[[[V::zero(); VECTORS]; TILE_ROWS]; POINTS]; rows.div_ceil(TILE_ROWS)];
        for (index, strip) in strips.chunks_exact(POINTS * depth).enumerate() {
            // One point's strip stays in the first-level cache for all the rows.
            for (point, right) in strip.chunks_exact(depth).enumerate() {
                for (sums, factors) in sums.iter_mut().zip(factors.chunks_exact(POINTS * depth)) {
                    sums[point] = tile(&factors[point * depth..][..depth], right);
                }
            }
            for row in 0..rows {
                let mut of_points: [&[u64]; POINTS] = [&[]; POINTS];
                unrolled!(point in [0, 1, 2, 3, 4] < POINTS => of_points[point] = bytemuck::cast_slice(&sums[row / TILE_ROWS][point][row % TILE_ROWS]));
                for (column, entry) in target[row * stride + index * columns..][..columns].iter_mut().enumerate() {
                    // Each sum is below 2⁵⁹, so the total is below R·p.
                    let mut total = 0;
                    unrolled!(point in [0, 1, 2, 3, 4] < POINTS => total += u128::from(of_points[point][column]) * u128::from(self.weights[point]));
                    *entry = self.modulus.sub(*entry, self.modulus.reduce(total));
                }
            }
        }
    }

    fn subtract_shallow(&self, panel: &WordPanel, left: &[u64], target: &mut [u64], stride: usize) {
        let run = self.modulus.products_per_sum();
        for (factors, row) in left.chunks_exact(panel.depth).zip(target.chunks_mut(stride)) {
            for (entry, column) in row[..panel.width].iter_mut().zip(panel.strips.words().chunks_exact(panel.depth)) {
                for (factors, column) in factors.chunks(run).zip(column.chunks(run)) {
                    let sum = factors.iter().zip(column).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum();
                    *entry = self.modulus.sub(*entry, self.modulus.reduce_sum(sum));
                }
            }
        }
    }
}

#[inline(always)]
fn tile<V: Lanes, const VECTORS: usize>(
    left: &[[u32; TILE_ROWS]],
    right: &[[V; VECTORS]],
) -> [[V; VECTORS]; TILE_ROWS] {
    let mut sums = [[V::zero(); VECTORS]; TILE_ROWS];
    for (factors, values) in left.iter().zip(right) {
        unrolled!(i < TILE_ROWS => {
            unrolled!(j < VECTORS => sums[i][j] = sums[i][j].add(values[j].mul_low(V::factor(factors[i]))));
        });
    }
    sums
}

/// Sixteen sums need the 32 registers that come with eight lanes.
fn tile_vectors(simd: Simd) -> usize {
    if simd.width() == 8 { 4 } else { 2 }
}

impl RowField for WordField {
    type Entry = u64;
    type Panel = WordPanel;

    const DEPTH: usize = 128;

    fn modulus(&self) -> u64 {
        self.modulus.value
    }

    fn entry(value: u64) -> u64 {
        value
    }

    fn scale_row(&self, row: &mut [u64], factor: u64) {
        let factor = self.modulus.residue(factor);
        row.iter_mut().for_each(|entry| *entry = self.modulus.mul(*entry, factor));
    }

    fn pack(&self, panel: &mut WordPanel, rows: &[&[u64]]) {
        let (depth, width) = (rows.len(), rows[0].len());
        (panel.depth, panel.width) = (depth, width);
        if depth < LEAST_DEPTH {
            for (column, packed) in panel.strips.words_mut(depth * width).chunks_exact_mut(depth).enumerate() {
                packed.iter_mut().zip(rows).for_each(|(word, row)| *word = self.modulus.residue(row[column]));
            }
            return;
        }
        let columns = tile_vectors(self.simd) * self.simd.width();
        let strips = panel.strips.words_mut(POINTS * depth * width).chunks_exact_mut(POINTS * depth * columns);
        on_lanes!(self.simd, _V => {
            for (index, strip) in strips.enumerate() {
                for (step, row) in rows.iter().enumerate() {
                    unrolled!(point in [0, 1, 2, 3, 4] < POINTS => {
                        let packed = strip[(point * depth + step) * columns..][..columns].iter_mut();
                        packed.zip(&row[index * columns..]).for_each(|(word, &entry)| *word = values(entry)[point]);
                    });
                }
            }
        })
    }

    fn subtract_product(&self, panel: &WordPanel, left: &[u64], target: &mut [u64], stride: usize, first: usize) {
        let target = &mut target[first..];
        if panel.depth < LEAST_DEPTH {
            return self.subtract_shallow(panel, left, target, stride);
        }
        on_lanes!(self.simd, V => {
            if V::WIDTH == 8 {
                self.subtract_on::<V, 4>(panel, left, target, stride)
            } else {
                self.subtract_on::<V, 2>(panel, left, target, stride)
            }
        })
    }
}
