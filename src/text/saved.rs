//! Reads a saved result as a stream, a piece of each polynomial at a time, and puts values in as it goes.

use super::binary::StoredDomain;
use super::binary::{self, Frame, damaged};
use super::limits::{self, MAX_EXPANSION};
use super::{Dialect, Shape, Source, read_matrix, read_system};
use crate::algebra::{Fraction, Grid, Names, Rational, System};
use crate::{Error, Result};
use rayon::prelude::*;
use std::io::{BufRead, Read};

/// About how much text is parsed at once.
const PIECE: usize = 1 << 18;

/// One result with the values put in: an expression, or a matrix's entries.
pub struct Evaluated {
    pub label: Option<String>,
    pub shape: Option<(usize, usize)>,
    pub entries: System,
}

pub struct Evaluator<'a> {
    /// The file's name, for errors.
    pub name: &'a str,
    pub values: &'a [(String, Rational)],
    /// What the result may take with the values in, in bytes.
    pub budget: f64,
    pub is_complex: bool,
}

fn single(names: Names, expression: Fraction) -> System {
    System { names, expressions: vec![expression] }
}

fn sum(parts: Vec<System>) -> Result<System> {
    let System { names, expressions } = System::join(parts);
    Ok(single(names, Fraction::sum(expressions, MAX_EXPANSION)?))
}

fn quotient(above: System, below: System) -> Result<System> {
    let System { names, mut expressions } = System::join(vec![above, below]);
    let below = expressions.pop().filter(|below| !below.is_zero()).ok_or_else(pole)?;
    Ok(single(names, expressions.remove(0).over(below)))
}

fn pole() -> Error {
    Error::input("division by zero: the result has a pole at these values")
}

