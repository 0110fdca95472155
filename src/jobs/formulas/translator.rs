//! From expressions, whose roots and functions are names, to the steps of a formula.

use super::harmonics;
use crate::domain::Context;
use crate::domain::atom::{self, Atom, IMAGINARY_UNIT, POWER, ReadAtom, is_atom, is_group, is_pi};
use crate::formula::{Builder, Interpretation, PI, REAL, ROUNDED, Signed, Term, UNIT};
use crate::integer::{Int, Rational};
use crate::jobs::algebra::Algebra;
use crate::jobs::numerics::{reciprocal_function, short_name};
use crate::jobs::roots::{self, Wanted};
use crate::jobs::substitution::Substitution;
use crate::poly::{Fraction, Poly, System, Var, merge_powers};
use crate::{Error, Result};
use rustc_hash::FxHashMap;

const EVEN: [&str; 4] = ["cos", "cosh", "sec", "sech"];
const ODD: [&str; 8] = ["sin", "sinh", "tan", "tanh", "cot", "coth", "csc", "csch"];
const OTHERS: [&str; 10] = ["sqrt", "exp", "log", "abs", "asin", "acos", "atan", "asinh", "acosh", "atanh"];
/// Each is the other function of the reciprocal.
const OF_RECIPROCALS: [(&str, &str); 6] =
    [("acot", "atan"), ("asec", "acos"), ("acsc", "asin"), ("acoth", "atanh"), ("asech", "acosh"), ("acsch", "asinh")];
/// A binomial coefficient that chooses up to so many is written as a product.
const MAX_CHOSEN: i64 = 1000;
/// Floats get the roots under a `RootSum` to so many digits.
const FLOAT_DIGITS: usize = 20;

/// Which names become steps. The others stay variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    /// Sums in brackets.
    Groups,
    /// Also the functions that have a numerical meaning.
    Functions,
    /// Also the constants. The steps are those that every language has.
    Floats,
    /// The same, and a number that is rounded has so many digits and tells its error.
    Digits(usize),
}

pub struct Translator<'a> {
    pub builder: Builder,
    opening: Opening,
    read: ReadAtom,
    context: &'a Context,
    /// The names that were given a value.
    defined: FxHashMap<String, Signed>,
    known: FxHashMap<String, Signed>,
    /// For the polynomial of a `RootSum`, whose roots need exact coefficients.
    pub values: Substitution<'a>,
}

fn is_known(function: &str, arguments: usize) -> bool {
    match arguments {
        1 => [&EVEN[..], &ODD, &OTHERS, &OF_RECIPROCALS.map(|pair| pair.0)]
            .iter()
            .any(|list| list.contains(&short_name(function).as_str())),
        2 => ["root", "log", "atan2", POWER].contains(&function),
        _ => false,
    }
}

impl<'a> Translator<'a> {
    pub fn new(opening: Opening, read: ReadAtom, context: &'a Context) -> Self {
        let builder = Builder::new(matches!(opening, Opening::Groups | Opening::Functions));
        let (defined, known) = Default::default();
        Self { builder, opening, read, context, defined, known, values: Substitution::new(read, context) }
    }

    fn is_numeric(&self) -> bool {
        matches!(self.opening, Opening::Floats | Opening::Digits(_))
    }

    /// From now on the name stands for the value, also inside functions.
    pub fn define(&mut self, name: &str, value: Signed) {
        if self.defined.insert(name.into(), value).is_some() || self.known.contains_key(name) {
            self.known.clear();
        }
    }

    pub fn name(&mut self, name: &str) -> Result<Signed> {
        if let Some(&value) = self.defined.get(name).or(self.known.get(name)) {
            return Ok(value);
        }
        let value = match name {
            IMAGINARY_UNIT if self.is_numeric() => self.builder.call(UNIT, &[]),
            _ if self.is_numeric() && is_pi(name) => self.builder.call(PI, &[]),
            _ if is_atom(name) && name != IMAGINARY_UNIT => self.atom(name)?,
            _ => self.builder.variable(name),
        };
        self.known.insert(name.into(), value);
        Ok(value)
    }

