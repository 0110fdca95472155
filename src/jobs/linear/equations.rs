//! Linear equations, in any number and of any rank.

use super::common::{over_common_denominator, without_last_column};
use super::echelon::sparse_or_dense;
use super::echelon::{Echelon, on_profile, over_domain};
use super::regular::{probe, values_at, with_profile};
use super::{conditions, factored, rank};
use crate::domain::{Context, Quotient};
use crate::field::Field;
use crate::integer::Int;
use crate::jobs::det::Profile;
use crate::jobs::sparse;
use crate::matrix::SparseForm;
use crate::matrix::{Entries, Grid, NamedMatrix, SparseMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Names, Point, Poly, PolyBuilder, System, Var};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::sync::Arc;

/// Each unknown that is not free, with its value in terms of the free ones. `None` if there is no solution.
pub type Solution = Option<Vec<(Var, Quotient)>>;

/// The echelon form of the equations, which may lack the rows that are not wanted. `None` if there is no solution.
type Solved = Option<Echelon>;

/// Plans the `wanted` ones of the `unknowns`, in that order. The last unknowns are the free ones.
pub fn plan(system: &System, unknowns: &[Var], wanted: &[Var], context: &Context) -> Result<Task<Solution>> {
    let n = unknowns.len();
    let mut places = vec![None; system.names.len()];
    unknowns.iter().enumerate().for_each(|(place, &var)| places[var as usize] = Some(place));
    let row =
        |(index, equation): (usize, &Fraction)| coefficients(equation, index + 1, n, &places, &system.names, context);
    let rows: Vec<Result<_>> = system.expressions.par_iter().enumerate().map(row).collect();
    let (rows, factors): (Vec<_>, Vec<Fraction>) = rows.into_iter().collect::<Result<_>>()?;
    let matrix = Arc::new(SparseMatrix { columns: n + 1, rows });
    let columns = Vec::from_iter(wanted.iter().filter_map(|&var| places[var as usize]));
    let names = system.names.clone();
    let task = match sparse::suits(matrix.rows.len(), n + 1, matrix.entry_count(), context) {
        true => of_sparse(matrix.clone(), names.clone(), columns.clone()),
        false => of_dense(&matrix, &names, columns.clone(), context)?,
    };
    let unknowns = unknowns.to_vec();
    Ok(task.then(move |solved, context| {
        let Some(Echelon { form, free }) = solved else {
            conditions::note(&matrix, &names, &factors, &|var| places[var as usize].is_some(), &context.expanding())?;
            return Ok(None);
        };
        let free = Vec::from_iter(free.iter().filter_map(|&j| Some(names[*unknowns.get(j)? as usize].as_str())));
        if !free.is_empty() {
            context.monitor.note(format!("{} {} free", free.join(", "), if free.len() == 1 { "is" } else { "are" }));
        }
        let rows = Vec::from_iter(columns.iter().filter_map(|column| form.pivots.binary_search(column).ok()));
        let value = |&row: &usize| combined(&form.entries.rows[row], &unknowns, context);
        let values = Grid::new(rows.len(), 1, rows.par_iter().map(value).collect::<Result<_>>()?);
        // Modulo a prime, the values were combined in its field.
        if context.domain.is_none() {
            let holds = |point: &Point| {
                let m = &point.field;
                let term = |(j, entry): &(u32, Quotient)| {
                    let value =
                        m.div(entry.numerator.short_value_at(point, context).ok()?, point.poly(&entry.denominator))?;
                    Some(unknowns.get(*j as usize).map_or(value, |&var| m.mul(value, point.get(var))))
                };
                let expected = |&row: &usize| {
                    form.entries.rows[row].iter().try_fold(0, |sum, entry| Some(m.sub(sum, term(entry)?)))
                };
                let expected: Vec<u64> = rows.par_iter().map(expected).collect::<Option<_>>()?;
                Some(expected == values_at(&values, point, context)?.into_entries())
            };
            context.verify(names.len(), |point| Ok(holds(point)))?;
        }
        Ok(Some(rows.into_iter().map(|row| unknowns[form.pivots[row]]).zip(values.into_entries()).collect()))
    }))
}

fn of_sparse(matrix: Arc<SparseMatrix<Fraction>>, names: Names, wanted: Vec<usize>) -> Task<Solved> {
    Task::new(Estimate::unknown(Method::Sparse), move |context| {
        let mut is_wanted = vec![false; matrix.columns];
        wanted.iter().for_each(|&column| is_wanted[column] = true);
        let of_form = |form: SparseForm<Fraction>| {
            let is_solvable = form.pivots.last() != Some(&(matrix.columns - 1));
            is_solvable.then(|| Echelon::of_sparse(form, &|pivot| is_wanted[pivot], context)).transpose()
        };
        let dense = |context: &Context| of_dense(&matrix, &names, wanted.clone(), context);
        sparse_or_dense(&matrix, 1, &names, &of_form, &dense, context)
    })
}

