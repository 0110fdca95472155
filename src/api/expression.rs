//! Expressions that are held expanded.

use super::background::in_a_pool;
use super::engine::Engine;
use crate::domain::{Context, Quotient};
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Names, Poly, PolyBuilder, System, Var, natural_order};
use crate::reconstruct::Terms;
use crate::slices::Sorting;
use crate::text::{self, Format, Printable, Printer, Source};
use crate::{Error, Result};
use num_bigint::BigInt;
use std::fmt;
use std::str::FromStr;

/// A rational function in named variables: a number, a polynomial, or a quotient of polynomials.
///
/// It is read with `parse`, or built from data. `Display` writes it expanded and in lowest terms.
#[derive(Clone)]
pub struct Expression {
    pub(super) names: Names,
    /// With its factors as they were written or found.
    pub(super) fraction: Fraction,
    numerator: Poly,
    denominator: Poly,
}

/// One term of a polynomial: its coefficient, and an exponent for each of the expression's variables.
pub type Term = (BigInt, Vec<u64>);

/// The terms, from the highest, with exponents for this many variables.
pub(super) fn terms_of(poly: &Poly, variables: usize) -> Vec<Term> {
    let term = |(key, coefficient): (&[u64], &Int)| {
        let mut exponents = vec![0; variables];
        poly.for_each_power(key, |var, exponent| exponents[var as usize] = exponent);
        (coefficient.clone().into(), exponents)
    };
    poly.terms().map(term).collect()
}

/// Writes a value in the text format.
pub(super) fn display(
    f: &mut fmt::Formatter<'_>,
    names: &[String],
    style: text::Style,
    value: &(dyn Fn(&Context) -> Result<Printable> + Sync),
) -> fmt::Result {
    let mut bytes = Vec::new();
    let print = |context: &Context| {
        let item = text::Item { label: None, value: &value(context)?, style };
        Printer::write(Format::Text, names, &[item], true, context, &mut bytes)
    };
    Engine::shared().and_then(|engine| engine.perform(print)).map_err(|_| fmt::Error)?;
    f.pad(&String::from_utf8_lossy(&bytes))
}

impl Expression {
    /// `fraction` need not be in lowest terms.
    pub(super) fn new(names: Names, fraction: Fraction, context: &Context) -> Result<Self> {
        let (numerator, denominator) = fraction.clone().reduced()?.expand_parts(context.memory)?;
        Ok(Self { names, fraction, numerator, denominator })
    }

    pub(super) fn of_quotient(names: Names, quotient: Quotient, context: &Context) -> Result<Self> {
        let fraction = quotient.into_fraction(context)?;
        let (numerator, denominator) = fraction.clone().expand_parts(context.memory)?;
        Ok(Self { names, fraction, numerator, denominator })
    }

    pub(super) fn of_poly(names: Names, poly: Poly) -> Self {
        // Only the content of several terms is found in parallel.
        let fraction = if poly.len() > 1 { in_a_pool(|| poly.clone().into()) } else { poly.clone().into() };
        Self { names, fraction, numerator: poly, denominator: Poly::one() }
    }

