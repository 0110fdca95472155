//! One long cyclic convolution modulo a prime, with the lanes along the sequence.
//!
//! A lane holds two residues as they lie in memory. The transforms stop at pieces of sixteen residues, which are
//! multiplied directly, so nothing is shuffled. Butterflies leave their results unreduced, as Harvey's do.

use crate::kernel::lanes::montgomery::Montgomery;
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::lanes::{Lanes, MAX_WIDTH, unrolled};
use crate::kernel::{Aligned, LaneField, Ntt, Prime, ROW_ALIGNMENT, Simd, scale_row};
use crate::sys::parallel::*;

pub const PIECE: usize = 2 * MAX_WIDTH;
/// The residues that are worth a task of their own.
pub const TASK: usize = 1 << 14;
/// Two operands of this length are finished in the first-level cache.
const CACHED: usize = 1 << 11;

/// Products of polynomials modulo one prime and x^len − 1, where the length is a power of two.
pub struct CyclicProducts {
    field: LaneField,
    ntt: Ntt,
}

impl CyclicProducts {
    /// The primes that have transforms of up to this length.
    pub fn primes(longest: usize) -> impl Iterator<Item = Prime> {
        Prime::descending((Self::length(longest) / PIECE) as u32).take_while(|prime| prime.get() > 1 << 28)
    }

    /// The first length that is at least this.
    pub fn length(least: usize) -> usize {
        least.next_power_of_two().max(ROW_ALIGNMENT)
    }

    pub fn new(simd: Simd, prime: Prime, longest: usize) -> Self {
        Self { field: LaneField::uniform(simd, prime), ntt: Ntt::new(prime, Self::length(longest) / PIECE) }
    }

    pub fn prime(&self) -> Prime {
        self.field.prime(0)
    }

    /// Plain residues, for the first length that is at least `least`. Neither operand is longer.
    pub fn product(&self, a: &[u32], b: &[u32], least: usize) -> Vec<u32> {
        let (len, prime) = (Self::length(least), self.prime());
        let mut both = Aligned::zeros(2 * len);
        let (left, right) = both.split_at_mut(len);
        left[..a.len()].copy_from_slice(a);
        right[..b.len()].copy_from_slice(b);
        Convolution { simd: self.field.simd(), field: &self.field, ntt: &self.ntt }.run(left, right, 0);
        // The number of pieces divides p − 1, which gives its inverse.
        scale_row(&self.field, left, prime.montgomery(prime.neg((prime.get() - 1) / (len / PIECE) as u32)));
        left.to_vec()
    }
}

/// The prime is above 2^28, and `ntt` is at least as long as the sequences have pieces: two or more.
pub struct Convolution<'a> {
    pub simd: Simd,
    pub field: &'a LaneField,
    pub ntt: &'a Ntt,
}

