//! The grammar of expressions.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = factor (("*" | "/")? factor)*
//! factor  = ("+" | "-")* atom ("^" factor)?
//! atom    = number | name | "(" sum ")" | (call | function) "(" sum ("," sum)* ")" | "\frac" atom atom
//! ```

mod atoms;
mod calls;
mod derivative;
mod real_root;

pub use atoms::read_atom;

use super::lexer::{Lexer, Token, TokenKind};
use super::names::Variables;
use super::sum::{Product, Sum};
use super::{ambiguity, plain};
use crate::domain::atom;
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Var};
use crate::text::input::scan::{Span, in_order};
use crate::text::input::spelling::FUNCTION_HINT;
use crate::text::{Dialect, Source, decimal, limits};
use crate::{Error, Result};
use num_bigint::BigInt;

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

impl From<Fraction> for Factor {
    fn from(fraction: Fraction) -> Self {
        Self::General(Box::new(fraction))
    }
}

pub fn as_integer(value: &Fraction) -> Option<&Int> {
    value.as_constant().filter(|number| number.is_integer()).map(Rational::numerator)
}

pub struct Parser<'a> {
    source: &'a Source,
    variables: &'a Variables<'a>,
    lexer: Lexer<'a>,
    token: Token,
    previous: Token,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Reads all of `span` as one expression.
    pub fn parse(source: &'a Source, variables: &'a Variables<'a>, span: Span) -> Result<Fraction> {
        crate::sys::checkpoint();
        let piece = |span: &Span| {
            let mut lexer = Lexer::new(source, span.clone());
            let previous = Token { kind: TokenKind::Open, start: span.start, end: span.start };
            let mut parser = Self { source, variables, token: lexer.next(), lexer, previous, depth: 0 };
            let terms = parser.terms()?;
            if parser.token.kind == TokenKind::End { Ok(terms) } else { Err(parser.unexpected("an operator")) }
        };
        let sum = if span.len() < 2 * Source::PIECE {
            Sum::finish(&mut [piece(&span)?])
        } else {
            Sum::finish(&mut in_order(&source.between_terms(&span), piece)?)
        };
        sum.map_err(|error| source.locate(error, source.trimmed(span)))
    }

    #[inline(always)]
    fn advance(&mut self) -> Token {
        self.previous = std::mem::replace(&mut self.token, self.lexer.next());
        self.previous
    }

    fn text(&self, token: Token) -> &'a str {
        &self.source.text[token.span()]
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Error {
        let found: String = self
            .text(self.token)
            .chars()
            .take(24)
            .map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.into() })
            .collect();
        let message = match self.token.kind {
            TokenKind::End => format!("expected {wanted}, but the expression ends here"),
            _ => format!("expected {wanted}, found `{found}`"),
        };
        let error = self.source.error(self.token.span(), message);
        match found.as_str() {
            "[" | "!" | "|" => error.hint(FUNCTION_HINT),
            "." if self.source.text[self.token.start..].starts_with("...") => {
                error.hint("the matrix was printed with entries left out; print all of it")
            }
            "," | ";" => error.hint("check the brackets, and write decimals with a point"),
            _ if found.starts_with('\\') => error.hint(FUNCTION_HINT),
            _ if self.token.kind == TokenKind::End => error.hint("an entry or an operand is missing"),
            _ => error.hint("expressions have numbers, variables, + - * / ^ and brackets"),
        }
    }

    /// Places an error on the text from `start` to what has been read.
    fn since(&self, start: usize) -> impl Fn(Error) -> Error {
        move |error| self.source.locate(error, start..self.previous.end)
    }

    fn sum(&mut self) -> Result<Fraction> {
        let start = self.token.start;
        Sum::finish(&mut [self.terms()?]).map_err(self.since(start))
    }

    fn terms(&mut self) -> Result<Sum> {
        let mut sum = Sum::default();
        loop {
            let term_start = self.token.start;
            if !self.plain_terms(&mut sum)? {
                let product = self.product(&mut sum.powers)?;
                limits::check_degree(sum.push(product)).map_err(self.since(term_start))?;
            }
            if !matches!(self.token.kind, TokenKind::Plus | TokenKind::Minus) {
                return Ok(sum);
            }
        }
    }

    /// Takes a run of plain terms, and says whether there was one. Inlined, it would add its frame to each level of
    /// brackets.
    #[inline(never)]
    fn plain_terms(&mut self, sum: &mut Sum) -> Result<bool> {
        if self.source.dialect == Dialect::Latex {
            return Ok(false);
        }
        let text = self.lexer.bytes();
        let mut at = self.token.start;
        while let Some((product, end)) = plain::term(text, at, self.variables, &mut sum.powers) {
            limits::check_degree(sum.push(product))
                .map_err(|error| self.source.locate(error, self.source.trimmed(at..end)))?;
            at = end;
        }
        sum.abandon_term();
        if at == self.token.start {
            return Ok(false);
        }
        self.lexer.seek(at);
        self.token = Token { kind: TokenKind::Integer, start: at - 1, end: at };
        self.advance();
        Ok(true)
    }

    #[inline]
    fn product(&mut self, powers: &mut Vec<(Var, i64)>) -> Result<Product> {
        let mut product = Product { numerator: Int::ONE, denominator: Int::ONE, rest: None };
        let (mut divide, mut negative) = (false, false);
        loop {
            negative ^= self.signs();
            let first = self.token;
            match self.factor()? {
                Factor::Integer(value) if divide && value.is_zero() => return Err(self.division_by_zero(first.start)),
                Factor::General(value) if divide && value.is_zero() => return Err(self.division_by_zero(first.start)),
                Factor::Integer(value) => {
                    let part = if divide { &mut product.denominator } else { &mut product.numerator };
                    *part = if part.is_one() { value } else { &*part * &value };
                }
                Factor::Power(var, exponent) if divide => {
                    if exponent > 0 {
                        self.variables.divisors.add_variable(var);
                    }
                    powers.push((var, -exponent));
                }
                Factor::Power(var, exponent) => powers.push((var, exponent)),
                Factor::General(value) => {
                    if divide {
                        self.variables.divisors.add(&value);
                    }
                    let rest =
                        product.rest.take().unwrap_or(Fraction::ONE).times(if divide { value.pow(-1) } else { *value });
                    product.rest = Some(limits::check_product(rest).map_err(self.since(first.start))?);
                }
            }
            match self.token.kind {
                TokenKind::Times | TokenKind::Divide => divide = self.advance().kind == TokenKind::Divide,
                TokenKind::Name
                | TokenKind::Open
                | TokenKind::Call
                | TokenKind::Function
                | TokenKind::Fraction
                | TokenKind::Integer
                | TokenKind::Decimal
                | TokenKind::Hexadecimal => {
                    divide = ambiguity::side_by_side(self.source, first, self.previous, self.token, divide)?;
                }
                _ => {
                    return Ok(Product {
                        numerator: if negative { -product.numerator } else { product.numerator },
                        ..product
                    });
                }
            }
        }
    }

    fn division_by_zero(&self, start: usize) -> Error {
        self.since(start)(Error::input("division by zero"))
    }

    fn quotient(&self, above: Fraction, below: Fraction, start: usize) -> Result<Factor> {
        self.variables.divisors.add(&below);
        if below.is_zero() { Err(self.division_by_zero(start)) } else { Ok(above.over(below).into()) }
    }

    /// Whether a run of signs is negative.
    #[inline]
    fn signs(&mut self) -> bool {
        let mut negative = false;
        while matches!(self.token.kind, TokenKind::Plus | TokenKind::Minus) {
            negative ^= self.advance().kind == TokenKind::Minus;
        }
        negative
    }

    #[inline]
    fn factor(&mut self) -> Result<Factor> {
        let start = self.token.start;
        let base = if self.source.dialect == Dialect::Singular { self.singular_atom() } else { self.atom() }?;
        self.powers_of(base, start)
    }

    /// Singular takes a coefficient and the name after it as one operand, so `3/2x^2` is (3/2·x)².
    fn singular_atom(&mut self) -> Result<Factor> {
        let start = self.token.start;
        let text = self.lexer.bytes();
        let digits_end = |from: usize| from + decimal::leading_digits(&text[from..]);
        let has_denominator =
            text.get(self.token.end) == Some(&b'/') && digits_end(self.token.end + 1) > self.token.end + 1;
        let end = if has_denominator { digits_end(self.token.end + 1) } else { self.token.end };
        let is_monomial = self.token.kind == TokenKind::Integer && text.get(end).is_some_and(u8::is_ascii_alphabetic);
        let mut value = self.atom()?;
        if is_monomial {
            if has_denominator {
                self.advance();
                let below = self.atom()?.into_fraction();
                value = self.quotient(value.into_fraction(), below, start)?;
            }
            value = value.into_fraction().times(self.atom()?.into_fraction()).into();
            if self.token.kind == TokenKind::Power {
                self.source.note_guess("as in Singular, `2x^2` is read as (2x)^2; write `2*x^2` for the other reading");
            }
        }
        Ok(value)
    }

    #[inline]
    fn powers_of(&mut self, mut base: Factor, start: usize) -> Result<Factor> {
        while self.token.kind == TokenKind::Power {
            self.advance();
            let exponent = self.exponent()?;
            base = self.raise(base, exponent, start)?;
        }
        Ok(base)
    }

    #[inline]
    fn power(&self, base: Factor, exponent: i64, start: usize) -> Result<Factor> {
        if let Factor::Power(var, 1) = base {
            limits::check_degree(exponent.unsigned_abs() as f64).map_err(self.since(start))?;
            if exponent < 0 {
                self.variables.divisors.add_variable(var);
            }
            return Ok(Factor::Power(var, exponent));
        }
        let base = base.into_fraction();
        if exponent < 0 {
            if base.is_zero() {
                return Err(self.division_by_zero(start));
            }
            self.variables.divisors.add(&base);
        }
        limits::power(base, exponent).map(Factor::from).map_err(self.since(start))
    }

    fn exponent(&mut self) -> Result<Factor> {
        let (start, negative) = (self.token.start, self.signs());
        self.single_digit_in_latex()?;
        let mut value = self.atom()?;
        if self.token.kind == TokenKind::Power && !self.source.dialect.raises_from_the_left() {
            ambiguity::tower(self.source);
            value = self.nested(|parser| parser.powers_of(value, start))?;
        }
        ambiguity::after_exponent(self.source, self.previous, self.token)?;
        Ok(match value {
            Factor::Integer(value) if negative => Factor::Integer(-value),
            value if negative => (-value.into_fraction()).into(),
            value => value,
        })
    }

    #[inline]
    fn integer_exponent(&self, value: Factor, start: usize) -> Result<i64> {
        let value = match value {
            Factor::Integer(value) => value,
            other => as_integer(&other.into_fraction().reduced()?).cloned().ok_or_else(|| {
                let hint = "only E takes any exponent; for another base, put a new variable in the power's place";
                self.since(start)(Error::input("an exponent must be a rational number").hint(hint))
            })?,
        };
        value
            .small()
            .filter(|value| value.unsigned_abs() < 1 << 62)
            .ok_or_else(|| self.since(start)(Error::limit("this exponent is too large")))
    }

    /// TeX would take only the first digit, which is seldom what was meant.
    #[inline]
    fn single_digit_in_latex(&self) -> Result<()> {
        if self.source.dialect == Dialect::Latex
            && matches!(self.token.kind, TokenKind::Integer | TokenKind::Decimal)
            && self.token.span().len() > 1
        {
            return Err(self
                .source
                .error(self.token.span(), "without braces, LaTeX takes only the first digit here")
                .hint("put the number in braces"));
        }
        Ok(())
    }

    #[inline]
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        limits::check_nesting(self.depth).map_err(|error| self.source.locate(error, self.token.span()))?;
        self.depth += 1;
        let value = inner(self);
        self.depth -= 1;
        value
    }

    #[inline]
    fn atom(&mut self) -> Result<Factor> {
        match self.token.kind {
            TokenKind::Integer => {
                Ok(Factor::Integer(decimal::parse(self.text(self.token).as_bytes()))).inspect(|_| _ = self.advance())
            }
            TokenKind::Name => {
                let token = self.advance();
                self.variables
                    .letter(self.text(token))
                    .map_or_else(|| self.long_name(token), |var| Ok(Factor::Power(var, 1)))
            }
            _ => self.nested(Self::compound),
        }
    }

    fn long_name(&mut self, token: Token) -> Result<Factor> {
        let mut powers = match self.variables.powers(self.text(token)) {
            &[(var, 1)] => return Ok(Factor::Power(var, 1)),
            powers => powers.to_vec(),
        };
        if self.token.kind == TokenKind::Power && self.source.dialect == Dialect::Macaulay2 {
            // Its display writes this sign only after a subscripted name, or a long one.
            let Some(last) = powers.last_mut().filter(|_| self.text(token).contains('_')) else {
                let error = self.source.error(token.span(), "this name could be a variable, or a product of powers");
                return Err(error.hint("print the matrix with `toString`, which writes every product"));
            };
            self.advance();
            let exponent = self.exponent()?;
            last.1 = self.integer_exponent(exponent, token.start)?;
        }
        let times =
            |product: Fraction, (var, exponent)| Ok(product.times(limits::power(Fraction::variable(var), exponent)?));
        powers.into_iter().try_fold(Fraction::ONE, times).map(Factor::from).map_err(self.since(token.start))
    }

    fn compound(&mut self) -> Result<Factor> {
        // GP's quote keeps a variable from standing for its value.
        if self.text(self.token) == "'"
            && self.source.text[self.token.end..].starts_with(|c: char| c.is_ascii_alphabetic())
        {
            self.advance();
            return self.atom();
        }
        if !matches!(
            self.token.kind,
            TokenKind::Decimal
                | TokenKind::Hexadecimal
                | TokenKind::Open
                | TokenKind::Call
                | TokenKind::Function
                | TokenKind::Fraction
        ) {
            return Err(self.unexpected("a number, a variable or `(`"));
        }
        let token = self.advance();
        match token.kind {
            TokenKind::Decimal => self.decimal(token).map(Factor::from),
            TokenKind::Fraction if self.token.kind == TokenKind::Integer && self.token.span().len() == 2 => {
                // Each digit is an argument.
                let digits = self.advance();
                let [above, below] =
                    [0, 1].map(|place| decimal::parse(&self.text(digits).as_bytes()[place..=place]).into());
                self.quotient(above, below, token.start)
            }
            TokenKind::Fraction => {
                let [above, below] = [(); 2].map(|()| self.single_digit_in_latex().and_then(|()| self.atom()));
                self.quotient(above?.into_fraction(), below?.into_fraction(), token.start)
            }
            TokenKind::Hexadecimal => {
                let value = BigInt::parse_bytes(&self.text(token).as_bytes()["0x".len()..], 16);
                Ok(Factor::Integer(value.expect("the lexer took only digits").into()))
            }
            TokenKind::Call => self.call(token),
            TokenKind::Function => self.function(token).map(Factor::from),
            _ => {
                let mut value = self.bracketed_sum()?;
                if self.token.kind == TokenKind::Over {
                    self.advance();
                    let below = self.sum()?;
                    value = self.quotient(value.into_fraction(), below, token.start)?;
                }
                self.close().map(|()| value)
            }
        }
    }

    /// In typed input it becomes a group, which is a variable.
    fn bracketed_sum(&mut self) -> Result<Factor> {
        let sum = self.sum()?;
        if !self.source.is_typed || self.depth > limits::MAX_GROUP_NESTING || !atom::can_be_grouped(&sum) {
            return Ok(sum.into());
        }
        let group = self.variables.atom(&|names| Ok(atom::name_of_group(&sum, names)), std::slice::from_ref(&sum))?;
        Ok(Factor::Power(group.monomial()[0].0, 1))
    }

    fn decimal(&self, token: Token) -> Result<Fraction> {
        let text = self.text(token);
        let value = if text.starts_with("Float") {
            sympy_float(text)
        } else if let Some(digits) = text.strip_suffix(['i', 'j']) {
            let value = exact_decimal(digits).map_err(self.since(token.start))?;
            return Ok(self.root(-Fraction::ONE, 2)?.times(value.into()));
        } else {
            ambiguity::exponent_letter(self.source, self.variables, token)?;
            exact_decimal(text)
        };
        value.map(Fraction::from).map_err(self.since(token.start))
    }

    fn close(&mut self) -> Result<()> {
        if self.token.kind != TokenKind::Close {
            return Err(self.unexpected("an operator or a closing bracket"));
        }
        self.advance();
        Ok(())
    }
}

