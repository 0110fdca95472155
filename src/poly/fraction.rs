//! Rational functions kept as products, so that gcds are taken between small factors.

use super::expansion::Expansion;
use super::{Point, Poly, Var, merge_powers};
use crate::field::Field;
use crate::integer::{Int, Rational};
use crate::slices::Sorting;
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

/// `constant · monomial · Π factorᵉ`, with exponents of either sign.
///
/// Factors are distinct, have two terms or more, no integer or monomial content, and a positive leading
/// coefficient. They need not be coprime until `reduced` makes the two sides so.
#[derive(Clone, Debug)]
pub struct Fraction {
    constant: Rational,
    monomial: Vec<(Var, i64)>,
    factors: Vec<(Poly, i64)>,
}

impl Fraction {
    pub const ZERO: Self = Self { constant: Rational::ZERO, monomial: Vec::new(), factors: Vec::new() };
    pub const ONE: Self = Self { constant: Rational::ONE, monomial: Vec::new(), factors: Vec::new() };

    /// One term; `monomial` is sorted by variable and has no zero exponent.
    pub fn term(constant: Rational, monomial: Vec<(Var, i64)>) -> Self {
        if constant.is_zero() { Self::ZERO } else { Self { constant, monomial, factors: Vec::new() } }
    }

    pub fn variable(var: Var) -> Self {
        Self::term(Rational::ONE, vec![(var, 1)])
    }

    /// A polynomial whose coefficients are known to be coprime.
    pub fn of_primitive(poly: Poly) -> Self {
        let sign = Int::ONE.negated_if(poly.leading_coefficient().is_negative());
        Self::with_content(poly, sign)
    }

    fn with_content(poly: Poly, content: Int) -> Self {
        let monomial = poly.monomial_content();
        let mut fraction = Self::term(
            content.clone().into(),
            monomial.iter().map(|&(var, exponent)| (var, exponent as i64)).collect(),
        );
        if poly.len() > 1 {
            fraction.factors.push((poly.unshifted(&monomial).divided_by(&content), 1));
        }
        fraction
    }

    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    pub fn monomial(&self) -> &[(Var, i64)] {
        &self.monomial
    }

    pub fn factors(&self) -> &[(Poly, i64)] {
        &self.factors
    }

    /// The variables and the factors, each with its exponent.
    pub fn powers(&self) -> impl Iterator<Item = (Poly, i64)> {
        self.monomial.iter().map(|&(var, exponent)| (Poly::variable(var), exponent)).chain(self.factors.iter().cloned())
    }

    pub fn is_zero(&self) -> bool {
        self.constant.is_zero()
    }

    /// Whether the two are written alike but for their signs.
    pub fn is_negative_of(&self, other: &Self) -> bool {
        self.constant == -other.constant.clone() && self.monomial == other.monomial && self.factors == other.factors
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        (self.monomial.is_empty() && self.factors.is_empty()).then_some(&self.constant)
    }

    pub fn is_variable(&self) -> bool {
        matches!(self.monomial[..], [(_, 1)]) && self.factors.is_empty() && self.constant == Rational::ONE
    }

    /// Whether the denominator is a number.
    pub fn is_polynomial(&self) -> bool {
        self.monomial.iter().all(|power| power.1 > 0) && self.factors.iter().all(|factor| factor.1 > 0)
    }

