//! Number-theoretic transforms across vectors: every lane is a transform of its own, so nothing is shuffled.

use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{Buffer, LaneField, Prime};
use crate::sys::made_once;
use std::sync::OnceLock;

/// The twiddle factors of one power-of-two length modulo one prime.
pub struct Ntt {
    len: usize,
    /// Powers of the root in bit-reversed order, in Montgomery form: one for each block of a pass.
    forward: Vec<u32>,
    backward: Vec<u32>,
    /// For two passes at once: with w for a block, and u and v for its halves, each has w, u, u·w, v and −v·w.
    paired: OnceLock<Vec<[u32; 5]>>,
}

impl Ntt {
    /// `len` must divide p − 1.
    pub fn new(prime: Prime, len: usize) -> Self {
        let twiddles = |root: u32| {
            let mut table = vec![prime.montgomery(1)];
            while table.len() < len / 2 {
                let factor = prime.pow(root, (len / 4 / table.len()) as u64);
                table.extend(table.iter().map(|&twiddle| prime.mul(twiddle, factor)).collect::<Vec<_>>());
            }
            table
        };
        let root = if len > 2 { prime.root_of_unity(len) } else { 1 };
        let backward = twiddles(prime.pow(root, len as u64 - 1));
        Self { len, forward: twiddles(root), backward, paired: OnceLock::new() }
    }

    fn paired(&self, prime: Prime) -> &[[u32; 5]] {
        made_once::<Vec<_>>(&self.paired, || {
            let plain = prime.montgomery_inverse();
            let of_block = |(&w, &[u, v]): (&u32, &[u32; 2])| {
                let factor = prime.mul(w, plain);
                [w, u, prime.mul(u, factor), v, prime.neg(prime.mul(v, factor))]
            };
            self.forward.iter().zip(self.forward.as_chunks().0).map(of_block).collect()
        })
    }

    pub fn twiddles(&self, forward: bool) -> &[u32] {
        if forward { &self.forward } else { &self.backward }
    }

    /// Turns each of `count` runs of `len` coefficients, `groups` vectors wide, into its values at the
    /// roots of unity, in bit-reversed order. After the first pass the two halves of a run are independent, so they
    /// share the lanes of the first from then on.
    pub fn forward(&self, field: &LaneField, count: usize, groups: usize, data: &mut Buffer) {
        if self.len == 1 {
            return;
        }
        let paired = self.paired(field.prime(0));
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            for run in data.vectors_mut::<V>(count * self.len * groups).chunks_exact_mut(self.len * groups) {
                let (packed, second) = run.split_at_mut(run.len() / 2);
                // The blocks in each half.
                let mut blocks = 2 - self.len.ilog2() as usize % 2;
                if blocks == 1 {
                    for (a, b) in packed.iter_mut().zip(&*second) {
                        *a = a.add(*b).add(a.add(m.neg_factor(*b)).raised());
                    }
                } else {
                    first_two_passes(&m, paired[0][3], packed, second);
                }
                while 2 * blocks < self.len {
                    let twiddles = paired[..blocks].iter().zip(&paired[blocks..]);
                    let len = packed.len() / blocks;
                    if len == 4 {
                        for (block, (low, high)) in packed.as_chunks_mut::<4>().0.iter_mut().zip(twiddles) {
                            two_passes(&m, [low, high], block);
                        }
                    } else {
                        for (index, (low, high)) in twiddles.enumerate() {
                            two_passes(&m, [low, high], &mut packed[index * len..][..len]);
                        }
                    }
                    blocks *= 4;
                }
                for (low, high) in packed.iter_mut().zip(second) {
                    let halves = below_twice(&m, *low);
                    let halves = halves.min_halves(halves.sub_halves(m.moduli));
                    (*low, *high) = (halves.and(V::splat(u32::MAX.into())), halves.high());
                }
            }
        })
    }

    /// The inverse of `forward`, times `len`.
    pub fn backward(&self, field: &LaneField, count: usize, groups: usize, data: &mut Buffer) {
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            for run in data.vectors_mut::<V>(count * self.len * groups).chunks_exact_mut(self.len * groups) {
                let mut half = groups;
                while half < run.len() {
                    for (block, &twiddle) in run.chunks_exact_mut(2 * half).zip(&self.backward) {
                        let (low, high) = block.split_at_mut(half);
                        for (a, b) in low.iter_mut().zip(high) {
                            (*a, *b) = (m.add(*a, *b), m.mul(a.add(m.neg_factor(*b)), V::factor(twiddle)));
                        }
                    }
                    half *= 2;
                }
            }
        })
    }
}

