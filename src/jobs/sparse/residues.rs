//! Sparse matrices modulo any prime: elimination while they stay sparse, and a dense block after that.

use crate::check::residues::residue_count;
use crate::domain::Context;
use crate::field::ExtensionField;
use crate::field::JobField;
use crate::field::{Element, Field, PlainField, PrimeField, Residue};
use crate::integer::Int;
use crate::jobs::prime_field::{Residues, pivots_and_product, reduced_rows};
use crate::matrix::{Entries, Grid, Markowitz, Pivot, Rules, SparseForm, SparseMatrix, echelon, overfilled};
use crate::plan::{Estimate, Task};
use crate::runtime::Method;
use crate::store::record::Digest;
use crate::{Result, check};
use std::sync::OnceLock;

/// A wrong result modulo a small prime passes its check with a chance below 2 to minus this.
const CHECKED_BITS: u32 = 30;
/// A dense block of this order goes to the kernels.
const LEAST_KERNEL_ORDER: usize = 100;

type Rows<F> = Vec<Vec<<F as Field>::Element>>;

pub fn image<F: Field>(matrix: &SparseMatrix, field: &F) -> SparseMatrix<F::Element> {
    matrix.filter_map(|entry| Some(field.of(entry)).filter(|residue| !residue.is_zero()))
}

/// `None` for a block that is too small for the kernels, or lies in an extension.
fn for_kernels<F: Field>(block: &Grid<F::Element>, field: &F, context: &Context) -> Option<Residues> {
    (block.rows().min(block.columns()) >= LEAST_KERNEL_ORDER && field.order() == field.prime()).then(|| {
        let integers = Entries::Integers(block.par_map(|&entry| field.lift(entry).into()));
        Residues::of(&integers.into(), PrimeField::new(field.prime(), context.simd)).expect("they are numbers")
    })
}

/// The pivots' columns, and their rows of an echelon form.
fn dense_form<F: Field>(block: &Grid<F::Element>, field: &F, context: &Context) -> Result<(Vec<usize>, Rows<F>)> {
    let Some(numbers) = for_kernels(block, field, context) else {
        let mut rows = block.to_rows();
        return Ok((echelon(field, &mut rows, false).0, rows));
    };
    let (pivots, entries) = reduced_rows(&numbers, context)?;
    let row = |(i, &pivot): (usize, &usize)| {
        let mut free = entries.row(i).iter();
        let entry = |j: usize| match pivots.binary_search(&j) {
            Ok(_) => field.residue((j == pivot).into()),
            Err(_) => field.residue(*free.next().expect("each free column has an entry")),
        };
        (0..block.columns()).map(entry).collect()
    };
    let rows = pivots.iter().enumerate().map(row).collect();
    Ok((pivots, rows))
}

/// All the pivots, with those of the dense block.
fn pivots<F: Field>(
    matrix: SparseMatrix<F::Element>,
    ordered_from: usize,
    field: F,
    context: &Context,
) -> Result<Vec<Pivot<F>>> {
    let rules = Rules { ordered_from, ..Rules::WITH_DENSE_REST };
    let Markowitz { mut pivots, dense, dense_lines: [lines, columns], .. } = eliminated(rules, matrix, field, context)?;
    let (places, rows) = dense.map(|block| dense_form(&block, &field, context)).transpose()?.unwrap_or_default();
    for ((place, entries), row) in places.into_iter().zip(rows).zip(lines) {
        let upper = columns.iter().copied().zip(entries.iter().copied()).skip(place + 1);
        let upper = upper.filter(|entry| !entry.1.is_zero()).collect();
        pivots.push(Pivot { row, column: columns[place], inverse: field.inv(entries[place]), upper });
    }
    Ok(pivots)
}

fn eliminated<F: Field>(
    rules: Rules,
    matrix: SparseMatrix<F::Element>,
    field: F,
    context: &Context,
) -> Result<Markowitz<F>> {
    Markowitz::by(rules, matrix, field, &|growth| growth.bytes <= context.memory)
        .ok_or_else(|| overfilled(context.memory))
}

pub fn unchecked_rank<F: Field>(matrix: SparseMatrix<F::Element>, field: F, context: &Context) -> Result<usize> {
    Ok(pivots(matrix, usize::MAX, field, context)?.len())
}

pub fn rank(matrix: &SparseMatrix, field: PrimeField, context: &Context) -> Result<usize> {
    context
        .kept(identity("sparse rank in a field", matrix, field, context), || {
            let found = context.stage("elimination", || pivots(image(matrix, &field), usize::MAX, field, context))?;
            let rows = found.iter().rev().map(|pivot| (pivot.column as usize, pivot.inverse, &pivot.upper[..]));
            check_null_vectors(matrix, &Vec::from_iter(rows), field, context)?;
            Ok(Int::from(found.len() as u64))
        })
        .map(|rank| rank.to_i128() as usize)
}

