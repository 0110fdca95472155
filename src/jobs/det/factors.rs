//! From rational functions to polynomials over the integers, by taking common factors out of rows and columns.

use crate::Result;
use crate::domain::Context;
use crate::gcd::{gcd, gcd_of, primitive_gcd};
use crate::matrix::{Grid, Lines, SparseMatrix};
use crate::poly::{Fraction, Poly};
use crate::runtime::Method;
use crate::sys::parallel::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// With more non-linear denominators than this, their pairwise gcds cost more than they save.
const MAX_REFINED: usize = 400;
/// Lines whose smallest entries are larger than this are not searched for a hidden factor.
const MAX_GCD_DEGREE: u64 = 200;
/// An entry is derived from its neighbour if it has this many factors for each one that differs, and the neighbour is
/// short.
const LONG_PRODUCT: usize = 8;
const MAX_REUSED_TERMS: usize = 2000;

/// A square matrix as polynomials, with the factor that was taken out of each row and out of each column.
pub struct Cleared<P = Grid<Poly>> {
    pub polys: P,
    pub rows: Vec<Fraction>,
    pub columns: Vec<Fraction>,
    /// The product of them all.
    pub factor: Fraction,
}

pub fn clear(matrix: Grid<Fraction>, context: &Context) -> Result<Cleared> {
    let Cleared { polys, rows, columns, factor } =
        clear_present(SparseMatrix::from_grid(matrix, |entry| !entry.is_zero()), context)?;
    Ok(Cleared { polys: polys.into_grid(Poly::zero()), rows, columns, factor })
}

/// The entries of each row or of each column.
fn lines_mut<T>(matrix: &mut SparseMatrix<T>, side: Lines) -> Vec<Vec<&mut T>> {
    let mut lines = Vec::from_iter(matrix.rows.iter().map(|row| Vec::with_capacity(row.len())));
    for (i, row) in matrix.rows.iter_mut().enumerate() {
        row.iter_mut().for_each(|(j, entry)| lines[if side == Lines::Rows { i } else { *j as usize }].push(entry));
    }
    lines
}

pub fn clear_present(mut matrix: SparseMatrix<Fraction>, context: &Context) -> Result<Cleared<SparseMatrix<Poly>>> {
    let n = matrix.columns;
    if matrix.triples().any(|entry| entry.2.factors().iter().any(|factor| factor.1 < 0)) {
        let entries = Vec::from_iter(matrix.rows.iter_mut().flatten().map(|entry| std::mem::take(&mut entry.1)));
        let mut entries: Vec<Fraction> = entries.into_par_iter().map(Fraction::reduced).collect::<Result<_>>()?;
        share_denominators(&mut entries)?;
        matrix.rows.iter_mut().flatten().zip(entries).for_each(|(place, entry)| place.1 = entry);
    }
    // The 1992 method is a yardstick, so it gets the matrix as it was given, apart from denominators.
    let plain = context.options.method == Method::Vandermonde;
    let mut factor = Fraction::ONE;
    let mut lines = [vec![Fraction::ONE; n], vec![Fraction::ONE; n]];
    let mut record = |side: Lines, taken: Vec<Fraction>| {
        for (line, common) in lines[usize::from(side == Lines::Columns)].iter_mut().zip(taken) {
            *line = std::mem::take(line).times(common.clone());
            factor = std::mem::take(&mut factor).times(common);
        }
    };
    // What clearing a row's denominators multiplies into a whole column comes out again with that column.
    let take_common = |mut line: Vec<&mut Fraction>| {
        let common = Fraction::take_common_factor(&mut line);
        if !plain {
            return common;
        }
        line.into_iter().for_each(|entry| *entry = std::mem::take(entry).times(common.numerator()));
        common.denominator().pow(-1)
    };
    let sides = if plain { &[Lines::Rows][..] } else { &[Lines::Rows, Lines::Columns] };
    let least = 1 + 2048 / n;
    for &side in sides {
        let taken: Vec<_> = lines_mut(&mut matrix, side).into_par_iter().with_min_len(least).map(take_common).collect();
        record(side, taken);
    }
    let mut polys = expand_entries(matrix, context.memory / n as f64)?;
    for &side in sides.iter().filter(|_| !plain) {
        let taken: Vec<_> =
            lines_mut(&mut polys, side).into_par_iter().with_min_len(least / 16).map(take_gcd).collect();
        record(side, taken.into_iter().map(Fraction::from).collect());
    }
    let [rows, columns] = lines;
    Ok(Cleared { polys, rows, columns, factor })
}

fn expand_entries(matrix: SparseMatrix<Fraction>, budget: f64) -> Result<SparseMatrix<Poly>> {
    let are_short = matrix.triples().all(|entry| entry.2.factors().len() < LONG_PRODUCT);
    let row = |row: Vec<(u32, Fraction)>| {
        let (places, entries): (Vec<u32>, Vec<Fraction>) = row.into_iter().unzip();
        let least = matrix.columns / 4;
        let polys: Vec<Poly> = match are_short {
            true => {
                entries.into_par_iter().with_min_len(least).map(|entry| entry.expand(budget)).collect::<Result<_>>()
            }
            false => expand_in_turn(&entries, budget),
        }?;
        Ok(places.into_iter().zip(polys).collect())
    };
    Ok(SparseMatrix { columns: matrix.columns, rows: matrix.rows.into_par_iter().map(row).collect::<Result<_>>()? })
}

