//! Reading input, and saved results.

use super::coefficients::require_nonzero;
use super::engine::Engine;
use super::expression::Expression;
use super::matrix::Matrix;
use super::operand::Operand;
use super::outcome::Outcome;
use super::system::System;
use crate::domain::Context;
use crate::integer::Rational;
use crate::matrix::{Entries, Grid};
use crate::poly::{self, Fraction};
use crate::text::{self, Dialect, Evaluated, Evaluator, Shape, Source, TextForm};
use crate::{Error, Result};

/// Input as a file or a paste holds it, in any of the usual encodings.
#[derive(Clone, Debug)]
pub struct Text {
    name: String,
    bytes: Vec<u8>,
    dialect: Dialect,
    has_sequences: bool,
    has_equations: bool,
    is_matrix: bool,
    height: Option<usize>,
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
            is_matrix: false,
            height: None,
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

    /// States that it holds a matrix, so that [`Engine::read`] need not decide.
    pub fn of_matrix(self) -> Self {
        Self { is_matrix: true, ..self }
    }

    /// States how many rows or expressions it should have. That tells a header from an entry, and a wrapped line from a
    /// new expression.
    pub fn of_length(self, length: usize) -> Self {
        Self { height: Some(length), ..self }
    }

    fn is_binary(&self) -> bool {
        self.bytes.starts_with(text::MAGIC)
    }

    fn into_source(self, context: &Context) -> Result<Source> {
        let mut source = Source::from_bytes(&self.name, self.bytes)?.with_json_as_text()?.stating(self.dialect);
        source.sequences = self.has_sequences;
        (source.has_equations, source.keeps_divisors) = (self.has_equations, self.has_equations);
        source.height = self.height;
        source.budget = context.memory;
        (source.is_complex, source.is_typed) = (context.options.complex, context.is_unexpanded);
        source.has_relations = !context.options.relations.is_empty();
        Ok(source)
    }

    fn read<T>(self, context: &Context, read: impl FnOnce(&mut Source) -> Result<T>) -> Result<T> {
        context.stage("reading", || {
            let mut source = self.into_source(context)?;
            let result = read(&mut source);
            let heeded = heed(&source, &[], context);
            result.and_then(|value| heeded.map(|()| value))
        })
    }

    /// A binary result as input. A label and its value make an equation.
    fn read_binary(&self, context: &Context) -> Result<Operand> {
        let evaluator = Evaluator {
            name: &self.name,
            values: &[],
            budget: context.memory,
            is_complex: false,
            has_relations: false,
            is_typed: false,
            heed: &|_| Ok(()),
        };
        let (mut results, stored) = context.stage("reading", || evaluator.read(&mut &self.bytes[..]))?;
        if let Some(relation) = stored.relations.iter().find(|relation| !context.options.relations.contains(relation)) {
            let message = format!("{} holds values with the relation `{relation}`", self.name);
            return Err(Error::input(message).hint(format!("give --where '{relation}'")));
        }
        if let [Evaluated { shape: Some((rows, columns)), .. }] = results[..] {
            let poly::System { names, expressions } = results.remove(0).entries;
            let matrix = Matrix::new(names, Entries::General(Grid::new(rows, columns, expressions)));
            return Ok(Operand::Matrix(Matrix(matrix.0, stored.modulus)));
        }
        let equation = |result: Evaluated| match result {
            Evaluated { shape: Some(_), .. } => {
                Err(Error::input(format!("{} holds a matrix among other results", self.name)))
            }
            Evaluated { label: Some(label), entries, .. } => {
                let variable = poly::System { names: [label].into(), expressions: vec![Fraction::variable(0)] };
                let poly::System { names, mut expressions } = poly::System::join(vec![variable, entries]);
                expressions[1] = -std::mem::take(&mut expressions[1]);
                Ok(poly::System { names, expressions: vec![Fraction::sum(expressions, context.memory)?] })
            }
            Evaluated { entries, .. } => Ok(entries),
        };
        let equations = results.into_iter().map(equation).collect::<Result<_>>()?;
        Ok(Operand::Expressions(System(poly::System::join(equations), stored.modulus, None)))
    }

    /// A matrix or equations, whichever the text is stated or seen to be, and the source with its ledger.
    pub(super) fn read_either(self, context: &Context) -> Result<(Operand, Source)> {
        if self.is_binary() {
            let mut source = Source::new(&self.name, String::new());
            source.form = TextForm::Binary;
            return Ok((self.read_binary(context)?, source));
        }
        let as_matrix = |text: Self| {
            let mut source = text.into_source(context)?;
            Ok((matrix_in(&mut source, Shape::Any).map(Operand::Matrix), source))
        };
        let as_system = |text: Self| {
            let mut source = text.of_equations().into_source(context)?;
            Ok((system_in(&mut source).map(Operand::Expressions), source))
        };
        let (input, source) =
            context.stage("reading", || match (self.is_matrix, self.has_equations || self.has_sequences) {
                (true, _) => as_matrix(self),
                (_, true) => as_system(self),
                _ => likelier(as_matrix(self.clone())?, || as_system(self)),
            })?;
        let heeded = heed(&source, &[], context);
        Ok((input.and_then(|input| heeded.map(|()| input))?, source))
    }
}

