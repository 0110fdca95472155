//! The Pfaffian of a skew matrix, with its sign.

mod elimination;
mod problem;

use super::algebra::{Algebra, Rows};
use super::det::{self, PROBES};
use super::{factor, prime_field, square};
use crate::domain::{Context, Quotient};
use crate::field::{Element, Field, PrimeField, ScalarField};
use crate::integer::Int;
use crate::matrix::{NamedMatrix, SparseMatrix};
use crate::plan::{Choice, Estimate, Task, interpolation};
use crate::poly::{Fraction, Point, Poly};
use crate::random::Random;
use crate::reconstruct::{Magnitude, Problem, Terms};
use crate::runtime::Method;
use crate::{Error, Result, check};
use elimination::eliminate;
use problem::Pfaffian;
use std::sync::Arc;

/// Expansion is not planned beside an interpolation that takes less.
const QUICK_SECONDS: f64 = 0.3;
/// Up to this order its plan costs next to nothing.
const SMALL_ORDER: usize = 16;

fn above_diagonal<T>(mut matrix: SparseMatrix<T>) -> SparseMatrix<T> {
    (0..).zip(&mut matrix.rows).for_each(|(i, row)| row.retain(|entry| entry.0 > i));
    matrix
}

/// The skew matrix with these entries above its diagonal.
fn mirrored<T: Clone>(upper: SparseMatrix<T>, negated: impl Fn(&T) -> T) -> SparseMatrix<T> {
    let mut whole = upper.map(negated).transposed();
    whole.rows.iter_mut().zip(upper.rows).for_each(|(row, rest)| row.extend(rest));
    whole
}

fn require_skew(matrix: &Rows, algebra: &Algebra) -> Result<()> {
    for (i, j, entry) in matrix.triples() {
        let other = matrix.find(j, i).filter(|_| i != j).cloned().unwrap_or_default();
        if !entry.is_negative_of(&other) && !algebra.sum(vec![entry.clone(), other])?.is_zero() {
            let (i, j) = (i + 1, j + 1);
            let cause = if i == j { "zero".into() } else { format!("the negative of entry ({j}, {i})") };
            return Err(Error::input(format!("the matrix is not skew: entry ({i}, {j}) is not {cause}")));
        }
    }
    Ok(())
}

/// With its check. The result is not yet in the domain's normal form.
pub fn plan(matrix: &NamedMatrix, context: &Context) -> Result<Task<Quotient>> {
    let n = matrix.order()?;
    let algebra = Algebra::new(&matrix.names, context);
    let given = matrix.entries.present();
    require_skew(&given, &algebra)?;
    if n == 0 || n % 2 == 1 {
        return Ok(Task::ready(Poly::from(i64::from(n == 0)).into()));
    }
    let upper = above_diagonal(given);
    let residues = |field| Some((upper.try_map(|entry| prime_field::residue(entry, field).ok_or(())).ok()?, field));
    if let Some((upper, field)) = algebra.domain.field.and_then(residues) {
        return Ok(of_residues(mirrored(upper, |&entry| field.neg(entry)), field, algebra));
    }
    let (polys, scale) = cleared(&upper, context.memory)?;
    let rational = Algebra::new(&matrix.names, &context.over_rationals());
    let task = match polys.try_map(|entry| entry.as_constant().cloned().ok_or(())) {
        Ok(integers) => of_integers(integers, &rational, context)?,
        Err(()) => context.stage("bounds", || of_polys(&polys, &rational, context))?,
    };
    let variables = matrix.names.len();
    Ok(task.then(move |terms, context| {
        Quotient::product(scale, vec![terms], context)?.checked(variables, context, |point| {
            let values = mirrored(upper.value_at(point)?, |&entry| point.field.neg(entry));
            Some(eliminate(values, point.field).map_or(0, |found| found.pfaffian))
        })
    }))
}

/// A skew matrix of polynomials, and the factor that its Pfaffian lacks. A row's denominator goes into its column too.
fn cleared(upper: &Rows, budget: f64) -> Result<(SparseMatrix<Poly>, Fraction)> {
    let mut upper = upper.clone();
    let mut scales = vec![Fraction::ONE; upper.columns];
    for i in (0..upper.columns).rev() {
        let row = &mut upper.rows[i];
        row.iter_mut().for_each(|(j, entry)| *entry = std::mem::take(entry).times(scales[*j as usize].clone()));
        let common = Fraction::take_common_factor(&mut Vec::from_iter(row.iter_mut().map(|entry| &mut entry.1)));
        row.iter_mut().for_each(|(_, entry)| *entry = std::mem::take(entry).times(common.numerator()));
        scales[i] = common.denominator();
    }
    let mut entries = Vec::from_iter(upper.rows.iter_mut().flatten().map(|entry| &mut entry.1));
    let common = Fraction::take_common_factor(&mut entries).pow(scales.len() as i64 / 2);
    let polys = upper.try_map(|entry| entry.clone().expand(budget))?;
    Ok((mirrored(polys, |entry| -entry.clone()), scales.into_iter().fold(common, Fraction::over)))
}

