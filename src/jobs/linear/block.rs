//! One regular block of a system: its common factors are taken out, and a method is chosen.

use super::common::others;
use super::cramer::{Cramer, Solved, pivot_order};
use super::reduced::Reduced;
use super::{numbers, products};
use crate::domain::Context;
use crate::gcd::cancel;
use crate::integer::{Int, Rational};
use crate::jobs::det;
use crate::jobs::det::Cleared;
use crate::matrix::{Grid, Lines};
use crate::plan::{Choice, Estimate, Task, interpolation, may_beat};
use crate::poly::{Fraction, Poly, PolyBuilder};
use crate::reconstruct::Problem;
use crate::runtime::Method;
use crate::slices::Sorting;
use crate::sys::parallel::*;
use crate::{Result, check};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Plans the `wanted` rows of the solution, in lowest terms. They ascend.
pub fn plan(
    a: Grid<Fraction>,
    mut b: Grid<Fraction>,
    wanted: &[usize],
    names: &[String],
    context: &Context,
) -> Result<Task<Grid<Fraction>>> {
    let (n, count) = (a.rows(), b.columns());
    if n == 1 || count == 0 {
        let quotients = Grid::from_fn(wanted.len(), count, |_, j| b[(0, j)].clone().over(a[(0, 0)].clone()));
        return Ok(Task::ready(quotients.try_map(|entry| entry.clone().reduced())?));
    }
    let Cleared { polys, rows, columns, .. } = det::clear(a, context)?;
    for (i, row) in rows.iter().enumerate() {
        for entry in b.row_mut(i).iter_mut().filter(|entry| !entry.is_zero()) {
            *entry = std::mem::take(entry).over(row.clone()).reduced()?;
        }
    }
    let sides = Vec::from_iter(b.lines_mut(Lines::Columns).iter_mut().map(|line| Fraction::take_common_factor(line)));
    let b = b.try_map(|entry| entry.clone().expand(context.memory / n as f64))?;
    let expanding = &context.expanding();
    let task = match polys.try_map(|entry| entry.as_constant().cloned().ok_or(())) {
        Ok(integers) => by_monomials(integers, &b, wanted.to_vec(), expanding)?.then(in_lowest_terms),
        Err(()) => {
            let cramer = Arc::new(arranged(&polys, &b, wanted, names.len(), context)?);
            let task = choose(cramer.clone(), names, expanding)?.then(in_lowest_terms);
            products::or_by_determinants(task, cramer, names, context)
        }
    };
    let unknowns = Vec::from_iter(wanted.iter().map(|&unknown| columns[unknown].clone()));
    Ok(task.then(move |entries, context| {
        let rescaled = |(place, entry): (usize, Fraction)| {
            let scale = sides[place % count].clone().over(unknowns[place / count].clone());
            if scale.factors().is_empty() { Ok(entry.times(scale)) } else { entry.times(scale).reduced() }
        };
        let entries = context
            .stage("lowest terms", || entries.into_par_iter().enumerate().map(rescaled).collect::<Result<_>>())?;
        Ok(Grid::new(unknowns.len(), count, entries))
    }))
}

fn in_lowest_terms(mut solved: Solved, context: &Context) -> Result<Vec<Fraction>> {
    let denominator = solved.remove(0);
    context.stage("lowest terms", || cancel(solved, &denominator.into()))
}

/// With the wanted unknowns last, and the equations in an order in which elimination needs no exchanges.
fn arranged(a: &Grid<Poly>, b: &Grid<Poly>, wanted: &[usize], variables: usize, context: &Context) -> Result<Cramer> {
    let n = a.rows();
    let columns = [others(n, wanted), wanted.to_vec()].concat();
    let rows = pivot_order(n, |i, j| &a[(i, columns[j])], variables, context).ok_or_else(check::mismatch)?;
    let entry = |i: usize, j: usize| if j < n { &a[(rows[i], columns[j])] } else { &b[(rows[i], j - n)] };
    Ok(Cramer::new(Grid::from_fn(n, n + b.columns(), |i, j| entry(i, j).clone()), wanted.len()))
}

fn choose(cramer: Arc<Cramer>, names: &[String], context: &Context) -> Result<Task<Solved>> {
    let is_auto = context.options.method == Method::Auto;
    let n = cramer.system.order;
    let count = cramer.system.columns - cramer.system.order;
    let mut choice =
        Choice::new(context, format!("{n}×{n} system with {count} right-hand sides")).kept("solve", |digest| {
            digest.polys(cramer.inputs());
            cramer.black_box().wiring().into_iter().for_each(|slot| digest.number(slot.into()));
        });
    for method in [Method::Minors, Method::Bareiss] {
        choice.offer(method, || cramer.by_determinant(&context.with_method(method)));
    }
    let rival_seconds = choice.best_seconds();
    for method in [Method::Newton, Method::Lagrange] {
        choice.offer_if(method == Method::Newton && may_beat(cramer.inputs(), rival_seconds), method, || {
            let task = interpolation(cramer.clone(), cramer.magnitude(), method, rival_seconds, names, context)?;
            Ok(task.then(|outputs, context| outputs.into_iter().map(|terms| terms.into_poly(context)).collect()))
        });
    }
    choice.offer_if(false, Method::Reduced, || {
        let reduced = Reduced::new(cramer.clone());
        let estimate = Estimate::unknown(Method::Reduced).shareable();
        Ok(Task::new(estimate.detail("cost", "follows the solution's size"), |context| reduced.finish(context)))
    });
    let task = choice.decide()?;
    Ok(if is_auto { task.or_rival("reduced", Reduced::new(cramer)) } else { task })
}

/// A matrix of numbers treats each monomial of each right-hand side by itself.
fn by_monomials(a: Grid<Int>, b: &Grid<Poly>, wanted: Vec<usize>, context: &Context) -> Result<Task<Solved>> {
    let (n, count) = (a.rows(), b.columns());
    let mut sides: FxHashMap<_, Vec<Rational>> = FxHashMap::default();
    for (place, entry) in b.entries().iter().enumerate() {
        for (key, coefficient) in entry.terms() {
            sides.entry((place % count, entry.powers(key))).or_insert_with(|| vec![Rational::ZERO; n])[place / count] =
                coefficient.clone().into();
        }
    }
    let mut sides = Vec::from_iter(sides);
    sides.order_by(|a, b| a.0.cmp(&b.0));
    let (monomials, columns): (Vec<_>, Vec<_>) = sides.into_iter().unzip();
    let right = Grid::from_fn(n, columns.len(), |i, j| columns[j][i].clone());
    let task = numbers::of_rationals(a.into_map(Rational::from), right, &context.with_method(Method::Auto))?;
    Ok(task.then(move |solution, _| {
        let mut builders = Vec::from_iter((0..wanted.len() * count).map(|_| PolyBuilder::default()));
        for ((side, powers), numerators) in monomials.iter().zip(&solution.numerators) {
            for (row, &unknown) in wanted.iter().enumerate() {
                builders[row * count + side].push(numerators[unknown].clone(), powers.iter().copied());
            }
        }
        let numerators = builders.into_iter().map(PolyBuilder::finish);
        Ok([Poly::constant(solution.denominator)].into_iter().chain(numerators).collect())
    }))
}
