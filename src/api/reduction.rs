//! Reductions to masters.

use super::engine::Engine;
use super::factors::matrix_in_factors;
use super::indexed::{Goal, IndexedSystem};
use super::outcome::Outcome;
use super::parameters::Coefficients;
use super::system::require_free;
use super::value::{Content, Value};
use crate::domain::Context;

use crate::jobs::reduce::{self, Job, Rules};
use crate::jobs::replay::{Equations, series};
use crate::poly::{self, Var};
use crate::text::indexed::Unknown;
use crate::text::{self, Format, Printable, RuleTable};
use crate::{Error, Result};
use std::io::Write;

/// A note names at most so many unknowns.
const MAX_NAMED: usize = 5;

/// Each target that is no master, as a combination of masters.
#[derive(Clone)]
pub struct Reduction {
    targets: Vec<Unknown>,
    masters: Vec<Unknown>,
    columns: Vec<(usize, i64)>,
    series: Option<Var>,
    coefficients: Value,
    only_masters: bool,
    probes: u64,
}

impl Reduction {
    /// The targets that have a rule, from the simplest.
    pub fn targets(&self) -> Vec<String> {
        self.targets.iter().map(Unknown::to_string).collect()
    }

    /// The masters that the targets come to or are, from the simplest.
    pub fn masters(&self) -> Vec<String> {
        self.masters.iter().map(Unknown::to_string).collect()
    }

    /// A matrix with a row for each of the targets.
    pub fn coefficients(&self) -> &Value {
        &self.coefficients
    }

    /// For each column of that matrix: its master's place in the list, and its order in the series, or else zero.
    pub fn columns(&self) -> &[(usize, i64)] {
        &self.columns
    }

    /// The points at which the elimination was replayed, over all primes. Those found in a work directory do not count.
    pub fn probes(&self) -> u64 {
        self.probes
    }
}

fn note_unknowns(unknowns: &[&Unknown], what: &str, context: &Context) {
    let named = Vec::from_iter(unknowns.iter().take(MAX_NAMED).map(ToString::to_string)).join(", ");
    match unknowns.len() {
        0 => {}
        1..=MAX_NAMED => context.monitor.note(format!("{what}: {named}")),
        count => context.monitor.note(format!("{what}: {named} and {} more", count - MAX_NAMED)),
    }
}

/// The variable of a series, and its highest order.
fn series_of(goal: &Goal, system: &mut poly::System, context: &Context) -> Result<Option<(Var, i64)>> {
    let Some((spelled, order)) = &goal.series else { return Ok(None) };
    let name = text::read_name(spelled)?;
    if order.unsigned_abs() >= series::MAX_TERMS as u64 {
        return Err(Error::limit(format!("the order of a series must be between -{0} and {0}", series::MAX_TERMS)));
    }
    require_free(&name, context)?;
    let var = system.names.iter().position(|known| *known == name).map(|place| place as Var);
    let occurs = |var: &Var| system.expressions.iter().any(|coefficient| coefficient.variables().contains(var));
    let absent = || {
        Error::input(format!("the variable of the series, {name}, is in no coefficient"))
            .hint("--at d=4-2*eps brings one in")
    };
    Ok(Some((var.filter(occurs).ok_or_else(absent)?, *order)))
}

/// For each column its unknown's place: first the preferred ones, and then the others in their order.
fn column_order(unknowns: &[Unknown], goal: &Goal, context: &Context) -> Vec<u32> {
    let mut is_taken = vec![false; unknowns.len()];
    let preferred = goal.preferred.iter().filter_map(|unknown| unknowns.binary_search(unknown).ok());
    let order = preferred.chain(0..unknowns.len()).filter(|&place| !std::mem::replace(&mut is_taken[place], true));
    let absent = Vec::from_iter(goal.preferred.iter().filter(|unknown| unknowns.binary_search(unknown).is_err()));
    note_unknowns(&absent, "these preferred masters are in no equation", context);
    order.map(|place| place as u32).collect()
}

