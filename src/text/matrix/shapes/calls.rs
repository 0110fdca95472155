//! Matrices built by a constructor, such as `Matrix(R, 2, 2, [...])`, and Singular's two forms.

use super::lists::{self, Flat};
use super::{Cells, TextForm, column, filled, filled_in_order};
use crate::Result;
use crate::text::input::ledger::Reason;
use crate::text::input::rings;
use crate::text::input::scan::Span;
use crate::text::input::spelling::is_name;
use crate::text::{Dialect, Source};

const CONSTRUCTORS: [&str; 15] = [
    "vector",
    "col",
    "matrix",
    "mat",
    "array",
    "sym",
    "matrixform",
    "mutabledensematrix",
    "immutabledensematrix",
    "immutablematrix",
    "asarray",
    "sparsematrix",
    "mutablesparsematrix",
    "immutablesparsematrix",
    "sparsearray",
];
/// Options that do not change the entries.
const HARMLESS: [&str; 8] = ["datatype", "storage", "order", "dtype", "sparse", "immutable", "attributes", "readonly"];

/// The name of the constructor that a text starts by calling, with its module.
pub fn constructor(text: &str) -> Option<&str> {
    let maple_vector = ["Vector[row]", "Vector[column]"].into_iter().find(|name| text.starts_with(name));
    let name = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '.').next().unwrap_or("");
    let is_known = CONSTRUCTORS.iter().any(|known| known.eq_ignore_ascii_case(name.rsplit('.').next().unwrap_or("")));
    let rest = text[name.len()..].trim_start();
    // `col[1]` and `vector(1)` are variables.
    let is_index =
        rest.get(1..).is_some_and(|index| index.trim_start_matches(char::is_numeric).starts_with([']', ')']));
    let opens = rest.starts_with(['(', '[', '{']) && (name == "Mat" || !is_index);
    maple_vector.or((is_known && opens).then_some(name))
}

/// What a constructor makes of a flat list.
fn flat_list(name: &str) -> Flat {
    match name.rsplit('.').next().unwrap_or(name) {
        "Mat" | "mat" | "matrix" | "sym" | "Vector[row]" => Flat::Row,
        "Matrix" if name.contains('.') => Flat::Column,
        "Matrix" | "array" | "asarray" => Flat::Either,
        _ => Flat::Column,
    }
}

/// `None` if the text is not a call of a constructor.
pub fn cells(source: &mut Source, body: &Span) -> Result<Option<Cells>> {
    let Some(name) = constructor(source.at(body)) else { return Ok(None) };
    let rest = source.trimmed(body.start + name.len()..body.end);
    let mut flat = flat_list(name);
    let is_vector = name.to_lowercase().starts_with("vector");
    if source.at(&rest).starts_with('{') {
        // Macaulay2's input has whole names; only its display has the short form.
        source.has_whole_names = source.dialect == Dialect::Auto;
        source.recognise(Dialect::Macaulay2);
        source.take_as_layout(body.start..rest.start);
        return lists::bracketed(source, &rest, "{", flat).map(|rows| Some(Cells::Rows(rows)));
    }
    source.walk(rest.clone(), false, |_, _| {})?;
    // Anything after the bracket, such as `.T`, would change the matrix. Without a bracket at the end it may be a
    // title.
    let Some(inside) = source.inside_whole(&rest, "([") else {
        let is_title = !source.at(&rest).lines().next().unwrap_or("").contains(['[', '{']);
        return if is_title {
            Ok(None)
        } else {
            Err(source.error(body.end - 1..body.end, "there is more text after the matrix"))
        };
    };
    source.take_as_layout(body.start..rest.start);
    if source.at(body).starts_with("SparseArray") {
        source.recognise(Dialect::Mathematica);
        return sparse_array(source, inside).map(Some);
    }
    let (mut sizes, mut data, mut scalars) = (Vec::new(), Vec::new(), Vec::new());
    for argument in source.split(inside, b',')? {
        let text = source.at(&argument);
        match source.assignment(&argument).map(|named| (named.name, source.at(&named.value))) {
            Some((option, value)) if HARMLESS.contains(&option) || (option, value) == ("shape", "[]") => {
                source.record(argument, Reason::skipped("an option"));
            }
            Some(("orientation", orientation @ ("row" | "column"))) if is_vector => {
                flat = if orientation == "row" { Flat::Row } else { Flat::Column };
                source.take_as_layout(argument);
            }
            Some(("modulus", _)) => {
                rings::heed_finite(source, &argument)?;
                source.take_as_layout(argument);
            }
            Some((option, _)) => {
                return Err(source
                    .error(argument.clone(), format!("the option `{option}` is not supported"))
                    .hint("write every entry out"));
            }
            None if text.starts_with(['[', '{'])
                || text.starts_with('(')
                    && source
                        .inside_whole(&argument, "(")
                        .is_some_and(|inside| source.at(&inside).starts_with('(')) =>
            {
                data.push(argument)
            }
            None if !data.is_empty() => {
                rings::heed_finite(source, &argument)?;
                if source.modulus.get().is_none() {
                    return Err(source.error(argument, "expected a list of entries"));
                }
                source.take_as_layout(argument);
            }
            None if text.bytes().all(|byte| byte.is_ascii_digit()) => sizes.push(argument),
            None => scalars.push(argument),
        }
    }
    if data.is_empty() {
        if let ([rows, columns], []) = (&sizes[..], &scalars[..])
            && [rows, columns].iter().any(|len| source.at(len) == "0")
        {
            let shape = (source.count(rows)?, source.count(columns)?);
            return filled_in_order(source, rows.start..columns.end, shape, Vec::new()).map(Some);
        }
        let only = [sizes, scalars].concat();
        return if only.len() == 1 && source.at(body).starts_with("Mat(") {
            Ok(Some(Cells::Rows(column(only))))
        } else {
            Err(source.error(body.clone(), "this matrix has no list of entries"))
        };
    }
    scalars.iter().try_for_each(|ring| rings::heed_stated(source, ring))?;
    scalars.iter().for_each(|ring| source.take_as_layout(ring.clone()));
    if scalars.len() > 1 || sizes.len() > 2 || data.len() > 1 && !sizes.is_empty() {
        return Err(source.error(body.clone(), "expected a ring, the numbers of rows and columns, and the entries"));
    }
    if data.len() > 1 {
        source.recognise(Dialect::Maxima);
        return lists::from_rows(source, &data, "[", false).map(|rows| Some(Cells::Rows(rows)));
    }
    match &sizes[..] {
        [] => lists::bracketed(source, &data[0], if source.at(&data[0]).starts_with('(') { "(" } else { "[{" }, flat)
            .map(Cells::Rows),
        [len] if is_vector => sized_vector(source, len, &data[0], flat),
        _ => sized(source, &sizes, &data[0]),
    }
    .map(Some)
}

