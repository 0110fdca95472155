//! One slab from its sources. Above the leaves, each term of the operator is a contiguous run with one weight.

use super::blocks::{Block, Blocks};
use super::schedule::{Schedule, SlabSource};
use crate::kernel::{ExactRecurrence, Scattered, Simd, SourceStream, WideInts};
use crate::{Error, Result};
use std::ops::Range;
use std::sync::Arc;

/// The coefficients in `piece`, which consists of whole leaves.
pub fn slab(
    schedule: &Schedule,
    index: usize,
    piece: Range<usize>,
    sources: &[(SlabSource, Arc<WideInts>)],
    extra: usize,
    simd: Simd,
) -> Result<WideInts> {
    let slab = &schedule.slabs[index];
    let find = |i: usize| sources.iter().find(|source| source.0.i == i);
    let whole = sources.iter().filter(|source| source.0.i > schedule.level + 1);
    let mut walk = Walk {
        blocks: &schedule.blocks,
        n: slab.degree,
        inner: find(schedule.level).map(|source| &*source.1),
        leaf_weights: (1..=schedule.blocks.leaf_level).map(|i| (slab.degree + 1 - i) as u32).collect(),
        streams: whole
            .map(|(source, values)| SourceStream { values, shift: piece.start, weight: source.weight })
            .collect(),
        kernel: ExactRecurrence::new(simd, slab.divisor.into()),
        padded_tail: WideInts::new(0, extra),
        out: WideInts::new(piece.len(), extra),
        extra,
        fits: true,
    };
    let tail = find(schedule.level + 1).map(|(source, values)| Tail {
        values,
        start: 0,
        len: values.len(),
        weight: source.weight,
    });
    walk.block(slab.block, -(piece.start as isize), walk.inner.map(|_| 0), tail);
    match walk.fits {
        true => Ok(walk.out),
        false => Err(Error::other(format!(
            "a coefficient of the discriminant of degree {} does not fit in {} bits",
            slab.degree,
            64 + 16 * extra
        ))),
    }
}

/// The term that multiplies by a block's last variable. It reaches the block's end, where that exponent is positive.
#[derive(Clone, Copy)]
struct Tail<'a> {
    values: &'a WideInts,
    start: usize,
    len: usize,
    weight: u32,
}

struct Walk<'a> {
    blocks: &'a Blocks,
    n: usize,
    /// The source of the terms inside the slab's block.
    inner: Option<&'a WideInts>,
    leaf_weights: Vec<u32>,
    /// The terms that cover the whole of the current block.
    streams: Vec<SourceStream<'a>>,
    kernel: ExactRecurrence,
    padded_tail: WideInts,
    out: WideInts,
    extra: usize,
    fits: bool,
}

impl<'a> Walk<'a> {
    /// `start` counts from the piece. `source` is where the heavier block starts in `inner`, if it has any monomial.
    fn block(&mut self, block: Block, mut start: isize, mut source: Option<usize>, tail: Option<Tail<'a>>) {
        if block.level == self.blocks.leaf_level {
            return self.leaf(block, start as usize, source, tail);
        }
        let covering = self.streams.len();
        let heavier = block.heavier();
        for exponent in block.exponents() {
            if let (1, Some(tail)) = (exponent, tail) {
                self.streams.push(SourceStream {
                    values: tail.values,
                    shift: tail.start.wrapping_sub(start as usize),
                    weight: tail.weight,
                });
            }
            let (len, source_len) = (self.blocks.len(block.child(exponent)), self.blocks.len(heavier.child(exponent)));
            let next = source.map(|source| source + source_len);
            if len > 0 && start + len as isize > 0 && start < self.out.len() as isize {
                let tail_len = self.blocks.len(heavier.child(exponent + 1));
                let weight = ((self.n + 1 - block.level) * (exponent + 1)) as u32;
                let tail = self.inner.zip(next).filter(|_| tail_len > 0).map(|(values, start)| Tail {
                    values,
                    start,
                    len: tail_len,
                    weight,
                });
                self.block(block.child(exponent), start, source.filter(|_| source_len > 0), tail);
            }
            (start, source) = (start + len as isize, next);
        }
        self.streams.truncate(covering);
    }

    fn leaf(&mut self, block: Block, start: usize, source: Option<usize>, tail: Option<Tail<'a>>) {
        let len = self.blocks.len(block);
        let scattered = self.inner.zip(source).map(|(values, start)| Scattered {
            values,
            start,
            len: self.blocks.len(block.heavier()),
            links: &self.blocks.leaf(block).links,
            weights: &self.leaf_weights,
        });
        // With zeros in front, the tail is one more stream.
        let padded = tail.map(|tail| {
            if self.padded_tail.len() < len {
                self.padded_tail = WideInts::new(2 * len, self.extra);
            }
            self.padded_tail.fill(0..len - tail.len, 0);
            self.padded_tail.copy_from(len - tail.len, tail.values, tail.start, tail.len);
            SourceStream { values: &self.padded_tail, shift: start.wrapping_neg(), weight: tail.weight }
        });
        self.fits &= self.kernel.apply(&self.streams, padded, scattered.as_ref(), &mut self.out, start..start + len);
    }
}
