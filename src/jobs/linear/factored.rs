//! What is made of a solution whose entries are products, without multiplying them out.

use crate::Result;
use crate::domain::{Context, Quotient};
use crate::jobs::det::{coprime_base, over_base, share_denominators};
use crate::matrix::Grid;
use crate::poly::{Fraction, Poly, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// Minus the row times the `unknowns` and a one.
pub fn combined(row: &[(u32, Quotient)], unknowns: &[Var], context: &Context) -> Result<Quotient> {
    let part = |(column, entry): &(u32, Quotient)| {
        let weight = unknowns.get(*column as usize).map_or(Fraction::ONE, |&var| Fraction::variable(var));
        Ok(entry.clone().into_fraction(context)?.times(-weight))
    };
    let sum = sum(row.iter().map(part).collect::<Result<_>>()?, context)?;
    Quotient::of_solution(if row.len() > 1 { sum.reduced()? } else { sum }, context)
}

fn sum(mut parts: Vec<Fraction>, context: &Context) -> Result<Fraction> {
    context.monitor.stop_if_cancelled();
    parts.retain(|part| !part.is_zero());
    if parts.len() > 1 {
        share_denominators(&mut parts)?;
    }
    Fraction::sum(parts, context.memory)
}

/// The null vector of coprime polynomials for a free column with these entries. That column's own comes last.
pub fn null_vector(column: &[&Quotient], context: &Context) -> Result<Vec<Fraction>> {
    let entries = column.iter().map(|&entry| Ok(-entry.clone().into_fraction(context)?));
    without_denominators(entries.chain([Ok(Fraction::ONE)]).collect::<Result<_>>()?)
}

/// Times their least common denominator. They are in lowest terms, and one of them is one.
fn without_denominators(fractions: Vec<Fraction>) -> Result<Vec<Fraction>> {
    let below = fractions.iter().flat_map(Fraction::factors).filter(|factor| factor.1 < 0);
    let distinct: FxHashSet<Poly> = below.map(|factor| factor.0.clone()).collect();
    let base = coprime_base(distinct.iter().cloned().collect())?;
    let composite = distinct.iter().filter(|factor| !base.contains(factor));
    let splits = FxHashMap::from_iter(composite.map(|factor| (factor, over_base(factor.clone(), &base))));
    let mut fractions =
        Vec::from_iter(fractions.into_iter().map(|fraction| fraction.refactored(|factor| splits.get(factor).cloned())));
    Fraction::take_common_factor(&mut Vec::from_iter(&mut fractions));
    Ok(fractions)
}

/// Whether each row of `left` times each row of `right` is exactly zero.
pub fn are_orthogonal(left: &Grid<Fraction>, right: &Grid<Fraction>, context: &Context) -> Result<bool> {
    let is_zero = |_: &mut (), unit: usize| {
        let pairs = left.row(unit / right.rows()).iter().zip(right.row(unit % right.rows()));
        let products = pairs.filter(|(a, _)| !a.is_zero()).map(|(a, b)| a.clone().times(b.clone()));
        Ok(sum(products.collect(), context)?.is_zero())
    };
    Ok(context.stage("proof", || context.units(left.rows() * right.rows(), is_zero))?.into_iter().all(|holds| holds))
}
