//! Whether `x(1)` is an indexed variable, or the value of a function.

use crate::text::input::greek;
use crate::text::input::spelling::{is_among, is_function, words};
use crate::text::{Dialect, Source};
use rustc_hash::{FxHashMap, FxHashSet};

/// Functions that are often applied to integers.
const SPECIAL: &str = "gamma zeta beta psi eta erf erfc si ci ei li root nthroot real_root floor ceil ceiling sign \
                       max min gcd lcm log2 log10 atan2 asinh acosh atanh besselj bessely besseli besselk polylog \
                       lambertw complex sym qq zz";

pub fn are_integers(index: &str) -> bool {
    index.split(',').all(|part| part.trim().parse::<i32>().is_ok())
}

/// The names of a text that always have integers in round brackets after them.
fn always_indexed(source: &Source) -> FxHashSet<String> {
    const MAX_INDEX_LEN: usize = 40;
    let mut is_indexed: FxHashMap<&str, bool> = FxHashMap::default();
    for word in words(&source.text) {
        let after = &source.text[source.span_of(word).end..];
        let index =
            after[..after.ceil_char_boundary(MAX_INDEX_LEN)].strip_prefix('(').and_then(|rest| rest.split_once(')'));
        *is_indexed.entry(word).or_insert(true) &= index.is_some_and(|(index, _)| are_integers(index));
    }
    is_indexed.into_iter().filter(|entry| entry.1).map(|entry| entry.0.to_owned()).collect()
}

/// For a `stem` with integers in round brackets after it. Equations need unknowns, so they take more names for such.
pub fn is_variable(source: &Source, stem: &str) -> bool {
    if source.dialect == Dialect::Singular {
        return true;
    }
    let has_calls = matches!(source.stated, Dialect::Plain | Dialect::Sympy | Dialect::DecimalComma);
    // SymPy's `S(1)` is a number, and `O(1)` is no symbol.
    let is_known = is_function(stem) || is_among(SPECIAL, stem) || ["S", "O", "Mat"].contains(&stem);
    let is_short = stem.trim_end_matches(char::is_numeric).chars().count() <= 2 || greek::command(stem).is_some();
    let is_like_variable = source.has_equations || is_short && !["f", "g", "h"].contains(&stem);
    let stems = || source.indexed_stems.get_or_init(|| always_indexed(source));
    !has_calls && !source.dialect.multiplies_by_blank() && !is_known && is_like_variable && stems().contains(stem)
}
