//! Montgomery arithmetic on lanes, with R = 2^32 and reduction delayed over sums of products.

use super::prime::word_inverse;
use super::{Lanes, MAX_WIDTH, unrolled};
use crate::kernel::{PRIME_BITS, Prime, Simd};

/// How many products may be added to a folded sum: 2^61 + 56·2^58 = 2^64.
pub const PRODUCTS_PER_FOLD: usize = 56;

/// A sum of this many products is below R·p, as a folded sum is.
pub const SHORT_PRODUCTS: usize = 8;

/// A prime for each lane, and the instruction set to compute with.
#[derive(Clone, Copy)]
pub struct LaneField {
    simd: Simd,
    primes: [Prime; MAX_WIDTH],
    modulus: [u64; MAX_WIDTH],
    moduli: [u64; MAX_WIDTH],
    inverse: [u64; MAX_WIDTH],
    minus_inverse: [u64; MAX_WIDTH],
    one: [u64; MAX_WIDTH],
    radix: [u64; MAX_WIDTH],
}

impl LaneField {
    /// The same prime in every lane.
    pub fn uniform(simd: Simd, prime: Prime) -> Self {
        Self::across(simd, &[prime])
    }

    /// One prime a lane; spare lanes repeat the last.
    pub fn across(simd: Simd, primes: &[Prime]) -> Self {
        let primes: [Prime; MAX_WIDTH] = std::array::from_fn(|lane| primes[lane.min(primes.len() - 1)]);
        let modulus = primes.map(|prime| u64::from(prime.get()));
        let inverse = primes.map(|prime| word_inverse(prime.get()));
        Self {
            simd,
            primes,
            modulus,
            moduli: modulus.map(|p| p << 32 | p),
            inverse: inverse.map(u64::from),
            minus_inverse: inverse.map(|inverse| inverse.wrapping_neg().into()),
            one: primes.map(|prime| prime.montgomery(1).into()),
            radix: primes.map(|prime| prime.montgomery(prime.montgomery(1)).into()),
        }
    }

    pub fn simd(&self) -> Simd {
        self.simd
    }

    pub fn prime(&self, lane: usize) -> Prime {
        self.primes[lane]
    }

    /// How many products may be added to a folded sum, which is below R·p. It is `PRODUCTS_PER_FOLD` or more, unless a
    /// prime is wide.
    pub fn products_per_fold(&self) -> usize {
        let largest = self.modulus.iter().copied().max().unwrap_or(1);
        ((u64::MAX - (largest << 32)) / (largest * largest)).min(1 << 20) as usize
    }

    /// One lane on its own, for a problem that must be redone apart.
    pub fn lane(&self, lane: usize) -> Self {
        Self::uniform(Simd::SCALAR, self.primes[lane])
    }
}

/// The constants of a `LaneField` in registers. Residues are in `[0, p)`.
#[derive(Clone, Copy)]
pub struct Montgomery<V> {
    modulus: V,
    /// p⁻¹ mod R.
    inverse: V,
    minus_inverse: V,
    /// R mod p.
    pub one: V,
    /// R² mod p, which stands for R.
    pub radix: V,
    /// R − (R mod p), a multiple of p.
    fold_by: V,
    /// p in both halves.
    pub moduli: V,
    /// A bound on the length of the primes.
    bits: u32,
}

impl<V: Lanes> Montgomery<V> {
    #[inline(always)]
    pub fn new(field: &LaneField) -> Self {
        let one = V::from_words(&field.one);
        Self {
            modulus: V::from_words(&field.modulus),
            inverse: V::from_words(&field.inverse),
            minus_inverse: V::from_words(&field.minus_inverse),
            one,
            radix: V::from_words(&field.radix),
            fold_by: V::splat(1 << 32).sub(one),
            moduli: V::from_words(&field.moduli),
            bits: if field.modulus[0] >> PRIME_BITS == 0 { PRIME_BITS } else { Prime::WIDEST_BITS },
        }
    }

