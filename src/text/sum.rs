//! Collects the terms of a sum as they are read. Plain terms, the usual kind, take no allocation of their own.

use super::limits::MAX_EXPANSION;
use crate::Result;
use crate::algebra::{Fraction, Int, PolyBuilder, Rational, Var, merge_powers};
use std::collections::BTreeMap;

/// A product being read, apart from its powers of variables.
pub struct Product {
    pub numerator: Int,
    pub denominator: Int,
    /// Its factors in brackets.
    pub rest: Option<Fraction>,
}

#[derive(Default)]
pub struct Sum {
    coefficients: Vec<Int>,
    /// By term; empty while they are all one.
    denominators: Vec<Int>,
    /// The powers of the finished terms, and then those of the product being read.
    pub powers: Vec<(Var, i64)>,
    ends: Vec<usize>,
    others: Vec<Fraction>,
}

impl Sum {
    /// Ends a term. Returns its highest degree in a variable.
    #[inline]
    pub fn push(&mut self, product: Product) -> f64 {
        let start = self.ends.last().copied().unwrap_or(0);
        if !self.powers[start..].is_sorted_by(|a, b| a.0 < b.0) || self.powers[start..].iter().any(|power| power.1 == 0)
        {
            let mut powers = self.powers.split_off(start);
            powers.sort_unstable();
            let merged = powers
                .chunk_by(|a, b| a.0 == b.0)
                .map(|run| (run[0].0, run.iter().fold(0i64, |sum, power| sum.saturating_add(power.1))));
            self.powers.extend(merged.filter(|power| power.1 != 0));
        }
        if let Some(rest) = product.rest {
            let term =
                Fraction::term(Rational::new(&product.numerator, &product.denominator), self.powers.split_off(start))
                    .times(rest);
            let degree = term.max_degree();
            self.others.push(term);
            return degree;
        }
        if !product.denominator.is_one() || !self.denominators.is_empty() {
            self.denominators.resize(self.coefficients.len(), Int::ONE);
            self.denominators.push(product.denominator);
        }
        self.coefficients.push(product.numerator);
        self.ends.push(self.powers.len());
        self.powers[start..].iter().map(|power| power.1.unsigned_abs()).max().unwrap_or(0) as f64
    }

    pub fn finish(mut self) -> Result<Fraction> {
        let mut others = std::mem::take(&mut self.others);
        let plain = match &self.coefficients[..] {
            [] => Fraction::ZERO,
            [coefficient] => {
                Fraction::term(Rational::new(coefficient, self.denominators.first().unwrap_or(&Int::ONE)), self.powers)
            }
            _ => self.polynomial(),
        };
        if others.is_empty() {
            return Ok(plain);
        }
        others.push(plain);
        Fraction::sum(others, MAX_EXPANSION)
    }

    /// The plain terms over their common denominator.
    fn polynomial(self) -> Fraction {
        let denominator = self.denominators.iter().fold(Int::ONE, |lcm, denominator| lcm.lcm(denominator));
        let mut lowest = BTreeMap::new();
        for &(var, exponent) in self.powers.iter().filter(|power| power.1 < 0) {
            lowest.entry(var).and_modify(|lowest: &mut i64| *lowest = exponent.min(*lowest)).or_insert(exponent);
        }
        let (lowest, mut builder, mut start) = (Vec::from_iter(lowest), PolyBuilder::default(), 0);
        for (term, (mut coefficient, end)) in self.coefficients.into_iter().zip(self.ends).enumerate() {
            if let Some(own) = self.denominators.get(term) {
                coefficient = &coefficient * &(&denominator / own);
            }
            let powers = &self.powers[std::mem::replace(&mut start, end)..end];
            let unsigned = |&(var, exponent): &(Var, i64)| (var, exponent as u64);
            if lowest.is_empty() {
                builder.push(coefficient, powers.iter().map(unsigned));
            } else {
                builder
                    .push(coefficient, merge_powers(powers, &lowest, |own, lowest| own - lowest).iter().map(unsigned));
            }
        }
        Fraction::from(builder.finish()).times(Fraction::term(Rational::new(&Int::ONE, &denominator), lowest))
    }
}
