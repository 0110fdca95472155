//! From the lines of a system to the solutions that a user sees.

use super::branches::Branches;
use super::{Solution, no_unknown};
use crate::api::spectrum::decimal_value;
use crate::api::value::Value;
use crate::domain::atom::{IMAGINARY_UNIT, depends, is_atom, is_pi};
use crate::domain::{Context, Quotient};
use crate::jobs::algebra::Algebra;
use crate::jobs::eliminate::Unknowns;
use crate::jobs::roots::{self, Decimal, Wanted};
use crate::jobs::spectrum::{Radicals, Symbols};
use crate::jobs::systems::{Equations, Line};
use crate::poly::{self, Fraction, Names, Var};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::text::{self, Printable};
use crate::{Error, Result};

/// The names of a line's coordinates, and the places of those that are shown.
pub struct Shown {
    pub labels: Vec<String>,
    pub places: Vec<usize>,
}

/// An angle gives way to its sine and its cosine, even if the equations have only one of them.
pub(super) fn unknowns_of(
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
    let unknowns = Unknowns::new(&system, variables.clone(), domain, text::read_atom)?;
    let labels = Vec::from_iter(unknowns.variables.iter().map(|&var| system.names[var as usize].clone()));
    let order = Vec::from_iter(variables.iter().map(|&var| system.names[var as usize].clone()));
    let mut places = Vec::new();
    for name in if only.is_empty() { &order[..] } else { only } {
        order.contains(name).then_some(()).ok_or_else(|| no_unknown(name))?;
        let mut own = Vec::new();
        for (place, label) in labels.iter().enumerate().filter(|(place, _)| !places.contains(place)) {
            own.extend(depends(label, name, text::read_atom)?.then_some(place));
        }
        own.order_by_key(|&place| !labels[place].starts_with("sin"));
        places.extend(own);
    }
    Ok((unknowns, Shown { labels, places }))
}

/// Each solution with its multiplicity.
pub(super) fn decimals_of(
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
    pub(super) fn decimals(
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
    pub(super) fn exact(
        &self,
        lines: &[Line],
        root: Var,
        branches: &Branches,
        algebra: &Algebra,
    ) -> Result<Vec<Solution>> {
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
            Ok(Value { style: text::Style { digits: None, main, is_collected: false }, ..value })
        };
        let renamed = Algebra::new(&renaming.names, &renaming.context);
        let mut principal = Vec::new();
        for line @ (values, relation, _) in &all {
            if relation.is_some() || branches.admit_exact(&|place| renaming.apply(&values[place]), &renamed)? {
                principal.push(line);
            }
        }
        let main = renaming.apply(&Fraction::variable(root))?.variables().pop();
        let solution = |(values, relation, multiplicity): &(Vec<Fraction>, Option<Fraction>, usize)| {
            let main = main.filter(|_| relation.is_some());
            self.solution(
                |place| value(&values[place], main),
                relation.as_ref().map(|poly| value(poly, main)).transpose()?,
                *multiplicity,
            )
        };
        principal.into_iter().map(solution).collect()
    }
}
