//! A·X = B, the inverse and the adjugate.

use super::common::{others, times_vector, with_entries};
use super::echelon::{self, Echelon};
use super::regular::{self, with_profile};
use super::{numbers, rank};
use crate::domain::{Context, Quotient};
use crate::field::Field;
use crate::integer::Int;
use crate::jobs::det::Profile;
use crate::jobs::prime_field::Residues;
use crate::jobs::{det, sparse};
use crate::matrix::SparseMatrix;
use crate::matrix::{Entries, Grid, NamedMatrix};
use crate::plan::{Estimate, Task};
use crate::poly::{Fraction, Names, Point, Poly, System};
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Error, Result, check};
use std::sync::Arc;

/// More right-hand sides that are sparse are eliminated with the matrix, since their solution may be sparse too.
const MAX_LIFTED_SIDES: usize = 8;

/// Beyond this order, sparse elimination is used even if only a few unknowns are wanted.
const MAX_ORDER_FOR_FEW: usize = 2000;

/// B for an A of this height. A row stands for a column.
pub fn as_sides(b: &NamedMatrix, height: usize) -> Result<NamedMatrix> {
    match b.entries.shape() {
        (rows, _) if rows == height => Ok(b.clone()),
        (1, columns) if columns == height => Ok(with_entries(b, b.entries.transposed())),
        (rows, _) => Err(Error::input(format!("A has {height} rows, but B has {rows}"))
            .hint("write a column as [[1], [2]] or as [1, 2]")),
    }
}

/// The `wanted` ones of n unknowns, or all.
pub fn rows_asked(wanted: Option<&[usize]>, n: usize) -> Result<Vec<usize>> {
    let wanted = wanted.map_or_else(|| (0..n).collect(), <[usize]>::to_vec);
    let mut is_asked = vec![false; n];
    for &row in &wanted {
        if row >= n || std::mem::replace(&mut is_asked[row], true) {
            let cause = if row >= n { format!("but there are only {n}") } else { "twice".into() };
            return Err(Error::input(format!("unknown number {} is asked for, {cause}", row + 1)));
        }
    }
    Ok(wanted)
}

/// Plans the `wanted` rows of the X with A·X = B, or all. Returns its names too.
pub fn solve(
    a: &NamedMatrix,
    b: &NamedMatrix,
    wanted: Option<&[usize]>,
    context: &Context,
) -> Result<(Names, Task<SparseMatrix<Quotient>>)> {
    let (height, n) = a.entries.shape();
    let (b, wanted) = (&as_sides(b, height)?, rows_asked(wanted, n)?);
    if height == n
        && matches!(*a.entries, Entries::Sparse(_))
        && context.domain.is_none()
        && (!b.entries.is_sparse() || b.entries.shape().1 <= MAX_LIFTED_SIDES)
        && let Some((b, scale)) = numbers::over_one_denominator(&b.entries)
    {
        let a = a.entries.clone();
        let task =
            Task::new(Estimate::unknown(Method::Sparse).detail("lifts", "on the sparse factors"), move |context| {
                let Entries::Sparse(a) = &*a else { unreachable!("it was matched") };
                let mut solution = sparse::solve(a, &b, context)?.ok_or_else(numbers::singular)?;
                solution.denominator = &solution.denominator * &scale;
                Ok(Quotient::without_zeros(regular::quotients(&solution, &wanted)))
            });
        return Ok((Names::default(), task));
    }
    let names =
        System::join([a, b].map(|matrix| System { names: matrix.names.clone(), expressions: Vec::new() }).into()).names;
    let a = a.in_names(&names);
    let b = b.in_names(&names).entries;
    if height != n {
        return Ok((names, rectangular(&a, &b, wanted, context)?));
    }
    // Lifting finds out by itself whether a matrix of numbers is regular.
    if context.domain.is_none()
        && !a.entries.is_sparse()
        && (names.is_empty() || numbers::has_only_numbers(&a.entries) && numbers::has_only_numbers(&b))
    {
        let task = context.stage("bounds", || regular::plan(a.entries, b, wanted, &names, context))?;
        return Ok((Names::default(), task.then(|solution, _| Ok(Quotient::without_zeros(solution)))));
    }
    Ok((names, unless_singular(&a, b, wanted, |_, _| numbers::singular(), context)?))
}

