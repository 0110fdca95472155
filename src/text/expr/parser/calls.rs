//! Constructors, roots and other functions. A root or a function becomes a variable whose name says what it is.

use super::{Factor, Parser, as_integer};
use crate::domain::atom;
use crate::integer::{Int, Rational};
use crate::poly::Fraction;
use crate::text::expr::euler;
use crate::text::expr::lexer::{Token, TokenKind};
use crate::text::input::scan::closing_bracket;
use crate::text::input::spelling::{Blanks, INDEX_HINT, canonical, is_function};
use crate::text::limits::MAX_EXPANSION;
use crate::text::{Dialect, limits};
use crate::{Error, Result};

/// Calls whose value is no symbol, so that taking them for one would be a misreading.
const UNFIT: [&str; 8] = ["Eq", "Equality", "Matrix", "matrix", "Mat", "O", "Complex", "complex"];

impl Parser<'_> {
    #[inline]
    pub(super) fn raise(&self, base: Factor, exponent: Factor, start: usize) -> Result<Factor> {
        match exponent {
            Factor::Integer(_) => self.power(base, self.integer_exponent(exponent, start)?, start),
            _ => self.raise_to_fraction(base.into_fraction(), exponent.into_fraction().reduced()?, start),
        }
    }

    fn raise_to_fraction(&self, base: Fraction, exponent: Fraction, start: usize) -> Result<Factor> {
        let name = base.is_variable().then(|| self.variables.names.get(base.monomial()[0].0 as usize)).flatten();
        let is_exponential = |name: &&String| *name != "e" || exponent.as_constant().is_none();
        let place = name.filter(is_exponential).and_then(|name| euler::BASES.iter().position(|base| base == name));
        let is_exponential = place.is_some() || name.is_some_and(|name| name == euler::CONSTANT);
        match exponent.as_constant().filter(|number| number.is_integer() || !is_exponential) {
            None if is_exponential => {
                place.into_iter().for_each(|place| self.variables.mark_base(place));
                self.applied("exp", &[exponent]).map(Factor::from)
            }
            None if self.source.is_result => self.applied(atom::POWER, &[base, exponent]).map(Factor::from),
            None => self.integer_exponent(exponent.into(), start).map(|_| base.into()),
            Some(number) => {
                let [power, index] = [number.numerator(), number.denominator()]
                    .map(|part| self.integer_exponent(Factor::Integer(part.clone()), start));
                self.power(self.root(base, index? as u64).map_err(self.since(start))?.into(), power?, start)
            }
        }
    }

    pub(super) fn root(&self, radicand: Fraction, index: u64) -> Result<Fraction> {
        if index == 1 || radicand.is_zero() {
            return Ok(radicand);
        }
        if let &[(var, power)] = radicand.monomial()
            && self.variables.names.get(var as usize).is_some_and(|name| name == euler::CONSTANT)
            && radicand.factors().is_empty()
        {
            let exponential = self.applied("exp", &[Rational::new(&Int::from(power), &Int::from(index)).into()])?;
            let number = radicand.constant().clone();
            return Ok(if number == Rational::ONE {
                exponential
            } else {
                exponential.times(self.root(number.into(), index)?)
            });
        }
        self.variables.atom(&|names| atom::name_of_root(&radicand, index, names), std::slice::from_ref(&radicand))
    }

    pub(super) fn applied(&self, function: &str, arguments: &[Fraction]) -> Result<Fraction> {
        self.variables.atom(&|names| atom::name(function, arguments, names), arguments)
    }

    pub(super) fn function(&mut self, token: Token) -> Result<Fraction> {
        let (spelling, start) = (self.text(token), token.start);
        let name = canonical(spelling.trim_start_matches("\\operatorname").trim_start_matches('\\'), Blanks::Dropped);
        let name = if spelling == "√" {
            "sqrt".into()
        } else if is_function(&name) {
            name.to_lowercase()
        } else {
            name
        };
        if UNFIT.contains(&name.as_str()) || !is_function(&name) && self.variables.names.contains(&name) {
            let error = self.source.error(token.span(), format!("`{spelling}` is used as a function"));
            return Err(error.hint(INDEX_HINT));
        }
        if name == "Derivative" && self.text(self.token) == "(" {
            return self.derivative().map_err(self.since(start));
        }
        let is_mathematica = self.text(self.token) == "[";
        let (mut power, mut index) = (1, 2);
        let mut arguments = if spelling.starts_with(['\\', '√']) {
            if self.token.kind == TokenKind::Power {
                self.advance();
                let exponent = self.atom()?;
                power = Some(self.integer_exponent(exponent, start)?).filter(|&power| power > 0).ok_or_else(|| {
                    self.since(start)(Error::input("this could be the inverse function, or one over the function"))
                })?;
            }
            if name == "sqrt" && self.text(self.token) == "[" {
                index = self.atom().and_then(|written| self.integer_exponent(written, start))?;
            }
            match name.as_str() {
                "sqrt" => vec![self.single_digit_in_latex().and_then(|()| self.atom())?.into_fraction()],
                _ if self.text(self.token) == "(" => self.arguments(false)?,
                _ => vec![self.operand()?],
            }
        } else {
            self.arguments(false)?
        };
        let positive = |value: &Fraction| as_integer(value).filter(|&value| *value > Int::ZERO).cloned();
        let small = |order: &Fraction| positive(order)?.small().map(i64::unsigned_abs);
        let value = match (name.as_str(), &arguments[..]) {
            ("sqrt", [radicand]) if index > 0 => {
                if index % 2 == 1 && radicand.as_constant().is_some_and(|number| number.numerator().is_negative()) {
                    self.source.note_guess(
                        "an odd root of a negative number is read as the complex one; for the real one, write the \
                         sign before the root",
                    );
                }
                self.root(arguments.remove(0), index as u64)
            }
            ("cbrt", [_]) if self.source.stated == Dialect::Sympy => self.root(arguments.remove(0), 3),
            ("cbrt" | "cuberoot", [_]) => self.real_root(arguments.remove(0), 3),
            ("surd" | "nthroot" | "real_root", [radicand, order]) if small(order).is_some() => {
                self.real_root(radicand.clone(), small(order).unwrap_or(1))
            }
            // Mathematica and Julia have the base first, and Mathematica has the abscissa first.
            ("log", [base, value]) if is_mathematica || self.source.dialect == Dialect::Julia => {
                self.applied("log", &[value.clone(), base.clone()])
            }
            ("arctan", [x, y]) if is_mathematica => self.applied("atan2", &[y.clone(), x.clone()]),
            ("log", [first, second]) => {
                if first.as_constant().is_some() && second.as_constant().is_none() {
                    self.source
                        .note_guess("`log(a, b)` is read with the base b; --from julia reads it with the base a");
                }
                self.applied("log", &arguments)
            }
            ("root" | "sqrtn", [radicand, order]) if small(order).is_some() => {
                self.root(radicand.clone(), small(order).unwrap_or(1))
            }
            ("mod", [value, modulus]) if spelling == "Mod" && self.source.dialect != Dialect::Mathematica => {
                if value.as_constant().is_none() {
                    self.source.note_guess(
                        "`Mod` puts the whole input modulo its prime, as in PARI/GP, and is not a remainder; --from \
                         pari confirms that",
                    );
                }
                let number = positive(modulus).and_then(|value| u64::try_from(value.big().as_ref()).ok());
                let unfit = || {
                    Error::input("this modulus is not a prime below 2⁶⁴").hint("give a polynomial modulus with --where")
                };
                number
                    .ok_or_else(unfit)
                    .and_then(|value| self.source.set_modulus(value, start..self.previous.end))
                    .map(|()| value.clone())
            }
            ("sqrt" | "cbrt" | "root" | "mod" | "sin" | "cos" | "tan" | "exp", [_, _, ..]) | ("sqrt" | "root", _) => {
                Err(Error::input(format!("`{spelling}` does not take these arguments")))
            }
            _ => self.applied(if name == "ln" { "log" } else { &name }, &arguments),
        };
        value.and_then(|value| limits::power(value, power)).map_err(self.since(start))
    }

    /// In LaTeX, a bracket or else all that stands side by side up to the next function: `\sin 2\theta \cos\theta`.
    fn operand(&mut self) -> Result<Fraction> {
        if self.token.kind == TokenKind::Open {
            return self.atom().map(Factor::into_fraction);
        }
        let mut product = self.factor()?.into_fraction();
        while matches!(self.token.kind, TokenKind::Name | TokenKind::Fraction) && self.text(self.token) != "e" {
            if !product.variables().is_empty() {
                self.source.note_guess(
                    "all that stands side by side after a function is read as its argument; brackets would tell",
                );
            }
            product = product.times(self.factor()?.into_fraction());
        }
        Ok(product)
    }

    /// From the opening bracket on. The ring among the options of `Poly` has been read already, and is skipped.
    pub(super) fn arguments(&mut self, is_polynomial: bool) -> Result<Vec<Fraction>> {
        let mut arguments = Vec::new();
        let is_square = self.text(self.token) == "[";
        while arguments.is_empty() || self.token.kind == TokenKind::Comma {
            self.advance();
            if is_polynomial
                && ["modulus", "domain"].contains(&self.text(self.token))
                && self.source.modulus.get().is_some()
            {
                let rest = &self.lexer.bytes()[self.token.start..];
                self.lexer.seek(self.token.start + closing_bracket(rest, b'(', b')').unwrap_or(rest.len()));
                self.advance();
                break;
            }
            let quoted = self.text(self.token) == "'";
            quoted.then(|| self.advance());
            arguments.push(self.sum()?);
            (quoted && self.text(self.token) == "'").then(|| self.advance());
        }
        if is_square && self.text(self.token) == "]" {
            self.advance();
        } else {
            self.close()?;
        }
        Ok(arguments)
    }

    /// The constructors in the printed forms of SymPy, Mathematica and Julia.
    pub(super) fn call(&mut self, name: Token) -> Result<Factor> {
        let mut arguments = self.arguments(self.text(name).ends_with("Poly"))?;
        let start = name.start;
        match (self.text(name), arguments.len()) {
            ("Add" | "Plus", _) => Fraction::sum(arguments, MAX_EXPANSION).map(Factor::from).map_err(self.since(start)),
            ("Mul" | "Times", _) => arguments
                .into_iter()
                .try_fold(Fraction::ONE, |product, factor| limits::check_product(product.times(factor)))
                .map(Factor::from)
                .map_err(self.since(start)),
            ("Rational" | "Fraction", 2) => self.quotient(arguments.remove(0), arguments.remove(0), start),
            ("Pow" | "Power", 2) => self.raise(arguments.remove(0).into(), arguments.remove(0).into(), start),
            ("Poly" | "PurePoly", _)
            | ("Rational" | "Fraction" | "Integer" | "Float" | "np.int64" | "np.float64" | "big" | "BigInt", 1) => {
                Ok(arguments.remove(0).into())
            }
            (name, count) => Err(self.since(start)(Error::input(format!("`{name}` does not take {count} arguments")))),
        }
    }
}
