//! A Pfaffian of polynomials as a problem for the engine. The lanes repeat an elimination whose pivots a random point chose.

use super::elimination::eliminate;
use crate::Result;
use crate::field::{Element, Field, PrimeField};
use crate::jobs::det::PolyMatrix;
use crate::kernel::{Batch, Instruction, LaneField, Node, Program, Tape};
use crate::matrix::{SparseMatrix, is_odd, overfilled};
use crate::poly::Poly;
use crate::reconstruct::{BlackBox, Lattice, Problem, difference, intern};
use std::collections::BTreeMap;
use std::sync::Arc;

/// What a product takes, in the record and on the tape.
const PRODUCT_BYTES: f64 = 40.0;

struct Elimination {
    /// The inputs above the diagonal, with the lines in the pivots' order. The first two inputs are 1 and −1.
    slots: SparseMatrix<u32>,
    is_odd: bool,
    tape: Tape,
}

fn record(slots: &SparseMatrix<u32>, inputs: usize, is_odd: bool, budget: f64) -> Result<Tape> {
    let mut program = Program::default();
    (0..inputs as u32).for_each(|input| _ = program.push(Instruction::Input(input)));
    let [one, minus_one]: [Node; 2] = [0, 1];
    // Each entry as the products whose sum it is.
    let pending = |row: &Vec<(u32, u32)>| BTreeMap::from_iter(row.iter().map(|&(j, slot)| (j, vec![[slot, one]])));
    let mut rows = Vec::from_iter(slots.rows.iter().map(pending));
    let (mut product, mut products) = (if is_odd { minus_one } else { one }, 0);
    for first in (0..rows.len()).step_by(2) {
        crate::sys::checkpoint();
        let [mut upper, lower] = [first, first + 1].map(|i| {
            let summed = |(j, terms): (u32, Vec<[Node; 2]>)| match terms[..] {
                [[input, factor]] if factor == one => (j, input),
                _ => (j, program.sum(&terms)),
            };
            Vec::from_iter(std::mem::take(&mut rows[i]).into_iter().map(summed))
        });
        let (_, pivot) = upper.remove(0);
        product = program.sum(&[[product, pivot]]);
        products += upper.len() * lower.len();
        if PRODUCT_BYTES * products as f64 > budget {
            return Err(overfilled(budget));
        }
        let minus_inverse = program.push(Instruction::MinusInverse(pivot));
        let inverse = program.sum(&[[minus_inverse, minus_one]]);
        for (own, other, scale) in [(&upper, &lower, minus_inverse), (&lower, &upper, inverse)] {
            for &(k, entry) in own {
                let factor = program.sum(&[[entry, scale]]);
                for &(l, term) in other.iter().filter(|term| term.0 > k) {
                    rows[k as usize].entry(l).or_default().push([factor, term]);
                }
            }
        }
    }
    let mut outputs = [product];
    let (mut pruned, used) = program.pruned(&mut outputs);
    for step in &mut pruned.steps {
        if let Instruction::Input(input) = step {
            *input = used[*input as usize];
        }
    }
    Ok(Tape::new(&pruned, &outputs))
}

impl BlackBox for Elimination {
    fn cost(&self) -> f64 {
        self.tape.cost()
    }

    fn scratch(&self) -> usize {
        self.tape.scratch()
    }

    fn least_groups(&self) -> usize {
        Tape::GROUPS
    }

    fn wiring(&self) -> Vec<u32> {
        self.slots.triples().flat_map(|(i, j, &slot)| [i as u32, j as u32, slot]).chain([self.is_odd.into()]).collect()
    }

    /// A lane in which a pivot vanishes ends with zero, and chooses its own pivots.
    fn evaluate(&self, lanes: &LaneField, batch: &mut Batch) {
        self.tape.run(lanes, batch);
        batch.failed = 0;
        let width = lanes.simd().width();
        let count = batch.groups * width;
        let inputs = batch.inputs.words();
        for (lane, word) in batch.outputs.words_mut(count)[..count].iter_mut().enumerate().filter(|lane| *lane.1 == 0) {
            let field = PrimeField::of_lanes(lanes.prime(lane % width), lanes.simd());
            let upper = self.slots.map(|&slot| field.of_lane(inputs[slot as usize * count + lane] as u32));
            let found = eliminate(super::mirrored(upper, |&entry| field.neg(entry)), field);
            let value = found.map_or(Element::ZERO, |found| found.pfaffian);
            *word = field.to_lane(if self.is_odd { field.neg(value) } else { value }).into();
        }
    }
}

pub struct Pfaffian {
    /// Its determinant is the square.
    pub whole: PolyMatrix,
    inputs: Vec<Poly>,
    elimination: Arc<Elimination>,
}

impl Pfaffian {
    /// The pivots are in this `order`.
    pub fn new(matrix: &SparseMatrix<Poly>, order: &[usize], budget: f64) -> Result<Self> {
        let upper = super::above_diagonal(matrix.select(order, order));
        let (inputs, slots) = intern([Poly::one(), -Poly::one()].into_iter().chain(upper.values().cloned()).collect());
        let slots = upper.with_values(&mut slots.into_iter().skip(2), |_| true);
        let is_odd = is_odd(order);
        let elimination = Elimination { tape: record(&slots, inputs.len(), is_odd, budget)?, slots, is_odd };
        Ok(Self { whole: PolyMatrix::of_present(matrix.clone()), inputs, elimination: elimination.into() })
    }
}

impl Problem for Pfaffian {
    fn inputs(&self) -> &[Poly] {
        &self.inputs
    }

    fn black_box(&self) -> Arc<dyn BlackBox> {
        self.elimination.clone()
    }

    fn max_weight(&self, weights: &[i64]) -> i64 {
        self.whole.max_weight(weights).div_euclid(2)
    }

    /// Modulo the lattice each entry's exponent is the sum of a potential for its row and one for its column, and a
    /// perfect matching has the sum of them all. Along a spanning tree they are a known vector ± that of the root.
    fn span(&self, lattice: &mut Lattice) -> bool {
        self.whole.distinct.iter().for_each(|entry| lattice.add_terms(entry));
        let present = self.whole.present();
        let mut potentials: Vec<Option<(Vec<i64>, i64)>> = vec![None; present.columns];
        for root in 0..present.columns {
            let mut stack = Vec::from_iter(potentials[root].is_none().then_some(root));
            potentials[root].get_or_insert_with(|| (vec![0; lattice.variables.len()], 1));
            // An odd cycle gives twice the root's potential.
            let (mut doubled, mut signs): (Option<Vec<i64>>, i64) = (None, 0);
            while let Some(i) = stack.pop() {
                let (own, sign) = potentials[i].clone().expect("set when pushed");
                lattice.base.iter_mut().zip(&own).for_each(|(sum, exponent)| *sum += exponent);
                signs += sign;
                for &(j, slot) in &present.rows[i] {
                    let reached = difference(&lattice.exponents(&self.whole.distinct[slot as usize], 0), &own);
                    match &potentials[j as usize] {
                        Some((known, other)) if *other != sign => lattice.add(difference(&reached, known)),
                        Some((known, _)) => {
                            let twice = Vec::from_iter(difference(&reached, known).into_iter().map(|part| sign * part));
                            lattice.add(difference(&twice, doubled.get_or_insert(twice.clone())));
                        }
                        None => {
                            potentials[j as usize] = Some((reached, -sign));
                            stack.push(j as usize);
                        }
                    }
                }
            }
            lattice.base.iter_mut().zip(doubled.unwrap_or_default()).for_each(|(sum, twice)| *sum += signs / 2 * twice);
        }
        true
    }
}
