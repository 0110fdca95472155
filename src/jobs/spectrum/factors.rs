//! The monic irreducible factors of a polynomial in one variable, over all the other symbols and their relations.

use crate::domain::{Place, Relation, Univariate};
use crate::factor::over_extension;
use crate::field::{Field, PrimeField};
use crate::jobs::algebra::Algebra;
use crate::jobs::factor::{display_order, factored};
use crate::poly::{Fraction, Poly, Var};
use crate::slices::Sorting;
use crate::upoly::UPoly;
use crate::{Error, ErrorKind, Result};

#[derive(Clone)]
pub struct Factor {
    pub poly: Univariate,
    pub multiplicity: usize,
}

impl Factor {
    pub fn degree(&self) -> usize {
        self.poly.degree()
    }
}

/// Which factors must be irreducible.
#[derive(Clone, Copy, PartialEq)]
pub enum Splitting {
    All,
    Repeated,
}

fn with_variable(product: &Fraction, var: Var) -> Vec<(Poly, usize)> {
    let powers = product.powers().filter(|(base, exponent)| *exponent > 0 && base.degree_in(var) > 0);
    powers.map(|(base, exponent)| (base, exponent as usize)).collect()
}

/// Beside a reducible relation of the user's, two eigenvalues may be equal at one of its roots and differ at another.
pub fn require_field(algebra: &Algebra) -> Result<()> {
    let domain = &algebra.domain;
    if domain.stated.is_empty() || domain.has_telling_points(&mut algebra.context.random()) {
        return Ok(());
    }
    for (count, relation) in domain.relations.iter().enumerate().filter(|(_, relation)| relation.degree > 1) {
        let mut context = algebra.context.clone();
        let is_earlier = |other: &Relation| domain.relations[..count].iter().any(|earlier| earlier.var == other.var);
        context.domain = Some(domain.restricted(is_earlier).into());
        let found = factors(
            relation.poly.clone().into(),
            relation.var,
            Splitting::All,
            &Algebra::new(&algebra.names, &context),
        )?;
        if found.iter().all(|factor| (factor.degree() as u64) < relation.degree) {
            let text = relation.poly.describe(&algebra.names);
            return Err(Error::input(format!("the relation {text} is reducible, and this job needs a field"))
                .hint("give one of its factors with --where"));
        }
    }
    Ok(())
}

/// By degree. Rational roots ascend.
pub fn factors(polynomial: Fraction, var: Var, splitting: Splitting, algebra: &Algebra) -> Result<Vec<Factor>> {
    let (context, domain) = (&algebra.context, &algebra.domain);
    let mut product = if context.domain.is_none() { polynomial.reduced()? } else { polynomial }.partition(&[var]).0;
    let mut parts = Vec::new();
    if splitting == Splitting::Repeated && context.domain.is_none() {
        let all = context.stage("factoring", || algebra.square_free_parts(&product, var))?;
        let repeated: Vec<_>;
        (parts, repeated) = all.into_iter().partition(|part| part.1 == 1);
        product = repeated
            .into_iter()
            .fold(Fraction::ONE, |all, (part, power)| all.times(Fraction::from(part).pow(power as i64)));
    }
    // With functions the factors are first those of a polynomial in all the symbols.
    let mut of_symbols = context.clone();
    if domain.has_functions() {
        let normal = |(base, exponent): (Poly, i64)| Ok(domain.normal(base.into())?.pow(exponent));
        product =
            product.powers().map(normal).collect::<Result<Vec<_>>>()?.into_iter().fold(Fraction::ONE, Fraction::times);
        of_symbols.domain = domain.field.map(|_| domain.numbers().into());
    }
    parts.extend(with_variable(&factored(vec![product.partition(&[var]).0], &algebra.names, &of_symbols)?[0], var));
    let is_too_large = domain.field.is_some_and(|field| field.prime().checked_pow(domain.numbers().degree()).is_none());
    if is_too_large && parts.iter().any(|part| part.0.degree_in(var) > 1) {
        return Err(Error::limit(
            "the eigenvalues need factors over a field of more than 2^64 elements, which is the limit",
        ));
    }
    let monic = |(poly, multiplicity): &(Poly, usize)| {
        Ok(Factor { poly: domain.monic(&Univariate::of_poly(poly, var))?, multiplicity: *multiplicity })
    };
    let mut factors: Vec<Factor> = parts.iter().map(monic).collect::<Result<_>>()?;
    if !are_distinct(&parts, var, algebra) {
        let powers = factors.iter().flat_map(|factor| std::iter::repeat_n(&factor.poly, factor.multiplicity));
        let whole =
            powers.into_iter().try_fold(Univariate(vec![Fraction::ONE]), |all, poly| domain.times(&all, poly))?;
        let parts = context.stage("factoring", || domain.square_free_parts(&whole))?;
        factors = parts.into_iter().map(|(poly, multiplicity)| Factor { poly, multiplicity }).collect();
    }
    if domain.has_functions() {
        factors = factors.into_iter().map(|factor| split(factor, algebra)).collect::<Result<Vec<_>>>()?.concat();
    }
    sorted(factors, var, algebra)
}

