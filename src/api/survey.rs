//! Facts about a generic discriminant that is too large to keep.

use super::engine::Engine;
use super::outcome::Outcome;
use super::summary::Summary;
use super::system::System;
use crate::integer::Rational;
use crate::jobs::discriminant;
use crate::poly::Var;
use crate::text::{self, Source};
use crate::{Error, Result};

/// The powers of a product of a0, …, aN.
fn powers(text: &str, degree: usize) -> Result<Vec<(Var, i64)>> {
    let unfit = |why: &str| Error::input(format!("`{text}` is not a monomial in a0 to a{degree}: {why}"));
    let system = text::read_system(&mut Source::new("input", text.into()))?;
    let [product] = &system.expressions[..] else { return Err(unfit("it is not one expression")) };
    if !product.factors().is_empty() || *product.constant() != Rational::ONE || !product.is_polynomial() {
        return Err(unfit("it is not a product of powers").hint("write it like a0^2*a3^2"));
    }
    let power = |&(var, exponent): &(Var, i64)| {
        let name = &system.names[var as usize];
        let index = (0..=degree).find(|index| *name == format!("a{index}"));
        Ok((index.ok_or_else(|| unfit(&format!("it has `{name}`")))? as Var, exponent))
    };
    product.monomial().iter().map(power).collect()
}

impl Engine {
    /// The size of the discriminant of aN·x^N + … + a0, and the coefficients of some monomials in it. No other term is
    /// kept, and the job can be split into shards. It is checked at `checks` random points or more.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let summary = engine.survey_generic_discriminant(3, &["a0^2*a3^2", "a1^4"], 1)?.into_value()?;
    /// assert_eq!((summary.terms, summary.coefficients), (5, vec![(-27).into(), 0.into()]));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn survey_generic_discriminant(
        &self,
        degree: usize,
        monomials: &[&str],
        checks: usize,
    ) -> Result<Outcome<Summary>> {
        let with_factors = self.wants_factors;
        let polynomial = self.perform(|_| System::generic_polynomial(degree))?.into_value()?;
        let read = |_: &_| monomials.iter().map(|text| powers(text, degree)).collect::<Result<Vec<_>>>();
        let monomials = self.perform(read)?.into_value()?;
        self.operate_on_system(&polynomial, true, &|polynomial, context| {
            context.options.check_weights(&polynomial.names)?;
            let generic = discriminant::as_generic(&polynomial, degree as Var + 1, checks, context)?;
            let generic = generic.filter(|_| context.domain.is_none()).ok_or_else(|| {
                Error::input("chosen coefficients need a degree of at least 2, rational numbers and the method cayley")
            })?;
            Ok(generic
                .census(&monomials, context)
                .then(move |census, _| Ok(Summary::of_census(census, degree, with_factors))))
        })
    }
}
