//! Products, factorisations and minors of matrices; and lowest terms, gcds and derivatives.

use super::coefficients::Traits;
use super::engine::Engine;
use super::factors::matrix_in_factors;
use super::matrix::Matrix;
use super::operand::Operand;
use super::outcome::Outcome;
use super::system::System;
use super::value::{Value, as_value, finished};
use crate::domain::{Context, Quotient};
use crate::jobs::algebra::{Algebra, Rows};
use crate::jobs::numerics::Conjugation;
use crate::jobs::{derivative, divisor, lu, minors, pfaffian, pseudoinverse};
use crate::matrix::NamedMatrix;
use crate::plan::{Estimate, Task};
use crate::poly::{self, Fraction, Names};
use crate::runtime::Method;
use crate::text::{self, Printable};
use crate::{Error, Result};

/// A job whose steps are planned only as they are reached.
pub(super) fn in_steps<T: Send + 'static>(
    title: &str,
    job: impl FnOnce(&Context) -> Result<T> + Send + 'static,
) -> Task<T> {
    Task::new(Estimate::unknown(Method::Auto), job).titled(title.into())
}

/// The entries in lowest terms.
pub(super) fn rows_of(matrix: &NamedMatrix, algebra: &Algebra) -> Result<Rows> {
    algebra.mapped(&matrix.entries.present(), |entry| algebra.normal(entry.clone()))
}

/// For entries in lowest terms.
pub(super) fn matrix_value(rows: Rows, algebra: &Algebra) -> Result<Value> {
    Ok(Value::new(&algebra.names, Printable::Matrix(algebra.quotients(rows)?)).of_domain(&algebra.context))
}

pub(super) fn labelled_matrices<const N: usize>(
    labels: [&str; N],
    matrices: [Rows; N],
    algebra: &Algebra,
) -> Result<[Value; N]> {
    let value = |(label, rows): (&str, Rows)| Ok(matrix_value(rows, algebra)?.labelled(Some(label.into())));
    let values: Vec<Value> = labels.into_iter().zip(matrices).map(value).collect::<Result<_>>()?;
    Ok(values.try_into().expect("there is one for each label"))
}

/// In lowest terms, with a check at a point.
fn cancelled(element: &Fraction, variables: usize, context: &Context) -> Result<Quotient> {
    match context.domain {
        Some(_) => Ok(Quotient::of_product(element.clone())),
        None => Quotient::from_fraction(element.clone(), context)?
            .checked(variables, context, |point| point.fraction(element)),
    }
}

