//! Coefficient domains: the rationals or a prime field, with a tower of algebraic relations over the parameters.
//!
//! Arithmetic is on `Fraction`s in normal form. The numerator is reduced by the relations, the denominator has no
//! generator of a relation, and the two are coprime. That form is unique, but its denominator has the zeros of all the
//! conjugates. So inputs and results are in `lowest_terms` instead. In either form an element is zero only if it is
//! written as zero.

mod abbreviations;
pub mod atom;
mod conjugates;
mod context;
mod disc;
mod embedded;
pub mod embedding;
mod frobenius;
mod gcd;
mod lowest_terms;
mod modulo;
mod place;
mod points;
mod primes;
mod quotient;
mod split;
mod square_free;
mod tower;
mod univariate;

pub use context::Context;
pub(crate) use place::at_place;
pub use place::{Place, Scalars};
pub use primes::is_negated;
pub use quotient::{Quotient, in_normal_form};
pub use split::{Growth, Split};
pub use tower::Tower;
pub use univariate::Univariate;

use crate::field::ExtensionField;
use crate::field::PrimeField;
use crate::poly::{Fraction, Names, Point, Poly, Var};
use crate::sys::checkpoint;
use crate::sys::made_once;
use crate::{Error, Result};
use embedding::Embedding;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, OnceLock};

const LOW_POWERS: u64 = 64;

type Power = (Poly, u64);

/// A polynomial that vanishes. It is reduced by the earlier relations, and its leading coefficient in `var` has none of
/// their generators.
#[derive(Clone)]
pub struct Relation {
    pub var: Var,
    pub poly: Poly,
    pub degree: u64,
    lead: Poly,
    /// The order of a root of unity that the generator is, or is the cosine of.
    order: Option<u64>,
}

impl Relation {
    fn new(var: Var, poly: Poly) -> Self {
        Self { var, degree: poly.degree_in(var), lead: poly.leading_in(var), poly, order: None }
    }
}

pub fn pole() -> Error {
    Error::input("division by zero: a denominator vanishes by the relations")
}

pub struct Domain {
    pub names: Names,
    pub field: Option<PrimeField>,
    pub relations: Vec<Relation>,
    /// The relations that the user gave, which no name tells.
    pub stated: Vec<String>,
    /// The names that stand inside a root or a function.
    pub enclosed: Vec<String>,
    /// Whether π stands inside a function, so that its name means the constant.
    pub has_pi: bool,
    /// Whether results keep the roots of numbers in their denominators.
    pub has_plain_denominators: bool,
    /// Modulo a prime, the degree of the product of the input's distinct denominators.
    pub pole_degree: u64,
    /// Why it cannot be told that an element is not zero, if there may be relations that the domain lacks.
    pub doubt: Option<Error>,
    /// Variables that stand for functions as they were typed, each with its expansion. No relation has any.
    abbreviations: Vec<(Var, Fraction)>,
    /// The relations that hold between those, as sin² + cos² = 1 does.
    abbreviated_relations: Vec<Relation>,
    /// Limits each product, in bytes.
    budget: f64,
    /// By generator and exponent: the reduced form of that power times lead^k, and k. `lead` is its relation's.
    powers: Mutex<FxHashMap<(Var, u64), Power>>,
    /// The same for the exponents of a product of two reduced elements, which threads read without a lock.
    low_powers: OnceLock<FxHashMap<Var, Vec<OnceLock<Power>>>>,
    /// Those of some of the generators, which keep their embeddings.
    towers: Mutex<FxHashMap<Vec<Var>, Option<Arc<Tower>>>>,
    witness: OnceLock<Option<Point>>,
    /// Domains with the same relations share it.
    extension: Arc<OnceLock<Option<Embedding<ExtensionField>>>>,
}

impl Domain {
    pub fn new(names: Names, field: Option<PrimeField>, budget: f64) -> Self {
        Self {
            names,
            field,
            relations: Vec::new(),
            stated: Vec::new(),
            enclosed: Vec::new(),
            has_pi: false,
            has_plain_denominators: false,
            pole_degree: 0,
            doubt: None,
            abbreviations: Vec::new(),
            abbreviated_relations: Vec::new(),
            budget,
            powers: Mutex::default(),
            low_powers: OnceLock::new(),
            towers: Mutex::default(),
            witness: OnceLock::new(),
            extension: Arc::default(),
        }
    }

