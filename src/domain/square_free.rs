//! The polynomial that has the zeros of another, each once.

use super::{Domain, Univariate};
use crate::Result;
use crate::field::Field;
use crate::poly::{Fraction, Poly, Var};

impl Domain {
    /// Reduced, and scaled so that its leading coefficient is a positive integer, or 1 modulo a prime. Functions count
    /// as variables.
    pub fn square_free(&self, poly: Poly) -> Result<Poly> {
        let poly = self.numerator_of(poly.into())?;
        if poly.is_zero() {
            return Ok(poly);
        }
        let numbers = self.numbers();
        // A zero divisor would cancel unseen.
        if !self.stated.is_empty() {
            numbers.reciprocal(&numbers.leading_number(&poly).into())?;
        }
        self.with_integer_lead(numbers.distinct_factors(poly)?)
    }

    /// The multiple by a number that is primitive and leads with a positive integer, or with 1 modulo a prime.
    pub fn with_integer_lead(&self, poly: Poly) -> Result<Poly> {
        let lead = self.numbers().leading_number(&poly);
        let monic = self.numerator_of(Fraction::from(poly).over(lead.into()))?;
        Ok(if self.field.is_some() { monic } else { monic.primitive() })
    }

    /// Monic parts that are square-free and coprime, each with its multiplicity (Musser). Modulo a prime they lack the
    /// factors whose derivative vanishes, or whose multiplicity the prime divides.
    pub fn square_free_parts(&self, poly: &Univariate) -> Result<Vec<(Univariate, usize)>> {
        let mut repeated = self.interpolated_gcd(poly, &self.derivative(poly)?)?;
        let (mut distinct, mut parts) = (self.div_rem(poly, &repeated)?.0, Vec::new());
        for multiplicity in 1.. {
            if distinct.degree() == 0 {
                break;
            }
            let further = self.interpolated_gcd(&distinct, &repeated)?;
            if further.degree() < distinct.degree() {
                parts.push((self.monic(&self.div_rem(&distinct, &further)?.0)?, multiplicity));
            }
            (repeated, distinct) = (self.div_rem(&repeated, &further)?.0, further);
        }
        Ok(parts)
    }

    fn power_of(&self, base: &Fraction, exponent: u64) -> Result<Fraction> {
        (0..=exponent.ilog2()).rev().try_fold(Fraction::ONE, |power, bit| {
            let square = self.product(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.product(&square, base) } else { Ok(square) }
        })
    }

    fn numerator_of(&self, fraction: Fraction) -> Result<Poly> {
        Ok(self.normal(fraction)?.expand_parts(self.budget)?.0)
    }

    /// The relations must all be between numbers.
    fn distinct_factors(&self, poly: Poly) -> Result<Poly> {
        if self.is_number(&poly) {
            return Ok(poly);
        }
        let over = |above: &Poly, below: &Poly| self.numerator_of(self.ratio(above, below)?);
        let parameters = poly.variables().into_iter().filter(|&var| !self.is_generator(var));
        let derivatives = parameters.map(|var| self.residues(poly.derivative(var))).filter(|part| !part.is_zero());
        let mut repeated = self.common_divisor(&Vec::from_iter(derivatives.chain([poly.clone()])))?;
        let simple = over(&poly, &repeated)?;
        let Some(field) = self.field else { return Ok(simple) };
        // That lacks the factors whose multiplicities the prime divides.
        loop {
            let shared = self.common_divisor(&[repeated.clone(), simple.clone()])?;
            if self.is_number(&shared) {
                break;
            }
            repeated = over(&repeated, &shared)?;
        }
        if self.is_number(&repeated) {
            return Ok(simple);
        }
        let monic = over(&repeated, &self.leading_number(&repeated))?;
        // In a field of pᵏ elements, a number's root is its power pᵏ⁻¹.
        let raised = |number: Fraction, _| self.power_of(&number, field.prime());
        let root_of = |var: Var| match self.is_generator(var) {
            true => (1..self.degree()).try_fold(Fraction::variable(var), raised),
            false => Ok(Fraction::variable(var)),
        };
        let roots: Vec<Fraction> = (0..self.names.len() as Var).map(root_of).collect::<Result<_>>()?;
        let root = monic.map_terms(|coefficient, powers: &mut Vec<(Var, u64)>| {
            powers.iter_mut().filter(|power| !self.is_generator(power.0)).for_each(|power| power.1 /= field.prime());
            coefficient.clone()
        });
        let root = self.numerator_of(Fraction::from(root).composed(&roots, self.budget)?.expect("it has no pole"))?;
        self.numerator_of((&simple * &self.distinct_factors(root)?).into())
    }
}
