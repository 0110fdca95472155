//! Terms as they are read, with a number for each distinct spelling.

use super::unknown::{FORMS, Unknown};
use crate::jobs::replay::Equations;
use crate::poly::{Names, System};
use crate::text::expr::names::Variables;
use crate::text::input::scan::in_order;
use crate::text::matrix::read::parse_cell;
use crate::text::{Dialect, Source};
use crate::units::bytes;
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// What a term, an equation and a spelling take through a whole job, beside the bytes of the spelling.
const TERM_BYTES: f64 = 24.0;
const EQUATION_BYTES: f64 = 48.0;
const SPELLING_BYTES: f64 = 400.0;
/// How much of a bad text is shown.
const SHOWN_BYTES: usize = 100;

pub struct IndexedSystem {
    /// From the simplest. Each has the column of its place.
    pub unknowns: Vec<Unknown>,
    pub names: Names,
    pub equations: Equations,
    /// That of a ring which a coefficient names.
    pub modulus: Option<u64>,
}

/// Where a coefficient first occurs.
struct Origin {
    file: usize,
    line: usize,
    /// Its place in `Collector::text`.
    span: Range<usize>,
}

#[derive(Default)]
pub struct Collector {
    files: Vec<String>,
    /// In the last file, from 1.
    pub(super) line: usize,
    unknown_numbers: FxHashMap<Box<[u8]>, u32>,
    unknowns: Vec<Unknown>,
    coefficient_numbers: FxHashMap<Box<[u8]>, u32>,
    origins: Vec<Origin>,
    /// The distinct coefficients, each on a line.
    text: String,
    has_lists: bool,
    terms: Vec<[u32; 2]>,
    ends: Vec<usize>,
    budget: f64,
}

/// Whether it is one product with a sign between its factors, in which all brackets close. Two terms on a line are not.
fn is_product(text: &[u8]) -> bool {
    let (mut depth, mut before) = (0, b'*');
    for &byte in text.iter().filter(|byte| !byte.is_ascii_whitespace()) {
        let starts_another =
            b"+-".contains(&byte) && !b"+-*/^".contains(&before) || before == b')' && !b"*/^".contains(&byte);
        if depth < 0 || depth == 0 && starts_another {
            return false;
        }
        depth += i32::from(b"([".contains(&byte)) - i32::from(b")]".contains(&byte));
        before = byte;
    }
    depth == 0 && !b"+-*/^".contains(&before)
}

impl Collector {
    pub fn within(budget: f64) -> Self {
        Self { budget, ..Self::default() }
    }

    pub(super) fn begin_file(&mut self, name: &str) {
        self.files.push(name.into());
        self.line = 1;
    }

    pub(super) fn error(&self, message: &str, text: &[u8]) -> Error {
        located(message, text, &self.files[self.files.len() - 1], self.line)
    }

    #[inline]
    pub(super) fn add_term(&mut self, unknown: &[u8], coefficient: &[u8], is_of_list: bool) -> Result<()> {
        let column = match self.unknown_numbers.get(unknown) {
            Some(&number) => number,
            None => self.add_unknown(unknown)?,
        };
        let coefficient = match self.coefficient_numbers.get(coefficient) {
            Some(&number) => number,
            None => self.add_coefficient(coefficient, is_of_list)?,
        };
        self.terms.push([column, coefficient]);
        Ok(())
    }

    fn add_unknown(&mut self, spelled: &[u8]) -> Result<u32> {
        let unknown = Unknown::parse(spelled, self.unknowns.last());
        self.unknowns.push(unknown.ok_or_else(|| self.error("this is no unknown", spelled).hint(FORMS))?);
        Ok(*self.unknown_numbers.entry(spelled.into()).or_insert(self.unknowns.len() as u32 - 1))
    }

    fn add_coefficient(&mut self, spelled: &[u8], is_of_list: bool) -> Result<u32> {
        let text = str::from_utf8(spelled).map_err(|_| self.error("this coefficient is not UTF-8", spelled))?;
        if !is_of_list && !is_product(spelled) {
            let error = self.error("this coefficient is cut off, or is not in brackets", spelled);
            return Err(error.hint("each term has a line of its own, which ends with LF or CRLF"));
        }
        self.has_lists |= is_of_list;
        let start = self.text.len();
        self.text += text.trim();
        self.origins.push(Origin { file: self.files.len() - 1, line: self.line, span: start..self.text.len() });
        self.text.push('\n');
        Ok(*self.coefficient_numbers.entry(spelled.into()).or_insert(self.origins.len() as u32 - 1))
    }

