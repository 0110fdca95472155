//! Polynomials over a finite field. Their coefficients are the integers that `Field::lift` gives.

use super::kronecker::push_key;
use super::{Layout, Poly, Var, merge_powers};
use crate::field::{Element, Field, PrimeField};
use crate::integer::Int;
use crate::kernel::Simd;
use crate::sys::checkpoint;
use crate::upoly::UPoly;
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};

/// A polynomial is divided as a dense one if it has a term in one of this many cells of its degrees' box.
const DENSE_RATIO: f64 = 64.0;
/// In several variables the box has at most so many cells. Each digit of a cell costs as much as so many products of terms.
const MAX_CELLS: f64 = 3e7;
const PRODUCTS_PER_DIGIT: f64 = 60.0;

/// The first word stands apart, so that a key of one word needs no allocation.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u64, Option<Box<[u64]>>);

impl Hash for Key {
    /// A key fills its words from the top, and the hasher mixes only upwards.
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.words().for_each(|word| state.write_u64(word.swap_bytes()));
    }
}

impl Key {
    fn new(words: &[u64]) -> Self {
        Self(words.first().copied().unwrap_or(0), words.get(1..).filter(|rest| !rest.is_empty()).map(Box::from))
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        [self.0].into_iter().chain(self.1.iter().flatten().copied())
    }

    #[inline]
    fn set_to_sum(&mut self, a: &[u64], b: &[u64]) {
        self.0 = a[0] + b[0];
        if let Some(rest) = &mut self.1 {
            rest.iter_mut().zip(a[1..].iter().zip(&b[1..])).for_each(|(word, (a, b))| *word = a + b);
        }
    }
}

/// The prime field of an extension, if that holds all the coefficients. Its arithmetic is far quicker.
fn subfield<'a>(field: impl Field, polys: impl IntoIterator<Item = &'a Poly>) -> Option<PrimeField> {
    let prime = Int::from(field.prime());
    let is_in_it = |poly: &Poly| poly.coefficients().iter().all(|code| *code < prime);
    (field.order() > field.prime() && polys.into_iter().all(is_in_it))
        .then(|| PrimeField::new(field.prime(), Simd::best()))
}

/// A polynomial's terms, with the keys in another layout.
struct Terms<F: Field> {
    keys: Vec<u64>,
    values: Vec<F::Element>,
}

impl<F: Field> Terms<F> {
    fn new(field: F, poly: &Poly, layout: &Layout) -> Self {
        Self {
            keys: poly.keys_in(layout).into(),
            values: poly.coefficients().iter().map(|code| field.of(code)).collect(),
        }
    }

    fn iter(&self) -> impl Iterator<Item = (&[u64], F::Element)> {
        self.keys.chunks_exact((self.keys.len() / self.values.len().max(1)).max(1)).zip(self.values.iter().copied())
    }
}

/// Sums by key.
struct Sums<F: Field> {
    field: F,
    values: FxHashMap<Key, F::Element>,
}

impl<F: Field> Sums<F> {
    /// Takes away a term times other terms. `on_new` gets each key that was not there.
    fn subtract<'a>(
        &mut self,
        (shift, factor): (&[u64], F::Element),
        terms: impl Iterator<Item = (&'a [u64], F::Element)>,
        mut on_new: impl FnMut(&Key),
    ) {
        checkpoint();
        let mut moved = Key::new(shift);
        for (key, value) in terms {
            moved.set_to_sum(key, shift);
            let product = self.field.mul(factor, value);
            if let Some(sum) = self.values.get_mut(&moved) {
                *sum = self.field.sub(*sum, product);
            } else {
                on_new(&moved);
                self.values.insert(moved.clone(), self.field.neg(product));
            }
        }
    }
}

impl Poly {
    /// With each coefficient replaced.
    pub fn mapped_in<F: Field>(&self, field: F, map: impl Fn(F::Element) -> F::Element) -> Self {
        self.map_coefficients(|code| field.lift(map(field.of(code))).into())
    }

    /// Over its leading coefficient, unless it is zero.
    pub fn monic_in<F: Field>(&self, field: F) -> Self {
        let inverse = field.inv(field.of(self.leading_coefficient()));
        self.mapped_in(field, |coefficient| field.mul(coefficient, inverse))
    }

    pub fn derivative_in<F: Field>(&self, field: F, var: Var) -> Self {
        self.map_terms(|code, powers| {
            let Some((_, exponent)) = powers.iter_mut().find(|power| power.0 == var) else { return Int::ZERO };
            *exponent -= 1;
            field.lift(field.mul(field.of(code), field.residue(*exponent + 1))).into()
        })
    }

