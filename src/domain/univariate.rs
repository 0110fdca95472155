//! Dense polynomials in one variable over a domain, with Euclid's algorithm.

use super::Domain;
use crate::field::Field;
use crate::field::{JobField, Residue};
use crate::integer::Int;
use crate::poly::{Fraction, Poly, Var};
use crate::upoly::UPoly;
use crate::{Error, Result};

/// Coefficients in normal form, from the lowest and with no leading zero.
#[derive(Clone, Default)]
pub struct Univariate(pub Vec<Fraction>);

impl Univariate {
    pub fn new(mut coefficients: Vec<Fraction>) -> Self {
        while coefficients.last().is_some_and(Fraction::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    /// xⁿ − a.
    pub fn binomial(radicand: &Fraction, index: u64) -> Self {
        let mut coefficients = vec![Fraction::ZERO; index as usize + 1];
        (coefficients[0], coefficients[index as usize]) = (-radicand.clone(), Fraction::ONE);
        Self(coefficients)
    }

    /// Of a polynomial whose coefficients are reduced.
    pub fn of_poly(poly: &Poly, var: Var) -> Self {
        Self(poly.coefficients_in(var).into_iter().map(Fraction::from).collect())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Zero for zero.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn joined(&self, var: Var, domain: &Domain) -> Result<Fraction> {
        let term = |(exponent, coefficient): (i64, &Fraction)| {
            coefficient.clone().times(Fraction::variable(var).pow(exponent))
        };
        Fraction::sum((0..).zip(&self.0).map(term).collect(), domain.budget)
    }
}

/// Work on polynomials that is done in a finite field, if all their coefficients lie in one.
#[derive(Clone, Copy)]
enum Operation {
    LessProduct,
    DivRem,
    Gcd,
    GcdWithCofactor,
}

impl Operation {
    fn apply<F: JobField>(self, polys: &[UPoly<F>]) -> [UPoly<F>; 2] {
        let (a, b, zero) = (&polys[0], &polys[1], UPoly::zero(polys[0].field));
        match self {
            Self::LessProduct => [a - &(b * &polys[2]), zero],
            Self::DivRem => a.div_rem(b).into(),
            Self::Gcd => [a.gcd(b), zero],
            Self::GcdWithCofactor => {
                let common = a.gcd(b);
                let modulus = b / &common;
                let cofactor = (modulus.degree() > 0).then(|| (a / &common).inverse_mod(&modulus)).flatten();
                [common, cofactor.unwrap_or(zero)]
            }
        }
    }

    /// `None` unless each coefficient has an `element`.
    fn in_field<F: JobField>(
        self,
        field: F,
        polys: &[&Univariate],
        element: &dyn Fn(&Fraction) -> Option<Residue>,
        number: &dyn Fn(Residue) -> Fraction,
    ) -> Option<(Univariate, Univariate)> {
        let image = |poly: &&Univariate| Some(UPoly::new(field, poly.0.iter().map(element).collect::<Option<_>>()?));
        let images: Vec<_> = polys.iter().map(image).collect::<Option<_>>()?;
        Some(self.apply(&images).map(|image| Univariate(image.iter().map(|&term| number(term)).collect())).into())
    }
}

impl Domain {
    fn in_finite_field(&self, operation: Operation, polys: &[&Univariate]) -> Option<(Univariate, Univariate)> {
        let base = self.field?;
        let residue = |number: &Fraction| {
            number.as_constant().filter(|number| number.is_integer()).map(|number| base.of(number.numerator()))
        };
        operation.in_field(base, polys, &residue, &|element| Int::from(base.lift(element)).into()).or_else(|| {
            // Inverses in the domain are found by short polynomials, which do not repay the embedding.
            let is_long = polys.iter().any(|poly| poly.degree() > self.degree() as usize);
            let embedding = is_long.then(|| self.extension()).flatten()?;
            let number = |element| embedding.number(element).into();
            operation.in_field(embedding.field, polys, &|number| embedding.element(number), &number)
        })
    }

    /// The value at a variable, in normal form.
    pub fn value_at(&self, a: &Univariate, var: Var) -> Result<Fraction> {
        self.normal(a.joined(var, self)?)
    }

    /// The numerator of that value, multiplied out.
    pub fn numerator_at(&self, a: &Univariate, var: Var) -> Result<Poly> {
        Ok(self.value_at(a, var)?.expand_parts(self.budget)?.0)
    }

    pub fn scaled(&self, a: &Univariate, factor: &Fraction) -> Result<Univariate> {
        a.0.iter().map(|coefficient| self.product(coefficient, factor)).collect::<Result<_>>().map(Univariate::new)
    }

    pub fn monic(&self, a: &Univariate) -> Result<Univariate> {
        a.0.last().map_or_else(|| Ok(a.clone()), |lead| self.scaled(a, &self.reciprocal(lead)?))
    }

    pub fn derivative(&self, a: &Univariate) -> Result<Univariate> {
        let term = |k: usize| self.product(&a.0[k], &Int::from(k as u64).into());
        (1..a.0.len()).map(term).collect::<Result<_>>().map(Univariate::new)
    }

    /// a − b·c.
    pub fn less_product(&self, a: &Univariate, b: &Univariate, c: &Univariate) -> Result<Univariate> {
        if let Some((difference, _)) = self.in_finite_field(Operation::LessProduct, &[a, b, c]) {
            return Ok(difference);
        }
        let coefficient = |k: usize| {
            let products =
                b.0.iter()
                    .enumerate()
                    .filter_map(|(i, term)| Some(-term.clone().times(c.0.get(k.checked_sub(i)?)?.clone())));
            self.sum(a.0.get(k).cloned().into_iter().chain(products).collect())
        };
        (0..a.0.len().max(b.0.len() + c.0.len())).map(coefficient).collect::<Result<_>>().map(Univariate::new)
    }

    pub fn times(&self, a: &Univariate, b: &Univariate) -> Result<Univariate> {
        self.less_product(&Univariate::default(), &Univariate(a.0.iter().map(|term| -term.clone()).collect()), b)
    }

    /// The quotient and the remainder; `b` is not zero.
    pub fn div_rem(&self, a: &Univariate, b: &Univariate) -> Result<(Univariate, Univariate)> {
        if let Some(both) = self.in_finite_field(Operation::DivRem, &[a, b]) {
            return Ok(both);
        }
        let degree = b.degree();
        let inverse = self.reciprocal(&b.0[degree])?;
        let mut quotient = vec![Fraction::ZERO; a.0.len().saturating_sub(degree)];
        let present = Vec::from_iter(b.0[..degree].iter().enumerate().filter(|term| !term.1.is_zero()));
        // Numbers are brought to lowest terms once for each coefficient. Rational functions would swell without that.
        let has_numbers = a.0.iter().chain(&b.0).flat_map(Fraction::variables).all(|var| self.is_generator(var));
        let rest = |power: usize, quotient: &[Fraction]| {
            let mut pairs =
                present.iter().filter_map(|&(low, term)| Some((quotient.get(power.checked_sub(low)?)?, term)));
            let start = a.0[power].clone();
            match has_numbers {
                true => self.sum(pairs.map(|(a, b)| -a.clone().times(b.clone())).chain([start]).collect()),
                false => pairs.try_fold(start, |rest, (a, b)| self.minus_product(&rest, a, b)),
            }
        };
        for power in (0..quotient.len()).rev() {
            quotient[power] = self.product(&rest(power + degree, &quotient)?, &inverse)?;
        }
        let remainder = (0..degree.min(a.0.len())).map(|power| rest(power, &quotient)).collect::<Result<_>>()?;
        Ok((Univariate::new(quotient), Univariate::new(remainder)))
    }

    /// The sum of a function of `var` over the roots of a polynomial. It is the residue at infinity of that function times
    /// the polynomial's logarithmic derivative.
    pub fn sum_over_roots(&self, function: &Fraction, poly: &Fraction, var: Var) -> Result<Fraction> {
        let dense = |part: Fraction| Result::Ok(Univariate::of_poly(&part.expand(self.budget)?, var));
        let modulus = self.monic(&dense(poly.numerator())?)?;
        let (common, inverse) = self.gcd_with_cofactor(&dense(function.denominator())?, &modulus)?;
        if common.degree() > 0 {
            return Err(Error::input("division by zero: a RootSum has a pole at one of its roots"));
        }
        let above = self.div_rem(&dense(function.numerator())?, &modulus)?.1;
        let product = self.times(&self.times(&above, &inverse)?, &self.derivative(&modulus)?)?;
        let rest = self.div_rem(&product, &modulus)?.1;
        self.lowest_terms(rest.0.get(modulus.degree() - 1).cloned().unwrap_or_default())
    }

    /// Monic.
    pub fn gcd(&self, a: &Univariate, b: &Univariate) -> Result<Univariate> {
        if let Some((common, _)) = self.in_finite_field(Operation::Gcd, &[a, b]) {
            return Ok(common);
        }
        if let Some(common) = self.embedded_gcd(a, b)? {
            return Ok(common);
        }
        let (mut a, mut b) = (self.monic(a)?, self.monic(b)?);
        while !b.is_zero() {
            a = self.monic(&self.div_rem(&a, &b)?.1)?;
            std::mem::swap(&mut a, &mut b);
        }
        Ok(a)
    }

    /// The monic gcd, and the factor of least degree that takes `a` to it modulo `b`, which is not zero.
    pub fn gcd_with_cofactor(&self, a: &Univariate, b: &Univariate) -> Result<(Univariate, Univariate)> {
        if let Some(both) = self.in_finite_field(Operation::GcdWithCofactor, &[a, b]) {
            return Ok(both);
        }
        if let Some(inverse) = self.embedded_inverse(a, b)? {
            return Ok((Univariate(vec![Fraction::ONE]), inverse));
        }
        let mut remainders = [self.monic(b)?, self.div_rem(a, b)?.1];
        let mut cofactors = [Univariate::default(), Univariate(vec![Fraction::ONE])];
        while let Some(lead) = remainders[1].0.last() {
            let inverse = self.reciprocal(lead)?;
            (remainders[1], cofactors[1]) =
                (self.scaled(&remainders[1], &inverse)?, self.scaled(&cofactors[1], &inverse)?);
            let (quotient, remainder) = self.div_rem(&remainders[0], &remainders[1])?;
            cofactors[0] = if remainder.is_zero() {
                remainder.clone()
            } else {
                self.less_product(&cofactors[0], &quotient, &cofactors[1])?
            };
            remainders[0] = remainder;
            remainders.swap(0, 1);
            cofactors.swap(0, 1);
        }
        let ([common, _], [cofactor, _]) = (remainders, cofactors);
        Ok((common, cofactor))
    }
}
