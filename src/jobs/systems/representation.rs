//! All solutions over a finite field, as a rational univariate representation.
//!
//! The series Σ ℓ(x·Tᵏ)/zᵏ⁺¹ has the minimal polynomial of T for its denominator. At a root of that, the quotient of the
//! numerators for x and for 1 is the solution's coordinate x (Bostan, Salvy and Schost).

use super::action::Action;
use crate::field::{Element, JobField, PrimeField, Residue};
use crate::random::Random;
use crate::upoly::{Recurrence, ResidueRing, UPoly, common_annihilator};

#[derive(Clone)]
pub struct Representation<F: JobField = PrimeField> {
    /// It is monic, and has each value of T once.
    pub poly: UPoly<F>,
    /// That of the minimal polynomial.
    pub degree: usize,
    /// For 1, and then for each unknown.
    pub numerators: Vec<UPoly<F>>,
}

/// Some of the solutions: the roots of a polynomial, with each unknown as a polynomial in them.
pub struct Component<F: JobField = PrimeField> {
    pub ring: ResidueRing<F>,
    pub coordinates: Vec<UPoly<F>>,
}

impl<F: JobField> Representation<F> {
    /// The minimal polynomial has at most this `degree`. An unlucky functional gives only a factor of it. `projections`
    /// shorten the sequences, but then only a result that has the whole degree is right.
    pub fn new(
        action: &Action,
        field: F,
        table: &[Residue],
        degree: usize,
        unknowns: usize,
        projections: &[u32],
        random: &mut Random,
    ) -> Self {
        /// So many terms beyond those that determine it.
        const SPARE_TERMS: usize = 2;
        if degree == 0 {
            return Self { poly: UPoly::one(field), degree, numerators: vec![UPoly::zero(field); unknowns + 1] };
        }
        let functional = Vec::from_iter((0..action.dimension).map(|_| field.random_element(random)));
        let places = Vec::from_iter(action.coordinates(unknowns).chain(projections.iter().copied()));
        let len = degree + degree.div_ceil(projections.len().max(1)) + SPARE_TERMS;
        let sequences = action.sequences(field, table, &functional, &places, len);
        let (coordinates, projected) = sequences.split_at(unknowns + 1);
        let minimal = UPoly::new(
            field,
            common_annihilator(&field, if projected.is_empty() { &coordinates[..1] } else { projected }),
        );
        let degree = minimal.degree().min(len);
        let numerator = |terms: &Vec<Residue>| {
            let reversed = Vec::from_iter(terms[..degree].iter().rev().copied());
            UPoly::new(field, field.convolve(&minimal, &reversed, degree..2 * degree))
        };
        let numerators = coordinates.iter().map(numerator).collect();
        Self { poly: minimal, degree, numerators }
    }

    /// Where no degree is known. Multiple solutions may make it far lower than the dimension, so short sequences come first.
    pub fn of_any_degree(action: &Action, field: F, table: &[Residue], unknowns: usize, random: &mut Random) -> Self {
        /// Each guess is this many times the last, and must exceed the degree that it shows by this much.
        const GROWTH: usize = 16;
        const MARGIN: usize = 64;
        let mut within = |degree: usize| Self::new(action, field, table, degree, unknowns, &[], random);
        let guesses = [GROWTH * GROWTH, GROWTH].map(|share| action.dimension / share);
        let mut guesses = guesses.into_iter().filter(|&guess| guess > MARGIN);
        let short = guesses.find_map(|guess| Some(within(guess)).filter(|found| found.degree + MARGIN <= guess));
        short.unwrap_or_else(|| within(action.dimension)).without_repeated_roots()
    }

    pub fn without_repeated_roots(self) -> Self {
        Self { poly: self.poly.square_free(), ..self }
    }

    /// For a monic factor of the polynomial. `None` if the prime or the point is unlucky.
    pub fn component(&self, factor: UPoly<F>) -> Option<Component<F>> {
        (&self.poly % &factor).is_zero().then_some(())?;
        let inverse = (&self.numerators[0] % &factor).inverse_mod(&factor)?;
        let ring = ResidueRing::new(factor);
        let coordinates =
            self.numerators[1..].iter().map(|numerator| ring.mul(&ring.reduce(numerator), &inverse)).collect();
        Some(Component { ring, coordinates })
    }
}

impl<F: JobField> Component<F> {
    /// Whether an element takes another value at each root. The sums of its powers over the roots, with weights that are
    /// not zero, show its minimal polynomial. They are found by baby steps and giant steps (Shoup).
    pub fn is_separated_by(&self, element: &UPoly<F>) -> bool {
        let (ring, field, degree) = (&self.ring, element.field, self.ring.degree());
        let reversed = |terms: &[Residue]| Vec::from_iter(terms.iter().rev().copied());
        // The functional that takes the highest coefficient, at the powers of T.
        let mut moments = vec![Residue::ZERO; degree - 1];
        moments.extend(crate::upoly::series_quotient(&field, &[field.one()], &reversed(&ring.modulus), degree));
        let powers =
            |base: UPoly<F>| std::iter::successors(Some(UPoly::one(field)), move |power| Some(ring.mul(power, &base)));
        let babies = Vec::from_iter(powers(element.clone()).take((2 * degree).isqrt() + 2));
        let sums = |giant: UPoly<F>| {
            let first = giant.len().saturating_sub(1);
            let functional = field.convolve(&moments, &reversed(&giant), first..first + degree);
            Vec::from_iter(babies[..babies.len() - 1].iter().map(|baby| field.dot(baby, &functional)))
        };
        let terms = Vec::from_iter(powers(babies[babies.len() - 1].clone()).flat_map(sums).take(2 * degree));
        Recurrence::of(terms, &field).length() == degree
    }
}
