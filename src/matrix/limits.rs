//! Which matrices are stored with their zeros, and how large they may be.

use crate::integer::Int;
use crate::poly::Fraction;
use crate::units::bytes;
use crate::{Error, Result};

/// The rows or columns of a matrix that is stored with its zeros.
pub const MAX_ORDER: usize = 10_000;

pub fn check_shape(rows: usize, columns: usize) -> Result<()> {
    if rows.max(columns) <= MAX_ORDER {
        Ok(())
    } else {
        Err(Error::limit(format!("the matrix is over the limit of {MAX_ORDER} rows or columns")))
    }
}

/// The most entries that a stated size may stand for, whatever its shape.
pub const MAX_FILLED: usize = 1 << 24;

/// Like `check_shape`, for a matrix that is read. One of few columns, such as a right-hand side, may be longer.
pub fn check_filled(rows: usize, columns: usize) -> Result<()> {
    if rows.max(1).saturating_mul(columns.max(1)) <= MAX_FILLED { Ok(()) } else { check_shape(rows, columns) }
}

/// A size that a short text announces must not take the memory by surprise. A job holds the matrix at least twice.
pub fn check_dense(rows: usize, columns: usize, entry_bytes: usize, budget: f64) -> Result<()> {
    let needed = 2.0 * rows as f64 * columns as f64 * entry_bytes as f64;
    if needed <= budget.max(1e6) {
        return Ok(());
    }
    let message =
        format!("a {rows}×{columns} matrix takes about {}, over the memory budget of {}", bytes(needed), bytes(budget));
    Err(Error::limit(message).hint("matrices are stored with their zeros; --memory sets the budget"))
}

/// Before the zeros are filled in between the entries that an input lists.
pub fn check_fillable(rows: usize, columns: usize, has_integers: bool, budget: f64) -> Result<()> {
    check_filled(rows, columns)?;
    check_dense(rows, columns, if has_integers { size_of::<Int>() } else { size_of::<Fraction>() }, budget)
}

/// Whether a matrix of integers with so many entries is kept without its zeros.
pub fn is_sparse(rows: usize, columns: usize, entries: usize) -> bool {
    const LEAST_PLACES: f64 = 250_000.0;
    const PLACES_PER_ENTRY: f64 = 20.0;
    rows.max(columns) > MAX_ORDER || rows as f64 * columns as f64 > LEAST_PLACES.max(PLACES_PER_ENTRY * entries as f64)
}

/// Each line of a sparse matrix takes some memory, even an empty one.
pub fn check_sparse(rows: usize, columns: usize, budget: f64) -> Result<()> {
    const MAX_LINES: usize = 10_000_000;
    const LINE_BYTES: f64 = 100.0;
    if rows.max(columns) > MAX_LINES || LINE_BYTES * (rows + columns) as f64 > budget.max(1e6) {
        return Err(Error::limit(format!(
            "the matrix is over the limit of {MAX_LINES} rows or columns, or over the memory budget"
        )));
    }
    Ok(())
}

pub fn may_be_dense(order: usize, budget: f64) -> bool {
    check_shape(order, order).and_then(|()| check_dense(order, order, 2 * size_of::<Int>(), budget)).is_ok()
}
