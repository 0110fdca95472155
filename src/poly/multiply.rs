//! Sums and products.

use super::{Accumulator, Layout, Poly, Var, classes, kronecker, merge_powers, par_polys};
use crate::integer::Int;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use std::ops;

impl Poly {
    pub fn sum<'a>(parts: impl IntoIterator<Item = &'a Self> + Clone) -> Self {
        let degrees =
            parts.clone().into_iter().fold(Vec::new(), |all, part| merge_powers(&all, &part.degrees(), u64::max));
        let layout = Layout::new(degrees);
        let (mut keys, mut coefficients) = (Vec::new(), Vec::new());
        for part in parts {
            keys.extend_from_slice(&part.keys_in(&layout));
            coefficients.extend_from_slice(&part.coefficients);
        }
        Self::from_terms(layout, keys, coefficients)
    }

    /// As `sum`, without copying the coefficients, and in parallel.
    pub fn sum_of(parts: Vec<Self>) -> Self {
        Self::sum_with_powers(parts, None)
    }

    /// With a variable, each part is first multiplied by that to the power of its index.
    pub(super) fn sum_with_powers(parts: Vec<Self>, var: Option<Var>) -> Self {
        let power = |exponent: usize| var.map(|var| (var, exponent as u64));
        let degrees = par_polys(&parts).map(Self::degrees).reduce(Vec::new, |a, b| merge_powers(&a, &b, u64::max));
        let layout = Layout::new(merge_powers(&degrees, power(parts.len().saturating_sub(1)).as_slice(), u64::max));
        let keys =
            |(index, part): (usize, &Self)| part.offset_keys(&layout, power(index).as_slice(), u64::wrapping_add);
        let keys: Vec<Vec<u64>> = par_polys(&parts).enumerate().map(keys).collect();
        Self::from_pieces(layout, keys.into_iter().zip(parts).map(|(keys, part)| (keys, part.coefficients)).collect())
    }

    /// With one added if it has no constant term, for bounds that must allow for one.
    pub fn with_constant_term(self) -> Self {
        if self.max_weight(|_| -1) == Some(0) { self } else { &self + &Self::one() }
    }

    /// Times a monomial, whose powers are sorted by variable.
    pub fn shifted(self, powers: &[(Var, u64)]) -> Self {
        if powers.is_empty() {
            return self;
        }
        let layout = Layout::new(merge_powers(&self.degrees(), powers, |a, b| a + b));
        self.offset(layout, powers, u64::wrapping_add)
    }

    /// Divided by a monomial that divides every term.
    pub fn unshifted(self, powers: &[(Var, u64)]) -> Self {
        if powers.is_empty() {
            return self;
        }
        let layout = self.layout.clone();
        self.offset(layout, powers, u64::wrapping_sub)
    }

    fn offset(self, layout: std::sync::Arc<Layout>, powers: &[(Var, u64)], combine: impl Fn(u64, u64) -> u64) -> Self {
        let keys = self.offset_keys(&layout, powers, combine);
        Self::from_sorted(layout, keys, self.coefficients)
    }

    fn offset_keys(&self, layout: &Layout, powers: &[(Var, u64)], combine: impl Fn(u64, u64) -> u64) -> Vec<u64> {
        let mut keys = self.keys_in(layout).into_owned();
        let offset = layout.key(powers);
        for key in keys.chunks_exact_mut(offset.len()) {
            key.iter_mut().zip(&offset).for_each(|(word, &offset)| *word = combine(*word, offset));
        }
        keys
    }

    /// Dense factors in one variable are multiplied in a balanced tree, and others one by one from the shortest.
    pub fn product(mut factors: Vec<Self>) -> Self {
        let alone = |factor: &Self| {
            matches!(factor.layout.slots(), [slot] if slot.var == factors[0].layout.slots()[0].var)
                && factor.total_degree() < 4 * factor.len() as u64
        };
        if factors.len() > 8 && factors.iter().all(alone) {
            let second = factors.split_off(factors.len() / 2);
            let (first, second) = join(|| Self::product(factors), || Self::product(second));
            return &first * &second;
        }
        factors.order_by_key(Self::len);
        factors.into_iter().reduce(|product, factor| &product * &factor).unwrap_or_else(Self::one)
    }

    /// The product, which reuses this polynomial's storage when the other is one term.
    pub fn times(self, other: &Self) -> Self {
        match other.len() {
            1 => self.shifted(&other.powers(other.key(0))).scaled(&other.coefficients[0]),
            _ => &self * other,
        }
    }
}

impl ops::Mul for &Poly {
    type Output = Poly;

    fn mul(self, other: &Poly) -> Poly {
        let (short, long) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        if short.len() <= 1 {
            return if short.is_zero() { Poly::zero() } else { long.clone().times(short) };
        }
        let degrees = merge_powers(&short.degrees(), &long.degrees(), |a, b| a + b);
        if let Some(product) = kronecker::multiply_if_dense(short, long, &degrees) {
            return product;
        }
        let layout = Layout::new(degrees);
        if let Some(product) = classes::multiply_if_long(short, long, &layout) {
            return product;
        }
        let mut sum = Accumulator::new(layout.words(), 2 * long.len());
        let long_keys = long.keys_in(&layout);
        for (key, coefficient) in short.keys_in(&layout).chunks_exact(layout.words()).zip(&short.coefficients) {
            sum.add_multiple(key, coefficient, (&long_keys, &long.coefficients));
        }
        let (keys, coefficients) = sum.finish();
        Poly::from_terms(layout, keys, coefficients)
    }
}

impl ops::Add for &Poly {
    type Output = Poly;

    fn add(self, other: &Poly) -> Poly {
        Poly::sum([self, other])
    }
}

impl ops::Sub for &Poly {
    type Output = Poly;

    fn sub(self, other: &Poly) -> Poly {
        self + &-other.clone()
    }
}

impl From<i64> for Poly {
    fn from(value: i64) -> Self {
        Self::constant(Int::Small(value))
    }
}
