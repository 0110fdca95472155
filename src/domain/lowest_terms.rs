//! Lowest terms that bring no new pole. Functions and roots of parameters stay in a denominator, and only its divisors
//! are cancelled.
//!
//! With sines, factors are not unique, so there is no gcd. What cancels is a whole factor of the denominator, or a
//! common factor that shows when a relation is solved for its generator or for its parameter.

use super::atom::is_atom;
use super::{Domain, Relation, Univariate, pole};
use crate::poly::{Expansion, Fraction, Poly, Var};
use crate::{ErrorKind, Result};

/// A division by the conjugates is tried if the norm has at most so many terms, and takes so many products.
const MAX_NORM_TERMS: f64 = 2e4;
const MAX_NORM_PRODUCTS: f64 = 2e7;
/// A long division holds all the coefficients in its variable.
const MAX_DIVIDED_DEGREE: u64 = 4096;
/// A relation is solved for its parameter only for polynomials of at most so many terms and this degree.
const MAX_SWAPPED_TERMS: usize = 5000;
const MAX_SWAPPED_DEGREE: u64 = 200;
/// Reducing a rationalised denominator may bring a root of a number back, and each round may show a new common factor.
const ROUNDS: usize = 4;

/// A search for a common factor is given up at a limit, and where it meets a zero divisor.
fn attempt<T>(search: Result<Option<T>>) -> Result<Option<T>> {
    search.or_else(
        |error| if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Input) { Ok(None) } else { Err(error) },
    )
}

impl Domain {
    /// Whether some generator depends on a parameter, as a sine does.
    pub fn has_functions(&self) -> bool {
        self.relations.iter().any(|relation| relation.poly.variables().into_iter().any(|var| !self.is_generator(var)))
    }

    /// Whether lowest terms may differ from the normal form.
    pub fn keeps_denominators(&self) -> bool {
        let has_atoms = || (0..self.names.len() as Var).any(|var| self.is_function(var));
        self.has_functions()
            || !self.abbreviations.is_empty()
            || !self.relations.is_empty() && (self.has_plain_denominators || has_atoms())
    }

    /// Whether irreducible factors put a quotient in lowest terms.
    pub fn has_unique_factors(&self) -> bool {
        !self.keeps_denominators() && self.doubt.is_none()
    }

    /// Whether a variable is a function, or a root of something that is no number.
    fn is_function(&self, var: Var) -> bool {
        (is_atom(&self.names[var as usize]) || self.is_generator(var)) && !self.is_numeric(var)
    }

    /// The form of a result. A denominator that is zero or a zero divisor is an error.
    pub fn lowest_terms(&self, fraction: Fraction) -> Result<Fraction> {
        self.shorter_form(fraction, Self::as_result)
    }

    /// The form of an input: the factors of its denominator stay apart, and only a number among them is rationalised.
    pub fn input_form(&self, fraction: Fraction) -> Result<Fraction> {
        self.shorter_form(fraction, Self::cancelled)
    }

    fn as_result(&self, mut fraction: Fraction) -> Result<Fraction> {
        if fraction.is_polynomial() || !self.keeps_denominators() {
            return self.normal(fraction);
        }
        fraction = self.cancelled(fraction)?;
        let numbers = self.restricted(|_| !self.has_plain_denominators).numbers();
        for _ in 0..ROUNDS {
            let rationalised = self.rationalised(fraction, &numbers)?;
            let parts = rationalised.clone().expand_parts(self.budget)?;
            if self.is_reduced(&parts.0) && self.is_reduced(&parts.1) {
                return Ok(rationalised);
            }
            fraction = self.cancelled(rationalised.numerator().over(self.normal(rationalised.denominator())?))?;
        }
        self.with_relations(Vec::new()).normal(fraction)
    }

