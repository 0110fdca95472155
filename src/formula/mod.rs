//! Straight-line programs: expressions that are not multiplied out, and whose equal parts stand once.

mod builder;
mod floats;
mod horner;
mod schedule;
mod wide;

pub use builder::Builder;
pub use floats::{Float, FloatProgram, to_float};
pub use horner::Term;
pub use schedule::Schedule;

use crate::Result;
use crate::integer::Rational;
use std::ops::Range;
use std::sync::Arc;

/// The value of a step, or its negative. Signs cost no step, so a − b and b − a are one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signed(u32);

impl Signed {
    pub const ZERO: Self = Self::of(0);
    pub const ONE: Self = Self::of(1);

    pub const fn of(step: usize) -> Self {
        Self(2 * step as u32)
    }

    pub fn step(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negative(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn abs(self) -> Self {
        Self::of(self.step())
    }

    pub fn negated_if(self, negates: bool) -> Self {
        Self(self.0 ^ u32::from(negates && self != Self::ZERO))
    }
}

impl std::ops::Neg for Signed {
    type Output = Self;

    fn neg(self) -> Self {
        self.negated_if(true)
    }
}

/// Only a function's arguments and a sum's second operand may be negative.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Step {
    /// It is not negative.
    Number(Arc<Rational>),
    /// By its place among the formula's variables.
    Variable(u32),
    Sum([Signed; 2]),
    Product([Signed; 2]),
    Quotient([Signed; 2]),
    Power(Signed, u64),
    Call(Arc<Call>),
}

#[derive(PartialEq, Eq, Hash)]
pub struct Call {
    pub function: String,
    pub arguments: Vec<Signed>,
}

// A formula for numbers calls these, the elementary functions by their short names, `atan2`, and `Pow`.
pub const PI: &str = "pi";
pub const UNIT: &str = "I";
/// The larger of 1 and the argument's magnitude.
pub const AT_LEAST_ONE: &str = "at_least_one";
/// A complex number that is known to be real.
pub const REAL: &str = "real";
/// A number that was rounded, and a bound on its error.
pub const ROUNDED: &str = "rounded";

impl Step {
    pub fn operands(&self) -> &[Signed] {
        match self {
            Self::Number(_) | Self::Variable(_) => &[],
            Self::Sum(pair) | Self::Product(pair) | Self::Quotient(pair) => pair,
            Self::Power(base, _) => std::slice::from_ref(base),
            Self::Call(call) => &call.arguments,
        }
    }

    pub fn is_operation(&self) -> bool {
        !matches!(self, Self::Number(_) | Self::Variable(_))
    }
}

/// Each step uses only earlier ones. The first two are the numbers 0 and 1.
#[derive(Clone)]
pub struct Formula {
    pub steps: Vec<Step>,
    pub variables: Vec<String>,
    pub outputs: Vec<Signed>,
}

/// One result among a formula's outputs: a value, or a matrix's entries row after row.
#[derive(Clone)]
pub struct Unexpanded {
    pub formula: Arc<Formula>,
    pub outputs: Range<usize>,
    pub shape: Option<(usize, usize)>,
}

/// An arithmetic in which a formula can be evaluated.
pub trait Interpretation {
    type Value: Clone;

    fn number(&mut self, number: &Rational) -> Result<Self::Value>;

    fn variable(&mut self, name: &str) -> Result<Self::Value>;

    fn negated(&mut self, value: &Self::Value) -> Result<Self::Value>;

