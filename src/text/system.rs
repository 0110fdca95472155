//! From text to lists of expressions and equations.

use super::limits::MAX_EXPANSION;
use super::names::Variables;
use super::parser::Parser;
use super::scan::Span;
use super::scan::in_order;
use super::spelling::is_name;
use super::{Dialect, Source, rings};
use crate::algebra::atom::Atom;
use crate::algebra::{Fraction, System};
use crate::{Error, Result};

/// Systems wrap their output at about this column or later.
const LEAST_WRAPPED_LEN: usize = 60;

/// A variable's name, as given in an option.
pub fn read_name(text: &str) -> Result<String> {
    let mut source = Source::new("the name", text.into()).stating(Dialect::Plain);
    source.sequences = true;
    match read_system(&mut source) {
        Ok(System { names, expressions })
            if names.len() == 1 && expressions.len() == 1 && expressions[0].is_variable() =>
        {
            Ok(names[0].clone())
        }
        _ => Err(Error::input(format!("`{text}` is not a variable's name"))),
    }
}

/// What the name of a root or a function stands for.
pub fn read_atom(name: &str) -> Result<Atom> {
    let unfit = || Error::input(format!("`{name}` is not the name of a root or a function"));
    let (function, arguments) = name.strip_suffix(')').and_then(|call| call.split_once('(')).ok_or_else(unfit)?;
    let mut source = Source::new(name, arguments.into()).stating(Dialect::Plain);
    (source.sequences, source.has_equations) = (true, true);
    Ok(Atom { function: function.into(), arguments: read_system(&mut source)? })
}

/// Reads expressions that stand one a line, or between commas or semicolons, perhaps in a list and with names.
/// An equation stands for the difference of its sides.
pub fn read_system(source: &mut Source) -> Result<System> {
    let mut body = source.body()?;
    if source.has_equations {
        body = without_msolve_header(source, body)?;
    }
    if source.holds(&body, "\\") && !source.holds(&body, "\\[")
        || ["^{", "_{"].iter().any(|mark| source.holds(&body, mark))
    {
        source.recognise(Dialect::Latex);
    }
    let listed = source.assignment(&body).map_or(body.clone(), |named| named.2);
    let listed = source
        .at(&listed)
        .strip_prefix("ideal")
        .map(|rest| (source.span_of(rest.trim_start()), "("))
        .unwrap_or((listed, "[{"));
    if let Some(inside) = source.inside_whole(&listed.0, listed.1).filter(|_| source.dialect != Dialect::Latex) {
        if source.at(&listed.0).starts_with('{') {
            source.recognise(Dialect::Mathematica);
        }
        body = inside;
    }
    if ["modulus", "domain="].iter().any(|option| source.holds(&body, option)) {
        rings::take_options(source, &body)?;
    }
    let mut parts = source.split_lines(body, b",;")?;
    if source.has_equations {
        parts =
            parts.iter().flat_map(|part| source.at(part).split("&&").map(|own| source.span_of(own.trim()))).collect();
    }
    refuse_raised_exponents(source, &parts)?;
    let may_be_listing =
        matches!(source.stated, Dialect::Auto | Dialect::Singular) && !source.sequences && !source.has_equations;
    if let Some(generators) = listed_generators(source, &parts).filter(|_| may_be_listing) {
        source.note_guess("the lines are read as Singular's listing of an ideal; --from plain reads them as equations");
        source.recognise(Dialect::Singular);
        parts = generators;
    }
    let source = &*source;
    let parts = unwrapped(source, parts);
    let sides = parts.iter().map(|part| sides(source, part, &parts)).collect::<Result<Vec<_>>>()?;
    let expression = |variables: &Variables, sides: &Vec<Span>| {
        let mut values = in_order(sides, |side| Parser::parse(source, variables, side.clone()))?;
        values.iter_mut().skip(1).for_each(|right| *right = -std::mem::take(right));
        Fraction::sum(values, MAX_EXPANSION)
    };
    let cells = Vec::from_iter(sides.iter().flatten());
    let (names, expressions) =
        Variables::parsing(source, &cells, Vec::new(), |variables| in_order(&sides, |own| expression(variables, own)))?;
    Ok(System { names, expressions })
}