    /// With the roots of `numbers` out of the denominator, except in a factor that has a function. The conjugates of
    /// that would bring poles: cos t − √3·sin t has none where cos t + √3·sin t has.
    fn rationalised(&self, fraction: Fraction, numbers: &Self) -> Result<Fraction> {
        let mut rest = fraction.clone();
        let mut kept = Fraction::ONE;
        for (factor, exponent) in fraction.factors().iter().filter(|factor| factor.1 < 0) {
            let functions = Vec::from_iter(factor.variables().into_iter().filter(|&var| self.is_function(var)));
            if functions.is_empty() || !numbers.has_generator(factor) {
                continue;
            }
            let coefficients = functions.iter().fold(vec![factor.clone()], |parts, &var| {
                parts.iter().flat_map(|part| part.split(var).into_values()).collect()
            });
            let content = attempt(numbers.common_divisor(&coefficients).map(Some))?.unwrap_or_else(Poly::one);
            let primitive = numbers.ratio(factor, &content)?.numerator();
            let lead = self.leading_number(&primitive.clone().expand(self.budget)?);
            let monic = numbers.normal(primitive.clone().over(lead.into()))?;
            let is_rational = monic.variables().into_iter().all(|var| !numbers.is_generator(var));
            let staying = if is_rational { monic } else { primitive };
            let leaving = numbers.normal(Fraction::from(factor.clone()).over(staying.clone()))?;
            rest = rest.times(leaving.over(factor.clone().into()).pow(*exponent));
            kept = kept.times(staying.pow(*exponent));
        }
        let product = numbers.normal(rest)?.times(kept);
        if self.field.is_some() { self.in_lowest_residues(product) } else { Ok(product) }
    }

    /// The coefficient of the leading monomial in all that is no number.
    pub(super) fn leading_number(&self, poly: &Poly) -> Poly {
        let parameters = poly.variables().into_iter().filter(|&var| !self.is_numeric(var));
        parameters.fold(poly.clone(), |lead, var| lead.leading_in(var))
    }

    /// In normal form.
    pub(super) fn ratio(&self, above: &Poly, below: &Poly) -> Result<Fraction> {
        self.normal(Fraction::from(above.clone()).over(below.clone().into()))
    }

    fn is_reduced(&self, poly: &Poly) -> bool {
        self.relations.iter().all(|relation| poly.degree_in(relation.var) < relation.degree)
    }

    /// With the numerator and each factor of the denominator reduced, less what they share.
    fn cancelled(&self, fraction: Fraction) -> Result<Fraction> {
        if fraction.is_polynomial() || self.relations.is_empty() {
            return self.normal(fraction);
        }
        let mut divisors = Vec::new();
        for (base, exponent) in fraction.denominator().powers() {
            let (base, exponent) = if base.len() == 1 { (base.pow(exponent as u64), 1) } else { (base, exponent) };
            divisors.push(self.divisor(base)?.pow(exponent));
        }
        let number = self.normal(Fraction::from(fraction.constant().denominator().clone()).pow(-1))?;
        let above = self.normal(fraction.numerator())?.times(number);
        let whole = divisors.into_iter().fold(above, Fraction::over).reduced()?;
        let mut above = whole.numerator();
        let mut below = Fraction::from(whole.constant().denominator().clone());
        for (base, exponent) in whole.denominator().powers() {
            let mut left = exponent;
            while left > 0 && !above.is_zero() {
                let Some([quotient, rest]) = self.pair_without_common_factor(&above, &base)? else { break };
                (above, below, left) =
                    (quotient.numerator(), below.times(rest).times(quotient.denominator()), left - 1);
            }
            below = below.times(Fraction::from(base).pow(left));
        }
        self.with_relations(Vec::new()).normal(above.over(below))
    }

    /// A polynomial in normal form, which must be a unit. Only the user's own relations can have zero divisors.
    fn divisor(&self, poly: Poly) -> Result<Fraction> {
        let normal = self.normal(poly.into())?;
        if normal.is_zero() {
            return Err(pole());
        }
        if !self.stated.is_empty() && self.extension().is_none() {
            self.reciprocal(&normal)?;
        }
        Ok(normal)
    }