impl Evaluator<'_> {
    pub fn read(&self, input: &mut dyn BufRead) -> Result<(Vec<Evaluated>, StoredDomain)> {
        let mut start = Vec::new();
        input.take(binary::MAGIC.len() as u64).read_to_end(&mut start).map_err(|error| self.unreadable(error))?;
        if start == binary::MAGIC {
            let (names, domain) = binary::read_header(input)?;
            return Ok((self.binary(names.into(), input)?, domain));
        }
        // PowerShell saves output as UTF-16, which is decoded whole.
        if start.contains(&0) || start.starts_with(b"\xef\xbb\xbf") {
            input.read_to_end(&mut start).map_err(|error| self.unreadable(error))?;
            return Ok((
                self.text(&mut Source::from_bytes(self.name, start)?.text.as_bytes())?,
                StoredDomain::default(),
            ));
        }
        Ok((self.text(&mut start.chain(input))?, StoredDomain::default()))
    }

    fn unreadable(&self, error: impl std::fmt::Display) -> Error {
        Error::input(format!("cannot read {}: {error}", self.name))
    }

    fn substituted(&self, System { names, expressions }: System) -> Result<System> {
        let values: Vec<Option<&Rational>> =
            names.iter().map(|name| self.values.iter().find(|value| value.0 == *name).map(|value| &value.1)).collect();
        let bits = values
            .iter()
            .flatten()
            .map(|value| value.numerator().log2().max(value.denominator().log2()))
            .fold(0.0, f64::max);
        let substitute = |expression: &Fraction| {
            limits::check_number(bits * expression.max_degree())
                .and_then(|()| expression.substituted(&values).ok_or_else(pole))
        };
        Ok(System { expressions: expressions.iter().map(substitute).collect::<Result<_>>()?, names })
    }

    /// Adds the pieces' values to `total`, in parallel.
    fn absorb<T: Send>(
        &self,
        total: &mut Vec<System>,
        pieces: &mut Vec<T>,
        parse: impl Fn(T) -> Result<System> + Sync,
    ) -> Result<()> {
        total.extend(
            std::mem::take(pieces)
                .into_par_iter()
                .map(|piece| self.substituted(parse(piece)?))
                .collect::<Result<Vec<_>>>()?,
        );
        // Merging only neighbours of like size keeps a long partial result from being copied again and again.
        let size = |part: &System| part.expressions[0].factors().iter().map(|factor| factor.0.len()).sum::<usize>();
        if 150.0 * total.iter().map(size).sum::<usize>() as f64 > self.budget {
            return Err(Error::limit("with these values the result is still too large for the memory budget")
                .hint("give values to more variables"));
        }
        while let [.., a, b] = &total[..]
            && size(a) <= 2 * size(b)
        {
            let merged = sum(total.split_off(total.len() - 2))?;
            total.push(merged);
        }
        Ok(())
    }

    fn binary(&self, names: Names, input: &mut dyn Read) -> Result<Vec<Evaluated>> {
        let misplaced = || damaged("a frame is out of place");
        let polynomial = |input: &mut dyn Read| {
            let (mut total, mut pieces) = (vec![single(names.clone(), Fraction::ZERO)], Vec::new());
            let parse =
                |payload: Vec<u8>| Ok(single(names.clone(), binary::parse_terms(&payload, names.len())?.into()));
            loop {
                match Frame::read(input)? {
                    Frame::Terms(payload) => pieces.push(payload),
                    Frame::EndOfTerms => return self.absorb(&mut total, &mut pieces, parse).and_then(|()| sum(total)),
                    _ => return Err(misplaced()),
                }
                if pieces.len() >= 4 * rayon::current_num_threads() {
                    self.absorb(&mut total, &mut pieces, parse)?;
                }
            }
        };
        let entry = |input: &mut dyn Read| quotient(polynomial(input)?, polynomial(input)?);
        let product = |input: &mut dyn Read| {
            let Frame::Product(len) = Frame::read(input)? else { return Err(misplaced()) };
            let product = (0..len).try_fold(Fraction::ONE, |product, _| {
                let Frame::Power(exponent) = Frame::read(input)? else { return Err(misplaced()) };
                let base = Some(polynomial(input)?.expressions.remove(0))
                    .filter(|base| exponent >= 0 || !base.is_zero())
                    .ok_or_else(pole)?;
                Ok(product.times(limits::power(base, exponent)?))
            });
            Ok(single(names.clone(), product?))
        };
        let scalar = |frame: Frame, input: &mut dyn Read| match frame {
            Frame::Quotient => entry(input),
            Frame::Sum(len) => sum((0..len).map(|_| product(input)).collect::<Result<_>>()?),
            _ => Err(misplaced()),
        };
        let mut results = Vec::new();
        loop {
            let label = match Frame::read(input)? {
                Frame::End => return Ok(results),
                Frame::Item(label) => Some(label).filter(|label| !label.is_empty()),
                _ => return Err(misplaced()),
            };
            let (shape, entries) = match Frame::read(input)? {
                Frame::Matrix(rows, columns) => {
                    limits::check_shape(rows as usize, columns as usize)?;
                    let entries = (0..rows * columns).map(|_| {
                        let frame = Frame::read(input)?;
                        scalar(frame, input)
                    });
                    (Some((rows as usize, columns as usize)), System::join(entries.collect::<Result<_>>()?))
                }
                frame => (None, scalar(frame, input)?),
            };
            results.push(Evaluated { label, shape, entries });
        }
    }

    fn text(&self, input: &mut dyn BufRead) -> Result<Vec<Evaluated>> {
        let (mut results, mut line) = (Vec::new(), 1);
        let mut current = Reading::default();
        let unreadable = |error: std::io::Error| self.unreadable(error);
        loop {
            let run = current.push_plain(input.fill_buf().map_err(unreadable)?);
            input.consume(run);
            let byte = input.bytes().next().transpose().map_err(unreadable)?;
            line += usize::from(byte == Some(b'\n'));
            if byte.is_none()
                || byte == Some(b'\n') && current.depth == 0 && !current.continues(input).map_err(unreadable)?
            {
                let ahead = current.ahead.take();
                results.extend(
                    self.finish(std::mem::replace(&mut current, Reading { ahead, line, ..Reading::default() }))?,
                );
            }
            let Some(byte) = byte else { break };
            for byte in [Some(byte), current.ahead.take()].into_iter().flatten() {
                if current.push(byte) && current.pieces.len() >= 4 * rayon::current_num_threads() {
                    self.absorb(&mut current.total, &mut current.pieces, |piece| self.expression(piece, current.line))?;
                }
            }
        }
        if results.is_empty() { Err(Error::input(format!("{} is empty", self.name))) } else { Ok(results) }
    }

    fn source(&self, text: Vec<u8>, line: usize) -> Result<Source> {
        let name = if line > 1 { format!("{}, the result from line {line}", self.name) } else { self.name.into() };
        let mut source = Source::from_bytes(&name, text)?.stating(Dialect::Plain);
        (source.sequences, source.has_equations, source.is_complex) = (true, true, self.is_complex);
        Ok(source)
    }

    fn expression(&self, mut text: Vec<u8>, line: usize) -> Result<System> {
        text.iter_mut().filter(|byte| **byte == b'\n').for_each(|byte| *byte = b' ');
        let system = read_system(&mut self.source(text, line)?)?;
        if system.expressions.len() == 1 {
            Ok(system)
        } else {
            Err(self.unreadable("a line holds several expressions"))
        }
    }

    fn finish(&self, mut reading: Reading) -> Result<Option<Evaluated>> {
        let (label, line) = (reading.label.take(), reading.line);
        if reading.text.trim_ascii().is_empty() && label.is_none() {
            return Ok(None);
        }
        if reading.text.starts_with(b"[") {
            let matrix = read_matrix(&mut self.source(reading.text, line)?, Shape::Any)?;
            let entries =
                System { names: matrix.names, expressions: Grid::into_entries(matrix.entries.to_fractions()) };
            return Ok(Some(Evaluated {
                label,
                shape: Some(matrix.entries.shape()),
                entries: self.substituted(entries)?,
            }));
        }
        let below = reading.numerator_end.filter(|_| reading.in_numerator).map(|end| reading.text.split_off(end));
        reading.pieces.push(reading.text);
        self.absorb(&mut reading.total, &mut reading.pieces, |piece| self.expression(piece, line))?;
        let entries = match below {
            Some(below) if below.starts_with(b")/(") && reading.groups == 2 => {
                quotient(sum(reading.total)?, self.substituted(self.expression(below[2..].to_vec(), line)?)?)?
            }
            _ if reading.in_numerator => {
                return Err(self.unreadable("a long bracket is not the numerator of a quotient"));
            }
            _ => sum(reading.total)?,
        };
        Ok(Some(Evaluated { label, shape: None, entries }))
    }
}

