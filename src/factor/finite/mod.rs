//! Factors over a finite field, in any number of variables.
//!
//! The work is done in a field that has enough points. Factors that are conjugate there are then multiplied together.

mod lifted;

use crate::Result;
use crate::domain::embedding::Embedding;
use crate::domain::{Context, Domain};
use crate::field::ExtensionField;
use crate::field::{Field, InField, JobField, PrimeField, in_growing_fields};
use crate::gcd::finite::least_order;
use crate::poly::Poly;
use crate::random::Random;

/// The monic irreducible factors with their multiplicities. The polynomial is reduced by the domain's relations, which
/// are between numbers, and it has no monomial content.
pub fn factors(poly: &Poly, field: PrimeField, domain: &Domain, context: &Context) -> Result<Vec<(Poly, i64)>> {
    let identity = context.identity("factors over a finite field", |digest| {
        digest.number(field.prime());
        digest.stored(poly);
        domain.relations.iter().for_each(|relation| digest.stored(&relation.poly));
    });
    let degree = domain.degree();
    let parameters = poly.variables().into_iter().filter(|&var| !domain.is_generator(var)).count();
    context.kept(identity, || {
        let mut job = Factoring { poly, domain, base: field, random: context.replayed_random(identity)?, context };
        match (parameters, degree) {
            (..=1, 1) => Ok(job.run(field)?.expect("one variable takes no point")),
            (..=1, _) if domain.is_embeddable() => {
                Ok(job.run(ExtensionField::new(field, degree as usize))?.expect("one variable takes no point"))
            }
            (..=1, _) => in_growing_fields(field, degree, 0, &mut job),
            _ => in_growing_fields(field, degree, least_order(poly), &mut job),
        }
    })
}

struct Factoring<'a> {
    poly: &'a Poly,
    domain: &'a Domain,
    base: PrimeField,
    random: Random,
    context: &'a Context,
}

impl InField for Factoring<'_> {
    type Output = Vec<(Poly, i64)>;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Self::Output>> {
        let embedding = Embedding::new(field, self.base, self.domain, &mut self.random)?;
        let Some(mut waiting) = lifted::factors(field, embedding.image(self.poly), &mut self.random, self.context)?
        else {
            return Ok(None);
        };
        let conjugate = |poly: &Poly| poly.mapped_in(field, |coefficient| field.pow(coefficient, embedding.order));
        let mut found = Vec::new();
        while let Some((mut norm, multiplicity)) = waiting.pop() {
            let mut next = conjugate(&norm);
            while let Some(place) = waiting.iter().position(|factor| factor.0 == next) {
                norm = Poly::products_in(field, &[[&norm, &waiting.swap_remove(place).0]]);
                next = conjugate(&next);
            }
            found.push((embedding.preimage(&norm), multiplicity));
        }
        Ok(Some(found))
    }
}