    /// A polynomial from its terms, which may come in any order and may repeat. Each has one exponent for each of the
    /// variables, in the order given.
    ///
    /// ```
    /// let terms = [(3.into(), vec![0, 2]), ((-1).into(), vec![1, 0])];
    /// assert_eq!(polydet::Expression::from_terms(&["y", "x"], terms)?.to_string(), "3*x^2 - y");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn from_terms(variables: &[impl AsRef<str>], terms: impl IntoIterator<Item = Term>) -> Result<Self> {
        let mut names: Vec<String> = variables.iter().map(|name| name.as_ref().into()).collect();
        names.order_by(|a, b| natural_order(a, b));
        if let Some(name) = names.iter().find(|name| !text::is_writable(name)) {
            return Err(
                Error::input(format!("`{name}` is not a variable's name")).hint("use letters, digits and underscores")
            );
        }
        if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::input(format!("the variable {} is named twice", pair[0])));
        }
        let place = |name: &str| names.partition_point(|known| natural_order(known, name).is_lt()) as Var;
        let places = Vec::from_iter(variables.iter().map(|name| place(name.as_ref())));
        let mut builder = PolyBuilder::default();
        for (number, (coefficient, exponents)) in (1..).zip(terms) {
            if exponents.len() != places.len() {
                return Err(Error::input(format!(
                    "term {number} has {} exponents for {} variables",
                    exponents.len(),
                    places.len()
                )));
            }
            if exponents.iter().any(|&exponent| exponent > text::MAX_DEGREE) {
                return Err(Error::limit(format!(
                    "a degree of term {number} is over the limit of {}",
                    text::MAX_DEGREE
                )));
            }
            builder.push(coefficient.into(), places.iter().copied().zip(exponents));
        }
        Ok(in_a_pool(|| Self::of_poly(names.into(), builder.finish())))
    }

    /// The quotient of two expressions.
    ///
    /// ```
    /// let quotient = polydet::Expression::quotient(&"x^2 - 1".parse()?, &"2*x + 2".parse()?)?;
    /// assert_eq!(quotient.to_string(), "1/2*x - 1/2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn quotient(numerator: &Self, denominator: &Self) -> Result<Self> {
        if denominator.numerator.is_zero() {
            return Err(Error::input("division by zero"));
        }
        let divide = |context: &Context| {
            let System { names, mut expressions } = joined([numerator, denominator]);
            Self::new(names, expressions.remove(0).over(expressions.remove(0)), context)
        };
        Engine::shared()?.perform(divide)?.into_value()
    }

    /// The names of the variables, in natural order. Those of an operation's input stay listed even if they cancel.
    pub fn variables(&self) -> &[String] {
        &self.names
    }

    /// The terms of the numerator, highest first. It is coprime to the denominator, over the integers.
    ///
    /// ```
    /// let half: polydet::Expression = "x^2/2 + 1".parse()?;
    /// assert_eq!(half.numerator(), [(1.into(), vec![2]), (2.into(), vec![0])]);
    /// assert_eq!(half.denominator(), [(2.into(), vec![0])]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn numerator(&self) -> Vec<Term> {
        terms_of(&self.numerator, self.names.len())
    }

    /// The terms of the denominator, highest first. The first coefficient is positive.
    pub fn denominator(&self) -> Vec<Term> {
        terms_of(&self.denominator, self.names.len())
    }

    /// The number of terms in the numerator and the denominator together.
    pub fn term_count(&self) -> usize {
        self.numerator.len() + self.denominator.len()
    }

    pub(super) fn as_rational(&self) -> Option<Rational> {
        Some(Rational::new(self.numerator.as_constant()?, self.denominator.as_constant()?))
    }

    pub(super) fn expanded(&self) -> Quotient {
        Quotient { numerator: Terms::from(self.numerator.clone()), denominator: self.denominator.clone() }
    }
}

/// In the union of their variables.
pub(super) fn joined<'a>(expressions: impl IntoIterator<Item = &'a Expression>) -> System {
    let alone = |expression: &Expression| System {
        names: expression.names.clone(),
        expressions: vec![expression.fraction.clone()],
    };
    System::join(expressions.into_iter().map(alone).collect())
}

impl From<BigInt> for Expression {
    fn from(value: BigInt) -> Self {
        Self::of_poly(Names::default(), Poly::constant(value.into()))
    }
}

impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let read = |context: &Context| {
            let mut source = Source::new("input", text.into());
            let mut system = text::read_system(&mut source)?;
            if source.modulus.get().is_some() {
                return Err(Error::input("an expression keeps no finite ring").hint("read it as a System"));
            }
            match system.expressions.len() {
                1 => Self::new(system.names, system.expressions.remove(0), context),
                count => Err(Error::input(format!("expected one expression, found {count}"))),
            }
        };
        Engine::shared()?.perform(read)?.into_value()
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(f, &self.names, Default::default(), &|_| Ok(Printable::Quotient(self.expanded())))
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