    fn atom(&mut self, name: &str) -> Result<Signed> {
        let Atom { function, arguments } = (self.read)(name)?;
        let System { names, expressions } = &arguments;
        let chosen = expressions.get(1).and_then(Fraction::as_constant).filter(|number| number.is_integer());
        let chosen = chosen.and_then(|number| number.numerator().small()).filter(|k| (0..MAX_CHOSEN).contains(k));
        let has_parity = [&EVEN[..], &ODD].iter().any(|list| list.contains(&function.as_str()));
        match (function.as_str(), &expressions[..], chosen) {
            (_, [inner], _) if is_group(name) => self.expression(inner, names),
            // One name serves an argument and its negative, which shows a matrix's symmetry.
            (function, [angle], _) if has_parity && angle.constant().numerator().is_negative() => {
                let turned = self.name(&atom::name(function, &[-angle.clone()], names)?)?;
                Ok(turned.negated_if(ODD.contains(&function)))
            }
            ("RootSum", ..) if self.is_numeric() => self.sum_over_roots(name, &arguments),
            ("binomial", [top, _], Some(chosen)) if self.is_numeric() => {
                let top = self.expression(top, names)?;
                Ok((0..chosen).fold(Signed::ONE, |product, k| {
                    let [less, count] = [-k, k + 1].map(|number| self.builder.number(Int::from(number).into()));
                    let factor = self.builder.sum(top, less);
                    let product = self.builder.product(product, factor);
                    self.builder.quotient(product, count)
                }))
            }
            (function, ..) if self.opening != Opening::Groups && is_known(function, expressions.len()) => {
                let values = expressions.iter().map(|argument| self.argument(argument, names));
                values.collect::<Result<Vec<_>>>().and_then(|values| self.call(function, &values))
            }
            _ => Ok(self.builder.variable(name)),
        }
    }

    fn argument(&mut self, argument: &Fraction, names: &[String]) -> Result<Signed> {
        let has_atom = argument.variables().into_iter().any(|var| atom::is_atom(&names[var as usize]));
        if self.opening != Opening::Floats || !has_atom {
            return self.expression(argument, names);
        }
        let (mut sums, mut names) = ([vec![argument.clone()]], names.to_vec());
        harmonics::rewrite(&mut sums, &mut names, self.read, self.context)?;
        self.expression(&sums[0][0], &names)
    }

    /// The summand at each root in turn.
    fn sum_over_roots(&mut self, name: &str, given: &System) -> Result<Signed> {
        let Some(lambda) = atom::lambda_of(given, self.read)? else { return Ok(self.builder.variable(name)) };
        let System { names, expressions } = &lambda;
        let [root, summand] = &expressions[..] else { return Ok(self.builder.variable(name)) };
        let Some(root) = root.variables().pop().map(|var| &names[var as usize]) else {
            return Ok(self.builder.variable(name));
        };
        self.values.require_unbound("Lambda", &lambda)?;
        let poly =
            self.values.apply(&System { names: given.names.clone(), expressions: given.expressions[..1].into() })?;
        let mut occurring = poly.expressions[0].variables().into_iter().map(|var| &poly.names[var as usize]);
        if let Some(other) = occurring.find(|name| *name != root) {
            return Err(Error::input(format!("the roots of a RootSum depend on `{other}`, so they have no formula"))
                .hint("give it a rational value first, as `polydet eval --at` does"));
        }
        let digits = if let Opening::Digits(digits) = self.opening { digits } else { FLOAT_DIGITS };
        let algebra = Algebra::new(&poly.names, &self.context.over_rationals());
        let var = poly.names.iter().position(|name| name == root).unwrap_or(poly.names.len()) as Var;
        let wanted = Wanted { digits, only_real: false, read: self.read };
        let mut terms = Vec::new();
        for found in roots::find(&poly.expressions[0], var, wanted, &algebra)? {
            let [re, im] = found.parts.map(|part| self.rounded(part, digits));
            let unit = self.builder.call(UNIT, &[]);
            let im = self.builder.product(im, unit);
            let value = self.builder.sum(re, im);
            terms.extend(std::iter::repeat_n(self.at_root(root, value, summand, names)?, found.multiplicity));
        }
        let sum = self.builder.sum_of(terms);
        // Conjugate roots give conjugate terms, if the summand is real and has no cut. In floats its arguments are open.
        let free = self.builder.variable(root);
        let general = self.at_root(root, free, summand, names)?;
        let general = self.builder.formula.restricted_to(&[general]);
        let is_real = general.functions().all(|function| [&EVEN[..], &ODD, &[PI, "exp"]].concat().contains(&function));
        Ok(if is_real && self.opening != Opening::Floats { self.builder.call(REAL, &[sum]) } else { sum })
    }