pub fn unchecked_form<F: JobField>(
    matrix: SparseMatrix<Residue>,
    sides: usize,
    field: F,
    context: &Context,
) -> Result<SparseForm<Residue>> {
    let failure = OnceLock::new();
    let eliminate =
        |matrix, ordered_from| pivots(matrix, ordered_from, field, context).map_err(|error| failure.set(error)).ok();
    context
        .stage("elimination", || SparseForm::new(matrix, sides, &field, &eliminate, context.memory))
        .ok_or_else(|| failure.get().cloned().unwrap_or_else(|| overfilled(context.memory)))
}

pub fn form(matrix: &SparseMatrix, sides: usize, field: PrimeField, context: &Context) -> Result<SparseForm<Residue>> {
    let form = unchecked_form(image(matrix, &field), sides, field, context)?;
    let rows = form.pivots.iter().zip(&form.entries.rows).map(|(&pivot, row)| (pivot, field.one(), &row[..]));
    check_null_vectors(matrix, &Vec::from_iter(rows), field, context).map(|()| form)
}

/// The form in an extension of a prime field. The matrix must vanish on random vectors on which the form does.
pub fn form_in_extension(
    matrix: SparseMatrix<Residue>,
    sides: usize,
    field: ExtensionField,
    context: &Context,
) -> Result<SparseForm<Residue>> {
    let form = unchecked_form(matrix.clone(), sides, field, context)?;
    let mut random = context.random();
    let holds = |_| {
        let mut vector = Vec::from_iter((0..matrix.columns).map(|_| field.random_element(&mut random)));
        let sums = form.entries.times(&field, &vector);
        form.pivots.iter().zip(sums).for_each(|(&pivot, sum)| vector[pivot] = field.neg(sum));
        matrix.times(&field, &vector).iter().all(|sum| sum.is_zero())
    };
    let is_right = context.stage("check", || (0..residue_count(field.order())).all(holds));
    if is_right { Ok(form) } else { Err(check::mismatch()) }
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

/// `of_small` takes a dense block that is too small for the kernels. Their factors of a larger one are checked.
pub fn determinant_in<F: Field>(
    matrix: SparseMatrix<F::Element>,
    field: F,
    of_small: impl FnOnce(Grid<F::Element>) -> F::Element,
    context: &Context,
) -> Result<F::Element> {
    let mut failure = Ok(());
    let value = eliminated(Rules::WITH_DENSE_REST, matrix, field, context)?.determinant(|block| {
        let Some(numbers) = for_kernels(&block, &field, context) else { return of_small(block) };
        let (pivots, product) =
            pivots_and_product(&numbers, context).map_err(|error| failure = Err(error)).unwrap_or_default();
        field.residue(if pivots.len() == block.rows() { product } else { 0 })
    });
    failure.map(|()| value)
}

/// For a check.
pub fn scalar_determinant<F: Field<Element = u64>>(
    matrix: SparseMatrix<u64>,
    field: F,
    context: &Context,
) -> Result<u64> {
    determinant_in(matrix, field, |block| check::determinant(&field, block), context)
}

/// The check eliminates the transpose, so that it takes other steps.
pub fn determinant(matrix: SparseMatrix, field: PrimeField) -> Task<Int> {
    Task::new(Estimate::unknown(Method::Sparse).detail("primes", 1), move |context| {
        context.kept(identity("sparse determinant in a field", &matrix, field, context), || {
            let of_small = |block: Grid<Residue>| {
                let (pivots, product) = echelon(&field, &mut block.to_rows(), false);
                if pivots.len() == block.rows() { product } else { Residue::ZERO }
            };
            let value =
                context.stage("elimination", || determinant_in(image(&matrix, &field), field, of_small, context))?;
            let plain = PlainField(field.prime());
            let expected =
                context.stage("check", || scalar_determinant(image(&matrix.transposed(), &plain), plain, context))?;
            if field.lift(value) == expected { Ok(Int::from(expected)) } else { Err(check::mismatch()) }
        })
    })
}

fn identity(kind: &str, matrix: &SparseMatrix, field: PrimeField, context: &Context) -> Digest {
    context.identity(kind, |digest| {
        digest.integers(matrix.triples().map(|(_, _, value)| value));
        *digest = digest.with(matrix.triples().flat_map(|(i, j, _)| [i as u64, j as u64]).chain([field.prime()]));
    })
}
