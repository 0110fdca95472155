//! Two polynomials as a problem for the engine: Euclid's algorithm at each point, and bounds from Newton polygons.

use crate::integer::log2_sum;
use crate::kernel::{self, Batch, LaneField};
use crate::poly::{Poly, par_polys};
use crate::rates::COST;
use crate::reconstruct::{BlackBox, Lattice, Problem, difference, intern};
use crate::slices::Sorting;
use std::sync::Arc;

/// The input that holds each coefficient, from the lowest.
pub struct Euclid {
    pub f: Vec<u32>,
    pub g: Vec<u32>,
}

impl BlackBox for Euclid {
    fn cost(&self) -> f64 {
        kernel::resultant_cost(self.f.len() - 1, self.g.len() - 1)
    }

    fn scratch(&self) -> usize {
        self.f.len() + self.g.len()
    }

    fn wiring(&self) -> Vec<u32> {
        [&self.f[..], &[u32::MAX], &self.g].concat()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::resultants(field, &self.f, &self.g, batch);
    }
}

/// Polynomials in xᵏ, with the coefficients of its powers alone.
struct InPower {
    short: Euclid,
    k: usize,
}

impl BlackBox for InPower {
    fn cost(&self) -> f64 {
        self.short.cost() + COST.power_bit * f64::from(self.k.ilog2())
    }

    /// No less than the whole pair's, from which the engine judges how far the degrees may add up.
    fn scratch(&self) -> usize {
        self.k * self.short.scratch()
    }

    fn wiring(&self) -> Vec<u32> {
        [self.short.wiring(), vec![u32::MAX, self.k as u32]].concat()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        kernel::resultants_in_power(field, &self.short.f, &self.short.g, self.k, batch);
    }
}

/// The largest k for which both lists are polynomials in xᵏ, with their formal degrees.
pub fn common_stride(both: [&[&Poly]; 2]) -> usize {
    let in_list = |list: &[&Poly]| {
        (0..list.len()).filter(|&degree| !list[degree].is_zero()).fold(list.len() - 1, num_integer::gcd)
    };
    num_integer::gcd(in_list(both[0]), in_list(both[1])).max(1)
}

/// The coefficients of f and g. Neither is zero, and f's leading coefficient is not; g's degree is formal.
pub struct Pair {
    pub distinct: Vec<Poly>,
    pub slots: Arc<Euclid>,
}

impl Pair {
    pub fn new(f: Vec<Poly>, g: Vec<Poly>) -> Self {
        let split = f.len();
        let (distinct, mut f) = intern(f.into_iter().chain(g).collect());
        let g = f.split_off(split);
        Self { distinct, slots: Arc::new(Euclid { f, g }) }
    }

    pub fn degrees(&self) -> [usize; 2] {
        [self.slots.f.len() - 1, self.slots.g.len() - 1]
    }

    pub fn coefficients(&self) -> [Vec<&Poly>; 2] {
        [&self.slots.f, &self.slots.g].map(|slots| slots.iter().map(|&slot| &self.distinct[slot as usize]).collect())
    }

    /// Hadamard's bound on the rows of Sylvester's matrix.
    pub fn bits(&self) -> f64 {
        let [m, n] = self.degrees();
        let [f, g] = self.coefficients().map(log2_length);
        n as f64 * f + m as f64 * g
    }
}

/// log₂ of the Euclidean length of the coefficients' 1-norms.
pub fn log2_length<'a>(coefficients: impl IntoIterator<Item = &'a Poly>) -> f64 {
    log2_sum(coefficients.into_iter().map(|coefficient| 2.0 * coefficient.log2_norm())) / 2.0
}

/// The upper convex hull of the points (degree, weight of that coefficient).
fn newton_polygon(slots: &[u32], weights: &[Option<i64>]) -> Vec<(i128, i128)> {
    let mut hull: Vec<(i128, i128)> = Vec::new();
    for (x, y) in (0..).zip(slots).filter_map(|(degree, &slot)| Some((degree, i128::from(weights[slot as usize]?)))) {
        while let [.., (x0, y0), (x1, y1)] = hull[..]
            && (y1 - y0) * (x - x0) <= (y - y0) * (x1 - x0)
        {
            hull.pop();
        }
        hull.push((x, y));
    }
    hull
}

