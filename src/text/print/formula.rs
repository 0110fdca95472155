//! A formula's steps as expressions, in any syntax with the usual operators.

use crate::formula::{Formula, Schedule, Signed, Step};
use crate::integer::Rational;

/// A longer expression is cut into statements, which keeps lines readable and parsers within their depth.
pub const MOST_INLINED: usize = 24;

/// How tightly the outermost operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Sum,
    Product,
    Power,
    Operand,
}

pub struct Phrase(pub String, pub Binding);

pub trait Syntax {
    /// Whether a + (b + c) may be written without its brackets. In floats it may not.
    fn is_associative(&self) -> bool;

    fn number(&self, number: &Rational) -> Phrase;

    fn variable(&self, place: usize) -> String;

    fn slot(&self, slot: usize) -> String;

    fn call(&self, function: &str, arguments: Vec<Phrase>) -> Phrase;

    fn power(&self, base: String, exponent: u64) -> String {
        format!("{base}^{exponent}")
    }

    fn bracketed(&self, text: &str) -> String {
        format!("({text})")
    }

    fn product(&self, a: String, b: String) -> String {
        format!("{a}*{b}")
    }

    fn quotient(&self, a: Phrase, b: Phrase) -> String {
        format!("{}/{}", self.within(a, Binding::Product), self.within(b, Binding::Power))
    }

    /// For a place that needs at least this binding.
    fn within(&self, Phrase(text, binding): Phrase, needed: Binding) -> String {
        if binding < needed { self.bracketed(&text) } else { text }
    }
}

pub struct Phrases<'a> {
    pub formula: &'a Formula,
    pub schedule: &'a Schedule,
    pub syntax: &'a dyn Syntax,
}

impl Phrases<'_> {
    /// The right-hand side of a statement.
    pub fn step(&self, step: usize) -> Phrase {
        let syntax = self.syntax;
        match &self.formula.steps[step] {
            Step::Number(number) => syntax.number(number),
            Step::Variable(place) => Phrase(syntax.variable(*place as usize), Binding::Operand),
            Step::Sum([a, b]) => self.sum(*a, *b),
            &Step::Product([a, b]) => {
                let is_number = matches!(self.formula.steps[b.step()], Step::Number(_));
                let [a, b] = self.in_order(if is_number { [b, a] } else { [a, b] }, Binding::Product);
                let needed = if syntax.is_associative() { Binding::Product } else { Binding::Power };
                Phrase(syntax.product(syntax.within(a, Binding::Product), syntax.within(b, needed)), Binding::Product)
            }
            Step::Quotient([a, b]) => Phrase(syntax.quotient(self.value(*a), self.value(*b)), Binding::Product),
            Step::Power(base, exponent) => {
                Phrase(syntax.power(syntax.within(self.value(*base), Binding::Operand), *exponent), Binding::Power)
            }
            Step::Call(call) => {
                syntax.call(&call.function, call.arguments.iter().map(|&argument| self.value(argument)).collect())
            }
        }
    }

    pub fn value(&self, operand: Signed) -> Phrase {
        let slot = self.schedule.slots[operand.step()];
        match (&self.formula.steps[operand.step()], slot) {
            (Step::Sum([a, b]), None) if operand.is_negative() => self.sum(-*a, -*b),
            _ if operand.is_negative() => {
                Phrase(format!("-{}", self.syntax.within(self.value(operand.abs()), Binding::Product)), Binding::Sum)
            }
            (_, Some(slot)) => Phrase(self.syntax.slot(slot as usize), Binding::Operand),
            _ => self.step(operand.step()),
        }
    }

    /// For an operator that commutes. They change places if that saves brackets.
    fn in_order(&self, pair: [Signed; 2], binding: Binding) -> [Phrase; 2] {
        let [a, b] = pair.map(|operand| self.value(operand));
        if !self.syntax.is_associative() && b.1 == binding { [b, a] } else { [a, b] }
    }

    fn sum(&self, a: Signed, b: Signed) -> Phrase {
        let syntax = self.syntax;
        let (a, b) = if a.is_negative() { (b, a) } else { (a, b) };
        let text = if b.is_negative() {
            format!("{} - {}", self.value(a).0, syntax.within(self.value(b.abs()), Binding::Product))
        } else {
            let [a, b] = self.in_order([a, b], Binding::Sum);
            let needed = if syntax.is_associative() { Binding::Sum } else { Binding::Product };
            format!("{} + {}", a.0, syntax.within(b, needed))
        };
        Phrase(text, Binding::Sum)
    }
}

/// Whether a name has the form of an intermediate value's.
pub fn is_temporary(name: &str) -> bool {
    let number = name.strip_prefix('t').map(|rest| rest.trim_start_matches('_'));
    number.is_some_and(|number| !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// What the names of intermediate values start with: `t`, and as many underscores as keep them apart from these names.
pub fn stem_of_temporaries<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let words = names.into_iter().flat_map(crate::text::words).map(str::to_lowercase);
    let taken = words.filter(|word| is_temporary(word)).map(|word| word.matches('_').count());
    format!("t{}", "_".repeat(taken.max().map_or(0, |most| most + 1)))
}