    #[inline(always)]
    pub fn add(&self, a: V, b: V) -> V {
        self.canonical(a.add(b))
    }

    #[inline(always)]
    pub fn sub(&self, a: V, b: V) -> V {
        self.lift(a.sub(b))
    }

    #[inline(always)]
    pub fn neg(&self, a: V) -> V {
        self.sub(V::zero(), a)
    }

    /// From `[0, 2p)` to `[0, p)`. A value below p wraps when p is taken away, so the minimum picks the right one.
    #[inline(always)]
    pub fn canonical(&self, a: V) -> V {
        a.min_halves(a.sub(self.modulus))
    }

    /// A sum less R·p, if it is that large. A product of residues is smaller, so a sum that is trimmed after each never
    /// grows. It suits sums that lie scattered in memory, where a pass to fold them would cost more.
    #[inline(always)]
    pub fn trimmed(&self, sum: V) -> V {
        sum.min_halves(sum.sub_halves(self.modulus.raised()))
    }

    /// `p − a`, in `(0, p]`: the negative, good enough for a factor.
    #[inline(always)]
    pub fn neg_factor(&self, a: V) -> V {
        self.modulus.sub(a)
    }

    /// From `(−p, p)`, wrapped to 32 or 64 bits, to `[0, p)`.
    #[inline(always)]
    fn lift(&self, x: V) -> V {
        x.min_halves(x.add(self.modulus))
    }

    /// `t / R` for `t < R·p`, such as a sum of eight products. With m = t·p⁻¹ mod R, t − m·p is a
    /// multiple of R in `(−R·p, R·p)`.
    #[inline(always)]
    pub fn reduce_short(&self, t: V) -> V {
        self.lift(t.sub(t.mul_low(self.inverse).mul_low(self.modulus)).high())
    }

    /// `t / R` for a sum of k ≤ 56 products, as a factor below (1 + k/8)·p. Adding a multiple of p below R·p does not
    /// overflow.
    #[inline(always)]
    pub fn reduce_loosely(&self, t: V) -> V {
        self.cleared(t).high()
    }

    /// `t` plus the multiple of p that clears its low half.
    #[inline(always)]
    fn cleared(&self, t: V) -> V {
        t.add(t.mul_low(self.minus_inverse).mul_low(self.modulus))
    }

    /// `reduce_loosely` for two sums, into the halves of one vector.
    #[inline(always)]
    pub fn reduce_into_halves(&self, low: V, high: V) -> V {
        self.cleared(low).pack_highs(self.cleared(high))
    }

    /// Each half, any 32-bit value, times a residue over R, in `[0, 2p)`.
    #[inline(always)]
    pub fn mul_halves(&self, halves: V, factor: V) -> V {
        self.reduce_into_halves(halves.mul_low(factor), halves.high().mul_low(factor))
    }

    /// Each half from below 16p to `[0, p)`.
    #[inline(always)]
    pub fn canonical_halves(&self, mut halves: V) -> V {
        let double = self.moduli.add(self.moduli);
        let fourfold = double.add(double);
        for multiple in [fourfold.add(fourfold), fourfold, double, self.moduli] {
            halves = halves.min_halves(halves.sub_halves(multiple));
        }
        halves
    }

