//! Echelon forms and ranks of sparse matrices in every domain: the choice of a way, and the check.

use super::exact::{ExactValues, Patience};
use super::{parts, replayed, residues, solutions};
use crate::domain::embedding::Embedding;
use crate::domain::{Context, Domain};
use crate::field::Field;
use crate::field::{Element, InField, JobField, PrimeField, in_growing_fields};
use crate::integer::Int;
use crate::matrix::{Entries, SparseForm, SparseMatrix, is_mostly_zeros, overfilled};
use crate::poly::{Fraction, Names, Point, Var};
use crate::rates::SECONDS;
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Result, check};
use std::collections::BTreeSet;

/// What the dense methods take for one place of a matrix of fractions.
const DENSE_PLACE_BYTES: f64 = 300.0;
/// Exact elimination may take this share of the eliminations that a dense method would need.
const DENSE_SHARE: f64 = 0.25;

/// Exact elimination may take so many operations for each entry before a recorded one is tried.
const SHORT_OPERATIONS: f64 = 20.0;

/// A point for a rank comes from a finite field of about so many elements, or more.
const LEAST_PROBED_ORDER: u64 = 1 << 14;

/// Whether a matrix of this shape is for the sparse methods.
pub fn suits(height: usize, width: usize, entries: usize, context: &Context) -> bool {
    context.options.method == Method::Auto && is_mostly_zeros(height, width, entries)
}

/// The entries that are not zero, if the matrix is for the sparse methods.
pub fn view(entries: &Entries, context: &Context) -> Option<SparseMatrix<Fraction>> {
    let (height, width) = entries.shape();
    let is_sparse = entries.is_sparse() || suits(height, width, entries.count_present(), context);
    is_sparse.then(|| entries.present())
}

/// What else there is for a matrix that is not of numbers.
#[derive(Clone, Copy)]
pub enum Rival<'a> {
    /// The dense methods, and whether they would be quick.
    Dense(&'a dyn Fn() -> bool),
    None,
}

/// The checked form of a matrix whose last `sides` columns are right-hand sides. `None` if a dense method is better.
pub fn form(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    rival: Rival,
    names: &Names,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    let domain = context.domain.as_deref();
    if let Some(doubt) = domain.and_then(|domain| domain.doubt.clone()) {
        return Err(doubt);
    }
    if domain.is_some_and(|domain| !domain.relations.is_empty() || domain.keeps_denominators()) {
        return form_in_all_names(matrix, sides, rival, names, context);
    }
    // A gcd's points have a coordinate for each name, and most names of equations are their unknowns.
    let used = Vec::from_iter(BTreeSet::from_iter(matrix.triples().flat_map(|entry| written_variables(entry.2))));
    let mut places = vec![0; names.len()];
    (0..).zip(&used).for_each(|(place, &var)| places[var as usize] = place);
    let names: Names = used.iter().map(|&var| names[var as usize].clone()).collect();
    let mut context = context.clone();
    context.domain = domain.map(|domain| Domain::new(names.clone(), domain.field, context.memory).into());
    let mut form =
        form_in_all_names(&matrix.map(|entry| entry.clone().renamed(&places)), sides, rival, &names, &context)?;
    for (_, entry) in form.iter_mut().flat_map(|form| &mut form.entries.rows).flatten() {
        *entry = std::mem::take(entry).renamed(&used);
    }
    Ok(form)
}

/// With those for which a factor only has room.
fn written_variables(entry: &Fraction) -> impl Iterator<Item = Var> {
    let slots = entry.factors().iter().flat_map(|factor| factor.0.layout().slots());
    entry.monomial().iter().map(|power| power.0).chain(slots.map(|slot| slot.var))
}

fn form_in_all_names(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    rival: Rival,
    names: &Names,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    let domain = context.domain.as_deref();
    let integers = integer_rows(matrix);
    if let Some((integers, field)) = integers.as_ref().zip(domain.and_then(|domain| domain.field)) {
        let SparseForm { pivots, entries } = residues::form(integers, sides, field, context)?;
        return Ok(Some(SparseForm { pivots, entries: entries.map(|&entry| Int::from(field.lift(entry)).into()) }));
    }
    if let Some(embedding) = domain.and_then(Domain::extension)
        && let Some(image) = embedding.matrix(matrix)
    {
        let SparseForm { pivots, entries } = residues::form_in_extension(image, sides, embedding.field, context)?;
        return Ok(Some(SparseForm { pivots, entries: entries.map(|&entry| embedding.number(entry).into()) }));
    }
    let dense = dense_patience(matrix, context).filter(|_| matches!(rival, Rival::Dense(_)));
    if let Rival::Dense(is_quick) = rival
        && integers.is_none()
        && replayed::suits(names, context)
        && let Some(form) = short_or_replayed(matrix, sides, &|| dense.is_some() && is_quick(), names, context)?
    {
        return Ok(Some(form));
    }
    let patience = if integers.is_some() { solutions::SHORT_NUMBERS } else { dense.unwrap_or(Patience::ENDLESS) };
    let form = match context.stage("elimination", || ExactValues::new(names, patience, context).form(matrix, sides)) {
        // A dense method may find pivots that avoid the trouble.
        Err(_) if dense.is_some() => None,
        form => form?,
    };
    let form = match (form, &integers) {
        (None, Some(integers)) => parts::form(integers, sides, context)?,
        (form, _) => form,
    };
    let form = match (form, &integers) {
        (Some(form), _) => form,
        (None, Some(integers)) => match solutions::form(integers, sides, dense.is_some(), context)? {
            Some(form) => form,
            None => return Ok(None),
        },
        (None, None) => return dense.map(|_| None).ok_or_else(|| overfilled(context.memory)),
    };
    // The form of rational numbers holds without any relation.
    checked(Some(form), matrix, names, &if integers.is_some() { context.over_rationals() } else { context.clone() })
}

