//! Splits an expression into tokens. One lexer serves all dialects, apart from LaTeX's commands and one-letter names.

use super::indexed;
use crate::text::decimal::leading_digits;
use crate::text::input::greek;
use crate::text::input::scan::{Span, byte_set, closing_bracket};
use crate::text::input::signs::subscript_digit;
use crate::text::input::spelling::{QUOTING, STYLES, is_function, shift};
use crate::text::{Dialect, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Integer,
    /// With a point or an exponent.
    Decimal,
    /// As Python needs very long integers written.
    Hexadecimal,
    Name,
    /// A constructor such as `Rational`, before its bracket.
    Call,
    /// Any other function before its bracket. In LaTeX and after `√` there need be none.
    Function,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    /// LaTeX's `\frac`, and plain TeX's `\over`.
    Fraction,
    Over,
    Open,
    Close,
    Comma,
    Other,
    End,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: TokenKind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn span(self) -> Span {
        self.start..self.end
    }
}

const CALLS: [&str; 13] = [
    "Rational",
    "Fraction",
    "Integer",
    "Float",
    "Add",
    "Mul",
    "Pow",
    "Poly",
    "PurePoly",
    "np.int64",
    "np.float64",
    "big",
    "BigInt",
];
/// Mathematica's, which take square brackets.
const HEADS: [&str; 4] = ["Rational", "Plus", "Times", "Power"];
/// Shorter runs after `0x` are likelier to be a product.
const LEAST_HEX_DIGITS: usize = 32;
/// No index or quoted name is longer.
const MAX_INDEX_LEN: usize = 100;
const SPACING: [&str; 12] = [
    "\\left",
    "\\right",
    "\\bigl",
    "\\bigr",
    "\\Bigl",
    "\\Bigr",
    "\\big",
    "\\Big",
    "\\quad",
    "\\displaystyle",
    "\\!",
    "\\ ",
];

/// Shows `visit` where each letter first stands, for as long as the text has only integers, operators and one-letter
/// names. Returns whether that is all of it. This is several times faster than making tokens.
pub fn lone_letters(text: &[u8], mut visit: impl FnMut(usize)) -> bool {
    const PLAIN: [bool; 256] = byte_set(b"0123456789 \n+-*/^()");
    let (mut seen, mut at) = (0u64, 0);
    while let Some(&byte) = text.get(at) {
        at += 1;
        if PLAIN[usize::from(byte)] {
            at += leading_digits(&text[at..]);
            continue;
        }
        let alone =
            text.get(at).is_none_or(|next| matches!(next, b' ' | b'\n' | b'+' | b'-' | b'*' | b'/' | b'^' | b')'))
                && (at < 2 || !text[at - 2].is_ascii_digit());
        if !alone || !text[at - 1].is_ascii_alphabetic() {
            return false;
        }
        let bit = 1 << (text[at - 1] & 63);
        if seen & bit == 0 {
            seen |= bit;
            visit(at - 1);
        }
    }
    true
}

