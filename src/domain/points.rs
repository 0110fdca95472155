//! Points modulo primes at which a domain's relations hold.

use super::Univariate;
use super::primes::Congruences;
use super::{Domain, Relation};
use crate::field::{Element, Field, PrimeField, Residue, ScalarField};
use crate::kernel::Simd;
use crate::poly::Fraction;
use crate::poly::{Point, Var};
use crate::random::Random;
use crate::sys::checkpoint;
use crate::sys::made_once;
use crate::upoly::UPoly;

/// A relation draws the parameters that are new in it this often.
const DRAWS: usize = 24;
const PRIMES: usize = 20_000;
/// So many numbers are tested for all those primes together.
const CANDIDATES: usize = 1 << 23;
/// After so many primes, every other one is special.
const GENERAL_PRIMES: usize = 32;
/// So many roots of unity are tried for a relation that one of them, or its cosine, satisfies.
const ROOTS_OF_UNITY: usize = 64;
/// A typical polynomial of degree n is irreducible at one point in n.
const IRREDUCIBILITY_POINTS: usize = 40;
const MAX_TESTED_DEGREE: u64 = 32;

pub(super) fn point_on(relations: &[Relation], variables: usize, random: &mut Random) -> Option<Point> {
    let congruences = Congruences::of(relations);
    let mut is_fixed = vec![false; variables];
    let levels = Vec::from_iter(relations.iter().map(|relation| {
        let variables = relation.poly.variables();
        let mut new = variables.clone();
        new.retain(|&var| !std::mem::replace(&mut is_fixed[var as usize], true));
        Level { relation, variables, new }
    }));
    let mut budget = CANDIDATES;
    for attempt in 0..PRIMES {
        checkpoint();
        let prime = congruences.random_prime(attempt >= GENERAL_PRIMES && attempt % 2 == 0, &mut budget, random)?;
        let field = PrimeField::new(prime, Simd::SCALAR);
        let values = field.random_units(variables, random);
        let mut search = Search { field, values, random, steps: DRAWS * levels.len() };
        if search.solve(&levels).is_ok() {
            let scalars = ScalarField::new(prime);
            let values = search.values.into_iter().map(|value| scalars.residue(field.lift(value)));
            return Some(Point::new(scalars, values));
        }
    }
    None
}

struct Level<'a> {
    relation: &'a Relation,
    variables: Vec<Var>,
    /// Those that no earlier relation has.
    new: Vec<Var>,
}

/// A search modulo one prime. It goes back to try other roots, since one path in 2ⁿ leads through n nested square
/// roots.
struct Search<'a> {
    field: PrimeField,
    values: Vec<Residue>,
    random: &'a mut Random,
    /// How many more relations may be solved, before another prime is the better chance.
    steps: usize,
}

impl Search<'_> {
    /// A failure names the variables on which it depends, so that no others are tried again.
    fn solve(&mut self, levels: &[Level]) -> Result<(), Vec<Var>> {
        let Some((Level { relation, variables, new }, later)) = levels.split_first() else { return Ok(()) };
        let mut blamed = variables.clone();
        for _ in 0..if new.len() > 1 { DRAWS } else { 1 } {
            self.steps = self.steps.checked_sub(1).ok_or_else(Vec::new)?;
            new.iter().for_each(|&var| self.values[var as usize] = self.field.random_unit(self.random));
            for root in self.roots(relation) {
                self.values[relation.var as usize] = root;
                match self.solve(later) {
                    Err(others) if others.iter().any(|var| new.contains(var)) => blamed.extend(others),
                    outcome => return outcome,
                }
            }
        }
        Err(blamed)
    }

    /// Some or all of them, in a random order.
    fn roots(&mut self, relation: &Relation) -> Vec<Residue> {
        let image = self.field.image_at(&relation.poly, relation.var, &self.values);
        if image.len() as u64 <= relation.degree {
            return Vec::new();
        }
        let known = relation.order.and_then(|order| self.root_by_order(&image, order));
        let mut roots = known.map_or_else(|| image.roots(self.random), |root| vec![root]);
        self.random.shuffle(&mut roots);
        roots
    }

    fn root_by_order(&mut self, image: &UPoly, order: u64) -> Option<Residue> {
        let field = self.field;
        let cofactor = (field.prime() - 1).is_multiple_of(order).then(|| (field.prime() - 1) / order)?;
        let half = field.inv(field.residue(2));
        let unities = (0..ROOTS_OF_UNITY).map(|_| field.pow(field.random_unit(self.random), cofactor));
        let mut candidates = unities.flat_map(|unity| [unity, field.mul(field.add(unity, field.inv(unity)), half)]);
        candidates.find(|&candidate| image.value(candidate).is_zero())
    }
}

impl Domain {
    /// A random point modulo a random 60-bit prime, for a domain without a modulus. `None` if such points are too rare.
    pub fn random_point(&self, random: &mut Random) -> Option<Point> {
        let mut point = point_on(&self.relations, self.names.len(), random)?;
        for (var, expansion) in &self.abbreviations {
            point.set(*var, point.fraction(expansion)?);
        }
        Some(point)
    }

    /// One such point for all who only need to see that something is not zero.
    pub fn witness(&self) -> Option<&Point> {
        made_once(&self.witness, || self.field.is_none().then(|| self.random_point(&mut Random::fixed(0)))?).as_ref()
    }
}

impl Domain {
    /// An image that is irreducible proves the polynomial to be.
    pub fn has_irreducible_image(&self, poly: &Univariate, random: &mut Random) -> bool {
        for _ in 0..IRREDUCIBILITY_POINTS {
            let Some(point) = self.random_point(random) else { break };
            let residues = PrimeField::new(point.field.prime(), Simd::best());
            let residue =
                |coefficient: &Fraction| Some(residues.residue(point.field.lift(point.fraction(coefficient)?)));
            let image = poly.0.iter().map(residue).collect::<Option<_>>().map(|image| UPoly::new(residues, image));
            if image.is_some_and(|image| image.len() == poly.0.len() && matches!(image.factors(random)[..], [(_, 1)])) {
                return true;
            }
        }
        false
    }

    /// Whether an element that is not zero at one of its points is a unit. Beside a reducible relation of the user's, it
    /// may be zero at another.
    pub fn has_telling_points(&self, random: &mut Random) -> bool {
        let is_irreducible = |(count, relation): (usize, &Relation)| {
            let earlier = self.with_relations(self.relations[..count].to_vec());
            relation.degree <= MAX_TESTED_DEGREE
                && earlier.has_irreducible_image(&Univariate::of_poly(&relation.poly, relation.var), random)
        };
        self.field.is_none() && (self.stated.is_empty() || self.relations.iter().enumerate().all(is_irreducible))
    }
}