    fn sum(&mut self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value>;

    fn product(&mut self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value>;

    fn quotient(&mut self, a: &Self::Value, b: &Self::Value) -> Result<Self::Value>;

    fn call(&mut self, function: &str, arguments: &[Self::Value]) -> Result<Self::Value>;

    /// The exponent is positive.
    fn power(&mut self, base: &Self::Value, exponent: u64) -> Result<Self::Value> {
        let mut power = base.clone();
        for bit in (0..exponent.ilog2()).rev() {
            power = self.product(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.product(&power, base)?;
            }
        }
        Ok(power)
    }

    /// From the `values` of the steps.
    fn signed(&mut self, operand: Signed, values: &[Self::Value]) -> Result<Self::Value> {
        let value = &values[operand.step()];
        if operand.is_negative() { self.negated(value) } else { Ok(value.clone()) }
    }
}

impl Formula {
    /// Adds the values of the steps that have none yet.
    pub fn catch_up<I: Interpretation>(&self, values: &mut Vec<I::Value>, arithmetic: &mut I) -> Result<()> {
        for step in &self.steps[values.len()..] {
            crate::sys::checkpoint();
            let value = match step {
                Step::Number(number) => arithmetic.number(number),
                Step::Variable(place) => arithmetic.variable(&self.variables[*place as usize]),
                Step::Sum([a, b]) => arithmetic.signed(*b, values).and_then(|b| arithmetic.sum(&values[a.step()], &b)),
                Step::Product([a, b]) => arithmetic.product(&values[a.step()], &values[b.step()]),
                Step::Quotient([a, b]) => arithmetic.quotient(&values[a.step()], &values[b.step()]),
                Step::Power(base, exponent) => arithmetic.power(&values[base.step()], *exponent),
                Step::Call(call) => {
                    let arguments = call.arguments.iter().map(|&argument| arithmetic.signed(argument, values));
                    arguments.collect::<Result<Vec<_>>>().and_then(|all| arithmetic.call(&call.function, &all))
                }
            };
            values.push(value?);
        }
        Ok(())
    }

    /// The values of the outputs.
    pub fn evaluate<I: Interpretation>(&self, arithmetic: &mut I) -> Result<Vec<I::Value>> {
        let mut values = Vec::with_capacity(self.steps.len());
        self.catch_up(&mut values, arithmetic)?;
        self.outputs.iter().map(|&output| arithmetic.signed(output, &values)).collect()
    }

    pub fn operation_count(&self) -> usize {
        self.steps.iter().filter(|step| step.is_operation()).count()
    }

    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().filter_map(|step| if let Step::Call(call) = step { Some(&*call.function) } else { None })
    }

    /// Only the steps and the variables that these outputs need. The variables come in natural order.
    pub fn restricted_to(&self, outputs: &[Signed]) -> Self {
        let mut is_needed = vec![false; self.steps.len()];
        [Signed::ZERO, Signed::ONE].iter().chain(outputs).for_each(|output| is_needed[output.step()] = true);
        let mut kept = Vec::new();
        for (index, step) in self.steps.iter().enumerate().rev() {
            if is_needed[index] {
                step.operands().iter().for_each(|operand| is_needed[operand.step()] = true);
                kept.extend(if let Step::Variable(place) = step { Some(*place as usize) } else { None });
            }
        }
        kept.sort_by(|&a, &b| crate::poly::natural_order(&self.variables[a], &self.variables[b]));
        let mut places = vec![0; self.variables.len()];
        kept.iter().zip(0..).for_each(|(&old, new)| places[old] = new);
        let (mut steps, mut indices) = (Vec::new(), vec![0; self.steps.len()]);
        let moved =
            |operand: Signed, indices: &[usize]| Signed::of(indices[operand.step()]).negated_if(operand.is_negative());
        for (index, step) in self.steps.iter().enumerate().filter(|step| is_needed[step.0]) {
            indices[index] = steps.len();
            let moved = |operand: Signed| moved(operand, &indices);
            steps.push(match step {
                Step::Number(_) => step.clone(),
                Step::Variable(place) => Step::Variable(places[*place as usize]),
                Step::Sum(pair) => Step::Sum(pair.map(moved)),
                Step::Product(pair) => Step::Product(pair.map(moved)),
                Step::Quotient(pair) => Step::Quotient(pair.map(moved)),
                Step::Power(base, exponent) => Step::Power(moved(*base), *exponent),
                Step::Call(call) => Step::Call(Arc::new(Call {
                    function: call.function.clone(),
                    arguments: call.arguments.iter().copied().map(moved).collect(),
                })),
            });
        }
        Self {
            steps,
            variables: kept.into_iter().map(|place| self.variables[place].clone()).collect(),
            outputs: outputs.iter().map(|&output| moved(output, &indices)).collect(),
        }
    }
}