    /// The same coefficients and names under other relations.
    fn with_relations(&self, relations: Vec<Relation>) -> Self {
        let stated = self.stated.clone();
        let has_plain_denominators = self.has_plain_denominators;
        let new = Self::new(self.names.clone(), self.field, self.budget);
        Self { relations, stated, has_plain_denominators, pole_degree: self.pole_degree, ..new }
    }

    /// The same domain, to which names and relations can be added.
    pub fn copied(&self) -> Self {
        Self { has_pi: self.has_pi, ..self.with_relations(self.relations.clone()) }
    }

    /// The same coefficients in other names, between which nothing is reduced.
    pub fn in_free_names(&self, names: Names) -> Self {
        Self { names, has_pi: self.has_pi, ..self.with_relations(Vec::new()) }
    }

    /// The domain of the relations that `keeps` takes, less those that rest on any other.
    pub fn restricted(&self, keeps: impl Fn(&Relation) -> bool) -> Self {
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        for relation in &self.relations {
            if keeps(relation) && dropped.iter().all(|&var| relation.poly.degree_in(var) == 0) {
                kept.push(relation.clone());
            } else {
                dropped.push(relation.var);
            }
        }
        // What makes this domain no finite field may be absent from the other.
        let is_same = dropped.is_empty() && self.is_embeddable();
        Self { extension: if is_same { self.extension.clone() } else { Arc::default() }, ..self.with_relations(kept) }
    }

    /// The domain of the relations between numbers.
    pub fn numbers(&self) -> Self {
        self.restricted(|relation| relation.poly.variables().into_iter().all(|var| self.is_generator(var)))
    }

    /// The relations of the generators among these variables, and those on which they rest.
    pub fn relations_under(&self, mut variables: Vec<Var>) -> Vec<&Relation> {
        let mut under = Vec::new();
        for relation in self.relations.iter().rev() {
            if variables.contains(&relation.var) {
                variables.extend(relation.poly.variables());
                under.push(relation);
            }
        }
        under
    }

    /// Adds a root of a polynomial in `var`, which is new.
    pub fn adjoin(&mut self, var: Var, poly: &Univariate) -> Result<()> {
        self.relations.push(self.relation(var, poly)?);
        self.low_powers.take();
        self.witness.take();
        self.extension = Arc::default();
        Ok(())
    }

    /// Records that an element, if it is a generator, is a primitive root of unity of this order or the cosine of one.
    pub fn set_order(&mut self, element: &Fraction, order: u64) {
        let is_it = |relation: &&mut Relation| element.is_variable() && element.variables() == [relation.var];
        if let Some(relation) = self.relations.last_mut().filter(is_it) {
            relation.order = Some(order);
        }
    }

    fn relation(&self, var: Var, poly: &Univariate) -> Result<Relation> {
        Ok(Relation::new(var, self.numerator_at(&self.monic(poly)?, var)?))
    }

    pub fn is_generator(&self, var: Var) -> bool {
        self.relations.iter().any(|relation| relation.var == var)
    }

    fn generators(&self) -> Vec<Var> {
        self.relations.iter().map(|relation| relation.var).collect()
    }

    /// Whether any relation has this variable, as its generator or as a parameter.
    pub fn is_related(&self, var: Var) -> bool {
        self.relations.iter().any(|relation| relation.poly.degree_in(var) > 0)
    }

    pub fn has_generator(&self, poly: &Poly) -> bool {
        self.relations.iter().any(|relation| poly.degree_in(relation.var) > 0)
    }

    fn power(&self, relation: &Relation, exponent: u64) -> Power {
        let empty =
            |relation: &Relation| (relation.var, vec![OnceLock::new(); relation.degree.min(LOW_POWERS) as usize]);
        let tables = made_once(&self.low_powers, || self.relations.iter().map(empty).collect());
        let place =
            exponent.checked_sub(relation.degree).and_then(|place| tables.get(&relation.var)?.get(place as usize));
        match place {
            _ if exponent < relation.degree => (Poly::variable(relation.var).pow(exponent), 0),
            Some(place) => made_once(place, || self.shared_power(relation, exponent)).clone(),
            None => self.shared_power(relation, exponent),
        }
    }

