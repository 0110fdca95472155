//! Sparse polynomials over the integers, in any number of variables.

mod accumulator;
mod builder;
mod classes;
mod divide;
mod expansion;
mod finite;
mod fraction;
mod kronecker;
mod layout;
mod multiply;
mod point;
mod root;
mod sort;
mod subresultants;
mod system;
mod variable;
mod word_table;

pub use accumulator::Accumulator;
pub use builder::PolyBuilder;
pub use classes::{CLASS_COUNTS, class_of};
pub use expansion::{Expansion, monomial_count, monomials_up_to};
pub use fraction::{Fraction, checked_power};
pub use kronecker::{LEAST_PACKED_DIVIDEND_BITS, PRODUCTS_PER_QUOTIENT, kronecker_seconds};
pub use layout::{Layout, Slot, Var, merge_powers};
pub use point::Point;
pub use system::{Names, System, natural_order};
pub use word_table::WordTable;

use crate::integer::{Int, log2_sum};
use crate::sys::parallel::*;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The terms that are worth a task of their own.
const TASK_TERMS: usize = 1 << 14;

/// The polynomials in parallel, in tasks of some thousands of terms.
pub fn par_polys(polys: &[Poly]) -> Parallel<impl Items<Item = &Poly>> {
    let sample = polys.iter().step_by(polys.len() / 61 + 1);
    let mean_terms = sample.clone().map(|poly| poly.len() + 4).sum::<usize>() / sample.count().max(1);
    polys.par_iter().with_min_len(1 + TASK_TERMS / 4 / mean_terms.max(1))
}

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
        if powers.is_empty() || coefficient.is_zero() {
            return Self::constant(coefficient);
        }
        let layout = Layout::new(powers.iter().copied());
        let key = layout.key(powers);
        Self::from_sorted(layout, key, vec![coefficient])
    }

    pub fn variable(var: Var) -> Self {
        Self::term(Int::ONE, &[(var, 1)])
    }

    /// The terms must be in order, distinct and not zero.
    pub fn from_sorted(layout: Arc<Layout>, keys: Vec<u64>, coefficients: Vec<Int>) -> Self {
        debug_assert_eq!(keys.len(), coefficients.len() * layout.words());
        Self { layout, keys, coefficients }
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
        if self.layout.has_few_variables() {
            // The first variable's degree is that of the leading term.
            for (index, slot) in self.layout.slots().iter().enumerate() {
                let terms = self.terms().take(if index == 0 { 1 } else { usize::MAX });
                degrees[index].1 = terms.map(|(key, _)| slot.get(key)).max().unwrap_or(0);
            }
        } else {
            for (key, _) in self.terms() {
                self.layout.for_each_power(key, |slot, exponent| degrees[slot].1 = degrees[slot].1.max(exponent));
            }
        }
        degrees.retain(|&(_, degree)| degree > 0);
        degrees
    }

    pub fn variables(&self) -> Vec<Var> {
        self.degrees().into_iter().map(|(var, _)| var).collect()
    }

    /// The largest monomial that divides every term.
    pub fn monomial_content(&self) -> Vec<(Var, u64)> {
        let lowest = |slot: &Slot| {
            let mut lowest = u64::MAX;
            let divides = self.terms().rev().all(|(key, _)| {
                lowest = lowest.min(slot.get(key));
                lowest > 0
            });
            (divides && !self.is_zero()).then_some((slot.var, lowest))
        };
        self.layout.slots().iter().filter_map(lowest).collect()
    }

    /// The largest weighted degree of a term; `None` for zero. Variables that do not occur may be weighed too.
    pub fn max_weight(&self, weight: impl Fn(Var) -> i64) -> Option<i64> {
        let weigh = |key| {
            let mut total = 0;
            if self.layout.has_few_variables() {
                self.layout.slots().iter().for_each(|slot| total += weight(slot.var) * slot.get(key) as i64);
            } else {
                self.for_each_power(key, |var, exponent| total += weight(var) * exponent as i64);
            }
            total
        };
        // In one variable, only the two ends can be extreme.
        let step = if self.layout.slots().len() == 1 { self.len().max(2) - 1 } else { 1 };
        (0..self.len()).step_by(step).map(|term| weigh(self.key(term))).max()
    }

    /// As `max_weight`, with a list of weights by variable. Variables past its end weigh nothing.
    pub fn weighted_degree(&self, weights: &[i64]) -> Option<i64> {
        self.max_weight(|var| weights.get(var as usize).copied().unwrap_or(0))
    }

    pub fn total_degree(&self) -> u64 {
        self.max_weight(|_| 1).unwrap_or(0) as u64
    }

    pub fn max_bits(&self) -> u64 {
        self.coefficients.iter().map(Int::bits).max().unwrap_or(0)
    }

    /// log₂ of the sum of the coefficients' magnitudes.
    pub fn log2_norm(&self) -> f64 {
        let sum: f64 = self.coefficients.iter().map(Int::float_magnitude).sum();
        if sum.is_finite() { sum.log2() } else { log2_sum(self.coefficients.iter().map(Int::log2)) }
    }

    /// The gcd of the coefficients, with the leading one's sign.
    pub fn content(&self) -> Int {
        // The first terms nearly always settle it, and the shortest does so soonest.
        let (first, rest) = self.coefficients.split_at(self.len().min(64));
        let mut gcd = Int::gcd_of(first.iter().min_by_key(|c| c.bits()).into_iter().chain(first));
        if !gcd.is_one() && !rest.is_empty() {
            let parts = rest.par_chunks(TASK_TERMS / 4).map(|part| Int::gcd_of([&gcd].into_iter().chain(part)));
            gcd = Int::gcd_of(&parts.collect::<Vec<_>>());
        }
        gcd.negated_if(self.leading_coefficient().is_negative())
    }

    /// Divided by its content.
    pub fn primitive(self) -> Self {
        let content = self.content();
        self.divided_by(&content)
    }

    /// The terms that are worth a task of their own: fewer when the coefficients are long.
    pub fn task_terms(&self) -> usize {
        let middle = self.coefficients.get(self.len() / 2).map_or(0, Int::bits);
        (TASK_TERMS / 2 / (1 + middle as usize / 64)).max(1)
    }

    /// Applies a map that keeps every coefficient non-zero.
    fn map(mut self, map: impl Fn(Int) -> Int + Sync) -> Self {
        let least = self.task_terms();
        let change = |c: &mut Int| *c = map(std::mem::take(c));
        if self.len() <= least {
            self.coefficients.iter_mut().for_each(change);
        } else {
            self.coefficients.par_iter_mut().with_min_len(least).for_each(change);
        }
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
        // A job's own variable may have left an empty slot behind the named ones. It stays behind them.
        let end = new_index.last().map_or(0, |last| last + 1);
        let index = |var: Var| new_index.get(var as usize).copied().unwrap_or_else(|| end + var);
        self.layout = Layout::new(self.layout.slots().iter().map(|slot| (index(slot.var), slot.capacity())));
        self
    }
}