    fn pair_without_common_factor(&self, above: &Fraction, below: &Poly) -> Result<Option<[Fraction; 2]>> {
        if !below.variables().into_iter().chain(above.variables()).any(|var| self.is_related(var)) {
            return Ok(None);
        }
        let above = above.clone().expand(self.budget)?;
        if !self.is_number(below) {
            let parts = self.without_common_factor(&[above, below.clone()])?;
            return Ok(parts.map(|parts| parts.try_into().expect("there were two")));
        }
        // A number divides everything. With plain denominators it must do so visibly.
        let quotient = self.ratio(&above, below)?;
        let is_visible =
            quotient.constant().is_integer() && quotient.factors().iter().all(|q| q.0.len() <= above.len());
        Ok((is_visible && self.has_generator(&above) || !self.has_plain_denominators)
            .then_some([quotient, Fraction::ONE]))
    }

    /// Reduced polynomials that are not zero, divided by a common factor that is no number; `None` if none is found.
    fn without_common_factor(&self, polys: &[Poly]) -> Result<Option<Vec<Fraction>>> {
        let last = polys.last().expect("there are some");
        if self.has_generator(last) && !self.is_number(last) {
            let quotients = polys.iter().map(|poly| attempt(self.quotient(poly, last)).transpose());
            if let Some(quotients) = quotients.collect::<Option<Result<Vec<_>>>>() {
                return quotients.map(Some);
            }
        }
        let numbers = self.numbers();
        if let Some(parts) = attempt(numbers.over_common_divisor(polys))? {
            return Ok(Some(parts));
        }
        let is_small = polys.iter().map(Poly::len).sum::<usize>() <= MAX_SWAPPED_TERMS
            && polys.iter().all(|poly| poly.total_degree() <= MAX_SWAPPED_DEGREE);
        for swapped in self.relations.iter().filter(|_| is_small).filter_map(|relation| self.swapped(relation, polys)) {
            let (rewritten, scales): (Vec<Poly>, Vec<Fraction>) =
                polys.iter().map(|poly| swapped.reduce(poly.clone())).unzip();
            if let Some(parts) = attempt(numbers.over_common_divisor(&rewritten))? {
                let back = |(part, scale): (Fraction, Fraction)| self.normal(part.over(scale));
                return parts.into_iter().zip(scales).map(back).collect::<Result<_>>().map(Some);
            }
        }
        Ok(None)
    }

    /// `None` if their gcd is a number. The relations must all be between numbers.
    fn over_common_divisor(&self, polys: &[Poly]) -> Result<Option<Vec<Fraction>>> {
        let common = self.common_divisor(polys)?;
        (!self.is_number(&common)).then(|| polys.iter().map(|poly| self.ratio(poly, &common)).collect()).transpose()
    }

    /// The domain of one relation, solved for a parameter of the `polys` in place of its generator: cos² = 1 − sin², or
    /// x = √x·√x.
    fn swapped(&self, relation: &Relation, polys: &[Poly]) -> Option<Self> {
        let suits = |&(var, degree): &(Var, u64)| {
            !self.is_generator(var)
                && relation.poly.leading_in(var).is_constant()
                && polys.iter().any(|poly| poly.degree_in(var) >= degree)
                && polys.iter().any(|poly| poly.degree_in(relation.var) > 0)
        };
        let (var, _) = relation.poly.degrees().into_iter().filter(suits).min_by_key(|power| power.1)?;
        Some(self.with_relations(vec![Relation::new(var, relation.poly.clone())]))
    }

