//! Collects the terms of a sum as they are read. Plain terms, the usual kind, take no allocation of their own.

use crate::Result;
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Poly, PolyBuilder, Var, merge_powers};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::text::limits::MAX_EXPANSION;
use rustc_hash::FxHashMap;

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
    #[inline(always)]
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

    /// Forgets the powers of the product being read.
    pub fn abandon_term(&mut self) {
        self.powers.truncate(self.ends.last().copied().unwrap_or(0));
    }

    /// The whole of a sum that was read in one or more pieces.
    pub fn finish(pieces: &mut [Self]) -> Result<Fraction> {
        let mut others: Vec<Fraction> = pieces.iter_mut().flat_map(|piece| std::mem::take(&mut piece.others)).collect();
        let plain = match pieces {
            [only] if only.coefficients.len() <= 1 => {
                let above = only.coefficients.pop().unwrap_or(Int::ZERO);
                let below = only.denominators.pop();
                let constant = match below {
                    Some(below) => Rational::new(&above, &below),
                    None => above.into(),
                };
                Fraction::term(constant, std::mem::take(&mut only.powers))
            }
            _ => Self::plain_part(pieces),
        };
        if others.is_empty() {
            return Ok(plain);
        }
        others.push(plain);
        Fraction::sum(others, MAX_EXPANSION)
    }

    /// The plain terms over their common denominator.
    fn plain_part(pieces: &mut [Self]) -> Fraction {
        let denominator = pieces.iter().flat_map(|piece| &piece.denominators).fold(Int::ONE, |lcm, part| lcm.lcm(part));
        let mut lowest = FxHashMap::default();
        for &(var, exponent) in pieces.iter().flat_map(|piece| &piece.powers).filter(|power| power.1 < 0) {
            lowest.entry(var).and_modify(|lowest: &mut i64| *lowest = exponent.min(*lowest)).or_insert(exponent);
        }
        let mut lowest = Vec::from_iter(lowest);
        lowest.order_by_key(|power| power.0);
        let cleared = |piece: &mut Self| std::mem::take(piece).cleared(&denominator, &lowest);
        let poly = match pieces {
            [only] => cleared(only),
            _ => Poly::sum_of(pieces.par_iter_mut().map(cleared).collect()),
        };
        Fraction::from(poly).times(Fraction::term(Rational::new(&Int::ONE, &denominator), lowest))
    }

    /// The plain terms times `denominator`, and over the monomial `lowest`.
    fn cleared(mut self, denominator: &Int, lowest: &[(Var, i64)]) -> Poly {
        for (term, coefficient) in self.coefficients.iter_mut().enumerate().filter(|_| !denominator.is_one()) {
            *coefficient = &*coefficient * &(denominator / self.denominators.get(term).unwrap_or(&Int::ONE));
        }
        if !lowest.is_empty() {
            let old = std::mem::take(&mut self.powers);
            let mut start = 0;
            for end in &mut self.ends {
                let of_term = &old[std::mem::replace(&mut start, *end)..*end];
                self.powers.extend(
                    merge_powers(of_term, lowest, |exponent, lowest| exponent - lowest)
                        .into_iter()
                        .filter(|power| power.1 > 0),
                );
                *end = self.powers.len();
            }
        }
        let powers = self.powers.into_iter().map(|(var, exponent)| (var, exponent as u64)).collect();
        PolyBuilder::from_parts(self.coefficients, powers, self.ends).finish()
    }
}
