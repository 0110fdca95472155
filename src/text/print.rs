//! Results as text.

use super::decimal;
use crate::Result;
use crate::algebra::{Fraction, Grid, Int, Poly, Rational};
use crate::engine::{Context, Quotient, Terms};
use rayon::prelude::*;
use std::io::Write;
use std::ops::Range;

/// Appends terms, each with ` + ` or ` - ` in front.
fn write_terms(poly: &Poly, range: Range<usize>, denominator: &Int, names: &[String], out: &mut Vec<u8>) {
    for term in range {
        let coefficient = &poly.coefficients()[term];
        out.extend_from_slice(if coefficient.is_negative() { b" - " } else { b" + " });
        let start = out.len();
        if !denominator.is_one() {
            let value = Rational::new(coefficient, denominator);
            if !(value.is_integer() && value.numerator().is_unit()) {
                decimal::write_magnitude(value.numerator(), out);
            }
            if !value.is_integer() {
                out.push(b'/');
                decimal::write_magnitude(value.denominator(), out);
            }
        } else if !coefficient.is_unit() {
            decimal::write_magnitude(coefficient, out);
        }
        poly.for_each_power(poly.key(term), |var, exponent| {
            if out.len() > start {
                out.push(b'*');
            }
            out.extend_from_slice(names[var as usize].as_bytes());
            if exponent > 1 {
                out.push(b'^');
                decimal::write_word(exponent, out);
            }
        });
        if out.len() == start {
            out.push(b'1');
        }
    }
}

pub type Out<'a> = &'a mut (dyn Write + Send);

/// How results are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// One line a result, with `*` and `^`.
    #[default]
    Text,
}

pub enum Value {
    Quotient(Quotient),
    Matrix(Grid<Quotient>),
}

impl Value {
    pub fn matrix(entries: Grid<Fraction>, context: &Context) -> Result<Self> {
        entries.try_map(|entry| Quotient::from_fraction(entry.clone(), context)).map(Self::Matrix)
    }
}

pub struct Printer<'a> {
    names: &'a [String],
    context: &'a Context,
}

impl<'a> Printer<'a> {
    pub fn new(_: Format, names: &'a [String], context: &'a Context) -> Self {
        Self { names, context }
    }

    pub fn value(&self, value: &Value, out: Out) -> Result<()> {
        match value {
            Value::Quotient(quotient) => self.quotient(quotient, out),
            Value::Matrix(matrix) => {
                let render = |entry| {
                    let mut text = Vec::new();
                    self.quotient(entry, &mut text).map(|()| text)
                };
                let entries = matrix.entries().par_iter().map(render).collect::<Result<Vec<_>>>()?;
                let row = |i: usize| {
                    [b"[", &entries[i * matrix.columns()..][..matrix.columns()].join(&b", "[..])[..], b"]"].concat()
                };
                Ok(out.write_all(
                    &[b"[", &(0..matrix.rows()).map(row).collect::<Vec<_>>().join(&b", "[..])[..], b"]"].concat(),
                )?)
            }
        }
    }

    fn quotient(&self, quotient: &Quotient, out: Out) -> Result<()> {
        if let Some(denominator) = quotient.denominator.as_constant() {
            return self.polynomial(&quotient.numerator, denominator, out);
        }
        out.write_all(b"(")?;
        self.polynomial(&quotient.numerator, &Int::ONE, out)?;
        out.write_all(b")/(")?;
        self.polynomial(&quotient.denominator.clone().into(), &Int::ONE, out)?;
        Ok(out.write_all(b")")?)
    }

    fn polynomial(&self, terms: &Terms, denominator: &Int, out: Out) -> Result<()> {
        let render = |index| {
            terms.with_chunk(index, |poly, range| {
                let mut text = Vec::new();
                write_terms(poly, range, denominator, self.names, &mut text);
                text
            })
        };
        let (count, batch, mut started, mut ready) =
            (terms.chunk_count(), 2 * self.context.threads, false, Vec::<Vec<u8>>::new());
        // One batch is written while the next is rendered.
        for first in (0..count + batch).step_by(batch) {
            let write = || {
                ready.iter().filter(|text| !text.is_empty()).try_for_each(|text| {
                    match std::mem::replace(&mut started, true) {
                        true => out.write_all(text),
                        false if text[1] == b'-' => out.write_all(b"-").and_then(|()| out.write_all(&text[3..])),
                        false => out.write_all(&text[3..]),
                    }
                })
            };
            let (written, rendered) = rayon::join(write, || {
                (first..count.min(first + batch)).into_par_iter().map(render).collect::<Result<_>>()
            });
            written?;
            ready = rendered?;
        }
        Ok(if started { Ok(()) } else { out.write_all(b"0") }?)
    }
}
