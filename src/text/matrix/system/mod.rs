//! From text to lists of expressions and equations.

mod labels;
mod lines;
mod sides;

use super::read::parse_cell;
use super::shapes::ABSENT;
use crate::poly::{Fraction, System};
use crate::text::expr::indexed::are_integers;
use crate::text::expr::names::Variables;
use crate::text::input::ledger::Reason;
use crate::text::input::rings;
use crate::text::input::scan::{Span, in_order};
use crate::text::input::spelling::{Blanks, canonical, is_function, is_name, words};
use crate::text::limits::MAX_EXPANSION;
use crate::text::{Dialect, Source};
use crate::{Error, Result};
use lines::LineEnds;
use sides::Equation;

/// A variable's name, as given in an option.
pub fn read_name(text: &str) -> Result<String> {
    let call = text.trim().strip_suffix(')').and_then(|call| call.split_once('('));
    if call.is_some_and(|(stem, index)| is_name(stem) && !is_function(stem) && are_integers(&index.replace(")(", ",")))
    {
        return Ok(canonical(text.trim(), Blanks::Dropped));
    }
    match read_system(&mut Source::new("the name", text.into()).of_result()) {
        Ok(System { names, expressions })
            if names.len() == 1 && expressions.len() == 1 && expressions[0].is_variable() =>
        {
            Ok(names[0].clone())
        }
        _ => Err(Error::input(format!("`{text}` is not a variable's name"))),
    }
}

/// The results in a text, each on one line or wrapped over several.
pub fn results(source: &Source) -> Result<Vec<Span>> {
    let parts = lines::parts(source, 0..source.text.len(), b",;", LineEnds::MayPart)?;
    refuse_raised_exponents(source, &parts).map(|()| parts)
}

/// Reads expressions that stand one a line, or between commas or semicolons, perhaps in a list and with names.
/// An equation stands for the difference of its sides.
pub fn read_system(source: &mut Source) -> Result<System> {
    source.recognise_roots_of_unity();
    let parts = parts(source)?;
    let equations = sides::equations(source, &parts)?;
    let source = &*source;
    let expression = |variables: &Variables, [left, right]: &Equation| {
        let side = |side: &Span| parse_cell(source, variables, side);
        if *right == ABSENT { side(left) } else { Fraction::sum(vec![side(left)?, -side(right)?], MAX_EXPANSION) }
    };
    let cells = Vec::from_iter(equations.iter().flatten().filter(|side| **side != ABSENT));
    let system = Variables::parsing(source, &cells, Vec::new(), &|variables| {
        in_order(&equations, |equation| expression(variables, equation))
    })?;
    source.account_for(source.runs(cells))?;
    let is_number = |([_, right], value): &(&Equation, &Fraction)| *right == ABSENT && value.as_constant().is_some();
    let mut numbers = equations.iter().zip(&system.expressions).filter(is_number).filter(|(_, value)| !value.is_zero());
    if let Some(([left, _], _)) = numbers.next().filter(|_| equations.iter().any(|[_, right]| *right != ABSENT)) {
        let number = source.at(left);
        source.note(format!(
            "`{number}` is read as the equation {number} = 0; for a list on each side, write [x, y] = [1, 2]"
        ));
    }
    Ok(system)
}

/// Each holds an expression or an equation, perhaps with a name.
fn parts(source: &mut Source) -> Result<Vec<Span>> {
    let whole = source.body()?;
    if source.has_latex_marks(&whole) {
        source.recognise(Dialect::Latex);
    }
    let polynomials = after_msolve_header(source, &whole)?;
    let is_msolve = polynomials.is_some();
    let list = if is_msolve || source.dialect == Dialect::Latex { polynomials } else { inside_list(source, &whole)? };
    let body = list.clone().unwrap_or(whole);
    if ["modulus", "domain="].iter().any(|option| source.holds(&body, option)) {
        rings::take_options(source, &body)?;
    }
    let has_commas = list.is_some() && source.holds(&body, ",") && source.split(body.clone(), b',')?.len() > 1;
    let line_ends = match (has_commas, is_msolve) {
        (true, _) => LineEnds::AreBlanks,
        (false, true) => LineEnds::SeldomPart,
        (false, false) => LineEnds::MayPart,
    };
    let mut parts = lines::parts(source, body.clone(), b",;", line_ends)?;
    for conjunction in ["&&", " and "].into_iter().filter(|conjunction| source.holds(&body, conjunction)) {
        source.at(&body).matches(conjunction).for_each(|word| source.take_as_layout(source.span_of(word)));
        let pieces = parts.iter().flat_map(|part| source.at(part).split(conjunction));
        parts = pieces.map(|piece| source.span_of(piece.trim())).collect();
    }
    refuse_raised_exponents(source, &parts)?;
    let may_be_listing = matches!(source.stated, Dialect::Auto | Dialect::Singular)
        && source.layout != Dialect::Equations
        && !source.sequences;
    // With equations `x[1]=t` is one, unless the name is one that Singular's users give to an ideal.
    let is_ideal =
        !source.has_equations || ["_[", "i[", "I[", "j[", "J["].iter().any(|name| source.at(&body).starts_with(name));
    let Some(generators) = listed_generators(source, &parts).filter(|_| may_be_listing && is_ideal) else {
        return Ok(parts);
    };
    let place =
        Reason::skipped("a place in Singular's listing of an ideal").or("--from plain reads the lines as equations");
    for (part, generator) in parts.iter().zip(&generators) {
        source.record(part.start..generator.start, place.noted_if(source.stated == Dialect::Auto));
    }
    source.recognise(Dialect::Singular);
    Ok(generators)
}