    #[inline]
    pub(super) fn end_equation(&mut self) {
        if self.terms.len() > self.ends.last().copied().unwrap_or(0) {
            self.ends.push(self.terms.len());
        }
    }

    pub(super) fn require_room(&self) -> Result<()> {
        let spellings =
            SPELLING_BYTES * (self.unknowns.len() + self.origins.len()) as f64 + 4.0 * self.text.len() as f64;
        let needed = TERM_BYTES * self.terms.len() as f64 + EQUATION_BYTES * self.ends.len() as f64 + spellings;
        if needed <= self.budget && self.terms.len() < 1 << 31 {
            return Ok(());
        }
        let (file, budget) = (&self.files[self.files.len() - 1], bytes(self.budget));
        Err(Error::limit(format!(
            "{file}:{}: the equations are over 2^31 terms, or over the memory budget of {budget}",
            self.line
        )))
    }

    /// The system, and the source of its coefficients with its notes.
    pub fn finish(
        mut self,
        dialect: Dialect,
        is_complex: bool,
        has_relations: bool,
    ) -> Result<(IndexedSystem, Source)> {
        if self.ends.is_empty() {
            return Err(Error::input(format!("there is no equation in {}", self.files.join(", "))));
        }
        self.require_linear()?;
        let dialect = match dialect {
            Dialect::Auto if self.has_lists => Dialect::Mathematica,
            Dialect::Auto => Dialect::Plain,
            stated => stated,
        };
        let source = |name: &str, text: String| {
            let mut source = Source::verbatim(name, text).stating(dialect);
            (source.is_complex, source.has_relations) = (is_complex, has_relations);
            source
        };
        let parse = |source: &Source, spans: &[&Range<usize>]| {
            let cells = |variables: &Variables| in_order(spans, |span| parse_cell(source, variables, span));
            Variables::parsing(source, spans, Vec::new(), &cells)
        };
        let all = source("the coefficients", std::mem::take(&mut self.text));
        // To name the place of an error, each coefficient is parsed again by itself.
        let relocated = |error: Error| {
            let alone = |origin: &Origin| {
                let mut source = source(&self.files[origin.file], all.text[origin.span.clone()].into());
                source.first_line = origin.line;
                parse(&source, &[&(0..origin.span.len())]).err()
            };
            self.origins.iter().find_map(alone).unwrap_or(error)
        };
        let spans = Vec::from_iter(self.origins.iter().map(|origin| &origin.span));
        let System { names, expressions } = parse(&all, &spans).map_err(relocated)?;
        let mut order = Vec::from_iter(self.unknowns.into_iter().zip(0u32..));
        order.sort_unstable();
        let (mut unknowns, mut columns) = (Vec::with_capacity(order.len()), vec![0; order.len()]);
        for (unknown, number) in order {
            if unknowns.last() != Some(&unknown) {
                unknowns.push(unknown);
            }
            columns[number as usize] = unknowns.len() as u32 - 1;
        }
        self.terms.iter_mut().for_each(|term| term[0] = columns[term[0] as usize]);
        let equations = Equations {
            columns: unknowns.len(),
            ends: self.ends.into(),
            terms: self.terms.into(),
            coefficients: expressions,
        };
        Ok((IndexedSystem { unknowns, names, equations, modulus: all.modulus.get().copied() }, all))
    }

    /// An unknown within a coefficient would be read as a parameter.
    fn require_linear(&self) -> Result<()> {
        if !self.text.contains('[') {
            return Ok(());
        }
        let heads = FxHashSet::from_iter(self.unknowns.iter().map(Unknown::head));
        for Origin { file, line, span } in &self.origins {
            let text = &self.text[span.clone()];
            let head = |open: usize| text[..open].trim_end().rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
            if text.match_indices('[').filter_map(|(open, _)| head(open)).any(|head| heads.contains(head)) {
                return Err(located("this coefficient holds an unknown", text.as_bytes(), &self.files[*file], *line));
            }
        }
        Ok(())
    }
}

fn located(message: &str, text: &[u8], file: &str, line: usize) -> Error {
    let shown = String::from_utf8_lossy(&text[..text.len().min(SHOWN_BYTES)]).replace(char::is_control, " ");
    Error::input(format!("{file}:{line}: {message}: `{shown}{}`", if text.len() > SHOWN_BYTES { "..." } else { "" }))
}