    /// The variables that are written in it, sorted.
    pub fn variables(&self) -> Vec<Var> {
        let in_factors = self.factors.iter().flat_map(|(factor, _)| factor.variables());
        let mut variables: Vec<Var> = self.monomial.iter().map(|power| power.0).chain(in_factors).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// A bound on the degree of the numerator or the denominator in any one variable.
    pub fn max_degree(&self) -> f64 {
        let of_monomial = self.monomial.iter().map(|power| power.1.unsigned_abs()).max().unwrap_or(0);
        let of_factor = |(factor, exponent): &(Poly, i64)| {
            factor.degrees().iter().map(|degree| degree.1).max().unwrap_or(0) as f64 * exponent.unsigned_abs() as f64
        };
        of_monomial as f64 + self.factors.iter().map(of_factor).sum::<f64>()
    }

    pub fn times(mut self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        self.scale_by(&other);
        for (factor, exponent) in other.factors {
            self.push(factor, exponent);
        }
        self
    }

    /// Multiplies by the other's constant and monomial.
    fn scale_by(&mut self, other: &Self) {
        if other.constant != Rational::ONE {
            self.constant = &self.constant * &other.constant;
        }
        match (&mut self.monomial[..], &other.monomial[..]) {
            (_, []) => return,
            ([present], [power]) if present.0 == power.0 => present.1 += power.1,
            (present, powers) => self.monomial = merge_powers(present, powers, |a, b| a + b),
        }
        self.monomial.retain(|power| power.1 != 0);
    }

    /// `other` must not be zero.
    pub fn over(self, other: Self) -> Self {
        self.times(other.pow(-1))
    }

    /// Multiplies by a power of a polynomial that is in the form of a factor already.
    pub fn push(&mut self, factor: Poly, exponent: i64) {
        match self.factors.iter().position(|known| known.0 == factor) {
            Some(index) if self.factors[index].1 == -exponent => drop(self.factors.remove(index)),
            Some(index) => self.factors[index].1 += exponent,
            None if exponent == 0 || factor.is_one() => {}
            None => self.factors.push((factor, exponent)),
        }
    }

    /// A negative exponent needs a value other than zero.
    pub fn pow(mut self, exponent: i64) -> Self {
        if exponent == 0 {
            return Self::ONE;
        }
        self.constant = self.constant.pow(exponent);
        self.monomial.iter_mut().for_each(|power| power.1 *= exponent);
        self.factors.iter_mut().for_each(|factor| factor.1 *= exponent);
        self
    }

    /// The parts with positive exponents.
    pub fn numerator(&self) -> Self {
        Self {
            constant: self.constant.numerator().clone().into(),
            monomial: self.monomial.iter().copied().filter(|power| power.1 > 0).collect(),
            factors: self.factors.iter().filter(|factor| factor.1 > 0).cloned().collect(),
        }
    }

    /// The inverses of the parts with negative exponents.
    pub fn denominator(&self) -> Self {
        Self {
            constant: self.constant.denominator().clone().into(),
            monomial: self.monomial.iter().filter(|power| power.1 < 0).map(|power| (power.0, -power.1)).collect(),
            factors: self
                .factors
                .iter()
                .filter(|factor| factor.1 < 0)
                .map(|factor| (factor.0.clone(), -factor.1))
                .collect(),
        }
    }

    /// The product of the parts that have any of `variables`, and the product of the rest.
    pub fn partition(self, variables: &[Var]) -> (Self, Self) {
        let monomials = self.monomial.into_iter().partition(|power| variables.contains(&power.0));
        let factors =
            self.factors.into_iter().partition(|factor| variables.iter().any(|&var| factor.0.degree_in(var) > 0));
        (
            Self { constant: Rational::ONE, monomial: monomials.0, factors: factors.0 },
            Self { constant: self.constant, monomial: monomials.1, factors: factors.1 },
        )
    }

    /// Zero stays zero.
    pub fn without_constant(self) -> Self {
        if self.is_zero() { self } else { Self { constant: Rational::ONE, ..self } }
    }

    /// Divides the fractions by what they visibly share, which leaves polynomials over the integers, and returns it.
    pub fn take_common_factor(fractions: &mut [&mut Self]) -> Self {
        let mut present = fractions.iter().filter(|fraction| !fraction.is_zero());
        let Some(first) = present.next() else { return Self::ONE };
        // Gcds with the shortest number are the cheapest.
        let shortest = present.clone().fold(&first.constant, |shortest, fraction| {
            std::cmp::min_by_key(shortest, &fraction.constant, |constant| constant.numerator().bits())
        });
        let mut common = Self::term(shortest.gcd(&first.constant), first.monomial.clone());
        for fraction in present.clone() {
            if !(common.constant.numerator().is_one() && fraction.constant.is_integer()) {
                common.constant = common.constant.gcd(&fraction.constant);
            }
            if !common.monomial.is_empty() || fraction.monomial.iter().any(|power| power.1 < 0) {
                common.monomial = merge_powers(&common.monomial, &fraction.monomial, i64::min);
                common.monomial.retain(|power| power.1 != 0);
            }
        }
        for (factor, exponent) in first.factors.iter().filter(|factor| factor.1 > 0) {
            let lowest = present.clone().try_fold(*exponent, |lowest, fraction| {
                fraction.factors.iter().find(|known| known.1 > 0 && known.0 == *factor).map(|known| lowest.min(known.1))
            });
            common.factors.extend(lowest.map(|lowest| (factor.clone(), lowest)));
        }
        let mut places: FxHashMap<&Poly, usize> = FxHashMap::default();
        for (factor, exponent) in fractions.iter().flat_map(|fraction| &fraction.factors).filter(|factor| factor.1 < 0)
        {
            let place = *places.entry(factor).or_insert_with(|| {
                common.factors.push((factor.clone(), 0));
                common.factors.len() - 1
            });
            common.factors[place].1 = common.factors[place].1.min(*exponent);
        }
        let inverse = common.clone().pow(-1);
        if inverse.as_constant() != Some(&Rational::ONE) {
            for fraction in fractions.iter_mut().filter(|fraction| !fraction.is_zero()) {
                fraction.scale_by(&inverse);
                inverse.factors.iter().for_each(|(factor, exponent)| fraction.push(factor.clone(), *exponent));
            }
        }
        common
    }

    /// Summed in pairs, so that denominators grow evenly. `budget` limits each expansion, in bytes.
    pub fn sum(mut parts: Vec<Self>, budget: f64) -> Result<Self> {
        parts.retain(|part| !part.is_zero());
        if parts.len() <= 1 {
            return Ok(parts.pop().unwrap_or(Self::ZERO));
        }
        if parts.len() > 2 && parts.iter().any(|part| part.factors.iter().any(|factor| factor.1 < 0)) {
            let second = parts.split_off(parts.len() / 2);
            return Self::sum(vec![Self::sum(parts, budget)?, Self::sum(second, budget)?], budget);
        }
        let common = Self::take_common_factor(&mut parts.iter_mut().collect::<Vec<_>>());
        let expanded = parts.into_iter().map(|part| part.expand(budget)).collect::<Result<Vec<_>>>()?;
        Ok(common.times(Poly::sum_of(expanded).into()))
    }

    /// Removes the factors, and leaves the constant and the monomial.
    pub fn take_factors(&mut self) -> Vec<(Poly, i64)> {
        std::mem::take(&mut self.factors)
    }

    /// Rewrites each factor that `split` has a product for.
    pub fn refactored(mut self, split: impl Fn(&Poly) -> Option<Vec<(Poly, i64)>>) -> Self {
        for (factor, exponent) in std::mem::take(&mut self.factors) {
            for (part, multiplicity) in split(&factor).unwrap_or_else(|| vec![(factor, 1)]) {
                self.push(part, multiplicity * exponent);
            }
        }
        self
    }

    pub fn sorted_by(mut self, order: impl Fn(&Poly, &Poly) -> std::cmp::Ordering) -> Self {
        self.factors.order_by(|a, b| order(&a.0, &b.0));
        self
    }

    /// Multiplies out a polynomial over the integers, if that fits in `budget` bytes.
    pub fn expand(self, budget: f64) -> Result<Poly> {
        debug_assert!(self.is_polynomial() && self.constant.is_integer());
        if !matches!(self.factors[..], [] | [(_, 1)]) {
            Expansion::of(&self.factors).require(budget)?;
        }
        let monomial: Vec<(Var, u64)> =
            self.monomial.into_iter().map(|(var, exponent)| (var, exponent as u64)).collect();
        if self.factors.is_empty() {
            return Ok(Poly::term(self.constant.into_parts().0, &monomial));
        }
        let powers = self
            .factors
            .into_iter()
            .map(|(factor, exponent)| if exponent == 1 { factor } else { factor.pow(exponent as u64) });
        let product = Poly::product(powers.collect());
        Ok(product.shifted(&monomial).scaled(self.constant.numerator()))
    }

    /// The numerator and the denominator, multiplied out.
    pub fn expand_parts(mut self, budget: f64) -> Result<(Poly, Poly)> {
        let denominator = self.denominator();
        self.constant = self.constant.into_parts().0.into();
        self.monomial.retain(|power| power.1 > 0);
        self.factors.retain(|factor| factor.1 > 0);
        Ok((self.expand(budget)?, denominator.expand(budget)?))
    }

    /// With numbers put in for the variables that have one; `None` at a pole of any factor.
    pub fn substituted(&self, values: &[Option<&Rational>]) -> Option<Self> {
        let variables = self.monomial.iter().map(|&(var, exponent)| {
            (values[var as usize].map_or(Self::variable(var), |value| value.clone().into()), exponent)
        });
        let factors = self.factors.iter().map(|(factor, exponent)| {
            let (poly, denominator) = factor.at(values);
            (Self::from(poly).over(denominator.into()), *exponent)
        });
        self.constant_times(variables.chain(factors))
    }

    /// With a fraction put in for each variable; `None` at a pole of any factor.
    pub fn composed(&self, values: &[Self], budget: f64) -> Result<Option<Self>> {
        let mut powers =
            Vec::from_iter(self.monomial.iter().map(|&(var, exponent)| (values[var as usize].clone(), exponent)));
        let renamed = |var: Var| values[var as usize].is_variable().then(|| values[var as usize].monomial[0].0);
        for (factor, exponent) in &self.factors {
            let targets: Option<Vec<Var>> = factor.variables().into_iter().map(renamed).collect();
            let value =
                if targets.is_some_and(|targets| targets.iter().collect::<FxHashSet<_>>().len() == targets.len()) {
                    Self::from(factor.map_terms(|coefficient, powers| {
                        powers.iter_mut().for_each(|power| power.0 = renamed(power.0).unwrap_or(power.0));
                        coefficient.clone()
                    }))
                } else {
                    let term = |(key, coefficient): (&[u64], &Int)| {
                        let powers = factor
                            .powers(key)
                            .into_iter()
                            .map(|(var, exponent)| values[var as usize].clone().pow(exponent as i64));
                        powers.fold(coefficient.clone().into(), Self::times)
                    };
                    Self::sum(factor.terms().map(term).collect(), budget)?
                };
            powers.push((value, *exponent));
        }
        Ok(self.constant_times(powers.into_iter()))
    }

    /// The constant times these powers; `None` if zero has a negative exponent.
    fn constant_times(&self, mut powers: impl Iterator<Item = (Self, i64)>) -> Option<Self> {
        powers.try_fold(self.constant.clone().into(), |product: Self, (base, exponent)| {
            (exponent > 0 || !base.is_zero()).then(|| product.times(base.pow(exponent)))
        })
    }

    /// See `Poly::renamed`.
    pub fn renamed(mut self, new_index: &[Var]) -> Self {
        self.monomial.iter_mut().for_each(|power| power.0 = new_index[power.0 as usize]);
        self.factors =
            self.factors.into_iter().map(|(factor, exponent)| (factor.renamed(new_index), exponent)).collect();
        self
    }
}

/// A power whose exponent comes from degrees, and so may be absurd.
pub fn checked_power(base: Fraction, exponent: usize) -> Result<Fraction> {
    let bits = base.constant.numerator().log2().max(base.constant.denominator().log2());
    if (base.max_degree() / 256.0).max(bits).max(1.0) * exponent as f64 > (1u64 << 32) as f64 {
        return Err(Error::limit(format!("a factor to the power {exponent} is too large")));
    }
    Ok(base.pow(exponent as i64))
}

impl Default for Fraction {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<Rational> for Fraction {
    fn from(constant: Rational) -> Self {
        Self::term(constant, Vec::new())
    }
}

impl From<Int> for Fraction {
    fn from(constant: Int) -> Self {
        Rational::from(constant).into()
    }
}

impl From<Poly> for Fraction {
    fn from(poly: Poly) -> Self {
        let content = poly.content();
        Self::with_content(poly, content)
    }
}

impl std::ops::Neg for Fraction {
    type Output = Self;

    fn neg(self) -> Self {
        Self { constant: -self.constant, ..self }
    }
}

impl<F: Field> Point<F> {
    /// `None` at a pole.
    pub fn fraction(&self, fraction: &Fraction) -> Option<F::Element> {
        let m = &self.field;
        let mut parts = [m.of(fraction.constant().numerator()), m.of(fraction.constant().denominator())];
        let variables = fraction.monomial().iter().map(|&(var, exponent)| (self.get(var), exponent));
        for (base, exponent) in
            variables.chain(fraction.factors().iter().map(|(factor, exponent)| (self.poly(factor), *exponent)))
        {
            let part = &mut parts[usize::from(exponent < 0)];
            *part = m.mul(*part, m.pow(base, exponent.unsigned_abs()));
        }
        if parts[1] == m.one() { Some(parts[0]) } else { m.div(parts[0], parts[1]) }
    }
}
