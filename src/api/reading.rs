//! Reading input, and saved results.

use super::coefficients::resolved;
use super::engine::Engine;
use super::expression::Expression;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::system::System;
use super::value::Value;
use crate::algebra::{self, Grid, Rational};
use crate::recover::Quotient;
use crate::store::Context;
use crate::text::{self, Dialect, Evaluator, Printable, Shape, Source};
use crate::{Error, Result};
use std::io::BufRead;

/// Input as a file or a paste holds it, in any of the usual encodings.
#[derive(Clone, Debug)]
pub struct Text {
    name: String,
    bytes: Vec<u8>,
    dialect: Dialect,
    has_sequences: bool,
    has_equations: bool,
}

impl Text {
    /// Errors refer to the text by `name`.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            bytes: bytes.into(),
            dialect: Dialect::Auto,
            has_sequences: false,
            has_equations: false,
        }
    }

    /// States the system that wrote it, so that the reader need not guess.
    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// States that it is about a map: `u[n+1]` and `u(n+1)` are names, and `u = …` is always an equation.
    pub fn of_map(self) -> Self {
        Self { has_sequences: true, ..self }
    }

    /// States that it holds equations, so that `x = 1` is one and does not name an expression.
    pub fn of_equations(self) -> Self {
        Self { has_equations: true, ..self }
    }

    fn read<T>(self, context: &Context, read: impl FnOnce(&mut Source) -> Result<T>) -> Result<T> {
        context.stage("reading", || {
            let mut source = Source::from_bytes(&self.name, self.bytes)?.stating(self.dialect);
            (source.sequences, source.budget) = (self.has_sequences, context.memory);
            (source.has_equations, source.is_complex) = (self.has_equations, context.options.complex);
            let result = read(&mut source);
            source.take_notes().into_iter().for_each(|note| context.monitor.note(note));
            result
        })
    }
}

/// Each variable's name as the input has it, with its value.
pub(super) fn rational_values(given: &[(String, Expression)]) -> Result<Vec<(String, Rational)>> {
    let mut values: Vec<(String, Rational)> = Vec::new();
    for (name, value) in given {
        let name = text::read_name(name)?;
        if values.iter().any(|known| known.0 == name) {
            return Err(Error::input(format!("`{name}` is given a second value")));
        }
        let value = value
            .as_rational()
            .ok_or_else(|| Error::input(format!("the value of `{name}` is not a rational number")))?;
        values.push((name, value));
    }
    Ok(values)
}

impl Engine {
    /// Reads a matrix as any system prints it. Unlike `parse`, this tells of its guesses.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.read_matrix(polydet::Text::new("table", "a,b\n1,2\n3,4"), polydet::Shape::Square)?;
    /// assert!(outcome.notes()[0].contains("header"));
    /// assert_eq!(outcome.into_value()?.to_string(), "[[1, 2], [3, 4]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn read_matrix(&self, text: Text, shape: Shape) -> Result<Outcome<Matrix>> {
        self.perform(|context| {
            text.read(context, |source| Ok(Matrix(text::read_matrix(source, shape)?, source.modulus.take())))
        })
    }

    /// Reads expressions or equations, one a line or between commas.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let text = polydet::Text::new("ideal", "x2-y, xy-1").in_dialect(polydet::Dialect::Singular);
    /// assert_eq!(engine.read_system(text)?.into_value()?.variables(), ["x", "y"]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn read_system(&self, text: Text) -> Result<Outcome<System>> {
        self.perform(|context| {
            text.read(context, |source| Ok(System(text::read_system(source)?, source.modulus.take())))
        })
    }

    /// Reads saved results in the text, terms or binary format as a stream, and puts rational values in for some of
    /// the variables. Errors refer to the stream by `name`.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.evaluate("saved", &mut &b"x^2 - y"[..], &[("x".into(), "1/2".parse()?)])?;
    /// assert_eq!(outcome.into_value()?[0].to_string(), "-y + 1/4");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn evaluate(
        &self,
        name: &str,
        saved: &mut (dyn BufRead + Send),
        values: &[(String, Expression)],
    ) -> Result<Outcome<Vec<Value>>> {
        self.operate_as_described("method: one pass over the saved result\n".into(), |context| {
            let values = rational_values(values)?;
            let evaluator =
                Evaluator { name, values: &values, budget: context.memory, is_complex: context.options.complex };
            let (results, stored) = context.stage("reading", || evaluator.read(saved))?;
            let all = algebra::System::join(results.iter().map(|result| result.entries.clone()).collect());
            let given = all.names.clone();
            let (all, context) = resolved(all, &stored, &values, context)?;
            let (context, enclosed) = (&context, context.domain.as_ref().map_or(&[][..], |domain| &domain.enclosed));
            for (name, _) in values.iter().filter(|value| !given.contains(&value.0) && !enclosed.contains(&value.0)) {
                context.monitor.note(format!("`{name}` does not occur in the result"));
            }
            let mut entries =
                all.expressions.into_iter().map(|expression| Quotient::from_fraction(expression, context));
            let mut evaluated = Vec::new();
            for result in results {
                let mut own = entries.by_ref().take(result.entries.expressions.len()).collect::<Result<Vec<_>>>()?;
                let value = match result.shape {
                    Some((rows, columns)) => Printable::Matrix(Grid::new(rows, columns, own)),
                    None => Printable::Quotient(own.remove(0)),
                };
                evaluated.push(Value::new(&all.names, value).of_domain(context).labelled(result.label));
            }
            Ok(evaluated)
        })
    }
}