fn of_dense(
    matrix: &SparseMatrix<Fraction>,
    names: &Names,
    wanted: Vec<usize>,
    context: &Context,
) -> Result<Task<Solved>> {
    let columns = matrix.columns;
    let has_parameters = matrix.triples().any(|entry| entry.2.as_constant().is_none());
    let entries = Entries::General(matrix.clone().into_grid(Fraction::ZERO));
    let matrix = NamedMatrix { names: names.clone(), entries: entries.into() };
    match over_domain(&matrix, false, context) {
        Some(task) => {
            Ok(task.then(move |echelon, _| Ok((!echelon.form.pivots.contains(&(columns - 1))).then_some(echelon))))
        }
        None => {
            let names = if has_parameters { names.clone() } else { Names::default() };
            let plan = move |matrix: &NamedMatrix, profile: Profile, context: &Context| {
                on_pivots(matrix, profile, &wanted, context)
            };
            with_profile(&NamedMatrix { names, ..matrix }, context, Box::new(plan))
        }
    }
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
fn combined(row: &[(u32, Quotient)], unknowns: &[Var], context: &Context) -> Result<Quotient> {
    if row.iter().any(|entry| entry.1.is_product()) {
        return factored::combined(row, unknowns, context);
    }
    let (numerators, denominator) = match row.iter().all(|entry| entry.1.denominator.is_one()) {
        true => {
            (row.iter().map(|entry| entry.1.numerator.clone().into_poly(context)).collect::<Result<_>>()?, Poly::one())
        }
        false => over_common_denominator(&Vec::from_iter(row.iter().map(|entry| &entry.1)), context)?,
    };
    let factors =
        row.iter().map(|entry| unknowns.get(entry.0 as usize).map_or_else(Poly::one, |&var| Poly::variable(var)));
    let sum =
        Poly::sum_of(numerators.into_iter().zip(factors).map(|(numerator, factor)| numerator.times(&factor)).collect());
    Ok(Quotient { numerator: (-sum).into(), denominator })
}

/// An equation's coefficients, by the place of the unknown and with the constant term last, without the factors that
/// have no unknown; and the numerator of those.
fn coefficients(
    equation: &Fraction,
    number: usize,
    unknowns: usize,
    places: &[Option<usize>],
    names: &[String],
    context: &Context,
) -> Result<(Vec<(u32, Fraction)>, Fraction)> {
    let not_linear = |cause: String| {
        Error::input(format!("equation {number} is not linear in the unknowns: it has {cause}"))
            .hint("--var lists the unknowns, and every other name is a parameter")
            .nonlinear()
    };
    let is_unknown = |var: Var| places[var as usize].is_some();
    let own = Vec::from_iter(equation.variables().into_iter().filter(|&var| is_unknown(var)));
    let (inside, outside) = equation.clone().reduced()?.partition(&own);
    if !inside.is_polynomial() {
        let denominator = inside.denominator().expand(context.memory)?.describe(names);
        return Err(not_linear(format!("the denominator {denominator}")));
    }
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
    let placed = |(key, coefficient)| {
        let mut powers = poly.powers(key);
        let place = powers.iter().find_map(|power| places[power.0 as usize]).unwrap_or(unknowns);
        powers.retain(|power| !is_unknown(power.0));
        (place as u32, coefficient, powers)
    };
    let mut terms = Vec::from_iter(poly.terms().map(placed));
    terms.order_by_key(|term| term.0);
    let mut row = Vec::new();
    for terms in terms.chunk_by(|a, b| a.0 == b.0) {
        let entry = if let [(_, coefficient, powers)] = terms {
            Fraction::term(
                Int::clone(coefficient).into(),
                powers.iter().map(|&(var, exponent)| (var, exponent as i64)).collect(),
            )
        } else {
            let mut builder = PolyBuilder::default();
            terms.iter().for_each(|term| builder.push(term.1.clone(), term.2.iter().copied()));
            builder.finish().into()
        };
        let entry = if let Some(domain) = &context.domain { domain.input_form(entry)? } else { entry };
        row.extend((!entry.is_zero()).then_some((terms[0].0, entry)));
    }
    Ok((row, outside.numerator()))
}
