//! The echelon form over a domain, where a minor may vanish by the relations. Every pivot is inverted exactly, so one that
//! is a zero divisor shows.

use super::regular;
use crate::Result;
use crate::algebra::domain::Domain;
use crate::algebra::{Entries, Fraction, Grid, Int, NamedMatrix};
use crate::jobs::det;
use crate::recover::{Quotient, check};
use crate::runtime::Method;
use crate::store::Context;
use rayon::prelude::*;

/// Smaller matrices are eliminated at once.
const LEAST_LIFTED_ORDER: usize = 4;

/// The pivots' columns, and their rows of the reduced form. With `is_rank_enough` the rows may be missing.
pub fn reduced_rows(
    matrix: &NamedMatrix,
    is_rank_enough: bool,
    domain: &Domain,
    context: &Context,
) -> Result<(Vec<usize>, Vec<Vec<Fraction>>)> {
    let (entries, tick) = (matrix.entries.to_fractions(), &|| context.monitor.stop_if_cancelled());
    let (height, width) = matrix.entries.shape();
    if let Some(field) = domain.field
        && let Ok(numbers) = entries.try_map(|entry| entry.as_constant().map(|own| field.of(own.numerator())).ok_or(()))
    {
        let mut rows = Vec::from_iter((0..height).map(|i| numbers.row(i).to_vec()));
        let (pivots, _) = context.stage("elimination", || field.eliminate(&mut rows, true, tick));
        rows.truncate(pivots.len());
        // Each row is the combination of the form's rows that its entries in the pivots' columns give.
        let (mut random, dot) = (context.random(), |a: &[u64], b: &[u64]| {
            a.iter().zip(b).fold(0, |sum, (&a, &b)| field.plus(sum, field.times(a, b)))
        });
        for _ in 0..1 + 30 / field.prime.ilog2() {
            let weights = Vec::from_iter((0..width).map(|_| random.u64(0..field.prime)));
            let mixed = Vec::from_iter(rows.iter().map(|row| dot(row, &weights)));
            let holds = |i: usize| {
                dot(numbers.row(i), &weights) == dot(&Vec::from_iter(pivots.iter().map(|&j| numbers[(i, j)])), &mixed)
            };
            (0..height).into_par_iter().all(holds).then_some(()).ok_or_else(check::mismatch)?;
        }
        let fractions = |row: Vec<u64>| row.into_iter().map(|entry| Int::from(entry).into()).collect();
        return Ok((pivots, rows.into_iter().filter(|_| !is_rank_enough).map(fractions).collect()));
    }
    if let Some(rows) = with_regular_start(matrix, is_rank_enough, domain, context)? {
        return Ok(((0..height.min(width)).collect(), rows));
    }
    let (mut rows, mut pivots) = (Vec::from_iter((0..height).map(|i| entries.row(i).to_vec())), Vec::new());
    let size = |entry: &Fraction| entry.factors().iter().map(|factor| factor.0.len()).sum::<usize>();
    context.stage("elimination", || {
        for column in 0..width {
            let (rank, mut failure) = (pivots.len(), None);
            let mut candidates = Vec::from_iter((rank..height).filter(|&i| !rows[i][column].is_zero()));
            candidates.sort_by_key(|&i| size(&rows[i][column]));
            let unit = candidates.into_iter().find_map(|i| {
                Some((i, domain.reciprocal(&rows[i][column]).map_err(|error| failure = Some(error)).ok()?))
            });
            let Some((row, inverse)) = unit else {
                failure.map_or(Ok(()), Err)?;
                continue;
            };
            rows.swap(rank, row);
            let top: Vec<Fraction> = std::mem::take(&mut rows[rank])
                .par_iter()
                .map(|entry| domain.product(entry, &inverse))
                .collect::<Result<_>>()?;
            rows.par_iter_mut().filter(|own| !own.is_empty()).try_for_each(|own| {
                let factor = own[column].clone();
                own.iter_mut().zip(&top).try_for_each(|(entry, above)| {
                    tick();
                    domain.minus_product(entry, &factor, above).map(|value| *entry = value)
                })
            })?;
            rows[rank] = top;
            pivots.push(column);
        }
        Result::Ok(())
    })?;
    rows.truncate(pivots.len());
    let holds = |(i, j): (usize, usize)| {
        let products = pivots.iter().zip(&rows).map(|(&pivot, row)| entries[(i, pivot)].clone().times(row[j].clone()));
        domain
            .sum(products.chain([-entries[(i, j)].clone()]).collect())?
            .is_zero()
            .then_some(())
            .ok_or_else(check::mismatch)
    };
    context.stage("check", || {
        (0..height * width).into_par_iter().try_for_each(|place| holds((place / width, place % width)))
    })?;
    Ok((pivots, rows))
}

/// If the first largest minor is a unit, the solution over the integers has only its divisors as denominators.
fn with_regular_start(
    matrix: &NamedMatrix,
    is_rank_enough: bool,
    domain: &Domain,
    context: &Context,
) -> Result<Option<Vec<Vec<Fraction>>>> {
    let (height, width) = matrix.entries.shape();
    let (first, mut lifted) =
        (Vec::from_iter(0..height.min(width)), context.over_rationals().with_method(Method::Auto).without_work_dir());
    if first.len() < LEAST_LIFTED_ORDER {
        return Ok(None);
    }
    let minor = NamedMatrix { names: matrix.names.clone(), entries: matrix.entries.select(&first, &first).into() };
    lifted.tower = domain.tower(context.simd);
    let determinant = domain.normal(det::plan(&minor, &lifted)?.run(&lifted)?.into_fraction(&lifted)?)?;
    let may_have_divisors = !domain.stated.is_empty();
    if determinant.is_zero() || may_have_divisors && domain.reciprocal(&determinant).is_err() {
        return Ok(None);
    }
    if is_rank_enough {
        return Ok(Some(Vec::new()));
    }
    let (rest, lifted) = (Vec::from_iter(first.len()..width), lifted.over_rationals());
    let right: Entries = matrix.entries.select(&first, &rest);
    let solution: Grid<Quotient> = match rest[..] {
        [] => Grid::new(first.len(), 0, Vec::new()),
        _ => regular::plan(minor.entries, right.into(), first.clone(), &matrix.names, &lifted)?.run(&lifted)?,
    };
    let mut entries = check::in_normal_form(solution.into_entries(), context)?.into_iter();
    let row = |i: usize| {
        let unit = first.iter().map(|&j| Ok(Int::from(i64::from(i == j)).into()));
        unit.chain(entries.by_ref().take(rest.len()).map(|entry| entry.into_fraction(context))).collect()
    };
    first.iter().copied().map(row).collect::<Result<_>>().map(Some)
}
