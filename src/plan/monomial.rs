//! Interpolation where only one monomial is possible.

use super::{Task, across_primes};
use crate::domain::Context;
use crate::integer::Int;
use crate::matrix::Grid;
use crate::poly::Poly;
use crate::reconstruct::support::Support;
use crate::reconstruct::{Magnitude, Problem, Terms};
use std::sync::Arc;

/// The monomial's coefficient is the value where every variable is one.
pub fn single_monomial(
    problem: Arc<dyn Problem>,
    magnitude: Magnitude,
    support: &Support,
    context: &Context,
) -> Task<Vec<Terms>> {
    let values: Vec<Int> =
        problem.inputs().iter().map(|input| input.coefficients().iter().fold(Int::ZERO, |sum, c| &sum + c)).collect();
    let layout = support.frame.layout.clone();
    let mut key = Vec::new();
    support.frame.push_key(&[], &mut Vec::new(), &mut key);
    across_primes(Grid::new(1, values.len(), values).into(), problem.black_box(), magnitude, context).then(
        move |values, _| {
            Ok(values
                .into_iter()
                .map(|value| Poly::from_terms(layout.clone(), key.clone(), vec![value]).into())
                .collect())
        },
    )
}
