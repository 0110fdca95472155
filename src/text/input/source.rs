//! Input text, and errors that point into it.

use super::census::ByteCensus;
use super::clean::{Cleaned, clean};
use super::decode::decode;
use super::ledger::{Ledger, LineCounter};
use super::spelling::words;
use crate::domain::atom::is_pi;
use crate::kernel::is_prime;
use crate::poly::System;
use crate::text::{Dialect, TextForm};
use crate::{Error, Result};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::{Mutex, OnceLock};
use unicode_width::UnicodeWidthStr;

/// How much of a long line is shown on each side of the place, in characters.
const CONTEXT: usize = 40;

#[derive(Default)]
pub struct Source {
    pub name: String,
    /// After cleaning.
    pub text: String,
    /// The line of its file on which the text begins, if that is not the first.
    pub first_line: usize,
    /// Where continued lines were joined, so that errors give the line in the file.
    pub joins: Vec<usize>,
    pub ledger: Mutex<Ledger>,
    /// The commands of a pasted session, which are blanked but may name a ring.
    pub commands: Vec<String>,
    /// How many of them have output.
    pub answers: usize,
    /// The names that always have integers in round brackets after them.
    pub indexed_stems: OnceLock<FxHashSet<String>>,
    census: ByteCensus,
    /// What the user said that the text is.
    pub stated: Dialect,
    /// The same or, for `Auto`, what the text's form has shown.
    pub dialect: Dialect,
    /// What the user said of the layout alone, or `Auto`.
    pub layout: Dialect,
    /// How the text turned out to be laid out.
    pub form: TextForm,
    /// The number of rows or expressions that it should have.
    pub height: Option<usize>,
    /// Whether a matrix that is not square would be an error.
    pub is_square: bool,
    /// The number of columns that the text states, which a matrix without rows does not show.
    pub width: OnceLock<usize>,
    /// Whether it is taken for one of our own results, which have a sign for every product but in LaTeX.
    pub is_result: bool,
    /// Whether sums in brackets are kept as groups, and not multiplied out.
    pub is_typed: bool,
    /// The words of a ring's declaration.
    pub declared: Vec<String>,
    /// Whether `u[n+1]` and `u(n+1)` are names.
    pub sequences: bool,
    /// Whether `x = 1` is always an equation.
    pub has_equations: bool,
    /// Whether all its divisors are wanted, since a solution must not make one of them zero.
    pub keeps_divisors: bool,
    /// Whether the text is input for a system that has the short form only in its display.
    pub has_whole_names: bool,
    /// Whether the layout is that of Singular's `print`, though no dialect is certain.
    pub resembles_singular: bool,
    /// Whether `I` and its kin are the imaginary unit.
    pub is_complex: bool,
    /// Whether the options put relations between variables.
    pub has_relations: bool,
    /// What the text divides by, where a relation may make that zero.
    pub divisors: Mutex<Option<System>>,
    /// That of a ring which the text names.
    pub modulus: OnceLock<u64>,
    /// The memory budget in bytes.
    pub budget: f64,
    notes: Mutex<Vec<String>>,
}

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        let Cleaned { text, joins, census, ledger, commands, answers } = clean(text);
        Self {
            name: name.into(),
            text,
            joins,
            census,
            ledger: Mutex::new(ledger),
            commands,
            answers,
            budget: f64::INFINITY,
            ..Self::default()
        }
    }

    /// For text that needs no cleaning, and keeps its places.
    pub fn verbatim(name: &str, text: String) -> Self {
        Self {
            name: name.into(),
            census: ByteCensus::of(text.as_bytes()),
            text,
            budget: f64::INFINITY,
            ..Self::default()
        }
    }

    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let (text, guess) = decode(bytes).map_err(|what| Error::input(format!("{name} is {what}")))?;
        let source = Self::new(name, text);
        if source.contains("\0") {
            return Err(Error::input(format!("{name} is not text")));
        }
        guess.iter().for_each(|encoding| source.note(format!("{name} is not UTF-8, and is read as {encoding}")));
        Ok(source)
    }

    /// Whether the mark occurs anywhere in the text.
    pub fn contains(&self, mark: &str) -> bool {
        self.census.finds(&self.text, mark)
    }

    /// Whether the mark occurs in the span.
    pub fn holds(&self, span: &Range<usize>, mark: &str) -> bool {
        self.census.finds(&self.text[span.clone()], mark)
    }

    pub fn stating(self, dialect: Dialect) -> Self {
        match dialect {
            _ if self.form == TextForm::Json => Self { stated: Dialect::Json, dialect: Dialect::Json, ..self },
            _ if dialect.is_layout() => Self { layout: dialect, ..self },
            _ => Self { stated: dialect, dialect, ..self },
        }
    }

    pub fn has_latex_marks(&self, span: &Range<usize>) -> bool {
        self.holds(span, "\\") && !self.holds(span, "\\[") || ["^{", "_{"].iter().any(|mark| self.holds(span, mark))
    }

    /// For what polydet has written, in any of its formats for text.
    pub fn of_result(self) -> Self {
        let dialect = if self.has_latex_marks(&(0..self.text.len())) { Dialect::Latex } else { Dialect::Plain };
        Self { sequences: true, is_result: true, ..self.stating(dialect) }
    }

    /// Beside π in an exponential, as in `exp(2*pi*I/7)`, `I` can only be the imaginary unit.
    pub fn recognise_roots_of_unity(&mut self) {
        const MAX_ARGUMENT_LEN: usize = 100;
        if self.is_complex || self.stated == Dialect::Plain || !["pi", "Pi", "π"].iter().any(|pi| self.contains(pi)) {
            return;
        }
        let is_root_of_unity = |(at, function): (usize, &str)| {
            let rest = &self.text[at + function.len()..];
            let argument = rest[..rest.ceil_char_boundary(MAX_ARGUMENT_LEN)].split([')', ']']).next().unwrap_or("");
            let unit = if function.starts_with('\\') { "i" } else { "I" };
            words(argument).any(|word| word == unit) && words(argument).any(is_pi)
        };
        let calls = ["exp(", "Exp[", "E^(", "\\exp\\left("];
        if calls.into_iter().flat_map(|call| self.text.match_indices(call)).any(is_root_of_unity) {
            self.is_complex = true;
            self.note(
                "`I` is read as the imaginary unit, since it stands beside pi in an exponential; --from plain reads \
                 it as a variable, and --complex confirms",
            );
        }
    }

    /// The dialect to report. Some forms tell their system, though that settles nothing.
    pub fn shown_dialect(&self) -> Dialect {
        let has = |mark: &str| self.contains(mark);
        match (self.dialect, self.form) {
            (Dialect::Auto, TextForm::Table { .. }) => Dialect::Table,
            (Dialect::Auto, _) if ["**", "Eq(", "Symbol(", "DenseMatrix("].into_iter().any(has) => Dialect::Sympy,
            (Dialect::Auto, _) if has("Mat(") => Dialect::Pari,
            (Dialect::Auto, _) => Dialect::Plain,
            (dialect, _) => dialect,
        }
    }

    pub fn take_divisors(&self) -> Option<System> {
        self.divisors.lock().expect("no panic under this lock").take()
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
        if !is_prime(modulus) {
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
        let note = note.into();
        let mut notes = self.notes.lock().expect("no panic under this lock");
        if notes.len() < MOST && !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn retain_notes(&self, keeps: impl Fn(&String) -> bool) {
        self.notes.lock().expect("no panic under this lock").retain(keeps);
    }

    pub fn take_notes(&self) -> Vec<String> {
        let guesses = std::mem::take(&mut *self.notes.lock().expect("no panic under this lock"));
        [self.notes_on_skipped(), guesses].concat()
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
            let line = self.line_at(start, &mut LineCounter::default()) + self.first_line.saturating_sub(1);
            let before = &before[before.rfind('\n').map_or(0, |newline| newline + 1)..];
            let column = before.chars().count();
            let after = after.lines().next().unwrap_or("");
            let visible = |c: char| if c.is_control() { ' ' } else { c };
            let left: String = before.chars().skip(column.saturating_sub(CONTEXT)).map(visible).collect();
            let right: String = after.chars().take(CONTEXT).map(visible).collect();
            let [cut_left, cut_right] =
                [column > CONTEXT, after.chars().nth(CONTEXT).is_some()].map(|cut| if cut { "..." } else { "" });
            let carets = "^".repeat(right[..right.ceil_char_boundary(span.len())].width().max(1));
            let gutter = " ".repeat(line.to_string().len());
            let indent = " ".repeat(cut_left.len() + left.width());
            format!(
                "{gutter}--> {}:{line}:{}\n{gutter} |\n{line} | {cut_left}{left}{right}{cut_right}\n{gutter} | \
                 {indent}{carets}",
                self.name,
                column + 1
            )
        })
    }
}
