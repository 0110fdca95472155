//! The part of a sparse matrix that is yet to be eliminated, and one step on it.

use super::{Arithmetic, SparseMatrix};

/// A row counts as long beside another if it has this many times its entries, and more than `LEAST_LONG_ROW`. It is
/// then never passed over as a whole, or a row that meets every column would make the time quadratic.
const LONG_ROW_RATIO: usize = 16;
const LEAST_LONG_ROW: usize = 256;

/// Entries by ascending place.
pub type Line<A> = Vec<(u32, <A as Arithmetic>::Value)>;

/// The rows that have an entry in some column, each with that entry.
pub type Members<A> = Line<A>;

pub struct ActivePart<A: Arithmetic> {
    /// They may hold zeros, and a long one may hold entries in columns that are cleared.
    rows: Vec<Line<A>>,
    /// Each column's rows, among them some that have lost their entry.
    columns: Vec<Vec<u32>>,
    pub counts: Vec<u32>,
    /// The sum of the counts.
    pub entries: usize,
    /// The rows that are not empty.
    pub height: usize,
    is_cleared: Vec<bool>,
    keeps_pattern: bool,
    shared: Vec<usize>,
    merged: Line<A>,
}

fn is_long(len: usize, other: usize) -> bool {
    len > LEAST_LONG_ROW.max(LONG_ROW_RATIO * other)
}

fn place_in<T>(row: &[(u32, T)], column: u32) -> Option<usize> {
    row.binary_search_by_key(&column, |entry| entry.0).ok()
}

impl<A: Arithmetic> ActivePart<A> {
    /// If it `keeps_pattern`, an entry that cancels stays.
    pub fn new(matrix: SparseMatrix<A::Value>, keeps_pattern: bool) -> Self {
        let mut columns: Vec<Vec<u32>> = vec![Vec::new(); matrix.columns];
        matrix.triples().for_each(|(i, j, _)| columns[j].push(i as u32));
        Self {
            counts: columns.iter().map(|list| list.len() as u32).collect(),
            entries: matrix.entry_count(),
            height: matrix.rows.iter().filter(|row| !row.is_empty()).count(),
            is_cleared: vec![false; matrix.columns],
            shared: vec![0; matrix.columns],
            merged: Vec::new(),
            rows: matrix.rows,
            columns,
            keeps_pattern,
        }
    }

    pub fn row(&self, row: u32) -> impl Iterator<Item = &(u32, A::Value)> {
        self.rows[row as usize].iter().filter(|entry| !self.is_cleared[entry.0 as usize])
    }

    /// At least as many as the row has entries.
    pub fn row_len(&self, row: u32) -> usize {
        self.rows[row as usize].len()
    }

    /// The rows that are left, in all the columns.
    pub fn into_rest(mut self) -> SparseMatrix<A::Value> {
        for row in &mut self.rows {
            row.retain(|(column, value)| !self.is_cleared[*column as usize] && !A::is_nought(value));
        }
        SparseMatrix { columns: self.counts.len(), rows: self.rows }
    }

    pub fn members(&mut self, column: u32) -> Members<A> {
        let listed = &mut self.columns[column as usize];
        if !self.keeps_pattern {
            // An entry that has cancelled and come back is listed twice.
            listed.sort_unstable();
            listed.dedup();
        }
        let member = |i: u32| {
            let row = &self.rows[i as usize];
            Some((i, row[place_in(row, column)?].1.clone()))
        };
        listed.iter().copied().filter_map(member).collect()
    }

    /// The place of the member whose row would add the fewest entries to the others; `None` if all are zero.
    pub fn best(&mut self, members: &Members<A>) -> Option<usize> {
        let row = |place: usize| &self.rows[members[place].0 as usize];
        let is_candidate = |&place: &usize| !A::is_nought(&members[place].1);
        let shortest = (0..members.len()).filter(is_candidate).map(|place| row(place).len()).min()?;
        let short = || (0..members.len()).filter(|&place| !is_long(row(place).len(), shortest));
        short().flat_map(row).for_each(|entry| self.shared[entry.0 as usize] += 1);
        let cost = |&place: &usize| {
            let fill: usize = row(place).iter().map(|entry| members.len() - self.shared[entry.0 as usize]).sum();
            (!A::is_preferred(&members[place].1), fill, A::words(&members[place].1), row(place).len())
        };
        let best = short().filter(is_candidate).min_by_key(cost);
        short().flat_map(row).for_each(|entry| self.shared[entry.0 as usize] = 0);
        best
    }

    /// Takes a pivot's row out, without the pivot. Its column must then be cleared from every other member.
    pub fn take(&mut self, row: u32, column: u32) -> Line<A> {
        self.is_cleared[column as usize] = true;
        self.columns[column as usize] = Vec::new();
        self.entries -= self.counts[column as usize] as usize;
        self.height -= 1;
        let mut line = std::mem::take(&mut self.rows[row as usize]);
        line.retain(|entry| !self.is_cleared[entry.0 as usize]);
        line.iter().for_each(|entry| self.counts[entry.0 as usize] -= 1);
        self.entries -= line.len();
        line
    }

    /// Takes a multiple of `source` from a row.
    pub fn subtract(&mut self, arithmetic: &A, i: u32, source: &Line<A>, factor: &A::Value) -> Option<()> {
        let row = &mut self.rows[i as usize];
        if is_long(row.len(), source.len())
            && let Some(places) = source.iter().map(|entry| place_in(row, entry.0)).collect::<Option<Vec<_>>>()
        {
            for (place, (_, value)) in places.into_iter().zip(source) {
                let before = std::mem::replace(&mut row[place].1, A::NOUGHT);
                row[place].1 = arithmetic.minus_product(before, factor, value)?;
            }
            return Some(());
        }
        let mut remaining = row.drain(..).filter(|entry| !self.is_cleared[entry.0 as usize]).peekable();
        for &(j, ref value) in source {
            self.merged.extend(std::iter::from_fn(|| remaining.next_if(|entry| entry.0 < j)));
            let before = remaining.next_if(|entry| entry.0 == j).map(|entry| entry.1);
            if before.is_none() {
                self.columns[j as usize].push(i);
                self.counts[j as usize] += 1;
                self.entries += 1;
            }
            let after = arithmetic.minus_product(before.unwrap_or(A::NOUGHT), factor, value)?;
            if self.keeps_pattern || !A::is_nought(&after) {
                self.merged.push((j, after));
            } else {
                self.counts[j as usize] -= 1;
                self.entries -= 1;
            }
        }
        self.merged.extend(remaining);
        row.append(&mut self.merged);
        self.height -= usize::from(row.is_empty());
        Some(())
    }
}
