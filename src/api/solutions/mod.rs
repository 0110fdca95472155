//! All solutions of equations of any degree.

mod branches;
mod shown;

use super::coefficients::Traits;
use super::engine::Engine;
use super::outcome::{Ending, Outcome};
use super::spectrum::note_multiplicities;
use super::system::{self, System, new_variable};
use super::value::{Value, common_context, common_names};
use crate::domain::Context;
use crate::domain::atom::{is_atom, is_pi};
use crate::jobs::algebra::Algebra;
use crate::jobs::numerics::Numerics;
use crate::jobs::roots::{self, Wanted};
use crate::jobs::systems::{self, Equations, Line};
use crate::poly::{self, Fraction};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::text::{self, Format, Item, SolutionLine};
use crate::{Error, Result};
use branches::{Branches, TELLING_DIGITS};
use shown::{Shown, decimals_of, unknowns_of};
use std::io::Write;
use std::sync::Arc;

/// The digits of real solutions, unless others are asked for.
const USUAL_DIGITS: usize = 15;

/// What [`Engine::solve_system`] is to find. By default it is all solutions, exactly, with every variable an unknown.
#[derive(Clone, Debug, Default)]
pub struct Query {
    unknowns: Vec<String>,
    only: Vec<String>,
    digits: Option<usize>,
    only_real: bool,
    only_count: bool,
}

impl Query {
    /// With these unknowns. Every other name is a parameter.
    pub fn of(unknowns: &[&str]) -> Self {
        Self { unknowns: unknowns.iter().map(|&name| name.into()).collect(), ..Self::default() }
    }

    /// The values of just these unknowns.
    pub fn only(self, unknowns: &[&str]) -> Self {
        Self { only: Self::of(unknowns).unknowns, ..self }
    }

    /// Each solution by itself, with so many certified digits. There must be no parameter.
    pub fn digits(self, digits: usize) -> Self {
        Self { digits: Some(digits), ..self }
    }

    /// Only the real solutions, with 15 digits unless others are asked for.
    pub fn only_real(self) -> Self {
        Self { only_real: true, ..self }
    }

    /// Only the number of solutions.
    pub fn only_count(self) -> Self {
        Self { only_count: true, ..self }
    }

    fn wanted(&self) -> Option<Wanted> {
        let digits = self.digits.or(self.only_real.then_some(USUAL_DIGITS));
        digits.map(|digits| Wanted { digits, only_real: self.only_real, read: text::read_atom })
    }
}

/// One solution, or one for each root of a polynomial.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Each has its unknown's name for a label.
    pub values: Vec<Value>,
    /// An irreducible polynomial in a new variable, which the values have too.
    pub relation: Option<Value>,
    /// That of each solution.
    pub multiplicity: usize,
}

/// All that a system has.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solutions {
    /// There are none if only the count was asked for.
    pub lines: Vec<Solution>,
    /// Of the distinct solutions. That of linear equations counts as one, whatever unknowns are free.
    pub count: usize,
    /// The name of the relations' variable.
    pub root: String,
    /// Whether the equations are linear and were solved exactly, as by [`Engine::solve_equations`].
    pub is_linear: bool,
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

