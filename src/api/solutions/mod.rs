//! All solutions of equations of any degree.

use super::coefficients::Traits;
use super::engine::Engine;
use super::outcome::{Ending, Outcome};
use super::spectrum::{decimal_value, note_multiplicities};
use super::system::{self, System, new_variable};
use super::value::{Value, common_context, common_names};
use crate::domain::atom::{IMAGINARY_UNIT, is_atom, is_pi};
use crate::domain::{Context, Quotient};
use crate::jobs::algebra::Algebra;
use crate::jobs::eliminate::Unknowns;
use crate::jobs::numerics::Numerics;
use crate::jobs::roots::{self, Decimal, Wanted};
use crate::jobs::spectrum::{Radicals, Symbols};
use crate::jobs::systems::{self, Equations, Line};
use crate::poly::{self, Fraction, Names, Var};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::text::{self, Format, Item, Printable, SolutionLine};
use crate::{Error, Result};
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
        if query.unknowns.is_empty() && plain.iter().all(|name| is_enclosed(name)) && atoms.iter().any(has_inner_name) {
            return self.solve_nonlinear(equations, query, root);
        }
        let is_exact = query.wanted().is_none() && !query.only_count;
        let only = if is_exact { borrowed(&query.only) } else { Vec::new() };
        let outcome = match self.solve_equations(equations, &borrowed(&query.unknowns), &only) {
            Err(error) if error.is_nonlinear() => return self.solve_nonlinear(equations, query, root),
            outcome => outcome?,
        };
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
        // A pole may cancel as the coefficients are worked out, as in tan(t)·cos(t). So each goes along by itself.
        let atoms = (0..)
            .zip(equations.0.names.iter())
            .filter(|(_, name)| has_poles(name))
            .map(|(var, _)| Fraction::variable(var));
        let atoms = poly::System { names: equations.0.names.clone(), expressions: atoms.collect() };
        let divisors = equations.2.iter().map(|divisors| {
            let reciprocals = divisors.expressions.iter().map(|divisor| divisor.clone().pow(-1));
            poly::System { names: divisors.names.clone(), expressions: reciprocals.collect() }
        });
        let given = equations.0.expressions.len();
        let all = System(
            poly::System::join([equations.0.clone(), atoms].into_iter().chain(divisors).collect()),
            equations.1,
            None,
        );
        self.operate_on_equations(&all, Traits { needed: &needed, ..Traits::DENSE }, &|mut system, context| {
            let var = new_variable(&root, &system.names, context)?;
            let (unknowns, shown) = unknowns_of(&system, &named, &only, var, context)?;
            let with_poles = system.expressions.split_off(given);
            let equations = Arc::new(Equations::new(&system, &with_poles, &unknowns, var, context)?);
            let mut over = context.expanding();
            over.domain = context.domain.as_ref().map(|_| equations.domain.copied().into());
            let (algebra, query, root) = (Algebra::new(&system.names, &over), query.clone(), root.clone());
            if let Some(wanted) = query.wanted() {
                roots::require_digits(wanted.digits, &algebra)?;
                let mut numerics = Numerics::new(64, text::read_atom, &|_| None);
                equations
                    .parameters
                    .iter()
                    .try_for_each(|&var| numerics.value(&Fraction::variable(var), &system.names).map(drop))?;
            }
            let wants_lines = !query.only_count || query.only_real;
            Ok(systems::plan(equations.clone(), wants_lines, context)?.then(move |(lines, count), context| {
                if equations.parameters.iter().any(|&var| !is_pi(&equations.names[var as usize]))
                    && query.wanted().is_none()
                {
                    context.monitor.note("this holds for generic values of the parameters");
                }
                let mut lines = match query.wanted() {
                    _ if !wants_lines => Vec::new(),
                    Some(wanted) => {
                        shown.decimals(decimals_of(&lines, &equations, wanted, &algebra)?, wanted, context)?
                    }
                    None => context.stage("lowest terms", || shown.exact(&lines, equations.root, &algebra))?,
                };
                let count = if query.only_real { lines.len() } else { count };
                lines.retain(|_| !query.only_count);
                let noun = if lines.iter().any(|line| line.relation.is_some()) { "line" } else { "solution" };
                note_multiplicities(noun, &Vec::from_iter(lines.iter().map(|line| line.multiplicity)), context);
                Ok(Solutions { lines, count, root, is_linear: false })
            }))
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

fn has_poles(name: &str) -> bool {
    name.split_once('(')
        .is_some_and(|(function, _)| ["tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch"].contains(&function))
}

fn no_unknown(name: &str) -> Error {
    Error::input(format!("{name} is asked for, but it is no unknown")).hint("list it in --var too")
}

/// The names of a line's coordinates, and the places of those that are shown.
struct Shown {
    labels: Vec<String>,
    places: Vec<usize>,
}

/// An angle gives way to its sine and its cosine, even if the equations have only one of them.
fn unknowns_of(
    system: &poly::System,
    named: &[String],
    only: &[String],
    root: Var,
    context: &Context,
) -> Result<(Unknowns, Shown)> {
    let (names, domain) = (&system.names, context.domain.as_deref());
    let place = |name: &String| names.iter().position(|known| known == name).map(|var| var as Var);
    let is_stated = |var: Var| domain.is_some_and(|domain| domain.is_generator(var));
    let mut variables = Vec::from_iter(named.iter().filter_map(place));
    if let Some(&var) = variables.iter().find(|&&var| is_stated(var)) {
        return Err(Error::input(format!("`{}` is given by a relation, so it is no unknown", names[var as usize])));
    }
    let mut system = system.clone();
    if named.is_empty() {
        let mut all = Vec::from_iter(names.iter().chain(domain.iter().flat_map(|domain| &domain.enclosed)).cloned());
        all.retain(|name| {
            !is_atom(name) && !is_pi(name) && place(name).is_none_or(|var| var != root && !is_stated(var))
        });
        all.order_by(|a, b| poly::natural_order(a, b));
        all.dedup();
        variables = all.iter().map(|name| system.variable(Some(name))).collect::<Result<_>>()?;
    }
    let is_sine = |var: &Var| names[*var as usize].starts_with("sin(") || names[*var as usize].starts_with("sinh(");
    system.expressions.extend(
        domain
            .iter()
            .flat_map(|domain| &domain.relations)
            .map(|relation| relation.var)
            .filter(is_sine)
            .map(Fraction::variable),
    );
    let unknowns = Unknowns::new(&system, variables.clone(), domain, &text::read_atom)?;
    let labels = Vec::from_iter(unknowns.variables.iter().map(|&var| system.names[var as usize].clone()));
    if labels.iter().any(|label| label.starts_with("sqrt(") || label.starts_with("root(")) {
        context.monitor.note("a root of an unknown may take any of its values, and each solution says which");
    }
    let order = Vec::from_iter(variables.iter().map(|&var| system.names[var as usize].clone()));
    let mut places = Vec::new();
    for name in if only.is_empty() { &order[..] } else { only } {
        order.contains(name).then_some(()).ok_or_else(|| no_unknown(name))?;
        let mut own = Vec::new();
        for (place, label) in labels.iter().enumerate().filter(|(place, _)| !places.contains(place)) {
            own.extend(Unknowns::depends(label, name, &text::read_atom)?.then_some(place));
        }
        own.order_by_key(|&place| !labels[place].starts_with("sin"));
        places.extend(own);
    }
    Ok((unknowns, Shown { labels, places }))
}

/// Each solution with its multiplicity.
fn decimals_of(
    lines: &[Line],
    equations: &Equations,
    wanted: Wanted,
    algebra: &Algebra,
) -> Result<Vec<(Vec<Decimal>, usize)>> {
    let variables = [equations.root, equations.unknowns[equations.wanted().start]];
    let mut all = Vec::new();
    for line in lines {
        let number = |coordinate| roots::decimal_of(&algebra.normal(quotient(coordinate))?, wanted, algebra);
        let found = match line.degree {
            1 => vec![line.coordinates.iter().map(number).collect::<Result<_>>()?],
            _ => roots::values_at_roots(&line.poly, &line.coordinates, variables, wanted, algebra)?,
        };
        all.extend(found.into_iter().map(|values| (values, line.multiplicity)));
    }
    Ok(all)
}

fn quotient([above, below]: &[poly::Poly; 2]) -> Fraction {
    Fraction::from(above.clone()).over(below.clone().into())
}

impl Shown {
    fn solution(
        &self,
        value: impl Fn(usize) -> Result<Value> + Sync,
        relation: Option<Value>,
        multiplicity: usize,
    ) -> Result<Solution> {
        let labelled = |&place: &usize| Ok(value(place)?.labelled(Some(self.labels[place].clone())));
        Ok(Solution { values: self.places.par_iter().map(labelled).collect::<Result<_>>()?, relation, multiplicity })
    }

    /// By their parts, from the first unknown's real one.
    fn decimals(
        &self,
        mut all: Vec<(Vec<Decimal>, usize)>,
        wanted: Wanted,
        context: &Context,
    ) -> Result<Vec<Solution>> {
        // These functions of a real unknown are positive.
        let is_real = |([re, im], label): (&Decimal, &String)| {
            im.is_zero()
                && !(re.numerator().is_negative()
                    && ["exp(", "cosh("].iter().any(|function| label.starts_with(function)))
        };
        all.retain(|(values, _)| !wanted.only_real || values.iter().zip(&self.labels).all(is_real));
        all.order_by(|a, b| {
            self.places.iter().map(|&place| &a.0[place]).cmp(self.places.iter().map(|&place| &b.0[place]))
        });
        let is_complex = all.iter().flat_map(|solution| &solution.0).any(|value| !value[1].is_zero());
        let names: Names =
            is_complex.then(|| IMAGINARY_UNIT.to_owned()).into_iter().chain(self.labels.iter().cloned()).collect();
        let context = &context.over_rationals();
        let solution = |(values, multiplicity): &(Vec<Decimal>, usize)| {
            self.solution(|place| decimal_value(values[place].clone(), &names, wanted, context), None, *multiplicity)
        };
        all.iter().map(solution).collect()
    }

    /// A line of degree two gives two solutions, with a square root.
    fn exact(&self, lines: &[Line], root: Var, algebra: &Algebra) -> Result<Vec<Solution>> {
        let mut symbols = Symbols::new(algebra, text::read_atom);
        let mut all: Vec<(Vec<Fraction>, Option<Fraction>, usize)> = Vec::new();
        for line in lines {
            let monic = || algebra.domain.monic(&algebra.coefficients_in(&line.poly.clone().into(), root)?);
            let radicals = if line.degree == 2 { Radicals::of(&monic()?, root, algebra)? } else { None };
            if let Some(radicals) = radicals {
                let polys =
                    line.coordinates.iter().map(|coordinate| algebra.coefficients_in(&quotient(coordinate), root));
                let polys: Vec<_> = polys.collect::<Result<_>>()?;
                for value in radicals.roots(&mut symbols)? {
                    all.push((
                        polys.iter().map(|poly| symbols.value(poly, &value)).collect::<Result<_>>()?,
                        None,
                        line.multiplicity,
                    ));
                }
            } else {
                // A denominator in T stays as it is: its conjugates would multiply its degree.
                let lowest = |coordinate| {
                    if line.degree == 1 { algebra.normal(quotient(coordinate)) } else { quotient(coordinate).reduced() }
                };
                let values = line.coordinates.par_iter().map(lowest).collect::<Result<_>>()?;
                all.push((values, (line.degree > 1).then(|| line.poly.clone().into()), line.multiplicity));
            }
        }
        let numbers = |values: &[Fraction]| {
            self.places.iter().map(|&place| values[place].as_constant().cloned()).collect::<Option<Vec<_>>>()
        };
        all.order_by_key(|(values, relation, _)| numbers(values).filter(|_| relation.is_none()).ok_or(()));
        let renaming = symbols.finish();
        let value = |element: &Fraction, main: Option<Var>| {
            let quotient = Quotient::of_reduced(renaming.apply(element)?, &renaming.context)?;
            let value = Value::new(&renaming.names, Printable::Quotient(quotient)).of_domain(&renaming.context);
            Ok(Value { style: text::Style { digits: None, main }, ..value })
        };
        let main = renaming.apply(&Fraction::variable(root))?.variables().pop();
        let solution = |(values, relation, multiplicity): &(Vec<Fraction>, Option<Fraction>, usize)| {
            let main = main.filter(|_| relation.is_some());
            self.solution(
                |place| value(&values[place], main),
                relation.as_ref().map(|poly| value(poly, main)).transpose()?,
                *multiplicity,
            )
        };
        all.iter().map(solution).collect()
    }
}
