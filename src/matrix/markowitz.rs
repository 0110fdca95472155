//! Sparse elimination modulo a prime, with pivots that fill in little: the column with the fewest entries, and in it the
//! row that adds the fewest. So the order depends on the pattern, and not on how the lines are numbered.

use super::{Grid, SparseMatrix, is_odd};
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
/// For an entry with its place in a column's list, and the spare room of both.
const ENTRY_BYTES: f64 = 40.0;

/// Columns of up to this many entries fill in next to nothing, so among them independent pivots come first. A path then
/// halves in each round of a replay.
const CHEAP_COUNT: u32 = 3;

/// How far an elimination has come.
pub struct FillGrowth {
    pub bytes: f64,
    pub updates: usize,
}

/// Entries by ascending place. One that cancels is kept, so that the pattern holds for every prime.
pub type Line<F> = Vec<(u32, <F as Field>::Element)>;

pub struct Pivot<F: Field> {
    pub row: u32,
    pub column: u32,
    pub inverse: F::Element,
    /// The rest of its row, by column.
    pub upper: Line<F>,
}

pub struct Markowitz<F: Field> {
    pub field: F,
    pub pivots: Vec<Pivot<F>>,
    /// For each row, the multiples that were taken from it, by pivot.
    pub lower: Vec<Line<F>>,
    /// The rows and the columns without a pivot, ascending.
    pub rest: [Vec<u32>; 2],
    /// What is left in those, if elimination stopped because it is dense. Otherwise it is zero.
    pub dense: Option<Grid<F::Element>>,
}

impl<F: Field> Markowitz<F> {
    /// For an integer matrix, whose fill must stay within so many bytes.
    pub fn of_integers(matrix: &SparseMatrix, field: F, may_stop: bool, budget: f64) -> Result<Self> {
        Self::new(matrix.map(|entry| field.of(entry)), field, may_stop, &|growth| growth.bytes <= budget).ok_or_else(
            || {
                Error::limit(format!(
                    "elimination fills the sparse matrix beyond the memory budget of {}",
                    bytes(budget)
                ))
            },
        )
    }

