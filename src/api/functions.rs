//! One call with an engine of its own. These drop the notes; an [`Engine`] keeps them, and keeps its threads.

use super::engine::Engine;
use super::expression::Expression;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::system::System;
use super::value::Value;
use crate::{Options, Result};

fn expanded(options: &Options, operation: impl FnOnce(&Engine) -> Result<Outcome<Value>>) -> Result<Expression> {
    let engine = engine(options)?;
    engine.to_expression(&operation(&engine)?.into_value()?)
}

/// Without notes nobody would learn that a result is only probable, so it must have been asked for.
fn engine(options: &Options) -> Result<Engine> {
    Engine::new(&Options { prove: options.prove || !options.early_stop, ..options.clone() })
}

/// The determinant of a square matrix.
///
/// ```
/// let matrix = "[[x, 1/2], [y, x - 1]]".parse()?;
/// assert_eq!(polydet::det(&matrix, &Default::default())?.to_string(), "x^2 - x - 1/2*y");
/// # Ok::<(), polydet::Error>(())
/// ```
pub fn det(matrix: &Matrix, options: &Options) -> Result<Expression> {
    expanded(options, |engine| engine.det(matrix))
}

/// The characteristic polynomial, as [`Engine::charpoly`] gives it.
pub fn charpoly(matrix: &Matrix, variable: &str, options: &Options) -> Result<Expression> {
    expanded(options, |engine| engine.charpoly(matrix, variable))
}

/// The X with A·X = B, as [`Engine::solve`] gives it.
pub fn solve(a: &Matrix, b: &Matrix, options: &Options) -> Result<Matrix> {
    engine(options).and_then(|engine| engine.to_matrix(&engine.solve(a, b)?.into_value()?))
}

/// The resultant of two polynomials, as [`Engine::resultant`] gives it.
pub fn resultant(f: &Expression, g: &Expression, variable: &str, options: &Options) -> Result<Expression> {
    expanded(options, |engine| engine.resultant(&System::from_iter([f, g]), &[variable]))
}

/// The discriminant of a polynomial, as [`Engine::discriminant`] gives it.
pub fn discriminant(f: &Expression, variable: &str, options: &Options) -> Result<Expression> {
    expanded(options, |engine| engine.discriminant(&System::from_iter([f]), Some(variable), 1))
}

/// `[A, B, C]` with A·f + B·g = C, as [`Engine::bezout`] gives them.
pub fn bezout(f: &Expression, g: &Expression, variable: &str, options: &Options) -> Result<[Expression; 3]> {
    let engine = engine(options)?;
    let [a, b, c] = engine
        .bezout(&System::from_iter([f, g]), Some(variable))?
        .into_value()?
        .map(|part| engine.to_expression(&part));
    Ok([a?, b?, c?])
}
