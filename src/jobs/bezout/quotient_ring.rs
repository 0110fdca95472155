//! Polynomials in x modulo one of them, with coefficients that are rational functions of the other variables.

use super::{common_factor, coprime, normalised};
use crate::Result;
use crate::domain::Context;
use crate::integer::{Int, Rational};
use crate::poly::{Expansion, Fraction, Poly, Var};

/// This many short factors are multiplied before they meet a long product.
const FACTORS_AT_ONCE: usize = 8;

/// Elements are fractions without x in their denominators.
pub struct QuotientRing<'a> {
    pub modulus: &'a Poly,
    pub x: Var,
    pub names: &'a [String],
    pub context: &'a Context,
}

impl QuotientRing<'_> {
    /// The representative of least degree.
    pub fn reduce(&self, element: Fraction) -> Result<Fraction> {
        let (inside, outside) = element.partition(&[self.x]);
        let (remainder, steps) = inside.expand(self.context.memory)?.pseudo_remainder(self.modulus, self.x);
        Fraction::from(remainder)
            .times(outside)
            .times(Fraction::from(self.modulus.leading_in(self.x)).pow(-(steps as i64)))
            .reduced()
    }

    /// The product of the powers in a fraction, or the factor that a zero divisor below shares with the modulus.
    pub fn image(&self, fraction: Fraction) -> Result<std::result::Result<Fraction, Poly>> {
        let (inside, mut product) = fraction.partition(&[self.x]);
        let variable = inside.monomial().iter().map(|&(var, exponent)| (Poly::variable(var), exponent));
        for (base, exponent) in variable.chain(inside.factors().iter().cloned()) {
            let mut power = if exponent > 0 {
                self.reduce(base.into())?
            } else if let Some(common) = common_factor(self.modulus, &base, self.x)? {
                return Ok(Err(common));
            } else {
                let [_, b, c] = normalised(
                    coprime(self.modulus.clone(), base, self.x, self.names, self.context)?.run(self.context)?,
                )?;
                Fraction::from(b).over(c.into())
            };
            let mut exponent = exponent.unsigned_abs();
            loop {
                if exponent % 2 == 1 {
                    product = self.reduce(product.times(power.clone()))?;
                }
                exponent /= 2;
                if exponent == 0 {
                    break;
                }
                self.check_growth(&power, exponent)?;
                power = self.reduce(power.pow(2))?;
            }
        }
        Ok(Ok(product))
    }

    /// The product of these powers, whose exponents are positive.
    pub fn product<'a>(&self, powers: impl Iterator<Item = &'a (Poly, i64)>) -> Result<Fraction> {
        let (mut product, mut all_steps) = (Poly::one(), 0);
        let powers: Vec<Poly> = powers.map(|(base, exponent)| base.pow(*exponent as u64)).collect();
        for some in powers.chunks(FACTORS_AT_ONCE) {
            let (short, steps) = Poly::product(some.to_vec()).pseudo_remainder(self.modulus, self.x);
            Expansion::of(&[(product.clone(), 1), (short.clone(), 1)]).require(self.context.memory)?;
            let (remainder, more_steps) = (&product * &short).pseudo_remainder(self.modulus, self.x);
            (product, all_steps) = (remainder, all_steps + steps + more_steps);
        }
        Fraction::from(product).over(Fraction::from(self.modulus.leading_in(self.x)).pow(all_steps as i64)).reduced()
    }

    /// The inverse of that product; `None` if it has none.
    pub fn inverse_of_product<'a>(&self, powers: impl Iterator<Item = &'a (Poly, i64)>) -> Result<Option<Fraction>> {
        let is_numeric = |poly: &Poly| poly.layout().slots().len() == 1 || poly.variables() == [self.x];
        let has_numeric_modulus = is_numeric(self.modulus);
        let (numeric, symbolic): (Vec<_>, Vec<_>) =
            powers.partition(|power| has_numeric_modulus && is_numeric(&power.0));
        let together = if self.modulus.degree_in(self.x) == 1 && !numeric.is_empty() {
            self.value_at_root(&numeric)
        } else {
            self.product(numeric.into_iter())?
        };
        // With parameters, each factor is inverted alone, which leaves the denominator in factors.
        let apart = symbolic.into_iter().map(|(base, exponent)| Fraction::from(base.clone()).pow(*exponent));
        let mut inverse = Fraction::ONE;
        for element in std::iter::once(together).chain(apart) {
            let Ok(inverted) = self.image(element.pow(-1))? else { return Ok(None) };
            inverse = self.reduce(inverse.times(inverted))?;
        }
        Ok(Some(inverse))
    }

    /// A product modulo a linear polynomial, where all have x alone.
    fn value_at_root(&self, powers: &[&(Poly, i64)]) -> Fraction {
        let [constant, lead] = &self.modulus.dense()[..] else { unreachable!("the modulus is linear") };
        let (root, mut degree) = (-constant, 0);
        // Horner's rule on the homogeneous form gives the value times a power of the leading coefficient.
        let value = |&(base, exponent): &&(Poly, i64)| {
            let coefficients = base.dense();
            let mut value = Int::ZERO;
            let mut scale = Int::ONE;
            for coefficient in coefficients.iter().rev() {
                (value, scale) = (&(&value * &root) + &(coefficient * &scale), &scale * lead);
            }
            degree += (coefficients.len() as u64 - 1) * *exponent as u64;
            if *exponent == 1 { value } else { value.pow(*exponent as u64) }
        };
        let values: Vec<Int> = powers.iter().map(value).collect();
        Rational::new(&Int::product(&values), &lead.pow(degree)).into()
    }

    /// Refuses a power whose size shows that the rest of the squarings are hopeless.
    fn check_growth(&self, power: &Fraction, remaining: u64) -> Result<()> {
        let bits = power
            .factors()
            .iter()
            .map(|factor| factor.0.max_bits() as f64)
            .fold(power.constant().log2().abs(), f64::max);
        if !power.is_zero() && bits > 1000.0 && bits * remaining as f64 > 3e7 {
            Err(crate::Error::limit("a power would have coefficients of over ten million digits"))
        } else {
            Ok(())
        }
    }
}
