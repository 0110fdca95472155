//! A problem over algebraic numbers, modulo primes at which their relations split. The black box runs once for each
//! embedding, so the cost is the field's degree, and the generators are no variables to interpolate in.

use super::disc::Disc;
use super::tower::{Embeddings, Tower};
use crate::integer::{Int, Rational};
use crate::kernel::{self, Batch, Buffer, LaneField, MAX_WIDTH};
use crate::poly::{Poly, PolyBuilder};
use crate::rates::COST;
use crate::reconstruct::{BlackBox, Lattice, Magnitude, Problem, UsablePrimes};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The radii's logarithms become whole weights by this factor.
const WEIGHT_SCALE: f64 = 64.0;

/// How a problem's scaled outputs grow with its inputs, in which they are polynomials over the integers.
pub struct Growth<'a> {
    /// Their degree.
    pub degree: u64,
    /// The bound in bits, from log₂ of the sum of the sizes of each input's coefficients, which may be complex.
    pub bits: &'a dyn Fn(&[f64]) -> f64,
}

/// Its inputs and outputs are the coordinates of the given problem's in the tower's basis.
pub struct Split {
    given: Arc<dyn Problem>,
    coordinates: Vec<Poly>,
    black_box: Arc<Embedded>,
}

impl Split {
    /// `None` if an input is not reduced by the relations.
    pub fn new(given: Arc<dyn Problem>, tower: &Arc<Tower>) -> Option<Self> {
        let degree = tower.degree();
        let mut coordinates = Vec::new();
        let mut rows = Vec::new();
        for input in given.inputs() {
            let mut builders = Vec::from_iter((0..degree).map(|_| None));
            for (key, coefficient) in input.terms() {
                let (mut powers, mut place) = (input.powers(key), 0);
                for relation in tower.relations.iter().rev() {
                    let exponent =
                        powers.iter().position(|power| power.0 == relation.var).map_or(0, |at| powers.remove(at).1);
                    place = place * relation.degree + Some(exponent).filter(|&power| power < relation.degree)?;
                }
                builders[place as usize].get_or_insert_with(PolyBuilder::default).push(coefficient.clone(), powers);
            }
            let present = (0..).zip(builders).filter_map(|(place, builder)| {
                coordinates.push(builder?.finish());
                Some((coordinates.len() as u32 - 1, place))
            });
            rows.push(present.collect());
        }
        let black_box = Arc::new(Embedded { inner: given.black_box(), tower: tower.clone(), degree, rows });
        Some(Self { given, coordinates, black_box })
    }

    /// The bound on the coordinates, and the denominator by which they are multiplied. Without a `growth`, the tower
    /// must be integral.
    pub fn magnitude(&self, given: &Magnitude, growth: Option<&Growth>) -> (Magnitude, Int) {
        let tower = self.black_box.tower.clone();
        let denominator =
            growth.map_or(Int::ONE, |growth| tower.denominator_of(self.given.inputs()).pow(growth.degree));
        let mut bits = given.bits + self.log2_monomials(&tower.log2_radii());
        if let Some(conjugates) = tower.conjugates() {
            let by_radii = given.bits + self.log2_monomials(&conjugates.log2_radii);
            let norms =
                || Vec::from_iter(self.black_box.rows.iter().map(|row| conjugates.log2_norm(&self.elements(row))));
            let by_norms = growth.and_then(|growth| {
                let norms = norms();
                norms.iter().all(|&norm| norm < f64::INFINITY).then(|| (growth.bits)(&norms))
            });
            // Whole bits, so that all the machines of a job agree.
            bits = bits.min((by_radii.min(by_norms.unwrap_or(by_radii)) + conjugates.coordinate_bits).ceil());
        }
        let magnitude = Magnitude {
            bits: bits + denominator.log2(),
            scale: &given.scale * &Rational::from(denominator.clone()),
            avoid: given.avoid.clone(),
            usable: UsablePrimes::Passing(Arc::new(move |prime| tower.embeddings(prime).is_some())),
        };
        (magnitude, denominator)
    }

    /// The given bound holds before reduction. It grows by the number of monomials in the generators, and by the size
    /// of the largest at these radii.
    fn log2_monomials(&self, radii: &[f64]) -> f64 {
        let weights = Vec::from_iter(radii.iter().map(|radius| (radius * WEIGHT_SCALE).ceil() as i64));
        let degree_in = |var: u32| {
            self.given.max_weight(&Vec::from_iter((0..radii.len() as u32).map(|other| i64::from(other == var))))
        };
        let relations = self.black_box.tower.relations.iter();
        let count: f64 = relations.map(|relation| (degree_in(relation.var).max(0) as f64 + 1.0).log2()).sum();
        count + self.given.max_weight(&weights).max(0) as f64 / WEIGHT_SCALE
    }

