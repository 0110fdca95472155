//! Normal forms with their transforms.
//!
//! Unit columns make the pivots' columns a regular matrix, whose transform is the solution of a linear system. Its entries
//! are therefore about as long as minors.

use super::{Ring, polynomial};
use crate::jobs::algebra::{Rows, identity, row_of};
use crate::jobs::det::PROBES;
use crate::matrix::Entries;
use crate::poly::Fraction;
use crate::{Result, check};

/// The comparisons of Batcher's merge exchange, in order.
fn sorting_network(len: usize) -> Vec<[usize; 2]> {
    let halvings =
        |first: usize| std::iter::successors(Some(first), |size| Some(size / 2)).take_while(|&size| size > 0);
    let (top, mut pairs) = (len.next_power_of_two() / 2, Vec::new());
    for bit in halvings(top) {
        let merges = halvings(top).take_while(|&size| size > bit).map(|size| (size - bit, bit));
        for (distance, wanted) in [(bit, 0)].into_iter().chain(merges) {
            pairs.extend((0..len - distance).filter(|i| i & bit == wanted).map(|i| [i, i + distance]));
        }
    }
    pairs
}

impl Ring {
    /// H and U with U·A = H.
    pub fn hermite_with_transform(&self, matrix: &Rows) -> Result<[Rows; 2]> {
        let (algebra, height) = (&self.algebra, matrix.rows.len());
        if matrix.entry_count() == 0 {
            return Ok([matrix.clone(), identity(height)]);
        }
        let all = Vec::from_iter(0..height);
        for _ in 0..PROBES {
            let [rows, pivots] = algebra.profile(matrix)?;
            let others = Vec::from_iter(all.iter().copied().filter(|i| rows.binary_search(i).is_err()));
            let regular = matrix.select(&all, &pivots).beside(identity(height).select(&all, &others));
            let square = match self.var {
                Some(var) => self.cancelled(&polynomial::hermite(&regular, var, algebra)?)?,
                None => self.hermite(&Entries::sparse(regular.clone()))?,
            };
            let transform =
                self.cancelled(&algebra.solve(&regular.transposed(), &square.transposed())?.transposed())?;
            if !transform.values().all(|entry| self.contains(entry)) {
                break;
            }
            let form = algebra.times(&transform, matrix)?;
            let leading = form.rows.iter().map(|row| row.first().map(|entry| entry.0 as usize));
            if leading.eq(all.iter().map(|&i| pivots.get(i).copied())) {
                return Ok([form, transform]);
            }
        }
        Err(check::mismatch())
    }

    /// D, U and V with U·A·V = D, by Hermite forms of the rows and of the columns in turn.
    pub fn smith_with_transforms(&self, matrix: &Rows) -> Result<[Rows; 3]> {
        let algebra = &self.algebra;
        // The second is the transpose of V.
        let mut transforms = [identity(matrix.rows.len()), identity(matrix.columns)];
        let mut form = matrix.clone();
        for side in (0..2).cycle() {
            let [next, transform] = self.hermite_with_transform(&form)?;
            transforms[side] = algebra.times(&transform, &transforms[side])?;
            form = next.transposed();
            if form.triples().all(|(i, j, _)| i == j) {
                break;
            }
        }
        let mut diagonal = Vec::from_iter(form.values().cloned());
        // The gcd and the lcm sort each prime's exponents. Entries grow with the depth of the network, so that is small.
        for [i, j] in sorting_network(diagonal.len()) {
            if diagonal[i].as_constant() != Fraction::ONE.as_constant() {
                self.put_in_chain([i, j], &mut diagonal, &mut transforms)?;
            }
        }
        for pair in diagonal.windows(2) {
            self.divides(&pair[0], &pair[1])?.then_some(()).ok_or_else(check::mismatch)?;
        }
        let mut form = Rows::zero(matrix.rows.len(), matrix.columns);
        (0..).zip(diagonal).for_each(|(i, entry)| form.rows[i as usize].push((i, entry)));
        let [left, right] = transforms;
        let right = right.transposed();
        algebra.check_products(&[&left, matrix, &right], &[&form])?;
        Ok([form, left, right])
    }

    fn divides(&self, a: &Fraction, b: &Fraction) -> Result<bool> {
        let quotient = Rows::scalar(1, self.algebra.normal(b.clone().over(a.clone()))?);
        Ok(self.cancelled(&quotient)?.values().all(|entry| self.contains(entry)))
    }

    /// The gcd, and the s and t that make it s·a + t·b.
    fn extended_gcd(&self, a: &Fraction, b: &Fraction) -> Result<[Fraction; 3]> {
        if self.var.is_none() {
            let [a, b] = [a, b].map(|entry| entry.constant().numerator());
            let common = a.gcd(b);
            let modulus = b / &common;
            let s = (a / &common).inverse_mod(&modulus).unwrap_or_default().symmetric_mod(&modulus);
            let t = &(&common - &(&s * a)) / b;
            return Ok([common, s, t].map(Fraction::from));
        }
        let [common, bezout] =
            self.hermite_with_transform(&Rows { columns: 1, rows: vec![row_of([a.clone()]), row_of([b.clone()])] })?;
        let [s, t] = [0, 1].map(|j| bezout.find(0, j).cloned().unwrap_or_default());
        Ok([common.rows[0][0].1.clone(), s, t])
    }

    /// Replaces two entries by their gcd and their lcm.
    fn put_in_chain(&self, places: [usize; 2], diagonal: &mut [Fraction], transforms: &mut [Rows; 2]) -> Result<()> {
        let algebra = &self.algebra;
        let [a, b] = places.map(|place| diagonal[place].clone());
        if self.divides(&a, &b)? {
            return Ok(());
        }
        let [common, s, t] = self.extended_gcd(&a, &b)?;
        let [a, b] = [a, b].map(|entry| entry.over(common.clone()));
        let steps = [
            [[s.clone(), t.clone()], [-b.clone(), a.clone()]],
            [[Fraction::ONE, Fraction::ONE], [-t.times(b.clone()), s.times(a.clone())]],
        ];
        for (transform, step) in transforms.iter_mut().zip(steps) {
            let step =
                self.cancelled(&algebra.mapped(&Rows { columns: 2, rows: step.map(row_of).into() }, |entry| {
                    algebra.normal(entry.clone())
                })?)?;
            let rows = algebra.unchecked_times(&step, &algebra.right_factor(transform.select_rows(places)))?.rows;
            places.into_iter().zip(rows).for_each(|(place, row)| transform.rows[place] = row);
        }
        diagonal[places[1]] = algebra.normal(a.times(b).times(common.clone()))?;
        diagonal[places[0]] = common;
        Ok(())
    }
}
