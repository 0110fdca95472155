//! All solutions of polynomial equations that have finitely many.
//!
//! A Gröbner basis gives the matrix of a linear form T that separates the solutions. Its minimal polynomial is factored,
//! and each factor gives a line, on which the unknowns are rational functions of T.

mod action;
mod check;
mod coincidences;
mod completeness;
mod dependence;
mod equations;
mod factors;
mod finite;
mod learning;
mod lifted;
mod line;
mod rational;
mod recovery;
mod representation;

pub use equations::{Equations, infinitely_many};
pub use line::Line;

use crate::domain::Context;
use crate::jobs::factor::display_order;
use crate::plan::{Estimate, Task};
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::{Error, Result};
use rational::Wanted;
use std::sync::Arc;

fn reducible_relation() -> Error {
    Error::input("a relation is reducible, and the solutions differ between its roots")
        .hint("give one of its factors with --where")
}

/// The lines by their degrees, and the number of distinct solutions. Unless it `wants_lines`, there may be only that.
pub fn plan(equations: Arc<Equations>, wants_lines: bool, context: &Context) -> Result<Task<(Vec<Line>, usize)>> {
    if let Some(doubt) = &equations.domain.doubt {
        return Err(doubt.clone());
    }
    let over = equations.over_coefficients(context);
    crate::jobs::spectrum::require_field(&crate::jobs::algebra::Algebra::new(&equations.names, &over))?;
    let sizes =
        format!("{} in {} unknowns, with denominators and roots", equations.polys.len(), equations.unknowns.len());
    let estimate = Estimate::unknown(Method::Groebner)
        .shareable()
        .detail("equations", sizes)
        .detail("cost", "shows only as the work goes on");
    Ok(Task::new(estimate, move |context| {
        let context = &context.expanding().with_method(Method::Auto);
        let (mut lines, count) = match equations.domain.field {
            Some(field) => {
                let solve = if equations.parameters.is_empty() { finite::solve } else { lifted::solve };
                let lines = solve(&equations, field, context)?;
                let count = lines.iter().map(|line| line.degree).sum();
                (lines, count)
            }
            None => rational::solve(&equations, if wants_lines { Wanted::Lines } else { Wanted::Count }, context)?,
        };
        let polys = |line: &Line| Vec::from_iter([line.poly.clone()].into_iter().chain(line.coordinates.concat()));
        lines.order_by(|a, b| {
            let first_difference =
                || polys(a).iter().zip(&polys(b)).map(|(a, b)| display_order(a, b)).find(|order| order.is_ne());
            a.degree
                .cmp(&b.degree)
                .then_with(|| display_order(&a.poly, &b.poly))
                .then_with(|| first_difference().unwrap_or(std::cmp::Ordering::Equal))
        });
        Ok((lines, count))
    }))
}
