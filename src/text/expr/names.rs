//! From the spellings of names in a text to its variables.

use super::divisors::Divisors;
use super::euler::{self, Euler};
use super::lexer::{Lexer, TokenKind, lone_letters};
use super::short_form::{Powers, ShortForm};
use crate::domain::atom::{IMAGINARY_UNIT, is_pi};
use crate::poly::{Fraction, Names, System, Var, natural_order};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::input::spelling::{
    Blanks, FUNCTION_HINT, QUOTING, canonical, identity, is_among, is_function, is_name, is_writable, runs, symbol,
};
use crate::text::limits::MAX_FUNCTION_NESTING;
use crate::text::{Dialect, Source};
use crate::{Error, Result};
use rustc_hash::FxHashMap;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

const NOT_NUMBERS: &str =
    "nan inf infinity oo zoo null none true false na indeterminate complexinfinity undefined missing";
/// Stand-ins for functions that have no name yet lie this far past the variables.
const UNNAMED: usize = 1 << 28;

/// What each spelling stands for: nearly always one variable to the first power.
pub struct Variables<'a> {
    pub names: Names,
    pub divisors: Divisors,
    powers: FxHashMap<&'a [u8], Vec<(Var, i64)>>,
    /// One-letter names, which need no hashing.
    letters: [Option<Var>; 128],
    /// Roots and functions that the parser has met, and that are not among the names yet, each with its number.
    missing: Mutex<FxHashMap<String, usize>>,
    unnamed: AtomicUsize,
    /// Which of the names for Euler's number the parser has met as the base of an exponential.
    is_base: [AtomicBool; 3],
    /// The earlier passes over the text.
    passes: usize,
}

impl<'a> Variables<'a> {
    pub fn none() -> Self {
        Self {
            names: Names::default(),
            divisors: Divisors::default(),
            powers: FxHashMap::default(),
            letters: [None; 128],
            missing: Mutex::default(),
            unnamed: AtomicUsize::new(0),
            is_base: Default::default(),
            passes: 0,
        }
    }

    /// Gives `parse` the variables of these cells. The name of a root or a function is known only once its argument is
    /// parsed, so text that has any is parsed again with them, unless they are among the `atoms`.
    pub fn parsing(
        source: &'a Source,
        cells: &[&Span],
        mut atoms: Vec<String>,
        parse: &dyn Fn(&Self) -> Result<Vec<Fraction>>,
    ) -> Result<System> {
        let mut passes = 0;
        let mut euler = Euler::default();
        loop {
            let variables = Self { passes, ..Self::of(source, cells, &atoms, euler)? };
            let expressions = parse(&variables)?;
            let missing = Vec::from_iter(variables.missing.into_inner().expect("no panic under this lock").into_keys());
            let spellings = variables.powers.keys().filter_map(|spelling| str::from_utf8(spelling).ok());
            let is_base = variables.is_base.map(AtomicBool::into_inner);
            let learnt = euler.updated(source, is_base, spellings, atoms.iter().chain(&missing));
            if learnt != euler {
                // The functions so far may have the constant as a variable. Each of its few flags is set only once.
                euler = learnt;
                atoms.clear();
                passes = 0;
            } else if missing.is_empty() {
                euler.note(source, &variables.names);
                *source.divisors.lock().expect("no panic under this lock") =
                    variables.divisors.into_system(variables.names.clone());
                return Ok(System { names: variables.names, expressions });
            } else {
                atoms.extend(missing);
                passes += 1;
            }
        }
    }

    /// The name with this place among `euler::BASES` is the base of an exponential.
    pub fn mark_base(&self, place: usize) {
        self.is_base[place].store(true, Relaxed);
    }

    /// The variable for a root or a function, whose name `spell` makes from all the names.
    pub fn atom(&self, spell: &dyn Fn(&[String]) -> Result<String>, arguments: &[Fraction]) -> Result<Fraction> {
        let mut missing = self.missing.lock().expect("no panic under this lock");
        let is_known = arguments.iter().flat_map(Fraction::variables).all(|var| (var as usize) < self.names.len());
        // An outer function is named in a later pass, when the inner one has its place in the order.
        let name = is_known.then(|| spell(&self.names)).transpose()?;
        let place = name.map_or_else(
            || Err(UNNAMED + self.unnamed.fetch_add(1, Relaxed)),
            |name| {
                self.names.binary_search_by(|known| natural_order(known, &name)).map_err(|_| {
                    let next = missing.len();
                    *missing.entry(name).or_insert(next)
                })
            },
        );
        if place.is_err() && self.passes == MAX_FUNCTION_NESTING {
            return Err(Error::limit(format!("roots and functions are nested more than {MAX_FUNCTION_NESTING} deep")));
        }
        Ok(Fraction::variable(place.unwrap_or_else(|new| self.names.len() + new) as Var))
    }