/// The items of `[…]`, `{…}` or an ideal, perhaps with a name, if that is all of the text.
fn inside_list(source: &mut Source, body: &Span) -> Result<Option<Span>> {
    const CONSTRUCTORS: [&str; 4] = ["ideal", "Ideal", "Equation", "Num"];
    let value = source.assignment(body).map_or(body.clone(), |named| named.value);
    let text = source.at(&value);
    let call = text.split(|c: char| !c.is_alphanumeric() && c != '.').next().unwrap_or("");
    let is_constructor = CONSTRUCTORS.contains(&call.rsplit('.').next().unwrap_or(""));
    let list = if is_constructor { source.span_of(text[call.len()..].trim_start()) } else { value.clone() };
    let Some(mut inside) = source.inside_whole(&list, if is_constructor { "([" } else { "[{" }) else {
        return Ok(None);
    };
    if is_constructor {
        // Oscar and Sage take a list, and perhaps the ring before it.
        let arguments = source.split(inside.clone(), b',')?;
        if let [last] | [_, last] = &arguments[..]
            && let Some(items) = source.inside_whole(last, "[{")
        {
            rings::heed_stated(source, &(inside.start..last.start))?;
            inside = items;
        }
    }
    source.record(body.start..value.start, Reason::NAME);
    source.take_around_as_layout(&value, &inside);
    if source.at(&list).starts_with('{') {
        source.recognise(Dialect::Mathematica);
    }
    Ok(Some(inside))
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

/// Maxima, Macaulay2 and Maple display exponents on a line of their own, which would be read as one more expression.
/// The bar of a fraction would be read as signs.
fn refuse_raised_exponents(source: &Source, parts: &[Span]) -> Result<()> {
    const HINT: &str = "print on one line: `display2d: false` in Maxima, `toString` in Macaulay2, `lprint` in Maple";
    for part in parts.iter().filter(|part| source.holds(part, "---")) {
        if let Some(bar) = source.at(part).lines().map(str::trim).find(|line| line.starts_with("---")) {
            return Err(source
                .error(source.span_of(bar), "this could be a fraction's bar in two dimensions")
                .hint(HINT));
        }
    }
    for part in parts.iter().filter(|part| source.at(part).bytes().all(|byte| byte.is_ascii_digit() || byte == b' ')) {
        let before = &source.text[..part.start];
        let after = &source.text[part.end..];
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
                .hint(HINT));
        }
    }
    Ok(())
}

/// An msolve file begins with a line of variables and a line with the characteristic.
fn after_msolve_header(source: &Source, body: &Span) -> Result<Option<Span>> {
    if source.sequences || source.layout == Dialect::Lines || source.stated == Dialect::Json {
        return Ok(None);
    }
    let mut lines = source.at(body).splitn(3, '\n').map(str::trim);
    let (Some(variables), Some(characteristic), Some(rest)) = (lines.next(), lines.next(), lines.next()) else {
        return Ok(None);
    };
    let has_names = || variables.trim_end_matches(',').split(',').map(str::trim).all(is_name);
    // A lone name and a number could be two expressions, unless the rest is in that variable alone.
    let is_header =
        || variables.contains(',') || words(rest).next().is_some() && words(rest).all(|word| word == variables);
    let Some(modulus) = characteristic.parse::<u64>().ok().filter(|_| has_names() && !rest.is_empty() && is_header())
    else {
        return Ok(None);
    };
    if modulus > 0 {
        source.set_modulus(modulus, source.span_of(characteristic))?;
    }
    let reason =
        Reason::skipped("msolve's list of variables").or("--from lines reads it and the next line as expressions");
    source.record(source.span_of(variables), reason);
    source.take_as_layout(source.span_of(characteristic));
    Ok(Some(source.span_of(rest)))
}
