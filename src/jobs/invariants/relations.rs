//! The surfaces that hold an orbit: null vectors of a matrix of monomials, reduced to small supports.

use super::RationalMap;
use super::orbit::{self, Monomial, Orbit, monomial_value};
use crate::field::{Field, PrimeField};
use crate::kernel::{Prime, Simd};
use crate::matrix::{ModMatrix, echelon};
use crate::poly::Point;
use crate::slices::Sorting;
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use rustc_hash::FxHashMap;

/// Rows beyond those that determine a null space, against accidents.
pub const SPARE_ROWS: usize = 6;
/// Equally small relations that are kept beyond a basis.
const SPARE_RELATIONS: usize = 8;
/// The search for small relations tries at most so many orders of the columns, with about so many products in all.
const MAX_ORDERS: usize = 300;
const SEARCH_PRODUCTS: usize = 30_000_000;

/// A relation of minimal support. Its coefficients are determined up to scale by an orbit, so their ratios are
/// conserved.
pub struct OrbitRelation {
    pub monomials: Vec<Monomial>,
    /// For each coefficient, the gradient of its logarithm by the starting state, on the orbit that found it.
    pub slopes: Vec<Vec<u32>>,
}

pub fn null_space(simd: Simd, prime: Prime, monomials: &[Monomial], states: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let row = |state: &Vec<u32>| {
        checkpoint();
        monomials.iter().map(|monomial| monomial_value(prime, monomial, state)).collect()
    };
    let rows: Vec<Vec<u32>> = states.par_iter().with_min_len(64).map(row).collect();
    ModMatrix::null_space(simd, prime, &rows, monomials.len())
}

/// Null vectors of least support that span the space, from its echelon forms in many orders of the columns.
fn sparsest(simd: Simd, prime: Prime, basis: &[Vec<u32>]) -> Vec<Vec<u32>> {
    // The orders only choose among valid relations. They are fixed so that every run prints the same ones.
    let mut random = fastrand::Rng::with_seed(0);
    let (dimension, columns) = (basis.len(), basis[0].len());
    let support = |vector: &[u32]| Vec::from_iter((0..columns).filter(|&column| vector[column] != 0));
    let field = PrimeField::of_lanes(prime, simd);
    let mut by_support = FxHashMap::default();
    let mut vectors = basis.to_vec();
    let mut order = Vec::from_iter((0..columns).rev());
    let orders = if dimension == 1 { 1 } else { SEARCH_PRODUCTS / (dimension * dimension * columns) };
    for _ in 0..orders.clamp(1, MAX_ORDERS) {
        let permuted = |vector: &Vec<u32>| order.iter().map(|&column| field.residue(vector[column].into())).collect();
        let mut rows = Vec::from_iter(vectors.iter().map(permuted));
        echelon(&field, &mut rows, true);
        for (vector, row) in vectors.iter_mut().zip(rows) {
            order.iter().zip(row).for_each(|(&column, entry)| vector[column] = field.lift(entry) as u32);
            by_support.insert(support(vector), vector.clone());
        }
        random.shuffle(&mut order);
    }
    let mut found = Vec::from_iter(by_support);
    found.order_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    let (mut chosen, mut spare, mut widest): (Vec<Vec<u32>>, Vec<Vec<u32>>, _) = (Vec::new(), Vec::new(), usize::MAX);
    for (support, vector) in found.into_iter().take(20 * dimension + 200) {
        if support.len() > widest {
            break;
        }
        checkpoint();
        chosen.push(vector);
        if ModMatrix::rank_of(simd, prime, &chosen) < chosen.len() {
            spare.extend(chosen.pop().filter(|_| spare.len() < SPARE_RELATIONS));
        } else if chosen.len() == dimension {
            widest = support.len();
        }
    }
    [if chosen.len() == dimension { chosen } else { vectors }, spare].concat()
}

/// The relations among `monomials`, which ascend in a graded order, and the leading monomials of all of them.
pub fn find(
    map: &RationalMap,
    orbit: &Orbit,
    monomials: &[Monomial],
    simd: Simd,
) -> (Vec<OrbitRelation>, Vec<Monomial>) {
    let basis = null_space(simd, orbit.prime, monomials, &orbit.states[..monomials.len() + SPARE_ROWS]);
    if basis.is_empty() {
        return Default::default();
    }
    let leading = basis
        .iter()
        .filter_map(|vector| vector.iter().rposition(|&entry| entry != 0))
        .map(|column| monomials[column].clone())
        .collect();
    let terms = |vector: Vec<u32>| monomials.iter().cloned().zip(vector).filter(|term| term.1 != 0).unzip();
    let relations: Vec<(Vec<Monomial>, Vec<u32>)> =
        sparsest(simd, orbit.prime, &basis).into_iter().map(terms).collect();
    let tangents =
        orbit.tangents(map, relations.iter().map(|relation| relation.0.len()).max().unwrap_or(0) + SPARE_ROWS);
    let relations = relations
        .into_par_iter()
        .flat_collect(|(monomials, coefficients)| differentiated(monomials, &coefficients, orbit, &tangents, simd));
    (relations, leading)
}