/// The checked form by exact elimination, if that takes no longer than so many operations on short polynomials.
pub fn short_form(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    operations: f64,
    names: &Names,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    // A long value times a short one costs less for each word than reconstructing it would.
    let patience = Patience {
        seconds: operations * SECONDS.polynomial_operation,
        seconds_per_word_made: SECONDS.interpolated_term,
        ..Patience::ENDLESS
    };
    exact_form(matrix, sides, patience, names, context)
}

/// `None` if it gives up or fails, since the other ways may not.
fn exact_form(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    patience: Patience,
    names: &Names,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    let form = context.stage("elimination", || ExactValues::new(names, patience, context).form(matrix, sides));
    checked(form.ok().flatten(), matrix, names, context)
}

fn checked(
    form: Option<SparseForm<Fraction>>,
    matrix: &SparseMatrix<Fraction>,
    names: &Names,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    let domain = context.domain.as_deref().filter(|domain| domain.field.is_some() || !domain.relations.is_empty());
    match (&form, domain) {
        (None, _) => {}
        (Some(form), None) => context.verify(names.len(), |point| holds_at(matrix, form, point, context))?,
        (Some(form), Some(_)) if context.stage("check", || spans(matrix, form, domain, context))? => {}
        (Some(_), Some(_)) => return Err(check::mismatch()),
    }
    Ok(form)
}

/// Exact elimination while its values are short, and then a recorded one, whose result is proved by substitution.
fn short_or_replayed(
    matrix: &SparseMatrix<Fraction>,
    sides: usize,
    is_dense_quick: &dyn Fn() -> bool,
    names: &Names,
    context: &Context,
) -> Result<Option<SparseForm<Fraction>>> {
    let operations = SHORT_OPERATIONS * matrix.entry_count() as f64;
    // Planning a dense method would take longer than a trivial elimination.
    let patience = Patience { seconds: operations * SECONDS.polynomial_operation, ..Patience::ENDLESS };
    let trivial = exact_form(matrix, sides, patience, names, context)?;
    if trivial.is_some() || is_dense_quick() {
        return Ok(trivial);
    } else if let Some(form) = short_form(matrix, sides, operations, names, context)? {
        return Ok(Some(form));
    }
    let is_proved = |form: &SparseForm<_>| context.stage("proof", || spans(matrix, form, None, context));
    checked(replayed::form(matrix, sides, names, &is_proved, context)?, matrix, names, context)
}

/// The checked rank. `None` if a dense method is better.
pub fn rank(matrix: &SparseMatrix<Fraction>, names: &Names, context: &Context) -> Result<Option<usize>> {
    let domain = context.domain.as_deref();
    if let Some(integers) = integer_rows(matrix).filter(|_| domain.is_none_or(|domain| domain.doubt.is_none())) {
        return match domain.and_then(|domain| domain.field) {
            Some(field) => residues::rank(&integers, field, context).map(Some),
            None => solutions::rank(&integers, context).map(Some),
        };
    }
    // A full rank at a point is proved, and a second point checks it.
    let full = matrix.rows.len().min(matrix.columns);
    let is_full = || Result::Ok(rank_at_a_point(matrix, names, context)? == Some(full));
    if context.stage("elimination", is_full)? && context.stage("check", is_full)? {
        return Ok(Some(full));
    }
    // The side with the fewer lines has the smaller null space.
    let transposed = (matrix.columns > matrix.rows.len()).then(|| matrix.transposed());
    // A dense rank needs no null space, which may be far longer on this side than on the other.
    let form = form(transposed.as_ref().unwrap_or(matrix), 0, Rival::Dense(&|| true), names, context)?;
    Ok(form.map(|form| form.pivots.len()))
}

