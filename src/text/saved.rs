//! Reads a saved result as a stream, a piece of each polynomial at a time, and puts values in as it goes.

use super::binary::{self, BinaryFrame, StoredDomain, damaged};
use super::input::json;
use super::input::ledger::LineCounter;
use super::input::spelling::is_writable;
use super::limits::{self, MAX_EXPANSION};
use super::matrix::shapes;
use super::matrix::system::results;
use super::{Shape, Source, read_matrix, read_name, read_system};
use crate::integer::Rational;
use crate::poly::{Fraction, Names, System};
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::io::{BufRead, Read};

/// About how much text is parsed at once.
const PIECE: usize = 1 << 18;

/// One result with the values put in: an expression, or a matrix's entries.
pub struct Evaluated {
    pub label: Option<String>,
    pub shape: Option<(usize, usize)>,
    pub entries: System,
}

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    /// The file's name, for errors.
    pub name: &'a str,
    pub values: &'a [(String, Rational)],
    /// What the result may take with the values in, in bytes.
    pub budget: f64,
    pub is_complex: bool,
    pub has_relations: bool,
    /// Whether sums in brackets are kept as groups.
    pub is_typed: bool,
    /// Is shown each piece of text once it has been read, for its notes and divisors.
    pub heed: &'a (dyn Fn(&Source) -> Result<()> + Sync),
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
        input.take(PIECE as u64).read_to_end(&mut start).map_err(|error| self.unreadable(error))?;
        // PowerShell saves output as UTF-16, which is decoded whole.
        let is_held_whole =
            start.len() < PIECE || start.contains(&0) || start.starts_with(b"\xef\xbb\xbf") || json::is_result(&start);
        let results = if is_held_whole {
            input.read_to_end(&mut start).map_err(|error| self.unreadable(error))?;
            self.whole_text(Source::from_bytes(self.name, start)?.with_json_as_text()?)?
        } else {
            self.text(&mut start.chain(input), 1, false)?
        };
        if results.is_empty() {
            return Err(Error::input(format!("{} is empty", self.name)));
        }
        Ok((results, StoredDomain::default()))
    }

    /// Prompts, comments and wrapped lines mean here what they mean to every other command.
    fn whole_text(&self, mut source: Source) -> Result<Vec<Evaluated>> {
        source.is_complex = self.is_complex;
        source.recognise_roots_of_unity();
        let spans = results(&source);
        (self.heed)(&source)?;
        let evaluator = Self { is_complex: source.is_complex, ..*self };
        let mut lines = LineCounter::default();
        let mut all = Vec::new();
        for span in spans? {
            all.extend(evaluator.text(
                &mut source.at(&span).as_bytes(),
                source.line_at(span.start, &mut lines),
                true,
            )?);
        }
        Ok(all)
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
    fn absorb(
        &self,
        total: &mut Vec<System>,
        pieces: &mut Vec<Vec<u8>>,
        parse: &(dyn Fn(Vec<u8>) -> Result<System> + Sync),
    ) -> Result<()> {
        let values = std::mem::take(pieces).into_par_iter().map(|piece| self.substituted(parse(piece)?));
        total.extend(values.collect::<Result<Vec<_>>>()?);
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
            let mut total = vec![single(names.clone(), Fraction::ZERO)];
            let mut pieces = Vec::new();
            let parse =
                |payload: Vec<u8>| Ok(single(names.clone(), binary::parse_terms(&payload, names.len())?.into()));
            loop {
                match BinaryFrame::read(input)? {
                    BinaryFrame::Terms(payload) => pieces.push(payload),
                    BinaryFrame::EndOfTerms => {
                        return self.absorb(&mut total, &mut pieces, &parse).and_then(|()| sum(total));
                    }
                    _ => return Err(misplaced()),
                }
                if pieces.len() >= 4 * thread_count() {
                    self.absorb(&mut total, &mut pieces, &parse)?;
                }
            }
        };
        let product = |input: &mut dyn Read| {
            let BinaryFrame::Product(len) = BinaryFrame::read(input)? else { return Err(misplaced()) };
            let product = (0..len).try_fold(Fraction::ONE, |product, _| {
                let BinaryFrame::Power(exponent) = BinaryFrame::read(input)? else { return Err(misplaced()) };
                let base = Some(polynomial(input)?.expressions.remove(0))
                    .filter(|base| exponent >= 0 || !base.is_zero())
                    .ok_or_else(pole)?;
                Ok(product.times(limits::power(base, exponent)?))
            });
            Ok(single(names.clone(), product?))
        };
        let scalar = |frame: BinaryFrame, input: &mut dyn Read| match frame {
            BinaryFrame::Quotient => quotient(polynomial(input)?, polynomial(input)?),
            BinaryFrame::Sum(len) => sum((0..len).map(|_| product(input)).collect::<Result<_>>()?),
            _ => Err(misplaced()),
        };
        let mut results = Vec::new();
        loop {
            let label = match BinaryFrame::read(input)? {
                BinaryFrame::End => return Ok(results),
                BinaryFrame::Item(label) => Some(label).filter(|label| !label.is_empty()),
                _ => return Err(misplaced()),
            };
            let (shape, entries) = match BinaryFrame::read(input)? {
                BinaryFrame::Matrix(rows, columns) => {
                    limits::check_shape(rows as usize, columns as usize)?;
                    let entries = (0..rows * columns).map(|_| scalar(BinaryFrame::read(input)?, input));
                    (Some((rows as usize, columns as usize)), System::join(entries.collect::<Result<_>>()?))
                }
                frame => (None, scalar(frame, input)?),
            };
            results.push(Evaluated { label, shape, entries });
        }
    }

    /// The results in a stream that starts at this line, or with `is_one_result` its only one.
    fn text(&self, input: &mut dyn BufRead, mut line: usize, is_one_result: bool) -> Result<Vec<Evaluated>> {
        let mut results = Vec::new();
        let mut current = SavedText { line, ..SavedText::default() };
        let unreadable = |error: std::io::Error| self.unreadable(error);
        loop {
            let run = current.push_plain(input.fill_buf().map_err(unreadable)?);
            input.consume(run);
            let byte = input.bytes().next().transpose().map_err(unreadable)?;
            line += usize::from(byte == Some(b'\n'));
            if byte.is_none()
                || byte == Some(b'\n')
                    && !is_one_result
                    && current.depth == 0
                    && !current.continues(input).map_err(unreadable)?
            {
                let ahead = current.ahead.take();
                results.extend(
                    self.finish(std::mem::replace(&mut current, SavedText { ahead, line, ..SavedText::default() }))?,
                );
            }
            let Some(byte) = byte else { break };
            for byte in [Some(byte), current.ahead.take()].into_iter().flatten() {
                if current.push(byte) && current.pieces.len() >= 4 * thread_count() {
                    self.absorb(&mut current.total, &mut current.pieces, &|piece| {
                        self.expression(piece, current.line)
                    })?;
                }
            }
        }
        Ok(results)
    }

    fn parse<T>(&self, text: Vec<u8>, line: usize, read: impl FnOnce(&mut Source) -> Result<T>) -> Result<T> {
        let name = if line > 1 { format!("{}, the result from line {line}", self.name) } else { self.name.into() };
        let mut source = Source::from_bytes(&name, text)?.of_result();
        // With this, `f(t)` is a function, and no member of a sequence.
        source.has_equations = true;
        source.is_complex = self.is_complex;
        (source.has_relations, source.is_typed) = (self.has_relations, self.is_typed);
        let value = read(&mut source)?;
        (self.heed)(&source).map(|()| value)
    }

    /// The name that a label spells in any format. Any other left side is kept as it stands.
    fn label(&self, spelled: String, line: usize) -> Result<String> {
        let is_escaped = spelled.starts_with("Symbol(") || spelled.contains(['\\', '{']);
        if is_escaped && let Ok(name) = read_name(&spelled) {
            return Ok(name);
        }
        if is_writable(&spelled) {
            return Ok(spelled);
        }
        let note = |source: &mut Source| {
            source.note(format!(
                "`{spelled}` is kept as a label, and takes no values; to evaluate an equation, write it as Eq(left, \
                 right)"
            ));
            Ok(spelled)
        };
        self.parse(Vec::new(), line, note)
    }

    fn expression(&self, mut text: Vec<u8>, line: usize) -> Result<System> {
        text.iter_mut().filter(|byte| **byte == b'\n').for_each(|byte| *byte = b' ');
        let system = self.parse(text, line, read_system)?;
        if system.expressions.len() == 1 {
            Ok(system)
        } else {
            Err(self.unreadable("a line holds several expressions"))
        }
    }

    fn finish(&self, mut reading: SavedText) -> Result<Option<Evaluated>> {
        let line = reading.line;
        let label = reading.label.take().map(|label| self.label(label, line)).transpose()?;
        if reading.has_second_sign {
            return Err(self.unreadable(format!("line {line} has a second `=`, and so is no result with a label")));
        }
        if reading.text.trim_ascii().is_empty() && label.is_none() {
            return Ok(None);
        }
        if reading.is_matrix() {
            let matrix = self.parse(reading.text, line, |source| read_matrix(source, Shape::Any))?;
            let shape = Some(matrix.entries.shape());
            return Ok(Some(Evaluated {
                label,
                shape,
                entries: self.substituted(System {
                    expressions: crate::matrix::densified(&matrix.entries, self.budget)?.to_fractions().into_entries(),
                    names: matrix.names,
                })?,
            }));
        }
        let below = reading.numerator_end.filter(|_| reading.in_numerator).map(|end| reading.text.split_off(end));
        reading.pieces.push(reading.text);
        self.absorb(&mut reading.total, &mut reading.pieces, &|piece| self.expression(piece, line))?;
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
struct SavedText {
    line: usize,
    label: Option<String>,
    has_second_sign: bool,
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

impl SavedText {
    fn is_matrix(&self) -> bool {
        let start = String::from_utf8_lossy(&self.text[..self.text.len().min(40)]);
        // LaTeX puts some names in braces.
        start.starts_with("\\begin")
            || start.starts_with("{{")
            || !start.starts_with('{') && shapes::starts_matrix(&start)
    }

    /// Takes the first bytes that need no attention, and returns their number.
    fn push_plain(&mut self, bytes: &[u8]) -> usize {
        let room = if self.text.is_empty() { 0 } else { PIECE.saturating_sub(self.text.len()).min(bytes.len()) };
        let special = |byte: &u8| matches!(byte, b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'=' | b'\n');
        let run = bytes[..room].iter().position(special).unwrap_or(room);
        self.text.extend_from_slice(&bytes[..run]);
        run
    }

    /// A line goes on after an operator, and before a sign and a blank.
    fn continues(&mut self, input: &mut dyn BufRead) -> std::io::Result<bool> {
        if self.text.trim_ascii_end().last().map_or(self.label.is_some(), |last| b"+-*/^".contains(last)) {
            return Ok(true);
        }
        let Some(&sign @ (b'+' | b'-')) = input.fill_buf()?.first() else {
            return Ok(false);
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
            b'(' | b'[' | b'{' => self.depth += 1,
            b')' | b']' | b'}' => {
                self.depth = self.depth.saturating_sub(1);
                self.groups += usize::from(self.depth == 0);
                self.numerator_end = self.numerator_end.or((self.depth == 0).then_some(self.text.len()));
            }
            b'=' if self.depth > 0 => {}
            b'=' if self.label.is_some() => self.has_second_sign = true,
            b'=' if self.text.len() < 100 => {
                self.label = Some(String::from_utf8_lossy(&std::mem::take(&mut self.text)).trim().into());
                (self.groups, self.numerator_end) = (0, None);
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
        if !between_terms || self.is_matrix() || !(numerator || self.depth == 0 && !self.in_numerator) {
            return false;
        }
        if numerator && !std::mem::replace(&mut self.in_numerator, true) {
            self.text[0] = b' ';
        }
        self.pieces.push(std::mem::take(&mut self.text));
        true
    }
}
