//! The ring of a domain's relations between numbers, and its embeddings in prime fields.

use super::conjugates::Conjugates;
use super::points::point_on;
use super::primes::Congruences;
use super::{Domain, Relation};
use crate::field::{Element, Field, PrimeField, Residue};
use crate::integer::{Int, log2_sum};
use crate::kernel::MAX_WIDTH;
use crate::kernel::{Prime, Simd};
use crate::poly::{Point, Poly, Var};
use crate::random::Random;
use crate::sys::made_once;
use crate::upoly::UPoly;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

/// A change of basis takes the square of the degree. Further generators stay variables.
const MAX_DEGREE: u64 = 256;
/// A generator's denominator is made as small as it can be in the primes below this.
const TRIAL_LIMIT: u64 = 100;

impl Domain {
    /// The relations between numbers, if there are any.
    pub fn tower(&self, simd: Simd) -> Option<Arc<Tower>> {
        Tower::of(self.relations.iter().filter(|_| self.field.is_none()), self.names.len(), simd)
    }
}

/// Modulo a prime at which a tower splits, by embedding: each basis monomial's value, and the coordinates of the
/// element that is 1 there and 0 in the others. Both are in Montgomery's form.
#[derive(Clone)]
pub struct Embeddings {
    pub values: Vec<Vec<u32>>,
    pub idempotents: Vec<Vec<u32>>,
}

static TOWERS: AtomicU64 = AtomicU64::new(0);

/// A tower's serial number, a prime, and its embeddings.
type Recent = (u64, Prime, Rc<Embeddings>);

thread_local! {
    /// For as many primes as there are lanes.
    static RECENT: RefCell<VecDeque<Recent>> = const { RefCell::new(VecDeque::new()) };
}

/// A ring of algebraic numbers, with the products of its generators' first powers as a basis.
pub struct Tower {
    pub relations: Vec<Relation>,
    pub congruences: Congruences,
    variables: usize,
    simd: Simd,
    /// No other tower has had it.
    serial: u64,
    embeddings: Mutex<FxHashMap<u32, Arc<Embeddings>>>,
    conjugates: OnceLock<Option<Conjugates>>,
}

