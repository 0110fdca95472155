//! Terms as bytes.

use super::{Format, Marks};
use crate::algebra::{Int, Layout, Poly, Rational, Slot};
use crate::text::{binary, decimal};
use std::ops::Range;

/// Each term comes with the separator in front of it.
pub(super) fn render(
    format: Format,
    marks: &Marks,
    names: &[String],
    poly: &Poly,
    range: Range<usize>,
    denominator: &Int,
) -> Vec<u8> {
    if format == Format::Binary {
        return binary::terms_frame(poly, range);
    }
    let mut out = Vec::with_capacity(range.len() * 48);
    let mut monomial = Monomial::new(marks, names, poly.layout());
    for term in range {
        let (coefficient, key) = (&poly.coefficients()[term], poly.key(term));
        let reduced = (!denominator.is_one()).then(|| Rational::new(coefficient, denominator));
        let (above, below) =
            reduced.as_ref().map_or((coefficient, denominator), |value| (value.numerator(), value.denominator()));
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

/// The text of the last monomial, each power with its product sign. Neighbours share their first powers.
struct Monomial<'a> {
    marks: &'a Marks,
    layout: &'a Layout,
    spellings: Vec<Vec<u8>>,
    key: Option<&'a [u64]>,
    text: Vec<u8>,
    /// The slot of each power, and where its text starts.
    powers: Vec<(usize, usize)>,
}

impl<'a> Monomial<'a> {
    /// Spellings are copied in whole words, which is much faster than copying their exact length.
    const WORD: usize = 8;

    fn new(marks: &'a Marks, names: &[String], layout: &'a Layout) -> Self {
        let spelling =
            |slot: &Slot| [marks.times.as_bytes(), names[slot.var as usize].as_bytes(), &[0; Self::WORD]].concat();
        Self {
            marks,
            layout,
            spellings: layout.slots().iter().map(spelling).collect(),
            key: None,
            text: Vec::new(),
            powers: Vec::new(),
        }
    }

    #[inline]
    fn spell(&mut self, key: &'a [u64]) -> &[u8] {
        let first = self.key.replace(key).map_or(0, |previous| self.layout.first_difference(previous, key));
        while let Some((_, start)) = self.powers.pop_if(|power| power.0 >= first) {
            self.text.truncate(start);
        }
        self.layout.for_each_power_from(
            first,
            key,
            #[inline(always)]
            |slot, exponent| {
                let (start, spelling) = (self.text.len(), &self.spellings[slot]);
                self.powers.push((slot, start));
                match spelling.first_chunk::<{ Monomial::WORD }>() {
                    Some(word) if spelling.len() <= 2 * Self::WORD => self.text.extend_from_slice(word),
                    _ => self.text.extend_from_slice(spelling),
                }
                self.text.truncate(start + spelling.len() - Self::WORD);
                if exponent > 1 {
                    self.marks.power[0].bytes().for_each(|byte| self.text.push(byte));
                    decimal::write_word(exponent, &mut self.text);
                    self.marks.power[1].bytes().for_each(|byte| self.text.push(byte));
                }
            },
        );
        &self.text
    }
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
