//! Exact division and powers. Both find their result's terms from the highest down, and add each
//! term's consequences to a table of what is still owed.

use super::kronecker::push_key;
use super::{Accumulator, LEAST_PACKED_DIVIDEND_BITS, Layout, Poly, Var, merge_powers};
use crate::integer::{Int, long};
use crate::sys::checkpoint;
use num_bigint::BigInt;
use num_traits::Zero;
use std::collections::BinaryHeap;

/// An `Accumulator` that gives its keys back in descending order. New keys must be below the last one taken.
struct Pending {
    sums: Accumulator,
    /// The first word, the other words, and the index in `sums`.
    queue: BinaryHeap<(u64, Box<[u64]>, usize)>,
    queued: usize,
}

impl Pending {
    fn new(words: usize, expected_terms: usize) -> Self {
        Self { sums: Accumulator::new(words, expected_terms), queue: BinaryHeap::new(), queued: 0 }
    }

    /// The highest non-zero term; its key is left in `key`.
    fn pop(&mut self, key: &mut [u64]) -> Option<Int> {
        for index in self.queued..self.sums.len() {
            let key = self.sums.key(index);
            self.queue.push((key[0], key[1..].into(), index));
        }
        self.queued = self.sums.len();
        loop {
            let (.., index) = self.queue.pop()?;
            let coefficient = self.sums.take(index);
            if !coefficient.is_zero() {
                key.copy_from_slice(self.sums.key(index));
                return Some(coefficient);
            }
        }
    }
}

/// The quotient's coefficients in one variable, from the lowest. Long coefficients are updated in place.
fn dense_quotient(dividend: &Poly, divisor: &Poly) -> Option<Vec<Int>> {
    let (mut rest, mut divisor): (Vec<BigInt>, _) =
        (dividend.dense().into_iter().map(BigInt::from).collect(), divisor.dense());
    let lead = divisor.pop()?;
    let mut quotient = vec![Int::ZERO; rest.len() - divisor.len()];
    let terms: Vec<_> = divisor.iter().enumerate().filter(|term| !term.1.is_zero()).collect();
    for (degree, coefficient) in quotient.iter_mut().enumerate().rev() {
        checkpoint();
        *coefficient = Int::from(rest.pop()?).div_exact(&lead)?;
        let factor = coefficient.big();
        for &(offset, term) in &terms {
            match term {
                Int::Small(1) => rest[degree + offset] -= &*factor,
                Int::Small(-1) => rest[degree + offset] += &*factor,
                _ => rest[degree + offset] -= long::product(&factor, &term.big()),
            }
        }
    }
    rest.iter().all(Zero::is_zero).then_some(quotient)
}

/// A box of all the dividend's monomials has at most this many cells, and this many for each product of terms.
const MAX_CELLS: f64 = 3e7;
const CELLS_PER_PRODUCT: f64 = 2.0;

/// The box is too large, or a coefficient outgrows its word.
struct Unsuited;

/// With a cell for each monomial within the `degrees`, a product of terms needs no search. The quotient's degrees are
/// at most the `spare` ones.
fn in_box(
    dividend: &Poly,
    divisor: &Poly,
    degrees: &[(Var, u64)],
    spare: &[(Var, u64)],
) -> Result<Option<Poly>, Unsuited> {
    let cells: f64 = degrees.iter().map(|degree| degree.1 as f64 + 1.0).product();
    let products = dividend
        .len()
        .max(divisor.len() * (dividend.len() / divisor.len()).max(divisor.len().min(dividend.len() / 16)));
    // A cell takes its start and at most one product for each term of the divisor.
    let quotient_bits = 125u64.saturating_sub(divisor.max_bits() + u64::from(divisor.len().ilog2())).min(63);
    if cells > MAX_CELLS.min(CELLS_PER_PRODUCT * products as f64)
        || dividend.max_bits() > 125
        || divisor.max_bits() > 63
    {
        return Err(Unsuited);
    }
    let terms = |poly: &Poly| {
        let cell = poly.cells_in(degrees);
        Vec::from_iter(poly.terms().map(|(key, value)| (cell(key), value.to_i128())))
    };
    let mut rest = vec![0i128; cells as usize];
    let divisor = terms(divisor);
    terms(dividend).into_iter().for_each(|(cell, value)| rest[cell] = value);
    let (lead_cell, lead) = divisor[0];
    let tail = Vec::from_iter(divisor[1..].iter().map(|&(cell, value)| (cell as u32, value as i64)));
    let layout = Layout::new(degrees.iter().copied());
    let mut keys = Vec::new();
    let mut coefficients = Vec::new();
    for start in (0..rest.len() - lead_cell).rev() {
        let owed = rest[start + lead_cell];
        if owed == 0 {
            continue;
        }
        checkpoint();
        let coefficient = owed / lead;
        if coefficient * lead != owed || !push_key(&mut keys, start, &layout, degrees, spare) {
            return Ok(None);
        }
        let coefficient =
            (coefficient.unsigned_abs() >> quotient_bits == 0).then_some(coefficient as i64).ok_or(Unsuited)?;
        let window = &mut rest[start..];
        tail.iter().for_each(|&(cell, value)| window[cell as usize] -= i128::from(coefficient) * i128::from(value));
        coefficients.push(coefficient.into());
    }
    Ok(rest[..lead_cell].iter().all(|&owed| owed == 0).then(|| Poly::from_sorted(layout, keys, coefficients)))
}

