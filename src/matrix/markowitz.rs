//! Sparse elimination, with pivots that fill in little: the column with the fewest entries, and in it the
//! row that adds the fewest. So the order depends on the pattern, and not on how the lines are numbered.

use super::active::{ActivePart, Line};
use super::{Arithmetic, Grid, SparseMatrix, is_odd};
use crate::field::{Element, Field};
use crate::kernel::Replay;
use crate::sys::checkpoint;
use crate::units::bytes;
use crate::{Error, Result};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The rest counts as dense once it has this many columns, and even the emptiest has one entry in this many rows.
const LEAST_DENSE_ORDER: usize = 200;
const ROWS_PER_DENSE_ENTRY: usize = 3;
/// Where entries cancel the counts differ widely, so there the rest is dense with one entry in this many places.
const PLACES_PER_DENSE_ENTRY: usize = 5;
/// For an entry's place in its row and in a column's list, with their spare room.
const PLACE_BYTES: usize = 24;

/// Columns of up to this many entries fill in next to nothing, so among them independent pivots come first. A path then
/// halves in each round of a replay.
const CHEAP_COUNT: u32 = 3;

/// How far an elimination has come.
pub struct FillGrowth {
    pub bytes: f64,
    pub updates: usize,
}

#[derive(Clone, Copy)]
pub struct Rules {
    /// Whether it leaves the rest as soon as that is dense.
    pub may_stop: bool,
    /// Whether an entry that cancels is kept, so that the pattern holds for every prime.
    pub keeps_pattern: bool,
    /// The columns from this one on are taken last, and in order.
    pub ordered_from: usize,
}

impl Rules {
    pub const SPARSE: Self = Self { may_stop: false, keeps_pattern: false, ordered_from: usize::MAX };
    pub const WITH_DENSE_REST: Self = Self { may_stop: true, ..Self::SPARSE };
}

pub struct Pivot<A: Arithmetic> {
    pub row: u32,
    pub column: u32,
    pub inverse: A::Value,
    /// The rest of its row, by column.
    pub upper: Line<A>,
}

pub struct Markowitz<A: Arithmetic> {
    pub field: A,
    pub pivots: Vec<Pivot<A>>,
    /// For each row, the multiples that were taken from it, by pivot.
    pub lower: Vec<Line<A>>,
    /// The rows and the columns without a pivot, ascending.
    pub rest: [Vec<u32>; 2],
    /// What is left in `dense_lines`, if elimination stopped because it is dense. All else is zero.
    pub dense: Option<Grid<A::Value>>,
    /// All of the rest, if the pattern is kept.
    pub dense_lines: [Vec<u32>; 2],
}

pub fn overfilled(budget: f64) -> Error {
    Error::limit(format!("elimination fills the sparse matrix beyond the memory budget of {}", bytes(budget)))
}

