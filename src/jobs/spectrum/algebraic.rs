//! The minimal polynomial of an algebraic number or function: that of the matrix that multiplies by it.

use super::{Splitting, plan as of_matrix};
use crate::domain::Context;
use crate::domain::atom::is_atom;
use crate::jobs::algebra::{Algebra, Rows};
use crate::plan::Task;
use crate::poly::{Fraction, Names, Poly, Var};
use crate::sys::parallel::*;
use crate::{Error, Result};

/// Of the field that its roots generate.
const MAX_DEGREE: u64 = 4096;

/// In `var`, over the parameters. The result is a product.
pub fn plan(element: &Fraction, var: Var, names: &Names, context: &Context) -> Result<Task<Fraction>> {
    let domain = Algebra::new(names, context).domain;
    if let Some(doubt) = &domain.doubt {
        return Err(doubt.clone());
    }
    let element = domain.normal(element.clone())?;
    let relations = domain.relations_under(element.variables());
    let under = relations.iter().flat_map(|relation| relation.poly.variables()).chain(element.variables());
    if let Some(other) = under.into_iter().find(|&var| is_atom(&names[var as usize]) && !domain.is_generator(var)) {
        return Err(Error::input(format!(
            "{} is not known to be algebraic, so this has no minimal polynomial",
            names[other as usize]
        )));
    }
    if relations.iter().fold(1, |all: u64, relation| all.saturating_mul(relation.degree)) > MAX_DEGREE {
        return Err(Error::limit(format!(
            "the roots generate a field of degree over {MAX_DEGREE}, which is the limit"
        )));
    }
    // The last generator's exponent runs fastest.
    let mut basis = vec![Poly::one()];
    for relation in &relations {
        let powers = |monomial: &Poly| {
            Vec::from_iter(
                (0..relation.degree).map(|k| monomial.clone().shifted(&[(relation.var, k)][..(k > 0).into()])),
            )
        };
        basis = basis.iter().flat_map(powers).collect();
    }
    let generators = Vec::from_iter(relations.iter().map(|relation| relation.var));
    let row = |monomial: &Poly| {
        let (inside, outside) = domain.product(&element, &monomial.clone().into())?.partition(&generators);
        let mut parts = vec![(0, inside.expand(context.memory)?)];
        for relation in &relations {
            let split = |(place, part): (u64, Poly)| {
                part.split(relation.var).into_iter().map(move |(k, rest)| (place * relation.degree + k, rest))
            };
            parts = parts.into_iter().flat_map(split).collect();
        }
        let entry = |(place, part): (u64, Poly)| Ok((place as u32, domain.normal(outside.clone().times(part.into()))?));
        parts.into_iter().filter(|_| !outside.is_zero()).map(entry).collect::<Result<Vec<_>>>()
    };
    let matrix = Rows { columns: basis.len(), rows: basis.par_iter().map(row).collect::<Result<_>>()? };
    let mut base = context.clone();
    base.domain = domain.field.map(|_| domain.restricted(|_| false).into());
    let algebra = Algebra::new(names, &base);
    if domain.stated.is_empty() && domain.field.is_none() {
        // In a field the characteristic polynomial is a power of the minimal one.
        let named = crate::matrix::NamedMatrix { names: names.clone(), ..algebra.named(&matrix) };
        return Ok(crate::jobs::square::characteristic(named, var, &algebra.context)?
            .in_context(algebra.context.clone())
            .then(move |polynomial, context| {
                let parts = algebra.square_free_parts(&polynomial.into_fraction(context)?, var)?;
                let product = Poly::product(parts.into_iter().map(|part| part.0).collect());
                Fraction::from(product.clone()).over(product.leading_in(var).into()).reduced()
            }));
    }
    Ok(of_matrix(matrix, var, Splitting::Repeated, algebra, &base)?.then(|spectrum, _| spectrum.minimal_polynomial()))
}
