//! Input text, and errors that point into it.

use super::Dialect;
use super::census::Census;
use super::clean::{Cleaned, clean};
use super::decode::decode;
use crate::algebra::PrimeField;
use crate::{Error, Result};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::OnceLock;
use unicode_width::UnicodeWidthStr;

/// How much of a long line is shown on each side of the place, in characters.
const CONTEXT: usize = 40;

pub struct Source {
    name: String,
    /// After cleaning.
    pub text: String,
    /// Where continued lines were joined, so that errors give the line in the file.
    joins: Vec<usize>,
    census: Census,
    /// What the user said that the text is.
    pub stated: Dialect,
    /// The same or, for `Auto`, what the text's form has shown.
    pub dialect: Dialect,
    /// The words of a ring's declaration.
    pub declared: Vec<String>,
    /// Whether `u[n+1]` and `u(n+1)` are names.
    pub sequences: bool,
    /// Whether `x = 1` is always an equation.
    pub has_equations: bool,
    /// Whether the text is input for a system that has the short form only in its display.
    pub has_whole_names: bool,
    /// Whether the layout is that of Singular's `print`, though no dialect is certain.
    pub resembles_singular: bool,
    /// Whether `I` and its kin are the imaginary unit.
    pub is_complex: bool,
    /// That of a ring which the text names.
    pub modulus: OnceLock<u64>,
    /// The memory budget in bytes.
    pub budget: f64,
    notes: Mutex<Vec<String>>,
}

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        let Cleaned { text, joins, census } = clean(text);
        Self {
            name: name.into(),
            text,
            joins,
            census,
            stated: Dialect::Auto,
            dialect: Dialect::Auto,
            declared: Vec::new(),
            sequences: false,
            has_equations: false,
            is_complex: false,
            modulus: OnceLock::new(),
            has_whole_names: false,
            resembles_singular: false,
            budget: f64::INFINITY,
            notes: Mutex::default(),
        }
    }

    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let (text, guess) = decode(bytes).map_err(|what| Error::input(format!("{name} is {what}")))?;
        let source = Self::new(name, text);
        if source.holds(&(0..source.text.len()), "\0") {
            return Err(Error::input(format!("{name} is not text")));
        }
        guess.iter().for_each(|encoding| source.note(format!("{name} is not UTF-8, and is read as {encoding}")));
        Ok(source)
    }

    pub fn holds(&self, span: &Range<usize>, mark: &str) -> bool {
        self.census.finds(&self.text[span.clone()], mark)
    }

    pub fn stating(self, dialect: Dialect) -> Self {
        Self { stated: dialect, dialect, ..self }
    }

    /// The first sign of a dialect counts, unless one was stated.
    pub fn recognise(&mut self, dialect: Dialect) {
        if self.dialect == Dialect::Auto {
            self.dialect = dialect;
        }
    }

    /// Whether `x2y` may be x²·y.
    pub fn has_short_form(&self) -> bool {
        matches!(self.dialect, Dialect::Singular | Dialect::Macaulay2) && !self.has_whole_names
    }

    /// The text at `span` says that coefficients are modulo a number.
    pub fn set_modulus(&self, modulus: u64, span: Range<usize>) -> Result<()> {
        if !PrimeField::is_prime(modulus) {
            return Err(self
                .error(span, format!("the modulus {modulus} is not prime"))
                .hint("for a field of p² elements, use --mod p with --where"));
        }
        match *self.modulus.get_or_init(|| modulus) {
            first if first != modulus => {
                Err(self.error(span, format!("the input is modulo both {first} and {modulus}")))
            }
            _ => Ok(()),
        }
    }

    /// A note on a guess, which a stated dialect makes needless.
    pub fn note_guess(&self, note: impl Into<String>) {
        if self.stated == Dialect::Auto {
            self.note(note);
        }
    }

    pub fn note(&self, note: impl Into<String>) {
        const MOST: usize = 10;
        let (note, mut notes) = (note.into(), self.notes.lock().expect("no panic under this lock"));
        if notes.len() < MOST && !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.notes.lock().expect("no panic under this lock"))
    }

    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        self.locate(Error::input(message), span)
    }

    pub fn error_at_end(&self, message: impl Into<String>) -> Error {
        self.error(self.text.len()..self.text.len(), message)
    }

    /// Where a slice of the text lies in it.
    pub fn span_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        start..start + part.len()
    }

    /// Adds the line, cut down to the place, and a caret under `span`.
    pub fn locate(&self, error: Error, span: Range<usize>) -> Error {
        error.excerpt(|| {
            let start = self.text.floor_char_boundary(span.start.min(self.text.trim_end().len()));
            let (before, after) = self.text.split_at(start);
            let line = before.bytes().filter(|&byte| byte == b'\n').count() + self.joins.partition_point(|&join| join <= start) + 1;
            let before = &before[before.rfind('\n').map_or(0, |newline| newline + 1)..];
            let column = before.chars().count();
            let after = after.lines().next().unwrap_or("");
            let visible = |c: char| if c.is_control() { ' ' } else { c };
            let left: String = before.chars().skip(column.saturating_sub(CONTEXT)).map(visible).collect();
            let right: String = after.chars().take(CONTEXT).map(visible).collect();
            let [cut_left, cut_right] = [column > CONTEXT, after.chars().nth(CONTEXT).is_some()].map(|cut| if cut { "..." } else { "" });
            let carets = "^".repeat(right[..right.ceil_char_boundary(span.len())].width().max(1));
            let (gutter, indent) = (" ".repeat(line.to_string().len()), " ".repeat(cut_left.len() + left.width()));
            format!("{gutter}--> {}:{line}:{}\n{gutter} |\n{line} | {cut_left}{left}{right}{cut_right}\n{gutter} | {indent}{carets}", self.name, column + 1)
        })
    }
}
