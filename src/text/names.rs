//! From the spellings of names in a text to its variables.

use super::lexer::{Kind, Lexer, lone_letters};
use super::scan::Span;
use super::short_form::{Powers, ShortForm};
use super::spelling::{Blanks, FUNCTION_HINT, canonical, identity, is_among, is_function, is_writable};
use super::{Dialect, Source};
use crate::Result;
use crate::algebra::{Names, Var, natural_order};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

const NOT_NUMBERS: &str =
    "nan inf infinity oo zoo null none true false na indeterminate complexinfinity undefined missing";
const CONSTANTS: [&str; 5] = ["I", "pi", "Pi", "π", "im"];

/// What each spelling stands for: nearly always one variable to the first power.
pub struct Variables<'a> {
    pub names: Names,
    powers: FxHashMap<&'a [u8], Vec<(Var, i64)>>,
    /// One-letter names, which need no hashing.
    letters: [Option<Var>; 128],
}

impl<'a> Variables<'a> {
    pub fn none() -> Self {
        Self { names: Names::default(), powers: FxHashMap::default(), letters: [None; 128] }
    }

    pub fn of(source: &'a Source, cells: &[&Span]) -> Result<Self> {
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
        let mut names: Vec<String> = meanings.iter().flatten().map(|power| power.0.clone()).collect();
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
        Ok(Self { powers: powers.collect(), letters, names: names.into() })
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
    if CONSTANTS.contains(&name) || spelling == "%e" {
        source.note(format!("`{name}` is read as a plain variable, and not as a constant"));
    }
    Ok(())
}
