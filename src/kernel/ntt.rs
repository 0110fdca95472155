//! Number-theoretic transforms across vectors: every lane is a transform of its own, so nothing is shuffled.

use super::lanes::Lanes;
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Buffer, Field, Prime};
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
        self.paired.get_or_init(|| {
            let plain = prime.montgomery_inverse();
            let of_block = |(&w, &[u, v]): (&u32, &[u32; 2])| {
                let factor = prime.mul(w, plain);
                [w, u, prime.mul(u, factor), v, prime.neg(prime.mul(v, factor))]
            };
            self.forward.iter().zip(self.forward.as_chunks().0).map(of_block).collect()
        })
    }

    pub(super) fn twiddles(&self, forward: bool) -> &[u32] {
        if forward { &self.forward } else { &self.backward }
    }

    /// Turns each of `count` runs of `len` coefficients, `groups` vectors wide, into its values at the
    /// roots of unity, in bit-reversed order.
    pub fn forward(&self, field: &Field, count: usize, groups: usize, data: &mut Buffer) {
        let paired = self.paired(field.prime(0));
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            for run in data.vectors_mut::<V>(count * self.len * groups).chunks_exact_mut(self.len * groups) {
                // The first twiddle is one, so an odd pass costs least there.
                let mut quarter = if self.len.ilog2() % 2 == 1 {
                    let (low, high) = run.split_at_mut(run.len() / 2);
                    for (a, b) in low.iter_mut().zip(high) {
                        (*a, *b) = (m.add(*a, *b), m.sub(*a, *b));
                    }
                    run.len() / 8
                } else {
                    run.len() / 4
                };
                while quarter >= groups {
                    let (first, others) = run.split_at_mut(4 * quarter);
                    two_passes::<V, true>(&m, &paired[0], first);
                    if quarter == 1 {
                        for (block, twiddles) in others.as_chunks_mut::<4>().0.iter_mut().zip(&paired[1..]) {
                            two_passes::<V, false>(&m, twiddles, block);
                        }
                    } else {
                        for (index, twiddles) in paired[1..].iter().enumerate() {
                            let Some(block) = others.get_mut(4 * quarter * index..4 * quarter * (index + 1)) else { break };
                            two_passes::<V, false>(&m, twiddles, block);
                        }
                    }
                    quarter /= 4;
                }
            }
        })
    }

    /// The inverse of `forward`, times `len`.
    pub fn backward(&self, field: &Field, count: usize, groups: usize, data: &mut Buffer) {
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

/// The second pass's products are taken before the first's sums, so that two share each reduction. In the `FIRST` block
/// of a run, w and u are one.
#[inline(always)]
fn two_passes<V: Lanes, const FIRST: bool>(m: &Montgomery<V>, &[w, u, uw, v, minus_vw]: &[u32; 5], block: &mut [V]) {
    let quarter = block.len() / 4;
    let (low, high) = block.split_at_mut(2 * quarter);
    let ((a, b), (c, d)) = (low.split_at_mut(quarter), high.split_at_mut(quarter));
    for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
        let (middle, left, right) = if FIRST {
            (*c, m.add(*b, *d), m.mul(b.add(m.neg_factor(*d)), V::factor(v)))
        } else {
            (
                m.mul(*c, V::factor(w)),
                m.reduce_short(b.mul_low(V::factor(u)).add(d.mul_low(V::factor(uw)))),
                m.reduce_short(b.mul_low(V::factor(v)).add(d.mul_low(V::factor(minus_vw)))),
            )
        };
        let (sum, difference) = (m.add(*a, middle), m.sub(*a, middle));
        (*a, *b, *c, *d) = (m.add(sum, left), m.sub(sum, left), m.add(difference, right), m.sub(difference, right));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;

    #[test]
    fn values_are_those_at_the_roots_of_unity_and_come_back() {
        let prime = Prime::descending(64).next().unwrap();
        for (simd, len) in Simd::all().flat_map(|simd| [1, 2, 4, 8, 32, 64].map(|len| (simd, len))) {
            let (field, ntt, width) = (Field::uniform(simd, prime), Ntt::new(prime, len), simd.width());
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
