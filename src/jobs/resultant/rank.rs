//! Ranks of matrices of polynomials, and the maximal minors that vanish at a system's solutions.

use crate::bounds::hadamard_bits;
use crate::domain::Context;
use crate::jobs::det;
use crate::jobs::det::Profile;
use crate::matrix::Grid;
use crate::poly::Poly;
use crate::reconstruct::{PROOF_SECONDS, trials};
use crate::slices::Sorting;
use crate::{Error, Result};
use std::cmp::Reverse;

/// A maximal minor that is not zero. It fails to be maximal only with the chance of error of a probable result.
fn pivots(matrix: &Grid<Poly>, variables: usize, context: &Context) -> Result<Profile> {
    // Counting the rows that are short as one bounds every minor.
    let bits = hadamard_bits(&matrix.map(|entry| entry.log2_norm().max(0.0)));
    let degree = (0..matrix.rows()).filter_map(|i| matrix.row(i).iter().map(Poly::total_degree).max()).sum::<u64>();
    let trials = trials(bits, degree as f64)
        .ok_or_else(|| Error::limit("the degrees are too high to find the rank of the system's matrix"))?;
    let probe = || Profile::probe(variables, context, |point| Some(matrix.map(|entry| point.poly(entry))));
    let mut best = probe();
    for _ in 1..trials {
        if best.rank() == matrix.rows().max(matrix.columns()) {
            break;
        }
        // An unlucky image only ever loses a pivot, or takes a later one.
        best = std::cmp::min_by_key(best, probe(), |pivots| {
            (Reverse(pivots.rank()), pivots.rows.clone(), pivots.columns.clone())
        });
    }
    Ok(best)
}

pub fn is_regular(matrix: &Grid<Poly>, variables: usize, context: &Context) -> Result<bool> {
    Ok(pivots(matrix, variables, context)?.rank() == matrix.rows())
}

/// A matrix whose rows stand for monomials, so that their values at any solution combine the rows to zero. The last row
/// is that of the monomial 1, and is independent of the others. At a solution it is not, so the rank drops there and
/// every maximal minor vanishes (Kapur, Saxena and Yang).
pub struct Pinned {
    /// Without the last row.
    others: Grid<Poly>,
    rank_of_others: usize,
}

impl Pinned {
    /// `None` if the last row depends on the others.
    pub fn new(matrix: &Grid<Poly>, variables: usize, context: &Context) -> Result<Option<Self>> {
        let pivots = pivots(matrix, variables, context)?;
        let last = matrix.rows() - 1;
        Ok((pivots.rows.last() == Some(&last)).then(|| Self {
            others: matrix.select(&Vec::from_iter(0..last), &Vec::from_iter(0..matrix.columns())),
            rank_of_others: pivots.rank() - 1,
        }))
    }

    /// Proves that the other rows have no higher rank than their images showed, or marks the result as probable.
    pub fn certify(self, context: &Context) -> Result<()> {
        if self.rank_of_others == self.others.rows().min(self.others.columns()) {
            return Ok(());
        }
        let seconds = if context.options.prove { f64::INFINITY } else { PROOF_SECONDS };
        match context.stage("rank", || det::rank_within(self.others, seconds, context)) {
            Ok(Some(rank)) if rank == self.rank_of_others => {}
            Ok(Some(_)) => return Err(crate::check::mismatch()),
            Err(error) if context.options.prove => return Err(error),
            Ok(None) | Err(_) => context.monitor.mark_probable(
                "the rank of the system's matrix was found at random points: the result is probable, not proved",
            ),
        }
        Ok(())
    }
}

/// A maximal minor. Light rows and columns come first, which keeps its extraneous factor small.
pub fn maximal_minor(matrix: &Grid<Poly>, variables: usize, context: &Context) -> Result<Grid<Poly>> {
    let by_weight = |matrix: &Grid<Poly>| {
        let mut order = Vec::from_iter(0..matrix.rows());
        order.order_by_key(|&i| matrix.row(i).iter().map(|entry| (entry.total_degree(), entry.len())).max());
        order
    };
    let matrix = matrix.select(&by_weight(matrix), &by_weight(&matrix.transposed()));
    let pivots = pivots(&matrix, variables, context)?;
    Ok(matrix.select(&pivots.rows, &pivots.columns))
}
