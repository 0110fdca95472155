//! Products of polynomials: by inner products, by tiles on lanes, and by transforms modulo three other primes.

use super::{PrimeField, Residue};
use crate::field::dots::by_dots;
use crate::field::{Element, Field};
use crate::kernel::{self, COMBINATION_TILE as TILE, MAX_CONVOLVED, PRIME_BITS, convolution_cost};
use crate::rates::COST;
use crate::sys::checkpoint;
use bytemuck::TransparentWrapper;
use std::ops::Range;

/// The least lengths at which transforms win, for a prime that fits a lane and for one that does not.
pub const LANE_TRANSFORM_LEN: usize = 700;
pub const WORD_TRANSFORM_LEN: usize = 180;
/// A residue that does not fit a lane is two digits and a gap, so that a product's three sums stay apart.
const WORD_DIGITS: usize = 3;
/// A part of a product that is this many times longer than the short factor is taken in pieces.
const MAX_IMBALANCE: usize = 7;

impl PrimeField {
    /// Σ factors[i]·source[i·stride + k] for each k of a tile.
    fn tile(&self, factors: &[Residue], source: &[Residue], stride: usize) -> [u64; TILE] {
        let factors = Residue::peel_slice(factors);
        let source = Residue::peel_slice(source);
        let mut sums = [0; TILE];
        kernel::combination(self.simd, self.prime() as u32, factors, source, stride, &mut sums);
        sums.map(|sum| self.modulus.reduce(sum.into()))
    }

    /// The rows are at least a tile long. The last tile overlaps the one before it.
    pub(super) fn combination_on_lanes(&self, factors: &[Residue], rows: &[Residue], len: usize) -> Vec<u64> {
        let mut sums = vec![0; len];
        for start in (0..len).step_by(TILE).map(|start| start.min(len - TILE)) {
            sums[start..start + TILE].copy_from_slice(&self.tile(factors, &rows[start..], len));
        }
        sums
    }

    pub(super) fn product_part(&self, a: &[Residue], b: &[Residue], range: Range<usize>) -> Vec<Residue> {
        // Only a window of each factor reaches the range.
        let [a, b] = [a, b].map(|factor| &factor[..factor.len().min(range.end)]);
        let [a_start, b_start] = [b, a].map(|other| (range.start + 1).saturating_sub(other.len()));
        if a_start >= a.len() || b_start >= b.len() || range.is_empty() {
            return vec![Residue::ZERO; range.len()];
        }
        let (a, b) = (&a[a_start..], &b[b_start..]);
        let range = range.start - a_start - b_start..range.end - a_start - b_start;
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        if short.len() >= self.transform_len() {
            checkpoint();
            self.long_product_part(short, long, range)
        } else {
            self.schoolbook(short, long, range)
        }
    }

    fn schoolbook(&self, short: &[Residue], long: &[Residue], range: Range<usize>) -> Vec<Residue> {
        if !self.uses_lanes(range.len()) {
            return by_dots(self, long, short, range);
        }
        let reversed = Vec::from_iter(short.iter().rev().copied());
        let mut padded = vec![Residue::ZERO; 2 * short.len() + long.len().max(range.end) + TILE];
        padded[short.len() - 1..][..long.len()].copy_from_slice(long);
        let mut product = Vec::with_capacity(range.len() + TILE);
        for start in range.clone().step_by(TILE) {
            let first = short.len().saturating_sub(start + TILE);
            let end = (short.len() + long.len() - 1).saturating_sub(start).clamp(first, short.len());
            product.extend(self.tile(&reversed[first..end], &padded[start + first..], 1).map(Residue));
        }
        product.truncate(range.len());
        product
    }

    fn long_product_part(&self, short: &[Residue], long: &[Residue], range: Range<usize>) -> Vec<Residue> {
        let fits_lane = self.prime() >> PRIME_BITS == 0;
        let (digits, product_cost) =
            if fits_lane { (1, COST.lane_convolution_pair) } else { (WORD_DIGITS, COST.word_convolution_pair) };
        // What wraps around in a cyclic product of this length stays outside the range.
        let period = range.end.max(short.len() + long.len() - 1 - range.start);
        if range.len() > MAX_IMBALANCE * short.len() || digits * period > MAX_CONVOLVED && range.len() > short.len() {
            let middle = range.start + range.len() / 2;
            return [range.start..middle, middle..range.end].map(|half| self.product_part(short, long, half)).concat();
        }
        if digits * period > MAX_CONVOLVED {
            let (low, high) = short.split_at(short.len() / 2);
            let mut product = self.product_part(low, long, range.clone());
            let shifted = range.start.saturating_sub(low.len())..range.end - low.len();
            self.add_multiple(
                &mut product[range.len() - shifted.len()..],
                &self.product_part(high, long, shifted),
                self.one(),
            );
            return product;
        }
        // A low part is a triangle of products, and any other about a parallelogram.
        let products =
            short.len() * range.len().min(long.len()) / if range.start == 0 && range.end <= long.len() { 2 } else { 1 };
        if product_cost * products as f64 <= convolution_cost(digits * period) {
            return self.schoolbook(short, long, range);
        }
        let [a, b] = [short, long].map(|factor| {
            let mut split = vec![0; digits * factor.len()];
            for (split, residue) in split.chunks_exact_mut(digits).zip(factor) {
                split
                    .iter_mut()
                    .zip([residue.0 as u32, (residue.0 >> 32) as u32])
                    .for_each(|(place, digit)| *place = digit);
            }
            split
        });
        let sums =
            kernel::exact_convolution(self.simd, [&a, &b], digits * period, digits * range.start..digits * range.end);
        // The three sums count once, 2³² times and R times, and a product of two residues has one R too many.
        let joined = |sums: &[u128]| match *sums {
            [low, middle, high] => {
                let high = Residue(self.modulus.residue(self.modulus.reduce_sum(high)));
                self.add(Residue(self.modulus.reduce_sum(low + (middle << 32))), high)
            }
            _ => Residue(self.modulus.reduce_sum(sums[0])),
        };
        sums.chunks_exact(digits).map(joined).collect()
    }
}
