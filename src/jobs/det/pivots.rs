//! Cheap elimination on constant pivots, which shrinks sparse matrices and those that are mostly numbers.

use super::PolyMatrix;
use crate::integer::{Int, Rational};
use crate::matrix::{SparseMatrix, is_odd};
use crate::poly::Poly;
use crate::rates::SECONDS;
use std::collections::{BTreeMap, BTreeSet};

/// A pivot with variables in its row and its column may create at most this many terms.
const MAX_NEW_TERMS: usize = 20_000;

/// A pivot whose row has variables does the job's own work, and saves little. Its time counts so many times over.
const SYMBOLIC_WEIGHT: f64 = 12.0;

struct PivotMatrix {
    rows: Vec<BTreeMap<usize, Poly>>,
    columns: Vec<BTreeSet<usize>>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    entries: usize,
    terms: usize,
    symbolic: usize,
}

/// A smaller matrix and the factor that its determinant needs; `None` if no pivot is cheap. It stops after
/// about `seconds` of work, after `most` pivots, or once the matrix has `growth` times its terms.
pub fn eliminate_constants(
    matrix: &PolyMatrix,
    mut seconds: f64,
    most: usize,
    growth: f64,
) -> Option<(Rational, SparseMatrix<Poly>)> {
    let n = matrix.order();
    matrix.distinct.iter().find(|entry| !entry.is_zero() && entry.is_constant())?;
    let pattern = matrix.pattern();
    let entries =
        || pattern.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |&j| (i, j, matrix.entry(i, j))));
    // Most matrices have no cheap pivot, so look before copying anything.
    cheapest_pivot(n, entries())?;
    let mut sparse = PivotMatrix { rows: vec![BTreeMap::new(); n], columns: vec![BTreeSet::new(); n] };
    for (i, j, entry) in entries() {
        sparse.rows[i].insert(j, entry.clone());
        sparse.columns[j].insert(i);
    }
    let mut rows = Vec::new();
    let mut columns = Vec::new();
    let mut above = Vec::new();
    let mut below = Vec::new();
    let most_terms = growth * sparse.terms() as f64;
    while seconds > 0.0 && rows.len() + 1 < n && rows.len() < most && sparse.terms() as f64 <= most_terms {
        let entries =
            sparse.rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |(&j, entry)| (i, j, entry)));
        let Some((row, column)) = cheapest_pivot(n, entries) else { break };
        let is_numeric = sparse.rows[row].values().all(Poly::is_constant);
        let spent = SECONDS.scanned_entry * sparse.rows.iter().map(BTreeMap::len).sum::<usize>() as f64
            + sparse.eliminate(row, column, &mut above, &mut below);
        seconds -= if is_numeric { spent } else { SYMBOLIC_WEIGHT * spent };
        rows.push(row);
        columns.push(column);
    }
    let done = rows.len();
    for order in [&mut rows, &mut columns] {
        let used = BTreeSet::from_iter(order.clone());
        order.extend((0..n).filter(|index| !used.contains(index)));
    }
    // The columns that are left ascend.
    let place = |j: usize| columns[done..].partition_point(|&other| other < j) as u32;
    let row =
        |&i: &usize| std::mem::take(&mut sparse.rows[i]).into_iter().map(|(j, entry)| (place(j), entry)).collect();
    let rest = SparseMatrix { columns: n - done, rows: rows[done..].iter().map(row).collect() };
    let scale =
        above.iter().zip(&below).fold(Rational::ONE, |scale, (above, below)| &scale * &Rational::new(above, below));
    (done > 0).then(|| (if is_odd(&rows) == is_odd(&columns) { scale } else { -scale }, rest))
}

/// By Markowitz's count, among the constant pivots that add no entries or whose row and column are all numbers.
fn cheapest_pivot<'a>(
    n: usize,
    entries: impl Iterator<Item = (usize, usize, &'a Poly)> + Clone,
) -> Option<(usize, usize)> {
    let (mut rows, mut columns) = (vec![Tally::default(); n], vec![Tally::default(); n]);
    for (i, j, entry) in entries.clone() {
        for tally in [&mut rows[i], &mut columns[j]] {
            *tally = Tally {
                entries: tally.entries + 1,
                terms: tally.terms + entry.len(),
                symbolic: tally.symbolic + usize::from(!entry.is_constant()),
            };
        }
    }
    let rank = |(i, j, entry): (usize, usize, &Poly)| {
        let pivot = entry.as_constant()?;
        let row = rows[i];
        let column = columns[j];
        let fill = (row.entries - 1) * (column.entries - 1);
        let numeric = row.symbolic + column.symbolic == 0;
        let cheap = fill < row.entries + column.entries && (row.terms - 1) * (column.terms - 1) <= MAX_NEW_TERMS;
        (numeric || cheap).then(|| ((!numeric, fill, pivot.bits()), (i, j)))
    };
    entries.filter_map(rank).min().map(|(_, place)| place)
}

impl PivotMatrix {
    fn terms(&self) -> usize {
        self.rows.iter().flat_map(BTreeMap::values).map(Poly::len).sum()
    }

    /// Clears a column without fractions. Appends the factors that the determinant gains and loses, and returns the
    /// estimated seconds.
    fn eliminate(&mut self, row: usize, column: usize, above: &mut Vec<Int>, below: &mut Vec<Int>) -> f64 {
        let mut source = std::mem::take(&mut self.rows[row]);
        source.keys().for_each(|&j| _ = self.columns[j].remove(&row));
        let pivot = source.remove(&column).expect("the pivot is present").leading_coefficient().clone();
        let mut seconds = 0.0;
        for target in std::mem::take(&mut self.columns[column]) {
            let mut entries = std::mem::take(&mut self.rows[target]);
            let multiplier = entries.remove(&column).expect("the column lists this row");
            let common = pivot.gcd(&multiplier.content());
            let scale = &pivot / &common;
            let multiplier = -multiplier.divided_by(&common);
            entries = entries.into_iter().map(|(j, entry)| (j, entry.scaled(&scale))).collect();
            for (&j, entry) in &source {
                let sum = &entries.remove(&j).unwrap_or_else(Poly::zero) + &(&multiplier * entry);
                seconds += SECONDS.polynomial_operation
                    + sum.len() as f64
                        * (SECONDS.rescaled_term_product
                            + SECONDS.long_operation
                            + 2.0 * SECONDS.limb_product * (sum.leading_coefficient().bits() as f64 / 64.0).powi(2));
                if sum.is_zero() {
                    self.columns[j].remove(&target);
                } else {
                    self.columns[j].insert(target);
                    entries.insert(j, sum);
                }
            }
            let content = Int::gcd_of(entries.values().flat_map(Poly::coefficients)).max(Int::ONE);
            self.rows[target] = entries.into_iter().map(|(j, entry)| (j, entry.divided_by(&content))).collect();
            if !(content.is_one() && scale.is_one()) {
                above.push(content);
                below.push(scale);
            }
        }
        above.push(pivot);
        below.push(Int::ONE);
        seconds
    }
}
