//! Pollaczek's matrices, whose minors settle the first case of Fermat's last theorem for a range of exponents.

use super::{det, resultant};
use crate::domain::{Context, Quotient};
use crate::integer::Int;
use crate::matrix::{Entries, Grid, NamedMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Names};
use crate::rates::SECONDS;
use crate::reconstruct::{Crt, Magnitude};
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Error, Result, kernel};
use num_integer::Integer;
use std::sync::Arc;

pub const MINORS: usize = 5;
const MAX_H: u64 = 2000;
/// For the order n, a minor's cyclotomic factors have about this many times n² for their degree, and its cofactor has
/// coefficients of this many times n·log₂ n bits. Both are fitted to h from 17 to 64.
const CYCLOTOMIC_DEGREE: f64 = 0.25;
const COFACTOR_BITS: f64 = 0.6;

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
    Ok(Grid::par_from_fn(rows.len(), rows.len() / 2, |i, j| {
        ((rows[j] * inverses[i] - 1).rem_euclid(rows[i]) + 1) as u64
    }))
}

pub fn names() -> Names {
    ["x".to_owned()].into()
}

fn in_x(exponents: Grid<u64>) -> NamedMatrix {
    let entries = exponents.par_map(|&exponent| Fraction::variable(0).pow(exponent as i64));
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

/// What is left of a minor without x and its cyclotomic factors.
fn cofactor(minor: Quotient, context: &Context) -> Result<Fraction> {
    let (constant, factors) =
        minor.into_fraction(context).map(|minor| (minor.constant().clone(), minor.factors().to_vec()))?;
    factors.into_iter().try_fold(constant.into(), |product: Fraction, (factor, _)| {
        Ok(product.times(crate::factor::split_cyclotomic(&factor, 0)?.1.into()))
    })
}

/// The likely cost of taking the cofactors, and of their resultants. No bound is near, since so much divides out.
fn later_estimates(h: u64, context: &Context) -> Result<[Estimate; 2]> {
    let all = exponents(h)?;
    let n = all.columns();
    let order = n as f64;
    let range = |row: &[u64]| row.iter().max().zip(row.iter().min()).map_or(0.0, |(high, low)| (high - low) as f64);
    let spans: [f64; MINORS] = std::array::from_fn(|index| (0..n).map(|i| range(all.row(index * n / 4 + i))).sum());
    let degrees = spans.map(|span| (span - CYCLOTOMIC_DEGREE * order * order).max(1.0));
    let bits = COFACTOR_BITS * order * order.log2();
    let bytes = spans.iter().sum::<f64>() * Int::footprint_of(bits);
    let resultant_seconds = |&degree: &f64| {
        // The cofactors are palindromes, whose resultant is the square of one of half the degrees.
        let halves = [degrees[0] / 2.0, degree / 2.0];
        let primes = Magnitude::unscaled((halves[0] + halves[1]) * bits).prime_count();
        let products = primes as f64 * kernel::resultant_cost(halves[0] as usize, halves[1] as usize);
        products * context.seconds_per_product() + Crt::seconds(primes, 1.0)
    };
    // The cyclotomic factors are a quotient of a few binomials for each row, and each of those takes one pass.
    let dividing_seconds = spans.iter().sum::<f64>() * 3.0 * order * SECONDS.long_operation;
    Ok([
        Estimate::new(Method::Auto, dividing_seconds, bytes),
        Estimate::new(Method::Euclid, degrees[1..].iter().map(resultant_seconds).sum(), bytes)
            .detail("likely degrees", degrees.map(|degree| format!("{degree:.0}")).join(", ")),
    ])
}

/// Plans the gcd of res(cofactor 0, cofactor k) over the other four minors. Modulo a prime that does not divide it,
/// the five cofactors have no common zero.
pub fn criterion(h: u64, context: &Context) -> Result<Task<Int>> {
    let [cofactors, resultants] = later_estimates(h, context)?;
    let task = plan(h, MINORS, context)?
        .foreseeing("cofactors of the minors", cofactors)
        .foreseeing("four resultants of the cofactors", resultants)
        .foreseeing("prime factors of their gcd", Estimate::unknown(Method::Auto));
    Ok(task.then(|minors, context| {
        let cofactors = context.stage("cofactors", || {
            minors.into_par_iter().map(|minor| cofactor(minor, context)).collect::<Result<Vec<_>>>()
        })?;
        let context = &context.with_method(Method::Auto);
        let plan = |other: &Fraction| resultant::of_two([&cofactors[0], other], 0, None, &names(), context);
        let resultants = Task::all(cofactors[1..].par_iter().map(plan).collect::<Result<_>>()?).run(context)?;
        resultants.into_iter().try_fold(Int::ZERO, |gcd, resultant| {
            let resultant = resultant.into_fraction(context)?;
            Ok(context.stage("gcd", || gcd.gcd(resultant.constant().numerator())))
        })
    }))
}
