//! Sparse elimination over the integers, on pivots that bring no fraction (Dumas, Saunders and Villard).

use crate::Result;
use crate::domain::Context;
use crate::integer::Int;
use crate::matrix::limits::check_dense;
use crate::matrix::{ActivePart, Arithmetic, Grid, SparseMatrix, overfilled};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// For an entry, with its place in a column's list and the spare room of both.
const ENTRY_BYTES: f64 = 64.0;

struct Integers;

impl Arithmetic for Integers {
    type Value = Int;
    const NOUGHT: Int = Int::ZERO;

    fn unit(&self) -> Int {
        Int::ONE
    }

    fn is_nought(value: &Int) -> bool {
        value.is_zero()
    }

    fn negated(&self, value: Int) -> Int {
        -value
    }

    fn reciprocal(&self, value: &Int) -> Option<Int> {
        value.is_unit().then(|| value.clone())
    }

    fn product(&self, a: &Int, b: &Int) -> Option<Int> {
        Some(a * b)
    }

    #[inline]
    fn minus_product(&self, a: Int, b: &Int, c: &Int) -> Option<Int> {
        Some(&a - &(b * c))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Pivots {
    /// Their rows are kept.
    Units,
    /// Also those that divide their row and their column. No row is kept.
    Divisors,
}

pub struct Step {
    pub column: usize,
    pub pivot: Int,
    /// The rest of its row.
    pub upper: Vec<(u32, Int)>,
}

/// The steps, and what they leave. Each takes the column with the fewest entries, and in it the shortest row.
pub fn eliminate(matrix: SparseMatrix, allowed: Pivots, context: &Context) -> Result<(Vec<Step>, SparseMatrix)> {
    let width = matrix.columns;
    let mut active = ActivePart::<Integers>::new(matrix, false);
    let (mut steps, mut is_done, mut kept) = (Vec::new(), vec![false; width], 0);
    // The count at which each column is in the queue, if it is.
    let mut queued = Vec::from_iter(active.counts.iter().copied().map(Some));
    let mut queue = BinaryHeap::from_iter((0..).zip(&active.counts).map(|(j, &count)| Reverse((count, j))));
    while let Some(Reverse((count, column))) = queue.pop() {
        if is_done[column as usize] || queued[column as usize].take_if(|latest| *latest == count).is_none() {
            continue;
        }
        context.monitor.stop_if_cancelled();
        if ENTRY_BYTES * (active.entries + kept) as f64 > context.memory {
            return Err(overfilled(context.memory));
        }
        let mut members = active.members(column);
        members.retain(|member| !member.1.is_zero());
        let common =
            if allowed == Pivots::Units { Int::ONE } else { Int::gcd_of(members.iter().map(|member| &member.1)) };
        let divides_row = |i: u32| common.is_one() || active.row(i).all(|entry| entry.1.div_exact(&common).is_some());
        let candidates = members.iter().filter(|(i, entry)| entry.abs() == common && divides_row(*i));
        let Some((row, pivot)) = candidates.min_by_key(|member| active.row_len(member.0)).cloned() else { continue };
        let mut upper = active.take(row, column);
        for (i, entry) in members.into_iter().filter(|member| member.0 != row) {
            active.subtract(&Integers, i, &upper, &(&entry / &pivot));
        }
        is_done[column as usize] = true;
        for &(j, _) in &upper {
            let count = active.counts[j as usize];
            if queued[j as usize].replace(count) != Some(count) {
                queue.push(Reverse((count, j)));
            }
        }
        if allowed == Pivots::Divisors {
            upper = Vec::new();
        }
        kept += upper.len();
        steps.push(Step { column: column as usize, pivot, upper });
    }
    Ok((steps, active.into_rest()))
}

/// With its zeros, if that fits in memory.
pub fn filled(matrix: &SparseMatrix, context: &Context) -> Result<Grid<Int>> {
    /// The copies of an entry that the dense methods hold.
    const COPIES: usize = 3;
    check_dense(matrix.rows.len(), matrix.columns, COPIES * size_of::<Int>(), context.memory)
        .map(|()| matrix.to_dense())
}
