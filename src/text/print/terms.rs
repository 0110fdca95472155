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
        out.extend_from_slice(&[
            if format == Format::Terms { b'\n' } else { b' ' },
            if above.is_negative() { b'-' } else { b'+' },
            b' ',
        ]);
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
        return decimal::write_magnitude(above, out);
    }
    // Python would turn a bare 1/2 into a float.
    let [open, between, close] = match format {
        Format::Python => ["Rational(", ", ", ")"],
        Format::Latex => ["\\frac{", "}{", "}"],
        _ => ["", "/", ""],
    };
    for (mark, number) in [(open, above), (between, below)] {
        out.extend_from_slice(mark.as_bytes());
        decimal::write_magnitude(number, out);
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

/// Rendered terms without the separator that the first of a polynomial does not need.
pub(super) fn as_first(format: Format, text: &mut [u8]) -> &[u8] {
    match format {
        Format::Binary => text,
        Format::Json | Format::Terms => &text[1..],
        _ if text[1] == b'-' => {
            text[2] = b'-';
            &text[2..]
        }
        _ => &text[3..],
    }
}
