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
                Some(var) => polynomial::hermite(&regular, var, algebra)?,
                None => self.hermite(&Entries::sparse(regular.clone()))?,
            };
            let transform = algebra.solve(&regular.transposed(), &square.transposed())?.transposed();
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
        for (i, j) in (0..diagonal.len()).flat_map(|i| (i + 1..form.entry_count()).map(move |j| (i, j))) {
            if diagonal[i].as_constant() != Fraction::ONE.as_constant() {
                self.put_in_chain([i, j], &mut diagonal, &mut transforms)?;
            }
        }
        let mut form = Rows::zero(matrix.rows.len(), matrix.columns);
        (0..).zip(diagonal).for_each(|(i, entry)| form.rows[i as usize].push((i, entry)));
        let [left, right] = transforms;
        let right = right.transposed();
        algebra.check_products(&[&left, matrix, &right], &[&form])?;
        Ok([form, left, right])
    }

    /// Replaces two entries by their gcd and their lcm.
    fn put_in_chain(&self, places: [usize; 2], diagonal: &mut [Fraction], transforms: &mut [Rows; 2]) -> Result<()> {
        let algebra = &self.algebra;
        let [a, b] = places.map(|place| diagonal[place].clone());
        if self.contains(&algebra.normal(b.clone().over(a.clone()))?) {
            return Ok(());
        }
        let [common, bezout] =
            self.hermite_with_transform(&Rows { columns: 1, rows: vec![row_of([a.clone()]), row_of([b.clone()])] })?;
        let common = common.rows[0][0].1.clone();
        let [s, t] = [0, 1].map(|j| bezout.find(0, j).cloned().unwrap_or_default());
        let [a, b] = [a, b].map(|entry| entry.over(common.clone()));
        let steps = [
            [[s.clone(), t.clone()], [-b.clone(), a.clone()]],
            [[Fraction::ONE, Fraction::ONE], [-t.times(b.clone()), s.times(a.clone())]],
        ];
        for (transform, step) in transforms.iter_mut().zip(steps) {
            let step = algebra
                .mapped(&Rows { columns: 2, rows: step.map(row_of).into() }, |entry| algebra.normal(entry.clone()))?;
            let rows = algebra.unchecked_times(&step, &algebra.right_factor(transform.select_rows(places)))?.rows;
            places.into_iter().zip(rows).for_each(|(place, row)| transform.rows[place] = row);
        }
        diagonal[places[1]] = algebra.normal(a.times(b).times(common.clone()))?;
        diagonal[places[0]] = common;
        Ok(())
    }
}
