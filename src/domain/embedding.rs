//! A prime field with relations, as a part of a larger field.

use super::Domain;
use crate::field::{Element, Field, JobField, PrimeField, Residue};
use crate::field::{ExtensionField, MAX_TABLED_ORDER};
use crate::integer::Int;
use crate::matrix::SparseMatrix;
use crate::matrix::echelon;
use crate::poly::Fraction;
use crate::poly::{Poly, PolyBuilder, Var};
use crate::random::Random;
use crate::sys::made_once;
use crate::{Error, Result};
use rustc_hash::FxHashMap;

type Monomial = Vec<(Var, u64)>;

pub struct Embedding<F: JobField> {
    pub field: F,
    base: PrimeField,
    /// Of the smaller field.
    pub order: u64,
    /// A root in the larger field for each generator.
    roots: Vec<(Var, Residue)>,
    /// The reduced monomials in the generators, each with the linear form that gives its share from an element's
    /// digits.
    basis: Vec<(Monomial, Vec<Residue>)>,
}

fn reducible() -> Error {
    Error::limit("a relation is reducible modulo the prime, so the coefficients are no field")
}

/// Roots in a field without tables are slow to find beyond this degree.
const MAX_EMBEDDED_DEGREE: u32 = 16;

impl Domain {
    /// Whether it is a prime field, or has relations between numbers whose roots are quickly found in an extension.
    pub fn is_embeddable(&self) -> bool {
        let Some(order) = self.field.and_then(|field| field.prime().checked_pow(self.degree())) else { return false };
        !self.keeps_denominators()
            && self.doubt.is_none()
            && (self.degree() <= MAX_EMBEDDED_DEGREE || order <= MAX_TABLED_ORDER)
    }

    /// The finite field that its relations give, if they do.
    pub fn extension(&self) -> Option<&Embedding<ExtensionField>> {
        let embedding = || {
            let base = self.field.filter(|_| self.degree() > 1 && self.is_embeddable())?;
            Embedding::new(ExtensionField::new(base, self.degree() as usize), base, self, &mut Random::fixed(0)).ok()
        };
        made_once(&self.extension, embedding).as_ref()
    }

    /// The product of the relations' degrees, or the largest number if that is more.
    pub fn degree(&self) -> u32 {
        self.relations
            .iter()
            .fold(1, |all, relation| all.saturating_mul(relation.degree.try_into().unwrap_or(u32::MAX)))
    }
}

impl<F: JobField> Embedding<F> {
    /// The field's degree is a multiple of that of the relations.
    pub fn new(field: F, base: PrimeField, domain: &Domain, random: &mut Random) -> Result<Self> {
        let mut embedding = Self { field, base, order: 1, roots: Vec::new(), basis: Vec::new() };
        let mut monomials = vec![(Monomial::new(), field.one())];
        for relation in &domain.relations {
            let image = embedding.image(&relation.poly).image(field, relation.var, |_, _| field.one());
            let root = image.roots(random).pop().ok_or_else(reducible)?;
            embedding.roots.push((relation.var, root));
            let powers = (0..relation.degree).zip(field.powers(root));
            let times = |(exponent, power)| {
                let product = move |(monomial, value): &(Monomial, Residue)| {
                    ([monomial, &[(relation.var, exponent)][..]].concat(), field.mul(*value, power))
                };
                monomials.iter().map(product)
            };
            monomials = powers.flat_map(times).collect();
        }
        // Row k has digit k of each monomial's value, and then the unit vector k.
        let digits = Vec::from_iter(monomials.iter().map(|monomial| embedding.digits(monomial.1)));
        let (count, degree) = (monomials.len(), digits[0].len());
        let row = |k: usize| {
            digits.iter().map(|digits| digits[k]).chain((0..degree).map(|j| base.residue(u64::from(j == k)))).collect()
        };
        let mut rows = Vec::from_iter((0..degree).map(row));
        if !echelon(&base, &mut rows, true).0.into_iter().take(count).eq(0..count) {
            return Err(reducible());
        }
        embedding.basis =
            monomials.into_iter().zip(rows).map(|(monomial, row)| (monomial.0, row[count..].to_vec())).collect();
        embedding.order = base.prime().pow(count as u32);
        Ok(embedding)
    }

    fn digits(&self, element: Residue) -> Vec<Residue> {
        let prime = self.base.prime();
        let code = self.field.lift(element);
        (0..self.field.order().ilog(prime)).map(|place| self.base.residue(code / prime.pow(place))).collect()
    }

    /// `None` unless it is a polynomial in the generators alone.
    pub fn element(&self, number: &Fraction) -> Option<Residue> {
        let field = self.field;
        let integer = |value: &Int| field.residue(self.base.lift(self.base.of(value)));
        let power =
            |var: Var, exponent: u64| Some(field.pow(self.roots.iter().find(|root| root.0 == var)?.1, exponent));
        let term = |value, powers: Vec<(Var, u64)>| {
            powers
                .into_iter()
                .try_fold(value, |product, (var, exponent)| Some(field.mul(product, power(var, exponent)?)))
        };
        number.is_polynomial().then_some(())?;
        let constant = field.div(integer(number.constant().numerator()), integer(number.constant().denominator()))?;
        let start = term(constant, number.monomial().iter().map(|&(var, exponent)| (var, exponent as u64)).collect())?;
        number.factors().iter().try_fold(start, |product, (poly, exponent)| {
            let mut terms = poly.terms().map(|(key, value)| term(integer(value), poly.powers(key)));
            let sum = terms.try_fold(Residue::ZERO, |sum, term| Some(field.add(sum, term?)))?;
            Some(field.mul(product, field.pow(sum, *exponent as u64)))
        })
    }

    /// `None` unless each entry has an element.
    pub fn matrix(&self, matrix: &SparseMatrix<Fraction>) -> Option<SparseMatrix<Residue>> {
        let image = matrix.try_map(|entry| self.element(entry).ok_or(())).ok()?;
        Some(image.filter_map(|&entry| Some(entry).filter(|entry| !entry.is_zero())))
    }

    /// Of an element of the smaller field.
    pub fn number(&self, element: Residue) -> Poly {
        self.preimage(&Poly::constant(self.field.lift(element).into()))
    }

    /// With the roots in place of the generators.
    pub fn image(&self, poly: &Poly) -> Poly {
        let field = self.field;
        let mut sums: FxHashMap<Monomial, Residue> = FxHashMap::default();
        for (key, coefficient) in poly.terms() {
            let mut value = field.residue(self.base.lift(self.base.of(coefficient)));
            let mut monomial = Monomial::new();
            poly.for_each_power(key, |var, exponent| match self.roots.iter().find(|root| root.0 == var) {
                Some(&(_, root)) => value = field.mul(value, field.pow(root, exponent)),
                None => monomial.push((var, exponent)),
            });
            let sum = sums.entry(monomial).or_insert(Residue::ZERO);
            *sum = field.add(*sum, value);
        }
        let mut builder = PolyBuilder::default();
        sums.into_iter().for_each(|(monomial, value)| builder.push(field.lift(value).into(), monomial));
        builder.finish()
    }

    /// Of a polynomial whose coefficients lie in the smaller field.
    pub fn preimage(&self, poly: &Poly) -> Poly {
        let mut builder = PolyBuilder::default();
        for (key, code) in poly.terms() {
            let digits = self.digits(self.field.of(code));
            for (monomial, form) in &self.basis {
                let share = self.base.lift(self.base.dot(form, &digits));
                builder.push(share.into(), poly.powers(key).into_iter().chain(monomial.iter().copied()));
            }
        }
        builder.finish()
    }
}