impl Problem for Pair {
    fn inputs(&self) -> &[Poly] {
        &self.distinct
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        let [f, g] = self.coefficients();
        let k = common_stride([&f, &g]);
        if k == 1 {
            return self.slots.clone();
        }
        let [f, g] = [&self.slots.f, &self.slots.g].map(|slots| slots.iter().copied().step_by(k).collect());
        Arc::new(InPower { short: Euclid { f, g }, k })
    }

    /// A term takes n coefficients of f and m of g, whose degrees sum to m·n.
    fn span(&self, lattice: &mut Lattice) -> bool {
        let ([m, n], coefficients) = (self.degrees(), self.coefficients());
        if coefficients.iter().all(|coefficients| coefficients[0].is_zero()) {
            return false;
        }
        self.distinct.iter().for_each(|coefficient| lattice.add_terms(coefficient));
        let mut extended = lattice.extended();
        extended.base[0] = -((m * n) as i64);
        for (coefficients, count) in coefficients.iter().zip([n, m]) {
            let present = coefficients.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero());
            let leads: Vec<Vec<i64>> = present
                .map(|(degree, coefficient)| [vec![degree as i64], lattice.exponents(coefficient, 0)].concat())
                .collect();
            extended.base.iter_mut().zip(&leads[0]).for_each(|(sum, exponent)| *sum += count as i64 * exponent);
            leads.windows(2).for_each(|pair| extended.add(difference(&pair[1], &pair[0])));
        }
        lattice.restrict(&extended)
    }

    /// res = lc(f)ⁿ·Π g(α), and the slopes of f's Newton polygon are the weights of its roots α. This is the
    /// heaviest assignment of Sylvester's matrix, without the matrix.
    fn max_weight(&self, weights: &[i64]) -> i64 {
        let weights: Vec<Option<i64>> = par_polys(&self.distinct).map(|input| input.weighted_degree(weights)).collect();
        let (f, g) = (newton_polygon(&self.slots.f, &weights), newton_polygon(&self.slots.g, &weights));
        let along = |side: &[(i128, i128)]| {
            g.iter().map(|&(k, weight)| (side[1].0 - side[0].0) * weight + k * (side[0].1 - side[1].1)).max()
        };
        let at_zero = f[0].0 * g[0].1;
        (self.degrees()[1] as i128 * f[f.len() - 1].1 + at_zero + f.windows(2).filter_map(along).sum::<i128>()) as i64
    }

    /// The facets of a generic resultant weigh each coefficient by how far its degree lies past some k.
    fn suggested_weights(&self, variables: usize) -> Vec<Vec<i64>> {
        let mut degree_of = vec![None; variables];
        for (degree, coefficient) in self.coefficients().iter().flat_map(|coefficients| (0i64..).zip(coefficients)) {
            for var in coefficient.variables() {
                degree_of[var as usize] = degree_of[var as usize].max(Some(degree));
            }
        }
        // In a discriminant's pair, the leading coefficient shows up one degree low.
        for lead in self.coefficients()[0].last().into_iter().flat_map(|lead| lead.variables()) {
            if self.coefficients()[1].iter().all(|coefficient| coefficient.degree_in(lead) == 0) {
                degree_of[lead as usize] =
                    degree_of[lead as usize].map(|degree| degree + i64::from(self.degrees()[0] == self.degrees()[1]));
            }
        }
        let mut knees = Vec::from_iter(degree_of.iter().flatten().copied());
        knees.order_by(Ord::cmp);
        knees.dedup();
        let weights =
            |knee: i64| degree_of.iter().map(|degree| degree.map_or(0, |degree| -(degree - knee).max(0))).collect();
        knees.into_iter().map(weights).collect()
    }
}
