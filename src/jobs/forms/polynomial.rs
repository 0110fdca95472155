//! Normal forms of regular matrices of polynomials in one variable x, by linear algebra over their coefficients.
//!
//! The vectors modulo the matrix's rows are a space whose dimension is the determinant's degree, and x acts on it as a
//! matrix. The Hermite form lists the first dependencies in the orbits of the unit vectors, from the last. The invariant
//! factors come from that matrix's Jordan blocks.

use crate::domain::{Quotient, Scalars, Univariate, at_place};
use crate::integer::Int;
use crate::jobs::algebra::{Algebra, Rows, Span, companion, identity, row_of, stacked};
use crate::jobs::linear::over_common_denominator;
use crate::jobs::spectrum::eigen::block_diagonal;
use crate::jobs::spectrum::{Operator, Splitting, block_sizes, factors};
use crate::matrix::SparseMatrix;
use crate::poly::{Fraction, Var};
use crate::sys::parallel::*;
use crate::{Error, Result, check};

/// Of the determinant.
const MAX_DEGREE: usize = 10_000;
const SIDE_RANGE: i64 = 9;

pub fn degree_in(element: &Fraction, var: Var) -> usize {
    element.powers().map(|(base, exponent)| base.degree_in(var) as i64 * exponent).sum::<i64>().max(0) as usize
}

fn require_low(degree: usize) -> Result<usize> {
    let error =
        || Error::limit(format!("a minor has degree {degree}, over the limit of {MAX_DEGREE} for normal forms"));
    (degree <= MAX_DEGREE).then_some(degree).ok_or_else(error)
}

fn monic(element: &Fraction, var: Var, algebra: &Algebra) -> Result<Fraction> {
    let poly = element.clone().partition(&[var]).0.expand(algebra.context.memory)?;
    algebra.normal(Fraction::from(poly.clone()).over(poly.leading_in(var).into()))
}

/// Each entry as its coefficients side by side. Those of column j begin at `starts[j]`.
fn flattened(matrix: &SparseMatrix<Univariate>, starts: &[usize]) -> Rows {
    let terms = |(j, entry): &(u32, Univariate)| {
        let places = starts[*j as usize] as u32..starts[*j as usize + 1] as u32;
        Vec::from_iter(places.zip(entry.0.clone()).filter(|term| !term.1.is_zero()))
    };
    Rows {
        columns: starts[matrix.columns],
        rows: matrix.rows.iter().map(|row| row.iter().flat_map(terms).collect()).collect(),
    }
}