    /// Of reduced polynomials, if it is a polynomial and not too costly to find.
    fn quotient(&self, above: &Poly, below: &Poly) -> Result<Option<Fraction>> {
        let main = below.degrees().into_iter().filter(|power| !self.is_related(power.0)).max_by_key(|power| power.1);
        let Some((var, degree)) = main.filter(|_| self.has_generator(below)) else {
            return self.quotient_by_conjugates(above, below);
        };
        if !(degree..=MAX_DIVIDED_DEGREE).contains(&above.degree_in(var)) {
            return Ok(None);
        }
        let mut rest = Univariate::of_poly(above, var).0;
        let mut divisor = below.coefficients_in(var);
        let lead = divisor.pop().expect("it has the variable");
        let mut quotient = Vec::new();
        while rest.len() > divisor.len() {
            let (top, scale) = rest.pop().expect("it is longer").expand_parts(self.budget)?;
            let part = if top.is_zero() { Some(Fraction::ZERO) } else { self.quotient(&top, &lead)? };
            let Some(part) = part.filter(|_| scale.is_constant()).map(|part| part.over(scale.into())) else {
                return Ok(None);
            };
            for (coefficient, term) in rest.iter_mut().rev().zip(divisor.iter().rev()) {
                *coefficient = self.minus_product(coefficient, &part, &term.clone().into())?;
            }
            quotient.push(part);
        }
        quotient.reverse();
        rest.iter().all(Fraction::is_zero).then(|| self.value_at(&Univariate(quotient), var)).transpose()
    }

    fn quotient_by_conjugates(&self, above: &Poly, below: &Poly) -> Result<Option<Fraction>> {
        let norm_terms = self.norm_terms(below);
        if norm_terms > MAX_NORM_TERMS || norm_terms * above.len() as f64 > MAX_NORM_PRODUCTS {
            return Ok(None);
        }
        Ok(Some(self.ratio(above, below)?).filter(Fraction::is_polynomial))
    }

    /// About how many terms the product of a polynomial's conjugates has.
    pub fn norm_terms(&self, poly: &Poly) -> f64 {
        let degrees = self.relations_under(poly.variables()).into_iter().map(|relation| relation.degree as i64);
        Expansion::of(&[(poly.clone(), degrees.fold(1, i64::saturating_mul))]).terms
    }

    /// Polynomials reduced by the relations, and multiplied alike so that they stay polynomials.
    pub fn reduced_together(&self, polys: Vec<Poly>) -> Result<Vec<Poly>> {
        if polys.iter().all(|poly| self.is_reduced(poly)) {
            return Ok(polys.into_iter().map(|poly| self.residues(poly)).collect());
        }
        self.cleared(polys.into_iter().map(|poly| self.reduced(poly)).collect())
    }

    /// Times their denominators, and without the factors that they visibly share.
    fn cleared(&self, mut parts: Vec<Fraction>) -> Result<Vec<Poly>> {
        Fraction::take_common_factor(&mut Vec::from_iter(&mut parts));
        parts.into_iter().map(|part| Ok(self.residues(part.expand(self.budget)?))).collect()
    }

    /// A multiple of a vector whose entries share no factor. The entry at `place` is not zero. Its leading coefficient
    /// becomes a positive integer, or one modulo a prime.
    pub fn primitive(&self, vector: Vec<Poly>, place: usize) -> Result<Vec<Poly>> {
        let mut vector = self.reduced_together(vector)?;
        let others = (0..vector.len()).filter(|&other| other != place && !vector[other].is_zero());
        let present = Vec::from_iter(others.chain([place]));
        let mut entries =
            Vec::from_iter(present.iter().map(|&index| std::mem::replace(&mut vector[index], Poly::zero())));
        for _ in 0..ROUNDS {
            let Some(parts) = self.without_common_factor(&entries)? else { break };
            entries = self.cleared(parts)?;
        }
        let last = entries.last().expect("the place is among them");
        let lead = self.leading_number(last);
        let is_kept = self.has_plain_denominators && !lead.is_constant();
        let lead = if is_kept { last.leading_coefficient().clone().into() } else { Fraction::from(lead) };
        let inverse = attempt(self.reciprocal(&lead).map(Some))?.unwrap_or(Fraction::ONE);
        let scaled =
            entries.into_iter().map(|entry| self.product(&entry.into(), &inverse)).collect::<Result<Vec<_>>>()?;
        let entries = match self.field {
            Some(_) => scaled.into_iter().map(|entry| entry.expand(self.budget)).collect::<Result<_>>()?,
            None => self.cleared(scaled)?,
        };
        present.into_iter().zip(entries).for_each(|(index, entry)| vector[index] = entry);
        Ok(vector)
    }
}
