//! P·A = L·U. Each pivot is the first entry of its column that is not zero.

use super::algebra::{Algebra, Rows};
use crate::Result;
use crate::field::{Element, Field, PrimeField, Residue};
use crate::gcd::gcd_of;
use crate::integer::Int;
use crate::jobs::prime_field;
use crate::poly::{Fraction, Poly};
use crate::sys::parallel::*;

/// A row that is being eliminated.
trait Row: Default + Send + Sync {
    /// The column of the first entry that is not zero. It drops any before that one.
    fn lead(&mut self, algebra: &Algebra) -> Result<Option<u32>>;

    /// Takes away the multiple of the pivot's row that clears its first entry, and returns the factor.
    fn clear(&mut self, pivot: &Self, algebra: &Algebra) -> Result<Fraction>;

    fn into_entries(self, algebra: &Algebra) -> Result<Vec<(u32, Fraction)>>;
}

/// `combine` gets the entries that two rows have in each column that either has, after the first.
fn merged<T, U>(
    first: &[(u32, T)],
    second: &[(u32, T)],
    mut combine: impl FnMut(Option<&T>, Option<&T>) -> Option<U>,
) -> Vec<(u32, U)> {
    let [mut first, mut second] = [first, second].map(|row| row[1..].iter().peekable());
    let mut row = Vec::with_capacity(first.len().max(second.len()));
    while let Some(column) = [first.peek(), second.peek()].into_iter().flatten().map(|entry| entry.0).min() {
        let [a, b] = [&mut first, &mut second].map(|row| row.next_if(|entry| entry.0 == column).map(|entry| &entry.1));
        row.extend(combine(a, b).map(|entry| (column, entry)));
    }
    row
}

/// Polynomials times one factor, for fraction-free elimination.
#[derive(Default)]
struct ScaledRow {
    entries: Vec<(u32, Poly)>,
    scale: Fraction,
    /// The pivot that last changed it. That divides the next step's entries if the same pivots came before both rows.
    last_pivot: Option<Poly>,
}

impl ScaledRow {
    fn of(row: &[(u32, Fraction)], budget: f64) -> Result<Self> {
        let mut row = row.to_vec();
        let scale = Fraction::take_common_factor(&mut Vec::from_iter(row.iter_mut().map(|entry| &mut entry.1)));
        let entries = row.into_iter().map(|(j, entry)| Ok((j, entry.expand(budget)?))).collect::<Result<_>>()?;
        Ok(Self { entries, scale, last_pivot: None })
    }
}

impl Row for ScaledRow {
    fn lead(&mut self, algebra: &Algebra) -> Result<Option<u32>> {
        while let Some((domain, (_, first))) = algebra.context.domain.as_ref().zip(self.entries.first())
            && domain.vanishes(&first.clone().into())?
        {
            self.entries.remove(0);
        }
        Ok(self.entries.first().map(|entry| entry.0))
    }

    fn clear(&mut self, pivot: &Self, algebra: &Algebra) -> Result<Fraction> {
        let (own, lead) = (&self.entries[0].1, &pivot.entries[0].1);
        let ratio = Fraction::from(own.clone()).over(lead.clone().into());
        let factor = algebra.normal(ratio.times(self.scale.clone()).over(pivot.scale.clone()))?;
        let negative = -own.clone();
        let mut entries = merged(&self.entries, &pivot.entries, |a, b| {
            let products = [a.map(|a| a * lead), b.map(|b| b * &negative)];
            Some(Poly::sum_of(products.into_iter().flatten().collect())).filter(|entry| !entry.is_zero())
        });
        let mut scale = self.scale.clone().over(lead.clone().into());
        if let Some(last) = self.last_pivot.take().filter(|_| !entries.is_empty()) {
            let over = |divisor: Poly| {
                let quotients = entries.iter().map(|(j, entry)| Some((*j, entry.div_exact(&divisor)?)));
                quotients.collect::<Option<Vec<_>>>().map(|quotients| (quotients, divisor))
            };
            let common = || gcd_of(entries.iter().map(|entry| &entry.1)).map(|all| over(all).expect("a gcd divides"));
            let (quotients, divisor) = over(last).map_or_else(common, Ok)?;
            (entries, scale) = (quotients, scale.times(divisor.into()));
        }
        *self = Self { entries, scale, last_pivot: Some(lead.clone()) };
        Ok(factor)
    }

    fn into_entries(self, algebra: &Algebra) -> Result<Vec<(u32, Fraction)>> {
        let entry = |(j, entry): (u32, Poly)| Ok((j, algebra.normal(self.scale.clone().times(entry.into()))?));
        let mut entries: Vec<_> = self.entries.into_par_iter().map(entry).collect::<Result<_>>()?;
        entries.retain(|entry| !entry.1.is_zero());
        Ok(entries)
    }
}

