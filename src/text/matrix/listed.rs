//! Matrices that are given by their entries.

use crate::Result;
use crate::integer::Int;
use crate::matrix::{Entries, Grid, SparseMatrix};
use crate::poly::Fraction;
use crate::slices::Sorting;
use crate::text::expr::parser::as_integer;
use crate::text::limits;

/// A matrix from its entries' places and values, within the limits on input. Values for one place add up.
pub fn listed_entries(
    rows: usize,
    columns: usize,
    mut given: Vec<((usize, usize), Fraction)>,
    budget: f64,
) -> Result<Entries> {
    if limits::is_sparse(rows, columns, given.len()) {
        limits::check_sparse(rows, columns, budget)?;
        let mut matrix = SparseMatrix { columns, rows: vec![Vec::new(); rows] };
        given.order_by_key(|entry| entry.0);
        for values in given.chunk_by_mut(|a, b| a.0 == b.0) {
            let (i, j) = values[0].0;
            let sum = Fraction::sum(values.iter_mut().map(|value| std::mem::take(&mut value.1)).collect(), budget)?;
            matrix.rows[i].extend((!sum.is_zero()).then_some((j as u32, sum)));
        }
        return Ok(Entries::sparse(matrix));
    }
    let integers: Option<Vec<&Int>> = given.iter().map(|entry| as_integer(&entry.1)).collect();
    limits::check_fillable(rows, columns, integers.is_some(), budget)?;
    if let Some(integers) = integers {
        let mut matrix = Grid::from_fn(rows, columns, |_, _| Int::ZERO);
        given.iter().zip(integers).for_each(|((place, _), value)| matrix[*place] = &matrix[*place] + value);
        return Ok(Entries::Integers(matrix));
    }
    let mut matrix = Grid::from_fn(rows, columns, |_, _| Fraction::ZERO);
    for (place, value) in given {
        matrix[place] = Fraction::sum(vec![std::mem::take(&mut matrix[place]), value], budget)?;
    }
    Ok(Entries::General(matrix))
}
