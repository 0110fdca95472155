//! Determinants, solutions and inverses that are not multiplied out.

use super::coefficients::Traits;
use super::coefficients::{common_modulus, resolved_as, ungrouped};
use super::engine::Engine;
use super::expression::Expression;
use super::matrix::Matrix;
use super::outcome::{Ending, Outcome};
use super::system::System;
use super::value::Value;
use crate::domain::Context;
use crate::domain::atom::{self, is_atom, is_group, is_pi};
use crate::formula::{Formula, Unexpanded};
use crate::jobs::formulas::elimination::{self, Problem};
use crate::jobs::linear::square;
use crate::poly::{self, Fraction, Names};
use crate::text::{self, Printable, StoredDomain};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

const PLAN: &str = "method: sparse elimination on the entries as they are typed, recorded as a formula\n";
const EXPANDED: &str = "the matrix is singular or not square, so the result is multiplied out";

type Shape = Option<(usize, usize)>;

/// The outputs in turn, for results with these labels and shapes.
pub(super) fn values_of(formula: Formula, results: Vec<(Option<String>, Shape)>, context: &Context) -> Vec<Value> {
    let (names, formula) = (Names::from(formula.variables.clone()), Arc::new(formula));
    let mut end = 0;
    let value = |(label, shape): (Option<String>, Shape)| {
        let start = end;
        end += text::output_count(shape);
        let own = Unexpanded { formula: formula.clone(), outputs: start..end, shape };
        Value::new(&names, Printable::Unexpanded(own)).of_domain(context).labelled(label)
    };
    results.into_iter().map(value).collect()
}

/// `None` if the matrix seems to be singular.
fn eliminated(
    problem: Problem,
    (names, modulus): (&[String], Option<u64>),
    wanted: Option<&[usize]>,
    results: Vec<(Option<String>, Shape)>,
    context: &Context,
) -> Result<Option<Vec<Value>>> {
    let resolve = |leaves| resolved_as(Traits::NUMERIC, leaves, &StoredDomain::modulo(modulus), &[], context);
    let is_plain = modulus.or(context.options.modulus).is_none() && context.options.relations.is_empty();
    let found = elimination::unexpanded(problem, names, wanted, (text::read_atom, &resolve, is_plain), context)?;
    Ok(found.map(|(formula, context)| values_of(formula, results, &context)))
}

/// The names of a typed input outside its roots and functions, and those inside.
pub(super) fn plain_names(names: &[String]) -> Result<[Vec<String>; 2]> {
    let mut open = Vec::from_iter(names.iter().map(|name| (name.clone(), false)));
    let mut seen = FxHashSet::default();
    while let Some((name, is_enclosed)) = open.pop() {
        if seen.insert((name.clone(), is_enclosed)) && is_atom(&name) {
            let inner = text::read_atom(&name)?.arguments.names;
            open.extend(inner.iter().map(|inner| (inner.clone(), is_enclosed || !is_group(&name))));
        }
    }
    Ok([false, true].map(|side| {
        let mut own =
            Vec::from_iter(seen.iter().filter(|own| own.1 == side && !is_atom(&own.0)).map(|own| own.0.clone()));
        own.sort_by(|a, b| poly::natural_order(a, b));
        own
    }))
}

