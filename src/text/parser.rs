//! The grammar of expressions.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = factor (("*" | "/") factor)*
//! factor  = ("+" | "-")* atom ("^" factor)?
//! atom    = number | name | "(" sum ")"
//! ```

use super::lexer::{Kind, Lexer, Token};
use super::limits::{self, MAX_NESTING};
use super::sum::{Product, Sum};
use super::{Source, decimal};
use crate::algebra::{Fraction, Int, Rational, Var};
use crate::{Error, Result};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The variable of each spelling in the text.
pub type Variables<'a> = FxHashMap<&'a str, Var>;

/// The small cases stay apart so that plain terms need no `Fraction`.
enum Factor {
    Integer(Int),
    Power(Var, i64),
    General(Box<Fraction>),
}

impl Factor {
    fn into_fraction(self) -> Fraction {
        match self {
            Self::Integer(value) => value.into(),
            Self::Power(var, exponent) => Fraction::variable(var).pow(exponent),
            Self::General(fraction) => *fraction,
        }
    }
}

pub struct Parser<'a> {
    source: &'a Source,
    variables: &'a Variables<'a>,
    lexer: Lexer<'a>,
    token: Token,
    /// Where the token before ended.
    last_end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Reads all of `span` as one expression.
    pub fn parse(source: &'a Source, variables: &'a Variables<'a>, span: Range<usize>) -> Result<Fraction> {
        let mut lexer = Lexer::new(&source.text, span.clone());
        let mut parser = Self { source, variables, token: lexer.next(), lexer, last_end: span.start, depth: 0 };
        let value = parser.sum()?;
        if parser.token.kind == Kind::End { Ok(value) } else { Err(parser.unexpected("an operator")) }
    }

    #[inline]
    fn advance(&mut self) -> Token {
        self.last_end = self.token.end;
        std::mem::replace(&mut self.token, self.lexer.next())
    }

    fn text(&self, token: Token) -> &'a str {
        &self.source.text[token.span()]
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found: String = self.text(self.token).chars().take(24).collect();
        let message = match self.token.kind {
            Kind::End => format!("expected {wanted}, but the expression ends here"),
            _ => format!("expected {wanted}, found `{}`", found.escape_debug()),
        };
        let error = self.source.error(self.token.span(), message);
        match self.token.kind {
            Kind::Name | Kind::Integer | Kind::Decimal | Kind::Open => {
                error.hint("write products with `*`, and separate entries with commas")
            }
            _ => error,
        }
    }

    /// Places an error on the text from `start` to what has been read.
    fn since(&self, start: usize) -> impl Fn(Error) -> Error {
        move |error| self.source.locate(error, start..self.last_end)
    }

    fn sum(&mut self) -> Result<Fraction> {
        let (start, mut sum) = (self.token.start, Sum::default());
        loop {
            let term_start = self.token.start;
            let product = self.product(&mut sum.powers)?;
            limits::check_degree(sum.push(product)).map_err(self.since(term_start))?;
            if !matches!(self.token.kind, Kind::Plus | Kind::Minus) {
                return sum.finish().map_err(self.since(start));
            }
        }
    }

    #[inline]
    fn product(&mut self, powers: &mut Vec<(Var, i64)>) -> Result<Product> {
        let mut product = Product { numerator: Int::ONE, denominator: Int::ONE, rest: None };
        let (mut divide, mut negative) = (false, false);
        loop {
            negative ^= self.signs();
            let start = self.token.start;
            match self.factor()? {
                Factor::Integer(value) if divide && value.is_zero() => return Err(self.division_by_zero(start)),
                Factor::General(value) if divide && value.is_zero() => return Err(self.division_by_zero(start)),
                Factor::Integer(value) => {
                    let part = if divide { &mut product.denominator } else { &mut product.numerator };
                    *part = if part.is_one() { value } else { &*part * &value };
                }
                Factor::Power(var, exponent) => powers.push((var, if divide { -exponent } else { exponent })),
                Factor::General(value) => {
                    let value = if divide { value.pow(-1) } else { *value };
                    product.rest = Some(product.rest.unwrap_or(Fraction::ONE).times(value));
                }
            }
            divide = self.token.kind == Kind::Divide;
            if !divide && self.token.kind != Kind::Times {
                return Ok(Product {
                    numerator: if negative { -product.numerator } else { product.numerator },
                    ..product
                });
            }
            self.advance();
        }
    }

    fn division_by_zero(&self, start: usize) -> Error {
        self.since(start)(Error::input("division by zero"))
    }

    /// Whether a run of signs is negative.
    #[inline]
    fn signs(&mut self) -> bool {
        let mut negative = false;
        while matches!(self.token.kind, Kind::Plus | Kind::Minus) {
            negative ^= self.advance().kind == Kind::Minus;
        }
        negative
    }

    #[inline]
    fn factor(&mut self) -> Result<Factor> {
        let start = self.token.start;
        let base = self.atom()?;
        if self.token.kind != Kind::Power {
            return Ok(base);
        }
        self.advance();
        let exponent = self.exponent()?;
        if let Factor::Power(var, 1) = base {
            limits::check_degree(exponent.unsigned_abs() as f64).map_err(self.since(start))?;
            return Ok(Factor::Power(var, exponent));
        }
        let base = base.into_fraction();
        if base.is_zero() && exponent < 0 {
            return Err(self.division_by_zero(start));
        }
        Ok(Factor::General(Box::new(limits::power(base, exponent).map_err(self.since(start))?)))
    }

    fn exponent(&mut self) -> Result<i64> {
        let (start, negative) = (self.token.start, self.signs());
        let value = match self.nested(Self::factor)? {
            Factor::Integer(value) => value,
            other => other
                .into_fraction()
                .reduced()?
                .as_constant()
                .filter(|value| value.is_integer())
                .map(|value| value.numerator().clone())
                .ok_or_else(|| {
                    let hint =
                        "entries are rational functions; for a root, use a new variable and substitute afterwards";
                    self.since(start)(Error::input("an exponent must be an integer").hint(hint))
                })?,
        };
        let value = value.small().filter(|value| value.unsigned_abs() < 1 << 62);
        let value = value.ok_or_else(|| self.since(start)(Error::limit("this exponent is too large")))?;
        Ok(if negative { -value } else { value })
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            let error = Error::limit(format!("the expression is nested more than {MAX_NESTING} deep"));
            return Err(self.source.locate(error, self.token.span()));
        }
        self.depth += 1;
        let value = inner(self);
        self.depth -= 1;
        value
    }

    #[inline]
    fn atom(&mut self) -> Result<Factor> {
        let token = self.token;
        if !matches!(token.kind, Kind::Integer | Kind::Decimal | Kind::Name | Kind::Open) {
            return Err(self.unexpected("a number, a variable or `(`"));
        }
        self.advance();
        Ok(match token.kind {
            Kind::Integer => Factor::Integer(decimal::parse(self.text(token).as_bytes())),
            Kind::Decimal => {
                Factor::General(Box::new(exact_decimal(self.text(token)).map_err(self.since(token.start))?.into()))
            }
            Kind::Name => Factor::Power(self.variables[self.text(token)], 1),
            _ => {
                let value = self.nested(Self::sum)?;
                if self.token.kind != Kind::Close {
                    return Err(self.unexpected("an operator or `)`"));
                }
                self.advance();
                Factor::General(Box::new(value))
            }
        })
    }
}

/// The rational that a decimal stands for.
fn exact_decimal(text: &str) -> Result<Rational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: i64 = exponent.parse().unwrap_or(i64::MAX);
    limits::check_number(exponent.unsigned_abs() as f64 * 10f64.log2())?;
    let scale = Rational::from(Int::Small(10)).pow(exponent - fraction.len() as i64);
    Ok(&Rational::from(decimal::parse([whole, fraction].concat().as_bytes())) * &scale)
}
