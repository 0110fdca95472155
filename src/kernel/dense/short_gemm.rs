//! Products of large matrices modulo a tiny prime. A lane holds four residues of 16 bits, and sums stay within 31.

use super::row_field::RowField;
use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{Aligned, ShortFactors, ShortPair, ShortProducts, Simd};

const TILE_ROWS: usize = ShortProducts::TILE_ROWS;
const TILE_COLUMNS: usize = ShortProducts::TILE_COLUMNS;
/// With `DEPTH` products of residues below this, a sum is below 2³¹.
const MAX_PRIME: u64 = 1 << 12;

#[derive(Clone, Copy)]
pub struct ShortField {
    simd: Simd,
    products: ShortProducts,
    prime: u32,
}

/// Negated, and cut into strips one tile wide.
pub struct ShortPanel {
    strips: Aligned<ShortPair>,
    depth: usize,
    width: usize,
}

impl Default for ShortPanel {
    fn default() -> Self {
        Self { strips: Aligned::zeros(0), depth: 0, width: 0 }
    }
}

impl ShortField {
    /// `None` if the prime is too large, or the level has no such products.
    pub fn new(simd: Simd, prime: u64) -> Option<Self> {
        let products = ShortProducts::of(simd).next().filter(|_| prime < MAX_PRIME)?;
        Some(Self { simd, products, prime: prime as u32 })
    }

    /// Both halves, which are below 2³¹, modulo the prime. Barrett's quotient is at most one short.
    #[inline(always)]
    fn reduce<V: Lanes>(&self, halves: V) -> V {
        let (prime, reciprocal) = (V::factor(self.prime), V::factor(u32::MAX / self.prime));
        let low = halves.mul_low(reciprocal).high().mul_low(prime);
        let high = halves.high().mul_low(reciprocal).high().mul_low(prime);
        let rest = halves.sub(low).sub(high.raised());
        rest.min_halves(rest.sub_halves(V::splat(u64::from(self.prime) << 32 | u64::from(self.prime))))
    }
}

impl RowField for ShortField {
    type Entry = u32;
    type Panel = ShortPanel;

    const DEPTH: usize = 128;

    fn modulus(&self) -> u64 {
        self.prime.into()
    }

    fn entry(value: u64) -> u32 {
        value as u32
    }

    fn scale_row(&self, row: &mut [u32], factor: u32) {
        on_lanes!(self.simd, V => {
            for entries in row.chunks_exact_mut(2 * V::WIDTH) {
                entries.iter_mut().for_each(|entry| *entry = entry.wrapping_mul(factor));
                let reduced = self.reduce(V::from_pairs(entries));
                entries.copy_from_slice(bytemuck::cast_slice(reduced.words()));
            }
        })
    }

    fn pack(&self, panel: &mut ShortPanel, rows: &[&[u32]]) {
        (panel.depth, panel.width) = (rows.len(), rows[0].len());
        let strip_len = panel.depth.div_ceil(2) * TILE_COLUMNS;
        if panel.strips.len() < strip_len * panel.width / TILE_COLUMNS {
            panel.strips = Aligned::zeros(strip_len * panel.width / TILE_COLUMNS);
        }
        let words: &mut [u32] = bytemuck::cast_slice_mut(&mut panel.strips);
        let primes = self.prime << 16 | self.prime;
        on_lanes!(self.simd, _V => {
            for (step, pair) in rows.chunks(2).enumerate() {
                // A last row without a partner meets zeros in the other factor.
                let tiles = pair[0]
                    .as_chunks::<TILE_COLUMNS>()
                    .0
                    .iter()
                    .zip(pair[pair.len() - 1].as_chunks::<TILE_COLUMNS>().0);
                for (strip, (low, high)) in tiles.enumerate() {
                    let packed = &mut words[strip * strip_len + step * TILE_COLUMNS..][..TILE_COLUMNS];
                    (0..TILE_COLUMNS).for_each(|k| packed[k] = primes.wrapping_sub(high[k] << 16 | low[k]));
                }
            }
        })
    }

    fn subtract_product(&self, panel: &ShortPanel, left: &[u32], target: &mut [u32], stride: usize, first: usize) {
        let (rows, depth) = (left.len() / panel.depth, panel.depth.div_ceil(2));
        let mut pairs = vec![[0; 2]; rows.next_multiple_of(TILE_ROWS) * depth];
        let mut product = Aligned::<i32>::zeros(pairs.len() / depth * TILE_COLUMNS);
        on_lanes!(self.simd, V => {
            for (packed, row) in pairs.chunks_exact_mut(depth).zip(left.chunks_exact(panel.depth)) {
                packed.as_flattened_mut().iter_mut().zip(row).for_each(|(short, &entry)| *short = entry as i16);
            }
            for (strip, right) in
            panel.strips.chunks_exact(depth * TILE_COLUMNS).take(panel.width / TILE_COLUMNS).enumerate()
            {
                let factors = ShortFactors { left: &pairs, right, depth, stride: TILE_COLUMNS, width: TILE_COLUMNS };
                self.products.multiply(factors, &mut product);
                let sums: &[u32] = bytemuck::cast_slice(&product);
                for row in 0..rows {
                    let entries = &mut target[row * stride + first + strip * TILE_COLUMNS..][..TILE_COLUMNS];
                    for (index, entries) in entries.chunks_exact_mut(2 * V::WIDTH).enumerate() {
                        let sum = V::from_pairs(&sums[row * TILE_COLUMNS + index * 2 * V::WIDTH..])
                            .add(V::from_pairs(entries));
                        entries.copy_from_slice(bytemuck::cast_slice(self.reduce(sum).words()));
                    }
                }
            }
        })
    }
}
