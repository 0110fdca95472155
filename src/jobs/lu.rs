//! P·A = L·U. Each pivot is the first entry of its column that is not zero.

use super::algebra::{Algebra, Rows, identity};
use crate::domain::Context;
use crate::field::{Element, Field, PrimeField, Residue};
use crate::gcd::gcd_of;
use crate::integer::{Int, Rational};
use crate::jobs::prime_field;
use crate::kernel::Simd;
use crate::matrix::{Grid, ModMatrix, is_mostly_zeros};
use crate::plan::prime_by_prime;
use crate::poly::{Fraction, Poly};
use crate::reconstruct::Magnitude;
use crate::sys::parallel::*;
use crate::{Error, Result};

/// From this order on, a dense matrix of numbers is eliminated modulo primes.
const LEAST_MODULAR_ORDER: usize = 16;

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
    let [permutation, lower, upper] = by_primes(matrix, &algebra.context)?.map_or_else(
        || {
            algebra.context.stage("elimination", || match algebra.domain.field.and_then(residues) {
                Some(residues) => {
                    eliminated(residues.rows.into_iter().map(ResidueRow).collect(), matrix.columns, algebra)
                }
                None => {
                    let rows = matrix.rows.par_iter().map(|row| ScaledRow::of(row, algebra.context.memory));
                    eliminated::<ScaledRow>(rows.collect::<Result<_>>()?, matrix.columns, algebra)
                }
            })
        },
        Ok,
    )?;
    algebra.check_products(&[&permutation, matrix], &[&lower, &upper])?;
    Ok([permutation, lower, upper])
}

/// The entries of fraction-free elimination modulo a prime, each as it last changed. They are minors.
fn bordered_minors(image: &ModMatrix, height: usize, simd: Simd) -> Result<Vec<u32>> {
    let field = PrimeField::of_lanes(image.prime(), simd);
    let row = |i: usize| Vec::from_iter(image.row(i).iter().map(|&entry| field.residue(entry.into())));
    let (mut rows, mut leading) = (Vec::from_iter((0..height).map(row)), field.one());
    for k in 0..height.min(rows[0].len()) {
        crate::sys::checkpoint();
        let (pivot, lower) = rows[k..].split_first_mut().expect("there is such a row");
        let inverse = field.div(field.neg(field.one()), pivot[k]).or(lower.is_empty().then_some(Residue::ZERO));
        let inverse = inverse.ok_or_else(|| Error::limit("a leading minor vanishes"))?;
        for row in lower {
            let factor = field.mul(row[k], inverse);
            field.add_multiple(&mut row[k + 1..], &pivot[k + 1..], factor);
            row[k] = field.mul(row[k], leading);
        }
        pivot[k..].iter_mut().for_each(|entry| *entry = field.mul(*entry, leading));
        leading = pivot[k];
    }
    Ok(rows.concat().into_iter().map(|entry| field.lift(entry) as u32).collect())
}

/// For a dense matrix of rationals that needs no exchange of rows. `None` for any other.
fn by_primes(matrix: &Rows, context: &Context) -> Result<Option<[Rows; 3]>> {
    let (height, width) = matrix.shape();
    let is_dense = height.min(width) >= LEAST_MODULAR_ORDER && !is_mostly_zeros(height, width, matrix.entry_count());
    let numbers = || matrix.try_map(|entry| entry.as_constant().cloned().ok_or(())).ok();
    let Some(numbers) = (is_dense && context.domain.is_none()).then(numbers).flatten() else { return Ok(None) };
    let scale = |row: &Vec<(u32, Rational)>| row.iter().fold(Int::ONE, |all, entry| all.lcm(entry.1.denominator()));
    let scales = Vec::from_iter(numbers.rows.iter().map(scale));
    let mut cleared = numbers.triples().map(|(i, _, entry)| entry.numerator() * &(&scales[i] / entry.denominator()));
    let integers = numbers.with_values(&mut cleared, |_| true);
    let (magnitude, simd) = (Magnitude::unscaled(integers.minor_bits()), context.simd);
    let cost = (height * width * height.min(width)) as f64;
    let solve = move |image: ModMatrix, _| bordered_minors(&image, height, simd);
    let minors = match prime_by_prime(integers.to_dense().into(), cost, height * width, magnitude, context, solve)
        .run(context)
    {
        Err(error) if error.is_limit_of_method() => return Ok(None),
        minors => Grid::new(height, width, minors?),
    };
    let row = |i: usize| {
        let lower = (0..i.min(width))
            .map(|k| (k, Rational::new(&(&minors[(i, k)] * &scales[k]), &(&minors[(k, k)] * &scales[i]))));
        let below = &scales[i] * if (1..=width).contains(&i) { &minors[(i - 1, i - 1)] } else { &Int::ONE };
        let upper = (i..width).map(|j| (j, Rational::new(&minors[(i, j)], &below)));
        let present = |entries: Vec<(usize, Rational)>| {
            Vec::from_iter(
                entries.into_iter().filter(|entry| !entry.1.is_zero()).map(|(j, entry)| (j as u32, entry.into())),
            )
        };
        (present(lower.chain([(i, Rational::ONE)]).collect()), present(upper.collect()))
    };
    let rows: Vec<_> = context.stage("lowest terms", || (0..height).into_par_iter().map(row).collect());
    let (lower, upper) = rows.into_iter().unzip();
    Ok(Some([identity(height), Rows { columns: height, rows: lower }, Rows { columns: width, rows: upper }]))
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
