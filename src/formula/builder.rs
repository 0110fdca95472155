//! Makes a formula, in which no step stands twice.

use super::{Call, Formula, Signed, Step};
use crate::integer::Rational;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Two numbers are combined at once if they have up to so many bits in all. An elimination then keeps its size.
const FOLDED_BITS: u64 = 128;
/// Among so many terms or factors, pairs are looked for that have been combined before.
const MAX_SEARCHED: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Sum,
    Product,
}

#[derive(Clone)]
pub struct Builder {
    /// It has no outputs yet.
    pub formula: Formula,
    /// Whether it is for people and algebra systems, where a power is one step. For numbers that is a chain of products.
    is_exact: bool,
    indices: FxHashMap<Step, u32>,
    places: FxHashMap<String, u32>,
    /// So that equal lists are bracketed alike.
    lists: FxHashMap<(Operation, Vec<Signed>), Signed>,
}

/// The step for a sum or a product of two operands, and whether that is its negative.
fn step_of(operation: Operation, a: Signed, b: Signed) -> (Step, bool) {
    let (a, b) = (a.min(b), a.max(b));
    match operation {
        Operation::Sum => (Step::Sum([a.abs(), b.negated_if(a.is_negative())]), a.is_negative()),
        Operation::Product => (Step::Product([a.abs(), b.abs()]), a.is_negative() != b.is_negative()),
    }
}

impl Builder {
    pub fn new(is_exact: bool) -> Self {
        let formula = Formula { steps: Vec::new(), variables: Vec::new(), outputs: Vec::new() };
        let (indices, places, lists) = Default::default();
        let mut builder = Self { formula, is_exact, indices, places, lists };
        builder.number(Rational::ZERO);
        builder.number(Rational::ONE);
        builder
    }

    fn push(&mut self, (step, is_negative): (Step, bool)) -> Signed {
        let steps = &mut self.formula.steps;
        let index = *self.indices.entry(step).or_insert_with_key(|step| {
            steps.push(step.clone());
            steps.len() as u32 - 1
        });
        Signed::of(index as usize).negated_if(is_negative)
    }

    pub fn number(&mut self, number: Rational) -> Signed {
        let is_negative = number.numerator().is_negative();
        self.push((Step::Number(Arc::new(if is_negative { -number } else { number })), is_negative))
    }

    pub fn variable(&mut self, name: &str) -> Signed {
        let variables = &mut self.formula.variables;
        let place = *self.places.entry(name.into()).or_insert_with(|| {
            variables.push(name.into());
            variables.len() as u32 - 1
        });
        self.push((Step::Variable(place), false))
    }

    pub fn call(&mut self, function: &str, arguments: &[Signed]) -> Signed {
        self.push((Step::Call(Arc::new(Call { function: function.into(), arguments: arguments.into() })), false))
    }

    pub fn as_number(&self, operand: Signed) -> Option<Rational> {
        let Step::Number(number) = &self.formula.steps[operand.step()] else { return None };
        Some(if operand.is_negative() { -Rational::clone(number) } else { Rational::clone(number) })
    }

    fn short_numbers(&self, a: Signed, b: Signed) -> Option<(Rational, Rational)> {
        let bits = |operand: Signed| match &self.formula.steps[operand.step()] {
            Step::Number(number) => Some(number.numerator().bits() + number.denominator().bits()),
            _ => None,
        };
        (bits(a)? + bits(b)? <= FOLDED_BITS).then(|| self.as_number(a).zip(self.as_number(b)))?
    }

    /// The x of an operand that is 1/x, which may then not be needed. In floats a product is the cheaper, so there is none.
    fn reciprocal_of(&self, operand: Signed) -> Option<Signed> {
        match self.formula.steps[operand.step()] {
            Step::Quotient([Signed::ONE, x]) if self.is_exact && x != Signed::ZERO => {
                Some(x.negated_if(operand.is_negative()))
            }
            _ => None,
        }
    }

