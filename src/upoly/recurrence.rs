//! The shortest linear recurrence of a sequence, by the algorithm of Berlekamp and Massey. It is the rational
//! reconstruction that Euclid's algorithm gives, but it need not start again for each new term.

use crate::field::{Element, Field};
use crate::sys::checkpoint;

/// What the terms lie in. An operation gives `None` if it cannot be done, such as the inverse of a zero divisor.
pub trait Ring {
    type Term: Clone + PartialEq;

    fn zero_and_one(&self) -> [Self::Term; 2];
    fn reciprocal(&self, a: &Self::Term) -> Option<Self::Term>;
    fn inner_product(&self, a: &[Self::Term], b: &[Self::Term]) -> Option<Self::Term>;
    fn subtract_multiple(&self, target: &mut [Self::Term], source: &[Self::Term], factor: &Self::Term) -> Option<()>;
}

pub struct Recurrence<R: Ring> {
    pub terms: Vec<R::Term>,
    /// The monic polynomial that annihilates the terms, from its lowest coefficient.
    pub annihilator: Vec<R::Term>,
    /// The annihilator before the last change of length, and the inverse of its error then.
    fallback: Vec<R::Term>,
    fallback_scale: R::Term,
}

impl<R: Ring> Recurrence<R> {
    pub fn new(ring: &R) -> Self {
        let [_, one] = ring.zero_and_one();
        Self { terms: Vec::new(), annihilator: vec![one.clone()], fallback: vec![one.clone()], fallback_scale: one }
    }

    /// The annihilator's degree. As a power series the terms are a fraction with a numerator of lower degree.
    pub fn length(&self) -> usize {
        self.annihilator.len() - 1
    }

    /// That of the power series, from its constant term, which is one.
    pub fn denominator(&self) -> Vec<R::Term> {
        self.annihilator.iter().rev().cloned().collect()
    }

    /// Whether two more terms have agreed with it than it took to find it.
    pub fn is_settled(&self) -> bool {
        self.terms.len() >= 2 * self.length() + 2
    }

    pub fn push(&mut self, term: R::Term, ring: &R) -> Option<()> {
        checkpoint();
        self.terms.push(term);
        let count = self.terms.len();
        let length = self.length();
        let [zero, _] = ring.zero_and_one();
        let error = ring.inner_product(&self.annihilator, &self.terms[count - 1 - length..])?;
        if error == zero {
            return Some(());
        }
        let factor = ring.inner_product(std::slice::from_ref(&error), std::slice::from_ref(&self.fallback_scale))?;
        if let Some(shift) = (2 * length).checked_sub(count) {
            return ring.subtract_multiple(&mut self.annihilator[shift..], &self.fallback, &factor);
        }
        let mut longer = [&vec![zero; count - 2 * length][..], &self.annihilator].concat();
        ring.subtract_multiple(&mut longer, &self.fallback, &factor)?;
        self.fallback = std::mem::replace(&mut self.annihilator, longer);
        self.fallback_scale = ring.reciprocal(&error)?;
        Some(())
    }
}

impl<F: Field> Recurrence<F> {
    pub fn of(terms: impl IntoIterator<Item = F::Element>, field: &F) -> Self {
        let mut recurrence = Self::new(field);
        terms.into_iter().for_each(|term| recurrence.push(term, field).expect("a field has every inverse"));
        recurrence
    }
}

/// The least monic polynomial that annihilates all these sequences, which have one length (Schmidt and Sidorenko). With m
/// independent ones, a degree d shows after d + d/m terms.
pub fn common_annihilator<F: Field>(field: &F, sequences: &[Vec<F::Element>]) -> Vec<F::Element> {
    let mut annihilator = vec![field.one()];
    // For each sequence: an earlier annihilator, the terms that it first failed on, and minus the inverse of its error.
    let mut fallbacks = vec![(Vec::new(), 0, field.one()); sequences.len()];
    for count in 1..=sequences[0].len() {
        checkpoint();
        for (terms, (fallback, failed_at, scale)) in sequences.iter().zip(&mut fallbacks) {
            let Some(start) = count.checked_sub(annihilator.len()) else { continue };
            let error = field.dot(&annihilator, &terms[start..count]);
            if error.is_zero() {
                continue;
            }
            // The fallback must be shifted so that it meets its own error, as this one does at `start`.
            let (factor, own_start) = (field.mul(error, *scale), *failed_at as isize - fallback.len().max(1) as isize);
            match usize::try_from(own_start - start as isize) {
                Ok(shift) => field.add_multiple(&mut annihilator[shift..], fallback, factor),
                Err(_) => {
                    let mut longer =
                        [&vec![Element::ZERO; (start as isize - own_start) as usize][..], &annihilator].concat();
                    field.add_multiple(&mut longer, fallback, factor);
                    (*fallback, *failed_at, *scale) =
                        (std::mem::replace(&mut annihilator, longer), count, field.neg(field.inv(error)));
                }
            }
        }
    }
    annihilator
}

impl<F: Field> Ring for F {
    type Term = F::Element;

    fn zero_and_one(&self) -> [F::Element; 2] {
        [Element::ZERO, self.one()]
    }

    fn reciprocal(&self, a: &F::Element) -> Option<F::Element> {
        Some(self.inv(*a))
    }

    fn inner_product(&self, a: &[F::Element], b: &[F::Element]) -> Option<F::Element> {
        Some(self.dot(a, b))
    }

    fn subtract_multiple(&self, target: &mut [F::Element], source: &[F::Element], factor: &F::Element) -> Option<()> {
        self.add_multiple(target, source, self.neg(*factor));
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::ScalarField;
    use crate::field::tests::prime_fields;
    use crate::random::Random;
    use crate::upoly::Nodes;

    #[test]
    fn fibonaccis_numbers_after_a_false_start() {
        let field = ScalarField::new(1_000_003);
        let recurrence = Recurrence::of([7, 1, 1, 2, 3, 5, 8, 13].map(|term| field.residue(term)), &field);
        assert!(recurrence.is_settled());
        assert!(recurrence.annihilator.iter().map(|&c| field.balanced(c).small().unwrap()).eq([0, -1, -1, 1]));
    }

    #[test]
    fn a_sum_of_powers_has_their_polynomial() {
        for field in prime_fields().filter(|field| field.prime() > 2) {
            let nodes = Nodes::random(field, 150, &mut Random::fixed(1));
            let sums = crate::upoly::power_sums(field, &nodes.points, &[field.one(); 150], 310);
            assert_eq!(Recurrence::of(sums, &field).annihilator, nodes.master()[..]);
        }
    }

    #[test]
    fn several_sequences_show_a_polynomial_sooner() {
        let mut random = crate::random::Random::fixed(1);
        let field = crate::field::PrimeField::random(&mut random);
        for (degree, count) in [(1, 1), (9, 1), (12, 2), (20, 3), (31, 8), (3, 5)] {
            let nodes = field.random_units(degree, &mut random);
            let sums = |_| {
                super::super::power_sums(
                    field,
                    &nodes,
                    &field.random_units(degree, &mut random),
                    degree + degree.div_ceil(count),
                )
            };
            let found = common_annihilator(&field, &Vec::from_iter((0..count).map(sums)));
            assert!(found[..] == super::super::Nodes::new(field, nodes).unwrap().master()[..], "{degree} from {count}");
        }
    }
}
