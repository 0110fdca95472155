//! A polynomial seen in one of its variables.

use super::{Accumulator, Poly, PolyBuilder, Var, index_limit};
use crate::integer::{Int, Rational};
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
    pub fn from_coefficients(var: Var, coefficients: impl Into<Vec<Self>>) -> Self {
        Self::sum_with_powers(coefficients.into(), Some(var))
    }

    /// A polynomial in one variable, from its lowest coefficient up.
    pub fn univariate(var: Var, coefficients: Vec<Int>) -> Self {
        let mut builder = PolyBuilder::default();
        for (exponent, coefficient) in coefficients.into_iter().enumerate().rev() {
            builder.push(coefficient, [(var, exponent as u64)]);
        }
        builder.finish()
    }

    /// The inverse of `univariate`, for a polynomial in at most one variable.
    pub fn dense(&self) -> Vec<Int> {
        let mut dense = vec![Int::ZERO; if self.is_zero() { 0 } else { self.total_degree() as usize + 1 }];
        for (key, coefficient) in self.terms() {
            dense[self.layout.slots().iter().map(|slot| slot.get(key) as usize).sum::<usize>()] = coefficient.clone();
        }
        dense
    }

    /// Applies a map to the coefficients; zeros are dropped.
    pub fn map_coefficients(&self, map: impl FnMut(&Int) -> Int) -> Self {
        Self::from_terms(self.layout.clone(), self.keys.clone(), self.coefficients.iter().map(map).collect())
    }

    /// A polynomial R of lower degree in `var` than the divisor, and the k for which R ≡ lead^k·self, where `lead` is
    /// the divisor's leading coefficient in `var`.
    pub fn pseudo_remainder(&self, divisor: &Self, var: Var) -> (Self, u64) {
        let mut rest = self.coefficients_in(var);
        let mut divisor = divisor.coefficients_in(var);
        let mut steps = 0;
        let lead = divisor.pop().expect("the divisor is not zero");
        // Only the coefficients that the divisor reaches are scaled at once; each lower one catches up when it is
        // reached.
        let (mut power, mut current) = (Self::one(), rest.len());
        while rest.len() > divisor.len() {
            let start = rest.len() - 1 - divisor.len();
            rest[start..current.max(start)].iter_mut().for_each(|coefficient| *coefficient = &*coefficient * &power);
            current = current.min(start);
            let top = rest.pop().expect("longer than the divisor");
            if !top.is_zero() {
                rest[start..]
                    .iter_mut()
                    .zip(&divisor)
                    .for_each(|(remaining, term)| *remaining = &(&*remaining * &lead) - &(&top * term));
                (power, steps) = (&power * &lead, steps + 1);
            }
        }
        (Self::from_coefficients(var, rest), steps)
    }

    /// With `var + offset` in place of `var`.
    pub fn translated(&self, var: Var, offset: &Int) -> Self {
        let moved = &Self::variable(var) + &Self::constant(offset.clone());
        self.coefficients_in(var).iter().rev().fold(Self::zero(), |sum, coefficient| &(&sum * &moved) + coefficient)
    }

    /// The first terms as text, for a message.
    pub fn describe(&self, names: &[String]) -> String {
        self.first_terms(names, 30)
    }

    fn first_terms(&self, names: &[String], shown: usize) -> String {
        let term = |(key, coefficient): (&[u64], &Int)| {
            let power = |(var, exponent): (Var, u64)| {
                names[var as usize].clone() + &if exponent > 1 { format!("^{exponent}") } else { String::new() }
            };
            let number = (!coefficient.is_unit() || self.powers(key).is_empty()).then(|| coefficient.abs().to_string());
            let factors: Vec<String> = number.into_iter().chain(self.powers(key).into_iter().map(power)).collect();
            format!(" {} {}", if coefficient.is_negative() { '-' } else { '+' }, factors.join("*"))
        };
        let text: String =
            self.terms().take(shown).map(term).chain((self.len() > shown).then(|| " + …".into())).collect();
        if self.is_zero() { "0".into() } else { text.strip_prefix(" + ").unwrap_or(text.trim_start()).into() }
    }

    /// All of it as text, which is read back as the same.
    pub fn text(&self, names: &[String]) -> String {
        let text = self.first_terms(names, usize::MAX);
        text.strip_prefix("- ").map_or(text.clone(), |rest| format!("-{rest}"))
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

    /// Puts in integers for the variables that `value` knows. It is asked only about those that occur.
    pub fn substitute(&self, value: impl Fn(Var) -> Option<Int>) -> Self {
        let variables = self.variables();
        let mut values = vec![None; index_limit(&variables)];
        variables.into_iter().for_each(|var| values[var as usize] = value(var).map(Rational::from));
        self.at(&values.iter().map(Option::as_ref).collect::<Vec<_>>()).0
    }

    /// Puts in numbers, which are indexed by variable. Returns the result times a denominator, and that denominator.
    pub fn at(&self, values: &[Option<&Rational>]) -> (Self, Int) {
        let given = self
            .degrees()
            .into_iter()
            .filter_map(|(var, degree)| Some((self.layout.slot(var)?, degree, values[var as usize]?)));
        let given: Vec<_> = given.collect();
        let denominator =
            Int::product(&given.iter().map(|(_, degree, value)| value.denominator().pow(*degree)).collect::<Vec<_>>());
        // Neighbouring terms share their first exponents, and so the products over those.
        let mut products = vec![Int::ONE; given.len() + 1];
        let mut exponents = vec![u64::MAX; given.len()];
        let mut powers = vec![rustc_hash::FxHashMap::default(); given.len()];
        let mut sum = Accumulator::new(self.layout.words(), 1);
        let mut rest = Vec::new();
        for (key, coefficient) in self.terms() {
            key.clone_into(&mut rest);
            let mut changed = false;
            for (index, &(slot, degree, value)) in given.iter().enumerate() {
                let exponent = slot.get(key);
                slot.clear(&mut rest);
                changed |= std::mem::replace(&mut exponents[index], exponent) != exponent;
                if changed {
                    let power = powers[index].entry(exponent).or_insert_with(|| {
                        &value.numerator().pow(exponent) * &value.denominator().pow(degree - exponent)
                    });
                    products[index + 1] = &products[index] * power;
                }
            }
            sum.add_term(&rest, coefficient, &products[given.len()]);
        }
        let (keys, coefficients) = sum.finish();
        (Self::from_terms(self.layout.clone(), keys, coefficients), denominator)
    }
}