impl Engine {
    /// All solutions of equations of any degree. Unless they are linear, infinitely many are an error.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let found = engine.solve_system(&"u^2 + v^2 = 5, u*v = 2".parse()?, &Default::default())?.into_value()?;
    /// assert_eq!((found.count, found.lines[0].values[0].to_string()), (4, "-2".into()));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn solve_system(&self, equations: &System, query: &Query) -> Result<Outcome<Solutions>> {
        let related = Vec::from_iter(self.context.options.relations.iter().flat_map(|relation| text::words(relation)));
        let is_taken = |name: &str| {
            related.contains(&name)
                || equations
                    .0
                    .names
                    .iter()
                    .chain(&query.unknowns)
                    .any(|taken| text::words(taken).any(|word| word == name))
        };
        let mut candidates = ["T".to_owned()].into_iter().chain((1..).map(|index| format!("T{index}")));
        let root = candidates.find(|name| !is_taken(name)).expect("there are more");
        // Where each name is inside a root or a function, linear equations would have no unknown.
        let (atoms, plain): (Vec<&String>, Vec<&String>) = equations.0.names.iter().partition(|name| is_atom(name));
        let is_enclosed = |name: &str| atoms.iter().any(|atom| text::words(atom).any(|word| word == name));
        let has_inner_name = |atom: &&String| {
            text::read_atom(atom)
                .is_ok_and(|atom| atom.arguments.names.iter().any(|name| !is_atom(name) && !is_pi(name)))
        };
        let (is_exact, is_unexpanded) = (query.wanted().is_none() && !query.only_count, self.context.is_unexpanded);
        if is_unexpanded && !is_exact {
            return Err(Error::input("an unexpanded solution has no digits and no count"));
        }
        let is_all_enclosed = query.unknowns.is_empty() && plain.iter().all(|name| is_enclosed(name));
        if !is_unexpanded && is_all_enclosed && atoms.iter().any(has_inner_name) {
            return self.solve_nonlinear(equations, query, root);
        }
        let only = if is_exact { borrowed(&query.only) } else { Vec::new() };
        let mut outcome = match self.solve_equations(equations, &borrowed(&query.unknowns), &only) {
            Err(error) if error.is_nonlinear() && !is_unexpanded => {
                return self.solve_nonlinear(equations, query, root);
            }
            outcome => outcome?,
        };
        // Linear equations take a name inside a function for a parameter. If that leaves no solution, it is an unknown.
        if query.unknowns.is_empty() && !is_unexpanded && atoms.iter().any(has_inner_name) {
            let has_none = outcome.value().is_some_and(Option::is_none);
            match has_none.then(|| self.solve_nonlinear(equations, query, root.clone())) {
                Some(Err(error)) if error.kind() == crate::ErrorKind::Input => {}
                Some(found) => return found,
                None => {}
            }
            outcome
                .notes
                .push("a name inside a root or a function is a parameter here; --var lists the unknowns".into());
        }
        if outcome.value().is_some_and(Option::is_some) && self.has_only_poles(equations, query, &root) {
            outcome.ending = Ending::Value(None);
        }
        let mut outcome = outcome.map(|values| {
            let lines = Vec::from_iter(values.map(|values| Solution { values, relation: None, multiplicity: 1 }));
            Solutions { count: lines.len(), lines, root, is_linear: is_exact }
        });
        if let (Ending::Value(found), false) = (&mut outcome.ending, is_exact) {
            let finished = self.perform(|context| self.finish_linear(found, equations, query, context))?;
            outcome.certainty = outcome.certainty.max(finished.certainty);
            outcome.notes.extend(finished.notes);
        }
        Ok(outcome)
    }

    /// Whether equations that became linear as a denominator cancelled hold only where that vanishes.
    fn has_only_poles(&self, equations: &System, query: &Query, root: &str) -> bool {
        let Some(divisors) = &equations.2 else { return false };
        let names = divisors.expressions.iter().flat_map(Fraction::variables).map(|var| &divisors.names[var as usize]);
        let is_unknown = |name: &String| !is_atom(name) && (query.unknowns.is_empty() || query.unknowns.contains(name));
        let mut counter = self.clone();
        counter.context.work_dir = None;
        let count = Query { unknowns: query.unknowns.clone(), only_count: true, ..Query::default() };
        let has_none = |found: Outcome<Solutions>| found.value().is_some_and(|found| found.count == 0);
        names.into_iter().any(is_unknown) && counter.solve_nonlinear(equations, &count, root.into()).is_ok_and(has_none)
    }

    /// The count or the digits of the solution of linear equations.
    fn finish_linear(&self, found: &mut Solutions, equations: &System, query: &Query, context: &Context) -> Result<()> {
        let Some(Solution { values, .. }) = found.lines.pop() else { return Ok(()) };
        let context = &common_context(&values, context);
        let [mut free, only] = [&query.unknowns, &query.only]
            .map(|names| names.iter().map(|name| text::read_name(name)).collect::<Result<Vec<_>>>());
        if query.unknowns.is_empty() {
            let is_free = |name: &&String| !is_atom(name) && system::require_free(name, context).is_ok();
            free = Ok(equations.0.names.iter().filter(is_free).cloned().collect());
        }
        let (mut free, only, solved) =
            (free?, only?, rustc_hash::FxHashSet::from_iter(values.iter().filter_map(Value::label)));
        free.retain(|name| !solved.contains(name.as_str()));
        if !free.is_empty() {
            return Err(systems::infinitely_many(&free));
        }
        let Some(wanted) = query.wanted() else { return Ok(()) };
        let algebra = Algebra::new(&common_names(&values)?, context);
        roots::require_digits(wanted.digits, &algebra)?;
        let digits =
            |value: &Value| roots::decimal_of(&value.to_quotient(context)?.into_fraction(context)?, wanted, &algebra);
        let decimals = values.par_iter().map(digits).collect::<Result<_>>()?;
        let labels = Vec::from_iter(values.iter().filter_map(Value::label).map(String::from));
        let places = match only.is_empty() {
            true => (0..labels.len()).collect(),
            false => only
                .iter()
                .map(|name| labels.iter().position(|label| label == name).ok_or_else(|| no_unknown(name)))
                .collect::<Result<_>>()?,
        };
        found.lines = Shown { labels, places }.decimals(vec![(decimals, 1)], wanted, context)?;
        found.count = found.lines.len();
        found.lines.retain(|_| !query.only_count);
        Ok(())
    }

    fn solve_nonlinear(&self, equations: &System, query: &Query, root: String) -> Result<Outcome<Solutions>> {
        let [named, only] = [&query.unknowns, &query.only]
            .map(|names| names.iter().map(|name| self.name(name)).collect::<Result<Vec<_>>>());
        let (named, only) = (named?, only?);
        let mut needed = Vec::from_iter(named.iter().cloned().chain([root.clone()]));
        needed.order_by(|a, b| poly::natural_order(a, b));
        if let Some(pair) = needed.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::input(format!("the unknown {} is named twice", pair[0])));
        }
        let words = equations.0.names.iter().flat_map(|name| text::words(name)).filter(|word| !is_pi(word));
        let unknowns = if named.is_empty() { words.map(String::from).collect() } else { named.clone() };
        // A pole may cancel as the coefficients are worked out, as in tan(t)·cos(t), and so may a sine, as in sin(a)². So
        // each goes along by itself.
        let is_parameter = |name: &str| text::words(name).all(|word| !unknowns.iter().any(|unknown| unknown == word));
        let atoms = (0..)
            .zip(equations.0.names.iter())
            .filter(|(_, name)| has_poles(name) || name.starts_with("sin(") && is_parameter(name))
            .map(|(var, _)| Fraction::variable(var));
        let (given, all) = (equations.0.expressions.len(), equations.with_poles(atoms.collect()));
        let traits = Traits { needed: &needed, unknowns: &unknowns, ..Traits::NUMERIC };
        self.operate_on_equations(&all, traits, &|mut system, context| {
            let var = new_variable(&root, &system.names, context)?;
            let (unknowns, shown) = unknowns_of(&system, &named, &only, var, context)?;
            let beside = system.expressions.split_off(given);
            let equations = Arc::new(Equations::new(&system, &beside, &unknowns, var, context)?);
            let algebra = Algebra::new(&system.names, &equations.over_coefficients(context));
            let mut branches = Branches::of(&shown.labels);
            match (require_numbers(&equations, query.wanted().unwrap_or(TELLING_DIGITS), &algebra), query.wanted()) {
                (Err(error), Some(_)) => return Err(error),
                (Err(_), None) if !branches.is_empty() => {
                    context
                        .monitor
                        .note("a root of an unknown may take any of its values, and each solution says which");
                    branches = Branches::default();
                }
                _ => {}
            }
            let wants_lines = !query.only_count || query.only_real || !branches.is_empty();
            let task = systems::plan(equations.clone(), wants_lines, context)?;
            let answer = Answer { query: query.clone(), root: root.clone(), equations, shown, branches, algebra };
            Ok(task.then(move |(lines, count), _| answer.of_lines(lines, count)))
        })
    }

    /// Writes one solution on each line. The formats `terms` and `binary` have the values one after another, and a
    /// relation under the name `where`.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let found = engine.solve_system(&"x^5 - x - 1, y - x^2".parse()?, &polydet::Query::of(&["y", "x"]))?.into_value()?;
    /// let mut out = Vec::new();
    /// engine.write_solutions(&found.lines, polydet::Format::Text, &mut out)?;
    /// assert_eq!(out, b"y = T^2, x = T, where T^5 - T - 1 = 0\n");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn write_solutions(
        &self,
        lines: &[Solution],
        format: Format,
        out: &mut (dyn Write + Send),
    ) -> Result<Outcome<()>> {
        format.require_general()?;
        let values = Vec::from_iter(lines.iter().flat_map(|line| line.values.iter().chain(&line.relation)).cloned());
        let names = common_names(&values)?;
        self.perform(|context| {
            let context = &common_context(&values, context);
            let held = values.iter().map(|value| value.held(context)).collect::<Result<Vec<_>>>()?;
            let mut items = values.iter().zip(&held).map(|(value, held)| Item {
                label: value.label(),
                value: held,
                style: value.style,
            });
            let line = |line: &Solution| SolutionLine {
                values: items.by_ref().take(line.values.len()).collect(),
                relation: line.relation.as_ref().and_then(|_| items.next()),
                multiplicity: line.multiplicity,
            };
            let lines = Vec::from_iter(lines.iter().map(line));
            context.stage("printing", || text::write_solutions(format, &names, &lines, context, out))
        })
    }
}