/// A result in text, cut between its terms as it arrives.
#[derive(Default)]
struct Reading {
    line: usize,
    label: Option<String>,
    text: Vec<u8>,
    /// A sign that was read to look ahead.
    ahead: Option<u8>,
    depth: usize,
    /// The brackets that have closed at the outermost level.
    groups: usize,
    /// Whether pieces were cut from inside an opening bracket, which was then dropped.
    in_numerator: bool,
    numerator_end: Option<usize>,
    pieces: Vec<Vec<u8>>,
    total: Vec<System>,
}

impl Reading {
    /// Takes the first bytes that need no attention, and returns their number.
    fn push_plain(&mut self, bytes: &[u8]) -> usize {
        let room = if self.text.is_empty() { 0 } else { PIECE.saturating_sub(self.text.len()).min(bytes.len()) };
        let special = |byte: &u8| matches!(byte, b'(' | b')' | b'[' | b']' | b'=' | b'\n');
        let run = bytes[..room].iter().position(special).unwrap_or(room);
        self.text.extend_from_slice(&bytes[..run]);
        run
    }

    /// A line that starts with a sign and a blank goes on with the sum before it.
    fn continues(&mut self, input: &mut dyn BufRead) -> std::io::Result<bool> {
        let Some(&sign @ (b'+' | b'-')) = input.fill_buf()?.first() else {
            return Ok(self.text.trim_ascii_end().ends_with(b"="));
        };
        self.ahead = Some(sign);
        input.consume(1);
        Ok(input.fill_buf()?.starts_with(b" "))
    }

    /// Whether this cut off a piece.
    #[inline]
    fn push(&mut self, byte: u8) -> bool {
        let mut cut = false;
        match byte {
            b'(' | b'[' => self.depth += 1,
            b')' | b']' => {
                self.depth = self.depth.saturating_sub(1);
                self.groups += usize::from(self.depth == 0);
                self.numerator_end = self.numerator_end.or((self.depth == 0).then_some(self.text.len()));
            }
            b'=' if self.label.is_none() && self.text.len() < 100 => {
                self.label = Some(String::from_utf8_lossy(&std::mem::take(&mut self.text)).trim().into());
                return false;
            }
            b'+' | b'-' if self.text.len() >= PIECE => cut = self.cut(),
            b' ' | b'\n' | b'\r' if self.text.is_empty() => return false,
            _ => {}
        }
        self.text.push(byte);
        cut
    }

    fn cut(&mut self) -> bool {
        let between_terms = matches!(self.text[..], [.., before, b' ' | b'\n'] if before.is_ascii_alphanumeric() || before == b')' || before >= 0x80);
        let numerator = self.depth == 1 && self.groups == 0 && (self.in_numerator || self.text[0] == b'(');
        if !between_terms || !(numerator || self.depth == 0 && !self.in_numerator) {
            return false;
        }
        if numerator && !std::mem::replace(&mut self.in_numerator, true) {
            self.text[0] = b' ';
        }
        self.pieces.push(std::mem::take(&mut self.text));
        true
    }
}
