//! Sparse polynomials over the integers, in any number of variables.

mod accumulator;
mod builder;
mod divide;
mod kronecker;
mod multiply;
mod variable;

pub use accumulator::Accumulator;
pub use builder::PolyBuilder;

use super::{Int, Layout, Var, log2_sum};
use rayon::slice::ParallelSliceMut;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Lists shorter than this are sorted on the calling thread.
const PARALLEL_SORT: usize = 1 << 15;

/// Terms in descending lexicographic order, none of them zero.
#[derive(Clone, Debug)]
pub struct Poly {
    layout: Arc<Layout>,
    keys: Vec<u64>,
    coefficients: Vec<Int>,
}

impl Poly {
    pub fn zero() -> Self {
        Self::from_sorted(Layout::empty(), Vec::new(), Vec::new())
    }

    pub fn one() -> Self {
        Self::constant(Int::ONE)
    }

    pub fn constant(value: Int) -> Self {
        if value.is_zero() { Self::zero() } else { Self::from_sorted(Layout::empty(), vec![0], vec![value]) }
    }

    /// One term; `powers` are sorted by variable.
    pub fn term(coefficient: Int, powers: &[(Var, u64)]) -> Self {
        Self::constant(coefficient).shifted(powers)
    }

    pub fn variable(var: Var) -> Self {
        Self::term(Int::ONE, &[(var, 1)])
    }

    /// The terms must be in order, distinct and not zero.
    pub fn from_sorted(layout: Arc<Layout>, keys: Vec<u64>, coefficients: Vec<Int>) -> Self {
        debug_assert_eq!(keys.len(), coefficients.len() * layout.words());
        Self { layout, keys, coefficients }
    }

    /// Sorts the terms, adds those with equal keys and drops zeros.
    pub fn from_terms(layout: Arc<Layout>, keys: Vec<u64>, mut coefficients: Vec<Int>) -> Self {
        let words = layout.words();
        if keys.chunks_exact(words).is_sorted_by(|a, b| a > b) && !coefficients.iter().any(Int::is_zero) {
            return Self::from_sorted(layout, keys, coefficients);
        }
        let key = |index: usize| &keys[index * words..][..words];
        let mut order: Vec<(Reverse<u64>, usize)> =
            keys.iter().step_by(words).map(|&top| Reverse(top)).zip(0..).collect();
        let compare =
            |a: &(Reverse<u64>, usize), b: &(Reverse<u64>, usize)| a.0.cmp(&b.0).then_with(|| key(b.1).cmp(key(a.1)));
        if order.len() < PARALLEL_SORT || rayon::current_thread_index().is_none() || rayon::current_num_threads() == 1 {
            order.sort_unstable_by(compare);
        } else {
            order.par_sort_unstable_by(compare);
        }
        let mut sum = Self::from_sorted(layout, Vec::new(), Vec::new());
        sum.keys.reserve(keys.len());
        sum.coefficients.reserve(order.len());
        for equal in order.chunk_by(|a, b| a.0 == b.0 && (words == 1 || key(a.1) == key(b.1))) {
            let parts = equal.iter().map(|&(_, index)| std::mem::take(&mut coefficients[index]));
            if let Some(coefficient) = parts.reduce(|a, b| &a + &b).filter(|sum| !sum.is_zero()) {
                sum.keys.push(equal[0].0.0);
                if words > 1 {
                    sum.keys.extend_from_slice(&key(equal[0].1)[1..]);
                }
                sum.coefficients.push(coefficient);
            }
        }
        sum
    }