    fn shared_power(&self, relation: &Relation, exponent: u64) -> Power {
        let key = (relation.var, exponent);
        if let Some(known) = self.powers.lock().expect("no panic under this lock").get(&key) {
            return known.clone();
        }
        let (unreduced, steps) = if exponent < 2 * relation.degree {
            (Poly::variable(relation.var).pow(exponent), 0)
        } else {
            let [first, second] = [exponent / 2, exponent.div_ceil(2)].map(|half| self.power(relation, half));
            (&first.0 * &second.0, first.1 + second.1)
        };
        let (mut remainder, more) = unreduced.pseudo_remainder(&relation.poly, relation.var);
        // The earlier generators' degrees would otherwise double with each square.
        for earlier in self.relations.iter().rev().filter(|earlier| earlier.lead.is_one()) {
            if remainder.degree_in(earlier.var) >= earlier.degree {
                remainder = remainder.pseudo_remainder(&earlier.poly, earlier.var).0;
            }
        }
        let power = (self.residues(remainder), steps + more);
        self.powers.lock().expect("no panic under this lock").insert(key, power.clone());
        power
    }

    /// A polynomial reduced by the relations, and the denominator that their leading coefficients bring.
    fn reduce(&self, mut poly: Poly) -> (Poly, Fraction) {
        checkpoint();
        let mut below = Fraction::ONE;
        for relation in self.relations.iter().rev() {
            if poly.degree_in(relation.var) >= relation.degree {
                let parts = Vec::from_iter(
                    poly.split(relation.var).into_iter().map(|(exponent, part)| (part, self.power(relation, exponent))),
                );
                let most = parts.iter().map(|(_, power)| power.1).max().unwrap_or(0);
                let product = |(part, (power, steps)): (Poly, (Poly, u64))| {
                    part.times(&power).times(&relation.lead.pow(most - steps))
                };
                poly = Poly::sum_of(parts.into_iter().map(product).collect());
                below = below.times(Fraction::from(relation.lead.clone()).pow(most as i64));
            }
        }
        (self.residues(poly), below)
    }

    /// The reduced polynomial alone, which has the same zeros.
    pub fn remainder(&self, poly: Poly) -> Poly {
        self.reduce(poly).0
    }

    /// The same as one fraction, which need not be in lowest terms.
    fn reduced(&self, poly: Poly) -> Fraction {
        let (above, below) = self.reduce(poly);
        Fraction::from(above).over(below)
    }

    /// The normal form. A denominator that is zero or a zero divisor is an error.
    pub fn normal(&self, fraction: Fraction) -> Result<Fraction> {
        let generators = self.generators();
        let (inside, mut outside) = self.cancelled_in_extension(self.expanded(fraction)?)?.partition(&generators);
        let mut product = Poly::one();
        for (base, exponent) in inside.powers() {
            self.check_growth(&base, exponent)?;
            let (base, exponent) = match (base.len(), exponent) {
                (1, 1..) => (self.reduced(base.pow(exponent as u64)), 1),
                (_, 1..) => (self.reduced(base), exponent),
                _ => (self.inverse(self.reduced(base))?, -exponent),
            };
            let (base, scale) = base.partition(&generators);
            let mut square = base.expand(self.budget)?;
            let mut square_below = Fraction::ONE;
            outside = outside.times(scale.pow(exponent));
            for bit in 0..=exponent.ilog2() {
                if bit > 0 {
                    let (above, below) = self.reduce(&square * &square);
                    (square, square_below) = (above, square_below.pow(2).times(below));
                }
                if exponent >> bit & 1 == 1 {
                    let (above, below) = self.reduce(product.times(&square));
                    (product, outside) = (above, outside.over(below.times(square_below.clone())));
                }
            }
        }
        let whole = outside.times(product.into());
        if self.field.is_some() { self.in_lowest_residues(whole) } else { whole.reduced() }
    }

