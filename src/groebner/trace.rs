//! The record of a Gröbner basis, without the reductions that the result does not need. It repeats for generators with
//! the same monomials and other values, modulo any prime (Traverso).

use super::ScalarField;
use crate::field::Field;

/// A polynomial times a monomial, as a column for each term.
pub struct Row {
    pub poly: usize,
    pub columns: Vec<u32>,
}

pub struct Reduction {
    /// The first row less the second, if there is one.
    pub start: Vec<u32>,
    /// Each clears its first column, in this order.
    pub clearing: Vec<u32>,
    /// The columns that are left. They become a monic polynomial.
    pub remainder: Vec<u32>,
}

pub struct Trace {
    columns: usize,
    rows: Vec<Row>,
    /// By polynomial; `None` for an input. One that is not needed has no remainder.
    reductions: Vec<Option<Reduction>>,
    /// Of the last polynomial's terms.
    exponents: Vec<usize>,
}

impl Trace {
    pub fn new(columns: usize, rows: Vec<Row>, mut reductions: Vec<Option<Reduction>>, exponents: Vec<usize>) -> Self {
        let mut is_needed = vec![false; reductions.len()];
        is_needed[reductions.len() - 1] = true;
        for (poly, reduction) in reductions.iter_mut().enumerate().rev() {
            let Some(Reduction { start, clearing, remainder }) = reduction else { continue };
            if !is_needed[poly] {
                (*start, *clearing, *remainder) = Default::default();
            }
            start.iter().chain(&*clearing).for_each(|&row| is_needed[rows[row as usize].poly] = true);
        }
        Self { columns, rows, reductions, exponents }
    }

    /// The minimal polynomials of `N` systems. Each of the generators' terms has a value for each system. `None` if a
    /// leading coefficient vanishes.
    pub fn repeat<const N: usize>(&self, m: &ScalarField, generators: Vec<Vec<[u64; N]>>) -> Option<[Vec<u64>; N]> {
        // The input after the generators is 1 plus the tag.
        let mut inputs = generators.into_iter().chain([vec![[m.one(); N]; 2]]);
        let (mut polys, mut sums) = (Vec::<Vec<[u64; N]>>::new(), vec![[0; N]; self.columns]);
        for reduction in &self.reductions {
            let Some(Reduction { start, clearing, remainder }) = reduction else {
                polys.extend(inputs.next());
                continue;
            };
            let subtract = |sums: &mut [[u64; N]], Row { poly, columns }: &Row, factor: [u64; N]| {
                for (&column, values) in columns.iter().zip(&polys[*poly]) {
                    let sum = &mut sums[column as usize];
                    *sum = std::array::from_fn(|k| m.sub(sum[k], m.mul(values[k], factor[k])));
                }
            };
            for (&row, sign) in start.iter().zip([m.neg(m.one()), m.one()]) {
                subtract(&mut sums, &self.rows[row as usize], [sign; N]);
            }
            for row in clearing.iter().map(|&row| &self.rows[row as usize]) {
                let factor = sums[row.columns[0] as usize];
                subtract(&mut sums, row, factor);
            }
            // Whatever cancelled in the record cancels identically, so all the sums are zero again after this.
            let scale = remainder.first().map_or(Some(Vec::new()), |&lead| m.inverses(&sums[lead as usize]))?;
            let take = |&column: &u32| {
                let sum = std::mem::replace(&mut sums[column as usize], [0; N]);
                std::array::from_fn(|k| m.mul(sum[k], scale[k]))
            };
            polys.push(remainder.iter().map(take).collect());
        }
        let mut results = std::array::from_fn(|_| vec![0; self.exponents[0] + 1]);
        for (&exponent, values) in self.exponents.iter().zip(polys.last()?) {
            results.iter_mut().zip(values).for_each(|(result, &value)| result[exponent] = value);
        }
        Some(results)
    }
}