/// `Float('0.10000000000000001', precision=53)`. A double stands for the shortest decimal that gives it.
fn sympy_float(text: &str) -> Result<Rational> {
    let quoted = text.split('\'').nth(1).unwrap_or("");
    let digits = quoted.strip_prefix('-').unwrap_or(quoted);
    let double = digits.parse::<f64>().ok().filter(|_| digits.starts_with(|c: char| c.is_ascii_digit()));
    let magnitude = match double.ok_or_else(|| Error::input("this is not a finite number"))? {
        double if double.is_normal() && text.ends_with("precision=53)") => exact_decimal(&format!("{double:e}")),
        _ => exact_decimal(digits),
    }?;
    Ok(if digits.len() < quoted.len() { -magnitude } else { magnitude })
}

/// The rational that a decimal stands for.
fn exact_decimal(text: &str) -> Result<Rational> {
    let (mantissa, exponent) = text.split_once(['e', 'E', 'b', 'f', '^']).unwrap_or((text, "0"));
    let mantissa = mantissa.split(['`', '*', ' ']).next().unwrap_or(mantissa);
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let exponent: i64 = exponent.parse().unwrap_or(i64::MAX);
    limits::check_number(exponent.unsigned_abs() as f64 * 10f64.log2())?;
    let scale = Rational::from(Int::Small(10)).pow(exponent - fraction.len() as i64);
    Ok(&Rational::from(decimal::parse([whole, fraction].concat().as_bytes())) * &scale)
}
