//! The operations on polynomials. A variable may be left out where the input has only one.

use super::engine::Engine;
use super::outcome::Outcome;
use super::system::{System, variable};
use super::value::{Content, Deferred, Value, as_value};
use crate::algebra;
use crate::jobs::bezout::{self, apart, rationalize};
use crate::jobs::discriminant::generic::{self, MAX_SORTED_DEGREE};
use crate::jobs::factor;

use crate::jobs::{discriminant, resultant};
use crate::plan::Task;

use crate::Result;
use crate::text::Printable;

impl Engine {
    /// The resultant of two polynomials, with the sign of Sylvester's determinant; or an eliminant of k + 1 polynomials
    /// in k variables, of which a note says whether it may have extraneous factors.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.resultant(&"x^2 + y^2 - 1, x - y".parse()?, &["x"])?;
    /// assert_eq!(outcome.into_value()?.to_string(), "2*y^2 - 1");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn resultant(&self, polynomials: &System, variables: &[&str]) -> Result<Outcome<Value>> {
        self.operate_in_factors(|context| {
            let mut system = polynomials.0.clone();
            let names = if variables.is_empty() { vec![None] } else { variables.iter().copied().map(Some).collect() };
            let variables = names.into_iter().map(|name| variable(&mut system, name)).collect::<Result<Vec<_>>>()?;
            as_value(&system.names, resultant::plan(&system, &variables, context)?, context)
        })
    }

    /// The discriminant of one polynomial, (−1)^(n(n−1)/2)·res(f, f′)/lc(f), checked at `checks` random points.
    ///
    /// If the coefficients are distinct variables, the terms are computed only as the value is written or summarised.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.discriminant(&"x^3 + p*x + q".parse()?, Some("x"), 1)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "-4*p^3 - 27*q^2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn discriminant(&self, polynomial: &System, variable: Option<&str>, checks: usize) -> Result<Outcome<Value>> {
        self.operate_in_factors(|context| {
            let (polynomial, var) = polynomial.with_variable(variable)?;
            let Some(generic) = discriminant::as_generic(&polynomial, var, checks, context)? else {
                return as_value(&polynomial.names, discriminant::plan(&polynomial, var, checks, context)?, context);
            };
            context.options.check_weights(&polynomial.names)?;
            Ok(Task::of_step(generic.step(context), move |context| {
                if context.is_shard() && generic.degree() > MAX_SORTED_DEGREE {
                    return Err(generic::cannot_be_split());
                }
                let names = polynomial.names.clone();
                Ok(Value {
                    label: None,
                    is_factored: false,
                    names,
                    content: Content::Generic(Deferred { generic, polynomial, var, checks }).into(),
                })
            }))
        })
    }

    /// A, B and C with A·F + B·G = C, C free of the variable and deg B < deg F. The three have integer coefficients and
    /// no common factor, and C's leading coefficient is positive. A common factor of F and G is an error.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let identity = engine.bezout(&"w^2 + w + 1, 3*w + 5".parse()?, None)?.into_value()?;
    /// assert_eq!(identity.map(|part| part.to_string()), ["9", "-3*w + 2", "19"]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn bezout(&self, polynomials: &System, variable: Option<&str>) -> Result<Outcome<[Value; 3]>> {
        self.operate(|context| {
            let (system, var) = polynomials.with_variable(variable)?;
            context.options.check_weights(&system.names)?;
            Ok(bezout::plan(&system, var, context)?.then(move |[a, b, c], _| {
                let value = |poly: algebra::Poly| Value::new(&system.names, Printable::Quotient(poly.into()));
                Ok([("A", a), ("B", b), ("C", c)].map(|(label, poly)| value(poly).labelled(Some(label.into()))))
            }))
        })
    }

    /// One expression modulo one minimal polynomial, with the variable out of its denominator.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.rationalize(&"1/(3*w + 5)".parse()?, &"w^2 + w + 1".parse()?, None)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "-3/19*w + 2/19");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn rationalize(&self, expression: &System, minimal: &System, variable: Option<&str>) -> Result<Outcome<Value>> {
        self.operate(|context| {
            let both = System(algebra::System::join(vec![expression.0.clone(), minimal.0.clone()]));
            let (system, var) = both.with_variable(variable)?;
            as_value(&system.names, rationalize::plan(&system, var, context)?, context)
        })
    }

    /// The partial fractions of one expression.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.apart(&"2/(x^2 - 1)".parse()?, None)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "1/(x - 1) - 1/(x + 1)");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn apart(&self, expression: &System, variable: Option<&str>) -> Result<Outcome<Value>> {
        self.operate_in_factors(|context| {
            let (system, var) = expression.with_variable(variable)?;
            context.options.check_weights(&system.names)?;
            Ok(apart::plan(&system, var, context)?.then(move |terms, context| {
                let terms = if context.keeps_factors {
                    factor::factored(terms, &system.names, &context.expanding())?
                } else {
                    terms
                };
                Ok(Value::new(&system.names, Printable::factored(terms)))
            }))
        })
    }
}