impl Convolution<'_> {
    /// Replaces `a` by the product, times the number of pieces and over R, in `[0, 2p)`. The operands are any 32-bit
    /// values, aligned as a `Buffer` is. `block` is their place among the blocks of their length; the whole is 0.
    pub fn run(&self, a: &mut [u32], b: &mut [u32], block: usize) {
        if a.len() <= CACHED {
            return on_lanes!(self.simd, V => {
                self.in_cache::<V>(bytemuck::cast_slice_mut(a), bytemuck::cast_slice_mut(b), block)
            });
        }
        self.pass::<true>(a, block);
        self.pass::<true>(b, block);
        let half = a.len() / 2;
        let ((a_low, a_high), (b_low, b_high)) = (a.split_at_mut(half), b.split_at_mut(half));
        if half < TASK {
            self.run(a_low, b_low, 2 * block);
            self.run(a_high, b_high, 2 * block + 1);
        } else {
            join(|| self.run(a_low, b_low, 2 * block), || self.run(a_high, b_high, 2 * block + 1));
        }
        self.pass::<false>(a, block);
    }

    fn pass<const FORWARD: bool>(&self, values: &mut [u32], block: usize) {
        let (low, high) = values.split_at_mut(values.len() / 2);
        let part = |(low, high): (&mut [u32], &mut [u32])| {
            on_lanes!(self.simd, V => {
                let (low, high) = (bytemuck::cast_slice_mut(low), bytemuck::cast_slice_mut(high));
                butterflies::<V, FORWARD>(&Montgomery::new(self.field), self.ntt.twiddles(FORWARD)[block], low, high)
            })
        };
        if low.len() <= TASK {
            part((low, high))
        } else {
            low.par_chunks_mut(TASK).zip(high.par_chunks_mut(TASK)).for_each(part)
        }
    }

    #[inline(always)]
    fn in_cache<V: Lanes>(&self, a: &mut [V], b: &mut [V], block: usize) {
        let m = Montgomery::<V>::new(self.field);
        for values in [&mut *a, &mut *b] {
            self.levels::<V, true>(&m, values, block);
        }
        self.multiply_pieces(&m, a, b, block);
        self.levels::<V, false>(&m, a, block);
    }

    /// One operand's transform alone, for an operand of several products. Forward, it leaves residues in `[0, p)`.
    pub fn transform<const FORWARD: bool>(&self, values: &mut [u32], block: usize) {
        if values.len() <= CACHED {
            return on_lanes!(self.simd, V => {
                self.levels::<V, FORWARD>(&Montgomery::new(self.field), bytemuck::cast_slice_mut(values), block)
            });
        }
        if FORWARD {
            self.pass::<true>(values, block);
        }
        let (low, high) = values.split_at_mut(values.len() / 2);
        self.transform::<FORWARD>(low, 2 * block);
        self.transform::<FORWARD>(high, 2 * block + 1);
        if !FORWARD {
            self.pass::<false>(values, block);
        }
    }

    /// Replaces `a` by the product of two transforms, over R, plus `other` if that is not empty. It stays in `[0, p)`.
    pub fn multiply(&self, a: &mut [u32], b: &[u32], other: &[u32]) {
        on_lanes!(self.simd, V => {
            let (m, a): (_, &mut [V]) = (Montgomery::<V>::new(self.field), bytemuck::cast_slice_mut(a));
            self.multiply_pieces(&m, a, bytemuck::cast_slice(b), 0);
            for (product, other) in a.iter_mut().zip(bytemuck::cast_slice::<u32, V>(other)) {
                let sum = product.add(*other);
                *product = sum.min_halves(sum.sub_halves(m.moduli));
            }
        })
    }

    #[inline(always)]
    fn levels<V: Lanes, const FORWARD: bool>(&self, m: &Montgomery<V>, values: &mut [V], block: usize) {
        let levels = (values.len() * V::WIDTH / MAX_WIDTH).ilog2();
        for step in 0..levels {
            self.level::<V, FORWARD>(m, values, block, if FORWARD { step } else { levels - 1 - step });
        }
        for value in values.iter_mut().filter(|_| FORWARD) {
            *value = m.canonical_halves(*value);
        }
    }

    #[inline(always)]
    fn multiply_pieces<V: Lanes>(&self, m: &Montgomery<V>, a: &mut [V], b: &[V], block: usize) {
        let piece = MAX_WIDTH / V::WIDTH;
        let levels = (a.len() / piece).ilog2();
        // Pieces 2k and 2k + 1 are residues modulo x^16 − w and x^16 + w, for twiddle k. With w times a piece in front
        // of it, each of its rotations is a window.
        let twiddles = &self.ntt.twiddles(true)[block << (levels - 1)..];
        let mut windows = [[0u32; 2 * PIECE + 2]; 8];
        for (index, (a, b)) in a.chunks_mut(8 * piece).zip(b.chunks(8 * piece)).enumerate() {
            for (place, (window, b)) in (8 * index..).zip(windows.iter_mut().zip(b.chunks_exact(piece))) {
                let twiddle = twiddles[place / 2];
                let twist = V::factor(if place % 2 == 0 { twiddle } else { self.field.prime(0).neg(twiddle) });
                for (wrapped, &value) in window.chunks_exact_mut(2 * V::WIDTH).zip(b) {
                    wrapped.copy_from_slice(bytemuck::cast_slice(&[m.mul_halves(value, twist)]));
                }
                window[PIECE..2 * PIECE].copy_from_slice(bytemuck::cast_slice(b));
            }
            for (a, window) in a.chunks_exact_mut(piece).zip(&windows) {
                multiply_piece(m, a, window);
            }
        }
    }

    #[inline(always)]
    fn level<V: Lanes, const FORWARD: bool>(&self, m: &Montgomery<V>, values: &mut [V], block: usize, level: u32) {
        let len = values.len() >> level;
        let twiddles = &self.ntt.twiddles(FORWARD)[block << level..];
        for (index, &twiddle) in twiddles[..1 << level].iter().enumerate() {
            let (low, high) = values[index * len..][..len].split_at_mut(len / 2);
            butterflies::<V, FORWARD>(m, twiddle, low, high);
        }
    }
}

/// Forward, any 32-bit values stay such. Backward, values stay in `[0, 2p)`. No half carries into the other.
#[inline(always)]
fn butterflies<V: Lanes, const FORWARD: bool>(m: &Montgomery<V>, twiddle: u32, low: &mut [V], high: &mut [V]) {
    let twiddle = V::factor(twiddle);
    let double = m.moduli.add(m.moduli);
    for (a, b) in low.iter_mut().zip(high) {
        (*a, *b) = if FORWARD {
            let kept = a.min_halves(a.sub_halves(double));
            let product = m.mul_halves(*b, twiddle);
            (kept.add(product), kept.add(double).sub(product))
        } else {
            let sum = a.add(*b);
            (sum.min_halves(sum.sub_halves(double)), m.mul_halves(a.add(double).sub(*b), twiddle))
        };
    }
}

/// The window's residues are below 2p, so each product counts for two.
#[inline(always)]
fn multiply_piece<V: Lanes>(m: &Montgomery<V>, piece: &mut [V], window: &[u32; 2 * PIECE + 2]) {
    let factors: [u32; PIECE] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(piece));
    // Loads from memory broadcast for free, and from a register they would not.
    let factors = std::hint::black_box(&factors);
    for (index, result) in piece.chunks_exact_mut(1).enumerate() {
        // These loads straddle cache lines, so each serves the even places, and with the next factor the odd ones.
        let window = &window[2 * V::WIDTH * index..][..PIECE + 2 * V::WIDTH + 2];
        let mut sums = [V::zero(); 2];
        let mut rotated = V::from_pairs(&window[PIECE + 1..]);
        unrolled!(high < 4 => unrolled!(low < 4 => {
            let (shift, above) = (4 * high + low, rotated);
            rotated = V::from_pairs(&window[PIECE - shift..]);
            sums[0] = sums[0].add(rotated.mul_low(V::factor(factors[shift])));
            sums[1] = sums[1].add(above.mul_low(V::factor(factors[shift])));
        }));
        m.reduce_pairs(&[sums], 2 * PIECE, result);
    }
}