    fn of(source: &'a Source, cells: &[&Span], atoms: &[String], euler: Euler) -> Result<Self> {
        let is_long = |cell: &Span| cell.len() >= 2 * Source::PIECE;
        let long =
            cells.par_iter().flat_collect(|cell| if is_long(cell) { source.between_terms(cell) } else { Vec::new() });
        // Each spelling with its first place.
        let scan = |found: &mut FxHashMap<&'a str, usize>, cell: &Span| {
            let first_letter = |at: usize| {
                _ = found.entry(source.at(&(cell.start + at..cell.start + at + 1))).or_insert(cell.start + at)
            };
            if lone_letters(source.at(cell).as_bytes(), first_letter) {
                return;
            }
            let mut lexer = Lexer::new(source, (*cell).clone());
            let mut last = "";
            for token in std::iter::repeat_with(|| lexer.next())
                .take_while(|token| token.kind != TokenKind::End)
                .filter(|token| token.kind == TokenKind::Name)
            {
                let spelling = source.at(&token.span());
                if !std::mem::replace(&mut last, spelling).bytes().eq(spelling.bytes()) {
                    found.entry(spelling).or_insert(token.start);
                }
            }
        };
        let merge = |earlier, mut later: FxHashMap<&'a str, usize>| {
            later.extend(earlier);
            later
        };
        let scan_short = |found: &mut _, cell: &&Span| {
            if !is_long(cell) {
                scan(found, cell)
            }
        };
        let in_short = cells.par_iter().fold(FxHashMap::default, scan_short, merge);
        let in_long = long.par_iter().with_max_len(1).fold(FxHashMap::default, scan, merge);
        let mut spellings = Vec::from_iter(in_short.into_iter().chain(in_long));
        spellings.order_by(Ord::cmp);
        spellings.dedup_by_key(|found| found.0);
        let meanings = meanings(source, &spellings, Blanks::Dropped, euler)
            .or_else(|_| meanings(source, &spellings, Blanks::Kept, euler))?;
        let mut names: Vec<String> =
            meanings.iter().flatten().map(|power| power.0.clone()).chain(atoms.iter().cloned()).collect();
        names.order_by(|a, b| natural_order(a, b));
        names.dedup();
        let var =
            |name: &str| names.binary_search_by(|known| natural_order(known, name)).ok().map(|index| index as Var);
        let powers = spellings.iter().zip(meanings).map(|(found, meaning)| {
            (found.0.as_bytes(), meaning.iter().filter_map(|(name, exponent)| Some((var(name)?, *exponent))).collect())
        });
        // A letter may be a variable's name through another spelling, and itself stand for a constant.
        let powers: FxHashMap<&[u8], Vec<(Var, i64)>> = powers.collect();
        let letters = std::array::from_fn(|byte| {
            let letter = char::from(byte as u8);
            let var = var(letter.encode_utf8(&mut [0; 4])).filter(|_| letter.is_ascii_alphabetic())?;
            powers.get(&[byte as u8][..]).is_none_or(|meaning| meaning[..] == [(var, 1)]).then_some(var)
        });
        let divisors = Divisors::new(&names, source.has_relations || source.keeps_divisors);
        Ok(Self { powers, letters, divisors, names: names.into(), ..Self::none() })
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
fn meanings(source: &Source, spellings: &[(&str, usize)], blanks: Blanks, euler: Euler) -> Result<Vec<Powers>> {
    let short_form = ShortForm::new(source, &Vec::from_iter(spellings.iter().map(|found| found.0)));
    let mut owners: FxHashMap<String, &str> = FxHashMap::default();
    let mut all = Vec::new();
    for &(spelling, at) in spellings {
        if let Some(powers) = short_form.split(spelling) {
            all.push(powers.into_iter().map(|(name, exponent)| (canonical(&name, blanks), exponent)).collect());
            continue;
        }
        let name = canonical(spelling, blanks);
        let span = at..at + spelling.len();
        if is_imaginary_unit(source, &name) {
            all.push(vec![(IMAGINARY_UNIT.into(), 1)]);
            continue;
        }
        if euler.is_meant(source, spelling, &name) {
            all.push(vec![(euler::CONSTANT.into(), 1)]);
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

fn is_imaginary_unit(source: &Source, name: &str) -> bool {
    // Beside `2i`, a lone `i` is the unit too.
    let follows_number = || {
        let is_literal = |run: &str| run.strip_suffix(name).is_some_and(|digits| digits.parse::<u64>().is_ok());
        runs(&source.text).any(is_literal)
    };
    source.is_complex
        && match name {
            "i" => matches!(source.dialect, Dialect::Matlab | Dialect::Latex) || follows_number(),
            "j" => source.dialect == Dialect::Matlab,
            _ => is_name_of_unit(source, name),
        }
}

fn is_name_of_unit(source: &Source, name: &str) -> bool {
    ["I", "im"].contains(&name) || name == "ii" && source.dialect == Dialect::Macaulay2
}

fn check(source: &Source, spelling: &str, name: &str, span: Span) -> Result<()> {
    let stem = spelling.split(['[', '(']).next().unwrap_or(spelling);
    let mathematica_builtin = source.dialect == Dialect::Mathematica
        && stem.len() > 2
        && stem.strip_prefix(char::is_uppercase).is_some_and(|rest| rest.starts_with(char::is_lowercase));
    if stem.len() < spelling.len()
        && !QUOTING.contains(&stem)
        && stem != "Subscript"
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
    if is_name_of_unit(source, name) {
        source.note(format!(
            "`{name}` is read as a plain variable, and not as a constant; --complex reads it as the imaginary unit"
        ));
    } else if is_pi(name) {
        source.note_guess(format!(
            "`{name}` is read as the constant inside sin, cos, tan and exp, and as a symbol elsewhere"
        ));
    } else if source.is_complex && ["i", "j"].contains(&name) {
        source
            .note_guess(format!("`{name}` alone is read as a variable; --from matlab reads it as the imaginary unit"));
    }
    if let Some((_, assumptions)) = symbol(spelling).filter(|_| stem == "Symbol") {
        let start = span.end - 1 - assumptions.trim_start_matches(',').len();
        source.record(start..span.end - 1, Reason::skipped("an assumption"));
    } else if spelling.ends_with(')')
        && is_name(stem)
        && !QUOTING.contains(&stem)
        && !stem.ends_with('_')
        && !name.contains('[')
        && source.dialect == Dialect::Auto
    {
        source.note(format!(
            "`{stem}(…)` with integers is read as an indexed variable; --from plain reads it as the value of a \
             function"
        ));
    }
    Ok(())
}
