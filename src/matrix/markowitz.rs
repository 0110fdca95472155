//! Sparse elimination modulo a prime, with pivots that fill in little: the column with the fewest entries, and in it the
//! row that adds the fewest. So the order depends on the pattern, and not on how the lines are numbered.

use super::{Grid, SparseMatrix, is_odd};
use crate::field::{Field, ScalarField};
use crate::units::bytes;
use crate::{Error, Result};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The rest counts as dense once it has this many columns, and even the emptiest has one entry in this many rows.
const LEAST_DENSE_ORDER: usize = 200;
const ROWS_PER_DENSE_ENTRY: usize = 3;
/// For an entry with its place in a column's list, and the spare room of both.
const ENTRY_BYTES: f64 = 40.0;

/// Entries by ascending place. One that cancels is kept, so that the pattern holds for every prime.
pub type Line = Vec<(u32, u64)>;

pub struct Pivot {
    pub row: u32,
    pub column: u32,
    pub inverse: u64,
    /// The rest of its row, by column.
    pub upper: Line,
}

pub struct Markowitz {
    pub modulus: ScalarField,
    pub pivots: Vec<Pivot>,
    /// For each row, the multiples that were taken from it, by pivot.
    pub lower: Vec<Line>,
    /// The rows and the columns without a pivot, ascending.
    pub rest: [Vec<u32>; 2],
    /// What is left in those, if elimination stopped because it is dense. Otherwise it is zero.
    pub dense: Option<Grid<u64>>,
    /// The multiply-adds that it took.
    pub updates: usize,
}

impl Markowitz {
    /// `budget` limits the fill in bytes, and `tick` is called for each pivot.
    pub fn new(matrix: &SparseMatrix, m: ScalarField, may_stop: bool, budget: f64, tick: &dyn Fn()) -> Result<Self> {
        let mut rows = Vec::from_iter(
            matrix.rows.iter().map(|row| Line::from_iter(row.iter().map(|(j, value)| (*j, m.of(value))))),
        );
        // A column's list keeps the rows that have become pivots, which are empty by then.
        let mut columns: Vec<Vec<u32>> = vec![Vec::new(); matrix.columns];
        matrix.triples().for_each(|(i, j, _)| columns[j].push(i as u32));
        let mut counts = Vec::from_iter(columns.iter().map(|own| own.len() as u32));
        let mut queue = BinaryHeap::from_iter((0..).zip(&counts).map(|(j, &count)| Reverse((count, j))));
        let (mut is_done, mut shared) = (vec![false; matrix.columns], vec![0; matrix.columns]);
        let (mut pivots, mut lower, mut updates) = (Vec::new(), vec![Line::new(); rows.len()], 0);
        let (mut entries, mut merged, mut is_dense) = (matrix.triples().count(), Line::new(), false);
        while let Some(Reverse((count, column))) = queue.pop() {
            if count != counts[column as usize] || is_done[column as usize] {
                continue;
            }
            tick();
            let left = rows.len().min(matrix.columns) - pivots.len();
            is_dense = may_stop
                && left >= LEAST_DENSE_ORDER
                && count as usize * ROWS_PER_DENSE_ENTRY >= rows.len() - pivots.len();
            let dense_entries =
                if is_dense { (rows.len() - pivots.len()) * (matrix.columns - pivots.len()) } else { 0 };
            if ENTRY_BYTES * entries.max(dense_entries) as f64 > budget {
                return Err(Error::limit(format!(
                    "elimination fills the sparse matrix beyond the memory budget of {}",
                    bytes(budget)
                )));
            } else if is_dense {
                break;
            }
            is_done[column as usize] = true;
            let value = |row: &Line| row.binary_search_by_key(&column, |entry| entry.0).ok().map(|place| row[place].1);
            let members = Vec::from_iter(
                std::mem::take(&mut columns[column as usize])
                    .into_iter()
                    .filter_map(|i| Some((i, value(&rows[i as usize])?))),
            );
            let all_entries = || members.iter().flat_map(|member| &rows[member.0 as usize]);
            all_entries().for_each(|entry| shared[entry.0 as usize] += 1);
            let fill = |row: &Line| {
                (row.iter().map(|entry| members.len() - shared[entry.0 as usize]).sum::<usize>(), row.len())
            };
            let best = members
                .iter()
                .filter(|member| member.1 != 0)
                .min_by_key(|member| fill(&rows[member.0 as usize]))
                .copied();
            all_entries().for_each(|entry| shared[entry.0 as usize] = 0);
            let Some((row, pivot)) = best else { continue };

            let (mut upper, inverse) = (std::mem::take(&mut rows[row as usize]), m.inv(pivot));
            upper.retain(|entry| entry.0 != column);
            for &(i, value) in members.iter().filter(|member| member.0 != row) {
                let (factor, own) = (m.mul(value, inverse), &mut rows[i as usize]);
                subtract(&m, own, &upper, factor, column, &mut merged, |j| {
                    columns[j as usize].push(i);
                    (counts[j as usize], entries) = (counts[j as usize] + 1, entries + 1);
                });
                lower[i as usize].push((pivots.len() as u32, factor));
                updates += upper.len();
            }
            for &(j, _) in &upper {
                counts[j as usize] -= 1;
                queue.push(Reverse((counts[j as usize], j)));
            }
            pivots.push(Pivot { row, column, inverse, upper });
        }
        let rest = [
            (rows.len(), Vec::from_iter(pivots.iter().map(|own| own.row))),
            (matrix.columns, pivots.iter().map(|own| own.column).collect()),
        ];
        let rest = rest.map(|(count, used)| {
            let mut is_free = vec![true; count];
            used.into_iter().for_each(|line| is_free[line as usize] = false);
            Vec::from_iter((0..count as u32).filter(|&line| is_free[line as usize]))
        });
        let dense = is_dense.then(|| {
            let mut dense = Grid::from_fn(rest[0].len(), rest[1].len(), |_, _| 0);
            for (i, &row) in rest[0].iter().enumerate() {
                rows[row as usize]
                    .iter()
                    .for_each(|&(j, value)| dense[(i, rest[1].partition_point(|&own| own < j))] = value);
            }
            dense
        });
        Ok(Self { modulus: m, pivots, lower, rest, dense, updates })
    }