/// One span for an expression, with or without a name; two for an equation.
fn sides(source: &Source, part: &Span, all: &[Span]) -> Result<Vec<Span>> {
    let part = &source.inside(part, "\"").unwrap_or(source.span_of(source.at(part).trim_end_matches(':')));
    if let Some((name, certain, value)) = source.assignment(part).filter(|_| !source.sequences) {
        let words = all.iter().flat_map(|part| source.at(part).split(|c: char| !c.is_alphanumeric() && c != '_'));
        let names_equation =
            source.has_equations && (source.holds(&value, "=") || source.at(&value).starts_with("Eq("));
        if names_equation {
            return sides(source, &value, all);
        } else if certain {
            return Ok(vec![value]);
        } else if !source.has_equations && all.len() < 100 && words.filter(|word| *word == name).count() == 1 {
            source.note(format!("`{name} =` is read as a name for the expression, and not as an equation"));
            return Ok(vec![value]);
        }
    }
    let text = source.at(part);
    let call = ["Eq", "Equality"]
        .iter()
        .filter_map(|name| source.inside_whole(&source.span_of(text.strip_prefix(name)?), "("))
        .next();
    if let Some(inside) = call {
        let sides = source.split(inside, b',')?;
        return if sides.len() == 2 {
            Ok(sides)
        } else {
            Err(source.error(part.clone(), "an equation takes two sides"))
        };
    }
    match source.holds(part, "=").then(|| text.split_once("==").or_else(|| text.split_once('='))).flatten() {
        Some((left, right)) => Ok(vec![source.span_of(left), source.span_of(right)]),
        None => Ok(vec![part.clone()]),
    }
}

/// Singular lists an ideal as `i[1]=…`, one generator a line and without blanks. `None` for any other text.
fn listed_generators(source: &Source, parts: &[Span]) -> Option<Vec<Span>> {
    let (name, _) = source.at(parts.first()?).split_once("[1]=").filter(|parts| is_name(parts.0))?;
    let value = |(number, part): (usize, &Span)| {
        let value = source.at(part).strip_prefix(&format!("{name}[{number}]="))?;
        let ends_line = source.text[part.end..].lines().next().is_none_or(|rest| rest.trim().is_empty());
        (ends_line && !value.contains(' ') && !value.contains(&format!("{name}["))).then(|| source.span_of(value))
    };
    (1..).zip(parts).map(value).collect()
}

/// A line that starts with a sign may be the rest of a wrapped one. An indented plus sign can hardly be anything else.
fn unwrapped(source: &Source, parts: Vec<Span>) -> Vec<Span> {
    let column = |at: usize| at - source.text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    let mut whole: Vec<Span> = Vec::new();
    for part in parts {
        let starts_with_sign = source.at(&part).starts_with(['+', '-']);
        if let Some(last) =
            whole.last_mut().filter(|last| starts_with_sign && source.at(&(last.end..part.start)).trim().is_empty())
        {
            let is_indented = column(part.start) > column(last.start);
            if is_indented && source.at(&part).starts_with('+') {
                source.note("an indented line that starts with `+` is read as the rest of the line before it; a comma parts the two");
                last.end = part.end;
                continue;
            }
            if is_indented || (LEAST_WRAPPED_LEN..=2 * LEAST_WRAPPED_LEN).contains(&column(last.end)) {
                source.note_guess("a line that starts with a sign is read as a new expression; if it is the rest of a wrapped one, join the lines");
            }
        }
        whole.push(part);
    }
    whole
}

/// Maxima, Macaulay2 and Maple display exponents on a line of their own, which would be read as one more expression.
fn refuse_raised_exponents(source: &Source, parts: &[Span]) -> Result<()> {
    for part in parts.iter().filter(|part| source.at(part).bytes().all(|byte| byte.is_ascii_digit() || byte == b' ')) {
        let (before, after) = (&source.text[..part.start], &source.text[part.end..]);
        let (above, indent) = before.rsplit_once('\n').unwrap_or(("", before));
        let fits_beside = |line: &str| {
            let at = |column: usize| line.as_bytes().get(column).copied().unwrap_or(b' ');
            let left = at(indent.len().wrapping_sub(1));
            at(indent.len()) == b' ' && (left.is_ascii_alphanumeric() || left == b')')
        };
        if indent.trim().is_empty()
            && [after.lines().nth(1), above.lines().next_back()].into_iter().flatten().any(fits_beside)
        {
            return Err(source
                .error(part.clone(), "this could be a number, or an exponent or index of a display in two dimensions")
                .hint("print on one line: `display2d: false` in Maxima, `toString` in Macaulay2, `lprint` in Maple"));
        }
    }
    Ok(())
}

/// An msolve file begins with a line of variables and a line with the characteristic.
fn without_msolve_header(source: &Source, body: Span) -> Result<Span> {
    let mut lines = source.at(&body).splitn(3, '\n').map(str::trim);
    let (Some(variables), Some(characteristic), Some(rest)) = (lines.next(), lines.next(), lines.next()) else {
        return Ok(body);
    };
    let is_name =
        |name: &str| name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    match characteristic.parse::<u64>() {
        Ok(modulus) if variables.split(',').map(str::trim).all(is_name) && !rest.is_empty() => {
            if modulus > 0 {
                source.set_modulus(modulus, source.span_of(characteristic))?;
            }
            Ok(source.span_of(rest))
        }
        _ => Ok(body),
    }
}
