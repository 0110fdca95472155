//! A polynomial seen in one of its variables.

use super::{Poly, PolyBuilder};
use crate::algebra::{Int, Var};
use std::collections::BTreeMap;

impl Poly {
    pub fn degree_in(&self, var: Var) -> u64 {
        self.layout.slot(var).and_then(|slot| self.terms().map(|(key, _)| slot.get(key)).max()).unwrap_or(0)
    }

    /// The non-zero coefficients in `var`, by exponent.
    pub fn split(&self, var: Var) -> BTreeMap<u64, Self> {
        let slot = self.layout.slot(var);
        let mut parts = BTreeMap::new();
        for (key, coefficient) in self.terms() {
            let exponent = slot.map_or(0, |slot| slot.get(key));
            let part =
                parts.entry(exponent).or_insert_with(|| Self::from_sorted(self.layout.clone(), Vec::new(), Vec::new()));
            part.keys.extend_from_slice(key);
            part.coefficients.push(coefficient.clone());
        }
        parts.into_iter().map(|(exponent, part)| (exponent, part.unshifted(&[(var, exponent)]))).collect()
    }

    /// All the coefficients in `var`, lowest first; none for zero.
    pub fn coefficients_in(&self, var: Var) -> Vec<Self> {
        let mut dense = Vec::new();
        for (exponent, part) in self.split(var) {
            dense.resize(exponent as usize, Self::zero());
            dense.push(part);
        }
        dense
    }

    pub fn leading_in(&self, var: Var) -> Self {
        self.split(var).pop_last().map_or_else(Self::zero, |(_, lead)| lead)
    }

    /// The inverse of `coefficients_in`.
    pub fn from_coefficients(var: Var, coefficients: &[Self]) -> Self {
        let mut builder = PolyBuilder::default();
        for (exponent, coefficient) in coefficients.iter().enumerate().rev() {
            builder.push_shifted(coefficient, var, exponent as u64);
        }
        builder.finish()
    }

    /// A polynomial in one variable, from its lowest coefficient up.
    pub fn univariate(var: Var, coefficients: Vec<Int>) -> Self {
        let mut builder = PolyBuilder::default();
        for (exponent, coefficient) in coefficients.into_iter().enumerate().rev() {
            builder.push(coefficient, [(var, exponent as u64)]);
        }
        builder.finish()
    }

    /// Rewrites each term's coefficient and powers.
    pub fn map_terms(&self, mut map: impl FnMut(&Int, &mut Vec<(Var, u64)>) -> Int) -> Self {
        let (mut builder, mut powers) = (PolyBuilder::default(), Vec::new());
        for (key, coefficient) in self.terms() {
            self.for_each_power(key, |var, exponent| powers.push((var, exponent)));
            builder.push(map(coefficient, &mut powers), powers.drain(..));
        }
        builder.finish()
    }

    pub fn derivative(&self, var: Var) -> Self {
        self.map_terms(|coefficient, powers| match powers.iter_mut().find(|power| power.0 == var) {
            Some((_, exponent)) => {
                *exponent -= 1;
                coefficient * &(*exponent + 1).into()
            }
            None => Int::ZERO,
        })
    }

    /// Puts in integers for the variables that `value` knows.
    pub fn substitute(&self, value: impl Fn(Var) -> Option<Int>) -> Self {
        self.map_terms(|coefficient, powers| {
            let mut product = coefficient.clone();
            powers
                .retain(|&(var, exponent)| value(var).map(|value| product = &product * &value.pow(exponent)).is_none());
            product
        })
    }
}
