//! The lattice of a dense matrix whose columns are independent.
//!
//! The solution X of A·X = B is known modulo one on Zⁿ over the lattice of A's rows. For a few random columns B its kernel
//! is that lattice, or one that is little larger. A is divided by its form, and the next round finds what is left, until
//! the determinants agree. A small rest takes one elimination on the lanes.

use super::residues::Modulus;
use super::triangular::Triangular;
use crate::domain::Context;
use crate::field::Field;
use crate::integer::Int;
use crate::jobs::det::{self, PROBES, Profile};
use crate::jobs::linear;
use crate::matrix::{Entries, Grid, SparseMatrix};
use crate::reconstruct::lifting::Solution;
use crate::{Result, check};

const FIRST_COLUMNS: usize = 2;
/// A round at least halves what is left, unless its random columns are unlucky.
const MAX_IDLE_ROUNDS: usize = 100;
const SIDE_RANGE: i64 = 1000;

pub fn solve(matrix: Grid<Int>, sides: Grid<Int>, context: &Context) -> Result<Solution> {
    linear::of_numbers(&Entries::Integers(matrix), &Entries::Integers(sides), context)?.run(context)
}

fn modulo(matrix: &Grid<Int>, modulus: &Modulus, context: &Context) -> Triangular {
    let rows = (0..matrix.rows()).rev().map(|i| matrix.row(i));
    context.stage("elimination", || Triangular::modulo(rows, matrix.columns(), modulus))
}

/// Of a regular matrix.
fn of_regular(mut matrix: Grid<Int>, context: &Context) -> Result<Triangular> {
    let n = matrix.rows();
    if (0..n).all(|i| matrix.row(i)[..i].iter().all(Int::is_zero)) {
        let determinant = Int::product(&Vec::from_iter((0..n).map(|i| matrix[(i, i)].abs())));
        return Ok(modulo(&matrix, &Modulus::new(determinant, context.simd), context));
    }
    let mut rest = det::integer::plan(matrix.clone(), context)?.run(context)?.abs();
    // The columns are the same in every run, so that a work directory has their solutions.
    let mut random = fastrand::Rng::with_seed(1);
    let (given, mut parts, mut columns, mut idle_rounds) =
        (SparseMatrix::of_dense(&matrix), Vec::new(), FIRST_COLUMNS, 0);
    while !rest.is_one() {
        let whole = Modulus::new(rest.clone(), context.simd);
        let part = if whole.fits_lanes() {
            modulo(&matrix, &whole, context)
        } else {
            let sides = Grid::from_fn(n, columns, |_, _| random.i64(-SIDE_RANGE..=SIDE_RANGE).into());
            let Solution { numerators, denominator } = solve(matrix.clone(), sides, context)?;
            let modulus = Modulus::new(denominator.abs(), context.simd);
            let images = Vec::from_iter((0..n).map(|i| numerators.iter().map(|column| column[i].clone()).collect()));
            match modulus.fits_lanes() {
                true => modulo(&matrix, &modulus, context),
                false => context.stage("kernel", || Triangular::kernel(&images, &modulus)),
            }
        };
        rest = rest.div_exact(&part.determinant()).filter(|rest| !rest.is_zero()).ok_or_else(check::mismatch)?;
        idle_rounds += usize::from(part.essential.is_empty());
        if idle_rounds > MAX_IDLE_ROUNDS {
            return Err(check::mismatch());
        }
        // The rest has at least so many invariant factors, and the next round's are smaller.
        let least_factors = (rest.bits() / part.exponent.bits()) as usize;
        columns = (2 * least_factors + FIRST_COLUMNS).min(8 * columns).min(n);
        if !rest.is_one() {
            for (i, row) in part.quotients(&SparseMatrix::of_dense(&matrix), context)?.into_iter().enumerate() {
                part.essential.iter().zip(row).for_each(|(&j, entry)| matrix[(i, j)] = entry);
            }
        }
        parts.push(part);
    }
    // Reducing a product changes it by a unimodular factor on the left, so nothing may multiply it there afterwards.
    let form = context.stage("kernel", || parts.into_iter().rev().reduce(|later, part| later.times(&part)));
    let form = form.unwrap_or_else(|| Triangular::identity(n));
    // It has the matrix's determinant, so it is proved if it divides the matrix.
    context.stage("check", || form.quotients(&given, context)).map(|_| form)
}

/// The rows and the columns of a regular minor of this order, or of the order that a probe shows. Both ascend.
pub fn regular_minor(matrix: &Grid<Int>, rank: Option<usize>, context: &Context) -> Result<Profile> {
    let probe = |_| Profile::probe(0, context, |point| Some(matrix.par_map(|entry| point.field.of(entry))));
    let mut profile = (0..PROBES)
        .map(probe)
        .find(|found| rank.is_none_or(|rank| found.rank() == rank))
        .ok_or_else(check::mismatch)?;
    profile.columns.sort_unstable();
    Ok(profile)
}

/// The `regular` rows are a basis over the rationals.
pub fn lattice(matrix: &Grid<Int>, regular: &[usize], context: &Context) -> Result<Triangular> {
    let all = Vec::from_iter(0..matrix.columns());
    let others = Vec::from_iter((0..matrix.rows()).filter(|row| regular.binary_search(row).is_err()));
    let form = of_regular(matrix.select(regular, &all), context)?;
    form.with_vectors(&SparseMatrix::of_dense(&matrix.select(&others, &all)), context)
}
