//! The operations on polynomials. A variable may be left out where the input has only one.

use super::coefficients::{Traits, common_modulus, require_rational};
use super::engine::Engine;
use super::outcome::Outcome;
use super::system::{self, System};
use super::value::{Content, Deferred, Value, as_value};
use crate::domain::atom::is_atom;
use crate::domain::{Context, Quotient};
use crate::jobs::bezout::{apart, rationalize};
use crate::jobs::discriminant::generic;
use crate::jobs::discriminant::generic::MAX_SORTED_DEGREE;
use crate::jobs::eliminate::Unknowns;
use crate::jobs::extension_field;
use crate::jobs::prime_field;
use crate::jobs::{bezout, discriminant, domain, eliminate, factor, resultant};
use crate::plan::{Estimate, Task};
use crate::runtime::Method;
use crate::text::{self, Printable};
use crate::{Result, poly};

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
        let method = self.context.options.method;
        let is_for_several = matches!(method, Method::Macaulay | Method::Dixon | Method::Chain);
        let is_enclosed = self.encloses(polynomials, variables)?;
        let is_pair = polynomials.0.expressions.len() == 2 && !is_for_several && !is_enclosed;
        let is_plain = require_rational("", polynomials, &self.context).is_ok();
        self.operate_on_system(polynomials, is_pair || is_plain, &|mut system, context| {
            let variables = if is_enclosed {
                resultant::require_count(&system, variables.len())?;
                let unknowns = unknowns_of(&mut system, variables, context)?;
                system = unknowns.with_relations(&system);
                unknowns.variables
            } else {
                system::variables(&mut system, variables, context)?
            };
            // These build matrices, whose determinants are then the steps of the plan.
            if is_for_several {
                context.monitor.take_up(method);
            }
            let direct = prime_field::resultant(&system, &variables, context)
                .or_else(|| extension_field::resultant(&system, &variables, context));
            as_value(&system.names, direct.map_or_else(|| resultant::plan(&system, &variables, context), Ok)?, context)
        })
    }

    /// Whether one of the variables stands inside a root or a function.
    fn encloses(&self, system: &System, variables: &[&str]) -> Result<bool> {
        for atom in system.0.names.iter().filter(|name| is_atom(name)) {
            for name in variables.iter().filter_map(|spelled| self.name(spelled).ok()).filter(|name| name != atom) {
                if self.context.install(|| crate::domain::atom::depends(atom, &name, text::read_atom))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The square-free polynomial that vanishes on the hypersurface of parameters at which the equations have a common
    /// solution, poles apart. It is 0 if they almost always have one, and 1 if they never do. Solutions that all need
    /// two or more conditions are an error. The result is [probable](crate::Certainty), except in simple cases.
    /// An unknown may be an angle, or stand under a root.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// // Without `of_equations`, `x =` would be taken for an expression's name.
    /// let text = polydet::Text::new("ellipse", "x = c + 1, y = 2*s, c^2 + s^2 = 1").of_equations();
    /// let outcome = engine.eliminate(&engine.read_system(text)?.into_value()?, &["c", "s"])?;
    /// assert_eq!(outcome.into_value()?.to_string(), "4*x^2 - 8*x + y^2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn eliminate(&self, equations: &System, unknowns: &[&str]) -> Result<Outcome<Value>> {
        let named = unknowns.iter().map(|name| self.name(name)).collect::<Result<Vec<_>>>()?;
        let given = equations.0.expressions.len();
        let traits = Traits { unknowns: &named, ..Traits::DENSE };
        self.operate_on_equations(&equations.with_poles(Vec::new()), traits, &|mut system, context| {
            let beside = system.expressions.split_off(given);
            let unknowns = unknowns_of(&mut system, unknowns, context)?;
            as_value(&system.names, eliminate::plan(&system, &beside, &unknowns, context)?, context)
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
        self.operate_on_equations(polynomial, Traits::DETERMINANT, &|mut polynomial, context| {
            let var = system::variable(&mut polynomial, variable, context)?;
            let direct = prime_field::discriminant(&polynomial, var, context);
            if let Some(task) = direct.or_else(|| extension_field::discriminant(&polynomial, var, context)) {
                return as_value(&polynomial.names, task, context);
            }
            let Some(generic) =
                discriminant::as_generic(&polynomial, var, checks, context)?.filter(|_| context.domain.is_none())
            else {
                return as_value(&polynomial.names, discriminant::plan(&polynomial, var, checks, context)?, context);
            };
            context.options.check_weights(&polynomial.names)?;
            if context.work_dir.as_ref().is_some_and(|dir| !context.is_shard() && dir.unused("recurrence.pass-") > 0) {
                context.monitor.note(
                    "the passes in the work directory serve only --summary and --coefficient, and spare no work on \
                     the terms",
                );
            }
            Ok(Task::of_step(generic.step_with_terms(context), move |context| {
                if context.is_shard() && generic.degree() > MAX_SORTED_DEGREE {
                    return Err(generic::cannot_be_split());
                }
                let names = polynomial.names.clone();
                Ok(Value::of_content(names, Content::Generic(Deferred { generic, polynomial, var, checks })))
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
        self.operate_on_system(polynomials, false, &|mut system, context| {
            let var = system::variable(&mut system, variable, context)?;
            let names = system.names.clone();
            context.options.check_weights(&names)?;
            let task = match context.domain.clone() {
                Some(ring) => by_euclid(move |context| {
                    let [a, b, c] =
                        domain::bezout(&system, var, &ring, context)?.map(|part| Quotient::of_reduced(part, context));
                    Ok([a?, b?, c?])
                }),
                None => bezout::plan(&system, var, context)?.then(|identity, _| Ok(identity.map(Quotient::from))),
            };
            Ok(task.then(move |[a, b, c], context| {
                let value = |part: Quotient| Value::new(&names, Printable::Quotient(part)).of_domain(context);
                Ok([("A", a), ("B", b), ("C", c)].map(|(label, part)| value(part).labelled(Some(label.into()))))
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
        let both = System(
            poly::System::join(vec![expression.0.clone(), minimal.0.clone()]),
            common_modulus([expression.1, minimal.1])?,
            None,
        );
        self.operate_on_system(&both, false, &|mut system, context| {
            let var = system::variable(&mut system, variable, context)?;
            let names = system.names.clone();
            let task = match context.domain.clone() {
                Some(ring) => by_euclid(move |context| {
                    Quotient::of_reduced(domain::rationalize(&system, var, &ring, context)?, context)
                }),
                None => rationalize::plan(&system, var, context)?,
            };
            as_value(&names, task, context)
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
        self.operate_on_system(expression, true, &|mut system, context| {
            let var = system::variable(&mut system, variable, context)?;
            if let Some(ring) = context.domain.clone() {
                return Ok(by_euclid(move |context| {
                    let terms = domain::apart(&system, var, &ring, &context.expanding())?;
                    Ok(Value::new(&system.names, Printable::factored(terms)).of_domain(context))
                }));
            }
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

/// The named variables, which need not be free of the domain, and all that depends on them.
fn unknowns_of(system: &mut poly::System, names: &[&str], context: &Context) -> Result<Unknowns> {
    let mut named = if names.is_empty() { system::variables(system, names, context)? } else { Vec::new() };
    let free = context.over_rationals();
    for &name in names {
        named.push(system::variable(system, Some(name), &free)?);
    }
    Unknowns::new(system, named, context.domain.as_deref(), text::read_atom)
}

fn by_euclid<T: Send + 'static>(job: impl FnOnce(&Context) -> Result<T> + Send + 'static) -> Task<T> {
    let estimate = Estimate::unknown(Method::Euclid).detail("coefficients", "exact in their domain");
    Task::new(estimate, job).titled("Euclid's algorithm".into())
}
