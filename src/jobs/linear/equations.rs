//! Linear equations, in any number and of any rank.

use super::common::{over_common_denominator, without_last_column};
use super::echelon::{Echelon, on_profile, over_domain};
use super::regular::{probe, values_at, with_profile};
use super::{conditions, rank};
use crate::domain::{Context, Quotient};
use crate::field::Field;
use crate::jobs::det::Profile;
use crate::matrix::{Entries, Grid, NamedMatrix};
use crate::plan::Task;
use crate::poly::{Fraction, Poly, PolyBuilder, System, Var};
use crate::sys::parallel::*;
use crate::{Error, Result};

/// Each unknown that is not free, with its value in terms of the free ones. `None` if there is no solution.
pub type Solution = Option<Vec<(Var, Quotient)>>;

/// Plans the `wanted` ones of the `unknowns`, in that order. The last unknowns are the free ones.
pub fn plan(system: &System, unknowns: &[Var], wanted: &[Var], context: &Context) -> Result<Task<Solution>> {
    let n = unknowns.len();
    let mut places = vec![None; system.names.len()];
    unknowns.iter().enumerate().for_each(|(place, &var)| places[var as usize] = Some(place));
    let row = |(index, equation): (usize, &Fraction)| {
        coefficients(equation, index + 1, unknowns, &places, &system.names, context)
    };
    let rows: Vec<Result<_>> = system.expressions.par_iter().enumerate().map(row).collect();
    let (rows, factors): (Vec<Vec<Fraction>>, Vec<Fraction>) = rows.into_iter().collect::<Result<_>>()?;
    let entries = Grid::new(rows.len(), n + 1, rows.into_iter().flatten().collect());
    let has_parameters = entries.entries().iter().any(|entry| entry.as_constant().is_none());
    let names = if has_parameters { system.names.clone() } else { Default::default() };
    let matrix = NamedMatrix { names, entries: Entries::General(entries).into() };

    let columns = Vec::from_iter(wanted.iter().filter_map(|&var| places[var as usize]));
    let asked = columns.clone();
    let plan =
        move |matrix: &NamedMatrix, profile: Profile, context: &Context| on_pivots(matrix, profile, &asked, context);
    let unknowns = unknowns.to_vec();
    let names = system.names.clone();
    let task = match over_domain(&NamedMatrix { names: names.clone(), ..matrix.clone() }, false, context) {
        Some(task) => task.then(move |echelon, _| Ok((!echelon.pivots.contains(&n)).then_some(echelon))),
        None => with_profile(&matrix, context, Box::new(plan))?,
    };
    Ok(task.then(move |echelon, context| {
        let Some(echelon) = echelon else {
            conditions::note(&NamedMatrix { names, ..matrix }, &factors, &unknowns, context)?;
            return Ok(None);
        };
        let free = Vec::from_iter(echelon.free.iter().filter_map(|&column| unknowns.get(column).copied()));
        if !free.is_empty() {
            let listed = Vec::from_iter(free.iter().map(|&var| names[var as usize].as_str())).join(", ");
            context.monitor.note(format!("{listed} {} free", if free.len() == 1 { "is" } else { "are" }));
        }
        let value = |column: &usize| {
            let row = echelon.pivots.binary_search(column).ok()?;
            Some(combined(echelon.entries.row(row), &free, context).map(|value| (unknowns[*column], value)))
        };
        let values: Vec<(Var, Quotient)> = columns.par_iter().flat_collect(value).into_iter().collect::<Result<_>>()?;
        // Modulo a prime, the values were combined in its field.
        if context.domain.is_some() {
            return Ok(Some(values));
        }
        context.verify(names.len(), |point| {
            let m = &point.field;
            let weights = Vec::from_iter(free.iter().map(|&var| point.get(var)).chain([point.field.one()]));
            let found = Grid::new(values.len(), 1, values.iter().map(|value| value.1.clone()).collect());
            let both = [&echelon.entries, &found].map(|grid| values_at(grid, point, context));
            let [Some(rows), Some(found)] = both else { return Ok(None) };
            let expected = columns.iter().filter_map(|column| echelon.pivots.binary_search(column).ok());
            Ok(Some(expected.map(|row| m.neg(m.dot(rows.row(row), &weights))).eq(found.into_entries())))
        })?;
        Ok(Some(values))
    }))
}

