//! The terms that long inputs consist of, such as `- 3*x^2*y/5`, read without tokens. They mean the same in every
//! dialect but LaTeX. Whatever is not exactly of this form is left to the parser, with all errors.

use super::names::Variables;
use super::sum::Product;
use crate::integer::Int;
use crate::poly::Var;
use crate::text::decimal;

/// Longer exponents may be over the limit.
const MAX_EXPONENT_DIGITS: usize = 9;

struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn byte(&self, ahead: usize) -> u8 {
        self.text.get(self.at + ahead).copied().unwrap_or(0)
    }

    /// Skips blanks, and shows the byte after them.
    #[inline(always)]
    fn peek(&mut self) -> u8 {
        while matches!(self.byte(0), b' ' | b'\n') {
            self.at += 1;
        }
        self.byte(0)
    }

    #[inline(always)]
    fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.at += len;
        (len > 0).then(|| &self.text[self.at - len..self.at])
    }

    #[inline(always)]
    fn digits(&mut self) -> Option<&'a [u8]> {
        self.take(decimal::leading_digits(&self.text[self.at..]))
    }

    #[inline(always)]
    fn power(&mut self, variables: &Variables) -> Option<(Var, i64)> {
        let len = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
        let var = variables.plain(self.take(len)?)?;
        self.at += match (self.byte(0), self.byte(1)) {
            (b'^', _) => 1,
            (b'*', b'*') => 2,
            _ => return Some((var, 1)),
        };
        let digits = self.digits().filter(|digits| digits.len() <= MAX_EXPONENT_DIGITS)?;
        Some((var, digits.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0'))))
    }
}

/// The term at `start`, and where its last factor ends, if a sign, a closing bracket or the end follows it. Its powers
/// are appended to `powers`, even some of a term that is not plain.
#[inline(always)]
pub fn term(
    text: &[u8],
    start: usize,
    variables: &Variables,
    powers: &mut Vec<(Var, i64)>,
) -> Option<(Product, usize)> {
    let mut cursor = Cursor { text, at: start };
    let mut numerator = None;
    let mut denominator = None;
    let sign = cursor.peek();
    cursor.at += usize::from(matches!(sign, b'+' | b'-'));
    let mut operator = b'*';
    loop {
        match (operator, cursor.peek()) {
            (b'*', b'0'..=b'9') if numerator.is_none() => numerator = cursor.digits(),
            (b'/', b'1'..=b'9') if denominator.is_none() => denominator = cursor.digits(),
            (b'*', _) => powers.push(cursor.power(variables)?),
            _ => return None,
        }
        let end = cursor.at;
        operator = cursor.peek();
        if matches!(operator, b'+' | b'-' | b')') || cursor.at == text.len() {
            let [numerator, denominator] =
                [numerator, denominator].map(|digits| digits.map_or(Int::ONE, decimal::parse));
            return Some((Product { numerator: numerator.negated_if(sign == b'-'), denominator, rest: None }, end));
        }
        cursor.at += 1;
    }
}
