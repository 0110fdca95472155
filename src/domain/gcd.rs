//! Gcds over a number field with parameters. Euclid's algorithm swells in the parameters, so they get random values,
//! and the gcd is interpolated (Brown).

use super::embedding::Embedding;
use super::{Domain, Univariate};
use crate::ErrorKind;
use crate::field::{InField, JobField, PrimeField, in_growing_fields};
use crate::gcd::finite;
use crate::gcd::gcd_of;
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Poly, Var, variables_of};
use crate::random::Random;
use crate::{Error, Result};

/// The values of a parameter are below this, so that hardly any is unlucky.
const VALUES: u64 = 1 << 20;
/// This many unlucky values or wrong gcds in a row mean a fault.
const ATTEMPTS: u64 = 20;
/// A finite field of this order has enough points of its own.
const LEAST_OWN_ORDER: u64 = 1 << 10;
/// Images in one variable are dense.
const MAX_DEGREE: u64 = 1 << 16;

fn unlucky() -> Error {
    Error::limit("no values of the parameters suit a gcd over the roots")
}

struct InFiniteField<'a> {
    polys: &'a [Poly],
    base: PrimeField,
    domain: &'a Domain,
}

impl<F: JobField> Embedding<F> {
    /// A monic gcd has its coefficients in the field of the polynomials. `None` if the points were unlucky.
    fn gcd(&self, polys: &[Poly], random: &mut Random) -> Result<Option<Poly>> {
        let images = polys.iter().map(|poly| self.image(poly)).collect();
        Ok(finite::gcd_of(self.field, images, random)?.map(|common| self.preimage(&common)))
    }
}

impl InField for InFiniteField<'_> {
    type Output = Poly;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Poly>> {
        let random = &mut Random::fixed(field.order());
        let embedding = Embedding::new(field, self.base, self.domain, random)?;
        embedding.gcd(self.polys, random)
    }
}

impl Domain {
    /// The monic gcd, proved by division. `a` is not zero.
    pub fn interpolated_gcd(&self, a: &Univariate, b: &Univariate) -> Result<Univariate> {
        let var = self.names.len() as Var;
        let cleared = |poly: &Univariate| poly.joined(var, self)?.numerator().expand(self.budget);
        let wholes = [cleared(a)?, cleared(b)?];
        let parameters = variables_of(&wholes).into_iter().filter(|&other| other != var && !self.is_generator(other));
        let degrees = Vec::from_iter(parameters.map(|parameter| (parameter, wholes[0].degree_in(parameter))));
        if degrees.is_empty() || self.field.is_some() || self.has_functions() {
            return self.gcd(a, b);
        }
        let [a, b] = wholes.map(|whole| Univariate::of_poly(&whole, var));
        let mut random = Random::fixed(0);
        for _ in 0..ATTEMPTS {
            let common = self.monic(&self.interpolated(&a, &b, &degrees, &mut random)?)?;
            if self.div_rem(&a, &common)?.1.is_zero() && self.div_rem(&b, &common)?.1.is_zero() {
                return Ok(common);
            }
        }
        Err(unlucky())
    }

    /// The gcd with the leading coefficient of `a`, which makes it a polynomial within the parameters' `degrees` in
    /// `a`. Unlucky values give a wrong one, but never one of too low a degree.
    fn interpolated(
        &self,
        a: &Univariate,
        b: &Univariate,
        degrees: &[(Var, u64)],
        random: &mut Random,
    ) -> Result<Univariate> {
        let lead = &a.0[a.degree()];
        let Some((&(var, degree), others)) = degrees.split_last() else {
            return self.scaled(&self.gcd(a, b)?, lead);
        };
        let mut sum = Univariate::default();
        let mut vanishing = Poly::one();
        let mut points = 0;
        for _ in 0..2 * degree + ATTEMPTS {
            let value = Int::from(random.u64(1..VALUES));
            let number = Rational::from(value.clone());
            let mut values = vec![None; self.names.len()];
            values[var as usize] = Some(&number);
            let at = |poly: &Univariate| {
                let coefficients = poly.0.iter().map(|part| part.substituted(&values).expect("there are no poles"));
                Univariate::new(coefficients.collect())
            };
            let (first, weight) = (at(a), vanishing.at(&values).0);
            if first.0.len() < a.0.len() || weight.is_zero() {
                continue;
            }
            let image = self.interpolated(&first, &at(b), others, random)?;
            if image.degree() == 0 {
                return Ok(Univariate(vec![lead.clone()]));
            } else if points > 0 && image.degree() < sum.degree() {
                (sum, vanishing, points) = (Univariate::default(), Poly::one(), 0);
            } else if points == 0 || image.degree() == sum.degree() {
                let excess = self.less_product(&at(&sum), &image, &Univariate(vec![Fraction::ONE]))?;
                let basis = Fraction::from(vanishing.clone()).over(weight.into());
                sum = self.less_product(&sum, &excess, &Univariate(vec![basis]))?;
                (vanishing, points) = (&vanishing * &(&Poly::variable(var) - &Poly::constant(value)), points + 1);
                if excess.is_zero() || points > degree {
                    return Ok(sum);
                }
            }
        }
        Err(unlucky())
    }