    fn at_root(&mut self, root: &str, value: Signed, summand: &Fraction, names: &[String]) -> Result<Signed> {
        let (outer, known) = (self.defined.insert(root.into(), value), std::mem::take(&mut self.known));
        let term = self.expression(summand, names);
        self.known = known;
        self.defined.remove(root);
        self.defined.extend(outer.map(|value| (root.into(), value)));
        term
    }

    fn rounded(&mut self, number: Rational, digits: usize) -> Signed {
        if number.is_zero() || self.opening == Opening::Floats {
            return self.builder.number(number);
        }
        let error = &number * &Rational::from(Int::from(10u64)).pow(1 - digits as i64);
        let pair = [number, error].map(|number| self.builder.number(number));
        self.builder.call(ROUNDED, &pair)
    }

    /// The values of the variables that occur, which are sorted.
    fn values_of(&mut self, variables: &[Var], names: &[String]) -> Result<Vec<Signed>> {
        variables.iter().map(|&var| self.name(&names[var as usize])).collect()
    }

    /// A sum gets back the terms that it was typed with, each with its own denominator.
    pub fn expression(&mut self, expression: &Fraction, names: &[String]) -> Result<Signed> {
        let variables = expression.variables();
        let values = self.values_of(&variables, names)?;
        let builder = &mut self.builder;
        let term = |coefficient: Signed, powers: &[(Var, i64)]| {
            let power = |&(var, exponent): &(Var, i64)| (values[variables.partition_point(|&own| own < var)], exponent);
            powers.iter().map(power).chain([(coefficient, 1)]).collect::<Vec<_>>()
        };
        let mut sum = |poly: &Poly, constant: &Rational, monomial: &[(Var, i64)]| {
            let of_term = |(key, coefficient): (&[u64], &Int)| {
                let own = Vec::from_iter(poly.powers(key).into_iter().map(|(var, exponent)| (var, exponent as i64)));
                let coefficient = builder.number(constant * &coefficient.clone().into());
                Term::new(term(coefficient, &merge_powers(&own, monomial, |a, b| a + b)))
            };
            let terms = poly.terms().map(of_term).collect();
            builder.polynomial(terms)
        };
        if let [(poly, 1)] = expression.factors() {
            return Ok(sum(poly, expression.constant(), expression.monomial()));
        }
        let factors = expression.factors().iter().map(|(poly, exponent)| (sum(poly, &Rational::ONE, &[]), *exponent));
        let mut powers = Vec::from_iter(factors);
        powers.extend(term(builder.number(expression.constant().clone()), expression.monomial()));
        Ok(builder.term(&Term::new(powers)))
    }

    pub fn sum_of_products(&mut self, products: &[Fraction], names: &[String]) -> Result<Signed> {
        let terms = products.iter().map(|product| self.expression(product, names)).collect::<Result<_>>()?;
        Ok(self.builder.sum_of(terms))
    }

    /// Short ones first, so that longer ones can use them.
    pub fn expressions(&mut self, expressions: &[&Fraction], names: &[String]) -> Result<Vec<Signed>> {
        let text_len = |place: &usize| {
            let of_names = expressions[*place].variables().into_iter().map(|var| names[var as usize].len());
            of_names.sum::<usize>()
        };
        let mut order = Vec::from_iter(0..expressions.len());
        order.sort_by_cached_key(text_len);
        let mut values = vec![Signed::ZERO; expressions.len()];
        for place in order {
            values[place] = self.expression(expressions[place], names)?;
        }
        Ok(values)
    }

    /// The principal root of a negative number is a real root times a root of unity.
    fn root(&mut self, radicand: Signed, index: Signed) -> Signed {
        let builder = &mut self.builder;
        let is_square = builder.as_number(index) == Some(Int::from(2u64).into());
        let is_negative = radicand.is_negative() && builder.as_number(radicand).is_some();
        let radicand = radicand.negated_if(is_negative);
        let exponent = builder.quotient(Signed::ONE, index);
        let root = match radicand {
            Signed::ZERO | Signed::ONE => radicand,
            _ if is_square => builder.call("sqrt", &[radicand]),
            _ => builder.call(POWER, &[radicand, exponent]),
        };
        if !is_negative {
            return root;
        }
        let factors = vec![builder.call(UNIT, &[]), builder.call(PI, &[]), exponent];
        let (unit, angle) = (factors[0], builder.product_of(factors));
        let turn = if is_square { unit } else { builder.call("exp", &[angle]) };
        builder.product(root, turn)
    }
}