    /// `None` once it may not go on. If it `may_stop`, it leaves the rest as soon as that is dense.
    pub fn new(
        mut matrix: SparseMatrix<F::Element>,
        field: F,
        may_stop: bool,
        may_go_on: &dyn Fn(FillGrowth) -> bool,
    ) -> Option<Self> {
        // A column's list keeps the rows that have become pivots, which are empty by then.
        let mut columns: Vec<Vec<u32>> = vec![Vec::new(); matrix.columns];
        matrix.triples().for_each(|(i, j, _)| columns[j].push(i as u32));
        let mut rows = std::mem::take(&mut matrix.rows);
        let mut counts = Vec::from_iter(columns.iter().map(|list| list.len() as u32));
        // By column, the longest chain of pivots that has changed it.
        let mut rounds = vec![0; matrix.columns];
        let priority =
            |count: u32, round: u32| if (2..=CHEAP_COUNT).contains(&count) { (CHEAP_COUNT, round) } else { (count, 0) };
        let mut queue = BinaryHeap::from_iter((0..).zip(&counts).map(|(j, &count)| Reverse((priority(count, 0), j))));
        let (mut is_done, mut shared) = (vec![false; matrix.columns], vec![0; matrix.columns]);
        let mut pivots = Vec::new();
        let mut lower = vec![Vec::new(); rows.len()];
        let mut updates = 0;
        let mut entries = rows.iter().map(Vec::len).sum::<usize>();
        let mut merged = Vec::new();
        let mut is_dense = false;
        while let Some(Reverse((key, column))) = queue.pop() {
            let (count, round) = (counts[column as usize], rounds[column as usize]);
            if key != priority(count, round) || is_done[column as usize] {
                continue;
            }
            checkpoint();
            let left = rows.len().min(matrix.columns) - pivots.len();
            is_dense = may_stop
                && left >= LEAST_DENSE_ORDER
                && count as usize * ROWS_PER_DENSE_ENTRY >= rows.len() - pivots.len();
            let dense_entries =
                if is_dense { (rows.len() - pivots.len()) * (matrix.columns - pivots.len()) } else { 0 };
            if !may_go_on(FillGrowth { bytes: ENTRY_BYTES * entries.max(dense_entries) as f64, updates }) {
                return None;
            } else if is_dense {
                break;
            }
            is_done[column as usize] = true;
            let value =
                |row: &Line<F>| row.binary_search_by_key(&column, |entry| entry.0).ok().map(|place| row[place].1);
            let members = Vec::from_iter(
                std::mem::take(&mut columns[column as usize])
                    .into_iter()
                    .filter_map(|i| Some((i, value(&rows[i as usize])?))),
            );
            let all_entries = || members.iter().flat_map(|member| &rows[member.0 as usize]);
            all_entries().for_each(|entry| shared[entry.0 as usize] += 1);
            let fill = |row: &Line<F>| {
                (row.iter().map(|entry| members.len() - shared[entry.0 as usize]).sum::<usize>(), row.len())
            };
            let best = members
                .iter()
                .filter(|member| !member.1.is_zero())
                .min_by_key(|member| fill(&rows[member.0 as usize]))
                .copied();
            all_entries().for_each(|entry| shared[entry.0 as usize] = 0);
            let Some((row, pivot)) = best else { continue };

            let mut upper = std::mem::take(&mut rows[row as usize]);
            let inverse = field.inv(pivot);
            upper.retain(|entry| entry.0 != column);
            for &(i, value) in members.iter().filter(|member| member.0 != row) {
                let factor = field.mul(value, inverse);
                let target = &mut rows[i as usize];
                subtract(&field, target, &upper, factor, column, &mut merged, |j| {
                    columns[j as usize].push(i);
                    (counts[j as usize], entries) = (counts[j as usize] + 1, entries + 1);
                });
                lower[i as usize].push((pivots.len() as u32, factor));
                updates += upper.len();
            }
            for &(j, _) in &upper {
                counts[j as usize] -= 1;
                rounds[j as usize] = rounds[j as usize].max(round + 1);
                queue.push(Reverse((priority(counts[j as usize], rounds[j as usize]), j)));
            }
            pivots.push(Pivot { row, column, inverse, upper });
        }
        let rest = [
            (rows.len(), Vec::from_iter(pivots.iter().map(|pivot| pivot.row))),
            (matrix.columns, pivots.iter().map(|pivot| pivot.column).collect()),
        ];
        let rest = rest.map(|(count, used)| {
            let mut is_free = vec![true; count];
            used.into_iter().for_each(|line| is_free[line as usize] = false);
            Vec::from_iter((0..count as u32).filter(|&line| is_free[line as usize]))
        });
        let dense = is_dense.then(|| {
            let mut dense = Grid::from_fn(rest[0].len(), rest[1].len(), |_, _| Element::ZERO);
            for (i, &row) in rest[0].iter().enumerate() {
                rows[row as usize]
                    .iter()
                    .for_each(|&(j, value)| dense[(i, rest[1].partition_point(|&listed| listed < j))] = value);
            }
            dense
        });
        Some(Self { field, pivots, lower, rest, dense })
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
        let rest =
            self.dense.clone().map_or(if self.rest[0].is_empty() { field.one() } else { Element::ZERO }, of_dense);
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

/// Takes a multiple of `source` from `row`, and drops its entry in the column `cleared`. `on_fill` gets each new column.
fn subtract<F: Field>(
    field: &F,
    row: &mut Line<F>,
    source: &Line<F>,
    factor: F::Element,
    cleared: u32,
    merged: &mut Line<F>,
    mut on_fill: impl FnMut(u32),
) {
    merged.clear();
    let mut remaining = row.iter().copied().filter(|entry| entry.0 != cleared).peekable();
    for &(j, value) in source {
        merged.extend(std::iter::from_fn(|| remaining.next_if(|entry| entry.0 < j)));
        let before = remaining.next_if(|entry| entry.0 == j).map_or_else(
            || {
                on_fill(j);
                Element::ZERO
            },
            |entry| entry.1,
        );
        merged.push((j, field.sub(before, field.mul(factor, value))));
    }
    merged.extend(remaining);
    row.clear();
    row.extend_from_slice(merged);
}
