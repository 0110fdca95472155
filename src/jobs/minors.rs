//! All the minors of one size. Laplace's expansion along the last row finds each smaller minor once, for all the minors
//! that hold it. Where those are too many, the minors come from the adjugate, or one by one.

use super::algebra::{Algebra, Rows};
use super::linear;
use crate::domain::{Context, Quotient};
use crate::field::{Field, ScalarField};
use crate::matrix::{Grid, NamedMatrix};
use crate::plan::{Choice, Estimate, Task};
use crate::poly::{Fraction, Point, Poly};
use crate::rates::SECONDS;
use crate::runtime::{Method, Round};
use crate::sys::parallel::*;
use crate::{Error, Result, check};
use std::sync::Arc;

const MAX_MINORS: f64 = 1e7;
/// What a minor takes at least, from the expansion to the printer.
const MINOR_BYTES: f64 = 600.0;
/// A determinant by itself costs about as much as this many products of polynomials, beside its elimination.
const DETERMINANT_PRODUCTS: f64 = 300.0;

fn binomial(n: usize, k: usize) -> f64 {
    if k > n { 0.0 } else { (0..k.min(n - k)).fold(1.0, |all, i| (all * (n - i) as f64 / (i + 1) as f64).round()) }
}

/// The subsets of this size in lexicographic order.
fn choices(count: usize, size: usize) -> Vec<Vec<usize>> {
    let next = |choice: &Vec<usize>| {
        let place = (0..size).rfind(|&place| choice[place] < count - size + place)?;
        Some(choice[..place].iter().copied().chain((choice[place] + 1..).take(size - place)).collect())
    };
    std::iter::successors(Some(Vec::from_iter(0..size)), next).collect()
}

/// With the choice of columns changing fastest. They are not yet in the domain's normal form.
pub fn plan(matrix: &NamedMatrix, size: usize, context: &Context) -> Result<Task<Vec<Quotient>>> {
    let (height, width) = matrix.entries.shape();
    if size > height.min(width) {
        return Err(Error::input(format!("a {height}×{width} matrix has no minors of size {size}")));
    }
    let count = binomial(height, size) * binomial(width, size);
    if count > MAX_MINORS {
        return Err(Error::limit(format!("there are over {MAX_MINORS} minors of size {size}, which is the limit")));
    }
    // The minors are polynomials in the entries, so the generators count as variables until the end.
    let algebra = Algebra::new(&matrix.names, &context.over_rationals());
    let rows = Arc::new(matrix.entries.present());
    let estimate = |method, products: f64, held: f64| {
        Estimate::new(method, products * SECONDS.polynomial_operation, held * MINOR_BYTES).detail("minors", count)
    };
    let mut choice = Choice::new(context, format!("minors of size {size}"));
    choice.offer(Method::Minors, || {
        let levels = (1..=size).map(|k| binomial(height - size + k, k) * binomial(width, k));
        let products = levels.clone().zip(1..).map(|(minors, k)| minors * f64::from(k)).sum();
        let (rows, algebra) = (rows.clone(), algebra.clone());
        let held = 2.0 * levels.fold(0.0, f64::max);
        Ok(Task::new(estimate(Method::Minors, products, held), move |_| expanded(&rows, size, &algebra)))
    });
    choice.offer(Method::Auto, || {
        let each = DETERMINANT_PRODUCTS + (size as f64).powi(3);
        let (rows, algebra) = (rows.clone(), algebra.clone());
        Ok(match height == width && size + 1 == width {
            true => Task::new(estimate(Method::Auto, 4.0 * each, count), move |_| cofactors(&rows, &algebra)),
            false => Task::new(estimate(Method::Auto, count * each, count), move |_| one_by_one(&rows, size, &algebra)),
        })
    });
    let variables = matrix.names.len();
    Ok(choice.decide()?.then(move |minors: Vec<Fraction>, context| {
        let holds = |point: &Point| Ok(obey_cauchy_binet(&rows, size, &minors, point, context));
        context.over_rationals().verify(variables, holds)?;
        minors.into_par_iter().map(|minor| Quotient::from_fraction(minor, context)).collect()
    }))
}