    /// The sum of parts that all have this layout.
    pub fn concat(layout: Arc<Layout>, parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut keys, mut coefficients) = (Vec::new(), Vec::new());
        for part in parts {
            keys.extend(part.keys);
            coefficients.extend(part.coefficients);
        }
        Self::from_terms(layout, keys, coefficients)
    }

    pub fn slice(&self, terms: std::ops::Range<usize>) -> Self {
        let words = self.layout.words();
        Self::from_sorted(
            self.layout.clone(),
            self.keys[terms.start * words..terms.end * words].to_vec(),
            self.coefficients[terms].to_vec(),
        )
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.coefficients.len()
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.len() <= 1 && self.keys.iter().all(|&word| word == 0)
    }

    pub fn is_one(&self) -> bool {
        self.as_constant().is_some_and(Int::is_one)
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.is_constant().then(|| self.leading_coefficient())
    }

    pub fn leading_coefficient(&self) -> &Int {
        self.coefficients.first().unwrap_or(&Int::ZERO)
    }

    #[inline]
    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    #[inline]
    pub fn coefficients(&self) -> &[Int] {
        &self.coefficients
    }

    #[inline]
    pub fn key(&self, term: usize) -> &[u64] {
        &self.keys[term * self.layout.words()..][..self.layout.words()]
    }

    #[inline]
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&[u64], &Int)> + ExactSizeIterator {
        self.keys.chunks_exact(self.layout.words()).zip(&self.coefficients)
    }

    /// Visits the non-zero exponents of one of this polynomial's keys, in order of variable.
    #[inline(always)]
    pub fn for_each_power(&self, key: &[u64], mut visit: impl FnMut(Var, u64)) {
        self.layout.for_each_power(key, |slot, exponent| visit(self.layout.slots()[slot].var, exponent));
    }

    pub fn powers(&self, key: &[u64]) -> Vec<(Var, u64)> {
        let mut powers = Vec::new();
        self.for_each_power(key, |var, exponent| powers.push((var, exponent)));
        powers
    }

    /// The degree in each variable that occurs.
    pub fn degrees(&self) -> Vec<(Var, u64)> {
        let mut degrees: Vec<(Var, u64)> = self.layout.slots().iter().map(|slot| (slot.var, 0)).collect();
        for (key, _) in self.terms() {
            self.layout.for_each_power(key, |slot, exponent| degrees[slot].1 = degrees[slot].1.max(exponent));
        }
        degrees.retain(|&(_, degree)| degree > 0);
        degrees
    }

    pub fn variables(&self) -> Vec<Var> {
        self.degrees().into_iter().map(|(var, _)| var).collect()
    }

    /// The largest monomial that divides every term.
    pub fn monomial_content(&self) -> Vec<(Var, u64)> {
        let lowest = |slot: &super::Slot| {
            let mut lowest = u64::MAX;
            let divides = self.terms().rev().all(|(key, _)| {
                lowest = lowest.min(slot.get(key));
                lowest > 0
            });
            (divides && !self.is_zero()).then_some((slot.var, lowest))
        };
        self.layout.slots().iter().filter_map(lowest).collect()
    }

    /// The largest weighted degree of a term; `None` for zero.
    pub fn max_weight(&self, weight: impl Fn(Var) -> i64) -> Option<i64> {
        let weigh = |(key, _)| {
            let mut total = 0;
            self.for_each_power(key, |var, exponent| total += weight(var) * exponent as i64);
            total
        };
        self.terms().map(weigh).max()
    }

    pub fn total_degree(&self) -> u64 {
        self.max_weight(|_| 1).unwrap_or(0) as u64
    }

    pub fn max_bits(&self) -> u64 {
        self.coefficients.iter().map(Int::bits).max().unwrap_or(0)
    }

    /// log₂ of the sum of the coefficients' magnitudes.
    pub fn log2_norm(&self) -> f64 {
        let small = self.coefficients.iter().filter_map(Int::small).map(|c| c.unsigned_abs() as f64).sum::<f64>();
        let big = self.coefficients.iter().filter(|c| c.small().is_none()).map(Int::log2);
        log2_sum(big.chain([small.log2()]))
    }

    /// The gcd of the coefficients, with the leading one's sign.
    pub fn content(&self) -> Int {
        let gcd = Int::gcd_of(&self.coefficients);
        if self.leading_coefficient().is_negative() { -gcd } else { gcd }
    }

    /// Divided by its content.
    pub fn primitive(self) -> Self {
        let content = self.content();
        self.divided_by(&content)
    }

    /// Applies a map that keeps every coefficient non-zero.
    fn map(mut self, map: impl Fn(Int) -> Int) -> Self {
        self.coefficients.iter_mut().for_each(|c| *c = map(std::mem::take(c)));
        self
    }

    pub fn scaled(self, factor: &Int) -> Self {
        match factor {
            Int::Small(0) => Self::zero(),
            Int::Small(1) => self,
            Int::Small(-1) => -self,
            _ => self.map(|c| &c * factor),
        }
    }

    /// `divisor` must divide every coefficient.
    pub fn divided_by(self, divisor: &Int) -> Self {
        if divisor.is_unit() { self.scaled(divisor) } else { self.map(|c| &c / divisor) }
    }

    /// The keys in another layout, which must have room for them.
    pub fn keys_in(&self, layout: &Layout) -> Cow<'_, [u64]> {
        if layout.slots() == self.layout.slots() {
            return Cow::Borrowed(&self.keys);
        }
        let targets: Vec<_> = self.layout.slots().iter().map(|slot| layout.slot(slot.var)).collect();
        let mut keys = vec![0; self.len() * layout.words()];
        for ((key, _), packed) in self.terms().zip(keys.chunks_exact_mut(layout.words())) {
            self.layout.for_each_power(key, |slot, exponent| {
                targets[slot].expect("the layout has every variable that occurs").add(packed, exponent);
            });
        }
        Cow::Owned(keys)
    }

    /// The same polynomial after its variables were given new indices in the same order.
    pub fn renamed(mut self, new_index: &[Var]) -> Self {
        self.layout =
            Layout::new(self.layout.slots().iter().map(|slot| (new_index[slot.var as usize], slot.capacity())));
        self
    }
}

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        self.coefficients == other.coefficients
            && if self.layout.slots() == other.layout.slots() {
                self.keys == other.keys
            } else {
                self.terms().zip(other.terms()).all(|((a, _), (b, _))| self.powers(a) == other.powers(b))
            }
    }
}

impl Eq for Poly {}

impl Hash for Poly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for (key, coefficient) in self.terms() {
            coefficient.hash(state);
            self.for_each_power(key, |var, exponent| (var, exponent).hash(state));
        }
    }
}

impl std::ops::Neg for Poly {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(|c| -c)
    }
}

#[cfg(test)]
impl Poly {
    pub fn random(random: &mut fastrand::Rng, variables: u32, degree: u64, terms: usize, bits: usize) -> Self {
        let mut builder = PolyBuilder::default();
        for _ in 0..terms {
            let mut digits: Vec<u32> = (0..bits.div_ceil(32)).map(|_| random.u32(..)).collect();
            digits[0] >>= 32 - bits.min(32);
            let coefficient = Int::from_digits(random.bool(), &digits);
            builder.push(coefficient, (0..variables).map(|var| (var, random.u64(..=degree))));
        }
        builder.finish()
    }
}
