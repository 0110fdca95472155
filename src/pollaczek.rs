//! Pollaczek's matrices, whose minors settle the first case of Fermat's last theorem for a range of exponents.

use crate::algebra::{Entries, Fraction, Grid, NamedMatrix, Names};
use crate::engine::{Context, Quotient, Task};
use crate::{Error, Result, det};
use num_integer::Integer;
use rayon::prelude::*;
use std::sync::Arc;

pub const MINORS: usize = 5;
const MAX_H: u64 = 2000;

/// The exponents of the 2φ(h) × φ(h) matrix. Rows are the m up to 2h and columns the j up to h, both coprime to h;
/// entry (m, j) is x to the least positive residue of j/h modulo m.
fn exponents(h: u64) -> Result<Grid<u64>> {
    if h < 1 {
        return Err(Error::input("h must be at least 1"));
    }
    if h > MAX_H {
        return Err(Error::limit(format!("h is over the limit of {MAX_H}")));
    }
    let rows: Vec<i64> = (1..=2 * h as i64).filter(|m| m.gcd(&(h as i64)) == 1).collect();
    let inverses: Vec<i64> = rows.iter().map(|m| (h as i64).extended_gcd(m).x).collect();
    Ok(Grid::from_fn(rows.len(), rows.len() / 2, |i, j| ((rows[j] * inverses[i] - 1).rem_euclid(rows[i]) + 1) as u64))
}

pub fn names() -> Names {
    ["x".to_owned()].into()
}

fn in_x(exponents: Grid<u64>) -> NamedMatrix {
    let entries = exponents.map(|&exponent| Fraction::variable(0).pow(exponent as i64));
    NamedMatrix { names: names(), entries: Arc::new(Entries::General(entries)) }
}

pub fn matrix(h: u64) -> Result<NamedMatrix> {
    exponents(h).map(in_x)
}

/// Minor `index` of the five: with n = φ(h), the n consecutive rows from ⌊index·n/4⌋.
pub fn minor(h: u64, index: usize) -> Result<NamedMatrix> {
    let all = exponents(h)?;
    let n = all.columns();
    Ok(in_x(Grid::from_fn(n, n, |i, j| all[(index * n / 4 + i, j)])))
}

/// Plans the determinants of the first `count` minors.
pub fn plan(h: u64, count: usize, context: &Context) -> Result<Task<Vec<Quotient>>> {
    (0..count).into_par_iter().map(|index| det::plan(&minor(h, index)?, context)).collect::<Result<_>>().map(Task::all)
}
