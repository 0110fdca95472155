//! Ranks. A minor that is not zero at a point proves a lower bound, and a null space proves the upper one. Where that
//! is too costly, the rank at further random points makes it probable.

use super::common::with_entries;
use super::echelon::{check_minor, on_profile, over_domain};
use super::regular::{probe, with_profile};
use crate::Result;
use crate::bounds::heaviest_assignment;
use crate::domain::Context;
use crate::integer::Int;
use crate::jobs::det::Profile;
use crate::jobs::sparse;
use crate::matrix::{Entries, NamedMatrix};
use crate::plan::{Estimate, Runner, Task, Turn};
use crate::poly::Fraction;
use crate::rates::SECONDS;
use crate::reconstruct::trials;
use crate::runtime::Method;

/// The search for a bound from the zeros alone takes cubic time.
const MAX_MATCHED_ORDER: usize = 500;

pub fn plan(matrix: &NamedMatrix, context: &Context) -> Result<Task<usize>> {
    // Rationals that come with their zeros are few enough for a dense probe.
    let is_probed = context.domain.is_none() && matrix.names.is_empty() && !matrix.entries.is_sparse();
    let Some(present) = (!is_probed).then(|| sparse::view(&matrix.entries, context)).flatten() else {
        return of_dense(matrix, context);
    };
    let matrix = matrix.clone();
    let proof =
        if context.domain.is_none() && matrix.names.is_empty() { "null vectors, by lifting" } else { "elimination" };
    Ok(Task::new(Estimate::unknown(Method::Sparse).detail("proof", proof), move |context| {
        sparse::rank(&present, &matrix.names, context)?.map_or_else(|| of_dense(&matrix, context)?.run(context), Ok)
    }))
}

fn of_dense(matrix: &NamedMatrix, context: &Context) -> Result<Task<usize>> {
    if let Some(task) = over_domain(matrix, true, context) {
        return Ok(task.then(|echelon, _| Ok(echelon.form.pivots.len())));
    }
    let plan = |matrix: &NamedMatrix, profile: Profile, context: &Context| {
        let rank = profile.rank();
        Ok(is_maximal(matrix, profile, context)?.then(move |holds, _| Ok(holds.then_some(rank))))
    };
    with_profile(matrix, context, Box::new(plan))
}

/// Whether the matrix has no larger minor than this one that is not zero.
pub fn is_maximal(matrix: &NamedMatrix, profile: Profile, context: &Context) -> Result<Task<bool>> {
    let (height, width) = matrix.entries.shape();
    if profile.rank() == height.min(width) || Some(profile.rank()) == most_independent_entries(&matrix.entries) {
        let matrix = matrix.clone();
        return Ok(Task::ready(())
            .then(move |(), context| check_minor(&matrix, &profile.rows, &profile.columns, context).map(|()| true)));
    }
    // The side with the fewer lines has the smaller null space.
    let proof = if width <= height {
        on_profile(matrix, profile.clone(), None, context)
    } else {
        let transposed = with_entries(matrix, matrix.entries.transposed());
        let of_transpose = probe(&transposed, context);
        if of_transpose.rank() != profile.rank() {
            return Ok(Task::ready(false));
        }
        on_profile(&transposed, of_transpose, None, context)
    };
    let proof = match proof {
        Err(error) if error.is_limit_of_method() => {
            Task::new(Estimate::new(Method::Newton, f64::INFINITY, f64::INFINITY), |_| Err(error))
        }
        proof => proof?.then(|echelon, _| Ok(echelon.is_some())),
    };
    let (bits, degree) = minor_bounds(&matrix.entries, profile.rank() + 1);
    let Some(count) = trials(bits, degree) else { return Ok(proof) };
    let each =
        (height * width) as f64 * (profile.rank() as f64 * context.seconds_per_product() + 5.0 * SECONDS.scanned_entry);
    let points = RandomPoints { matrix: matrix.clone(), profile, count, seconds: count as f64 * each };
    Ok(proof.or_probable("random points", points))
}

/// The most entries that are not zero and share no line, which bounds the rank.
fn most_independent_entries(matrix: &Entries) -> Option<usize> {
    let (height, width) = matrix.shape();
    let order = Some(height.max(width)).filter(|&order| order <= MAX_MATCHED_ORDER)?;
    let is_present = |i: usize, j: usize| i < height && j < width && !matrix.is_zero(i, j);
    let rows = Vec::from_iter((0..order).map(|i| (0..order).map(|j| (j, is_present(i, j).into())).collect()));
    Some(heaviest_assignment(&rows)?.into_iter().enumerate().filter(|&(i, j)| is_present(i, j)).count())
}

/// The bits and the total degree of any minor of this order, after each row is multiplied by all its denominators.
fn minor_bounds(matrix: &Entries, order: usize) -> (f64, f64) {
    let size = |part: Fraction| {
        let start = [part.constant().log2().max(0.0), part.monomial().iter().map(|power| power.1 as f64).sum()];
        part.factors().iter().fold(start, |[bits, degree], (factor, exponent)| {
            [bits + *exponent as f64 * factor.log2_norm(), degree + *exponent as f64 * factor.total_degree() as f64]
        })
    };
    let of_fractions = |row: &mut dyn Iterator<Item = &Fraction>| {
        let sizes = Vec::from_iter(row.map(|entry| (size(entry.numerator()), size(entry.denominator()))));
        [0, 1].map(|k| {
            sizes.iter().map(|size| size.0[k]).fold(0.0, f64::max) + sizes.iter().map(|size| size.1[k]).sum::<f64>()
        })
    };
    let of_row = |i: usize| match matrix {
        Entries::Integers(grid) => [grid.row(i).iter().map(Int::bits).max().unwrap_or(0) as f64, 0.0],
        Entries::Sparse(matrix) => [matrix.rows[i].iter().map(|entry| entry.1.bits()).max().unwrap_or(0) as f64, 0.0],
        Entries::General(grid) => of_fractions(&mut grid.row(i).iter()),
        Entries::SparseGeneral(matrix) => of_fractions(&mut matrix.rows[i].iter().map(|entry| &entry.1)),
    };
    let [bits, degree] =
        (0..matrix.shape().0).map(of_row).fold([0.0; 2], |all, row| [all[0] + row[0], all[1] + row[1]]);
    (bits + order as f64 * (order as f64).log2(), degree)
}

struct RandomPoints {
    matrix: NamedMatrix,
    profile: Profile,
    count: usize,
    seconds: f64,
}

impl Runner<bool> for RandomPoints {
    fn next_seconds(&self) -> f64 {
        self.seconds
    }

    fn remaining_seconds(&self) -> f64 {
        self.seconds
    }

    fn advance(&mut self, context: &Context) -> Result<Turn<bool>> {
        if context.stage("confirmation", || {
            (0..self.count).any(|_| probe(&self.matrix, context).rank() > self.profile.rank())
        }) {
            return Ok(Turn::proved(false));
        }
        check_minor(&self.matrix, &self.profile.rows, &self.profile.columns, context)?;
        let note = "the rank is probable, not proved: it is no higher at random points; --prove forbids this";
        Ok(Turn::probable(true, note.into()))
    }
}
