//! Finite fields. An algorithm is written once, over `Field`.
//!
//! `PrimeField` takes any prime below 2⁶⁴, and works on lanes where the prime fits one. `ExtensionField` has more
//! points, for algorithms that need random ones. `ScalarField` and `PlainField`
//! serve the checks, so they share no arithmetic with it or with the kernels.

mod dots;
mod extension;
mod plain;
mod prime;
mod scalar;

pub use crate::kernel::GATHERED_WIDTH;
pub use extension::{ExtensionField, InField, MAX_TABLED_ORDER, in_growing_fields};
pub use plain::PlainField;
pub use prime::{PrimeField, Residue};
pub use scalar::ScalarField;

use crate::integer::Int;
use crate::kernel::{PRIME_BITS, Prime, is_prime};
use crate::random::Random;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;

/// The length of the primes for scalar work, which leaves room for 256 products in two words.
pub const WORD_PRIME_BITS: u32 = 60;

pub trait Element: Copy + Eq + Hash + Debug + Send + Sync + 'static {
    const ZERO: Self;

    fn is_zero(self) -> bool {
        self == Self::ZERO
    }
}

/// The checks keep their residues in bare words.
impl Element for u64 {
    const ZERO: Self = 0;
}

pub trait Field: Copy + Debug + Send + Sync + 'static {
    type Element: Element;

    fn prime(&self) -> u64;

    /// The number of elements.
    fn order(&self) -> u64 {
        self.prime()
    }

    fn one(&self) -> Self::Element;

    fn residue(&self, word: u64) -> Self::Element;

    /// It undoes `lift`. In a prime field it reduces any integer.
    fn of(&self, integer: &Int) -> Self::Element;

    /// The integer in `[0, p)` that an element stands for. In an extension its digits in base p are the coordinates.
    fn lift(&self, a: Self::Element) -> u64;

    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// Σ a·b, as far as the shorter list goes.
    fn dot(&self, a: &[Self::Element], b: &[Self::Element]) -> Self::Element;

    /// The same for pairs that are not in lists.
    #[inline]
    fn dot_of(&self, pairs: impl Iterator<Item = (Self::Element, Self::Element)>) -> Self::Element {
        pairs.fold(Element::ZERO, |sum, (a, b)| self.add(sum, self.mul(a, b)))
    }

    #[inline]
    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        self.sub(a, self.neg(b))
    }

    #[inline]
    fn neg(&self, a: Self::Element) -> Self::Element {
        self.sub(Element::ZERO, a)
    }

    /// Zero for zero.
    fn inv(&self, a: Self::Element) -> Self::Element {
        if a.is_zero() { a } else { self.pow(a, self.order() - 2) }
    }

    /// `None` if `b` is zero.
    fn div(&self, a: Self::Element, b: Self::Element) -> Option<Self::Element> {
        (!b.is_zero()).then(|| if b == self.one() { a } else { self.mul(a, self.inv(b)) })
    }

    fn pow(&self, mut base: Self::Element, mut exponent: u64) -> Self::Element {
        let mut power = self.one();
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// 1, `ratio`, `ratio`², and so on.
    fn powers(self, ratio: Self::Element) -> impl Iterator<Item = Self::Element> {
        std::iter::successors(Some(self.one()), move |&power| Some(self.mul(power, ratio)))
    }

    /// The integer of least magnitude that an element stands for.
    fn balanced(&self, a: Self::Element) -> Int {
        let value = self.lift(a);
        (if value > self.prime() / 2 { value.wrapping_sub(self.prime()) } else { value }).cast_signed().into()
    }

    fn random_unit(&self, random: &mut Random) -> Self::Element {
        self.residue(random.u64(1..self.prime()))
    }

    fn random_element(&self, random: &mut Random) -> Self::Element {
        self.of(&random.u64(0..self.order()).into())
    }

    fn random_units(&self, count: usize, random: &mut Random) -> Vec<Self::Element> {
        (0..count).map(|_| self.random_unit(random)).collect()
    }

    /// With one inversion for all (Montgomery). `None` if any is zero.
    fn inverses(&self, values: &[Self::Element]) -> Option<Vec<Self::Element>> {
        let mut results = Vec::with_capacity(values.len());
        let mut product = self.one();
        for &value in values {
            results.push(product);
            product = self.mul(product, value);
        }
        let mut inverse = self.div(self.one(), product)?;
        for (result, &value) in results.iter_mut().zip(values).rev() {
            *result = self.mul(*result, inverse);
            inverse = self.mul(inverse, value);
        }
        Some(results)
    }

    /// Adds `factor` times the source to the target, as far as the shorter list goes.
    fn add_multiple(&self, target: &mut [Self::Element], source: &[Self::Element], factor: Self::Element) {
        target.iter_mut().zip(source).for_each(|(sum, &term)| *sum = self.add(*sum, self.mul(factor, term)));
    }

    /// Adds (a + b·x) times the source to the target, as far as that goes. It is the usual step of Euclid's algorithm.
    fn add_linear_multiple(&self, target: &mut [Self::Element], source: &[Self::Element], [a, b]: [Self::Element; 2]) {
        self.add_multiple(target, source, a);
        self.add_multiple(target.get_mut(1..).unwrap_or_default(), source, b);
    }

    /// A matrix of polynomials times each of some vectors. The matrix is given by its columns.
    fn matrix_products(
        &self,
        columns: [[&[Self::Element]; 2]; 2],
        vectors: &[[&[Self::Element]; 2]],
    ) -> Vec<[Vec<Self::Element>; 2]> {
        dots::matrix_products(self, columns, vectors)
    }

    /// Σ factors[i]·rows[i], for rows of `len` elements that follow one another.
    fn combination(&self, factors: &[Self::Element], rows: &[Self::Element], len: usize) -> Vec<Self::Element> {
        dots::combination_by_dots(self, factors, rows, len)
    }

    /// Σ factors[i]·rows[places[i]].
    fn gathered(
        &self,
        factors: &[Self::Element],
        places: &[u32],
        rows: &[[Self::Element; GATHERED_WIDTH]],
    ) -> [Self::Element; GATHERED_WIDTH] {
        dots::gathered(self, factors, places, rows)
    }

    /// The same field, if its elements are residues that fit a lane.
    fn on_lanes(&self) -> Option<PrimeField> {
        None
    }

    /// Some coefficients of the product of two polynomials. Those past its degree are zero.
    fn convolve(&self, a: &[Self::Element], b: &[Self::Element], range: Range<usize>) -> Vec<Self::Element> {
        dots::by_dots(self, a, b, range)
    }

    /// Σ a·b over pairs of polynomials.
    fn sum_of_products<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a [Self::Element], &'a [Self::Element])>,
    ) -> Vec<Self::Element> {
        let mut sums = Vec::new();
        for (a, b) in pairs.filter(|(a, b)| !a.is_empty() && !b.is_empty()) {
            sums.resize(sums.len().max(a.len() + b.len() - 1), Element::ZERO);
            a.iter().enumerate().for_each(|(shift, &factor)| self.add_multiple(&mut sums[shift..], b, factor));
        }
        sums
    }

    /// From about this length on, `convolve` takes less than quadratic time.
    fn transform_len(&self) -> usize {
        usize::MAX
    }
}