    /// A gcd of reduced polynomials that are not zero, up to a number. The relations must all be between numbers.
    pub fn common_divisor(&self, polys: &[Poly]) -> Result<Poly> {
        if !polys.iter().any(|poly| self.has_generator(poly)) {
            return match self.field {
                Some(field) => polys.iter().try_fold(Poly::zero(), |all, poly| finite::modulo(field, &all, poly)),
                None => gcd_of(polys),
            };
        }
        if let Some(base) = self.field.filter(|_| self.is_embeddable()) {
            let least_order = polys.iter().map(finite::least_order).min().unwrap_or(0);
            let own = self.extension().filter(|embedding| embedding.order >= least_order.max(LEAST_OWN_ORDER));
            let in_own = own.and_then(|embedding| embedding.gcd(polys, &mut Random::fixed(0)).transpose());
            let job = &mut InFiniteField { polys, base, domain: self };
            match in_own.unwrap_or_else(|| in_growing_fields(base, self.degree(), least_order, job)) {
                // The relations give no field, or one that is too large.
                Err(error) if error.kind() == ErrorKind::Limit => {}
                common => return common,
            }
        }
        let shortest = polys.iter().min_by_key(|poly| poly.len()).expect("one has a generator");
        let mut parameters = shortest.variables().into_iter().filter(|&var| !self.is_generator(var));
        let Some(var) = parameters.find(|&var| self.may_share(polys, shortest, var)) else { return Ok(Poly::one()) };
        // What is shared mostly lacks the generators, and a gcd over the integers finds that far sooner.
        let plain = if self.field.is_none() { gcd_of(&self.coordinates(polys))? } else { Poly::one() };
        if !plain.is_constant() {
            let rest = Vec::from_iter(polys.iter().map(|poly| poly.div_exact(&plain).expect("a gcd divides")));
            return Ok(self.common_divisor(&rest)?.times(&plain));
        }
        if polys.iter().any(|poly| poly.degree_in(var) > MAX_DEGREE) {
            return Err(Error::limit("the degrees are too high to bring a fraction to lowest terms"));
        }
        let content = |polys: &[Poly]| {
            self.common_divisor(&Vec::from_iter(polys.iter().flat_map(|poly| poly.split(var).into_values())))
        };
        let monic = polys.iter().try_fold(Univariate::of_poly(shortest, var), |common, poly| {
            self.interpolated_gcd(&common, &Univariate::of_poly(poly, var))
        })?;
        let multiple = self.numerator_at(&monic, var)?;
        let excess = content(std::slice::from_ref(&multiple))?;
        let common = Fraction::from(multiple).over(excess.into()).times(content(polys)?.into());
        Ok(self.normal(common)?.expand_parts(self.budget)?.0)
    }

    /// The coefficients of all the monomials in the generators.
    fn coordinates(&self, polys: &[Poly]) -> Vec<Poly> {
        self.relations.iter().fold(polys.to_vec(), |parts, relation| {
            parts.iter().flat_map(|part| part.split(relation.var).into_values()).collect()
        })
    }

    /// Over a finite field with relations, without what a plain quotient's parts share. The conjugates that clear its
    /// denominator would multiply the degree of that.
    pub(super) fn cancelled_in_extension(&self, fraction: Fraction) -> Result<Fraction> {
        let has = |sign: i64| {
            let suits = |base: &Poly| self.has_generator(base) && !self.is_number(base);
            fraction.factors().iter().any(|(base, power)| *power == sign && suits(base))
        };
        let is_plain = || has(-1) && has(1) && fraction.factors().iter().all(|factor| factor.1.abs() == 1);
        let Some(embedding) = self.field.filter(|_| is_plain()).and_then(|_| self.extension()) else {
            return Ok(fraction);
        };
        let (inside, outside) = fraction.clone().partition(&self.generators());
        let parts = <[Poly; 2]>::from(inside.expand_parts(self.budget)?);
        let images = parts.each_ref().map(|part| embedding.image(part));
        if images.iter().any(Poly::is_zero) {
            return Ok(fraction);
        }
        let common = embedding.image(&self.common_divisor(&parts.map(|part| self.remainder(part)))?);
        let rest =
            |image: Poly| embedding.preimage(&image.quotient_in(embedding.field, &common).expect("a gcd divides"));
        let [above, below] = images.map(rest).map(Fraction::from);
        Ok(above.over(below).times(outside))
    }

    /// For a domain without points. Only the other parameters get values. Euclid's algorithm fails on a zero divisor, so
    /// its verdict holds at every root of a reducible relation.
    fn is_coprime_at_some_point(&self, polys: &[Poly], first: &Poly, var: Var) -> bool {
        const POINTS: usize = 3;
        let mut random = Random::fixed(1);
        let mut is_coprime = || {
            let values = Vec::from_iter(self.names.iter().map(|_| Int::from(random.u64(1..VALUES))));
            let value = |other: Var| values.get(other as usize).filter(|_| other != var && !self.is_generator(other));
            let image =
                |poly: &Poly| Univariate::of_poly(&self.residues(poly.substitute(|other| value(other).cloned())), var);
            let start =
                self.monic(&Some(image(first)).filter(|start| start.degree() as u64 == first.degree_in(var))?).ok()?;
            Some(polys.iter().try_fold(start, |common, poly| self.gcd(&common, &image(poly))).ok()?.degree() == 0)
        };
        (0..POINTS).any(|_| is_coprime() == Some(true))
    }

    /// False if images show that no common divisor has `var`.
    fn may_share(&self, polys: &[Poly], first: &Poly, var: Var) -> bool {
        if polys.iter().any(|poly| poly.degree_in(var) == 0) {
            return false;
        }
        let is_low = polys.iter().all(|poly| poly.degree_in(var) <= MAX_DEGREE);
        let Some(point) = self.witness().filter(|_| is_low) else {
            return !is_low || !self.is_coprime_at_some_point(polys, first, var);
        };
        let start = point.image(first, var);
        start.degree() as u64 != first.degree_in(var)
            || polys.iter().fold(start, |common, poly| common.gcd(&point.image(poly, var))).degree() > 0
    }
}