/// The inner `None` means that there is no solution.
fn on_pivots(
    matrix: &NamedMatrix,
    mut profile: Profile,
    wanted: &[usize],
    context: &Context,
) -> Result<Task<Option<Option<Echelon>>>> {
    if profile.columns.contains(&(matrix.entries.shape().1 - 1)) {
        let left = without_last_column(matrix);
        let of_left = probe(&left, context);
        if of_left.rank() >= profile.rank() {
            return Ok(Task::ready(None));
        }
        return Ok(rank::is_maximal(&left, of_left, context)?.then(|holds, _| Ok(holds.then_some(None))));
    }
    profile.columns.sort_unstable();
    let rank = profile.rank();
    let mut wanted = Vec::from_iter(wanted.iter().copied().filter(|&column| column < rank));
    wanted.sort_unstable();
    // If the pivots are the first columns, the rank alone proves them.
    if wanted.len() == rank || !profile.columns.iter().copied().eq(0..rank) {
        return Ok(on_profile(matrix, profile, None, context)?.then(|echelon, _| Ok(echelon.map(Some))));
    }
    let is_maximal = rank::is_maximal(matrix, profile.clone(), context)?;
    Ok(on_profile(matrix, profile, Some(wanted), context)?
        .then(|echelon, context| Ok(is_maximal.run(context)?.then_some(echelon))))
}

/// Minus the row times the free unknowns and a one. Over the least denominator that is in lowest terms.
fn combined(row: &[Quotient], free: &[Var], context: &Context) -> Result<Quotient> {
    let (numerators, denominator) = over_common_denominator(&Vec::from_iter(row), context)?;
    let factors = free.iter().map(|&var| Poly::variable(var)).chain([Poly::one()]);
    let sum =
        Poly::sum_of(numerators.into_iter().zip(factors).map(|(numerator, factor)| numerator.times(&factor)).collect());
    Ok(Quotient { numerator: (-sum).into(), denominator })
}

/// An equation's coefficient for each unknown and its constant term, without the factors that have no unknown; and
/// the numerator of those.
fn coefficients(
    equation: &Fraction,
    number: usize,
    unknowns: &[Var],
    places: &[Option<usize>],
    names: &[String],
    context: &Context,
) -> Result<(Vec<Fraction>, Fraction)> {
    let not_linear = |cause: String| {
        Error::input(format!("equation {number} is not linear in the unknowns: it has {cause}"))
            .hint("--var lists the unknowns, and every other name is a parameter")
    };
    let (inside, outside) = equation.clone().reduced()?.partition(unknowns);
    if !inside.is_polynomial() {
        let denominator = inside.denominator().expand(context.memory)?.describe(names);
        return Err(not_linear(format!("the denominator {denominator}")));
    }
    let is_unknown = |var: Var| places[var as usize].is_some();
    // Linearity shows in the term of highest degree in the unknowns, so a product that is not linear is never expanded.
    let lead = |factor: &Poly| {
        let terms = (0..factor.len()).rev();
        let powers = |term: usize| factor.powers(factor.key(term)).into_iter().filter(|power| is_unknown(power.0));
        terms
            .max_by_key(|&term| powers(term).map(|power| power.1).sum::<u64>())
            .map(|term| factor.slice(term..term + 1))
    };
    let start = Fraction::term(outside.constant().clone(), inside.monomial().to_vec());
    let term = inside.factors().iter().fold(start, |term, (factor, exponent)| {
        term.times(Fraction::from(lead(factor).unwrap_or_else(Poly::one)).pow(*exponent))
    });
    if term.monomial().iter().filter(|power| is_unknown(power.0)).map(|power| power.1).sum::<i64>() > 1 {
        let term = term.without_constant().expand(context.memory)?.describe(names);
        return Err(not_linear(format!("the term {term}")));
    }
    let poly = if outside.is_zero() { Poly::zero() } else { inside.expand(context.memory)? };
    let mut builders = Vec::from_iter((0..=unknowns.len()).map(|_| None));
    for (key, coefficient) in poly.terms() {
        let powers = poly.powers(key);
        let place = powers.iter().find_map(|power| places[power.0 as usize]).unwrap_or(unknowns.len());
        let parameters = powers.into_iter().filter(|power| !is_unknown(power.0));
        builders[place].get_or_insert_with(PolyBuilder::default).push(coefficient.clone(), parameters);
    }
    let coefficients =
        builders.into_iter().map(|builder| builder.map_or(Fraction::ZERO, |builder| builder.finish().into()));
    let in_form =
        |entry: Fraction| if let Some(domain) = &context.domain { domain.input_form(entry) } else { Ok(entry) };
    Ok((coefficients.map(in_form).collect::<Result<_>>()?, outside.numerator()))
}
