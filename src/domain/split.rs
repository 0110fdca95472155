//! A problem over algebraic integers, modulo primes at which their relations split. The black box runs once for each
//! embedding, so the cost is the field's degree, and the generators are no variables to interpolate in.

use super::Tower;
use crate::kernel::{self, Batch, Buffer, LaneField, MAX_WIDTH};
use crate::poly::{Poly, PolyBuilder};
use crate::rates::COST;
use crate::reconstruct::{BlackBox, Lattice, Magnitude, Problem};
use std::sync::Arc;

/// The radii's logarithms become whole weights by this factor.
const WEIGHT_SCALE: f64 = 64.0;

/// Its inputs and outputs are the coordinates of the given problem's in the tower's basis.
pub struct Split {
    given: Arc<dyn Problem>,
    coordinates: Vec<Poly>,
    black_box: Arc<Embedded>,
}

impl Split {
    /// `None` if an input is not reduced by the relations.
    pub fn new(given: Arc<dyn Problem>, tower: &Arc<Tower>) -> Option<Self> {
        let degree = tower.basis().len();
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

    /// The given bound holds before reduction. It grows by the number of monomials in the generators, and by the size of
    /// the largest.
    pub fn magnitude(&self, given: &Magnitude) -> Magnitude {
        let tower = &self.black_box.tower;
        let radii = self.black_box.tower.log2_radii();
        let weights = Vec::from_iter(radii.iter().map(|radius| (radius * WEIGHT_SCALE).ceil() as i64));
        let degree_in = |var: u32| {
            self.given.max_weight(&Vec::from_iter((0..radii.len() as u32).map(|other| i64::from(other == var))))
        };
        let monomials: f64 =
            tower.relations.iter().map(|relation| (degree_in(relation.var).max(0) as f64 + 1.0).log2()).sum();
        let bits = given.bits + monomials + self.given.max_weight(&weights).max(0) as f64 / WEIGHT_SCALE;
        let tower = tower.clone();
        Magnitude { bits, splits: Some(Arc::new(move |prime| tower.embeddings(prime).is_some())), ..given.clone() }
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
        let embeddings: [_; MAX_WIDTH] =
            std::array::from_fn(|lane| self.tower.embeddings(field.prime(lane)).expect("only such primes are taken"));
        let words = |entry: &dyn Fn(usize) -> u64| {
            Vec::from_iter((0..width).map(|lane| u64::from(field.prime(lane).montgomery(entry(lane) as u32))))
        };
        let mut inner = Batch { groups, ..Batch::default() };
        let mut values = Buffer::default();
        let len = outputs * groups * width;
        for embedding in 0..self.degree {
            let factors = Vec::from_iter(
                (0..self.degree).flat_map(|place| words(&|lane| embeddings[lane].values[embedding][place])),
            );
            kernel::mix(field, &self.rows, &factors, groups, &batch.inputs, &mut inner.inputs);
            self.inner.evaluate(field, &mut inner);
            values.words_mut(self.degree * len)[embedding * len..][..len]
                .copy_from_slice(&inner.outputs.words()[..len]);
        }
        let places = || (0..self.degree).flat_map(|place| (0..self.degree).map(move |embedding| (place, embedding)));
        let factors = Vec::from_iter(
            places().flat_map(|(place, embedding)| words(&|lane| embeddings[lane].inverse[place][embedding])),
        );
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
