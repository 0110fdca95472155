//! Results that are not multiplied out, as lines `t1 = …` and then the results in those.

use super::formula::{Binding, MOST_INLINED, Phrase, Phrases, Syntax, stem_of_temporaries};
use super::{Format, Item, Out, Printable, Printer, atoms, names};
use crate::domain::{Context, Quotient};
use crate::formula::{Formula, Schedule, Signed};
use crate::integer::Rational;
use crate::jobs::formulas::{Opening, Translator, harmonics, scaling};
use crate::poly::{Fraction, Poly};
use crate::text::read_atom;
use crate::{Error, Result};
use std::sync::Arc;

/// A formula has an output for each place of a matrix, also for its zeros.
const MAX_OUTPUTS: usize = 1 << 25;
/// Two integers of which one is longer are not combined, and Python must not divide them as its own.
const SHORT_BITS: u64 = 60;

/// The sum of products in each place.
fn sums(value: &Printable, context: &Context) -> Result<Vec<Vec<Fraction>>> {
    let of_quotient = |quotient: &Quotient| Result::Ok(vec![quotient.clone().into_fraction(context)?]);
    let of_products = |products: &Vec<super::Product>| Vec::from_iter(products.iter().map(super::as_fraction));
    Ok(match value {
        Printable::Quotient(quotient) => vec![of_quotient(quotient)?],
        Printable::Factored(products) => vec![of_products(products)],
        Printable::Matrix(matrix) => matrix.try_map(of_quotient)?.into_grid(Vec::new()).into_entries(),
        Printable::FactoredMatrix(matrix) => matrix.map(of_products).into_grid(Vec::new()).into_entries(),
        Printable::Unexpanded(_) => Vec::new(),
    })
}

pub fn output_count(shape: Option<(usize, usize)>) -> usize {
    shape.map_or(1, |(rows, columns)| rows.saturating_mul(columns))
}

pub fn require_few_outputs(count: usize) -> Result<()> {
    let error = || Error::limit(format!("a formula would have {count} values, over the limit of {MAX_OUTPUTS}"));
    (count <= MAX_OUTPUTS).then_some(()).ok_or_else(error)
}

/// One formula for all the values, whose outputs follow each other.
fn joint_formula(values: &[&Printable], names: &[String], opening: Opening, context: &Context) -> Result<Formula> {
    require_few_outputs(values.iter().map(|value| output_count(value.shape())).fold(0, usize::saturating_add))?;
    let mut translator = Translator::new(opening, read_atom, context);
    let sums = values.iter().map(|value| sums(value, context)).collect::<Result<Vec<_>>>()?;
    let mut sums = Vec::from_iter(sums.into_iter().flatten());
    let expanded = match opening {
        Opening::Floats => {
            let mut names = names.to_vec();
            harmonics::rewrite(&mut sums, &mut names, read_atom, context)?;
            scaling::sums(&sums, &names, &mut translator, context)?
        }
        _ => sums.iter().map(|products| translator.sum_of_products(products, names)).collect::<Result<_>>()?,
    };
    let (mut expanded, mut outputs) = (expanded.into_iter(), Vec::new());
    let mut last: Option<(&Arc<Formula>, Vec<Signed>)> = None;
    for value in values {
        let Printable::Unexpanded(own) = value else {
            outputs.extend(expanded.by_ref().take(output_count(value.shape())));
            continue;
        };
        let known = last.take().filter(|last| Arc::ptr_eq(last.0, &own.formula));
        let all = known.map_or_else(|| own.formula.evaluate(&mut translator), |known| Ok(known.1))?;
        outputs.extend_from_slice(&all[own.outputs.clone()]);
        last = Some((&own.formula, all));
    }
    Ok(translator.builder.formula.restricted_to(&outputs))
}

/// The same for floats. It has only steps that every language has.
pub fn float_formula(values: &[&Printable], names: &[String], context: &Context) -> Result<Formula> {
    let domain = context.domain.as_deref();
    if domain.is_some_and(|domain| domain.field.is_some()) {
        return Err(Error::input("a result modulo a prime has no value in floats"));
    }
    let formula = context.stage("formula", || joint_formula(values, names, Opening::Floats, context))?;
    scaling::require_floats(&formula)?;
    if let Some(relation) = domain.and_then(|domain| domain.stated.first()) {
        context.monitor.note(format!("the formula holds only for arguments that obey the relation `{relation}`"));
    }
    Ok(formula)
}

struct Exact<'a> {
    /// Its names are the formula's variables.
    printer: Printer<'a>,
    temporaries: Vec<String>,
}