impl Engine {
    /// The product of the matrices, of which there is at least one.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.multiply(&["[[a, b]]".parse()?, "[[1], [a]]".parse()?])?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[a*b + a]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn multiply(&self, matrices: &[Matrix]) -> Result<Outcome<Value>> {
        for (number, pair) in (1..).zip(matrices.windows(2)) {
            let (columns, rows) = (pair[0].shape().1, pair[1].shape().0);
            if columns != rows {
                return Err(Error::input(format!(
                    "matrix {number} has {columns} columns, but matrix {} has {rows} rows",
                    number + 1
                )));
            }
        }
        self.operate_on_all(&Vec::from_iter(matrices), Traits::ALGEBRA, &|matrices, context| {
            let lists =
                matrices.iter().map(|matrix| poly::System { names: matrix.names.clone(), expressions: Vec::new() });
            let algebra = Algebra::new(&poly::System::join(lists.collect()).names, context);
            Ok(in_steps("products of matrices", move |_| {
                let mut factors = matrices.iter().map(|matrix| rows_of(&matrix.in_names(&algebra.names), &algebra));
                // A last factor that is narrow makes every product from the right cheap.
                let is_narrow = |last: &NamedMatrix| last.entries.shape().1 < matrices[0].entries.shape().0;
                let product = match matrices.last().is_some_and(is_narrow) {
                    true => factors.by_ref().rev().reduce(|all, next| algebra.times(&next?, &all?)),
                    false => factors.reduce(|all, next| algebra.times(&all?, &next?)),
                };
                matrix_value(product.ok_or_else(|| Error::input("there is no matrix to multiply"))??, &algebra)
            }))
        })
    }

    /// The Moore–Penrose inverse, for real values of the parameters.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.pinv(&"[[1, 1], [1, 1]]".parse()?)?.into_value()?.to_string(), "[[1/4, 1/4], [1/4, 1/4]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn pinv(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        self.operate_on([matrix], Traits::ALGEBRA, &|[matrix], context| {
            let algebra = Algebra::new(&matrix.names, context);
            Ok(in_steps("rank, products and one linear system", move |context| {
                let (rows, conjugation) =
                    (rows_of(&matrix, &algebra)?, Conjugation::new(&algebra.domain, text::read_atom)?);
                let rank = algebra.rank(&rows)?;
                let is_regular = rows.shape() == (rank, rank);
                if !is_regular && algebra.domain.field.is_none() {
                    conjugation.admit_as_real(
                        rows.values().flat_map(Fraction::variables).collect(),
                        &algebra.domain,
                        context,
                    )?;
                }
                if algebra.has_parameters(&rows) {
                    let roots = if algebra.domain.has_functions() && !is_regular {
                        ", and its roots and functions are real"
                    } else {
                        ""
                    };
                    let note = format!(
                        "this holds for real values of the parameters at which the rank is the generic one{roots}"
                    );
                    context.monitor.note(note);
                }
                let conjugate = |entry: &Fraction| algebra.normal(conjugation.of(entry, context.memory)?);
                matrix_value(pseudoinverse::of(&rows, rank, &conjugate, &algebra)?, &algebra)
            }))
        })
    }

    /// `P`, `L` and `U` with P·A = L·U, for any shape and rank. L is square with ones on its diagonal, and U is in
    /// echelon form. Each pivot is the first entry of its column that is not zero.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let [_, lower, upper] = engine.lu(&"[[2, 1], [4, x]]".parse()?)?.into_value()?.map(|part| part.to_string());
    /// assert_eq!([lower, upper], ["[[1, 0], [2, 1]]", "[[2, 1], [0, x - 2]]"]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn lu(&self, matrix: &Matrix) -> Result<Outcome<[Value; 3]>> {
        self.operate_on([matrix], Traits::ALGEBRA, &|[matrix], context| {
            let algebra = Algebra::new(&matrix.names, context);
            Ok(Task::new(Estimate::unknown(Method::Bareiss), move |_| {
                labelled_matrices(["P", "L", "U"], lu::factors(&rows_of(&matrix, &algebra)?, &algebra)?, &algebra)
            }))
        })
    }

    /// The Pfaffian of a skew matrix, whose square is the determinant.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.pfaffian(&"[[0, -a], [a, 0]]".parse()?)?.into_value()?.to_string(), "-a");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn pfaffian(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        self.operate_on([matrix], Traits::FORMAL, &|[matrix], context| {
            as_value(&matrix.names, pfaffian::plan(&matrix, context)?, context)
        })
    }

    /// All minors of one size, with the choice of columns changing fastest.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let minors = engine.minors(&"[[1, a, 0], [0, 1, b]]".parse()?, 2)?.into_value()?;
    /// assert_eq!(Vec::from_iter(minors.iter().map(ToString::to_string)), ["1", "b", "a*b"]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn minors(&self, matrix: &Matrix, size: usize) -> Result<Outcome<Vec<Value>>> {
        self.operate_on([matrix], Traits::ALGEBRA, &|[matrix], context| {
            Ok(minors::plan(&matrix, size, context)?.then(move |minors, context| {
                let value = |minor| Value::new(&matrix.names, Printable::Quotient(minor)).of_domain(context);
                Ok(crate::domain::in_normal_form(minors, context)?.into_iter().map(value).collect())
            }))
        })
    }

    /// Each expression, or the matrix, in lowest terms.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let expression: polydet::System = "(x^2 - 1)/(x^2 + x)".parse()?;
    /// assert_eq!(engine.cancel(&expression)?.into_value()?[0].to_string(), "(x - 1)/(x)");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn cancel(&self, operand: impl Into<Operand>) -> Result<Outcome<Vec<Value>>> {
        let matrix = match operand.into() {
            Operand::Matrix(matrix) => matrix,
            Operand::Expressions(system) => {
                return self.operate_on_equations(
                    &system,
                    Traits::DETERMINANT,
                    &|poly::System { names, expressions }, _| {
                        Ok(in_steps("lowest terms", move |context| {
                            let value = |element: &Fraction| {
                                finished(cancelled(element, names.len(), context)?, &names, context)
                            };
                            expressions.iter().map(value).collect()
                        }))
                    },
                );
            }
        };
        let wants_factors = self.wants_factors;
        self.operate_on([&matrix], Traits::ALGEBRA, &|[matrix], context| {
            let algebra = Algebra::new(&matrix.names, context);
            Ok(in_steps("lowest terms", move |context| {
                let rows = rows_of(&matrix, &algebra)?;
                algebra.check_products(&[&rows], &[&matrix.entries.present()])?;
                if !wants_factors || matrix.names.is_empty() {
                    return Ok(vec![matrix_value(rows, &algebra)?]);
                }
                let product = |entry: &Fraction| Quotient::of_product(entry.clone());
                Ok(vec![matrix_in_factors(rows.map(product), &matrix.names, context)?])
            }))
        })
    }

    /// The greatest common divisor of any number of polynomials. Over the rationals it has the gcd of their contents.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.gcd(&"6*x^2 - 6, 4*x*y + 4*y".parse()?)?.into_value()?.to_string(), "2*x + 2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn gcd(&self, polynomials: &System) -> Result<Outcome<Value>> {
        self.operate_on_equations(polynomials, Traits::DETERMINANT, &|system, context| {
            let (names, algebra) = (system.names.clone(), Algebra::new(&system.names, context));
            let common =
                move |context: &Context| Quotient::from_fraction(divisor::greatest_common(&system, &algebra)?, context);
            as_value(&names, in_steps("gcds", common), context)
        })
    }

    /// The derivative of each expression, or of the matrix, by each of the variables in turn. Without any, it is by the
    /// input's only one.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let expression: polydet::System = "x*sin(a*x)".parse()?;
    /// assert_eq!(engine.diff(&expression, &["a"])?.into_value()?[0].to_string(), "cos(a*x)*x^2");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn diff(&self, operand: impl Into<Operand>, variables: &[&str]) -> Result<Outcome<Vec<Value>>> {
        self.changed(&operand.into(), &|system, context| derivatives(system, variables, context))
    }
}

