//! The reduced row echelon form from pivots that were chosen for their fill.
//!
//! Any pivots give a basis of the null space. The echelon form of that basis, taken from the right, has its pivots in
//! the free columns of the matrix's own form, and the same entries but for their signs.

use super::active::Line;
use super::{Arithmetic, Pivot, SparseMatrix};
use crate::sys::checkpoint;

/// The pivots' columns, ascending, and the entries of their rows in the other columns.
pub struct SparseForm<T> {
    pub pivots: Vec<usize>,
    pub entries: SparseMatrix<T>,
}

/// The pivots of a matrix. Its columns from the given one on must be taken last, and in order.
pub type Eliminate<'a, A> = &'a dyn Fn(SparseMatrix<<A as Arithmetic>::Value>, usize) -> Option<Vec<Pivot<A>>>;

impl<T: Clone> SparseForm<T> {
    /// The last `sides` columns are likely to be free. `None` if the arithmetic gives up, or beyond `budget` bytes.
    pub fn new<A: Arithmetic<Value = T>>(
        matrix: SparseMatrix<T>,
        sides: usize,
        arithmetic: &A,
        eliminate: Eliminate<A>,
        budget: f64,
    ) -> Option<Self> {
        let width = matrix.columns;
        let form = Self::substituted(eliminate(matrix, width - sides)?, width, arithmetic, budget)?;
        if form.has_its_shape() {
            return Some(form);
        }
        let Self { pivots, entries: mut basis } = form.dual(arithmetic);
        for (row, pivot) in basis.rows.iter_mut().zip(pivots) {
            row.insert(row.partition_point(|entry| (entry.0 as usize) < pivot), (pivot as u32, arithmetic.unit()));
        }
        Some(Self::substituted(eliminate(basis, 0)?, width, arithmetic, budget)?.dual(arithmetic))
    }

    /// Whether no row has an entry before its pivot.
    pub fn has_its_shape(&self) -> bool {
        self.entries.triples().all(|(i, j, _)| j > self.pivots[i])
    }

    /// The columns without a pivot.
    pub fn free(&self) -> Vec<usize> {
        (0..self.entries.columns).filter(|column| self.pivots.binary_search(column).is_err()).collect()
    }

    /// The form of the null space, with the columns in reverse.
    fn dual<A: Arithmetic<Value = T>>(self, arithmetic: &A) -> Self {
        let columns = self.entries.columns;
        let free = self.free();
        let mut by_column = vec![Vec::new(); columns];
        for (pivot, row) in self.pivots.into_iter().zip(self.entries.rows).rev() {
            for (j, value) in row {
                by_column[j as usize].push(((columns - 1 - pivot) as u32, arithmetic.negated(value)));
            }
        }
        let (pivots, rows) =
            free.into_iter().rev().map(|j| (columns - 1 - j, std::mem::take(&mut by_column[j]))).unzip();
        Self { pivots, entries: SparseMatrix { columns, rows } }
    }

    /// Clears each pivot's column from the rows of the earlier ones.
    fn substituted<A: Arithmetic<Value = T>>(
        pivots: Vec<Pivot<A>>,
        columns: usize,
        arithmetic: &A,
        mut budget: f64,
    ) -> Option<Self> {
        let mut reduced: Vec<Option<Line<A>>> = vec![None; columns];
        let mut sums: Vec<Option<T>> = vec![None; columns];
        let mut touched = Vec::new();
        for Pivot { column, inverse, upper, .. } in pivots.into_iter().rev() {
            checkpoint();
            let (known, free): (Line<A>, Line<A>) = (upper.into_iter())
                .filter(|entry| !A::is_nought(&entry.1))
                .partition(|entry| reduced[entry.0 as usize].is_some());
            for (j, value) in free {
                touched.push(j);
                sums[j as usize] = Some(value);
            }
            for (other, factor) in known {
                for (j, value) in reduced[other as usize].iter().flatten() {
                    let before = sums[*j as usize].take();
                    touched.extend(before.is_none().then_some(*j));
                    sums[*j as usize] = Some(arithmetic.minus_product(before.unwrap_or(A::NOUGHT), &factor, value)?);
                }
            }
            touched.sort_unstable();
            let mut row = Vec::with_capacity(touched.len());
            for j in touched.drain(..) {
                let Some(sum) = sums[j as usize].take().filter(|sum| !A::is_nought(sum)) else { continue };
                let value = arithmetic.product(&sum, &inverse)?;
                budget -= (size_of::<(u32, T)>() + size_of::<u64>() * A::words(&value)) as f64;
                row.push((j, value));
            }
            (budget >= 0.0).then_some(())?;
            reduced[column as usize] = Some(row);
        }
        let (pivots, rows) = reduced.into_iter().enumerate().filter_map(|(j, row)| Some((j, row?))).unzip();
        Some(Self { pivots, entries: SparseMatrix { columns, rows } })
    }
}