/// Differentiating Σ cⱼ·mⱼ(xₜ) = 0 by the starting state gives a linear system for the derivatives of the cⱼ.
fn differentiated(
    monomials: Vec<Monomial>,
    coefficients: &[u32],
    orbit: &Orbit,
    tangents: &[Vec<Vec<u32>>],
    simd: Simd,
) -> Option<OrbitRelation> {
    let p = orbit.prime;
    let n = orbit.states[0].len();
    let len = monomials.len();
    let row = |(state, tangent): (&Vec<u32>, &Vec<Vec<u32>>)| {
        checkpoint();
        let mut row: Vec<u32> =
            monomials.iter().map(|monomial| monomial_value(p, monomial, state)).chain(vec![0; n]).collect();
        for (var, (&coordinate, tangent)) in state.iter().zip(tangent).enumerate() {
            let weighted = (0..len)
                .fold(0, |sum, j| p.add(sum, p.mul(p.mul(coefficients[j], row[j]), p.reduce(monomials[j][var]))));
            let slope = p.mul(weighted, p.inv(coordinate));
            row[len..].iter_mut().zip(tangent).for_each(|(sum, &tangent)| *sum = p.add(*sum, p.mul(slope, tangent)));
        }
        row
    };
    let rows: Vec<Vec<u32>> = orbit.states.iter().zip(tangents).take(len + SPARE_ROWS).map(row).collect();
    let null = Some(ModMatrix::null_space(simd, p, &rows, len + n)).filter(|null| null.len() == n + 1)?;
    let slopes = (0..len)
        .map(|j| null[1..].iter().map(|derivatives| p.mul(derivatives[j], p.inv(coefficients[j]))).collect())
        .collect();
    Some(OrbitRelation { monomials, slopes })
}

impl OrbitRelation {
    /// Coefficient `above` over coefficient `below`, for the orbit through a point.
    pub fn ratio(&self, map: &RationalMap, point: &Point, [above, below]: [usize; 2], simd: Simd) -> Option<u32> {
        let prime = Prime::new(point.field.prime() as u32);
        let states = orbit::states(map, point, self.monomials.len() + 1)?;
        let [vector] = &null_space(simd, prime, &self.monomials, &states)[..] else { return None };
        (vector[below] != 0).then(|| prime.mul(vector[above], prime.inv(vector[below])))
    }

    /// Tells a ratio from those of other relations and other coefficients.
    pub fn name(&self, pair: [usize; 2]) -> Vec<u32> {
        self.monomials.iter().flatten().map(|&exponent| exponent as u32).chain(pair.map(|place| place as u32)).collect()
    }

    /// The coefficients in classes whose ratios do not depend on the state, the largest class first; in each, the
    /// highest monomial comes first.
    pub fn classes(&self) -> Vec<Vec<usize>> {
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for j in (0..self.monomials.len()).rev() {
            match classes.iter_mut().find(|class| self.slopes[class[0]] == self.slopes[j]) {
                Some(class) => class.push(j),
                None => classes.push(vec![j]),
            }
        }
        classes.order_by_key(|class| std::cmp::Reverse(class.len()));
        classes
    }

    /// The gradient of the logarithm of a ratio.
    pub fn slope(&self, prime: Prime, [above, below]: [usize; 2]) -> Vec<u32> {
        self.slopes[above].iter().zip(&self.slopes[below]).map(|(&a, &b)| prime.sub(a, b)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_null_vector_modulo_31991() {
        let p = Prime::new(31991);
        let mut states = vec![vec![2, 5]];
        for step in 0..12 {
            let (u, v) = (states[step][0], states[step][1]);
            states.push(vec![v, p.mul(p.add(p.mul(7, v), 1), p.inv(p.mul(u, v)))]);
        }
        let monomials = [[2, 2], [2, 1], [1, 2], [2, 0], [0, 2], [1, 1], [1, 0], [0, 1], [0, 0]].map(Vec::from);
        for simd in Simd::all() {
            assert_eq!(null_space(simd, p, &monomials, &states), [[0, 1, 1, 0, 0, 31991 - 12, 7, 7, 1]]);
        }
    }
}
