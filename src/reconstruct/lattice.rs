//! The affine lattice of a result's exponents.

use crate::integer::Int;
use crate::poly::{Poly, Var};
use rustc_hash::FxHashSet;

/// `base` plus the integer combinations of the directions. Vectors have one entry for each of `variables`.
#[derive(Clone)]
pub struct Lattice {
    pub variables: Vec<Var>,
    pub base: Vec<i64>,
    /// Hermite's form: the row with pivot `c`, if any, is `rows[c]`, and its pivot is positive.
    rows: Vec<Option<Vec<Int>>>,
    seen: FxHashSet<Vec<i64>>,
    unit_pivots: usize,
}

impl Lattice {
    pub fn new(variables: Vec<Var>) -> Self {
        let len = variables.len();
        Self { variables, base: vec![0; len], rows: vec![None; len], seen: FxHashSet::default(), unit_pivots: 0 }
    }

    /// Whether it holds every vector, so that further directions are pointless.
    pub fn is_full(&self) -> bool {
        self.unit_pivots == self.rows.len()
    }

    pub fn exponents(&self, poly: &Poly, term: usize) -> Vec<i64> {
        let mut exponents = vec![0; self.variables.len()];
        poly.for_each_power(poly.key(term), |var, exponent| {
            exponents[self.variables.binary_search(&var).expect("a variable of the inputs")] = exponent as i64;
        });
        exponents
    }

    /// Adds the differences between a polynomial's exponents.
    pub fn add_terms(&mut self, poly: &Poly) {
        for term in 1..poly.len() {
            if self.is_full() {
                return;
            }
            self.add(difference(&self.exponents(poly, term), &self.exponents(poly, term - 1)));
        }
    }

    pub fn add(&mut self, direction: Vec<i64>) {
        if !self.is_full() && !self.seen.contains(&direction) {
            self.insert(direction.iter().map(|&entry| entry.into()).collect());
            self.seen.insert(direction);
        }
    }

    /// The lattice of the same variables with one more coordinate in front, for `restrict`.
    pub fn extended(&self) -> Self {
        Self::new(vec![0; self.variables.len() + 1])
    }

    /// Becomes the part of `extended` whose first coordinate is zero; false if there is none.
    pub fn restrict(&mut self, extended: &Self) -> bool {
        let mut base: Vec<Int> = extended.base.iter().map(|&entry| entry.into()).collect();
        extended.rows[0].iter().for_each(|row| reduce(&mut base, row, 0));
        extended.reduce_after(&mut base, 0);
        extended.rows[1..].iter().flatten().for_each(|row| self.insert(row[1..].to_vec()));
        match base[1..].iter().map(Int::small).collect() {
            Some(base) => self.base = base,
            None => (0..self.rows.len())
                .for_each(|unit| self.add((0..self.rows.len()).map(|k| i64::from(k == unit)).collect())),
        }
        base[0].is_zero()
    }

    fn insert(&mut self, mut vector: Vec<Int>) {
        for column in 0..vector.len() {
            if vector[column].is_zero() {
                continue;
            }
            let mut row = self.rows[column].take().unwrap_or_else(|| vec![Int::ZERO; vector.len()]);
            let before = row[column].clone();
            while !vector[column].is_zero() {
                if !row[column].is_zero() {
                    reduce(&mut vector, &row, column);
                }
                if !vector[column].is_zero() {
                    std::mem::swap(&mut vector, &mut row);
                }
            }
            if row[column] != before {
                if row[column].is_negative() {
                    row.iter_mut().for_each(|entry| *entry = -&*entry);
                }
                self.unit_pivots += usize::from(row[column].is_one() && !before.is_one());
                self.reduce_after(&mut row, column);
            }
            self.rows[column] = Some(row);
        }
    }

    /// Brings the entries over later pivots below those pivots, which keeps them small.
    fn reduce_after(&self, row: &mut [Int], pivot: usize) {
        for (column, later) in self.rows.iter().enumerate().skip(pivot + 1) {
            later.iter().for_each(|later| reduce(row, later, column));
        }
    }

    /// The Hermite basis with the columns taken in `order`: each row's pivot column and its entries, in the
    /// original numbering. `None` if an entry outgrows a word.
    pub fn basis(&self, order: &[usize]) -> Option<Vec<(usize, Vec<i64>)>> {
        let mut permuted = Self::new(self.variables.clone());
        for row in self.rows.iter().flatten() {
            permuted.insert(order.iter().map(|&column| row[column].clone()).collect());
        }
        let rows = permuted.rows.iter().enumerate().filter_map(|(pivot, row)| Some((pivot, row.clone()?)));
        rows.map(|(pivot, mut row)| {
            permuted.reduce_after(&mut row, pivot);
            let mut entries = vec![0; order.len()];
            for (entry, &column) in row.iter().zip(order) {
                entries[column] = entry.small()?;
            }
            Some((order[pivot], entries))
        })
        .collect()
    }
}

fn reduce(vector: &mut [Int], row: &[Int], column: usize) {
    let quotient = &vector[column] / &row[column];
    if !quotient.is_zero() {
        for (entry, step) in vector.iter_mut().zip(row).skip(column).filter(|(_, step)| !step.is_zero()) {
            *entry = &*entry - &(&quotient * step);
        }
    }
}

pub fn difference(a: &[i64], b: &[i64]) -> Vec<i64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