/// Fails unless the solutions have digits.
fn require_numbers(equations: &Equations, wanted: Wanted, algebra: &Algebra) -> Result<()> {
    roots::require_digits(wanted.digits, algebra)?;
    let mut numerics = Numerics::new(64, text::read_atom, &|_| None);
    equations
        .parameters
        .iter()
        .try_for_each(|&var| numerics.value(&Fraction::variable(var), &equations.names).map(drop))
}

/// What turns the lines of a system into the answer to a query.
struct Answer {
    query: Query,
    root: String,
    equations: Arc<Equations>,
    shown: Shown,
    branches: Branches,
    algebra: Algebra,
}

impl Answer {
    /// For each solution of a line, whether its roots are the principal ones.
    fn verdicts(&self, line: &Line) -> Result<Vec<bool>> {
        if self.branches.is_empty() {
            return Ok(vec![true; line.degree]);
        }
        let wanted = Wanted { only_real: self.query.only_real, ..TELLING_DIGITS };
        let solutions = decimals_of(std::slice::from_ref(line), &self.equations, wanted, &self.algebra)?;
        Ok(solutions.iter().map(|(values, _)| self.branches.admit(values, &self.algebra.context)).collect())
    }

    fn of_lines(mut self, lines: Vec<Line>, mut count: usize) -> Result<Solutions> {
        let verdicts = lines.iter().map(|line| self.verdicts(line)).collect::<Result<Vec<_>>>()?;
        let (lines, verdicts): (Vec<_>, Vec<_>) =
            lines.into_iter().zip(verdicts).filter(|(_, verdicts)| verdicts.contains(&true)).unzip();
        let Self { query, equations, shown, branches, algebra, .. } = &mut self;
        let context = &algebra.context;
        if !branches.is_empty() {
            count = verdicts.iter().flatten().filter(|&&holds| holds).count();
        }
        let is_mixed = |verdicts: &Vec<bool>| verdicts.len() > 2 && verdicts.contains(&false);
        if query.wanted().is_none() && !query.only_count && verdicts.iter().any(is_mixed) {
            context
                .monitor
                .note("a line holds only where its roots are the principal ones; --digits lists those solutions");
        } else {
            shown.places.retain(|&place| !branches.has_place(place));
        }
        if query.wanted().is_none() && equations.parameters.iter().any(|&var| !is_pi(&equations.names[var as usize])) {
            context.monitor.note("this holds for generic values of the parameters");
        }
        let mut lines = match query.wanted() {
            _ if query.only_count && !query.only_real => Vec::new(),
            Some(wanted) => {
                let mut all = Vec::new();
                for (line, verdicts) in lines.chunks(1).zip(verdicts) {
                    let solutions = decimals_of(line, equations, wanted, algebra)?.into_iter().zip(verdicts);
                    all.extend(solutions.filter_map(|(solution, holds)| holds.then_some(solution)));
                }
                shown.decimals(all, wanted, context)?
            }
            None => context.stage("lowest terms", || shown.exact(&lines, equations.root, branches, algebra))?,
        };
        let count = if query.only_real { lines.len() } else { count };
        lines.retain(|_| !query.only_count);
        let noun = if lines.iter().any(|line| line.relation.is_some()) { "line" } else { "solution" };
        note_multiplicities(noun, &Vec::from_iter(lines.iter().map(|line| line.multiplicity)), context);
        Ok(Solutions { lines, count, root: self.root, is_linear: false })
    }
}

fn has_poles(name: &str) -> bool {
    name.split_once('(')
        .is_some_and(|(function, _)| ["tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch"].contains(&function))
}

fn no_unknown(name: &str) -> Error {
    Error::input(format!("{name} is asked for, but it is no unknown")).hint("list it in --var too")
}