#[derive(Default)]
struct ResidueRow(Vec<(u32, Residue)>);

fn field_of(algebra: &Algebra) -> PrimeField {
    algebra.domain.field.expect("residues have a modulus")
}

impl Row for ResidueRow {
    fn lead(&mut self, _: &Algebra) -> Result<Option<u32>> {
        Ok(self.0.first().map(|entry| entry.0))
    }

    fn clear(&mut self, pivot: &Self, algebra: &Algebra) -> Result<Fraction> {
        let field = field_of(algebra);
        let factor = field.mul(self.0[0].1, field.inv(pivot.0[0].1));
        self.0 = merged(&self.0, &pivot.0, |a, b| {
            let [a, b] = [a, b].map(|entry| entry.copied().unwrap_or(Residue::ZERO));
            Some(field.sub(a, field.mul(factor, b))).filter(|entry| !entry.is_zero())
        });
        Ok(Int::from(field.lift(factor)).into())
    }

    fn into_entries(self, algebra: &Algebra) -> Result<Vec<(u32, Fraction)>> {
        Ok(self.0.into_iter().map(|(j, entry)| (j, Int::from(field_of(algebra).lift(entry)).into())).collect())
    }
}

/// P, L and U. L is square with ones on its diagonal, and U is in echelon form.
pub fn factors(matrix: &Rows, algebra: &Algebra) -> Result<[Rows; 3]> {
    if let Some(doubt) = &algebra.domain.doubt {
        return Err(doubt.clone());
    }
    let residues = |field| matrix.try_map(|entry| prime_field::residue(entry, field).ok_or(())).ok();
    let [permutation, lower, upper] =
        algebra.context.stage("elimination", || match algebra.domain.field.and_then(residues) {
            Some(residues) => eliminated(residues.rows.into_iter().map(ResidueRow).collect(), matrix.columns, algebra),
            None => {
                let rows = matrix.rows.par_iter().map(|row| ScaledRow::of(row, algebra.context.memory));
                eliminated::<ScaledRow>(rows.collect::<Result<_>>()?, matrix.columns, algebra)
            }
        })?;
    algebra.check_products(&[&permutation, matrix], &[&lower, &upper])?;
    Ok([permutation, lower, upper])
}

fn eliminated<R: Row>(mut rows: Vec<R>, width: usize, algebra: &Algebra) -> Result<[Rows; 3]> {
    let height = rows.len();
    // The row at each place, each row's place, and the rows that begin in each column.
    let (mut order, mut places) = (Vec::from_iter(0..height), Vec::from_iter(0..height));
    let mut beginning = vec![Vec::new(); width];
    for (i, row) in rows.iter_mut().enumerate() {
        row.lead(algebra)?.into_iter().for_each(|column| beginning[column as usize].push(i));
    }
    let (mut lower, mut upper) = (vec![Vec::new(); height], Vec::new());
    algebra.context.monitor.expect(width as u64);
    for column in 0..width {
        algebra.context.monitor.advance(1);
        let members = std::mem::take(&mut beginning[column]);
        let Some(&first) = members.iter().min_by_key(|&&i| places[i]) else { continue };
        let (step, displaced) = (upper.len(), order[upper.len()]);
        order.swap(step, places[first]);
        places.swap(first, displaced);
        let pivot = std::mem::take(&mut rows[first]);
        let others = members.into_iter().filter(|&i| i != first).map(|i| (i, std::mem::take(&mut rows[i])));
        let cleared = Vec::from_iter(others).into_par_iter().map(|(i, mut row)| {
            algebra.context.monitor.stop_if_cancelled();
            Ok((i, row.clear(&pivot, algebra)?, row.lead(algebra)?, row))
        });
        for (i, factor, lead, row) in cleared.collect::<Result<Vec<_>>>()? {
            lower[i].push((step as u32, factor));
            lead.into_iter().for_each(|column| beginning[column as usize].push(i));
            rows[i] = row;
        }
        upper.push(pivot.into_entries(algebra)?);
    }
    upper.resize(height, Vec::new());
    (0..height).for_each(|i| lower[i].push((places[i] as u32, Fraction::ONE)));
    let square = |rows| Rows { columns: height, rows };
    Ok([
        square(order.iter().map(|&i| vec![(i as u32, Fraction::ONE)]).collect()),
        square(order.iter().map(|&i| std::mem::take(&mut lower[i])).collect()),
        Rows { columns: width, rows: upper },
    ])
}
