//! Sparse matrices modulo any prime: elimination while they stay sparse, and a dense block after that.

use crate::domain::Context;
use crate::field::{Element, Field, PlainField, PrimeField, Residue};
use crate::integer::Int;
use crate::matrix::{FillGrowth, Grid, Markowitz, Pivot, Rules, SparseForm, SparseMatrix, echelon, overfilled};
use crate::plan::{Estimate, Task};
use crate::runtime::Method;
use crate::store::record::Digest;
use crate::{Result, check};

/// A wrong result modulo a small prime passes its check with a chance below 2 to minus this.
const CHECKED_BITS: u32 = 30;

pub fn image<F: Field>(matrix: &SparseMatrix, field: &F) -> SparseMatrix<F::Element> {
    matrix.filter_map(|entry| Some(field.of(entry)).filter(|residue| !residue.is_zero()))
}

/// The one way to a dense elimination. It leaves the rows in echelon form.
fn of_dense<F: Field>(field: &F, rows: &mut [Vec<F::Element>]) -> (Vec<usize>, F::Element) {
    echelon(field, rows, false)
}

/// All the pivots, with those of the dense block. `None` beyond `budget` bytes.
pub fn pivots<F: Field>(
    matrix: SparseMatrix<F::Element>,
    ordered_from: usize,
    field: F,
    budget: f64,
) -> Option<Vec<Pivot<F>>> {
    let rules = Rules { ordered_from, ..Rules::WITH_DENSE_REST };
    let Markowitz { mut pivots, dense, dense_lines: [lines, columns], .. } =
        Markowitz::by(rules, matrix, field, &|growth| growth.bytes <= budget)?;
    let mut rows = dense.map_or_else(Vec::new, |dense| dense.to_rows());
    for ((place, entries), row) in of_dense(&field, &mut rows).0.into_iter().zip(rows).zip(lines) {
        let upper = columns.iter().copied().zip(entries.iter().copied()).skip(place + 1);
        let upper = upper.filter(|entry| !entry.1.is_zero()).collect();
        pivots.push(Pivot { row, column: columns[place], inverse: field.inv(entries[place]), upper });
    }
    Some(pivots)
}

pub fn unchecked_rank<F: Field>(matrix: SparseMatrix<F::Element>, field: F, context: &Context) -> Result<usize> {
    let found = pivots(matrix, usize::MAX, field, context.memory);
    found.map(|pivots| pivots.len()).ok_or_else(|| overfilled(context.memory))
}

pub fn rank(matrix: &SparseMatrix, field: PrimeField, context: &Context) -> Result<usize> {
    context
        .kept(identity("sparse rank in a field", matrix, field, context), || {
            let found =
                context.stage("elimination", || pivots(image(matrix, &field), usize::MAX, field, context.memory));
            let found = found.ok_or_else(|| overfilled(context.memory))?;
            let rows = found.iter().rev().map(|pivot| (pivot.column as usize, pivot.inverse, &pivot.upper[..]));
            check_null_vectors(matrix, &Vec::from_iter(rows), field, context)?;
            Ok(Int::from(found.len() as u64))
        })
        .map(|rank| rank.to_i128() as usize)
}

pub fn unchecked_form(
    matrix: &SparseMatrix,
    sides: usize,
    field: PrimeField,
    context: &Context,
) -> Result<SparseForm<Residue>> {
    let eliminate = |matrix, ordered_from| pivots(matrix, ordered_from, field, context.memory);
    context
        .stage("elimination", || SparseForm::new(image(matrix, &field), sides, &field, &eliminate, context.memory))
        .ok_or_else(|| overfilled(context.memory))
}

pub fn form(matrix: &SparseMatrix, sides: usize, field: PrimeField, context: &Context) -> Result<SparseForm<Residue>> {
    let form = unchecked_form(matrix, sides, field, context)?;
    let rows = form.pivots.iter().zip(&form.entries.rows).map(|(&pivot, row)| (pivot, field.one(), &row[..]));
    check_null_vectors(matrix, &Vec::from_iter(rows), field, context).map(|()| form)
}

/// A pivot's column, its inverse and the rest of its row.
type PivotRow<'a> = (usize, Residue, &'a [(u32, Residue)]);

/// Checks that the matrix vanishes on random vectors on which these rows do. Each row may use the pivots before it.
fn check_null_vectors(matrix: &SparseMatrix, rows: &[PivotRow], field: PrimeField, context: &Context) -> Result<()> {
    let plain = PlainField(field.prime());
    let given = image(matrix, &plain);
    let mut random = context.random();
    let mut holds = || {
        let mut vector = Vec::from_iter((0..matrix.columns).map(|_| field.residue(random.u64(0..field.prime()))));
        for &(column, inverse, row) in rows {
            let sum = field.dot_of(row.iter().map(|&(j, value)| (value, vector[j as usize])));
            vector[column] = field.neg(field.mul(sum, inverse));
        }
        let vector = Vec::from_iter(vector.into_iter().map(|entry| field.lift(entry)));
        given.times(&plain, &vector).into_iter().all(|value| value == 0)
    };
    let rounds = 1 + CHECKED_BITS / field.prime().ilog2();
    context.stage("check", || (0..rounds).all(|_| holds())).then_some(()).ok_or_else(check::mismatch)
}

/// By the scalar code of the checks. `None` beyond `budget` bytes.
pub fn scalar_determinant<F: Field<Element = u64>>(matrix: SparseMatrix<u64>, field: F, budget: f64) -> Option<u64> {
    let eliminated = Markowitz::by(Rules::WITH_DENSE_REST, matrix, field, &|growth| growth.bytes <= budget)?;
    Some(eliminated.determinant(|rest| check::determinant(&field, rest)))
}

/// The check eliminates the transpose, so that it takes other steps.
pub fn determinant(matrix: SparseMatrix, field: PrimeField) -> Task<Int> {
    Task::new(Estimate::unknown(Method::Sparse).detail("primes", 1), move |context| {
        context.kept(identity("sparse determinant in a field", &matrix, field, context), || {
            let of_rest = |rest: Grid<Residue>| {
                let (pivots, product) = of_dense(&field, &mut rest.to_rows());
                if pivots.len() == rest.rows() { product } else { Residue::ZERO }
            };
            let value = context.stage("elimination", || {
                let fits = |growth: FillGrowth| growth.bytes <= context.memory;
                Some(Markowitz::by(Rules::WITH_DENSE_REST, image(&matrix, &field), field, &fits)?.determinant(of_rest))
            });
            let value = field.lift(value.ok_or_else(|| overfilled(context.memory))?);
            let plain = PlainField(field.prime());
            let expected = || scalar_determinant(image(&matrix.transposed(), &plain), plain, context.memory);
            let expected = context.stage("check", expected).ok_or_else(|| overfilled(context.memory))?;
            if value == expected { Ok(Int::from(value)) } else { Err(check::mismatch()) }
        })
    })
}

fn identity(kind: &str, matrix: &SparseMatrix, field: PrimeField, context: &Context) -> Digest {
    context.identity(kind, |digest| {
        digest.integers(matrix.triples().map(|(_, _, value)| value));
        *digest = digest.with(matrix.triples().flat_map(|(i, j, _)| [i as u64, j as u64]).chain([field.prime()]));
    })
}
