//! The inner loops of Cayley's recurrence. Sums keep one lane for each 32 bits of an integer, and carries are settled
//! once, during the exact division.

use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, MAX_WIDTH};
use crate::kernel::{Buffer, Simd, WideInts};

/// A contiguous run of sources with one weight. Target `t` takes the value at `t + shift`, wrapping.
#[derive(Clone, Copy)]
pub struct SourceStream<'a> {
    pub values: &'a WideInts,
    pub shift: usize,
    pub weight: u32,
}

/// Sources scattered in one small block. For each vector of targets and each of `weights` in turn, `links` has a
/// vector's worth of `index << 32 | multiplicity`.
pub struct Scattered<'a> {
    pub values: &'a WideInts,
    pub start: usize,
    pub len: usize,
    pub links: &'a [u64],
    pub weights: &'a [u32],
}

/// One step of the recurrence: each target is minus its weighted sources' sum over `divisor`.
pub struct ExactRecurrence {
    simd: Simd,
    divisor: u32,
    /// The inverse of the divisor's odd part, modulo 2^32.
    inverse: u32,
    scratch: Buffer,
}

impl ExactRecurrence {
    pub fn new(simd: Simd, divisor: u32) -> Self {
        let odd = divisor >> divisor.trailing_zeros();
        Self { simd, divisor, inverse: crate::kernel::word_inverse(odd), scratch: Buffer::default() }
    }

    /// `last` is one more stream. Fills `targets` of `out`, and may overwrite a vector's worth after them. The
    /// weights of one target sum to less than 2^14. Returns false if a quotient does not fit.
    pub fn apply(
        &mut self,
        streams: &[SourceStream],
        last: Option<SourceStream>,
        scattered: Option<&Scattered>,
        out: &mut WideInts,
        targets: std::ops::Range<usize>,
    ) -> bool {
        on_lanes!(self.simd, V => match out.extra() {
            0 => self.apply_on::<V, 0>(streams, last, scattered, out, targets),
            1 => self.apply_on::<V, 1>(streams, last, scattered, out, targets),
            _ => self.apply_on::<V, 2>(streams, last, scattered, out, targets),
        })
    }

    #[inline(always)]
    fn apply_on<V: Lanes, const EXTRA: usize>(
        &mut self,
        streams: &[SourceStream],
        last: Option<SourceStream>,
        scattered: Option<&Scattered>,
        out: &mut WideInts,
        targets: std::ops::Range<usize>,
    ) -> bool {
        let (mut lows, mut highs): (&[u64], &[u64]) = (&[], &[]);
        if let Some(block) = scattered {
            lows = &block.values.low[block.start..][..block.len];
            if EXTRA > 0 {
                for (index, wide) in self.scratch.vectors_mut::<V>(block.len.div_ceil(V::WIDTH)).iter_mut().enumerate()
                {
                    *wide = block.values.load::<V, EXTRA>(block.start + index * V::WIDTH)[1];
                }
                highs = self.scratch.words();
            }
        }
        let stream_weight = V::splat(
            streams.iter().chain(&last).map(|stream| u64::from(stream.weight)).sum::<u64>() + u64::from(self.divisor),
        );
        let mut fits = true;
        for at in targets.clone().step_by(V::WIDTH) {
            let mut sums = [V::zero(); 3];
            let mut weight = stream_weight;
            for stream in streams {
                add::<V, EXTRA>(
                    &mut sums,
                    stream.values.load::<V, EXTRA>(at.wrapping_add(stream.shift)),
                    V::factor(stream.weight),
                );
            }
            if let Some(stream) = last {
                add::<V, EXTRA>(
                    &mut sums,
                    stream.values.load::<V, EXTRA>(at.wrapping_add(stream.shift)),
                    V::factor(stream.weight),
                );
            }
            if let Some(block) = scattered {
                let first = (at - targets.start) / MAX_WIDTH * block.weights.len();
                let lane = (at - targets.start) % MAX_WIDTH;
                for (row, &of_row) in (first..).zip(block.weights) {
                    let links = &block.links[row * MAX_WIDTH + lane..];
                    let factor = V::from_words(links).mul_low(V::factor(of_row));
                    let high = if EXTRA > 0 { V::gather(highs, links) } else { V::zero() };
                    add::<V, EXTRA>(&mut sums, [V::gather(lows, links), high], factor);
                    weight = weight.add(factor);
                }
            }
            let ([low, high], excess) = divide::<V, EXTRA>(sums, weight, self.divisor, self.inverse);
            out.low[at..][..V::WIDTH].copy_from_slice(low.words());
            for (digits, &word) in
                out.high[at * EXTRA..][..V::WIDTH * EXTRA].chunks_exact_mut(EXTRA.max(1)).zip(high.words())
            {
                digits.copy_from_slice(&bytemuck::cast::<u32, [u16; 2]>(word as u32)[..EXTRA.max(1)]);
            }
            fits &= excess.zero_lanes().trailing_ones() as usize >= V::WIDTH.min(targets.end - at);
        }
        fits
    }
}