/// Two indices that count from one.
fn place(source: &Source, indices: Span) -> Result<(usize, usize)> {
    match &source.split(indices.clone(), b',')?[..] {
        [i, j] => {
            source.take_as_layout(indices);
            Ok((source.count(i)?.wrapping_sub(1), source.count(j)?.wrapping_sub(1)))
        }
        _ => Err(source.error(indices, "expected a row and a column")),
    }
}

/// The items of a list in one of these brackets.
fn items(source: &Source, list: &Span, openers: &str) -> Result<Vec<Span>> {
    let inside = source.inside_whole(list, openers);
    source.split(inside.ok_or_else(|| source.error(list.clone(), "expected a list of entries"))?, b',')
}

/// Mathematica's `SparseArray[{{1, 2} -> x}, {2, 2}]`. Without a size, the last row and column are those with an entry.
fn sparse_array(source: &Source, arguments: Span) -> Result<Cells> {
    let in_braces = |pair: &Span| place(source, source.inside_whole(pair, "{").unwrap_or(pair.clone()));
    let rule = |item: Span| match source.at(&item).split_once("->") {
        Some((indices, value)) => {
            let [indices, value] = [indices, value].map(|part| source.span_of(part.trim()));
            source.take_as_layout(indices.end..value.start);
            Ok((in_braces(&indices)?, value))
        }
        None => Err(source.error(item, "expected a rule such as {1, 2} -> x").hint("ArrayRules gives them")),
    };
    let parts = source.split(arguments.clone(), b',')?;
    let ([rules] | [rules, _]) = &parts[..] else {
        return Err(source.error(arguments, "expected the rules and the size").hint("ArrayRules gives the rules"));
    };
    let mut entries = Vec::new();
    for item in items(source, rules, "{")? {
        if source.at(&item).replace(' ', "") == "{_,_}->0" {
            source.take_as_layout(item);
        } else {
            entries.push(rule(item)?);
        }
    }
    let last = match parts.get(1) {
        Some(size) => in_braces(size)?,
        None => entries.iter().fold((0, 0), |last, ((i, j), _)| (last.0.max(*i), last.1.max(*j))),
    };
    let size = parts.get(1).map_or(rules.start..rules.start + 1, Span::clone);
    filled(source, size, (last.0.wrapping_add(1), last.1.wrapping_add(1)), &mut entries.into_iter())
}

/// Maple's `Vector(3, [a, b, c])` and `Vector(3, {(1) = a})`.
fn sized_vector(source: &Source, len: &Span, data: &Span, flat: Flat) -> Result<Cells> {
    let oriented = |along: usize, across: usize| if flat == Flat::Row { (across, along) } else { (along, across) };
    let entry = |(index, item): (usize, Span)| match &source.split(item.clone(), b'=')?[..] {
        [place, value] => {
            source.take_as_layout(place.clone());
            let index = source.count(&source.inside(place, "(").unwrap_or(place.clone()))?.wrapping_sub(1);
            Ok((oriented(index, 0), value.clone()))
        }
        _ => Ok((oriented(index, 0), item)),
    };
    let entries = items(source, data, "[{")?.into_iter().enumerate().map(entry).collect::<Result<Vec<_>>>()?;
    filled(source, len.clone(), oriented(source.count(len)?, 1), &mut entries.into_iter())
}