/// Evaluating a formula by a translator opens it further.
impl Interpretation for Translator<'_> {
    type Value = Signed;

    fn number(&mut self, number: &Rational) -> Result<Signed> {
        Ok(self.builder.number(number.clone()))
    }

    fn variable(&mut self, name: &str) -> Result<Signed> {
        self.name(name)
    }

    fn negated(&mut self, value: &Signed) -> Result<Signed> {
        Ok(-*value)
    }

    fn sum(&mut self, a: &Signed, b: &Signed) -> Result<Signed> {
        Ok(self.builder.sum(*a, *b))
    }

    fn product(&mut self, a: &Signed, b: &Signed) -> Result<Signed> {
        Ok(self.builder.product(*a, *b))
    }

    fn quotient(&mut self, a: &Signed, b: &Signed) -> Result<Signed> {
        Ok(self.builder.quotient(*a, *b))
    }

    fn power(&mut self, base: &Signed, exponent: u64) -> Result<Signed> {
        Ok(self.builder.power(*base, exponent))
    }

    fn call(&mut self, function: &str, arguments: &[Signed]) -> Result<Signed> {
        let exponent =
            arguments.get(1).filter(|_| function == POWER).and_then(|&second| self.builder.as_number(second));
        if let Some(exponent) = exponent.filter(Rational::is_integer).and_then(|number| number.numerator().small()) {
            return Ok(self.builder.term(&Term::new([(arguments[0], exponent)])));
        } else if !self.is_numeric() || [POWER, "atan2"].contains(&function) {
            return Ok(self.builder.call(function, arguments));
        }
        Ok(match (short_name(function).as_str(), arguments) {
            ("sqrt", &[radicand]) => {
                let two = self.builder.number(Int::from(2u64).into());
                self.root(radicand, two)
            }
            ("root", &[radicand, index]) => self.root(radicand, index),
            ("log", &[value, base]) => {
                let [above, below] = [self.call("log", &[value])?, self.call("log", &[base])?];
                self.builder.quotient(above, below)
            }
            ("log", &[Signed::ONE]) | ("sin" | "tan" | "sinh" | "tanh" | "asin" | "atan", &[Signed::ZERO]) => {
                Signed::ZERO
            }
            ("exp" | "cos" | "cosh", &[Signed::ZERO]) => Signed::ONE,
            ("abs", &[value]) if self.builder.as_number(value).is_some() => value.abs(),
            // No disc can get past a branch point.
            ("acos" | "acosh", &[Signed::ONE]) => Signed::ZERO,
            ("acos", &[end]) if end.abs() == Signed::ONE => self.builder.call(PI, &[]),
            ("asin", &[end]) if end.abs() == Signed::ONE => {
                let [pi, two] = [self.builder.call(PI, &[]), self.builder.number(Int::from(2u64).into())];
                self.builder.quotient(pi, two).negated_if(end.is_negative())
            }
            ("log", &[value]) if value.is_negative() && self.builder.as_number(value).is_some() => {
                let [real, unit, pi] =
                    [self.call("log", &[-value])?, self.builder.call(UNIT, &[]), self.builder.call(PI, &[])];
                let half_turn = self.builder.product(unit, pi);
                self.builder.sum(real, half_turn)
            }
            (inverse @ ("cot" | "coth" | "sec" | "sech" | "csc" | "csch"), _) => {
                let value = self.call(&reciprocal_function(inverse), arguments)?;
                self.builder.quotient(Signed::ONE, value)
            }
            ("acot", &[Signed::ZERO]) => self.call("asin", &[Signed::ONE])?,
            (function, _) => match OF_RECIPROCALS.iter().find(|pair| pair.0 == function) {
                Some((_, other)) => {
                    let reciprocal = self.builder.quotient(Signed::ONE, arguments[0]);
                    self.call(other, &[reciprocal])?
                }
                None => self.builder.call(function, arguments),
            },
        })
    }
}
