//! Normal forms over the integers.

mod dense;
mod hermite;
mod residues;
mod smith;
mod sparse;
mod triangular;

pub use hermite::hermite;
pub use smith::invariant_factors;

use crate::matrix::{Entries, NamedMatrix, SparseMatrix, limits};

/// As the other jobs take it.
fn named(matrix: &SparseMatrix) -> NamedMatrix {
    let entries = match limits::is_sparse(matrix.rows.len(), matrix.columns, matrix.entry_count()) {
        true => Entries::Sparse(matrix.clone()),
        false => Entries::Integers(matrix.to_dense()),
    };
    NamedMatrix { names: Default::default(), entries: entries.into() }
}
