//! From the spellings of names in a text to its variables.

use super::lexer::{Kind, Lexer, lone_letters};
use super::limits::MAX_FUNCTION_NESTING;
use super::scan::Span;
use super::short_form::{Powers, ShortForm};
use super::spelling::{Blanks, FUNCTION_HINT, canonical, identity, is_among, is_function, is_writable};
use super::{Dialect, Source};
use crate::algebra::Fraction;
use crate::algebra::atom::IMAGINARY_UNIT;
use crate::algebra::{Names, Var, natural_order};
use crate::{Error, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const NOT_NUMBERS: &str =
    "nan inf infinity oo zoo null none true false na indeterminate complexinfinity undefined missing";
/// Stand-ins for functions that have no name yet lie this far past the variables.
const UNNAMED: usize = 1 << 28;
const CONSTANTS: [&str; 3] = ["pi", "Pi", "π"];

/// What each spelling stands for: nearly always one variable to the first power.
pub struct Variables<'a> {
    pub names: Names,
    powers: FxHashMap<&'a [u8], Vec<(Var, i64)>>,
    /// One-letter names, which need no hashing.
    letters: [Option<Var>; 128],
    /// Roots and functions that the parser has met, and that are not among the names yet.
    missing: Mutex<Vec<String>>,
    unnamed: AtomicUsize,
    /// The earlier passes over the text.
    passes: usize,
}

impl<'a> Variables<'a> {
    pub fn none() -> Self {
        Self {
            names: Names::default(),
            powers: FxHashMap::default(),
            letters: [None; 128],
            missing: Mutex::default(),
            unnamed: AtomicUsize::new(0),
            passes: 0,
        }
    }

    /// Gives `parse` the variables of these cells. The name of a root or a function is known only once its argument is
    /// parsed, so text that has any is parsed again with them, unless they are among the `atoms`.
    pub fn parsing<T>(
        source: &'a Source,
        cells: &[&Span],
        mut atoms: Vec<String>,
        parse: impl Fn(&Self) -> Result<T>,
    ) -> Result<(Names, T)> {
        let mut passes = 0;
        loop {
            let variables = Self { passes, ..Self::of(source, cells, &atoms)? };
            let (parsed, missing) =
                (parse(&variables)?, variables.missing.into_inner().expect("no panic under this lock"));
            if missing.is_empty() {
                return Ok((variables.names, parsed));
            }
            atoms.extend(missing);
            passes += 1;
        }
    }

    /// The variable for a root or a function, whose name `spell` makes from all the names.
    pub fn atom(&self, spell: impl Fn(&[String]) -> Result<String>, arguments: &[Fraction]) -> Result<Fraction> {
        let mut missing = self.missing.lock().expect("no panic under this lock");
        let is_known = arguments.iter().flat_map(Fraction::variables).all(|var| (var as usize) < self.names.len());
        // An outer function is named in a later pass, when the inner one has its place in the order.
        let name = is_known.then(|| spell(&self.names)).transpose()?;
        let place = name.map_or_else(
            || Err(UNNAMED + self.unnamed.fetch_add(1, Relaxed)),
            |name| {
                self.names.binary_search_by(|known| natural_order(known, &name)).map_err(|_| {
                    missing.iter().position(|known| *known == name).unwrap_or_else(|| {
                        missing.push(name);
                        missing.len() - 1
                    })
                })
            },
        );
        if place.is_err() && self.passes == MAX_FUNCTION_NESTING {
            return Err(Error::limit(format!("roots and functions are nested more than {MAX_FUNCTION_NESTING} deep")));
        }
        Ok(Fraction::variable(place.unwrap_or_else(|new| self.names.len() + new) as Var))
    }

    fn of(source: &'a Source, cells: &[&Span], atoms: &[String]) -> Result<Self> {
        let is_long = |cell: &&Span| cell.len() >= 2 * Source::PIECE;
        let long: Vec<Span> =
            cells.par_iter().copied().filter(is_long).flat_map_iter(|cell| source.between_terms(cell)).collect();
        let pieces = cells.par_iter().copied().filter(|cell| !is_long(cell)).chain(long.par_iter().with_max_len(1));
        let found = pieces.fold(FxHashMap::default, |mut found, cell| {
            let first_letter = |at: usize| {
                _ = found.entry(source.at(&(cell.start + at..cell.start + at + 1))).or_insert(cell.start + at)
            };
            if lone_letters(source.at(cell).as_bytes(), first_letter) {
                return found;
            }
            let (mut lexer, mut last) = (Lexer::new(source, (*cell).clone()), "");
            for token in std::iter::repeat_with(|| lexer.next())
                .take_while(|token| token.kind != Kind::End)
                .filter(|token| token.kind == Kind::Name)
            {
                let spelling = source.at(&token.span());
                if !std::mem::replace(&mut last, spelling).bytes().eq(spelling.bytes()) {
                    found.entry(spelling).or_insert(token.start);
                }
            }
            found
        });
        let mut spellings: Vec<(&str, usize)> = found.flatten_iter().collect();
        spellings.sort_unstable();
        spellings.dedup_by_key(|found| found.0);
        let meanings =
            meanings(source, &spellings, Blanks::Dropped).or_else(|_| meanings(source, &spellings, Blanks::Kept))?;
        let mut names: Vec<String> =
            meanings.iter().flatten().map(|power| power.0.clone()).chain(atoms.iter().cloned()).collect();
        names.sort_by(|a, b| natural_order(a, b));
        names.dedup();
        let var =
            |name: &str| names.binary_search_by(|known| natural_order(known, name)).ok().map(|index| index as Var);
        let powers = spellings.iter().zip(meanings).map(|(found, meaning)| {
            (found.0.as_bytes(), meaning.iter().filter_map(|(name, exponent)| Some((var(name)?, *exponent))).collect())
        });
        let letters = std::array::from_fn(|byte| {
            Some(byte as u8 as char)
                .filter(char::is_ascii_alphabetic)
                .and_then(|letter| var(letter.encode_utf8(&mut [0; 4])))
        });
        Ok(Self {
            powers: powers.collect(),
            letters,
            names: names.into(),
            missing: Mutex::default(),
            unnamed: AtomicUsize::new(0),
            passes: 0,
        })
    }

