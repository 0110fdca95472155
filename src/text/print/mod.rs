//! Results in each format. Long polynomials are rendered in parallel, a chunk at a time, and written in order.

mod atoms;
mod code;
mod decimals;
mod format;
mod formula;
mod languages;
mod lines;
mod matrix;
mod monomial;
mod names;
mod printable;
mod rules;
mod solutions;
mod sum;
mod terms;

pub use format::Format;
pub use formula::{is_temporary, stem_of_temporaries};
pub use lines::{float_formula, output_count, require_few_outputs};
pub use printable::{Item, Printable, Product, Style, as_fraction};
pub use rules::RuleTable;
pub use solutions::{SolutionLine, write_solutions};
pub use sum::OpenSum;

use super::binary::{self, BinaryFrame, StoredDomain};
use crate::Result;
use crate::domain::atom::is_atom;
use crate::domain::{Context, Domain, Quotient, atom};
use crate::field::Field;
use crate::integer::{Denominator, Int};
use crate::poly::{Poly, Var};
use crate::reconstruct::Terms;
use crate::runtime::pipeline;
use atoms::Constants;
use rustc_hash::FxHashSet;
use std::io::Write;

pub type Out<'a> = &'a mut (dyn Write + Send);

fn note_renamed_labels(format: Format, labels: &[&str], spelled: &[String], context: &Context) {
    let renamed = labels.iter().zip(spelled).filter(|(label, spelled)| *label != spelled);
    let renamed = Vec::from_iter(renamed.map(|(label, spelled)| format!("`{label}` as `{spelled}`")));
    if matches!(format, Format::Python | Format::Gp) && !renamed.is_empty() {
        context.monitor.note(format!("this format cannot assign to some names, so it writes {}", renamed.join(", ")));
    }
}

