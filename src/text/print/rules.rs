//! A reduction as rules for other programs.

use super::{Format, Out, Printable, Printer, Product, Style, names};
use crate::domain::atom::is_atom;
use crate::domain::{Context, Quotient};
use crate::poly::{Poly, Var};
use crate::runtime::pipeline;
use crate::text::indexed::Unknown;
use crate::text::input::spelling::is_function;
use crate::{Error, Result};
use rustc_hash::FxHashMap;

/// A row of coefficients for each target. A column belongs to a master and to a power of the series' variable.
pub struct RuleTable<'a> {
    pub names: &'a [String],
    pub targets: &'a [Unknown],
    pub columns: Vec<(&'a Unknown, i64)>,
    pub series: Option<Var>,
    pub style: Style,
    /// Gives a row's entries by ascending column.
    pub row: &'a (dyn Fn(usize) -> Vec<(u32, Printable)> + Sync),
}

struct RuleWriter<'a> {
    format: Format,
    table: &'a RuleTable<'a>,
    /// For the coefficients.
    printer: Printer<'a>,
    heads: FxHashMap<&'a str, String>,
}

/// A function or a root of the text format, as Mathematica writes it.
fn in_mathematica(atom: &str, names: &FxHashMap<&str, &str>) -> String {
    let (mut text, mut closings, mut rest) = (String::new(), Vec::new(), atom);
    while let Some(first) = rest.chars().next() {
        let len = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let (word, after) = rest.split_at(len.max(first.len_utf8()));
        rest = after;
        if let Some(arguments) = after.strip_prefix('(').filter(|_| first.is_alphabetic()) {
            let inverse = word.strip_prefix('a').filter(|function| is_function(word) && is_function(function));
            let (prefix, function) = inverse.map_or(("", word), |function| ("Arc", function));
            text +=
                &format!("{prefix}{}{}[", function[..first.len_utf8()].to_uppercase(), &function[first.len_utf8()..]);
            closings.push("]");
            rest = arguments;
        } else {
            closings.extend((word == "(").then_some(")"));
            text += match word {
                ")" => closings.pop().unwrap_or(word),
                "pi" => "Pi",
                _ => names.get(word).unwrap_or(&word),
            };
        }
    }
    text
}

impl RuleTable<'_> {
    pub fn write(&self, format: Format, context: &Context, out: Out) -> Result<()> {
        if !format.is_for_reductions() && !matches!(format, Format::Text | Format::Json) {
            return Err(Error::input("a reduction is written as text, mathematica, form, kira or json, or as code"));
        }
        let writer = RuleWriter::new(format, self, context);
        let [open, between, close] = match format {
            Format::Mathematica => ["{\n", ",\n", if self.targets.is_empty() { "}\n" } else { "\n}\n" }],
            _ => [""; 3],
        };
        out.write_all(open.as_bytes())?;
        let rule = |row: usize| {
            context.monitor.stop_if_cancelled();
            Ok([if row > 0 { between } else { "" }, &writer.rule(row)?].concat())
        };
        pipeline(self.targets.len(), writer.printer.window(), rule, |text| Ok(out.write_all(text.as_bytes())?))?;
        Ok(out.write_all(close.as_bytes())?)
    }

    /// The masters of the columns, each on a line or in a list.
    pub fn write_masters(&self, format: Format, context: &Context, out: Out) -> Result<()> {
        let writer = RuleWriter::new(format, self, context);
        let masters = Vec::from_iter(self.columns.iter().map(|column| writer.unknown(column.0)));
        let text = match format {
            Format::Mathematica => format!("{{{}}}\n", masters.join(",\n ")),
            Format::Json => format!("[{}]\n", masters.join(",")),
            _ => masters.into_iter().map(|master| master + "\n").collect(),
        };
        Ok(out.write_all(text.as_bytes())?)
    }
}

impl<'a> RuleWriter<'a> {
    fn new(format: Format, table: &'a RuleTable<'a>, context: &'a Context) -> Self {
        let mut printer =
            Printer::new(if format == Format::Json { format } else { Format::Text }, table.names, context);
        printer.style = table.style;
        let mut heads = FxHashMap::default();
        if matches!(format, Format::Mathematica | Format::Form) {
            let unknowns = table.targets.iter().chain(table.columns.iter().map(|column| column.0));
            let mut families =
                Vec::from_iter(unknowns.filter(|unknown| unknown.as_weight().is_none()).map(Unknown::head));
            families.sort_unstable();
            families.dedup();
            let plain = Vec::from_iter(table.names.iter().filter(|name| !is_atom(name)).map(String::as_str));
            let mut given = Vec::from_iter(plain.iter().chain(&families).map(|name| name.to_string()));
            // FORM cannot have a symbol and a function of one name.
            for family in
                given[plain.len()..].iter_mut().filter(|name| format == Format::Form && plain.contains(&name.as_str()))
            {
                family.push('_');
            }
            let spelled = names::alphanumeric(format, &given);
            let changed = plain.iter().chain(&families).zip(&spelled).filter(|(name, spelled)| *name != spelled);
            let changed = Vec::from_iter(changed.map(|(name, spelled)| format!("`{name}` as `{spelled}`")));
            if !changed.is_empty() {
                context
                    .monitor
                    .note(format!("this format cannot take some names, so it writes {}", changed.join(", ")));
            }
            let renamed = FxHashMap::from_iter(plain.iter().copied().zip(spelled.iter().map(String::as_str)));
            for (name, text) in table.names.iter().zip(&mut printer.names) {
                match renamed.get(name.as_str()) {
                    Some(spelled) => *text = spelled.to_string(),
                    None if format == Format::Mathematica => *text = in_mathematica(text, &renamed),
                    None => {}
                }
            }
            heads.extend(families.into_iter().zip(spelled[plain.len()..].iter().cloned()));
        }
        Self { format, table, printer, heads }
    }