    #[inline]
    pub fn letter(&self, spelling: &str) -> Option<Var> {
        if let &[byte] = spelling.as_bytes() { self.letters[usize::from(byte & 127)] } else { None }
    }

    /// The variable that a spelling stands for, if it is one alone.
    #[inline]
    pub fn plain(&self, spelling: &[u8]) -> Option<Var> {
        match spelling {
            &[byte] => self.letters[usize::from(byte & 127)],
            _ => self.powers.get(spelling).filter(|powers| matches!(powers[..], [(_, 1)])).map(|powers| powers[0].0),
        }
    }

    pub fn powers(&self, spelling: &str) -> &[(Var, i64)] {
        self.powers.get(spelling.as_bytes()).map_or(&[], Vec::as_slice)
    }
}

/// What each spelling stands for, given with its first place. Two different names that would become one are an error.
fn meanings(source: &Source, spellings: &[(&str, usize)], blanks: Blanks) -> Result<Vec<Powers>> {
    let short_form = ShortForm::new(source, &Vec::from_iter(spellings.iter().map(|found| found.0)));
    let mut owners: FxHashMap<String, &str> = FxHashMap::default();
    let mut all = Vec::new();
    for &(spelling, at) in spellings {
        if let Some(powers) = short_form.split(spelling) {
            all.push(powers.into_iter().map(|(name, exponent)| (canonical(&name, blanks), exponent)).collect());
            continue;
        }
        let (name, span) = (canonical(spelling, blanks), at..at + spelling.len());
        if source.is_complex && ["I", "im"].contains(&name.as_str()) {
            all.push(vec![(IMAGINARY_UNIT.into(), 1)]);
            continue;
        }
        check(source, spelling, &name, span.clone())?;
        let owner = *owners.entry(name.clone()).or_insert(spelling);
        if owner != spelling && identity(owner) != identity(spelling) {
            let message = format!("`{owner}` and `{spelling}` would both be the variable {name}");
            return Err(source.error(span, message).hint("rename one of them, or spell them alike if they are one"));
        }
        all.push(vec![(name, 1)]);
    }
    Ok(all)
}

fn check(source: &Source, spelling: &str, name: &str, span: Span) -> Result<()> {
    let stem = spelling.split(['[', '(']).next().unwrap_or(spelling);
    let mathematica_builtin = source.dialect == Dialect::Mathematica
        && stem.len() > 2
        && stem.strip_prefix(char::is_uppercase).is_some_and(|rest| rest.starts_with(char::is_lowercase));
    if stem.len() < spelling.len()
        && !["Symbol", "Subscript"].contains(&stem)
        && (is_function(stem) || mathematica_builtin)
    {
        return Err(source.error(span, format!("`{stem}` is a function")).hint(FUNCTION_HINT));
    }
    if !is_writable(name) {
        return Err(source
            .error(span, "this is not a name that polydet can write back")
            .hint("use letters, digits and underscores"));
    }
    if is_among(NOT_NUMBERS, name)
        && (name.len() > 2 || ["oo", "NA"].contains(&name))
        && source.stated != Dialect::Plain
    {
        return Err(source
            .error(span, format!("`{name}` is not a number"))
            .hint("--from plain reads it as a variable"));
    }
    if name.ends_with('\'') && !source.sequences {
        source.note_guess("a primed name is read as a variable of its own, and not as a derivative or a conjugate");
    }
    if ["I", "im"].contains(&name) {
        source.note(format!(
            "`{name}` is read as a plain variable, and not as a constant; --complex reads it as the imaginary unit"
        ));
    } else if CONSTANTS.contains(&name) || spelling == "%e" && !source.text.contains("%e^") {
        source.note(format!("`{name}` is read as a plain variable, and not as a constant"));
    }
    Ok(())
}
