//! Values in factors.

use super::coefficients::resolved;
use super::engine::Engine;
use super::outcome::Outcome;
use super::system::System;
use super::value::{Content, Value, in_factors};
use crate::domain::{Context, Quotient};
use crate::jobs::factor;
use crate::matrix::SparseMatrix;
use crate::poly::Names;
use crate::text::{Printable, StoredDomain};
use crate::{Error, ErrorKind, Result};

impl Engine {
    /// An engine whose determinants, characteristic polynomials, resultants, discriminants and partial fractions come
    /// in irreducible factors. So do solutions, inverses and null spaces that have variables and no
    /// functions. A product that is larger than its factors is never formed.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.in_factors().det(&"[[1, a, a^2], [1, b, b^2], [1, c, c^2]]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "-(a - b)*(a - c)*(b - c)");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn in_factors(&self) -> Self {
        let mut engine = self.clone();
        engine.wants_factors = true;
        engine
    }

    /// A number, a rational function or each entry of a matrix in irreducible factors. A matrix of numbers stays as it
    /// is. So does any part that is over a limit, so that it is not lost; a note then names it.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.det(&"[[x, 2], [2, x]]".parse()?)?.into_value()?;
    /// assert_eq!(engine.factor(&value)?.into_value()?.to_string(), "(x - 2)*(x + 2)");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn factor(&self, value: &Value) -> Result<Outcome<Value>> {
        self.perform(|context| {
            let context = &value.context(context);
            let factored = match &*value.content {
                _ if value.digits().is_some() || value.is_count => return Ok(value.clone()),
                Content::Held(Printable::Quotient(quotient)) => quotient
                    .clone()
                    .into_fraction(context)
                    .and_then(|fraction| in_factors(fraction, &value.names, context)),
                Content::Held(Printable::Matrix(matrix)) if !value.names.is_empty() => {
                    matrix_in_factors(matrix.clone(), &value.names, context)
                }
                // The generic discriminant is irreducible.
                _ => return Ok(value.clone()),
            };
            match factored {
                Err(error) if error.kind() == ErrorKind::Limit => {
                    context.monitor.note(format!("the result is not factored: {error}"));
                    Ok(value.clone())
                }
                factored => Ok(factored?.labelled(value.label.clone())),
            }
        })
    }

    /// The one expression of a system in irreducible factors. Products and powers in it are not multiplied out.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.factor_expression(&"(x^2 - y^2)^50/(x + y)".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "(x - y)^50*(x + y)^49");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn factor_expression(&self, expression: &System) -> Result<Outcome<Value>> {
        if expression.0.expressions.len() != 1 {
            return Err(Error::input(format!(
                "factor takes one expression, but the input has {}",
                expression.0.expressions.len()
            )));
        }
        let plan = "method: factors modulo a prime, lifted one variable after another\n";
        self.operate_as_described(plan.into(), |context| {
            let stored = StoredDomain::modulo(expression.1);
            let (mut system, context) = resolved(expression.0.clone(), &stored, &[], context)?;
            in_factors(system.expressions.remove(0), &system.names, &context)
        })
    }
}

pub(super) fn matrix_in_factors(matrix: SparseMatrix<Quotient>, names: &Names, context: &Context) -> Result<Value> {
    let factor = |entries: Vec<Quotient>| {
        let entries = entries.into_iter().map(|entry| entry.into_fraction(context)).collect::<Result<_>>()?;
        let factored = factor::factored(entries, names, &context.expanding())?;
        Result::Ok(factored.into_iter().map(|entry| Printable::products(vec![entry])).collect())
    };
    let products = matrix.changed(factor, |sum: &Vec<_>| !sum.is_empty())?;
    Ok(Value::new(names, Printable::FactoredMatrix(products)).of_domain(context))
}