/// Whether no root is met twice, as far as a point shows. Modulo a prime that is so for irreducible factors.
fn are_distinct(parts: &[(Poly, usize)], var: Var, algebra: &Algebra) -> bool {
    let domain = &algebra.domain;
    let Some(field) = domain.field else {
        return domain.witness().map_or(!domain.has_functions(), |point| {
            let field = PrimeField::new(point.field.prime(), algebra.context.simd);
            have_simple_roots(parts, var, field, |part| UPoly::of(field, &point.image(part, var).lifted()))
        });
    };
    !domain.has_functions()
        || match domain.finite_place(field, Place::LEAST_ORDER, &mut algebra.context.random()) {
            Some(Place::Prime(at)) => have_simple_roots(parts, var, field, |part| at.image(part, var)),
            Some(Place::Extension(at)) => {
                have_simple_roots(parts, var, at.field, |part| at.image(&field.residues(part), var))
            }
            _ => false,
        }
}

fn have_simple_roots<F: Field>(parts: &[(Poly, usize)], var: Var, field: F, image: impl Fn(&Poly) -> UPoly<F>) -> bool {
    let product = parts.iter().fold(UPoly::one(field), |all, part| &all * &image(&part.0));
    product.square_free().degree() as u64 == parts.iter().map(|part| part.0.degree_in(var)).sum::<u64>()
}

/// The factors that only the relations give.
fn split(factor: Factor, algebra: &Algebra) -> Result<Vec<Factor>> {
    let (context, domain) = (&algebra.context, &algebra.domain);
    let is_modular = domain.field.is_some();
    if factor.degree() == 1 || !is_modular && domain.has_irreducible_image(&factor.poly, &mut context.random()) {
        return Ok(vec![factor]);
    }
    match (!is_modular).then(|| context.stage("factoring", || over_extension(&factor.poly, domain, context))) {
        Some(Ok(parts)) => {
            Ok(parts.into_iter().map(|poly| Factor { poly, multiplicity: factor.multiplicity }).collect())
        }
        Some(Err(error)) if error.kind() != ErrorKind::Limit => Err(error),
        _ => {
            context.monitor.note(format!("a factor of degree {} may split further by the relations", factor.degree()));
            Ok(vec![factor])
        }
    }
}

fn sorted(factors: Vec<Factor>, var: Var, algebra: &Algebra) -> Result<Vec<Factor>> {
    let keyed = |factor: Factor| {
        let root = (factor.degree() == 1).then(|| algebra.normal(-factor.poly.0[0].clone())).transpose()?;
        Ok((root.and_then(|root| root.as_constant().cloned()), algebra.domain.numerator_at(&factor.poly, var)?, factor))
    };
    let mut all: Vec<_> = factors.into_iter().map(keyed).collect::<Result<_>>()?;
    all.order_by(|a, b| match (&a.0, &b.0) {
        (Some(a), Some(b)) => a.cmp(b),
        _ => (a.2.degree(), a.0.is_none()).cmp(&(b.2.degree(), b.0.is_none())).then_with(|| display_order(&a.1, &b.1)),
    });
    Ok(all.into_iter().map(|keyed| keyed.2).collect())
}
