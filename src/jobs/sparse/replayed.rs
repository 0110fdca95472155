//! An echelon form with a few parameters, from a recorded elimination that keeps Markowitz's pivots.

use super::residues;
use crate::Result;
use crate::domain::Context;
use crate::field::{Element, PrimeField};
use crate::jobs::replay::{ATTEMPTS, Equations, Recorder, learn, record};
use crate::matrix::{Markowitz, Rules, SparseForm, SparseMatrix, overfilled};
use crate::poly::{Fraction, Names, Point};
use crate::reconstruct::sparse::{Attempt, Setback, require_luck};
use crate::reconstruct::{Sampler, if_lucky};
use crate::runtime::Method;
use crate::sys::parallel::*;

/// With more, results are sparse or out of reach, and exact elimination does as well.
const MAX_PARAMETERS: usize = 6;

pub fn suits(names: &Names, context: &Context) -> bool {
    (1..=MAX_PARAMETERS).contains(&names.len())
        && context.domain.is_none()
        && context.options.method == Method::Auto
        && !context.plans_as_format(2)
}

/// The form, once `is_proved` has accepted it. `None` if another way is likely to be faster.
pub fn form(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    names: &Names,
    is_proved: &dyn Fn(&SparseForm<Fraction>) -> Result<bool>,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    for attempt in 0..ATTEMPTS {
        match if_lucky(candidate(matrix, sides, names, attempt, context)) {
            Ok(Some(Some(form))) if form.has_its_shape() && is_proved(&form)? => return Ok(Some(form)),
            Ok(Some(None)) => break,
            Err(error) if error.is_limit_of_method() => break,
            unlucky => drop(unlucky?),
        }
    }
    Ok(None)
}

/// The minor on its pivots is not zero, since it is not at a point.
fn candidate(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    names: &Names,
    attempt: usize,
    context: &Context,
) -> Attempt<Option<SparseForm<Fraction>>> {
    let mut random = context.random();
    let field = PrimeField::random(&mut random);
    let point = Point::random_in(field, names.len(), &mut random);
    let values =
        matrix.try_map(|entry| point.fraction(entry).filter(|value| !value.is_zero()).ok_or(Setback::Unlucky))?;
    let image = residues::unchecked_form(values.clone(), sides, field, context)?;
    let (free, pivots) = (image.free(), image.pivots);
    let mut square = values.clone();
    square.rows.iter_mut().for_each(|row| row.retain(|entry| free.binary_search(&(entry.0 as usize)).is_err()));
    let factors = || Markowitz::by(Rules::SPARSE, square, field, &|growth| growth.bytes <= context.memory);
    let steps = context.stage("learning", factors).ok_or_else(|| overfilled(context.memory))?.pivots;
    // The free columns are the lowest, and the first pivot's is the highest.
    let ascending = free.iter().copied().chain(steps.iter().rev().map(|pivot| pivot.column as usize));
    let mut places = vec![0; matrix.columns];
    ascending.zip(0..).for_each(|(column, place)| places[column] = place);
    let equations = Equations::of_matrix(matrix, &places);
    let order = Vec::from_iter(steps.iter().map(|pivot| pivot.row));
    let targets = Vec::from_iter(free.len() as u32..matrix.columns as u32);
    let values = Vec::from_iter(values.values().copied());
    let lesson = context
        .stage("learning", || learn(&equations, &order, &targets, (field, &values), &mut random, context.memory))?;
    require_luck(lesson.reduced == targets)?;
    let recorder = Recorder::new(names.len(), &mut random, context.memory);
    let (circuit, pattern) = context.stage("recording", || record(&equations, &lesson, recorder))?;
    // In one variable, a long common denominator is for the other methods, which know its bounds or its factors.
    let declines = |sampler: &Sampler| sampler.variables.len() == 1;
    let Some(fractions) = circuit.reconstruct_unless(&declines, attempt, context)? else { return Ok(None) };
    let negatives: Vec<Fraction> = fractions.into_par_iter().map(|fraction| -fraction).collect();
    let mut solved = pattern.with_values(&mut negatives.into_iter(), |_| true).rows;
    solved.iter_mut().flatten().for_each(|entry| entry.0 = free[lesson.masters[entry.0 as usize] as usize] as u32);
    let rows = pivots.iter().map(|&pivot| std::mem::take(&mut solved[places[pivot] as usize - free.len()])).collect();
    Ok(Some(SparseForm { pivots, entries: SparseMatrix { columns: matrix.columns, rows } }))
}
