//! Which monomials can occur in a result, and so which points must be evaluated.
//!
//! The result's exponents lie on a `Lattice`. A `Frame` keeps only the variables that the lattice does not
//! determine, as axes. Cutting planes then carve a `LowerSet` out of the box of the axes.

mod congruent;
mod cuts;
mod frame;
mod lower_set;

pub use congruent::Congruences;
pub use frame::{Axis, Frame};
pub use lower_set::{Cut, LowerSet, Place};

use super::{Lattice, Problem};
use crate::poly::{Poly, Var, par_polys, variables_of};
use crate::sys::parallel::*;
use crate::{Error, Result};

/// More variables than this cannot give a support small enough to evaluate.
const MAX_VARIABLES: usize = 256;
/// Bounds are sums of weighted exponents in 64 bits.
const MAX_DEGREE_SUM: f64 = (1u64 << 46) as f64;

pub struct Support {
    pub frame: Frame,
    pub points: LowerSet,
    pub cuts: Vec<Cut>,
}

/// How much of the result's structure to use.
#[derive(Clone, Copy, Debug)]
pub enum SupportShape {
    /// Lower bounds, lattices and as many cutting planes as are worth finding, if another method takes `rival_seconds`.
    Tight { rival_seconds: f64 },
    /// Every exponent from zero to each variable's upper bound.
    Box,
}

impl Support {
    /// `None` if the result is zero. `extra` are the user's own weights.
    pub fn new(problem: &dyn Problem, shape: SupportShape, extra: &[Vec<(Var, i64)>]) -> Result<Option<Self>> {
        let variables = variables_of(problem.inputs());
        let degree_sum = par_polys(problem.inputs()).map(Poly::total_degree).reduce(|| 0, u64::max) as f64;
        if variables.len() > MAX_VARIABLES
            || degree_sum * (problem.black_box().scratch() as f64).sqrt() > MAX_DEGREE_SUM
        {
            return Err(too_large());
        }
        let mut lattice = Lattice::new(variables);
        if !problem.span(&mut lattice) {
            return Ok(None);
        }
        let frames = match shape {
            SupportShape::Tight { .. } => Frame::candidates(problem, &lattice),
            SupportShape::Box => vec![Frame::whole_box(problem, &lattice)],
        };
        let supports = frames.into_par_iter().flat_collect(|frame| {
            let (points, cuts) = match shape {
                SupportShape::Tight { rival_seconds } => cuts::carve(problem, &frame, extra, rival_seconds)?,
                SupportShape::Box => (LowerSet::new(&frame.lengths(), &[])?, Vec::new()),
            };
            Some(Self { frame, points, cuts })
        });
        supports.into_iter().min_by_key(|support| support.points.len()).map(Some).ok_or_else(too_large)
    }
}

fn too_large() -> Error {
    Error::limit("the result could have too many terms to interpolate").hint("--method minors suits sparse results")
}