/// Its square is checked against the determinant.
fn of_residues(matrix: SparseMatrix<crate::field::Residue>, field: PrimeField, algebra: Algebra) -> Task<Quotient> {
    Task::new(Estimate::unknown(Method::Multimodular).detail("primes", 1), move |context| {
        let number = |residue| Int::from(field.lift(residue));
        let square = algebra.determinant(&matrix.map(|&entry| number(entry).into()))?;
        let value =
            context.stage("elimination", || eliminate(matrix, field)).map_or(Element::ZERO, |found| found.pfaffian);
        let holds = prime_field::residue(&square, field) == Some(field.mul(value, value));
        holds.then(|| Poly::constant(number(value)).into()).ok_or_else(check::mismatch)
    })
}

/// The root of the determinant, with the sign that an elimination modulo a prime shows.
fn of_integers(matrix: SparseMatrix, algebra: &Algebra, context: &Context) -> Result<Task<Terms>> {
    let inner = algebra.context.with_method(context.options.method);
    let task = square::determinant(algebra.named(&matrix.map(|entry| entry.clone().into())), &inner)?.in_context(inner);
    Ok(task.then(move |square, context| {
        let root = Int::from(square.numerator.into_poly(context)?.leading_coefficient().big().magnitude().sqrt());
        let mut fields = std::iter::repeat_with(|| ScalarField::random(&mut context.random()));
        let field = fields.find(|field| root.is_zero() || field.of(&root) != 0).expect("few primes divide it");
        let found = context.stage("sign", || eliminate(matrix.map(|entry| field.of(entry)), field));
        let is_negative = found.is_some_and(|found| found.pfaffian != field.of(&root));
        Ok(Poly::constant(root.negated_if(is_negative)).into())
    }))
}

fn of_polys(matrix: &SparseMatrix<Poly>, algebra: &Algebra, context: &Context) -> Result<Task<Terms>> {
    let n = matrix.columns;
    // The points are fixed, so that every shard takes the same pivots. An unlucky one only costs time.
    let mut random = Random::fixed(0);
    let mut pivots = || {
        let point = Point::random(algebra.names.len(), &mut random);
        eliminate(matrix.map(|entry| point.poly(entry)), point.field)
    };
    let found = match pivots() {
        Some(found) => found,
        None if algebra.rank(&matrix.map(|entry| entry.clone().into()))? < n => {
            return Ok(Task::ready(Poly::zero().into()));
        }
        None => (0..PROBES).find_map(|_| pivots()).ok_or_else(check::mismatch)?,
    };
    let problem = Arc::new(Pfaffian::new(matrix, &found.order, context.memory)?);
    let magnitude = Magnitude::unscaled(problem.whole.coefficient_bits() / 2.0 + 1.0);
    let mut choice =
        Choice::new(context, format!("{n}×{n} Pfaffian")).kept("pfaffian", |digest| problem.whole.identify(digest));
    let expand = |choice: &mut Choice<Terms>, is_promising: bool| {
        let too_many = || Error::limit("the expansion of this Pfaffian has too many minors");
        let task = || Ok(det::pfaffian::by_expansion(matrix).ok_or_else(too_many)?.then(|poly, _| Ok(poly.into())));
        choice.offer_if(is_promising, Method::Minors, task);
    };
    let expands_first = n <= SMALL_ORDER || crate::poly::variables_of(problem.inputs()).len() >= n;
    if expands_first {
        expand(&mut choice, true);
    }
    let rival_seconds = if context.options.method == Method::Auto { choice.best_seconds() } else { f64::INFINITY };
    for method in [Method::Newton, Method::Lagrange] {
        choice.offer_if(
            method == Method::Newton && crate::plan::may_beat(problem.inputs(), rival_seconds),
            method,
            || {
                let task =
                    interpolation(problem.clone(), magnitude.clone(), method, rival_seconds, &algebra.names, context)?;
                Ok(task.then(|mut outputs, _| Ok(outputs.remove(0))))
            },
        );
    }
    if !expands_first {
        let is_promising = choice.best_seconds() > QUICK_SECONDS;
        expand(&mut choice, is_promising);
    }
    let problem = || problem as Arc<dyn Problem>;
    Ok(factor::or_in_factors(choice.decide()?, problem, magnitude, |product, _| Ok(product), context))
}
