//! Number-theoretic transforms across vectors: every lane is a transform of its own, so nothing is shuffled.

use super::lanes::Lanes;
use super::montgomery::Montgomery;
use super::simd::on_lanes;
use super::{Buffer, Field, Prime};

/// The twiddle factors of one power-of-two length modulo one prime.
pub struct Ntt {
    len: usize,
    /// Powers of the root in bit-reversed order, in Montgomery form: one for each block of a pass.
    forward: Vec<u32>,
    backward: Vec<u32>,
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
        Self { len, forward: twiddles(root), backward: twiddles(prime.pow(root, len as u64 - 1)) }
    }

    pub(super) fn twiddles(&self, forward: bool) -> &[u32] {
        if forward { &self.forward } else { &self.backward }
    }

    /// Turns each of `count` runs of `len` coefficients, `groups` vectors wide, into its values at the
    /// roots of unity, in bit-reversed order.
    pub fn forward(&self, field: &Field, count: usize, groups: usize, data: &mut Buffer) {
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            for run in data.vectors_mut::<V>(count * self.len * groups).chunks_exact_mut(self.len * groups) {
                let mut half = run.len() / 2;
                while half >= groups {
                    for (block, &twiddle) in run.chunks_exact_mut(2 * half).zip(&self.forward) {
                        let (low, high) = block.split_at_mut(half);
                        for (a, b) in low.iter_mut().zip(high) {
                            let product = m.mul(*b, V::factor(twiddle));
                            (*a, *b) = (m.add(*a, product), m.sub(*a, product));
                        }
                    }
                    half /= 2;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;

    #[test]
    fn values_are_those_at_the_roots_of_unity_and_come_back() {
        let prime = Prime::descending(64).next().unwrap();
        for (simd, len) in Simd::all().flat_map(|simd| [1, 2, 4, 64].map(|len| (simd, len))) {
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