    /// Σ a·b.
    pub fn products_in<F: Field>(field: F, pairs: &[[&Self; 2]]) -> Self {
        if let Some(base) = subfield(field, pairs.iter().flatten().copied()) {
            return Self::products_in(base, pairs);
        }
        let degrees = pairs.iter().map(|[a, b]| merge_powers(&a.degrees(), &b.degrees(), |a, b| a + b));
        let layout = Layout::new(degrees.fold(Vec::new(), |all, degrees| merge_powers(&all, &degrees, u64::max)));
        let mut sums = Sums { field, values: FxHashMap::default() };
        for pair in pairs {
            let [a, b] = pair.map(|poly| Terms::new(field, poly, &layout));
            a.iter().for_each(|(key, value)| sums.subtract((key, field.neg(value)), b.iter(), |_| ()));
        }
        let keys = sums.values.keys().flat_map(Key::words).collect();
        Self::from_terms(layout, keys, sums.values.values().map(|&value| field.lift(value).into()).collect())
    }

    /// The quotient, if there is one. The divisor is not zero.
    pub fn quotient_in<F: Field>(&self, field: F, divisor: &Self) -> Option<Self> {
        if let Some(base) = subfield(field, [divisor, self]) {
            return self.quotient_in(base, divisor);
        }
        let inverse = field.inv(field.of(divisor.leading_coefficient()));
        if self.is_zero() || divisor.is_constant() {
            return Some(self.mapped_in(field, |coefficient| field.mul(coefficient, inverse)));
        }
        let degrees = self.degrees();
        divisor.degrees().iter().all(|&(var, degree)| degree <= self.degree_in(var)).then_some(())?;
        let cells: f64 = degrees.iter().map(|degree| degree.1 as f64 + 1.0).product();
        let digits = f64::from(2 * field.order().ilog(field.prime()) - 1);
        let is_quicker = PRODUCTS_PER_DIGIT * digits * cells <= self.len() as f64 * divisor.len() as f64;
        let is_worthwhile = degrees.len() == 1 || cells <= MAX_CELLS && is_quicker;
        if is_worthwhile && cells <= DENSE_RATIO * self.len() as f64 {
            return self.dense_quotient_in(field, divisor, &degrees);
        }
        let layout = Layout::new(degrees.iter().copied());
        let [above, below] = [self, divisor].map(|poly| Terms::new(field, poly, &layout));
        let lead = &below.keys[..layout.words()];
        // For each variable, the exponents that a leading term of the remainder may have.
        let range = |(&slot, &(var, degree)): (&super::Slot, _)| {
            (slot, slot.get(lead)..=slot.get(lead) + degree - divisor.degree_in(var))
        };
        let ranges = Vec::from_iter(layout.slots().iter().zip(&degrees).map(range));
        let mut rest = Sums { field, values: above.iter().map(|(key, value)| (Key::new(key), value)).collect() };
        let mut pending: BinaryHeap<Key> = rest.values.keys().cloned().collect();
        let (mut keys, mut coefficients) = (Vec::new(), Vec::new());
        while let Some(highest) = pending.pop() {
            let Some(value) = rest.values.remove(&highest).filter(|value| !value.is_zero()) else { continue };
            let mut key = Vec::from_iter(highest.words());
            ranges.iter().all(|(slot, range)| range.contains(&slot.get(&key))).then_some(())?;
            key.iter_mut().zip(lead).for_each(|(word, lead)| *word -= lead);
            let factor = field.mul(value, inverse);
            rest.subtract((&key, factor), below.iter().skip(1), |new| pending.push(new.clone()));
            keys.extend_from_slice(&key);
            coefficients.push(field.lift(factor).into());
        }
        Some(Self::from_terms(layout, keys, coefficients))
    }

    /// Each monomial within the dividend's `degrees` becomes a power of one variable (Kronecker). The quotient of those
    /// images is the true one if its degrees leave room for the divisor's, since no product then carries.
    fn dense_quotient_in<F: Field>(&self, field: F, divisor: &Self, degrees: &[(Var, u64)]) -> Option<Self> {
        let [above, below] = [self, divisor].map(|poly| {
            let (cell, mut dense) = (poly.cells_in(degrees), Vec::new());
            for (key, code) in poly.terms() {
                dense.resize(dense.len().max(cell(key) + 1), Element::ZERO);
                dense[cell(key)] = field.of(code);
            }
            UPoly::new(field, dense)
        });
        let (quotient, remainder) = above.div_rem(&below);
        remainder.is_zero().then_some(())?;
        let layout = Layout::new(degrees.iter().copied());
        let spare = Vec::from_iter(degrees.iter().map(|&(var, degree)| (var, degree - divisor.degree_in(var))));
        let (mut keys, mut coefficients) = (Vec::new(), Vec::new());
        for (cell, &value) in quotient.iter().enumerate().rev().filter(|term| !term.1.is_zero()) {
            push_key(&mut keys, cell, &layout, degrees, &spare).then_some(())?;
            coefficients.push(field.lift(value).into());
        }
        Some(Self::from_sorted(layout, keys, coefficients))
    }
}
