//! An input as the reader understands it.

use super::coefficients::resolved;
use super::engine::Engine;
use super::matrix::Matrix;
use super::operand::Operand;
use super::outcome::Outcome;
use super::reading::Text;
use super::system::System;
use super::value::Value;
use crate::domain::atom::is_atom;
use crate::domain::{Context, Quotient};
use crate::text::{Dialect, Format, Printable, Printer, Skipped, StoredDomain, TextForm};
use crate::{Result, poly};
use std::fmt;

/// What [`Engine::read`] made of a text. `Display` describes it in lines for people.
#[derive(Clone)]
pub struct Reading {
    input: Operand,
    dialect: Dialect,
    form: TextForm,
    skipped: Vec<Skipped>,
    domain: String,
    variables: Vec<String>,
    /// In the normal form of the domain. A sparse matrix has none, since it is never filled in unasked.
    values: Vec<Value>,
    /// A sparse matrix, by its entries.
    listing: Option<String>,
}

impl Reading {
    /// The matrix, if the text is one.
    pub fn matrix(&self) -> Option<&Matrix> {
        if let Operand::Matrix(matrix) = &self.input { Some(matrix) } else { None }
    }

    /// The equations or expressions, if the text is no matrix.
    pub fn system(&self) -> Option<&System> {
        if let Operand::Expressions(system) = &self.input { Some(system) } else { None }
    }

    /// The dialect that was stated or recognised; `Plain` for a spelling that many systems share.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The coefficients in words, such as `rationals with sqrt(2)`.
    pub fn domain(&self) -> &str {
        &self.domain
    }

    /// The names of the variables, in natural order, without roots and functions.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// All that was skipped or joined, in the order of the lines.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// The matrix, or the difference of each equation's sides, for [`Engine::write`].
    pub fn values(&self) -> &[Value] {
        &self.values
    }
}

fn normal_values(input: &Operand, context: &Context) -> Result<(Vec<Value>, Context)> {
    let (system, pattern) = match input {
        Operand::Matrix(matrix) => {
            let present = matrix.0.entries.present();
            let expressions = present.values().cloned().collect();
            (poly::System { names: matrix.0.names.clone(), expressions }, Some(present))
        }
        Operand::Expressions(system) => (system.0.clone(), None),
    };
    let stored = StoredDomain::modulo(input.modulus());
    let (poly::System { names, expressions }, context) = resolved(system, &stored, &[], context)?;
    let quotients = expressions.into_iter().map(|expression| Quotient::from_fraction(expression, &context));
    let mut quotients = quotients.collect::<Result<Vec<_>>>()?.into_iter();
    let printables = match pattern {
        Some(pattern) => vec![Printable::Matrix(pattern.with_values(&mut quotients, |entry| !entry.is_zero()))],
        None => quotients.map(Printable::Quotient).collect(),
    };
    Ok((printables.into_iter().map(|printable| Value::new(&names, printable).of_domain(&context)).collect(), context))
}

fn listing(value: &Value, context: &Context) -> Result<String> {
    let mut bytes = Vec::new();
    Printer::new(Format::Text, &value.names, context).listed(&*value.held(context)?, &mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

fn domain_in_words(input: &Operand, context: &Context) -> String {
    let is_whole = matches!(input, Operand::Matrix(matrix) if matrix.0.entries.is_light());
    let mut words = match input.modulus().or(context.options.modulus) {
        Some(modulus) => format!("integers modulo {modulus}"),
        None if is_whole => "integers".into(),
        None => "rationals".into(),
    };
    let names = context.domain.as_ref().map_or(&[][..], |domain| &domain.names);
    let atoms = Vec::from_iter(names.iter().map(String::as_str).filter(|name| is_atom(name)));
    if !atoms.is_empty() {
        words += &format!(" with {}", atoms.join(", "));
    }
    let equation =
        |relation: &String| if relation.contains('=') { relation.clone() } else { format!("{relation} = 0") };
    if !context.options.relations.is_empty() {
        words += &format!(", where {}", Vec::from_iter(context.options.relations.iter().map(equation)).join(", "));
    }
    words
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = &self.values;
        writeln!(f, "dialect: {} ({})", format!("{:?}", self.dialect).to_lowercase(), self.form)?;
        match self.matrix().map(|matrix| (matrix.shape(), &matrix.0.entries)) {
            Some(((rows, columns), entries)) if entries.is_sparse() => {
                writeln!(f, "shape: {rows}×{columns} matrix, sparse with {} entries", entries.count_present())
            }
            Some(((rows, columns), _)) => writeln!(f, "shape: {rows}×{columns} matrix"),
            None => writeln!(f, "shape: {} equation{}", values.len(), if values.len() == 1 { "" } else { "s" }),
        }?;
        writeln!(f, "domain: {}", self.domain)?;
        writeln!(
            f,
            "variables: {}",
            if self.variables.is_empty() { "none".into() } else { self.variables.join(", ") }
        )?;
        self.skipped.iter().try_for_each(|skipped| writeln!(f, "{skipped}"))?;
        if let Some(listing) = &self.listing {
            return writeln!(f, "{listing}");
        }
        values.iter().try_for_each(|value| writeln!(f, "{value}{}", if self.system().is_some() { " = 0" } else { "" }))
    }
}

impl fmt::Debug for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reading")
            .field("dialect", &self.dialect)
            .field("skipped", &self.skipped)
            .finish_non_exhaustive()
    }
}

impl Engine {
    /// Reads a matrix or equations, and tells how. [`Text::of_matrix`] and [`Text::of_equations`] state which it is.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let reading = engine.read(polydet::Text::new("paste", "M = {{x, 1}, {2 y, 0}} (* draft *)"))?.into_value()?;
    /// assert_eq!(reading.dialect(), polydet::Dialect::Mathematica);
    /// assert_eq!(reading.matrix().unwrap().shape(), (2, 2));
    /// assert_eq!(reading.skipped().len(), 2);
    ///
    /// let mut converted = Vec::new();
    /// engine.write(reading.values(), polydet::Format::Gp, &mut converted)?;
    /// assert_eq!(converted, b"Mat([x, 1; 2*y, 0])\n");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn read(&self, text: Text) -> Result<Outcome<Reading>> {
        self.perform(|context| {
            let (input, source) = text.read_either(context)?;
            let is_sparse = matches!(&input, Operand::Matrix(matrix) if matrix.0.entries.is_sparse());
            let (values, context) = normal_values(&input, context)?;
            let listing = is_sparse.then(|| listing(&values[0], &context)).transpose()?;
            let variables = input.names().iter().filter(|name| !is_atom(name)).cloned().collect();
            Ok(Reading {
                dialect: source.shown_dialect(),
                form: source.form,
                skipped: source.skipped(),
                domain: domain_in_words(&input, &context),
                variables,
                values,
                listing,
                input,
            })
        })
    }
}
