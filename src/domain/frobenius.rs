//! Inverses of polynomials over a finite field with relations, by their conjugates. Euclid's algorithm would take a gcd
//! in the parameters at each step.

use super::Domain;
use crate::field::Field;
use crate::poly::{Fraction, Poly};

impl Domain {
    /// The other conjugates of a reduced polynomial over the product of all. `None` if the relations give no finite field,
    /// and that shows.
    pub(super) fn inverse_by_conjugates(&self, poly: &Poly) -> Option<Fraction> {
        let prime = self.field.filter(|_| !self.keeps_denominators())?.prime();
        self.relations.iter().all(|relation| relation.lead.is_one()).then_some(())?;
        // A monic polynomial has the fewest conjugates.
        let mut above = self.reciprocal(&self.leading_number(poly).into()).ok()?.expand(self.budget).ok()?;
        let first = self.remainder(&above * poly);
        let powers = Vec::from_iter(self.relations.iter().map(|relation| {
            let image = self.remainder(self.power(relation, prime).0);
            let powers = std::iter::successors(Some(Poly::one()), |power| Some(self.remainder(power * &image)));
            Vec::from_iter(powers.take(relation.degree as usize))
        }));
        let mut conjugate = first.clone();
        for _ in 0..self.degree() {
            conjugate = self.with_powers(conjugate, &powers);
            if conjugate == first {
                let norm = self.remainder(&above * poly);
                return (!norm.is_zero() && !self.has_generator(&norm))
                    .then(|| Fraction::from(above).over(norm.into()));
            }
            crate::poly::Expansion::of(&[(above.clone(), 1), (conjugate.clone(), 1)]).require(self.budget).ok()?;
            above = self.remainder(&above * &conjugate);
        }
        None
    }

    /// With these in place of the powers of each generator.
    fn with_powers(&self, poly: Poly, powers: &[Vec<Poly>]) -> Poly {
        let mut terms = vec![(poly, Poly::one())];
        for (relation, powers) in self.relations.iter().zip(powers) {
            let split = |(rest, number): (Poly, Poly)| {
                let parts = rest.split(relation.var).into_iter();
                parts.map(move |(exponent, part)| (part, self.remainder(&number * &powers[exponent as usize])))
            };
            terms = terms.into_iter().flat_map(split).collect();
        }
        self.residues(Poly::sum_of(terms.into_iter().map(|(rest, number)| rest.times(&number)).collect()))
    }
}
