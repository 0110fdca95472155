//! Terms as bytes.

use super::monomial::PrintedMonomial;
use super::{Format, Marks};
use crate::integer::{Denominator, Int, Rational};
use crate::poly::Poly;
use crate::text::{binary, decimal};
use std::cell::RefCell;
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
    let mut monomial = PrintedMonomial::new(marks, names, poly.layout());
    for term in range {
        let coefficient = &poly.coefficients()[term];
        let key = poly.key(term);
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
    out.extend_from_slice(open.as_bytes());
    digits(format, above, out);
    out.extend_from_slice(between.as_bytes());
    if REMEMBERED_BITS.contains(&below.bits()) && format != Format::Python {
        remembered_digits(below, out)
    } else {
        digits(format, below, out)
    }
    out.extend_from_slice(close.as_bytes());
}

/// Shorter denominators are quickly converted, and longer ones would hold much memory.
const REMEMBERED_BITS: Range<u64> = 1000..200_000;
const MAX_REMEMBERED: usize = 16;

/// The entries of a solution share a few long denominators, so each thread keeps the digits of its latest.
fn remembered_digits(value: &Int, out: &mut Vec<u8>) {
    thread_local!(static LATEST: RefCell<Vec<(Int, Vec<u8>)>> = const { RefCell::new(Vec::new()) });
    let take =
        |latest: &mut Vec<(Int, Vec<u8>)>| Some(latest.remove(latest.iter().position(|cached| cached.0 == *value)?));
    // Nothing stays borrowed during a conversion, in which this thread may take up other work.
    let entry = LATEST.with_borrow_mut(take).unwrap_or_else(|| {
        let mut text = Vec::new();
        decimal::write_magnitude(value, &mut text);
        (value.clone(), text)
    });
    out.extend_from_slice(&entry.1);
    LATEST.with_borrow_mut(|latest| {
        latest.insert(0, entry);
        latest.truncate(MAX_REMEMBERED);
    });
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