impl Syntax for Exact<'_> {
    fn is_associative(&self) -> bool {
        true
    }

    fn number(&self, number: &Rational) -> Phrase {
        let [above, below] = [number.numerator(), number.denominator()].map(|part| Poly::constant(part.clone()));
        let mut text = Vec::new();
        let quotient = Quotient { numerator: above.into(), denominator: below };
        self.printer.quotient(&quotient, None, &mut text).expect("a list takes any text");
        let text = String::from_utf8_lossy(&text);
        match number.is_integer() {
            true if self.printer.format == Format::Python && number.numerator().bits() > SHORT_BITS => {
                Phrase(format!("Integer({text})"), Binding::Operand)
            }
            true => Phrase(text.into(), Binding::Operand),
            false => Phrase(text.into(), Binding::Product),
        }
    }

    fn variable(&self, place: usize) -> String {
        self.printer.names[place].clone()
    }

    fn slot(&self, slot: usize) -> String {
        self.temporaries[slot].clone()
    }

    fn call(&self, function: &str, arguments: Vec<Phrase>) -> Phrase {
        let texts = Vec::from_iter(arguments.into_iter().map(|argument| argument.0));
        let is_power = ["root", crate::domain::atom::POWER].contains(&function);
        Phrase(
            atoms::call(function, &texts, self.printer.format),
            if is_power { Binding::Power } else { Binding::Operand },
        )
    }

    fn power(&self, base: String, exponent: u64) -> String {
        format!("{base}{}{exponent}{}", self.printer.marks.power[0], self.printer.marks.power[1])
    }

    fn bracketed(&self, text: &str) -> String {
        format!("{}{text}{}", self.printer.marks.brackets[0], self.printer.marks.brackets[1])
    }

    fn product(&self, a: String, b: String) -> String {
        let needs_dot = self.printer.format == Format::Latex
            && (b.starts_with(|c: char| c.is_ascii_digit()) || b.starts_with("\\frac"));
        format!("{a}{}{b}", if needs_dot { " \\cdot " } else { self.printer.marks.times })
    }

    fn quotient(&self, a: Phrase, b: Phrase) -> String {
        match self.printer.format {
            Format::Latex => format!("\\frac{{{}}}{{{}}}", a.0, b.0),
            _ => format!("{}/{}", self.within(a, Binding::Product), self.within(b, Binding::Power)),
        }
    }
}

pub fn write(
    format: Format,
    names: &[String],
    items: &[Item],
    is_bare: bool,
    context: &Context,
    out: Out,
) -> Result<()> {
    if matches!(format, Format::Json | Format::Terms | Format::Binary) {
        return Err(Error::input("an unexpanded result has no terms, so it has no format json, terms or binary")
            .hint("use text, python, gp, latex or a format for code"));
    }
    let values = Vec::from_iter(items.iter().map(|item| item.value));
    let formula = joint_formula(&values, names, Opening::Functions, context)?;
    let schedule = Schedule::new(&formula, MOST_INLINED);
    let labels = Vec::from_iter(items.iter().filter_map(|item| item.label));
    let stem = stem_of_temporaries(names.iter().chain(&formula.variables).map(String::as_str).chain(labels.clone()));
    let temporaries =
        (1..=schedule.slot_count).map(|number| names::label(format, &format!("{stem}{number}"))).collect();
    let syntax = Exact { printer: Printer::new(format, &formula.variables, context), temporaries };
    let phrases = Phrases { formula: &formula, schedule: &schedule, syntax: &syntax };
    let mut out = std::io::BufWriter::new(out);
    let mut put = |text: &str| std::io::Write::write_all(&mut out, text.as_bytes());
    for (&step, name) in schedule.statements.iter().zip(&syntax.temporaries) {
        crate::sys::checkpoint();
        put(&format!("{name} = {}\n", phrases.step(step).0))?;
    }
    let mut labels = names::labels(format, &labels, &formula.variables).into_iter();
    let mut outputs = formula.outputs.iter().map(|&output| phrases.value(output).0);
    let [open, between, next_row, close] = syntax.printer.marks.matrix;
    for item in items {
        put(&item.label.and_then(|_| labels.next()).map_or(String::new(), |label| format!("{label} = ")))?;
        let mut row = |columns: usize| Vec::from_iter(outputs.by_ref().take(columns)).join(between);
        put(&match item.value.shape() {
            Some((rows, columns)) => {
                format!("{open}{}{close}", Vec::from_iter((0..rows).map(|_| row(columns))).join(next_row))
            }
            None => row(1),
        })?;
        put(if is_bare { "" } else { "\n" })?;
    }
    Ok(std::io::Write::flush(&mut out)?)
}
