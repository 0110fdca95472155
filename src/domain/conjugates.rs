//! A tower's embeddings in the complex numbers. An element's values there bound its coordinates, and grow far more
//! slowly in a product than its coefficients suggest.

use super::Relation;
use super::disc::Disc;
use crate::poly::Poly;
use num_integer::Integer;

/// Weierstrass's iteration takes at most so many steps, and ends when no root moves by this share of its size.
const MAX_STEPS: usize = 300;
const SETTLED: f64 = 1e-9;
/// Covers the roundings in sums and products of sizes.
const SPARE_BITS: f64 = 1e-6;

pub struct Conjugates {
    /// By embedding, each basis monomial's value.
    monomials: Vec<Vec<Disc>>,
    /// By variable, log₂ of a bound on a generator's values. None is negative.
    pub log2_radii: Vec<f64>,
    /// No coordinate of an element exceeds its largest value by more bits.
    pub coordinate_bits: f64,
}

impl Conjugates {
    pub fn of(relations: &[Relation], variables: usize) -> Option<Self> {
        // Each point has its basis monomials' values so far, and a bound on the coordinates of its idempotent.
        let mut points = vec![(vec![Disc::ONE; variables], vec![Disc::ONE], 1.0)];
        for relation in relations {
            let coefficients = relation.poly.coefficients_in(relation.var);
            let mut longer = Vec::new();
            for (mut point, monomials, bound) in points {
                let image = || Vec::from_iter(coefficients.iter().map(|coefficient| value(coefficient, &point)));
                let roots = known_roots(relation).unwrap_or_else(|| roots(&image()));
                for (place, &root) in roots.iter().enumerate() {
                    // Discs that meet make this infinite.
                    let lagrange: f64 =
                        others(&roots, place).map(|other| (1.0 + other.upper()) / root.minus(other).lower()).product();
                    let powers = std::iter::successors(Some(Disc::ONE), |power| Some(power.times(root)));
                    let products =
                        powers.take(roots.len()).flat_map(|power| monomials.iter().map(move |old| old.times(power)));
                    point[relation.var as usize] = root;
                    longer.push((point.clone(), products.collect(), bound * lagrange));
                }
            }
            points = longer;
        }
        let coordinate_bits = points.iter().map(|point| point.2).sum::<f64>().log2() + SPARE_BITS;
        let radius = |var: usize| points.iter().map(|point| point.0[var].upper()).fold(1.0, f64::max).log2();
        let log2_radii = (0..variables).map(radius).collect();
        let monomials = points.into_iter().map(|point| point.1).collect();
        coordinate_bits.is_finite().then_some(Self { monomials, log2_radii, coordinate_bits })
    }

    /// log₂ of a bound, in every embedding, on the sum of the sizes of these elements. Each is given by its coordinates
    /// and their places.
    pub fn log2_norm(&self, elements: &[Vec<(Disc, u32)>]) -> f64 {
        let norm = |monomials: &Vec<Disc>| {
            let add = |sum: Disc, &(term, place): &(Disc, u32)| sum.plus(term.times(monomials[place as usize]));
            let norm: f64 = elements.iter().map(|element| element.iter().fold(Disc::default(), add).upper()).sum();
            if norm.is_nan() { f64::INFINITY } else { norm }
        };
        self.monomials.iter().map(norm).fold(0.0, f64::max).log2() + SPARE_BITS
    }
}

fn others(roots: &[Disc], place: usize) -> impl Iterator<Item = Disc> {
    roots[..place].iter().chain(&roots[place + 1..]).copied()
}

fn value(poly: &Poly, point: &[Disc]) -> Disc {
    poly.terms().fold(Disc::default(), |sum, (key, coefficient)| {
        let factors =
            poly.powers(key).into_iter().flat_map(|(var, count)| (0..count).map(move |_| point[var as usize]));
        sum.plus(factors.fold(Disc::of(coefficient), Disc::times))
    })
}

/// All the primitive roots of unity of an order, or their cosines, whose polynomial is ill-conditioned.
fn known_roots(relation: &Relation) -> Option<Vec<Disc>> {
    let order = relation.order.filter(|_| relation.poly.variables().len() == 1)?;
    let primitive = (1..order).filter(|power| power.gcd(&order) == 1);
    let mut roots = Vec::from_iter(primitive.map(|power| Disc::of_turn(power as f64 / order as f64)));
    if !relation.lead.is_one() {
        roots.truncate(roots.len() / 2);
        roots.iter_mut().for_each(|root| root.imaginary = 0.0);
    }
    (roots.len() as u64 == relation.degree).then_some(roots)
}

/// Discs that hold a root each, if they are disjoint (Smith).
fn roots(poly: &[Disc]) -> Vec<Disc> {
    let degree = poly.len() - 1;
    let lead = poly[degree];
    let at = |x: Disc| poly.iter().rev().fold(Disc::default(), |sum, &term| sum.times(x).plus(term));
    let scale = |k: usize| (poly[k].upper() / lead.lower()).powf(1.0 / (degree - k) as f64);
    let start = Disc { real: (0..degree).map(scale).fold(0.0, f64::max), ..Disc::default() };
    // The offset keeps them off the real axis, which a real polynomial would never let them leave.
    let mut roots =
        Vec::from_iter((0..degree).map(|k| Disc::of_turn((k as f64 + 0.3) / degree as f64).times(start).centre()));
    for _ in 0..MAX_STEPS {
        let mut is_moving = false;
        for place in 0..degree {
            let root = roots[place];
            let slope = others(&roots, place).fold(lead, |product, other| product.times(root.minus(other)));
            let step = at(root).roughly_over(slope);
            is_moving |= step.upper() > SETTLED * root.upper();
            roots[place] = root.minus(step).centre();
        }
        if !is_moving {
            break;
        }
    }
    let enclosed = |(place, &root): (usize, &Disc)| {
        let log2_slope: f64 = others(&roots, place).map(|other| root.minus(other).lower().log2()).sum();
        let log2_step = at(root).upper().log2() - lead.lower().log2() - log2_slope;
        Disc { radius: degree as f64 * (log2_step + SPARE_BITS).exp2(), ..root }
    };
    roots.iter().enumerate().map(enclosed).collect()
}