    /// `t / R` for up to eight pairs of sums, each pair in the halves of one vector. A sum of k ≤ 64 `products` has a
    /// high half below k·p/8, and at most three subtractions bring that below p.
    #[inline(always)]
    pub fn reduce_pairs(&self, pairs: &[[V; 2]], products: usize, packed: &mut [V]) {
        let mut multiples = [V::zero(); 8];
        for ((highs, multiple), &[a, b]) in packed.iter_mut().zip(&mut multiples).zip(pairs) {
            let [first, second] = [a.mul_low(self.inverse), b.mul_low(self.inverse)];
            (*highs, *multiple) =
                (a.pack_highs(b), first.mul_low(self.modulus).pack_highs(second.mul_low(self.modulus)));
        }
        let double = self.moduli.add(self.moduli);
        for (times, multiple) in [(4, double.add(double)), (2, double), (1, self.moduli)] {
            if products > times * SHORT_PRODUCTS {
                for highs in &mut *packed {
                    *highs = highs.min_halves(highs.sub_halves(multiple));
                }
            }
        }
        for (highs, multiple) in packed.iter_mut().zip(multiples) {
            let difference = highs.sub_halves(multiple);
            *highs = difference.min_halves(difference.sub_halves(V::zero().sub_halves(self.moduli)));
        }
    }

    /// Any `t` to a congruent value below R·p: low + high·(R mod p) ≤ (R − 1)·p.
    #[inline(always)]
    pub fn fold(&self, t: V) -> V {
        t.sub(t.high().mul_low(self.fold_by))
    }

    /// `a·b / R`, where `a·b < R·p`: one factor may be any 32-bit value.
    #[inline(always)]
    pub fn mul(&self, a: V, b: V) -> V {
        self.reduce_short(a.mul_low(b))
    }

    /// `(a·b − c·d) / R`.
    #[inline(always)]
    pub fn cross(&self, a: V, b: V, c: V, d: V) -> V {
        self.reduce_short(a.mul_low(b).add(self.neg_factor(c).mul_low(d)))
    }

    /// `(start + Σ left·right) / R` over `len` pairs, for `start` below R·p.
    #[inline(always)]
    pub fn inner_product(&self, start: V, len: usize, pair: impl Fn(usize) -> (V, V)) -> V {
        let mut sum = start;
        let mut done = 0;
        while done < len {
            let end = len.min(done + PRODUCTS_PER_FOLD);
            for index in done..end {
                let (left, right) = pair(index);
                sum = sum.add(left.mul_low(right));
            }
            sum = self.fold(sum);
            done = end;
        }
        self.reduce_short(sum)
    }

