//! Systems of integers that fall into independent parts. Together they would be lifted over one denominator, which is
//! the product of all the parts' own.

use super::solutions;
use crate::Result;
use crate::domain::Context;
use crate::matrix::components;

use crate::matrix::{SparseForm, SparseMatrix};
use crate::poly::Fraction;
use crate::sys::parallel::*;

/// A part with more than one in so many of the rows is worth a dense method for the whole.
const LEAST_PARTS: usize = 4;

/// The rows that share unknowns, directly or through others. The last `sides` columns join none. `None` unless all the
/// parts are small.
pub fn independent_rows<T: Clone>(matrix: &SparseMatrix<T>, sides: usize) -> Option<Vec<Vec<usize>>> {
    let (height, width) = matrix.shape();
    let mut first_rows = vec![None; width - sides];
    let mut neighbours = vec![Vec::new(); height];
    for (row, column, _) in matrix.triples().filter(|entry| entry.1 < width - sides) {
        let first = *first_rows[column].get_or_insert(row);
        neighbours[row].push(first);
        neighbours[first].push(row);
    }
    Some(components(&neighbours)).filter(|parts| parts.iter().all(|part| LEAST_PARTS * part.len() <= height))
}

/// The reduced echelon form. `None` if there are no such parts, or if one has no solution, since its pivot among the
/// sides would change the others.
pub fn form(matrix: &SparseMatrix, sides: usize, context: &Context) -> Result<Option<SparseForm<Fraction>>> {
    let Some(parts) = independent_rows(matrix, sides) else { return Ok(None) };
    let first_side = (matrix.columns - sides) as u32;
    let of_part = |rows: &Vec<usize>| {
        let mut columns = Vec::from_iter(rows.iter().flat_map(|&i| matrix.rows[i].iter().map(|entry| entry.0)));
        columns.sort_unstable();
        columns.dedup();
        let place = |column: u32| columns.partition_point(|&other| other < column);
        let row = |&i: &usize| matrix.rows[i].iter().map(|(j, value)| (place(*j) as u32, value.clone())).collect();
        let part = SparseMatrix { columns: columns.len(), rows: rows.iter().map(row).collect() };
        let form = solutions::form(&part, columns.len() - place(first_side), false, context)?;
        let SparseForm { pivots, mut entries } = form.expect("no dense method was allowed");
        entries.rows.iter_mut().flatten().for_each(|entry| entry.0 = columns[entry.0 as usize]);
        Ok(Vec::from_iter(pivots.into_iter().map(|pivot| columns[pivot] as usize).zip(entries.rows)))
    };
    let forms: Vec<_> = context.monitor.overlapping(|| parts.par_iter().map(of_part).collect::<Result<_>>())?;
    let mut rows = Vec::from_iter(forms.into_iter().flatten());
    rows.sort_unstable_by_key(|row| row.0);
    let (pivots, rows): (Vec<_>, _) = rows.into_iter().unzip();
    let is_solvable = pivots.last().is_none_or(|&pivot| pivot < first_side as usize);
    Ok(is_solvable.then_some(SparseForm { pivots, entries: SparseMatrix { columns: matrix.columns, rows } }))
}