impl Poly {
    /// The quotient over the integers, if there is one. `divisor` must not be zero.
    pub fn div_exact(&self, divisor: &Self) -> Option<Self> {
        if self.is_zero() || divisor.is_one() {
            return Some(self.clone());
        }
        let degrees = self.degrees();
        let spare = merge_powers(&degrees, &divisor.degrees(), u64::wrapping_sub);
        if spare.iter().any(|&(_, degree)| (degree as i64) < 0) {
            return None;
        }
        self.coefficients.last()?.div_exact(divisor.coefficients.last()?)?;
        if self.max_bits() >= LEAST_PACKED_DIVIDEND_BITS
            && !degrees.is_empty()
            && let Some(quotient) = super::kronecker::divide_if_dense(self, divisor, &degrees)
        {
            return quotient;
        }
        if let [(var, degree)] = degrees[..]
            && degree < 4 * self.len() as u64
            && self.max_bits() >= LEAST_PACKED_DIVIDEND_BITS
        {
            return dense_quotient(self, divisor).map(|quotient| Self::univariate(var, quotient));
        }
        if let Ok(quotient) = in_box(self, divisor, &degrees, &spare) {
            return quotient;
        }
        let layout = Layout::new(degrees);
        let words = layout.words();
        let divisor_keys = divisor.keys_in(&layout);
        let (lead, tail) = divisor_keys.split_at(words);
        let mut remainder = Pending::new(words, self.len());
        let mut key = vec![0; words];
        remainder.sums.add_multiple(&key, &Int::ONE, (&self.keys_in(&layout), &self.coefficients));
        let (mut keys, mut coefficients) = (Vec::new(), Vec::new());
        while let Some(coefficient) = remainder.pop(&mut key) {
            // Keeping the quotient within its degrees keeps every product within the layout.
            let fits =
                |(slot, &(_, spare)): (&crate::poly::Slot, _)| slot.get(&key).wrapping_sub(slot.get(lead)) <= spare;
            if !layout.slots().iter().zip(&spare).all(fits) {
                return None;
            }
            let coefficient = coefficient.div_exact(&divisor.coefficients[0])?;
            key.iter_mut().zip(lead).for_each(|(word, lead)| *word -= lead);
            remainder.sums.add_multiple(&key, &-&coefficient, (tail, &divisor.coefficients[1..]));
            keys.extend_from_slice(&key);
            coefficients.push(coefficient);
        }
        Some(Self::from_sorted(layout, keys, coefficients))
    }

    pub fn pow(&self, exponent: u64) -> Self {
        if self.len() <= 1 {
            let powers: Vec<_> = self.degrees().into_iter().map(|(var, degree)| (var, degree * exponent)).collect();
            return Self::term(self.leading_coefficient().pow(exponent), &powers);
        }
        let layout = Layout::new(self.degrees().into_iter().map(|(var, degree)| (var, degree * (exponent + 1))));
        if exponent <= 4 || layout.words() > 1 {
            return (0..exponent).fold(Self::one(), |power, _| &power * self);
        }
        // Miller's recurrence: g = fᵏ satisfies f·Dg = k·g·Df, where D multiplies each term by its key.
        let keys = self.keys_in(&layout).into_owned();
        let unit = layout.slots().last().map_or(1, |slot| layout.key(&[(slot.var, 1)])[0]);
        let weight = |key: u64, term: usize| {
            Int::from(i128::from(key / unit) - i128::from(exponent) * i128::from(keys[term] / unit))
        };
        let mut owed = Pending::new(1, self.len());
        let mut key = [keys[0] * exponent];
        let mut coefficient = self.coefficients[0].pow(exponent);
        let mut power = Self::from_sorted(layout.clone(), Vec::new(), Vec::new());
        loop {
            let weighted: Vec<Int> =
                (1..self.len()).map(|term| &self.coefficients[term] * &weight(key[0], term)).collect();
            owed.sums.add_multiple(&key, &coefficient, (&keys[1..], &weighted));
            power.keys.push(key[0]);
            power.coefficients.push(coefficient);
            let Some(sum) = owed.pop(&mut key) else { return power };
            key[0] -= keys[0];
            coefficient = &-sum / &(&self.coefficients[0] * &weight(key[0], 0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_undoes_multiplication_and_refuses_remainders() {
        let mut random = fastrand::Rng::with_seed(4);
        for (variables, degree, terms, bits) in [(1, 300, 400, 100), (2, 6, 60, 40), (3, 3, 5, 3), (30, 9, 6, 64)] {
            for _ in 0..5 {
                let [a, b] = [(); 2].map(|()| Poly::random(&mut random, variables, degree, terms, bits));
                let product = &a * &b;
                assert_eq!(product.div_exact(&b), Some(a));
                assert_eq!((&product + &Poly::one()).div_exact(&b), None);
            }
        }
    }

    #[test]
    fn powers_are_repeated_products() {
        let mut random = fastrand::Rng::with_seed(5);
        for (variables, terms) in [(1, 1), (1, 4), (2, 3), (3, 5), (20, 3)] {
            let base = Poly::random(&mut random, variables, 3, terms, 20);
            let mut product = Poly::one();
            for exponent in 0..9 {
                assert_eq!(base.pow(exponent), product);
                product = &product * &base;
            }
        }
    }
}
