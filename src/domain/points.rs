//! Points modulo primes at which a domain's relations hold.

use super::{Domain, Relation};
use crate::field::{Element, Field, PrimeField, Residue, ScalarField, random_word_prime};
use crate::integer::{Int, log2_sum};
use crate::kernel::{Prime, Simd};
use crate::matrix::echelon;
use crate::poly::{Point, Poly};
use crate::random::Random;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// A relation draws the parameters that are new in it this often, before all starts again with another prime.
const DRAWS: usize = 24;
const PRIMES: usize = 20_000;
/// A field of higher degree has too few primes at which it splits.
const MAX_DEGREE: u64 = 256;

fn point_on(relations: &[Relation], variables: usize, conductor: u64, random: &mut Random) -> Option<Point> {
    (0..PRIMES).find_map(|_| {
        let field = PrimeField::new(random_word_prime(conductor, random), Simd::SCALAR);
        let mut values = field.random_units(variables, random);
        let mut is_fixed = vec![false; variables];
        for relation in relations {
            let mut new = relation.poly.variables();
            new.retain(|&var| !std::mem::replace(&mut is_fixed[var as usize], true));
            values[relation.var as usize] = (0..if new.len() > 1 { DRAWS } else { 1 }).find_map(|_| {
                new.iter().for_each(|&var| values[var as usize] = field.random_unit(random));
                let image = Some(field.image_at(&relation.poly, relation.var, &values))
                    .filter(|image| image.len() as u64 > relation.degree)?;
                let roots = image.roots(random);
                (!roots.is_empty()).then(|| roots[random.u64(0..roots.len() as u64) as usize])
            })?;
        }
        let scalars = ScalarField::new(field.prime());
        Some(Point::new(scalars, values.into_iter().map(|value| scalars.residue(field.lift(value)))))
    })
}

impl Domain {
    /// A random point modulo a random 60-bit prime, for a domain without a modulus. `None` if such points are too rare.
    pub fn random_point(&self, random: &mut Random) -> Option<Point> {
        let mut point = point_on(&self.relations, self.names.len(), self.conductor, random)?;
        for (var, expansion) in &self.abbreviations {
            point.set(*var, point.fraction(expansion)?);
        }
        Some(point)
    }

    /// One such point for all who only need to see that something is not zero.
    pub fn witness(&self) -> Option<&Point> {
        self.witness.get_or_init(|| self.field.is_none().then(|| self.random_point(&mut Random::fixed(0)))?).as_ref()
    }

    /// The monic relations between numbers, if there are any and they are not too many.
    pub fn tower(&self, simd: Simd) -> Option<Arc<Tower>> {
        let mut relations: Vec<Relation> = Vec::new();
        for relation in self.relations.iter().filter(|generator| generator.lead.is_one() && self.field.is_none()) {
            let is_known = |var| var == relation.var || relations.iter().any(|generator| generator.var == var);
            if relation.poly.variables().into_iter().all(is_known) {
                relations.push(relation.clone());
            }
        }
        let degree = relations.iter().fold(1u64, |product, relation| product.saturating_mul(relation.degree));
        let variables = self.names.len();
        let conductor = self.conductor;
        let tower = Tower { relations, variables, conductor, simd, embeddings: Mutex::default() };
        (2..=MAX_DEGREE).contains(&degree).then(|| tower.into())
    }
}

/// Modulo a prime at which a tower splits: each basis monomial's value in each embedding, and the inverse matrix.
pub struct Embeddings {
    pub values: Vec<Vec<u64>>,
    pub inverse: Vec<Vec<u64>>,
}

/// A ring of algebraic integers, with the products of its generators' first powers as a basis.
pub struct Tower {
    pub relations: Vec<Relation>,
    variables: usize,
    conductor: u64,
    simd: Simd,
    embeddings: Mutex<FxHashMap<u32, Arc<Embeddings>>>,
}

impl Tower {
    pub fn random_point(&self, variables: usize, random: &mut Random) -> Option<Point> {
        point_on(&self.relations, variables.max(self.variables), self.conductor, random)
    }

    /// The first generator's exponent runs fastest.
    pub fn basis(&self) -> Vec<Poly> {
        self.relations.iter().fold(vec![Poly::one()], |basis, relation| {
            let times = |exponent: u64| {
                Vec::from_iter(basis.iter().map(|monomial| monomial * &Poly::variable(relation.var).pow(exponent)))
            };
            (0..relation.degree).flat_map(times).collect()
        })
    }

    /// By variable, log₂ of a radius for each generator. If each monomial counts with its value there, reducing a
    /// polynomial never raises the sum of its terms' sizes.
    pub fn log2_radii(&self) -> Vec<f64> {
        let mut radii = vec![0.0; self.variables];
        for Relation { var, poly, degree, .. } in &self.relations {
            let excess = |radii: &[f64]| {
                let lower = poly
                    .terms()
                    .map(|(key, value)| (poly.powers(key), value))
                    .filter(|(powers, _)| !powers.contains(&(*var, *degree)));
                let size = |(powers, value): (Vec<(u32, u64)>, &Int)| {
                    value.log2()
                        + powers.iter().map(|&(place, exponent)| exponent as f64 * radii[place as usize]).sum::<f64>()
                };
                log2_sum(lower.map(size)) - *degree as f64 * radii[*var as usize]
            };
            // The excess falls at least as fast as the radius grows, and at most `degree` times as fast.
            while let over @ 1e-9.. = excess(&radii) {
                radii[*var as usize] += over / *degree as f64 + 0.01;
            }
        }
        radii
    }

    /// `None` unless every relation has distinct roots in the prime's field.
    pub fn embeddings(&self, prime: Prime) -> Option<Arc<Embeddings>> {
        if let Some(known) = self.embeddings.lock().expect("no panic under this lock").get(&prime.get()) {
            return Some(known.clone());
        }
        let field = PrimeField::of_lanes(prime, self.simd);
        let mut random = Random::fixed(0);
        // Each point has its basis monomials' values so far.
        let mut points = vec![(vec![Residue::ZERO; self.variables], vec![field.one()])];
        for relation in &self.relations {
            let mut longer = Vec::new();
            for (mut point, values) in points {
                let roots = field.image_at(&relation.poly, relation.var, &point).all_roots(&mut random)?;
                for root in roots {
                    point[relation.var as usize] = root;
                    let powers = field.powers(root).take(relation.degree as usize);
                    let products = powers.flat_map(|power| values.iter().map(move |&value| field.mul(value, power)));
                    longer.push((point.clone(), products.collect()));
                }
            }
            points = longer;
        }
        let n = points.len();
        let identity = |i: usize| (0..n).map(move |j| field.residue((i == j).into()));
        let mut augmented = Vec::from_iter((0..n).map(|i| points[i].1.iter().copied().chain(identity(i)).collect()));
        echelon(&field, &mut augmented, true);
        let plain = |row: &[Residue]| row.iter().map(|&entry| field.lift(entry)).collect();
        let embeddings = Arc::new(Embeddings {
            values: points.iter().map(|point| plain(&point.1)).collect(),
            inverse: augmented.iter().map(|row| plain(&row[n..])).collect(),
        });
        self.embeddings.lock().expect("no panic under this lock").insert(prime.get(), embeddings.clone());
        Some(embeddings)
    }
}