/// Neighbours in a row often differ in a few of their many factors, as after clearing denominators. One then follows
/// from the other by a short division and a short product.
fn expand_in_turn(row: &[Fraction], budget: f64) -> Result<Vec<Poly>> {
    let degree = |fraction: &Fraction| fraction.factors().iter().map(|factor| factor.1.unsigned_abs()).sum::<u64>();
    let mut polys: Vec<Poly> = Vec::new();
    for (index, entry) in row.iter().enumerate() {
        let before = polys.last().filter(|poly| (2..MAX_REUSED_TERMS).contains(&poly.len()));
        let ratio = before.map(|_| entry.clone().over(row[index - 1].clone()));
        polys.push(match before.zip(ratio).filter(|(_, ratio)| LONG_PRODUCT as u64 * degree(ratio) <= degree(entry)) {
            Some((before, ratio)) => {
                let (above, below) = ratio.expand_parts(budget)?;
                before.div_exact(&below).expect("these factors are the neighbour's").times(&above)
            }
            None => entry.clone().expand(budget)?,
        });
    }
    Ok(polys)
}

/// Divides a line by the gcd of its entries, when that is cheap to find.
fn take_gcd(line: Vec<&mut Poly>) -> Poly {
    let present = || line.iter().map(|entry| &**entry).filter(|entry| !entry.is_zero());
    if present().any(|entry| entry.len() == 1) || present().take(2).any(|entry| entry.total_degree() > MAX_GCD_DEGREE) {
        return Poly::one();
    }
    // Each entry may lack another factor, so that the gcd would shrink once for each. A mixture lacks them all at once.
    let mixture =
        || Poly::sum_of(present().zip(1i64..).map(|(entry, k)| entry.clone().scaled(&(k * k).into())).collect());
    let common = gcd_of(present().take(2))
        .and_then(|common| if common.is_constant() { Ok(common) } else { gcd(&common, &mixture()) })
        .and_then(|common| {
            if common.is_constant() {
                Ok(common)
            } else {
                present().try_fold(common, |common, entry| gcd(&common, entry))
            }
        })
        .unwrap_or_else(|_| Poly::one());
    if common.is_constant() {
        return Poly::one();
    }
    line.into_iter().for_each(|entry| *entry = entry.div_exact(&common).expect("a gcd divides"));
    common
}

/// Rewrites the denominators over factors that are coprime to each other, so that their lcms are the least ones.
pub fn share_denominators(fractions: &mut [Fraction]) -> Result<()> {
    let mut seen = FxHashSet::default();
    let below = fractions.iter().flat_map(Fraction::factors).filter(|factor| factor.1 < 0).map(|factor| &factor.0);
    let distinct: Vec<Poly> = below.filter(|&factor| seen.insert(factor)).cloned().collect();
    if distinct.iter().filter(|factor| factor.total_degree() > 1).count() > MAX_REFINED {
        return Ok(());
    }
    let base = coprime_base(distinct.clone())?;
    let split: FxHashMap<Poly, Vec<(Poly, i64)>> = distinct
        .into_iter()
        .filter(|factor| !base.contains(factor))
        .map(|factor| {
            let parts = over_base(factor.clone(), &base);
            (factor, parts)
        })
        .collect();
    if !split.is_empty() {
        fractions
            .iter_mut()
            .for_each(|fraction| *fraction = std::mem::take(fraction).refactored(|factor| split.get(factor).cloned()));
    }
    Ok(())
}

/// Pairwise coprime polynomials, of whose powers each given one is a product. All are factors of a `Fraction`.
pub fn coprime_base(mut waiting: Vec<Poly>) -> Result<Vec<Poly>> {
    let mut base: Vec<(Poly, bool)> = Vec::new();
    'next: while let Some(poly) = waiting.pop() {
        let linear = poly.total_degree() == 1;
        for index in 0..base.len() {
            // Linear polynomials are irreducible.
            if poly.is_one() || linear && base[index].1 && base[index].0 != poly {
                continue;
            }
            let common = primitive_gcd(&poly, &base[index].0)?;
            if !common.is_one() {
                let cofactors = [poly, base.swap_remove(index).0]
                    .map(|multiple| multiple.div_exact(&common).expect("a gcd divides"));
                waiting.extend(cofactors.into_iter().chain([common]));
                continue 'next;
            }
        }
        base.extend((!poly.is_one()).then_some((poly, linear)));
    }
    Ok(base.into_iter().map(|(poly, _)| poly).collect())
}

/// The powers of the base's members whose product is `poly`.
pub fn over_base(mut poly: Poly, base: &[Poly]) -> Vec<(Poly, i64)> {
    let mut multiplicity = |member: &Poly| {
        let mut count = 0;
        while let Some(quotient) = poly.div_exact(member) {
            (poly, count) = (quotient, count + 1);
        }
        (count > 0).then(|| (member.clone(), count))
    };
    base.iter().filter_map(&mut multiplicity).collect()
}
