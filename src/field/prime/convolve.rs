//! Products of polynomials: by inner products, by tiles on lanes, and by transforms modulo other primes.

use super::{PrimeField, Residue};
use crate::field::dots::by_dots;
use crate::field::{Element, Field};
use crate::kernel::{self, COMBINATION_TILE as TILE, MAX_PERIOD, PRIME_BITS, ResidueProducts, convolution_cost};
use crate::rates::COST;
use crate::sys::checkpoint;
use bytemuck::{TransparentWrapper, TransparentWrapperAlloc};
use std::ops::Range;

/// The least lengths at which transforms win, for primes of up to so many bits. A longer prime needs more transforms,
/// but one that does not fit a lane has no tiles.
pub const TRANSFORM_LENS: [(u32, usize); 4] = [(7, 200), (21, 350), (PRIME_BITS, 500), (64, 128)];
/// `convolution_cost` is for so many primes.
const COSTED_PRIMES: f64 = 3.0;
/// A part of a product that is this many times longer than the short factor is taken in pieces.
const MAX_IMBALANCE: usize = 7;

impl PrimeField {
    /// Σ factors[i]·source[i·stride + k] for each k of a tile, times R.
    fn tile(&self, factors: &[Residue], source: &[Residue], stride: usize) -> [u64; TILE] {
        let factors = Residue::peel_slice(factors);
        let source = Residue::peel_slice(source);
        let mut sums = [0; TILE];
        kernel::combination(self.simd, self.prime() as u32, factors, source, stride, &mut sums);
        sums
    }

    /// The rows are at least a tile long. The last tile overlaps the one before it.
    pub(super) fn combination_on_lanes(&self, factors: &[Residue], rows: &[Residue], len: usize) -> Vec<u64> {
        let mut sums = vec![0; len];
        for start in (0..len).step_by(TILE).map(|start| start.min(len - TILE)) {
            sums[start..start + TILE].copy_from_slice(&self.tile(factors, &rows[start..], len));
        }
        kernel::divide_by_radix(self.simd, &self.modulus, &mut sums);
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
            product.extend_from_slice(&self.tile(&reversed[first..end], &padded[start + first..], 1));
        }
        kernel::divide_by_radix(self.simd, &self.modulus, &mut product);
        product.truncate(range.len());
        Residue::wrap_vec(product)
    }

    fn long_product_part(&self, short: &[Residue], long: &[Residue], range: Range<usize>) -> Vec<Residue> {
        // What wraps around in a cyclic product of this length stays outside the range.
        let period = range.end.max(short.len() + long.len() - 1 - range.start);
        if range.len() > MAX_IMBALANCE * short.len() || period > MAX_PERIOD && range.len() > short.len() {
            let middle = range.start + range.len() / 2;
            return [range.start..middle, middle..range.end].map(|half| self.product_part(short, long, half)).concat();
        }
        if period > MAX_PERIOD {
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
        let product_cost = if self.fits_lanes() { COST.lane_convolution_pair } else { COST.word_convolution_pair };
        let transforms = ResidueProducts::new(self.simd, self.modulus, period, short.len());
        if product_cost * products as f64 <= convolution_cost(period) * transforms.prime_count() as f64 / COSTED_PRIMES
        {
            return self.schoolbook(short, long, range);
        }
        Residue::wrap_vec(transforms.sums(&[short, long].map(Residue::peel_slice), &[(&[[0, 1]], range)]).remove(0))
    }

    /// `Field::matrix_products`; `None` if transforms do not repay their cost.
    pub(super) fn by_shared_transforms(
        &self,
        columns: [[&[Residue]; 2]; 2],
        vectors: &[[&[Residue]; 2]],
    ) -> Option<Vec<[Vec<Residue>; 2]>> {
        let [short, long] =
            [&columns[..], vectors].map(|pairs| pairs.iter().flatten().map(|poly| poly.len()).max().unwrap_or(0));
        // A transform serves two products or more, so it wins at less than half the length.
        let period =
            Some(short + long).filter(|&len| 3 * short.min(long) >= self.transform_len() && len <= MAX_PERIOD)? - 1;
        checkpoint();
        let operands = Vec::from_iter(columns.iter().chain(vectors).flatten().copied().map(Residue::peel_slice));
        let pairs = |sum: usize| [0, 1].map(|k| [2 * k + sum % 2, 4 + sum / 2 * 2 + k]);
        let pairs = Vec::from_iter((0..2 * vectors.len()).map(pairs));
        let len = |pairs: &[[usize; 2]]| {
            pairs.iter().map(|&[a, b]| operands[a].len() + operands[b].len()).fold(1, usize::max) - 1
        };
        let sums = Vec::from_iter(pairs.iter().map(|pairs| (&pairs[..], 0..len(pairs))));
        let mut sums = ResidueProducts::new(self.simd, self.modulus, period, 2 * short.min(long))
            .sums(&operands, &sums)
            .into_iter();
        vectors.iter().map(|_| Some([sums.next()?, sums.next()?].map(Residue::wrap_vec))).collect()
    }
}
