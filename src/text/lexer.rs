//! Splits an expression into tokens.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    /// With a point or an exponent.
    Decimal,
    Name,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Open,
    Close,
    Other,
    End,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn span(self) -> Range<usize> {
        self.start..self.end
    }
}

pub struct Lexer<'a> {
    /// The text up to the expression's end.
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, span: Range<usize>) -> Self {
        Self { text: &text[..span.end], at: span.start }
    }

    #[inline]
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    #[inline]
    fn skip(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    #[inline]
    pub fn next(&mut self) -> Token {
        self.skip(|byte| byte.is_ascii_whitespace());
        let start = self.at;
        let (kind, len) = match self.byte(0) {
            b'0'..=b'9' => (self.number(), 0),
            b'.' if self.byte(1).is_ascii_digit() => (self.number(), 0),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                self.skip(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
                (Kind::Name, 0)
            }
            b'+' => (Kind::Plus, 1),
            b'-' => (Kind::Minus, 1),
            b'*' if self.byte(1) == b'*' => (Kind::Power, 2),
            b'*' => (Kind::Times, 1),
            b'/' => (Kind::Divide, 1),
            b'^' => (Kind::Power, 1),
            b'(' => (Kind::Open, 1),
            b')' => (Kind::Close, 1),
            _ => self.text[start..].chars().next().map_or((Kind::End, 0), |c| (Kind::Other, c.len_utf8())),
        };
        self.at += len;
        Token { kind, start, end: self.at }
    }

    #[inline]
    fn number(&mut self) -> Kind {
        self.skip(|byte| byte.is_ascii_digit());
        let whole_end = self.at;
        if self.byte(0) == b'.' {
            self.at += 1;
            self.skip(|byte| byte.is_ascii_digit());
        }
        let sign = usize::from(matches!(self.byte(1), b'+' | b'-'));
        if matches!(self.byte(0), b'e' | b'E') && self.byte(1 + sign).is_ascii_digit() {
            self.at += 1 + sign;
            self.skip(|byte| byte.is_ascii_digit());
        }
        if self.at == whole_end { Kind::Integer } else { Kind::Decimal }
    }
}
