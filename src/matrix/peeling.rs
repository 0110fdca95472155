//! Sparse elimination in a ring, on those pivots alone that bring no fraction.

use super::active::{ActivePart, Line, Members};
use super::{Arithmetic, SparseMatrix};
use crate::sys::checkpoint;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub trait Peeling: Arithmetic + Sized {
    /// The member of a column that becomes its pivot, if one suits.
    fn pivot(&self, members: &Members<Self>, active: &ActivePart<Self>) -> Option<(u32, Self::Value)>;

    /// A member over its column's pivot. `None` if the arithmetic gives up.
    fn ratio(&self, member: &Self::Value, pivot: &Self::Value) -> Option<Self::Value>;
}

pub struct Step<A: Arithmetic> {
    pub column: usize,
    pub pivot: A::Value,
    /// The rest of its row, if rows are kept.
    pub upper: Line<A>,
}

/// The steps, and what they leave.
pub type Peeled<A> = (Vec<Step<A>>, SparseMatrix<<A as Arithmetic>::Value>);

/// Each step takes the column with the fewest entries. `None` if the arithmetic gives up, or there are too many entries.
pub fn peel<A: Peeling>(
    matrix: SparseMatrix<A::Value>,
    ring: &A,
    keeps_rows: bool,
    most_entries: f64,
) -> Option<Peeled<A>> {
    let width = matrix.columns;
    let mut active = ActivePart::<A>::new(matrix, false);
    let (mut steps, mut is_done, mut kept) = (Vec::new(), vec![false; width], 0);
    // The count at which each column is in the queue, if it is.
    let mut queued = Vec::from_iter(active.counts.iter().copied().map(Some));
    let mut queue = BinaryHeap::from_iter((0..).zip(&active.counts).map(|(j, &count)| Reverse((count, j))));
    while let Some(Reverse((count, column))) = queue.pop() {
        if is_done[column as usize] || queued[column as usize].take_if(|latest| *latest == count).is_none() {
            continue;
        }
        checkpoint();
        ((active.entries + kept) as f64 <= most_entries).then_some(())?;
        let mut members = active.members(column);
        members.retain(|member| !A::is_nought(&member.1));
        let Some((row, pivot)) = ring.pivot(&members, &active) else { continue };
        let mut upper = active.take(row, column);
        for (i, entry) in members.into_iter().filter(|member| member.0 != row) {
            active.subtract(ring, i, &upper, &ring.ratio(&entry, &pivot)?)?;
        }
        is_done[column as usize] = true;
        for &(j, _) in &upper {
            let count = active.counts[j as usize];
            if queued[j as usize].replace(count) != Some(count) {
                queue.push(Reverse((count, j)));
            }
        }
        if !keeps_rows {
            upper = Vec::new();
        }
        kept += upper.len();
        steps.push(Step { column: column as usize, pivot, upper });
    }
    Some((steps, active.into_rest()))
}
