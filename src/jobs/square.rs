//! Determinants and characteristic polynomials in every domain, dense or sparse. The results are not yet in normal form.

use super::{charpoly, det, extension_field, prime_field};
use crate::Result;
use crate::domain::{Context, Quotient};
use crate::matrix::{Entries, NamedMatrix};
use crate::matrix::{densified, limits::may_be_dense};
use crate::plan::Task;
use crate::poly::Var;

pub fn determinant(mut matrix: NamedMatrix, context: &Context) -> Result<Task<Quotient>> {
    if let Entries::Sparse(sparse) = &*matrix.entries {
        if let Some(task) = det::of_sparse(sparse, may_be_dense(matrix.order()?, context.memory), context)? {
            return Ok(task);
        }
        matrix.entries = densified(&matrix.entries, context.memory)?;
    }
    let direct = prime_field::determinant(&matrix, context)?.or_else(|| extension_field::determinant(&matrix, context));
    direct.map_or_else(|| det::plan(&matrix, context), Ok)
}

/// `var` is in none of the entries.
pub fn characteristic(mut matrix: NamedMatrix, var: Var, context: &Context) -> Result<Task<Quotient>> {
    let is_whole = matches!(*matrix.entries, Entries::Sparse(_)) && context.domain.is_none();
    if matrix.entries.is_sparse() {
        let present = matrix.entries.present();
        let has_symbols = present.values().any(|entry| entry.as_constant().is_none());
        let must_stay = !is_whole && !may_be_dense(matrix.order()?, context.memory);
        if has_symbols || must_stay || charpoly::is_thin(&present, context) {
            matrix.entries = Entries::SparseGeneral(present).into();
        } else if !is_whole {
            matrix.entries = densified(&matrix.entries, context.memory)?;
        }
    }
    let direct = prime_field::characteristic(&matrix, var, context)?
        .or_else(|| extension_field::characteristic(&matrix, var, context));
    direct.map_or_else(|| charpoly::plan(&matrix, &matrix.names[var as usize], context), Ok)
}