/// The echelon form of A with B beside it.
fn side_by_side(a: &NamedMatrix, b: &Arc<Entries>, context: &Context) -> Result<Task<Echelon>> {
    if let Some(left) = sparse::view(&a.entries, context) {
        return Ok(echelon::of_sparse(left.beside(b.present()), b.shape().1, &a.names));
    }
    let field = context.domain.as_ref().filter(|domain| domain.doubt.is_none()).and_then(|domain| domain.field);
    if let Some((left, right)) = field.and_then(|field| Residues::of(&a.entries, field).zip(Residues::of(b, field))) {
        return Ok(echelon::of_residues(left.beside(right), false));
    }
    let left = a.entries.to_fractions();
    let right = b.to_fractions();
    let entry = |i: usize, j: usize| left.row(i).get(j).unwrap_or_else(|| &right[(i, j - left.columns())]).clone();
    let both = Grid::from_fn(left.rows(), left.columns() + right.columns(), entry);
    echelon::of_dense(&with_entries(a, Entries::General(both)), context)
}

/// Of many solutions, the one whose free unknowns are zero.
fn rectangular(
    a: &NamedMatrix,
    b: &Arc<Entries>,
    wanted: Vec<usize>,
    context: &Context,
) -> Result<Task<SparseMatrix<Quotient>>> {
    let (n, sides) = (a.entries.shape().1, b.shape().1);
    Ok(side_by_side(a, b, context)?.then(move |echelon, context| {
        let free = &echelon.free;
        if let Some(pivot) = echelon.form.pivots.iter().find(|&&pivot| pivot >= n) {
            let column = pivot - n + 1;
            return Err(Error::input(format!(
                "A·X = B has no solution: column {column} of B is no combination of A's"
            )));
        }
        let first_side = free.len() - sides;
        if first_side > 0 {
            let listed = Vec::from_iter(free[..first_side].iter().map(|unknown| (unknown + 1).to_string())).join(", ");
            context.monitor.note(format!(
                "there are many solutions; this one is 0 in the free unknowns ({listed}), and `nullspace` of A gives \
                 the rest"
            ));
        }
        Ok(echelon.into_solution(&wanted, n))
    }))
}

/// `singular` makes the error from the rank and the order.
fn unless_singular(
    a: &NamedMatrix,
    b: Arc<Entries>,
    wanted: Vec<usize>,
    singular: fn(usize, usize) -> Error,
    context: &Context,
) -> Result<Task<SparseMatrix<Quotient>>> {
    let n = a.order()?;
    // Elimination finds every unknown, and the dense methods are left to find a few.
    let has_symbols = !a.names.is_empty() && !a.entries.is_light();
    let is_sparse = match has_symbols && wanted.len() < n {
        true => a.entries.is_sparse() && (n > MAX_ORDER_FOR_FEW || sparse::may_replay(&a.names, context)),
        false if a.names.is_empty() => a.entries.is_sparse() || has_independent_parts(&a.entries, context),
        false => a.entries.is_sparse() || sparse::suits(n, n, a.entries.count_present(), context),
    };
    if context.domain.is_some() || is_sparse {
        return Ok(side_by_side(a, &b, context)?.then(move |echelon, _| {
            match echelon.form.pivots.partition_point(|&pivot| pivot < n) {
                rank if rank < n => Err(singular(rank, n)),
                _ => Ok(echelon.into_solution(&wanted, n)),
            }
        }));
    }
    let b = if b.is_sparse() { b.with_zeros().into() } else { b };
    let plan = move |a: &NamedMatrix, profile: Profile, context: &Context| match profile.rank() {
        rank if rank < n => Ok(rank::is_maximal(a, profile, context)?
            .then(move |holds, _| if holds { Err(singular(rank, n)) } else { Ok(None) })),
        _ => Ok(regular::plan(a.entries.clone(), b.clone(), wanted.clone(), &a.names, context)?
            .then(|solution, _| Ok(Some(Quotient::without_zeros(solution))))),
    };
    let dense = a.entries.is_sparse().then(|| with_entries(a, a.entries.with_zeros()));
    with_profile(dense.as_ref().unwrap_or(a), context, Box::new(plan))
}

fn has_independent_parts(entries: &Entries, context: &Context) -> bool {
    sparse::view(entries, context).is_some_and(|present| sparse::independent_rows(&present, 0).is_some())
}

fn identity(n: usize) -> Arc<Entries> {
    Entries::Integers(Grid::from_fn(n, n, |i, j| Int::from(i64::from(i == j)))).into()
}

pub fn inverse(matrix: &NamedMatrix, context: &Context) -> Result<Task<SparseMatrix<Quotient>>> {
    let singular = |rank: usize, order: usize| {
        Error::input(format!("the matrix is singular: it has rank {rank} and order {order}, so it has no inverse"))
            .hint("`nullspace` gives its null space, and `adjugate` works for any square matrix")
    };
    let n = matrix.order()?;
    let sparse = || Entries::Sparse(SparseMatrix::from_triples(n, n, (0..n).map(|i| (i, i, Int::ONE)))).into();
    let identity = if matrix.entries.is_sparse() { sparse() } else { identity(n) };
    unless_singular(matrix, identity, (0..n).collect(), singular, context)
}