    /// An input's coefficients in the tower, from its coordinates and their places.
    fn elements(&self, row: &[(u32, u32)]) -> Vec<Vec<(Disc, u32)>> {
        let mut elements = FxHashMap::<_, Vec<_>>::default();
        for &(index, place) in row {
            let poly = &self.coordinates[index as usize];
            for (key, coefficient) in poly.terms() {
                elements.entry(poly.powers(key)).or_default().push((Disc::of(coefficient), place));
            }
        }
        elements.into_values().collect()
    }
}

impl Problem for Split {
    fn inputs(&self) -> &[Poly] {
        &self.coordinates
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        self.black_box.clone()
    }

    fn span(&self, lattice: &mut Lattice) -> bool {
        let len = lattice.variables.len();
        (0..len).for_each(|unit| lattice.add((0..len).map(|k| i64::from(k == unit)).collect()));
        true
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        let is_generator = |var: u32| self.black_box.tower.relations.iter().any(|relation| relation.var == var);
        self.given.max_weight(&Vec::from_iter(
            (0..).zip(weights).map(|(var, &weight)| if is_generator(var) { 0 } else { weight }),
        ))
    }
}

struct Embedded {
    inner: Arc<dyn BlackBox>,
    tower: Arc<Tower>,
    degree: usize,
    /// For each of the inner inputs, its coordinates and their places in the basis.
    rows: Vec<Vec<(u32, u32)>>,
}

impl BlackBox for Embedded {
    fn outputs(&self) -> usize {
        self.inner.outputs() * self.degree
    }

    fn cost(&self) -> f64 {
        let operands = self.rows.iter().map(Vec::len).sum::<usize>() + self.outputs() + 4 * self.degree;
        self.degree as f64
            * (self.inner.cost()
                + COST.embedded_operand * operands as f64
                + COST.embedded_input * self.rows.len() as f64)
    }

    fn scratch(&self) -> usize {
        self.inner.scratch() + self.rows.len() + self.outputs()
    }

    fn wiring(&self) -> Vec<u32> {
        let any = kernel::Prime::new(31991);
        let of_relation = |poly: &Poly| {
            Vec::from_iter(poly.terms().flat_map(|(key, value)| [any.residue(value), (key[0] >> 32) as u32]))
        };
        let relations = self.tower.relations.iter().flat_map(|relation| of_relation(&relation.poly));
        let places = self.rows.iter().flatten().map(|operand| operand.1);
        self.inner.wiring().into_iter().chain(places).chain(relations).collect()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        let width = field.simd().width();
        let groups = batch.groups;
        let outputs = self.inner.outputs();
        let embeddings: [_; MAX_WIDTH] = std::array::from_fn(|lane| {
            self.tower.local_embeddings(field.prime(lane)).expect("only such primes are taken")
        });
        let table = |entry: &dyn Fn(&Embeddings, usize) -> u32, len: usize| {
            let lanes = |index: usize| embeddings[..width].iter().map(move |lane| u64::from(entry(lane, index)));
            Vec::from_iter((0..len).flat_map(lanes))
        };
        let mut inner = Batch { groups, ..Batch::default() };
        let mut values = Buffer::default();
        let len = outputs * groups * width;
        for embedding in 0..self.degree {
            let factors = table(&|lane, place| lane.values[embedding][place], self.degree);
            kernel::mix(field, &self.rows, &factors, groups, &batch.inputs, &mut inner.inputs);
            self.inner.evaluate(field, &mut inner);
            values.words_mut(self.degree * len)[embedding * len..][..len]
                .copy_from_slice(&inner.outputs.words()[..len]);
        }
        let factors =
            table(&|lane, index| lane.idempotents[index % self.degree][index / self.degree], self.degree.pow(2));
        let row = |index: usize| {
            let output = index / self.degree;
            let place = index % self.degree;
            (0..self.degree)
                .map(|embedding| ((embedding * outputs + output) as u32, (place * self.degree + embedding) as u32))
                .collect()
        };
        let rows = Vec::from_iter((0..self.outputs()).map(row));
        kernel::mix(field, &rows, &factors, groups, &values, &mut batch.outputs);
    }
}
