//! Exact solutions of linear systems over the rationals.

use crate::algebra::{Entries, Grid, Int, NamedMatrix, Poly, Rational};
use crate::engine::lifting::{self, Factored};
use crate::engine::{Context, Estimate, Method, Quotient, Task, check, hadamard_bits};
use crate::{Error, Result};
use rayon::prelude::*;

fn rationals(matrix: &NamedMatrix, name: &str) -> Result<Grid<Rational>> {
    match &*matrix.entries {
        Entries::Integers(grid) => Ok(grid.par_map(|entry| entry.clone().into())),
        Entries::General(grid) => grid.try_map(|entry| match entry.clone().reduced()? {
            reduced if reduced.variables().is_empty() => Ok(reduced.constant().clone()),
            reduced => Err(Error::input(format!(
                "solve takes rational numbers, but {name} has the variable {}",
                matrix.names[reduced.variables()[0] as usize]
            ))),
        }),
    }
}

/// Plans the X with A·X = B, with its check.
pub fn plan(a: &NamedMatrix, b: &NamedMatrix, context: &Context) -> Result<Task<Grid<Quotient>>> {
    let (n, (rows, count)) = (a.order()?, b.entries.shape());
    if rows != n {
        return Err(
            Error::input(format!("A has {n} rows, but B has {rows}")).hint("write a column as [[1], [2]] or as [1, 2]")
        );
    }
    if !matches!(context.options.method, Method::Auto | Method::Hensel) {
        return Err(Error::input(format!("the method {} does not apply to solve", context.options.method.name()))
            .hint("use auto or hensel"));
    }
    let (left, right) = (rationals(a, "A")?, rationals(b, "B")?);
    let scale =
        |i: usize| left.row(i).iter().chain(right.row(i)).fold(Int::ONE, |lcm, entry| lcm.lcm(entry.denominator()));
    let scales: Vec<Int> = (0..n).into_par_iter().with_min_len(16).map(scale).collect();
    let cleared = |grid: &Grid<Rational>, i: usize, j: usize| {
        grid[(i, j)].numerator() * &(&scales[i] / grid[(i, j)].denominator())
    };
    let matrix = Grid::par_from_fn(n, n, |i, j| cleared(&left, i, j));
    left.into_entries().into_par_iter().with_min_len(1 << 14).for_each(drop);
    let columns: Vec<Vec<Int>> = (0..count).map(|j| (0..n).map(|i| cleared(&right, i, j)).collect()).collect();
    let bits = hadamard_bits(&matrix.par_map(Int::log2));
    let (steps, unknowns) = (2.0 * bits / 29.0 + 2.0, (n * count) as f64);
    let seconds = (n as f64).powi(3) * context.simd.seconds_per_product()
        + steps * count as f64 * lifting::step_seconds(n, bits / n.max(1) as f64, context.simd)
        + 1e-9 * unknowns * steps * (steps + 100.0);
    let estimate =
        Estimate::new(Method::Hensel, seconds, 60.0 * (n * n) as f64 + bits * n as f64 / 3.0 + 14.0 * steps * unknowns);
    let (a, b) = (a.clone(), b.clone());
    let task = Task::new(
        Estimate { may_be_smaller: true, ..estimate }.detail("lifting steps, at most", steps as u64),
        move |context| {
            let Factored::Regular(lifting) = lifting::factor(&matrix, usize::MAX, context)? else {
                return Err(Error::input("the matrix A is singular, so A·X = B has no unique solution"));
            };
            let solution = lifting.solve(&columns, context);
            check::verify(a.names.len().max(b.names.len()), context, |point| {
                let m = &point.modulus;
                let Some((a, b)) = a.entries.value_at(point).zip(b.entries.value_at(point)) else { return Ok(None) };
                let holds = |(j, column): (usize, &Vec<Int>)| {
                    let (x, denominator) =
                        (column.iter().map(|value| m.of(value)).collect::<Vec<_>>(), m.of(&solution.denominator));
                    (0..n)
                        .into_par_iter()
                        .with_min_len(64)
                        .all(|i| m.dot(a.row(i), &x) == m.mul(b[(i, j)], denominator))
                };
                Ok(Some(solution.numerators.iter().enumerate().all(holds)))
            })?;
            let entry = |i: usize, j: usize| Poly::constant(solution.numerators[j][i].clone()).into();
            Ok(Grid::from_fn(n, count, |i, j| Quotient {
                numerator: entry(i, j),
                denominator: Poly::constant(solution.denominator.clone()),
            }))
        },
    );
    Ok(task.titled(format!("{n}×{n} system with {count} right-hand sides")))
}