/// A field that jobs compute in: a prime field, or an extension of one.
pub trait JobField: Field<Element = Residue> {}

impl<F: Field<Element = Residue>> JobField for F {}

/// A random prime of the lanes, with exactly `PRIME_BITS` bits.
pub fn random_prime(random: &mut Random) -> Prime {
    let mut candidates = std::iter::repeat_with(|| random.u64(1 << (PRIME_BITS - 1)..1 << PRIME_BITS) as u32 | 1);
    candidates.find_map(Prime::if_prime).expect("there is no last candidate")
}

/// A random prime for scalar work that is 1 modulo `order`, which is even and far shorter.
pub fn random_word_prime(order: u64, random: &mut Random) -> u64 {
    let multiples = (1 << (WORD_PRIME_BITS - 1)) / order + 1..(1 << WORD_PRIME_BITS) / order;
    let mut candidates = std::iter::repeat_with(|| random.u64(multiples.clone()) * order + 1);
    candidates.find(|&candidate| is_prime(candidate)).expect("there is no last candidate")
}

/// The primes for scalar work, from the largest.
pub fn word_primes() -> impl Iterator<Item = u64> {
    // Most callers need only the first.
    const LARGEST: u64 = (1 << WORD_PRIME_BITS) - 93;
    (0..=LARGEST).rev().filter(|&candidate| candidate == LARGEST || is_prime(candidate))
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::kernel::Simd;

    /// The edges of each way of working, at every SIMD level where lanes are used.
    pub fn prime_fields() -> impl Iterator<Item = PrimeField> {
        let on_lanes = Simd::all().flat_map(|simd| [2, 65537, (1 << 29) - 3].map(|prime| PrimeField::new(prime, simd)));
        on_lanes.chain([(1 << 29) + 11, (1 << 61) - 1, u64::MAX - 58].map(|prime| PrimeField::new(prime, Simd::best())))
    }

    fn agrees_with_integers<F: Field>(field: F) {
        let prime = Int::from(field.prime());
        let value = |a: F::Element| Int::from(field.lift(a));
        let integers =
            [Int::from(-3i64).pow(201), u64::MAX.into(), &prime - &Int::ONE, Int::ZERO, Int::from(2i64).pow(64)];
        for (a, b) in integers.iter().flat_map(|a| integers.iter().map(move |b| (a, b))) {
            let [x, y] = [a, b].map(|integer| field.of(integer));
            assert_eq!(value(field.add(x, y)), &(a + b) % &prime, "{field:?}");
            assert_eq!(value(field.sub(x, y)), &(a - b) % &prime);
            assert_eq!(value(field.mul(x, y)), &(a * b) % &prime);
            assert_eq!(field.of(&field.balanced(x)), x);
            assert_eq!(field.mul(x, field.inv(x)), field.residue((!x.is_zero()).into()));
            for len in [3, 37, 700] {
                let (mut left, right) = (vec![x; len], vec![y; len]);
                let sum = field.of(&(&(a * b) * &(len as u64).into()));
                assert_eq!([field.dot(&left, &right), field.dot_of(std::iter::repeat_n((x, y), len))], [sum; 2]);
                assert_eq!(field.combination(&left, &right.repeat(35), 35), [sum; 35]);
                field.add_multiple(&mut left, &right, x);
                assert_eq!(left, vec![field.of(&(a + &(a * b))); len]);
            }
        }
    }

    #[test]
    fn every_field_agrees_with_integers() {
        prime_fields().for_each(agrees_with_integers);
        [7, word_primes().next().unwrap()].map(ScalarField::new).into_iter().for_each(agrees_with_integers);
        [2, u64::MAX - 58].map(PlainField).into_iter().for_each(agrees_with_integers);
    }

    #[test]
    fn any_part_of_a_product_agrees_with_inner_products() {
        let mut random = Random::fixed(3);
        for field in prime_fields() {
            for (short, long) in [(0, 5), (1, 1), (9, 70), (100, 100), (1900, 2100), (1000, 20_000)] {
                let [a, mut b] = [short, long].map(|len| field.random_units(len, &mut random));
                b[long / 2..].fill(field.neg(field.one()));
                for range in [0..short + long + 3, short..long, 0..short, long + short / 2..long + short] {
                    let found = field.convolve(&a, &b, range.clone());
                    let mut places = range.clone().step_by(1 + long / 40);
                    assert_eq!(found.len(), range.len());
                    let is_right = |k: usize| dots::by_dots(&field, &a, &b, k..k + 1) == [found[k - range.start]];
                    assert!(places.all(is_right), "{field:?} {short} {long} {range:?}");
                }
            }
        }
    }

    #[test]
    fn the_primes_descend_from_the_largest() {
        assert!(word_primes().take(3).eq((0..1 << WORD_PRIME_BITS).rev().filter(|&n| is_prime(n)).take(3)));
    }
}
