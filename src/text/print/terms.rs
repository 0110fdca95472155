//! Terms as bytes.

use super::monomial::Monomial;
use super::{Format, Marks};
use crate::algebra::{Denominator, Int, Poly, Rational};
use crate::text::{binary, decimal};
use std::ops::Range;

/// Each term comes with the separator in front of it.
pub(super) fn render(
    format: Format,
    marks: &Marks,
    names: &[String],
    poly: &Poly,
    range: Range<usize>,
    denominator: Denominator,
) -> Vec<u8> {
    if format == Format::Binary {
        return binary::terms_frame(poly, range);
    }
    let mut out = Vec::with_capacity(range.len() * 48);
    let mut monomial = Monomial::new(marks, names, poly.layout());
    for term in range {
        let (coefficient, key) = (&poly.coefficients()[term], poly.key(term));
        let reduced = (!denominator.value.is_one()).then(|| Rational::over(coefficient, denominator));
        let (above, below) =
            reduced.as_ref().map_or((coefficient, denominator.value), |value| (value.numerator(), value.denominator()));
        if format == Format::Json {
            json_term(above, below, poly, key, names.len(), &mut out);
            continue;
        }
        out.extend_from_slice(&[format.separator(), if above.is_negative() { b'-' } else { b'+' }, b' ']);
        let text = monomial.spell(key);
        if above.is_unit() && below.is_one() && !text.is_empty() {
            out.extend_from_slice(&text[marks.times.len()..]);
        } else {
            magnitude(format, above, below, &mut out);
            out.extend_from_slice(text);
        }
    }
    out
}

fn magnitude(format: Format, above: &Int, below: &Int, out: &mut Vec<u8>) {
    if below.is_one() {
        return digits(format, above, out);
    }
    // Python would turn a bare 1/2 into a float.
    let [open, between, close] = match format {
        Format::Python => ["Rational(", ", ", ")"],
        Format::Latex => ["\\frac{", "}{", "}"],
        _ => ["", "/", ""],
    };
    for (mark, number) in [(open, above), (between, below)] {
        out.extend_from_slice(mark.as_bytes());
        digits(format, number, out);
    }
    out.extend_from_slice(close.as_bytes());
}

fn json_term(above: &Int, below: &Int, poly: &Poly, key: &[u64], variables: usize, out: &mut Vec<u8>) {
    out.extend_from_slice(if above.is_negative() { b",[\"-" } else { b",[\"" });
    magnitude(Format::Json, above, below, out);
    out.extend_from_slice(b"\",[");
    for var in 0..variables as u32 {
        out.extend_from_slice(if var > 0 { b"," } else { b"" });
        decimal::write_word(poly.layout().slot(var).map_or(0, |slot| slot.get(key)), out);
    }
    out.extend_from_slice(b"]]");
}

/// Python refuses a decimal literal of more digits than this, but takes any hexadecimal one.
const MAX_PYTHON_DIGITS: usize = 4300;

#[inline]
fn digits(format: Format, value: &Int, out: &mut Vec<u8>) {
    let start = out.len();
    // Four bits never make less than a digit.
    let is_surely_long = format == Format::Python && value.bits() > 4 * MAX_PYTHON_DIGITS as u64;
    if !is_surely_long {
        decimal::write_magnitude(value, out);
    }
    if is_surely_long || format == Format::Python && out.len() - start > MAX_PYTHON_DIGITS {
        out.truncate(start);
        out.extend(format!("0x{:x}", value.big().magnitude()).bytes());
    }
}
