//! Block-triangular form: a perfect matching puts non-zeros on the diagonal, and the strongly connected
//! components of what is left are the diagonal blocks.

use crate::bounds::heaviest_assignment;
use crate::matrix::components;
use crate::matrix::{Grid, SparseMatrix, is_odd};
use crate::sys::parallel::*;

/// The diagonal blocks, and whether their product must be negated; `None` if the zeros alone make the matrix singular.
pub fn diagonal_blocks<T: Clone + Default + Sync>(
    matrix: Grid<T>,
    is_zero: impl Fn(&T) -> bool + Sync,
) -> Option<(Vec<Grid<T>>, bool)> {
    let n = matrix.rows();
    // The sides of a zero block that splits the matrix add up to at least n, so some row or column is half zeros.
    let count = |zeros: &mut Vec<usize>, i: usize| {
        for (j, _) in matrix.row(i).iter().enumerate().filter(|entry| is_zero(entry.1)) {
            (zeros[i], zeros[n + j]) = (zeros[i] + 1, zeros[n + j] + 1);
        }
    };
    let rows = (0..n).into_par_iter().with_min_len(1 + (1 << 15) / (n + 1));
    let zeros = rows.fold(|| vec![0; 2 * n], count, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect());
    if zeros.iter().all(|count| 2 * count < n) {
        return Some((Vec::from_iter((n > 0).then_some(matrix)), false));
    }
    let (blocks, is_negative) = sparse_blocks(SparseMatrix::from_grid(matrix, |entry| !is_zero(entry)))?;
    Some((blocks.into_iter().map(|block| block.into_grid(T::default())).collect(), is_negative))
}

/// The same for a matrix without its zeros.
pub fn sparse_blocks<T>(mut matrix: SparseMatrix<T>) -> Option<(Vec<SparseMatrix<T>>, bool)> {
    let n = matrix.columns;
    // As above, few zeros cannot split it.
    let mut counts = vec![0; n];
    matrix.rows.iter().flatten().for_each(|entry| counts[entry.0 as usize] += 1);
    if counts.into_iter().chain(matrix.rows.iter().map(Vec::len)).all(|count| 2 * count > n) {
        return Some((Vec::from_iter((n > 0).then_some(matrix)), false));
    }
    let edges = |(i, row): (usize, &Vec<(u32, T)>)| {
        row.iter().map(|entry| (entry.0 as usize, i64::from(i == entry.0 as usize))).collect()
    };
    let rows: Vec<Vec<(usize, i64)>> = matrix.rows.iter().enumerate().map(edges).collect();
    let column_of = heaviest_assignment(&rows)?;
    let mut successors = vec![Vec::new(); n];
    for (row, &column) in rows.iter().zip(&column_of) {
        successors[column] = row.iter().map(|edge| edge.0).collect();
    }
    let mut row_of = vec![0; n];
    column_of.iter().enumerate().for_each(|(row, &column)| row_of[column] = row);
    let block = |columns: Vec<usize>| {
        let inside = |(j, value): (u32, T)| Some((columns.binary_search(&(j as usize)).ok()? as u32, value));
        let row =
            |&column: &usize| std::mem::take(&mut matrix.rows[row_of[column]]).into_iter().filter_map(inside).collect();
        SparseMatrix { columns: columns.len(), rows: columns.iter().map(row).collect() }
    };
    Some((components(&successors).into_iter().map(block).collect(), is_odd(&column_of)))
}