/// The marks around and between the parts of a value.
struct Marks {
    fraction: [&'static str; 3],
    matrix: [&'static str; 4],
    brackets: [&'static str; 2],
    times: &'static str,
    power: [&'static str; 2],
}

fn marks(format: Format) -> Marks {
    let text = Marks {
        fraction: ["(", ")/(", ")"],
        matrix: ["[[", ", ", "], [", "]]"],
        brackets: ["(", ")"],
        times: "*",
        power: ["^", ""],
    };
    match format {
        Format::Terms => {
            Marks { fraction: ["(\n", "\n)/(\n", "\n)"], matrix: ["[[\n", "\n,\n", "\n], [\n", "\n]]"], ..text }
        }
        Format::Gp => Marks { matrix: ["Mat([", ", ", "; ", "])"], ..text },
        Format::Python => Marks { power: ["**", ""], ..text },
        Format::Json => {
            Marks { fraction: ["", ",\"denominator\":", ""], matrix: ["\"matrix\":[[{", "},{", "}],[{", "}]]"], ..text }
        }
        Format::Latex => Marks {
            fraction: ["\\frac{", "}{", "}"],
            matrix: ["\\begin{pmatrix} ", " & ", " \\\\ ", " \\end{pmatrix}"],
            brackets: ["\\left(", "\\right)"],
            times: " ",
            power: ["^{", "}"],
        },
        _ => text,
    }
}

pub struct Printer<'a> {
    format: Format,
    marks: Marks,
    /// As the format spells them.
    names: Vec<String>,
    /// That of the item that is being written.
    style: Style,
    context: &'a Context,
}

impl<'a> Printer<'a> {
    pub fn new(format: Format, names: &[String], context: &'a Context) -> Self {
        Self::beside(format, names, &|_| true, Constants::default(), context)
    }

    /// The same for the arguments of a function, in a document that may have a variable `I`. Only the roots and
    /// functions that `occur` can be printed.
    fn beside(
        format: Format,
        names: &[String],
        occurs: &dyn Fn(Var) -> bool,
        outer: Constants,
        context: &'a Context,
    ) -> Self {
        let is_i_taken =
            outer.is_i_taken || names.iter().any(|name| name == "I" || format == Format::Latex && name == "i");
        let has_pi = outer.has_pi
            || context.domain.as_ref().is_some_and(|domain| domain.has_pi)
            || names.iter().any(|name| is_atom(name) && names::holds_pi(name));
        let pi = names::pi(format);
        let is_pi = |name: &str| pi.is_some() && has_pi && atom::is_pi(name);
        let mut spelled = names::spelled(format, names);
        for (_, spelled) in names.iter().zip(&mut spelled).filter(|(name, _)| is_pi(name)) {
            *spelled = pi.unwrap_or_default().into();
        }
        let is_wanted = |var: Var, name: &str| is_atom(name) && occurs(var) && format != Format::Binary;
        for ((_, name), spelled) in (0..).zip(names).zip(&mut spelled).filter(|((var, name), _)| is_wanted(*var, name))
        {
            let text = atoms::spelled(name, format, Constants { is_i_taken, has_pi }, context)
                .unwrap_or_else(|_| name.clone());
            *spelled = if format == Format::Json { names::label(format, &text) } else { text };
        }
        let renamed = names
            .iter()
            .zip(&spelled)
            .filter(|(name, spelled)| format == Format::Gp && name != spelled && !is_atom(name) && !is_pi(name));
        let renamed: Vec<String> = renamed.map(|(name, spelled)| format!("`{name}` as `{spelled}`")).collect();
        if !renamed.is_empty() {
            context.monitor.note(format!("PARI/GP cannot take some names, so this writes {}", renamed.join(", ")));
        }
        Self { format, marks: marks(format), names: spelled, style: Style::default(), context }
    }

    /// How many pieces of text may wait to be written.
    fn window(&self) -> usize {
        3 * self.context.threads - 2
    }

    /// A whole file, or with `is_bare` its one value without a line's end.
    pub fn write(
        format: Format,
        names: &[String],
        items: &[Item<'a>],
        is_bare: bool,
        context: &Context,
        out: Out,
    ) -> Result<()> {
        if format.is_code() {
            return code::write(format, names, items, context, out);
        } else if items.iter().any(|item| matches!(item.value, Printable::Unexpanded(_))) {
            return lines::write(format, names, items, is_bare, context, out);
        }
        items.iter().try_for_each(|item| matrix::require_writable(item.value, format))?;
        let mut merger = atoms::Merger::new(names).filter(|_| !matches!(format, Format::Binary | Format::Json));
        let merged = merger.as_mut().map(|merger| Vec::from_iter(items.iter().map(|item| merger.value(item.value))));
        let labels = Vec::from_iter(items.iter().filter_map(|item| item.label));
        let spelled = names::labels(format, &labels, if labels.is_empty() { &[] } else { names });
        note_renamed_labels(format, &labels, &spelled, context);
        let mut spelled = spelled.iter().map(String::as_str);
        let as_written = |(index, item): (usize, &Item<'a>)| Item {
            label: item.label.and_then(|_| spelled.next()),
            value: merged.as_ref().map_or(item.value, |all| &all[index]),
            style: item.style,
        };
        let items = Vec::from_iter(items.iter().enumerate().map(as_written));
        let printer = Printer::new(format, merger.as_ref().map_or(names, |merger| &merger.names), context);
        if is_bare {
            Printer { style: items[0].style, ..printer }.value(items[0].value, out)
        } else {
            printer.document(&items, out)
        }
    }

    /// The labels are spelled for the format.
    fn document(mut self, items: &[Item], out: Out) -> Result<()> {
        // In GP a label is an assignment. A quote keeps a variable of the same name free.
        let labels =
            FxHashSet::from_iter(items.iter().filter_map(|item| item.label).filter(|_| self.format == Format::Gp));
        let is_label = |name: &String| labels.contains(name.as_str());
        self.names =
            self.names.iter().map(|name| if is_label(name) { format!("'{name}") } else { name.clone() }).collect();
        let has_factored_matrix = items.iter().any(|item| matches!(item.value, Printable::FactoredMatrix(_)));
        self.open(has_factored_matrix, out)?;
        for (index, item) in items.iter().enumerate() {
            self.style = item.style;
            self.open_item(index, item.label, out)?;
            self.value(item.value, out)?;
            self.close_item(out)?;
        }
        self.close(out)
    }

    fn open(&self, has_factored_matrix: bool, out: Out) -> Result<()> {
        if self.format != Format::Binary {
            return Ok(());
        }
        let stored = |domain: &Domain| StoredDomain {
            modulus: domain.field.map(|field| field.prime()),
            relations: domain.stated.clone(),
        };
        let domain = self.context.domain.as_deref().map(stored).unwrap_or_default();
        Ok(binary::write_header(&self.names, &domain, has_factored_matrix, out)?)
    }

    fn close(&self, out: Out) -> Result<()> {
        self.put(BinaryFrame::End, "", out)
    }

    /// Writes the frame or the text, whichever the format takes.
    fn put(&self, frame: BinaryFrame, text: &str, out: Out) -> Result<()> {
        Ok(if self.format == Format::Binary { frame.write(out) } else { out.write_all(text.as_bytes()) }?)
    }

    fn open_item(&self, index: usize, label: Option<&str>, out: Out) -> Result<()> {
        let text = match (self.format, label) {
            (Format::Json, name) => format!(
                "{{{}{}\"variables\":[{}],",
                name.map_or(String::new(), |name| format!("\"name\":{name},")),
                self.style.digits.map_or(String::new(), |digits| format!("\"digits\":{digits},")),
                self.names.join(",")
            ),
            (Format::Terms, name) => format!(
                "{}{}",
                if index > 0 { "\n" } else { "" },
                name.map_or(String::new(), |name| format!("{name} =\n"))
            ),
            (_, name) => name.map_or(String::new(), |name| format!("{name} = ")),
        };
        self.put(BinaryFrame::Item(label.unwrap_or("").into()), &text, out)
    }

    fn close_item(&self, out: Out) -> Result<()> {
        Ok(out.write_all(match self.format {
            Format::Binary => b"",
            Format::Json => b"}\n",
            _ => b"\n",
        })?)
    }

    /// The start of a file with one polynomial, whose terms follow through `more_terms`.
    pub fn open_stream(&self, out: Out) -> Result<()> {
        self.open(false, out)?;
        self.open_item(0, None, out)?;
        self.put(BinaryFrame::Quotient, if self.format == Format::Json { "\"terms\":[" } else { "" }, out)
    }

    pub fn close_stream(&self, sum: OpenSum, out: Out) -> Result<()> {
        sum.finish(out)?;
        self.put(BinaryFrame::EndOfTerms, if self.format == Format::Json { "]" } else { "" }, out)?;
        if self.format == Format::Binary {
            self.polynomial(&Poly::one().into(), Denominator::ONE, out)?;
        }
        self.close_item(out)?;
        self.close(out)
    }

    pub fn value(&self, value: &Printable, out: Out) -> Result<()> {
        match value {
            Printable::Quotient(quotient) => self.quotient(quotient, None, out),
            Printable::Factored(products) => self.sum_of_products(products, out),
            _ => self.matrix(value, false, out),
        }
    }

    fn sum_of_products(&self, products: &[Product], out: Out) -> Result<()> {
        if matches!(self.format, Format::Json | Format::Binary) {
            self.listed_products(products, out)
        } else {
            self.products(products, out)
        }
    }

    fn quotient(&self, quotient: &Quotient, cancelling: Option<&Int>, out: Out) -> Result<()> {
        let digits = self.style.digits.filter(|_| !matches!(self.format, Format::Json | Format::Binary));
        if let Some(text) =
            digits.and_then(|digits| decimals::complex(quotient, digits, self.format, &self.names, self.marks.times))
        {
            return Ok(out.write_all(text.as_bytes())?);
        }
        self.put(BinaryFrame::Quotient, if self.format == Format::Json { "\"terms\":" } else { "" }, out)?;
        if let Some(value) = quotient.denominator.as_constant().filter(|_| self.format != Format::Binary) {
            return self.polynomial(
                &quotient.numerator,
                Denominator { value, cancelling: cancelling.filter(|_| !value.is_one()).unwrap_or(value) },
                out,
            );
        }
        let [open, between, close] = if self.format == Format::Binary { [""; 3] } else { self.marks.fraction };
        out.write_all(open.as_bytes())?;
        self.polynomial(&quotient.numerator, Denominator::ONE, out)?;
        out.write_all(between.as_bytes())?;
        self.polynomial(&quotient.denominator.clone().into(), Denominator::ONE, out)?;
        Ok(out.write_all(close.as_bytes())?)
    }

    fn listed_products(&self, products: &[Product], out: Out) -> Result<()> {
        let json = self.format == Format::Json;
        self.put(BinaryFrame::Sum(products.len() as u64), "\"sum\":[", out)?;
        for (index, product) in products.iter().enumerate() {
            self.put(BinaryFrame::Product(product.len() as u64), if index > 0 { ",[" } else { "[" }, out)?;
            for (index, (base, exponent)) in product.iter().enumerate() {
                self.put(
                    BinaryFrame::Power(*exponent),
                    &format!("{}{{\"power\":{exponent},\"terms\":", if index > 0 { "," } else { "" }),
                    out,
                )?;
                self.polynomial(&base.clone().into(), Denominator::ONE, out)?;
                out.write_all(if json { b"}" } else { b"" })?;
            }
            out.write_all(if json { b"]" } else { b"" })?;
        }
        Ok(out.write_all(if json { b"]" } else { b"" })?)
    }

    fn products(&self, products: &[Product], out: Out) -> Result<()> {
        let inline = Self {
            format: if self.format == Format::Terms { Format::Text } else { self.format },
            marks: marks(self.format),
            names: self.names.clone(),
            style: if self.style.is_collected { self.style } else { Style::default() },
            context: self.context,
        };
        let mut sum = OpenSum::new(self.format);
        for product in products {
            let (negative, text) = inline.product(product, products.len() > 1)?;
            sum.push(
                [&[self.format.separator(), if negative { b'-' } else { b'+' }, b' '], text.as_bytes()].concat(),
                out,
            )?;
        }
        sum.finish(out)
    }

    /// The sign and the rest.
    fn product(&self, product: &Product, in_sum: bool) -> Result<(bool, String)> {
        let mut negative = false;
        let mut sides = [Vec::new(), Vec::new()];
        for (base, exponent) in product {
            let flip = base.is_constant() && base.leading_coefficient().is_negative();
            negative ^= flip && exponent % 2 != 0;
            let base = if flip { -base.clone() } else { base.clone() };
            let mut text = Vec::new();
            self.polynomial(&base.clone().into(), Denominator::ONE, &mut text)?;
            let mut text = String::from_utf8_lossy(&text).into_owned();
            let alone = *exponent == 1 && product.len() == 1 && !in_sum;
            let is_bare = base.variables().first().is_some_and(|&var| base == Poly::variable(var))
                && (exponent.abs() == 1 || !monomial::is_power(&text));
            if !alone && !base.is_constant() && !is_bare {
                text = format!("{}{text}{}", self.marks.brackets[0], self.marks.brackets[1]);
            }
            if exponent.abs() > 1 {
                text += &format!("{}{}{}", self.marks.power[0], exponent.abs(), self.marks.power[1]);
            }
            sides[usize::from(*exponent < 0)].extend((!base.is_one()).then_some(text));
        }
        let numbers = product.iter().all(|factor| factor.0.is_constant());
        let times = match self.format {
            Format::Latex if numbers => " \\cdot ",
            _ if numbers => " * ",
            _ => self.marks.times,
        };
        let [above, below] =
            [&sides[0], &sides[1]].map(|side| if side.is_empty() { "1".into() } else { side.join(times) });
        let text = match (self.format, sides[1].len()) {
            (_, 0) => above,
            (Format::Latex, _) => format!("\\frac{{{above}}}{{{below}}}"),
            (Format::Python, _) if numbers => format!("Rational({above}, {below})"),
            (_, 1) => format!("{above}/{below}"),
            _ => format!("{above}/({below})"),
        };
        Ok((negative, text))
    }

    fn polynomial(&self, terms: &Terms, denominator: Denominator, out: Out) -> Result<()> {
        let json = self.format == Format::Json;
        let mut sum = OpenSum::new(self.format);
        out.write_all(if json { b"[" } else { b"" })?;
        match (self.format, self.style.main, terms) {
            (Format::Binary, ..) => binary::write_terms(terms, 2 * self.context.threads, out)?,
            (_, Some(main), Terms::Expanded(poly)) => {
                for (exponent, part) in poly.split(main).into_iter().rev() {
                    let power = Poly::variable(main).pow(exponent);
                    if self.style.is_collected
                        && exponent > 0
                        && part.len() > 1
                        && !json
                        && self.format != Format::Terms
                    {
                        sum.push(self.collected(power, part, denominator)?, out)?;
                    } else {
                        self.more_terms(&part.times(&power).into(), denominator, &mut sum, out)?;
                    }
                }
            }
            _ => self.more_terms(terms, denominator, &mut sum, out)?,
        }
        sum.finish(out)?;
        self.put(BinaryFrame::EndOfTerms, if json { "]" } else { "" }, out)
    }

    /// A power times its coefficient in brackets, as one term of a sum.
    fn collected(&self, power: Poly, coefficient: Poly, denominator: Denominator) -> Result<Vec<u8>> {
        let mut text = vec![self.format.separator(), b'+', b' '];
        self.polynomial(&power.into(), Denominator::ONE, &mut text)?;
        text.extend([self.marks.times, self.marks.brackets[0]].concat().bytes());
        self.polynomial(&coefficient.into(), denominator, &mut text)?;
        text.extend(self.marks.brackets[1].bytes());
        Ok(text)
    }

    /// Continues a polynomial.
    pub fn more_terms(&self, terms: &Terms, denominator: Denominator, sum: &mut OpenSum, out: Out) -> Result<()> {
        let render = |index| {
            self.context.monitor.stop_if_cancelled();
            terms.with_chunk(index, |poly, range| {
                terms::render(self.format, &self.marks, &self.names, poly, range, denominator)
            })
        };
        let mut write = |text: Vec<u8>| sum.push(text, out);
        match terms.chunk_count() {
            1 => write(render(0)?),
            count => pipeline(count, self.window(), render, write),
        }
    }
}