    /// Only a root of unity keeps its size, and its relation shows that.
    fn check_growth(&self, base: &Poly, exponent: i64) -> Result<()> {
        const MAX_EXPONENT: u64 = 1 << 20;
        let is_cyclic = |relation: &Relation| {
            relation.poly.len() == 2 && relation.poly.variables().len() == 1 && relation.poly.max_bits() == 1
        };
        let is_bounded = base.len() == 1
            && self.relations.iter().all(|generator| base.degree_in(generator.var) == 0 || is_cyclic(generator));
        if exponent.unsigned_abs() > MAX_EXPONENT && !is_bounded {
            return Err(Error::limit(format!(
                "the power {exponent} of {} is too large to reduce",
                base.describe(&self.names)
            )));
        }
        Ok(())
    }

    /// Of a reduced element. The result is reduced too, but need not be in lowest terms.
    fn inverse(&self, element: Fraction) -> Result<Fraction> {
        if element.is_zero() {
            return Err(pole());
        }
        let (inside, outside) = element.partition(&self.generators());
        let poly = inside.expand(self.budget)?;
        let Some(relation) = self.relations.iter().rev().find(|relation| poly.degree_in(relation.var) > 0) else {
            return Ok(outside.pow(-1));
        };
        // Euclid's algorithm swells with parameters, and numbers have images modulo primes instead. But a long element is
        // mostly a product of conjugates, whose inverse is short. Only Euclid's steps find that, as they cancel.
        const MAX_SUBRESULTANT_TERMS: usize = 60;
        let is_number = self.is_number(&poly) && self.is_numeric(relation.var);
        if let Some(inverse) = (!is_number).then(|| self.inverse_by_conjugates(&poly)).flatten() {
            return Ok(inverse.over(outside));
        }
        if relation.degree == 2 || self.field.is_none() && !is_number && poly.len() <= MAX_SUBRESULTANT_TERMS {
            let [cofactor, product] = poly.rationalised_by(&relation.poly, relation.var);
            let (norm, below) = self.reduce(product);
            if !norm.is_zero() {
                return self.normal(Fraction::from(cofactor).times(below).over(norm.into()).over(outside));
            }
        }
        let [element, modulus] = [&poly, &relation.poly].map(|poly| Univariate::of_poly(poly, relation.var));
        let (common, cofactor) = self.gcd_with_cofactor(&element, &modulus)?;
        if common.degree() > 0 {
            let factor = self.numerator_at(&common, relation.var)?.describe(&self.names);
            let relation = relation.poly.describe(&self.names);
            return Err(Error::input(format!(
                "the relation {relation} has the factor {factor}, and the result depends on which factor vanishes"
            ))
            .hint("give --where one irreducible factor"));
        }
        Ok(self.value_at(&cofactor, relation.var)?.over(outside))
    }

    /// Whether an element, whose denominator is not zero, is zero.
    pub fn vanishes(&self, element: &Fraction) -> Result<bool> {
        Ok(self.normal(self.expanded(element.numerator())?.numerator())?.is_zero())
    }

    pub fn sum(&self, parts: Vec<Fraction>) -> Result<Fraction> {
        self.normal(Fraction::sum(parts, self.budget)?)
    }

    pub fn product(&self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        self.normal(a.clone().times(b.clone()))
    }

    /// Of an element that is not zero.
    pub fn reciprocal(&self, a: &Fraction) -> Result<Fraction> {
        self.normal(a.clone().pow(-1))
    }

    /// a − b·c.
    pub fn minus_product(&self, a: &Fraction, b: &Fraction, c: &Fraction) -> Result<Fraction> {
        if b.is_zero() || c.is_zero() { Ok(a.clone()) } else { self.sum(vec![a.clone(), -b.clone().times(c.clone())]) }
    }

    /// Whether an element has no variable but generators of relations over the numbers.
    pub fn is_number(&self, poly: &Poly) -> bool {
        poly.is_constant() || self.has_generator(poly) && poly.variables().into_iter().all(|var| self.is_numeric(var))
    }

    /// Whether a variable is the generator of a relation over the numbers.
    pub fn is_numeric(&self, var: Var) -> bool {
        let relation = self.relations.iter().find(|relation| relation.var == var);
        relation.is_some_and(|relation| relation.poly.coefficients_in(var).iter().all(|part| self.is_number(part)))
    }
}
