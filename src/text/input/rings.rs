//! Rings in pasted input. A prime field sets the modulus. The relations of any other ring would be lost in silence, so
//! such input is refused.

use super::scan::Span;
use super::spelling::runs;
use crate::text::Source;
use crate::{Error, Result};

/// In lower case and without underscores. These make a finite ring from any argument.
const FINITE: [&str; 18] = [
    "gf",
    "ff",
    "galoisfield",
    "finitefield",
    "finfield",
    "zmod",
    "zp",
    "integermodring",
    "residueclassring",
    "residuering",
    "residuefield",
    "zmodnz",
    "mod",
    "nmodmat",
    "nmodpoly",
    "fmpzmodctx",
    "ffgen",
    "zzp",
];
/// These are the integers without an argument, and finite with one.
const FINITE_WITH_ARGUMENT: [&str; 3] = ["integers", "integerring", "zz"];
/// These add relations.
const QUOTIENTS: [&str; 8] =
    ["quotient", "quotientring", "quo", "numberfield", "quadraticfield", "cyclotomicfield", "tofield", "extension"];
/// A number among the arguments of these counts variables or digits.
const COUNTING: [&str; 9] = [
    "polynomialring",
    "functionfield",
    "rationalfunctionfield",
    "laurentpolynomialring",
    "realfield",
    "complexfield",
    "matrixspace",
    "symbols",
    "var",
];

/// A finite ring, whose order is the first number in `order`.
fn finite(source: &Source, span: Span, order: &str) -> Result<()> {
    let order = order.trim_start_matches(['(', '/', '=', ':', ' ']);
    let (digits, rest) = order.split_at(order.bytes().take_while(u8::is_ascii_digit).count());
    match digits.parse().ok().filter(|_| {
        !rest.trim_start().starts_with(['^', '*', '+', '-'])
            && !rest.trim_start_matches([',', ' ']).starts_with(|c: char| c.is_ascii_digit())
    }) {
        Some(modulus) => source.set_modulus(modulus, span),
        None => Err(source
            .error(span, "this ring is finite, but its order is not written as a prime below 2⁶⁴")
            .hint("remove the ring, and give --mod")),
    }
}

fn with_relations(source: &Source, span: Span) -> Error {
    source
        .error(span, "this ring has relations, which would be lost")
        .hint("remove the ring, and give each relation with --where")
}

/// Each word of a text in lower case and without underscores, with its span and the text after it.
fn words<'a>(source: &'a Source, span: &Span) -> impl Iterator<Item = (String, Span, &'a str)> {
    let end = span.end;
    runs(source.at(span)).filter(|word| !word.is_empty()).map(move |word| {
        let place = source.span_of(word);
        (word.replace('_', "").to_lowercase(), place.clone(), source.text[place.end..end].trim_start())
    })
}

fn starts_with_digit(text: &str) -> bool {
    text.trim_start().starts_with(|c: char| c.is_ascii_digit())
}

/// Sets the modulus from what is certainly a finite ring, in any line. A ring whose order is no prime is an error.
pub fn heed_finite(source: &Source, span: &Span) -> Result<()> {
    if !source.holds(span, "(") && !source.holds(span, "ZZ") && !source.holds(span, "modulus") {
        return Ok(());
    }
    for (word, place, after) in words(source, span) {
        let arguments = after.strip_prefix('(').map(str::trim_start);
        let is_finite = arguments.is_some() && FINITE.contains(&word.as_str())
            || arguments.is_some_and(starts_with_digit) && FINITE_WITH_ARGUMENT.contains(&word.as_str())
            || source.at(&place) == "ZZ" && after.starts_with('/')
            || word == "modulus" && after.strip_prefix([':', '=']).is_some_and(starts_with_digit);
        // The last argument of these is the order.
        let order = if ["mod", "residuering", "residuefield"].contains(&word.as_str()) {
            after.split_once(',').map_or("", |parts| parts.1)
        } else {
            after
        };
        if is_finite {
            finite(source, place, order)?;
        }
    }
    Ok(())
}