    /// Whether the pivots' places, and then the rest's diagonal, are an odd permutation.
    pub fn is_odd(&self) -> bool {
        let order = |side: usize| {
            let own = self.pivots.iter().map(|pivot| [pivot.row, pivot.column][side]);
            Vec::from_iter(own.chain(self.rest[side].iter().copied()).map(|line| line as usize))
        };
        is_odd(&order(0)) != is_odd(&order(1))
    }

    /// Of a square matrix. `of_dense` gives that of the rest.
    pub fn determinant(&self, of_dense: impl FnOnce(Grid<u64>) -> u64) -> u64 {
        let m = &self.modulus;
        let rest = self.dense.clone().map_or(if self.rest[0].is_empty() { m.one() } else { 0 }, of_dense);
        let inverse = self.pivots.iter().fold(m.one(), |product, pivot| m.mul(product, pivot.inverse));
        m.mul(if self.is_odd() { m.neg(rest) } else { rest }, m.inv(inverse))
    }

    /// The vector that solves the pivots' rows, and is zero outside their columns. The right-hand side is by row.
    pub fn solve(&self, side: &[u64]) -> Vec<u64> {
        let (m, mut forward) = (&self.modulus, Vec::with_capacity(self.pivots.len()));
        let less = |start: u64, line: &Line, known: &[u64]| {
            let sum = |run: &[(u32, u64)]| {
                run.iter().map(|&(place, value)| u128::from(value) * u128::from(known[place as usize])).sum::<u128>()
            };
            line.chunks(64).fold(start, |rest, run| m.sub(rest, m.lift(m.reduce_wide(sum(run) as i128))))
        };
        for pivot in &self.pivots {
            forward.push(less(side[pivot.row as usize], &self.lower[pivot.row as usize], &forward));
        }
        let mut unknowns = vec![0; self.pivots.len() + self.rest[1].len()];
        for (pivot, value) in self.pivots.iter().zip(forward).rev() {
            unknowns[pivot.column as usize] = m.mul(less(value, &pivot.upper, &unknowns), pivot.inverse);
        }
        unknowns
    }
}

/// Takes a multiple of `source` from `row`, and drops its entry in the column `cleared`. `on_fill` gets each new column.
fn subtract(
    m: &ScalarField,
    row: &mut Line,
    source: &Line,
    factor: u64,
    cleared: u32,
    merged: &mut Line,
    mut on_fill: impl FnMut(u32),
) {
    merged.clear();
    let mut own = row.iter().copied().filter(|entry| entry.0 != cleared).peekable();
    for &(j, value) in source {
        merged.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < j)));
        let before = own.next_if(|entry| entry.0 == j).map_or_else(
            || {
                on_fill(j);
                0
            },
            |entry| entry.1,
        );
        merged.push((j, m.sub(before, m.mul(factor, value))));
    }
    merged.extend(own);
    row.clear();
    row.extend_from_slice(merged);
}