    fn unknown(&self, unknown: &Unknown) -> String {
        let head = || if unknown.as_weight().is_some() { "Tuserweight" } else { &self.heads[unknown.head()] };
        match (self.format, unknown.as_weight()) {
            (Format::Mathematica, _) => format!("{}[{}]", head(), unknown.arguments()),
            (Format::Form, _) => format!("{}({})", head(), unknown.arguments().replace(['{', '}'], "")),
            (Format::Kira, Some(weight)) => weight.to_string(),
            (Format::Json, _) => names::label(Format::Json, &unknown.to_string()),
            _ => unknown.to_string(),
        }
    }

    fn text(&self, value: &Printable) -> Result<String> {
        let mut text = Vec::new();
        self.printer.value(value, &mut text)?;
        Ok(String::from_utf8(text).expect("names and numbers are text"))
    }

    /// The power of the series' variable, as a further factor.
    fn power(&self, order: i64) -> String {
        let name = self.table.series.map_or("", |var| &self.printer.names[var as usize]);
        match order {
            0 => String::new(),
            1 => format!("*{name}"),
            2.. => format!("*{name}^{order}"),
            _ => format!("*{name}^({order})"),
        }
    }

    fn rule(&self, row: usize) -> Result<String> {
        let target = self.unknown(&self.table.targets[row]);
        let mut text = match self.format {
            Format::Mathematica => format!("{target} -> "),
            Format::Form => format!("id {target} ="),
            Format::Kira => format!("{target}*(-1)\n"),
            Format::Json => {
                format!("{{\"name\":{target},\"variables\":[{}],\"combination\":[", self.printer.names.join(","))
            }
            _ => format!("{target} = "),
        };
        let entries = (self.table.row)(row);
        for (index, (column, value)) in entries.iter().rev().enumerate() {
            let (master, order) = self.table.columns[*column as usize];
            self.term(&mut text, index == 0, &self.unknown(master), order, value)?;
        }
        text += match (self.format, entries.is_empty()) {
            (Format::Mathematica, true) => "0",
            (Format::Mathematica, false) => "",
            (Format::Form, true) => " 0;\n",
            (Format::Form, false) => ";\n",
            (Format::Json, _) => "]}\n",
            (Format::Text, true) => "0\n",
            _ => "\n",
        };
        Ok(text)
    }

    fn term(&self, text: &mut String, is_first: bool, master: &str, order: i64, value: &Printable) -> Result<()> {
        let power = self.power(order);
        if self.format == Format::Form {
            let [above, below] = sides(value).map(|side| self.text(&side));
            text.extend([" + ", master, "*(num(", &above?, ")*den(", &below?, "))", &power]);
            return Ok(());
        }
        let coefficient = self.text(value)?;
        let plus = if is_first { "" } else { " + " };
        match self.format {
            Format::Json => {
                let order = if self.table.series.is_some() { format!("\"order\":{order},") } else { String::new() };
                text.extend([if is_first { "" } else { "," }, "{\"master\":", master, ",", &order, &coefficient, "}"]);
            }
            Format::Mathematica => text.extend([plus, master, "*(", &coefficient, ")", &power]),
            Format::Kira if order == 0 => text.extend([master, "*(", &coefficient, ")\n"]),
            Format::Kira => text.extend([master, "*((", &coefficient, ")", &power, ")\n"]),
            _ if is_sum(&coefficient) => text.extend([plus, "(", &coefficient, ")", &power, "*", master]),
            _ => {
                let magnitude = coefficient.strip_prefix('-');
                let sign = magnitude.map_or(plus, |_| if is_first { "-" } else { " - " });
                match (magnitude.unwrap_or(&coefficient), power.strip_prefix('*')) {
                    ("1", None) => text.extend([sign, master]),
                    ("1", Some(power)) => text.extend([sign, power, "*", master]),
                    (magnitude, _) => text.extend([sign, magnitude, &power, "*", master]),
                }
            }
        }
        Ok(())
    }
}

/// A sum has a blank outside its brackets.
fn is_sum(text: &str) -> bool {
    let mut depth = 0;
    memchr::memchr3_iter(b'(', b')', b' ', text.as_bytes()).any(|at| {
        depth += i32::from(text.as_bytes()[at] == b'(') - i32::from(text.as_bytes()[at] == b')');
        depth == 0 && text.as_bytes()[at] == b' '
    })
}

/// The numerator and the denominator.
fn sides(value: &Printable) -> [Printable; 2] {
    match value {
        Printable::Factored(products) => [1, -1].map(|sign| {
            let powers = products.iter().flatten().map(|(base, exponent)| (base.clone(), exponent * sign));
            Printable::Factored(vec![powers.filter(|power| power.1 > 0).collect::<Product>()])
        }),
        Printable::Quotient(quotient) => {
            let numerator = Quotient { numerator: quotient.numerator.clone(), denominator: Poly::one() };
            [numerator, quotient.denominator.clone().into()].map(Printable::Quotient)
        }
        _ => unreachable!("a coefficient is no matrix"),
    }
}