    pub fn sum(&mut self, a: Signed, b: Signed) -> Signed {
        match self.short_numbers(a, b) {
            Some((a, b)) => self.number(&a + &b),
            None if a == -b => Signed::ZERO,
            None if a.min(b) == Signed::ZERO => a.max(b),
            None => self.push(step_of(Operation::Sum, a, b)),
        }
    }

    pub fn product(&mut self, a: Signed, b: Signed) -> Signed {
        let (a, b) = (a.min(b), a.max(b));
        if a == Signed::ZERO {
            return a;
        }
        match self.short_numbers(a, b) {
            Some((a, b)) => self.number(&a * &b),
            None if a.abs() == Signed::ONE => b.negated_if(a.is_negative()),
            None => match [a, b].map(|factor| self.reciprocal_of(factor)) {
                [_, Some(divisor)] => self.quotient(a, divisor),
                [Some(divisor), _] => self.quotient(b, divisor),
                _ => self.push(step_of(Operation::Product, a, b)),
            },
        }
    }

    /// A division by the number zero stays, and so fails when it is evaluated.
    pub fn quotient(&mut self, a: Signed, b: Signed) -> Signed {
        let is_negative = a.is_negative() != b.is_negative();
        match self.short_numbers(a, b) {
            _ if b == Signed::ZERO => self.push((Step::Quotient([a.abs(), b]), false)),
            Some((a, b)) => self.number(&a * &b.pow(-1)),
            None if a == Signed::ZERO || b.abs() == Signed::ONE => a.negated_if(b.is_negative()),
            None if a.abs() == b.abs() => Signed::ONE.negated_if(is_negative),
            None => match self.reciprocal_of(b) {
                Some(factor) => self.product(a, factor),
                None => self.push((Step::Quotient([a.abs(), b.abs()]), is_negative)),
            },
        }
    }

    pub fn power(&mut self, base: Signed, exponent: u64) -> Signed {
        match exponent {
            0 => Signed::ONE,
            1 => base,
            _ if self.is_exact && base.abs() > Signed::ONE => {
                self.push((Step::Power(base.abs(), exponent), base.is_negative() && exponent % 2 == 1))
            }
            _ => {
                let half = self.power(base, exponent / 2);
                let square = self.product(half, half);
                if exponent % 2 == 1 { self.product(square, base) } else { square }
            }
        }
    }

    pub fn sum_of(&mut self, mut terms: Vec<Signed>) -> Signed {
        terms.sort_unstable();
        let is_negative = terms.first().is_some_and(|first| first.is_negative());
        let terms = terms.into_iter().map(|term| term.negated_if(is_negative)).collect();
        self.combined(Operation::Sum, terms).map_or(Signed::ZERO, |sum| sum.negated_if(is_negative))
    }

    pub fn product_of(&mut self, mut factors: Vec<Signed>) -> Signed {
        let is_negative = factors.iter().filter(|factor| factor.is_negative()).count() % 2 == 1;
        factors.iter_mut().for_each(|factor| *factor = factor.abs());
        factors.sort_unstable();
        self.combined(Operation::Product, factors).unwrap_or(Signed::ONE).negated_if(is_negative)
    }

    /// Brackets the list so that it uses the steps that exist. `None` if it is empty.
    fn combined(&mut self, operation: Operation, list: Vec<Signed>) -> Option<Signed> {
        let combine = |builder: &mut Self, a, b| match operation {
            Operation::Sum => builder.sum(a, b),
            Operation::Product => builder.product(a, b),
        };
        if !(3..=MAX_SEARCHED).contains(&list.len()) {
            return list.into_iter().reduce(|all, next| combine(self, all, next));
        }
        let key = (operation, list);
        if let Some(&known) = self.lists.get(&key) {
            return Some(known);
        }
        let mut apart: Vec<Signed> = Vec::new();
        for mut next in key.1.iter().copied() {
            while let Some(place) =
                apart.iter().position(|&other| self.indices.contains_key(&step_of(operation, other, next).0))
            {
                next = combine(self, apart.remove(place), next);
            }
            apart.push(next);
        }
        let all = apart.into_iter().reduce(|all, next| combine(self, all, next))?;
        self.lists.insert(key, all);
        Some(all)
    }
}