/// The inverse times the determinant. Each cofactor is linear in any one entry, so the adjugate of a matrix whose rank
/// is one short is the mean of those of two regular neighbours.
pub fn adjugate(matrix: &NamedMatrix, context: &Context) -> Result<Task<Grid<Quotient>>> {
    let n = matrix.order()?;
    let plan = move |matrix: &NamedMatrix, mut profile: Profile, context: &Context| {
        if profile.rank() + 1 < n {
            let zeros = Grid::from_fn(n, n, |_, _| Quotient::from(Poly::zero()));
            return Ok(rank::is_maximal(matrix, profile, context)?.then(|holds, _| Ok(holds.then_some(zeros))));
        }
        profile.columns.sort_unstable();
        let mut neighbours = vec![matrix.clone()];
        if let (&[row], &[column]) = (&others(n, &profile.rows)[..], &others(n, &profile.columns)[..]) {
            let neighbour = |step: i64| {
                let mut entries = matrix.entries.to_fractions();
                entries[(row, column)] =
                    Fraction::sum(vec![entries[(row, column)].clone(), Int::from(step).into()], context.memory)?;
                Ok(with_entries(matrix, Entries::General(entries)))
            };
            neighbours = [1, -1].into_iter().map(neighbour).collect::<Result<_>>()?;
            if neighbours.iter().any(|neighbour| regular::probe(neighbour, context).rank() < n) {
                return Ok(Task::ready(None));
            }
        }
        let tasks = neighbours.iter().map(|neighbour| of_regular(neighbour, context)).collect::<Result<_>>()?;
        Ok(Task::all(tasks).then(move |parts: Vec<Grid<Fraction>>, context| {
            let mean = |place: usize| {
                let sum =
                    Fraction::sum(parts.iter().map(|part| part.entries()[place].clone()).collect(), context.memory)?;
                Quotient::from_fraction(sum.over(Int::from(parts.len() as u64).into()), context)
            };
            let entries =
                context.stage("lowest terms", || (0..n * n).into_par_iter().map(mean).collect::<Result<_>>())?;
            Ok(Some(Grid::new(n, n, entries)))
        }))
    };
    let given = matrix.clone();
    Ok(with_profile(matrix, context, Box::new(plan))?.then(move |adjugate, context| {
        context.verify(given.names.len(), |point| Ok(is_adjugate(&given.entries, &adjugate, point, context)))?;
        Ok(adjugate)
    }))
}

/// Whether det(A + u·vᵀ) = det A + vᵀ·adj(A)·u for random u and v. `None` at a pole.
fn is_adjugate(matrix: &Entries, adjugate: &Grid<Quotient>, point: &Point, context: &Context) -> Option<bool> {
    let matrix = matrix.value_at(point)?;
    let adjugate = regular::values_at(adjugate, point, context)?;
    let m = &point.field;
    let n = matrix.rows();
    let mut random = context.random();
    let [u, v] = [(); 2].map(|()| m.random_units(n, &mut random));
    let moved = Grid::from_fn(n, n, |i, j| m.add(matrix[(i, j)], m.mul(u[i], v[j])));
    let change = m.dot(&v, &times_vector(m, &adjugate, &u));
    Some(check::determinant(m, moved) == m.add(check::determinant(m, matrix), change))
}

fn of_regular(matrix: &NamedMatrix, context: &Context) -> Result<Task<Grid<Fraction>>> {
    let n = matrix.order()?;
    let determinant =
        det::plan(matrix, &context.with_method(Method::Auto))?.then(|value, _| Ok(Grid::new(1, 1, vec![value])));
    let inverse = match matrix.names.is_empty() && has_independent_parts(&matrix.entries, context) {
        true => inverse(matrix, context)?.then(|inverse, _| Ok(inverse.into_grid(Poly::zero().into()))),
        false => regular::plan(matrix.entries.clone(), identity(n), (0..n).collect(), &matrix.names, context)?,
    };
    Ok(Task::all(vec![determinant, inverse]).then(move |mut both, context| {
        let inverse = both.remove(1).into_entries();
        let determinant = both.remove(0).into_entries().remove(0).into_fraction(context)?;
        let entries = inverse.into_par_iter().map(|entry| Ok(entry.into_fraction(context)?.times(determinant.clone())));
        Ok(Grid::new(n, n, entries.collect::<Result<_>>()?))
    }))
}
