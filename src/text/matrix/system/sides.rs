//! The sides of equations, in chains and between matrices too.

use super::labels::without_labels;
use crate::Result;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::matrix::shapes;
use crate::text::matrix::shapes::ABSENT;
use crate::text::{Dialect, Source};

/// The left and the right side. An expression has no right one.
pub type Equation = [Span; 2];

pub fn equations(source: &mut Source, parts: &[Span]) -> Result<Vec<Equation>> {
    let bare = |part: &Span| {
        let bare = source.inside(part, "\"").unwrap_or(source.span_of(source.at(part).trim_end_matches(':')));
        // Maple's colon ends a statement.
        if bare.end < part.end {
            source.take_as_layout(bare.end..part.end);
        }
        bare
    };
    let parts = Vec::from_iter(without_numbers(source, without_titles(source, parts)).iter().map(bare));
    let mut equations = Vec::new();
    for (variable, rest) in without_labels(source, &parts)? {
        let chain = Vec::from_iter(variable.into_iter().chain(sides(source, rest)?));
        if let [expression] = &chain[..] {
            equations.push([expression.clone(), ABSENT]);
        }
        for pair in chain.windows(2) {
            equations.extend(entry_by_entry(source, &pair[0], &pair[1])?);
        }
    }
    Ok(equations)
}

/// A line of words with a colon announces the next.
fn without_titles(source: &Source, parts: &[Span]) -> Vec<Span> {
    let is_title = |&(index, part): &(usize, &Span)| {
        let title = source.at(part).strip_suffix(':').filter(|_| index + 1 < parts.len());
        title.is_some_and(|title| {
            title.starts_with(char::is_alphabetic) && title.chars().all(|c| c.is_alphanumeric() || " _".contains(c))
        })
    };
    let (titles, others): (Vec<_>, Vec<_>) = parts.iter().enumerate().partition(is_title);
    titles.into_iter().for_each(|(_, title)| source.record(title.clone(), Reason::skipped("a title")));
    others.into_iter().map(|(_, part)| part.clone()).collect()
}

/// Equations that are all numbered, as `1. …`, `(1) …` or `… (1)`, would otherwise have their numbers as factors.
fn without_numbers(source: &Source, parts: Vec<Span>) -> Vec<Span> {
    let numbered = |(number, part): (usize, &Span)| {
        let text = source.at(part);
        let rest = (text.strip_prefix(&format!("{number}. ")))
            .or_else(|| text.strip_prefix(&format!("({number}) ")))
            .or_else(|| text.strip_suffix(&format!(" ({number})")))?;
        let is_complete = !rest.trim_end().ends_with(['+', '-', '*', '/', '^', '='])
            && !rest.trim_start().starts_with(['*', '/', '^', '=']);
        is_complete.then(|| source.span_of(rest.trim()))
    };
    let may_be_numbered = parts.len() > 1 && source.stated == Dialect::Auto && source.dialect == Dialect::Auto;
    let Some(rests) = may_be_numbered.then(|| (1..).zip(&parts).map(numbered).collect::<Option<Vec<_>>>()).flatten()
    else {
        return parts;
    };
    let reason = Reason::skipped("the number of an equation").or("--from plain reads it as a factor");
    for (part, rest) in parts.iter().zip(&rests) {
        source.record(part.start..rest.start, reason);
        source.record(rest.end..part.end, reason);
    }
    rests
}

/// What stands between the signs `=`, `==` and `~`, or in SymPy's `Eq`.
fn sides(source: &Source, part: Span) -> Result<Vec<Span>> {
    let text = source.at(&part);
    let call = |name: &&str| source.inside_whole(&source.span_of(text.strip_prefix(name)?), "(");
    if let Some(inside) = ["Eq", "Equality"].iter().find_map(call) {
        source.take_around_as_layout(&part, &inside);
        let sides = source.split(inside, b',')?;
        return if sides.len() == 2 { Ok(sides) } else { Err(source.error(part, "an equation takes two sides")) };
    }
    let mut sides = Vec::new();
    let mut start = part.start;
    if source.holds(&part, "=") || source.holds(&part, "~") {
        source.walk(part.clone(), false, |at, byte| {
            if at >= start && matches!(byte, b'=' | b'~') {
                sides.push(source.trimmed(start..at));
                start = at + if source.text[at..part.end].starts_with("==") { 2 } else { 1 };
                source.take_as_layout(at..start);
            }
        })?;
    }
    sides.push(source.trimmed(start..part.end));
    Ok(sides)
}

/// An equation between two matrices or lists stands for one in each place.
fn entry_by_entry(source: &mut Source, left: &Span, right: &Span) -> Result<Vec<Equation>> {
    if source.dialect == Dialect::Latex || !shapes::starts_matrix(source.at(left)) {
        return Ok(vec![[left.clone(), right.clone()]]);
    }
    // Either way round, a flat list gives the same equations.
    let layout = std::mem::replace(&mut source.layout, Dialect::Column);
    let left_rows = shapes::cells_in(source, left.clone())?.into_rows(source)?;
    let is_zero = source.at(right) == "0";
    let right_rows = if is_zero { Vec::new() } else { shapes::cells_in(source, right.clone())?.into_rows(source)? };
    source.layout = layout;
    let widths = |rows: &[shapes::Row]| Vec::from_iter(rows.iter().map(|row| row.cells.len()));
    if !is_zero && widths(&left_rows) != widths(&right_rows) {
        return Err(source.error(left.start..right.end, "the sides of this equation have different shapes"));
    }
    let right_cells = right_rows.into_iter().flat_map(|row| row.cells).chain(std::iter::repeat(right.clone()));
    Ok(left_rows.into_iter().flat_map(|row| row.cells).zip(right_cells).map(Equation::from).collect())
}
