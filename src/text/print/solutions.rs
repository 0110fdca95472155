//! Solutions of polynomial equations, one on each line.

use super::{Format, Item, Out, Printable, Printer, Style};
use crate::Result;
use crate::domain::Context;
use crate::poly::{Poly, Var};

pub struct SolutionLine<'a> {
    /// Each has its unknown's name for a label.
    pub values: Vec<Item<'a>>,
    /// The polynomial at whose roots they hold.
    pub relation: Option<Item<'a>>,
    pub multiplicity: usize,
}

/// What stands before the line, between a name and its value, between two unknowns, around the relation, and at the end.
fn marks(format: Format) -> [&'static str; 6] {
    match format {
        Format::Python => ["{", ": ", ", ", ", 'where': ", "", "}"],
        Format::Gp => ["Mat([", ", ", "; ", "; \"where\", ", "", "])"],
        Format::Latex => ["", " = ", ", \\quad ", ", \\quad \\text{where } ", " = 0", ""],
        Format::Json => ["{\"solution\":[", "", ",", ",\"where\":", "", "}"],
        _ => ["", " = ", ", ", ", where ", " = 0", ""],
    }
}

pub fn write_solutions(
    format: Format,
    names: &[String],
    lines: &[SolutionLine],
    context: &Context,
    out: Out,
) -> Result<()> {
    if matches!(format, Format::Terms | Format::Binary) || format.is_code() {
        let items = lines.iter().flat_map(|line| {
            line.values.iter().copied().chain(line.relation.map(|item| Item { label: Some("where"), ..item }))
        });
        return Printer::write(format, names, &Vec::from_iter(items), false, context, out);
    }
    let [start, equals, separator, before_relation, after_relation, end] = marks(format);
    let write = |item: Item, out: Out| {
        if format != Format::Json {
            return Printer::write(format, names, &[Item { label: None, ..item }], true, context, out);
        }
        let mut object = Vec::new();
        Printer::write(format, names, &[item], false, context, &mut object)?;
        Ok(out.write_all(object.trim_ascii_end())?)
    };
    let mut spelled = Vec::new();
    for label in lines.iter().take(1).flat_map(|line| &line.values).map(|item| item.label) {
        let var = names.iter().position(|name| Some(name.as_str()) == label).filter(|_| format != Format::Json);
        let mut text = Vec::new();
        if let Some(var) = var {
            let value = Printable::Quotient(Poly::variable(var as Var).into());
            write(Item { label: None, value: &value, style: Style::default() }, &mut text)?;
        }
        spelled.push(text);
    }
    for line in lines {
        out.write_all(start.as_bytes())?;
        for (index, (item, name)) in line.values.iter().zip(&spelled).enumerate() {
            out.write_all(&[if index > 0 { separator.as_bytes() } else { b"" }, name, equals.as_bytes()].concat())?;
            write(*item, out)?;
        }
        if format == Format::Json {
            write!(out, "],\"multiplicity\":{}", line.multiplicity)?;
        }
        if let Some(relation) = line.relation {
            out.write_all(before_relation.as_bytes())?;
            write(relation, out)?;
            out.write_all(after_relation.as_bytes())?;
        }
        writeln!(out, "{end}")?;
    }
    Ok(())
}
