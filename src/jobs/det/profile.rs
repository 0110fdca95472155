//! The pivots of a matrix at a random point.

use crate::check::random_point;
use crate::domain::Context;
use crate::field::random_prime;
use crate::matrix::{Goal, Grid, ModMatrix};
use crate::poly::Point;

/// A probe misleads with a chance of some 2⁻²⁰ at most, so this many in a row mean a fault.
pub const PROBES: usize = 8;

/// The rows and the columns of a minor that is certainly not zero, and most likely maximal. Each row is the first that
/// is independent of those before it, and takes the first column that it can. No leading minor vanishes either.
#[derive(Clone)]
pub struct Profile {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

impl Profile {
    /// `values` gives the matrix at a point, or `None` at a pole.
    pub fn probe(variables: usize, context: &Context, values: impl Fn(&Point) -> Option<Grid<u64>>) -> Self {
        let mut random = context.random();
        loop {
            context.monitor.stop_if_cancelled();
            let prime = random_prime(&mut random);
            let Some(values) = values(&random_point(prime, variables, &mut random)) else { continue };
            // The residues all have one factor, which changes no pivot.
            let mut image = ModMatrix::zero(context.simd, prime, values.rows(), values.columns());
            for i in 0..values.rows() {
                image.row_mut(i).iter_mut().zip(values.row(i)).for_each(|(entry, &value)| *entry = value as u32);
            }
            image.eliminate(Goal::Rank, true);
            return Self { columns: image.column_order[..image.rank()].to_vec(), rows: image.pivot_rows };
        }
    }

    pub fn rank(&self) -> usize {
        self.rows.len()
    }
}