fn expanded(matrix: &Rows, size: usize, algebra: &Algebra) -> Result<Vec<Fraction>> {
    let (context, (height, width)) = (&algebra.context, matrix.shape());
    let mut cleared = matrix.clone();
    let clear = |row: &mut Vec<(u32, Fraction)>| {
        Fraction::take_common_factor(&mut Vec::from_iter(row.iter_mut().map(|entry| &mut entry.1)))
    };
    let scales = Vec::from_iter(cleared.rows.iter_mut().map(clear));
    let polys = cleared.try_map(|entry| entry.clone().expand(context.memory))?;
    let identity = context.identity("minors", |digest| {
        polys.values().for_each(|poly| digest.polys(std::slice::from_ref(poly)));
        *digest = digest.with(polys.triples().flat_map(|(i, j, _)| [i as u64, j as u64]).chain([size as u64]));
    });
    // For each choice of rows that can still be completed, the minors in all the choices of columns.
    let (mut lines, mut level) = ([vec![Vec::new()], vec![Vec::new()]], vec![vec![Poly::one()]]);
    for k in 1..=size {
        let next = [choices(height - size + k, k), choices(width, k)];
        let place =
            |side: usize, choice: &[usize]| lines[side].partition_point(|known: &Vec<usize>| known[..] < *choice);
        let without = |columns: &Vec<usize>| {
            Vec::from_iter((0..k).map(|left_out| place(1, &[&columns[..left_out], &columns[left_out + 1..]].concat())))
        };
        let smaller: Vec<Vec<usize>> = next[1].par_iter().map(without).collect();
        let of_rows = |(): &mut (), index: usize| {
            let (&last, first) = next[0][index].split_last().expect("it has k rows");
            let known = &level[place(0, first)];
            let minor = |(columns, smaller): (&Vec<usize>, &Vec<usize>)| {
                let term = |place: usize| {
                    let product = polys.find(last, columns[place])? * &known[smaller[place]];
                    Some(if (k - place) % 2 == 1 { product } else { -product })
                };
                context.monitor.stop_if_cancelled();
                Poly::sum_of((0..k).filter_map(term).collect())
            };
            Ok(next[1].par_iter().zip(smaller.par_iter()).map(minor).collect::<Vec<Poly>>())
        };
        let round = if k == size { Round::Last { first: 0 } } else { Round::Inner };
        let key = |index: usize| identity.with([k as u64, index as u64]);
        level = context.stage("minors", || context.parts(round, next[0].len(), key, of_rows))?;
        lines = next;
    }
    let scaled = |(minors, rows): (Vec<Poly>, &Vec<usize>)| {
        let scale = rows.iter().fold(Fraction::ONE, |all, &i| all.times(scales[i].clone()));
        minors.into_iter().map(move |minor| Fraction::from(minor).times(scale.clone()))
    };
    Ok(level.into_par_iter().zip(lines[0].par_iter()).flat_collect(scaled))
}

/// The first choice leaves out the last line.
fn cofactors(matrix: &Rows, algebra: &Algebra) -> Result<Vec<Fraction>> {
    let (context, mut named) = (&algebra.context, algebra.named(matrix));
    named.entries = crate::matrix::densified(&named.entries, context.memory)?;
    let adjugate = linear::square::adjugate(&named, context)?.run(context)?;
    let lines = || (0..matrix.columns).rev();
    let minor = |(i, j): (usize, usize)| {
        let cofactor = adjugate[(j, i)].clone().into_fraction(context)?;
        Ok(if (i + j) % 2 == 0 { cofactor } else { -cofactor })
    };
    lines().flat_map(|i| lines().map(move |j| (i, j))).map(minor).collect()
}

fn one_by_one(matrix: &Rows, size: usize, algebra: &Algebra) -> Result<Vec<Fraction>> {
    let [rows, columns] = [matrix.rows.len(), matrix.columns].map(|count| choices(count, size));
    let minor = |index: usize| {
        algebra.determinant(&matrix.select(&rows[index / columns.len()], &columns[index % columns.len()]))
    };
    algebra.context.monitor.overlapping(|| (0..rows.len() * columns.len()).into_par_iter().map(minor).collect())
}

/// Whether det(X·A·Yᵀ) is the sum over the minors, for two random Vandermonde matrices. `None` at a pole.
fn obey_cauchy_binet(
    matrix: &Rows,
    size: usize,
    minors: &[Fraction],
    point: &Point,
    context: &Context,
) -> Option<bool> {
    let field: ScalarField = point.field;
    let nodes = [matrix.rows.len(), matrix.columns].map(|count| field.random_units(count, &mut context.random()));
    let [left, right] = [&nodes[0], &nodes[1]].map(|nodes| {
        let vandermonde = |choice: Vec<usize>| {
            let pairs = (0..size).flat_map(|j| (0..j).map(move |i| (i, j)));
            pairs.fold(field.one(), |all, (i, j)| field.mul(all, field.sub(nodes[choice[j]], nodes[choice[i]])))
        };
        choices(nodes.len(), size).into_par_iter().map(vandermonde).collect::<Vec<u64>>()
    });
    let values: Vec<u64> = minors.par_iter().map(|minor| point.fraction(minor)).collect::<Option<_>>()?;
    let sums = Vec::from_iter(values.chunks(right.len()).map(|row| field.dot(row, &right)));
    let powers = |nodes: &[u64], k: usize| Vec::from_iter(nodes.iter().map(|&node| field.pow(node, k as u64)));
    let image = matrix.value_at(point)?;
    let columns = Vec::from_iter((0..size).map(|k| image.times(&field, &powers(&nodes[1], k))));
    let rows = Vec::from_iter((0..size).map(|k| powers(&nodes[0], k)));
    let product = Grid::from_fn(size, size, |i, j| field.dot(&rows[i], &columns[j]));
    Some(check::determinant(&field, product) == field.dot(&left, &sums))
}