/// At most the true rank. `None` at a pole, and where no point speaks for the whole domain.
fn rank_at_a_point(matrix: &SparseMatrix<Fraction>, names: &Names, context: &Context) -> Result<Option<usize>> {
    let random = &mut context.random();
    let point = match context.domain.as_deref() {
        None => Some(Point::random(names.len(), random)),
        Some(domain @ Domain { field: Some(base), .. }) if domain.is_embeddable() => {
            let job = &mut RankInField { matrix, base: *base, domain, context };
            return Ok(in_growing_fields(*base, domain.degree(), LEAST_PROBED_ORDER, job).ok().flatten());
        }
        Some(domain) if domain.doubt.is_some() || !domain.has_telling_points(random) => None,
        Some(domain) => domain.random_point(random),
    };
    let values = point.and_then(|point| Some((matrix.value_at(&point)?, point.field)));
    values
        .map(|(values, field)| {
            residues::unchecked_rank(values.filter_map(|&value| (value != 0).then_some(value)), field, context)
        })
        .transpose()
}

struct RankInField<'a> {
    matrix: &'a SparseMatrix<Fraction>,
    base: PrimeField,
    domain: &'a Domain,
    context: &'a Context,
}

impl InField for RankInField<'_> {
    type Output = Option<usize>;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Self::Output>> {
        let Self { matrix, base, domain, context } = *self;
        let embedding = Embedding::new(field, base, domain, &mut context.random())?;
        let point = Point::random_in(field, domain.names.len(), &mut context.random());
        let value = |entry: &Fraction| {
            let (above, below) = entry.clone().expand_parts(context.memory).map_err(drop)?;
            field.div(point.poly(&embedding.image(&above)), point.poly(&embedding.image(&below))).ok_or(())
        };
        let values =
            matrix.try_map(value).ok().map(|values| values.filter_map(|&value| (!value.is_zero()).then_some(value)));
        values.map(|values| residues::unchecked_rank(values, field, context)).transpose().map(Some)
    }
}

/// How long exact elimination may go on before a dense method takes over; `None` if none would fit in memory.
fn dense_patience(matrix: &SparseMatrix<Fraction>, context: &Context) -> Option<Patience> {
    let places = matrix.rows.len() as f64 * matrix.columns as f64;
    let products = places * matrix.rows.len().min(matrix.columns) as f64 / 3.0;
    (places * DENSE_PLACE_BYTES <= context.memory).then(|| Patience {
        seconds: places * SECONDS.dense_place,
        seconds_per_word: DENSE_SHARE * products * context.seconds_per_product(),
        ..Patience::ENDLESS
    })
}

/// Each row times its denominators; `None` if an entry has a variable.
fn integer_rows(matrix: &SparseMatrix<Fraction>) -> Option<SparseMatrix> {
    let cleared = |row: &Vec<(u32, Fraction)>| {
        let scale = row.iter().try_fold(Int::ONE, |lcm, entry| Some(lcm.lcm(entry.1.as_constant()?.denominator())))?;
        let scaled = |entry: &Fraction| entry.constant().numerator() * &(&scale / entry.constant().denominator());
        Some(row.iter().map(|(j, entry)| (*j, scaled(entry))).collect())
    };
    Some(SparseMatrix { columns: matrix.columns, rows: matrix.rows.iter().map(cleared).collect::<Option<_>>()? })
}

/// Whether the matrix has the form's rank, and vanishes on a random vector on which the form does.
fn holds_at(
    matrix: &SparseMatrix<Fraction>,
    form: &SparseForm<Fraction>,
    point: &Point,
    context: &Context,
) -> Result<Option<bool>> {
    let m = point.field;
    let Some((given, entries)) = matrix.value_at(point).zip(form.entries.value_at(point)) else { return Ok(None) };
    let mut vector = m.random_units(matrix.columns, &mut context.random());
    form.pivots.iter().zip(entries.times(&m, &vector)).for_each(|(&pivot, sum)| vector[pivot] = m.neg(sum));
    let vanishes = given.times(&m, &vector).into_iter().all(|value| value == 0);
    Ok(Some(vanishes && form.has_its_shape() && residues::unchecked_rank(given, m, context)? == form.pivots.len()))
}

/// Whether each row is the combination of the form's rows that its entries in the pivots' columns give.
fn spans(
    matrix: &SparseMatrix<Fraction>,
    form: &SparseForm<Fraction>,
    domain: Option<&Domain>,
    context: &Context,
) -> Result<bool> {
    let holds = |row: &Vec<(u32, Fraction)>| {
        let mut parts = Vec::new();
        for (j, entry) in row {
            match form.pivots.binary_search(&(*j as usize)) {
                Ok(place) => parts.extend(
                    form.entries.rows[place].iter().map(|(free, value)| (*free, value.clone().times(entry.clone()))),
                ),
                Err(_) => parts.push((*j, -entry.clone())),
            }
        }
        parts.sort_by_key(|part| part.0);
        for column in parts.chunk_by_mut(|a, b| a.0 == b.0) {
            let sum =
                Fraction::sum(column.iter_mut().map(|part| std::mem::take(&mut part.1)).collect(), context.memory)?;
            if !sum.is_zero() && !domain.map_or(Ok(false), |domain| domain.vanishes(&sum))? {
                return Ok(false);
            }
        }
        Ok(true)
    };
    Ok(!matrix.rows.par_iter().map(holds).collect::<Result<Vec<bool>>>()?.contains(&false))
}
