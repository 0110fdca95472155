//! The echelon form over a domain, where a minor may vanish by the relations.
//!
//! Once the pivots are known, the form is the solution over the integers with the generators taken for variables. Its
//! denominators divide a minor, so it has no other pole. Where no point shows the pivots, an elimination finds them. It
//! inverts each exactly, so one that is a zero divisor shows.

use super::common::{others, over_common_denominator, polynomial_rows, with_entries};
use super::{regular, restricted};
use crate::domain::embedding::Embedding;
use crate::domain::{Context, Domain, Place, Quotient};
use crate::field::{Field, InField, JobField, PrimeField, in_growing_fields};
use crate::jobs::det::Profile;
use crate::jobs::factor::factored;
use crate::jobs::{det, sparse};
use crate::matrix::{Grid, NamedMatrix, echelon};
use crate::poly::{Fraction, Point, Poly};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::{ErrorKind, Result, check};

/// Smaller matrices of numbers are eliminated at once.
const LEAST_LIFTED_ORDER: usize = 4;

/// The pivots' columns, and the entries of their rows in the other columns. Those need not be in lowest terms.
pub type Reduced = (Vec<usize>, Grid<Quotient>);

/// With `is_rank_enough` the entries may be missing.
pub fn reduced_rows(matrix: &NamedMatrix, is_rank_enough: bool, domain: &Domain, context: &Context) -> Result<Reduced> {
    if let Some(doubt) = &domain.doubt {
        return Err(doubt.clone());
    }
    let (height, width) = matrix.entries.shape();
    if let Some(embedding) = domain.extension()
        && let Some(image) = embedding.matrix(&matrix.entries.present())
    {
        let form = sparse::form_in_extension(image, 0, embedding.field, context)?;
        let free = form.free();
        let entry =
            |i: usize, j: usize| embedding.number(form.entries.find(i, free[j]).copied().unwrap_or_default()).into();
        return Ok((form.pivots.clone(), Grid::from_fn(form.pivots.len(), free.len(), entry)));
    }
    if let Some(reduced) = restricted::reduced_rows(matrix, domain, context)? {
        return Ok(reduced);
    }
    if let Some(field) = domain.field.filter(|_| domain.is_embeddable() || domain.relations.is_empty()) {
        let job = &mut AtPoint { matrix, is_rank_enough, base: field, domain, context };
        match in_growing_fields(field, domain.degree(), Place::LEAST_ORDER, job) {
            // The relations give no field, or one that is too large.
            Err(error) if error.kind() == ErrorKind::Limit && !domain.relations.is_empty() => {}
            reduced => return reduced,
        }
    }
    let entries = matrix.entries.to_fractions();
    let free_entries = |(pivots, rows): (Vec<usize>, Vec<Vec<Fraction>>)| {
        let free = others(width, &pivots);
        let entries = Grid::from_fn(rows.len(), free.len(), |i, j| &rows[i][free[j]]);
        Ok((pivots, entries.try_map(|&entry| Quotient::of_reduced(entry.clone(), context))?))
    };
    let has_parameters = || entries.entries().iter().flat_map(Fraction::variables).any(|var| !domain.is_generator(var));
    let is_lifted = height.min(width) >= LEAST_LIFTED_ORDER
        || domain.keeps_denominators()
        || has_parameters() && domain.has_telling_points(&mut context.random());
    let by_minor = || {
        let Some(profile) = unit_minor(matrix, domain, context)? else { return Ok(None) };
        if profile.rank() == height.min(width) && is_rank_enough {
            return Ok(Some((profile.columns, Grid::new(0, 0, Vec::new()))));
        }
        let solution = solved(matrix, &profile, context)?;
        Result::Ok(
            is_echelon_form(matrix, &profile, &solution, domain, context)?.then_some((profile.columns, solution)),
        )
    };
    if is_lifted && let Some(reduced) = by_minor()? {
        return Ok(reduced);
    }
    let normal = entries.try_map(|entry| domain.normal(entry.clone()))?;
    let (profile, rows) = match eliminated(&normal, domain, context) {
        // A minor may be a unit though each of its entries divides zero.
        Err(error) if error.kind() == ErrorKind::Input && !is_lifted => return by_minor()?.ok_or(error),
        eliminated => eliminated?,
    };
    if domain.keeps_denominators() && !is_rank_enough {
        return solved(matrix, &profile, context).map(|solution| (profile.columns, solution));
    }
    free_entries((profile.columns, rows))
}

