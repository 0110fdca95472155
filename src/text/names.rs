//! From the spellings of names in a text to its variables.

use super::lexer::{Kind, Lexer, lone_letters};
use super::scan::Span;
use super::statement::is_name;
use super::{Dialect, Source};
use crate::Result;
use crate::algebra::{Names, Var, natural_order};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

const FUNCTIONS: &str = "sin cos tan cot sec csc sinh cosh tanh asin acos atan arcsin arccos arctan exp log ln sqrt cbrt abs factorial binomial mod";
const NOT_NUMBERS: &str =
    "nan inf infinity oo zoo null none true false na indeterminate complexinfinity undefined missing";
const CONSTANTS: [&str; 5] = ["I", "pi", "Pi", "π", "im"];

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

pub fn is_function(word: &str) -> bool {
    is_among(FUNCTIONS, word)
}

pub const FUNCTION_HINT: &str =
    "entries are rational functions; put a new variable in its place, and write products with `*`";

/// A recurrence's index, such as `n - 1`: its letter and its shift.
pub fn shift(index: &str) -> Option<(&str, i32)> {
    let (letter, shift) = index.find(['+', '-']).map_or((index, "0"), |sign| index.split_at(sign));
    Some((letter.trim(), shift.replace(' ', "").parse().ok()?)).filter(|found| is_name(found.0))
}

/// The name that a spelling stands for: `x[1, 2]`, `x(1)(2)` and `x_{1,2}` are all `x_1_2`.
fn canonical(spelling: &str) -> String {
    if let Some(quoted) = spelling.strip_prefix("Symbol(").and_then(|rest| rest.split(['\'', '"']).nth(1)) {
        return quoted.into();
    }
    if let Some(letter) = spelling.strip_prefix("\\[") {
        return letter.strip_prefix("Capital").map_or(letter.to_lowercase(), String::from).replace(']', "");
    }
    if let Some((stem, (letter, shift))) = spelling
        .strip_suffix(']')
        .and_then(|rest| rest.split_once('['))
        .and_then(|(stem, index)| Some((stem, shift(index)?)))
    {
        return if shift == 0 { format!("{stem}[{letter}]") } else { format!("{stem}[{letter}{shift:+}]") };
    }
    let spelling = match spelling {
        "%i" => "I",
        "%e" => "E",
        _ => ["\\text", "\\mathrm", "\\mathit", "\\mathtt"]
            .iter()
            .find_map(|style| spelling.strip_prefix(style))
            .unwrap_or(spelling),
    };
    let kept = spelling.replace("$.", "x_").replace(['[', '(', ','], "_").replace('-', "m");
    kept.chars().filter(|&c| c.is_alphanumeric() || c == '_' || c == '\'').collect()
}

/// Singular's `x2y` as powers of letters.
fn short_form(spelling: &str) -> Option<Vec<(String, i64)>> {
    let pieces = spelling.as_bytes().chunk_by(|_, next| next.is_ascii_digit());
    let power = |piece: &[u8]| {
        let exponent = if piece.len() == 1 {
            1
        } else {
            str::from_utf8(&piece[1..]).ok()?.parse().ok().filter(|&exponent| exponent > 1 && piece[1] != b'0')?
        };
        piece[0].is_ascii_alphabetic().then(|| (char::from(piece[0]).to_string(), exponent))
    };
    pieces.map(power).collect()
}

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
        let short = short_forms(source, &spellings);
        let mut seen: FxHashMap<String, &str> = FxHashMap::default();
        let mut meaning = |&(spelling, at): &(&'a str, usize)| {
            if let Some(powers) = short(spelling) {
                return Ok(powers);
            }
            let name = canonical(spelling);
            check(source, spelling, &name, at..at + spelling.len())?;
            let rival = seen.entry(name.clone()).or_insert(spelling);
            let indexed = |spelling: &str| !spelling.starts_with("Symbol(") && spelling.contains(['[', '(', '%', '$']);
            if indexed(rival) != indexed(spelling) && !name.contains('[') {
                return Err(source
                    .error(
                        at..at + spelling.len(),
                        format!("`{rival}` and `{spelling}` would both be the variable {name}"),
                    )
                    .hint("rename one of them"));
            }
            Ok(vec![(name, 1)])
        };
        let meanings = spellings.iter().map(&mut meaning).collect::<Result<Vec<_>>>()?;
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

fn check(source: &Source, spelling: &str, name: &str, span: Span) -> Result<()> {
    let stem = spelling.split(['[', '(']).next().unwrap_or(spelling);
    let mathematica_builtin = source.dialect == Dialect::Mathematica
        && stem.len() > 2
        && stem.strip_prefix(char::is_uppercase).is_some_and(|rest| rest.starts_with(char::is_lowercase));
    if stem.len() < spelling.len() && stem != "Symbol" && (is_function(stem) || mathematica_builtin) {
        return Err(source.error(span, format!("`{stem}` is a function")).hint(FUNCTION_HINT));
    }
    if !is_name(name.trim_end_matches('\'').split('[').next().unwrap_or(""))
        || name.contains('[') && shift(name.split(['[', ']']).nth(1).unwrap_or("")).is_none()
    {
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
    if CONSTANTS.contains(&name) || spelling == "%e" {
        source.note(format!("`{name}` is read as a plain variable, and not as a constant"));
    }
    Ok(())
}

/// Decides, for the whole text, which names are in the short form, and notes where that could be wrong.
fn short_forms<'s>(
    source: &'s Source,
    spellings: &[(&'s str, usize)],
) -> impl Fn(&str) -> Option<Vec<(String, i64)>> + 's {
    let has_digit = |spelling: &str| spelling.bytes().any(|byte| byte.is_ascii_digit());
    let long = || {
        spellings
            .iter()
            .map(|found| found.0)
            .filter(|spelling| spelling.len() > 1 && spelling.bytes().all(|byte| byte.is_ascii_alphanumeric()))
    };
    // The short form never has an exponent of zero or one.
    let possible = long().next().is_some() && long().all(|spelling| short_form(spelling).is_some());
    let (powers, stars) = if possible {
        (source.text.contains('^') || source.text.contains("**"), source.text.contains('*'))
    } else {
        (false, false)
    };
    let declared = |name: &str| source.declared.iter().any(|known| known == name);
    let applies = source.dialect.has_short_form() && (possible || !source.declared.is_empty());
    let split = move |spelling: &str| {
        let found = short_form(spelling).filter(|_| applies && spelling.len() > 1 && !declared(spelling))?;
        let fits = if source.declared.is_empty() {
            found.len() == 1 || has_digit(spelling) || !powers && !stars
        } else {
            found.iter().all(|power| declared(&power.0))
        };
        fits.then_some(found)
    };
    let letter_occurs = |power: &(String, i64)| spellings.iter().any(|found| found.0 == power.0);
    let suspect = |spelling: &&str| {
        has_digit(spelling) || short_form(spelling).is_some_and(|found| found.iter().all(letter_occurs))
    };
    if source.stated == Dialect::Auto && source.declared.is_empty() {
        match (long().find(|spelling| split(spelling).is_some()), long().filter(|_| possible && !powers && source.dialect == Dialect::Auto).find(suspect)) {
            (Some(name), _) => source.note(format!("`{name}` is read in the short form, as a product of powers; --from plain keeps names whole")),
            (_, Some(name)) => source.note(format!("`{name}` is read as one variable; --from singular reads it as a product of powers, and --from plain confirms")),
            _ => {}
        }
    }
    split
}