pub struct Lexer<'a> {
    /// The text up to the expression's end.
    text: &'a str,
    at: usize,
    source: &'a Source,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source, span: Span) -> Self {
        Self { text: &source.text[..span.end], at: span.start, source }
    }

    #[inline]
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    fn skip(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    #[inline]
    fn digits(&mut self) {
        self.at += leading_digits(&self.text.as_bytes()[self.at..]);
    }

    #[inline]
    pub fn next(&mut self) -> Token {
        self.skip(|byte| byte.is_ascii_whitespace());
        let start = self.at;
        let (kind, len) = match self.byte(0) {
            b'0'..=b'9' => (self.number(), 0),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' if self.source.dialect != Dialect::Latex => (self.name(), 0),
            b'+' => (TokenKind::Plus, 1),
            b'-' => (TokenKind::Minus, 1),
            b'*' if self.byte(1) == b'*' => (TokenKind::Power, 2),
            b'*' => (TokenKind::Times, 1),
            b'/' => (TokenKind::Divide, 1 + usize::from(self.byte(1) == b'/')),
            b'^' => (TokenKind::Power, 1),
            b'(' => (TokenKind::Open, 1),
            b')' => (TokenKind::Close, 1),
            _ if self.at == self.text.len() => (TokenKind::End, 0),
            _ => return self.unusual(),
        };
        self.at += len;
        Token { kind, start, end: self.at }
    }

    /// Goes on from another place.
    pub fn seek(&mut self, at: usize) {
        self.at = at;
    }

    /// The bytes up to the expression's end.
    pub fn bytes(&self) -> &'a [u8] {
        self.text.as_bytes()
    }

    #[inline(never)]
    fn unusual(&mut self) -> Token {
        let latex = self.source.dialect == Dialect::Latex;
        while let Some(spacing) = SPACING.iter().find(|spacing| latex && self.command() == **spacing) {
            self.at += spacing.len();
            self.skip(|byte| byte.is_ascii_whitespace());
            if self.byte(0) != b'\\' {
                return self.next();
            }
        }
        let start = self.at;
        let first = self.rest().chars().next().unwrap_or('\0');
        let (kind, len) = match (first, self.byte(1)) {
            ('.', b'0'..=b'9') if self.source.dialect != Dialect::DecimalComma => (self.number(), 0),
            ('.', b'*') => (TokenKind::Times, 2),
            ('.', b'/') => (TokenKind::Divide, 2),
            ('.', b'^') => (TokenKind::Power, 2),
            (',', _) => (TokenKind::Comma, 1),
            ('{', b'\\') if latex && self.italic_name() => (self.subscript(), 0),
            ('{' | '[', _) if latex => (TokenKind::Open, 1),
            ('}' | ']', _) if latex => (TokenKind::Close, 1),
            ('\\', b'[') if !latex => self
                .rest()
                .bytes()
                .take(30)
                .position(|byte| byte == b']')
                .map_or((TokenKind::Other, 1), |end| (TokenKind::Name, end + 1)),
            ('\\', _) => (self.latex_command(), 0),
            ('%', b'a'..=b'z') | ('$', b'.') => {
                self.at += 2;
                self.skip(|byte| byte.is_ascii_alphanumeric());
                (TokenKind::Name, 0)
            }
            _ if first.is_alphabetic() && latex => {
                self.at += first.len_utf8();
                (self.subscript(), 0)
            }
            _ if first.is_alphabetic() => (self.name(), 0),
            ('√', _) => (TokenKind::Function, first.len_utf8()),
            _ => (TokenKind::Other, first.len_utf8()),
        };
        self.at += len;
        debug_assert!(self.at > start, "an empty token would repeat for ever");
        Token { kind, start, end: self.at }
    }

    /// Skips Maxima's `{\it name}`.
    fn italic_name(&mut self) -> bool {
        let Some(rest) = self.rest().strip_prefix("{\\it ") else { return false };
        let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\\');
        let is_closed = after.starts_with('}');
        if is_closed {
            self.at = self.text.len() - after.len() + 1;
        }
        is_closed
    }

    /// A backslash with the letters after it, or with one other character.
    fn command(&self) -> &'a str {
        let Some(rest) = self.rest().strip_prefix('\\') else { return "" };
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        &self.rest()[..1 + if letters > 0 { letters } else { rest.chars().next().map_or(0, char::len_utf8) }]
    }

    fn latex_command(&mut self) -> TokenKind {
        let command = self.command();
        self.at += command.len();
        match command {
            "\\frac" | "\\dfrac" | "\\tfrac" => TokenKind::Fraction,
            "\\over" => TokenKind::Over,
            _ if is_function(&command[1..]) => TokenKind::Function,
            "\\operatorname" if self.braced() => TokenKind::Function,
            "\\cdot" | "\\times" | "\\*" => TokenKind::Times,
            _ if STYLES.contains(&command) && self.braced() || greek::command(&command[1..]).is_some() => {
                self.subscript()
            }
            _ => TokenKind::Other,
        }
    }

    /// Skips a short group of what a name may hold.
    fn braced(&mut self) -> bool {
        let len = self
            .rest()
            .bytes()
            .skip(1)
            .take(80)
            .take_while(|&byte| byte.is_ascii_alphanumeric() || b" ,_\\".contains(&byte))
            .count();
        let closed = self.byte(0) == b'{' && len > 0 && self.byte(len + 1) == b'}';
        self.at += if closed { len + 2 } else { 0 };
        closed
    }

    fn subscript(&mut self) -> TokenKind {
        if self.byte(0) == b'_' {
            self.at += 1;
            if self.byte(0).is_ascii_alphanumeric() {
                self.at += 1;
            } else if !self.braced() {
                return TokenKind::Other;
            }
        }
        self.name_ending()
    }

    /// Subscript digits end a name, so `x₁x₂` is a product. Primes may follow.
    fn name_ending(&mut self) -> TokenKind {
        self.at += self.rest().chars().take_while(|&c| subscript_digit(c).is_some()).map(char::len_utf8).sum::<usize>();
        let takes_primes = self.source.sequences || !self.source.dialect.has_prime_operator();
        self.skip(|byte| takes_primes && byte == b'\'');
        TokenKind::Name
    }

    /// In Macaulay2's display a number as a subscript ends a name too, as in `x_0x_1`.
    fn name_in_display(&mut self) -> TokenKind {
        let start = self.at;
        self.skip(|byte| byte.is_ascii_alphanumeric());
        if self.byte(0) != b'_' || !self.byte(1).is_ascii_digit() {
            self.skip(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            return self.name_with_suffix(start);
        }
        while self.byte(0) == b'_' && self.byte(1).is_ascii_digit() {
            self.at += 1;
            self.digits();
        }
        self.name_ending()
    }

    #[inline]
    fn name(&mut self) -> TokenKind {
        if self.source.dialect == Dialect::Macaulay2 && self.source.has_short_form() {
            return self.name_in_display();
        }
        let start = self.at;
        self.skip(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if matches!(self.byte(0), b'(' | b'[' | b'\'' | b'.' | 0x80..) {
            self.name_with_suffix(start)
        } else {
            TokenKind::Name
        }
    }

    #[inline(never)]
    fn name_with_suffix(&mut self, start: usize) -> TokenKind {
        self.at += self
            .rest()
            .chars()
            .take_while(|&c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
            .map(char::len_utf8)
            .sum::<usize>();
        let opens = |name: &&&str, bracket: char| {
            self.text[start..].strip_prefix(**name).is_some_and(|rest| rest.starts_with(bracket))
        };
        // The precision in SymPy's `Float('1.5', precision=53)` is no variable.
        if self.text[start..].starts_with("Float('")
            && let Some((inside, _)) = self.rest().split_once(')').filter(|(inside, _)| inside.contains("', prec"))
        {
            self.at += inside.len() + 1;
            return TokenKind::Decimal;
        }
        if let Some(call) = CALLS.iter().find(|call| opens(call, '(')).or(HEADS.iter().find(|head| opens(head, '['))) {
            self.at = start + call.len();
            return TokenKind::Call;
        }
        let stem = &self.text[start..self.at];
        let (end, opening) = (self.at, self.byte(0));
        let is_known =
            is_function(stem) && (opening == b'(' || opening == b'[' && stem.starts_with(char::is_uppercase));
        while let Some(index) = self.bracketed().filter(|index| !is_known && self.is_index(stem, index)) {
            self.at += index.len() + 2;
        }
        let is_applied = match opening {
            b'(' => !self.source.dialect.multiplies_by_blank(),
            b'[' => self.source.dialect == Dialect::Mathematica || stem.starts_with(char::is_uppercase),
            _ => false,
        };
        if stem == "Function" && self.at > end && self.byte(0) == b'(' {
            return TokenKind::Function;
        }
        if self.at == end && (is_known || is_applied && self.source.dialect != Dialect::DecimalComma) {
            return TokenKind::Function;
        }
        self.name_ending()
    }

    /// What stands in the short bracket that opens here.
    fn bracketed(&self) -> Option<&'a str> {
        let (open, close) = [(b'(', b')'), (b'[', b']')].into_iter().find(|pair| pair.0 == self.byte(0))?;
        let after = &self.rest().as_bytes()[1..self.rest().len().min(MAX_INDEX_LEN)];
        closing_bracket(after, open, close).map(|len| &self.rest()[1..=len])
    }

    /// Whether the bracket that opens here, around `index`, belongs to the name.
    fn is_index(&self, stem: &str, index: &str) -> bool {
        let is_round = self.byte(0) == b'(';
        let is_first = self.text[..self.at].ends_with(stem);
        let is_numbers = indexed::are_integers(index);
        let is_shift =
            is_first && self.source.sequences && !(is_round && self.source.has_equations) && shift(index).is_some();
        match stem {
            _ if is_round && QUOTING.contains(&stem) => is_first && index.starts_with(['\'', '"']),
            "Subscript" if !is_round => is_first,
            _ if is_round => {
                is_shift || is_numbers && (is_first && stem.ends_with('_') || indexed::is_variable(self.source, stem))
            }
            _ => is_shift || is_numbers,
        }
    }

    #[inline]
    fn number(&mut self) -> TokenKind {
        self.digits();
        if matches!(self.byte(0), b'.' | b',' | b'`' | b'e' | b'E' | b'b' | b'f' | b'x' | b'i' | b'j')
            || self.byte(0) == b'*' && self.byte(1) == b'^'
        {
            self.decimal()
        } else {
            TokenKind::Integer
        }
    }

    #[inline(never)]
    fn decimal(&mut self) -> TokenKind {
        if self.byte(0) == b'x'
            && self.text[..self.at].ends_with('0')
            && !self.text[..self.at - 1].ends_with(|c: char| c.is_ascii_digit())
        {
            let len = self.rest().bytes().skip(1).take_while(u8::is_ascii_hexdigit).count();
            if len >= LEAST_HEX_DIGITS {
                self.at += 1 + len;
                return TokenKind::Hexadecimal;
            }
        }
        let whole_end = self.at;
        let point = self.byte(0) == if self.source.dialect == Dialect::DecimalComma { b',' } else { b'.' };
        if point {
            self.at += 1;
            self.digits();
        }
        // Mathematica's marks of precision.
        if self.byte(0) == b'`' {
            self.skip(|byte| byte.is_ascii_digit() || byte == b'`' || byte == b'.');
        }
        let letters_are_variables = self.source.stated.multiplies_by_blank() || self.source.dialect == Dialect::Latex;
        let mark = match (self.byte(0), self.byte(1)) {
            (b'*', b'^') => 2,
            (b' ', b'E') if point && !letters_are_variables => 2,
            (b'e' | b'E', _) if !letters_are_variables && (point || !self.source.has_short_form()) => 1,
            (b'f', _) if self.source.dialect == Dialect::Julia => 1,
            (b'b', _) if point && self.source.dialect == Dialect::Maxima => 1,
            _ => 0,
        };
        let sign = usize::from(matches!(self.byte(mark), b'+' | b'-'));
        if mark > 0 && self.byte(mark + sign).is_ascii_digit() {
            self.at += mark + sign;
            self.digits();
        }
        if self.source.is_complex
            && matches!(self.byte(0), b'i' | b'j')
            && !self.byte(1).is_ascii_alphanumeric()
            && self.byte(1) != b'_'
            && !(self.byte(0) == b'i' && self.source.dialect.multiplies_by_blank())
        {
            self.at += 1;
        }
        if self.at == whole_end { TokenKind::Integer } else { TokenKind::Decimal }
    }
}