/// The form modulo a prime, on the pivots that a random point shows. The point lies in an extension if the prime is
/// small.
struct AtPoint<'a> {
    matrix: &'a NamedMatrix,
    is_rank_enough: bool,
    base: PrimeField,
    domain: &'a Domain,
    context: &'a Context,
}

impl InField for AtPoint<'_> {
    type Output = Reduced;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Reduced>> {
        let Self { matrix, is_rank_enough, base, domain, context } = *self;
        let embedding = Embedding::new(field, base, domain, &mut context.random())?;
        let point = Point::random_in(field, matrix.names.len(), &mut context.random());
        let entries = matrix.entries.to_fractions();

        let value = |entry: &Fraction| {
            let [above, below] =
                [entry.numerator(), entry.denominator()].map(|part| domain.normal(part)?.expand(context.memory));
            Ok(field.div(point.poly(&embedding.image(&above?)), point.poly(&embedding.image(&below?))))
        };
        let values: Vec<_> = entries.entries().par_iter().map(value).collect::<Result<_>>()?;
        let Some(values) = values.into_iter().collect::<Option<_>>() else { return Ok(None) };
        let values = Grid::new(entries.rows(), entries.columns(), values);
        let profile = profile_of(&field, &values);
        if is_rank_enough && profile.rank() == entries.rows().min(entries.columns()) {
            return Ok(Some((profile.columns, Grid::new(0, 0, Vec::new()))));
        }
        let solution = solved(matrix, &profile, context)?;
        Ok(is_echelon_form(matrix, &profile, &solution, domain, context)?.then_some((profile.columns, solution)))
    }
}

/// The first rows and the first columns that are independent.
fn profile_of<F: Field>(field: &F, values: &Grid<F::Element>) -> Profile {
    let pivots = |values: &Grid<F::Element>| echelon(field, &mut values.to_rows(), false).0;
    Profile { columns: pivots(values), rows: pivots(&values.transposed()) }
}

/// A minor that is a unit, and most likely gives the pivots; `None` if none is found quickly.
fn unit_minor(matrix: &NamedMatrix, domain: &Domain, context: &Context) -> Result<Option<Profile>> {
    let (height, width) = matrix.entries.shape();
    let has_points = domain.has_telling_points(&mut context.random());
    if let Some(point) = has_points.then(|| domain.random_point(&mut context.random())).flatten()
        && let Some(values) = matrix.entries.value_at(&point)
    {
        let profile = profile_of(&point.field, &values);
        let minor = values.select(&profile.rows, &profile.columns);
        let holds = context.stage("check", || check::determinant(&point.field, minor) != 0);
        return holds.then_some(Some(profile)).ok_or_else(check::mismatch);
    }
    let first = Vec::from_iter(0..height.min(width));
    let lifted = lifted(context).reducing_in(domain);
    let minor = with_entries(matrix, matrix.entries.select(&first, &first));
    let determinant = det::plan(&minor, &lifted)?.run(&lifted)?.into_fraction(&lifted)?.numerator();
    let is_unit =
        !domain.vanishes(&determinant)? && (domain.stated.is_empty() || domain.reciprocal(&determinant).is_ok());
    Ok(is_unit.then(|| Profile { rows: first.clone(), columns: first }))
}

fn lifted(context: &Context) -> Context {
    let lifted = context.over_rationals().with_method(Method::Auto);
    if context.plans_as_format(2) { lifted.without_work_dir() } else { lifted }
}

/// The entries of the form, if these are its pivots. Their minor must be a unit.
fn solved(matrix: &NamedMatrix, Profile { rows, columns }: &Profile, context: &Context) -> Result<Grid<Quotient>> {
    let free = others(matrix.entries.shape().1, columns);
    let mut lifted = lifted(context);
    if free.is_empty() || rows.is_empty() {
        return Ok(Grid::new(rows.len(), free.len(), Vec::new()));
    }
    let [minor, right] = [columns, &free].map(|columns| matrix.entries.select(rows, columns).into());
    // Any other form needs a proof, which would multiply the products out.
    let leads = rows.len() == matrix.entries.shape().0 && columns.iter().copied().eq(0..rows.len());
    lifted.keeps_factors = context.keeps_factors && leads;
    // The factors that it would keep are those over the integers.
    lifted.modulus = context.multiplying().modulus.filter(|_| !lifted.keeps_factors);
    let entries = regular::plan(minor, right, (0..rows.len()).collect(), &matrix.names, &lifted)?.run(&lifted)?;
    if !entries.entries().iter().any(Quotient::is_product) {
        return Ok(entries);
    }
    // Their factors may split further in the domain, and cancel.
    let products =
        entries.into_entries().into_iter().map(|entry| entry.into_fraction(context)).collect::<Result<_>>()?;
    let factored = factored(products, &matrix.names, &context.expanding())?;
    Ok(Grid::new(rows.len(), free.len(), factored.into_iter().map(Quotient::of_product).collect()))
}

