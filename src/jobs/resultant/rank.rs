//! Ranks of matrices of polynomials, and the maximal minors that vanish at a system's solutions.

use crate::algebra::{Goal, Grid, ModMatrix, Poly, hadamard_bits};
use crate::jobs::det;
use crate::recover::{random_point, random_prime, trials};
use crate::store::Context;
use crate::{Error, Result};
use std::cmp::Reverse;

/// A proof of a rank gets this long, unless the user insists on one.
const PROOF_SECONDS: f64 = 1.0;

/// The rows and the columns of a maximal non-zero minor: each is the first that is independent of those before it.
/// The minor is certainly not zero. It fails to be maximal only with the chance of error of a probable result.
pub struct Pivots {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

impl Pivots {
    pub fn of(matrix: &Grid<Poly>, variables: usize, context: &Context) -> Result<Self> {
        // Counting the rows that are short as one bounds every minor.
        let bits = hadamard_bits(&matrix.map(|entry| entry.log2_norm().max(0.0)));
        let degree = (0..matrix.rows()).filter_map(|i| matrix.row(i).iter().map(Poly::total_degree).max()).sum::<u64>();
        let trials = trials(bits, degree as f64)
            .ok_or_else(|| Error::limit("the degrees are too high to find the rank of the system's matrix"))?;
        let mut best = Self::of_image(matrix, variables, context);
        for _ in 1..trials {
            if best.rank() == matrix.rows().max(matrix.columns()) {
                break;
            }
            // An unlucky image only ever loses a pivot, or takes a later one.
            best = std::cmp::min_by_key(best, Self::of_image(matrix, variables, context), |pivots| {
                (Reverse(pivots.rank()), pivots.rows.clone(), pivots.columns.clone())
            });
        }
        Ok(best)
    }

    fn of_image(matrix: &Grid<Poly>, variables: usize, context: &Context) -> Self {
        let mut random = context.random();
        let prime = random_prime(&mut random);
        let point = random_point(prime, variables, &mut random);
        let mut image = ModMatrix::zero(context.simd, prime, matrix.rows(), matrix.columns());
        for i in 0..matrix.rows() {
            let entries = image.row_mut(i).iter_mut().zip(matrix.row(i)).filter(|pair| !pair.1.is_zero());
            entries.for_each(|(value, entry)| *value = point.modulus.lift(point.poly(entry)) as u32);
        }
        image.eliminate(Goal::Rank, true);
        Self { columns: image.column_order[..image.rank()].to_vec(), rows: image.pivot_rows }
    }

    pub fn rank(&self) -> usize {
        self.rows.len()
    }
}

pub fn is_regular(matrix: &Grid<Poly>, variables: usize, context: &Context) -> Result<bool> {
    Ok(Pivots::of(matrix, variables, context)?.rank() == matrix.rows())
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
        let (pivots, last) = (Pivots::of(matrix, variables, context)?, matrix.rows() - 1);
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
            Ok(Some(_)) => return Err(crate::recover::check::mismatch()),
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
        order.sort_by_key(|&i| matrix.row(i).iter().map(|entry| (entry.total_degree(), entry.len())).max());
        order
    };
    let matrix = matrix.select(&by_weight(matrix), &by_weight(&matrix.transposed()));
    let pivots = Pivots::of(&matrix, variables, context)?;
    Ok(matrix.select(&pivots.rows, &pivots.columns))
}
