//! Writes a straight-line program while it runs it at a random point. What is zero there is left out, and what has the
//! value of an earlier step is that step.

use crate::Result;
use crate::field::{Element, Field, PrimeField, Residue};
use crate::kernel::{Instruction, Node, Program};
use crate::matrix::overfilled;
use crate::poly::{Fraction, Point, Poly};
use crate::random::Random;
use crate::sys::checkpoint;
use rustc_hash::FxHashMap;

/// What a step and a product take at most, here and as a tape.
const STEP_BYTES: f64 = 120.0;
const PRODUCT_BYTES: f64 = 32.0;

/// Rational functions as a program on polynomials. No output is zero.
pub struct Circuit {
    pub program: Program,
    pub inputs: Vec<Poly>,
    pub outputs: Vec<Node>,
}

/// `None` stands for zero throughout.
pub struct Recorder {
    point: Point<PrimeField>,
    program: Program,
    inputs: Vec<Poly>,
    values: Vec<Residue>,
    by_value: FxHashMap<Residue, Node>,
    budget: f64,
}

impl Recorder {
    pub const ONE: Node = 0;

    pub fn new(variables: usize, random: &mut Random, budget: f64) -> Self {
        let (program, inputs, values, by_value) = Default::default();
        let point = Point::random_in(PrimeField::random(random), variables, random);
        let mut recorder = Self { point, program, inputs, values, by_value, budget };
        recorder.input(Poly::one());
        recorder
    }

    fn node(&mut self, value: Residue, push: impl FnOnce(&mut Program, &mut Vec<Poly>) -> Node) -> Option<Node> {
        let Self { program, inputs, values, by_value, .. } = self;
        let new = || {
            values.push(value);
            push(program, inputs)
        };
        (!value.is_zero()).then(|| *by_value.entry(value).or_insert_with(new))
    }

    pub fn input(&mut self, poly: Poly) -> Option<Node> {
        self.node(self.point.poly(&poly), |program, inputs| {
            inputs.push(poly);
            program.push(Instruction::Input(inputs.len() as u32 - 1))
        })
    }

    pub fn sum(&mut self, products: &[[Node; 2]]) -> Option<Node> {
        let pairs = products.iter().map(|&[a, b]| (self.values[a as usize], self.values[b as usize]));
        self.node(self.point.field.dot_of(pairs), |program, _| program.sum(products))
    }

    pub fn product(&mut self, a: Node, b: Node) -> Node {
        self.sum(&[[a, b]]).expect("neither is zero")
    }

    pub fn minus_inverse(&mut self, node: Node) -> Node {
        let field = self.point.field;
        let value = field.neg(field.inv(self.values[node as usize]));
        self.node(value, |program, _| program.push(Instruction::MinusInverse(node))).expect("it has an inverse")
    }

    /// Its factors stay apart. At a pole it is taken for zero, which a check then shows.
    pub fn fraction(&mut self, fraction: &Fraction) -> Option<Node> {
        let number = fraction.constant();
        let numbers = [(number.numerator(), 1), (number.denominator(), -1)];
        let numbers = numbers.map(|(number, exponent)| (Poly::constant(number.clone()), exponent));
        let mut product = Self::ONE;
        for (base, exponent) in numbers.into_iter().chain(fraction.powers()).filter(|power| !power.0.is_one()) {
            let mut base = match exponent < 0 {
                true => self.input(-base).map(|negative| self.minus_inverse(negative))?,
                false => self.input(base)?,
            };
            let mut exponent = exponent.unsigned_abs();
            while exponent > 0 {
                product = if exponent % 2 == 1 { self.product(product, base) } else { product };
                exponent /= 2;
                base = if exponent > 0 { self.product(base, base) } else { base };
            }
        }
        Some(product)
    }

    /// The steps and the products so far.
    pub fn size(&self) -> [usize; 2] {
        [self.program.steps.len(), self.program.products.len()]
    }

    /// Goes back to an earlier size, since which there has been no input.
    pub fn rewind(&mut self, [steps, products]: [usize; 2]) {
        self.values.drain(steps..).for_each(|value| _ = self.by_value.remove(&value));
        self.program.steps.truncate(steps);
        self.program.products.truncate(products);
    }

    /// Long loops call this.
    pub fn require_room(&self) -> Result<()> {
        checkpoint();
        let [steps, products] = self.size();
        let fits = STEP_BYTES * steps as f64 + PRODUCT_BYTES * products as f64 <= self.budget && products < 1 << 31;
        fits.then_some(()).ok_or_else(|| overfilled(self.budget))
    }

    pub fn finish(mut self, mut outputs: Vec<Node>) -> Circuit {
        let (program, used) = self.program.pruned(&mut outputs);
        let input = |place: u32| std::mem::replace(&mut self.inputs[place as usize], Poly::zero());
        Circuit { program, inputs: used.into_iter().map(input).collect(), outputs }
    }
}
