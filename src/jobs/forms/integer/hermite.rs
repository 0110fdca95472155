//! The Hermite form of any matrix of integers. It is that of the pivots' columns, times the reduced echelon form.

use super::dense::{lattice, regular_minor};
use super::residues::Modulus;
use super::sparse::{Pivots, eliminate, filled};
use super::triangular::Triangular;
use crate::domain::Context;
use crate::integer::Int;
use crate::jobs::algebra::integers::product;
use crate::jobs::linear::{echelon, over_common_denominator};
use crate::matrix::{Grid, SparseMatrix, is_mostly_zeros};
use crate::sys::parallel::*;
use crate::{Result, check};

/// With its rows of zeros, and with its check.
pub fn hermite(matrix: &SparseMatrix, context: &Context) -> Result<SparseMatrix> {
    let (height, width) = matrix.shape();
    let is_sparse = is_mostly_zeros(height, width, matrix.entry_count());
    let dense = (!is_sparse && height >= width).then(|| filled(matrix, context)).transpose()?;
    let probed = dense.map(|dense| regular_minor(&dense, None, context).map(|minor| (dense, minor))).transpose()?;
    let mut form = match probed.filter(|(_, minor)| minor.rank() == width) {
        Some((dense, minor)) => lattice(&dense, &minor.rows, context)?.to_sparse(),
        None => by_echelon_form(matrix, is_sparse, context)?,
    };
    let holds = is_reduced(&form) && context.stage("check", || spans(&form, matrix, context))?;
    holds.then_some(()).ok_or_else(check::mismatch)?;
    form.rows.resize(height, Vec::new());
    Ok(form)
}

fn by_echelon_form(matrix: &SparseMatrix, is_sparse: bool, context: &Context) -> Result<SparseMatrix> {
    let reduced = echelon::plan(&super::named(matrix), context)?.run(context)?.form;
    let columns = matrix.select(&Vec::from_iter(0..matrix.rows.len()), &reduced.pivots);
    let square = if is_sparse { of_sparse(columns, context)? } else { of_dense(&columns, context)? }.to_sparse();
    let (numerators, denominator) = over_common_denominator(&Vec::from_iter(reduced.entries.values()), context)?;
    let mut numerators = numerators.iter().map(|poly| poly.leading_coefficient().clone());
    let mut form = product(&square, &reduced.entries.with_values(&mut numerators, |_| true), context)?;
    form.rows.par_iter_mut().zip(square.rows.into_par_iter()).try_for_each(|(row, leading)| {
        for (_, entry) in row.iter_mut() {
            *entry = entry.div_exact(denominator.leading_coefficient()).ok_or_else(check::mismatch)?;
        }
        row.extend(leading.into_iter().map(|(k, entry)| (reduced.pivots[k as usize] as u32, entry)));
        row.sort_by_key(|entry| entry.0);
        Result::Ok(())
    })?;
    Ok(form)
}

/// The columns are independent.
fn of_dense(matrix: &SparseMatrix, context: &Context) -> Result<Triangular> {
    let dense = filled(matrix, context)?;
    lattice(&dense, &regular_minor(&dense, Some(matrix.columns), context)?.rows, context)
}

/// The same. Unit pivots may come in any order, since they only express their unit vectors by the later ones, modulo the
/// lattice. That lattice is then the kernel of the map to what is left.
fn of_sparse(matrix: SparseMatrix, context: &Context) -> Result<Triangular> {
    let n = matrix.columns;
    let (steps, mut rest) = context.stage("elimination", || eliminate(matrix, Pivots::Units, context))?;
    rest.rows.retain(|row| !row.is_empty());
    let mut is_left = vec![true; n];
    steps.iter().for_each(|step| is_left[step.column] = false);
    let left = Vec::from_iter((0..n).filter(|&j| is_left[j]));
    let form = of_dense(&rest.select(&Vec::from_iter(0..rest.rows.len()), &left), context)?;
    if steps.is_empty() {
        return Ok(form);
    }
    let modulus = Modulus::new(form.exponent.clone(), context.simd);
    let mut images = vec![modulus.row([]); n];
    for (&j, image) in
        left.iter().zip(form.quotients(&SparseMatrix::scalar(left.len(), form.exponent.clone()), context)?)
    {
        images[j] = modulus.reduced(modulus.row(&image));
    }
    for step in steps.iter().rev() {
        let mut image = modulus.row([]);
        step.upper
            .iter()
            .for_each(|(j, entry)| modulus.add_multiple(&mut image, &-(entry * &step.pivot), &images[*j as usize], 0));
        images[step.column] = modulus.reduced(image);
    }
    let entries = |image| Vec::from_iter((0..form.essential.len()).map(|k| modulus.entry(image, k)));
    Ok(context.stage("kernel", || Triangular::kernel(&Vec::from_iter(images.iter().map(entries)), &modulus)))
}

/// Whether the pivots are positive and move to the right, and the entries above each lie from zero up to it.
fn is_reduced(form: &SparseMatrix) -> bool {
    let Some(leading) = form.rows.iter().map(|row| row.first()).collect::<Option<Vec<_>>>() else { return false };
    let is_below = |(j, entry): &(u32, Int)| {
        let pivot = leading.binary_search_by_key(j, |lead| lead.0).ok().map(|place| &leading[place].1);
        pivot.is_none_or(|pivot| !entry.is_negative() && entry < pivot)
    };
    leading.is_sorted_by(|a, b| a.0 < b.0)
        && form.rows.iter().all(|row| row[0].1 > Int::ZERO && row[1..].iter().all(is_below))
}

/// Whether the form's rows give some random combinations of the matrix's. Each misses a fault with a chance of up to a half.
fn spans(form: &SparseMatrix, matrix: &SparseMatrix, context: &Context) -> Result<bool> {
    const COMBINATIONS: usize = 16;
    let mut random = context.random();
    let weights = Grid::from_fn(COMBINATIONS, matrix.rows.len(), |_, _| random.u64(0..1 << 8).into());
    let is_spanned = |combination: Vec<(u32, Int)>| {
        let mut vector = vec![Int::ZERO; matrix.columns];
        combination.into_iter().for_each(|(j, entry)| vector[j as usize] = entry);
        for row in &form.rows {
            let quotient = &vector[row[0].0 as usize] / &row[0].1;
            row.iter().for_each(|(j, entry)| vector[*j as usize] = &vector[*j as usize] - &(&quotient * entry));
        }
        vector.iter().all(Int::is_zero)
    };
    let combinations = product(&SparseMatrix::of_dense(&weights), matrix, context)?.rows;
    Ok(!combinations.into_par_iter().map(is_spanned).collect::<Vec<_>>().contains(&false))
}
