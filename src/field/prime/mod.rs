//! The field of any prime below 2⁶⁴.

mod convolve;

use super::{Element, Field, dots, random_word_prime};
use crate::integer::Int;
use crate::kernel::{self, GATHERED_WIDTH, PRIME_BITS, Prime, Simd, WordModulus};
use crate::random::Random;
use crate::tuning::POLYNOMIAL_THRESHOLD;
use bytemuck::{TransparentWrapper, TransparentWrapperAlloc};
use std::ops::Range;

/// Shorter lists do not repay the call of a kernel.
const LEAST_LANE_LEN: usize = 16;
/// A product of whole words takes four on the lanes. That repays only so many lanes, and lists of this length.
const WORD_LANES: usize = 8;
const LEAST_WORD_LANE_LEN: usize = 48;

/// An element of a `PrimeField`, in Montgomery form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, TransparentWrapper)]
#[repr(transparent)]
pub struct Residue(pub(super) u64);

impl Residue {
    /// The element that has this plain residue for its word, which takes no product to make.
    #[inline]
    pub fn over_radix(residue: u32) -> Self {
        Self(residue.into())
    }

    /// Its word, in a field that fits the lanes.
    #[inline]
    pub fn short_word(self) -> u32 {
        self.0 as u32
    }
}

impl Element for Residue {
    const ZERO: Self = Self(0);
}

#[derive(Clone, Copy, Debug)]
pub struct PrimeField {
    pub(super) modulus: WordModulus,
    pub simd: Simd,
}

impl PrimeField {
    pub fn new(prime: u64, simd: Simd) -> Self {
        Self { modulus: WordModulus::new(prime), simd }
    }

    pub fn of_lanes(prime: Prime, simd: Simd) -> Self {
        Self::new(prime.get().into(), simd)
    }

    /// For scalar work, in which an unlucky choice must be rare.
    pub fn random(random: &mut Random) -> Self {
        Self::new(random_word_prime(2, random), Simd::best())
    }

    /// The prime as the kernels take it. It must be odd, and fit a lane.
    pub fn lane_prime(&self) -> Prime {
        Prime::new(self.prime() as u32)
    }

    /// In the Montgomery form of the lanes, whose R is 2³².
    #[inline]
    pub fn to_lane(self, a: Residue) -> u32 {
        self.modulus.reduce(u128::from(a.0) << 32) as u32
    }

    #[inline]
    pub fn of_lane(&self, word: u32) -> Residue {
        Residue(self.lift(self.residue(u64::from(word) << 32)))
    }

    pub fn fits_lanes(&self) -> bool {
        self.prime() >> PRIME_BITS == 0
    }

    /// The products of rows with a vector, all as `short_word` gives them and padded as `kernel::row_products` needs.
    pub fn row_products(&self, rows: &[u32], vector: &[u32], products: &mut [Residue]) {
        kernel::row_products(self.simd, rows, vector.len(), vector, |row, sum| {
            products[row] = Residue(self.modulus.reduce(sum))
        });
    }

    /// Whether lists of this length are for the kernels.
    pub(super) fn uses_lanes(&self, len: usize) -> bool {
        self.fits_lanes() && len >= LEAST_LANE_LEN
    }
}

impl From<PrimeField> for u64 {
    fn from(field: PrimeField) -> Self {
        field.prime()
    }
}

#[inline]
fn wide_product(a: &Residue, b: &Residue) -> u128 {
    u128::from(a.0) * u128::from(b.0)
}

impl Field for PrimeField {
    type Element = Residue;

    #[inline]
    fn prime(&self) -> u64 {
        self.modulus.value
    }

    #[inline]
    fn one(&self) -> Residue {
        Residue(self.modulus.one)
    }

    #[inline]
    fn residue(&self, word: u64) -> Residue {
        Residue(self.modulus.residue(word))
    }

    #[inline]
    fn of(&self, integer: &Int) -> Residue {
        let magnitude = match integer {
            Int::Small(value) => self.residue(value.unsigned_abs()),
            Int::Big(value) if self.prime() == 2 => Residue(value.bit(0).into()),
            // The residue of a residue's word is that residue times R.
            Int::Big(value) => value
                .iter_u64_digits()
                .rev()
                .fold(Residue::ZERO, |high, limb| self.add(self.residue(high.0), self.residue(limb))),
        };
        std::hint::select_unpredictable(integer.is_negative(), self.neg(magnitude), magnitude)
    }