fn derivatives(mut system: poly::System, variables: &[&str], context: &Context) -> Result<poly::System> {
    // A function of which nothing is known may be the variable, as q(t) is in Lagrange's equations.
    let name_of = |spelled: &&str| {
        let unblanked = |name: &str| name.replace(' ', "");
        let function = system
            .names
            .iter()
            .find(|name| unblanked(name) == unblanked(spelled) && derivative::is_unknown_function(name));
        function.cloned().map_or_else(|| text::read_name(spelled), Ok)
    };
    let mut names = variables.iter().map(name_of).collect::<Result<Vec<_>>>()?;
    let related = Vec::from_iter(context.options.relations.iter().flat_map(|relation| text::words(relation)));
    let is_free = |name: &&String| {
        !crate::domain::atom::is_atom(name) && !crate::domain::atom::is_pi(name) && !related.contains(&name.as_str())
    };
    if names.is_empty() {
        let free: Names = system.names.iter().filter(is_free).cloned().collect();
        let mut alone = poly::System { names: free, expressions: Vec::new() };
        let var = alone.variable(None)?;
        names.push(alone.names[var as usize].clone());
    }
    for name in &names {
        if related.contains(&name.as_str()) {
            return Err(Error::input(format!("`{name}` is in a relation, so it is no free variable"))
                .hint("write the root itself, as in sqrt(x)"));
        } else if !system.names.contains(name) {
            context.monitor.note(format!("`{name}` does not occur in the input"));
        }
        system = derivative::derivatives(&system, name, text::read_atom, context)?;
    }
    Ok(system)
}