fn sized(source: &Source, sizes: &[Span], data: &Span) -> Result<Cells> {
    let (size, rows, columns) = (
        sizes[0].start..sizes[sizes.len() - 1].end,
        source.count(&sizes[0])?,
        sizes.get(1).map(|size| source.count(size)).transpose()?,
    );
    let items = items(source, data, "[{(")?;
    let padded = (rows, columns.unwrap_or(rows));
    if source.at(data).starts_with('{') {
        let entry = |item: Span| match &source.split(item.clone(), b'=')?[..] {
            [indices, value] => {
                Ok((place(source, source.inside(indices, "(").unwrap_or(indices.clone()))?, value.clone()))
            }
            _ => match &source.split(item.clone(), b':')?[..] {
                // Python counts from zero.
                [indices, value] => {
                    let (i, j) = place(source, source.inside(indices, "(").unwrap_or(indices.clone()))?;
                    source.take_as_layout(indices.end..value.start);
                    Ok(((i.wrapping_add(1), j.wrapping_add(1)), value.clone()))
                }
                _ => Err(source.error(item, "expected an entry such as (1, 2) = x")),
            },
        };
        let entries = items.into_iter().map(entry).collect::<Result<Vec<_>>>()?;
        return filled(source, size, padded, &mut entries.into_iter());
    }
    // Maple pads short rows with zeros.
    if items.first().is_some_and(|first| source.at(first).starts_with('[')) {
        let given = lists::from_rows(source, &items, "[", false)?.into_iter().enumerate();
        let mut entries = given.flat_map(|(i, row)| (0..).map(move |j| (i, j)).zip(row.cells));
        return filled(source, size, padded, &mut entries);
    }
    // Sage counts the columns. Maple would pad a short list to a square.
    let columns = columns.unwrap_or(items.len() / rows.max(1));
    if rows.checked_mul(columns) != Some(items.len()) || sizes.len() == 1 && columns < rows {
        return Err(source.error(data.clone(), format!("{} entries do not fill the stated size", items.len())));
    }
    filled_in_order(source, size, (rows, columns), items)
}

/// `matrix M[2][2] = a, b, c, d`, or one `M[1,1]=a` a line; `None` if it is neither.
pub fn singular(source: &mut Source, body: &Span) -> Result<Option<Cells>> {
    let text = source.at(body);
    let Some((head, _)) = text.get(..text.len().min(100)).and_then(|start| start.split_once('=')) else {
        return Ok(None);
    };
    let Some((name, indices)) = head.trim_end().strip_suffix(']').and_then(|head| head.split_once('[')) else {
        return Ok(None);
    };
    let size = source.span_of(indices);
    let rows = match (
        ["matrix ", "intmat ", "bigintmat "].iter().any(|kind| name.starts_with(kind)),
        indices.split_once("]["),
    ) {
        (true, Some((rows, columns))) => {
            let rows = source.count(&source.span_of(rows.trim()))?;
            let columns = source.count(&source.span_of(columns.trim()))?;
            source.record(body.start..size.start - 1, Reason::NAME);
            let cells = source.split(body.start + head.len() + 1..body.end, b',')?;
            filled_in_order(source, size, (rows, columns), cells)?
        }
        (false, None) if is_name(name) => {
            let entry = |line: Span| {
                let parts =
                    source.at(&line).strip_prefix(name).and_then(|rest| rest.strip_prefix('[')?.split_once(']'));
                let (indices, value) = parts
                    .and_then(|(indices, rest)| Some((indices, rest.trim_start().strip_prefix('=')?)))
                    .ok_or_else(|| source.error(line.clone(), format!("expected {name}[i,j]=…")))?;
                source.take_as_layout(line.start..line.start + name.len());
                Ok((place(source, source.span_of(indices))?, source.span_of(value)))
            };
            let entries = source.split_lines(body.clone(), b";")?.into_iter().map(entry).collect::<Result<Vec<_>>>()?;
            let shape = entries
                .iter()
                .fold((0, 0), |shape, ((i, j), _)| (i.wrapping_add(1).max(shape.0), j.wrapping_add(1).max(shape.1)));
            if shape.0.checked_mul(shape.1) != Some(entries.len()) {
                return Err(source.error_at_end(format!(
                    "{} entries do not fill a {}×{} matrix",
                    entries.len(),
                    shape.0,
                    shape.1
                )));
            }
            filled(source, size, shape, &mut entries.into_iter())?
        }
        _ => return Ok(None),
    };
    source.form = TextForm::Constructor;
    source.recognise(Dialect::Singular);
    Ok(Some(rows))
}