impl Engine {
    /// An engine whose determinants, solutions and inverses are the steps of their elimination, which are few where the
    /// terms are many. It reads entries as they are typed, and [`Engine::evaluate`] keeps what it reads in that form.
    ///
    /// Such a value can be written and compiled. Its pivots do not vanish identically, but may at special values.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.unexpanded().solve(&"[[a, b], [b, c]]".parse()?, &"[1, 0]".parse()?)?;
    /// assert!(outcome.into_value()?.to_string().starts_with("t1 = b/a\n"));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn unexpanded(&self) -> Self {
        let mut engine = self.clone();
        engine.context.is_unexpanded = true;
        engine
    }

    fn expanding(&self) -> Self {
        let mut engine = self.clone();
        engine.context.is_unexpanded = false;
        engine
    }

    /// What `job` gives, or else what the engine that multiplies out does.
    fn unexpanded_or<T: Send>(
        &self,
        job: impl FnOnce(&Context) -> Result<Option<T>> + Send,
        otherwise: impl FnOnce(&Self) -> Result<Outcome<T>>,
    ) -> Result<Outcome<T>> {
        let outcome = self.operate_as_described(PLAN.into(), job)?;
        if !matches!(outcome.ending, Ending::Value(None)) {
            return Ok(outcome.map(|found| found.expect("it was matched")));
        }
        otherwise(&self.expanding())
    }

    pub(super) fn unexpanded_det(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        let order = matrix.0.order()?;
        let job = |context: &Context| {
            let problem = Problem::Determinant(&matrix.0.entries.present());
            let found = eliminated(problem, (&matrix.0.names, matrix.1), None, vec![(None, None)], context)?;
            Ok(found.map(|mut values| values.remove(0)))
        };
        if matrix.0.names.is_empty() || order == 0 {
            return self.expanding().det(matrix);
        }
        self.unexpanded_or(job, |engine| match engine.rank(matrix)? {
            rank if rank.value() == Some(&order) => engine.det(matrix),
            rank => Ok(rank.map(|_| Value::from(&Expression::from(num_bigint::BigInt::ZERO)))),
        })
    }

    /// Without B, the inverse.
    pub(super) fn unexpanded_solution(
        &self,
        a: &Matrix,
        b: Option<&Matrix>,
        rows: Option<&[usize]>,
    ) -> Result<Outcome<Value>> {
        let ordinary = |engine: &Self| b.map_or_else(|| engine.inverse(a), |b| engine.solve_rows(a, b, rows));
        let both = Vec::from_iter([a].into_iter().chain(b));
        let lists = both.iter().map(|matrix| poly::System { names: matrix.0.names.clone(), expressions: Vec::new() });
        let names = poly::System::join(lists.collect()).names;
        if names.is_empty() || both.iter().any(|matrix| text::output_count(Some(matrix.shape())) == 0) {
            return ordinary(&self.expanding());
        }
        let job = |context: &Context| {
            let (height, order) = a.shape();
            let sides = b.map(|b| square::as_sides(&b.0, height)).transpose()?;
            let wanted = square::rows_asked(rows, order)?;
            if height != order {
                return Ok(None);
            }
            let columns = sides.as_ref().map_or(order, |sides| sides.entries.shape().1);
            text::require_few_outputs(order.saturating_mul(columns))?;
            let matrix = a.0.in_names(&names).entries.present();
            let sides = sides.map(|sides| sides.in_names(&names).entries.present());
            let problem = sides.as_ref().map_or(Problem::Inverse(&matrix), |sides| Problem::Solution(&matrix, sides));
            let modulus = common_modulus(both.iter().map(|matrix| matrix.1))?;
            let found =
                eliminated(problem, (&names, modulus), rows, vec![(None, Some((wanted.len(), columns)))], context)?;
            Ok(found.map(|mut values| values.remove(0)))
        };
        self.unexpanded_or(job, |engine| ordinary(engine).map(noting_expansion))
    }

    pub(super) fn unexpanded_equations(
        &self,
        equations: &System,
        unknowns: &[&str],
        only: &[&str],
    ) -> Result<Outcome<Option<Vec<Value>>>> {
        let poly::System { names, expressions } = &equations.0;
        let job = |context: &Context| {
            let [plain, enclosed] = plain_names(names)?;
            let related = Vec::from_iter(context.options.relations.iter().flat_map(|relation| text::words(relation)));
            let is_bound = |name: &String| {
                related.contains(&name.as_str())
                    || enclosed.binary_search_by(|own| poly::natural_order(own, name)).is_ok()
            };
            let read = |spelled: &[&str]| spelled.iter().map(|name| text::read_name(name)).collect::<Result<Vec<_>>>();
            let (mut unknowns, only) = (read(unknowns)?, read(only)?);
            if unknowns.is_empty() {
                unknowns = plain.into_iter().filter(|name| !is_bound(name) && !is_pi(name)).collect();
            }
            require_outside_divisors(equations, &unknowns)?;
            let places = FxHashMap::from_iter(unknowns.iter().zip(0..));
            let labels = if only.is_empty() { &unknowns } else { &only };
            let wanted: Option<Vec<usize>> = labels.iter().map(|name| places.get(name).copied()).collect();
            // The ordinary way has the errors for these.
            let is_regular = places.len() == unknowns.len()
                && unknowns.len() == expressions.len()
                && FxHashSet::from_iter(&only).len() == only.len()
                && !unknowns.iter().any(is_bound);
            let Some(wanted) = wanted.filter(|_| is_regular) else { return Ok(None) };
            let results = labels.iter().map(|name| (Some(name.clone()), None)).collect();
            let problem = Problem::Equations(expressions, &unknowns);
            Ok(eliminated(problem, (names, equations.1), Some(&wanted), results, context)?.map(Some))
        };
        self.unexpanded_or(job, |engine| {
            let plain = engine.perform(|context| ungrouped(equations.0.clone(), context))?.into_value()?;
            engine.solve_equations(&System(plain, equations.1, None), unknowns, only).map(noting_expansion)
        })
    }
}

fn noting_expansion<T>(mut outcome: Outcome<T>) -> Outcome<T> {
    outcome.notes.push(EXPANDED.into());
    outcome
}

/// A divisor may have cancelled as the equations were read.
fn require_outside_divisors(equations: &System, unknowns: &[String]) -> Result<()> {
    let Some(divisors) = &equations.2 else { return Ok(()) };
    let unknowns = FxHashSet::from_iter(unknowns.iter().map(String::as_str));
    for var in divisors.expressions.iter().flat_map(Fraction::variables) {
        let name = &divisors.names[var as usize];
        if let Some(unknown) = text::words(name).find(|word| unknowns.contains(word))
            && atom::depends(name, unknown, text::read_atom)?
        {
            return Err(Error::input(format!("the equations are not linear in the unknowns: they divide by {name}"))
                .hint("--unexpanded is for linear equations; --var lists the unknowns"));
        }
    }
    Ok(())
}