impl<A: Arithmetic> Markowitz<A> {
    /// `None` once it may not go on, or the arithmetic gives up.
    pub fn by(
        rules: Rules,
        matrix: SparseMatrix<A::Value>,
        field: A,
        may_go_on: &dyn Fn(FillGrowth) -> bool,
    ) -> Option<Self> {
        let height = matrix.rows.len();
        let width = matrix.columns;
        let mut active = ActivePart::<A>::new(matrix, rules.keeps_pattern);
        // By column, the longest chain of pivots that has changed it.
        let mut rounds = vec![0; width];
        let priority = |column: u32, count: u32, round: u32| match count {
            _ if column as usize >= rules.ordered_from => (u32::MAX, 0),
            2..=CHEAP_COUNT => (CHEAP_COUNT, round),
            _ => (count, 0),
        };
        let mut queue =
            BinaryHeap::from_iter((0..).zip(&active.counts).map(|(j, &count)| Reverse((priority(j, count, 0), j))));
        let mut is_done = vec![false; width];
        let mut open_columns = width;
        let mut pivots = Vec::new();
        let mut lower = vec![Vec::new(); height];
        let mut updates = 0;
        let mut factor_entries = 0;
        let mut is_dense = false;
        while let Some(Reverse((key, column))) = queue.pop() {
            let count = active.counts[column as usize];
            let round = rounds[column as usize];
            if key != priority(column, count, round) || is_done[column as usize] {
                continue;
            }
            checkpoint();
            let (rows_left, columns_left) = match rules.keeps_pattern {
                true => (height - pivots.len(), width - pivots.len()),
                false => (active.height, open_columns),
            };
            let is_filled = match rules.keeps_pattern {
                true => count as usize * ROWS_PER_DENSE_ENTRY >= rows_left,
                false => active.entries * PLACES_PER_DENSE_ENTRY >= rows_left * columns_left,
            };
            is_dense = rules.may_stop && rows_left.min(columns_left) >= LEAST_DENSE_ORDER && is_filled;
            let entries = (factor_entries + active.entries).max(if is_dense { rows_left * columns_left } else { 0 });
            let bytes = (PLACE_BYTES + 2 * size_of::<A::Value>()) as f64 * entries as f64;
            if !may_go_on(FillGrowth { bytes, updates }) {
                return None;
            } else if is_dense {
                break;
            }
            is_done[column as usize] = true;
            open_columns -= 1;
            let mut members = active.members(column);
            let Some(best) = active.best(&members) else { continue };
            let (row, pivot) = members.remove(best);
            let inverse = field.reciprocal(&pivot)?;
            let upper = active.take(row, column);
            factor_entries += upper.len() + members.len() + 1;
            for (i, value) in members.into_iter().filter(|member| rules.keeps_pattern || !A::is_nought(&member.1)) {
                let factor = field.product(&value, &inverse)?;
                active.subtract(&field, i, &upper, &factor)?;
                lower[i as usize].push((pivots.len() as u32, factor));
                updates += upper.len();
            }
            for &(j, _) in upper.iter().filter(|entry| (entry.0 as usize) < rules.ordered_from) {
                rounds[j as usize] = rounds[j as usize].max(round + 1);
                queue.push(Reverse((priority(j, active.counts[j as usize], rounds[j as usize]), j)));
            }
            pivots.push(Pivot { row, column, inverse, upper });
        }
        let rest = [
            unused(height, pivots.iter().map(|pivot| pivot.row)),
            unused(width, pivots.iter().map(|pivot| pivot.column)),
        ];
        let mut dense_lines = if is_dense { rest.clone() } else { Default::default() };
        if !rules.keeps_pattern {
            dense_lines[0].retain(|&i| active.row(i).next().is_some());
            dense_lines[1].retain(|&j| !is_done[j as usize]);
        }
        let dense = is_dense.then(|| dense_block(&active, &dense_lines));
        Some(Self { field, pivots, lower, rest, dense, dense_lines })
    }
}

fn unused(count: usize, used: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut is_free = vec![true; count];
    used.for_each(|line| is_free[line as usize] = false);
    (0..count as u32).filter(|&line| is_free[line as usize]).collect()
}

fn dense_block<A: Arithmetic>(active: &ActivePart<A>, [rows, columns]: &[Vec<u32>; 2]) -> Grid<A::Value> {
    let mut dense = Grid::from_fn(rows.len(), columns.len(), |_, _| A::NOUGHT);
    for (i, &row) in rows.iter().enumerate() {
        for (j, value) in active.row(row) {
            if let Ok(place) = columns.binary_search(j) {
                dense[(i, place)] = value.clone();
            }
        }
    }
    dense
}

impl<F: Field> Markowitz<F> {
    /// For an integer matrix, whose fill must stay within so many bytes. If it `may_stop`, it can be recorded.
    pub fn of_integers(matrix: &SparseMatrix, field: F, may_stop: bool, budget: f64) -> Result<Self> {
        let rules = Rules { may_stop, keeps_pattern: may_stop, ..Rules::SPARSE };
        Self::by(rules, matrix.map(|entry| field.of(entry)), field, &|growth| growth.bytes <= budget)
            .ok_or_else(|| overfilled(budget))
    }