/// The variables that occur in any of the polynomials, sorted.
pub fn variables_of(polys: &[Poly]) -> Vec<Var> {
    let mut known = FxHashSet::default();
    for poly in polys {
        if !poly.layout.slots().iter().all(|slot| known.contains(&slot.var)) {
            known.extend(poly.variables());
        }
    }
    let mut variables = Vec::from_iter(known);
    variables.sort_unstable();
    variables
}

/// The length of a list that these sorted variables can index.
pub fn index_limit(variables: &[Var]) -> usize {
    variables.last().map_or(0, |&last| last as usize + 1)
}

/// One more than the last variable that occurs in any of the polynomials.
pub fn variable_count(polys: &[Poly]) -> usize {
    index_limit(&variables_of(polys))
}

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        self.coefficients == other.coefficients
            && if self.layout.slots() == other.layout.slots() {
                // `==` would call the C library, which is very slow to compare two empty lists on some processors.
                self.keys.iter().zip(&other.keys).all(|(a, b)| a == b)
            } else {
                self.terms().zip(other.terms()).all(|((a, _), (b, _))| self.powers(a) == other.powers(b))
            }
    }
}

impl Eq for Poly {}

impl Hash for Poly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for (key, coefficient) in self.terms() {
            let mut digest = u64::from(coefficient.is_negative());
            coefficient.for_each_limb(|limb| digest = digest.rotate_left(7) ^ limb);
            state.write_u64(digest);
            self.for_each_power(key, |var, exponent| state.write_u64(exponent << 24 ^ u64::from(var)));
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