/// The same in a command that has been blanked.
pub fn heed_command(source: &Source, command: &str) -> Result<()> {
    let typed = Source::new("the pasted command", command.into());
    heed_finite(&typed, &(0..typed.text.len()))?;
    typed.modulus.get().map_or(Ok(()), |&modulus| source.set_modulus(modulus, 0..0))
}

/// Heeds the finite ring among the options of SymPy's `Poly`, and blanks those options.
pub fn take_options(source: &mut Source, span: &Span) -> Result<()> {
    heed_finite(source, span)?;
    for (open, close) in [("modulus=", ""), ("domain='GF(", ")'"), ("domain='FF(", ")'")] {
        let option = |(at, _): (usize, &str)| {
            let before = source.text[..span.start + at].trim_end().strip_suffix(',')?;
            let number = &source.text[span.start + at + open.len()..];
            let after = number.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(close)?;
            after.starts_with(')').then_some(before.len()..source.text.len() - after.len())
        };
        for found in Vec::from_iter(source.at(span).match_indices(open).filter_map(option)) {
            source.text.replace_range(found.clone(), &" ".repeat(found.len()));
        }
    }
    Ok(())
}

/// For a line that declares a ring or its variables.
pub fn heed_declared(source: &Source, span: &Span) -> Result<()> {
    let text = source.at(span);
    if let Some(definition) = text.strip_prefix("ring ") {
        return heed_singular(source, span, definition);
    }
    if text.starts_with("import ") || text.starts_with("from ") {
        return Ok(());
    }
    heed_stated(source, span)
}

/// For the ring of a matrix, or a declaration. What has a number for an argument is refused unless it is known.
pub fn heed_stated(source: &Source, span: &Span) -> Result<()> {
    heed_finite(source, span)?;
    if source.at(span).replace(' ', "").contains("]/") {
        return Err(with_relations(source, span.clone()));
    }
    for (word, place, after) in words(source, span) {
        let arguments = after.strip_prefix(['(', '<']);
        if arguments.is_some() && QUOTIENTS.contains(&word.as_str()) {
            return Err(with_relations(source, place));
        }
        let has_order =
            |stem: &str| word.strip_prefix(stem).is_some_and(|order| order.parse::<u64>().is_ok_and(|order| order > 1));
        let is_named_for_its_order = source.at(&place).starts_with(char::is_uppercase)
            && ["gf", "f", "z", "zz", "ff"].into_iter().any(has_order);
        let takes_order = arguments.is_some_and(starts_with_digit) && !COUNTING.contains(&word.as_str())
            || FINITE_WITH_ARGUMENT.contains(&word.as_str())
                && arguments.is_some_and(|rest| !rest.trim_start().starts_with(')'));
        if (takes_order || is_named_for_its_order && place == *span) && source.modulus.get().is_none() {
            return finite(source, place, "");
        }
    }
    Ok(())
}

/// `ring r = 0, (x, y), dp`. Without a definition the ring is modulo 32003.
fn heed_singular(source: &Source, span: &Span, definition: &str) -> Result<()> {
    let Some((_, coefficients)) = definition.split_once('=') else {
        return source.set_modulus(32003, span.clone());
    };
    let coefficients = coefficients.replace(' ', "");
    let mut parts = coefficients.trim_start_matches('(').split([',', ')', '[']);
    match parts.next() {
        Some("integer") if coefficients.starts_with("(integer,") => {
            finite(source, span.clone(), &coefficients["(integer,".len()..])
        }
        Some("0" | "QQ" | "ZZ" | "integer" | "real") => Ok(()),
        Some("complex") => Err(with_relations(source, span.clone())),
        order => finite(source, span.clone(), order.map_or("", |written| written.trim_start_matches("ZZ"))),
    }
}