/// Whether the solution on these pivots has zeros before them, and gives the other rows too.
fn is_echelon_form(
    matrix: &NamedMatrix,
    Profile { rows, columns: pivots }: &Profile,
    solution: &Grid<Quotient>,
    domain: &Domain,
    context: &Context,
) -> Result<bool> {
    let (height, width) = matrix.entries.shape();
    let rest = polynomial_rows(&matrix.entries, &others(height, rows), context)?;
    let column_holds = |(place, free): (usize, usize)| {
        let later = pivots.partition_point(|&pivot| pivot < free);
        if later == pivots.len() && rest.rows() == 0 {
            return Ok(true);
        }
        let (numerators, denominator) = over_common_denominator(&Vec::from_iter(solution.column(place)), context)?;
        let residual = |i: usize| {
            let products = pivots.iter().zip(&numerators).map(|(&pivot, numerator)| &rest[(i, pivot)] * numerator);
            &Poly::sum_of(products.collect()) - &(&rest[(i, free)] * &denominator)
        };
        let mut zeros = numerators[later..].iter().cloned().chain((0..rest.rows()).map(residual));
        zeros.try_fold(true, |all, zero| Ok(all && domain.vanishes(&zero.into())?))
    };
    let free = others(width, pivots).into_par_iter().enumerate();
    let verdicts: Vec<bool> = context.stage("proof", || free.map(column_holds).collect::<Result<_>>())?;
    Ok(!verdicts.contains(&false))
}

/// The pivots of a matrix in normal form, and their rows of the reduced form.
fn eliminated(entries: &Grid<Fraction>, domain: &Domain, context: &Context) -> Result<(Profile, Vec<Vec<Fraction>>)> {
    let (height, width) = (entries.rows(), entries.columns());
    let mut rows = entries.to_rows();
    let mut profile = Profile { rows: (0..height).collect(), columns: Vec::new() };
    let size = |entry: &Fraction| entry.factors().iter().map(|factor| factor.0.len()).sum::<usize>();
    context.stage("elimination", || {
        for column in 0..width {
            let (rank, mut failure) = (profile.columns.len(), None);
            let mut candidates = Vec::from_iter((rank..height).filter(|&i| !rows[i][column].is_zero()));
            candidates.order_by_key(|&i| size(&rows[i][column]));
            let unit = candidates.into_iter().find_map(|i| {
                Some((i, domain.reciprocal(&rows[i][column]).map_err(|error| failure = Some(error)).ok()?))
            });
            let Some((row, inverse)) = unit else {
                failure.map_or(Ok(()), Err)?;
                continue;
            };
            rows.swap(rank, row);
            profile.rows.swap(rank, row);
            let top: Vec<Fraction> = std::mem::take(&mut rows[rank])
                .par_iter()
                .map(|entry| domain.product(entry, &inverse))
                .collect::<Result<_>>()?;
            rows.par_iter_mut().try_for_each(|row| {
                let Some(factor) = row.get(column).cloned() else { return Ok(()) };
                row.iter_mut().zip(&top).try_for_each(|(entry, above)| {
                    context.monitor.stop_if_cancelled();
                    domain.minus_product(entry, &factor, above).map(|value| *entry = value)
                })
            })?;
            rows[rank] = top;
            profile.columns.push(column);
        }
        Result::Ok(())
    })?;
    rows.truncate(profile.columns.len());
    profile.rows.truncate(rows.len());
    let holds = |(i, j): (usize, usize)| {
        let products =
            profile.columns.iter().zip(&rows).map(|(&pivot, row)| entries[(i, pivot)].clone().times(row[j].clone()));
        let residual = domain.sum(products.chain([-entries[(i, j)].clone()]).collect())?;
        residual.is_zero().then_some(()).ok_or_else(check::mismatch)
    };
    context.stage("check", || {
        (0..height * width).into_par_iter().try_for_each(|place| holds((place / width, place % width)))
    })?;
    Ok((profile, rows))
}