    #[inline]
    fn lift(&self, a: Residue) -> u64 {
        self.modulus.reduce(a.0.into())
    }

    #[inline]
    fn add(&self, a: Residue, b: Residue) -> Residue {
        Residue(self.modulus.add(a.0, b.0))
    }

    #[inline]
    fn sub(&self, a: Residue, b: Residue) -> Residue {
        Residue(self.modulus.sub(a.0, b.0))
    }

    #[inline]
    fn mul(&self, a: Residue, b: Residue) -> Residue {
        Residue(self.modulus.mul(a.0, b.0))
    }

    /// By Euclid's algorithm. The cofactors alternate in sign, so only their magnitudes are kept.
    fn inv(&self, a: Residue) -> Residue {
        let mut remainders = [self.prime(), self.lift(a)];
        let mut cofactors = [0, 1];
        let mut is_negative = true;
        while remainders[1] > 0 {
            let quotient = remainders[0] / remainders[1];
            remainders = [remainders[1], remainders[0] - quotient * remainders[1]];
            cofactors = [cofactors[1], cofactors[0] + quotient * cofactors[1]];
            is_negative = !is_negative;
        }
        let magnitude = self.residue(cofactors[0]);
        if is_negative { self.neg(magnitude) } else { magnitude }
    }

    #[inline]
    fn dot(&self, a: &[Residue], b: &[Residue]) -> Residue {
        let len = a.len().min(b.len());
        if self.uses_lanes(len) {
            let [a, b] = [a, b].map(|list| Residue::peel_slice(&list[..len]));
            return Residue(self.modulus.reduce(kernel::dot(self.simd, self.prime() as u32, a, b)));
        }
        let mut first = Residue::ZERO;
        let mut done = 0;
        if len >= LEAST_WORD_LANE_LEN && self.simd.width() == WORD_LANES {
            done = len - len % WORD_LANES;
            let [a, b] = [a, b].map(|list| Residue::peel_slice(&list[..done]));
            first = Residue(kernel::word_dot(self.simd, &self.modulus, a, b));
        }
        let run = self.modulus.products_per_sum();
        a[done..len].chunks(run).zip(b[done..len].chunks(run)).fold(first, |total, (a, b)| {
            // Two sums keep the multiplier busy.
            let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
            let rest = a_rest.iter().zip(b_rest).map(|(a, b)| wide_product(a, b)).sum();
            let (even, odd) = a.iter().zip(b).fold((rest, 0), |(even, odd): (u128, u128), (a, b)| {
                (even + wide_product(&a[0], &b[0]), odd + wide_product(&a[1], &b[1]))
            });
            self.add(total, Residue(self.modulus.reduce_sum(even + odd)))
        })
    }

    #[inline]
    fn dot_of(&self, pairs: impl Iterator<Item = (Residue, Residue)>) -> Residue {
        let (sum, carries) = pairs.fold((0u128, 0), |(sum, carries), (a, b)| {
            let (next, overflows) = sum.overflowing_add(wide_product(&a, &b));
            (next, carries + u64::from(overflows))
        });
        // A carry counts for R², so it leaves R after the reduction.
        let low = Residue(self.modulus.reduce_sum(sum));
        if carries == 0 { low } else { self.add(low, self.residue(carries)) }
    }

    fn add_multiple(&self, target: &mut [Residue], source: &[Residue], factor: Residue) {
        let len = target.len().min(source.len());
        if self.uses_lanes(len) {
            let source = Residue::peel_slice(&source[..len]);
            let target = Residue::peel_slice_mut(&mut target[..len]);
            return kernel::add_multiple(self.simd, self.prime() as u32, self.lift(factor) as u32, source, target);
        }
        let minus_factor = self.neg(factor);
        target.iter_mut().zip(source).for_each(|(sum, &term)| *sum = self.sub(*sum, self.mul(minus_factor, term)));
    }