#[inline(always)]
fn add<V: Lanes, const EXTRA: usize>(sums: &mut [V; 3], [low, high]: [V; 2], weight: V) {
    (sums[0], sums[1]) = (sums[0].add(low.mul_low(weight)), sums[1].add(low.high().mul_low(weight)));
    if EXTRA > 0 {
        sums[2] = sums[2].add(high.mul_low(weight));
    }
}

/// `(weight·bias − sums) / divisor`, by Hensel's division from the lowest digit. The second value is zero only where
/// the division is exact and the quotient fits.
#[inline(always)]
fn divide<V: Lanes, const EXTRA: usize>(sums: [V; 3], weight: V, divisor: u32, inverse: u32) -> ([V; 2], V) {
    // Each digit borrows this much from the next, so that no lane goes negative.
    const LOAN: u64 = 1 << 16;
    let twos = divisor.trailing_zeros();
    let low_half = V::splat(u32::MAX.into());
    let (digits, top_bias) = if EXTRA == 0 { (2, 1 << 31) } else { (3, 1u32 << (16 * EXTRA).saturating_sub(1)) };
    let mut quotient = [V::zero(); 4];
    let mut carry = V::splat(LOAN);
    for digit in 0..digits + 1 {
        let summed = if digit < digits { sums[digit.min(2)] } else { V::zero() };
        let bias = if digit + 1 == digits { weight.mul_low(V::factor(top_bias)) } else { V::zero() };
        let value = carry.add(V::splat((LOAN << 32) - LOAN)).add(bias).sub(summed);
        quotient[digit] = value.mul_low(V::factor(inverse)).and(low_half);
        carry = value.sub(quotient[digit].mul_low(V::factor(divisor >> twos))).high();
    }
    let mut lost = V::zero();
    if twos > 0 {
        let mut below = quotient[0].mul_low(V::factor(1 << (32 - twos)));
        lost = below.and(low_half);
        for digit in 0..digits + 1 {
            let above = if digit < digits {
                quotient[(digit + 1).min(3)].mul_low(V::factor(1 << (32 - twos)))
            } else {
                V::zero()
            };
            (quotient[digit], below) = (below.high().add(above.and(low_half)), above);
        }
    }
    let past_top = if EXTRA == 1 { quotient[2].and(V::splat(!0xffff)) } else { V::zero() };
    let shifted = quotient[1].mul_low(V::factor(1 << 31));
    ([quotient[0].add(shifted).add(shifted), quotient[2]], lost.add(quotient[digits]).add(past_top))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_is_exact_up_to_the_edge_and_overflow_is_seen() {
        for (simd, extra, divisor) in Simd::all()
            .flat_map(|simd| (0..3).flat_map(move |extra| [1, 3, 12, 16].map(|divisor| (simd, extra, divisor))))
        {
            let edge = 1i128 << (63 + 16 * extra);
            let step = |value: i128, weight: u32| {
                let (mut values, mut out) = (WideInts::new(3, extra), WideInts::new(3, extra));
                values.fill(0..3, value);
                let fits = ExactRecurrence::new(simd, divisor).apply(
                    &[SourceStream { values: &values, shift: 0, weight }],
                    None,
                    None,
                    &mut out,
                    0..3,
                );
                fits.then(|| out.get(2))
            };
            for value in [0, 1, -1, edge - 1, 1 - edge, 0x1234_5678_9abc] {
                assert_eq!(step(value, divisor), Some(-value));
            }
            assert_eq!(step(edge / 700, 700 * divisor), Some(-edge / 700 * 700));
            assert_eq!(
                [step(-edge, divisor), step(edge / 2 + 1, 2 * divisor), step(edge - 1, 900 * divisor)],
                [None; 3]
            );
        }
    }
}
