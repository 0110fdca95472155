//! Linear algebra. Entries are rational functions, whose variables count as independent. Results are in lowest terms.

use super::coefficients::Traits;
use super::engine::Engine;
use super::factors::matrix_in_factors;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::system::{System, free_variables, variables_named};
use super::value::{Value, common_context, common_names, in_factors};
use crate::domain::{Quotient, in_normal_form};
use crate::jobs::linear::{echelon, equations, over_common_denominator, rank, square};
use crate::matrix::Grid;
use crate::matrix::SparseMatrix;
use crate::plan::Task;
use crate::poly::{Names, Poly, Var};
use crate::text::Printable;
use crate::{Error, Result};
use rustc_hash::FxHashSet;

fn as_matrix(names: &Names, task: Task<SparseMatrix<Quotient>>) -> Task<Value> {
    let names = names.clone();
    task.then(move |entries, context| {
        if context.keeps_factors && !names.is_empty() {
            return matrix_in_factors(entries, &names, context);
        }
        let entries = match context.domain {
            Some(_) => entries.changed(|values| in_normal_form(values, context), |entry| !entry.is_zero())?,
            None => entries,
        };
        Ok(Value::new(&names, Printable::Matrix(entries)).of_domain(context))
    })
}

impl Engine {
    /// The X with A·X = B. A singular square A is an error, and so is a system that has no solution. If a
    /// rectangular one has many, the free unknowns are zero. B may be a row that stands for a column.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.solve(&"[[2, 1], [1, 3]]".parse()?, &"[1, a]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[-1/5*a + 3/5], [2/5*a - 1/5]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn solve(&self, a: &Matrix, b: &Matrix) -> Result<Outcome<Value>> {
        self.solve_rows(a, b, None)
    }

    /// Only these `rows` of that X, counted from zero, which may cost far less.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.solve_only(&"[[s, 1], [1, s]]".parse()?, &"[1, 0]".parse()?, &[1])?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[(-1)/(s^2 - 1)]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn solve_only(&self, a: &Matrix, b: &Matrix, rows: &[usize]) -> Result<Outcome<Value>> {
        self.solve_rows(a, b, Some(rows))
    }

    pub(super) fn solve_rows(&self, a: &Matrix, b: &Matrix, rows: Option<&[usize]>) -> Result<Outcome<Value>> {
        if self.context.is_unexpanded {
            return self.unexpanded_solution(a, Some(b), rows);
        }
        self.operate_on([a, b], Traits::SOLUTION, &|[a, b], context| {
            square::solve(&a, &b, rows, context).map(|(names, task)| as_matrix(&names, task))
        })
    }

    /// All solutions of equations that are linear in the `unknowns`, or `None` if there is none. Each unknown that is
    /// not free has a value with its name as the label; the last unknowns are the free ones.
    ///
    /// Without `unknowns` every variable is one. `only` names those that are wanted; without it, all are.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let equations = "a*x + y = 1, x = y".parse()?;
    /// let values = engine.solve_equations(&equations, &["x", "y"], &["y"])?.into_value()?.unwrap();
    /// assert_eq!((values[0].label(), values[0].to_string()), (Some("y"), "(1)/(a + 1)".into()));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn solve_equations(
        &self,
        equations: &System,
        unknowns: &[&str],
        only: &[&str],
    ) -> Result<Outcome<Option<Vec<Value>>>> {
        if self.context.is_unexpanded {
            return self.unexpanded_equations(equations, unknowns, only);
        }
        let known: FxHashSet<&str> = equations.variables().iter().map(String::as_str).collect();
        let name = |&spelled: &&str| if known.contains(spelled) { Ok(spelled.into()) } else { self.name(spelled) };
        let needed = &unknowns.iter().map(name).collect::<Result<Vec<_>>>()?;
        self.operate_on_equations(equations, Traits { needed, ..Traits::SOLUTION }, &|mut system, context| {
            for absent in needed.iter().filter(|name| !known.contains(name.as_str())) {
                context.monitor.note(format!("the unknown {absent} does not occur in the equations"));
            }
            let free = free_variables(&system, context);
            let mut listed = |names: &[&str], default: Vec<Var>| {
                let variables = variables_named(&mut system, names, context)?;
                let mut seen = FxHashSet::default();
                match variables.iter().position(|&var| !seen.insert(var)) {
                    Some(place) => Err(Error::input(format!("the unknown {} is named twice", names[place]))),
                    None => Ok(if names.is_empty() { default } else { variables }),
                }
            };
            let unknowns = listed(unknowns, free)?;
            let wanted = listed(only, unknowns.clone())?;
            let all = FxHashSet::from_iter(&unknowns);
            if let Some(place) = wanted.iter().position(|var| !all.contains(var)) {
                return Err(Error::input(format!("{} is asked for, but it is no unknown", only[place]))
                    .hint("list it in --var too"));
            }
            Ok(equations::plan(&system, &unknowns, &wanted, context)?.then(move |solution, context| {
                let Some(solution) = solution else { return Ok(None) };
                let (solved, values): (Vec<Var>, Vec<Quotient>) = solution.into_iter().unzip();
                let is_plain = context.domain.as_ref().is_some_and(|domain| domain.has_plain_denominators);
                let has_products = values.iter().any(Quotient::is_product) || context.keeps_factors && is_plain;
                let value = |(var, value): (Var, Quotient)| {
                    let label = system.names[var as usize].clone();
                    let value = match value.is_product() || has_products && context.domain.is_some() {
                        true => in_factors(value.into_fraction(context)?, &system.names, &context.expanding())?,
                        false => Value::new(&system.names, Printable::Quotient(value)).of_domain(context),
                    };
                    Ok(value.labelled(Some(label)))
                };
                let values = if has_products { values } else { in_normal_form(values, context)? };
                solved.into_iter().zip(values).map(value).collect::<Result<_>>().map(Some)
            }))
        })
    }

    /// The inverse. A singular matrix is an error that gives its rank.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.inverse(&"[[1, x], [0, 2]]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[1, -1/2*x], [0, 1/2]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn inverse(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        if self.context.is_unexpanded {
            return self.unexpanded_solution(matrix, None, None);
        }
        self.operate_on([matrix], Traits::SOLUTION, &|[matrix], context| {
            Ok(as_matrix(&matrix.names, square::inverse(&matrix, context)?))
        })
    }

    /// The transposed matrix of cofactors, of any square matrix.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.adjugate(&"[[a, b], [c, d]]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[d, -b], [-c, a]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn adjugate(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        self.operate_on([matrix], Traits::DENSE, &|[matrix], context| {
            let rational = context.over_rationals();
            Ok(as_matrix(
                &matrix.names,
                square::adjugate(&matrix, &rational)?
                    .in_context(rational)
                    .then(|grid, _| Ok(Quotient::without_zeros(grid))),
            ))
        })
    }

    /// The rank for general values of the variables.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.rank(&"[[1, x], [x, x^2]]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "1");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn rank(&self, matrix: &Matrix) -> Result<Outcome<usize>> {
        self.operate_on([matrix], Traits::SPARSE, &|[matrix], context| rank::plan(&matrix, context))
    }

    /// The reduced row echelon form, with its rows of zeros.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.rref(&"[[x, 1], [x^2, x]]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[1, (1)/(x)], [0, 0]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn rref(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        self.operate_on([matrix], Traits::SPARSE, &|[matrix], context| {
            Ok(as_matrix(&matrix.names, echelon::rref(&matrix, context)?))
        })
    }

    /// A basis of the null space, with a vector of coprime polynomials in each row.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.nullspace(&"[[x, 1], [x^2, x]]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[-1, x]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn nullspace(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        self.operate_on([matrix], Traits { solves: true, ..Traits::SPARSE }, &|[matrix], context| {
            Ok(as_matrix(&matrix.names, echelon::null_space(&matrix, context)?))
        })
    }

    /// The values of one operation as numerators `N` over their least common denominator `D`. `N` has the shape of a
    /// single value, and is a column for labelled ones.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let inverse = engine.inverse(&"[[x, 1], [1, x]]".parse()?)?.into_value()?;
    /// let parts = engine.over_common_denominator(&[inverse])?.into_value()?;
    /// assert_eq!(parts.map(|part| part.to_string()), ["[[x, -1], [-1, x]]", "x^2 - 1"]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn over_common_denominator(&self, values: &[Value]) -> Result<Outcome<[Value; 2]>> {
        self.perform(|context| {
            let names = common_names(values)?;
            let context = &common_context(values, context);
            let entries = match values {
                [value] if value.shape().is_some() => value.quotients(context)?,
                _ => Quotient::without_zeros(
                    Grid::new(values.len(), 1, Vec::from_iter(values)).try_map(|value| value.to_quotient(context))?,
                ),
            };
            let (numerators, denominator) = context
                .stage("lowest terms", || over_common_denominator(&Vec::from_iter(entries.values()), context))?;
            let mut numerators = numerators.into_iter().map(Quotient::from);
            let above = match values {
                [value] if value.label.is_none() && value.shape().is_none() => {
                    Printable::Quotient(numerators.next().unwrap_or_else(|| Poly::zero().into()))
                }
                _ => Printable::Matrix(entries.with_values(&mut numerators, |entry| !entry.is_zero())),
            };
            let labels = Vec::from_iter(values.iter().filter_map(Value::label));
            if !labels.is_empty() {
                context.monitor.note(format!("the rows of N are {}", labels.join(", ")));
            }
            let parts = [("N", above), ("D", Printable::Quotient(denominator.into()))];
            Ok(parts.map(|(label, part)| Value::new(&names, part).of_domain(context).labelled(Some(label.into()))))
        })
    }
}
