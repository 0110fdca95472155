//! Expansion by minors, a row at a time, with each minor computed once. It suits many variables and few terms.

mod class;
mod cost;
mod expansion;
mod frontier;
mod sample;
mod sum;

use super::PolyMatrix;
use super::growth::Growth;
use crate::plan::{Estimate, Task};
use crate::poly::{Layout, Poly};
use expansion::MinorExpansion;
use frontier::Frontier;
use std::sync::Arc;

/// The share of a rival's time that the estimate may take.
const SEARCH_SHARE: f64 = 0.005;

pub struct Minors<'a> {
    matrix: &'a Arc<PolyMatrix>,
    growth: &'a Growth,
    frontier: Frontier,
}

impl<'a> Minors<'a> {
    pub fn new(matrix: &'a Arc<PolyMatrix>, growth: &'a Growth) -> Self {
        Self { matrix, growth, frontier: Frontier::new(matrix) }
    }

    /// `rival_seconds` is what another method would take, which limits the work on this estimate.
    pub fn estimate(&self, rival_seconds: f64) -> Estimate {
        cost::estimate(self.matrix, self.growth, &self.frontier, rival_seconds * SEARCH_SHARE).0
    }

    /// Whether each product of the expansion is part of a term of its own, so that no method can do with less work.
    /// Zeros could make some minors useless.
    pub fn is_optimal(&self) -> bool {
        let Frontier { is_disjoint, entries, .. } = &self.frontier;
        is_disjoint.iter().zip(entries).all(|(&is_disjoint, row)| is_disjoint && row.len() == entries.len())
    }

    pub fn plan(self, rival_seconds: f64) -> Task<Poly> {
        let (estimate, model) = cost::estimate(self.matrix, self.growth, &self.frontier, rival_seconds * SEARCH_SHARE);
        let frontier = Arc::new(self.frontier);
        let layout = Layout::new(self.growth.degrees());
        let model = Arc::from(model);
        let [alone, racing] = [(); 2]
            .map(|()| MinorExpansion::new(self.matrix.clone(), frontier.clone(), layout.clone(), Arc::clone(&model)));
        // An estimate that is exact leaves nothing for a race to find out.
        let may_be_faster = estimate.may_be_smaller;
        let task = Task::new(estimate, |context| context.stage("minors", || alone.finish(context)));
        if may_be_faster { task.in_turns("minors", racing) } else { task }
    }
}