const READ_AS_EXPRESSIONS: &str = "the input is read as expressions; --as matrix reads it as a matrix";

/// One way to read a text.
type Attempt = (Result<Operand>, Source);

/// Brackets within brackets, a constructor or a table of numbers make a matrix. One row or column of expressions is
/// likelier to be a list of them.
fn likelier(as_matrix: Attempt, as_system: impl FnOnce() -> Result<Attempt>) -> Result<Attempt> {
    let (read, source) = &as_matrix;
    let has_sign = || text::has_equation_sign(source);
    let is_plain = matches!(source.form, TextForm::Table { .. } | TextForm::FlatList);
    let Ok(Operand::Matrix(matrix)) = read else {
        let other = as_system()?;
        // A number is no polynomial that anyone would list.
        let has_number = |system: &System| system.0.expressions.iter().any(|value| value.as_constant().is_some());
        let is_list = matches!(&other.0, Ok(Operand::Expressions(system)) if source.form == TextForm::Json || !has_number(system));
        return Ok(if is_list || has_sign() { other } else { as_matrix });
    };
    let is_scalar_result = source.form == TextForm::Json && !source.text.contains("[[");
    let has_names = !matrix.0.names.is_empty();
    if !is_scalar_result && !(is_plain && (has_names || has_sign())) {
        return Ok(as_matrix);
    }
    let other = as_system()?;
    let Ok(Operand::Expressions(system)) = &other.0 else { return Ok(as_matrix) };
    let (rows, columns) = matrix.shape();
    // Columns of sums would be set apart by more than one blank.
    let has_spaced_sums = source.form == TextForm::Table { has_delimiters: false }
        && [" + ", " - "].iter().any(|sign| source.text.contains(sign))
        && !source.text.contains("  ");
    let is_list = is_scalar_result
        || has_sign() && (has_names || system.variables().len() > 1 || rows * columns == 1)
        || other.1.dialect == Dialect::Latex
        || columns == 1
        || has_spaced_sums
        || rows == 1 && source.form != TextForm::Table { has_delimiters: false };
    if is_list && !has_sign() && !is_scalar_result {
        other.1.note(READ_AS_EXPRESSIONS);
    } else if !is_list && system.0.expressions.len() == rows {
        source.note("the input is read as a matrix; --as equations reads each line as one expression");
    }
    Ok(if is_list { other } else { as_matrix })
}

fn matrix_in(source: &mut Source, shape: Shape) -> Result<Matrix> {
    Ok(Matrix(text::read_matrix(source, shape)?, source.modulus.get().copied()))
}

fn system_in(source: &mut Source) -> Result<System> {
    let system = text::read_system(source)?;
    let divisors = source.divisors.lock().expect("no panic under this lock").clone();
    Ok(System(system, source.modulus.get().copied(), divisors))
}

/// Passes on the notes of a text that has been read, and refuses a divisor that is zero.
pub(super) fn heed(source: &Source, values: &[(String, Rational)], context: &Context) -> Result<()> {
    source.take_notes().into_iter().for_each(|note| context.monitor.note(note));
    // In typed input the check would multiply them out.
    source
        .take_divisors()
        .filter(|_| !source.is_typed)
        .map_or(Ok(()), |divisors| require_nonzero(divisors, source.modulus.get().copied(), values, context))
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
    /// Reads a matrix or expressions, whichever the text is.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let operand = engine.read_operand(polydet::Text::new("input", "sqrt(2) + 1"))?.into_value()?;
    /// assert_eq!(engine.minpoly(operand, "x")?.into_value()?.to_string(), "x^2 - 2*x - 1");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn read_operand(&self, text: Text) -> Result<Outcome<Operand>> {
        let mut outcome = self.perform(|context| Ok(text.read_either(context)?.0))?;
        // One expression has the same result as a matrix of it.
        if matches!(outcome.value(), Some(Operand::Expressions(system)) if system.0.expressions.len() == 1) {
            outcome.notes.retain(|note| note != READ_AS_EXPRESSIONS);
        }
        Ok(outcome)
    }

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
        self.perform(|context| match text.is_binary().then(|| text.read_binary(context)).transpose()? {
            None => text.read(context, |source| matrix_in(source, shape)),
            Some(Operand::Matrix(matrix)) if shape == Shape::Square => matrix.0.order().map(|_| matrix),
            Some(Operand::Matrix(matrix)) => Ok(matrix),
            Some(Operand::Expressions(_)) => {
                Err(Error::input(format!("{} is a binary result, but no matrix", text.name)))
            }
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
        self.perform(|context| match text.is_binary().then(|| text.read_binary(context)).transpose()? {
            None => text.read(context, system_in),
            Some(Operand::Expressions(system)) => Ok(system),
            Some(Operand::Matrix(_)) => Err(Error::input(format!("{} is a binary result with a matrix", text.name))),
        })
    }
}
