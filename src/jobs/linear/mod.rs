//! Exact solutions of linear systems over the rationals.

mod cramer;

use crate::algebra::long::product_seconds;
use crate::algebra::{Entries, Grid, Int, NamedMatrix, Poly, Rational, log2_lengths};
use crate::plan::{Choice, Estimate, Task};
use crate::rates::SECONDS;
use crate::recover::lifting::{self, Factored, Solution};
use crate::recover::{Quotient, check};
use crate::runtime::Method;
use crate::store::Context;
use crate::{Error, Result};
use rayon::prelude::*;
use std::sync::Arc;

/// A determinant for each unknown is considered up to this many, if the entries have this many bits.
const MAX_DETERMINANTS: usize = 40;
const LONG_ENTRY_BITS: f64 = 5000.0;
/// Lifting stops early when the solution is small, so `auto` first gives it this share of another method's time.
const LIFTING_SHARE: f64 = 0.03;

/// A·X = B over the integers.
struct Equations {
    matrix: Grid<Int>,
    /// Those of B.
    columns: Vec<Vec<Int>>,
    /// Bounds the determinant, and the solution times that.
    bits: f64,
}

fn singular() -> Error {
    Error::input("the matrix A is singular, so A·X = B has no unique solution")
}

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

impl Equations {
    /// Multiplies each row by its denominators.
    fn new(left: Grid<Rational>, right: Grid<Rational>) -> Self {
        let n = left.rows();
        let scale =
            |i: usize| left.row(i).iter().chain(right.row(i)).fold(Int::ONE, |lcm, entry| lcm.lcm(entry.denominator()));
        let scales: Vec<Int> = (0..n).into_par_iter().with_min_len(16).map(scale).collect();
        let cleared = |grid: &Grid<Rational>, i: usize, j: usize| {
            grid[(i, j)].numerator() * &(&scales[i] / grid[(i, j)].denominator())
        };
        let matrix = Grid::par_from_fn(n, n, |i, j| cleared(&left, i, j));
        left.into_entries().into_par_iter().with_min_len(1 << 14).for_each(drop);
        let columns =
            Vec::from_iter((0..right.columns()).map(|j| Vec::from_iter((0..n).map(|i| cleared(&right, i, j)))));
        let bounds = lifting::Bounds::new(&log2_lengths(&matrix.par_map(Int::log2)), &columns);
        Self { bits: bounds.numerator.max(bounds.denominator).max(0.0), matrix, columns }
    }

    fn unknowns(&self) -> usize {
        self.matrix.rows() * self.columns.len()
    }

    /// For one step of lifting on all the columns.
    fn step_seconds(&self, context: &Context) -> f64 {
        let n = self.matrix.rows();
        self.columns.len() as f64 * lifting::step_seconds(n, self.bits / n.max(1) as f64, context.simd)
    }

    /// For bringing every unknown to lowest terms and printing it.
    fn finishing_seconds(&self) -> f64 {
        self.unknowns() as f64
            * (SECONDS.solution_entry + 2.5 * (self.bits / 64.0 + 1.0).log2() * product_seconds(self.bits, self.bits))
    }

    /// `None` if it takes more than this many steps.
    fn lifted(&self, max_steps: usize, context: &Context) -> Result<Option<Solution>> {
        match lifting::factor(&self.matrix, max_steps, context)? {
            Factored::Regular(lifting) => Ok(lifting.solve_within(&self.columns, max_steps, context)),
            Factored::Singular => Err(singular()),
            Factored::Undecided => Ok(None),
        }
    }
}

fn hensel(equations: Arc<Equations>, context: &Context) -> Task<Solution> {
    let (n, bits, unknowns) = (equations.matrix.rows() as f64, equations.bits, equations.unknowns() as f64);
    let steps = 2.0 * bits / 29.0 + 2.0;
    let seconds = n.powi(3) * context.simd.seconds_per_product()
        + steps * equations.step_seconds(context)
        + 0.5 * equations.finishing_seconds();
    let estimate = Estimate::new(Method::Hensel, seconds, 60.0 * n * n + bits * n / 3.0 + 14.0 * steps * unknowns);
    Task::new(
        Estimate { may_be_smaller: true, ..estimate }.detail("lifting steps, at most", steps as u64),
        move |context| Ok(equations.lifted(usize::MAX, context)?.expect("no limit on the steps")),
    )
}

fn choose(equations: Arc<Equations>, context: &Context) -> Result<Task<Solution>> {
    let (n, count) = (equations.matrix.rows(), equations.columns.len());
    let mut choice = Choice::new(context, format!("{n}×{n} system with {count} right-hand sides"));
    let finished = |task: Task<Solution>| task.longer_by(equations.finishing_seconds());
    choice.offer(Method::Hensel, || Ok(finished(hensel(equations.clone(), context))));
    let (is_auto, inner) = (context.options.method == Method::Auto, context.with_method(Method::Auto));
    let after_lifting = |task: Task<Solution>| {
        let steps = (LIFTING_SHARE * task.seconds() / equations.step_seconds(context)) as usize;
        let equations = equations.clone();
        finished(task).around(move |task, context| {
            let lifted = if is_auto && steps > 1 { equations.lifted(steps, context)? } else { None };
            lifted.map_or_else(|| task.run(&context.with_method(Method::Auto)), Ok)
        })
    };
    // One column of short entries is lifting's own ground.
    let is_long = |bits: f64| equations.bits > bits * n as f64;
    choice.offer_if(count > 1 || is_long(100.0), Method::Multimodular, || {
        Ok(after_lifting(cramer::modular(&equations, &inner)))
    });
    choice.offer_if(equations.unknowns() <= MAX_DETERMINANTS && is_long(LONG_ENTRY_BITS), Method::Minors, || {
        Ok(after_lifting(cramer::by_determinants(&equations, &inner)?.under_method(Method::Minors)))
    });
    choice.decide()
}

/// Plans the X with A·X = B, with its check.
pub fn plan(a: &NamedMatrix, b: &NamedMatrix, context: &Context) -> Result<Task<Grid<Quotient>>> {
    let (n, (rows, count)) = (a.order()?, b.entries.shape());
    if rows != n {
        return Err(
            Error::input(format!("A has {n} rows, but B has {rows}")).hint("write a column as [[1], [2]] or as [1, 2]")
        );
    }
    if n == 0 {
        return Ok(Task::ready(Grid::new(0, count, Vec::new())));
    }
    let (left, right) = (rationals(a, "A")?, rationals(b, "B")?);
    let (task, a, b) =
        (context.stage("bounds", || choose(Equations::new(left, right).into(), context))?, a.clone(), b.clone());
    Ok(task.then(move |Solution { numerators, denominator }, context| {
        check::verify(a.names.len().max(b.names.len()), context, |point| {
            let (m, denominator) = (&point.modulus, point.modulus.of(&denominator));
            let Some((a, b)) = a.entries.value_at(point).zip(b.entries.value_at(point)) else { return Ok(None) };
            let holds = |(j, column): (usize, &Vec<Int>)| {
                let x: Vec<u64> = column.par_iter().with_min_len(64).map(|value| m.of(value)).collect();
                (0..n).into_par_iter().with_min_len(64).all(|i| m.dot(a.row(i), &x) == m.mul(b[(i, j)], denominator))
            };
            Ok(Some(numerators.par_iter().enumerate().all(holds)))
        })?;
        Ok(Grid::par_from_fn(n, count, |i, j| Quotient {
            numerator: Poly::constant(numerators[j][i].clone()).into(),
            denominator: Poly::constant(denominator.clone()),
        }))
    }))
}
