//! Functions as they were typed. `cos(p - q)` is one variable where its expansion has two terms in four, so a job is
//! smaller in such abbreviations, and often so is its result.

use super::{Domain, Univariate, pole};
use crate::Result;
use crate::poly::{Fraction, Poly, Var};

/// A result that is not zero is expanded, to see whether that is shorter, only up to this many terms.
const MAX_TRIED_TERMS: f64 = 2e4;

impl Domain {
    /// Lets `var`, which is new, stand for an element.
    pub fn abbreviate(&mut self, var: Var, expansion: Fraction) {
        self.abbreviations.push((var, expansion));
        self.witness.take();
        self.extension = Default::default();
    }

    pub fn is_abbreviation(&self, var: Var) -> bool {
        self.abbreviations.iter().any(|known| known.0 == var)
    }

    /// Adds a polynomial of which the abbreviation `var` is a root.
    pub fn relate_abbreviation(&mut self, var: Var, poly: &Univariate) -> Result<()> {
        self.abbreviated_relations.push(self.with_relations(Vec::new()).relation(var, poly)?);
        Ok(())
    }

    /// The domain in which the abbreviations are variables, with only the relations between themselves.
    pub fn abbreviated(&self) -> Self {
        self.with_relations([&self.relations[..], &self.abbreviated_relations].concat())
    }

    pub fn is_abbreviated(&self, fraction: &Fraction) -> bool {
        !self.abbreviations.is_empty() && fraction.variables().into_iter().any(|var| self.is_abbreviation(var))
    }

    /// With no abbreviation, and not reduced.
    pub(super) fn expanded(&self, fraction: Fraction) -> Result<Fraction> {
        if !self.is_abbreviated(&fraction) {
            return Ok(fraction);
        }
        let mut values = Vec::from_iter((0..self.names.len() as Var).map(Fraction::variable));
        self.abbreviations.iter().for_each(|(var, expansion)| values[*var as usize] = expansion.clone());
        fraction.composed(&values, self.budget)?.ok_or_else(pole)
    }

    /// An element in `form`, with its abbreviations or expanded, whichever is shorter.
    pub(super) fn shorter_form(
        &self,
        fraction: Fraction,
        form: fn(&Self, Fraction) -> Result<Fraction>,
    ) -> Result<Fraction> {
        if !self.is_abbreviated(&fraction) {
            return form(self, fraction);
        }
        let is_nonzero = self.witness().and_then(|point| point.fraction(&fraction)).is_some_and(|value| value != 0);
        let is_worth_trying = self.expanded_terms(&fraction) <= MAX_TRIED_TERMS;
        let expanded =
            (is_worth_trying || !is_nonzero).then(|| form(self, self.expanded(fraction.clone())?)).transpose()?;
        let abbreviated = self.abbreviated();
        let typed = form(&abbreviated, self.with_short_factors(fraction, &abbreviated)?)?;
        Ok(expanded.filter(|expanded| self.text_len(expanded) <= self.text_len(&typed)).unwrap_or(typed))
    }

    /// With each factor expanded that is then a shorter polynomial, as a determinant often is.
    fn with_short_factors(&self, fraction: Fraction, abbreviated: &Self) -> Result<Fraction> {
        let mut product = Fraction::term(fraction.constant().clone(), fraction.monomial().to_vec());
        for (factor, exponent) in fraction.factors() {
            let typed = abbreviated.normal(factor.clone().into())?;
            let expanded =
                (self.expanded_terms(&typed) <= MAX_TRIED_TERMS).then(|| self.expanded(typed.clone())).transpose()?;
            let expanded =
                expanded.filter(Fraction::is_polynomial).map(|expanded| self.normal(expanded)).transpose()?;
            let shorter = expanded.filter(|expanded| self.text_len(expanded) < self.text_len(&typed)).unwrap_or(typed);
            if shorter.is_zero() && *exponent < 0 {
                return Err(pole());
            }
            product = product.times(shorter.pow(*exponent));
        }
        Ok(product)
    }

    /// About how many terms the expansion of the numerator or the denominator forms.
    fn expanded_terms(&self, fraction: &Fraction) -> f64 {
        let len = |element: &Fraction| element.factors().iter().map(|factor| factor.0.len() as f64).product::<f64>();
        let of_power = |(var, exponent): (Var, u64)| {
            let known = self.abbreviations.iter().find(|known| known.0 == var);
            known.map_or(1.0, |known| len(&known.1).powf(exponent as f64))
        };
        let of_poly = |poly: Poly| {
            poly.terms().map(|(key, _)| poly.powers(key).into_iter().map(of_power).product::<f64>()).sum::<f64>()
        };
        let of_side =
            |side: Fraction| side.powers().map(|(base, exponent)| of_poly(base).powf(exponent as f64)).product::<f64>();
        of_side(fraction.numerator()).max(of_side(fraction.denominator()))
    }

    /// Its length as it is printed.
    pub fn text_len(&self, fraction: &Fraction) -> usize {
        let len = |(above, below): (Poly, Poly)| above.text(&self.names).len() + below.text(&self.names).len();
        fraction.clone().expand_parts(self.budget).map_or(usize::MAX, len)
    }
}