    fn add_linear_multiple(&self, target: &mut [Residue], source: &[Residue], [a, b]: [Residue; 2]) {
        let (Some((first, target)), Some(&top)) = (target.split_first_mut(), source.last()) else { return };
        *first = self.add(*first, self.mul(a, source[0]));
        let mut done = 0;
        if self.uses_lanes(source.len()) && self.prime() > 2 {
            let factors = [a, b].map(|factor| self.to_lane(factor));
            let (words, sums) = (Residue::peel_slice(source), Residue::peel_slice_mut(target));
            done = kernel::add_linear_multiple(self.simd, &self.modulus, factors, words, sums);
        }
        // Two products are below R·p unless the prime has all 64 bits.
        let is_roomy = self.prime() >> 63 == 0;
        let [minus_a, minus_b] = [a, b].map(|factor| self.neg(factor));
        for (sum, pair) in target[done..].iter_mut().zip(source[done..].windows(2)) {
            *sum = match is_roomy {
                true => self.sub(
                    *sum,
                    Residue(self.modulus.reduce(wide_product(&minus_a, &pair[1]) + wide_product(&minus_b, &pair[0]))),
                ),
                false => self.sub(self.sub(*sum, self.mul(minus_a, pair[1])), self.mul(minus_b, pair[0])),
            };
        }
        if let Some(last) = target.get_mut(source.len() - 1) {
            *last = self.add(*last, self.mul(b, top));
        }
    }

    fn matrix_products(&self, columns: [[&[Residue]; 2]; 2], vectors: &[[&[Residue]; 2]]) -> Vec<[Vec<Residue>; 2]> {
        self.by_shared_transforms(columns, vectors).unwrap_or_else(|| dots::matrix_products(self, columns, vectors))
    }

    fn combination(&self, factors: &[Residue], rows: &[Residue], len: usize) -> Vec<Residue> {
        if self.uses_lanes(len / 2) {
            Residue::wrap_vec(self.combination_on_lanes(factors, rows, len))
        } else {
            dots::combination_by_dots(self, factors, rows, len)
        }
    }

    fn gathered(
        &self,
        factors: &[Residue],
        places: &[u32],
        rows: &[[Residue; GATHERED_WIDTH]],
    ) -> [Residue; GATHERED_WIDTH] {
        if !self.fits_lanes() {
            return dots::gathered(self, factors, places, rows);
        }
        let rows = Residue::peel_slice(rows.as_flattened()).as_chunks().0;
        kernel::gathered(self.simd, self.prime() as u32, Residue::peel_slice(factors), places, rows)
            .map(|sum| Residue(self.modulus.reduce(sum.into())))
    }

    fn on_lanes(&self) -> Option<PrimeField> {
        self.fits_lanes().then_some(*self)
    }

    /// With one reduction for many products of coefficients.
    fn sum_of_products<'a>(&self, pairs: impl Iterator<Item = (&'a [Residue], &'a [Residue])>) -> Vec<Residue> {
        let mut sums = Vec::<u128>::new();
        let mut reduced = Vec::new();
        let mut products = 0;
        let flush = |sums: &mut Vec<u128>, reduced: &mut Vec<Residue>| {
            reduced.resize(sums.len(), Residue::ZERO);
            for (total, sum) in reduced.iter_mut().zip(sums) {
                *total = self.add(*total, Residue(self.modulus.reduce_sum(std::mem::take(sum))));
            }
        };
        for (a, b) in pairs.filter(|(a, b)| !a.is_empty() && !b.is_empty()) {
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            sums.resize(sums.len().max(a.len() + b.len() - 1), 0);
            for (shift, factor) in short.iter().enumerate() {
                if products == self.modulus.products_per_sum() {
                    flush(&mut sums, &mut reduced);
                    products = 0;
                }
                sums[shift..].iter_mut().zip(long).for_each(|(sum, term)| *sum += wide_product(factor, term));
                products += 1;
            }
        }
        flush(&mut sums, &mut reduced);
        reduced
    }

    fn convolve(&self, a: &[Residue], b: &[Residue], range: Range<usize>) -> Vec<Residue> {
        self.product_part(a, b, range)
    }

    fn transform_len(&self) -> usize {
        convolve::TRANSFORM_LENS
            .iter()
            .find(|(bits, _)| self.prime().ilog2() < *bits)
            .map_or(usize::MAX, |(_, len)| len * POLYNOMIAL_THRESHOLD.get() / 100)
    }
}