    /// An elimination that can be recorded. `None` once it may not go on.
    pub fn new(
        matrix: SparseMatrix<F::Element>,
        field: F,
        may_stop: bool,
        may_go_on: &dyn Fn(FillGrowth) -> bool,
    ) -> Option<Self> {
        Self::by(Rules { may_stop, keeps_pattern: true, ..Rules::SPARSE }, matrix, field, may_go_on)
    }

    /// The same steps for a matrix whose entries are these inputs. The rest's rows are the outputs.
    pub fn record(&self, slots: &SparseMatrix<u32>) -> Replay {
        // With the columns in the order of the pivots, those of a row lie close together.
        let mut places = vec![0; slots.columns];
        let columns = self.pivots.iter().map(|pivot| pivot.column).chain(self.rest[1].iter().copied());
        columns.zip(0..).for_each(|(column, place)| places[column as usize] = place);
        let (mut replay, mut reduced) = (Replay::default(), Vec::new());
        for (index, &row) in self.pivots.iter().map(|pivot| &pivot.row).chain(&self.rest[0]).enumerate() {
            let start = replay.input(slots.rows[row as usize].iter().map(|&(j, slot)| (places[j as usize], slot)));
            let clearing = Vec::from_iter(self.lower[row as usize].iter().map(|&(pivot, _)| reduced[pivot as usize]));
            let mut left = match self.pivots.get(index) {
                Some(pivot) => {
                    Vec::from_iter(pivot.upper.iter().map(|&(j, _)| places[j as usize]).chain([index as u32]))
                }
                None => (self.pivots.len() as u32..slots.columns as u32).collect(),
            };
            left.sort_unstable();
            reduced.push(replay.reduce(start, &clearing, &[], left, index >= self.pivots.len()));
        }
        replay.finish()
    }

    /// Whether the pivots' places, and then the rest's diagonal, are an odd permutation.
    pub fn is_odd(&self) -> bool {
        let order = |side: usize| {
            let of_pivots = self.pivots.iter().map(|pivot| [pivot.row, pivot.column][side]);
            Vec::from_iter(of_pivots.chain(self.rest[side].iter().copied()).map(|line| line as usize))
        };
        is_odd(&order(0)) != is_odd(&order(1))
    }

    /// Of a square matrix. `of_dense` gives that of the rest.
    pub fn determinant(&self, of_dense: impl FnOnce(Grid<F::Element>) -> F::Element) -> F::Element {
        let field = &self.field;
        if self.dense_lines != self.rest {
            return Element::ZERO;
        }
        let rest = self.dense.clone().map_or(field.one(), of_dense);
        let inverse = self.pivots.iter().fold(field.one(), |product, pivot| field.mul(product, pivot.inverse));
        field.mul(if self.is_odd() { field.neg(rest) } else { rest }, field.inv(inverse))
    }

    /// The vector that solves the pivots' rows, and is zero outside their columns. The right-hand side is by row.
    pub fn solve(&self, side: &[F::Element]) -> Vec<F::Element> {
        let field = &self.field;
        let mut forward = Vec::with_capacity(self.pivots.len());
        let less = |start, line: &Line<F>, known: &[F::Element]| {
            field.sub(start, field.dot_of(line.iter().map(|&(place, value)| (value, known[place as usize]))))
        };
        for pivot in &self.pivots {
            forward.push(less(side[pivot.row as usize], &self.lower[pivot.row as usize], &forward));
        }
        let mut unknowns = vec![Element::ZERO; self.pivots.len() + self.rest[1].len()];
        for (pivot, value) in self.pivots.iter().zip(forward).rev() {
            unknowns[pivot.column as usize] = field.mul(less(value, &pivot.upper, &unknowns), pivot.inverse);
        }
        unknowns
    }
}