/// Each half from below 8p to below 2p.
#[inline(always)]
fn below_twice<V: Lanes>(m: &Montgomery<V>, halves: V) -> V {
    let double = m.moduli.add(m.moduli);
    let halves = halves.min_halves(halves.sub_halves(double.add(double)));
    halves.min_halves(halves.sub_halves(double))
}

/// Their only twiddle besides one is `v`. The results are below 4p, and those of the `second` half go into the high
/// halves of the `first`.
#[inline(always)]
fn first_two_passes<V: Lanes>(m: &Montgomery<V>, v: u32, first: &mut [V], second: &[V]) {
    let ((a, b), (c, d)) = (first.split_at_mut(second.len() / 2), second.split_at(second.len() / 2));
    let double = m.moduli.add(m.moduli);
    for ((a, b), (&c, &d)) in a.iter_mut().zip(b).zip(c.iter().zip(d)) {
        let right = m.reduce_loosely(b.add(m.neg_factor(d)).mul_low(V::factor(v)));
        let kept = a.add(c).add(a.add(m.neg_factor(c)).raised());
        let added = b.add(d).add(right.raised());
        (*a, *b) = (kept.add(added), kept.add(double).sub(added));
    }
}

/// Two passes on two blocks, one in the low halves and one in the high. The second pass's products are taken before the
/// first's sums, so that two share each reduction. Values stay below 7p, so no half carries into the other: one product
/// comes to less than 2p, and a sum of two to less than 3p.
#[inline(always)]
fn two_passes<V: Lanes>(m: &Montgomery<V>, [low, high]: [&[u32; 5]; 2], block: &mut [V]) {
    let quarter = block.len() / 4;
    let double = m.moduli.add(m.moduli);
    let (front, back) = block.split_at_mut(2 * quarter);
    let triple = double.add(m.moduli);
    let ((a, b), (c, d)) = (front.split_at_mut(quarter), back.split_at_mut(quarter));
    for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
        let lows = products([*b, *c, *d], low);
        let highs = products([b.high(), c.high(), d.high()], high);
        let middle = m.reduce_into_halves(lows[0], highs[0]);
        let (left, right) = (m.reduce_into_halves(lows[1], highs[1]), m.reduce_into_halves(lows[2], highs[2]));
        let kept = below_twice(m, *a);
        let sum = kept.add(middle);
        let difference = kept.add(double).sub(middle);
        (*a, *b) = (sum.add(left), sum.add(triple).sub(left));
        (*c, *d) = (difference.add(right), difference.add(triple).sub(right));
    }
}

#[inline(always)]
fn products<V: Lanes>([b, c, d]: [V; 3], &[w, u, uw, v, minus_vw]: &[u32; 5]) -> [V; 3] {
    [
        c.mul_low(V::factor(w)),
        b.mul_low(V::factor(u)).add(d.mul_low(V::factor(uw))),
        b.mul_low(V::factor(v)).add(d.mul_low(V::factor(minus_vw))),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;

    #[test]
    fn values_are_those_at_the_roots_of_unity_and_come_back() {
        let prime = Prime::descending(512).next().unwrap();
        for (simd, len) in Simd::all().flat_map(|simd| [1, 2, 4, 8, 16, 32, 64, 512].map(|len| (simd, len))) {
            let field = LaneField::uniform(simd, prime);
            let ntt = Ntt::new(prime, len);
            let width = simd.width();
            let coefficients: Vec<u32> = prime.geometric(5, 12345).map(|x| prime.add(x, 1)).take(len).collect();
            let mut data = Buffer::default();
            for (k, word) in data.words_mut(len * width).iter_mut().enumerate() {
                *word = coefficients[k / width].into();
            }
            let lane = |data: &Buffer| (0..len).map(|k| data.words()[k * width] as u32).collect::<Vec<_>>();
            ntt.forward(&field, 1, 1, &mut data);
            let at = |x: u32| coefficients.iter().rev().fold(0, |sum, &c| prime.add(prime.mul(sum, x), c));
            let mut expected: Vec<u32> = prime.geometric(1, prime.root_of_unity(len)).take(len).map(at).collect();
            let mut values = lane(&data);
            expected.sort();
            values.sort();
            assert_eq!(values, expected);
            ntt.backward(&field, 1, 1, &mut data);
            assert_eq!(lane(&data), coefficients.iter().map(|&c| prime.mul(c, len as u32)).collect::<Vec<_>>());
        }
    }
}
