//! The echelon form over a finite ring that no word holds, by restriction of scalars.
//!
//! Each entry becomes the matrix by which it multiplies the reduced monomials. That keeps products and identities, so it
//! takes the echelon form to the echelon form over the prime field.

use super::common::others;
use crate::Result;
use crate::domain::{Context, Domain, Quotient};
use crate::field::Field;
use crate::integer::Int;
use crate::jobs::sparse;
use crate::matrix::{Grid, NamedMatrix, SparseMatrix};
use crate::poly::{Fraction, Poly};
use crate::runtime::Method;
use crate::sys::parallel::*;
use rustc_hash::FxHashMap;

/// For an entry over the prime field, with its copies.
const ENTRY_BYTES: f64 = 100.0;

/// The pivots' columns, and their rows in the other columns. `None` if there are parameters or zero divisors.
pub fn reduced_rows(
    matrix: &NamedMatrix,
    domain: &Domain,
    context: &Context,
) -> Result<Option<(Vec<usize>, Grid<Quotient>)>> {
    let ((height, width), degree) = (matrix.entries.shape(), domain.degree() as usize);
    // The work grows with the cube of the degree, and that of a lifted job with the matrix's order instead.
    let suits = (2..=height.min(width)).contains(&degree)
        && ENTRY_BYTES * (height * width) as f64 * (degree * degree) as f64 <= context.memory
        && !domain.keeps_denominators()
        && context.options.method == Method::Auto
        && !context.plans_as_format(2);
    let Some(field) = domain.field.filter(|_| suits) else { return Ok(None) };
    let entries = matrix.entries.present();
    if !entries.values().flat_map(Fraction::variables).all(|var| domain.is_generator(var)) {
        return Ok(None);
    }
    let basis = domain.relations.iter().fold(vec![Poly::one()], |basis, relation| {
        let times = |exponent| {
            basis.iter().map(move |monomial| monomial.clone().times(&Poly::variable(relation.var).pow(exponent)))
        };
        (0..relation.degree).flat_map(times).collect()
    });
    let places: FxHashMap<_, usize> = basis.iter().map(Poly::degrees).zip(0..).collect();
    let block_row = |row: &Vec<(u32, Fraction)>| {
        let mut rows = vec![Vec::new(); degree];
        for (j, entry) in row {
            for (column, monomial) in (*j * degree as u32..).zip(&basis) {
                let product = domain.product(entry, &monomial.clone().into())?.expand(context.memory)?;
                product
                    .terms()
                    .for_each(|(key, value)| rows[places[&product.powers(key)]].push((column, value.clone())));
            }
        }
        Ok(rows)
    };
    let rows = entries.rows.par_iter().map(block_row).collect::<Result<Vec<_>>>()?.concat();
    let form = sparse::form_modulo(&SparseMatrix { columns: width * degree, rows }, 0, field, context)?;
    let pivots = Vec::from_iter(form.pivots.iter().step_by(degree).map(|pivot| pivot / degree));
    if !form.pivots.iter().copied().eq(pivots.iter().flat_map(|pivot| pivot * degree..(pivot + 1) * degree)) {
        return Ok(None);
    }
    let free = others(width, &pivots);
    // The first column of a block is the entry times one.
    let entry = |i: usize, j: usize| {
        let term = |(k, monomial): (usize, &Poly)| {
            Some(monomial.clone().scaled(&Int::from(field.lift(*form.entries.find(i * degree + k, free[j] * degree)?))))
        };
        Poly::sum_of(basis.iter().enumerate().filter_map(term).collect()).into()
    };
    let entries = Grid::from_fn(pivots.len(), free.len(), entry);
    Ok(Some((pivots, entries)))
}
