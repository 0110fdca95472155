//! Arrays of exact integers of 64, 80 or 96 bits. Each is stored with half its range added, so that the lanes'
//! unsigned products serve.

use crate::kernel::lanes::{Lanes, MAX_WIDTH};
use crate::slices::split_into;
use crate::sys::parallel::*;

/// Integers in two planes, with a vector's worth of padding at the end.
#[derive(Clone, Default)]
pub struct WideInts {
    pub low: Vec<u64>,
    /// `extra` values for each integer.
    pub high: Vec<u16>,
    /// The 16-bit digits above the low word: 0, 1 or 2.
    extra: usize,
}

impl WideInts {
    /// The values are unspecified until they are written.
    pub fn new(len: usize, extra: usize) -> Self {
        Self { low: vec![0; len + MAX_WIDTH], high: vec![0; (len + MAX_WIDTH) * extra], extra }
    }

    pub fn len(&self) -> usize {
        self.low.len() - MAX_WIDTH
    }

    pub fn extra(&self) -> usize {
        self.extra
    }

    /// One or more parts, joined in parallel.
    pub fn concat(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let len = parts.iter().map(Self::len).sum::<usize>() + MAX_WIDTH;
        let extra = parts[0].extra;
        // Touching new pages costs more than the copying, so the threads share that too.
        let low = (0..len).into_par_iter().with_min_len(1 << 14).map(|_| 0).collect();
        let high = (0..len * extra).into_par_iter().with_min_len(1 << 16).map(|_| 0).collect();
        let mut whole = Self { low, high, extra };
        let lengths = |each: usize| parts.iter().map(move |part| part.len() * each);
        let shares =
            Vec::from_iter(split_into(&mut whole.low, lengths(1)).zip(split_into(&mut whole.high, lengths(extra))));
        shares.into_par_iter().zip(parts.into_par_iter()).for_each(|((low, high), part)| {
            low.copy_from_slice(&part.low[..low.len()]);
            high.copy_from_slice(&part.high[..high.len()]);
        });
        whole
    }

    pub fn bytes_for(len: usize, extra: usize) -> usize {
        (len + MAX_WIDTH) * (8 + 2 * extra)
    }

    fn bias(&self) -> u128 {
        1 << (63 + 16 * self.extra)
    }

    #[inline]
    pub fn get(&self, index: usize) -> i128 {
        let high = self.high[index * self.extra..][..self.extra]
            .iter()
            .rev()
            .fold(0, |high, &digit| high << 16 | u128::from(digit));
        (high << 64 | u128::from(self.low[index])).wrapping_sub(self.bias()) as i128
    }

    pub fn fill(&mut self, range: std::ops::Range<usize>, value: i128) {
        let stored = (value as u128).wrapping_add(self.bias());
        self.low[range.clone()].fill(stored as u64);
        let digits = [(stored >> 64) as u16, (stored >> 80) as u16];
        match self.extra {
            0 => {}
            1 => self.high[range].fill(digits[0]),
            _ => self.high.as_chunks_mut().0[range].fill(digits),
        }
    }

    pub fn copy_from(&mut self, start: usize, source: &Self, from: usize, len: usize) {
        self.low[start..][..len].copy_from_slice(&source.low[from..][..len]);
        self.high[start * self.extra..][..len * self.extra]
            .copy_from_slice(&source.high[from * self.extra..][..len * self.extra]);
    }

    #[inline(always)]
    pub fn load<V: Lanes, const EXTRA: usize>(&self, at: usize) -> [V; 2] {
        let mut digits = [0u32; MAX_WIDTH];
        for (wide, stored) in
            digits.iter_mut().zip(self.high[at * EXTRA..][..V::WIDTH * EXTRA].chunks_exact(EXTRA.max(1)))
        {
            *wide = if EXTRA == 1 { stored[0].into() } else { bytemuck::cast([stored[0], stored[EXTRA / 2]]) };
        }
        [V::from_words(&self.low[at..]), V::load(&digits)]
    }

    /// Replaces `out` by the values in a range, with no use of the lanes.
    pub fn read(&self, range: std::ops::Range<usize>, out: &mut Vec<i128>) {
        let low = &self.low[range.clone()];
        let high = &self.high[range.start * self.extra..range.end * self.extra];
        let bias = self.bias();
        let value = |low: u64, high: u32| (u128::from(high) << 64 | u128::from(low)).wrapping_sub(bias) as i128;
        out.clear();
        match self.extra {
            0 => out.extend(low.iter().map(|&low| value(low, 0))),
            1 => out.extend(low.iter().zip(high).map(|(&low, &high)| value(low, high.into()))),
            _ => out
                .extend(low.iter().zip(high.as_chunks::<2>().0).map(|(&low, &high)| value(low, bytemuck::cast(high)))),
        }
    }
}
