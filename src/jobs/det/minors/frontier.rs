//! Which minors an expansion visits: the order of the rows, and the sets of columns after each.

use crate::jobs::det::PolyMatrix;
use crate::poly::Poly;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A set of columns, as bits.
pub type Columns = Box<[u64]>;

/// One way to reach a minor: an earlier minor times the new row's entry in `column`.
#[derive(Clone, Copy)]
pub struct MinorSource {
    pub minor: u32,
    pub column: u32,
    pub negative: bool,
}

pub struct Frontier {
    pub rows: Vec<usize>,
    /// For each step, the row's non-zero columns.
    pub entries: Vec<Vec<usize>>,
    /// For each step, whether each of the row's entries is one term with a variable that no other entry has. Its
    /// products then never coincide.
    pub is_disjoint: Vec<bool>,
    /// For each step, the columns that no later row reaches, and so must be used by now.
    closing: Vec<Vec<usize>>,
}

impl Frontier {
    /// Takes next the row that leaves the fewest columns open, and among those the lightest. Disjoint rows go from the
    /// bottom up: if the variables are named by rows, the terms then come out in order.
    pub fn new(matrix: &PolyMatrix) -> Self {
        let n = matrix.order();
        let entries = matrix.pattern();
        let terms: Vec<usize> = (0..n).map(|i| entries[i].iter().map(|&j| matrix.entry(i, j).len()).sum()).collect();
        let mut rows_of = vec![Vec::new(); n];
        let mut opened = vec![false; n];

        (0..n).for_each(|i| entries[i].iter().for_each(|&j| rows_of[j].push(i)));
        let mut left: Vec<usize> = rows_of.iter().map(Vec::len).collect();
        // The columns that each row would open, less those that it would close.
        let mut growth: Vec<i64> =
            entries.iter().map(|row| row.iter().map(|&j| i64::from(left[j] > 1)).sum()).collect();
        let is_disjoint = disjoint_rows(matrix, &entries);
        let place = |i: usize| if is_disjoint[i] { 2 * n - i } else { i };
        let mut frontier = Self { rows: Vec::new(), is_disjoint: Vec::new(), entries: Vec::new(), closing: Vec::new() };
        let key = |i: usize, growth: i64| (growth, terms[i], place(i), i);
        let mut waiting = BTreeSet::from_iter((0..n).map(|i| key(i, growth[i])));
        while let Some((.., row)) = waiting.pop_first() {
            for &j in &entries[row] {
                left[j] -= 1;
                let change = i64::from(!std::mem::replace(&mut opened[j], true)) + i64::from(left[j] == 1);
                // A full column changes all the rows alike, and so not their order.
                for &i in rows_of[j].iter().filter(|_| change > 0 && rows_of[j].len() < n) {
                    let waits = waiting.remove(&key(i, growth[i]));
                    growth[i] -= change;
                    waiting.extend(waits.then(|| key(i, growth[i])));
                }
            }
            frontier.closing.push(entries[row].iter().copied().filter(|&j| left[j] == 0).collect());
            frontier.entries.push(entries[row].clone());
            frontier.rows.push(row);
            frontier.is_disjoint.push(is_disjoint[row]);
        }
        frontier
    }

    pub fn start(&self) -> Columns {
        vec![0; self.rows.len().div_ceil(64)].into()
    }

    /// For each step: the columns opened so far, and those closed.
    pub fn widths(&self) -> Vec<(usize, usize)> {
        let mut seen = vec![false; self.rows.len()];
        let mut opened = 0;
        let mut closed = 0;
        let width = |(entries, closing): (&Vec<usize>, &Vec<usize>)| {
            opened += entries.iter().filter(|&&j| !std::mem::replace(&mut seen[j], true)).count();
            closed += closing.len();
            (opened, closed)
        };
        self.entries.iter().zip(&self.closing).map(width).collect()
    }

    /// The minors after `step`, from those before it.
    pub fn advance<'a>(
        &self,
        step: usize,
        minors: impl Iterator<Item = &'a Columns>,
    ) -> Vec<(Columns, Vec<MinorSource>)> {
        let has = |set: &[u64], column: usize| set[column / 64] >> (column % 64) & 1 == 1;
        let mut next: Vec<(Columns, Vec<MinorSource>)> = Vec::new();
        let mut places = FxHashMap::default();
        let mut grown = self.start();
        for (minor, used) in minors.enumerate() {
            for &column in self.entries[step].iter().filter(|&&column| !has(used, column)) {
                grown.copy_from_slice(used);
                grown[column / 64] |= 1 << (column % 64);
                if !self.closing[step].iter().all(|&closed| has(&grown, closed)) {
                    continue;
                }
                let later = used[column / 64 + 1..]
                    .iter()
                    .fold(used[column / 64] >> (column % 64), |parity, word| parity ^ word);
                let place = places.get(&grown).copied().unwrap_or_else(|| {
                    places.insert(grown.clone(), next.len());
                    next.push((grown.clone(), Vec::new()));
                    next.len() - 1
                });
                next[place].1.push(MinorSource {
                    minor: minor as u32,
                    column: column as u32,
                    negative: later.count_ones() % 2 == 1,
                });
            }
        }
        next
    }
}

/// `entries` has each row's non-zero columns.
fn disjoint_rows(matrix: &PolyMatrix, entries: &[Vec<usize>]) -> Vec<bool> {
    // A layout may have room for a variable that does not occur, which only makes this count too high.
    let mut uses = Vec::new();
    for (i, row) in entries.iter().enumerate() {
        for slot in row.iter().flat_map(|&j| matrix.entry(i, j).layout().slots()) {
            uses.resize(uses.len().max(slot.var as usize + 1), 0usize);
            uses[slot.var as usize] += 1;
        }
    }
    let has_own_variable =
        |entry: &Poly| entry.len() == 1 && entry.variables().into_iter().any(|var| uses[var as usize] == 1);
    entries.iter().enumerate().map(|(i, row)| row.iter().all(|&j| has_own_variable(matrix.entry(i, j)))).collect()
}