impl Engine {
    /// Expresses each target in the simplest unknowns of the system, the masters.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let system = "{2 m G[2] == (d - 2) G[1], 4 m G[3] == (d - 4) G[2]}".parse()?;
    /// let goal = polydet::Goal::default().targets("targets", "G[3]")?;
    /// let reduction = engine.reduce(&system, &goal)?.into_value()?;
    /// assert_eq!(reduction.masters(), ["G[1]"]);
    /// assert_eq!(reduction.coefficients().to_string(), "[[(d^2 - 6*d + 8)/(8*m^2)]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn reduce(&self, system: &IndexedSystem, goal: &Goal) -> Result<Outcome<Reduction>> {
        let prepare = |context: &Context| {
            let (coefficients, mut context) = Coefficients::of(system, goal, context)?;
            context.keeps_factors = self.wants_factors && context.domain.is_none();
            Ok((coefficients, context))
        };
        self.operate_with(prepare, |Coefficients { system: mut coefficients, generic }, context| {
            let unknowns = &system.0.unknowns;
            let series = series_of(goal, &mut coefficients, context)?;
            let order = column_order(unknowns, goal, context);
            let mut columns = vec![0; order.len()];
            order.iter().zip(0..).for_each(|(&place, column)| columns[place as usize] = column);
            let mut equations = Equations { coefficients: coefficients.expressions, ..system.0.equations.clone() };
            if !goal.preferred.is_empty() {
                equations.terms =
                    Vec::from_iter(equations.terms.iter().map(|&[place, value]| [columns[place as usize], value]))
                        .into();
            }
            let (mut targets, mut absent) = (Vec::new(), Vec::new());
            for target in goal.targets.as_ref().unwrap_or(unknowns) {
                unknowns
                    .binary_search(target)
                    .map_or_else(|_| absent.push(target), |place| targets.push(columns[place]));
            }
            if goal.targets.as_ref().is_some_and(Vec::is_empty) {
                context.monitor.note("the list of targets is empty");
            }
            targets.sort_unstable();
            targets.dedup();
            note_unknowns(&absent, "these targets are in no equation, and stay as they are", context);
            let (names, only_masters) = (coefficients.names, goal.only_masters);
            let task =
                reduce::plan(Job { equations, names: names.clone(), targets, series, only_masters, generic }, context)?;
            let (system, wants_factors) = (system.clone(), self.wants_factors);
            Ok(task.then(move |Rules { reduced, masters, columns, coefficients }, context| {
                let named = |columns: Vec<u32>| {
                    columns
                        .into_iter()
                        .map(|column| system.0.unknowns[order[column as usize] as usize].clone())
                        .collect()
                };
                let coefficients = match wants_factors && !names.is_empty() {
                    true => matrix_in_factors(coefficients, &names, context)?,
                    false => Value::new(&names, Printable::Matrix(coefficients)).of_domain(context),
                };
                let (series, probes) = (series.map(|series| series.0), context.monitor.probes());
                Ok(Reduction {
                    targets: named(reduced),
                    masters: named(masters),
                    columns,
                    series,
                    coefficients,
                    only_masters,
                    probes,
                })
            }))
        })
    }

    /// The same reduction, whose coefficients are written as [`Engine::collect`] describes.
    pub fn collect_reduction(&self, reduction: &Reduction, variable: &str) -> Result<Outcome<Reduction>> {
        Ok(self
            .collect(&reduction.coefficients, variable)?
            .map(|coefficients| Reduction { coefficients, ..reduction.clone() }))
    }

    /// Writes the rules, or the masters if only those were wanted, as text, Mathematica, FORM, Kira or JSON. A format for
    /// code gives a function whose values are the coefficients.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let reduction = engine.reduce(&"f[2]*(2*m)\nf[1]*(2 - d)".parse()?, &Default::default())?.into_value()?;
    /// let mut out = Vec::new();
    /// engine.write_reduction(&reduction, polydet::Format::Form, &mut out)?;
    /// assert_eq!(out, b"id f(2) = + f(1)*(num(d - 2)*den(2*m));\n");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn write_reduction(
        &self,
        reduction: &Reduction,
        format: Format,
        out: &mut (dyn Write + Send),
    ) -> Result<Outcome<()>> {
        let value = &reduction.coefficients;
        if format.is_code() && !reduction.only_masters {
            let (targets, masters) = (reduction.targets(), reduction.masters());
            let labelled = |(row, column, entry): (usize, usize, Value)| {
                let (master, order) = reduction.columns[column];
                let order = reduction.series.map_or(String::new(), |_| format!(" at order {order}"));
                entry.labelled(Some(format!("{} in {}{order}", masters[master], targets[row])))
            };
            return self.write(&Vec::from_iter(value.triples().into_iter().map(labelled)), format, out);
        }
        let row = |row: usize| match &*value.content {
            Content::Held(Printable::Matrix(matrix)) => {
                matrix.rows[row].iter().map(|(column, entry)| (*column, Printable::Quotient(entry.clone()))).collect()
            }
            Content::Held(Printable::FactoredMatrix(matrix)) => {
                matrix.rows[row].iter().map(|(column, entry)| (*column, Printable::Factored(entry.clone()))).collect()
            }
            _ => unreachable!("the coefficients are a matrix"),
        };
        let columns = reduction.columns.iter().map(|&(master, order)| (&reduction.masters[master], order)).collect();
        let table = RuleTable {
            names: &value.names,
            targets: &reduction.targets,
            columns,
            series: reduction.series,
            row: &row,
            style: value.style,
        };
        self.perform(|context| {
            let context = &value.context(context);
            let write = if reduction.only_masters { RuleTable::write_masters } else { RuleTable::write };
            context.stage("printing", || write(&table, format, context, out))
        })
    }
}