pub fn hermite(matrix: &Rows, var: Var, algebra: &Algebra) -> Result<Rows> {
    let n = matrix.columns;
    let determinant = algebra.determinant(matrix)?;
    if n == 1 {
        return Ok(Rows::scalar(1, monic(&determinant, var, algebra)?));
    }
    let dimension = require_low(degree_in(&determinant, var))?;
    if dimension == 0 {
        return Ok(identity(n));
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut count = 1;
    loop {
        let mut side = || algebra.normal(Int::from(random.i64(-SIDE_RANGE..=SIDE_RANGE)).into());
        let rows = (0..n).map(|_| (0..count).map(|_| side()).collect::<Result<Vec<_>>>().map(row_of));
        let sides = if count >= n { identity(n) } else { Rows { columns: count, rows: rows.collect::<Result<_>>()? } };
        match of_solution(&algebra.solve(matrix, &sides)?, dimension, var, algebra)? {
            Some(form) => return Ok(form),
            None if count >= n => return Err(check::mismatch()),
            None => count *= 4,
        }
    }
}

/// The form of the vectors whose products with a solution are polynomials. `None` if their quotient has less than this
/// `dimension`, so that they are more than the matrix's rows give.
fn of_solution(solution: &Rows, dimension: usize, var: Var, algebra: &Algebra) -> Result<Option<Rows>> {
    let (domain, (n, count)) = (&algebra.domain, solution.shape());
    let quotients: SparseMatrix<Quotient> = algebra.quotients(solution.clone())?;
    let (numerators, denominator) = over_common_denominator(&Vec::from_iter(quotients.values()), &algebra.context)?;
    let modulus = domain.monic(&Univariate::of_poly(&denominator, var))?;
    if modulus.degree() * count < dimension {
        return Ok(None);
    }
    let remainders = numerators
        .par_iter()
        .map(|poly| Ok(domain.div_rem(&algebra.coefficients_in(&poly.clone().into(), var)?, &modulus)?.1));
    let remainders = quotients.with_values(&mut remainders.collect::<Result<Vec<_>>>()?.into_iter(), |_| true);
    let images = flattened(&remainders, &Vec::from_iter((0..=count).map(|j| j * modulus.degree())));
    let times_x = Operator::new(block_diagonal(std::iter::repeat_n(&companion(&modulus), count)), algebra.clone());
    let both = stacked(images.columns, [images.clone(), times_x.matrix.clone()]);
    let degrees = algebra.probe(&both, |place| {
        at_place!(place, scalars => orbit_lengths(scalars, &times_x.matrix, &images)).map(Some)
    })?;
    if degrees.iter().sum::<usize>() != dimension {
        return Ok(None);
    }
    // Each vector of the basis is a power of x times a unit vector.
    let (mut basis, mut monomials, mut dependent) = (Vec::new(), Vec::new(), Vec::new());
    for (j, &degree) in degrees.iter().enumerate() {
        let mut vector = images.select_rows([j]);
        for power in 0..degree {
            let next = times_x.apply(&vector)?;
            basis.push(std::mem::replace(&mut vector, next));
            monomials.push(vec![(j as u32, Fraction::variable(var).pow(power as i64))]);
        }
        dependent.push(vector);
    }
    let [basis, dependent] = [basis, dependent].map(|vectors| stacked(images.columns, vectors).transposed());
    let tails =
        algebra.times(&algebra.solve(&basis, &dependent)?.transposed(), &Rows { columns: n, rows: monomials })?;
    let pivots = (0..).zip(degrees).map(|(j, degree)| vec![(j, Fraction::variable(var).pow(degree as i64))]);
    let form = algebra.plus_multiple(Rows { columns: n, rows: pivots.collect() }, &-Fraction::ONE, &tails)?;
    let is_triangular = form.triples().all(|(i, j, _)| i <= j);
    Ok(is_triangular.then_some(form))
}

/// For each vector, how much its orbit adds to those of the later ones.
fn orbit_lengths<S: Scalars>(scalars: &S, matrix: &Rows, vectors: &Rows) -> Result<Vec<usize>> {
    let (matrix, mut span) = (scalars.matrix(matrix)?, Span::new(scalars));
    let lengths =
        vectors.rows.iter().rev().map(|row| span.insert_orbit(&matrix, scalars.vector(row, vectors.columns)?));
    let mut lengths: Vec<usize> = lengths.collect::<Result<_>>()?;
    lengths.reverse();
    Ok(lengths)
}

/// Of a square matrix. `None` unless the leading coefficients of its columns are a regular matrix.
pub fn invariant_factors(matrix: &Rows, var: Var, algebra: &Algebra) -> Result<Option<Vec<Fraction>>> {
    let n = matrix.columns;
    if n == 1 {
        return matrix.values().next().map(|entry| Ok(vec![monic(entry, var, algebra)?])).transpose();
    }
    let mut degrees = vec![0; n];
    matrix.triples().for_each(|(_, j, entry)| degrees[j] = degrees[j].max(degree_in(entry, var)));
    require_low(degrees.iter().copied().max().unwrap_or(0))?;
    let polys = matrix.try_map(|entry| algebra.coefficients_in(entry, var))?;
    let lead = |(j, entry): &(u32, Univariate)| Some((*j, entry.0.get(degrees[*j as usize])?.clone()));
    let leading =
        Rows { columns: n, rows: polys.rows.iter().map(|row| row.iter().filter_map(lead).collect()).collect() };
    if algebra.profile(&leading)?[0].len() < n {
        return Ok(None);
    }
    let starts = Vec::from_iter((0..=n).map(|j| degrees[..j].iter().sum::<usize>()));
    require_low(starts[n])?;
    let factors = factors(algebra.determinant(matrix)?, var, Splitting::Repeated, algebra)?;
    let times_x = || {
        let lower = algebra.scaled(&algebra.solve(&leading, &flattened(&polys, &starts))?, &-Fraction::ONE)?;
        let mut rows = Vec::from_iter((1..=starts[n] as u32).map(|next| vec![(next, Fraction::ONE)]));
        (0..n).zip(lower.rows).filter(|(j, _)| degrees[*j] > 0).for_each(|(j, row)| rows[starts[j + 1] - 1] = row);
        Result::Ok(Operator::new(Rows { columns: starts[n], rows }, algebra.clone()))
    };
    let operator = factors.iter().any(|factor| factor.multiplicity > 1).then(times_x).transpose()?;
    let mut chain = vec![Fraction::ONE; n];
    for factor in &factors {
        let sizes = operator.as_ref().map_or(Ok(vec![1]), |operator| block_sizes(operator, factor))?;
        let base = algebra.joined(&factor.poly, var)?;
        chain
            .iter_mut()
            .rev()
            .zip(sizes)
            .for_each(|(all, size)| *all = base.clone().pow(size as i64).times(all.clone()));
    }
    chain.into_iter().map(|product| algebra.normal(product)).collect::<Result<_>>().map(Some)
}