impl Tower {
    /// Of the relations that rest only on each other.
    fn of<'a>(given: impl Iterator<Item = &'a Relation>, variables: usize, simd: Simd) -> Option<Arc<Self>> {
        let mut relations: Vec<Relation> = Vec::new();
        let mut degree = 1;
        for relation in given {
            let is_known = |var| var == relation.var || relations.iter().any(|generator| generator.var == var);
            if degree * relation.degree <= MAX_DEGREE && relation.poly.variables().into_iter().all(is_known) {
                degree *= relation.degree;
                relations.push(relation.clone());
            }
        }
        (degree > 1).then(|| {
            Arc::new(Self {
                congruences: Congruences::of(&relations),
                relations,
                variables,
                simd,
                serial: TOWERS.fetch_add(1, Relaxed),
                embeddings: Mutex::default(),
                conjugates: OnceLock::new(),
            })
        })
    }

    /// The part whose relations are monic, so that reducing by them brings no denominator.
    pub fn integral(self: &Arc<Self>) -> Option<Arc<Self>> {
        let monic = self.relations.iter().filter(|relation| relation.lead.is_one());
        if monic.clone().count() == self.relations.len() {
            return Some(self.clone());
        }
        Self::of(monic, self.variables, self.simd)
    }

    pub fn degree(&self) -> usize {
        self.relations.iter().map(|relation| relation.degree as usize).product()
    }

    pub fn random_point(&self, variables: usize, random: &mut Random) -> Option<Point> {
        point_on(&self.relations, variables.max(self.variables), random)
    }

    /// `None` if floating point cannot tell them apart.
    pub(super) fn conjugates(&self) -> Option<&Conjugates> {
        made_once(&self.conjugates, || Conjugates::of(&self.relations, self.variables)).as_ref()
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
        for Relation { var, poly, degree, lead, .. } in &self.relations {
            let excess = |radii: &[f64]| {
                let lower = poly
                    .terms()
                    .map(|(key, value)| (poly.powers(key), value))
                    .filter(|(powers, _)| !powers.contains(&(*var, *degree)));
                let size = |(powers, value): (Vec<(u32, u64)>, &Int)| {
                    value.log2()
                        + powers.iter().map(|&(place, exponent)| exponent as f64 * radii[place as usize]).sum::<f64>()
                };
                log2_sum(lower.map(size)) - lead.log2_norm() - *degree as f64 * radii[*var as usize]
            };
            // The excess falls at least as fast as the radius grows, and at most `degree` times as fast.
            while let over @ 1e-9.. = excess(&radii) {
                radii[*var as usize] += over / *degree as f64 + 0.01;
            }
        }
        radii
    }

    /// By variable, a multiplier that makes each generator's relation monic over the integers and the earlier such
    /// multiples. It is 2 for a cosine.
    fn multipliers(&self) -> FxHashMap<Var, Int> {
        let mut multipliers = FxHashMap::default();
        for Relation { var, poly, degree, lead, .. } in &self.relations {
            let mut multiplier = Int::ONE;
            for (exponent, part) in poly.split(*var).into_iter().rev().skip(1) {
                let needed = denominator(&part, lead.leading_coefficient(), &multipliers);
                loop {
                    let missing = &needed / &needed.gcd(&multiplier.pow(degree - exponent));
                    if missing.is_one() {
                        break;
                    }
                    let prime = (2..TRIAL_LIMIT).map(Int::from).find(|prime| missing.div_exact(prime).is_some());
                    multiplier = &multiplier * &prime.unwrap_or(missing);
                }
            }
            multipliers.insert(*var, multiplier);
        }
        multipliers
    }

    /// A number q such that any product of k of these polynomials, times qᵏ, has integers for its coordinates.
    pub fn denominator_of(&self, polys: &[Poly]) -> Int {
        let mut multipliers = self.multipliers();
        multipliers.retain(|_, multiplier| !multiplier.is_one());
        let polys = polys.iter().filter(|_| !multipliers.is_empty());
        polys.fold(Int::ONE, |all, poly| all.lcm(&denominator(poly, &Int::ONE, &multipliers)))
    }

    /// This thread's own copy of the embeddings, so that a batch takes no lock and reads no other node's memory.
    pub fn local_embeddings(&self, prime: Prime) -> Option<Rc<Embeddings>> {
        let is_it = |known: &&Recent| (known.0, known.1) == (self.serial, prime);
        RECENT.with_borrow(|recent| Some(recent.iter().find(is_it)?.2.clone())).or_else(|| {
            let copy = Rc::new(Embeddings::clone(&*self.embeddings(prime)?));
            RECENT.with_borrow_mut(|recent| {
                recent.truncate(MAX_WIDTH - 1);
                recent.push_front((self.serial, prime, copy.clone()));
            });
            Some(copy)
        })
    }

    /// `None` unless every relation has distinct roots in the prime's field.
    pub fn embeddings(&self, prime: Prime) -> Option<Arc<Embeddings>> {
        if !self.congruences.admit(prime.get().into()) {
            return None;
        }
        if let Some(known) = self.embeddings.lock().expect("no panic under this lock").get(&prime.get()) {
            return Some(known.clone());
        }
        let field = PrimeField::of_lanes(prime, self.simd);
        let products = |outer: &[Residue], inner: &[Residue]| {
            Vec::from_iter(outer.iter().flat_map(|&a| inner.iter().map(move |&b| field.mul(a, b))))
        };
        // Each point has its basis monomials' values and its idempotent so far.
        let mut points = vec![(vec![Residue::ZERO; self.variables], vec![field.one()], vec![field.one()])];
        for relation in &self.relations {
            let mut longer = Vec::new();
            let mut last = (UPoly::zero(field), Vec::new());
            for (mut point, values, idempotent) in points {
                let image = field.image_at(&relation.poly, relation.var, &point);
                if image.len() as u64 <= relation.degree {
                    return None;
                } else if image != last.0 {
                    last = (image.clone(), image.all_roots(&mut Random::fixed(0))?);
                }
                for &root in &last.1 {
                    point[relation.var as usize] = root;
                    let powers = Vec::from_iter(field.powers(root).take(relation.degree as usize));
                    let others = &image / &image.sibling(vec![field.neg(root), field.one()]);
                    let lagrange = others.scaled(field.inv(others.value(root)));
                    longer.push((point.clone(), products(&powers, &values), products(&lagrange, &idempotent)));
                }
            }
            points = longer;
        }
        let words = |row: &[Residue]| row.iter().map(|&entry| prime.montgomery(field.lift(entry) as u32)).collect();
        let embeddings = Arc::new(Embeddings {
            values: points.iter().map(|point| words(&point.1)).collect(),
            idempotents: points.iter().map(|point| words(&point.2)).collect(),
        });
        self.embeddings.lock().expect("no panic under this lock").insert(prime.get(), embeddings.clone());
        Some(embeddings)
    }
}

/// That of `poly`/`below`, written in the generators' multiples.
fn denominator(poly: &Poly, below: &Int, multipliers: &FxHashMap<Var, Int>) -> Int {
    poly.terms().fold(Int::ONE, |all, (key, coefficient)| {
        let powers =
            poly.powers(key).into_iter().filter_map(|(var, exponent)| Some(multipliers.get(&var)?.pow(exponent)));
        let whole = powers.fold(below.abs(), |product, power| &product * &power);
        all.lcm(&(&whole / &whole.gcd(coefficient)))
    })
}
