//! Parts of matrices, vectors over one denominator, and products of matrices.

use crate::Result;
use crate::domain::{Context, Domain, Quotient, in_normal_form};
use crate::field::{Field, ScalarField};
use crate::gcd::{finite, gcd};
use crate::integer::Int;
use crate::matrix::{Entries, Grid, Lines, NamedMatrix};
use crate::poly::{Fraction, Poly};
use crate::slices::Sorting;
use crate::sys::parallel::*;
use rustc_hash::FxHashMap;

/// The indices below `count` that are not among the `sorted` ones.
pub fn others(count: usize, sorted: &[usize]) -> Vec<usize> {
    (0..count).filter(|index| sorted.binary_search(index).is_err()).collect()
}

/// Another matrix in the same variables.
pub fn with_entries(matrix: &NamedMatrix, entries: Entries) -> NamedMatrix {
    NamedMatrix { names: matrix.names.clone(), entries: entries.into() }
}

pub fn without_last_column(matrix: &NamedMatrix) -> NamedMatrix {
    let (height, width) = matrix.entries.shape();
    with_entries(matrix, matrix.entries.select(&Vec::from_iter(0..height), &Vec::from_iter(0..width - 1)))
}

/// These rows, each scaled so that it holds polynomials over the integers.
pub fn polynomial_rows(matrix: &Entries, rows: &[usize], context: &Context) -> Result<Grid<Poly>> {
    let mut rows = matrix.select(rows, &Vec::from_iter(0..matrix.shape().1)).to_fractions();
    rows.lines_mut(Lines::Rows).into_par_iter().for_each(|mut row| _ = Fraction::take_common_factor(&mut row));
    rows.try_map(|entry| entry.clone().expand(context.memory))
}

/// A square matrix with one more column and one more row. The corner is the row's.
pub fn bordered<T>(
    order: usize,
    entry: impl Fn(usize, usize) -> T,
    column: impl Fn(usize) -> T,
    row: impl Fn(usize) -> T,
) -> Grid<T> {
    Grid::from_fn(order + 1, order + 1, |i, j| match (i < order, j < order) {
        (true, true) => entry(i, j),
        (true, false) => column(i),
        (false, _) => row(j),
    })
}

pub fn times_vector(field: &ScalarField, matrix: &Grid<u64>, vector: &[u64]) -> Vec<u64> {
    (0..matrix.rows()).map(|i| field.dot(matrix.row(i), vector)).collect()
}

/// The numerators over the least common denominator, and that denominator. Its leading coefficient is positive.
pub fn over_common_denominator(quotients: &[&Quotient], context: &Context) -> Result<(Vec<Poly>, Poly)> {
    // Beside zero divisors no gcd would take out a common factor later, so the quotients are normal first.
    let may_be_no_field = |domain: &Domain| {
        domain.field.is_some()
            && !domain.relations.is_empty()
            && !domain.keeps_denominators()
            && domain.extension().is_none()
    };
    let (mut parts, denominator) = if context.domain.as_deref().is_some_and(may_be_no_field) {
        let normal = in_normal_form(quotients.iter().copied().cloned().collect(), context)?;
        in_all_symbols(&Vec::from_iter(&normal), context)?
    } else {
        in_all_symbols(quotients, context)?
    };
    let Some(domain) = &context.domain else { return Ok((parts, denominator)) };
    parts.push(denominator);
    let mut parts = domain.reduced_together(parts)?;
    if parts.last().is_some_and(|denominator| denominator.leading_coefficient().is_negative()) {
        parts = parts.into_iter().map(|part| -part).collect();
    }
    let denominator = parts.pop().expect("it was pushed");
    Ok((parts, denominator))
}

/// The same without the relations.
fn in_all_symbols(quotients: &[&Quotient], context: &Context) -> Result<(Vec<Poly>, Poly)> {
    let field = context.domain.as_ref().and_then(|domain| domain.field);
    let residues = |poly: Poly| field.map(|field| field.residues(&poly)).unwrap_or(poly);
    let over = |above: &Poly, below: &Poly| {
        let quotient = field.map_or_else(|| above.div_exact(below), |field| above.quotient_in(field, below));
        quotient.expect("it is a multiple")
    };
    let mut cofactors: FxHashMap<&Poly, Poly> =
        quotients.iter().map(|quotient| (&quotient.denominator, Poly::one())).collect();
    let mut distinct = Vec::from_iter(cofactors.keys().copied());
    distinct.order_by_key(|denominator| std::cmp::Reverse(denominator.len()));
    let mut common = Poly::one();
    for denominator in distinct {
        context.monitor.stop_if_cancelled();
        let denominator = residues(denominator.clone());
        let shared =
            field.map_or_else(|| gcd(&common, &denominator), |field| finite::modulo(field, &common, &denominator))?;
        common = residues(common.times(&over(&denominator, &shared)));
    }
    if let Some(field) = field {
        common = common.monic_in(field);
    }
    Vec::from_iter(&mut cofactors)
        .into_par_iter()
        .for_each(|(denominator, cofactor)| *cofactor = over(&common, &residues((*denominator).clone())));
    let numerator = |quotient: &&Quotient| {
        Ok(residues(quotient.numerator.clone().into_poly(context)?.times(&cofactors[&quotient.denominator])))
    };
    let numerators: Vec<Poly> = quotients.par_iter().map(numerator).collect::<Result<_>>()?;
    // A denominator that is a number need not be in lowest terms.
    let content = Int::gcd_of([&common].into_iter().chain(&numerators).flat_map(Poly::coefficients));
    Ok((
        numerators.into_par_iter().map(|numerator| numerator.divided_by(&content)).collect(),
        common.divided_by(&content),
    ))
}

/// Whether each row of `left` times each row of `right` is exactly zero.
pub fn are_orthogonal(left: &Grid<Poly>, right: &Grid<Poly>, context: &Context) -> Result<bool> {
    let is_zero = |_: &mut (), unit: usize| {
        let pairs = left.row(unit / right.rows()).iter().zip(right.row(unit % right.rows()));
        let (mut number, mut polys) = (Int::ZERO, Vec::new());
        for (a, b) in pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero()) {
            match a.as_constant().zip(b.as_constant()) {
                Some((a, b)) => number = &number + &(a * b),
                None => polys.push(a * b),
            }
        }
        polys.push(Poly::constant(number));
        Ok(Poly::sum_of(polys).is_zero())
    };
    Ok(context.stage("proof", || context.units(left.rows() * right.rows(), is_zero))?.into_iter().all(|holds| holds))
}