    #[inline(always)]
    pub fn pow(&self, mut base: V, mut exponent: usize) -> V {
        let mut power = self.one;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// `a^(p−2)`, with each lane's own exponent; zero for zero. Slow: prefer `invert_all`.
    #[inline(always)]
    pub fn invert(&self, mut a: V) -> V {
        let exponent = self.modulus.sub(V::splat(2));
        let mut power = self.one;
        for bit in 0..self.bits {
            // All ones in the low half where the bit is set.
            let set = V::zero().sub(exponent.and(V::splat(1 << bit))).high();

            power = self.reduce_loosely(power.mul_low(self.one.add(a.sub(self.one).and(set))));
            a = self.reduce_loosely(a.mul_low(a));
            // A product of two values below 2p is again below 2p, unless p is over R/4.
            if self.bits > PRIME_BITS {
                (power, a) = (self.canonical(power), self.canonical(a));
            }
        }
        self.canonical(power)
    }

    /// `a` with one in place of zero.
    #[inline(always)]
    pub fn or_one(&self, a: V) -> V {
        a.add(self.one.and(a.sub(V::splat(1)).high()))
    }

    /// As `invert_all`, by a tree of products, which takes less than half as many steps one after another.
    #[inline(always)]
    pub fn invert_eight(&self, values: &mut [V; 8]) {
        // Node k has the children 2k and 2k + 1.
        let mut tree = [self.one; 16];
        unrolled!(k in [0, 1, 2, 3, 4, 5, 6, 7] < 8 => tree[8 + k] = self.or_one(values[k]));
        unrolled!(k in [7, 6, 5, 4, 3, 2, 1] < 8 => tree[k] = self.mul(tree[2 * k], tree[2 * k + 1]));
        tree[1] = self.invert(tree[1]);
        unrolled!(k in [1, 2, 3, 4, 5, 6, 7] < 8 => {
            (tree[2 * k], tree[2 * k + 1]) = (self.mul(tree[k], tree[2 * k + 1]), self.mul(tree[k], tree[2 * k]));
        });
        values.copy_from_slice(&tree[8..]);
    }

    /// Inverts every vector for the price of one inversion (Montgomery's trick). Zeros become one.
    #[inline(always)]
    pub fn invert_all(&self, values: &mut [V], prefixes: &mut [V]) {
        let prefixes = &mut prefixes[..values.len()];
        let mut product = self.one;
        for (value, prefix) in values.iter_mut().zip(prefixes.iter_mut()) {
            *value = self.or_one(*value);
            *prefix = product;
            product = self.mul(product, *value);
        }
        let mut inverse = self.invert(product);
        for (value, prefix) in values.iter_mut().zip(prefixes.iter()).rev() {
            (*value, inverse) = (self.mul(inverse, *prefix), self.mul(inverse, *value));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::lanes::simd::on_lanes;

    #[inline(always)]
    fn agrees_with_scalar<V: Lanes>(field: &LaneField) {
        let m = Montgomery::<V>::new(field);
        let edges = |lane: usize| {
            let p = field.prime(lane).get();
            [0, 1, 2, p / 2, p / 2 + 1, p - 2, p - 1]
        };
        let vector = |edge: usize| V::load(&(0..V::WIDTH).map(|lane| edges(lane)[edge]).collect::<Vec<_>>());
        for (i, j) in (0..7).flat_map(|i| (0..7).map(move |j| (i, j))) {
            let (a, b) = (vector(i), vector(j));
            let mut inverses = [a, b];
            m.invert_all(&mut inverses, &mut [a, b]);
            let mut packed = [V::zero(); 7];
            for (pair, count) in packed.chunks_mut(1).zip([1, 8, 9, 16, 17, 33, 56]) {
                let sum = |a: V, b: V| (0..count).fold(V::zero(), |sum, _| sum.add(a.mul_low(b)));
                m.reduce_pairs(&[[sum(a, b), sum(b, b)]], count, pair);
                let [low, high] = [sum(a, b), sum(b, b)].map(|sum| m.reduce_short(m.fold(sum)));
                assert_eq!(pair[0].and(V::splat(u32::MAX.into())).words(), low.words());
                assert_eq!(pair[0].high().words(), high.words());
                assert_eq!(m.mul(m.reduce_loosely(sum(a, b)), m.one).words(), low.words());
            }
            let long = m.inner_product(V::zero(), 200, |_| (a, b));
            for lane in 0..V::WIDTH {
                let p = field.prime(lane);
                let x = edges(lane)[i];
                let y = edges(lane)[j];
                let plain = |v: V| p.mul(v.words()[lane] as u32, p.montgomery(1));
                assert_eq!(m.add(a, b).words()[lane], p.add(x, y).into());
                assert_eq!(m.sub(a, b).words()[lane], p.sub(x, y).into());
                assert_eq!(plain(m.mul(a, b)), p.mul(x, y));
                assert_eq!(plain(long), p.mul(200, p.mul(x, y)));
                assert_eq!(plain(m.reduce_short(m.fold(V::splat(u64::MAX)))), p.reduce(u64::MAX));
                assert_eq!(m.mul(a, inverses[0]).words()[lane], if x == 0 { 0 } else { m.one.words()[lane] });
            }
            assert_eq!(a.zero_lanes(), if i == 0 { V::all_lanes() } else { 0 });
        }
    }

    #[test]
    fn every_level_agrees_with_scalar_arithmetic_at_the_edges() {
        let mut primes: Vec<Prime> = Prime::descending(1).take(MAX_WIDTH).collect();
        primes[1] = Prime::new(31991);
        for simd in Simd::all() {
            let field = LaneField::across(simd, &primes);
            on_lanes!(simd, V => agrees_with_scalar::<V>(&field));
        }
    }
}
